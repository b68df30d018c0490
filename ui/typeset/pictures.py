"""The size of a figure in a document, and its picture on the screen."""

from dataclasses import replace

from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QFont, QImage, QPainter

from core.report.figure import Figure
from core.report.style import Style
from ui.typeset.formula import font_px
from ui.typeset.items import Drawing

TEXT_WIDTH_CM = 16.0

_TALLEST_CM = 18.0
_WIDEST_EM = 50


def printed_style(figure: Figure, style: Style) -> Style:
    """The user's export choices, within the page."""
    width = min(style.width, TEXT_WIDTH_CM)
    shape = _shape(figure) if figure.diagram else 0.85 * style.height / style.width
    return replace(style, width=width, height=min(width * shape, _TALLEST_CM), dpi=min(max(style.dpi, 200), 600))


def screen_drawing(figure: Figure, width: float, font: QFont, ratio: float, paper: QColor) -> Drawing:
    from ui.plots.look import Fonts, Look
    from ui.plots.paint import draw_figure

    width = min(width, _WIDEST_EM * font_px(font))
    height = max(width * _shape(figure), (6 if figure.diagram else 20) * font_px(font))
    image = QImage(round(width * ratio), round(height * ratio), QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    image.fill(paper)
    look = Look(Fonts(font, font_px(font)), paper, dark=paper.lightness() < 128)
    with QPainter(image) as painter:
        draw_figure(painter, figure, QRectF(2, 2, width - 4, height - 4), look, "top")
    return Drawing(0, 0, width, height, figure, image)


def _shape(figure: Figure) -> float:
    """Height over width. A small diagram is not blown up to fill the line."""
    if not figure.diagram:
        return 0.56
    from ui.plots.diagram import diagram_bounds

    bounds = diagram_bounds(figure)
    return min(max(bounds.height() / max(bounds.width(), 1e-9), 0.2), 0.42 if len(figure.layers) < 16 else 0.8)
