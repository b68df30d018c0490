"""The value and the derivatives of an expression, in whatever scalars its symbols are given."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import sympy
from flint import arb, fmpq

from core.analysis.exact.matrices import Matrix
from core.analysis.exact.quotient import Quotient
from core.analysis.exact.scalars import (
    ONE,
    ZERO,
    Algebraic,
    Scalar,
    Undecided,
    ball,
    is_zero,
    midpoint,
    precision,
    sign,
)

ROUNDED_DIGITS = 50

_ROUNDED_BITS = 170
_LARGEST_BITS = 20_000
_Slopes = dict[int, Scalar]

_x = sympy.Dummy("x")
_SLOPE_OF = {
    function: sympy.diff(function(_x), _x)
    for function in (sympy.exp, sympy.log, sympy.sin, sympy.cos, sympy.tan, sympy.sinh, sympy.cosh, sympy.tanh)
}
_SIGNS_THAT_SATISFY = {"<": (-1,), "<=": (-1, 0), ">": (1,), ">=": (0, 1), "==": (0,), "!=": (-1, 1)}


class Undefined(Exception):
    """The expression, or its derivative, does not exist at this point."""


class NotRational(Exception):
    """The expression is no rational function of the states."""


class Evaluation:
    """One point. Raises Undefined, NotRational or Undecided.

    A constant with no exact form, such as exp(-1/2), is rounded to ROUNDED_DIGITS digits and noted in `rounded`.
    """

    def __init__(self, known: Mapping[sympy.Expr, Scalar]) -> None:
        self._values = dict(known)
        self._slopes: dict[sympy.Expr, _Slopes] = {}
        self._moving: set[sympy.Expr] = set()
        self._algebraic = any(isinstance(value, Algebraic) for value in known.values())
        self.rounded = False

    def value(self, expression: sympy.Expr) -> Scalar:
        result = self._values.get(expression)
        if result is None:
            try:
                result = self._computed(expression)
            except ZeroDivisionError:
                raise Undefined from None
            if isinstance(result, Quotient):
                result = result.simplified()
            elif isinstance(result, arb) and not result.is_finite():
                raise Undefined
            self._values[expression] = result
        return result

    def jacobian(self, expressions: Iterable[sympy.Expr], variables: Sequence[sympy.Symbol]) -> Matrix:
        self._slopes = {variable: {index: ONE} for index, variable in enumerate(variables)}
        self._moving = set(variables)
        rows = [self._slope(expression) for expression in expressions]
        return [[row.get(index, ZERO) for index in range(len(variables))] for row in rows]

    def _computed(self, expression: sympy.Expr) -> Scalar:
        if expression.is_Rational:
            return fmpq(expression.p, expression.q)
        if expression.is_Add or expression.is_Mul:
            result, *rest = self._alike(map(self.value, expression.args))
            for operand in rest:
                result = operand + result if expression.is_Add else operand * result
            return result
        if expression.is_Pow:
            return self._power(self.value(expression.base), self.value(expression.exp))
        if expression.func in _SLOPE_OF:
            argument = self.value(expression.args[0])
            return self._inexact(getattr(_ball_of(argument), expression.func.__name__), argument)
        if expression.func in (sympy.floor, sympy.ceiling):
            return self._whole(expression)
        if expression.is_NumberSymbol:
            return self._inexact(arb.pi if expression is sympy.pi else arb.const_e, ONE)
        return self.value(self._branch(expression))

    def _alike(self, operands: Iterable[Scalar]) -> list[Scalar]:
        """Algebraic numbers become balls in the company of one."""
        listed = list(operands)
        if self._algebraic and any(isinstance(operand, arb) for operand in listed):
            return [ball(operand) for operand in listed]
        return listed

    def _power(self, base: Scalar, exponent: Scalar) -> Scalar:
        if isinstance(exponent, fmpq) and exponent.q == 1:
            small = not isinstance(base, fmpq) or base.height_bits() * abs(exponent) < _LARGEST_BITS
            if small or base in (0, 1, -1):
                return base ** int(exponent.p)
        elif is_zero(base) and _sign_of(exponent) > 0:
            return ZERO
        elif _sign_of(base) <= 0:
            raise Undefined
        elif isinstance(base, fmpq) and isinstance(exponent, fmpq) and exponent.q < 100:
            root = fmpq(base.p.root(int(exponent.q)), base.q.root(int(exponent.q)))
            if root ** int(exponent.q) == base:
                return self._power(root, fmpq(exponent.p))
        return self._inexact(lambda: _ball_of(base) ** _ball_of(exponent), base, exponent)

    def _inexact(self, compute: Any, *arguments: Scalar) -> Scalar:
        with precision():
            result = compute()
            if not result.is_finite():
                raise Undefined
            if not all(isinstance(argument, fmpq) for argument in arguments):
                return result
            if not result.is_exact():
                self.rounded = True
            if result.contains(0) or abs(result) < arb(2) ** -_LARGEST_BITS:
                return ZERO
            if abs(result) > arb(2) ** _LARGEST_BITS:
                raise Undefined
        with precision(_ROUNDED_BITS):
            return midpoint(+result)

    def _whole(self, expression: sympy.Expr) -> fmpq:
        argument = self.value(expression.args[0])
        number = argument if isinstance(argument, fmpq) else _ball_of(argument)
        whole = number.floor() if expression.func is sympy.floor else number.ceil()
        if isinstance(whole, arb) and (whole := whole.unique_fmpz()) is None:
            raise Undecided
        return fmpq(whole)

    def _branch(self, expression: sympy.Expr, smooth: bool = False) -> sympy.Expr:
        """The piece of an if, abs, min or max that holds here. With `smooth`, a corner is Undefined."""
        if isinstance(expression, sympy.Piecewise):
            for piece, condition in expression.args:
                if self._holds(condition, smooth):
                    return piece
        elif isinstance(expression, sympy.Abs):
            inside = expression.args[0]
            return inside if self._compare(inside, sympy.S.Zero, smooth) >= 0 else -inside
        elif isinstance(expression, sympy.Min | sympy.Max):
            wanted = 1 if isinstance(expression, sympy.Max) else -1
            best, *others = expression.args
            for other in others:
                best = other if self._compare(other, best, smooth) == wanted else best
            return best
        raise Undefined

    def _holds(self, condition: Any, smooth: bool) -> bool:
        if condition.is_Relational:
            return self._compare(condition.lhs, condition.rhs, smooth) in _SIGNS_THAT_SATISFY[condition.rel_op]
        return bool(condition.func(*(self._holds(part, smooth) for part in condition.args)))

    def _compare(self, left: sympy.Expr, right: sympy.Expr, smooth: bool) -> int:
        first, second = self._alike((self.value(left), self.value(right)))
        side = _sign_of(second * -1 + first)
        if smooth and side == 0 and (left.free_symbols | right.free_symbols) & self._moving:
            raise Undefined
        return side

    def _slope(self, expression: sympy.Expr) -> _Slopes:
        slopes = self._slopes.get(expression)
        if slopes is None:
            if not expression.args:
                return {}
            slopes = {}
            for part, factor in self._chain_rule(expression):
                for index, inner in self._slope(part).items():
                    outer, so_far = factor, slopes.get(index, ZERO)
                    if self._algebraic:
                        outer, inner, so_far = self._alike((outer, inner, so_far))
                    slopes[index] = outer * inner + so_far
            self._slopes[expression] = slopes
        return slopes

    def _chain_rule(self, expression: sympy.Expr) -> list[tuple[sympy.Expr, Scalar]]:
        """Each part that moves, with the derivative of the whole by it."""
        self.value(expression)
        if isinstance(expression, sympy.Piecewise | sympy.Abs | sympy.Min | sympy.Max):
            piece = self._branch(expression, smooth=True)
            return [(piece, ONE)] if self._slope(piece) else []
        moving = [index for index, part in enumerate(expression.args) if self._slope(part)]
        return [(expression.args[index], self._partial(expression, index)) for index in moving]

    def _partial(self, expression: sympy.Expr, index: int) -> Scalar:
        if expression.is_Add:
            return ONE
        arguments = self._alike(map(self.value, expression.args))
        if expression.is_Mul:
            result = ONE
            for other in arguments[:index] + arguments[index + 1 :]:
                result = other * result
            return result
        if expression.is_Pow and index == 0:
            base, exponent = self.value(expression.base), self.value(expression.exp)
            if is_zero(exponent):
                return ZERO
            lowered, exponent = self._alike((self._power(base, exponent - 1), exponent))
            return lowered * exponent
        if expression.is_Pow:
            return self.value(expression * sympy.log(expression.base))
        if expression.func in _SLOPE_OF:
            inner = Evaluation({_x: arguments[0]})
            result = inner.value(_SLOPE_OF[expression.func])
            self.rounded |= inner.rounded
            return result
        if self._compare(expression, expression.args[0], smooth=False) == 0:  # floor or ceiling, at a step
            raise Undefined
        return ZERO


def _ball_of(value: Scalar) -> arb:
    if isinstance(value, Quotient):
        raise NotRational
    return ball(value)


def _sign_of(value: Scalar) -> int:
    if isinstance(value, Quotient) and isinstance(value := value.simplified(), Quotient):
        raise NotRational
    return sign(value)
