"""A model at one set of values, as the equations that its equilibria must meet."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np
import sympy

from core.analysis.conservation import Total, conserved_totals, counters, known_values
from core.analysis.exact.evaluate import Evaluation, Undefined
from core.analysis.exact.matrices import Matrix, balls, block, is_exact
from core.analysis.exact.scalars import ZERO, Algebraic, Scalar, Undecided, precision, rational
from core.analysis.infection import infection_of
from core.analysis.results import RouthTable
from core.analysis.roots import Root
from core.analysis.routh import matrix_table
from core.model.model import TIME, Model, symbol
from core.model.project import Values

_HISTORY_NODES = 200


@dataclass(frozen=True)
class Linearisation:
    jacobian: Matrix
    table: RouthTable | None
    """None if an entry is zero within its error bound."""
    rounded: bool


class System:
    def __init__(self, model: Model, values: Values, time: Fraction | float = 0) -> None:
        self.model = model
        self.values = values
        self.known = known_values(model, values, time)
        self.totals = conserved_totals(model, values, time)
        self.infection = infection_of(model)
        self.infected = [model.states.index(state) for state in self.infection.infected]
        self.active = [index for index, state in enumerate(model.states) if state not in counters(model)]
        self.start = [rational(values[state]) for state in model.states]
        self._linearised: dict[Root, Linearisation] = {}
        pivots = {total.pivot for total in self.totals}
        self.independent = [index for index in self.active if index not in pivots]

    def at(self, point: Sequence[Scalar]) -> Evaluation:
        return Evaluation(self.known | dict(zip(self.model.state_symbols, point, strict=True)))

    @cached_property
    def constraints(self) -> list[sympy.Expr]:
        """Each conserved total less its starting value."""
        return [self._constraint(total) for total in self.totals]

    @cached_property
    def equations(self) -> list[sympy.Expr]:
        """As many as there are active states."""
        return [self.model.undelayed_rates[index] for index in self.independent] + self.constraints

    def jacobian(self, evaluation: Evaluation) -> Matrix:
        """Of the independent states, on the surface where the totals keep their values."""
        rates = [self.model.undelayed_rates[index] for index in self.independent]
        with precision():
            full = evaluation.jacobian(rates, self.model.state_symbols)
            if not self.totals:
                return block(full, range(len(full)), self.independent)
            full = full if is_exact(full) else balls(full)
            return [[self._on_surface(row, column) for column in self.independent] for row in full]

    def linearised(self, root: Root) -> Linearisation:
        """Raises Undefined or Undecided where the rates have no derivative that can be trusted."""
        if root not in self._linearised:
            self._linearised[root] = self._linearisation(root)
        return self._linearised[root]

    def _linearisation(self, root: Root) -> Linearisation:
        if any(isinstance(value, Algebraic) for value in root.scalars):
            enclosed = self.at([value.ball() if isinstance(value, Algebraic) else value for value in root.scalars])
            with suppress(Undefined, Undecided):  # balls are far quicker, and nearly always decide
                jacobian = self.jacobian(enclosed)
                return Linearisation(jacobian, matrix_table(jacobian), root.rounded or enclosed.rounded)
        evaluation, table = self.at(root.scalars), None
        jacobian = self.jacobian(evaluation)
        with suppress(Undecided):
            table = matrix_table(jacobian)
        return Linearisation(jacobian, table, root.rounded or evaluation.rounded)

    def _on_surface(self, row: list[Scalar], column: int) -> Scalar:
        return row[column] - sum((row[total.pivot] * rational(total.weights[column]) for total in self.totals), ZERO)

    def _constraint(self, total: Total) -> sympy.Expr:
        pairs = [(weight, state) for weight, state in zip(total.weights, self.model.states, strict=True) if weight]
        level = sympy.Rational(sum(weight * self.values[state] for weight, state in pairs))
        terms = [sympy.Rational(weight) * symbol(state) for weight, state in pairs]
        terms += [delay * (flow - self._mean_before_start(delay, flow)) for delay, flow in total.in_transit]
        return sympy.Add(*terms, -level)

    def _mean_before_start(self, delay: sympy.Expr, flow: sympy.Expr) -> sympy.Expr:
        past = {symbol(state): sympy.Rational(self.values[state]) for state in self.model.states}
        before = flow.xreplace(past | {symbol(state): value for state, value in self.model.history})
        if not before.has(TIME):
            return before
        length = Evaluation(self.known).value(delay)
        nodes, weights = np.polynomial.legendre.leggauss(_HISTORY_NODES)
        samples = [Evaluation(self.known | {TIME: length * rational((node - 1) / 2)}).value(before) for node in nodes]
        return sympy.Rational(repr(float(weights @ [float(sample) for sample in samples]) / 2))
