"""Equilibria to start from, chosen so that every branch has one."""

import itertools
import math
import time

import numpy as np
import sympy

from core.analysis.bifurcation.curve import Span
from core.analysis.bifurcation.equations import Equations, slope
from core.analysis.equilibria import Equilibria, equilibria_of
from core.analysis.exact.evaluate import NotRational
from core.analysis.exact.quotient import TooLarge
from core.analysis.exact.scalars import Undecided
from core.analysis.rational_roots import rational_roots
from core.analysis.system import System
from core.analysis.threshold import threshold_of
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model, symbol
from core.numbers import exact
from core.report.figure import Array

Seed = tuple[Array, float]

_EVEN, _GEOMETRIC = 24, 16
_SECONDS, _FEWEST = 12, 4
_GOLDEN_RATIO = (1 + math.sqrt(5)) / 2
_MOST_STATES_ELIMINATED = 5


def find_seeds(equations: Equations, span: Span, progress: Progress) -> tuple[list[Seed], list[str]]:
    """The non-negative equilibria at many values, and notes on what may have been missed."""
    turns = _singular_values(equations, span, progress)
    wanted = _values_to_try(equations, span, turns or [])
    solved = _solved_in_time(equations, wanted, progress)
    seeds: list[Seed] = []
    searched, continua = False, []
    for value, system, found in solved:
        roots = [root for root in found.points if root.feasible]
        searched |= bool(found.doubt)
        seeds += [(np.array(root.floats)[system.active], value) for root in roots if not root.family]
        if families := [root for root in roots if root.family]:
            continua.append((system, families, value))
    notes = []
    if len(continua) > len(solved) / 2:
        system, families, value = continua[0]
        chosen = threshold_of(system, equations.frozen_at, progress)[1]
        families = [chosen if chosen and chosen.family == root.family else root for root in families]
        seeds += [(np.array(root.floats)[system.active], value) for root in families]
        notes.append(tr("Some equilibria form a continuum. One branch stands for each."))
    if searched:
        notes.append(tr("The equilibria come from a numerical search, so a branch may be missing."))
    elif turns is None or len(solved) < len(wanted):
        message = tr(
            "Branches were started from all equilibria at {count} values. A closed loop that lies wholly between "
            "two of them would be missed.",
            count=len(solved),
        )
        notes.append(message)
    return seeds, notes


def _solved_in_time(
    equations: Equations, values: list[float], progress: Progress
) -> list[tuple[float, System, Equilibria]]:
    """In an order that spreads over the range, since a large model has time for only a few."""
    deadline = time.monotonic() + _SECONDS
    solved: dict[int, tuple[float, System, Equilibria]] = {}
    for place in sorted(range(len(values)), key=lambda place: place * _GOLDEN_RATIO % 1):
        if len(solved) >= _FEWEST and time.monotonic() > deadline:
            break
        progress.report(0.3 * len(solved) / len(values))
        system = equations.system_at(values[place])
        solved[place] = values[place], system, equilibria_of(system, progress)
    return [solved[place] for place in sorted(solved)]


def _values_to_try(equations: Equations, span: Span, turns: list[float]) -> list[float]:
    """Off the round numbers, where something tends to be degenerate."""
    low, high = span.coordinate(span.low), span.coordinate(span.high)
    shares = [*((np.arange(_EVEN) + 0.4721) / _EVEN), 1.37e-4, 1 - 1.37e-4]
    values = [span.low + (span.high - span.low) * share for share in shares]
    values += [span.value(low + (high - low) * (step + 0.2361) / _GEOMETRIC) for step in range(_GEOMETRIC)]
    digits = min(17, 8 + round(math.log10(max(abs(span.low), abs(span.high)) / (span.high - span.low))))
    values = [float(exact(value, digits)) for value in values]
    values += [left + 0.4721 * (right - left) for left, right in itertools.pairwise([span.low, *turns, span.high])]
    now = float(equations.values[equations.name])
    return [*values, *([now] if span.low < now < span.high else [])]


def _singular_values(equations: Equations, span: Span, progress: Progress) -> list[float] | None:
    """Exactly, each value at which a branch turns or meets another; None if that is too much algebra.

    A closed loop turns at both its ends, so a value between each two of these finds even the smallest.
    """
    model, system, name = equations.model, equations.system, equations.name
    size = len(system.active)
    if size > _MOST_STATES_ELIMINATED or equations.totals_move:
        return None
    slopes = [[slope(equation, symbol(state)) for state in equations.states] for equation in system.equations]
    widened = Model(
        states=(*model.states, name),
        parameters=tuple(other for other in model.parameters if other != name),
        rates=(*model.undelayed_rates, sympy.S.Zero),
        infected=system.infection.infected,
    )
    constraints = [*system.constraints, _determinant(slopes)]
    try:
        roots = rational_roots(
            System(widened, equations.values, equations.frozen_at), progress, None, constraints
        ).roots
    except (NotRational, TooLarge, Undecided):
        return None
    return sorted({root.floats[-1] for root in roots if not root.family and span.low < root.floats[-1] < span.high})


def _determinant(rows: list[list[sympy.Expr]]) -> sympy.Expr:
    """By minors, with nothing multiplied out."""
    if not rows:
        return sympy.S.One
    return sympy.Add(
        *(
            (-1) ** column * entry * _determinant([row[:column] + row[column + 1 :] for row in rows[1:]])
            for column, entry in enumerate(rows[0])
            if entry != 0
        )
    )
