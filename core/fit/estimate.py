"""The whole fit: search, intervals, R0, and what the reader should know before trusting them."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from core.analysis.r0_grid import r0_values
from core.analysis.threshold import reproduction_number
from core.errors import InputError
from core.fit.curvature import Curvature, curvature_at
from core.fit.diagnosis import remarks_on_estimates, remarks_on_noise
from core.fit.plan import fingerprint, plan_of
from core.fit.problem import Problem
from core.fit.profile import BetterFit, Profiler
from core.fit.result import Estimate, Fit, Remark
from core.fit.search import Optimum, search, settle
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.numbers import exact
from core.report.figure import Array

_RESTARTS = 4
_SEARCH_SHARE = 0.6


def fit(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Fit:
    """Estimate as the project's settings say. The same settings and values give the same fit."""
    link = progress or Progress()
    plan = plan_of(project)
    problem = Problem(plan, model, values, link.part())
    _check_size(problem)
    optima = search(problem, plan.starts, plan.seed, lambda share: link.report(share * _SEARCH_SHARE))
    best = optima[0]
    for attempt in range(_RESTARTS + 1):
        curvature = curvature_at(problem, best.x, best.loss)
        profiler = Profiler(problem, best, curvature.allowance, strict=attempt < _RESTARTS)
        try:
            estimates = _estimates(profiler, curvature, link)
            r0 = _r0(profiler, curvature, model, values, link)
            break
        except BetterFit as better:
            best = settle(problem, better.x)
    else:
        raise AssertionError("the last attempt is not strict")
    rivals = [other.x for other in optima if _excess(problem, best, other) < curvature.allowance]
    widened = tuple(_spanning(one, [x[index] for x in rivals]) for index, one in enumerate(estimates))
    agreeing = sum(_excess(problem, best, other) < curvature.allowance / 50 for other in optima)
    remarks = [
        *([Remark("unconverged")] if attempt == _RESTARTS or not best.converged else []),
        *([Remark("lone")] if agreeing <= 1 < len(optima) else []),
        *remarks_on_estimates(problem, curvature, estimates, widened),
        *remarks_on_noise(problem, best),
        *([Remark("no-r0")] if r0 is None else [Remark("frozen")] if model.depends_on_time else []),
        *([Remark("fixed-step")] if project.solver.method != "auto" else []),
    ]
    dispersions = () if best.loss.k is None else tuple(float(best.loss.k[part.start]) for part in problem.parts)
    unknowns = len(estimates) + len(dispersions) + (plan.loss == "least-squares")
    return Fit(
        estimates=widened,
        r0=r0 and _spanning(r0, list(map(_r0_function(problem, model, values), rivals))),
        loss=plan.loss,
        sse=float(np.sum((best.loss.y - problem.mean(best.x)) ** 2)),
        log_likelihood=best.log_likelihood,
        aic=2 * unknowns - 2 * best.log_likelihood,
        points=len(best.loss.y),
        dispersions=dispersions,
        starts=len(optima),
        agreeing=max(agreeing, 1),
        remarks=tuple(remarks),
        fingerprint=fingerprint(project, values),
    )


def _check_size(problem: Problem) -> None:
    if not problem.names:
        raise InputError(tr("Choose at least one parameter or starting value to estimate."))
    if len(problem.loss.y) <= len(problem.names):
        raise InputError(
            tr(
                "A fit needs more observations than estimates. Observations: {points}; estimates: {count}.",
                points=len(problem.loss.y),
                count=len(problem.names),
            )
        )


def _estimates(profiler: Profiler, curvature: Curvature, progress: Progress) -> tuple[Estimate, ...]:
    problem = profiler.problem
    estimates = []
    for index, name in enumerate(problem.names):
        progress.report(_SEARCH_SHARE + (1 - _SEARCH_SHARE) * index / (len(problem.names) + 1))
        if any(index in group for group in curvature.confounded):
            ends = float(problem.low[index]), float(problem.high[index])
        else:
            ends = profiler.of_value(index, math.sqrt(curvature.covariance[index, index]))
        estimates.append(Estimate(name, float(profiler.best.x[index]), *ends))
    return tuple(estimates)


def _r0_function(problem: Problem, model: Model, values: Values) -> Callable[[Array], float]:
    return lambda x: float(r0_values(model, values, dict(zip(problem.names, x[:, None], strict=True)))[0])


def _r0(profiler: Profiler, curvature: Curvature, model: Model, values: Values, progress: Progress) -> Estimate | None:
    """The exact analysis says whether R0 has a meaning; its quick form serves only if the two agree."""
    problem, x = profiler.problem, profiler.best.x
    fitted = {**values, **{name: exact(value, 12) for name, value in zip(problem.names, x, strict=True)}}
    try:
        value = reproduction_number(model, fitted, progress.part()).value
    except InputError:
        return None
    if value is None:
        return None
    quick = _r0_function(problem, model, fitted)
    if not math.isclose(quick(x), value, rel_tol=1e-6):
        return Estimate("R0", value)
    gradient = problem.slopes(lambda point: np.array([quick(point)]), x)[0]
    # Where the data leave a direction open and R0 changes along it, the profile would have to follow it for ever.
    if curvature.leaves_open(gradient):
        return Estimate("R0", value, 0.0, math.inf)
    return Estimate("R0", value, *profiler.of_function(quick, float(curvature.half_width(gradient))))


def _excess(problem: Problem, best: Optimum, other: Optimum) -> float:
    residuals = problem.residuals(best.loss)(other.x)
    return float(residuals @ residuals) - best.cost


def _spanning(estimate: Estimate, others: list[float]) -> Estimate:
    """A profile stops at the first ridge; another start may have found as good a fit beyond it."""
    reached = [estimate.value, *(float(value) for value in others if math.isfinite(value))]
    return replace(estimate, low=min(estimate.low, *reached), high=max(estimate.high, *reached))
