"""The three explicit methods as tables for one stepper.

The last stage of each is taken at the end of the step, and is the first stage of the next.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.simulate.kernels.layout import DENSE, ERROR, MOST_STAGES

Rows = Sequence[Sequence[float]]


class Tableau(NamedTuple):
    name: str
    nodes: NDArray[np.float64]
    weights: NDArray[np.float64]
    """A row for each stage, then the error estimate, then the coefficients of θ to θ⁴ in the dense output."""


def _tableau(name: str, nodes: Sequence[float], stages: Rows, dense: Rows, error: Sequence[float] = ()) -> Tableau:
    weights = np.zeros((DENSE + 4, MOST_STAGES))
    for row, numbers in [*enumerate(stages, 1), (ERROR, error), *enumerate(dense, DENSE)]:
        weights[row, : len(numbers)] = numbers
    return Tableau(name, np.array(nodes, dtype=float), weights)


def _hermite(final: Sequence[float], bulge: Sequence[float] | float = 0.0) -> Rows:
    """The cubic through both ends and their slopes, plus θ²(1 - θ)² times a further sum of the stages."""
    rise = np.array([*final, 0.0])
    first, last = np.eye(len(rise))[[0, -1]]
    extra = np.zeros(len(rise)) + bulge
    return np.array([first, 3 * rise - 2 * first - last + extra, first + last - 2 * rise - 2 * extra, extra]).tolist()


# Dormand and Prince's 5(4) pair, with Shampine's dense output of order 4.
_DOPRI_FINAL = (35 / 384, 0, 500 / 1113, 125 / 192, -2187 / 6784, 11 / 84)
_DOPRI_BULGE = (
    -12715105075 / 11282082432,
    0,
    87487479700 / 32700410799,
    -10690763975 / 1880347072,
    701980252875 / 199316789632,
    -1453857185 / 822651844,
    69997945 / 29380423,
)
_RK4_FINAL = (1 / 6, 1 / 3, 1 / 3, 1 / 6)

TABLEAUX = {
    "auto": _tableau(
        "dopri5",
        (0, 1 / 5, 3 / 10, 4 / 5, 8 / 9, 1, 1),
        (
            (1 / 5,),
            (3 / 40, 9 / 40),
            (44 / 45, -56 / 15, 32 / 9),
            (19372 / 6561, -25360 / 2187, 64448 / 6561, -212 / 729),
            (9017 / 3168, -355 / 33, 46732 / 5247, 49 / 176, -5103 / 18656),
            _DOPRI_FINAL,
        ),
        _hermite(_DOPRI_FINAL, _DOPRI_BULGE),
        (71 / 57600, 0, -71 / 16695, 71 / 1920, -17253 / 339200, 22 / 525, -1 / 40),
    ),
    "rk4": _tableau(
        "rk4", (0, 1 / 2, 1 / 2, 1, 1), ((1 / 2,), (0, 1 / 2), (0, 0, 1), _RK4_FINAL), _hermite(_RK4_FINAL)
    ),
    "euler": _tableau("euler", (0, 1), ((1,),), ((1,),)),
}
