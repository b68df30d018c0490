"""Linearisation in symbols: the Jacobian, the characteristic polynomial, the Routh table and its conditions."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import sympy

from core.analysis.conservation import conserved_totals, counters
from core.analysis.lyapunov.space import star
from core.analysis.results import Equilibrium
from core.analysis.symbolic.conditions import Status, hurwitz_conditions, statuses
from core.analysis.symbolic.endemic import emptied
from core.analysis.symbolic.evaluate import Numbers, active_branch, agree, numbers_of, value_of
from core.analysis.symbolic.linearisation import Factor, Jacobian, characteristic_factors, jacobian
from core.analysis.symbolic.naming import starting_totals
from core.child import TimedOut
from core.i18n import tr
from core.model.model import symbol
from core.model.names import latex_name
from core.report.derivation.context import Context, status_text
from core.report.derivation.endemic import Case, formulas_of
from core.report.derivation.routh import routh_blocks
from core.report.derivation.threshold import disease_free_name
from core.report.document import Block, Cell, Formula, Heading, Math, Table, latex_number, prose
from core.report.latex import bracketed

_HIGHEST_WRITTEN_DEGREE = 5
_Formulas = Mapping[sympy.Expr, sympy.Expr]


@dataclass(frozen=True)
class _Place:
    """An equilibrium in symbols."""

    name: str
    point: _Formulas
    numeric: Equilibrium | None
    thresholds: _Formulas
    balances: tuple[sympy.Expr, ...] = ()
    closed: tuple[tuple[sympy.Expr, sympy.Expr], ...] = ()
    endemic: bool = False


def jacobian_blocks(context: Context) -> Iterator[Block]:
    model = context.model
    if len(counters(model)) + len(conserved_totals(model)) >= len(model.states):
        return
    yield Heading(tr("Jacobian"), 2)
    if model.lags:
        yield prose("From here on each delayed state is read as the present one. The delay has its own section.")
    for total, (name, whole) in zip(conserved_totals(model), starting_totals(model).items(), strict=True):
        fixed = Math(f"{context.show(whole)} = {context.show(name)}")
        yield prose(
            "Since {fixed}, {state} follows from the other classes and is left out.",
            fixed=fixed,
            state=context.math(model.state_symbols[total.pivot]),
        )
    if _in_pieces(context):
        yield prose(
            "The rates are defined in pieces. At each equilibrium, the piece that holds at these values is used."
        )
        return
    totals = context.totals({})
    found = context.step(jacobian, model, model.undelayed_rates, {}, context.sums | totals, context.entry_letter)
    yield prose(
        "The Jacobian of the rates by {variables} is", variables=Math(", ".join(map(latex_name, found.variables)))
    )
    yield from _matrix(context, context.capital("J"), found, totals)


def disease_free_stability(context: Context) -> Iterator[Block]:
    found = context.generation
    numeric = next((one for one in context.analysis.equilibria if one.point == context.analysis.r0.point), None)
    if found is None or numeric is None or numeric.jacobian is None or not numeric.jacobian.size:
        return
    yield Heading(tr("Stability of the disease-free equilibrium"), 2)
    yield from _linearised(
        context, _Place(disease_free_name(context), found.state.point, numeric, context.thresholds())
    )


def endemic_stability(context: Context, case: Case) -> Iterator[Block]:
    model, found = context.model, formulas_of(context, case)
    if not case.points and (found is None or found.unknown is None or _in_pieces(context)):
        return
    empty = emptied(model, frozenset(case.absent))
    point = {state: sympy.S.Zero if state in empty else star(state) for state in model.state_symbols}
    numeric = min(case.points, key=lambda one: one.stability != "stable", default=None)
    rates = dict(zip(model.state_symbols, _rates(context, numeric), strict=True))
    totals = starting_totals(model)
    order = sorted(rates, key=lambda state: state.name not in context.analysis.r0.infected)
    constants = {total: name for name, total in totals.items()}
    balances = [
        (rates[x].xreplace(constants) / x).xreplace(point)
        for x in order
        if x not in empty and x.name not in counters(model)
    ]
    closed = {}
    if found and found.solution is not None:
        formulas = {found.unknown: found.solution} | {
            x: f.xreplace({found.unknown: found.solution}) for x, f in found.states.items()
        }
        closed = {star(x): context.spelled_out(formula) for x, formula in formulas.items() if x in point}
    yield Heading(tr("Stability of the endemic equilibrium"), 2)
    yield from _linearised(
        context,
        _Place(case.name, point, numeric, context.thresholds(), tuple(balances), tuple(closed.items()), True),
    )


def _in_pieces(context: Context) -> bool:
    return any(rate.has(sympy.Piecewise, sympy.Min, sympy.Max, sympy.Abs) for rate in context.model.undelayed_rates)


def _rates(context: Context, numeric: Equilibrium | None) -> tuple[sympy.Expr, ...]:
    numbers = context.numbers | numbers_of(numeric.point if numeric else {})
    return tuple(active_branch(rate, numbers) for rate in context.model.undelayed_rates)


def _matrix(context: Context, name: str, found: Jacobian, totals: _Formulas) -> Iterator[Block]:
    yield Formula(f"{name} = {context.show(found.matrix if len(found.variables) > 1 else found.matrix[0])}")
    entries = dict(found.entries)
    entries |= {total: value for total, value in totals.items() if found.matrix.xreplace(entries).has(total)}
    if entries:
        yield prose("where")
        yield from context.definitions(entries)


def _linearised(context: Context, place: _Place) -> Iterator[Block]:
    totals = context.totals(place.point) if place.endemic else {}
    sums, rates = context.sums | totals, _rates(context, place.numeric)
    found = context.step(jacobian, context.model, rates, place.point, sums, context.entry_letter)
    numbers = _numbers(context, place, [*totals.items(), *found.entries])
    if place.numeric and place.numeric.variables == found.variables and not _matches(found, numbers, place.numeric):
        yield prose("The general formulas for the Jacobian do not hold at these special values. See the next section.")
        return
    yield prose("At {name} the Jacobian is", name=Math(place.name))
    yield from _matrix(context, f"{context.capital('J')}({place.name})", found, totals)
    try:
        factors = context.step(
            characteristic_factors, found, sums, place.thresholds, place.balances, dict(place.closed)
        )
    except TimedOut:
        factors = (Factor(len(found.variables), found.variables),)
    if not _multiply_out(factors, found, numbers):
        factors = (Factor(len(found.variables), found.variables),)
    yield from _factor_blocks(context, place, factors, numbers)


def _numbers(context: Context, place: _Place, names: Sequence[tuple[sympy.Expr, sympy.Expr]]) -> Numbers | None:
    if place.numeric is None:
        return None
    numbers = context.numbers | {star(symbol(name)): value for name, value in place.numeric.point.items()}
    for name, formula in names:
        numbers[name] = value_of(formula, numbers)
    return numbers


def _evaluated(found: Jacobian, numbers: Numbers) -> np.ndarray:
    return np.array([[value_of(entry, numbers) for entry in row] for row in found.matrix.tolist()])


def _matches(found: Jacobian, numbers: Numbers | None, numeric: Equilibrium) -> bool:
    if numbers is None or numeric.jacobian is None:
        return False
    scale = 1e3 * np.abs(numeric.jacobian).max()
    return all(agree(a, b, scale) for a, b in zip(_evaluated(found, numbers).flat, numeric.jacobian.flat, strict=True))


def _multiply_out(factors: Sequence[Factor], found: Jacobian, numbers: Numbers | None) -> bool:
    """Whether the factors, as they will be printed, give the determinant at a trial value of λ."""
    if numbers is None or not all(factor.shown or factor.exact for factor in factors):
        return True
    matrix = _evaluated(found, numbers)
    trial = (1.3 + 0.7j) * (np.abs(np.diag(matrix)).max() or 1.0)
    parts = [np.polyval([1, *(value_of(c, numbers) for c in f.shown or f.exact)], trial) ** f.power for f in factors]
    return bool(np.isclose(np.prod(parts), np.linalg.det(trial * np.eye(len(matrix)) - matrix), rtol=1e-6, atol=0))


def _factor_blocks(
    context: Context, place: _Place, factors: Sequence[Factor], numbers: Numbers | None
) -> Iterator[Block]:
    root, higher = context.eigenvalue, [factor for factor in factors if factor.degree > 1 or not factor.shown]
    letters = context.spare_letters("abcdegh", len(higher) + 1)
    names = {
        f: [symbol(f"{letter}_{k}") for k in range(1, f.degree + 1)] for f, letter in zip(higher, letters, strict=False)
    }
    parts = [_factor_latex(context, factor, names.get(factor, factor.shown), len(factors) > 1) for factor in factors]
    determinant = rf"\det({context.show(root)} \mathbf{{I}} - {context.capital('J')}({place.name}))"
    yield prose("Its characteristic equation is")
    yield Formula(f"{determinant} = {' '.join(parts)} = 0")
    for factor, own in names.items():
        if factor.shown:
            yield from context.definitions(dict(zip(own, factor.shown, strict=True)), numbers)
        else:
            yield prose(
                "The coefficients {names} come from the rows and columns of {classes}, and are too long to print.",
                names=Math(f"{context.show(own[0])}, \\ldots, {context.show(own[-1])}"),
                classes=Math(", ".join(map(latex_name, factor.classes))),
            )
    for own in {len(own): own for own in names.values()}.values():
        yield from routh_blocks(context, own, letters[-1])
    yield from _condition_blocks(context, place, factors, names, numbers)


def _factor_latex(context: Context, factor: Factor, coefficients: Sequence[sympy.Expr], among_others: bool) -> str:
    root = context.eigenvalue
    text = context.show(sympy.Add(*(c * root ** (factor.degree - k) for k, c in enumerate([1, *coefficients]))), root)
    text = bracketed(text) if (among_others or factor.power > 1) and any(coefficients) else text
    return text if factor.power == 1 else f"{text}^{{{factor.power}}}"


def _condition_blocks(
    context: Context,
    place: _Place,
    factors: Sequence[Factor],
    names: Mapping[Factor, Sequence[sympy.Symbol]],
    numbers: Numbers | None,
) -> Iterator[Block]:
    rows: list[tuple[Cell, ...]] = []
    seen: list[Status] = ["open"] if _in_pieces(context) else []  # other values may lead to another piece
    for factor in dict.fromkeys(factors):
        if factor.degree > _HIGHEST_WRITTEN_DEGREE or not factor.exact:
            seen.append("open")
            continue
        dummies = names.get(factor, [sympy.Dummy()])
        conditions = hurwitz_conditions(dummies)
        tests = tuple(condition.xreplace(dict(zip(dummies, factor.exact, strict=True))) for condition in conditions)
        found, margin = _statuses(context, place, factor, tests)
        seen += found
        for order, (condition, test, status) in enumerate(zip(conditions, tests, found, strict=True), 1):
            text = context.show(condition) + " > 0" if len(condition.args) < 4 else rf"\Delta_{{{order}}} > 0"
            value = value_of(test, numbers) if numbers else None
            if factor not in names:
                text, value = (
                    f"{context.show(context.eigenvalue)} = {context.show(-factor.shown[0])} < 0",
                    value and -value,
                )
            rows.append((Math(text), status_text(status, margin), "—" if value is None else Math(latex_number(value))))
    if rows:
        header = (tr("Condition"), tr("Holds"), tr("Left side at these values"))
        yield Table(
            header, tuple(dict.fromkeys(rows)), tr("Conditions for every eigenvalue to have a negative real part")
        )
    yield from _conclusion(context, place, seen, any(factor.exact == (0,) for factor in factors))
    if context.model.lags:
        yield prose("This is with no delay.")


def _statuses(
    context: Context, place: _Place, factor: Factor, tests: tuple[sympy.Expr, ...]
) -> tuple[tuple[Status, ...], Math | None]:
    thresholds = {} if place.endemic else context.thresholds(factor.classes)
    name, value = next(iter(thresholds.items())) if len(thresholds) == 1 else (None, None)
    try:
        found = context.step(statuses, tests, context.positive, None if value is None else 1 - value, place.balances)
    except TimedOut:
        found = tuple("open" for _ in tests)
    return found, None if name is None else Math(context.show(name.as_base_exp()[0]) + " < 1")


def _conclusion(context: Context, place: _Place, seen: Sequence[Status], zero_root: bool) -> Iterator[Block]:
    name, r0 = Math(place.name), context.show(context.r0)
    sides = {"below": Math(f"{r0} < 1"), "above": Math(f"{r0} > 1")}
    threshold = context.analysis.r0
    if zero_root:
        yield prose(
            "One eigenvalue is always zero, so the Jacobian cannot show that {name} is asymptotically stable.",
            name=name,
        )
    elif "never" in seen and not _in_pieces(context):
        yield prose("One condition never holds, so the Jacobian at {name} is never stable.", name=name)
    elif set(seen) == {"always"}:
        yield prose("Every condition holds, so {name} is locally asymptotically stable whenever it exists.", name=name)
    elif "open" not in seen and seen.count("exactly") >= len(context.named_radii) > 0:
        yield prose(
            "So {name} is locally asymptotically stable when {below}, and unstable when {above}.", name=name, **sides
        )
    elif not place.endemic and threshold.value is not None and all(one.holds for one in threshold.conditions):
        yield prose(
            "Not every condition was decided in symbols. But where the conditions of the next-generation method hold, "
            "as they do here, {name} is locally asymptotically stable when {below} and unstable when {above}.",
            name=name,
            **sides,
        )
    else:
        yield prose(
            "{name} is locally asymptotically stable where every condition holds. Not all were decided in symbols; "
            "the next section decides them at these values.",
            name=name,
        )
