"""A rate as a sum of coefficient × shape, where the shape holds all the states and the coefficient none."""

from functools import lru_cache

import sympy

from core.model.model import Model

_MOST_TERMS = 500
_Shapes = dict[sympy.Expr, sympy.Expr]


@lru_cache(maxsize=16)
def rate_shapes(model: Model) -> tuple[_Shapes, ...]:
    """For each state, shape → coefficient. Delayed states stay delayed."""
    return tuple(_shapes(rate, moving_symbols(model)) for rate in model.rates)


def moving_symbols(model: Model) -> frozenset[sympy.Symbol]:
    return frozenset({*model.state_symbols, *(lag.symbol for lag in model.lags)})


def shape_of(term: sympy.Expr, moving: frozenset[sympy.Symbol]) -> sympy.Expr:
    return sympy.Mul(*(factor for factor in sympy.Mul.make_args(term) if factor.free_symbols & moving))


def _shapes(expression: sympy.Expr, moving: frozenset[sympy.Symbol]) -> _Shapes:
    if not expression.free_symbols & moving:
        return {sympy.S.One: expression}
    if expression.is_Add:
        return _collected([pair for part in expression.args for pair in _shapes(part, moving).items()])
    if isinstance(expression, sympy.Piecewise) and not any(c.free_symbols & moving for _, c in expression.args):
        pieces = [(_shapes(piece, moving), condition) for piece, condition in expression.args]
        shapes = dict.fromkeys(shape for piece, _ in pieces for shape in piece)
        return {shape: sympy.Piecewise(*((piece.get(shape, 0), c) for piece, c in pieces)) for shape in shapes}
    if not expression.is_Mul:
        return {expression: sympy.S.One}
    result: _Shapes = {sympy.S.One: sympy.S.One}
    for factor in expression.args:
        parts = _shapes(factor, moving)
        if len(result) * len(parts) > _MOST_TERMS:
            parts = {factor: sympy.S.One}
        result = _collected([(a * b, p * q) for a, p in result.items() for b, q in parts.items()])
    return result


def _collected(pairs: list[tuple[sympy.Expr, sympy.Expr]]) -> _Shapes:
    result: _Shapes = {}
    for shape, coefficient in pairs:
        result[shape] = result.get(shape, sympy.S.Zero) + coefficient
    return result
