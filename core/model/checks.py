"""Checks of a typed model: what its total does, whether it stays non-negative, and flows that nearly match."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

import sympy

from core.model.flows import Unmatched, is_total, ledger, varying_symbols
from core.model.messages import closest
from core.model.model import Model, symbol
from core.model.positivity import Boundary, boundaries
from core.model.project import Values
from core.model.terms import signed_terms

_MOST_TO_EXPAND = 150


@dataclass(frozen=True)
class Total:
    """The sum of states that exchange members."""

    name: str
    states: tuple[str, ...]
    rate: sympy.Expr
    """In terms of the total's own symbol, where that is shorter."""
    trend: Literal["constant", "constant here", "varies"]
    """`constant here` rests on the present values, such as equal rates of birth and death."""


@dataclass(frozen=True)
class NearMiss:
    """Two terms that look like the ends of one flow, and are not."""

    first: Unmatched
    second: Unmatched


@dataclass(frozen=True)
class Checks:
    totals: tuple[Total, ...]
    boundaries: tuple[Boundary, ...]
    near_misses: tuple[NearMiss, ...]
    negative_starts: tuple[str, ...]


def check_model(model: Model, values: Values) -> Checks:
    groups = populations(model)
    totals = tuple(
        _total(model, values, states, number if len(groups) > 1 else 0) for number, states in enumerate(groups, 1)
    )
    negative = tuple(state for state in model.states if values[state] < 0)
    return Checks(totals, boundaries(model, values), near_misses(model), negative)


def total_population(model: Model) -> tuple[str, ...]:
    """The states that count as people: the model's own total if it names one, or else its first population."""
    first = populations(model)[0]
    for value in model.helper_values.values():
        if is_total(value, model) and symbol(first[0]) in value.args and 2 * len(value.args) > len(first):
            return tuple(state for state in model.states if symbol(state) in value.args)
    return first


@lru_cache(maxsize=16)
def populations(model: Model) -> tuple[tuple[str, ...], ...]:
    """Groups of states that exchange members. A tally or a pathogen, which exchanges none, is in no group."""
    pairs = [(flow.source, flow.target) for flow in ledger(model).transfers]
    pairs += [(miss.first.state, miss.second.state) for miss in near_misses(model)]
    pairs += _delayed_transfers(model)
    groups = {state: frozenset([state]) for state in model.states}
    for source, target in pairs:
        joined = groups[str(source)] | groups[str(target)]
        groups |= dict.fromkeys(joined, joined)
    found = [tuple(state for state in model.states if state in group) for group in dict.fromkeys(groups.values())]
    return tuple(group for group in found if len(group) > 1) or (model.states,)


def _delayed_transfers(model: Model) -> Iterator[tuple[str, str]]:
    """Those who leave now may arrive a delay later, and fewer."""
    lags = [lag.symbol for lag in model.lags]
    entries = _spelled_out(model) if lags else []
    for loss in (entry for entry in entries if entry.sign < 0):
        for gain in (entry for entry in entries if entry.sign > 0 and entry.term.has(*lags)):
            if not (model.undelayed(gain.term) / model.undelayed(loss.term)).has(*model.state_symbols):
                yield loss.state, gain.state


def _spelled_out(model: Model) -> list[Unmatched]:
    return [
        Unmatched(entry.state, entry.sign, entry.term.xreplace(model.helper_values))
        for entry in ledger(model).unmatched
    ]


def _total(model: Model, values: Values, states: tuple[str, ...], number: int) -> Total:
    name, rate = _total_rate(model, states, number)
    if any(jump.state in states for jump in model.jumps):
        return Total(name, states, rate, "varies")
    whole = sympy.Add(*(rate for state, rate in zip(model.states, model.rates, strict=True) if state in states))
    if rate == 0 or _vanishes(whole):
        return Total(name, states, sympy.S.Zero, "constant")
    exponents = set().union(*(power.exp.free_symbols for power in whole.atoms(sympy.Pow)))
    numbers = {key: sympy.Rational(values[key.name]) for key in set(model.parameter_symbols) - exponents}
    if whole.has(sympy.Piecewise, sympy.Min, sympy.Max):
        return Total(name, states, rate, "varies")
    return Total(name, states, rate, "constant here" if _vanishes(whole.xreplace(numbers)) else "varies")


def _is_small(expression: sympy.Expr) -> bool:
    high = any(power.base.is_Add and abs(power.exp.as_coeff_Add()[0]) > 3 for power in expression.atoms(sympy.Pow))
    return not high and sympy.count_ops(expression) <= _MOST_TO_EXPAND


def _vanishes(expression: sympy.Expr) -> bool:
    return not signed_terms(expression) or (_is_small(expression) and sympy.expand_mul(expression) == 0)


@lru_cache(maxsize=32)
def _total_rate(model: Model, states: tuple[str, ...], number: int) -> tuple[str, sympy.Expr]:
    total = sympy.Add(*map(symbol, states))
    own = [name.name for name, value in model.helper_values.items() if value == total]
    taken = {*model.states, *model.parameters, *dict(model.helpers)}
    fresh = (
        f"{stem}{number or ''}" for stem in ("N", "T", "P", *("Total" + "s" * count for count in range(len(taken))))
    )
    name = own[0] if own else next(name for name in fresh if name not in taken)
    rate = sympy.Add(*(entry.sign * entry.term for entry in ledger(model).unmatched if entry.state in states))
    if not _is_small(rate):
        return name, rate
    # mu*S + mu*I + mu*R is mu*N.
    first = symbol(states[0])
    linear = [term for term in sympy.Add.make_args(rate) if not (term / first).has(*varying_symbols(model))]
    share = sympy.Add(*linear) / first
    gathered = rate + share * symbol(name) - sympy.Add(*(share * symbol(state) for state in states))
    return name, min(rate, gathered, key=lambda form: len(sympy.Add.make_args(form))) if len(linear) == 1 else rate


@lru_cache(maxsize=16)
def near_misses(model: Model) -> tuple[NearMiss, ...]:
    book, varying = ledger(model), varying_symbols(model)
    lags = [lag.symbol for lag in model.lags]
    entries = [entry for entry in book.unmatched if entry.term.has(*varying) and not entry.term.has(*lags)]
    per_head = {entry: entry.term / symbol(entry.state) for entry in entries if entry.sign < 0}
    shared = {rate for rate, count in Counter(per_head.values()).items() if count > 1 and not rate.has(*varying)}
    suspects = [entry for entry in entries if per_head.get(entry) not in shared]  # a common death rate is no slip
    found = [
        _leak(entry, model) for entry in suspects if entry.beside and (entry.sign > 0 or _is_contact(entry, model))
    ]
    loose = [entry for entry in suspects if not entry.beside][:200]
    paired: set[Unmatched] = set()
    candidates = [(first, second) for index, first in enumerate(loose) for second in loose[index + 1 :]]
    for _, first, second in sorted(
        ((likeness, *pair) for pair in candidates if (likeness := _likeness(*pair, model))), key=lambda one: -one[0]
    ):
        if not {first, second} & paired:
            paired |= {first, second}
            found.append(NearMiss(*sorted((first, second), key=lambda entry: entry.sign)))
    return tuple(found)


def _is_contact(entry: Unmatched, model: Model) -> bool:
    """The term is not simply proportional to one state."""
    return not entry.term.as_independent(*varying_symbols(model), as_Add=False)[1].is_Symbol


def _leak(entry: Unmatched, model: Model) -> NearMiss:
    """0.3*S*I leaves, and 0.03*S*I arrives."""
    rest = entry.term.as_coeff_Mul()[1]
    moved = [flow for flow in ledger(model).transfers if flow.rate.as_coeff_Mul()[1] == rest]
    size = sympy.Add(*(flow.rate for flow in moved if entry.state in (flow.source, flow.target)))
    ends = Unmatched(entry.state, entry.sign, size + entry.term), Unmatched(str(entry.beside), -entry.sign, size)
    return NearMiss(*sorted(ends, key=lambda end: end.sign))


def _likeness(first: Unmatched, second: Unmatched, model: Model) -> int:
    """Zero for terms that have nothing to do with each other; higher for a likelier slip."""
    if first.state == second.state:
        return 0
    if first.sign == second.sign:
        return 9 if first.term == second.term else 0
    one, other = (set(sympy.Mul.make_args(entry.term)) for entry in (first, second))
    common, only = one & other, (one - other, other - one)
    if not common or max(map(len, only)) > 1 or all(factor.is_number for factor in common):
        return 0
    if _is_contact(first, model) or _is_contact(second, model):
        return 5 if len(common) > 1 else 0
    gain = first if first.sign > 0 else second
    names = [factor.name for side in only for factor in side if factor.is_Symbol]
    if len(names) == 2 and closest(names[0], names[1:]):
        return 4
    # Shedding, vertical transmission and tallies take nobody from anywhere.
    if gain.term.has(symbol(gain.state)) and common & varying_symbols(model):
        return 0
    ends = {end for flow in ledger(model).transfers for end in (flow.source, flow.target)}
    is_felt = any(
        rate.has(symbol(gain.state))
        for state, rate in zip(model.states, model.written_rates, strict=False)
        if state != gain.state
    )
    is_fed = any(flow.target == gain.state for flow in ledger(model).transfers)
    births = any(is_total(model.helper_values.get(name, name), model) for name in gain.term.free_symbols)
    return 0 if births or is_fed or (gain.state not in ends and is_felt) else 1 + len(common)
