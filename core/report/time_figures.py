"""The time plot, and the choices for it in `settings["time"]`. Light enough to be built on each slider move."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from core.i18n import tr
from core.jobs import Progress
from core.model.project import Project, Solver, Values
from core.numbers import exact_text, format_number
from core.report.extent import extent
from core.report.figure import INK, Axis, Curve, Dash, Figure, Layer, Level
from core.report.labels import name_label
from core.report.palette import dash_of
from core.report.settings import flag, listed, numbers_by_name

if TYPE_CHECKING:
    from core.analysis.results import Analysis
    from core.model.model import Model
    from core.simulate.results import Trajectory

MOST_KEPT = 6
_KEPT_DASHES: tuple[Dash, ...] = ("dashed", "dash-dot", "dotted")
_METHODS = {"auto": "Dormand–Prince", "rk4": "RK4", "euler": "Euler"}


@dataclass(frozen=True, eq=False)
class KeptRun:
    values: Values
    solver: Solver
    trajectory: Trajectory


@dataclass(frozen=True, eq=False)
class Backdrop:
    """What the plot shows that a slider does not move."""

    people: tuple[str, ...] = ()
    data: tuple[Layer, ...] = ()
    kept: tuple[KeptRun, ...] = ()
    resting: tuple[str, ...] = ()
    """The states for which an equilibrium level means something."""


def kept_entry(values: Values, solver: Solver) -> dict[str, Any]:
    """A run as the settings keep it: what it takes to compute it again."""
    return {"values": {n: exact_text(v) for n, v in values.items()}, "method": solver.method, "step": solver.step}


def kept_entries(project: Project) -> list[Mapping[str, Any]]:
    return listed(project.settings.get("time", {}), "kept", Mapping)[-MOST_KEPT:]


def backdrop(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Backdrop:
    from core.analysis.conservation import counters
    from core.data.overlay import data_layers
    from core.model.checks import total_population
    from core.simulate.run import simulate

    runs = [restored(entry, values, project.solver) for entry in kept_entries(project)]
    kept = tuple(KeptRun(*run, simulate(model, *run, progress=progress)) for run in runs)
    resting = () if model.depends_on_time else tuple(s for s in model.states if s not in counters(model))
    return Backdrop(total_population(model), data_layers(project, model), kept, resting)


def restored(entry: object, values: Values, solver: Solver) -> tuple[Values, Solver]:
    """The values and solver with all that is sound in a `kept_entry`."""
    if not isinstance(entry, Mapping):
        return values, solver
    step = numbers_by_name(entry, ("step",)).get("step", 0)
    if entry.get("method") in tuple(_METHODS) and step > 0:
        solver = replace(solver, method=entry["method"], step=float(step))
    return {**values, **numbers_by_name(entry.get("values"), values)}, solver


def time_figure(
    project: Project, values: Values, run: Trajectory, analysis: Analysis | None, behind: Backdrop
) -> Figure:
    settings = project.settings.get("time", {})
    hidden, log = listed(settings, "hidden", str), flag(settings, "log", False)
    people = behind.people if flag(settings, "total", False) else ()
    shown = [state for state in run.states if state not in hidden]
    layers: list[Layer] = list(_curves(run, people))
    for place, kept in enumerate(behind.kept):
        label = _kept_label(place, kept, values, project.solver)
        dash, weight = _KEPT_DASHES[place % 3], 0.8 if place < 3 else 0.5
        wanted = {*map(name_label, shown), total_label()} - set(hidden)
        layers += [
            replace(curve, label=label, name=f"{curve.label}, {label}", dash=dash, weight=weight, opacity=0.8)
            for curve in _curves(kept.trajectory, people)
            if curve.label in wanted
        ]
    if analysis and flag(settings, "levels", True):
        layers += _levels(analysis, run, [state for state in shown if state in behind.resting])
    lost = log and any((run.y[:, run.states.index(state)] < 0).any() for state in shown)
    return Figure(
        (*layers, *behind.data),
        time_axis(),
        Axis(name_label(shown[0]) if len(shown) == 1 and not people else tr("Population"), log),
        note=tr("A log scale cannot show the negative values of this run.") if lost else "",
        hidden=frozenset(name_label(name) if name in run.states else name for name in hidden),
        key="time",
        warnings=tuple(notice.message for notice in run.notices),
    )


def time_axis() -> Axis:
    return Axis(tr("Time t"))


def total_label() -> str:
    return tr("total population")


def _curves(run: Trajectory, people: tuple[str, ...]) -> Iterator[Curve]:
    for index, state in enumerate(run.states):
        yield Curve(run.t, run.y[:, index], name_label(state), index, dash_of(index))
    if people:
        yield Curve(run.t, run.y[:, [run.states.index(state) for state in people]].sum(axis=1), total_label(), INK)


def _kept_label(place: int, kept: KeptRun, values: Values, solver: Solver) -> str:
    """Says how the kept run differs from the present one."""
    parts = [f"{name_label(n)} = {format_number(v, 4)}" for n, v in kept.values.items() if values.get(n, v) != v]
    if method_name(kept.solver) != method_name(solver):
        parts.insert(0, method_name(kept.solver))
    if not parts:
        return tr("kept {number}", number=place + 1)
    return f"({place + 1}) " + ", ".join(parts[:3]) + (", …" if len(parts) > 3 else "")


def method_name(solver: Solver) -> str:
    step = "" if solver.method == "auto" else f", h = {format_number(solver.step)}"
    return _METHODS[solver.method] + step


def _levels(analysis: Analysis, run: Trajectory, shown: list[str]) -> list[Level]:
    """Those of the stable equilibria, or of the others if none is stable."""
    single = [equilibrium for equilibrium in analysis.equilibria if not equilibrium.family]
    chosen = [equilibrium for equilibrium in single if equilibrium.stability == "stable"] or single
    sizes = np.abs(run.y[:, [run.states.index(state) for state in shown]])
    reach = 1.5 * np.fmax.reduce(sizes, axis=None, initial=0)
    levels = []
    for equilibrium in chosen:
        label = stability_label(equilibrium.stability)
        for state in shown:
            value = equilibrium.point.get(state, np.nan)
            if np.isfinite(value):
                levels.append(Level(value, label=label, colour=run.states.index(state), stretch=value <= reach))
    return levels


def stability_label(stability: str) -> str:
    if stability == "inconclusive":
        return tr("equilibrium, stability undecided")
    return tr("stable equilibrium") if stability == "stable" else tr("unstable equilibrium")


def played_to(whole: Figure, time: float) -> Figure:
    """The present run up to a time, on the axes of the whole run."""
    x, y = extent(whole)
    layers = tuple(
        replace(layer, y=np.where(layer.x <= time, layer.y, np.nan))
        if isinstance(layer, Curve) and not layer.name
        else layer
        for layer in whole.layers
    )
    return replace(whole, layers=layers, x=replace(whole.x, range=x), y=replace(whole.y, range=y))


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    from core.analysis.analyze import analyze
    from core.simulate.run import simulate

    run = simulate(model, values, project.solver, progress=progress)
    levels = flag(project.settings.get("time", {}), "levels", True) and not model.depends_on_time
    analysis = analyze(model, values, progress) if levels else None
    return time_figure(project, values, run, analysis, backdrop(project, model, values, progress))
