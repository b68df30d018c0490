"""Proofs that a function is not negative: an exact identity that writes it as a sum of evident terms."""

from collections.abc import Iterator, Sequence

import sympy

from core.analysis.exact.scalars import ONE, ZERO, Scalar, is_zero, sign
from core.analysis.lyapunov.result import Sum, Term
from core.analysis.lyapunov.simplex import non_negative_solution
from core.analysis.lyapunov.space import Space
from core.analysis.lyapunov.terms import LEVELS, deviation, plain_stock, stock


def as_sum(space: Space, target: sympy.Expr, hints: Sequence[sympy.Expr] = ()) -> Sum | None:
    """`hints` are expressions whose squares may show which squares to use."""
    forms = [*_squared_parts(space, [target, *hints]), *_completed_squares(space, target)]
    for level in range(-1, LEVELS):
        terms = stock(space, [target], level, forms) if level >= 0 else plain_stock(space, forms)
        goal, *columns = space.polynomials([target, *(term.expression for term in terms)])
        if (weights := non_negative_solution(columns, goal)) is not None:
            return weighted(space, terms, weights)
    return None


def decreasing_combination(
    space: Space, needed: Sequence[sympy.Expr], optional: Sequence[sympy.Expr], level: int
) -> list[Scalar] | None:
    """Weights, at least 1 for the needed functions and 0 for the others, whose combination never increases."""
    slopes = [space.derivative(function) for function in (*needed, *optional)]
    terms = stock(space, slopes, level)
    goal, *columns = space.polynomials([-sympy.Add(*slopes[: len(needed)]), *slopes, *(t.expression for t in terms)])
    weights = non_negative_solution(columns, goal)
    if weights is None:
        return None
    return [weights.get(j, ZERO) + (ONE if j < len(needed) else ZERO) for j in range(len(slopes))]


def weighted(space: Space, terms: Sequence[Term], weights: dict[int, Scalar]) -> Sum:
    return tuple((space.constant(weight), terms[j]) for j, weight in weights.items())


def _squared_parts(space: Space, expressions: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    powers = {power for expression in expressions for power in expression.atoms(sympy.Pow)}
    bases = {power.base for power in powers if power.exp.is_even and power.exp > 0 and power.base.is_Add}
    if expressions[0].is_rational_function():
        bases |= {base for base, power in space.factors(expressions[0]).items() if power > 1}
    sound = [base for base in bases if base.is_polynomial(*space.states) and space.is_zero_there(base)]
    return sorted(sound, key=sympy.default_sort_key)


def _completed_squares(space: Space, target: sympy.Expr) -> Iterator[sympy.Expr]:
    """The squares of Lagrange's reduction, if the target is a quadratic."""
    below, polynomial = space.polynomials([sympy.S.One, target])
    free = [state for state in space.states if state not in space.surface]
    quadratic = {a * b for a in (sympy.S.One, *free) for b in (sympy.S.One, *free)}
    if set(below) != {1} or not set(polynomial) <= quadratic:
        return
    rows = [[polynomial.get(a * b, ZERO) / (1 if a == b else 2) for b in free] for a in free]
    for k in range(len(free)):
        if sign(rows[k][k]) <= 0:
            continue
        shares = [entry / rows[k][k] for entry in rows[k]]
        parts = [
            space.constant(share) * deviation(space, x)
            for share, x in zip(shares, free, strict=True)
            if not is_zero(share)
        ]
        yield sympy.Add(*parts)
        rows = [[entry - row[k] * share for entry, share in zip(row, shares, strict=True)] for row in rows]
