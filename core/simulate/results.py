"""What a simulation gives."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

NoticeKind = Literal["negative", "blow-up", "division", "undefined", "limit", "underflow", "chatter"]


@dataclass(frozen=True)
class Notice:
    """`message` is a whole sentence in the language of the run. `state` is None if it concerns no one state."""

    kind: NoticeKind
    message: str
    time: float
    state: str | None = None


@dataclass(frozen=True, eq=False)
class Trajectory:
    states: tuple[str, ...]
    t: NDArray[np.float64]
    y: NDArray[np.float64]
    """`y[point, state]`, NaN after a failure."""
    notices: tuple[Notice, ...]
    complete: bool
    method: str
    """What finished the run: `dopri5`, `rk4`, `euler`, or SciPy's `lsoda` or `radau`."""


@dataclass(frozen=True)
class StepError:
    """The largest difference of a fixed-step run from the adaptive run, with its place."""

    absolute: float
    relative: float
    """As a share of the largest size of that state. The state with the largest share is the one reported."""
    state: str
    time: float
