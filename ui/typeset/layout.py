"""Lays blocks out as strips of a given width. The screen and the PDF share it; it runs on any thread."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

from PySide6.QtGui import QFont, QFontMetricsF

from core.report.breaking import INDENT, fit_formula, fit_spans
from core.report.document import Block, Formula, Heading, Math, Paragraph, Picture, Spans, Table, label_of
from core.report.figure import Figure
from core.report.plain_text import printable
from core.report.table_fit import PADDING, FittedTable, Row, fit_table
from core.report.typeset import typeset
from ui.typeset.formula import formula_path
from ui.typeset.items import Drawing, Item, Rule, Strip, Symbols, Words, moved, stacked

_HEADING_SIZES = {0: 1.7, 1: 1.35, 2: 1.13}
_CAPTION_SIZE = 0.93
_ASCENT, _DESCENT = 1.02, 0.4
_WORDS = re.compile(r"\n|[^\S\n\N{NO-BREAK SPACE}]+|[\S\N{NO-BREAK SPACE}]+")


@dataclass(frozen=True)
class Laid:
    block: Block
    strips: tuple[Strip, ...]
    space_before: float

    @property
    def height(self) -> float:
        return sum(strip.height for strip in self.strips)


@dataclass(frozen=True)
class _Box:
    """A word, a space or a formula."""

    width: float
    content: str | Symbols


class Layout:
    def __init__(
        self, font: QFont, px: int, width: float, math_scale: float, drawing: Callable[[Figure, float], Drawing]
    ) -> None:
        """`drawing` sizes a figure for a width."""
        self._font = font
        self._px = px
        self._width = width
        self._math_scale = math_scale
        self._drawing = drawing

    def block(self, block: Block) -> Laid:
        space = 0.5
        if isinstance(block, Heading):
            font = self._sized(_HEADING_SIZES.get(block.level, 1), bold=True)
            strips = _kept(self._lines((label_of(block),), font, self._width, centred=block.level == 0))
            space = 1.5 if block.level == 1 else 0.95
        elif isinstance(block, Paragraph):
            strips = _without_orphans(self._lines(block.spans, self._sized(1), self._width))
        elif isinstance(block, Formula):
            strips, space = _without_orphans(self._formula(block.latex)), 0.35
        elif isinstance(block, Table):
            strips, space = self._table(block), 0.85
        else:
            strips, space = self._picture(block), 0.85
        return Laid(block, tuple(strips), space * self._px)

    def _sized(self, size: float, bold: bool = False) -> QFont:
        font = QFont(self._font)
        font.setPixelSize(round(self._px * size))
        font.setBold(bold)
        return font

    def _symbols(self, latex: str, px: float, room: float, inline: bool) -> Symbols:
        formula = typeset(latex, inline)
        formula_path(formula)  # so that painting finds its outlines ready
        return Symbols(0, 0, formula, min(px, max(room, 1) / max(formula.width, 1e-9)), latex)

    def _formula(self, latex: str) -> list[Strip]:
        px = self._px * self._math_scale
        lines = fit_formula(latex, self._width / px - INDENT)
        indents = [INDENT * px * line.continued for line in lines]
        rows = [
            self._symbols(line.latex, px, self._width - indent, False)
            for line, indent in zip(lines, indents, strict=True)
        ]
        widest = max(indent + row.rect.width() for indent, row in zip(indents, rows, strict=True))
        left = min(INDENT * px, self._width - widest)
        strips = []
        for indent, row in zip(indents, rows, strict=True):
            above, below = max(-row.rect.top(), 0.75 * px) + 0.2 * px, max(row.rect.bottom(), 0.25 * px) + 0.2 * px
            strips.append(Strip(above + below, (replace(row, x=left + indent, y=above, whole=latex),)))
        return strips

    def _lines(self, spans: Spans, font: QFont, width: float, centred: bool = False) -> list[Strip]:
        lines: list[list[_Box]] = [[]]
        used = 0.0
        for run in self._runs(spans, font, width):
            size = sum(box.width for box in run)
            if run[0].content == "\n" or (used + size > width + 0.5 and run[0].content != " " and lines[-1]):
                lines.append([])
                used = 0.0
            if run[0].content != "\n" and (lines[-1] or run[0].content != " "):
                lines[-1] += run
                used += size
        return [_line(line, font, width if centred else None) for line in lines]

    def _runs(self, spans: Spans, font: QFont, width: float) -> Iterator[list[_Box]]:
        """Boxes that stay on one line, such as a formula and the comma after it."""
        run: list[_Box] = []
        for box in self._boxes(spans, font, width):
            is_gap = box.content in (" ", "\n")
            if run and (is_gap or sum(other.width for other in run) + box.width > width + 0.5):
                yield run
                run = []
            if is_gap:
                yield [box]
            else:
                run.append(box)
        if run:
            yield run

    def _boxes(self, spans: Spans, font: QFont, width: float) -> Iterator[_Box]:
        metrics, px = QFontMetricsF(font), font.pixelSize() * self._math_scale
        for span in fit_spans(spans, width / px + 0.01):
            if isinstance(span, Math):
                symbols = self._symbols(span.latex, px, width, True)
                yield _Box(symbols.rect.width(), symbols)
                continue
            for word in _WORDS.findall(printable(span)):
                word = " " if word != "\n" and not word.strip() else word
                size = metrics.horizontalAdvance(word)
                if size <= width + 0.5:
                    yield _Box(size, word)
                else:
                    yield from (_Box(metrics.horizontalAdvance(letter), letter) for letter in word)

    def _caption(self, block: Table | Picture) -> list[Strip]:
        if not block.caption:
            return []
        return self._lines((label_of(block),), self._sized(_CAPTION_SIZE), self._width, centred=True)

    def _picture(self, picture: Picture) -> list[Strip]:
        drawing = self._drawing(picture.figure, self._width)
        strip = Strip(drawing.height + 0.2 * self._px, (replace(drawing, x=(self._width - drawing.width) / 2),))
        return [stacked([strip, *self._caption(picture), Strip(0.4 * self._px)])]

    def _table(self, table: Table) -> list[Strip]:
        metrics = QFontMetricsF(self._sized(1))
        parts = fit_table(
            table,
            self._width / self._px,
            lambda text: metrics.horizontalAdvance(text) / self._px * 1.04,
            self._math_scale,
        )
        strips = _kept([*self._caption(table), Strip(0.2 * self._px)])
        for part in parts:
            strips += [*self._rows(part), Strip(0.5 * self._px)]
        return strips

    def _rows(self, table: FittedTable) -> list[Strip]:
        em = self._px * table.scale
        width = (sum(table.widths) + 2 * PADDING * len(table.widths)) * em
        left, thin = (self._width - width) / 2, max(1.0, self._px / 24)
        thick = max(1.0, self._px / 14)

        def ruled(strip: Strip, y: float, thickness: float, faint: bool = False) -> Strip:
            return replace(strip, items=(*strip.items, Rule(left, y, width, thickness, faint)))

        rows = [self._row(table, row, left) for row in table.rows]
        rows = [ruled(row, row.height, thick if row is rows[-1] else thin, row is not rows[-1]) for row in rows]
        header = self._row(table, table.header, left) if table.header else Strip(0)
        header = replace(ruled(ruled(header, 0, thick), header.height, thin), keep_with_next=True)
        short = len(rows) <= 8
        return [header] + [
            replace(row, header=header, keep_with_next=place < len(rows) - 1 and (short or place in (0, len(rows) - 2)))
            for place, row in enumerate(rows)
        ]

    def _row(self, table: FittedTable, row: Row, x: float) -> Strip:
        em = self._px * table.scale
        font = QFont(self._font)
        font.setPixelSize(int(em))
        cells = [
            stacked(self._lines(cell, font, width * em, centred))
            for cell, width, centred in zip(row, table.widths, table.centred, strict=True)
        ]
        # Single lines share a baseline; taller cells are centred.
        baselines = [cell.items[0].y for cell in cells if cell.items and cell.items[0].y == cell.items[-1].y]
        lead = max(baselines, default=0.0)
        drops = [lead - c.items[0].y if c.items and c.items[0].y == c.items[-1].y else None for c in cells]
        single = max(
            (drop + cell.height for drop, cell in zip(drops, cells, strict=True) if drop is not None), default=0
        )
        height = max(single, *(cell.height for cell in cells)) + 0.36 * em
        items: list[Item] = []
        for cell, drop, width in zip(cells, drops, table.widths, strict=True):
            y = (height - cell.height) / 2 if drop is None else (height - single) / 2 + drop
            items += moved(cell.items, x + PADDING * em, y)
            x += (width + 2 * PADDING) * em
        return Strip(height, tuple(items))


def _line(boxes: list[_Box], font: QFont, centre_in: float | None) -> Strip:
    while boxes and boxes[-1].content == " ":
        boxes.pop()
    px = font.pixelSize()
    rects = [box.content.rect for box in boxes if isinstance(box.content, Symbols)]
    above = max([_ASCENT * px, *(0.15 * px - rect.top() for rect in rects)])
    below = max([_DESCENT * px, *(0.15 * px + rect.bottom() for rect in rects)])
    x = 0.0 if centre_in is None else (centre_in - sum(box.width for box in boxes)) / 2
    items: list[Item] = []
    for box in boxes:
        if isinstance(box.content, Symbols):
            items.append(replace(box.content, x=x, y=above))
        elif items and isinstance(items[-1], Words):
            items[-1] = replace(items[-1], text=items[-1].text + box.content)
        else:
            items.append(Words(x, above, box.content, font))
        x += box.width
    return Strip(above + below, tuple(items))


def _kept(strips: list[Strip]) -> list[Strip]:
    return [replace(strip, keep_with_next=True) for strip in strips]


def _without_orphans(strips: list[Strip]) -> list[Strip]:
    """No page begins or ends with one line of several."""
    last = len(strips) - 1
    return [
        replace(strip, keep_with_next=place < last and place in (0, last - 1)) for place, strip in enumerate(strips)
    ]
