"""A 300×300 map of peak infection. The peers' time is taken on an even sample of the grid, and scaled up."""

import itertools
import time
from collections.abc import Iterator
from functools import partial

import numpy as np

from core.jobs import Cancelled, Progress
from core.model.project import Solver
from core.simulate.sweep import grid_sweep
from tests.benchmarks.cases import (
    UNTIL,
    Case,
    matched_solver,
    python_rates,
    reference,
    ten_classes,
    three_classes,
    with_delay,
)
from tests.benchmarks.frame import Row, duration, quickest
from tests.benchmarks.peers import Peer, peers_of

_SIDE = 300
# A peak read from 1,001 points is no better than this, so the peers are spared a tighter tolerance.
_PEER_RTOL = 1e-6


def rows() -> Iterator[Row]:
    for case in (three_classes(), ten_classes(), with_delay()):
        yield from _map_rows(case)


def _axes(case: Case, side: int) -> dict[str, np.ndarray]:
    return {name: np.linspace(low, high, side) for name, (low, high) in case.axes.items()}


def _points(case: Case, side: int) -> list[dict[str, float]]:
    grid = itertools.product(*(axis.tolist() for axis in _axes(case, side).values()))
    return [dict(zip(case.axes, point, strict=True)) for point in grid]


def _map(case: Case, side: int, solver: Solver, threads: int = 1, progress: Progress | None = None) -> np.ndarray:
    return grid_sweep(case.model, case.values, solver, _axes(case, side), ["max(I)"], progress, threads=threads).ravel()


def _peer_map(case: Case, side: int, peer: Peer) -> np.ndarray:
    column = case.model.states.index("I")
    return np.array([peer(**point)[:, column].max() for point in _points(case, side)])


def _map_rows(case: Case) -> Iterator[Row]:
    rates, fine, peers = python_rates(case.model), np.linspace(0, UNTIL, 400_001), peers_of(case, _PEER_RTOL)
    truth = np.array(
        [reference(case, rates, fine, **point)[:, case.model.states.index("I")].max() for point in _points(case, 3)]
    )
    name = min(
        zip(quickest(*(partial(_peer_map, case, 6, peer) for peer in peers.values()), rounds=5), peers, strict=True)
    )[1]

    def error(peaks):
        return np.abs(peaks / truth - 1).max()

    peer_error = error(_peer_map(case, 3, peers[name]))
    solver = matched_solver(lambda solver: error(_map(case, 3, solver)), peer_error)
    whole = partial(_map, case, _SIDE, solver)
    peer_sample, usual_map = partial(_peer_map, case, 15, peers[name]), partial(_map, case, _SIDE, Solver(UNTIL))
    one, usual, sample = quickest(whole, usual_map, peer_sample, rounds=2, clock=time.process_time)
    alone, two = quickest(whole, partial(whole, 2), rounds=3)
    theirs, first = sample * (_SIDE / 15) ** 2, min(_first_picture(whole) for _ in range(5))
    errors = f"errors {error(_map(case, 3, solver)):.1e} and {peer_error:.1e}"
    detail = (
        f"{duration(one)} against {duration(theirs)}; {errors}; {theirs / usual:.3g} times at the default tolerance"
    )
    yield Row(f"Map, {case.name}, one thread: times faster", name, theirs / one, 20, detail=detail)
    yield Row(f"Map, {case.name}, two threads: times faster", "one thread", alone / two, 1.7, detail=duration(two))
    yield Row(
        f"Map, {case.name}: share of the time to a first picture",
        "the whole",
        first / one,
        0.05,
        False,
        duration(first),
    )


def _first_picture(whole) -> float:
    def stop(picture):
        raise Cancelled

    start = time.process_time()
    try:
        whole(1, Progress(on_partial=stop))
    except Cancelled:
        return time.process_time() - start
    return float("inf")
