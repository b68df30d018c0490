"""One explicit Runge-Kutta stepper for all three methods, with dense output and delays."""

import math
from typing import Any

from core.simulate.jit import by_reference, call, inline, inner, kernel
from core.simulate.kernels.control import choose_first_step, error_size, judge, measure_noise, step_end
from core.simulate.kernels.layout import (
    BEST,
    BORN,
    DENSE,
    DEVIATION,
    DONE,
    EARLIER,
    ERROR,
    FAILED,
    FULL,
    MOST_STAGES,
    NEXT,
    NOISE,
    PAUSED,
    Array,
    Run,
    Y,
)
from core.simulate.kernels.observers import track_extremes, watch_signs, write_points
from core.simulate.kernels.past import evaluate, fill_lags, is_full, slot_of

_MOST_PASSES = 8
_TRIES_PER_NOISE = 16


@kernel
def advance(run: Run) -> int:
    """Step until the run is done or has failed, the budget is spent, or the delays need more room.

    It goes on to the next batch by itself, unless this one was so long that its caller may have changed course.
    """
    return _advance(by_reference(run))


@inline
def _advance(run: Run) -> int:
    clock = run.clock[0]
    for _ in range(clock.budget):
        if clock.stop == 0:
            _begin(run)
        if is_full(run):
            return FULL
        ending = clock.stop == len(run.stops) - 1
        if ending:  # a last piece of no length carries the final state to the observers
            end = clock.t
            _hold(run)
        else:
            if clock.fresh and not _restart(run):
                return FAILED
            end = step_end(run)
            error = _try_step(run, end - clock.t)
            if not (error == error if clock.step else judge(run, end - clock.t, error)):
                if clock.step or clock.h < 1e-15 * clock.t + 1e-300:
                    return FAILED
                _forget_slopes(run)
                continue
        _commit(run, end, ending)
        if ending:
            if clock.batch + 1 >= len(run.batches) or clock.tries >= clock.budget:
                return DONE
            clock.batch, clock.stop = clock.batch + 1, 0
    return PAUSED


@kernel
def commit_step(run: Run, end: float) -> None:
    """Take over a step that SciPy made and left in the ring."""
    _commit(by_reference(run), end, False)


@kernel
def delayed_rates(run: Run, t: float, y: Array, out: Array) -> None:
    evaluate(by_reference(run), run.rates, t, y, out)


@kernel
def call_function(function: Any, t: float, y: Array, p: Array, out: Array) -> None:
    call(function, t, y, p, out)


@inner
def _begin(run: Run) -> None:
    clock, work = run.clock[0], run.work
    clock.t = clock.h = clock.largest = 0.0
    clock.count = clock.tries = clock.point = clock.rejected = 0
    clock.newest = -1
    _forget_slopes(run)
    for entry in range(run.batches.shape[1]):
        run.p[entry] = run.batches[clock.batch, entry]
    for entry in range(work.shape[1]):
        work[Y, entry], work[BORN, entry], work[NOISE, entry] = run.p[entry], -math.inf, 0.0
    for place in range(run.extremes.shape[2]):
        run.extremes[clock.batch, BEST, place] = -math.inf
    _pass_stop(run)


@inner
def _forget_slopes(run: Run) -> None:
    """Unused stages have no weight, but an undefined one would still spread."""
    for stage in range(1, MOST_STAGES):
        for entry in range(run.work.shape[1]):
            run.work[stage, entry] = 0.0


@inner
def _restart(run: Run) -> bool:
    """Compute the first slope after a stop. Gives whether it is defined."""
    clock, work = run.clock[0], run.work
    clock.tried = 0.0
    evaluate(run, run.rates, clock.t, work[Y], work[0])
    for entry in range(work.shape[1]):
        if not abs(work[0, entry]) + abs(work[Y, entry]) < math.inf:
            return False
    if clock.h == 0:
        choose_first_step(run)
    return True


@inner
def _try_step(run: Run, h: float) -> float:
    """Leave the new state in NEXT and its piece in the ring, and give the size of the error.

    A delay shorter than the step reads the step's own piece, which is then improved until it settles.
    """
    clock, work = run.clock[0], run.work
    clock.tries += 1
    clock.tried = h
    if not clock.step and (clock.rejected or clock.tries % _TRIES_PER_NOISE == 0):
        measure_noise(run)
    overlaps = h > clock.shortest_delay + clock.margin
    clock.newest = clock.count - 1
    if overlaps and (clock.fresh or h > 3 * run.spans[slot_of(run, clock.newest), 1]):
        _write_line(run, h, h)
    clock.fresh = 0
    passes = 0
    while True:
        for stage in range(1, len(run.nodes)):
            _combine_stages(run, stage, h)
            evaluate(run, run.rates, clock.t + run.nodes[stage] * h, work[NEXT], work[stage])
        _write_piece(run, h)
        passes += 1
        if not overlaps or (passes > 1 and _has_settled(run, h)):
            break
        if passes == _MOST_PASSES:
            if clock.step:
                break
            return math.inf + error_size(run, h)
        for entry in range(work.shape[1]):
            work[EARLIER, entry] = work[NEXT, entry]
    _weigh(work, run.weights[ERROR], h, work[DEVIATION])
    return error_size(run, h)


@inner
def _has_settled(run: Run, h: float) -> bool:
    for entry in range(run.work.shape[1]):
        run.work[DEVIATION, entry] = 10 * (run.work[NEXT, entry] - run.work[EARLIER, entry])
    return error_size(run, h) <= 1


@inline
def _combine_stages(run: Run, stage: int, h: float) -> None:
    k, w = run.work, run.weights[stage]
    a, b, c, d, e, f = h * w[0], h * w[1], h * w[2], h * w[3], h * w[4], h * w[5]
    if stage <= 3:
        for i in range(k.shape[1]):
            k[NEXT, i] = k[Y, i] + (a * k[0, i] + b * k[1, i] + c * k[2, i])
        return
    for i in range(k.shape[1]):
        k[NEXT, i] = k[Y, i] + ((a * k[0, i] + b * k[1, i] + c * k[2, i]) + (d * k[3, i] + e * k[4, i] + f * k[5, i]))


@inline
def _weigh(k: Array, w: Array, h: float, out: Array) -> None:
    a, b, c, d, e, f, g = h * w[0], h * w[1], h * w[2], h * w[3], h * w[4], h * w[5], h * w[6]
    for i in range(len(out)):
        out[i] = a * k[0, i] + b * k[1, i] + c * k[2, i] + d * k[3, i] + e * k[4, i] + f * k[5, i] + g * k[6, i]


@inner
def _open_piece(run: Run, h: float) -> int:
    clock = run.clock[0]
    slot = slot_of(run, clock.count)
    clock.newest = clock.count
    run.spans[slot, 0], run.spans[slot, 1] = clock.t, h
    for entry in range(run.work.shape[1]):
        run.pieces[slot, 0, entry] = run.work[Y, entry]
    return slot


@inner
def _write_piece(run: Run, h: float) -> None:
    """The first slope and the new state fix the terms in θ and θ², which spares two sums over the stages."""
    work, piece = run.work, run.pieces[_open_piece(run, h)]
    for power in range(3, 5):
        _weigh(work, run.weights[DENSE + power - 1], h, piece[power])
    for entry in range(work.shape[1]):
        piece[1, entry] = h * work[0, entry]
    for entry in range(work.shape[1]):
        piece[2, entry] = work[NEXT, entry] - piece[0, entry] - piece[1, entry] - piece[3, entry] - piece[4, entry]


@inner
def _write_line(run: Run, h: float, reach: float) -> None:
    piece = run.pieces[_open_piece(run, h)]
    for entry in range(run.work.shape[1]):
        piece[1, entry] = reach * run.work[0, entry] if reach else 0.0
        piece[2, entry] = piece[3, entry] = piece[4, entry] = 0.0


@inner
def _hold(run: Run) -> None:
    _write_line(run, 1.0, 0.0)
    for entry in range(run.work.shape[1]):
        run.work[NEXT, entry] = run.work[Y, entry]


@inner
def _commit(run: Run, end: float, ending: bool) -> None:
    clock, work = run.clock[0], run.work
    slot = slot_of(run, clock.count)
    piece = run.pieces[slot]
    clock.newest = clock.count
    write_points(run, piece, run.spans[slot, 1], math.inf if ending else end - clock.margin)
    watch_signs(run, piece, end - clock.t)
    track_extremes(run, piece, end - clock.t)
    for entry in range(work.shape[1]):
        work[Y, entry], work[0, entry] = work[NEXT, entry], work[len(run.nodes) - 1, entry]
    clock.t = end
    clock.count += 1
    if not ending and end >= run.stops[clock.stop]:
        _pass_stop(run)


@inner
def _pass_stop(run: Run) -> None:
    """All jumps at one time read the states from just before it."""
    clock, y = run.clock[0], run.work[Y]
    computed = False
    for jump in range(len(run.jumps)):
        if run.jumps[jump, 1] == clock.stop:
            if not computed:
                fill_lags(run, clock.t, y)
                call(run.jump, clock.t, y, run.p, run.scratch[1])
                computed = True
            for lane in range(clock.lanes):
                y[run.jumps[jump, 0] * clock.lanes + lane] = run.scratch[1, jump * clock.lanes + lane]
    clock.stop += 1
    clock.earliest, clock.latest = clock.t + clock.margin, run.stops[clock.stop] - clock.margin
    clock.fresh = 1
