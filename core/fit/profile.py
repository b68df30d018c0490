"""Profile-likelihood intervals: how far a quantity can move, the rest fitted anew, before the fit is clearly worse."""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from core.fit.problem import Problem
from core.fit.search import Optimum, cost_of, descend
from core.report.figure import Array

_REACH = 100.0
"""A quantity that can grow by this factor counts as unbounded."""
_TOLERANCE = 1e-8

_Refit = Callable[[float, Array], tuple[Array, float]]
"""From a target and a nearby point, the best point there and the value that the quantity reached."""


class BetterFit(Exception):
    """A profile came upon a point that fits better than the optimum."""

    def __init__(self, x: Array) -> None:
        self.x = x


@dataclass(frozen=True)
class _Scale:
    """Logarithmic, except within `unit` of zero."""

    unit: float

    def position(self, value: float) -> float:
        return math.asinh(value / self.unit)

    def value(self, position: float) -> float:
        return self.unit * math.sinh(position)


@dataclass(frozen=True, eq=False)
class _Stop:
    distance: float
    rise: float
    """The square root of the share of the allowance that is used up: nearly linear in the distance."""
    value: float
    x: Array


@dataclass(frozen=True, eq=False)
class Profiler:
    problem: Problem
    best: Optimum
    allowance: float
    strict: bool
    """Whether to raise BetterFit."""

    def of_value(self, index: int, half_width: float) -> tuple[float, float]:
        """The interval of one estimated value. `half_width` is a first guess."""
        residuals = self.problem.residuals(self.best.loss)

        def refit(target: float, near: Array) -> tuple[Array, float]:
            x = near.copy()
            x[index] = np.clip(target, *bounds)
            return descend(self.problem, residuals, x, _TOLERANCE, held=index)[0], float(x[index])

        bounds = (float(self.problem.low[index]), float(self.problem.high[index]))
        scale = _Scale(float(self.problem.scales(self.best.x)[index]))
        value = float(self.best.x[index])
        if self.problem.ceiling[index] < bounds[1]:
            return self._interval(refit, value, half_width, scale, (bounds[0], value))[0], bounds[1]
        return self._interval(refit, value, half_width, scale, bounds)

    def of_function(self, function: Callable[[Array], float], half_width: float) -> tuple[float, float]:
        """The interval of a positive function of the values, which a spring pulls toward each target."""
        residuals = self.problem.residuals(self.best.loss)
        value = function(self.best.x)
        scale = _Scale(value / 1000 or 1e-3)
        stiffness = 4 * math.sqrt(self.allowance) / _first_step(value, half_width, scale)

        def refit(target: float, near: Array) -> tuple[Array, float]:
            def pulled(x: Array) -> Array:
                return np.append(residuals(x), stiffness * (scale.position(function(x)) - scale.position(target)))

            x = descend(self.problem, pulled, near, _TOLERANCE)[0]
            return x, function(x)

        return self._interval(refit, value, half_width, scale, (0.0, math.inf))

    def _interval(
        self, refit: _Refit, value: float, half_width: float, scale: _Scale, bounds: tuple[float, float]
    ) -> tuple[float, float]:
        step = _first_step(value, half_width, scale)
        reach = max(_REACH * max(abs(value), 100 * scale.unit), 0 if value else 10 * half_width)
        low, high = (self._end(refit, value, step, scale, bound, reach) for bound in bounds)
        return min(low, value), max(high, value)

    def _end(self, refit: _Refit, value: float, step: float, scale: _Scale, bound: float, reach: float) -> float:
        centre = scale.position(value)
        last = bound if math.isfinite(bound) else math.copysign(reach, bound)
        way, room = math.copysign(1, last - value), abs(scale.position(last) - centre)
        inside, outside, distance = _Stop(0, 0, value, self.best.x), None, min(step, room)
        for _ in range(60):
            x, reached = refit(scale.value(centre + way * distance), inside.x)
            stop = _Stop(distance, self._rise(x), reached, x)
            if self.problem.effort > self.problem.patience:  # too stiff to follow, so nothing beyond is ruled out
                return bound
            if abs(stop.rise - 1) < 2e-3:
                return value + (reached - value) / stop.rise if distance < room else reached
            if stop.rise < 1 and distance >= room:
                return bound if abs(scale.position(reached) - scale.position(last)) < 0.5 else reached
            inside, outside = (stop, outside) if stop.rise < 1 else (inside, stop)
            if outside and outside.distance - inside.distance < 1e-3 * outside.distance:
                if self._rise(refit(scale.value(centre + way * outside.distance), inside.x)[0]) >= 1:
                    return inside.value
                outside = None  # it only seemed outside, as its search began too far away
            distance = min(_next_distance(inside, outside), room)
        return math.nan

    def _rise(self, x: Array) -> float:
        share = (cost_of(self.problem.residuals(self.best.loss)(x)) - self.best.cost) / self.allowance
        if share < -0.05 and self.strict:
            raise BetterFit(x)
        return math.sqrt(max(share, 0))


def _first_step(value: float, half_width: float, scale: _Scale) -> float:
    step = half_width / math.hypot(value, scale.unit)
    return min(step, 0.3) if step > 0 else 0.1


def _next_distance(inside: _Stop, outside: _Stop | None) -> float:
    if outside is None:
        return min(inside.distance / max(inside.rise, 0.25), inside.distance + 1)
    share = (1 - inside.rise) / (outside.rise - inside.rise)
    share = min(max(share, 0.02), 0.98) if outside.rise < 1.5 else max(min(share, 0.5), 0.3)
    return inside.distance + share * (outside.distance - inside.distance)
