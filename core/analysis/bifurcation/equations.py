"""The equilibrium equations and their linearisation, in floating point, as one parameter varies."""

from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy

from core.analysis.exact.evaluate import Undefined
from core.analysis.exact.scalars import Undecided, rational, to_float
from core.analysis.spectrum.roots import LinearSystem, rightmost_roots
from core.analysis.spectrum.scan import Spectrum
from core.analysis.system import System
from core.errors import InputError
from core.i18n import tr
from core.model.model import Model, symbol
from core.model.project import Values
from core.numbers import exact
from core.report.figure import Array
from core.simulate.evaluate import evaluator

_NOISE = 2e-14


@lru_cache(maxsize=16)
def delays_of(model: Model) -> tuple[sympy.Expr, ...]:
    return tuple(dict.fromkeys(lag.delay for lag in model.lags))


@lru_cache(maxsize=256)
def slope(expression: sympy.Expr, variable: sympy.Symbol) -> sympy.Expr:
    return sympy.powsimp(sympy.diff(expression, variable), combine="exp")  # p*I^p/I would be 0/0 at I = 0


@lru_cache(maxsize=16)
def jacobians(model: Model, active: tuple[int, ...]) -> tuple[sympy.ImmutableMatrix, ...]:
    """J0, and one matrix for each delay, along a constant solution."""
    names = [model.states[index] for index in active]
    lagged = {(lag.delay, lag.state): lag.symbol for lag in model.lags}
    variables = [list(map(symbol, names)), *([lagged.get((delay, n)) for n in names] for delay in delays_of(model))]
    return tuple(
        sympy.ImmutableMatrix(
            [[model.undelayed(slope(model.rates[index], x)) if x else 0 for x in columns] for index in active]
        )
        for columns in variables
    )


class _Entries:
    """Expressions, of which only those that are not zero are computed."""

    def __init__(self, model: Model, expressions: Sequence[sympy.Expr]) -> None:
        self._size = len(expressions)
        self._places = [place for place, expression in enumerate(expressions) if expression != 0]
        self._evaluate = evaluator(model, [expressions[place] for place in self._places])

    def __call__(self, time: float, state: Array, numbers: dict[str, float]) -> Array:
        entries = np.zeros(self._size)
        entries[self._places] = self._evaluate(time, state, numbers)
        return entries


class Equations:
    """States that only keep count are left out. The rates come first, and then the conserved totals."""

    def __init__(
        self, model: Model, values: Values, name: str, span: tuple[float, float], frozen_at: Fraction | float = 0
    ) -> None:
        self.model, self.values, self.name, self.frozen_at = model, values, name, frozen_at
        # Two values at which nothing special is likely to be conserved.
        self.system, other = (self.system_at(span[0] + (span[1] - span[0]) * share) for share in (0.3183099, 0.7071068))
        self.states = tuple(model.states[index] for index in self.system.active)
        self.pivots = tuple(self.system.active.index(total.pivot) for total in self.system.totals)
        self.totals_move = self.system.constraints != other.constraints
        self._numbers = {key: float(value) for key, value in values.items()}
        self._start = np.array([self._numbers[state] for state in model.states])
        self._weights = self._weights_of(self.system)
        rows = [model.undelayed_rates[index] for index in self.system.active]
        rows += [] if self.totals_move else self.system.constraints
        variables = list(map(symbol, (*self.states, name)))
        self._equations = _Entries(model, [e for row in rows for e in (row, *(slope(row, x) for x in variables))])
        matrices = jacobians(model, tuple(self.system.active))
        self._linear = _Entries(model, [*delays_of(model), *(entry for matrix in matrices for entry in matrix)])

    def check_delays(self, *values: float) -> None:
        for value in values:
            if (self.evaluated(delays_of(self.model), np.zeros(len(self.states)), value) < 0).any():
                raise InputError(tr("A delay is negative in this range, so the equations would read the future."))

    def system_at(self, value: float) -> System:
        return System(self.model, self.values_at(value), self.frozen_at)

    def values_at(self, value: float) -> Values:
        return {**self.values, self.name: exact(value)}

    def whole(self, state: Array) -> Array:
        """With the counters, at their starting values."""
        whole = self._start.copy()
        whole[self.system.active] = state
        return whole

    def evaluated(self, expressions: Sequence[sympy.Expr], state: Array, value: float) -> Array:
        return self._computed(_Entries(self.model, expressions), state, value)

    def at(self, state: Array, value: float) -> tuple[Array, Array, Array] | None:
        """The residuals, and their derivatives by the states and by the parameter."""
        table = self._computed(self._equations, state, value).reshape(-1, len(self.states) + 2)
        if self.totals_move:
            try:
                table = np.vstack([table, self._moving_totals(state, value)])
            except (Undefined, Undecided, ValueError):
                return None
        if not np.isfinite(table[:, 0]).all():
            return None
        # Where the parameter is an exponent, its derivative reads 0·log 0 for a class that is empty.
        return table[:, 0], table[:, 1:-1], np.where(np.isnan(table[:, -1]), 0, table[:, -1])

    def linear(self, state: Array, value: float) -> LinearSystem | None:
        entries, count = self._computed(self._linear, state, value), len(delays_of(self.model))
        if not np.isfinite(entries).all() or (entries[:count] < -1e-12 * abs(value)).any():
            return None
        matrices = entries[count:].reshape(count + 1, len(self.states), -1)
        weights = self._weights_of(self.system_at(value)) if self.totals_move else self._weights
        if len(weights) != len(self.pivots):
            return None
        return LinearSystem(matrices[0], matrices[1:], entries[:count], weights, self.pivots)

    def spectrum(self, state: Array, value: float) -> Spectrum | None:
        if (system := self.linear(state, value)) is None:
            return None
        roots = rightmost_roots(system)
        size = np.abs(np.diagonal(system.present)).max() + np.abs(np.diagonal(system.past, 0, 1, 2)).sum()
        return Spectrum(roots, _NOISE * max(size, abs(roots[0]))) if len(roots) else None

    def _computed(self, entries: _Entries, state: Array, value: float) -> Array:
        return entries(float(self.frozen_at), self.whole(state), self._numbers | {self.name: value})

    def _weights_of(self, system: System) -> Array:
        weights = np.array([total.weights for total in system.totals], dtype=float)
        return weights.reshape(-1, len(self.model.states))[:, system.active]

    def _moving_totals(self, state: Array, value: float) -> Array:
        """The slow way, for weights or a history that hold the parameter."""
        point, nudge = list(map(rational, self.whole(state))), 1e-7 * (abs(value) or 1e-6)
        system, beside = self.system_at(value), self.system_at(value + nudge)
        here, there = system.at(point), beside.at(point)
        slopes = here.jacobian(system.constraints, list(map(symbol, self.states)))
        rows = [
            [here.value(own), *row, (there.value(moved) - here.value(own)) / rational(nudge)]
            for own, moved, row in zip(system.constraints, beside.constraints, slopes, strict=True)
        ]
        return np.array([list(map(to_float, row)) for row in rows]).reshape(len(self.pivots), len(self.states) + 2)
