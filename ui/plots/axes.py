"""The room for the data inside a rectangle, and the frame, ticks and labels around it."""

from dataclasses import dataclass
from itertools import pairwise

from PySide6.QtCore import QLineF, QRectF, Qt
from PySide6.QtGui import QPainter

from core.report.extent import extent
from core.report.figure import FAINT, INK, Figure, HeatMap, bar_names, shown_layers
from core.report.ticks import Ticks, ticks
from ui.plots.geometry import Frame, Scale
from ui.plots.heat import draw_key, key_width
from ui.plots.look import Look
from ui.plots.marks import draw_layers

_TICK = 0.3
_GAP = 0.55
"""From the frame to a tick's label, in font sizes, like the tick's length."""


@dataclass(frozen=True)
class Axes:
    figure: Figure
    frame: Frame
    x_ticks: Ticks
    y_ticks: Ticks
    left: float
    """Where the y axis's label begins."""
    heat: HeatMap | None


def lay_out_axes(figure: Figure, rect: QRectF, look: Look) -> Axes:
    em, small, layers = look.em, look.fonts.small, shown_layers(figure)
    (x_low, x_high), (y_low, y_high) = extent(figure)
    top = rect.top() + 0.6 * em
    bottom = rect.bottom() - _GAP * em - small.line - (look.fonts.label.line if figure.x.label else 0)
    bottom = max(bottom, top + em)
    if names := bar_names(layers):
        labels = tuple(small.shortened(name, rect.width() * 0.35) for name in reversed(names))
        stride = 1 + int(small.size * len(names) / (bottom - top))
        y_ticks = Ticks(tuple(map(float, range(len(names))))[::-stride], labels[::-stride])
    else:
        y_ticks = ticks(y_low, y_high, figure.y.log, min(int((bottom - top) / (2.2 * em)), 8))
    widest = max(map(small.width, y_ticks.labels), default=0)
    if look.live:  # so that the frame does not shiver as the numbers change
        widest = max(widest, small.width("0000" if rect.width() > 30 * em else "00"))
    left = rect.left() + widest + _GAP * em + (look.fonts.label.line + 0.3 * em if figure.y.label else 0)
    heat = next((layer for layer in layers if isinstance(layer, HeatMap)), None)
    right = max(rect.right() - (key_width(heat, bottom - top, look) if heat else 1.1 * em), left + em)
    x = Scale(x_low, x_high, figure.x.log, left, right)
    x_ticks = _fitting_ticks(x, look)
    if x_ticks.major:
        overhang = x.at(x_ticks.major[-1]) + small.width(x_ticks.labels[-1]) / 2 - rect.right()
        x = Scale(x_low, x_high, figure.x.log, left, max(right - max(overhang, 0), left + em))
    frame = Frame(x, Scale(y_low, y_high, figure.y.log and not names, bottom, top))
    return Axes(figure, frame, x_ticks, y_ticks, rect.left(), heat)


def _fitting_ticks(scale: Scale, look: Look) -> Ticks:
    """As many as leave room between their labels."""
    most = min(max(int((scale.end - scale.start) / (3.6 * look.em)), 2), 10)
    while True:
        found = ticks(scale.low, scale.high, scale.log, most)
        spots = [
            (scale.at(value), look.fonts.small.width(text) / 2)
            for value, text in zip(found.major, found.labels, strict=True)
        ]
        if most == 2 or all(b - b_half - a - a_half > 0.8 * look.em for (a, a_half), (b, b_half) in pairwise(spots)):
            return found
        most -= 1


def draw_axes(painter: QPainter, axes: Axes, look: Look) -> None:
    area = axes.frame.area
    xs, ys = [axes.frame.x.at(x) for x in axes.x_ticks.major], [axes.frame.y.at(y) for y in axes.y_ticks.major]
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, not look.live)
    if look.grid and not axes.heat:
        painter.setPen(look.pen(FAINT, look.hairline, opacity=0.18 if look.live else 0.3))
        painter.drawLines(
            [QLineF(x, area.top(), x, area.bottom()) for x in xs]
            + [QLineF(area.left(), y, area.right(), y) for y in ys]
        )
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    painter.setClipRect(area, Qt.ClipOperation.IntersectClip)
    draw_layers(painter, shown_layers(axes.figure), axes.frame, look)
    painter.restore()
    _draw_frame(painter, axes, xs, ys, look)
    _draw_labels(painter, axes, xs, ys, look)
    if axes.heat:
        draw_key(painter, axes.heat, area, look)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)


def _draw_frame(painter: QPainter, axes: Axes, xs: list[float], ys: list[float], look: Look) -> None:
    area, length = axes.frame.area, _TICK * look.em
    pen = look.pen(FAINT if look.live else INK, look.hairline)
    pen.setJoinStyle(Qt.PenJoinStyle.MiterJoin)
    painter.setPen(pen)
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(area)
    across = [(x, length) for x in xs] + [(axes.frame.x.at(x), length / 2) for x in axes.x_ticks.minor]
    down = [(y, length) for y in ys] + [(axes.frame.y.at(y), length / 2) for y in axes.y_ticks.minor]
    lines = [QLineF(x, area.bottom(), x, area.bottom() + size) for x, size in across]
    painter.drawLines(lines + [QLineF(area.left() - size, y, area.left(), y) for y, size in down])


def _draw_labels(painter: QPainter, axes: Axes, xs: list[float], ys: list[float], look: Look) -> None:
    area, small, label, gap = axes.frame.area, look.fonts.small, look.fonts.label, _GAP * look.em
    painter.setPen(look.colour(INK))
    for x, text in zip(xs, axes.x_ticks.labels, strict=True):
        small.draw(painter, text, x, area.bottom() + gap + small.line * 0.4, 0.5)
    for y, text in zip(ys, axes.y_ticks.labels, strict=True):
        small.draw(painter, text, area.left() - gap, y, 1)
    below = area.bottom() + gap + small.line + label.line * 0.45
    label.draw(painter, label.shortened(axes.figure.x.label, area.width() + 2 * look.em), area.center().x(), below, 0.5)
    upright = label.shortened(axes.figure.y.label, area.height() + 2 * look.em)
    label.draw_upright(painter, upright, axes.left + label.line / 2, area.center().y())
