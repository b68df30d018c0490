"""Rates as sums of gains and losses."""

from collections.abc import Collection

import sympy

_MOST_TERMS = 400


def signed_terms(expression: sympy.Expr) -> list[tuple[int, sympy.Expr]]:
    """Split a rate into (+1, gain) and (-1, loss), multiplying out the sums above the line.

    A share such as (1 - p) stays whole: it makes one smaller flow, not a flow and its reverse.
    """
    terms: dict[sympy.Expr, sympy.Expr] = {}
    for term in _distributed(expression):
        coefficient, rest = term.as_coeff_Mul()
        terms[rest] = terms.get(rest, 0) + coefficient
    return [(1 if size > 0 else -1, abs(size) * rest) for rest, size in terms.items() if size != 0]


def rate_terms(rate: sympy.Expr, own: sympy.Symbol, states: Collection[sympy.Symbol]) -> list[tuple[int, sympy.Expr]]:
    """The signed terms of one state's rate. In I*(R0*S - 1) the bracket is growth less loss, and no share."""
    terms, opened = signed_terms(rate), []
    for sign, term in terms:
        moving = [factor for factor in sympy.Mul.make_args(term) if factor.has(*states)]
        is_per_head = sign < 0 and len(moving) == 2 and own in moving
        share = next(filter(is_share, moving), None) if is_per_head else None
        opened += [sign * term] if share is None else [sign * term / share * part for part in share.args]
    return signed_terms(sympy.Add(*opened)) if len(opened) > len(terms) else terms


def _distributed(expression: sympy.Expr) -> list[sympy.Expr]:
    if expression.is_Add:
        return [term for part in expression.args for term in _distributed(part)]
    if not expression.is_Mul:
        return [expression]
    products: list[tuple[sympy.Expr, ...]] = [()]
    for factor in expression.args:
        parts = [_upright(factor)] if is_share(factor) else [(part,) for part in _distributed(factor)]
        if len(products) * len(parts) > _MOST_TERMS:
            parts = [(factor,)]
        products = [left + part for left in products for part in parts]
    return [sympy.Mul(*factors) for factors in products]


def is_share(factor: sympy.Expr) -> bool:
    """A number with things taken from it (1 - p, p - 1), or with a wave around it (1 + a*cos(t))."""
    if not factor.is_Add:
        return False
    number, rest = factor.as_coeff_Add()
    if number == 0:
        return False
    return rest.has(sympy.sin, sympy.cos) or all(
        (part.as_coeff_Mul()[0] > 0) != (number > 0) for part in sympy.Add.make_args(rest)
    )


def _upright(share: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """The number, and the share that starts with 1, so that 2p - 2 and 1 - p are seen to be alike."""
    number = share.as_coeff_Add()[0]
    return number, share / number
