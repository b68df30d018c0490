"""V and dV/dt along solutions, the counterexample on the phase plane, and the choices in `settings["lyapunov"]`."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np
import sympy

from core.analysis.analyze import analyze
from core.analysis.lyapunov.check import NoEquilibrium, check_lyapunov
from core.analysis.lyapunov.result import Lyapunov
from core.analysis.results import Kind
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.numbers import exact
from core.report.extent import extent
from core.report.figure import INK, Axis, Curve, Figure, Layer, Level, Points
from core.report.lyapunov_blocks import function_letter
from core.report.phase_figures import portrait
from core.simulate.evaluate import evaluator
from core.simulate.run import simulate

SETTINGS = "lyapunov"
_OTHER_STARTS = 3


def chosen(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Lyapunov:
    """With no choice made, a proposal at a stable endemic equilibrium, or else at the disease-free one."""
    settings = project.settings.get(SETTINGS, {})
    function, which, at = settings.get("function"), settings.get("which"), settings.get("at")
    if at not in ("disease-free", "endemic"):
        at = usual_kind(model, values, progress)
    function = function if isinstance(function, str) else ""
    if type(which) is int:
        with suppress(NoEquilibrium):  # a slider may have taken that one away
            return check_lyapunov(model, values, at, function, which, progress)
    return check_lyapunov(model, values, at, function, None, progress)


def usual_kind(model: Model, values: Values, progress: Progress | None = None) -> Kind:
    equilibria = analyze(model, values, progress, delays=False).equilibria
    best = min(equilibria, key=lambda one: (one.stability != "stable", one.kind != "endemic"), default=None)
    return best.kind if best else "disease-free"


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    """The counterexample if there is one, else V along solutions."""
    return next(iter(figures(project, model, values, progress).values()))


def figures(project: Project, model: Model, values: Values, progress: Progress | None = None) -> dict[str, Figure]:
    found = figures_of(chosen(project, model, values, progress), project, model, values, progress)
    if not found:
        raise InputError(tr("There is no Lyapunov function to draw. Type one in the Lyapunov tab."))
    return found


def figures_of(
    result: Lyapunov, project: Project, model: Model, values: Values, progress: Progress | None = None
) -> dict[str, Figure]:
    if result.finding.function is None:
        return {}
    height, slope = _along_solutions(result, project, model, values, progress)
    marked = (
        {"lyapunov-counterexample": _marked(result, project, model, values, progress)}
        if result.finding.counterexample
        else {}
    )
    return marked | {"lyapunov": height, "lyapunov-derivative": slope}


def _along_solutions(
    result: Lyapunov, project: Project, model: Model, values: Values, progress: Progress | None
) -> tuple[Figure, Figure]:
    function, letter = result.finding.function, function_letter(model)
    assert function is not None
    rates = zip(model.state_symbols, model.undelayed_rates, strict=True)
    evaluate = evaluator(model, [function, sympy.Add(*(function.diff(state) * rate for state, rate in rates))])
    known = {name: float(value) for name, value in values.items()} | {f"{x}_star": v for x, v in result.point.items()}
    heights: list[Layer] = []
    slopes: list[Layer] = [Level(0, dash="solid")]
    for label, colour, start in _starts(result, model, values):
        run = simulate(model, {**values, **start}, replace(project.solver, method="auto"), progress=progress)
        with np.errstate(all="ignore"):
            height, slope = evaluate(run.t, run.y, known).T
            slope = np.gradient(height, run.t) if result.finding.obstacle == "delay" else slope
        for layers, y in ((heights, height), (slopes, slope)):
            layers.append(
                Curve(run.t, np.where(np.isfinite(y), y, np.nan), label, colour, weight=0.6 if colour == INK else 1.1)
            )
    note = (
        ""
        if _is_inside(result, values)
        else tr("The present start lies outside the region, where the verdict says nothing.")
    )
    return (
        Figure(tuple(heights), Axis("t"), Axis(letter), note=note),
        Figure(tuple(slopes), Axis("t"), Axis(f"d{letter}/dt"), note=note),
    )


def _is_inside(result: Lyapunov, values: Values) -> bool:
    return all(p.value is None or sum(values[name] for name in p.states) <= p.value for p in result.region)


def _starts(result: Lyapunov, model: Model, values: Values) -> Iterator[tuple[str, int, Values]]:
    yield tr("present start"), 0, {}
    if result.finding.counterexample:
        point = result.finding.counterexample.point
        yield tr("from the counterexample"), 1, {name: exact(value) for name, value in point.items()}
        return
    random = np.random.default_rng(1)
    for _ in range(_OTHER_STARTS if result.region else 0):
        start: dict[str, Fraction] = {}
        for population in result.region:
            there = np.array([result.point[name] for name in population.states])
            sizes = (there + 0.05 * (there.sum() or 1.0)) * np.exp(random.normal(0, 0.8, len(there)))
            if population.value is not None:
                shrink = float(population.value) / sizes.sum()
                sizes *= shrink if population.kind == "constant" else min(1, 0.99 * shrink)
            start |= {name: exact(size) for name, size in zip(population.states, sizes, strict=True)}
        yield tr("other starts"), INK, start


def _marked(result: Lyapunov, project: Project, model: Model, values: Values, progress: Progress | None) -> Figure:
    """The phase plane around the equilibrium, with the solution that starts at the counterexample."""
    assert result.finding.counterexample is not None
    point, fault = result.finding.counterexample.point, result.finding.counterexample.fault
    start = {**values, **{name: exact(value) for name, value in point.items()}}
    project = project.with_settings("phase", {"starts": [], "x_range": None, "y_range": None})
    analysis = analyze(model, values, progress, delays=False)
    drawn = portrait(project, model, start, analysis, progress=progress)
    ends = [np.array([point[name], result.point[name]]) for name in drawn.axes]
    if len(ends) == 2 and fault != "not-zero":
        (left, right), (low, high) = (
            (max(0.0, pair.min() - room), pair.max() + room)
            for pair, whole in zip(ends, extent(drawn.figure), strict=True)
            for room in [1.5 * np.ptp(pair) or 0.1 * (whole[1] - whole[0])]
        )
        drawn = portrait(project, model, start, analysis, ((left, right), (low, high)), progress)
    letter = function_letter(model)
    caption = {"not-zero": f"{letter} ≠ 0", "negative": f"{letter} < 0", "increasing": f"d{letter}/dt > 0"}[fault]
    y = ends[1][:1] if len(ends) == 2 else np.zeros(1)
    mark = Points(ends[0][:1], y, tr("counterexample"), 1, "star", size=1.8, captions=(caption,))
    layers = [layer for layer in drawn.figure.layers if not (isinstance(layer, Points) and layer.label == tr("start"))]
    return replace(drawn.figure, layers=(*layers, mark), key="")
