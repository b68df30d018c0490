"""The disease-free state and the next-generation matrix."""

from collections.abc import Iterator

import numpy as np
import sympy

from core.analysis.infection import infection_of
from core.analysis.symbolic.compact import size
from core.analysis.symbolic.evaluate import agree, value_of
from core.analysis.symbolic.r0 import Generation, Radius
from core.i18n import tr
from core.model.names import latex_name
from core.report.derivation.context import Context, equals, in_lines
from core.report.document import Block, Formula, Heading, Math, Table, latex_number, plain, prose
from core.report.figure import Array
from core.report.latex import bracketed, latex_matrix

_WIDEST_MATRIX = 34


def disease_free_name(context: Context) -> str:
    return context.capital("E") + "_{0}"


def disease_free_blocks(context: Context) -> Iterator[Block]:
    threshold, found = context.analysis.r0, context.generation
    if not threshold.infected:
        return
    yield Heading(tr("Disease-free equilibrium"), 2)
    if threshold.point is None:
        yield plain(threshold.note or "")
        return
    empty = Math(" = ".join([*map(latex_name, threshold.infected), "0"]))
    states = [state.name for state in found.state.point] if found else list(threshold.point)
    names = bracketed(", ".join(map(latex_name, states)))
    values = bracketed(", ".join(latex_number(threshold.point[state]) for state in states))
    yield prose("Setting {empty} and every rate to zero gives", empty=empty)
    if found is None:
        yield Formula(f"{disease_free_name(context)} = {names} = {values}")
        yield prose("No formula for it was found in time.")
        return
    formulas = bracketed(", ".join(map(context.show, found.state.point.values())))
    yield Formula(" = ".join(dict.fromkeys([disease_free_name(context), names, formulas, values])))
    for name, total in found.state.totals.items():
        yield prose("Here {name} is the starting value of {total}.", name=context.math(name), total=context.math(total))
    if found.state.radicals:
        yield prose("where")
        yield from context.definitions(found.state.radicals)
    if missing := [name for name in found.state.unsolved if name not in found.state.radicals]:
        unsolved = Math(", ".join(map(context.show, missing)))
        yield prose("No formula was found for {names}; the numbers above stand for them.", names=unsolved)


def generation_blocks(context: Context) -> Iterator[Block]:
    threshold, found = context.analysis.r0, context.generation
    if not threshold.infected:
        yield plain(threshold.note or "")
    if threshold.point is None:
        return
    yield Heading(tr("Basic reproduction number"), 2)
    yield from _split_blocks(context)
    if threshold.f is None or threshold.v is None:
        yield plain(threshold.note or "")
        return
    f, v = context.capital("F"), context.capital("V")
    yield prose("Their derivatives by the infected part, at {point}, are", point=Math(disease_free_name(context)))
    yield from _matrix(context, f, found and found.f, threshold.f)
    yield from _matrix(context, v, found and found.v, threshold.v)
    if threshold.value is not None:
        inverse = np.linalg.inv(threshold.v).astype(float)
        yield prose("The inverse of {v} and the next-generation matrix are", v=Math(v))
        yield from _matrix(context, v + "^{-1}", found and found.inverse, inverse)
        yield from _matrix(context, f"{f} {v}^{{-1}}", found and found.product, threshold.f @ inverse)
        yield from _radius_blocks(context, found, rf"\rho({f} {v}^{{-1}})", threshold.value)
    verdicts = {True: tr("holds"), False: tr("fails"), None: tr("undecided")}
    rows = tuple((condition.text, verdicts[condition.holds]) for condition in threshold.conditions)
    yield Table((tr("Condition"), tr("At these values")), rows, tr("Conditions of the next-generation method"))
    if threshold.note:
        yield plain(threshold.note)


def _split_blocks(context: Context) -> Iterator[Block]:
    infection = infection_of(context.model)
    yield prose(
        "The rates of the infected part, {classes}, are split as $\\mathcal{F} - \\mathcal{V}$, where "
        "$\\mathcal{F}$ holds the new infections and $\\mathcal{V}$ all other gains and losses:",
        classes=Math(", ".join(map(latex_name, infection.infected))),
    )
    yield from in_lines(
        [
            rf"\mathcal{{{letter}}} = " + context.show(sympy.Matrix(parts) if len(parts) > 1 else parts[0])
            for letter, parts in (
                ("F", context.tidied(infection.new, {})),
                ("V", context.tidied(infection.transitions, {})),
            )
        ]
    )


def _matrix(context: Context, name: str, formulas: sympy.MatrixBase | None, numbers: Array) -> Iterator[Block]:
    """In symbols only if they give the numbers. A wide matrix is given entry by entry."""
    scale = float(np.abs(numbers).max())
    values = [value_of(entry, context.numbers) for entry in formulas or ()]
    checked = bool(values) and all(agree(a, b, 1e3 * scale) for a, b in zip(values, numbers.flat, strict=True))
    cells = np.reshape(values, numbers.shape) if checked else np.where(np.abs(numbers) > 1e-14 * scale, numbers, 0)
    in_numbers = latex_matrix([[latex_number(value, 5) for value in row] for row in cells])
    if cells.size == 1:
        in_numbers = latex_number(cells[0, 0])
    if formulas is None or not checked or not formulas.free_symbols:
        yield Formula(f"{name} = {in_numbers}")
    elif cells.size == 1:
        yield Formula(f"{name} = {context.show(formulas[0])} = {in_numbers}")
    elif sum(max(size(entry) + 1 for entry in formulas.col(j)) for j in range(formulas.cols)) <= _WIDEST_MATRIX:
        yield Formula(f"{name} = {context.show(formulas)} = {in_numbers}")
    else:
        yield Formula(f"{name} = {in_numbers}")
        whole = name if len(name) == 1 else f"({name})"
        places = [(i, j) for i, j in np.ndindex(*cells.shape) if formulas[i, j] != 0]
        yield from context.definitions({f"{whole}_{{{i + 1},{j + 1}}}": formulas[i, j] for i, j in places})


def _radius_blocks(context: Context, found: Generation | None, rho: str, value: float) -> Iterator[Block]:
    r0 = context.show(context.r0)
    if found is None or found.r0 is None or not agree(value_of(found.r0, context.numbers), value, 1):
        yield prose("Its spectral radius has no short formula that could be found in time. In numbers,")
        yield Formula(f"{r0} = {rho}{equals(value)}")
        return
    if len(found.radii) > 1:
        yield prose("This matrix falls into blocks that do not infect one another in turn. Their spectral radii are")
        yield from context.definitions(
            {name: part.formula for name, part in context.named_radii.items()}, context.numbers
        )
        largest = ", ".join(map(context.show, context.named_radii))
        yield Formula(rf"{r0} = {rho} = \max({largest}){equals(value)}")
        return
    yield _how(found.radii[0] if found.radii else Radius((), None, "entry"))
    forms = [radius.formula for radius in found.radii] + [found.r0] * (size(found.r0) < 45)
    steps = [context.show(form) for form in forms if form is not None and not form.is_Number]
    yield Formula(" = ".join(dict.fromkeys([r0, rho, *steps])) + equals(value))


def _how(radius: Radius) -> Block:
    if radius.kind == "trace":
        return prose("It has only one eigenvalue that is not zero, so its spectral radius is its trace:")
    if radius.kind == "root":
        return prose(
            "Infection returns to the same class after {count} generations, so its spectral radius is a root:",
            count=radius.power,
        )
    if radius.kind == "quadratic":
        return prose("Its eigenvalues that are not zero solve a quadratic, whose larger root is the spectral radius:")
    return prose("The basic reproduction number is its spectral radius:")
