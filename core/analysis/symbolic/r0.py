"""R0 as a formula: F, V and FV⁻¹ at the symbolic disease-free state, and their spectral radius."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Any, Literal

import sympy

from core.analysis.infection import Infection, infection_of
from core.analysis.results import Threshold
from core.analysis.symbolic import matrices
from core.analysis.symbolic.cache import derived
from core.analysis.symbolic.compact import Names, compact, size
from core.analysis.symbolic.disease_free import DiseaseFree, disease_free_state
from core.analysis.symbolic.evaluate import Numbers, active_branch, agree, numbers_of, value_of
from core.analysis.symbolic.naming import named_sums
from core.analysis.symbolic.ratio import Field, Ratio, TooLong
from core.analysis.threshold import reproduction_number
from core.child import TimedOut
from core.jobs import Progress
from core.model.model import TIME, Model, symbol
from core.model.project import Values

SECONDS = 20
_MOST_STATES_TRIED = 6


class Largest(sympy.Max):
    """A maximum that prints as the equation language writes it."""

    def _sympystr(self, printer: Any) -> str:
        return f"max({printer.stringify(self.args, ', ')})"


@dataclass(frozen=True)
class Radius:
    """The spectral radius of one irreducible block of FV⁻¹: a strain, or the whole disease."""

    classes: tuple[int, ...]
    formula: sympy.Expr | None
    """In the model's named sums. None if it is the root of a polynomial that has no short solution."""
    kind: Literal["entry", "trace", "root", "quadratic", "none"] = "none"
    power: int = 1
    """Of the root that it is."""


@dataclass(frozen=True)
class Generation:
    """The next-generation method in symbols. The matrices are None where they could not be written."""

    state: DiseaseFree
    f: sympy.ImmutableMatrix | None = None
    v: sympy.ImmutableMatrix | None = None
    inverse: sympy.ImmutableMatrix | None = None
    product: sympy.ImmutableMatrix | None = None
    radii: tuple[Radius, ...] = ()
    r0: sympy.Expr | None = None
    """In the model's own names, and those of `state`."""


def r0_formula(
    model: Model,
    values: Values,
    progress: Progress | None = None,
    *,
    threshold: Threshold | None = None,
    frozen_at: Fraction | float = 0,
) -> sympy.Expr | None:
    """None unless a formula is found in time and gives the numeric R0. Pass `threshold` if it is at hand.

    Besides parameters, the formula may hold t, and a name such as N_0 for a starting total.
    """
    found = r0_with_numbers(model, values, progress, threshold=threshold, frozen_at=frozen_at)
    return found[0] if found else None


def r0_with_numbers(
    model: Model,
    values: Values,
    progress: Progress | None = None,
    *,
    threshold: Threshold | None = None,
    frozen_at: Fraction | float = 0,
) -> tuple[sympy.Expr, Numbers] | None:
    """The formula, and the value of every symbol in it."""
    threshold = threshold or reproduction_number(model, values, progress, frozen_at=frozen_at)
    if threshold.value is None or threshold.point is None:
        return None
    numbers = {**numbers_of(values), TIME: frozen_at}
    try:
        found = next_generation(model, numbers, threshold.point, progress)
    except TimedOut:
        return None
    if found is None or found.r0 is None:
        return None
    formula, known = found.r0.xreplace(found.state.radicals), found.state.numbers(numbers, threshold.point)
    if formula.free_symbols & set(found.state.unsolved):
        return None
    return (formula, known) if agree(value_of(formula, known), threshold.value, 1) else None


def next_generation(
    model: Model, numbers: Numbers, point: dict[str, float], progress: Progress | None = None
) -> Generation | None:
    """At the disease-free state that passes through `point`. Raises TimedOut."""
    there = {**numbers, **numbers_of(point)}
    whole = infection_of(model)
    rates, new, transitions = (
        tuple(_first_powers(active_branch(part, there), there) for part in parts)
        for parts in (model.undelayed_rates, whole.new, whole.transitions)
    )
    infection = Infection(whole.infected, new, transitions)
    zeros = frozenset(name for name, value in there.items() if value == 0)
    # A model may have several disease-free states; each that the values lead to gets its own place in the cache.
    for place in range(_MOST_STATES_TRIED):
        key = (model, rates, new, zeros, place)
        found = derived(_derive, model, rates, infection, numbers, point, seconds=SECONDS, progress=progress, key=key)
        if found.state.passes_through(numbers, point):
            return found
    return None


def _first_powers(rate: sympy.Expr, there: Numbers) -> sympy.Expr:
    """At I = 0, I^p has a slope other than 0 only where p is 1, and no formula in p gives it."""
    linear = [part for part in rate.atoms(sympy.Pow) if value_of(part.exp, there) == 1]
    return rate.xreplace({part: part.base for part in linear if value_of(part.base, there) == 0})


def _derive(
    model: Model, rates: tuple[sympy.Expr, ...], infection: Infection, values: Numbers, point: dict[str, float]
) -> Generation:
    state = disease_free_state(model, rates, infection.infected, values, point)
    if not infection.infected:
        return Generation(state)
    classes, sums = [symbol(name) for name in infection.infected], named_sums(model)
    f, v = (
        sympy.Matrix(part).jacobian(classes).xreplace(state.point) for part in (infection.new, infection.transitions)
    )
    try:
        field = Field([*f, *v])
        inverse = matrices.inverse(field, field.matrix(v))
    except ZeroDivisionError:
        return Generation(state)
    product = matrices.times(field, field.matrix(f), inverse)
    numbers = dict(state.numbers(values, point))
    numbers |= {name: value_of(total, numbers) for name, total in sums.items()}
    radii = tuple(filter(None, (_radius(field, product, block, sums, numbers) for block in matrices.blocks(product))))
    shown = [_compact_matrix(field, rows, sums) for rows in (field.matrix(f), field.matrix(v), inverse, product)]
    return Generation(state, shown[0], shown[1], shown[2], shown[3], radii, _largest(radii, sums))


def _compact_matrix(field: Field, rows: matrices.Matrix, sums: Names) -> sympy.ImmutableMatrix | None:
    try:
        return sympy.ImmutableMatrix([[compact(field.expression(entry), sums) for entry in row] for row in rows])
    except TooLong:
        return None


def _largest(radii: tuple[Radius, ...], sums: Names) -> sympy.Expr | None:
    if any(radius.formula is None for radius in radii):
        return None
    formulas = list(dict.fromkeys(_spelled_out(radius.formula, sums) for radius in radii))
    return Largest(*formulas, evaluate=False) if len(formulas) > 1 else formulas[0] if formulas else sympy.S.Zero


def _spelled_out(formula: sympy.Expr, sums: Names) -> sympy.Expr:
    spelled = formula.xreplace(sums)
    try:
        return min(spelled, compact(spelled), key=size) if spelled.is_rational_function() else spelled
    except TooLong:
        return spelled


def _radius(
    field: Field, product: matrices.Matrix, classes: tuple[int, ...], sums: Names, numbers: Numbers
) -> Radius | None:
    """None for a block with no eigenvalue but zero."""

    def short(ratio: Ratio) -> sympy.Expr:
        return compact(field.expression(ratio), sums)

    def positive(inside: sympy.Expr) -> sympy.Expr:
        """A square leaves the root as 1 - u, not as u - 1."""
        return -inside if (value_of(inside, numbers) or inside.as_coeff_Add()[0]) < 0 else inside

    block = matrices.submatrix(product, classes)
    try:
        terms = {power: -value for power, value in enumerate(matrices.characteristic(field, block)) if power and value}
        if not terms:
            return None
        if set(terms) == {1}:
            parts = sympy.Add(*(short(block[i][i]) for i in range(len(block))))
            return Radius(classes, min(short(terms[1]), parts, key=size), "entry" if len(block) == 1 else "trace")
        if len(terms) == 1:
            ((power, value),) = terms.items()
            root = sympy.root(short(value), power).replace(sympy.Abs, positive)
            return Radius(classes, root, "root", power)
        if set(terms) != {1, 2}:
            return Radius(classes, None)
        trace = short(terms[1])
        below = trace**2 + 4 * short(terms[2])
        if len(block) == 2:
            below = short(block[0][0] - block[1][1]) ** 2 + 4 * short(block[0][1] * block[1][0])
        return Radius(classes, trace / 2 + sympy.sqrt(below) / 2, "quadratic")
    except TooLong:
        return Radius(classes, None)
