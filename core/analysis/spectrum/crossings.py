"""The step λ = iω for one delay: the polynomial in ω², its crossings, and the switches of stability they cause."""

import cmath
import heapq
import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

from flint import acb, acb_poly, arb, arb_poly, fmpq_poly

from core.analysis.exact.scalars import Undecided, midpoint, precision, real_roots, to_float
from core.analysis.results import CriticalDelay
from core.analysis.spectrum.quasi import Quasi, may_be_zero

MOST_SWITCHES = 40

_HIGHEST_POWER = 6
_DEEPEST_SPLIT = 80


@dataclass(frozen=True)
class Crossing:
    """The roots ±i·`frequency` lie on the axis at the delays `first` + n·`period`, and always pass the same way."""

    frequency: float
    first: float
    period: float
    rightward: bool


@dataclass(frozen=True, eq=False)
class AxisTest:
    """One factor, as Σ `terms[j]`(λ) · z^j with z = exp(-λ · `unit` · τ). Coefficients go from the constant up."""

    states: tuple[int, ...]
    unit: Fraction
    terms: tuple[tuple[float, ...], ...]
    polynomial: tuple[float, ...]
    """Monic, in ω². Every frequency of a root on the axis solves it."""
    squares: tuple[float, ...]
    """All its positive roots."""
    crossings: tuple[Crossing, ...]


def axis_test(quasi: Quasi, multiples: Sequence[Fraction]) -> AxisTest:
    """The k-th delay is `multiples[k]` · τ. Raises Undecided at a repeated or grazing root, or a high power."""
    with precision():
        unit, terms = _in_one_exponential(quasi, multiples)
        coefficients = _in_square_frequency(_resultant(terms))
        squares = _positive_roots(coefficients)
        crossings = [crossing for square in squares for crossing in _crossings(terms, square.sqrt(), unit)]
    shown = tuple(tuple(map(to_float, term.coeffs())) for term in terms)
    polynomial = tuple(map(to_float, coefficients))
    return AxisTest(quasi.states, unit, shown, polynomial, tuple(map(to_float, squares)), tuple(crossings))


def _in_one_exponential(quasi: Quasi, multiples: Sequence[Fraction]) -> tuple[Fraction, list[arb_poly]]:
    lags = [
        sum((n * multiple for n, multiple in zip(powers, multiples, strict=True)), Fraction()) for powers in quasi.terms
    ]
    unit = Fraction(math.gcd(*(lag.numerator for lag in lags)), math.lcm(*(lag.denominator for lag in lags)))
    if max(lags) / unit > _HIGHEST_POWER:
        raise Undecided
    terms = [arb_poly([]) for _ in range(int(max(lags) / unit) + 1)]
    for lag, coefficients in zip(lags, quasi.terms.values(), strict=True):
        terms[int(lag / unit)] += arb_poly(_without_trailing_zeros(coefficients[quasi.shared_zeros :]))
    return unit, terms


def _without_trailing_zeros(coefficients: Sequence[arb]) -> list[arb]:
    return list(itertools.dropwhile(may_be_zero, reversed(coefficients)))[::-1]


def _resultant(terms: list[arb_poly]) -> arb_poly:
    """On the axis 1/z is the conjugate of z, so the equation and its conjugate share a root z: Bézout's determinant."""
    size = len(terms) - 1
    mirrored = [term(arb_poly([0, -1])) for term in reversed(terms)]

    def entry(i: int, j: int) -> arb_poly:
        pairs = ((j + m + 1, i - m) for m in range(min(i, size - 1 - j) + 1))
        return sum((terms[a] * mirrored[b] - terms[b] * mirrored[a] for a, b in pairs), arb_poly([]))

    return _determinant([[entry(i, j) for j in range(size)] for i in range(size)])


def _determinant(rows: list[list[arb_poly]]) -> arb_poly:
    if len(rows) == 1:
        return rows[0][0]
    minors = ([row[:column] + row[column + 1 :] for row in rows[1:]] for column in range(len(rows)))
    return sum((rows[0][j] * _determinant(minor) * (-1) ** j for j, minor in enumerate(minors)), arb_poly([]))


def _in_square_frequency(even: arb_poly) -> list[arb]:
    coefficients = _without_trailing_zeros([value * (-1) ** power for power, value in enumerate(even.coeffs()[::2])])
    if not coefficients:
        raise Undecided
    return [value / coefficients[-1] for value in coefficients]


def _positive_roots(coefficients: list[arb]) -> list[arb]:
    """Their number is proved for every polynomial within the balls; the midpoints give their values."""
    trimmed = list(itertools.dropwhile(may_be_zero, coefficients))
    count = _count_positive(trimmed, _DEEPEST_SPLIT)
    roots = [root for root in real_roots(fmpq_poly(list(map(midpoint, trimmed)))) if root > 0] if count else []
    if len(roots) != count:
        raise Undecided
    return roots


def _count_positive(coefficients: list[arb], depth: int) -> int:
    """Descartes' rule of signs, on ever smaller parts of the positive axis."""
    if not depth or may_be_zero(coefficients[0]) or may_be_zero(coefficients[-1]):
        raise Undecided
    if not any(map(may_be_zero, coefficients)):
        changes = sum((left > 0) != (right > 0) for left, right in itertools.pairwise(coefficients))
        if changes < 2:
            return changes
    # Near the roots' geometric mean, but not on it, where a root might lie.
    cut = (abs(coefficients[0] / coefficients[-1]).root(len(coefficients) - 1) * 1.0371).mid()
    scaled = arb_poly(coefficients)(arb_poly([0, cut])).coeffs()
    return sum(_count_positive(arb_poly(side)(arb_poly([1, 1])).coeffs(), depth - 1) for side in (scaled, scaled[::-1]))


def _crossings(terms: list[arb_poly], frequency: arb, unit: Fraction) -> Iterator[Crossing]:
    root = acb(0, frequency)
    in_z = acb_poly([acb_poly(term)(root) for term in terms])
    by_root = acb_poly([acb_poly(term).derivative()(root) for term in terms])
    try:
        zs = acb_poly([value.mid() for value in in_z.coeffs()]).roots(tol=1e-30, maxprec=1024)
    except ValueError:
        raise Undecided from None
    on_circle = [z for z in zs if abs(abs(z) - 1) < 1e-9]
    if not on_circle:  # a simple root of the resultant always has one, unless every term vanishes there
        raise Undecided
    for z in on_circle:
        # The real part of dτ/dλ, whose sign is that of d(Re λ)/dτ whichever the turn.
        speed = (by_root(z) / (root * z * in_z.derivative()(z))).real
        if may_be_zero(speed):
            raise Undecided
        angle = 0.0 if abs(z - 1) < 1e-25 else -cmath.phase(complex(z)) % math.tau
        rate = float(frequency) * unit
        yield Crossing(float(frequency), angle / rate, math.tau / rate, bool(speed > 0))


def switches(crossings: Sequence[Crossing], right: int) -> tuple[CriticalDelay, ...]:
    """The first changes of stability as the delay grows, when `right` roots are right of the axis just after 0."""
    found: list[CriticalDelay] = []
    if right % 2 or not crossings:
        return ()
    # Pairs enter at least as often as they leave, so each crossing can take back at most two pairs.
    hopeless = 4 * len(crossings)
    events = heapq.merge(*map(_passages, crossings), key=lambda event: event.value)
    for event in itertools.islice(events, 100_000):
        before, right = right, right + (2 if event.destabilising else -2)
        if right < 0:
            raise Undecided
        if not (before and right):
            found.append(event)
        if right > hopeless or len(found) == MOST_SWITCHES:
            break
    return tuple(found)


def _passages(crossing: Crossing) -> Iterator[CriticalDelay]:
    for turn in itertools.count(0 if crossing.first else 1):
        yield CriticalDelay(crossing.first + turn * crossing.period, crossing.frequency, crossing.rightward)
