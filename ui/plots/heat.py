"""Heat maps and their colour bars."""

from functools import cache

import numpy as np
from pyqtgraph import colormap
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPaintEngine, QPainter, QPainterPath

from core.report.extent import extent
from core.report.figure import INK, Array, Axis, Figure, HeatMap, Points
from core.report.ticks import Ticks, ticks
from ui.plots.geometry import Frame, Scale
from ui.plots.look import Look

_SHADES = 96
_BAR = 0.9
"""The colour bar's width, in font sizes."""


@cache
def _ramp(monochrome: bool) -> list[int]:
    if monochrome:
        return [QColor(grey, grey, grey).rgb() for grey in np.linspace(240, 50, _SHADES).astype(int).tolist()]
    table = colormap.get("viridis").getLookupTable(nPts=_SHADES, alpha=False)
    return [QColor(*row).rgb() for row in table.tolist()]


def class_colour(index: int, count: int, look: Look) -> QColor:
    if look.monochrome:
        return QColor(_ramp(True)[index * (_SHADES - 1) // max(count - 1, 1)])
    return look.colour(index)


def _limits(heat: HeatMap) -> tuple[float, float]:
    finite = heat.z[np.isfinite(heat.z)]
    ends = heat.limits or ((float(finite.min()), float(finite.max())) if finite.size else (0.0, 1.0))
    return extent(Figure((Points(np.array(ends), np.array(ends)),), Axis(range=ends)))[0]


def draw_heat_map(painter: QPainter, heat: HeatMap, frame: Frame, look: Look) -> None:
    if not heat.z.size:
        return
    if heat.classes:
        shades, colours = heat.z, [class_colour(i, len(heat.classes), look).rgb() for i in range(len(heat.classes))]
    else:
        low, high = _limits(heat)
        with np.errstate(all="ignore"):
            shades, colours = (heat.z - low) / (high - low) * _SHADES, _ramp(look.monochrome)
    cells = np.where(np.isnan(shades), -1, shades.clip(0, len(colours) - 1)).astype(int)
    x, y = frame.x.place(heat.x), frame.y.place(heat.y)
    across, down = (np.flatnonzero(np.isfinite(at))[np.argsort(at[np.isfinite(at)])] for at in (x, y))
    if len(across) and len(down):
        _fill(painter, cells[np.ix_(down, across)], _edges(x[across], look), _edges(y[down], look), colours, frame.area)
        for index in range(len(heat.classes)):
            if (heat.z == index).any():
                row, column = _innermost(heat.z == index)
                _draw_letter(painter, index, QPointF(x[column], y[row]), frame.area, look)


def _innermost(region: np.ndarray) -> tuple[int, int]:
    while True:
        around = np.pad(region, 1)
        inner = region & around[:-2, 1:-1] & around[2:, 1:-1] & around[1:-1, :-2] & around[1:-1, 2:]
        if not inner.any():
            cells = np.argwhere(region)
            return tuple(cells[len(cells) // 2])
        region = inner


def _letter(index: int) -> str:
    return chr(ord("A") + index)


def _draw_letter(painter: QPainter, index: int, at: QPointF, area: QRectF, look: Look) -> None:
    """Names a region, so that reading the map does not rest on colour."""
    if area.adjusted(0.6 * look.em, 0.6 * look.em, -0.6 * look.em, -0.6 * look.em).contains(at):
        painter.setPen(look.pen(INK, look.hairline))
        painter.setBrush(look.paper)
        painter.drawEllipse(at, 0.62 * look.em, 0.62 * look.em)
        look.fonts.small.draw(painter, _letter(index), at.x(), at.y(), 0.5)


def _class_lines(heat: HeatMap, index: int, look: Look) -> list[str]:
    return look.fonts.small.wrapped(f"{_letter(index)}: {heat.classes[index]}", 9 * look.em, 3)


def _edges(centres: Array, look: Look) -> Array:
    if len(centres) == 1:
        return centres[0] + np.array([-look.em, look.em])
    return np.concatenate([centres[:1], (centres[1:] + centres[:-1]) / 2, centres[-1:]])


def _fill(painter: QPainter, cells: np.ndarray, x: Array, y: Array, colours: list[int], area: QRectF) -> None:
    """Cell [row, column] lies between the edges x[column : column + 2] and y[row : row + 2]; -1 stays empty."""
    x, y = x.clip(area.left(), area.right()), y.clip(area.top(), area.bottom())
    if painter.paintEngine().type() == QPaintEngine.Type.Raster:
        _fill_pixels(painter, cells, x, y, colours)
        return
    # Each shade also lies under all the later ones, so that a viewer shows no seams between them.
    for shade in np.unique(cells[cells >= 0]).tolist():
        path = QPainterPath()
        path.setFillRule(Qt.FillRule.WindingFill)
        covered = cells >= shade
        firsts = np.flatnonzero(np.r_[True, (covered[1:] != covered[:-1]).any(axis=1)])
        rows, columns = np.nonzero(np.diff(covered[firsts], axis=1, prepend=False, append=False))
        tops, bottoms = y[firsts], y[np.r_[firsts[1:], len(cells)]]
        for left, right, top, bottom in (
            np.c_[x[columns[::2]], x[columns[1::2]], tops[rows[::2]], bottoms[rows[::2]]].round(1).tolist()
        ):
            path.addRect(left, top, right - left, bottom - top)
        painter.fillPath(path, QColor(colours[shade]))


def _fill_pixels(painter: QPainter, cells: np.ndarray, x: Array, y: Array, colours: list[int]) -> None:
    zoom = abs(painter.deviceTransform().m11())
    picks = []
    for edges in (y, x):
        count = min(max(round((edges[-1] - edges[0]) * zoom), 1), 3000)
        centres = edges[0] + (np.arange(count) + 0.5) * (edges[-1] - edges[0]) / count
        picks.append(np.searchsorted(edges[1:-1], centres))
    pixels = np.ascontiguousarray(np.array([*colours, 0], dtype=np.uint32)[cells][picks[0]][:, picks[1]])
    image = QImage(pixels.data, pixels.shape[1], pixels.shape[0], QImage.Format.Format_ARGB32_Premultiplied)
    painter.drawImage(QRectF(QPointF(x[0], y[0]), QPointF(x[-1], y[-1])), image)


def _bar_ticks(heat: HeatMap, height: float, look: Look) -> Ticks:
    return ticks(*_limits(heat), False, min(int(height / (2.6 * look.em)), 8))


def key_width(heat: HeatMap, height: float, look: Look) -> float:
    """The room that the colour bar, or the list of classes, needs to the right of the axes."""
    font = look.fonts.small
    if heat.classes:
        lines = [line for index in range(len(heat.classes)) for line in _class_lines(heat, index, look)]
        return (_BAR + 1.3) * look.em + max(map(font.width, lines), default=0)
    widest = max(map(font.width, _bar_ticks(heat, height, look).labels), default=0)
    return (_BAR + 1.4) * look.em + widest + (look.fonts.label.line + 0.2 * look.em if heat.label else 0)


def draw_key(painter: QPainter, heat: HeatMap, area: QRectF, look: Look) -> None:
    bar = QRectF(area.right() + 0.8 * look.em, area.top(), _BAR * look.em, area.height())
    if heat.classes:
        _draw_classes(painter, heat, bar, look)
        return
    low, high = _limits(heat)
    ends = [(heat.z > high).any(), (heat.z < low).any()] if heat.limits else [False, False]
    bar.adjust(0, look.em * int(ends[0]), 0, -look.em * int(ends[1]))
    colours, edges = _ramp(look.monochrome), np.linspace(bar.top(), bar.bottom(), _SHADES + 1)
    _fill(painter, np.arange(_SHADES)[::-1, None], np.array([bar.left(), bar.right()]), edges, colours, bar)
    painter.setPen(look.pen(INK, look.hairline))
    for beyond, y, sign, colour in zip(
        ends, (bar.top(), bar.bottom()), (-1, 1), (colours[-1], colours[0]), strict=True
    ):
        if beyond:  # a pointed end says that some values lie past it
            painter.setBrush(QColor(colour))
            painter.drawPolygon(
                [QPointF(bar.left(), y), QPointF(bar.center().x(), y + sign * look.em), QPointF(bar.right(), y)]
            )
    painter.setBrush(Qt.BrushStyle.NoBrush)
    painter.drawRect(bar)
    scale, marks = Scale(low, high, False, bar.bottom(), bar.top()), _bar_ticks(heat, area.height(), look)
    for value, label in zip(marks.major, marks.labels, strict=True):
        painter.drawLine(QLineF(bar.right(), scale.at(value), bar.right() + 0.25 * look.em, scale.at(value)))
        look.fonts.small.draw(painter, label, bar.right() + 0.5 * look.em, scale.at(value))
    middle = area.right() + key_width(heat, area.height(), look) - look.fonts.label.line / 2
    look.fonts.label.draw_upright(
        painter, look.fonts.label.shortened(heat.label, area.height()), middle, bar.center().y()
    )


def _draw_classes(painter: QPainter, heat: HeatMap, bar: QRectF, look: Look) -> None:
    font, y = look.fonts.small, bar.top() + look.em / 2
    painter.setPen(look.pen(INK, look.hairline))
    for index in range(len(heat.classes)):
        if (heat.z == index).any():
            painter.setBrush(class_colour(index, len(heat.classes), look))
            painter.drawRect(QRectF(bar.left(), y - bar.width() / 2, bar.width(), bar.width()))
            for line in _class_lines(heat, index, look):
                font.draw(painter, line, bar.right() + 0.4 * look.em, y)
                y += font.line
            y += 0.5 * look.em
