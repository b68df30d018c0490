"""An equilibrium to some fifty digits, also at values that are a hair away from its own."""

from collections.abc import Sequence

import numpy as np
import sympy
from flint import fmpq

from core.analysis.exact.evaluate import Evaluation
from core.analysis.exact.scalars import Scalar, Undecided, precision, rational, to_float
from core.analysis.system import System

_ROUNDS = 12
_SETTLED = 1e-46


class Refiner:
    """Newton's method with exact residuals and one floating-point Jacobian. States that are zero stay zero.

    Raises Undefined where the rates have no derivative, and Undecided where the method does not settle.
    """

    def __init__(self, system: System, point: Sequence[float]) -> None:
        self._system = system
        self._moving = [index for index in system.active if point[index]]
        self._sizes = np.array([point[index] for index in self._moving])
        self.point = list(map(rational, point))
        with precision():
            rows = system.at(self.point).jacobian(
                system.equations, [system.model.state_symbols[i] for i in self._moving]
            )
        slopes = np.array([list(map(to_float, row)) for row in rows]) * self._sizes
        scales = np.abs(slopes).max(axis=1, initial=0)
        scales[scales == 0] = np.inf
        # On a continuum of equilibria, the pseudo-inverse takes the shortest step.
        self._inverse = np.linalg.pinv(slopes / scales[:, None], rcond=1e-13) / scales
        self.point = self._settled(system.known, system.equations)

    def at(self, other: System) -> list[fmpq]:
        """A total that `other` no longer conserves is still held."""
        alike = other.independent == self._system.independent
        return self._settled(other.known, other.equations if alike else self._system.equations)

    def _settled(self, known: dict[sympy.Expr, Scalar], equations: list[sympy.Expr]) -> list[fmpq]:
        point = list(self.point)
        for _ in range(_ROUNDS):
            evaluation = Evaluation(known | dict(zip(self._system.model.state_symbols, point, strict=True)))
            steps = self._inverse @ [to_float(evaluation.value(equation)) for equation in equations]
            if not np.isfinite(steps).all():
                break
            if np.abs(steps).max(initial=0) < _SETTLED:
                return point
            for index, step in zip(self._moving, steps * self._sizes, strict=True):
                point[index] -= rational(float(step))
        raise Undecided
