"""The choice of step size.

The error of each state is measured against that state's own size, so a trough of 1e-95 is followed as well as a
peak. Two allowances keep this from stalling: one for a state that is only just leaving zero, and one for a rate
that is all round-off.
"""

import math

from core.simulate.jit import inner, inner_sum
from core.simulate.kernels.layout import BORN, DEVIATION, NEXT, NOISE, ON_GRID, PROBE, TINY, Run, Y
from core.simulate.kernels.past import evaluate

_BIRTH = 1e3  # a state that grows by this factor in one step has come from nothing
_GOLDEN = (math.sqrt(5) - 1) / 2


@inner
def choose_first_step(run: Run) -> None:
    clock, work, end = run.clock[0], run.work, run.stops[-1]
    quickest = 1e-2 * end
    for entry in range(work.shape[1]):
        if 0 < abs(work[Y, entry]) < quickest * abs(work[0, entry]):
            quickest = abs(work[Y, entry] / work[0, entry])
    clock.h = max(0.1 * quickest, 1e-12 * end)
    clock.youth = min(clock.h, 1e3 * clock.floor) if clock.floor else clock.h


@inner
def _youth(run: Run, h: float) -> float:
    """How long a new state can be trusted to go on growing like a power: well within the fastest time scale.

    The last two stages are taken at one time, so their slopes differ only through the states.
    """
    clock, work, last = run.clock[0], run.work, len(run.nodes) - 1
    youth = clock.youth
    if h < youth:
        shift = bend = 0.0
        for entry in range(work.shape[1]):
            gap = 0.0
            for stage in range(last):
                gap += (run.weights[last, stage] - run.weights[last - 1, stage]) * work[stage, entry]
            shift, bend = max(shift, abs(h * gap)), max(bend, abs(work[last, entry] - work[last - 1, entry]))
        if 0.2 * shift < youth * bend:
            youth = 0.2 * shift / bend
    return max(youth, 1e-8 * clock.t)


@inner
def step_end(run: Run) -> float:
    clock = run.clock[0]
    stop = run.stops[clock.stop]
    if clock.step:
        end = (math.floor(clock.t / clock.step + ON_GRID) + 1) * clock.step
        return stop if end >= stop - ON_GRID * clock.step else end
    # A step a little longer than a delay must be iterated, which costs more than it gains.
    h = clock.shortest_delay if clock.shortest_delay < clock.h < 3 * clock.shortest_delay else clock.h
    return stop if clock.t + 1.01 * h >= stop else clock.t + h


@inner_sum
def error_size(run: Run, h: float) -> float:
    """The sum of eighth powers of each deviation over its tolerance: near to the largest, and NaN if any is undefined.

    A state that leaves zero like t^k has the same relative error in its first steps however short they are. But it
    soon outgrows what they got wrong, so in its youth it is judged against the size that it is going to have.
    """
    clock, work = run.clock[0], run.work
    rtol, t, youth, most_noise = clock.rtol, clock.t, _youth(run, h), 1e-12 * clock.largest
    # A probe near a switch or a pole sees far more than round-off, hence the bound on the noise.
    old, new, deviations, born, noise = work[Y], work[NEXT], work[DEVIATION], work[BORN], work[NOISE]
    total = 0.0
    for entry in range(len(old)):
        before, after, deviation = abs(old[entry]), abs(new[entry]), abs(deviations[entry])
        age = h if after >= _BIRTH * before else t + h - born[entry]
        growth = max(youth / age, 1.0) ** 4
        tolerance = TINY + rtol * growth * max(before, after, deviation) + min(h * noise[entry], most_noise)
        total += (deviation / tolerance) ** 8 + 0 * after
    return total


@inner
def judge(run: Run, h: float, error: float) -> bool:
    """Whether the step stands. Also chooses the next."""
    clock, work = run.clock[0], run.work
    if error <= 1 or (error == error and h <= 1.1 * clock.floor and _is_small_move(run)):
        factor = min(0.9 * max(error, 1e-60) ** (-1 / 40), 1.0 if clock.rejected else 10.0)
        cut_short = h < 0.9 * clock.h and factor > 1
        clock.h = max(h * factor, clock.h if cut_short else 0.0, clock.floor)
        clock.rejected = 0
        for entry in range(work.shape[1]):
            if abs(work[NEXT, entry]) >= _BIRTH * abs(work[Y, entry]):
                work[BORN, entry] = clock.t
        return True
    clock.h = h * (max(0.9 * error ** (-1 / 40), 0.2) if error == error else 0.2)
    if h > 1.1 * clock.floor:
        clock.h = max(clock.h, clock.floor)
    clock.rejected = 1
    return False


@inner
def _is_small_move(run: Run) -> bool:
    """Tells a switch, which may be passed, from a pole, which may not."""
    move = 0.0
    for entry in range(run.work.shape[1]):
        move = max(move, abs(run.work[NEXT, entry] - run.work[Y, entry]))
    return move <= 0.01 * run.clock[0].largest


@inner
def measure_noise(run: Run) -> None:
    """How much each rate moves when the states and the time are changed in their last digits."""
    clock, work = run.clock[0], run.work
    for entry in range(work.shape[1]):
        turn = entry * _GOLDEN
        wobble = (1 + turn - math.floor(turn)) * (2e-15 if entry // clock.lanes % 2 else -2e-15)
        work[PROBE, entry] = work[Y, entry] * (1 + wobble)
        clock.largest = max(clock.largest, abs(work[Y, entry]))
    evaluate(run, run.rates, clock.t * (1 - 1e-15), work[PROBE], work[DEVIATION])
    fading = 1.0 if clock.rejected else 0.1  # by chance a probe may see no change at all
    for entry in range(work.shape[1]):
        change = abs(work[DEVIATION, entry] - work[0, entry])
        work[NOISE, entry] = max(fading * work[NOISE, entry], change if change < math.inf else 0.0)
