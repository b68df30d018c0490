"""The phase plane, and the choices for it in `settings["phase"]`."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from core.analysis.analyze import analyze
from core.analysis.conservation import counters
from core.analysis.contours import zero_lines
from core.analysis.infection import infection_of
from core.analysis.phase import Plane, anchor_of, plane_through, watched_states
from core.analysis.results import Analysis, Equilibrium
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name
from core.model.project import Project, Values
from core.numbers import exact, format_number
from core.report.extent import Range, extent
from core.report.figure import INK, Array, Arrows, Axis, Curve, Dash, Figure, Layer, Level, Marker, Points
from core.report.labels import name_label
from core.report.settings import flag, interval, listed, numbers_by_name, one_of
from core.report.time_figures import stability_label
from core.report.wording import kind_text
from core.simulate.results import Trajectory
from core.simulate.run import simulate

MOST_STARTS = 40
_ARROWS = (19, 15)
_GRID = 90
_PATH_POINTS = (2001, 20001)
_MARKS: dict[str, tuple[Marker, bool]] = {
    "stable": ("circle", True),
    "unstable": ("diamond", False),
    "inconclusive": ("triangle", False),
}
_NULLCLINE_DASHES: tuple[Dash, ...] = ("dashed", "dash-dot")


@dataclass(frozen=True, eq=False)
class Portrait:
    figure: Figure
    plane: Plane

    @property
    def axes(self) -> tuple[str, ...]:
        return tuple(self.plane.model.states[index] for index in self.plane.axes)

    def with_start(self, project: Project, x: float, y: float) -> list[Mapping[str, object]]:
        """The project's starts, and one more at a point of the plane. The margin around zero counts as zero."""
        ranges = extent(self.figure)
        x, y = (max(at, 0.0) if _is_margin(span) else at for at, span in zip((x, y), ranges, strict=True))
        plane = self.plane
        states = plane.states(float(exact(x, 5)), float(exact(y, 5)))
        for index in np.flatnonzero(plane.impossible(states)):
            name = display_name(plane.model.states[index])
            raise InputError(tr("No run starts there: the conserved total would make {state} negative.", state=name))
        states[list(plane.derived)] = states[list(plane.derived)].clip(0)
        start = {state: float(exact(value, 14)) for state, value in zip(plane.model.states, states, strict=True)}
        return [*_starts(project), start][-MOST_STARTS:]


def _starts(project: Project) -> list[Mapping[str, object]]:
    return listed(project.settings.get("phase", {}), "starts", Mapping)[-MOST_STARTS:]


def _axes(project: Project, model: Model) -> tuple[str, ...]:
    """By default, an infectious class against the first uninfected one."""
    if len(model.states) == 1:
        return model.states
    settings, infected = project.settings.get("phase", {}), infection_of(model).infected
    x = one_of(settings, "x", model.states, next((s for s in model.states if s not in infected), model.states[0]))
    others = tuple(state for state in watched_states(model) if state != x)
    return x, one_of(settings, "y", others, others[0])


def portrait(
    project: Project,
    model: Model,
    values: Values,
    analysis: Analysis | None,
    window: tuple[Range, Range] | None = None,
    progress: Progress | None = None,
) -> Portrait:
    """`window` is the part of the plane to fill, if not the one that the settings or the runs give."""
    settings, axes = project.settings.get("phase", {}), _axes(project, model)
    runs = _runs(project, model, values, progress)
    anchor = anchor_of(analysis, dict(zip(model.states, runs[0].y[-1].tolist(), strict=True)))
    plane = plane_through(model, values, axes, anchor.point if anchor else {}, project.frozen_at)
    equilibria = analysis.equilibria if analysis and not set(axes) & set(counters(model)) else ()
    ranges = [
        (window[axis] if window else interval(settings, key)) or _fitted_range(state, runs, equilibria)
        for axis, (state, key) in enumerate(zip(axes, ("x_range", "y_range"), strict=False))
    ]
    named = bool(analysis and analysis.r0.infected)
    marks = [*_paths(runs, plane), *_equilibrium_marks(equilibria, axes, named)]
    if len(axes) == 1:
        flow, y_axis = _line_flow(plane, ranges[0], settings), Axis(_derivative(axes[0]))
    else:
        flow, y_axis = _plane_flow(plane, ranges, settings), Axis(name_label(axes[1]), range=ranges[1])
    note = " ".join(_notes(plane, anchor, analysis))
    drawn = Figure((*flow, *marks), Axis(name_label(axes[0]), range=ranges[0]), y_axis, note=note)
    return Portrait(replace(drawn, key="phase " + " ".join(axes), keep_dashes=True, warnings=_warnings(runs)), plane)


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    analysis = analyze(model, values, progress, frozen_at=exact(project.frozen_at))
    return portrait(project, model, values, analysis, progress=progress).figure


def _runs(project: Project, model: Model, values: Values, progress: Progress | None) -> list[Trajectory]:
    """The present run first. A path that crosses much of the picture between two points is sampled more finely."""
    runs = []
    for start in [{}, *_starts(project)]:
        for points in _PATH_POINTS:
            solver = replace(project.solver, points=points)
            run = simulate(model, {**values, **numbers_by_name(start, model.states)}, solver, progress=progress)
            spans = np.fmax.reduce(run.y) - np.fmin.reduce(run.y)
            if not (np.abs(np.diff(run.y, axis=0)) > spans / 25).any():
                break
        runs.append(run)
    return runs


def _warnings(runs: list[Trajectory]) -> tuple[str, ...]:
    later = [
        tr("Trajectory {number}: {message}", number=number, message=notice.message)
        for number, run in enumerate(runs[1:], 1)
        for notice in run.notices[:1]
    ]
    return *(notice.message for notice in runs[0].notices), *later


def _fitted_range(state: str, runs: list[Trajectory], equilibria: tuple[Equilibrium, ...]) -> Range:
    """Holds the runs, zero if it is near, and the equilibria that would not dwarf the runs."""
    column = runs[0].states.index(state)
    seen = np.concatenate([run.y[:, column] if run.complete else run.y[:1, column] for run in runs])
    points = np.array([equilibrium.point.get(state, np.nan) for equilibrium in equilibria])
    wide = len(runs[0].states) == 1 or not all(run.complete for run in runs) or not seen.any()
    seen = np.append(seen, points if wide else points[points <= 6 * np.abs(seen).max()])
    low, high = np.nanmin(seen), np.nanmax(seen)
    if wide:
        low, high = min(low * 1.3, 0), max(high * 1.3, 0)
    elif low >= 0 and (low < 0.6 * high or low > 0.999999 * high):
        low = 0.0
    ends = np.array([low, high if high > low else low + 1])
    return extent(Figure((Points(ends, ends),)))[0]


def _derivative(state: str) -> str:
    return f"d{name_label(state)}/dt"


def _centres(span: Range, count: int) -> Array:
    low = 0 if _is_margin(span) else span[0]
    return low + (np.arange(count) + 0.5) / count * (span[1] - low)


def _grid(span: Range) -> Array:
    """It reaches just below zero, where a nullcline may run along the axis."""
    return np.linspace(-span[1] / (3 * _GRID) if _is_margin(span) else span[0], span[1], _GRID)


def _is_margin(span: Range) -> bool:
    """All that lies below zero is the plot's margin."""
    return -0.05 * span[1] < span[0] <= 0


def _plane_flow(plane: Plane, ranges: list[Range], settings: Mapping[str, object]) -> Iterator[Layer]:
    if flag(settings, "arrows", True):
        x, y = (part.ravel() for part in np.meshgrid(*map(_centres, ranges, _ARROWS)))
        yield Arrows(x, y, plane.rate(0, x, y), plane.rate(1, x, y))
    if flag(settings, "nullclines", True):
        across, up = map(_grid, ranges)
        for axis, index in enumerate(plane.axes):
            x, y = zero_lines(across, up, partial(plane.rate, axis))
            if len(x):
                yield Curve(x, y, f"{_derivative(plane.model.states[index])} = 0", index, _NULLCLINE_DASHES[axis], 0.9)


def _line_flow(plane: Plane, span: Range, settings: Mapping[str, object]) -> Iterator[Layer]:
    x = np.linspace(*span, 601)
    yield Level(0, dash="solid")
    yield Curve(x, plane.rate(0, x, 0 * x), _derivative(plane.model.states[0]), 0)
    if flag(settings, "arrows", True):
        x = _centres(span, _ARROWS[0])
        yield Arrows(x, 0 * x, plane.rate(0, x, 0 * x), 0 * x, INK)


def _paths(runs: list[Trajectory], plane: Plane) -> Iterator[Layer]:
    def place(points: Array) -> tuple[Array, Array]:
        x = points[:, plane.axes[0]]
        return x, points[:, plane.axes[1]] if len(plane.axes) > 1 else 0 * x

    yield Curve(*place(runs[0].y), tr("trajectory"), weight=1.1)
    for number, run in enumerate(runs[1:], 1):
        yield Curve(*place(run.y), tr("other starts"), weight=0.6, name=f"{tr('trajectory')} {number}")
    yield Points(*place(runs[0].y[:1]), tr("start"), INK, "square", size=0.7)
    if runs[1:]:
        yield Points(*place(np.array([run.y[0] for run in runs[1:]])), tr("other starts"), INK, "square", size=0.5)


def _equilibrium_marks(equilibria: tuple[Equilibrium, ...], axes: tuple[str, ...], named: bool) -> Iterator[Points]:
    for stability, (marker, filled) in _MARKS.items():
        chosen = [one for one in equilibria if one.stability == stability and all(s in one.point for s in axes)]
        if chosen:
            x, *y = (np.array([one.point[state] for one in chosen]) for state in axes)
            captions = tuple(_caption(one, named) for one in chosen)
            yield Points(x, y[0] if y else 0 * x, stability_label(stability), INK, marker, filled, 1.35, captions)


def _caption(equilibrium: Equilibrium, named: bool) -> str:
    if equilibrium.family:
        return tr("one of a continuum")
    return kind_text(equilibrium.kind) if named else ""


def _notes(plane: Plane, anchor: Equilibrium | None, analysis: Analysis | None) -> Iterator[str]:
    model = plane.model
    derived = [index for index in plane.derived if index in plane.matter]
    if plane.held:
        fixed = _listing([f"{name_label(model.states[i])} = {format_number(plane.origin[i], 4)}" for i in plane.held])
        if anchor:
            yield tr("Arrows and nullclines are for the slice {fixed}, through an equilibrium.", fixed=fixed)
        else:
            yield tr("Arrows and nullclines are for the slice {fixed}, through the start.", fixed=fixed)
        yield tr("Trajectories and equilibria are projected onto it.")
    if derived:
        yield tr("A conserved total gives {states}.", states=_listing([name_label(model.states[i]) for i in derived]))
    if len(model.states) > 2 and not plane.held and not derived:
        yield tr("The other states do not enter these two rates.")
    if plane.confined:
        yield tr("The total is conserved. The marked equilibria are those of the starting total.")
    if model.lags:
        yield tr(
            "Arrows and nullclines take delayed states as present ones; trajectories and stability keep the delay."
        )
    if model.depends_on_time:
        yield tr("Arrows, nullclines and equilibria are frozen at t = {time}.", time=format_number(plane.time))
    if {model.states[index] for index in plane.axes} & set(counters(model)):
        yield tr("An axis only keeps count and need not come to rest, so no equilibria are marked.")
    elif analysis and not analysis.complete:
        yield tr("There may be more equilibria.")


def _listing(parts: list[str]) -> str:
    return ", ".join(parts[:6]) + (", …" if len(parts) > 6 else "")
