"""Rates rewritten with each force of infection as an unknown, which makes them linear in the states."""

from dataclasses import dataclass
from functools import lru_cache

import sympy

from core.analysis.infection import infection_of
from core.analysis.shapes import rate_shapes
from core.model.model import Model, symbol


@dataclass(frozen=True)
class SplitRate:
    """rate = linear + Σ carrier × force."""

    linear: sympy.Expr
    forces: tuple[tuple[sympy.Expr, sympy.Expr], ...]


@lru_cache(maxsize=16)
def split_rates(model: Model) -> tuple[SplitRate, ...]:
    rates = [[(model.undelayed(shape), size) for shape, size in shapes.items()] for shapes in rate_shapes(model)]
    infection = infection_of(model)
    liked = [*infection.susceptible, *(state for state in model.states if state not in infection.infected)]
    order = [symbol(state) for state in (*liked, *model.states)]
    return tuple(_split(terms, order) for terms in rates)


def _split(terms: list[tuple[sympy.Expr, sympy.Expr]], order: list[sympy.Symbol]) -> SplitRate:
    linear, forces = [], {}
    for shape, coefficient in terms:
        if shape.is_Atom:
            linear.append(coefficient * shape)
            continue
        factors = {base for base, exponent in shape.as_powers_dict().items() if exponent.is_positive}
        carrier = next((state for state in order if state in factors), sympy.S.One)
        forces[carrier] = forces.get(carrier, sympy.S.Zero) + coefficient * (shape / carrier)
    return SplitRate(sympy.Add(*linear), tuple(forces.items()))
