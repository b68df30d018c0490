"""The data as points on the time plot."""

from functools import lru_cache
from typing import TYPE_CHECKING

from core.data.observations import Data, Series, data_of, observe
from core.errors import InputError
from core.model.project import Project
from core.model.spelling import spelled_name
from core.report.figure import INK, Layer, Marker, Points
from core.report.labels import literal

if TYPE_CHECKING:
    from core.model.model import Model

_MARKERS: tuple[Marker, ...] = ("circle", "square", "diamond", "triangle", "cross", "star")


def data_layers(project: Project, model: "Model") -> tuple[Layer, ...]:
    """None while the table has an open question; the Fit tab shows that."""
    return _layers(data_of(project), model.states)


@lru_cache(maxsize=2)
def _layers(data: Data, states: tuple[str, ...]) -> tuple[Layer, ...]:
    try:
        series = observe(data).series if data.matches else ()
    except InputError:
        return ()
    layers = []
    for place, one in enumerate(series):
        name = spelled_name(one.match.expression.strip())
        layers.append(series_points(one, place, states.index(name) if name in states else INK))
    return tuple(layers)


def series_points(series: Series, place: int, colour: int) -> Points:
    marker = _MARKERS[place % len(_MARKERS)]
    size = 1.0 if len(series.t) < 80 else 0.6
    return Points(series.t, series.y, literal(series.match.column), colour, marker, filled=False, size=size)
