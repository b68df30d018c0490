"""The periodic solutions that grow from Hopf points: by shooting, or with delays by long simulations."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.analysis.bifurcation.curve import Face, Span
from core.analysis.bifurcation.equations import Equations
from core.analysis.bifurcation.results import Cycles, Diagram, SpecialPoint
from core.analysis.results import Stability
from core.analysis.spectrum.roots import surface_basis, undelayed_jacobian
from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.model.project import Solver
from core.numbers import exact, format_number
from core.report.figure import Array

_MOST_HOPF_POINTS = 8
_MOST_STEPS = 150
_FIRST_SWING = 0.01
_LONGEST_PERIODS = 25
_SIMULATED_VALUES = 14
_MOST_PERIODS = 4000
_FURTHEST = 4
_NUDGE = 1e-6


@dataclass(frozen=True, eq=False)
class _Orbit:
    value: float
    low: Array
    high: Array
    period: float
    stability: Stability


def with_cycles(diagram: Diagram, equations: Equations, span: Span, progress: Progress) -> Diagram:
    delayed = bool(equations.model.lags)
    starts = [point for point in diagram.points if point.kind == "hopf" and (point.changes_stability or not delayed)]
    starts = starts[:_MOST_HOPF_POINTS]
    families, notes, reached = [], [], []
    for done, hopf in enumerate(starts):
        progress.report(0.8 + 0.2 * done / len(starts))
        if hopf in reached:
            continue
        face = Face(equations, span, tuple(map(int, np.flatnonzero(hopf.state))))
        others = [point for point in starts if point is not hopf]
        with np.errstate(all="ignore"):
            found = _simulated(face, hopf, others, progress) if delayed else _Shooting(face, hopf, progress).orbits()
            orbits = list(found)
        if not orbits:
            name, value = display_name(diagram.parameter), format_number(hopf.value)
            notes.append(tr("No cycle was found beside the Hopf point at {name} = {value}.", name=name, value=value))
            continue
        last = [point for point in others if _shrinks_into(orbits, point)][:1]
        reached += last
        if not last and not np.isclose(orbits[-1].value, diagram.span, rtol=1e-6, atol=0).any():
            name, value = display_name(diagram.parameter), format_number(orbits[-1].value)
            notes.append(tr("The cycles were followed as far as {name} = {value}.", name=name, value=value))
        families.append(_family([_at_rest(hopf), *orbits, *map(_at_rest, last)]))
    if delayed and starts:
        notes.append(tr("With delays, cycles come from long simulations, so only attracting ones are shown."))
    return replace(diagram, cycles=tuple(families), notes=(*diagram.notes, *notes))


def _at_rest(hopf: SpecialPoint) -> _Orbit:
    return _Orbit(hopf.value, hopf.state, hopf.state, math.tau / hopf.frequency, "inconclusive")


def _shrinks_into(orbits: list[_Orbit], hopf: SpecialPoint) -> bool:
    last, widest = orbits[-1], max((orbit.high - orbit.low).sum() for orbit in orbits)
    around = bool(((last.low <= hopf.state) & (hopf.state <= last.high)).all())
    near = abs(last.value - hopf.value) < 0.05 * np.ptp([orbit.value for orbit in orbits])
    return around and near and (last.high - last.low).sum() < 0.5 * widest


def _family(orbits: list[_Orbit]) -> Cycles:
    """Next to a Hopf point or a turn the deciding multiplier is near 1, so such steps follow their neighbours."""
    decided = [index for index, orbit in enumerate(orbits) if orbit.stability != "inconclusive"] or [0]
    steps = (
        orbits[min(decided, key=lambda index: abs(index - step - 0.5))].stability for step in range(len(orbits) - 1)
    )
    columns = (np.array([getattr(orbit, field) for orbit in orbits]) for field in ("value", "low", "high", "period"))
    values, low, high, periods = columns
    return Cycles(values, low, high, periods, tuple(steps))


def _run(equations: Equations, state: Array, value: float, times: Array, rtol: float, progress: Progress) -> Array:
    """From a constant history. NaN where the run fails."""
    from core.simulate.run import simulate

    start = dict(zip(equations.states, map(exact, state), strict=True))
    model = replace(equations.model, history=()) if equations.model.history else equations.model
    trajectory = simulate(model, {**equations.values_at(value), **start}, Solver(rtol=rtol), times, progress)
    return trajectory.y[:, equations.system.active]


class _Shooting:
    """Continues (log of the states where the leading one peaks, coordinate of the parameter, log of the period)."""

    def __init__(self, face: Face, hopf: SpecialPoint, progress: Progress) -> None:
        self._face, self._hopf, self._progress = face, hopf, progress
        self._inside = list(face.support)
        self._lead = 0

    def orbits(self) -> Iterator[_Orbit]:
        face, hopf = self._face, self._hopf
        if (heading := self._first_heading()) is None:
            return
        point = np.append(face.point(hopf.state, hopf.value), math.log(math.tau / hopf.frequency))
        longest, length, swings = point[-1] + math.log(_LONGEST_PERIODS), _FIRST_SWING, [0.0]
        low, high = face.span.coordinate(face.span.low), face.span.coordinate(face.span.high)
        for _ in range(_MOST_STEPS):
            guess, normal = point + length * heading, heading
            if at_end := not low <= guess[-2] <= high:
                length = (np.clip(guess[-2], low, high) - point[-2]) / heading[-2]
                guess, normal = point + length * heading, np.eye(len(point))[-2]
            found = self._corrected(guess, normal, length) if length > 1e-5 else None
            if found is None:
                if (length := length / 2) < 1e-4:
                    return
                continue
            orbit = self._orbit(*found)
            swing = math.log(face.unpacked(found[0][:-1])[0][self._lead] / orbit.low[self._lead])
            if not swing > 0.2 * _FIRST_SWING or not low - 1e-9 <= found[0][-2] <= high + 1e-9:
                return
            yield orbit
            if at_end or found[0][-1] > longest:
                return
            heading, point = (found[0] - point) / np.linalg.norm(found[0] - point), found[0]
            # A shrinking cycle must not be stepped through the Hopf point in which it ends.
            length = min(1.5 * length, 0.25, swing / 4 if swing < swings[-1] else 1)
            swings.append(swing)
            if swing < min(swings[-2], _FIRST_SWING):
                return

    def _first_heading(self) -> Array | None:
        """The oscillation's eigenvector, at the moment when its largest relative swing peaks."""
        linear = self._face.equations.linear(self._hopf.state, self._hopf.value)
        if linear is None or not self._inside:
            return None
        roots, vectors = np.linalg.eig(undelayed_jacobian(linear))
        vector = surface_basis(linear) @ vectors[:, np.abs(roots - 1j * self._hopf.frequency).argmin()]
        if np.abs(np.delete(vector, self._inside)).max(initial=0) > 1e-8 * np.abs(vector).max():
            return None  # an empty class would swing below zero
        shares = vector[self._inside] / self._hopf.state[self._inside]
        self._lead = self._inside[np.abs(shares).argmax()]
        heading = np.append((shares / shares[np.abs(shares).argmax()]).real, [0, 0])
        return heading / np.linalg.norm(heading)

    def _residual(self, point: Array) -> Array:
        """How far one period misses the start, the leading state's growth there, and the totals."""
        if not np.abs(point).max() < 600:
            return np.array([np.nan])
        equations, (state, value), period = self._face.equations, self._face.unpacked(point[:-1]), math.exp(point[-1])
        if (evaluated := equations.at(state, value)) is None:
            return np.array([np.nan])
        rates, slopes, _ = evaluated
        end = _run(equations, state, value, np.array([period]), 1e-10, self._progress)[0]
        totals = rates[len(state) :] / (np.abs(slopes[len(state) :]) @ state + 1e-300)
        return np.concatenate(
            [np.log(end / state)[self._inside], [rates[self._lead] / state[self._lead] * period], totals]
        )

    def _corrected(self, guess: Array, normal: Array, length: float) -> tuple[Array, Array] | None:
        """The orbit and the derivatives there, by Broyden's method."""
        point, residual = guess, self._residual(guess)
        if (slopes := self._slopes(point, residual)) is None:
            return None
        for _ in range(12):
            step = -np.linalg.lstsq(np.vstack([slopes, normal]), np.append(residual, 0))[0]
            if np.linalg.norm(point + step - guess) > 0.4 * length + 0.01:
                return None
            if np.abs(step).max() < 1e-7:
                slopes = self._slopes(point, residual) if np.abs(residual).max() < 1e-5 else None
                return None if slopes is None else (point + step, slopes)
            point, before, residual = point + step, residual, self._residual(point + step)
            if not np.isfinite(residual).all():
                return None
            slopes = slopes + np.outer(residual - before - slopes @ step, step) / (step @ step)
        return None

    def _slopes(self, point: Array, residual: Array) -> Array | None:
        columns = [(self._residual(point + _NUDGE * unit) - residual) / _NUDGE for unit in np.eye(len(point))]
        return np.column_stack(columns) if all(np.isfinite(column).all() for column in columns) else None

    def _orbit(self, point: Array, slopes: Array) -> _Orbit:
        (state, value), period, size = self._face.unpacked(point[:-1]), math.exp(point[-1]), len(self._inside)
        path = _run(self._face.equations, state, value, np.linspace(0, period, 1500), 1e-9, self._progress)
        multipliers = np.linalg.eigvals(slopes[:size, :size] + np.eye(size))
        # The flow itself and each total give a multiplier 1; how far they miss it measures the error.
        ones = 1 + int(slopes[size + 1 :].any(axis=1).sum())
        multipliers = multipliers[np.argsort(np.abs(multipliers - 1))]
        margin = 1e-3 + 3 * np.abs(multipliers[:ones] - 1).max()
        excess = np.log(np.abs(multipliers[ones:]).max(initial=0))
        stability: Stability = "unstable" if excess > margin else "stable" if excess < -margin else "inconclusive"
        if stability == "stable" and size < len(state) and self._is_invaded(state, value, period):
            stability = "unstable"
        return _Orbit(value, path.min(axis=0), path.max(axis=0), period, stability)

    def _is_invaded(self, state: Array, value: float, period: float) -> bool:
        """Whether a trace of the classes that are empty on the cycle grows."""
        seeded = np.where(state == 0, 1e-30 * state.sum(), state)
        later = _run(self._face.equations, seeded, value, period * np.array([3, 4]), 1e-8, self._progress)
        return bool((later[1, state == 0] > later[0, state == 0]).any())


def _simulated(face: Face, hopf: SpecialPoint, others: list[SpecialPoint], progress: Progress) -> Iterator[_Orbit]:
    """On the unstable side, up to the next Hopf point that restores stability, or the end of the range."""
    ahead = [point.value for point in others if (point.value > hopf.value) == hopf.rightward]
    end = min([*ahead, face.span.high if hopf.rightward else face.span.low], key=lambda value: abs(value - hopf.value))
    if end not in ahead and hopf.value:  # further out the troughs are too deep for a simulation to mean anything
        end = math.copysign(min(abs(end), _FURTHEST * abs(hopf.value)), end)
    shares = np.linspace(0, 1, _SIMULATED_VALUES + 1)[1:]
    shares = np.sin(shares[:-1] * np.pi / 2) ** 2 if end in ahead else shares**2
    point = face.point(hopf.state, hopf.value)
    for share in shares:
        value = hopf.value + share * (end - hopf.value)
        for coordinate in np.linspace(point[-1], face.span.coordinate(value), 9)[1:]:
            if (moved := face.corrected(np.append(point[:-1], coordinate), face.along)) is None:
                return
            point = moved
        if orbit := _attractor(face.equations, face.unpacked(point)[0], float(value), progress):
            yield orbit


def _attractor(equations: Equations, state: Array, value: float, progress: Progress) -> _Orbit | None:
    """The range of what a small push off the equilibrium grows into, if that range settles."""
    linear, spectrum = equations.linear(state, value), equations.spectrum(state, value)
    if linear is None or spectrum is None or spectrum.stability != "unstable" or not spectrum.roots[0].imag:
        return None
    root, basis = spectrum.roots[0], surface_basis(linear)
    period = math.tau / abs(root.imag)
    push = basis @ np.delete(state, linear.pivots)
    push *= 1e-3 / np.abs(push[state > 0] / state[state > 0]).max()
    until = 16 / root.real + 80 * period
    if until > _MOST_PERIODS * period:
        return None
    times = until - np.linspace(24 * period, 0, 12_000)
    path = _run(equations, np.where(state > 0, state + push, 0), value, times, 1e-7, progress)
    earlier, later = np.split(path, 2)
    low, high = later.min(axis=0), later.max(axis=0)
    drift = np.abs(earlier.min(axis=0) - low) + np.abs(earlier.max(axis=0) - high)
    lead = int(np.argmax((high - low) / (state + 1e-300) * (state > 0)))
    rises = times[np.flatnonzero(np.diff((path[:, lead] > (low + high)[lead] / 2).astype(int)) > 0)]
    if (
        len(rises) < 3
        or not (drift <= 0.02 * (high - low) + 1e-6 * np.abs(high)).all()
        or (high - low)[lead] < 1e-5 * high[lead]
    ):
        return None
    return _Orbit(value, low, high, float(np.diff(rises).mean()), "stable")
