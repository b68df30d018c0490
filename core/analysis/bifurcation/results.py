"""What following the equilibria along one parameter gives."""

from dataclasses import dataclass
from typing import Literal

from core.analysis.results import Kind, Stability
from core.report.figure import Array

PointKind = Literal["transcritical", "fold", "hopf"]
Direction = Literal["forward", "backward"]


@dataclass(frozen=True, eq=False)
class Branch:
    kind: Kind
    values: Array
    states: Array
    """`states[point, state]`"""
    stability: tuple[Stability, ...]
    """Of each step from one point to the next."""


@dataclass(frozen=True, eq=False)
class NormalForm:
    """The Castillo-Chavez–Song coefficients. The null vectors have v·w = 1, and w's largest invading entry is 1."""

    a: float
    b: float
    right: Array
    left: Array

    @property
    def direction(self) -> Direction | None:
        """Backward if the new branch lies on the side where the invader is still repelled."""
        return "backward" if self.a > 0 else "forward" if self.a < 0 else None


@dataclass(frozen=True, eq=False)
class SpecialPoint:
    kind: PointKind
    value: float
    state: Array
    on: Kind
    """The branch that it was found on."""
    rightward: bool
    """The roots cross to the right as the parameter grows. Meaningless at a fold."""
    changes_stability: bool
    frequency: float = 0.0
    form: NormalForm | None = None


@dataclass(frozen=True, eq=False)
class Cycles:
    """The periodic solutions that grow from one Hopf point, starting with that point."""

    values: Array
    low: Array
    high: Array
    """`high[point, state]`"""
    periods: Array
    stability: tuple[Stability, ...]
    """Of each step from one point to the next."""


@dataclass(frozen=True, eq=False)
class Diagram:
    parameter: str
    span: tuple[float, float]
    states: tuple[str, ...]
    """Those that only keep count are left out."""
    branches: tuple[Branch, ...]
    points: tuple[SpecialPoint, ...]
    """By the parameter's value."""
    cycles: tuple[Cycles, ...] = ()
    notes: tuple[str, ...] = ()
