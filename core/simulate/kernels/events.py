"""One stochastic run in whole numbers: Gillespie's direct method, and midpoint tau-leaping."""

import math
from typing import Any, NamedTuple

import numpy as np

from core.simulate.jit import by_reference, call, inline, inner, kernel
from core.simulate.kernels.layout import Array, Integers

# Why the kernel returned.
ENDED, RESTING, EMPTY_SOURCE, NO_RATE, TOO_MANY = range(5)
OUTSIDE = -1
MOST_INDIVIDUALS = 1e15

# Rows of Walk.classes and of Walk.flows.
COUNT, TRIAL, HALF_WAY, SCALED, DRIFT, OUTFLOW, INFECTED, CLASS_ROWS = range(8)
RATE, RARE, LEAPT, INFECTS, FLOW_ROWS = range(5)

_SMALL_CLASS = 20  # a flow from or into a smaller class happens one event at a time
_LEAP_SHARE = 0.03  # of a class, the most that one leap should change or replace
_EXACT_BURST = 30

WALK_CLOCK = np.dtype(
    (
        np.record,
        np.dtype(
            [
                ("scale", float),
                ("outbreak", float),
                ("leaps", np.int64),
                ("budget", np.int64),
                ("t", float),
                ("infections", float),
                ("died_early", np.int64),
                ("reversed", np.int64),
                ("culprit", np.int64),  # the flow or class that stopped the run
                ("burst", np.int64),
                ("stop", np.int64),
                ("point", np.int64),
            ],
            align=True,
        ),
    )
)


class Walk(NamedTuple):
    clock: Any
    observe: Any
    jump: Any
    p: Array
    classes: Array
    flows: Array
    ends: Integers
    """The source and the target of each flow."""
    stops: Array
    """They include the output times. Between two of them, the rates are read at the middle."""
    jumps: Integers
    jumped: Array
    times: Array
    out: Array


@kernel
def walk_on(walk: Walk, next_double: Any, generator: int) -> int:
    """Takes a NumPy bit generator by its C interface, since a Generator would need numba's reference counts."""
    return _walk_on(by_reference(walk), (next_double, generator))


@inline
def _uniform(random: Any) -> float:
    return random[0](random[1])


@inline
def _walk_on(walk: Walk, random: Any) -> int:
    clock = walk.clock[0]
    for _ in range(clock.budget):
        if clock.t >= walk.stops[clock.stop]:
            _pass_stop(walk)
            if clock.stop == len(walk.stops):
                return _check_counts(walk)
        status = _check_counts(walk) or _read_rates(walk, COUNT)
        if status:
            return status
        length = _leap_length(walk) if clock.leaps and not clock.burst else 0.0
        if length:
            _leap(walk, random, length)
        else:
            clock.burst = clock.burst - 1 if clock.burst else _EXACT_BURST
            _wait_for_event(walk, random)
    return RESTING


@inner
def _check_counts(walk: Walk) -> int:
    clock, infected = walk.clock[0], 0.0
    for state in range(walk.classes.shape[1]):
        count = walk.classes[COUNT, state]
        if not 0 <= count <= MOST_INDIVIDUALS:
            clock.culprit = state
            return EMPTY_SOURCE if count < 0 else TOO_MANY
        infected += count * walk.classes[INFECTED, state]
    if infected == 0 and clock.infections < clock.outbreak:
        clock.died_early = 1
    return ENDED


@inline
def _end_of(walk: Walk, flow: int, end: int) -> int:
    """The source (0) or the target (1). A flow whose rate is negative runs backwards."""
    return walk.ends[flow, end if walk.flows[RATE, flow] >= 0 else 1 - end]


@inner
def _read_rates(walk: Walk, row: int) -> int:
    clock, classes, rates = walk.clock[0], walk.classes, walk.flows[RATE]
    everyone = 0.0
    for state in range(classes.shape[1]):
        classes[SCALED, state] = classes[row, state] / clock.scale
        everyone += classes[row, state]
    call(walk.observe, (walk.stops[clock.stop - 1] + walk.stops[clock.stop]) / 2, classes[SCALED], walk.p, rates)
    for flow in range(len(rates)):
        rates[flow] *= clock.scale
        if not abs(rates[flow]) < math.inf:  # 0/0 where nobody is left is no flow
            source = walk.ends[flow, 0]
            if (everyone if source == OUTSIDE else classes[row, source]) > 0:
                clock.culprit = flow
                return NO_RATE
            rates[flow] = 0.0
        if rates[flow] * walk.stops[-1] < -1e-6:
            clock.reversed = 1
    return ENDED


@inline
def _move(walk: Walk, row: int, flow: int, number: float) -> float:
    """Gives how many new infections that makes."""
    source, target = _end_of(walk, flow, 0), _end_of(walk, flow, 1)
    if source != OUTSIDE:
        walk.classes[row, source] -= number
    if target != OUTSIDE:
        walk.classes[row, target] += number
    return number * walk.flows[INFECTS, flow] if walk.flows[RATE, flow] > 0 else 0.0


@inner
def _pick(weights: Array, place: float) -> int:
    chosen = 0
    for flow in range(len(weights)):
        if weights[flow] != 0:
            chosen, place = flow, place - abs(weights[flow])
            if place < 0:
                break
    return chosen


@inner
def _waiting_time(weights: Array, random: Any) -> tuple[float, float]:
    total = 0.0
    for weight in weights:
        total += abs(weight)
    return (-math.log(1 - _uniform(random)) / total if total else math.inf), total


@inner
def _wait_for_event(walk: Walk, random: Any) -> None:
    clock, rates = walk.clock[0], walk.flows[RATE]
    wait, total = _waiting_time(rates, random)
    clock.t = min(clock.t + wait, walk.stops[clock.stop])
    if clock.t < walk.stops[clock.stop]:
        clock.infections += _move(walk, COUNT, _pick(rates, total * _uniform(random)), 1.0)


@inline
def _is_small(walk: Walk, state: int) -> bool:
    return state != OUTSIDE and walk.classes[COUNT, state] < _SMALL_CLASS


@inner
def _leap_length(walk: Walk) -> float:
    """After Cao, Gillespie and Petzold. Zero if single events would be cheaper."""
    classes, flows = walk.classes, walk.flows
    for state in range(classes.shape[1]):
        classes[DRIFT, state] = classes[OUTFLOW, state] = 0.0
    common = 0.0
    for flow in range(flows.shape[1]):
        size, source, target = abs(flows[RATE, flow]), _end_of(walk, flow, 0), _end_of(walk, flow, 1)
        rare = _is_small(walk, source) or _is_small(walk, target)
        flows[RARE, flow] = size if rare else 0.0
        if not rare:
            common += size
            _move(walk, DRIFT, flow, size)
            if source != OUTSIDE:
                classes[OUTFLOW, source] += size
    length = walk.stops[walk.clock[0].stop] - walk.clock[0].t
    for state in range(classes.shape[1]):
        speed = max(classes[DRIFT, state], classes[OUTFLOW, state])
        if speed > 0:
            length = min(length, max(_LEAP_SHARE * classes[COUNT, state], 1.0) / speed)
    return length if length * common > flows.shape[1] else 0.0


@inner
def _leap(walk: Walk, random: Any, length: float) -> None:
    """Common flows go by Poisson numbers at their rates half-way, and at most one rare event ends the leap."""
    clock, classes, flows = walk.clock[0], walk.classes, walk.flows
    wait, rare_total = _waiting_time(flows[RARE], random)
    stop, length = walk.stops[clock.stop], min(length, wait)
    for state in range(classes.shape[1]):
        classes[TRIAL, state] = classes[COUNT, state]
    infections = _move(walk, TRIAL, _pick(flows[RARE], rare_total * _uniform(random)), 1.0) if wait == length else 0.0
    for state in range(classes.shape[1]):
        classes[HALF_WAY, state] = classes[COUNT, state] + classes[DRIFT, state] * length / 2
    for flow in range(flows.shape[1]):
        flows[LEAPT, flow] = flows[RATE, flow] != 0 and flows[RARE, flow] == 0
    failed = _read_rates(walk, HALF_WAY) != ENDED
    for flow in range(flows.shape[1]):
        if flows[LEAPT, flow] and not failed:
            infections += _move(walk, TRIAL, flow, poisson(random, abs(flows[RATE, flow]) * length))
    for state in range(classes.shape[1]):
        failed = failed or classes[TRIAL, state] < 0
    if failed:  # single events will get past this, or show why nothing can
        clock.burst = _EXACT_BURST
        return
    for state in range(classes.shape[1]):
        classes[COUNT, state] = classes[TRIAL, state]
    clock.infections += infections
    clock.t = stop if length >= stop - clock.t else clock.t + length


@inner
def poisson(random: Any, mean: float) -> float:
    """By products of uniform numbers, or by Hörmann's transformed rejection. numba's own allocates on each call."""
    if mean < 10:
        count, product, bar = 0.0, _uniform(random), math.exp(-mean)
        while product > bar:
            count, product = count + 1, product * _uniform(random)
        return count
    b = 0.931 + 2.53 * math.sqrt(mean)
    a = -0.059 + 0.02483 * b
    while True:
        u, v = _uniform(random) - 0.5, 1 - _uniform(random)
        edge = 0.5 - abs(u)
        count = np.floor((2 * a / edge + b) * u + mean + 0.43)
        if edge >= 0.07 and v <= 0.9277 - 3.6224 / (b - 2):
            return count
        if count >= 0 and (edge >= 0.013 or v <= edge):
            height = v * (1.1239 + 1.1328 / (b - 3.4)) / (a / (edge * edge) + b)
            if math.log(height) <= count * math.log(mean) - mean - math.lgamma(count + 1):
                return count


@inner
def _pass_stop(walk: Walk) -> None:
    clock, classes = walk.clock[0], walk.classes
    for state in range(classes.shape[1]):
        classes[SCALED, state] = classes[COUNT, state] / clock.scale
    for jump in range(len(walk.jumps)):
        if walk.jumps[jump, 1] == clock.stop:
            call(walk.jump, clock.t, classes[SCALED], walk.p, walk.jumped)
            classes[COUNT, walk.jumps[jump, 0]] = np.rint(walk.jumped[jump] * clock.scale)
    if clock.point < len(walk.times) and walk.times[clock.point] <= clock.t:
        for state in range(classes.shape[1]):
            walk.out[clock.point, state] = classes[COUNT, state] / clock.scale
        clock.point += 1
    clock.stop += 1
