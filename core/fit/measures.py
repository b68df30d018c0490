"""What the columns measure: expressions of the model, in which `new(…)` and `cumulative(…)` count cases.

Each count becomes one more state that only accumulates, so the solver integrates it with the rest.
"""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy

from core.analysis.infection import infection_of
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.build import parse_expression
from core.model.flows import flows
from core.model.model import Model, symbol
from core.model.project import Solver
from core.model.terms import signed_terms
from core.report.figure import Array
from core.simulate.evaluate import Evaluator, evaluator
from core.simulate.results import Trajectory
from core.simulate.run import simulate

_COUNT = re.compile(r"(?<![^\W\d])(?<!_)(new|cumulative)\s*\(")


@dataclass(frozen=True)
class _Count:
    name: str
    column: int
    cumulative: bool
    first: tuple[str, ...]
    """The states whose starting values are the cases already there at t = 0."""


@dataclass(frozen=True, eq=False)
class Measure:
    counts: tuple[_Count, ...]
    evaluate: Evaluator
    state: int | None
    """The state that it is about, which lends it its colour."""
    accumulates: bool

    @property
    def per_interval(self) -> bool:
        return any(not count.cumulative for count in self.counts)


@dataclass(frozen=True, eq=False)
class Measures:
    model: Model
    """With the counting states after its own."""
    own_states: int
    each: tuple[Measure, ...]

    def at(self, windows: Sequence[tuple[Array, Array]], rtol: float) -> "Schedule":
        """`windows` holds, for each measure, the starts and the ends of its intervals."""
        ends = [np.maximum(times, 0) for window in windows for times in window]
        times = np.unique(np.concatenate([[0.0], *ends]))
        times = times if len(times) > 1 else np.array([0.0, 1e-9])
        rows = [np.searchsorted(times, wanted) for wanted in ends]
        solver = Solver(until=float(times[-1]), rtol=rtol)
        return Schedule(self, times, tuple(zip(rows[::2], rows[1::2], strict=True)), solver)


@dataclass(frozen=True, eq=False)
class Schedule:
    """The measures at fixed times, for any values."""

    measures: Measures
    times: Array
    rows: tuple[tuple[np.ndarray, np.ndarray], ...]
    solver: Solver

    def run(self, values: Mapping[str, float], progress: Progress) -> Trajectory:
        model = self.measures.model
        exact = {name: Fraction(values.get(name, 0)) for name in (*model.parameters, *model.states)}
        return simulate(model, exact, self.solver, self.times, progress)

    def predict(self, values: Mapping[str, float], progress: Progress) -> list[Array]:
        """NaN from where a run fails."""
        y = self.run(values, progress).y
        predictions = []
        for measure, (starts, ends) in zip(self.measures.each, self.rows, strict=True):
            counted = {
                count.name: y[ends, count.column]
                + (sum(values[state] for state in count.first) if count.cumulative else -y[starts, count.column])
                for count in measure.counts
            }
            own = y[ends, : self.measures.own_states]
            predictions.append(measure.evaluate(self.times[ends], own, {**values, **counted})[:, 0])
        return predictions


@lru_cache(maxsize=8)
def measures_of(model: Model, texts: tuple[str, ...]) -> Measures:
    rates: list[sympy.Expr] = []
    each = tuple(_measure(model, text, rates) for text in texts)
    names = tuple(_unused(model, f"count{place}") for place in range(len(rates)))
    counting = replace(
        model,
        states=model.states + names,
        rates=model.rates + tuple(rates),
        written_rates=model.written_rates + tuple(rates),
    )
    return Measures(counting, len(model.states), each)


def _measure(model: Model, text: str, rates: list[sympy.Expr]) -> Measure:
    """Adds to `rates` those that it needs counted."""
    source = f"“{text}”"
    counts: list[_Count] = []
    about: list[str] = []
    while match := _COUNT.search(text):
        end = _closing_bracket(text, match.end(), source)
        rate, first = _counted_rate(model, text[match.end() : end], source)
        if rate not in rates:
            rates.append(rate)
        name = _unused(model, f"Z_{len(counts)}")
        counts.append(_Count(name, len(model.states) + rates.index(rate), match[1] == "cumulative", first))
        about += first
        # The name takes the room of the call, so that a mistake after it keeps its column.
        text = text[: match.start()] + f"({name})".ljust(end + 1 - match.start()) + text[end + 1 :]
    expression = parse_expression(text, model, extra=[count.name for count in counts], source=source)
    if expression.free_symbols & {lag.symbol for lag in model.lags}:
        raise InputError(
            tr("{source}: a delayed state can be matched only inside new(…) or cumulative(…).", source=source)
        )
    about += [state for state in model.states if expression.has(symbol(state))]
    drained = {flow.source for flow in flows(model)}
    accumulates = all(count.cumulative for count in counts) if counts else bool(about) and drained.isdisjoint(about)
    state = model.states.index(about[0]) if about else None
    return Measure(tuple(counts), evaluator(model, [expression]), state, accumulates)


def _closing_bracket(text: str, start: int, source: str) -> int:
    depth = 1
    for place in range(start, len(text)):
        depth += (text[place] == "(") - (text[place] == ")")
        if not depth:
            return place
    raise InputError(tr("{source}: a bracket is not closed.", source=source))


def _counted_rate(model: Model, text: str, source: str) -> tuple[sympy.Expr, tuple[str, ...]]:
    """New infections for no argument, the flows into a state for a state, and otherwise the rate that was typed."""
    if not text.strip():
        infection = infection_of(model)
        first = infection.infected
        rate = sympy.Add(*(_with_delays(model, state, new) for state, new in zip(first, infection.new, strict=True)))
    else:
        rate, first = parse_expression(text, model, source=source), ()
        if rate in model.state_symbols:
            rate, first = sympy.Add(*(flow.rate for flow in flows(model) if flow.target == rate.name)), (rate.name,)
    if rate == 0:
        raise InputError(tr("{source}: nothing flows in there. Put the rate to count in the brackets.", source=source))
    return rate, first


def _with_delays(model: Model, state: str, new: sympy.Expr) -> sympy.Expr:
    """The next-generation method drops the delays of new infections; counting them in time needs them back."""
    if not model.lags:
        return new
    if state in dict(model.new_infections):
        return dict(model.new_infections)[state]
    written = [sign * term for sign, term in signed_terms(model.rates[model.states.index(state)])]
    delayed = {model.undelayed(term): term for term in written}
    return sympy.Add(*(delayed.get(sign * term, sign * term) for sign, term in signed_terms(new)))


def _unused(model: Model, name: str) -> str:
    taken = {*model.states, *model.parameters, *dict(model.helpers)}
    while name in taken:
        name += "0"
    return name
