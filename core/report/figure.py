"""A plot as data. The window draws it live, and one painter draws it for PNG, SVG, PDF and reports.

Labels are plain text, in which `_x` or `_{xy}` is a subscript and `^x` or `^{xy}` a superscript;
`core.report.labels` makes them from names and from users' text.
A colour is an index into the palette; a state's is its place in the model.
"""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Dash = Literal["solid", "dashed", "dotted", "dash-dot"]
Marker = Literal["circle", "square", "diamond", "triangle", "cross", "star"]

INK = -1
FAINT = -2


@dataclass(frozen=True)
class Axis:
    label: str = ""
    log: bool = False
    range: tuple[float, float] | None = None


@dataclass(frozen=True, eq=False)
class Curve:
    """NaN breaks the line. Layers with no label stay out of the legend; those with one label share an entry."""

    x: Array
    y: Array
    label: str = ""
    colour: int = INK
    dash: Dash = "solid"
    weight: float = 1.0
    opacity: float = 1.0
    name: str = ""
    """In the read-out and the saved data, where the label is shared or missing."""


@dataclass(frozen=True, eq=False)
class Points:
    x: Array
    y: Array
    label: str = ""
    colour: int = INK
    marker: Marker = "circle"
    filled: bool = True
    size: float = 1.0
    captions: tuple[str, ...] = ()
    """Written beside the points."""


@dataclass(frozen=True, eq=False)
class Band:
    x: Array
    low: Array
    high: Array
    label: str = ""
    colour: int = INK
    opacity: float = 0.2


@dataclass(frozen=True, eq=False)
class Level:
    """A line across the whole plot."""

    value: float
    vertical: bool = False
    label: str = ""
    colour: int = FAINT
    dash: Dash = "dotted"
    stretch: bool = True
    """The axis grows to show it."""


@dataclass(frozen=True, eq=False)
class Arrows:
    """Directions, all drawn equally long."""

    x: Array
    y: Array
    dx: Array
    dy: Array
    colour: int = FAINT


@dataclass(frozen=True, eq=False)
class Bars:
    """Horizontal bars from the top down, named on the y axis, with intervals if given."""

    names: tuple[str, ...]
    values: Array
    low: Array | None = None
    high: Array | None = None
    label: str = ""
    colour: int = 0


@dataclass(frozen=True, eq=False)
class HeatMap:
    """`z[row, column]` is at (`x[column]`, `y[row]`). With `classes`, z holds indices into them."""

    x: Array
    y: Array
    z: Array
    label: str = ""
    classes: tuple[str, ...] = ()
    limits: tuple[float, float] | None = None
    """The ends of the colour bar, if not the smallest and largest z."""


@dataclass(frozen=True, eq=False)
class Box:
    """A compartment of a flow diagram, by its centre."""

    x: float
    y: float
    width: float
    height: float
    text: str
    colour: int = INK


@dataclass(frozen=True, eq=False)
class Link:
    """An arrow of a flow diagram along the points, with a formula centred at `latex_at`."""

    x: Array
    y: Array
    latex: str = ""
    latex_at: tuple[float, float] = (0.0, 0.0)
    latex_height: float = 0.2
    """The formula's font size, in the units of y."""
    dash: Dash = "solid"


Layer = Curve | Points | Band | Level | Arrows | Bars | HeatMap | Box | Link


@dataclass(frozen=True, eq=False)
class Figure:
    layers: tuple[Layer, ...]
    x: Axis = Axis()
    y: Axis = Axis()
    title: str = ""
    note: str = ""
    """Says what is drawn, such as the slice of a phase plane."""
    diagram: bool = False
    """No axes, and equal scales."""
    hidden: frozenset[str] | None = None
    """Labels that are switched off. None leaves that to the view."""
    keep_dashes: bool = False
    """Dashes carry meaning, such as stability, so black and white must tell colours apart in another way."""
    key: str = ""
    """Names the plot in the saved export choices. Without one, its title and axes do."""
    warnings: tuple[str, ...] = ()
    """Plain sentences that belong beside the plot, such as that a run failed. They are not drawn."""


def label_of(layer: Layer) -> str:
    """The layer's entry in the legend, if it has one."""
    return "" if isinstance(layer, Arrows | HeatMap | Box | Link) else layer.label


def shown_layers(figure: Figure) -> tuple[Layer, ...]:
    if not figure.hidden:
        return figure.layers
    return tuple(layer for layer in figure.layers if label_of(layer) not in figure.hidden)


def legend_entries(layers: tuple[Layer, ...]) -> dict[str, list[Layer]]:
    entries: dict[str, list[Layer]] = {}
    for layer in layers:
        if label := label_of(layer):
            entries.setdefault(label, []).append(layer)
    return entries


def bar_names(layers: tuple[Layer, ...]) -> tuple[str, ...]:
    """The rows of a bar chart, from the top down. Layers that share a name share its row."""
    return tuple(dict.fromkeys(name for layer in layers if isinstance(layer, Bars) for name in layer.names))
