"""Totals that the equations keep constant, and states that only keep count."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache
from itertools import combinations
from typing import Any

import sympy
from flint import fmpq

from core.analysis.exact.evaluate import Evaluation, Undefined
from core.analysis.exact.matrices import Matrix, echelon, null_space
from core.analysis.exact.scalars import ZERO, Scalar, fraction, rational
from core.analysis.infection import infection_of, upstream
from core.analysis.shapes import moving_symbols, rate_shapes
from core.model.flows import flows
from core.model.model import TIME, Model, symbol
from core.model.project import Values


@dataclass(frozen=True)
class Total:
    """Σ weights·states is constant. The state at `pivot` has weight 1, and weight 0 in every other total."""

    weights: tuple[Fraction, ...]
    pivot: int
    in_transit: tuple[tuple[sympy.Expr, sympy.Expr], ...] = ()
    """(delay, flow): what is constant also holds each flow's integral over the last `delay` of time."""


def known_values(model: Model, values: Values, time: Fraction | float = 0) -> dict[sympy.Expr, Scalar]:
    """The parameters and the time, for an Evaluation."""
    known = {name: rational(values[name.name]) for name in model.parameter_symbols}
    return known | {TIME: rational(Fraction(str(time)))}


def conserved_totals(model: Model, values: Values | None = None, time: Fraction | float = 0) -> tuple[Total, ...]:
    """Those that hold at these values, or with none, those that hold for all values. Counters are in none."""
    if values is None:
        return _general_totals(model)
    evaluation = Evaluation(known_values(model, values, time))
    try:
        return _totals(model, balance_rows(model, evaluation))
    except Undefined:
        return _general_totals(model)


def balance_rows(model: Model, evaluation: Evaluation, absent: frozenset[str] = frozenset()) -> Matrix:
    """For each shape, its coefficient in each rate. Shapes with an `absent` state as a factor are left out."""
    instant = {lag.symbol: symbol(lag.state) for lag in model.lags if evaluation.value(lag.delay) == 0}
    rows: dict[sympy.Expr, list[Scalar]] = {}
    for index, shape, coefficient in _entries(model, absent):
        row = rows.setdefault(_merged(model, shape.xreplace(instant)), [ZERO] * len(model.states))
        row[index] += evaluation.value(coefficient)
    return list(rows.values())


@lru_cache(maxsize=16)
def counters(model: Model) -> tuple[str, ...]:
    """States on which nothing depends, unless they complete a closed population, as R does in SIR."""
    sinks = _sinks(model)
    if len(sinks) == len(model.states):
        return ()
    kept = set()
    for weights, _ in balanced_sums(model, _general_rows(model), ()):
        members = {state for state, weight in zip(model.states, weights, strict=True) if weight}
        if min(weights) >= 0 and _is_whole_population(model, members - set(sinks), sinks):
            kept |= members
    return tuple(state for state in sinks if state not in kept)


def _is_whole_population(model: Model, members: set[str], sinks: list[str]) -> bool:
    """S + C is constant where C counts the cases, but it misses those who went from S to I."""
    return not any(flow.source in members and flow.target not in {None, *members, *sinks} for flow in flows(model))


@lru_cache(maxsize=16)
def _general_totals(model: Model) -> tuple[Total, ...]:
    return _totals(model, _general_rows(model))


def _general_rows(model: Model) -> Matrix:
    rows: dict[tuple[sympy.Expr, sympy.Expr], list[Scalar]] = {}
    for index, shape, coefficient in _entries(model, frozenset()):
        for part, number in _expanded(coefficient).items():
            rows.setdefault((_merged(model, shape), part), [ZERO] * len(model.states))[index] += rational(number)
    return list(rows.values())


def _expanded(coefficient: sympy.Expr) -> Mapping[sympy.Expr, Any]:
    parts = sympy.expand_mul(coefficient).as_coefficients_dict()
    return {part: Fraction(number.p, number.q) for part, number in parts.items()}


@lru_cache(maxsize=32)
def _entries(model: Model, absent: frozenset[str]) -> list[tuple[int, sympy.Expr, sympy.Expr]]:
    gone = set(map(symbol, absent))
    return [
        (index, shape, coefficient)
        for index, shapes in enumerate(rate_shapes(model))
        for shape, coefficient in shapes.items()
        if not gone & {factor.as_base_exp()[0] for factor in sympy.Mul.make_args(model.undelayed(sympy.numer(shape)))}
    ]


def _delay_of(model: Model, shape: sympy.Expr) -> sympy.Expr | None:
    """The one delay that all the shape's states share, if there is one."""
    delays = {lag.symbol: lag.delay for lag in model.lags}
    shared = {delays.get(name) for name in shape.free_symbols & moving_symbols(model)}
    return shared.pop() if len(shared) == 1 else None


def _merged(model: Model, shape: sympy.Expr) -> sympy.Expr:
    """A flow that leaves now and arrives after a delay is one flow."""
    return model.undelayed(shape) if model.lags and _delay_of(model, shape) is not None else shape


def _totals(model: Model, rows: Matrix) -> tuple[Total, ...]:
    rows, left_out = rows + _equal_endings(model), counters(model)
    return tuple(
        Total(weights, pivot, _in_transit(model, weights)) for weights, pivot in balanced_sums(model, rows, left_out)
    )


@lru_cache(maxsize=16)
def _equal_endings(model: Model) -> Matrix:
    """Rows that weigh the recovered and the dead alike: that they grow in proportion makes no total worth fixing."""
    links = {(flow.source, flow.target) for flow in flows(model) if flow.source and flow.target}
    endings = [state for state in _sinks(model) if state not in counters(model)]
    rates = dict(zip(model.states, model.undelayed_rates, strict=True))
    links |= {(name.name, state) for state in endings for name in rates[state].free_symbols & set(model.state_symbols)}
    links |= {(target, source) for source, target in links}
    return [
        [fmpq((state == first) - (state == second)) for state in model.states]
        for first, second in combinations(endings, 2)
        if second in upstream([first], links)
    ]


@lru_cache(maxsize=16)
def _sinks(model: Model) -> list[str]:
    used = {name.name for rate in model.undelayed_rates for name in rate.free_symbols}
    return [state for state in model.states if state not in used and state not in infection_of(model).infected]


def balanced_sums(model: Model, rows: Matrix, left_out: tuple[str, ...]) -> list[tuple[tuple[Fraction, ...], int]]:
    """Weights under which every row sums to zero, each with its pivot: the last uninfected class, if possible."""
    infected = infection_of(model).infected
    order = [index for index in reversed(range(len(model.states))) if model.states[index] not in left_out]
    order.sort(key=lambda index: model.states[index] in infected)
    basis, pivots = echelon(null_space([[row[index] for index in order] for row in rows], len(order)))
    sums = []
    for vector, pivot in zip(basis, pivots, strict=True):
        weights = dict(zip(order, map(fraction, vector), strict=True))
        sums.append((tuple(weights.get(index, Fraction(0)) for index in range(len(model.states))), order[pivot]))
    return sums[::-1]


def _in_transit(model: Model, weights: tuple[Fraction, ...]) -> tuple[tuple[sympy.Expr, sympy.Expr], ...]:
    arriving: dict[sympy.Expr, sympy.Expr] = {}
    for index, shape, coefficient in _entries(model, frozenset()) if model.lags else ():
        if weights[index] and (delay := _delay_of(model, shape)) is not None:
            flow = sympy.Rational(weights[index]) * coefficient * model.undelayed(shape)
            arriving[delay] = arriving.get(delay, sympy.S.Zero) + flow
    return tuple((delay, flow) for delay, flow in arriving.items() if sympy.expand(flow) != 0)
