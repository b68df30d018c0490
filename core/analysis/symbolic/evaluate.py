"""Formulas at given values: the check that each one passes before it is shown."""

import math
from collections.abc import Mapping
from fractions import Fraction

import sympy

from core.model.model import symbol

Numbers = Mapping[sympy.Symbol, Fraction | float]

_TOLERANCE = 1e-7


def numbers_of(values: Mapping[str, Fraction] | Mapping[str, float]) -> dict[sympy.Symbol, Fraction | float]:
    return {symbol(name): value for name, value in values.items()}


def value_of(expression: sympy.Expr, numbers: Numbers) -> float:
    """NaN where the formula is undefined or not real."""
    try:
        return float(_value(expression, numbers))
    except (ArithmeticError, KeyError, TypeError, ValueError):
        return math.nan


def _value(part: sympy.Expr, numbers: Numbers) -> Fraction | float:
    if part.is_Symbol:
        return numbers[part]
    if part.is_Rational:
        return Fraction(part.p, part.q)
    if part.is_Add:
        return sum(_value(term, numbers) for term in part.args)
    if part.is_Mul:
        return math.prod(_value(factor, numbers) for factor in part.args)
    if part.is_Pow:
        base = _value(part.base, numbers)
        return base ** int(part.exp) if part.exp.is_Integer else math.pow(base, _value(part.exp, numbers))
    if isinstance(part, sympy.Max):
        return max(_value(option, numbers) for option in part.args)
    if isinstance(part, sympy.exp):
        return math.exp(_value(part.args[0], numbers))
    return float(part.xreplace(rationals(numbers)))


def rationals(numbers: Numbers) -> dict[sympy.Symbol, sympy.Rational]:
    return {name: sympy.Rational(*value.as_integer_ratio()) for name, value in numbers.items() if math.isfinite(value)}


def agree(first: float, second: float, scale: float = 0.0) -> bool:
    """`scale` is the size of the numbers that the two came from, against which round-off is measured."""
    return math.isclose(first, second, rel_tol=_TOLERANCE, abs_tol=1e-12 * scale)


def vanishes(total: sympy.Expr, numbers: Numbers) -> bool:
    """Whether the terms of a sum cancel, up to round-off."""
    terms = [value_of(term, numbers) for term in sympy.Add.make_args(total)]
    return abs(sum(terms)) <= _TOLERANCE * sum(map(abs, terms))


def active_branch(expression: sympy.Expr, numbers: Numbers) -> sympy.Expr:
    """Replace each if, min, max and abs by the branch that holds at these numbers."""

    def chosen(part: sympy.Expr) -> sympy.Expr:
        if isinstance(part, sympy.Piecewise):
            known = rationals(numbers)
            return next((value for value, condition in part.args if condition.xreplace(known) is sympy.true), part)
        options = (part.args[0], -part.args[0]) if isinstance(part, sympy.Abs) else part.args
        return (min if isinstance(part, sympy.Min) else max)(options, key=lambda option: value_of(option, numbers))

    kinds = (sympy.Piecewise, sympy.Min, sympy.Max, sympy.Abs)
    return expression.replace(lambda part: isinstance(part, kinds), chosen) if expression.has(*kinds) else expression
