"""Which classes are infected, and which of their gains are new infections. Structure decides, never a name.

A class is infected if it lies on a loop that passes through a contagion (a transfer out of one class that needs
another), or if it feeds such a loop by itself, as a class that relapses does.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

import sympy

from core.analysis.shapes import moving_symbols, shape_of
from core.model.model import Model, symbol
from core.model.terms import rate_terms, signed_terms


@dataclass(frozen=True)
class Infection:
    """For each infected class, its undelayed rate is `new` - `transitions`."""

    infected: tuple[str, ...]
    new: tuple[sympy.Expr, ...]
    transitions: tuple[sympy.Expr, ...]
    susceptible: tuple[str, ...] = ()
    """The uninfected classes that contagion draws from."""
    routes: frozenset[tuple[str, str]] = frozenset()
    """(from, to) of each contagion, also where the infected arrive only after a delay."""


@dataclass(frozen=True)
class _Term:
    state: str
    sign: int
    size: sympy.Expr
    shape: sympy.Expr
    needs: frozenset[str]
    """The states without which it is zero."""


@dataclass(frozen=True)
class _Gain:
    term: _Term
    causes: frozenset[str]
    drawn_from: frozenset[str]
    """Not empty for a contagion."""


@lru_cache(maxsize=16)
def infection_of(model: Model) -> Infection:
    terms = [
        term
        for state, rate in zip(model.states, model.undelayed_rates, strict=True)
        for term in _terms(model, state, rate)
    ]
    totals = _growing_totals(terms)
    terms = [replace(term, needs=term.needs - totals) for term in terms]
    gains = _gains(terms)
    chosen = dict(model.new_infections)
    names = set(model.infected) if model.infected is not None else _infected(terms, gains) | set(chosen)
    infected = tuple(state for state in model.states if state in names)
    if chosen:
        new = tuple(model.undelayed(chosen.get(state, sympy.S.Zero)) for state in infected)
    else:
        new = _new_infections(model, infected, terms)
    transitions = tuple(_transitions(model, state, part) for state, part in zip(infected, new, strict=True))
    uninfected = [state for state in model.states if state not in names]
    routes = {(source, gain.term.state) for gain in gains if gain.term.state in names for source in gain.drawn_from}
    susceptible = tuple(state for state in uninfected if any(source == state for source, _ in routes))
    return Infection(infected, new, transitions, susceptible, frozenset(routes))


def _terms(model: Model, state: str, expression: sympy.Expr) -> list[_Term]:
    moving = moving_symbols(model)
    shaped = [(sign, size, shape_of(size, moving)) for sign, size in rate_terms(expression, symbol(state), moving)]
    return [_Term(state, sign, size, shape, _needs(shape, moving)) for sign, size, shape in shaped]


def _needs(shape: sympy.Expr, moving: frozenset[sympy.Symbol]) -> frozenset[str]:
    needed: set[sympy.Symbol] = set()
    for factor in sympy.Mul.make_args(shape):
        if factor.is_Symbol:
            needed.add(factor)
        elif not (factor.is_Pow and factor.exp.is_negative):
            held = factor.free_symbols & moving
            alone = {state for state in held if _vanishes(factor, {state})}
            needed |= alone or (held if _vanishes(factor, held) else set())  # as in 1 - exp(-I - A)
    return frozenset(state.name for state in needed)


def _vanishes(factor: sympy.Expr, states: set[sympy.Symbol]) -> bool:
    if isinstance(factor, sympy.Piecewise):
        return all(_vanishes(piece, states) for piece, _ in factor.args)
    others = sorted(factor.free_symbols - states, key=str)
    point = {other: sympy.Float(1.37 + 0.113 * index) for index, other in enumerate(others)}
    try:
        return bool(factor.xreplace(point | dict.fromkeys(states, sympy.S.Zero)).is_zero)
    except (TypeError, ValueError):  # it is undefined there, inside a comparison
        return False


def _growing_totals(terms: list[_Term]) -> set[str]:
    """States such as a logistic N in beta*(N - E - I)*I: they grow alone, and contagion does not use them up."""
    gains = [term for term in terms if term.sign > 0]
    totals = set()
    for gain in gains:
        losses = [term for term in terms if term.sign < 0 and term.needs == gain.needs]
        if any(loss.size == gain.size for loss in losses):
            continue
        onward = upstream([gain.state], _steps_back(terms))
        for state in gain.needs - onward if gain.needs & onward else ():
            is_own_source = {term.needs for term in gains if term.state == state} == {frozenset([state])}
            if is_own_source and all(loss.state != state for loss in losses):
                totals.add(state)
    return totals


def _steps_back(terms: list[_Term]) -> set[tuple[str, str]]:
    """(to, from) of each linear gain, so that `upstream` gives where a class's members go on to."""
    return {(term.state, term.shape.name) for term in terms if term.sign > 0 and term.shape.is_Symbol}


def _gains(terms: list[_Term]) -> list[_Gain]:
    fed = {term.state for term in terms if term.sign > 0 and not term.needs}
    gains = []
    for term in terms:
        if term.sign > 0:
            drawn_from = _drawn_from(term, terms)
            causes = term.needs - drawn_from
            gains.append(_Gain(term, causes - fed or causes, drawn_from))
    return gains


def _drawn_from(gain: _Term, terms: list[_Term]) -> frozenset[str]:
    """The classes that pay for a gain on contact. Where all in contact lose by it, the likeliest of them."""
    losses = [term for term in terms if term.sign < 0 and term.needs == gain.needs and term.state != gain.state]
    losers = {term.state for term in losses} & gain.needs
    if losers != gain.needs:
        return frozenset(losers)
    # Crowding kills on contact too, but at its own rate; a virus is absorbed, but comes from the infected cell.
    same_rate = {term.state for term in losses if term.size == gain.size}
    same_names = {term.state for term in losses if term.size.free_symbols <= gain.size.free_symbols}
    renewed = {term.state for term in terms if term.sign > 0 and term.needs <= {term.state}}
    for likely in (same_rate, same_names, renewed, losers - upstream([gain.state], _steps_back(terms))):
        if frozenset() < losers & likely < losers:
            return frozenset(losers & likely)
    return frozenset()


def _infected(terms: list[_Term], gains: list[_Gain]) -> set[str]:
    sources = {source for gain in gains for source in gain.drawn_from}
    fed = {gain.term.state for gain in gains if not gain.term.needs}
    # A trickle of infection from outside makes the susceptible class itself a cause; then leave it out.
    for barred in (set(), sources & fed, sources):
        edges = {(cause, gain.term.state) for gain in gains for cause in gain.causes - barred}
        looping = [gain for gain in gains if gain.term.state in upstream(gain.causes - barred, edges)]
        contagions = [gain for gain in looping if gain.drawn_from]
        # Predators and immune cells also grow on contact, but not one for one.
        contagions = [gain for gain in contagions if _balances(gain.term.shape, terms)] or contagions
        if contagions:
            infected = upstream((gain.term.state for gain in contagions), edges)
            # A class that only takes from the infected, as those who stifle a rumour do, carries no infection.
            if first := [gain.term.state for gain in contagions if gain.drawn_from - infected]:
                return upstream(first, edges)
    return _self_sustaining(gains, fed)


def _self_sustaining(gains: list[_Gain], fed: set[str]) -> set[str]:
    """For models that leave the susceptibles implicit, or never use them up."""
    edges = {(cause, gain.term.state) for gain in gains for cause in gain.causes - fed}
    looping = [gain for gain in gains if gain.term.state in upstream(gain.causes - fed, edges)]
    on_contact = [gain for gain in looping if not gain.term.shape.is_Symbol]
    return upstream((gain.term.state for gain in on_contact or looping if gain.term.state not in fed), edges)


def upstream(states: Iterable[str], edges: set[tuple[str, str]]) -> set[str]:
    """The states, and all from which a path of (from, to) edges leads to them."""
    reached = set(states)
    while more := {cause for cause, effect in edges if effect in reached} - reached:
        reached |= more
    return reached


def _balances(shape: sympy.Expr, terms: list[_Term]) -> bool:
    """Whether what leaves in this shape arrives, but for those who die during a delay."""
    total = sympy.Add(*(term.sign * term.size / shape for term in terms if term.shape == shape))
    return sympy.expand(total.replace(sympy.exp, lambda _: sympy.S.One)) == 0


def _new_infections(model: Model, infected: tuple[str, ...], terms: list[_Term]) -> tuple[sympy.Expr, ...]:
    uninfected = {symbol(state) for state in model.states if state not in infected}
    addends = [
        _terms(model, state, addend)
        for state in infected
        for addend in sympy.Add.make_args(model.undelayed_rates[model.states.index(state)])
    ]
    new = []
    for parts in addends:
        shapes = {part.shape for part in parts if part.sign > 0 and part.shape.free_symbols & uninfected}
        new += [part for part in parts if part.shape in shapes]  # the loss in (beta - u)*S*I comes along
    new += _taken_back(model, new, terms)
    if not any(part.needs for part in new):
        new = [term for term in terms if term.state in infected and _is_own_growth(term, infected, terms)]
    return tuple(sympy.Add(*(part.sign * part.size for part in new if part.state == state)) for state in infected)


def _taken_back(model: Model, new: list[_Term], terms: list[_Term]) -> list[_Term]:
    """Losses that are a part of the new infections, and no transition out of the class.

    Such are the share in beta*S*I - p*beta*S*I, and the infections of a delay ago that leave a stage of fixed length.
    """
    lags = {lag.symbol for lag in model.lags}
    delayed = {
        (state, model.undelayed(size))
        for state, rate in zip(model.states, model.rates, strict=True)
        for sign, size in (signed_terms(rate) if lags else ())
        if sign < 0 and size.free_symbols & lags
    }

    taken = {(term.state, term.size) for term in new}

    def is_part(loss: _Term, gain: _Term) -> bool:
        return (loss.state, loss.shape) == (gain.state, gain.shape) and (
            gain.size.free_symbols <= loss.size.free_symbols
            or loss.state not in loss.needs
            or (loss.state, loss.size) in delayed
        )

    return [
        term
        for term in terms
        if term.sign < 0 and (term.state, term.size) not in taken and any(is_part(term, gain) for gain in new)
    ]


def _is_own_growth(term: _Term, infected: tuple[str, ...], terms: list[_Term]) -> bool:
    """With no susceptible class in sight: a gain that no other infected class pays for."""
    return (
        term.sign > 0
        and bool(term.needs)
        and not any(
            other.sign < 0
            and other.state in set(infected) - {term.state}
            and other.shape == term.shape
            and other.size.free_symbols <= term.size.free_symbols
            for other in terms
        )
    )


def _transitions(model: Model, state: str, new: sympy.Expr) -> sympy.Expr:
    rate = model.undelayed_rates[model.states.index(state)]
    as_typed = new - rate
    by_terms = sympy.Add(*(sign * size for sign, size in rate_terms(as_typed, symbol(state), model.state_symbols)))
    return min(as_typed, by_terms, key=sympy.count_ops)
