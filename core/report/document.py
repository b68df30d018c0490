"""The neutral document that the window shows and the report writers write.

A `str` is always plain text, and every writer escapes it; a newline in it ends the line. Only `Math` and
`Formula` hold LaTeX, and only LaTeX that the program made.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from fractions import Fraction

from core.i18n import tr, translated
from core.model.names import latex_name
from core.numbers import format_number
from core.report.figure import Figure


@dataclass(frozen=True)
class Math:
    """A formula inside a line."""

    latex: str


Spans = tuple[str | Math, ...]
Cell = str | Math | Spans


@dataclass(frozen=True)
class Heading:
    text: str
    level: int = 1
    number: str = ""
    """Given by `numbered`, as are those of tables and pictures."""


@dataclass(frozen=True)
class Paragraph:
    spans: Spans


@dataclass(frozen=True)
class Formula:
    """A displayed formula. A writer breaks one that is too wide at its outermost =, + and -."""

    latex: str


@dataclass(frozen=True)
class Table:
    header: tuple[Cell, ...]
    rows: tuple[tuple[Cell, ...], ...]
    caption: str = ""
    number: str = ""


@dataclass(frozen=True)
class Picture:
    figure: Figure
    caption: str = ""
    number: str = ""


Block = Heading | Paragraph | Formula | Table | Picture


@dataclass(frozen=True)
class Document:
    title: str
    blocks: tuple[Block, ...]
    language: str = "en"


def prose(english: str, /, **fields: object) -> Paragraph:
    """Translate a literal that holds $formulas$ and {fields}. A field is Math, or else stays plain text."""
    spans: list[str | Math] = []
    for index, piece in enumerate(re.split(r"(\$[^$]+\$|\{\w+\})", translated(english))):
        if index % 2 == 0:
            spans.append(piece)
        elif piece.startswith("$"):
            spans.append(Math(piece[1:-1]))
        else:
            value = fields[piece[1:-1]]
            spans.append(value if isinstance(value, Math) else str(value))
    return Paragraph(tuple(span for span in spans if span))


def plain(text: str) -> Paragraph:
    """A paragraph of text that is already in the right language."""
    return Paragraph((text,))


def spans_of(cell: Cell) -> Spans:
    return cell if isinstance(cell, tuple) else (cell,)


def name_math(name: str) -> Math:
    return Math(latex_name(name))


def latex_number(value: float | Fraction, digits: int = 6) -> str:
    mantissa, _, exponent = format_number(value, digits).replace("inf", r"\infty").partition("e")
    return rf"{mantissa} \times 10^{{{exponent}}}" if exponent else mantissa


def numbered(blocks: Iterable[Block]) -> tuple[Block, ...]:
    """Number the first two levels of headings, and the tables and pictures that have a caption."""
    result: list[Block] = []
    section = subsection = 0
    counts = {Table: 0, Picture: 0}
    for block in blocks:
        if isinstance(block, Heading) and block.level == 1:
            section, subsection = section + 1, 0
            block = replace(block, number=str(section))
        elif isinstance(block, Heading) and block.level == 2 and section:
            subsection += 1
            block = replace(block, number=f"{section}.{subsection}")
        elif isinstance(block, Table | Picture) and block.caption:
            counts[type(block)] += 1
            block = replace(block, caption=block.caption.removesuffix("."), number=str(counts[type(block)]))
        result.append(block)
    return tuple(result)


def caption_word(block: Table | Picture) -> str:
    return tr("Table") if isinstance(block, Table) else tr("Figure")


def label_of(block: Heading | Table | Picture) -> str:
    """A heading or a caption, with its number if it has one."""
    if isinstance(block, Heading):
        return f"{block.number}  {block.text}".strip()
    return f"{caption_word(block)} {block.number}. {block.caption}" if block.number else block.caption
