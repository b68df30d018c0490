"""How each kind of layer is drawn inside the axes."""

import math

import numpy as np
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QPainter, QPen

from core.numbers import format_number
from core.report.figure import (
    INK,
    Array,
    Arrows,
    Band,
    Bars,
    Curve,
    HeatMap,
    Layer,
    Level,
    Marker,
    Points,
    bar_names,
)
from ui.plots.geometry import Frame, envelope, polygon, stretches, visible_lines
from ui.plots.heat import draw_heat_map
from ui.plots.look import PATTERNS, Look


def _corners(count: int, radii: tuple[float, ...], turn: float = 0.0) -> tuple[Array, Array]:
    angles = turn + 2 * np.pi * np.arange(count) / count
    return np.resize(radii, count) * np.sin(angles), -np.resize(radii, count) * np.cos(angles)


_SHAPES = {
    "square": _corners(4, (1.25,), np.pi / 4),
    "diamond": _corners(4, (1.3,)),
    "triangle": _corners(3, (1.35,)),
    "star": _corners(10, (1.55, 0.65)),
}


def draw_layers(painter: QPainter, layers: tuple[Layer, ...], frame: Frame, look: Look) -> None:
    """Surfaces go below lines, and lines below points."""
    on_map = any(isinstance(layer, HeatMap) for layer in layers)
    depth = {HeatMap: 0, Band: 1, Arrows: 2, Bars: 2, Level: 3, Curve: 4, Points: 5}
    captions: list[QRectF] = []
    for layer in sorted(layers, key=lambda layer: depth.get(type(layer), 0)):
        match layer:
            case HeatMap():
                draw_heat_map(painter, layer, frame, look)
            case Band():
                _band(painter, layer, frame, look)
            case Arrows():
                _arrows(painter, layer, frame, look)
            case Bars():
                _bars(painter, layer, layers, frame, look)
            case Level():
                _level(painter, layer, frame, look)
            case Curve():
                _curve(painter, layer, frame, look, on_map)
            case Points():
                _points(painter, layer, frame, look, on_map, captions)


def _curve(painter: QPainter, curve: Curve, frame: Frame, look: Look, halo: bool) -> None:
    area = frame.area.adjusted(-look.em, -look.em, look.em, look.em)
    tolerance = look.em / (100 if look.live else 600)
    x, y = envelope(np.asarray(curve.x), np.asarray(curve.y), frame.x)
    pieces = visible_lines(frame.x.place(x), frame.y.place(y), area, tolerance)
    pen = look.curve_pen(curve)
    for each in [QPen(look.paper, pen.widthF() * 2.2), pen] if halo else [pen]:
        painter.setPen(each)
        for x, y in pieces:
            _polyline(painter, x, y, look.live)
    if marker := look.curve_marker(curve):
        painter.setPen(look.pen(curve.colour, look.hairline))
        painter.setBrush(look.paper)
        for x, y in pieces:
            along = np.concatenate([[0], np.cumsum(np.hypot(np.diff(x), np.diff(y)))])
            for stop in np.arange((1 + curve.colour % 4 * 0.7) * look.em, along[-1], 4 * look.em):
                draw_marker(painter, marker, np.interp(stop, along, x), np.interp(stop, along, y), look.em * 0.23)


def _polyline(painter: QPainter, x: Array, y: Array, live: bool) -> None:
    # Qt takes quadratic time over a wide line that crosses itself often, so on screen a long one goes in parts.
    part = 60 if live and len(x) > 300 and painter.pen().style() == Qt.PenStyle.SolidLine else len(x)
    for start in range(0, len(x) - 1, part):
        painter.drawPolyline(polygon(x[start : start + part + 1], y[start : start + part + 1]))


def draw_marker(painter: QPainter, marker: Marker, x: float, y: float, radius: float) -> None:
    if marker == "circle":
        painter.drawEllipse(QPointF(x, y), radius, radius)
    elif marker == "cross":
        painter.drawLine(QLineF(x - radius, y - radius, x + radius, y + radius))
        painter.drawLine(QLineF(x - radius, y + radius, x + radius, y - radius))
    else:
        painter.drawPolygon(polygon(x + radius * _SHAPES[marker][0], y + radius * _SHAPES[marker][1]))


def draw_points(painter: QPainter, points: Points, places: list[list[float]], look: Look, halo: bool = False) -> None:
    marker, radius = look.marker(points), look.em * 0.3 * points.size
    pen = look.pen(points.colour, look.stroke * (1 if marker == "cross" else 0.7))
    painter.setBrush(look.colour(points.colour) if points.filled else look.paper)
    for each in [QPen(look.paper, pen.widthF() * 3), pen] if halo else [pen]:
        painter.setPen(each)
        for x, y in places:
            draw_marker(painter, marker, x, y, radius)


def _points(painter: QPainter, points: Points, frame: Frame, look: Look, halo: bool, taken: list[QRectF]) -> None:
    x, y, area = frame.x.place(points.x), frame.y.place(points.y), frame.area.adjusted(-1, -1, 1, 1)
    inside = np.flatnonzero((area.left() <= x) & (x <= area.right()) & (area.top() <= y) & (y <= area.bottom()))
    painter.save()
    painter.setClipping(False)  # a point on the edge is shown whole
    draw_points(painter, points, np.c_[x[inside], y[inside]].tolist(), look, halo)
    painter.restore()
    for index in inside[inside < len(points.captions)]:
        if points.captions[index]:
            _caption(painter, points.captions[index], QPointF(x[index], y[index]), area, look, taken)


def _caption(painter: QPainter, text: str, point: QPointF, area: QRectF, look: Look, taken: list[QRectF]) -> None:
    """Beside the point, in the first corner that is inside the axes and free."""
    font, gap = look.fonts.small, look.em * 0.5
    width, height = font.width(text), font.line
    boxes = [
        QRectF(point.x() + dx, point.y() + dy, width, height)
        for dy in (-height - gap / 2, gap / 2, -2 * height - gap / 2, height + gap / 2)
        for dx in (gap, -gap - width, -width / 2)
    ]
    box = min(boxes, key=lambda box: 2 * (not area.contains(box)) + any(box.intersects(other) for other in taken))
    taken.append(box)
    backing = look.paper.toRgb()
    backing.setAlphaF(0.6)
    painter.fillRect(box, backing)
    painter.setPen(look.colour(INK))
    font.draw(painter, text, box.left(), box.center().y())


def _band(painter: QPainter, band: Band, frame: Frame, look: Look) -> None:
    floor = frame.y.low / 10 if frame.y.log else -math.inf
    x, reach = frame.x.place(band.x), 1000 * look.em
    low, high = (frame.y.place(np.maximum(edge, floor)).clip(-reach, reach) for edge in (band.low, band.high))
    painter.setPen(Qt.PenStyle.NoPen)
    painter.setBrush(look.colour(band.colour, band.opacity))
    for start, end in stretches(np.isfinite(x + low + high)):
        along = x[start:end].clip(-reach, reach)
        painter.drawPolygon(polygon(np.r_[along, along[::-1]], np.r_[low[start:end], high[start:end][::-1]]))


def level_pen(level: Level, look: Look) -> QPen:
    return look.pen(level.colour, look.hairline * (1 if level.dash == "solid" else 1.3), PATTERNS[level.dash])


def _level(painter: QPainter, level: Level, frame: Frame, look: Look) -> None:
    scale, area = frame.x if level.vertical else frame.y, frame.area
    if scale.low <= level.value <= scale.high:
        at = scale.at(level.value)
        painter.setPen(level_pen(level, look))
        painter.drawLine(
            QLineF(at, area.top(), at, area.bottom()) if level.vertical else QLineF(area.left(), at, area.right(), at)
        )


def _arrows(painter: QPainter, arrows: Arrows, frame: Frame, look: Look) -> None:
    steps = []
    with np.errstate(all="ignore"):
        for scale, at, change in ((frame.x, arrows.x, arrows.dx), (frame.y, arrows.y, arrows.dy)):
            span = math.log(scale.high) - math.log(scale.low) if scale.log else scale.high - scale.low
            steps.append(np.asarray(change) / (at if scale.log else 1) / span * (scale.end - scale.start))
        heading = (steps[0] + 1j * steps[1]) / np.hypot(*steps)
    centre = frame.x.place(arrows.x) + 1j * frame.y.place(arrows.y)
    usable = np.isfinite(heading) & (np.abs(centre) < 1000 * look.em)
    room = math.sqrt(frame.area.width() * frame.area.height() / max(len(centre), 1))
    centre, half = centre[usable], heading[usable] * min(look.em * 0.6, room * 0.32)
    tip = centre + half
    ends = np.stack([centre - half, tip, tip - half * (0.7 + 0.35j), tip, tip - half * (0.7 - 0.35j), tip], axis=1)
    painter.setPen(look.pen(arrows.colour, look.hairline * (1.3 if arrows.colour >= INK else 1)))
    painter.drawLines([QLineF(*line) for line in ends.view(float).reshape(-1, 4).tolist()])


def _bars(painter: QPainter, bars: Bars, layers: tuple[Layer, ...], frame: Frame, look: Look) -> None:
    rows, area = bar_names(layers), frame.area
    all_bars = [layer for layer in layers if isinstance(layer, Bars)]
    zero = area.left() if frame.x.log else frame.x.at(0)
    painter.setBrush(look.bar_colour(bars))
    for index, name in enumerate(bars.names):
        sharing = [other for other in all_bars if name in other.names]
        top = len(rows) - 1 - rows.index(name) + 0.36 - 0.72 * sharing.index(bars) / len(sharing)
        upper, lower = frame.y.at(top), frame.y.at(top - 0.72 / len(sharing))
        numbers = [part[index] if part is not None else math.nan for part in (bars.values, bars.low, bars.high)]
        end, low, high = frame.x.place(numbers).clip(area.left() - look.em, area.right() + look.em).tolist()
        painter.setPen(look.pen(INK, look.hairline) if look.monochrome else QPen(Qt.PenStyle.NoPen))
        if math.isfinite(end):
            painter.drawRect(QRectF(QPointF(zero, upper), QPointF(end, lower)).normalized())
        if math.isfinite(end) and bars.low is None and lower - upper >= look.em * 0.7:
            _bar_value(painter, float(bars.values[index]), zero, QPointF(end, (upper + lower) / 2), frame, look)
        if math.isfinite(low + high):
            middle, cap = (upper + lower) / 2, min(look.em * 0.25, (lower - upper) * 0.35)
            painter.setPen(look.pen(INK, look.hairline * 1.2))
            painter.drawLines(
                [QLineF(low, middle, high, middle), *(QLineF(x, middle - cap, x, middle + cap) for x in (low, high))]
            )
    painter.setPen(look.pen(INK, look.hairline))
    painter.drawLine(QLineF(zero, area.top(), zero, area.bottom()))


def _bar_value(painter: QPainter, value: float, zero: float, end: QPointF, frame: Frame, look: Look) -> None:
    """Beyond the bar's end, or else across the zero line, or else within the bar."""
    text, lettering = format_number(value, 4).replace("-", "−"), look.fonts.small
    side, width = math.copysign(1, value or 1), lettering.width(text)
    reach = side * (width / 2 + look.em * 0.35)
    outside = [
        x for x in (end.x() + reach, zero - reach) if frame.area.left() + width / 2 < x < frame.area.right() - width / 2
    ]
    painter.setPen(look.colour(INK) if outside else look.paper)
    lettering.draw(painter, text, outside[0] if outside else end.x() - reach, end.y(), 0.5)
