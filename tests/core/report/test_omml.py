"""The content models below are those of ECMA-376 part 1, shared-math.xsd, for the elements that are written."""

import re
from xml.etree import ElementTree

import pytest

from core.report.breaking import fit_formula
from core.report.omml import omml
from tests.sample_document import FORMULAS, LONG_BRACKET, LONG_SUM, WIDE_MATRIX

MATH = "((r|f|rad|sSub|sSup|sSubSup|d|m|acc|nary|limLow|limUpp) )*"
CONTENT = {
    **dict.fromkeys(("oMath", "e", "num", "den", "sub", "sup", "deg", "lim"), MATH),
    **dict.fromkeys(("limLow", "limUpp"), "e lim "),
    "r": "(rPr )?(w:rPr )?t ",
    "rPr": "(nor |sty )",
    "f": "num den ",
    "rad": "(radPr )?deg e ",
    "radPr": "degHide ",
    "sSub": "e sub ",
    "sSup": "e sup ",
    "sSubSup": "e sub sup ",
    "d": "dPr (e )+",
    "dPr": "begChr endChr ",
    "m": "mPr (mr )+",
    "mPr": "mcs ",
    "mcs": "(mc )+",
    "mc": "mcPr ",
    "mcPr": "count mcJc ",
    "mr": "(e )+",
    "acc": "accPr e ",
    "accPr": "chr ",
    "nary": "naryPr sub sup e ",
    "naryPr": "chr (subHide )?(supHide )?",
    "w:rPr": "w:rFonts (w:i )?",
}


def name(element):
    return "w:" * ("wordprocessingml" in element.tag) + element.tag.partition("}")[2]


def shape(latex):
    def short(element):
        parts = "".join(short(child) for child in element if not name(child).endswith("Pr"))
        return (element.text or "") + parts if name(element) in ("r", "t", "oMath") else f"{name(element)}[{parts}]"

    return re.sub("[\u200b\u2009]", "", short(ElementTree.fromstring(omml(latex))))


@pytest.mark.parametrize("latex", [*FORMULAS, LONG_SUM, LONG_BRACKET, WIDE_MATRIX, "", "+", r"\sum x", r"\frac{"])
def test_every_element_has_the_content_that_the_schema_asks(latex):
    for line in fit_formula(latex, 20):
        for element in ElementTree.fromstring(omml(line.latex)).iter():
            children = "".join(name(child) + " " for child in element)
            assert re.fullmatch(CONTENT.get(name(element), ""), children), (name(element), children)


@pytest.mark.parametrize(
    ("latex", "expected"),
    [
        (r"\frac{\beta S}{1 - p}", "f[num[βS]den[1−p]]"),
        ("(a + b)^{2}", "sSup[e[d[e[a+b]]]sup[2]]"),
        (r"S_{h}^{*}", "sSubSup[e[S]sub[h]sup[∗]]"),
        (r"\sqrt{x} \dot{V}", "rad[deg[]e[x]]acc[e[V]]"),
        (r"\sum_{i} a_i b + c", "nary[sub[i]sup[]e[sSub[e[a]sub[i]]b]]+c"),
        (r"\begin{pmatrix} a & b \\ c & d \end{pmatrix}^{2}", "sSup[e[d[e[m[mr[e[a]e[b]]mr[e[c]e[d]]]]]]sup[2]]"),
        (r"\text{a < b \& \{c\}} \mathit{x\_y}", "a < b & {c}x_y"),
    ],
)
def test_the_structure_is_the_formulas(latex, expected):
    assert shape(latex) == expected
