"""The disease-free state in symbols: of all the solutions, the one that passes through a given numeric point."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass

import sympy

from core.analysis.conservation import counters
from core.analysis.symbolic.elimination import Contradiction, DeadEnd, eliminate
from core.analysis.symbolic.evaluate import Numbers, agree, numbers_of, value_of, vanishes
from core.analysis.symbolic.naming import free_name, name_of_total, starting_totals
from core.analysis.symbolic.ratio import Field, Poly, Ratio, coefficients, is_zero
from core.analysis.symbolic.region import populations
from core.model.model import Model, symbol


@dataclass(frozen=True)
class DiseaseFree:
    point: dict[sympy.Symbol, sympy.Expr]
    totals: dict[sympy.Symbol, sympy.Expr]
    """Names for sums of starting values."""
    unsolved: dict[sympy.Symbol, str]
    """Names for the states that have no rational formula."""
    radicals: dict[sympy.Symbol, sympy.Expr]
    """Those of them that are the root of a quadratic."""

    def numbers(self, values: Numbers, point: Mapping[str, float]) -> Numbers:
        """The values, with those of the names made here."""
        return {
            **values,
            **{name: value_of(total, values) for name, total in self.totals.items()},
            **{name: point[state] for name, state in self.unsolved.items()},
        }

    def passes_through(self, values: Numbers, point: Mapping[str, float]) -> bool:
        numbers, scale = self.numbers(values, point), max(map(abs, point.values()))
        pairs = [(value, point[state.name]) for state, value in self.point.items()]
        pairs += [(root, point[self.unsolved[name]]) for name, root in self.radicals.items()]
        return all(agree(value_of(formula, numbers), size, scale) for formula, size in pairs)


def disease_free_state(
    model: Model, rates: tuple[sympy.Expr, ...], infected: tuple[str, ...], values: Numbers, point: Mapping[str, float]
) -> DiseaseFree:
    """Falls back on a name for each non-zero state, so that F and V can still be written."""
    empty = tuple(name for name in model.states if point[name] == 0)
    switched_off = {name: sympy.S.Zero for name in model.parameter_symbols if values[name] == 0}
    simpler = tuple(rate.xreplace(switched_off) for rate in rates)
    # With no births, or no infected immigrants, the state is another than the general one, or exists only then.
    for equations, absent in dict.fromkeys([(rates, infected), (rates, empty), (simpler, infected), (simpler, empty)]):
        with suppress(Contradiction, DeadEnd, ZeroDivisionError):
            state = _solved(model, equations, absent, values, point)
            if state.passes_through(values, point) and (state.unsolved or _is_steady(model, equations, state)):
                return state
    names = {
        name: free_name(model, f"{name}_0") for name in model.states if point[name] != 0 and name not in counters(model)
    }
    named = {state: names.get(state.name, sympy.S.Zero) for state in _active(model)}
    return DiseaseFree(named, {}, {short: name for name, short in names.items()}, {})


def _active(model: Model) -> list[sympy.Symbol]:
    return [state for state in model.state_symbols if state.name not in counters(model)]


def _is_steady(model: Model, rates: tuple[sympy.Expr, ...], state: DiseaseFree) -> bool:
    moving = [rate for name, rate in zip(model.states, rates, strict=True) if name not in counters(model)]
    return all(is_zero(rate.xreplace(state.point)) for rate in moving)


def _solved(
    model: Model, rates: tuple[sympy.Expr, ...], absent: tuple[str, ...], values: Numbers, point: Mapping[str, float]
) -> DiseaseFree:
    there = {**values, **numbers_of(point)}
    totals = {
        name: total
        for name, total in starting_totals(model).items()
        if agree(value_of(total, there), value_of(total, values))  # not so where some are in transit
    }
    healthy = {symbol(name): sympy.S.Zero for name in (*absent, *counters(model))}
    moving = [rate for name, rate in zip(model.states, rates, strict=True) if name not in counters(model)]
    equations = [part.xreplace(healthy) for part in (*moving, *(total - name for name, total in totals.items()))]
    unknown = [state for state in model.state_symbols if state not in healthy]
    numbers = {**values, **{name: value_of(total, values) for name, total in totals.items()}}
    numbers |= {state: point[state.name] for state in model.state_symbols}
    field = Field([*equations, *unknown])
    found = eliminate(
        field,
        [field.of(equation) for equation in equations],
        [field.index[state] for state in unknown],
        may_vanish=lambda factor: vanishes(field.expanded(factor), numbers),
        last=[field.index[state] for state in unknown if point[state.name] == 0],
    )
    formulas = {field.atoms[index]: field.expression(value) for index, value in found.solved.items()}
    free, unsolved = dict(healthy), {}
    for state in unknown:
        if state in formulas:
            continue
        if point[state.name] == 0:
            free[state] = sympy.S.Zero
        elif not found.left and (total := _starting_population(model, values, point[state.name])) is not None:
            place = len(totals) + 1 if totals else 0
            free[state] = free_name(model, name_of_total(model, total, place) + "_0")
            totals[free[state]] = total
        else:
            free[state] = free_name(model, f"{state.name}_0")
            unsolved[free[state]] = state.name
    found_point = {state: formulas.get(state, state).xreplace(free) for state in _active(model)}
    radicals = {
        name: root
        for name, state in unsolved.items()
        for equation in found.left
        for root in _quadratic_roots(field, equation, field.index[symbol(state)])
        if not root.has(*unknown) and agree(value_of(root, numbers), point[state])
    }
    return DiseaseFree(found_point, totals, unsolved, radicals)


def _quadratic_roots(field: Field, equation: Poly, index: int) -> list[sympy.Expr]:
    if equation.degrees()[index] != 2:
        return []
    c, b, a = (field.expression(Ratio(part)) for part in coefficients(equation, index))
    return [(-b + side * sympy.sqrt(b**2 - 4 * a * c)) / (2 * a) for side in (1, -1)]


def _starting_population(model: Model, values: Numbers, size: float) -> sympy.Expr | None:
    """On a continuum a class holds everybody: the sum of starting values that its size equals."""
    groups = [*populations(model), [name for name in model.states if name not in counters(model)]]
    totals = (sympy.Add(*map(symbol, group)) for group in groups)
    return next((total for total in totals if agree(value_of(total, values), size)), None)
