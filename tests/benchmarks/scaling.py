"""Ten times the job should cost no more than ten times the time and memory, with a fifth to spare for noise."""

import time
import tracemalloc
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from core.model.project import Solver
from core.simulate.run import simulate
from core.simulate.sweep import sweep
from tests.benchmarks.cases import UNTIL, Case, ten_classes, three_classes, with_delay
from tests.benchmarks.frame import Row, duration, quickest
from tests.support import typed

_TARGET = 12


def rows() -> Iterator[Row]:
    for case in (three_classes(), ten_classes(), with_delay()):
        run = partial(simulate, case.model, case.values)
        usual = partial(run, Solver(UNTIL))
        yield from _compared(f"points, {case.name}", usual, partial(run, Solver(UNTIL, 10_001)))
        yield from _compared(f"horizon, {case.name}", usual, partial(run, Solver(10 * UNTIL)))
        yield from _compared(f"sweep, {case.name}", _sweep(case, 3000), _sweep(case, 30_000), 2, time.process_time)
    yield from _compared("states, 12 to 120", _patches(4), _patches(40))


def _sweep(case: Case, runs: int) -> Callable[[], object]:
    varied = {"beta": np.linspace(*case.axes["beta"], runs)}
    return partial(sweep, case.model, case.values, Solver(UNTIL), varied, ["max(I)"], threads=1)


def _patches(count: int) -> Callable[[], object]:
    """A ring of SIRS towns, each of which also catches the disease from the one before."""
    lines, initial = [], {}
    for k in range(count):
        cases = f"beta*S{k}*(I{k} + 0.1*I{(k - 1) % count})"
        lines += [f"S{k}' = 0.01*R{k} - {cases}", f"I{k}' = {cases} - 0.1*I{k}", f"R{k}' = 0.1*I{k} - 0.01*R{k}"]
        initial |= {f"S{k}": 990, f"I{k}": 1 + k % 4, f"R{k}": 0}
    return partial(simulate, *typed("\n".join(lines), {"beta": 3e-4}, initial), Solver(UNTIL))


def _compared(
    what: str, usual: Callable[[], object], tenfold: Callable[[], object], rounds: int = 50, clock=time.perf_counter
) -> Iterator[Row]:
    small, large = quickest(usual, tenfold, rounds=rounds, repeats=2, clock=clock)
    detail = f"{duration(large)} against {duration(small)}"
    yield Row(f"Ten times the {what}: time", "the usual size", large / small, _TARGET, False, detail)
    small, large = _peak_bytes(usual), _peak_bytes(tenfold)
    detail = f"{large / 1e3:.0f} kB against {small / 1e3:.0f} kB"
    yield Row(f"Ten times the {what}: memory", "the usual size", large / small, _TARGET, False, detail)


def _peak_bytes(work: Callable[[], object]) -> int:
    """The kernels allocate nothing, so Python's tracing sees it all."""
    work()
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak
