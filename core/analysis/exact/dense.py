"""Polynomials in one variable over any exact scalars, as lists with the highest power first."""

from itertools import pairwise, zip_longest

from flint import fmpq, fmpq_poly

from core.analysis.exact.scalars import ONE, ZERO, Scalar, is_zero, sign

Dense = list[Scalar]


def trimmed(p: Dense) -> Dense:
    return next((p[index:] for index, value in enumerate(p) if not is_zero(value)), [])


def add(p: Dense, q: Dense) -> Dense:
    return trimmed([a + b for a, b in zip_longest(p[::-1], q[::-1], fillvalue=ZERO)][::-1])


def _are_rational(p: Dense, q: Dense) -> bool:
    """FLINT's own polynomials are then far quicker."""
    return all(isinstance(value, fmpq) for value in (*p, *q))


def multiply(p: Dense, q: Dense) -> Dense:
    if _are_rational(p, q):
        return (fmpq_poly(p[::-1]) * fmpq_poly(q[::-1])).coeffs()[::-1]
    product = [ZERO] * (len(p) + len(q) - 1)
    for i, a in enumerate(p):
        if not is_zero(a):
            for j, b in enumerate(q):
                product[i + j] += a * b
    return trimmed(product)


def divide(p: Dense, q: Dense) -> tuple[Dense, Dense]:
    if _are_rational(p, q):
        whole, remainder = divmod(fmpq_poly(p[::-1]), fmpq_poly(q[::-1]))
        return whole.coeffs()[::-1], remainder.coeffs()[::-1]
    rest, quotient, inverse = list(p), [], ONE / q[0]
    while len(rest) >= len(q):
        factor = rest.pop(0) * inverse
        quotient.append(factor)
        for index, value in enumerate(q[1:]):
            rest[index] -= factor * value
    return quotient, trimmed(rest)


def monic(p: Dense) -> Dense:
    inverse = ONE / p[0]
    return [value * inverse for value in p]


def derivative(p: Dense) -> Dense:
    return [value * (len(p) - 1 - index) for index, value in enumerate(p[:-1])]


def gcd(p: Dense, q: Dense) -> Dense:
    if _are_rational(p, q):
        return fmpq_poly(p[::-1]).gcd(fmpq_poly(q[::-1])).coeffs()[::-1]
    while q:
        p, q = q, divide(p, q)[1]
        q = q and monic(q)
    return monic(p)


def cauchy_index(top: Dense, bottom: Dense) -> int:
    """Jumps of top/bottom from -∞ to +∞ less those from +∞ to -∞, by Sturm's theorem."""
    chain = [bottom]
    while top:
        chain.append(top)
        top = [-value for value in divide(chain[-2], top)[1]]
    at_plus = [sign(p[0]) for p in chain]
    at_minus = [end if len(p) % 2 else -end for end, p in zip(at_plus, chain, strict=True)]
    return sign_changes(at_minus) - sign_changes(at_plus)


def count_real_roots(p: Dense) -> int:
    """With multiplicity."""
    count = 0
    while len(p) > 1:
        count += cauchy_index(derivative(p), p)
        p = gcd(p, derivative(p))
    return count


def sign_changes(signs: list[int]) -> int:
    return sum(a != b for a, b in pairwise(signs))
