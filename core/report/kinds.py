"""Every kind of plot, made from a project's settings with no window. A new one is a line in the table."""

from __future__ import annotations

from dataclasses import replace
from importlib import import_module
from typing import TYPE_CHECKING

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.project import Project, Values
from core.numbers import exact
from core.report.figure import Figure
from core.report.wording import kind_text

if TYPE_CHECKING:
    from core.model.model import Model

KINDS = {
    "time": "time_figures.figure",
    "phase": "phase_figures.figure",
    "roots": "kinds._roots",
    "diagram": "kinds._diagram",
    "compare": "compare_figures.figure",
    "sensitivity": "sensitivity_figures.figure",
    "global-sensitivity": "sensitivity_figures.global_figure",
    "bifurcation": "bifurcation_figures.figure",
    "delay": "delay_figures.figure",
    "lyapunov": "lyapunov_figures.figure",
    "fit": "fit_figures.figure",
    "stochastic": "stochastic_figures.figure",
}
"""The module in this package and its function of (project, model, values, progress)."""


def figure_of(kind: str, project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    """Raises InputError if the kind does not apply to this model."""
    module, function = KINDS[kind].split(".")
    return getattr(import_module(f"core.report.{module}"), function)(project, model, values, progress)


def figures_of(
    kind: str, project: Project, model: Model, values: Values, progress: Progress | None = None
) -> dict[str, Figure]:
    """All the plots of a kind, by names fit for files. A module with several gives them through `figures`."""
    if kind == "roots":
        return _all_roots(project, model, values, progress)
    module, function = KINDS[kind].split(".")
    several = getattr(import_module(f"core.report.{module}"), function + "s", None)
    figures = several(project, model, values, progress) if several else {}
    return figures or {kind: figure_of(kind, project, model, values, progress)}


def _diagram(project: Project, model: Model, values: Values, progress: Progress | None) -> Figure:
    from core.report.flow_diagram import flow_diagram

    return flow_diagram(model)


def _roots(project: Project, model: Model, values: Values, progress: Progress | None) -> Figure:
    """Those of the last equilibrium, which is the endemic one if there is one."""
    return list(_all_roots(project, model, values, progress).values())[-1]


def _all_roots(project: Project, model: Model, values: Values, progress: Progress | None) -> dict[str, Figure]:
    from core.analysis.analyze import analyze
    from core.report.routh_blocks import roots_figure

    figures = {}
    for number, point in enumerate(analyze(model, values, progress, frozen_at=exact(project.frozen_at)).equilibria, 1):
        if roots := (point.delay.roots if point.delay else ()) or (point.routh.roots if point.routh else ()):
            note = tr("Equilibrium {number} ({kind}).", number=number, kind=kind_text(point.kind))
            if model.lags:
                delayed = point.delay and point.delay.roots
                note += " " + (tr("The rightmost roots with the delay.") if delayed else tr("The roots with no delay."))
            figures[f"roots-{number}"] = replace(roots_figure(roots), note=note)
    if not figures:
        raise InputError(tr("There is no equilibrium whose roots could be drawn."))
    return figures
