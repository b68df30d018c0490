"""Fits a table to a width, for the screen and every writer. Lengths are in em of the surrounding text."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import zip_longest

from core.report.breaking import fit_spans, formula_width
from core.report.document import Math, Spans, Table, spans_of

PADDING = 0.55
"""On each side of a cell."""

_BROKEN_FORMULA = 12.0
_LONGEST_WORD = 14.0
_SHORT_TEXT = 14
_EASY_TEXT = 9.0

Row = tuple[Spans, ...]


@dataclass(frozen=True)
class FittedTable:
    header: Row
    """Empty if the table has none."""
    rows: tuple[Row, ...]
    widths: tuple[float, ...]
    """Of the columns' content, in em of the table's own font."""
    centred: tuple[bool, ...]
    scale: float
    """The table's font size over that of the surrounding text."""


@dataclass(frozen=True)
class _Column:
    cells: tuple[Spans, ...]
    natural: float
    whole: float
    """The least width at which text reads easily and no formula is broken."""
    least: float


def rough_text_width(text: str) -> float:
    """On the wide side for a serif font."""
    return sum(
        0.34
        if letter in " .,;:'()iljtfrI"
        else 0.8
        if letter in "mw" or not letter.isascii() or letter.isupper()
        else 0.54
        for letter in text
    )


def fit_table(
    table: Table,
    width: float,
    text_width: Callable[[str], float] = rough_text_width,
    math_scale: float = 1.0,
    scales: tuple[float, ...] = (1.0, 0.9, 0.8),
) -> tuple[FittedTable, ...]:
    """Wraps text, then takes a smaller font, then breaks formulas, then continues the columns in further tables."""
    lines = [table.header, *table.rows] if table.header else table.rows
    columns = [
        _column(tuple(map(spans_of, cells)), text_width, math_scale) for cells in zip_longest(*lines, fillvalue="")
    ]
    fitted = []
    scale = _scale(columns, width, scales)
    for part in _parts(columns, width / scale) if columns else ():
        widths = _shared(part, width / scale)
        rows = tuple(
            tuple(fit_spans(cell, size / math_scale + 1e-6) for cell, size in zip(row, widths, strict=True))
            for row in zip(*(column.cells for column in part), strict=True)
        )
        start = 1 if table.header else 0
        centred = tuple(all(map(_is_short, column.cells[start:])) for column in part)
        fitted.append(FittedTable(rows[0] if table.header else (), rows[start:], tuple(widths), centred, scale))
    return tuple(fitted)


def _column(cells: tuple[Spans, ...], text_width: Callable[[str], float], math_scale: float) -> _Column:
    natural = word = formula = 0.5
    for cell in cells:
        sizes = [formula_width(s.latex, True) * math_scale if isinstance(s, Math) else text_width(s) for s in cell]
        natural = max(natural, sum(sizes) + 0.1)
        for span, size in zip(cell, sizes, strict=True):
            if isinstance(span, Math):
                formula = max(formula, size)
            else:
                word = max([word, *(min(text_width(part) + 0.1, _LONGEST_WORD) for part in span.split())])
    whole = max(word, formula, min(natural, _EASY_TEXT))
    return _Column(cells, natural, whole, max(word, min(formula, _BROKEN_FORMULA * math_scale)))


def _total(widths: list[float]) -> float:
    return sum(widths) + 2 * PADDING * len(widths)


def _scale(columns: list[_Column], width: float, scales: tuple[float, ...]) -> float:
    """A smaller font is taken only if it spares a break."""
    for widths in ([column.whole for column in columns], [column.least for column in columns]):
        for scale in scales:
            if _total(widths) <= width / scale:
                return scale
    return scales[len(scales) // 2]


def _parts(columns: list[_Column], width: float) -> list[list[_Column]]:
    """Each further table repeats the first column, which names the rows."""
    parts = [columns[:2]]
    for column in columns[2:]:
        if _total([other.least for other in (*parts[-1], column)]) <= width:
            parts[-1].append(column)
        else:
            parts.append([columns[0], column])
    return parts


def _shared(columns: list[_Column], width: float) -> list[float]:
    """Every column gets its least; what is left goes to the narrowest needs first."""
    room = width - 2 * PADDING * len(columns)
    widths = [column.least for column in columns]
    if sum(widths) > room:
        return [size * room / sum(widths) for size in widths]
    for goals in ([column.whole for column in columns], [column.natural for column in columns]):
        order = sorted(range(len(columns)), key=lambda place: goals[place] - widths[place])
        for served, place in enumerate(order):
            share = (room - sum(widths)) / (len(order) - served)
            widths[place] += max(min(goals[place] - widths[place], share), 0)
    return widths


def _is_short(cell: Spans) -> bool:
    text = "".join(span for span in cell if isinstance(span, str))
    return len(text) <= _SHORT_TEXT and sum(map(str.isalpha, text)) <= 2
