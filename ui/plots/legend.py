"""A legend's entries: their samples, and their places in rows."""

from dataclasses import replace

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter

from core.report.figure import FAINT, INK, Band, Bars, Curve, Layer, Level, Points
from ui.plots.look import Look
from ui.plots.marks import draw_marker, draw_points, level_pen

Entries = dict[str, list[Layer]]

ROW = 1.45
SPACE = 1.1
"""A row's height and the space between entries, in font sizes."""


def _sample_width(layers: list[Layer], look: Look) -> float:
    if look.live and all(isinstance(layer, Points | Bars) for layer in layers):
        return look.em
    return look.em * (2.8 if look.monochrome else 1.9)


def entry_width(label: str, layers: list[Layer], look: Look) -> float:
    return _sample_width(layers, look) + 0.4 * look.em + look.fonts.small.width(label)


def draw_entry(painter: QPainter, label: str, layers: list[Layer], box: QRectF, look: Look) -> None:
    sample = QRectF(box.left(), box.center().y() - 0.4 * look.em, _sample_width(layers, look), 0.8 * look.em)
    mixed = len({getattr(layer, "colour", INK) for layer in layers}) > 1
    for layer in {type(layer): layer for layer in reversed(layers)}.values():
        if mixed and isinstance(layer, Curve | Level):  # the entry explains a dash, not a colour
            layer = replace(layer, colour=FAINT)
        _draw_sample(painter, layer, sample, look)
    painter.setPen(look.colour(INK))
    start = sample.right() + 0.4 * look.em
    look.fonts.small.draw(painter, look.fonts.small.shortened(label, box.right() - start + 1), start, box.center().y())


def _draw_sample(painter: QPainter, layer: Layer, box: QRectF, look: Look) -> None:
    x, y = box.center().x(), box.center().y()
    match layer:
        case Curve() | Level():
            pen = look.curve_pen(layer) if isinstance(layer, Curve) else level_pen(layer, look)
            colour = pen.color()
            colour.setAlphaF(max(colour.alphaF(), 0.45))
            pen.setColor(colour)
            painter.setPen(pen)
            painter.drawLine(QLineF(box.left(), y, box.right(), y))
            if isinstance(layer, Curve) and (marker := look.curve_marker(layer)):
                painter.setPen(look.pen(layer.colour, look.hairline))
                painter.setBrush(look.paper)
                draw_marker(painter, marker, x, y, look.em * 0.23)
        case Points():
            draw_points(painter, layer, [[x, y]], look)
        case Band():
            painter.fillRect(box, look.colour(layer.colour, layer.opacity * 1.3))
        case Bars():
            painter.setPen(look.pen(INK, look.hairline) if look.monochrome else look.pen(layer.colour, look.hairline))
            painter.setBrush(look.bar_colour(layer))
            painter.drawRect(box)


def in_rows(widths: list[float], room: float, space: float, height: float) -> list[QRectF]:
    """Boxes from left to right and then down, starting at the origin."""
    boxes, x, y = [], 0.0, 0.0
    for width in widths:
        if x and x + width > room:
            x, y = 0.0, y + height
        boxes.append(QRectF(x, y, min(width, room), height))
        x += width + space
    return boxes


def _in_columns(widths: list[float], room: QRectF, look: Look) -> list[QRectF]:
    height = ROW * look.em
    rows = max(int(room.height() / height), 1)
    columns = -(-len(widths) // rows)
    rows = -(-len(widths) // columns)
    width = min(max(widths), room.width() / columns)
    return [QRectF(i // rows * (width + SPACE * look.em), i % rows * height, width, height) for i in range(len(widths))]


def legend_boxes(entries: Entries, position: str, room: QRectF, look: Look) -> tuple[list[QRectF], QRectF]:
    """Each entry's box, and the box around them all, which starts at the origin."""
    widths = [entry_width(label, layers, look) for label, layers in entries.items()]
    if position in ("top", "bottom"):
        boxes = in_rows(widths, room.width(), SPACE * look.em, ROW * look.em)
    else:
        boxes = _in_columns(widths, QRectF(0, 0, room.width() * 0.45, room.height() * 0.8), look)
    return boxes, QRectF(0, 0, max(box.right() for box in boxes), max(box.bottom() for box in boxes))


def draw_legend(painter: QPainter, entries: Entries, boxes: list[QRectF], corner: QPointF, look: Look) -> None:
    for (label, layers), box in zip(entries.items(), boxes, strict=True):
        draw_entry(painter, label, layers, box.translated(corner), look)


def draw_backing(painter: QPainter, box: QRectF, look: Look) -> None:
    """A card to write on, over the data."""
    paper = look.paper.toRgb()
    paper.setAlphaF(0.9)
    painter.setPen(look.pen(FAINT, look.hairline * 0.8, opacity=0.7))
    painter.setBrush(paper)
    painter.drawRoundedRect(box, look.em / 5, look.em / 5, Qt.SizeMode.AbsoluteSize)
