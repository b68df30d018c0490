"""The data with the model's curves, and the residuals."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from core.data.observations import Series, data_of, observe
from core.data.overlay import series_points
from core.errors import InputError
from core.fit.curvature import curvature_at
from core.fit.measures import Measures, Schedule, measures_of
from core.fit.plan import Plan, plan_of
from core.fit.problem import RTOL, Problem
from core.fit.result import Fit, saved_fit
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.report.figure import Array, Axis, Band, Curve, Figure, Layer, Level
from core.report.labels import literal

_POINTS = 300


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    return next(iter(figures(project, model, values, progress).values()))


def figures(project: Project, model: Model, values: Values, progress: Progress | None = None) -> dict[str, Figure]:
    """Of the saved fit if it is up to date, and otherwise of the present values."""
    if (fit := saved_fit(project)) and fit.is_current(project, values):
        return fitted_figures(project, model, values, fit, progress)
    return {"fit": trial_figure(project, model, values, progress)}


def trial_figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    """The data against the present values, for fitting by slider."""
    data = data_of(project)
    series = observe(data).series
    if not series:
        raise InputError(tr("Match a column of the table to the model first."))
    measures = measures_of(model, tuple(one.match.expression for one in series))
    grids, schedule = _dense(measures, series, project.solver.rtol)
    curves = schedule.predict({name: float(value) for name, value in values.items()}, progress or Progress())
    layers: list[Layer] = []
    for place, colour in enumerate(_colours(measures)):
        layers.append(Curve(grids[place], curves[place], literal(series[place].match.expression), colour))
        layers.append(series_points(series[place], place, colour))
    solved = all(np.isfinite(curve).all() for curve in curves)
    note = "" if solved else tr("At these values the model cannot be solved up to the last row.")
    return Figure(tuple(layers), _time_axis(plan_of(project)), _near_data(series, curves), note=note)


def _near_data(series: Sequence[Series], curves: list[Array]) -> Axis:
    """A curve that is far too high leaves the plot, instead of flattening the points."""
    least, most = min(one.y.min() for one in series), max(one.y.max() for one in series)
    dwarfed = most > 0 and any((curve > 3 * most).any() for curve in curves)
    return Axis(range=(min(least, 0) - 0.05 * most, 1.5 * most)) if dwarfed else Axis()


def fitted_figures(
    project: Project, model: Model, values: Values, fit: Fit, progress: Progress | None = None
) -> dict[str, Figure]:
    plan = plan_of(project)
    problem = Problem(plan, model, {**values, **fit.values}, progress)
    x, mean = problem.guess, problem.mean(problem.guess)
    if not np.isfinite(mean).all():
        raise InputError(tr("The model cannot be solved up to the last row of data. {why}", why=problem.failure()))
    loss = problem.loss.with_best_dispersions(mean, problem.parts)
    grids, schedule = _dense(problem.measures, problem.series, RTOL)
    curves = schedule.predict(problem.values_at(x), problem.progress)
    slopes = problem.slopes(
        lambda point: np.concatenate(schedule.predict(problem.values_at(point), problem.progress)), x
    )
    widths = np.split(curvature_at(problem, x, loss).half_width(slopes), np.cumsum([len(grid) for grid in grids]))
    residuals = loss.residuals(mean)
    layers: list[Layer] = []
    misses: list[Layer] = [Level(0.0)]
    for place, colour in enumerate(_colours(problem.measures)):
        series, curve, label = problem.series[place], curves[place], literal(problem.series[place].match.expression)
        floor = 0 if curve.min() >= 0 else -np.inf
        layers.append(
            Band(grids[place], np.maximum(curve - widths[place], floor), curve + widths[place], label, colour)
        )
        layers += [Curve(grids[place], curve, label, colour), series_points(series, place, colour)]
        misses.append(series_points(replace(series, y=residuals[problem.parts[place]]), place, colour))
    kind = tr("observed − fitted") if fit.loss == "least-squares" else tr("deviance residual")
    return {
        "fit": Figure(tuple(layers), _time_axis(plan), note=tr("Shaded: 95% confidence band of the fitted curve.")),
        "fit-residuals": Figure(tuple(misses), _time_axis(plan), Axis(kind)),
    }


def _dense(measures: Measures, series: Sequence[Series], rtol: float) -> tuple[list[Array], Schedule]:
    """Smooth curves from t = 0. New cases exist only for the table's own intervals, unless those are all alike."""
    end = max(one.t[-1] for one in series) or 1.0
    windows = []
    for one, measure in zip(series, measures.each, strict=True):
        lengths = one.t - one.since
        if not measure.per_interval:
            windows.append((np.zeros(_POINTS), np.linspace(0, end, _POINTS)))
        elif np.ptp(lengths) < 1e-9 * lengths[0] and lengths[0] < end:
            grid = np.linspace(lengths[0], end, _POINTS)
            windows.append((grid - lengths[0], grid))
        else:
            windows.append((one.since[one.since > -1e-9], one.t[one.since > -1e-9]))
    return [ends for _, ends in windows], measures.at(windows, rtol)


def _colours(measures: Measures) -> list[int]:
    """A measure takes its state's colour, unless an earlier one has it."""
    colours: list[int] = []
    for place, measure in enumerate(measures.each):
        state = measure.state
        colours.append(measures.own_states + place if state is None or state in colours else state)
    return colours


def _time_axis(plan: Plan) -> Axis:
    times = observe(plan.data).times
    if not times.dated:
        return Axis("t")
    units = {"day": tr("days"), "week": tr("weeks"), "month": tr("months"), "year": tr("years")}
    return Axis(tr("t ({unit} since {date})", unit=units[plan.data.reading.unit], date=times.origin))
