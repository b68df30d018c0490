"""Which values of one parameter give R0 = 1."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from core.analysis.r0_grid import r0_values
from core.analysis.threshold import reproduction_number
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Values
from core.numbers import exact
from core.report.figure import Array

_DECADES = 6
_SAMPLES = 300
_PARTS = 12
_ROUNDS = 15
_MOST_PLACES = 60
_ON_ONE = 1e-9


@dataclass(frozen=True)
class Crossing:
    value: Fraction
    direction: int
    """+1 where R0 rises through 1, -1 where it falls, 0 where it only touches 1."""


@dataclass(frozen=True)
class Crossings:
    found: tuple[Crossing, ...]
    searched: tuple[float, float]
    r0_range: tuple[float, float] | None
    """The smallest and largest R0 met; None if it had no meaning anywhere."""
    partly_undefined: bool

    @property
    def constant(self) -> bool:
        return self.r0_range is not None and self.r0_range[1] - self.r0_range[0] <= 1e-12 * self.r0_range[1]


def wide_samples(value: float, low: float, high: float) -> Array:
    """Finely over a slider's range, and from zero to a million times further. Negative only if that range is."""
    size = abs(value) or max(abs(low), abs(high))
    far = 10 ** np.linspace(np.floor(np.log10(size)) - _DECADES, min(np.ceil(np.log10(size)) + _DECADES, 300), _SAMPLES)
    return np.unique(np.concatenate([[0, value], np.linspace(low, high, _SAMPLES), far, -far if low < 0 else []]))


def threshold_crossings(
    model: Model, values: Values, name: str, samples: Array, progress: Progress | None = None
) -> Crossings:
    """Search between the ascending samples. Each answer is checked by the exact R0, so a pole or a jump is none."""
    link = progress or Progress()

    def r0(at: Array) -> Array:
        link.check()
        return r0_values(model, values, {name: at}, link)

    at, heights = _refined(r0, samples)
    finite = heights[np.isfinite(heights)]
    result = Crossings(
        (), (samples[0], samples[-1]), (finite.min(), finite.max()) if finite.size else None, finite.size < heights.size
    )
    if result.constant:
        return result
    found = [
        Crossing(value, direction)
        for guess, direction in _candidates(at, heights)
        if (value := _confirmed(model, values, name, guess, link)) is not None
    ]
    return Crossings(tuple(found), result.searched, result.r0_range, result.partly_undefined)


def _refined(r0: Callable[[Array], Array], at: Array) -> tuple[Array, Array]:
    """Close in on each change of side, each edge of R0's meaning, and each turn that heads for 1."""
    heights = r0(at)
    for _ in range(_ROUNDS):
        side, gap = np.nan_to_num(np.sign(heights - 1), nan=2), np.abs(heights - 1)
        wanted = side[1:] != side[:-1]
        with np.errstate(invalid="ignore"):
            rise = np.maximum(gap[:-2], gap[2:]) - gap[1:-1]
            turn = (gap[1:-1] <= np.minimum(gap[:-2], gap[2:])) & (rise > np.maximum(gap[1:-1] / 100, 1e-13))
        wanted[:-1] |= turn
        wanted[1:] |= turn
        places = np.flatnonzero(wanted & (np.diff(at) > 1e-14 * np.abs(at[1:])))[:_MOST_PLACES]
        if not len(places):
            break
        more = np.linspace(at[places], at[places + 1], _PARTS + 1)[1:-1].ravel()
        at, order = np.unique(np.concatenate([at, more]), return_index=True)
        heights = np.concatenate([heights, r0(more)])[order]
    return at, heights


def _candidates(at: Array, heights: Array) -> list[tuple[float, int]]:
    """The best point of each run of samples that lie on 1. A run that reaches far is a limit, not a solution."""
    gap = np.pad(heights - 1, 1, constant_values=np.nan)
    edges = np.flatnonzero(np.diff(np.abs(gap) < _ON_ONE)) + 1
    candidates = []
    for start, end in edges.reshape(-1, 2):
        best = at[start - 1 + np.abs(gap[start:end]).argmin()]
        before, after = np.nan_to_num(np.sign(gap[[start - 1, end]]))
        first, last = at[start - 1], at[end - 2]
        zero = first <= 0 <= last
        if before * after < 0 or last - first <= 1e-3 * abs(best) or zero:
            candidates.append((0.0 if zero else float(best), int(np.sign(after - before))))
    return candidates


def _confirmed(model: Model, values: Values, name: str, guess: float, progress: Progress) -> Fraction | None:
    """A short decimal or a simple fraction if that gives exactly 1, and otherwise twelve digits."""
    rounded = exact(guess, 12)
    for value in dict.fromkeys([exact(guess, 6), Fraction(guess).limit_denominator(100_000)]):
        near = abs(value - rounded) <= abs(rounded) / 10**6
        if near and reproduction_number(model, {**values, name: value}, progress).side == 0:
            return value
    for value in (rounded, exact(guess)):
        r0 = reproduction_number(model, {**values, name: value}, progress).value
        if r0 is not None and abs(r0 - 1) < 10 * _ON_ONE:
            return value
    return None
