"""Flow diagrams: boxes, and arrows with formulas, at equal scales."""

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from core.report.figure import INK, Box, Curve, Figure, Link, Points
from ui.plots.geometry import Frame, Scale, polygon
from ui.plots.look import PATTERNS, Look
from ui.plots.marks import draw_layers
from ui.plots.text import Lettering


def _formula_box(link: Link) -> tuple[float, float, float]:
    """The formula's width, height and descent, in the diagram's units. The first call for a formula is slow."""
    from ui.typeset.formula import formula_size

    size = formula_size(link.latex, link.latex_height)
    return size.width, size.height, size.descent


def diagram_bounds(figure: Figure) -> QRectF:
    xs, ys = [], []
    for layer in figure.layers:
        if isinstance(layer, Link | Curve | Points):
            xs += list(layer.x)
            ys += list(layer.y)
        if isinstance(layer, Box):
            (x, y), (width, height) = (layer.x, layer.y), (layer.width, layer.height)
        elif isinstance(layer, Link) and layer.latex:
            (x, y), (width, height) = layer.latex_at, _formula_box(layer)[:2]
        else:
            continue
        xs += [x - width / 2, x + width / 2]
        ys += [y - height / 2, y + height / 2]
    if not xs:
        return QRectF(0, 0, 1, 1)
    margin = 0.02 * max(np.nanmax(xs) - np.nanmin(xs), np.nanmax(ys) - np.nanmin(ys)) or 1
    bounds = QRectF(QPointF(np.nanmin(xs), np.nanmin(ys)), QPointF(np.nanmax(xs), np.nanmax(ys)))
    return bounds.adjusted(-margin, -margin, margin, margin)


def diagram_frame(figure: Figure, rect: QRectF, look: Look) -> Frame:
    """Centred, and as large as fits, but with formulas not much larger than other text."""
    if figure.x.range and figure.y.range:
        bounds = QRectF(QPointF(figure.x.range[0], figure.y.range[0]), QPointF(figure.x.range[1], figure.y.range[1]))
        zoom = min(rect.width() / bounds.width(), rect.height() / bounds.height())
    else:
        bounds = diagram_bounds(figure)
        largest = [1.7 * look.em / link.latex_height for link in figure.layers if isinstance(link, Link)]
        largest += [5 * look.em / box.height for box in figure.layers if isinstance(box, Box)]
        zoom = min(rect.width() / bounds.width(), rect.height() / bounds.height(), *largest)
    x, y, across, up = bounds.center().x(), bounds.center().y(), rect.width() / zoom / 2, rect.height() / zoom / 2
    return Frame(
        Scale(x - across, x + across, False, rect.left(), rect.right()),
        Scale(y - up, y + up, False, rect.bottom(), rect.top()),
    )


def draw_diagram(painter: QPainter, figure: Figure, frame: Frame, look: Look) -> None:
    zoom = frame.x.at(1) - frame.x.at(0)
    painter.save()
    painter.setClipRect(frame.area, Qt.ClipOperation.IntersectClip)
    draw_layers(painter, figure.layers, frame, look)
    for layer in figure.layers:
        if isinstance(layer, Link):
            _link(painter, layer, frame, zoom, look)
        elif isinstance(layer, Box):
            _box(painter, layer, frame, zoom, look)
    painter.restore()


def _box(painter: QPainter, box: Box, frame: Frame, zoom: float, look: Look) -> None:
    rect = QRectF(0, 0, box.width * zoom, box.height * zoom)
    rect.moveCenter(QPointF(frame.x.at(box.x), frame.y.at(box.y)))
    painter.setPen(look.pen(box.colour, rect.height() / 30))
    painter.setBrush(look.paper if look.monochrome else look.colour(box.colour, 0.14))
    painter.drawRoundedRect(rect, rect.height() / 8, rect.height() / 8)
    font = Lettering(look.fonts.font, rect.height() * 0.42)
    if font.width(box.text) > rect.width() * 0.88:
        font = Lettering(look.fonts.font, font.size * rect.width() * 0.88 / font.width(box.text))
    painter.setPen(look.colour(INK))
    font.draw(painter, box.text, rect.center().x(), rect.center().y(), 0.5)


def _link(painter: QPainter, link: Link, frame: Frame, zoom: float, look: Look) -> None:
    size = link.latex_height * zoom
    path = frame.x.place(link.x) + 1j * frame.y.place(link.y)
    behind = np.flatnonzero(np.abs(path - path[-1]) > size * 0.55)
    if len(behind):
        tip, last = path[-1], path[behind[-1]]
        back = (last - tip) / abs(last - tip) * size * 0.55
        shaft, head = (
            np.append(path[: behind[-1] + 1], tip + 0.8 * back),
            tip + back * np.array([0, 1 + 0.36j, 1 - 0.36j]),
        )
        painter.setPen(look.pen(INK, size / 14, PATTERNS[link.dash]))
        painter.drawPolyline(polygon(shaft.real, shaft.imag))
        painter.setPen(Qt.PenStyle.NoPen)
        painter.setBrush(look.colour(INK))
        painter.drawPolygon(polygon(head.real, head.imag))
    if link.latex:
        from ui.typeset.formula import draw_formula

        width, height, descent = _formula_box(link)
        x, y = frame.x.at(link.latex_at[0] - width / 2), frame.y.at(link.latex_at[1] - height / 2 + descent)
        draw_formula(painter, link.latex, x, y, size, look.colour(INK))
