"""Simulate a model once."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Solver, Values
from core.simulate import warm_up
from core.simulate.driver import drive
from core.simulate.kernels.layout import Array, Y
from core.simulate.notices import notices_of
from core.simulate.results import Notice, StepError, Trajectory
from core.simulate.schedule import schedule_of
from core.simulate.system import system_of
from core.simulate.tableaux import TABLEAUX
from core.simulate.workspace import check_end, check_points, check_solver, new_run

__all__ = ["Notice", "StepError", "Trajectory", "simulate", "step_error"]

_MOST_STEPS_IN_PYTHON = 2000


def simulate(
    model: Model, values: Values, solver: Solver, times: ArrayLike | None = None, progress: Progress | None = None
) -> Trajectory:
    """The solution from t = 0, at the solver's even points, or at `times` in their own order if given.

    Settings past the limits raise InputError. A run that fails raises nothing: it has NaN from then on, and a notice.
    """
    system = system_of(model)
    if times is None:
        check_end(solver.until)
        check_points(solver.points, len(model.states))
        asked = ascending = even_times(solver.until, solver.points).copy()
    else:
        asked = _checked_times(times, len(model.states))
        ascending = np.sort(asked)
    end = float(ascending[-1]) if len(ascending) else 0.0
    check_solver(solver, end)
    p = system.vector(values)
    schedule = schedule_of(system, p, solver, end)
    if solver.method != "auto" and end > _MOST_STEPS_IN_PYTHON * solver.step:
        warm_up.wait(progress)
    outcome = drive(new_run(system, np.array(p), solver, schedule, ascending, compiled=warm_up.is_ready()), progress)
    run, complete = outcome.run, outcome.ending == "done"
    y = run.out
    if not complete:
        clock = run.clock[0]
        y[clock.point :] = np.nan
        y[ascending == clock.t] = np.where(np.isfinite(run.work[Y]), run.work[Y], np.nan)
    if asked is not ascending:
        y = y[np.searchsorted(ascending, asked)]
    method = outcome.method or TABLEAUX[solver.method].name
    return Trajectory(model.states, asked, y, notices_of(system, outcome), complete, method)


def step_error(
    model: Model, values: Values, solver: Solver, trajectory: Trajectory, progress: Progress | None = None
) -> StepError | None:
    """How far a fixed-step run is from the adaptive one, where both have a value. None for an adaptive run."""
    if solver.method == "auto":
        return None
    adaptive = replace(solver, method="auto", rtol=min(solver.rtol, 1e-11))
    reference = simulate(model, values, adaptive, trajectory.t, progress).y
    gaps = np.abs(trajectory.y - reference)
    if not np.isfinite(gaps).any():
        return None
    sizes = np.nan_to_num(np.abs(reference)).max(axis=0)
    with np.errstate(over="ignore"):
        shares = np.nan_to_num(gaps / np.where(sizes > 0, sizes, sizes.max() or 1.0), nan=-1.0)
    point, column = np.unravel_index(np.argmax(shares), shares.shape)
    time = float(trajectory.t[point])
    return StepError(float(gaps[point, column]), float(shares[point, column]), model.states[column], time)


@lru_cache(maxsize=2)
def even_times(until: float, points: int) -> Array:
    """Shared, so not to be changed. Dividing last gives 0.3 where `linspace` would give 0.30000000000000004."""
    times = np.arange(points) * float(until) / (points - 1)
    times[-1] = until
    return times


def _checked_times(times: ArrayLike, states: int) -> Array:
    asked = np.array(times, dtype=float).ravel()
    check_points(len(asked), states, fewest=0)
    if len(asked) and not (asked.min() >= 0 and asked.max() <= 1e100):
        raise InputError(tr("A run starts at t = 0, so its times must be zero or positive numbers."))
    return asked
