"""A scrolling view of document blocks, laid out off the GUI thread."""

import time
from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate

from PySide6.QtCore import QEvent, QPoint, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import (
    QColor,
    QContextMenuEvent,
    QFont,
    QKeyEvent,
    QKeySequence,
    QMouseEvent,
    QPainter,
    QPaintEvent,
    QPalette,
    QResizeEvent,
    QShowEvent,
)
from PySide6.QtWidgets import QAbstractScrollArea, QMenu, QWidget

from core.i18n import language, tr
from core.jobs import Progress
from core.report.document import Block, Heading, Picture
from core.report.figure import Figure
from core.report.plain_text import block_text
from ui.typeset.background import for_documents
from ui.typeset.clipboard import add_copy_actions, copy_block
from ui.typeset.formula import MATH_SCALE, font_px
from ui.typeset.items import Drawing, Symbols, paint_item
from ui.typeset.layout import Laid, Layout
from ui.typeset.pictures import screen_drawing

_MARGIN = 12
_WIDEST_EM = 62
_SECONDS_TO_SHOW = 0.08


@dataclass(frozen=True)
class _Look:
    """All that a layout depends on, besides the blocks."""

    font: QFont
    width: int
    ratio: float
    paper: QColor
    language: str


@dataclass(frozen=True)
class _Page:
    look: _Look | None = None
    laid: tuple[Laid, ...] = ()
    faded: frozenset[int] = frozenset()
    complete: bool = True


def _lay_out(blocks: tuple[Block, ...], faded: frozenset[int], look: _Look, old: _Page, progress: Progress) -> _Page:
    reusable = old.laid if old.look == look else ()
    known = {laid.block: laid for laid in reusable}
    drawn = {
        item.figure: item
        for laid in reusable
        if isinstance(laid.block, Picture)
        for item in laid.strips[0].items
        if isinstance(item, Drawing)
    }
    px = font_px(look.font)

    def drawing(figure: Figure, width: float) -> Drawing:
        return drawn.get(figure) or screen_drawing(figure, width, look.font, look.ratio, look.paper)

    layout = Layout(look.font, px, look.width, MATH_SCALE, drawing)
    laid: list[Laid] = []
    shown = time.monotonic()
    for block in blocks:
        progress.check()
        laid.append(known.get(block) or layout.block(block))
        if time.monotonic() - shown > _SECONDS_TO_SHOW:
            progress.publish(_Page(look, tuple(laid), faded, complete=False))
            shown = time.monotonic()
    return _Page(look, tuple(laid), faded)


class DocumentView(QAbstractScrollArea):
    """Up and Down choose a block, Ctrl+C copies it, and its menu offers each form in which it can be copied."""

    laid_out = Signal()

    def __init__(self, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self._blocks: tuple[Block, ...] = ()
        self._faded: frozenset[int] = frozenset()
        self._page = _Page()
        self._tops: list[float] = [0.0]
        self._asked: tuple[tuple[Block, ...], frozenset[int], _Look] | None = None
        self._current: int | None = None
        self._goal: Block | None = None
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setAccessibleName(tr("Document"))

    @property
    def blocks(self) -> tuple[Block, ...]:
        return self._blocks

    @property
    def busy(self) -> bool:
        return for_documents().is_working_for(self)

    @property
    def content_height(self) -> int:
        """Changes with `laid_out`."""
        return round(self._tops[-1]) + _MARGIN

    @property
    def top_block(self) -> Block | None:
        index = self._index_at(self.verticalScrollBar().value() + _MARGIN)
        return None if index is None else self._page.laid[index].block

    def set_blocks(self, blocks: Iterable[Block], faded: Iterable[int] = ()) -> None:
        """The old blocks stay in view until the new ones are laid out. `faded` are the places of outdated ones."""
        self._blocks, self._faded = tuple(blocks), frozenset(faded)
        if not self._blocks:
            self._asked = None
            self._show(_Page())
        self._refresh()

    def scroll_to(self, block: Block) -> None:
        """Bring a block to the top, now or as soon as it is laid out."""
        shown = [laid.block for laid in self._page.laid]
        self._goal = block if self.busy or block not in shown else None
        if block in shown:
            self._choose(shown.index(block))
            self.verticalScrollBar().setValue(round(self._span(shown.index(block))[0]) - _MARGIN // 2)

    def sizeHint(self) -> QSize:
        return QSize(420, 260)

    def _look(self) -> _Look:
        # Room for the scroll bar is always kept, or its coming and going would change the layout.
        width = self.maximumViewportSize().width() - self.verticalScrollBar().sizeHint().width() - 2 * _MARGIN
        paper = QColor(self.palette().color(QPalette.ColorRole.Base))
        width = min(max(width, 120), _WIDEST_EM * font_px(self.font()))
        return _Look(QFont(self.font()), width, self.devicePixelRatioF(), paper, language())

    def _refresh(self) -> None:
        if self.isVisible() and (wanted := (self._blocks, self._faded, self._look())) != self._asked:
            self._asked = wanted
            for_documents().request(partial(_lay_out, *wanted, self._page), self._show)

    def _show(self, page: _Page) -> None:
        if not page.complete and len(page.laid) < len(self._page.laid):
            return
        bar = self.verticalScrollBar()
        anchor = self._index_at(bar.value()) if bar.value() else None
        share = 0.0
        if anchor is not None:
            share = (bar.value() - self._tops[anchor]) / max(self._tops[anchor + 1] - self._tops[anchor], 1)
        anchor, self._current = (_counterpart(self._page, page, index) for index in (anchor, self._current))
        self._page = page
        heights = [laid.height + (laid.space_before if index else 0) for index, laid in enumerate(page.laid)]
        self._tops = list(accumulate(heights, initial=float(_MARGIN)))
        self._set_range()
        if anchor is not None:
            bar.setValue(round(self._tops[anchor] + share * heights[anchor]))
        if self._goal is not None:
            self.scroll_to(self._goal)
            self._goal = None if page.complete else self._goal
        self.viewport().update()
        self.laid_out.emit()

    def _set_range(self) -> None:
        bar, height = self.verticalScrollBar(), self.viewport().height()
        bar.setRange(0, max(self.content_height - height, 0))
        bar.setPageStep(height)
        bar.setSingleStep(2 * font_px(self.font()))

    def _index_at(self, y: float) -> int | None:
        return min(max(bisect_right(self._tops, y) - 1, 0), len(self._page.laid) - 1) if self._page.laid else None

    def _span(self, index: int) -> tuple[float, float]:
        return self._tops[index + 1] - self._page.laid[index].height, self._tops[index + 1]

    def _left(self) -> int:
        width = self._page.look.width if self._page.look else 0
        return max(_MARGIN, (self.maximumViewportSize().width() - width) // 2 - _MARGIN)

    def _choose(self, index: int | None) -> None:
        self._current = index
        self.setAccessibleDescription("" if index is None else block_text(self._page.laid[index].block))
        self.viewport().update()

    def _step(self, direction: int) -> None:
        """Go to the next block, after scrolling through the rest of a tall one."""
        bar, height = self.verticalScrollBar(), self.viewport().height()
        first, last = self._index_at(bar.value()), self._index_at(bar.value() + height)
        if first is None or last is None:
            return
        if self._current is None or not first <= self._current <= last:
            self._choose(first)
            return
        top, bottom = self._span(self._current)
        if bottom > bar.value() + height if direction > 0 else top < bar.value():
            bar.setValue(bar.value() + direction * 3 * bar.singleStep())
            return
        index = min(max(self._current + direction, 0), len(self._page.laid) - 1)
        self._choose(index)
        top, bottom = self._span(index)
        ends = round(top) - _MARGIN, round(bottom) + _MARGIN - height
        bar.setValue(min(max(bar.value(), min(ends)), max(ends)))

    def _formula_at(self, index: int, place: QPoint) -> str | None:
        point = QPointF(place.x() - self._left(), place.y() + self.verticalScrollBar().value() - self._span(index)[0])
        for strip in self._page.laid[index].strips:
            for item in strip.items:
                if isinstance(item, Symbols) and item.rect.adjusted(-3, -4, 3, 4).contains(point):
                    return item.whole or item.latex
            point -= QPointF(0, strip.height)
        return None

    def menu_at(self, place: QPoint | None) -> QMenu:
        """For what lies at a place in the viewport, or else for the chosen block."""
        if place is not None:
            self._choose(self._index_at(place.y() + self.verticalScrollBar().value()))
        menu = QMenu(self)
        menu.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        if self._current is not None:
            formula = None if place is None else self._formula_at(self._current, place)
            add_copy_actions(menu, self._page.laid[self._current].block, formula, self._blocks)
        return menu

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        if not by_mouse and self._current is None:
            self._step(1)
        self.menu_at(event.pos() if by_mouse else None).popup(event.globalPos())

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._choose(self._index_at(event.position().y() + self.verticalScrollBar().value()))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        bar = self.verticalScrollBar()
        if event.matches(QKeySequence.StandardKey.Copy) and self._current is not None:
            copy_block(self._page.laid[self._current].block)
        elif event.key() in (Qt.Key.Key_Up, Qt.Key.Key_Down):
            self._step(1 if event.key() == Qt.Key.Key_Down else -1)
        elif event.key() in (Qt.Key.Key_Home, Qt.Key.Key_End):
            bar.setValue(bar.maximum() if event.key() == Qt.Key.Key_End else 0)
        else:
            super().keyPressEvent(event)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def resizeEvent(self, event: QResizeEvent) -> None:
        self._set_range()
        self._refresh()

    def event(self, event: QEvent) -> bool:
        if event.type() in (QEvent.Type.FontChange, QEvent.Type.PaletteChange, QEvent.Type.DevicePixelRatioChange):
            self._refresh()
        return super().event(event)

    def paintEvent(self, event: QPaintEvent) -> None:
        offset, height = self.verticalScrollBar().value(), self.viewport().height()
        first, last = self._index_at(offset), self._index_at(offset + height)
        if first is None or last is None:
            return
        with QPainter(self.viewport()) as painter:
            for index in range(first, last + 1):
                y = self._span(index)[0] - offset
                painter.setOpacity(0.4 if index in self._page.faded else 1)
                if index == self._current and self.hasFocus():
                    self._paint_choice(painter, y, self._page.laid[index].height)
                for strip in self._page.laid[index].strips:
                    if -strip.height - 2 < y < height:
                        painter.resetTransform()
                        painter.translate(self._left(), round(y))
                        for item in strip.items:
                            paint_item(painter, item, self.palette().color(QPalette.ColorRole.Text))
                    y += strip.height

    def _paint_choice(self, painter: QPainter, y: float, height: float) -> None:
        colour = self.palette().color(QPalette.ColorRole.Highlight)
        painter.resetTransform()
        painter.fillRect(QRectF(self._left() - 9, y, 3, height), colour)
        colour.setAlphaF(0.08)
        painter.fillRect(QRectF(self._left() - 6, y, self.viewport().width() - 2 * self._left() + 12, height), colour)


def _counterpart(old: _Page, new: _Page, index: int | None) -> int | None:
    """The place in the new page that is as far below the same heading."""
    if index is None or not new.laid:
        return None
    before, after = _headings(old), _headings(new)
    for name, place in reversed(before.items()):
        if place <= index and name in after:
            index += after[name] - place
            break
    return min(index, len(new.laid) - 1)


def _headings(page: _Page) -> dict[tuple[Heading, Heading], int]:
    """Each heading under its section, since sections may have subheadings alike."""
    places: dict[tuple[Heading, Heading], int] = {}
    section = Heading("")
    for place, laid in enumerate(page.laid):
        if isinstance(laid.block, Heading):
            heading = replace(laid.block, number="")
            section = heading if heading.level == 1 else section
            places.setdefault((section, heading), place)
    return places
