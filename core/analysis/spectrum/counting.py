"""How many roots of a quasi-polynomial lie right of a line: the argument principle, with bounded errors."""

from dataclasses import dataclass

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from numpy.typing import NDArray

from core.analysis.spectrum.roots import Roots
from core.report.figure import Array

_MOST_POINTS = 200_000
_SPLIT = np.arange(1, 4) / 4


@dataclass(frozen=True, eq=False)
class Characteristic:
    """Δ(λ) = Σ `terms[j]`(λ) · exp(-λ `lags[j]`). Coefficients go from the constant up.

    The first term is monic with lag 0, and the others are of lower degree. `undelayed` is the sum of the terms,
    made before rounding, so that Δ keeps its relative accuracy near λ = 0. `errors` bounds each coefficient's error.
    """

    terms: Array
    lags: Array
    undelayed: Array
    errors: Array


def count_right_of(function: Characteristic, line: float) -> int | None:
    """Roots with Re λ > `line`, with multiplicity. None if one is too near the line to tell, or they are too many.

    The line is cut into pieces on which Δ provably stays within a disc that leaves out 0, so no turn is missed.
    """
    with np.errstate(all="ignore"):
        top = _root_bound(function, line)
        if not np.isfinite(top):
            return None
        heights = np.concatenate([[0], np.geomspace(top * 1e-5, top, 120)])
        low, high = heights[:-1], heights[1:]
        turn, used = 0.0, 0
        while len(low):
            used += len(low)
            if used > _MOST_POINTS or ((high - low) < 1e-14 * high).any() or high.min() < 1e-40 * top:
                return None
            values, safe = _safe_pieces(function, line, low, high)
            turn += (
                np.angle(values[2, safe] / values[1, safe]).sum() + np.angle(values[1, safe] / values[0, safe]).sum()
            )
            cuts = np.column_stack([low, low[:, None] + (high - low)[:, None] * _SPLIT, high])[~safe]
            low, high = cuts[:, :-1].ravel(), cuts[:, 1:].ravel()
        return _closed(function, complex(line, top), turn)


def _closed(function: Characteristic, end: complex, turn: float) -> int | None:
    """Beyond the bound Δ is λ^n times a number near 1, which gives the rest of the contour."""
    degree = function.terms.shape[1] - 1
    rest = np.angle(_values(function, np.array([end]))[0] / end**degree)
    count = (degree * np.angle(end) + rest - turn) / np.pi
    return round(count) if np.isfinite(count) and abs(count - round(count)) < 0.01 else None


def _root_bound(function: Characteristic, line: float) -> float:
    """A size beyond which, right of the line, the other terms together are under half of λ^n."""
    sizes = np.exp(-line * function.lags) @ (np.abs(function.terms) + function.errors)
    powers = np.arange(len(sizes) - 1, 0, -1)
    return float(max(3.1 * (sizes[:-1] ** (1 / powers)).max(), 2 * abs(line), 1e-30))


def _values(function: Characteristic, points: Roots) -> Roots:
    waves = np.expm1(-function.lags[1:, None] * points)
    return polyval(points, function.undelayed) + (polyval(points, function.terms[1:].T) * waves).sum(axis=0)


def _safe_pieces(function: Characteristic, line: float, low: Array, high: Array) -> tuple[Roots, NDArray[np.bool_]]:
    """Δ at the start, middle and end of each piece, and whether it stays well clear of 0 on the piece."""
    half = (high - low) / 2
    middle = line + 1j * (low + half)
    values = _values(function, np.concatenate([line + 1j * low, middle, line + 1j * high])).reshape(3, -1)
    lags, terms = function.lags[:, None], function.terms.T
    slope = ((polyval(middle, polyder(terms)) - lags * polyval(middle, terms)) * np.exp(-lags * middle)).sum(axis=0)
    radius, damping = np.hypot(line, high), np.exp(-lags * line)
    size, first, second = (polyval(radius, polyder(np.abs(terms), order)) for order in range(3))
    steepest = ((first + lags * size) * damping).sum(axis=0)
    curviest = ((second + 2 * lags * first + lags**2 * size) * damping).sum(axis=0)
    rounding = 8 * len(terms) * np.finfo(float).eps
    drift = np.minimum(steepest * half, (np.abs(slope) + rounding * steepest) * half + curviest * half**2 / 2)
    waves = np.minimum(lags * radius * np.maximum(damping, 1), 1 + damping) + lags * radius * damping
    error = rounding * (polyval(radius, np.abs(function.undelayed)) + (size * waves)[1:].sum(axis=0))
    error += (polyval(radius, function.errors.T) * (1 + damping)).sum(axis=0)
    return values, drift + 2 * error < 0.9 * np.abs(values[1])
