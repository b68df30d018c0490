"""Counterexamples. Floats only suggest points; interval arithmetic decides, at exact points inside the region."""

from collections.abc import Iterator
from fractions import Fraction

import numpy as np
import sympy

from core.analysis.exact.evaluate import Evaluation, NotRational, Undefined
from core.analysis.exact.scalars import Scalar, Undecided, ball, precision, rational, sign, to_float
from core.analysis.lyapunov.result import Counterexample
from core.analysis.lyapunov.space import Space
from core.numbers import exact
from core.report.figure import Array
from core.simulate.evaluate import evaluator

_SAMPLES = 6000
_TRIED = 12
_ROUNDS = 25
_NOISE = 1e-11


def counterexample(space: Space, function: sympy.Expr) -> Counterexample | None:
    there = {state.name: to_float(value) for state, value in space.point.items()}
    if not space.is_zero_there(function) and (value := _certain_value(space, function, space.point)) is not None:
        return Counterexample("not-zero", there, value)
    if point := _point_where_positive(space, -function):
        return Counterexample("negative", point[0], -point[1])
    if point := _point_where_positive(space, space.derivative(function)):
        return Counterexample("increasing", *point)
    return None


def _certain_value(space: Space, expression: sympy.Expr, point: dict[sympy.Symbol, Scalar]) -> float | None:
    """None unless it is certainly not zero."""
    with precision():
        known = {name: ball(value) for name, value in {**space.irrational, **point}.items()}
        evaluation = Evaluation(known)
        try:
            value = evaluation.value(space.numeric(expression))
            certain = sign(value) != 0 and not (evaluation.rounded and abs(to_float(value)) < 1e-25)
        except (Undefined, NotRational, Undecided):
            return None
        return to_float(value) if certain else None


def _point_where_positive(space: Space, expression: sympy.Expr) -> tuple[dict[str, float], float] | None:
    for sample in _suspects(space, expression):
        for digits in (2, 3, 5, 9, 14):
            point = _exact_point(space, sample, digits)
            value = point and _certain_value(space, expression, {x: rational(v) for x, v in point.items()})
            if point and value and value > 0:
                return {state.name: float(size) for state, size in point.items()}, value
    return None


def _exact_point(space: Space, sample: Array, digits: int) -> dict[sympy.Symbol, Fraction] | None:
    """A short decimal point near the sample, if it is in the region."""
    point = {state: exact(size, digits) for state, size in zip(space.model.state_symbols, sample, strict=True)}
    for population in space.region:
        members = [state for state in point if state.name in population.states]
        if population.value is None:
            continue
        room = population.value - sympy.Rational(sum(point[state] for state in members))
        if population.kind == "constant":
            point[max(members, key=lambda state: point[state])] += Fraction(room.p, room.q)
        elif room < 0:
            return None
    return point if min(point.values()) >= 0 else None


def _suspects(space: Space, expression: sympy.Expr) -> Iterator[Array]:
    """Points at which the expression seems positive, the clearest first. The search climbs from random points."""
    terms = evaluator(space.model, sympy.Add.make_args(space.numeric(expression)))
    constants = {name.name: to_float(value) for name, value in space.irrational.items()}
    random = np.random.default_rng(0)

    def scores(points: Array) -> Array:
        with np.errstate(all="ignore"):
            parts = terms(0.0, points, constants)
            score = parts.sum(axis=1) / np.abs(parts).sum(axis=1)
        return np.where(np.isfinite(score), score, -np.inf)

    centre = np.array([to_float(value) for value in space.point.values()])
    floor = 0.01 * centre.max() or 1.0
    for points in _samples(space, centre, random):
        points = _into_region(space, points)
        for _ in range(_ROUNDS):
            score = scores(points)
            if len(found := points[score > _NOISE]):
                distance = np.abs(np.log((found + floor) / (centre + floor))).max(axis=1)
                clarity = terms(0.0, found, constants).sum(axis=1) / (0.3 + distance) ** 4
                yield from found[np.argsort(-clarity)[:_TRIED]]
                break
            best = np.repeat(points[np.argsort(-score)[:40]], 15, axis=0)
            steps = random.normal(size=best.shape) * 10.0 ** random.uniform(-3, 0, (len(best), 1))
            points = _into_region(space, np.vstack([best[::15], best * np.exp(steps)]))


def _samples(space: Space, centre: Array, random: np.random.Generator) -> Iterator[Array]:
    """Spread over the region; then close to the equilibrium; then close to the edges and far out."""
    shape = (_SAMPLES, len(centre))
    limits = {name: float(p.value) for p in space.region if p.value is not None for name in p.states}
    scale = np.array([limits.get(name, 3 * centre.max() or 1.0) for name in space.model.states])
    yield np.vstack(
        [
            scale * random.random(shape) ** 2,
            (centre + 0.02 * scale * (centre == 0)) * np.exp(random.normal(size=shape) / 2),
        ]
    )
    steps = random.normal(size=shape) * 10.0 ** random.uniform(-5, -1, (_SAMPLES, 1))
    yield np.abs(centre + steps * np.where(centre > 0, centre, scale))
    extreme = scale * 10.0 ** random.uniform(-9, 4, shape)
    yield np.where(random.random(shape) < 0.3, centre + 1e-12 * scale, extreme)


def _into_region(space: Space, points: Array) -> Array:
    for population in space.region:
        if population.value is not None:
            columns = [space.model.states.index(name) for name in population.states]
            shrink = float(population.value) / (points[:, columns].sum(axis=1, keepdims=True) + 1e-300)
            points[:, columns] *= shrink if population.kind == "constant" else np.minimum(1, shrink * (1 - 1e-9))
    return points
