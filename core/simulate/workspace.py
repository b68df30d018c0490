"""Checks the solver's settings, and allocates the memory of a run."""

import math

import numpy as np

from core.errors import InputError
from core.i18n import tr
from core.model import limits
from core.model.project import Solver
from core.numbers import format_number
from core.simulate.jit import COMPILED
from core.simulate.kernels.layout import AT_START, CLOCK, ROWS, Array, Integers, Run
from core.simulate.schedule import Schedule
from core.simulate.system import System
from core.simulate.tableaux import TABLEAUX

MOST_NUMBERS = 50_000_000
MOST_STEPS = 100_000_000

_FIRST_RING = 64
_WORK_BETWEEN_PAUSES = {True: 200_000, False: 500}  # compiled, or not
_NO_TIMES, _NO_TABLE, _NO_DIPS = np.empty(0), np.empty((0, 0)), np.empty((0, 3, 4))
_NO_EXTREMES = np.empty((0, 3, 0))
_NO_INTEGERS = np.empty((0, 2), dtype=np.int64)


def check_solver(solver: Solver, end: float) -> None:
    if solver.method not in TABLEAUX:
        raise InputError(tr("There is no method “{name}”. Choose auto, rk4 or euler.", name=solver.method))
    if not 1e-13 <= solver.rtol <= 0.1:
        raise InputError(tr("The tolerance must be from 1e-13 to 0.1."))
    if solver.method == "auto":
        return
    if not 0 < solver.step < math.inf:
        raise InputError(tr("The step must be a positive number."))
    if end / solver.step > MOST_STEPS:
        raise InputError(
            tr(
                "A step of {step} needs {count} steps to reach t = {end}, and the limit is {limit}.",
                step=format_number(solver.step),
                count=format_number(end / solver.step, 3),
                end=format_number(end),
                limit=MOST_STEPS,
            )
        )


def check_end(until: float) -> None:
    if not 1e-100 <= until <= 1e100:
        raise InputError(tr("The end time must be a positive number, from 1e-100 to 1e100."))


def check_points(points: int, states: int, fewest: int = 2) -> None:
    limit = min(limits.POINTS, MOST_NUMBERS // max(states, 1))
    if not fewest <= points <= limit:
        raise InputError(tr("The number of points must be from 2 to {limit}.", limit=limit))


def new_run(
    system: System,
    p: Array,
    solver: Solver,
    schedule: Schedule,
    times: Array = _NO_TIMES,
    targets: Integers = _NO_INTEGERS,
    batches: Array = _NO_TABLE,
    lanes: int = 1,
    compiled: bool = COMPILED,
) -> Run:
    """With `times`, the run gives those points and watches signs. With `targets`, it finds extremes in each batch."""
    size, lags, tableau = len(system.rates) * lanes, len(system.delays), TABLEAUX[solver.method]
    settings = (
        solver.rtol,
        0.0 if solver.method == "auto" else solver.step,
        schedule.margin,
        schedule.shortest_delay,
        schedule.longest_delay,
        1e-12 * schedule.stops[-1] if system.switches_on_states else 0.0,
        lanes,
        max(_WORK_BETWEEN_PAUSES[compiled] // (len(system.rates) + 7), 20),
    )
    ring, widest = _FIRST_RING if lags else 1, max(lags, len(system.jumps), len(system.observed))
    rates, history, jump, observe = system.functions(lanes, compiled)
    return Run(
        np.array([settings + AT_START], dtype=CLOCK),
        rates,
        history,
        jump,
        observe,
        tableau.nodes,
        tableau.weights,
        p,
        np.zeros((ROWS, size)),
        np.empty((6, widest * lanes)) if widest else _NO_TABLE,
        schedule.stops,
        schedule.jumps,
        schedule.delays,
        np.array([system.lag_columns, system.lag_columns]) if lags else _NO_INTEGERS,
        np.empty((ring, 2)),
        np.empty((ring, 5, size)),
        times,
        np.empty((len(times), size)),
        np.zeros((size, 3, 4)) if len(times) else _NO_DIPS,
        targets,
        np.empty((len(batches), 3, len(targets) * lanes)) if len(targets) else _NO_EXTREMES,
        batches,
    )


def with_more_room(run: Run) -> Run | None:
    """The same run with a larger ring, or None if that would take too much memory."""
    old = len(run.spans)
    new = old * (4 if run.pieces.size < 1_000_000 else 2)
    if new * run.pieces[0].size > MOST_NUMBERS:
        return None
    count = run.clock[0].count
    steps = np.arange(count - old, count)
    spans, pieces = np.zeros((new, 2)), np.empty((new, *run.pieces.shape[1:]))
    spans[:, 0] = -math.inf  # so that an empty slot is never taken for one that is needed
    spans[steps % new], pieces[steps % new] = run.spans[steps % old], run.pieces[steps % old]
    return run._replace(spans=spans, pieces=pieces)
