"""What is taken from each finished step: output points, times below zero, and extremes."""

import math

from core.simulate.jit import inline, inner
from core.simulate.kernels.layout import (
    BEST,
    BEST_TIME,
    DEEPEST,
    END,
    FIRST,
    LAST,
    LOWEST,
    NEXT,
    OPEN,
    PEAK,
    PROBE,
    ROSE,
    SANK,
    START,
    SUNK,
    WHEN,
    Array,
    Run,
)
from core.simulate.kernels.past import evaluate, value_at

_EDGE = 1e-4
_GOLDEN = (math.sqrt(5) - 1) / 2


@inner
def write_points(run: Run, piece: Array, h: float, before: float) -> None:
    clock = run.clock[0]
    start, point, rate = clock.t, clock.point, 1 / h
    while point < len(run.times) and run.times[point] < before:
        theta = (run.times[point] - start) * rate
        for entry in range(piece.shape[1]):
            run.out[point, entry] = value_at(piece, entry, theta)
        point += 1
    clock.point = point


@inner
def round_off(rtol: float, step: float) -> float:
    """How far below zero, as a share of its peak, a state can come by the error of the method alone."""
    return 1e-13 if step else 10 * rtol


@inner
def watch_signs(run: Run, piece: Array, h: float) -> None:
    clock, work = run.clock[0], run.work
    for state in range(len(run.dips)):
        before, after = abs(piece[0, state]), abs(work[NEXT, state])
        work[PEAK, state] = max(work[PEAK, state], before, after)
        if min(before, after) < SUNK:
            if before >= SUNK and work[SANK, state] == 0:
                work[SANK, state] = clock.t + h
            elif SUNK <= after < 1e3 * before and work[SANK, state] > 0:
                work[ROSE, state] = 1
        bound = piece[0, state]
        for power in range(1, 5):
            bound += min(piece[power, state], 0.0)
        if bound < 0 or run.dips[state, OPEN, LOWEST] < 0:
            slight = round_off(clock.rtol, clock.step) * work[PEAK, state]
            _follow_dip(run.dips[state], piece, state, clock.t, h, slight)


@inner
def _follow_dip(dips: Array, piece: Array, state: int, t: float, h: float, slight: float) -> None:
    theta = _extreme_place(piece, state, -1.0)
    lowest = value_at(piece, state, theta)
    if piece[0, state] >= 0:
        dips[OPEN, LOWEST] = 0.0
    if lowest >= 0:
        return
    if dips[OPEN, LOWEST] == 0:
        dips[OPEN, START] = t + h * _zero_place(piece, state, 0.0, theta)
    if lowest < dips[OPEN, LOWEST]:
        dips[OPEN, LOWEST], dips[OPEN, WHEN] = lowest, t + h * theta
    dips[OPEN, END] = t + h * _zero_place(piece, state, 1.0, theta)
    for kept in range(FIRST, DEEPEST + 1):
        bar = -slight if kept == FIRST else dips[OPEN, LOWEST]
        if dips[kept, LOWEST] >= bar or dips[kept, START] == dips[OPEN, START]:
            for field in range(4):
                dips[kept, field] = dips[OPEN, field]


@inner
def _zero_place(piece: Array, entry: int, edge: float, below: float) -> float:
    """Where the piece reaches zero on the way from `below` to an edge of the step, or else that edge."""
    if value_at(piece, entry, edge) > 0:
        for _ in range(40):
            middle = (edge + below) / 2
            if value_at(piece, entry, middle) < 0:
                below = middle
            else:
                edge = middle
    return edge


@inner
def _extreme_place(piece: Array, entry: int, sign: float) -> float:
    """The best of five samples, improved by Newton's method."""
    best, height = 0.0, sign * piece[0, entry]
    for sample in range(1, 9):
        theta = sample / 4
        if sample > 4:
            square, cube, fourth = piece[2, entry], piece[3, entry], piece[4, entry]
            slope = piece[1, entry] + best * (2 * square + best * (3 * cube + best * 4 * fourth))
            theta = best - slope / (2 * square + best * (6 * cube + best * 12 * fourth))
        if 0 <= theta <= 1 and sign * value_at(piece, entry, theta) > height:
            best, height = theta, sign * value_at(piece, entry, theta)
    return best


@inner
def track_extremes(run: Run, piece: Array, h: float) -> None:
    observed = False
    for target in range(len(run.targets)):
        if run.targets[target, 0] >= 0:
            _track_state(run, piece, h, target)
        else:
            observed = True
    if observed:
        for sample in range(4):
            theta = 0.0 if sample == 0 else _EDGE if sample == 1 else 1 - _EDGE if sample == 2 else 1.0
            _observe(run, piece, h, theta, sample + 1)
        for target in range(len(run.targets)):
            if run.targets[target, 0] < 0:
                _track_observed(run, piece, h, target)


@inline
def _offer(found: Array, place: int, height: float, time: float) -> None:
    """Keep the greatest height. One that is undefined spoils it for good."""
    if height > found[BEST, place] or height != height:
        found[BEST, place], found[BEST_TIME, place] = height, time


@inner
def _track_state(run: Run, piece: Array, h: float, target: int) -> None:
    t, lanes, sign = run.clock[0].t, run.clock[0].lanes, float(run.targets[target, 1])
    first, found, new = run.targets[target, 0] * lanes, run.extremes[run.clock[0].batch], run.work[NEXT]
    for lane in range(lanes):
        entry, place = first + lane, target * lanes + lane
        found[LAST, place] = new[entry]
        _offer(found, place, sign * piece[0, entry], t)
        last_slope = piece[1, entry] + 2 * piece[2, entry] + 3 * piece[3, entry] + 4 * piece[4, entry]
        if sign * piece[1, entry] >= 0 and sign * last_slope < 0:
            theta = _extreme_place(piece, entry, sign)
            _offer(found, place, sign * value_at(piece, entry, theta), t + h * theta)
        _offer(found, place, sign * new[entry], t + h)


@inner
def _observe(run: Run, piece: Array, h: float, theta: float, row: int) -> None:
    for entry in range(piece.shape[1]):
        run.work[PROBE, entry] = value_at(piece, entry, theta)
    evaluate(run, run.observe, run.clock[0].t + h * theta, run.work[PROBE], run.scratch[row])


@inner
def _track_observed(run: Run, piece: Array, h: float, target: int) -> None:
    """Rows 1 to 4 of the scratch hold the expression at the ends of the step, and just inside them."""
    t, lanes, sign = run.clock[0].t, run.clock[0].lanes, float(run.targets[target, 1])
    found = run.extremes[run.clock[0].batch]
    for lane in range(lanes):
        entry, place = (-1 - run.targets[target, 0]) * lanes + lane, target * lanes + lane
        first, last = sign * run.scratch[1, entry], sign * run.scratch[4, entry]
        found[LAST, place] = run.scratch[4, entry]
        _offer(found, place, first, t)
        rise, fall = sign * run.scratch[2, entry] - first, sign * run.scratch[3, entry] - last
        if min(rise, fall) >= 0 and max(rise, fall) > 1e-14 * abs(first):
            _climb(run, piece, h, entry, place, sign)
        _offer(found, place, last, t + h)


@inner
def _climb(run: Run, piece: Array, h: float, entry: int, place: int, sign: float) -> None:
    """Golden-section search, which also finds a peak that is a corner."""
    near, far, best, height = 0.0, 1.0, 1 - _GOLDEN, -math.inf
    for turn in range(30):
        theta = best + (1 - _GOLDEN) * (far - best) if turn else best
        _observe(run, piece, h, theta, 5)
        if turn == 0:
            height = sign * run.scratch[5, entry]
        elif sign * run.scratch[5, entry] > height:
            near, best, height = best, theta, sign * run.scratch[5, entry]
        else:
            near, far = theta, near
    _offer(run.extremes[run.clock[0].batch], place, height, run.clock[0].t + h * best)
