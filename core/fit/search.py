"""Bounded least squares from several starts."""

import math
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

import numpy as np
from scipy.optimize import least_squares

from core.errors import InputError
from core.fit.losses import Loss
from core.fit.problem import Problem
from core.i18n import tr
from core.report.figure import Array

Residuals = Callable[[Array], Array]

_SCREENED_PER_START = 12
_FARTHEST = 12.0
"""One descent changes a value by at most e to this power, which keeps the solver away from absurd rates."""


@dataclass(frozen=True, eq=False)
class Optimum:
    x: Array
    loss: Loss
    cost: float
    """The sum of the squared residuals."""
    log_likelihood: float
    converged: bool


def search(problem: Problem, starts: int, seed: int, report: Callable[[float], None]) -> list[Optimum]:
    """What each start reached, the best first."""
    optima = []
    for done, x in enumerate(_first_guesses(problem, starts, seed)):
        report(done / starts)
        optima.append(settle(problem, x))
    optima.sort(key=lambda optimum: -optimum.log_likelihood)
    if problem.be_patient_with(optima[0].x):  # it may have been held back
        optima[0] = settle(problem, optima[0].x)
        problem.be_patient_with(optima[0].x)
    _stop_runaways(problem, optima[0])
    return optima


def _stop_runaways(problem: Problem, best: Optimum) -> None:
    for index in np.flatnonzero((best.x > problem.sizes) & (1.5 * best.x < problem.high)):
        farther = best.x.copy()
        farther[index] *= 1.5
        if cost_of(problem.residuals(best.loss)(farther)) < best.cost and problem.effort:
            problem.ceiling[index] = best.x[index]


def _guesses(problem: Problem, count: int, seed: int) -> Array:
    """The present values, and a Latin hypercube around them."""
    random = np.random.default_rng(seed)
    guesses = np.empty((count, len(problem.guess)))
    for column, (low, high, size) in enumerate(zip(problem.low, problem.high, problem.sizes, strict=True)):
        share = (random.permutation(count) + random.random(count)) / count
        if low < 0:
            guess = problem.guess[column]
            guesses[:, column] = np.interp(share, (0, 1), np.clip([guess - 5 * size, guess + 5 * size], low, high))
        else:  # half of them near the present value, and the rest far, as a rate may be out by powers of ten
            edges = np.clip(size * np.array([1e-5, 0.2, 5, 100]), low, high)
            guesses[:, column] = np.exp(np.interp(share, (0, 0.25, 0.8, 1), np.log(edges)))
    return np.vstack([problem.guess, np.clip(guesses, problem.low, problem.high)])


def _first_guesses(problem: Problem, starts: int, seed: int) -> list[Array]:
    """The present values, then the most promising of the others. Slow ones are tried only if too few are quick."""
    guesses = _guesses(problem, _SCREENED_PER_START * starts, seed)
    problem.patience = 0
    costs = np.array([cost_of(problem.loss.residuals(problem.mean(x))) for x in guesses])
    problem.patience = math.inf
    for place in range(1 if np.isfinite(costs).sum() >= starts else starts):
        if not np.isfinite(costs[place]):
            costs[place] = cost_of(problem.loss.residuals(problem.mean(guesses[place])))
    if not np.isfinite(costs).any():
        raise InputError(tr("The model cannot be solved up to the last row of data. {why}", why=problem.failure()))
    problem.be_patient_with(guesses[np.argmin(costs)])
    ranked = sorted(np.flatnonzero(np.isfinite(costs)), key=lambda place: (place > 0, costs[place]))
    return list(islice((guesses[place] for place in ranked if np.isfinite(problem.mean(guesses[place])).all()), starts))


def settle(problem: Problem, x: Array) -> Optimum:
    """Descend again and again, as the scales and the dispersions change with the point."""
    likelihood, converged = -np.inf, False
    loss = problem.loss.with_best_dispersions(problem.mean(x), problem.parts)
    for _ in range(12):
        x, converged = descend(problem, problem.residuals(loss), x, tolerance=1e-11)
        x = _onto_bounds(problem, problem.residuals(loss), x)
        mean = problem.mean(x)
        loss = loss.with_best_dispersions(mean, problem.parts)
        gain = loss.log_likelihood(mean) - likelihood
        likelihood = loss.log_likelihood(mean)
        if gain < 1e-5 or (problem.effort and not converged):
            converged = converged or gain < 1e-5
            break
        converged = converged and gain < 1e-2
    return Optimum(x, loss, cost_of(loss.residuals(mean)), likelihood, converged)


def descend(
    problem: Problem, residuals: Residuals, x: Array, tolerance: float, held: int | None = None
) -> tuple[Array, bool]:
    """One run of SciPy's trust-region method, on a scale that is logarithmic except near zero."""
    moving = np.array([index for index in range(len(x)) if index != held], dtype=int)
    scale = problem.scales(x)[moving]
    centre = np.arcsinh(x[moving] / scale)

    def point(z: Array) -> Array:
        moved = x.copy()
        moved[moving] = scale * np.sinh(centre + z - 1)
        return np.clip(moved, problem.low, problem.high)

    # SciPy takes its first step from the size of the starting point, so that is 1 in every direction.
    low = 1 + np.maximum(np.arcsinh(problem.low[moving] / scale) - centre, -_FARTHEST)
    high = 1 + np.minimum(np.arcsinh(np.maximum(problem.ceiling, x)[moving] / scale) - centre, _FARTHEST)
    margin = np.minimum(1e-3, (high - low) / 100)
    first = np.clip(np.ones(len(moving)), low + margin, high - margin)
    size = cost_of(residuals(point(first))) ** 0.5
    if not len(moving) or not 0 < size < np.inf:
        return x, True
    scaled = _Differenced(lambda z: residuals(point(z)) / size, high)
    converged = False
    with np.errstate(all="ignore"), suppress(_Stuck):
        stops = {"ftol": tolerance, "xtol": tolerance, "gtol": 1e-13, "max_nfev": 80}
        converged = least_squares(scaled, first, scaled.jacobian, (low, high), **stops).status > 0
    cost, z = scaled.best
    return point(z) if cost * size**2 < cost_of(residuals(x)) else x, converged


class _Stuck(Exception):
    """The descent keeps running into values at which the model cannot be solved."""


class _Differenced:
    """Forward differences that step away from bounds and from failed runs, which SciPy's own cannot do."""

    _STEP = 1e-6
    _MOST_FAILURES = 6

    def __init__(self, function: Residuals, high: Array) -> None:
        self._function = function
        self._high = high
        self._last = (np.empty(0), np.empty(0))
        self._failures = 0
        self.best = (math.inf, np.empty(0))

    def __call__(self, z: Array) -> Array:
        self._last = (z.copy(), self._function(z))
        cost = cost_of(self._last[1])
        self.best = min(self.best, (cost, self._last[0]), key=lambda found: found[0])
        self._failures += cost == math.inf
        if self._failures > self._MOST_FAILURES:
            raise _Stuck
        return self._last[1]

    def jacobian(self, z: Array) -> Array:
        here = self._last[1] if np.array_equal(z, self._last[0]) else self(z)
        columns = np.zeros((len(here), len(z)))
        for index, unit in enumerate(np.eye(len(z))):
            for step in (self._STEP, -self._STEP)[int(z[index] + self._STEP > self._high[index]) :]:
                slope = (self._function(z + step * unit) - here) / step
                if np.isfinite(slope).all():
                    columns[:, index] = slope
                    break
        return columns


def _onto_bounds(problem: Problem, residuals: Residuals, x: Array) -> Array:
    """The method only creeps up to a bound; put a value on it where that fits no worse."""
    cost = cost_of(residuals(x))
    for index in range(len(x)):
        for bound in (problem.low[index], problem.high[index]):
            if np.isfinite(bound) and 0 < abs(x[index] - bound) < 1e-3 * (abs(bound) or problem.sizes[index]):
                moved = x.copy()
                moved[index] = bound
                if cost_of(residuals(moved)) <= cost * (1 + 1e-9):
                    x = moved
    return x


def cost_of(residuals: Array) -> float:
    with np.errstate(over="ignore"):
        return float(np.nan_to_num(residuals @ residuals, nan=np.inf, posinf=np.inf))
