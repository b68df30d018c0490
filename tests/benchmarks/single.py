"""One run of 1,001 points through the public call, against the fastest peer."""

from collections.abc import Iterator
from functools import partial

from core.model.project import Solver
from core.simulate.run import simulate
from tests.benchmarks.cases import (
    TIMES,
    UNTIL,
    Case,
    error_of,
    matched_solver,
    python_rates,
    reference,
    ten_classes,
    three_classes,
)
from tests.benchmarks.frame import Row, duration, quickest
from tests.benchmarks.peers import peers_of

_PEER_RTOL = 1e-8


def rows() -> Iterator[Row]:
    for case in (three_classes(), ten_classes()):
        yield race(case, target=5)


def race(case: Case, target: float) -> Row:
    truth, peers = reference(case, python_rates(case.model), TIMES), peers_of(case, _PEER_RTOL)
    name = min(zip(quickest(*peers.values(), repeats=3), peers, strict=True))[1]

    def our_error(solver):
        return error_of(simulate(case.model, case.values, solver).y, truth)

    peer_error = error_of(peers[name](), truth)
    solver = matched_solver(our_error, peer_error)
    run = partial(simulate, case.model, case.values)
    ours, usual, theirs = quickest(
        partial(run, solver), partial(run, Solver(UNTIL)), peers[name], rounds=100, repeats=5
    )
    detail = (
        f"{duration(ours)} against {duration(theirs)}; errors {our_error(solver):.1e} and {peer_error:.1e}; "
        f"{theirs / usual:.3g} times at the default tolerance, with error {our_error(Solver(UNTIL)):.1e}"
    )
    return Row(f"One run, {case.name}: times faster", name, theirs / ours, target, detail=detail)
