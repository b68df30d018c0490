"""The times at which a step must end: switches, jumps, their echoes through the delays, and turns of a forcing."""

import math
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from core.errors import InputError
from core.i18n import tr
from core.model.names import display_name
from core.model.project import Method, Solver
from core.numbers import format_number
from core.simulate.kernels.layout import ON_GRID
from core.simulate.system import System

Array = NDArray[np.float64]

_MARGIN = 2e-13
# Each echo is one derivative smoother than its source, and a method feels only as many as its order.
_ECHOES = {"auto": 5, "rk4": 4, "euler": 1}
_MOST_ECHOES = 20_000


class Schedule(NamedTuple):
    stops: Array
    """From 0 to the end, and the end once more."""
    margin: float
    """Time is read this far inside the present two stops, so that a switch is seen from the proper side."""
    delays: Array
    jumps: NDArray[np.int64]
    """For each jump, its state and the number of its stop, or -1."""
    shortest_delay: float
    longest_delay: float


def schedule_of(system: System, p: Sequence[float], solver: Solver, end: float) -> Schedule:
    return _schedule(system, tuple([p[entry] for entry in system.timing]), solver.method, solver.step, end)


@lru_cache(maxsize=16)
def _schedule(system: System, timing: tuple[float, ...], method: Method, step: float, end: float) -> Schedule:
    read = system.reader(0.0, (), dict(zip(system.timing, timing, strict=True)))
    known = system.program.compute(system.program.needed([*system.delays, *system.jump_times]), read)
    margin = _MARGIN * end
    delays = _checked_delays(system, [float(known[place]) for place in system.delays], margin)
    jump_times = _checked_jump_times(system, [float(known[place]) for place in system.jump_times])
    switches, turns = system.landmarks.find(read, 0.0, end, margin)
    times = [switches, jump_times, *([turns] if method == "auto" else [])]
    positive = np.unique(delays[delays > 0])
    if len(positive):
        past_switches, past_turns = system.past_landmarks.find(read, -positive[-1], 0.0, margin)
        sources = np.concatenate([[0.0], switches, jump_times[jump_times >= 0], past_switches])
        echoes = _echoes(sources, positive, end, _ECHOES[method])
        if method == "euler":  # its steps stay the textbook's; an echo at the end of one is only seen from each side
            echoes = echoes[np.abs(echoes / step - np.round(echoes / step)) < ON_GRID]
        times += [echoes, *([np.add.outer(past_turns, positive).ravel()] if method == "auto" else [])]
    stops = _merged(np.concatenate(times), end, 4 * margin)
    jumps = [
        (system.model.states.index(jump.state), _stop_number(stops, time, 4 * margin))
        for jump, time in zip(system.model.jumps, jump_times, strict=True)
    ]
    return Schedule(
        stops,
        margin if len(switches) or len(positive) or jumps else 0.0,
        delays,
        np.array(jumps, dtype=np.int64).reshape(-1, 2),
        float(positive.min(initial=math.inf)),
        float(positive.max(initial=0.0)),
    )


def _checked_delays(system: System, delays: list[float], margin: float) -> Array:
    for lag, delay in zip(system.model.lags, delays, strict=True):
        if not 0 <= delay < math.inf:
            raise InputError(
                tr(
                    "The delay of {state} is {value}. A delay must be zero or positive.",
                    state=display_name(lag.state),
                    value=format_number(delay),
                )
            )
    return np.array([delay if delay > 8 * margin else 0.0 for delay in delays])


def _checked_jump_times(system: System, times: list[float]) -> Array:
    for jump, time in zip(system.model.jumps, times, strict=True):
        if math.isnan(time):
            raise InputError(tr("The time at which {state} jumps is undefined.", state=display_name(jump.state)))
    return np.array(times)


def _echoes(sources: Array, delays: Array, end: float, rounds: int) -> Array:
    """Past the limit, the faint later echoes are left to the error control."""
    found = [sources]
    while len(found) <= rounds and (len(found) == 1 or len(found[-1]) * len(delays) <= _MOST_ECHOES):
        later = np.unique(np.add.outer(found[-1], delays))
        found.append(later[(later >= 0) & (later < end)])
    return np.concatenate(found[1:])


def _merged(times: Array, end: float, gap: float) -> Array:
    inside = np.sort(times[(times > gap) & (times < end - gap)])
    apart = inside[1:][inside[1:] - inside[:-1] > gap]
    return np.concatenate([[0.0], inside[:1], apart, [end, end] if end else [end]])


def _stop_number(stops: Array, time: float, gap: float) -> int:
    if not -gap <= time <= stops[-1] + gap:
        return -1
    return int(np.argmin(np.abs(stops - time)))
