"""Rational functions of the states, which remember what they have divided by."""

from typing import Any

from flint import fmpq, fmpq_mpoly

_HIGHEST_DEGREE = 200
_MOST_PRODUCT_TERMS = 200_000


class TooLarge(Exception):
    """The exact method would take too long."""


class Quotient:
    __slots__ = ("bottom", "divisors", "top")

    def __init__(self, top: fmpq_mpoly, bottom: fmpq_mpoly, divisors: list[fmpq_mpoly]) -> None:
        if not bottom.is_one():
            common = top.gcd(bottom)
            common *= bottom.leading_coefficient() / common.leading_coefficient()
            top, bottom = top / common, bottom / common
        self.top, self.bottom = top, bottom
        self.divisors = divisors
        """Shared by one calculation. Where one of them is zero the result is undefined, even if it cancelled."""

    def __add__(self, other: Any) -> "Quotient":
        if not isinstance(other, Quotient):
            return self._with(self.top + self.bottom * other, self.bottom)
        if self.bottom == other.bottom:
            return self._with(self.top + other.top, self.bottom)
        top = bounded_product(self.top, other.bottom) + bounded_product(other.top, self.bottom)
        return self._with(top, bounded_product(self.bottom, other.bottom))

    def __mul__(self, other: Any) -> "Quotient":
        if not isinstance(other, Quotient):
            return self._with(self.top * other, self.bottom)
        return self._with(bounded_product(self.top, other.top), bounded_product(self.bottom, other.bottom))

    __radd__, __rmul__ = __add__, __mul__

    def __pow__(self, exponent: int) -> "Quotient":
        if exponent < 0:
            if self.top.is_zero():
                raise ZeroDivisionError
            if self.top not in self.divisors:
                self.divisors.append(self.top)
            return self._with(self.bottom, self.top) ** -exponent
        result = self if exponent else self * 0 + 1
        for _ in range(min(exponent, _HIGHEST_DEGREE + 2) - 1):
            result *= self
        return result

    def simplified(self) -> "Quotient | fmpq":
        """A plain fraction, if no state is left in it."""
        if self.top.is_constant() and self.bottom.is_one():
            return self.top.leading_coefficient()
        return self

    def _with(self, top: fmpq_mpoly, bottom: fmpq_mpoly) -> "Quotient":
        return Quotient(top, bottom, self.divisors)


def bounded_product(p: fmpq_mpoly, q: fmpq_mpoly) -> fmpq_mpoly:
    """flint holds the interpreter while it works, so no single operation may be huge."""
    if len(p) * len(q) > _MOST_PRODUCT_TERMS or p.total_degree() + q.total_degree() > _HIGHEST_DEGREE:
        raise TooLarge
    return p * q
