"""Rational functions of a small ε > 0, for a Routh table with a zero pivot."""

from typing import Any

from core.analysis.exact import dense
from core.analysis.exact.scalars import ONE, ZERO, Scalar, is_zero


class Infinitesimal:
    """Holds ε for certain: a result that does not comes back as a plain scalar."""

    def __init__(self, top: dense.Dense, bottom: dense.Dense) -> None:
        self.top, self.bottom = top, bottom

    def __add__(self, other: Any) -> Any:
        top, bottom = _parts(other)
        total = dense.add(dense.multiply(self.top, bottom), dense.multiply(top, self.bottom))
        return _lowest_terms(total, dense.multiply(self.bottom, bottom))

    def __mul__(self, other: Any) -> Any:
        top, bottom = _parts(other)
        return _lowest_terms(dense.multiply(self.top, top), dense.multiply(self.bottom, bottom))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> Any:
        return self * -ONE

    def __sub__(self, other: Any) -> Any:
        return self + -other

    def __rsub__(self, other: Any) -> Any:
        return -self + other

    def __truediv__(self, other: Any) -> Any:
        return self * (ONE / other)

    def __rtruediv__(self, other: Any) -> Any:
        return Infinitesimal(self.bottom, self.top) * other


EPSILON = Infinitesimal([ONE, ZERO], [ONE])


def leading_term(value: Any) -> tuple[Scalar, int]:
    """The scale and the order with which the value behaves as scale · ε^order."""
    if not isinstance(value, Infinitesimal):
        return value, 0
    top, bottom = dense.trimmed(value.top[::-1]), dense.trimmed(value.bottom[::-1])
    return top[0] / bottom[0], (len(value.top) - len(top)) - (len(value.bottom) - len(bottom))


def _parts(value: Any) -> tuple[dense.Dense, dense.Dense]:
    if isinstance(value, Infinitesimal):
        return value.top, value.bottom
    return [] if is_zero(value) else [ONE * value], [ONE]


def _lowest_terms(top: dense.Dense, bottom: dense.Dense) -> Any:
    if not top:
        return ZERO
    common = [value * bottom[0] for value in dense.gcd(top, bottom)]
    top, bottom = dense.divide(top, common)[0], dense.divide(bottom, common)[0]
    return top[0] if len(top) == len(bottom) == 1 else Infinitesimal(top, bottom)
