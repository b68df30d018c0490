"""Many stochastic runs of a model's flows, and what they say about the outbreak."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from core.analysis.infection import infection_of
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.checks import total_population
from core.model.flows import Flow, flows
from core.model.model import Model
from core.model.names import display_name
from core.model.project import Solver, Values
from core.numbers import format_number
from core.simulate import warm_up
from core.simulate.evaluate import evaluator
from core.simulate.jit import COMPILED
from core.simulate.kernels import events
from core.simulate.kernels.layout import Array
from core.simulate.pool import run_jobs
from core.simulate.results import Trajectory
from core.simulate.run import even_times, simulate
from core.simulate.schedule import schedule_of
from core.simulate.stochastic_plan import MOST_RUNS, Plan
from core.simulate.system import system_of
from core.simulate.workspace import MOST_NUMBERS, check_end

POINTS = 201
MOST_EVENTS = 10**10

_EVENTS_WORTH_LEAPING = 100_000 if COMPILED else 300
_RUNS_PER_STREAM = 10
_BUDGET = 200_000 if COMPILED else 500
_MOST_STEPS_PER_RUN = 10**9
_TIME_SLICES = 2000
_Z_95 = 1.959963984540054


@dataclass(frozen=True)
class Chance:
    """So many of so many runs."""

    count: int
    runs: int

    @property
    def value(self) -> float:
        return self.count / self.runs

    @property
    def interval(self) -> tuple[float, float]:
        """Wilson's, at 95%."""
        square = _Z_95**2
        half = _Z_95 * math.sqrt(self.count * (1 - self.value) + square / 4)
        low, high = ((self.count + square / 2 + side) / (self.runs + square) for side in (-half, half))
        return low if self.count else 0.0, high if self.count < self.runs else 1.0


@dataclass(frozen=True)
class Extinction:
    outbreak: int
    """An outbreak dies out early if nobody is left infected before there have been this many new infections."""
    early: Chance
    undecided: int
    """Runs that had neither died out nor reached `outbreak` by the end."""
    at_end: Chance


@dataclass(frozen=True, eq=False)
class Ensemble:
    deterministic: Trajectory
    y: Array
    """`y[run, point, state]` at the deterministic run's times, in the model's units."""
    method: str
    seed: int
    scale: float
    infected: tuple[str, ...]
    extinction: Extinction | None
    """None if nobody is infected at the start."""
    notes: tuple[str, ...]


def run_ensemble(
    model: Model,
    values: Values,
    solver: Solver,
    plan: Plan,
    progress: Progress | None = None,
    *,
    threads: int | None = None,
) -> Ensemble:
    """The same seed gives the same runs. InputError says why a model has no stochastic reading."""
    link = progress or Progress()
    check_end(solver.until)
    _check_reading(model, values, plan)
    warm_up.wait(link)
    scale = plan.scale or _natural_scale([values[state] for state in model.states])
    counts = {state: round(values[state] * scale) for state in model.states}
    times = even_times(solver.until, POINTS)
    deterministic = simulate(model, values, Solver(rtol=solver.rtol), times, link.part())
    method = _method(model, values, plan, deterministic, float(scale))
    infected = infection_of(model).infected
    outbreak = plan.outbreak or _natural_outbreak(model, counts, infected)
    walker = _Walker(model, values, solver, counts, infected, (float(scale), outbreak, method == "leap", _BUDGET))
    y, clocks = np.empty((plan.runs, POINTS, len(model.states))), np.zeros(plan.runs, dtype=events.WALK_CLOCK)

    def work(first: int, job_link: Progress) -> None:
        random = np.random.PCG64([plan.seed, first])
        for number in range(first, min(first + _RUNS_PER_STREAM, plan.runs)):
            walker.walk(clocks[number : number + 1], y[number], random, job_link)

    run_jobs(work, range(0, plan.runs, _RUNS_PER_STREAM), link.report, threads)
    extinction = None
    if any(counts[state] for state in infected):
        early = clocks["died_early"] > 0
        gone = y[:, -1, [model.states.index(state) for state in infected]].sum(axis=1) == 0
        undecided = int(np.sum(~early & (clocks["infections"] < outbreak)))
        extinction = Extinction(
            outbreak, Chance(int(early.sum()), plan.runs), undecided, Chance(int(gone.sum()), plan.runs)
        )
    notes = _notes(values, counts, scale, bool(clocks["reversed"].any()))
    return Ensemble(deterministic, y, method, plan.seed, float(scale), infected, extinction, notes)


def _check_reading(model: Model, values: Values, plan: Plan) -> None:
    limit = min(MOST_RUNS, MOST_NUMBERS // (POINTS * len(model.states)))
    if not 1 <= plan.runs <= limit:
        raise InputError(tr("The number of runs must be from 1 to {limit}.", limit=limit))
    system = system_of(model)
    if schedule_of(system, system.vector(values), Solver(), 1.0).longest_delay:
        raise InputError(
            tr(
                "This model has no stochastic reading: with a delay, the chance of an event depends on the past, and "
                "the equations do not say who is waiting. Set the delay to 0, or replace it by a chain of classes."
            )
        )
    for state in model.states:
        if values[state] < 0:
            raise InputError(
                tr(
                    "This model has no stochastic reading: {state} starts below zero, so it counts no individuals.",
                    state=display_name(state),
                )
            )


def _natural_scale(starts: list[Fraction]) -> Fraction:
    """Starting values that look like shares are read in a population in which the smallest is a whole individual."""
    present = [start for start in starts if start > 0]
    if not present or (min(present) >= 1 and sum(present) >= 20):
        return Fraction(1)
    if all(start == int(start) for start in present) and sum(present) > 1:
        return Fraction(1)
    return Fraction(10) ** max(math.ceil(math.log10(max(1 / min(present), 100 / sum(present))) - 1e-9), 0)


def _natural_outbreak(model: Model, counts: Mapping[str, int], infected: tuple[str, ...]) -> int:
    people = sum(counts[state] for state in total_population(model))
    cases = sum(counts[state] for state in infected)
    return max(min(people // 10, max(1000, 10 * cases)), min(20, people // 2), 1)


def _method(model: Model, values: Values, plan: Plan, deterministic: Trajectory, scale: float) -> str:
    rates = evaluator(model, [flow.rate for flow in flows(model)])(deterministic.t, deterministic.y, values)
    with np.errstate(over="ignore"):
        expected = scale * np.trapezoid(np.abs(np.where(np.isfinite(rates), rates, 0)).sum(axis=1), deterministic.t)
    if plan.method == "exact" and expected * plan.runs > MOST_EVENTS:
        raise InputError(
            tr(
                "Exact runs would take about {events} events, and the limit is {limit}. Use tau-leaping.",
                events=format_number(expected * plan.runs, 2),
                limit=format_number(MOST_EVENTS),
            )
        )
    return plan.method if plan.method != "auto" else "leap" if expected > _EVENTS_WORTH_LEAPING else "exact"


def _notes(values: Values, counts: Mapping[str, int], scale: Fraction, backwards: bool) -> tuple[str, ...]:
    notes = []
    if scale != 1:
        notes.append(tr("One unit of a state is read as {scale} individuals.", scale=format_number(scale)))
    rounded = [state for state, count in counts.items() if abs(count - values[state] * scale) > 1e-6]
    if rounded:
        listed = ", ".join(f"{display_name(state)} = {counts[state]}" for state in rounded)
        notes.append(tr("Starting values were rounded to whole individuals: {values}.", values=listed))
    if backwards:
        notes.append(tr("Where the rate of a flow is negative, it runs backwards."))
    return tuple(notes)


class _Walker:
    """What all the runs share."""

    def __init__(
        self,
        model: Model,
        values: Values,
        solver: Solver,
        counts: Mapping[str, int],
        infected: tuple[str, ...],
        settings: tuple[float, int, bool, int],
    ) -> None:
        self._states, self._flows, self._settings = model.states, flows(model), settings
        self._system = system_of(model, tuple(model.undelayed(flow.rate) for flow in self._flows))
        p = self._system.vector(values)
        schedule = schedule_of(self._system, p, Solver(), float(solver.until))
        times = even_times(solver.until, POINTS)
        stops = np.union1d(times, _slices(schedule.stops) if model.depends_on_time else schedule.stops)
        jumps = schedule.jumps.copy()
        jumps[:, 1] = np.where(jumps[:, 1] < 0, -1, np.searchsorted(stops, schedule.stops[jumps[:, 1]]))
        classes, table = np.zeros((events.CLASS_ROWS, len(counts))), np.zeros((events.FLOW_ROWS, len(self._flows)))
        classes[events.COUNT] = list(counts.values())
        classes[events.INFECTED] = [state in infected for state in counts]
        table[events.INFECTS] = [flow.target in infected and flow.source not in infected for flow in self._flows]
        columns = {state: column for column, state in enumerate((None, *model.states), events.OUTSIDE)}
        ends = np.array([(columns[flow.source], columns[flow.target]) for flow in self._flows], dtype=np.int64)
        _, _, jump, observe = self._system.functions()
        self._start = events.Walk(
            None, observe, jump, np.array(p), classes, table, ends.reshape(-1, 2), stops, jumps, times, times, times
        )

    def walk(self, clock: np.ndarray, out: Array, random: np.random.PCG64, link: Progress) -> None:
        start, record = self._start, clock[0]
        record.scale, record.outbreak, record.leaps, record.budget = self._settings
        walk = start._replace(
            clock=clock,
            classes=start.classes.copy(),
            flows=start.flows.copy(),
            jumped=np.empty(len(start.jumps)),
            out=out,
        )
        for _ in range(_MOST_STEPS_PER_RUN // _BUDGET):
            link.check()
            with np.errstate(all="ignore"):
                status = events.walk_on(walk, random.ctypes.next_double, random.ctypes.state_address)
            if status != events.RESTING:
                break
        if status != events.ENDED:
            raise InputError(self._reason(status, record.culprit, format_number(record.t, 4)))

    def _reason(self, status: int, culprit: int, time: str) -> str:
        if status == events.RESTING:
            return tr("A run is stuck at t = {time}: its events come too fast to be followed.", time=time)
        if status == events.NO_RATE:
            return tr(
                "This model has no stochastic reading: the rate of the flow {flow} is undefined at t = {time}.",
                flow=_flow_name(self._flows[culprit]),
                time=time,
            )
        state = display_name(self._states[culprit])
        if status == events.TOO_MANY:
            return tr("{state} is past 1e15 individuals at t = {time}, too many to count.", state=state, time=time)
        return tr(
            "This model has no stochastic reading: at t = {time} it takes from {state}, which is empty. "
            "What leaves a class must vanish when the class does.",
            state=state,
            time=time,
        )


def _flow_name(flow: Flow) -> str:
    return " → ".join(display_name(end) if end else "" for end in (flow.source, flow.target)).strip()


def _slices(stops: Array) -> Array:
    """Stretches short enough for a rate to count as constant, and ever shorter towards a stop, where a pulse may be."""
    end = stops[-1]
    between = stops[:-1, None] + np.diff(stops)[:, None] * np.linspace(0, 1, 16, endpoint=False)
    near = end * np.geomspace(1e-8, 5 / _TIME_SLICES, 90 if len(stops) < 200 else 0)
    around = np.add.outer(stops, np.concatenate([-near, near]))
    return np.unique(
        np.concatenate([np.linspace(0, end, _TIME_SLICES + 1), between.ravel(), around.ravel()]).clip(0, end)
    )
