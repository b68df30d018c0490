"""The endemic equilibria: closed forms, or the polynomial that they solve."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass

import sympy

from core.analysis.conservation import conserved_totals, counters
from core.analysis.lyapunov.space import star
from core.analysis.results import Equilibrium
from core.analysis.symbolic.conditions import statuses
from core.analysis.symbolic.endemic import Endemic, chained_state, endemic_state
from core.analysis.symbolic.evaluate import Numbers, agree, numbers_of, value_of, vanishes
from core.analysis.symbolic.matrices import reachable
from core.child import TimedOut
from core.i18n import tr
from core.model.names import latex_name
from core.report.derivation.context import Context, in_lines
from core.report.document import Block, Formula, Heading, Math, latex_number, prose

_MOST_CASES = 4


@dataclass(frozen=True)
class Case:
    """The endemic equilibria in which just some infected classes are empty."""

    absent: tuple[str, ...]
    name: str
    points: tuple[Equilibrium, ...]
    """Those that exist at these values."""


def cases_of(context: Context) -> list[Case]:
    """Each strain alone, all together, and whatever else the numbers show."""
    threshold = context.analysis.r0
    infected = threshold.infected
    points = [point for point in context.analysis.equilibria if point.kind == "endemic"]
    patterns = [tuple(name for name in infected if point.point[name] == 0) for point in points]
    alone = []
    if threshold.f is not None and threshold.v is not None and len(context.named_radii) > 1:
        reach = reachable(((threshold.f != 0) | (threshold.v != 0)).tolist())
        alone = [
            tuple(x for i, x in enumerate(infected) if i not in reach[r.classes[0]])
            for r in context.named_radii.values()
        ]
    absences = list(dict.fromkeys([*alone, (), *patterns]))[:_MOST_CASES] if infected else []
    return [
        Case(
            absent,
            context.capital("E") + "^{*}" + (f"_{{{number}}}" if len(absences) > 1 else ""),
            tuple(point for point, pattern in zip(points, patterns, strict=True) if pattern == absent),
        )
        for number, absent in enumerate(absences, 1)
    ]


def thresholds_of(context: Context, case: Case) -> dict[sympy.Expr, sympy.Expr]:
    return context.thresholds(name for name in context.analysis.r0.infected if name not in case.absent)


def formulas_of(context: Context, case: Case) -> Endemic | None:
    """Only formulas that every numeric equilibrium of the case satisfies."""
    model = context.model
    if any(total.in_transit for total in conserved_totals(model)):
        return None
    arguments = (model, frozenset(case.absent), thresholds_of(context, case), context.positive, context.force_letter)
    for step in ((endemic_state, *arguments), (chained_state, model, frozenset(case.absent), context.force_letter)):
        with suppress(TimedOut):
            found = context.step(*step)
            if found and all(_satisfies(context, found, point) for point in case.points):
                return found
    return None


def _at(context: Context, found: Endemic, point: Equilibrium) -> Numbers:
    numbers = context.numbers | numbers_of(point.point)
    return numbers | {name: value_of(force, numbers) for name, force in found.forces.items()}


def _satisfies(context: Context, found: Endemic, point: Equilibrium) -> bool:
    if found.unknown is None:
        return False
    numbers, scale = _at(context, found, point), max(point.point.values())
    formulas = found.states | ({} if found.solution is None else {found.unknown: found.solution})
    terms = [
        sympy.Mul(part, found.unknown**power, evaluate=False) for power, part in enumerate(found.coefficients[::-1])
    ]
    balance = sympy.Add(*terms, evaluate=False) if found.equation is None else sympy.expand_mul(found.equation)
    return vanishes(balance, numbers) and all(
        agree(value_of(f, numbers), float(numbers[x]), scale) for x, f in formulas.items()
    )


def endemic_blocks(context: Context) -> Iterator[Block]:
    cases = cases_of(context)
    if cases:
        yield Heading(tr("Endemic equilibrium"), 2)
    for case in cases:
        name = Math(case.name)
        if case.absent:
            empty = Math(" = ".join([*map(latex_name, case.absent), "0"]))
            yield prose("At {name}, {empty} and the other infected classes are positive.", name=name, empty=empty)
        else:
            yield prose(
                "At an endemic equilibrium {name} every rate is zero, and every infected class is positive.", name=name
            )
        found = formulas_of(context, case)
        if found is None:
            yield prose("No formulas that hold at these values were found for it in time.")
        elif found.unknown is None:
            yield prose("These equations contradict one another, except perhaps at special values of the parameters.")
            continue
        else:
            yield from _formula_blocks(context, case, found)
        yield from _number_blocks(context, case)


def _formula_blocks(context: Context, case: Case, found: Endemic) -> Iterator[Block]:
    stars = {name: star(name) for name in (*context.model.state_symbols, *found.forces)}
    unknown = stars[found.unknown]
    states = {stars[name]: found.states[name].xreplace(stars) for name in stars if found.states.get(name, 0) != 0}
    if found.forces:
        yield prose("Name the force of infection, which makes the equations linear in the classes:")
        forces = context.tidied([force.xreplace(stars) for force in found.forces.values()], stars)
        yield from context.definitions(dict(zip(map(stars.get, found.forces), forces, strict=True)))
    if found.chained:
        yield prose("Solving the equations one after another gives")
        yield from context.definitions({stars[name]: formula.xreplace(stars) for name, formula in found.states.items()})
        yield prose(
            "Putting these into the force of infection gives the equation that it solves, which is too long to print."
        )
        return
    if found.solution is not None:
        yield prose("Solving the equations one after another gives")
        yield from context.definitions({unknown: found.solution})
        yield from context.definitions(states)
        yield from _existence(context, case, found)
        return
    if states:
        yield prose(
            "Solving the equations one after another gives, in terms of {unknown},", unknown=context.math(unknown)
        )
        yield from context.definitions(states)
    if found.equation is not None:
        yield prose("One equation remains, which is solved numerically:")
        yield Formula(context.show(found.equation.xreplace(stars)) + " = 0")
    else:
        yield from _polynomial_blocks(context, case, found, unknown)


def _existence(context: Context, case: Case, found: Endemic) -> Iterator[Block]:
    thresholds = thresholds_of(context, case)
    if len(thresholds) != 1:
        return
    ((name, value),) = thresholds.items()
    formulas = [found.solution, *(f.xreplace({found.unknown: found.solution}) for f in found.states.values() if f != 0)]
    try:
        signs = context.step(statuses, tuple(map(context.spelled_out, formulas)), context.positive, value - 1)
    except TimedOut:
        return
    above = Math(context.show(name.as_base_exp()[0]) + " > 1")
    if set(signs) <= {"always", "exactly", "whenever"} and "exactly" in signs:
        yield prose("So it exists, with all its classes positive, exactly when {above}.", above=above)
    elif set(signs) <= {"always", "whenever"}:
        yield prose("So it exists, with all its classes positive, whenever {above}.", above=above)


def _polynomial_blocks(context: Context, case: Case, found: Endemic, unknown: sympy.Symbol) -> Iterator[Block]:
    degree = len(found.coefficients) - 1
    (letter,) = context.spare_letters("ABCPQ", 1)
    names = [sympy.Symbol(f"{letter}_{degree - k}", real=True) for k in range(degree + 1)]
    used = {name: part for name, part in zip(names, found.coefficients, strict=True) if part != 0}
    polynomial = sympy.Add(*(name * unknown ** (degree - names.index(name)) for name in used))
    yield prose(
        "What remains is a polynomial of degree {degree}. Each root that makes all classes positive is an equilibrium:",
        degree=degree,
    )
    yield Formula(context.show(polynomial, unknown) + " = 0")
    yield from context.definitions(used, context.numbers)
    if degree == 2 and len(used) == 3:
        a, b, c = map(context.show, names)
        yield Formula(rf"{context.show(unknown)} = \frac{{-{b} \pm \sqrt{{{b}^{{2}} - 4 {a} {c}}}}}{{2 {a}}}")
    yield from _root_count(context, case, used)


def _root_count(context: Context, case: Case, coefficients: dict[sympy.Symbol, sympy.Expr]) -> Iterator[Block]:
    """Descartes' rule, where the last coefficient changes sign at the threshold."""
    thresholds = thresholds_of(context, case)
    if len(thresholds) != 1:
        return
    ((threshold, value),) = thresholds.items()
    try:
        *upper, last = context.step(
            statuses, tuple(map(context.spelled_out, coefficients.values())), context.positive, 1 - value
        )
    except TimedOut:
        return
    if upper[0] != "always" or last != "exactly":
        return
    names, r0 = list(map(context.math, coefficients)), context.show(threshold.as_base_exp()[0])
    quadratic = [name.name.partition("_")[2] for name in coefficients] == ["2", "1", "0"]
    sides = {"above": Math(f"{r0} > 1"), "below": Math(f"{r0} < 1")}
    yield prose(
        "{first} is positive, and {last} has the sign of {margin}.",
        first=names[0],
        last=names[-1],
        margin=Math(f"1 - {r0}"),
    )
    if set(upper) == {"always"}:
        yield prose(
            "No other coefficient is negative, so by Descartes' rule of signs there is exactly one positive root when "
            "{above}, and none when {below}.",
            **sides,
        )
    elif quadratic and upper[1] in ("exactly", "whenever"):
        yield prose(
            "So there is exactly one positive root when {above}. When {below}, {middle} is positive too, and there "
            "is none.",
            middle=names[1],
            **sides,
        )
    elif quadratic:
        a, b, c = (name.latex for name in names)
        yield prose(
            "So there is exactly one positive root when {above}. When {below} there are two if {middle} and "
            "{discriminant}, and none if either inequality is reversed. Values that meet both, if there are any, "
            "point to a backward bifurcation.",
            middle=Math(f"{b} < 0"),
            discriminant=Math(f"{b}^{{2}} > 4 {a} {c}"),
            **sides,
        )
    else:
        yield prose("So there is at least one positive root when {above}.", above=sides["above"])


def _number_blocks(context: Context, case: Case) -> Iterator[Block]:
    if not case.points:
        complete = context.analysis.complete
        yield (
            prose("At these values there is no such equilibrium.")
            if complete
            else prose("At these values none was found.")
        )
    for number, point in enumerate(case.points):
        yield prose("At these values it is") if number == 0 else prose("There is also")
        shown = [name for name in context.model.states if name not in counters(context.model)]
        yield from in_lines([f"{latex_name(name + '_star')} = {latex_number(point.point[name])}" for name in shown])
