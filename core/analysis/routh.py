"""The Routh array, the Hurwitz determinants, and how many roots lie right of the axis and on it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate
from operator import mul
from typing import Any

from flint import arb, fmpq, fmpq_poly

from core.analysis.exact import dense
from core.analysis.exact.infinitesimal import EPSILON, leading_term
from core.analysis.exact.matrices import Matrix, balls, characteristic, determinant, is_rational
from core.analysis.exact.scalars import (
    ZERO,
    Scalar,
    Undecided,
    is_zero,
    midpoint,
    precision,
    rational,
    sign,
    to_float,
)
from core.analysis.results import RouthCell, RouthRow, RouthTable
from core.errors import InputError
from core.i18n import tr

_Row = list[Any]
_SPLIT_BY_ROUNDING = 1e-9
_HIGHEST_WITH_EPSILON = 50  # the cells below it are ratios of ever longer polynomials in ε


def routh_table(coefficients: Sequence[Fraction]) -> RouthTable:
    """For exact coefficients, highest power first."""
    polynomial = dense.trimmed([rational(value) for value in coefficients])
    if len(polynomial) < 2:
        raise InputError(tr("A Routh table needs a polynomial of degree 1 or more."))
    return _table(dense.monic(polynomial))


def matrix_table(matrix: Matrix) -> RouthTable:
    """For a matrix's characteristic polynomial. Raises Undecided if its entries are balls that leave a sign open."""
    with precision():
        if not is_rational(matrix):
            try:
                return _table(characteristic(balls(matrix)))
            except Undecided:
                pass  # exact algebraic numbers are dear, so they wait for the cases that need them
        return _table(characteristic(matrix))


def _table(polynomial: list[Scalar]) -> RouthTable:
    rows, origins, notes = _array(polynomial)
    cells = [tuple(map(_cell, row)) for row in rows]
    signs = [row[0].sign for row in cells]
    if notes:
        right, imaginary = _root_counts(polynomial)
        hurwitz = [determinant(_hurwitz_matrix(polynomial, size)) for size in range(1, len(polynomial))]
        if right != dense.sign_changes(signs):
            notes.append(tr("Here ε upsets the count of sign changes. The roots were counted by Sturm's theorem."))
    else:
        right, imaginary = dense.sign_changes(signs), 0
        hurwitz = list(accumulate((row[0] for row in rows[1:]), mul))
    degree = len(polynomial) - 1
    return RouthTable(
        coefficients=tuple(map(to_float, polynomial)),
        rows=tuple(
            RouthRow(degree - index, row, origin, index > 0 and signs[index] != signs[index - 1])
            for index, (row, origin) in enumerate(zip(cells, origins, strict=True))
        ),
        hurwitz=tuple(map(to_float, hurwitz)),
        right=right,
        imaginary=imaginary,
        roots=_roots(polynomial, imaginary),
        notes=tuple(notes),
    )


def _array(polynomial: list[Scalar]) -> tuple[list[_Row], list[Any], list[str]]:
    degree = len(polynomial) - 1
    rows, origins, notes = [polynomial[0::2]], ["coefficients"], []
    for power in range(degree - 1, -1, -1):
        first = power == degree - 1
        row = polynomial[1::2] if first else _next_row(rows[-2], rows[-1])
        origin = "coefficients" if first else "rule"
        if isinstance(polynomial[0], arb) and sign(row[0]) == 0:
            raise Undecided
        if all(map(is_zero, row)):
            row = [value * (power + 1 - 2 * index) for index, value in enumerate(rows[-1])][: len(row)]
            origin = "zero-row"
            notes.append(_zero_row_note(power))
        elif is_zero(row[0]):
            if power > _HIGHEST_WITH_EPSILON:
                message = tr(
                    "A zero pivot can be worked through only up to the power {limit}.", limit=_HIGHEST_WITH_EPSILON
                )
                raise InputError(message)
            shared = dense.gcd(_row_polynomial(rows[-1], power + 1), _row_polynomial(row, power))[0::2]
            row = [EPSILON * part + value for value, part in zip(row, shared + [ZERO] * len(row), strict=False)]
            origin = "zero-pivot"
            notes.append(_zero_pivot_note(power, sum(not is_zero(part) for part in shared) > 1))
        rows.append(row)
        origins.append(origin)
    return rows, origins, notes


def _next_row(upper: _Row, lower: _Row) -> _Row:
    ratio = upper[0] / lower[0]
    return [above - ratio * beside for above, beside in zip(upper[1:], [*lower[1:], ZERO], strict=False)]


def _row_polynomial(row: _Row, power: int) -> dense.Dense:
    return dense.trimmed([value for cell in row for value in (cell, ZERO)][: power + 1])


def _zero_row_note(power: int) -> str:
    return tr(
        "The row of power {power} is all zeros, so some roots lie opposite each other about the origin. They are "
        "the roots of the auxiliary polynomial in the row above, whose derivative takes this row's place.",
        power=power,
    )


def _zero_pivot_note(power: int, shares_factor: bool) -> str:
    if shares_factor:
        return tr(
            "The row of power {power} starts with zero, and shares a factor with the row above. A lone ε would "
            "hide that factor's roots, so a small ε > 0 times the factor is added to the row.",
            power=power,
        )
    return tr(
        "The row of power {power} starts with zero, so not all roots have negative real parts. A small ε > 0 takes "
        "the zero's place, and the cells below show their leading term as ε shrinks.",
        power=power,
    )


def _cell(value: Any) -> RouthCell:
    scale, order = leading_term(value)
    number = to_float(scale)
    side = 0 if isinstance(scale, arb) and scale.contains(0) else sign(scale)
    limit = number if order == 0 else 0.0 if order > 0 else math.copysign(math.inf, side)
    return RouthCell(limit, side, order, number)


def _root_counts(polynomial: list[Scalar]) -> tuple[int, int]:
    """Routh's theorem in its general form, which needs no ε: the Cauchy index along the imaginary axis."""
    degree = len(polynomial) - 1
    turned = [-value if index % 4 > 1 else value for index, value in enumerate(polynomial)]
    first, second = _row_polynomial(turned[0::2], degree), _row_polynomial(turned[1::2], degree - 1)
    imaginary = dense.count_real_roots(dense.gcd(first, second))
    return (degree - imaginary - dense.cauchy_index(second, first)) // 2, imaginary


def _hurwitz_matrix(polynomial: list[Scalar], size: int) -> Matrix:
    places = [[2 * row - column + 1 for column in range(size)] for row in range(size)]
    return [[polynomial[place] if 0 <= place < len(polynomial) else ZERO for place in row] for row in places]


def _roots(polynomial: list[Scalar], imaginary: int) -> tuple[complex, ...]:
    exact = all(isinstance(value, fmpq) for value in polynomial)
    rounded = fmpq_poly([midpoint(value) for value in polynomial[::-1]])
    for bits in (64, 256, 2048):  # a real part may be tiny beside its root, and its sign must still show
        with precision(bits):
            found = [root for root, times in rounded.complex_roots() for _ in range(times)]
        if sum(root.real.contains(0) or root.real.rel_accuracy_bits() < 40 for root in found) <= imaginary:
            break
    roots = list(map(complex, found))
    if not exact:
        roots = [complex(z.real) if abs(z.imag) < _SPLIT_BY_ROUNDING * abs(z) else z for z in roots]
    roots.sort(key=lambda z: abs(z.real))
    roots[:imaginary] = [complex(0, z.imag) for z in roots[:imaginary]]
    upper = sorted((z for z in roots if z.imag >= 0), key=lambda z: (-z.real, z.imag))
    return tuple(root for z in upper for root in ((z, z.conjugate()) if z.imag else (z,)))
