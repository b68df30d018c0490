"""Endemic states in symbols: every class in terms of one unknown, and the equation that this unknown solves."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import reduce

import sympy

from core.analysis.conservation import counters
from core.analysis.infection import infection_of
from core.analysis.symbolic.compact import Names, burden, compact, size
from core.analysis.symbolic.elimination import Contradiction, DeadEnd, eliminate
from core.analysis.symbolic.naming import named_sums, starting_totals
from core.analysis.symbolic.ratio import (
    Field,
    Poly,
    Ratio,
    TooLong,
    cancelled,
    coefficients,
    root_of_linear,
    substituted_all,
    variables,
)
from core.analysis.symbolic.region import populations
from core.analysis.symbolic.signs import Signs, sign_of
from core.model.model import Model, symbol
from core.model.terms import signed_terms

_LONGEST_CLOSED_FORM = 28
_MOST_UNKNOWNS_TRIED = 3
_MOST_STATES_COMPARED = 5
_MOST_STATES_ELIMINATED = 6


@dataclass(frozen=True)
class Endemic:
    """With no `unknown`, there is no such state at general values of the parameters."""

    unknown: sympy.Symbol | None = None
    """A state, or a force of infection."""
    forces: dict[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    states: dict[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    """In the unknown, or in the parameters alone where that is short. Other forces are here too."""
    solution: sympy.Expr | None = None
    """The unknown itself, if its equation is linear."""
    coefficients: tuple[sympy.Expr, ...] = ()
    """Otherwise those of its polynomial, highest power first."""
    equation: sympy.Expr | None = None
    """Or else the expression in it that must vanish."""
    chained: bool = False
    """Or else each state is in the forces and the states before it, and the forces' own equations remain."""

    @property
    def length(self) -> int:
        parts = [*self.states.values(), *self.coefficients, self.solution, self.equation]
        return (
            sum(burden(part) for part in parts if part is not None)
            + 25 * len(self.coefficients)
            + 12 * len(self.forces)
        )


def endemic_state(
    model: Model, absent: frozenset[str], thresholds: Names, positive: tuple[sympy.Expr, ...], force_letter: str
) -> Endemic | None:
    """The equilibria in which just the classes `absent` are empty. None if elimination does not lead to them."""
    empty = dict.fromkeys(emptied(model, absent), sympy.S.Zero)
    if any(symbol(name) in empty for name in infection_of(model).infected if name not in absent):
        return Endemic()
    rates = _rates(model, empty)
    infected = [symbol(name) for name in infection_of(model).infected if name not in absent]
    forces, linear = _with_forces(rates, infected, set(model.state_symbols), force_letter)
    spreading = sympy.Add(*forces.values()).free_symbols
    attempts: list[tuple[Names, Names, sympy.Symbol]] = [
        (rates, {}, state) for state in sorted(infected, key=lambda state: state not in spreading)
    ]
    attempts = attempts[:_MOST_UNKNOWNS_TRIED] + [(linear, forces, force) for force in list(forces)[:2]]
    large = len(rates) > _MOST_STATES_COMPARED
    found: list[Endemic | None] = []
    impossible = False
    for equations, named, unknown in sorted(attempts, key=lambda attempt: large and not attempt[1]):
        if large and (any(found) or (forces and not named and len(rates) > _MOST_STATES_ELIMINATED)):
            break
        try:
            found.append(_Attempt(model, dict(equations), empty, dict(named), unknown, thresholds, positive).result())
        except Contradiction:
            impossible = True
        except (DeadEnd, TooLong, ZeroDivisionError):
            continue
    return min(filter(None, found), key=lambda state: state.length, default=Endemic() if impossible else None)


def chained_state(model: Model, absent: frozenset[str], force_letter: str) -> Endemic | None:
    """For models whose polynomial is too long: the linear equations, solved for given forces of infection."""
    empty = dict.fromkeys(emptied(model, absent), sympy.S.Zero)
    rates = {x: rate for x, rate in _rates(model, empty).items() if x not in empty}
    infected = [symbol(name) for name in infection_of(model).infected if name not in absent]
    forces, linear = _with_forces(rates, infected, set(model.state_symbols), force_letter)
    names = {total: name for name, total in named_sums(model).items()}
    outflows = {
        x: sympy.expand(-rate.diff(x)).xreplace(dict.fromkeys(forces, sympy.S.Zero)) for x, rate in linear.items()
    }
    equations = [rate + (outflows[x] - names.get(outflows[x], outflows[x])) * x for x, rate in linear.items()]
    if not forces or any(rate.diff(x).has(*linear) for rate in linear.values() for x in linear):
        return None
    algebra = Field(equations)
    left, steps = [algebra.of(equation) for equation in equations], {}
    for state in reversed(linear):  # each class from its own equation, the last one first
        index, own = algebra.index.get(state), left.pop().top
        if index is None or own.degrees()[index] != 1:
            return None
        steps[index] = root_of_linear(own, index)
        left = [ratio.substituted(index, steps[index]) for ratio in left]
    if any(substituted_all(algebra.of(equation), steps) for equation in equations):
        return None
    states = {algebra.atoms[i]: compact(algebra.expression(value)) for i, value in reversed(steps.items())}
    if 0 in states.values():
        return None
    return Endemic(next(iter(forces)), forces, states, chained=True)


def _rates(model: Model, empty: dict[sympy.Symbol, sympy.Expr]) -> dict[sympy.Symbol, sympy.Expr]:
    pairs = zip(model.state_symbols, model.undelayed_rates, strict=True)
    return {state: rate.xreplace(empty) for state, rate in pairs if state.name not in counters(model)}


def emptied(model: Model, absent: frozenset[str]) -> list[sympy.Symbol]:
    """These classes, and those that then have a loss but no gain, so that they are empty at an endemic equilibrium."""
    empty = [state for state in model.state_symbols if state.name in absent]
    while True:
        zeros = dict.fromkeys(empty, sympy.S.Zero)
        rates = zip(model.state_symbols, model.undelayed_rates, strict=True)
        more = [state for state, rate in rates if state not in empty and _only_loses(rate.xreplace(zeros) / state)]
        if not more:
            return empty
        empty += more


def _only_loses(rate: sympy.Expr) -> bool:
    try:
        return sign_of(rate) == -1
    except (TooLong, ZeroDivisionError):
        return False


def _with_forces(
    rates: dict[sympy.Symbol, sympy.Expr], infected: list[sympy.Symbol], states: set[sympy.Symbol], letter: str
) -> tuple[dict[sympy.Symbol, sympy.Expr], dict[sympy.Symbol, sympy.Expr]]:
    """The forces of infection, named, and the rates in those names, in which they are mostly linear."""
    healthy = [state for state in rates if state not in infected]
    forces: list[sympy.Expr] = []
    for state in healthy:
        loss = -dict(_exposures(rates[state], infected, healthy)).get(state, sympy.S.Zero)
        if loss != 0 and all(cancelled(loss / force).free_symbols & states for force in forces):
            forces.append(loss)
    names = {symbol(letter if len(forces) == 1 else f"{letter}_{k}"): force for k, force in enumerate(forces, 1)}
    linear = dict(rates)
    for state, rate in rates.items():
        for source, exposure in _exposures(rate, infected, healthy):
            shares = ((name, cancelled(exposure / force)) for name, force in names.items())
            if match := next(((name, share) for name, share in shares if not share.free_symbols & states), None):
                linear[state] = cancelled(linear[state] + (match[0] * match[1] - exposure) * source)
    return names, linear


def _exposures(
    rate: sympy.Expr, infected: list[sympy.Symbol], healthy: list[sympy.Symbol]
) -> Iterator[tuple[sympy.Symbol, sympy.Expr]]:
    """For each uninfected class, what multiplies it in the terms that hold an infected one."""
    terms = [sign * term for sign, term in signed_terms(rate) if term.has(*infected)]
    for state in healthy:
        own = [term for term in terms if any(part.as_base_exp()[0] == state for part in sympy.Mul.make_args(term))]
        terms = [term for term in terms if term not in own]
        if own:
            yield state, sympy.Add(*(term / state for term in own))


class _Attempt:
    """Elimination towards one chosen unknown."""

    def __init__(
        self,
        model: Model,
        rates: dict[sympy.Symbol, sympy.Expr],
        empty: dict[sympy.Symbol, sympy.Expr],
        forces: dict[sympy.Symbol, sympy.Expr],
        unknown: sympy.Symbol,
        thresholds: Names,
        positive: tuple[sympy.Expr, ...],
    ) -> None:
        self._sums, self._thresholds, self._positive = named_sums(model), thresholds, positive
        self._forces, self._unknown, self._empty = forces, unknown, empty
        self._unknowns = [*(state for state in rates if state not in empty), *forces]
        totals = [(total - name).xreplace(empty) for name, total in starting_totals(model).items()]
        balances = [sympy.Add(*(rates.get(symbol(name), 0) for name in group)) for group in populations(model)]
        equations = [*rates.values(), *totals, *balances, *(name - force for name, force in forces.items())]
        self._field = Field([*equations, *self._unknowns, *positive])
        self._equations = [self._field.of(equation) for equation in equations]
        self._signs = Signs(self._field, [self._field.of(part) for part in positive])
        self._kept = self._field.index[unknown]

    def result(self) -> Endemic | None:
        indices = [self._field.index[name] for name in self._unknowns]
        found = eliminate(
            self._field,
            self._equations,
            indices,
            may_vanish=lambda factor: self._signs.of(Ratio(factor)) is None,
            last=[self._field.index[name] for name in self._forces],
            kept=self._kept,
        )
        if len(found.solved) < len(indices) - 1 or not found.left:
            return None
        equation = reduce(lambda first, second: first.gcd(second), found.left)
        if equation.is_constant():
            return None
        if not all((substituted_all(rate, found.solved).top % equation).is_zero() for rate in self._equations):
            return None
        return self._written(found.solved, equation)

    def _written(self, solved: dict[int, Ratio], equation: Poly) -> Endemic:
        atoms = self._field.atoms
        polynomial = not any(atoms[i].args and atoms[i].has(self._unknown) for i in variables(equation))
        root = root_of_linear(equation, self._kept) if polynomial and equation.degrees()[self._kept] == 1 else None
        states = {
            name: self._state(solved[self._field.index[name]], root) for name in self._unknowns if name != self._unknown
        } | self._empty
        if root is not None:
            return Endemic(self._unknown, self._forces, states, solution=self._short(root))
        if not polynomial:
            return Endemic(self._unknown, self._forces, states, equation=self._short(Ratio(equation)))
        powers = [self._short(Ratio(part)) for part in reversed(coefficients(equation, self._kept))]
        sign = sign_of(powers[0].xreplace(self._sums), self._positive) or 1
        return Endemic(self._unknown, self._forces, states, coefficients=tuple(sign * part for part in powers))

    def _state(self, value: Ratio, root: Ratio | None) -> sympy.Expr:
        if root is not None and not any(self._field.atoms[i].args for i in value.variables):
            try:
                closed = self._short(value.substituted(self._kept, root))
                if size(closed) <= _LONGEST_CLOSED_FORM:
                    return closed
            except TooLong:
                pass
        return compact(self._field.expression(value), self._sums)

    def _short(self, ratio: Ratio) -> sympy.Expr:
        return compact(self._field.expression(ratio), self._sums, self._thresholds)
