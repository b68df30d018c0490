"""Reasons to doubt a fit."""

import math

import numpy as np
from scipy.special import chdtrc

from core.fit.curvature import Curvature
from core.fit.problem import Problem
from core.fit.result import Estimate, Remark
from core.fit.search import Optimum


def remarks_on_estimates(
    problem: Problem, curvature: Curvature, profiled: tuple[Estimate, ...], widened: tuple[Estimate, ...]
) -> list[Remark]:
    names = problem.names
    remarks = [Remark("confounded", tuple(names[index] for index in group)) for group in curvature.confounded]
    told = {index for group in curvature.confounded for index in group}
    loose = []
    for index, one in enumerate(profiled):
        bounds = (problem.low[index], problem.high[index])
        if index in told:
            continue
        if (one.low, one.high) == bounds and index in curvature.unseen:
            remarks.append(Remark("unseen", (one.name,)))
        elif one.value in bounds:
            remarks.append(Remark("bound", (one.name,), one.value))
        elif one.low == bounds[0] or one.high == bounds[1]:
            loose.append(one.name)
    if loose:
        remarks.append(Remark("loose", tuple(loose)))
    vague = [index for index, one in enumerate(profiled) if index not in told and _is_vague(one)]
    entangled = [
        names[index]
        for index in range(len(names))
        if any(
            other != index and {index, other} & {*vague} and abs(curvature.correlation(index, other)) > 0.97
            for other in range(len(names))
        )
    ]
    if entangled:
        remarks.append(Remark("entangled", tuple(entangled)))
    rivals = [
        one.name
        for one, wider in zip(profiled, widened, strict=True)
        if wider.high - wider.low > 1.1 * (one.high - one.low)
    ]
    return remarks + ([Remark("rivals", tuple(rivals))] if rivals else [])


def _is_vague(estimate: Estimate) -> bool:
    return not estimate.high - estimate.low < abs(estimate.value)


def remarks_on_noise(problem: Problem, best: Optimum) -> list[Remark]:
    mean = problem.mean(best.x)
    residuals = best.loss.residuals(mean)
    remarks = [Remark("first-interval", (column,)) for column in problem.shortened]
    for series, measure, part in zip(problem.series, problem.measures.each, problem.parts, strict=True):
        column = (series.match.column,)
        if best.loss.kind != "least-squares" and np.any(series.y % 1):
            remarks.append(Remark("fractional", column))
        noisy = np.linalg.norm(series.y - mean[part]) > 1e-5 * np.linalg.norm(series.y)
        if measure.accumulates:
            remarks.append(Remark("cumulative", column))
        elif noisy and (correlation := _autocorrelation(residuals[part])) > max(0.4, 2.6 / math.sqrt(len(series.y))):
            remarks.append(Remark("runs", column, correlation))
    left = len(residuals) - len(best.x)
    if best.loss.kind == "poisson" and best.cost > 1.3 * left and chdtrc(left, best.cost) < 0.005:
        remarks.append(Remark("overdispersed", (), best.cost / left))
    return remarks


def _autocorrelation(residuals: np.ndarray) -> float:
    return float(residuals[1:] @ residuals[:-1] / (residuals @ residuals or 1))
