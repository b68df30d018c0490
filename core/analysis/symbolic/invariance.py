"""Whether solutions stay in the region. A rate that is negative only beyond the bound on the total does no harm."""

from collections.abc import Mapping
from dataclasses import replace
from fractions import Fraction

import sympy

from core.analysis.symbolic.evaluate import numbers_of, rationals, value_of
from core.analysis.symbolic.ratio import TooLong
from core.analysis.symbolic.region import Population
from core.analysis.symbolic.signs import sign_of
from core.model.model import Model, symbol
from core.model.positivity import Boundary, boundaries
from core.model.project import Values


def faces_of(model: Model, values: Values, region: tuple[Population, ...]) -> tuple[Boundary, ...]:
    """For each state of the region, what happens where it is zero. A witness lies in the region."""
    parameters = rationals(numbers_of({name: values[name] for name in model.parameters}))
    bounded = [population for population in region if population.value is not None and population.value.is_Rational]
    return tuple(
        face if face.verdict == "proved" or face.at_jump else _within(face, parameters, bounded)
        for face in boundaries(model, values)
        if any(face.state in population.states for population in region)
    )


def is_invariant(faces: tuple[Boundary, ...]) -> bool | None:
    verdicts = {face.verdict for face in faces}
    return False if "fails" in verdicts else None if "undecided" in verdicts else True


def _within(face: Boundary, parameters: dict[sympy.Symbol, sympy.Expr], bounded: list[Population]) -> Boundary:
    rate, own = face.rate.xreplace(parameters), symbol(face.state)
    groups = [([symbol(name) for name in p.states if name != face.state], sympy.S(p.value)) for p in bounded]
    # x = B y/(1 + Σy) takes the positive y onto the inside of the bounded region.
    inside = {state: bound * state / (1 + sympy.Add(*group)) for group, bound in groups for state in group}
    try:
        if not rate.has(own) and rate.is_polynomial() and sign_of(rate.xreplace(inside)) in (0, 1):
            return replace(face, verdict="proved", witness=None, value=None)
    except (TooLong, ZeroDivisionError):
        pass
    empty = dict.fromkeys(rate.free_symbols, Fraction(0))
    corners = [
        empty | {state: Fraction(bound.p, bound.q)} for group, bound in groups for state in group if state in empty
    ]
    for point in [face.witness, *corners] if face.witness is not None and not rate.has(own) else []:
        if all(_has_room(population, point, {own, *point}) for population in bounded) and value_of(rate, point) < 0:
            return replace(face, witness=point, value=value_of(rate, point))
    return replace(face, verdict="undecided", witness=None, value=None)


def _has_room(population: Population, point: Mapping[sympy.Symbol, Fraction], given: set[sympy.Symbol]) -> bool:
    members = set(map(symbol, population.states))
    room = population.value - sympy.Rational(sum(point.get(state, 0) for state in members))
    return bool(room == 0 or (room > 0 and (population.kind != "constant" or members - given)))
