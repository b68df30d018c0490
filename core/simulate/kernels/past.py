"""The solution between steps, and the delayed states that are read from it."""

from typing import Any

from core.simulate.jit import call, inline, inner
from core.simulate.kernels.layout import Array, Run


@inline
def value_at(piece: Array, entry: int, theta: float) -> float:
    high = piece[2, entry] + theta * (piece[3, entry] + theta * piece[4, entry])
    return piece[0, entry] + theta * (piece[1, entry] + theta * high)


@inline
def slot_of(run: Run, step: int) -> int:
    return step & (len(run.spans) - 1)


@inner
def is_full(run: Run) -> bool:
    """Whether the next step would overwrite one that a delay still needs."""
    clock = run.clock[0]
    if clock.longest_delay == 0 or clock.count < len(run.spans):
        return False
    return run.spans[slot_of(run, clock.count + 1), 0] > max(clock.t - clock.longest_delay - clock.margin, 0.0)


@inline
def evaluate(run: Run, function: Any, t: float, y: Array, out: Array) -> None:
    """Call one of the model's functions at a time between the present two stops."""
    clock = run.clock[0]
    t = min(max(t, clock.earliest), clock.latest)
    if len(run.delays):
        fill_lags(run, t, y)
    call(function, t, y, run.p, out)


@inner
def fill_lags(run: Run, t: float, y: Array) -> None:
    lanes = run.clock[0].lanes
    for lag in range(len(run.delays)):
        target = len(run.p) - (len(run.delays) - lag) * lanes
        source = run.lags[0, lag] * lanes
        then = t - run.delays[lag]
        if run.delays[lag] == 0:
            for lane in range(lanes):
                run.p[target + lane] = y[source + lane]
        elif then < 0:
            call(run.history, then, y, run.p, run.scratch[0])
            for lane in range(lanes):
                run.p[target + lane] = run.scratch[0, lag * lanes + lane]
        else:
            slot = _find(run, lag, then)
            theta = (then - run.spans[slot, 0]) / run.spans[slot, 1]
            for lane in range(lanes):
                run.p[target + lane] = value_at(run.pieces[slot], source + lane, theta)


@inline
def _find(run: Run, lag: int, then: float) -> int:
    """The slot of the piece that holds a time, which is near to where this lag was last found."""
    clock = run.clock[0]
    oldest = max(clock.count - len(run.spans) + 1, 0)
    step = max(min(run.lags[1, lag], clock.newest), oldest)
    while step > oldest and run.spans[slot_of(run, step), 0] > then:
        step -= 1
    while step < clock.newest and run.spans[slot_of(run, step + 1), 0] <= then:
        step += 1
    run.lags[1, lag] = step
    return slot_of(run, step)
