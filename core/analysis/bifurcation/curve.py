"""Pseudo-arclength continuation of equilibria on one face of the non-negative region.

The states that are not zero are followed by their logarithms, and the parameter by an inverse hyperbolic sine.
So a branch stays positive, cannot slip onto the disease-free one, and is resolved alike at every scale.
"""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.analysis.bifurcation.equations import Equations
from core.analysis.spectrum.scan import Spectrum
from core.jobs import Progress
from core.report.figure import Array

End = Literal["range", "closed", "vanishes", "unbounded", "stuck", "turns"]

_MOST_STEPS = 4000
_SHORTEST_STEP = 1e-9
_STRAIGHT = math.cos(0.2)
_STALLED = 1e-9
_LARGEST_LOG = 600


@dataclass(frozen=True)
class Span:
    """The parameter's range. Below `knee` in size it is followed linearly, and above it logarithmically."""

    low: float
    high: float
    knee: float

    @property
    def stretch(self) -> float:
        """Makes even a narrow range a few units long."""
        return max(1.0, 3 / (math.asinh(self.high / self.knee) - math.asinh(self.low / self.knee)))

    def coordinate(self, value: float) -> float:
        return self.stretch * math.asinh(value / self.knee)

    def value(self, coordinate: float) -> float:
        return float(self.knee * math.sinh(coordinate / self.stretch))


class Face:
    """The equilibria whose states are zero outside `support`. A point is (log of each other state, coordinate)."""

    def __init__(self, equations: Equations, span: Span, support: tuple[int, ...]) -> None:
        self.equations, self.span, self.support = equations, span, support
        self._inside = list(support)
        self.along = np.eye(len(support) + 1)[-1]

    def point(self, state: Array, value: float) -> Array:
        return np.append(np.log(state[self._inside]), self.span.coordinate(value))

    def unpacked(self, point: Array) -> tuple[Array, float]:
        state = np.zeros(len(self.equations.states))
        state[self._inside] = np.exp(point[:-1])
        return state, self.span.value(float(point[-1]))

    def corrected(self, guess: Array, normal: Array) -> Array | None:
        """The equilibrium in the plane through `guess` across `normal`, by Newton's method."""
        point, last = guess, np.inf
        for _ in range(10):
            if (system := self._linearised(point)) is None:
                return None
            residual, matrix = system
            step = np.linalg.lstsq(np.vstack([matrix, normal]), np.append(residual, 0), rcond=1e-14)[0]
            point, size = point - step, np.abs(step).max()
            miss = np.abs(residual).max(initial=0)
            # Beside a pole the steps are small too, but they grow.
            if (last < np.inf and size < min(1e-9, last / 10)) or (
                miss < 2e-14 * np.abs(point).max(initial=1) and size < 1e-6
            ):
                return point if miss < 1e-6 else None
            if size > min(last, 3):
                return None
            last = size
        return None

    def tangent(self, point: Array, heading: Array) -> Array | None:
        """The unit tangent on the side of `heading`; on a continuum of equilibria, the one nearest to it."""
        if (system := self._linearised(point)) is None:
            return None
        matrix = np.vstack([system[1], heading])
        tangent = np.linalg.lstsq(matrix, np.eye(len(matrix))[-1], rcond=1e-14)[0]
        length = np.linalg.norm(tangent)
        return tangent / length if length > 0 else None

    def _linearised(self, point: Array) -> tuple[Array, Array] | None:
        """The equations and their derivatives by the point, each row scaled to a largest entry of 1."""
        if not np.abs(point[:-1]).max(initial=0) < _LARGEST_LOG or not abs(point[-1]) < 700 * self.span.stretch:
            return None
        state, value = self.unpacked(point)
        if (evaluated := self.equations.at(state, value)) is None:
            return None
        residual, by_state, by_value = evaluated
        speed = math.hypot(self.span.knee, value) / self.span.stretch
        matrix = np.column_stack([by_state[:, self._inside] * state[self._inside], by_value * speed])
        # Dividing a state's rate by the state takes out the factor that the boundary shares with it.
        matrix[self._inside, range(len(self._inside))] -= residual[self._inside]
        if not np.isfinite(matrix).all():
            return None
        scales = np.maximum(np.abs(matrix).max(axis=1), np.abs(residual))
        scales[scales == 0] = 1
        return residual / scales, matrix / scales[:, None]


@dataclass(frozen=True, eq=False)
class Path:
    """Points along one branch. A place is an index into them, and may lie between two."""

    face: Face
    points: Array
    ends: tuple[End, End]

    def at(self, place: float) -> Array | None:
        index = min(int(place), len(self.points) - 2)
        if place == int(place):
            return self.points[int(place)]
        with np.errstate(all="ignore"):
            return self.face.corrected(self.points[index] + (place - index) * self._chord(index), self._normal(index))

    def spectrum(self, place: float) -> Spectrum | None:
        point = self.at(place)
        return None if point is None else self.face.equations.spectrum(*self.face.unpacked(point))

    def heading(self, place: float) -> float | None:
        """How fast the parameter grows along the path."""
        point = self.at(place)
        index = min(int(place), len(self.points) - 2)
        tangent = None if point is None else self.face.tangent(point, self._normal(index))
        return None if tangent is None else float(tangent[-1])

    def passes(self, point: Array) -> bool:
        chords = np.diff(self.points, axis=0)
        offsets = point - self.points[:-1]
        lengths = np.linalg.norm(chords, axis=1)
        shares = np.clip((offsets * chords).sum(axis=1) / lengths**2, 0, 1)
        near = np.linalg.norm(offsets - shares[:, None] * chords, axis=1) <= 0.2 * lengths + 1e-6
        own = (self.at(index + shares[index]) for index in np.flatnonzero(near))
        return any(found is not None and np.abs(found - point).max() < 1e-6 for found in own)

    def _chord(self, index: int) -> Array:
        return self.points[index + 1] - self.points[index]

    def _normal(self, index: int) -> Array:
        chord = self._chord(index)
        return chord / np.linalg.norm(chord)


@dataclass(frozen=True, eq=False)
class Pace:
    """The longest steps: in the parameter, in its coordinate, and in each state while that is of ordinary size."""

    value: float
    coordinate: float
    states: Array
    stops_at_folds: bool = False


def trace(face: Face, seed: Array, pace: Pace, progress: Progress) -> Path | None:
    """The whole branch through `seed`; None if the seed is an equilibrium only at its own value."""
    with np.errstate(all="ignore"):
        start = face.corrected(seed, face.along)
        tangent = None if start is None else face.tangent(start, face.along)
        if start is None or tangent is None:
            return None
        ahead, last = _walk(face, start, tangent, pace, progress)
        behind, first = ([start], last) if last == "closed" else _walk(face, start, -tangent, pace, progress)
    points = np.array([*behind[:0:-1], *ahead])
    return Path(face, points, (first, last)) if len(points) > 2 else None


def _walk(face: Face, start: Array, tangent: Array, pace: Pace, progress: Progress) -> tuple[list[Array], End]:
    points, length, stalls = [start], 0.05, 0
    while len(points) < _MOST_STEPS:
        progress.check()
        length = min(length, _longest_step(face, points[-1], tangent, pace))
        if (step := _step(face, points[-1], tangent, length)) is None:
            length /= 2
            if length < _SHORTEST_STEP:  # rounding may stop a branch just short of the boundary
                fading = abs(tangent[-1]) < 1e4 * _STALLED * face.span.stretch and tangent[:-1].max() < 0.01
                return points, "vanishes" if fading else "stuck"
            continue
        point, turned, at_end = step
        if np.abs(point - points[-1]).max() < 1e-13:
            return points, "range"
        if pace.stops_at_folds and turned[-1] * tangent[-1] < 0:
            return points, "turns"
        if len(points) > 8 and Path(face, np.array([points[-1], point]), ("range", "range")).passes(start):
            return [*points, start], "closed"
        points.append(point)
        if at_end:
            return points, "range"
        stalls = stalls + 1 if abs(turned[-1]) < _STALLED * face.span.stretch else 0
        if stalls == 2:  # the states run on while the parameter stands still
            return points, "unbounded" if turned[:-1].max() > 0.01 else "vanishes"
        if np.abs(point[:-1]).max(initial=0) > _LARGEST_LOG / 2:
            return points, "unbounded" if point[:-1].max() > _LARGEST_LOG / 2 else "vanishes"
        tangent, length = turned, 1.5 * length
    return points, "stuck"


def _longest_step(face: Face, point: Array, tangent: Array, pace: Pace) -> float:
    state, value = face.unpacked(point)
    inside = list(face.support)
    growth = np.clip(pace.states[inside] / state[inside], 0.1, 2)
    shift = min(pace.coordinate, pace.value / math.hypot(face.span.knee, value)) * face.span.stretch
    return float((np.append(growth, shift) / np.abs(tangent)).min())


def _step(face: Face, point: Array, tangent: Array, length: float) -> tuple[Array, Array, bool] | None:
    """The next point, its tangent and whether it ends the range; None if the step was too long to trust."""
    guess, normal = point + length * tangent, tangent
    low, high = face.span.coordinate(face.span.low), face.span.coordinate(face.span.high)
    at_end = not low <= guess[-1] <= high
    if at_end:
        length = (np.clip(guess[-1], low, high) - point[-1]) / tangent[-1]
        if length < 1e-12:
            return point, tangent, True
        guess, normal = point + length * tangent, face.along
    found = face.corrected(guess, normal)
    if found is None or np.linalg.norm(found - guess) > 0.12 * length + 1e-12:
        return None
    if not at_end and not low <= found[-1] <= high:
        return None
    turned = face.tangent(found, tangent)
    return (found, turned, at_end) if turned is not None and turned @ tangent > _STRAIGHT else None
