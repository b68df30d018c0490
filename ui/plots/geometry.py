"""From data to the painter's plane, and lines cut down to what can be seen there."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPolygonF

from core.report.extent import runs_forward
from core.report.figure import Array

_FAR = 1e12
_STRIPS = 4000


@dataclass(frozen=True)
class Scale:
    """One axis: `low` lies at `start` and `high` at `end`."""

    low: float
    high: float
    log: bool
    start: float
    end: float

    def place(self, values: ArrayLike) -> Array:
        """NaN for a value that the axis cannot show."""
        values, low, high = np.asarray(values, dtype=float), self.low, self.high
        with np.errstate(all="ignore"):
            if self.log:
                values, low, high = np.log10(values), math.log10(low), math.log10(high)
            share = np.minimum(np.maximum((values - low) / (high - low), -_FAR), _FAR)
            return self.start + (share + values * 0) * (self.end - self.start)

    def at(self, value: float) -> float:
        if self.log:
            return float(self.place(value))
        return self.start + (value - self.low) / (self.high - self.low) * (self.end - self.start)

    def value(self, place: float) -> float:
        return self.at_share((place - self.start) / (self.end - self.start))

    def at_share(self, share: float) -> float:
        """The value that lies this share of the way from `low` to `high`."""
        if self.log:
            return float(10 ** min(max(math.log10(self.low) * (1 - share) + math.log10(self.high) * share, -307), 307))
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class Frame:
    x: Scale
    y: Scale

    @property
    def area(self) -> QRectF:
        return QRectF(self.x.start, self.y.end, self.x.end - self.x.start, self.y.start - self.y.end)


def polygon(x: ArrayLike, y: ArrayLike) -> QPolygonF:
    shape = create_qpolygonf(np.size(x))
    if np.size(x):
        memory = ndarray_from_qpolygonf(shape)
        memory[:, 0], memory[:, 1] = x, y
    return shape


def stretches(usable: np.ndarray) -> list[tuple[int, int]]:
    """The start and end of each run of True."""
    edges = np.flatnonzero(np.diff(usable, prepend=False, append=False))
    return list(zip(edges[::2].tolist(), edges[1::2].tolist(), strict=True))


def envelope(x: Array, y: Array, scale: Scale) -> tuple[Array, Array]:
    """Of a very long graph, the lowest and highest point in each of many narrow strips, so that no spike is lost."""
    if len(x) < 4 * _STRIPS or scale.log or not runs_forward(x):
        return x, y
    first, last = np.searchsorted(x, [scale.low, scale.high])
    x, y = x[max(first - 1, 0) : last + 1], y[max(first - 1, 0) : last + 1]
    size = max(len(x) // _STRIPS, 1)
    strips = y[: len(y) // size * size].reshape(-1, size)
    starts = np.arange(len(strips)) * size
    kept = np.unique(
        np.r_[0, starts + strips.argmin(axis=1), starts + strips.argmax(axis=1), strips.size : len(x), len(x) - 1]
    )
    return x[kept], y[kept]


def visible_lines(x: Array, y: Array, area: QRectF, tolerance: float) -> list[tuple[Array, Array]]:
    """The unbroken pieces of a line inside the area. Qt would walk every dash of a line that runs far outside."""
    if len(x) < 2:
        return []
    if area.left() <= x.min() and x.max() <= area.right() and area.top() <= y.min() and y.max() <= area.bottom():
        return [_simplified(x, y, tolerance)]
    dx, dy = np.diff(x), np.diff(y)
    enter, leave = np.zeros(len(dx)), np.ones(len(dx))
    with np.errstate(all="ignore"):
        for start, step, low, high in (
            (x[:-1], dx, area.left(), area.right()),
            (y[:-1], dy, area.top(), area.bottom()),
        ):
            first, second = (low - start) / step, (high - start) / step
            enter, leave = np.maximum(enter, np.minimum(first, second)), np.minimum(leave, np.maximum(first, second))
    kept = np.flatnonzero(enter < leave)
    breaks = np.flatnonzero((np.diff(kept) > 1) | (leave[kept[:-1]] < 1)) + 1
    pieces = []
    for run in np.split(kept, breaks) if len(kept) else ():
        along = np.concatenate([enter[run[:1]], leave[run]])
        run = np.concatenate([run[:1], run])
        pieces.append(_simplified(x[run] + along * dx[run], y[run] + along * dy[run], tolerance))
    return pieces


def _simplified(x: Array, y: Array, tolerance: float) -> tuple[Array, Array]:
    """Keep about the points without which the line would move by more than the tolerance."""
    if len(x) < 24:
        return x, y
    dx, dy = x[1:] - x[:-1], y[1:] - y[:-1]
    length = np.hypot(dx, dy)
    if not length.all():
        moved = np.concatenate([[True], length > 0])
        return _simplified(x[moved], y[moved], tolerance)
    turn = np.abs(np.arctan2(dx[:-1] * dy[1:] - dy[:-1] * dx[1:], dx[:-1] * dx[1:] + dy[:-1] * dy[1:]))
    # A piece of length L that turns by an angle A strays at most L·A/4 from its chord.
    pieces = np.floor(np.cumsum(np.sqrt(turn * (length[:-1] + length[1:]) / (8 * tolerance))))
    far = np.floor(np.cumsum(length[:-1]) / (400 * tolerance))
    keep = np.ones(len(x), dtype=bool)
    keep[2:-1] = (pieces[1:] != pieces[:-1]) | (far[1:] != far[:-1]) | (turn[1:] > 0.3)
    return x[keep], y[keep]
