"""Quotients of polynomials in many symbols. FLINT cancels and factors them far faster than SymPy does."""

from collections.abc import Iterable, Iterator, Mapping
from math import prod
from typing import Any

import flint
import sympy
from sympy.core.exprtools import decompose_power

Poly = Any
"""A `flint.fmpq_mpoly`."""

_MOST_TERMS = 20_000


class TooLong(Exception):
    """A formula grew past anything that could be printed or finished."""


class Ratio:
    """A quotient in lowest terms."""

    __slots__ = ("bottom", "top")

    def __init__(self, top: Poly, bottom: Poly | None = None) -> None:
        if bottom is None:
            bottom = top.context().constant(1)
        elif bottom.is_zero():
            raise ZeroDivisionError
        elif len(top) + len(bottom) > _MOST_TERMS:
            raise TooLong
        else:
            common = top.gcd(bottom)
            common *= bottom.leading_coefficient() / common.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top: Poly = top
        self.bottom: Poly = bottom

    def __bool__(self) -> bool:
        return not self.top.is_zero()

    def __neg__(self) -> "Ratio":
        return Ratio(-self.top, self.bottom)

    def __add__(self, other: "Ratio") -> "Ratio":
        if self.bottom == other.bottom:
            return Ratio(self.top + other.top, self.bottom)
        return Ratio(_times(self.top, other.bottom) + _times(other.top, self.bottom), _times(self.bottom, other.bottom))

    def __sub__(self, other: "Ratio") -> "Ratio":
        return self + -other

    def __mul__(self, other: "Ratio") -> "Ratio":
        first, second = Ratio(self.top, other.bottom), Ratio(other.top, self.bottom)  # cancel before multiplying
        return Ratio(_times(first.top, second.top), _times(first.bottom, second.bottom))

    def __truediv__(self, other: "Ratio") -> "Ratio":
        return self * Ratio(other.bottom, other.top)

    def __pow__(self, power: int) -> "Ratio":
        top, bottom = (self.top, self.bottom) if power >= 0 else (self.bottom, self.top)
        return Ratio(top ** abs(power), bottom ** abs(power))

    @property
    def variables(self) -> set[int]:
        return variables(self.top) | variables(self.bottom)

    def substituted(self, index: int, value: "Ratio") -> "Ratio":
        if index not in self.variables:
            return self
        return _substituted(self.top, index, value) / _substituted(self.bottom, index, value)


def _times(left: Poly, right: Poly) -> Poly:
    if len(left) * len(right) > 200 * _MOST_TERMS:
        raise TooLong
    return left * right


def _substituted(poly: Poly, index: int, value: Ratio) -> Ratio:
    *lower, top = coefficients(poly, index)
    bottom = poly.context().constant(1)
    for coefficient in reversed(lower):
        bottom = _times(bottom, value.bottom)
        top = _times(top, value.top) + _times(coefficient, bottom)
    return Ratio(top, bottom)


def variables(poly: Poly) -> set[int]:
    return {index for index, degree in enumerate(poly.degrees()) if degree > 0}


def coefficients(poly: Poly, index: int) -> list[Poly]:
    """Of the powers of one variable, from the constant up."""
    found = [poly.subs({index: 0})]
    for _ in range(poly.degrees()[index]):
        poly = (poly - found[-1]) / poly.context().gen(index)
        found.append(poly.subs({index: 0}))
    return found


def root_of_linear(poly: Poly, index: int) -> Ratio:
    constant, slope = coefficients(poly, index)
    return Ratio(-constant, slope)


def common_sign(poly: Poly) -> int | None:
    """The sign that all coefficients share."""
    signs = {1 if coefficient > 0 else -1 for coefficient in poly.coeffs()}
    return signs.pop() if len(signs) == 1 else None if signs else 0


class Field:
    """The quotients in the symbols of some expressions. A part such as exp(-μτ) counts as one more symbol."""

    def __init__(self, expressions: Iterable[sympy.Expr]) -> None:
        atoms = {atom for expression in expressions for atom in _atoms(sympy.S(expression))}
        self.atoms: list[sympy.Expr] = sorted(atoms, key=sympy.default_sort_key)
        self.index = {atom: index for index, atom in enumerate(self.atoms)}
        self.context = flint.fmpq_mpoly_ctx.get(("x", max(len(self.atoms), 1)), "lex")
        self._known = {atom: Ratio(self.context.gen(index)) for atom, index in self.index.items()}
        self._monomials: dict[tuple[int, ...], sympy.Expr] = {}
        self.zero, self.one = self.of(sympy.S.Zero), self.of(sympy.S.One)

    def of(self, expression: sympy.Expr) -> Ratio:
        if expression not in self._known:
            self._known[expression] = self._converted(expression)
        return self._known[expression]

    def _converted(self, expression: sympy.Expr) -> Ratio:
        if expression.is_Rational:
            return Ratio(self.context.constant(flint.fmpq(expression.p, expression.q)))
        if expression.is_Add:
            return sum(map(self.of, expression.args), self.zero)
        if expression.is_Mul:
            return prod(map(self.of, expression.args), start=self.one)
        base, power = decompose_power(expression)
        return self.of(base) ** power

    def matrix(self, matrix: sympy.MatrixBase) -> list[list[Ratio]]:
        return [[self.of(entry) for entry in row] for row in matrix.tolist()]

    def expanded(self, poly: Poly) -> sympy.Expr:
        return sympy.Add(*(number(size) * self.monomial(powers) for powers, size in poly.terms()))

    def monomial(self, powers: tuple[int, ...]) -> sympy.Expr:
        if powers not in self._monomials:
            self._monomials[powers] = sympy.Mul(
                *(self.atoms[i] ** int(power) for i, power in enumerate(powers) if power)
            )
        return self._monomials[powers]

    def expression(self, ratio: Ratio) -> sympy.Expr:
        """Factored."""
        size, factors = factored(ratio)
        return sympy.Mul(size, *(self.expanded(factor) ** power for factor, power in factors))


def number(value: flint.fmpq) -> sympy.Rational:
    return sympy.Rational(int(value.p), int(value.q))


def factored(ratio: Ratio) -> tuple[sympy.Rational, list[tuple[Poly, int]]]:
    """A number, and irreducible factors with their powers, which are negative below the line."""
    (top, above), (bottom, below) = ratio.top.factor(), ratio.bottom.factor()
    powers = [(factor, int(power)) for factor, power in above] + [(factor, -int(power)) for factor, power in below]
    return number(top / bottom), powers


def cancelled(expression: sympy.Expr) -> sympy.Expr:
    field = Field([expression])
    return field.expression(field.of(expression))


def is_zero(expression: sympy.Expr) -> bool:
    return not Field([expression]).of(expression)


def substituted_all(ratio: Ratio, replacements: Mapping[int, Ratio]) -> Ratio:
    """One after the other, in the mapping's order."""
    for index, value in replacements.items():
        ratio = ratio.substituted(index, value)
    return ratio


def _atoms(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    if expression.is_Add or expression.is_Mul:
        for part in expression.args:
            yield from _atoms(part)
    elif expression in (sympy.nan, sympy.zoo):
        raise ZeroDivisionError
    elif not expression.is_Rational:
        base, _ = decompose_power(expression)
        yield from [base] if base == expression else _atoms(base)
