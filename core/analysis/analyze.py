"""R0, the equilibria and their stability, for one model at one set of values."""

import math
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

import sympy

from core.analysis.conclusion import conclusion
from core.analysis.conservation import Total, counters
from core.analysis.equilibria import Equilibria, equilibria_of
from core.analysis.exact.evaluate import ROUNDED_DIGITS, Evaluation, Undefined
from core.analysis.exact.scalars import ZERO, is_zero, rational
from core.analysis.results import Analysis, Equilibrium
from core.analysis.roots import Root
from core.analysis.stability import judged, unjudged
from core.analysis.system import System
from core.analysis.threshold import threshold_of
from core.errors import InputError
from core.i18n import tr, translated
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name
from core.model.project import Values
from core.numbers import format_number


def analyze(
    model: Model,
    values: Values,
    progress: Progress | None = None,
    *,
    delays: bool = True,
    search_delays: bool = True,
    frozen_at: Fraction | float = 0,
    judge_infeasible: bool = False,
) -> Analysis:
    """Without `delays`, the verdicts are those for no delay. Rates that depend on time are frozen at `frozen_at`.

    Without `search_delays`, the verdicts are the same, but no critical delay is sought numerically.
    """
    progress = progress or Progress()
    system = System(model, values, frozen_at)
    delayed = _has_delay(system)
    found = equilibria_of(system, progress)
    threshold, chosen = threshold_of(system, frozen_at, progress, found)
    roots = _with_chosen(system, found.points, chosen)
    equilibria = [judged(system, root) for root in roots if root.feasible]
    if model.lags and delays:
        equilibria = [_with_delay(model, values, point, progress, frozen_at, search_delays) for point in equilibria]
    sentence = conclusion(threshold, equilibria, exhaustive=not found.doubt)
    if model.depends_on_time:
        sentence = tr("If the rates stayed as at t = {time}: {text}", time=format_number(frozen_at), text=sentence)
    if delayed and not delays:
        sentence = tr("With no delay: {text}", text=sentence)
    return Analysis(
        states=model.states,
        r0=threshold,
        equilibria=tuple(equilibria),
        infeasible=tuple(
            _infeasible(system, root, judge_infeasible and not delayed) for root in roots if not root.feasible
        ),
        complete=found.complete,
        conclusion=sentence,
        notes=tuple(_notes(system, found, frozen_at)),
    )


def _has_delay(system: System) -> bool:
    try:
        lengths = [Evaluation(system.known).value(lag.delay) for lag in system.model.lags]
    except Undefined:
        raise InputError(tr("A delay is undefined at these values.")) from None
    if any(length < 0 for length in lengths):
        raise InputError(tr("A delay is negative at these values, so the equations would read the future."))
    return any(lengths)


def _with_chosen(system: System, roots: tuple[Root, ...], chosen: Root | None) -> list[Root]:
    """The point at which R0 was taken stands for its continuum."""
    listed = list(roots)
    if chosen and chosen.family:
        same = [root for root in roots if root.family == chosen.family and root.is_free_of(system.infected)]
        listed = [chosen, *(root for root in roots if root not in same[:1])]
    return listed


def _with_delay(
    model: Model,
    values: Values,
    equilibrium: Equilibrium,
    progress: Progress,
    frozen_at: Fraction | float,
    search: bool,
) -> Equilibrium:
    from core.analysis.delay import judge_delay

    delay = judge_delay(model, values, equilibrium, progress, frozen_at=frozen_at, search=search)
    shape = equilibrium.shape if delay.stability == equilibrium.stability else ""
    return replace(equilibrium, delay=delay, stability=delay.stability, reason=delay.reason, shape=shape)


def _infeasible(system: System, root: Root, judge: bool) -> Equilibrium:
    return (
        judged(system, root)
        if judge
        else unjudged(system, root, tr("A state with a negative population is not judged."))
    )


def _notes(system: System, found: Equilibria, frozen_at: Fraction | float) -> Iterator[str]:
    model = system.model
    if model.depends_on_time:
        yield tr(
            "The equations change with time, so they need have no equilibrium. This analysis is of the rates "
            "frozen at t = {time}, and does not decide what the changing model does.",
            time=format_number(frozen_at),
        )
    for total in system.totals:
        yield _total_note(system, total)
    free = [root for root in found.points if root.is_free_of(system.infected)]
    if free and any(total.in_transit for total in system.totals) and not any(root.feasible for root in free):
        yield tr(
            "The disease-free state that the history allows has a negative class: the starting values do not hold "
            "those who are in transit at t = 0."
        )
    if _has_equilibria_out_of_reach(system, found):
        yield tr(
            "From these starting values, {total} stays at {level}. The verdicts also allow for disturbances that "
            "change it, and some equilibria listed have another total.",
            total=" + ".join(display_name(model.states[index]) for index in system.active),
            level=format_number(sum(system.values[model.states[index]] for index in system.active)),
        )
    if counters(model):
        yield tr(
            "Nothing depends on {names}, which only keeps count and may never come to rest. It is left out of the "
            "analysis, and shown at its starting value.",
            names=", ".join(map(display_name, counters(model))),
        )
    if found.doubt:
        yield translated(found.doubt)
    if any(root.family for root in found.points):
        yield tr("Some equilibria form a continuum. One point stands for each, and its verdict is for that point only.")
    if any(root.rounded for root in found.points):
        yield tr("Irrational constants in the equations were rounded to {digits} digits.", digits=ROUNDED_DIGITS)


def _has_equilibria_out_of_reach(system: System, found: Equilibria) -> bool:
    """Proportions keep their sum only where it is 1. Seen at one point of that plane, with no special coordinate."""
    level = sum((system.start[index] for index in system.active), ZERO)
    sums = (math.fsum(root.floats[index] for index in system.active) for root in found.points if root.feasible)
    if system.totals or len(system.active) < 2 or not level or all(math.isclose(each, float(level)) for each in sums):
        return False
    weights = [rational(math.sqrt(index + 2)) for index in range(len(system.start))]
    scale = level / sum((weights[index] for index in system.active), ZERO)
    evaluation = system.at([weight * scale for weight in weights])
    try:
        return is_zero(evaluation.value(sympy.Add(*(system.model.undelayed_rates[index] for index in system.active))))
    except Undefined:
        return False


def _total_note(system: System, total: Total) -> str:
    pairs = [(weight, state) for weight, state in zip(total.weights, system.model.states, strict=True) if weight]
    terms = (
        display_name(state) if weight == 1 else f"{format_number(weight)}·{display_name(state)}"
        for weight, state in pairs
    )
    written = " + ".join(terms).replace("+ -", "- ").replace("- 1·", "- ")
    if total.in_transit:
        return tr(
            "{total}, together with those in transit during the delay, keeps its starting value, and stability "
            "is judged on that surface.",
            total=written,
        )
    level = format_number(sum(weight * system.values[state] for weight, state in pairs))
    return tr("{total} stays at {level}, and stability is judged on that surface.", total=written, level=level)
