"""The coefficients a and b of Castillo-Chavez and Song, where a branch meets one on which some classes are empty."""

import numpy as np

from core.analysis.bifurcation.equations import Equations, slope
from core.analysis.bifurcation.results import NormalForm
from core.model.model import symbol
from core.report.figure import Array

_CANCELLED = 1e-10


def normal_form(equations: Equations, state: Array, value: float) -> NormalForm | None:
    """None unless zero is a simple root that belongs to the empty classes, and the rates are twice differentiable."""
    here, nudge = equations.at(state, value), max(1e-3 * abs(value), 1e-12)
    if state.all() or here is None or not np.isfinite(here[1]).all():
        return None
    _, jacobian, by_value = here
    drift = _followed(state, jacobian, by_value[:, None])
    if (beside := equations.at(state + nudge * drift, value + nudge)) is None or not np.isfinite(beside[1]).all():
        return None
    empty = np.flatnonzero(state == 0)
    # Nothing enters the empty classes from the others, so the null vectors can be found among them first.
    columns, sizes, rows = np.linalg.svd(jacobian[np.ix_(empty, empty)])
    moved = np.linalg.svd(beside[1][np.ix_(empty, empty)], compute_uv=False)
    if sizes[-1] > 1e-11 * sizes[0] and sizes[-1] > 1e-3 * moved[-1]:
        return None
    if len(sizes) > 1 and sizes[-2] <= 1e-9 * moved[0]:
        return None
    left, right = np.zeros((2, len(state)))
    left[empty], right[empty] = _cleaned(columns[:, -1]), _cleaned(rows[-1])
    if not len(invading := np.flatnonzero(left * right)):
        return None
    right /= right[invading[np.abs(right[invading]).argmax()]]
    left /= left @ right
    right += _followed(state, jacobian, jacobian * right)
    curvature = _second_derivatives(equations, state, value, np.flatnonzero(left).tolist())
    weighted = left[left != 0, None, None] * right[:, None] * curvature
    # The theorem keeps the equilibrium at the origin, so b also counts how the parameter moves it.
    a, b = (_sum(weighted, np.append(*along)) for along in ((right, 0), (drift, 1)))
    return NormalForm(a, b, right + 0.0, left + 0.0) if np.isfinite([a, b]).all() else None


def _followed(state: Array, jacobian: Array, pushes: Array) -> Array:
    """How far the classes that are not empty move, to balance the sum of the columns of `pushes`."""
    kept, filled = np.delete(np.arange(len(jacobian)), np.flatnonzero(state == 0)), np.flatnonzero(state)
    rest = jacobian[np.ix_(kept, filled)]
    scales = np.abs(rest).max(axis=1, initial=0)
    scales[scales == 0] = 1
    inverse = np.linalg.pinv(rest / scales[:, None], rcond=1e-14) / scales
    moves = np.zeros(len(state))
    moves[filled] = [_sum(-row[:, None], pushes[kept]) for row in inverse]
    shares = np.abs(moves[filled] / state[filled])
    moves[filled[shares < 1e-12 * shares.max(initial=0)]] = 0  # the rounding error of the inverse
    return moves


def _cleaned(vector: Array) -> Array:
    return np.where(np.abs(vector) > 1e-13, vector, 0)


def _second_derivatives(equations: Equations, state: Array, value: float, rows: list[int]) -> Array:
    """`[k, i, j]` is ∂²f_k/∂x_i∂x_j, where the last x_j is the parameter."""
    states = list(map(symbol, equations.states))
    rates = [equations.model.undelayed_rates[equations.system.active[row]] for row in rows]
    entries = [slope(slope(rate, x), y) for rate in rates for x in states for y in (*states, symbol(equations.name))]
    return equations.evaluated(entries, state, value).reshape(len(rows), len(states), -1)


def _sum(factors: Array, others: Array) -> float:
    """Of the products; zero if they cancel to within their accuracy."""
    terms = np.where(others == 0, 0, factors * others)
    total = float(terms.sum())
    return 0.0 if np.isfinite(total) and abs(total) <= _CANCELLED * np.abs(terms).sum() else total
