import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

from core.analysis.routh import routh_table
from core.errors import InputError
from core.report.document import Formula
from core.report.routh_blocks import cell_text, explain_cell, polynomial_text


def table(*coefficients):
    return routh_table([Fraction(str(value)) for value in coefficients])


def first_column(result):
    return [row.cells[0].value for row in result.rows]


def from_known_roots(generator):
    """Small whole roots, so that repeated, mirrored and imaginary ones are common."""
    coefficients, roots = np.array([1], dtype=object), []
    for _ in range(generator.randint(1, 5)):
        real, imaginary = generator.randint(-2, 2), generator.randint(0, 2)
        factor = [1, -2 * real, real**2 + imaginary**2] if imaginary else [1, -real]
        coefficients = np.convolve(coefficients, np.array(factor, dtype=object))
        roots += [complex(real, imaginary), complex(real, -imaginary)] if imaginary else [complex(real)]
    return list(coefficients), roots


def test_counts_match_polynomials_built_from_known_roots():
    generator, origins = random.Random(1), set()
    for _ in range(600):
        coefficients, roots = from_known_roots(generator)
        result = table(*coefficients)
        assert result.right == sum(root.real > 0 for root in roots), coefficients
        assert result.imaginary == sum(root.real == 0 for root in roots), coefficients
        assert sum(row.sign_change for row in result.rows) == result.right, coefficients
        assert np.sort_complex(np.round(result.roots, 9)) == pytest.approx(np.sort_complex(roots))
        origins |= {row.origin for row in result.rows}
    assert origins == {"coefficients", "rule", "zero-pivot", "zero-row"}


@pytest.mark.parametrize("degree", range(2, 17))
def test_roots_of_minus_one(degree):
    angles = [Fraction(2 * k + 1, degree) % 2 for k in range(degree)]
    result = table(1, *[0] * (degree - 1), 1)
    assert result.imaginary == sum(angle in (Fraction(1, 2), Fraction(3, 2)) for angle in angles)
    assert result.right == sum(not Fraction(1, 2) <= angle <= Fraction(3, 2) for angle in angles)


def test_hurwitz_determinants_match_their_definition():
    generator = random.Random(2)
    for _ in range(40):
        a, _ = from_known_roots(generator)
        n = len(a) - 1
        matrix = sympy.Matrix(n, n, lambda i, j: a[2 * j - i + 1] if 0 <= 2 * j - i + 1 <= n else 0)  # noqa: B023
        assert table(*a).hurwitz == pytest.approx([float(matrix[:k, :k].det()) for k in range(1, n + 1)])


def test_a_zero_row_takes_the_derivative_of_the_auxiliary_polynomial():
    result = table(1, 2, 1, 2)
    assert first_column(result) == [1, 2, 4, 2]
    assert (result.right, result.imaginary, result.rows[2].origin) == (0, 2, "zero-row")
    assert Formula(r"P = 2\,\lambda^{2} + 2") in explain_cell(result, 2, 0)


def test_a_zero_pivot_shows_epsilon():
    result = table(1, 1, 2, 2, 3)
    assert [cell_text(row.cells[0]) for row in result.rows] == ["1", "1", "ε", "-3/ε", "3"]
    assert (result.right, result.imaginary) == (2, 0)


def test_a_zero_pivot_does_not_hide_roots_on_the_axis():
    result = table(*np.polymul([1, 1, 2, 2, 3], [1, 0, 1]))
    assert (result.right, result.imaginary) == (2, 2)
    assert [row.origin for row in result.rows].count("zero-row") == 1


def test_a_margin_far_below_round_off_still_decides():
    tiny = Fraction(1, 10**40)
    assert [table(1, 1, 1, 1 + shift).right for shift in (-tiny, tiny)] == [0, 2]
    assert table(1, 1, 1, 1 + tiny).roots[0].real == pytest.approx(float(tiny) / 4, rel=1e-9, abs=0)


def test_a_cell_shows_its_working():
    assert explain_cell(table(1, 5.5, 10.5, 6), 2, 0)[-1] == Formula(
        r"\frac{5.5 \cdot 10.5 - 1 \cdot 6}{5.5} = 9.40909"
    )


def test_the_polynomial_is_made_monic():
    assert polynomial_text(table(-2, 0, 3, -2).coefficients, "s") == "s³ - 1.5 s + 1"


def test_a_constant_is_refused():
    with pytest.raises(InputError, match="degree"):
        table(0, 5)
