"""The disease-free state at which R0 is taken."""

import math
from dataclasses import dataclass, replace

import sympy
from flint import fmpq

from core.analysis.conservation import balance_rows, balanced_sums, counters
from core.analysis.equilibria import Equilibria, equilibria_of, exact_disease_free
from core.analysis.exact.evaluate import Evaluation, NotRational, Undefined
from core.analysis.exact.matrices import block
from core.analysis.exact.quotient import TooLarge
from core.analysis.exact.scalars import ZERO, Undecided, is_zero, rational, to_float
from core.analysis.infection import upstream
from core.analysis.rational_roots import rational_roots
from core.analysis.roots import Root
from core.analysis.routh import matrix_table
from core.analysis.system import System
from core.i18n import tr
from core.jobs import Progress
from core.model.flows import flows


@dataclass(frozen=True)
class Choice:
    root: Root | None
    note: str = ""
    stable: bool | None = None
    """Without disease; None if that is undecided."""


def choose_disease_free(system: System, progress: Progress, found: Equilibria | None = None) -> Choice:
    """`found` saves work where all the equilibria are known already."""
    roots = None if found and found.complete else exact_disease_free(system, progress)
    searched = roots is None and not (found and found.complete)
    if roots is None:
        roots = [root for root in (found or equilibria_of(system, progress)).points if root.is_free_of(system.infected)]
    if family := next((root.family for root in roots if root.family and root.feasible), None):
        choice = _all_susceptible(system, progress)
        if choice.root:
            root = replace(choice.root, family=family)
            return replace(choice, root=root, stable=_stable_without_disease(system, root))
        return choice
    if any(total.in_transit for total in system.totals) and _is_at_rest(system, start := _before_the_outbreak(system)):
        # The history picks one state of a continuum, and one that does not fit the start picks a negative one.
        root = Root(tuple(start))
        return Choice(root, _whole_population_note(), _stable_without_disease(system, root))
    feasible = [root for root in roots if root.feasible]
    if not feasible and searched:
        return Choice(None, tr("The search found no disease-free equilibrium, so R0 is not given."))
    if not feasible:
        return Choice(None, tr("The model has no disease-free equilibrium at these values, so R0 has no meaning."))
    return _the_stable_one(system, feasible)


def _the_stable_one(system: System, roots: list[Root]) -> Choice:
    verdicts = [(root, _stable_without_disease(system, root)) for root in roots]
    stable = [root for root, verdict in verdicts if verdict]
    candidates = stable or [root for root, verdict in verdicts if verdict is None]
    if not candidates:
        return Choice(None, tr("No disease-free equilibrium is stable without disease, so R0 has no meaning."))
    start = [to_float(value) for value in system.start]
    root = min(candidates, key=lambda root: (_lacks_susceptibles(system, root), math.dist(root.floats, start)))
    if len(candidates) > 1:
        note = tr(
            "Several disease-free states may be stable without disease; of those with susceptibles, R0 takes the "
            "one nearest the start."
        )
    elif _lacks_susceptibles(system, root):
        note = tr("Without disease no susceptibles remain, so R0 says nothing of an outbreak from the starting values.")
    elif len(roots) > 1 and stable:
        note = tr("Of the disease-free states, R0 takes the one that is stable without disease.")
    else:
        note = ""
    return Choice(root, note, True if stable else None)


def _lacks_susceptibles(system: System, root: Root) -> bool:
    classes = list(map(system.model.states.index, system.infection.susceptible))
    return bool(classes) and root.is_free_of(classes)


def _stable_without_disease(system: System, root: Root) -> bool | None:
    places = [place for place, index in enumerate(system.independent) if index not in system.infected]
    if not places:
        return True
    try:
        table = matrix_table(block(system.linearised(root).jacobian, places, places))
    except (Undefined, Undecided):
        return None
    along_continuum = root.family.dimension if root.family else 0
    return False if table.right else True if table.imaginary <= along_continuum else None


def _all_susceptible(system: System, progress: Progress) -> Choice:
    start = _before_the_outbreak(system)
    if _is_at_rest(system, start):
        return Choice(Root(tuple(start)), _whole_population_note())
    if settled := _settled_from(system, start, progress):
        note = tr(
            "The disease-free states form a continuum; R0 takes the one that the whole starting population "
            "reaches, without disease, if it begins susceptible."
        )
        return Choice(settled, note)
    return Choice(None, tr("The disease-free states form a continuum, and none stands out as the one for R0."))


def _whole_population_note() -> str:
    return tr("The disease-free states form a continuum; R0 takes the whole starting population as susceptible.")


def _before_the_outbreak(system: System) -> list[fmpq]:
    """The starting values, with all who are past susceptibility sent back to it."""
    states, start = system.model.states, system.start
    edges = {(flow.source, flow.target) for flow in flows(system.model) if flow.source and flow.target}
    edges |= system.infection.routes
    ill = upstream(system.infection.infected, {(target, source) for source, target in edges})
    susceptible = set(system.infection.susceptible)
    point = list(start)
    for index in system.active:
        state = states[index]
        origins = upstream({state}, edges) & susceptible
        homes = _first_susceptibles(system, origins, ill)
        if state in susceptible and (state not in ill or states.index(state) in homes):
            continue
        if homes or index in system.infected:
            point[index] -= start[index]
            weights = [start[home] for home in homes]
            weights = weights if any(weights) else [fmpq(place == 0) for place in range(len(homes))]
            for home, weight in zip(homes, weights, strict=True):
                point[home] += start[index] * weight / sum(weights)
    return point


def _first_susceptibles(system: System, origins: set[str], ill: set[str]) -> list[int]:
    """Those never infected before, or where all can have been (as in SIRS), the largest class."""
    places = sorted(map(system.model.states.index, origins))
    naive = [index for index in places if system.model.states[index] not in ill]
    return naive or sorted(places, key=lambda index: -system.start[index])[:1]


def _is_at_rest(system: System, point: list[fmpq]) -> bool:
    evaluation = system.at(point)
    try:
        return all(is_zero(evaluation.value(system.model.undelayed_rates[index])) for index in system.active)
    except Undefined:
        return False


def _settled_from(system: System, start: list[fmpq], progress: Progress) -> Root | None:
    """Without disease more totals are conserved, and they pick one point of the continuum."""
    model, infected = system.model, system.infection.infected
    try:
        rows = balance_rows(model, Evaluation(system.known), frozenset(infected))
        constraints = []
        for weights, _ in balanced_sums(model, rows, (*counters(model), *infected)):
            level = sum((rational(weight) * value for weight, value in zip(weights, start, strict=True)), ZERO)
            parts = (sympy.Rational(weight) * name for weight, name in zip(weights, model.state_symbols, strict=True))
            constraints.append(sympy.Add(*parts) - sympy.Rational(int(level.p), int(level.q)))
        roots = rational_roots(system, progress, dict.fromkeys(system.infected, ZERO), constraints).roots
    except (Undefined, NotRational, TooLarge):
        return None
    feasible = [root for root in roots if root.feasible]
    return feasible[0] if len(feasible) == 1 and not feasible[0].family else None
