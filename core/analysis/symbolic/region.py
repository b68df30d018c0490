"""Bounds on the total of each population, where one follows from the equations on the non-negative states."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import sympy

from core.analysis.conservation import counters
from core.analysis.symbolic.compact import compact, size
from core.analysis.symbolic.evaluate import Numbers, numbers_of, rationals, value_of
from core.analysis.symbolic.naming import free_name, name_of_total
from core.analysis.symbolic.ratio import TooLong, cancelled
from core.analysis.symbolic.signs import sign_of
from core.model import checks
from core.model.model import TIME, Model, symbol
from core.model.project import Values


@dataclass(frozen=True)
class Population:
    name: sympy.Symbol
    states: tuple[str, ...]
    rate: sympy.Expr
    """Of the total, written with its name where that is shorter."""
    kind: Literal["constant", "falling", "linear", "logistic", "unbounded"] = "unbounded"
    """Unbounded only means that no bound was found."""
    upper: sympy.Expr | None = None
    """A function of the total alone that the rate never exceeds."""
    limit: sympy.Expr | None = None
    """The bound: a formula in the parameters, or the name of the starting total."""
    value: sympy.Expr | None = None
    """The bound at the given values, exactly."""

    @property
    def total(self) -> sympy.Expr:
        return sympy.Add(*map(symbol, self.states))


@lru_cache(maxsize=16)
def populations(model: Model) -> tuple[tuple[str, ...], ...]:
    """Hosts, vectors and the like, and each state that belongs to none, without those that only keep count."""
    groups = [tuple(name for name in group if name not in counters(model)) for group in checks.populations(model)]
    alone = [(name,) for name in model.states if name not in counters(model) and not any(name in g for g in groups)]
    return (*filter(None, groups), *alone)


def bounds_of(model: Model, values: Values) -> tuple[Population, ...]:
    """Each inequality is proved at these values, for all non-negative states."""
    numbers, groups = numbers_of(values), populations(model)
    several = sum(len(group) > 1 for group in groups) > 1
    return tuple(_population(model, group, place * several, numbers) for place, group in enumerate(groups, 1))


def _population(model: Model, states: tuple[str, ...], place: int, numbers: Numbers) -> Population:
    total = sympy.Add(*map(symbol, states))
    name = symbol(name_of_total(model, total, place) if len(states) > 1 else states[0])
    rate, shown = _rate_of_total(model, states, name)
    if any(jump.state in states for jump in model.jumps):
        return Population(name, states, shown)
    known = rationals(numbers)
    parameters = {parameter: known[parameter] for parameter in model.parameter_symbols}

    def at_most(upper: sympy.Expr) -> int | None:
        try:
            return sign_of((upper.xreplace({name: total}) - rate).xreplace(parameters))
        except (TooLong, ZeroDivisionError):
            return None

    if (room := at_most(sympy.S.Zero)) in (0, 1):
        start = free_name(model, f"{name.name}_0")
        return Population(
            name, states, shown, "falling" if room else "constant", sympy.S.Zero, start, total.xreplace(known)
        )
    for kind, upper, limit in _comparisons(model, states, name, rate, numbers):
        if at_most(upper) in (0, 1):
            return Population(name, states, shown, kind, upper, limit, limit.xreplace(parameters))
    return Population(name, states, shown)


@lru_cache(maxsize=32)
def _rate_of_total(model: Model, states: tuple[str, ...], name: sympy.Symbol) -> tuple[sympy.Expr, sympy.Expr]:
    """Multiplied out, and for show."""
    whole = sympy.Add(*(model.rates[model.states.index(state)] for state in states))
    members = list(map(symbol, states))
    try:
        rate = cancelled(whole)
        if not rate.is_polynomial(*model.state_symbols):
            return whole, whole
        rate = sympy.expand(rate)
        forms = [rate, *(sympy.expand(rate.xreplace({state: name - sympy.Add(*members) + state})) for state in members)]
        forms = [_by_states(form, [name, *model.state_symbols]) for form in forms]
    except (TooLong, ZeroDivisionError):
        return whole, whole
    return rate, min(forms[1:] + forms[:1], key=size)


def _by_states(rate: sympy.Expr, states: list[sympy.Symbol]) -> sympy.Expr:
    return sympy.Add(*(compact(factor) * monomial for monomial, factor in _collected(rate, states).items()))


def _collected(rate: sympy.Expr, states: list[sympy.Symbol]) -> dict[sympy.Expr, sympy.Expr]:
    found: dict[sympy.Expr, sympy.Expr] = {}
    for term in sympy.Add.make_args(rate):
        factor, monomial = term.as_independent(*states, as_Add=False)
        found[monomial] = found.get(monomial, 0) + factor
    return found


def _comparisons(
    model: Model, states: tuple[str, ...], name: sympy.Symbol, rate: sympy.Expr, numbers: Numbers
) -> Iterator[tuple[Literal["linear", "logistic"], sympy.Expr, sympy.Expr]]:
    """Guesses a − bN and rN − cN², with the largest root of each. The caller proves them."""
    members = list(map(symbol, states))
    parts = _collected(sympy.expand_mul(rate), [*model.state_symbols, TIME, *(lag.symbol for lag in model.lags)])

    def largest(options: list[sympy.Expr]) -> sympy.Expr:
        return max(options, key=lambda option: (value_of(option, numbers), -size(option)))

    inflow = parts.get(sympy.S.One, sympy.S.Zero)
    growth = largest([parts.get(state, sympy.S.Zero) for state in members])
    if value_of(inflow, numbers) > 0 > value_of(growth, numbers):
        yield "linear", compact(inflow) - compact(-growth) * name, compact(-inflow / growth)
    crowding = largest([parts.get(a * b, sympy.S.Zero) / (1 if a == b else 2) for a in members for b in members])
    if value_of(growth, numbers) > 0 > value_of(crowding, numbers):
        limit = compact(-growth / crowding)
        yield "logistic", compact(growth) * name * (1 - name / limit), limit
