"""Events at fixed times. A parameter that only steps becomes an `if`; whatever else changes becomes a jump."""

from dataclasses import dataclass
from itertools import combinations
from typing import Any

import sympy
from sympy import Symbol
from sympy.core.relational import Relational

from core.i18n import tr
from core.model.model import TIME
from core.model.printer import DELAY
from core.sbml.mathml import MathReader, as_number, as_truth
from core.sbml.refusal import unsupported
from core.sbml.system import System

_MOST_STEPS = 20


@dataclass(frozen=True)
class Assignment:
    target: Symbol
    value: sympy.Expr


@dataclass(frozen=True)
class _Change:
    event: str
    time: sympy.Expr
    moment: sympy.Rational
    """The time at the file's values."""
    target: Symbol
    value: sympy.Expr
    reads_late: bool
    """It would see what another event at the same time has just assigned."""


def add_events(system: System, events: list[tuple[Any, list[Assignment]]], math: MathReader) -> None:
    changes: list[_Change] = []
    for place, (event, assignments) in enumerate(events, 1):
        where = event.getId() or event.getName() or f"event {place}"
        for time, guard in _firings(system, event, assignments, math, where):
            moment, late = system.at_start(time, where), not event.getUseValuesFromTriggerTime()
            for one in assignments:
                value = sympy.Piecewise((one.value, guard), (one.target, True))
                changes.append(_Change(where, time, moment, one.target, value, late))
    changes.sort(key=lambda change: change.moment)
    _refuse_races(system, changes)
    stepping = _stepping(system, changes)
    for target in stepping:
        _add_steps(system, target, [change for change in changes if change.target == target])
    for change in changes:
        if change.target not in stepping:
            system.rates.setdefault(change.target, sympy.S.Zero)
            system.jumps.append((change.time, change.target, change.value))
    system.assigned = set()


def _firings(
    system: System, event: Any, assignments: list[Assignment], math: MathReader, where: str
) -> list[tuple[sympy.Expr, sympy.Basic]]:
    """Each time at which the event acts, with the condition on the parameters under which it does."""
    trigger = event.getTrigger()
    condition = system.written_out(as_truth(math.read(trigger and trigger.getMath(), system.symbols, where)), where)
    if any(system.varies(name) for name in condition.free_symbols - {TIME}) or condition.has(DELAY):
        raise unsupported(tr("events whose trigger depends on a state or on another event"), where)
    delay = (
        as_number(math.read(event.getDelay().getMath(), system.symbols, where)) if event.isSetDelay() else sympy.S.Zero
    )
    if delay != 0:
        stale = event.getUseValuesFromTriggerTime() and any(system.varies(one.value) for one in assignments)
        revocable = not trigger.getPersistent() and not (condition.is_Relational and condition.rel_op != "==")
        if system.varies(delay) or stale or revocable or system.at_start(delay, where) < 0:
            raise unsupported(tr("delayed events that depend on what happens during the delay"), where)
    crossings = {
        relation: _crossing(system, relation, where) for relation in condition.atoms(Relational) if relation.has(TIME)
    }
    firings: list[tuple[sympy.Expr, sympy.Basic]] = []
    if not trigger.getInitialValue() and system.at_start(condition, where):
        firings.append((sympy.S.Zero, sympy.true))
    for time in sorted({time for time, _ in crossings.values()}, key=sympy.default_sort_key):
        before, at, after = (
            condition.xreplace(
                {relation: _near(relation, *crossing, time, side) for relation, crossing in crossings.items()}
            )
            for side in (-1, 0, 1)
        )
        moment = system.at_start(time, where)
        guard = ~at & after if moment == 0 else (~before & at) | (~at & after)
        guard = sympy.And(guard, *(sympy.Ne(time, other) for other, _ in firings if other != 0))
        if moment >= 0 and guard != sympy.false:
            firings.append((time, guard))
    if not firings:
        system.notes.append(tr("The event “{name}” never happens at the file's values, so it has no line.", name=where))
    return [(time + delay, guard) for time, guard in firings]


def _crossing(system: System, relation: Relational, where: str) -> tuple[sympy.Expr, int]:
    """The one time at which its two sides are equal, and the sign of left minus right after it."""
    gap = relation.lhs - relation.rhs
    slope = gap.diff(TIME)
    steps = any(part.has(TIME) for part in gap.atoms(sympy.Function))
    if steps or slope.has(TIME) or system.at_start(slope, where) == 0:
        raise unsupported(tr("events that repeat, or whose time cannot be read off their trigger"), where)
    return -gap.xreplace({TIME: 0}) / slope, int(sympy.sign(system.at_start(slope, where)))


def _near(relation: Relational, own: sympy.Expr, slope: int, time: sympy.Expr, side: int) -> sympy.Basic:
    """Its truth just before `time` (side -1), at it (0), or just after it (1)."""
    earlier, equal, later = (relation.func(slope * sign, 0) for sign in (-1, 0, 1))
    equal = (earlier, equal, later)[side + 1]
    if earlier == later:
        return earlier if equal == earlier else (sympy.Eq if equal else sympy.Ne)(time, own)
    return ((sympy.Ge if equal else sympy.Gt) if later else (sympy.Le if equal else sympy.Lt))(time, own)


def _refuse_races(system: System, changes: list[_Change]) -> None:
    by_moment: dict[sympy.Rational, list[_Change]] = {}
    for change in changes:
        by_moment.setdefault(change.moment, []).append(change)
    for together in by_moment.values():
        for first, second in combinations(together, 2):
            reads = any(
                one.reads_late and other.target in system.needs(one.value)
                for one, other in ((first, second), (second, first))
            )
            if first.event != second.event and (reads or first.target == second.target):
                feature = tr("simultaneous events whose order matters")
                raise unsupported(feature, f"{first.event}, {second.event}")


def _stepping(system: System, changes: list[_Change]) -> list[Symbol]:
    """Constants that are given new constant values, and that no jump reads at the very time of a step."""
    targets = [target for target in dict.fromkeys(change.target for change in changes) if target not in system.rates]
    stepping = []
    for target in targets:
        own = [change for change in changes if change.target == target]
        constant = not any(system.varies(name) for change in own for name in change.value.free_symbols - {target})
        read = any(
            other.target != target and other.moment == change.moment and target in system.needs(other.value)
            for change in own
            for other in changes
        )
        # Steps at times that are parameters might change their order, which only jumps follow.
        ordered = all((change.time - own[0].time).is_number for change in own)
        if constant and not read and len(own) <= _MOST_STEPS and ordered:
            stepping.append(target)
    return stepping


def _add_steps(system: System, target: Symbol, changes: list[_Change]) -> None:
    system.at_start(target, target.name)  # what is evaluated at the start must not see a step at t = 0
    value = first = system.fresh(f"{target.name}_0", system.descriptions[target])
    system.starts[first] = system.starts[target]
    pieces = []
    for change in changes:
        pieces.append((value, sympy.Lt(TIME, change.time)))
        value = change.value.xreplace({target: value})
    system.rules[target] = sympy.Piecewise(*pieces, (value, True))
