"""The part of the plane that a figure shows."""

import math
from collections.abc import Iterator

import numpy as np

from core.report.figure import (
    Array,
    Arrows,
    Axis,
    Band,
    Bars,
    Box,
    Curve,
    Figure,
    HeatMap,
    Layer,
    Level,
    Link,
    Points,
    bar_names,
    shown_layers,
)

Range = tuple[float, float]

LARGEST = 1e300
_MARGIN = 0.04
_FLAT = 1e-9
"""A relative change smaller than this is rounding, which is not worth a whole axis."""


def extent(figure: Figure) -> tuple[Range, Range]:
    layers = shown_layers(figure)
    x = _range(figure.x, [part for layer in layers for part in _parts(layer, 0)])
    if names := bar_names(layers):
        return x, (-0.6, len(names) - 0.4)
    return x, _range(figure.y, [part for layer in layers for part in _parts(layer, 1)])


def runs_forward(x: Array) -> bool:
    """True of a graph over x, such as a time course, and false of a path that turns back."""
    return len(x) > 1 and bool(x[-1] > x[0]) and not (x[1:] < x[:-1]).any()


def _parts(layer: Layer, axis: int) -> Iterator[tuple[Array, bool]]:
    """The layer's coordinates, and whether they want a margin."""
    match layer:
        case Curve():
            yield (layer.y, True) if axis else (layer.x, not runs_forward(np.asarray(layer.x)))
        case Points() | Arrows() | Link():
            yield (layer.y if axis else layer.x), True
        case HeatMap():
            yield (layer.y if axis else layer.x), False
        case Band():
            yield from [(layer.low, True), (layer.high, True)] if axis else [(layer.x, False)]
        case Level() if layer.stretch and layer.vertical != bool(axis):
            yield np.array([layer.value]), True
        case Bars() if not axis:
            yield from ((part, True) for part in (np.zeros(1), layer.values, layer.low, layer.high) if part is not None)
        case Box():
            centre, size = (layer.y, layer.height) if axis else (layer.x, layer.width)
            yield np.array([centre - size / 2, centre + size / 2]), True


def _range(axis: Axis, parts: list[tuple[Array, bool]]) -> Range:
    given = _ends(np.array(axis.range, dtype=float), axis.log) if axis.range else None
    if given and axis.range and given[0] < given[1]:
        low, high = given
    else:
        found = [(ends, margin) for values, margin in parts if (ends := _ends(np.asarray(values, float), axis.log))]
        if not found:
            return (1.0, 10.0) if axis.log else (0.0, 1.0)
        span = max(ends[1] for ends, _ in found) - min(ends[0] for ends, _ in found)
        low = min(ends[0] - margin * _MARGIN * span for ends, margin in found)
        high = max(ends[1] + margin * _MARGIN * span for ends, margin in found)
    size = max(abs(low), abs(high), float(axis.log))
    if high - low <= max(size * _FLAT, 1 / LARGEST):
        half = 0.5 if axis.log else size / 10 if size > 1 / LARGEST else 1.0
        low, high = low - half, high + half
    return (10 ** max(low, -307), 10 ** min(high, 307)) if axis.log else (low, high)


def _ends(values: Array, log: bool) -> Range | None:
    """The smallest and largest value that the axis can show, as logarithms on a log axis."""
    if not values.size:
        return None
    low, high = float(values.min()), float(values.max())
    if not (low > (0 if log else -math.inf) and high < math.inf):
        usable = values[np.isfinite(values) & ((values > 0) | (not log))]
        return _ends(usable, log)
    if log:
        low, high = (math.log10(min(max(end, 1 / LARGEST), LARGEST)) for end in (low, high))
        return low, high
    return min(max(low, -LARGEST), LARGEST), max(min(high, LARGEST), -LARGEST)
