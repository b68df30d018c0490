"""Takes a run to its end: between the kernel's pauses it checks for Cancel, and changes course if the pace is poor."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from core.jobs import Progress
from core.simulate.jit import suited
from core.simulate.kernels.layout import DONE, FAILED, FULL, Run
from core.simulate.kernels.stepper import advance
from core.simulate.stiff import finish_with_scipy, stiffness
from core.simulate.workspace import MOST_STEPS, with_more_room

Ending = Literal["done", "failed", "steps", "memory", "split"]

# One step of SciPy costs as much as some hundreds of compiled ones.
_STEPS_WORTH_SCIPY = 500_000
_MOST_HANDOVERS = 3
_CHATTER_STEPS = 1_000_000
# A crawl may be only a phase, so it is given a second or so before the run is ended.
_PAUSES_OF_PATIENCE = 50


@dataclass
class Outcome:
    run: Run
    ending: Ending = "done"
    method: str | None = None
    """SciPy's, if it took over."""
    handovers: int = 0
    chatter: float | None = None
    """The time from which a condition on the states switched back and forth."""


def drive(run: Run, progress: Progress | None) -> Outcome:
    """Lanes that need separate care end with `split`. In a sweep, the outcome is that of the batch on the clock."""
    if not callable(run.rates):
        return _drive(Outcome(run), progress, advance(run))
    with np.errstate(all="ignore"):
        return _drive(Outcome(run), progress, suited(advance, run.rates)(run))


def _drive(outcome: Outcome, progress: Progress | None, status: int) -> Outcome:
    since = (0.0, 0)
    while status != DONE:
        clock = outcome.run.clock[0]
        if status == FAILED:
            outcome.ending = "failed"
        elif status == FULL:
            larger = with_more_room(outcome.run)
            outcome.run, outcome.ending = (outcome.run, "memory") if larger is None else (larger, "done")
        if progress:
            progress.report(clock.t / outcome.run.stops[-1])
        if outcome.ending == "done" and clock.stop and not clock.step and clock.tries - since[1] >= clock.budget:
            _review_pace(outcome, (clock.t - since[0]) / (clock.tries - since[1]), progress)
            since = (clock.t, clock.tries)
        if outcome.ending != "done":
            outcome.ending = "split" if clock.lanes > 1 else outcome.ending
            break
        status = suited(advance, outcome.run.rates)(outcome.run)
    return outcome


def _review_pace(outcome: Outcome, pace: float, progress: Progress | None) -> None:
    run = outcome.run
    clock, end = run.clock[0], run.stops[-1]
    steps_left = (end - clock.t) / max(pace, 1e-100 * end)
    if not steps_left or (not callable(run.rates) and steps_left < _STEPS_WORTH_SCIPY and clock.tries < MOST_STEPS):
        return
    if clock.lanes > 1:
        outcome.ending = "split"
    elif clock.tries >= MOST_STEPS:
        outcome.ending = "steps"
    elif outcome.chatter is None:
        _change_course(outcome, pace, steps_left, progress)


def _change_course(outcome: Outcome, pace: float, steps_left: float, progress: Progress | None) -> None:
    run = outcome.run
    clock, end = run.clock[0], run.stops[-1]
    hopeless = steps_left > MOST_STEPS
    stiff = pace * stiffness(run) > (0.01 if hopeless else 0.3)
    if (stiff or (callable(run.rates) and not clock.floor)) and outcome.handovers < _MOST_HANDOVERS:
        outcome.handovers += 1
        outcome.run, outcome.method = finish_with_scipy(run, progress)
    elif clock.floor and steps_left > 2 * _CHATTER_STEPS:
        outcome.chatter, clock.floor = float(clock.t), end / _CHATTER_STEPS
    elif hopeless and clock.tries > _PAUSES_OF_PATIENCE * clock.budget:
        outcome.ending = "steps"
