"""What happened in a run, in words: what, and when."""

import math

import numpy as np

from core.i18n import tr
from core.model.names import display_name
from core.numbers import format_number
from core.simulate.driver import Outcome
from core.simulate.jit import suited
from core.simulate.kernels.layout import DEEPEST, FIRST, LOWEST, PEAK, ROSE, SANK, SUNK, Array, Run, Y
from core.simulate.kernels.observers import round_off
from core.simulate.kernels.stepper import delayed_rates
from core.simulate.results import Notice, NoticeKind
from core.simulate.stiff import jacobian
from core.simulate.system import System
from core.simulate.workspace import MOST_STEPS

_HUGE = 1e100


def notices_of(system: System, outcome: Outcome) -> tuple[Notice, ...]:
    """The reason for an early end comes first."""
    run, states = outcome.run, system.model.states
    notices = [] if outcome.ending == "done" else [_early_end(system, outcome)]
    if np.count_nonzero(run.dips):
        notices += _negatives(run, states)
    if np.count_nonzero(run.work[SANK]):
        notices += _underflows(run, states)
    if outcome.chatter is not None:
        message = tr(
            "From about t = {time}, a condition on the states switches back and forth without rest. "
            "The run goes on with short fixed steps, and is less accurate.",
            time=format_number(outcome.chatter, 4),
        )
        notices.append(Notice("chatter", message, outcome.chatter))
    return tuple(notices)


def _negatives(run: Run, states: tuple[str, ...]) -> list[Notice]:
    clock, peaks = run.clock[0], run.work[PEAK]
    slight = round_off(clock.rtol, clock.step) * peaks + 1e-13 * np.abs(run.p[: len(states)]).max() + SUNK
    notices = []
    for column in np.flatnonzero(run.dips[:, DEEPEST, LOWEST] < -slight):
        first, deepest = run.dips[column, FIRST], run.dips[column, DEEPEST]
        first = first if first[LOWEST] < -slight[column] else deepest
        start, end, lowest, when = (format_number(number, 4) for number in first)
        message = tr(
            "{state} is negative from t = {start} to {end}, down to {lowest} at t = {when}.",
            state=display_name(states[column]),
            start=start,
            end=end,
            lowest=lowest,
            when=when,
        )
        if deepest[LOWEST] < first[LOWEST]:
            lowest, when = (format_number(number, 4) for number in deepest[LOWEST:])
            message += " " + tr("Later it falls to {lowest}, at t = {when}.", lowest=lowest, when=when)
        notices.append(Notice("negative", message, float(first[0]), states[column]))
    return sorted(notices, key=lambda notice: notice.time)


def _underflows(run: Run, states: tuple[str, ...]) -> list[Notice]:
    """A state that vanishes for good is no cause for a notice; one that has risen again, or would, is."""
    sunk = np.flatnonzero(run.work[SANK])
    lost = sunk[np.abs(run.work[Y, sunk]) < SUNK]
    risen = sunk[run.work[ROSE, sunk] > 0]
    if not len(risen):
        growth = np.linalg.eigvals(jacobian(run)[np.ix_(lost, lost)]).real.max(initial=0)
        if run.clock[0].step or growth * run.stops[-1] < 1:
            return []
    column = (risen if len(risen) else lost)[0]
    time = float(run.work[SANK, column])
    message = tr(
        "{state} falls below 1e-250 at t = {time}, which is too small to compute with. Its later rise is not reliable.",
        state=display_name(states[column]),
        time=format_number(time, 4),
    )
    return [Notice("underflow", message, time, states[column])]


def _early_end(system: System, outcome: Outcome) -> Notice:
    time = float(outcome.run.clock[0].t)
    if outcome.ending == "failed":
        with np.errstate(all="ignore"):
            kind, time, column = _diagnose(system, outcome.run)
        state = system.model.states[column]
        return Notice(kind, _failure_text(kind, display_name(state), time, outcome.run), time, state)
    if outcome.ending == "memory":
        message = tr(
            "The run stops at t = {time}: the delay spans more steps than fit in memory.", time=format_number(time)
        )
    else:
        message = tr(
            "The run stops at t = {time}: the solution changes so fast that it would take more than {limit} steps.",
            time=format_number(time),
            limit=MOST_STEPS,
        )
    return Notice("limit", message, time)


def _failure_text(kind: NoticeKind, state: str, time: float, run: Run) -> str:
    fields = {"state": state, "time": format_number(time)}
    if kind == "blow-up":
        text = tr("{state} blows up at t = {time}: it grows without bound, and the run stops there.", **fields)
    elif kind == "division":
        text = tr("The equation of {state} divides by zero at t = {time}, and the run stops there.", **fields)
    elif kind == "undefined":
        text = tr(
            "The equation of {state} is undefined at t = {time}, and the run stops there. "
            "Look for a root, power or logarithm of a number that is not positive.",
            **fields,
        )
    else:
        text = tr("{state} changes too abruptly to be followed at t = {time}, and the run stops there.", **fields)
    if run.clock[0].step and time > 0:
        text += " " + tr("If the step is the cause, a shorter one or the adaptive method will go further.")
    return text


def _diagnose(system: System, run: Run) -> tuple[NoticeKind, float, int]:
    """Retrace the step that failed to its first undefined slope. If there is none, the steps had become too short."""
    clock, y = run.clock[0], run.work[Y]
    if not np.isfinite(y).all():  # a jump gave this
        return "undefined", float(clock.t), int(np.argmin(np.isfinite(y)))
    slopes = np.zeros((len(run.nodes), len(y)))
    for stage, node in enumerate(run.nodes):
        t = float(clock.t + node * clock.tried)
        point = y + clock.tried * run.weights[stage, : len(slopes)] @ slopes
        if not np.isfinite(point).all():
            return "blow-up", t, int(np.argmin(np.isfinite(point)))
        suited(delayed_rates, run.rates)(run, t, point, slopes[stage])
        if not np.isfinite(slopes[stage]).all():
            column = int(np.argmin(np.isfinite(slopes[stage])))
            if np.abs(point).max() > _HUGE:
                return "blow-up", t, int(np.argmax(np.abs(point)))
            return _first_fault(system, _node_values(system, run, t, point), system.rates[column]), t, column
    return _singularity(system, run, slopes[0])


def _node_values(system: System, run: Run, t: float, y: Array) -> dict[int, float]:
    clock = run.clock[0]
    read = system.reader(min(max(t, clock.earliest), clock.latest), y, run.p)
    return system.program.compute(system.program.needed(system.rates), read)


def _first_fault(system: System, values: dict[int, float], place: int) -> NoticeKind:
    operation, operands, _, _ = system.program.nodes[place]
    if operation == "select":
        operands = (operands[1 if values[operands[0]] else 2],)
    for operand in operands:
        if not math.isfinite(values[operand]):
            return _first_fault(system, values, operand)
    if (operation == "div" and values[operands[1]] == 0) or (operation == "pow" and values[operands[0]] == 0):
        return "division"
    overflows = operands and operation != "log" and math.isinf(values[place])
    return "blow-up" if overflows else "undefined"


def _singularity(system: System, run: Run, slope: Array) -> tuple[NoticeKind, float, int]:
    """Compare with a moment ago: a denominator may be vanishing, or a state running away."""
    t, y, nodes = float(run.clock[0].t), run.work[Y], system.program.nodes
    speeds = np.abs(slope) / (np.abs(y) + 1e-300)
    moment = min(1e-9 * t, 0.5 / speeds.max())
    now, before = _node_values(system, run, t, y), _node_values(system, run, t - moment, y - moment * slope)
    for column, rate in enumerate(system.rates):
        divisions = [nodes[place] for place in system.program.needed([rate]) if nodes[place].operation == "div"]
        for above, below in (division.operands for division in divisions):
            if abs(now[below]) < 0.95 * abs(before[below]) and abs(now[above]) > 0.95 * abs(before[above]):
                return "division", t, column
    growing = np.where(y * slope > 0, speeds, 0)
    if growing.max() * t > 1e6 or np.abs(y).max() > _HUGE:
        return "blow-up", t, int(np.argmax(np.abs(y) * (growing >= 1e-3 * growing.max())))
    return "limit", t, int(np.argmax(speeds))
