"""Numbers whose sign can be trusted: fractions (fmpq), real algebraic numbers, and balls (arb)."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from typing import Any

from flint import arb, arb_poly, ctx, fmpq, fmpq_mat, fmpq_poly

Scalar = Any
"""fmpq, Algebraic or arb; the arithmetic operators work on all three."""

BITS = 256
ZERO, ONE = fmpq(0), fmpq(1)

_precision_lock = threading.RLock()


class Undecided(Exception):
    """A ball holds both signs."""


@contextmanager
def precision(bits: int = BITS) -> Iterator[None]:
    """flint's working precision is shared by all threads, so they take turns."""
    with _precision_lock:
        before, ctx.prec = ctx.prec, bits
        try:
            yield
        finally:
            ctx.prec = before


def rational(value: Fraction | int | float) -> fmpq:
    return fmpq(*value.as_integer_ratio())


def fraction(value: fmpq) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def midpoint(value: Scalar) -> fmpq:
    if isinstance(value, fmpq):
        return value
    mantissa, exponent = ball(value).mid().man_exp()
    return mantissa * fmpq(2) ** int(exponent)


class Field:
    """The fractions extended by a root of an irreducible polynomial: its `index`-th real one, from the left."""

    def __init__(self, minimal: fmpq_poly, index: int = 0) -> None:
        self.minimal = minimal
        self.index = index
        self._bits = 0
        self._root = arb()

    def root(self, bits: int) -> arb:
        if bits > self._bits:
            self._root, self._bits = real_roots(self.minimal, bits)[self.index], bits
        return self._root

    def element(self, polynomial: fmpq_poly) -> Scalar:
        polynomial %= self.minimal
        return Algebraic(self, polynomial) if polynomial.degree() > 0 else polynomial[0]


def real_roots(polynomial: fmpq_poly, bits: int = BITS) -> list[arb]:
    """Disjoint balls, one around each real root, from the left."""
    with precision(bits):
        roots = [root.real for root, _ in polynomial.complex_roots() if root.imag.is_zero()]
    return sorted(roots, key=midpoint)


class Algebraic:
    """An irrational element of a Field. A result that is rational comes back as fmpq."""

    __slots__ = ("_ball", "field", "polynomial")

    def __init__(self, field: Field, polynomial: fmpq_poly) -> None:
        self.field = field
        self.polynomial = polynomial
        self._ball: arb | None = None

    def __add__(self, other: Scalar) -> Scalar:
        if not isinstance(other, Algebraic | fmpq | int):
            return NotImplemented
        return self.field.element(self.polynomial + polynomial_of(other))

    def __mul__(self, other: Scalar) -> Scalar:
        if not isinstance(other, Algebraic | fmpq | int):
            return NotImplemented
        return self.field.element(self.polynomial * polynomial_of(other))

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Algebraic":
        return Algebraic(self.field, -self.polynomial)

    def __sub__(self, other: Scalar) -> Scalar:
        return self + -other

    def __rsub__(self, other: Scalar) -> Scalar:
        return -self + other

    def __truediv__(self, other: Scalar) -> Scalar:
        return other.__rtruediv__(self) if isinstance(other, Algebraic) else self * (ONE / other)

    def __rtruediv__(self, other: Scalar) -> Scalar:
        """By a linear system, since the quotient is often far smaller than the inverse."""
        if not isinstance(other, Algebraic | fmpq | int):
            return NotImplemented
        minimal = self.field.minimal
        powers = range(minimal.degree())
        multiples = [self.polynomial.left_shift(power) % minimal for power in powers]
        matrix = fmpq_mat([[multiple[power] for multiple in multiples] for power in powers])
        wanted = polynomial_of(other)
        return self.field.element(fmpq_poly(matrix.solve(fmpq_mat([[wanted[power]] for power in powers])).entries()))

    def __pow__(self, exponent: int) -> Scalar:
        if exponent < 0:
            return (ONE / self) ** -exponent
        if exponent < 2:
            return self if exponent else ONE
        half = self ** (exponent // 2)
        return half * half * self if exponent % 2 else half * half

    def ball(self) -> arb:
        """Good to BITS bits. The number is not zero, so the loop ends."""
        bits = 2 * BITS
        while self._ball is None:
            root = self.field.root(bits)
            with precision(bits):
                value = arb_poly(self.polynomial)(root)
            if value.rel_accuracy_bits() >= BITS:
                self._ball = value
            bits *= 2
        return self._ball


def polynomial_of(value: Scalar) -> fmpq_poly:
    return value.polynomial if isinstance(value, Algebraic) else fmpq_poly([value])


def ball(value: Scalar) -> arb:
    if isinstance(value, arb):
        return value
    if isinstance(value, Algebraic):
        return value.ball()
    with precision():
        return arb(value)


def is_zero(value: Scalar) -> bool:
    """True only if it certainly is."""
    return value.is_zero() if isinstance(value, arb) else isinstance(value, fmpq | int) and value == 0


def sign(value: Scalar) -> int:
    if is_zero(value):
        return 0
    if isinstance(value, Algebraic):
        value = value.ball()
    if value > 0:
        return 1
    if value < 0:
        return -1
    raise Undecided


def to_float(value: Scalar) -> float:
    if isinstance(value, fmpq):
        try:
            return int(value.p) / int(value.q)
        except OverflowError:
            return math.inf if value > 0 else -math.inf
    enclosure = ball(value)
    return 0.0 if enclosure.contains(0) else float(enclosure)
