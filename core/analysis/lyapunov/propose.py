"""Candidates: linear in the infected classes with the next-generation weights, or Volterra-type with solved weights."""

import sympy

from core.analysis.exact.scalars import is_zero
from core.analysis.infection import infection_of
from core.analysis.lyapunov.certificate import decreasing_combination
from core.analysis.lyapunov.result import Origin, Parts
from core.analysis.lyapunov.space import Space
from core.analysis.lyapunov.terms import deviation, present, sizes, totals
from core.analysis.symbolic import matrices
from core.analysis.symbolic.compact import compact, size
from core.analysis.symbolic.evaluate import active_branch
from core.analysis.symbolic.ratio import Field, TooLong
from core.model.model import symbol

_LEVEL_OF_PLAN = (0, 1, 1, 2)
PLANS = len(_LEVEL_OF_PLAN)
_LONGEST_WEIGHT = 24


def first_guess(space: Space) -> tuple[Origin, Parts]:
    """The function that is shown if no better one is found."""
    infected = _infected(space)
    if infected and not set(infected) & set(present(space)) and (weights := _generation_weights(space, infected)):
        return "linear", tuple((weight, state) for weight, state in zip(weights, infected, strict=True) if weight != 0)
    return "guess", tuple((sympy.S.One, _distance(space, state)) for state in _influential(space))


def solved_candidate(space: Space, plan: int) -> Parts | None:
    """A function that never increases. Each later plan draws on more kinds of term."""
    infected, influential = _infected(space), _influential(space)
    states = influential if plan < 2 else infected or influential
    needed = [_distance(space, state) for state in states]
    optional = [_distance(space, state) for state in space.states if state not in states]
    if plan >= 2:
        optional += [deviation(space, part) ** 2 for part in (*present(space), *totals(space))]
        optional += [deviation(space, x) ** 2 * x for x in present(space) if any(d.has(x) for d in space.denominators)]
    for total in sizes(space) if plan == 3 else ():
        optional += [_distance(space, total), *(deviation(space, state) ** 2 / total for state in present(space))]
    weights = decreasing_combination(space, needed, optional, _LEVEL_OF_PLAN[plan])
    if weights is None:
        return None
    parts = [(weight, part) for weight, part in zip(weights, [*needed, *optional], strict=True) if not is_zero(weight)]
    parts.sort(
        key=lambda pair: (not pair[1].is_Add and not pair[1].is_Symbol, [not pair[1].has(x) for x in space.states])
    )
    return tuple((space.constant(weight / parts[0][0]), part) for weight, part in parts)


def _distance(space: Space, part: sympy.Expr) -> sympy.Expr:
    """Volterra's x − x* − x* ln(x/x*), which is x itself where x* = 0."""
    there = part.xreplace(space.starred)
    return part if there == 0 else part - there - there * sympy.log(part / there)


def _infected(space: Space) -> list[sympy.Symbol]:
    return [state for state in map(symbol, infection_of(space.model).infected) if state in space.states]


def _influential(space: Space) -> list[sympy.Symbol]:
    """The infected classes, and the states on which their rates depend, directly or not."""
    reach = matrices.reachable([[space.rates[x].has(y) for x in space.states] for y in space.states])
    indices = {i for state in _infected(space) for i in reach[space.states.index(state)]}
    return [state for i, state in enumerate(space.states) if i in indices or not indices]


def _generation_weights(space: Space, infected: list[sympy.Symbol]) -> list[sympy.Expr] | None:
    """cV⁻¹, where c is the left Perron vector of V⁻¹F. With F of rank one, that is any of its rows."""
    infection = infection_of(space.model)
    if len(infection.infected) != len(infected):
        return None
    there = {**space.parameters, **{state: space.numeric(value) for state, value in space.starred.items()}}
    numbers = {name: float(value) for name, value in there.items() if value.is_Rational}
    f, v = (
        sympy.Matrix([active_branch(rate, numbers) for rate in part]).jacobian(infected).xreplace(space.starred)
        for part in (infection.new, infection.transitions)
    )
    try:
        field = Field([*f, *v])
        gains = [row for row in field.matrix(f) if any(row)]
        if not gains:
            return None
        lead = next(j for j, entry in enumerate(gains[0]) if entry)
        direction = [entry / gains[0][lead] for entry in gains[0]]
        rank_one = not any(
            entry - row[lead] * share for row in gains for entry, share in zip(row, direction, strict=True)
        )
        start = direction if rank_one else [field.one] * len(infected)
        for matrix in [v] if rank_one else [v - f, v]:
            inverse = matrices.inverse(field, field.matrix(matrix))
            weights = [field.expression(weight) for weight in matrices.times(field, [start], inverse)[0]]
            if all(space.is_positive_there(weight) or space.is_zero_there(weight) for weight in weights):
                return [_readable(space, weight) for weight in weights]
    except (TooLong, ZeroDivisionError):
        pass
    return None


def _readable(space: Space, weight: sympy.Expr) -> sympy.Expr:
    """As a formula if that is short, else as its exact value."""
    short = compact(weight)
    value = space.at_equilibrium(weight)
    return short if size(short) <= _LONGEST_WEIGHT or value is None else space.constant(value)
