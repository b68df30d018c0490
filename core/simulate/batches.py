"""Many runs of one model, each reduced to a few numbers inside the kernel."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from core.errors import InputError
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Solver, Values
from core.simulate import warm_up
from core.simulate.driver import drive
from core.simulate.jit import COMPILED
from core.simulate.kernels.layout import BEST, BEST_TIME, LAST, Array, Integers
from core.simulate.measures import Part
from core.simulate.pool import run_jobs
from core.simulate.schedule import Schedule, schedule_of
from core.simulate.system import system_of
from core.simulate.workspace import check_end, check_solver, new_run

LANES = 16
_FEWEST_FOR_LANES = 5
_FEWEST_JOBS = 8
_MOST_RUNS_PER_JOB = 2048
_SIGNS = {"max": 1, "argmax": 1, "min": -1, "argmin": -1, "final": 0}
_FIELDS = {"max": BEST, "min": BEST, "argmax": BEST_TIME, "argmin": BEST_TIME, "final": LAST}


class Reducer:
    """Runs whose steps must end at the same times are stepped together, with the step of the hardest."""

    def __init__(self, model: Model, values: Values, solver: Solver, parts: Sequence[Part]) -> None:
        check_end(solver.until)
        check_solver(solver, solver.until)
        states = model.state_symbols
        observed = tuple(dict.fromkeys(part.expression for part in parts if part.expression not in states))
        columns = {state: column for column, state in enumerate(states)}
        columns |= {expression: -1 - row for row, expression in enumerate(observed)}
        self._system = system_of(model, observed)
        self._solver = solver
        self._base = np.array(self._system.vector(values))
        self._targets = np.array([(columns[part.expression], _SIGNS[part.kind]) for part in parts], dtype=np.int64)
        self._fields = np.array([_FIELDS[part.kind] for part in parts])
        self._signs = np.array([-1.0 if part.kind == "min" else 1.0 for part in parts])
        # Each lane would meet such a switch at its own time, and make all the others creep past it too.
        self._lanes = LANES if COMPILED and not self._system.switches_on_states else 1

    def reduce(
        self, varied: Mapping[str, Array], runs: int, report: Callable[[float], None], threads: int | None
    ) -> Array:
        """`result[run, part]`, NaN where a run failed."""
        entries = {self._system.names.index(name): numbers for name, numbers in varied.items()}
        timing = [entries[entry] for entry in self._system.timing if entry in entries]
        results = np.full((runs, len(self._targets)), np.nan)

        def work(job: list[Integers], link: Progress) -> None:
            warm_up.wait(link)
            for group in job:
                link.check()
                table = np.tile(self._base, (len(group), 1))
                for entry, numbers in entries.items():
                    table[:, entry] = numbers[group]
                try:
                    schedule = schedule_of(self._system, table[0].tolist(), self._solver, float(self._solver.until))
                except InputError:
                    if timing:  # such as a negative delay in a part of the range
                        continue
                    raise
                lanes = self._lanes if len(group) >= _FEWEST_FOR_LANES else 1
                results[group] = self._run(table, schedule, lanes, link)

        run_jobs(work, _jobs(runs, timing), report, threads)
        return results

    def _run(self, table: Array, schedule: Schedule, lanes: int, link: Progress) -> Array:
        filled = table[np.arange(-(-len(table) // lanes) * lanes).clip(max=len(table) - 1)]
        batches = (
            filled.reshape(-1, lanes, table.shape[1]).transpose(0, 2, 1).reshape(-1, lanes * table.shape[1]).copy()
        )
        p = batches[0].copy()
        run = new_run(self._system, p, self._solver, schedule, targets=self._targets, batches=batches, lanes=lanes)
        clock, unfinished = run.clock[0], []
        floor = clock.floor
        while clock.batch < len(batches):
            link.check()
            outcome = drive(run, link)
            if outcome.ending != "done":
                unfinished.append(clock.batch)
            run, clock.batch, clock.stop, clock.floor = outcome.run, clock.batch + 1, 0, floor
        found = run.extremes.reshape(len(batches), 3, -1, lanes).transpose(0, 3, 1, 2)
        results = found[:, :, self._fields, np.arange(len(self._fields))]
        results[np.isnan(found[:, :, BEST])] = np.nan
        results[unfinished] = np.nan
        results = results.reshape(len(filled), -1)[: len(table)] * self._signs
        if unfinished and lanes > 1:
            again = np.flatnonzero(np.isin(np.arange(len(table)) // lanes, unfinished))
            results[again] = self._run(table[again], schedule, 1, link)
        return results


def _jobs(runs: int, timing: list[Array]) -> list[list[Integers]]:
    """Each job is a list of groups, and the runs of a group share their timing. It does not depend on the threads."""
    # A job costs as much Python as a hundred small runs, so there are only enough to share out and to show progress.
    size = LANES * int(np.clip(runs // (_FEWEST_JOBS * LANES), 1, _MOST_RUNS_PER_JOB // LANES))
    groups = [np.arange(runs)]
    if timing and runs:
        order = np.lexsort(timing)
        changes = np.any([numbers[order][1:] != numbers[order][:-1] for numbers in timing], axis=0)
        groups = np.split(order, np.flatnonzero(changes) + 1)
    jobs: list[list[Integers]] = []
    load = size
    for piece in (group[start : start + size] for group in groups for start in range(0, len(group), size)):
        if load >= size:
            jobs.append([])
            load = 0
        jobs[-1].append(piece)
        load += len(piece)
    return jobs
