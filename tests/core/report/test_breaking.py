import random
import re
from collections import Counter

import pytest

from core.report.breaking import INDENT, fit_formula
from core.report.document import Math, Table
from core.report.latex_atoms import atoms, pieces, tokens
from core.report.table_fit import PADDING, fit_table
from core.report.typeset import typeset
from tests.sample_document import FORMULAS, HUGE_MATRIX, LONG_BRACKET, LONG_FRACTION, LONG_SUM, WIDE_MATRIX


def widest(lines):
    return max(typeset(line.latex).width + INDENT * line.continued for line in lines)


def subscripts(latex):
    return Counter(re.findall(r"[a-z]_\{\d+\}", latex))


@pytest.mark.parametrize("latex", FORMULAS)
def test_a_formula_is_typeset_and_not_shown_as_its_source(latex):
    assert "\\" not in [glyph.character for glyph in typeset(latex).glyphs]
    assert "".join(pieces(latex)) == "".join(atoms(latex)) == latex


def test_what_cannot_be_read_is_shown_as_its_source():
    assert "".join(glyph.character for glyph in typeset(r"\frac{").glyphs) == r"\frac{"


def test_a_fraction_stands_across_the_baseline():
    letter, fraction = typeset("x"), typeset(r"\frac{x}{x}")
    assert letter.descent < 0.05 < 0.4 < fraction.descent and len(fraction.rules) == 1


def test_a_sum_breaks_before_its_signs_and_loses_nothing():
    lines = fit_formula(LONG_SUM, 20)
    assert len(lines) > 2 and all(line.continued and line.latex.startswith("{} +") for line in lines[1:])
    assert " ".join(line.latex.removeprefix("{} ") for line in lines) == LONG_SUM


@pytest.mark.parametrize("joint", [" - 7 ", " "])
def test_a_line_ends_between_brackets_before_it_ends_inside_one(joint):
    latex = "x = (a - b)^{2} + " + joint.join(["(a + b - c + d + f - g)^{2}"] * 3)
    assert all(line.latex.count("(") == line.latex.count(")") for line in fit_formula(latex, 18))


@pytest.mark.parametrize("width", [14, 36])
@pytest.mark.parametrize("latex", [LONG_FRACTION, LONG_BRACKET, WIDE_MATRIX, HUGE_MATRIX], ids=range(4))
def test_what_cannot_be_broken_is_named(latex, width):
    lines = fit_formula(latex, width)
    text = " ".join(line.latex for line in lines)
    assert widest(lines) <= width + 0.5
    assert set(subscripts(latex)) <= set(subscripts(text))
    assert set(re.findall(r"0\.\d+", latex)) == set(re.findall(r"0\.\d+", text))
    for name in set(re.findall(r"\\mathcal\{\w\}_\{\d+\}", text)):
        assert text.count(name + " = ") == 1


def test_a_short_name_is_never_one_of_the_formulas_own():
    text = " ".join(line.latex for line in fit_formula(r"\mathcal{Q}_{1} + " + LONG_FRACTION, 20))
    assert text.count(r"\mathcal{Q}") == 1


def test_generated_formulas_fit_and_keep_every_symbol():
    chance, numbers = random.Random(5), iter(range(10_000))

    def grown(depth):
        if not depth:
            return f"a_{{{next(numbers)}}}"
        parts = [grown(chance.randrange(depth)) for _ in range(4)]
        forms = [
            "{0} + {1} - {2} + {3}",
            r"\frac{{{0} + {1}}}{{{2} - {3}}}",
            r"\left({0} - {1}\right)^{{2}} ({2} + {3})",
        ]
        return chance.choice([*forms, r"\sqrt{{{0} + {1} + {2}}} {3}"]).format(*parts)

    for _ in range(6):
        latex = "x = " + grown(4)
        lines = fit_formula(latex, 14)
        assert widest(lines) <= 14.5, latex
        assert subscripts(" ".join(line.latex for line in lines)) == subscripts(latex)
        for line in lines:
            counts = Counter(token[:5] for token in tokens(line.latex))
            assert (counts["{"], counts[r"\left"]) == (counts["}"], counts[r"\righ"])


def test_a_wide_table_goes_on_in_further_tables_with_its_first_column():
    header = ("name", *(f"c{n}" for n in range(20)))
    parts = fit_table(Table(header, (("row", *(Math(f"123.45{n}") for n in range(20))),)), 30)
    assert len(parts) > 1 and all(part.rows[0][0] == ("row",) for part in parts)
    assert [cell[0] for part in parts for cell in part.header[1:]] == list(header[1:])
    assert all(sum(width + 2 * PADDING for width in part.widths) * part.scale <= 30.001 for part in parts)
