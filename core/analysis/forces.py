"""Rates split into carriers and forces. With each force as an unknown, they are linear in the states."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache, partial

import sympy

from core.analysis.infection import infection_of
from core.analysis.shapes import shape_of
from core.model.model import Model, symbol

_States = frozenset[sympy.Symbol]


@dataclass(frozen=True)
class SplitRate:
    """rate = linear + Σ carrier × force, where each carrier is linear in the states."""

    linear: sympy.Expr
    forces: tuple[tuple[sympy.Expr, sympy.Expr], ...]


@lru_cache(maxsize=16)
def split_rates(model: Model) -> tuple[SplitRate, ...]:
    states = frozenset(model.state_symbols)
    susceptible = set(map(symbol, infection_of(model).susceptible))
    terms = [list(_products(rate, states)) for rate in model.undelayed_rates]
    of_infection = {
        shape_of(term / carrier, states)
        for row in terms
        for term in row
        for carrier in _carriers(term, states)
        if carrier.free_symbols & states <= susceptible
    }

    def split(own: sympy.Symbol, row: list[sympy.Expr]) -> SplitRate:
        def rank(term: sympy.Expr, carrier: sympy.Expr) -> tuple[bool, bool, bool, int]:
            held = carrier.free_symbols & states
            known = shape_of(term / carrier, states) in of_infection
            return not held <= susceptible, not known, carrier != own, len(held)

        forces: dict[sympy.Expr, sympy.Expr] = {}
        for term in row:
            if not _is_linear(term, states):
                carrier = min(_carriers(term, states), key=partial(rank, term), default=sympy.S.One)
                forces[carrier] = forces.get(carrier, sympy.S.Zero) + term / carrier
        return SplitRate(sympy.Add(*(term for term in row if _is_linear(term, states))), tuple(forces.items()))

    return tuple(map(split, model.state_symbols, terms))


def _products(expression: sympy.Expr, states: _States) -> Iterator[sympy.Expr]:
    """The addends, multiplied out only as far as it takes to give each a carrier."""
    for term in sympy.Add.make_args(expression):
        sums = [factor for factor in sympy.Mul.make_args(term) if factor.is_Add and factor.free_symbols & states]
        if _is_linear(term, states) or _carriers(term, states) or not sums:
            yield term
        else:
            rest = sympy.Mul(*(factor for factor in sympy.Mul.make_args(term) if factor != sums[0]))
            for part in sums[0].args:
                yield from _products(part * rest, states)


def _carriers(term: sympy.Expr, states: _States) -> list[sympy.Expr]:
    bases = []
    for factor in sympy.Mul.make_args(term):
        base, exponent = factor.as_base_exp()
        if exponent.is_Integer and exponent > 0 and base.free_symbols & states and _is_linear(base, states):
            bases.append(base)
    return bases


def _is_linear(expression: sympy.Expr, states: _States) -> bool:
    moving = [part for part in expression.args if part.free_symbols & states]
    if expression.is_Add or (expression.is_Mul and len(moving) == 1):
        return all(_is_linear(part, states) for part in moving)
    return not moving
