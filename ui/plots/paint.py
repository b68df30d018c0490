"""The one painter of figures: for the screen, PNG, SVG, PDF and reports."""

from PySide6.QtCore import QPointF, QRectF
from PySide6.QtGui import QPainter

from core.report.figure import INK, Figure, legend_entries, shown_layers
from core.report.style import CM_PER_INCH, Style, worded
from ui.plots.axes import draw_axes, lay_out_axes
from ui.plots.diagram import diagram_frame, draw_diagram
from ui.plots.geometry import Frame
from ui.plots.legend import draw_backing, draw_legend, legend_boxes
from ui.plots.look import Fonts, Look
from ui.plots.text import print_font

_UNITS_PER_POINT = 10
"""Qt's font sizes are whole numbers, so a print is laid out in units much finer than a point."""


def page_of(style: Style) -> QRectF:
    """The whole figure, in the units in which a print is laid out."""
    units = 72 / CM_PER_INCH * _UNITS_PER_POINT
    return QRectF(0, 0, style.width * units, style.height * units)


def paint_figure(painter: QPainter, figure: Figure, rect: QRectF, style: Style | None = None) -> None:
    """Fill `rect` with the figure on white, scaled so that the rectangle's width stands for the style's."""
    style = style or Style()
    rect, page = QRectF(rect), page_of(style)
    zoom = rect.width() / page.width()
    page.setHeight(rect.height() / zoom)
    look = Look(Fonts(print_font(), style.font_size * _UNITS_PER_POINT), monochrome=style.monochrome, grid=style.grid)
    if style.monochrome:
        look.replace_colours(figure)
    painter.save()
    try:
        painter.translate(rect.topLeft())
        painter.scale(zoom, zoom)
        painter.fillRect(page, look.paper)
        margin = 0.4 * look.em
        draw_figure(painter, worded(figure, style), page.adjusted(margin, margin, -margin, -margin), look, style.legend)
    finally:
        painter.restore()


def draw_figure(painter: QPainter, figure: Figure, rect: QRectF, look: Look, legend: str = "none") -> Frame:
    """Draw in the painter's own units, and tell where the data went."""
    painter.setRenderHints(QPainter.RenderHint.Antialiasing | QPainter.RenderHint.TextAntialiasing)
    rect = _draw_title_and_note(painter, figure, rect, look)
    entries = legend_entries(shown_layers(figure)) if legend != "none" else {}
    if not entries:
        return _draw_body(painter, figure, rect, look)
    boxes, whole = legend_boxes(entries, legend, rect, look)
    width, height, pad = whole.width(), whole.height(), 0.4 * look.em
    taken = {"top": (0, height, 0, 0), "bottom": (0, 0, 0, -height - pad), "right": (0, 0, -width, 0)}
    area = (frame := _draw_body(painter, figure, rect.adjusted(*taken.get(legend, (0, 0, 0, 0))), look)).area
    centred = max(min(area.center().x() - width / 2, rect.right() - width), rect.left())
    if legend in ("top", "bottom"):
        corner = QPointF(centred, rect.top() if legend == "top" else rect.bottom() - height)
    elif legend == "right":
        corner = QPointF(rect.right() - width, area.top())
    else:
        corner = QPointF(
            area.left() + 2 * pad if legend.endswith("left") else area.right() - 2 * pad - width,
            area.top() + 1.5 * pad if legend.startswith("upper") else area.bottom() - 1.5 * pad - height,
        )
        draw_backing(painter, whole.translated(corner).adjusted(-pad, -pad / 2, pad, pad / 2), look)
    draw_legend(painter, entries, boxes, corner, look)
    return frame


def _draw_title_and_note(painter: QPainter, figure: Figure, rect: QRectF, look: Look) -> QRectF:
    """Give the room that is left between them."""
    title, small, rest = look.fonts.title, look.fonts.small, QRectF(rect)
    painter.setPen(look.colour(INK))
    for line in title.wrapped(figure.title, rect.width(), 2):
        title.draw(painter, line, rect.center().x(), rest.top() + title.line / 2, 0.5)
        rest.setTop(rest.top() + title.line)
    lines = small.wrapped(figure.note, rect.width(), max(int(0.3 * rect.height() / small.line), 1))
    painter.setPen(look.colour(INK, 0.75) if look.live else look.colour(INK))
    for line in reversed(lines):
        small.draw(painter, line, rect.left(), rest.bottom() - small.line / 2)
        rest.setBottom(rest.bottom() - small.line)
    return rest.adjusted(0, 0, 0, -0.3 * look.em if lines else 0)


def _draw_body(painter: QPainter, figure: Figure, rect: QRectF, look: Look) -> Frame:
    rect = QRectF(rect.left(), rect.top(), max(rect.width(), look.em), max(rect.height(), look.em))
    if figure.diagram:
        frame = diagram_frame(figure, rect, look)
        draw_diagram(painter, figure, frame, look)
        return frame
    axes = lay_out_axes(figure, rect, look)
    draw_axes(painter, axes, look)
    return axes.frame
