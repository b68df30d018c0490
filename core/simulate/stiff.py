"""SciPy's integrators, for stiff problems and for machines without numba.

Their steps are put into the run's ring, so delays, stops, output points and notices work as with the stepper.
"""

import math
import warnings
from typing import Any

import numpy as np

from core.jobs import Progress
from core.simulate.jit import suited
from core.simulate.kernels.layout import NEXT, TINY, Array, Run, Y
from core.simulate.kernels.past import is_full, slot_of, value_at
from core.simulate.kernels.stepper import call_function, commit_step, delayed_rates
from core.simulate.workspace import with_more_room

_STEPS_PER_REVIEW = 100
_STEPS_PER_PACE = 3000
_MOST_STEPS_LEFT = 2e7
_MOST_DELAYS_IN_RUN = 5000

# A quartic goes through the first five of these shares of a step, and the sixth tests it.
_SHARES = np.array([*(1 - np.cos(np.linspace(0, math.pi, 5))) / 2, 0.32])
_FIT = np.linalg.inv(np.vander(_SHARES[:5], increasing=True))[1:, 1:]
_TEST = _SHARES[5] ** np.arange(1, 5)


def jacobian(run: Run) -> Array:
    """At the run's present state, by differences, with the delayed states held."""
    y = run.work[Y]
    shifts = 1e-7 * np.maximum(np.abs(y), 1e-9 * (np.abs(y).max() or 1.0))
    slopes = np.empty((len(y) + 1, len(y)))
    with np.errstate(all="ignore"):
        for point, out in zip([y, *(y + np.diag(shifts))], slopes, strict=True):
            suited(delayed_rates, run.rates)(run, run.clock[0].t, point, out)
        return np.nan_to_num((slopes[1:] - slopes[0]).T / shifts, posinf=0, neginf=0)


def stiffness(run: Run) -> float:
    """The fastest rate of decay."""
    return float(-np.linalg.eigvals(jacobian(run)).real.min())


def finish_with_scipy(run: Run, progress: Progress | None) -> tuple[Run, str]:
    """Go as far as SciPy can: with LSODA, and with the slower but surer Radau if that fails or crawls."""
    from scipy import integrate

    bridge = _Bridge(run, progress or Progress())
    with np.errstate(all="ignore"), warnings.catch_warnings(action="ignore", category=UserWarning):
        for method in (integrate.LSODA, integrate.Radau):
            if bridge.finish(method):
                break
    bridge.run.clock[0].fresh = 1
    return bridge.run, method.__name__.lower()


class _Bridge:
    def __init__(self, run: Run, progress: Progress) -> None:
        self.run = run
        self._clock = run.clock[0]
        self._progress = progress
        self._end = run.stops[-1]
        self._overlaps = self._clock.shortest_delay * _MOST_DELAYS_IN_RUN < self._end
        self._steps = 0
        # Copies of what the clock says, since reading a record from Python costs more than the rates do.
        self._now = self._pace_from = float(self._clock.t)
        self._count, self._rtol = int(self._clock.count), float(self._clock.rtol)
        self._window = (0.0, 0.0)

    def finish(self, method: Any) -> bool:
        self._steps, self._pace_from = 0, self._clock.t
        try:
            while self._clock.stop < len(self.run.stops) - 1:
                if not self._stretch(method):
                    return False
        except (ValueError, ArithmeticError):  # SciPy met an undefined value; the stepper will say which
            return False
        return True

    def _stretch(self, method: Any) -> bool:
        """Step to the next stop, or until the tolerances must be set anew. Gives whether all went well."""
        clock, stop = self._clock, self.run.stops[self._clock.stop]
        self._window = (float(clock.earliest), float(clock.latest))
        atol = self._absolute_tolerances()
        solver = method(
            self._rates,
            clock.t,
            self.run.work[Y].copy(),
            stop,
            rtol=max(0.1 * clock.rtol, 1e-13),
            atol=atol,
            first_step=min(max(min(clock.h, 1e-7 * clock.t), 1e-11 * clock.t), stop - clock.t),
            max_step=math.inf if self._overlaps else clock.shortest_delay,
        )
        while self._now < stop:
            solver.step()
            if solver.status == "failed" or not np.isfinite(solver.y).all():
                return False
            stalled = solver.status == "running" and solver.t - self._now <= 1e-14 * self._now
            if stalled or not self._store(solver.dense_output(), solver.t, atol):
                return False
            self._steps += 1
            if self._steps % _STEPS_PER_PACE == 0 and self._crawls(solver):
                return False
            if self._steps % _STEPS_PER_REVIEW == 0:
                self._progress.report(clock.t / self._end)
                relative = clock.rtol * np.abs(self.run.work[Y])
                ratios = (self._absolute_tolerances() + relative) / (atol + relative)
                if ratios.max() > 10 or ratios.min() < 0.1:
                    break
        return True

    def _absolute_tolerances(self) -> Array:
        """What round-off in the rates amounts to over a step, and a little room for a state to leave zero."""
        sizes, slopes = np.abs(self.run.work[Y]), np.abs(jacobian(self.run))
        last_step = self.run.spans[slot_of(self.run, self._clock.count - 1), 1]
        noise = 1e-15 * (slopes @ sizes) / np.maximum(1 / last_step, slopes.diagonal())
        at_zero = sizes < 1e3 * TINY
        room = 1e-12 * self._clock.rtol * sizes[~at_zero].min(initial=1.0)
        felt = noise > 0.01 * self._clock.rtol * sizes  # a needless tolerance would force a restart as its state falls
        return np.maximum(np.where(at_zero, max(room, 1e-100), noise * felt), TINY)

    def _crawls(self, solver: Any) -> bool:
        """LSODA sometimes fails to see stiffness, and then never asks for a Jacobian."""
        pace = (self._clock.t - self._pace_from) / _STEPS_PER_PACE
        self._pace_from = self._clock.t
        blind = solver.njev == 0 and pace * stiffness(self.run) > 0.1
        return bool(blind or self._end - self._clock.t > _MOST_STEPS_LEFT * pace)

    def _rates(self, t: float, y: Array) -> Array:
        run, y, out = self.run, np.array(y), np.empty(len(y))
        t = min(max(t, self._window[0]), self._window[1])
        if len(run.delays):
            suited(delayed_rates, run.rates)(run, t, y, out)
            if not self._overlaps:
                return out
            self._correct_short_lags(t, y)
        suited(call_function, run.rates)(run.rates, t, y, run.p, out)
        return out

    def _correct_short_lags(self, t: float, y: Array) -> None:
        """A lag inside the step was read from beyond the last piece. Bend that guess so that it meets y at t."""
        run, now = self.run, self._now
        slot = slot_of(run, self._count - 1)
        theta = (t - run.spans[slot, 0]) / run.spans[slot, 1]
        for place, (delay, state) in enumerate(zip(run.delays, run.lags[0], strict=True), -len(run.delays)):
            if 0 < delay < t - now:
                share = 1 - delay / (t - now)
                if theta < 12 and self._window[0] < run.spans[slot, 0] + run.spans[slot, 1]:
                    run.p[place] += share * (y[state] - value_at(run.pieces[slot], state, theta))
                else:
                    run.p[place] = run.work[Y, state] + share * (y[state] - run.work[Y, state])

    def _store(self, dense: Any, end: float, atol: Array, halvings: int = 4) -> bool:
        """Commit the solution up to `end`, in halves if one quartic cannot follow it. False if memory runs out."""
        start = self._now
        if len(self.run.delays) and is_full(self.run):
            if (larger := with_more_room(self.run)) is None:
                return False
            self.run = larger
        run, y = self.run, self.run.work[Y]
        samples = dense(start + (end - start) * _SHARES[1:]).T
        rises = samples - y
        powers = _FIT @ rises[:4]
        misses = np.abs(_TEST @ powers - rises[4]) > atol + self._rtol * (np.abs(y) + np.abs(samples[3]))
        if halvings and misses.any() and start < (middle := (start + end) / 2) < end:
            return self._store(dense, middle, atol, halvings - 1) and self._store(dense, end, atol, halvings - 1)
        slot = slot_of(run, self._count)
        run.spans[slot] = start, end - start
        run.pieces[slot, 0], run.pieces[slot, 1:], run.work[NEXT] = y, powers, samples[3]
        suited(commit_step, run.rates)(run, end)
        self._now, self._count = float(end), self._count + 1
        return True
