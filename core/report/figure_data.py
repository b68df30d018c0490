"""The numbers behind a figure: as a table to save, and as a read-out under the cursor."""

import math
from collections import Counter
from collections.abc import Iterator

import numpy as np

from core.i18n import tr
from core.numbers import format_number
from core.report.extent import runs_forward
from core.report.figure import Array, Arrows, Band, Bars, Curve, Figure, HeatMap, Layer, Points, bar_names, shown_layers
from core.report.labels import plain_label

Table = tuple[list[str], list[list[object]]]
Reading = tuple[str, int | None]
"""A line of a read-out, and the colour that it speaks of."""


def figure_table(figure: Figure) -> Table:
    """One column for each series if they share their x; otherwise one row for each point. Empty for a diagram."""
    layers = shown_layers(figure)
    x_name, y_name = plain_label(figure.x.label) or "x", plain_label(figure.y.label) or "y"
    if bars := [layer for layer in layers if isinstance(layer, Bars)]:
        return _bar_table(bars, plain_label(figure.y.label), x_name)
    if heat := next((layer for layer in layers if isinstance(layer, HeatMap)), None):
        return [x_name, y_name, plain_label(heat.label) or "z"], [
            [float(x), float(y), _cell(heat, z)]
            for y, row in zip(heat.y, heat.z, strict=True)
            for x, z in zip(heat.x, row, strict=True)
        ]
    series = [part for layer in layers for part in _series(layer, y_name)]
    if not series:
        return [], []
    names = _distinct([name for name, _, _ in series])
    if runs_forward(np.asarray(series[0][1])) and all(np.array_equal(x, series[0][1]) for _, x, _ in series):
        return [x_name, *names], np.column_stack([series[0][1], *(y for _, _, y in series)]).tolist()
    return [tr("series"), x_name, y_name], [
        [name, *point] for name, (_, x, y) in zip(names, series, strict=True) for point in np.c_[x, y].tolist()
    ]


def _series(layer: Layer, unnamed: str) -> Iterator[tuple[str, Array, Array]]:
    if isinstance(layer, Curve | Points) and len(layer.x):
        yield plain_label(_name(layer)) or unnamed, layer.x, layer.y
    elif isinstance(layer, Band):
        name = plain_label(layer.label) or unnamed
        yield tr("{name}, lower end", name=name), layer.x, layer.low
        yield tr("{name}, upper end", name=name), layer.x, layer.high


def _distinct(names: list[str]) -> list[str]:
    seen: Counter[str] = Counter()
    result = []
    for name in names:
        seen[name] += 1
        result.append(name if seen[name] == 1 else f"{name} ({seen[name]})")
    return result


def _bar_table(bars: list[Bars], row_name: str, unnamed: str) -> Table:
    header, columns = [row_name or tr("name")], []
    for layer in bars:
        name = plain_label(layer.label) or unnamed
        titles = (name, tr("{name}, lower end", name=name), tr("{name}, upper end", name=name))
        for title, values in zip(titles, (layer.values, layer.low, layer.high), strict=True):
            if values is not None:
                header.append(title)
                columns.append(dict(zip(layer.names, map(float, values), strict=True)))
    names = bar_names(tuple(bars))
    return header, [[plain_label(name), *(column.get(name, math.nan) for column in columns)] for name in names]


def _cell(heat: HeatMap, z: float) -> float | str:
    return plain_label(heat.classes[int(z)]) if heat.classes and 0 <= z < len(heat.classes) else float(z)


def graphs(figure: Figure) -> list[Curve]:
    """The curves that a read-out can name, if the figure is one of graphs over x."""
    layers = shown_layers(figure)
    curves = [layer for layer in layers if isinstance(layer, Curve) and _name(layer) and layer.opacity >= 0.5]
    if any(isinstance(layer, HeatMap | Arrows) for layer in layers) or len(set(map(_name, curves))) < len(curves):
        return []
    return curves if all(runs_forward(np.asarray(curve.x)) for curve in curves) else []


def _name(layer: Curve | Points) -> str:
    return layer.name or layer.label if isinstance(layer, Curve) else layer.label


def value_at(curve: Curve, x: float) -> float:
    return float(np.interp(x, curve.x, curve.y, left=math.nan, right=math.nan))


def snapped(figure: Figure, x: float) -> float:
    """The nearest x at which the graphs were computed, so that a read-out shows no interpolated digits."""
    curves = graphs(figure)
    if not curves or not curves[0].x[0] <= x <= curves[0].x[-1]:
        return x
    return float(curves[0].x[np.nanargmin(np.abs(np.asarray(curves[0].x) - x))])


def read_out(figure: Figure, x: float, y: float | None) -> list[Reading]:
    layers = shown_layers(figure)
    if names := bar_names(layers):
        row = len(names) - 1 - round(y) if y is not None else -1
        return _read_bars(layers, names[row]) if 0 <= row < len(names) else []
    lines: list[Reading] = [(_equation(figure.x.label or "x", x), None)]
    if curves := graphs(figure):
        return lines + [(_equation(_name(curve), value_at(curve, x)), curve.colour) for curve in curves]
    if y is None:
        return lines
    for heat in (layer for layer in layers if isinstance(layer, HeatMap)):
        column, row = int(np.abs(heat.x - x).argmin()), int(np.abs(heat.y - y).argmin())
        cell = _cell(heat, heat.z[row, column])
        texts = [_equation(figure.x.label or "x", heat.x[column]), _equation(figure.y.label or "y", heat.y[row])]
        return [(text, None) for text in [*texts, cell if isinstance(cell, str) else _equation(heat.label, cell)]]
    return [*lines, (_equation(figure.y.label or "y", y), None)]


def _read_bars(layers: tuple[Layer, ...], name: str) -> list[Reading]:
    return [
        (
            _equation(f"{name}, {layer.label}" if layer.label else name, layer.values[layer.names.index(name)]),
            layer.colour,
        )
        for layer in layers
        if isinstance(layer, Bars) and name in layer.names
    ]


def _equation(label: str, value: float) -> str:
    number = format_number(value, 5) if math.isfinite(value) else "—"
    return f"{label}: {number}" if "=" in label else f"{label} = {number}"
