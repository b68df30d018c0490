"""The bifurcation diagram as a figure, and the settings that choose it."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.analysis.bifurcation.diagram import bifurcate
from core.analysis.bifurcation.results import Branch, Diagram, PointKind
from core.analysis.infection import infection_of
from core.analysis.r0_grid import r0_values
from core.analysis.results import Stability
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model, symbol
from core.model.project import Project, Values
from core.numbers import exact, format_number
from core.report.figure import INK, Array, Axis, Curve, Dash, Figure, Layer, Level, Marker, Points
from core.report.labels import name_label
from core.report.settings import flag, interval, one_of
from core.report.wording import stability_text

_DASHES: dict[Stability, Dash] = {"stable": "solid", "unstable": "dashed", "inconclusive": "dotted"}
_MARKERS: dict[PointKind, Marker] = {"transcritical": "square", "fold": "diamond", "hopf": "triangle"}
_MOST_CAPTIONS = 6


@dataclass(frozen=True, eq=False)
class Drawing:
    """A diagram with R0 along it, so that any view of it can be drawn without further work."""

    diagram: Diagram
    infected: tuple[str, ...]
    colours: dict[str, int]
    grid: Array
    r0: Array
    """At each value in `grid`, which holds every value that the diagram has."""

    def r0_at(self, values: Array | float) -> Array:
        return np.asarray(np.interp(values, self.grid, self.r0, left=np.nan, right=np.nan))

    @property
    def r0_varies(self) -> bool:
        known = self.r0[np.isfinite(self.r0)]
        return len(known) > 1 and np.ptp(known) > 1e-9 * known.max()


def _settings(project: Project) -> Mapping[str, Any]:
    return project.settings.get("bifurcation", {})


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    found = drawing(project, model, values, progress)
    return with_marker(diagram_figure(found, _settings(project)), found, _settings(project), values)


def point_name(kind: PointKind) -> str:
    return {"transcritical": tr("transcritical"), "fold": tr("fold"), "hopf": "Hopf"}[kind]


def chosen_parameter(project: Project, model: Model) -> str:
    """By default the first that scales the new infections."""
    if not model.parameters:
        raise InputError(tr("This model has no parameter to vary."))
    new = [term for term in infection_of(model).new if term != 0]
    scaling = [name for name in model.parameters if any(term.xreplace({symbol(name): 0}) == 0 for term in new)]
    return one_of(_settings(project), "parameter", model.parameters, [*scaling, *model.parameters][0])


def chosen_range(project: Project, model: Model, values: Values, name: str) -> tuple[float, float]:
    """By default from 0 to twice the value, or twice the value at which R0 = 1, within the file's bounds."""
    if given := interval(_settings(project), "range"):
        return given
    value, quantity = float(values[name]), project.parameters.get(name)
    top = float(quantity.max) if quantity and quantity.max is not None and quantity.max > max(value, 0) else None
    if value <= 0:
        return 2 * value, top or -2 * value or 1.0
    trials = value * 2.0 ** np.arange(8)
    sides = np.sign(r0_values(model, values, {name: trials}) - 1)
    beyond = trials[sides * sides[0] < 0]
    return 0.0, min(float(exact(2 * (beyond[0] if len(beyond) else value), 2)), top or np.inf)


def drawing(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Drawing:
    """While cycles are computed, the drawing is published without them."""
    name = chosen_parameter(project, model)
    low, high = chosen_range(project, model, values, name)
    cycles, frozen_at = flag(_settings(project), "cycles", True), project.frozen_at

    def with_r0(diagram: Diagram) -> Drawing:
        lines = [*(each.values for each in diagram.branches), *(each.values for each in diagram.cycles)]
        grid = np.unique(np.concatenate([*lines, [point.value for point in diagram.points], diagram.span]))
        # r0_values reads changing rates at t = 0.
        r0 = grid * np.nan if frozen_at and model.depends_on_time else r0_values(model, values, {name: grid})
        colours = {state: index for index, state in enumerate(model.states)}
        return Drawing(diagram, infection_of(model).infected, colours, grid, r0)

    def early(diagram: Diagram) -> None:
        if progress:
            progress.publish(with_r0(diagram))

    return with_r0(bifurcate(model, values, name, low, high, progress, cycles=cycles, frozen_at=frozen_at, early=early))


def chosen_state(found: Drawing, settings: Mapping[str, Any]) -> str:
    return one_of(settings, "state", found.diagram.states, [found.diagram.states[0], *found.infected][-1])


def _on_r0(found: Drawing, settings: Mapping[str, Any]) -> bool:
    return settings.get("axis") == "r0" and found.r0_varies


def _across(found: Drawing, settings: Mapping[str, Any], values: Array) -> Array:
    return found.r0_at(values) if _on_r0(found, settings) else values


def diagram_figure(found: Drawing, settings: Mapping[str, Any]) -> Figure:
    diagram, state = found.diagram, chosen_state(found, settings)
    column, colour, log = diagram.states.index(state), found.colours[state], flag(settings, "log", False)
    layers: list[Layer] = []
    for branch in diagram.branches:
        for verdict, x, y in _pieces(
            _across(found, settings, branch.values), branch.states[:, column], branch.stability
        ):
            weight = 1.3 if verdict == "stable" else 1.0
            layers.append(Curve(x, y, stability_text(verdict), colour, _DASHES[verdict], weight))
    names = {"stable": tr("stable cycle"), "unstable": tr("unstable cycle"), "inconclusive": tr("cycle")}
    for cycles in diagram.cycles:
        for side in (cycles.low, cycles.high):
            for verdict, x, y in _pieces(_across(found, settings, cycles.values), side[:, column], cycles.stability):
                layers.append(Curve(x, y, names[verdict], INK, _DASHES[verdict], 0.6))
    layers += _special_points(found, settings, column)
    warnings = list(diagram.notes)
    if settings.get("axis") == "r0" and not found.r0_varies:
        warnings.insert(0, tr("R0 does not vary along this range, so the axis shows the parameter."))
    parameter = name_label(diagram.parameter)
    even = np.linspace(*diagram.span, 60)
    if _on_r0(found, settings):
        across = Axis(
            tr("R_0, as {name} varies", name=parameter), log, None if log else _tamed(found.r0, found.r0_at(even))
        )
    else:
        across = Axis(parameter, log, diagram.span if diagram.span[0] > 0 or not log else None)
    typical = [height for value in even for branch in diagram.branches for height in _heights(branch, column, value)]
    typical += [cycles.high[:, column].max() for cycles in diagram.cycles for _ in even[::8]]
    heights = np.concatenate([[0], *(branch.states[:, column] for branch in diagram.branches)])
    up = Axis(name_label(state) + "*", range=_tamed(heights, np.array(typical)))
    return Figure(tuple(layers), across, up, keep_dashes=True, warnings=tuple(warnings), key="bifurcation")


def with_marker(drawn: Figure, found: Drawing, settings: Mapping[str, Any], values: Values) -> Figure:
    """A line at the parameter's present value, with a dot on each branch."""
    diagram = found.diagram
    value, column = float(values[diagram.parameter]), diagram.states.index(chosen_state(found, settings))
    place = float(_across(found, settings, np.array([value]))[0])
    if not diagram.span[0] <= value <= diagram.span[1] or not np.isfinite(place):
        return drawn
    heights = np.array([height for branch in diagram.branches for height in _heights(branch, column, value)])
    label = tr("present value")
    line = Level(place, vertical=True, label=label, stretch=False)
    dots = Points(
        np.full(len(heights), place), heights, label, found.colours[diagram.states[column]], filled=False, size=0.8
    )
    return replace(drawn, layers=(*drawn.layers, line, dots))


def _heights(branch: Branch, column: int, value: float) -> Array:
    before, after = branch.values[:-1], branch.values[1:]
    steps = np.flatnonzero(
        (np.minimum(before, after) <= value) & (value <= np.maximum(before, after)) & (before != after)
    )
    shares = (value - before[steps]) / (after - before)[steps]
    return branch.states[steps, column] + shares * np.diff(branch.states[:, column])[steps]


def _tamed(numbers: Array, typical: Array) -> tuple[float, float] | None:
    """A range that leaves out a run to infinity; None where there is none."""
    typical = typical[np.isfinite(typical) & (typical > 0)]
    if not len(typical) or np.nanmax(numbers) < 20 * (usual := float(np.percentile(typical, 95))):
        return None
    return -0.04 * usual, 2 * usual


def _pieces(x: Array, y: Array, verdicts: Sequence[Stability]) -> Iterator[tuple[Stability, Array, Array]]:
    start = 0
    for verdict, run in itertools.groupby(verdicts):
        end = start + len(list(run))
        yield verdict, x[start : end + 1], y[start : end + 1]
        start = end


def _special_points(found: Drawing, settings: Mapping[str, Any], column: int) -> Iterator[Points]:
    axis = "R_0" if _on_r0(found, settings) else name_label(found.diagram.parameter)
    for kind, marker in _MARKERS.items():
        if points := [point for point in found.diagram.points if point.kind == kind]:
            x = _across(found, settings, np.array([point.value for point in points]))
            captions = tuple(f"{point_name(kind)}, {axis} = {format_number(place, 4)}" for place in x)
            heights = np.array([point.state[column] for point in points])
            few = len(found.diagram.points) <= _MOST_CAPTIONS
            yield Points(x, heights, point_name(kind), INK, marker, captions=captions if few else ())
