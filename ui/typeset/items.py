"""What a laid-out document is made of, and how it is painted on the screen or on a page."""

from dataclasses import dataclass, replace

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QColor, QFont, QImage, QPainter

from core.report.figure import Figure
from core.report.typeset import Typeset
from ui.typeset.formula import draw_path, formula_path


@dataclass(frozen=True)
class Words:
    x: float
    y: float
    text: str
    font: QFont


@dataclass(frozen=True)
class Symbols:
    x: float
    y: float
    formula: Typeset
    px: float
    latex: str
    whole: str = ""
    """The formula of which this is one line."""

    @property
    def rect(self) -> QRectF:
        formula, px = self.formula, self.px
        return QRectF(self.x, self.y - formula.ascent * px, formula.width * px, (formula.ascent + formula.descent) * px)


@dataclass(frozen=True)
class Rule:
    x: float
    y: float
    width: float
    thickness: float
    faint: bool = False


@dataclass(frozen=True)
class Drawing:
    x: float
    y: float
    width: float
    height: float
    figure: Figure
    image: QImage | None = None
    """On the screen, a figure is drawn once, off the GUI thread."""


Item = Words | Symbols | Rule | Drawing


@dataclass(frozen=True)
class Strip:
    """A line of text, a row of a table or a picture: what a page break may not part."""

    height: float
    items: tuple[Item, ...] = ()
    keep_with_next: bool = False
    header: "Strip | None" = None
    """Repeated above this strip if it begins a page."""


def moved(items: tuple[Item, ...], dx: float, dy: float) -> tuple[Item, ...]:
    return tuple(replace(item, x=item.x + dx, y=item.y + dy) for item in items)


def stacked(strips: list[Strip]) -> Strip:
    items: list[Item] = []
    y = 0.0
    for strip in strips:
        items += moved(strip.items, 0, y)
        y += strip.height
    return Strip(y, tuple(items))


def paint_item(painter: QPainter, item: Item, ink: QColor) -> None:
    if isinstance(item, Words):
        painter.setFont(item.font)
        painter.setPen(ink)
        painter.drawText(QPointF(item.x, item.y), item.text)
    elif isinstance(item, Symbols):
        draw_path(painter, formula_path(item.formula), item.x, item.y, item.px, ink)
    elif isinstance(item, Rule):
        colour = QColor(ink)
        colour.setAlphaF(0.15 if item.faint else 1)
        painter.fillRect(QRectF(item.x, item.y, item.width, item.thickness), colour)
    elif item.image is not None:
        painter.drawImage(QPointF(round(item.x), round(item.y)), item.image)
