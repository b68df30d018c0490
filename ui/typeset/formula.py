"""Formulas as vector outlines: measured, drawn, and shown in a label."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache, partial

from PySide6.QtCore import QEvent, QPointF, QRectF, QSize, Qt
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QFontInfo,
    QGuiApplication,
    QKeyEvent,
    QKeySequence,
    QPainter,
    QPainterPath,
    QPaintEvent,
    QPalette,
    QResizeEvent,
    QShowEvent,
    QTransform,
)
from PySide6.QtWidgets import QMenu, QSizePolicy, QStyle, QStyleOptionFocusRect, QWidget

from core.i18n import tr
from core.jobs import Progress
from core.report.breaking import INDENT, fit_formula, formula_width, unnamed_width
from core.report.typeset import Typeset, outline, typeset
from ui.typeset.background import for_labels

MATH_SCALE = 1.2
"""The formula font looks as large as an interface font at this ratio."""

_SMALLEST = 0.8
_SMALLEST_UNNAMED = 0.66
_LINE_GAP = 0.4


@dataclass(frozen=True)
class FormulaSize:
    width: float
    ascent: float
    descent: float

    @property
    def height(self) -> float:
        return self.ascent + self.descent


def formula_size(latex: str, px: float, inline: bool = False) -> FormulaSize:
    """At a font size of `px`. Typesets the formula unless it is cached, so keep new ones off the GUI thread."""
    formula = typeset(latex, inline)
    return FormulaSize(formula.width * px, formula.ascent * px, formula.descent * px)


def draw_formula(
    painter: QPainter, latex: str, x: float, y: float, px: float, colour: QColor | str, inline: bool = False
) -> None:
    """Draw with the left end of the baseline at (x, y)."""
    draw_path(painter, formula_path(typeset(latex, inline)), x, y, px, colour)


def draw_path(painter: QPainter, path: QPainterPath, x: float, y: float, px: float, colour: QColor | str) -> None:
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.fillPath(QTransform(px, 0, 0, px, x, y).map(path), QColor(colour))
    painter.restore()


@lru_cache(maxsize=120)
def formula_path(formula: Typeset) -> QPainterPath:
    path = QPainterPath()
    path.setFillRule(Qt.FillRule.WindingFill)
    for glyph in formula.glyphs:
        path.addPath(QTransform(glyph.size, 0, 0, glyph.size, glyph.x, glyph.y).map(_glyph_path(glyph.index)))
    for rule in formula.rules:
        path.addRect(QRectF(*rule))
    return path


@lru_cache(maxsize=600)
def _glyph_path(index: int) -> QPainterPath:
    path = QPainterPath()
    starts = False
    for step in outline(index):
        if len(step) == 2:
            (path.moveTo if starts else path.lineTo)(*step)
        elif step:
            (path.quadTo if len(step) == 4 else path.cubicTo)(*step)
        elif not path.isEmpty():
            path.closeSubpath()
        starts = not step
    path.closeSubpath()
    return path


def font_px(font: QFont) -> int:
    """The font's size in pixels, also where the system has no fonts to ask."""
    return max(QFontInfo(font).pixelSize(), 0) or max(font.pixelSize(), round(font.pointSizeF() * 4 / 3), 8)


@dataclass(frozen=True)
class _Row:
    source: str
    path: QPainterPath
    origin: QPointF
    px: float
    right: float
    bottom: float


def _shrunk(lines: tuple[str, ...], px: float, width: float) -> float:
    """All lines shrink alike: a little to spare a break, and a little more to spare naming a part."""
    wide = [line for line in lines if formula_width(line) * px * _SMALLEST > width]
    if not wide:
        return min([px, *(width / formula_width(line) for line in lines if formula_width(line))])
    sizes = [width / unnamed_width(line) for line in wide]
    return min([px * _SMALLEST, *(size for size in sizes if size >= px * _SMALLEST_UNNAMED)])


def _rows(lines: tuple[str, ...], px: float, width: float, progress: Progress) -> tuple[_Row, ...]:
    px = _shrunk(lines, px, width)
    rows = []
    y = 1.0
    for source in lines:
        progress.check()
        for line in fit_formula(source, width / px + 1e-6):
            formula, x = typeset(line.latex), INDENT * px * line.continued
            size = min(px, max(width - x, 1) / max(formula.width, 1e-9))
            y += max(formula.ascent, 0.7) * size
            origin, y = QPointF(x + 1, y), y + max(formula.descent, 0.25) * size
            rows.append(_Row(source, formula_path(formula), origin, size, x + formula.width * size + 2, y))
            y += _LINE_GAP * px
    return tuple(rows)


class FormulaLabel(QWidget):
    """Lines of LaTeX in the widget's font size and text colour. It shows the old lines until the new are set."""

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._lines: tuple[str, ...] = ()
        self._rows: tuple[_Row, ...] = ()
        self._asked: tuple[tuple[str, ...], float, int] | None = None
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
        self.setFocusPolicy(Qt.FocusPolicy.TabFocus)

    @property
    def lines(self) -> tuple[str, ...]:
        return self._lines

    @property
    def busy(self) -> bool:
        return for_labels().is_working_for(self)

    def set_latex(self, lines: str | Sequence[str]) -> None:
        self._lines = tuple(line for line in ((lines,) if isinstance(lines, str) else lines) if line)
        self.setAccessibleDescription("; ".join(self._lines))
        if not self._lines:
            self._show(())
        self._refresh()

    def sizeHint(self) -> QSize:
        return QSize(120, math.ceil(self._rows[-1].bottom) + 2 if self._rows else 0)

    def minimumSizeHint(self) -> QSize:
        return QSize(40, self.sizeHint().height())

    def _refresh(self) -> None:
        wanted = (self._lines, font_px(self.font()) * MATH_SCALE, max(self.width() - 2, 38))
        if wanted != self._asked and self.isVisible():
            self._asked = wanted
            for_labels().request(partial(_rows, *wanted), self._show)

    def _show(self, rows: tuple[_Row, ...]) -> None:
        height = self.sizeHint().height()
        self._rows = rows
        if self.sizeHint().height() != height:
            self.updateGeometry()
        self.update()

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._refresh()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._refresh()
        super().changeEvent(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self) as painter:
            colour = self.palette().color(QPalette.ColorRole.WindowText)
            for row in self._rows:
                draw_path(painter, row.path, row.origin.x(), row.origin.y(), row.px, colour)
            if self.hasFocus():
                option = QStyleOptionFocusRect()
                option.initFrom(self)
                self.style().drawPrimitive(QStyle.PrimitiveElement.PE_FrameFocusRect, option, painter, self)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            _copy("\n".join(self._lines))
        else:
            super().keyPressEvent(event)

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self._rows:
            return
        row = next((row for row in self._rows if event.pos().y() <= row.bottom), self._rows[-1])
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        menu.addAction(tr("Copy formula as LaTeX"), partial(_copy, row.source))
        if len(self._lines) > 1:
            menu.addAction(tr("Copy all as LaTeX"), partial(_copy, "\n".join(self._lines)))
        menu.popup(event.globalPos())


def _copy(text: str) -> None:
    QGuiApplication.clipboard().setText(text)
