"""The equilibria and their local stability, in numbers."""

from collections.abc import Iterator, Sequence

from core.analysis.analyze import analyze
from core.analysis.results import Analysis, Equilibrium, RouthTable
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import latex_name
from core.model.project import Project, Values
from core.report.document import Block, Cell, Formula, Heading, Math, Table, latex_number, name_math, plain, prose
from core.report.routh_blocks import count_text, polynomial_latex, routh_block
from core.report.wording import kind_text, stability_text

_WIDEST_TABLE = 6


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    analysis = analyze(model, values, progress, frozen_at=project.frozen_at)
    blocks: list[Block] = [Heading(tr("Equilibria and local stability")), *map(plain, analysis.notes)]
    if analysis.r0.value is not None:
        blocks.append(prose("At these values {r0}.", r0=Math(f"R_0 = {latex_number(analysis.r0.value)}")))
    if analysis.r0.note:
        blocks.append(plain(analysis.r0.note))
    blocks.append(plain(analysis.conclusion))
    if analysis.equilibria:
        blocks.append(_overview(analysis))
    for number, equilibrium in enumerate(analysis.equilibria):
        blocks += _details(equilibrium, number, delayed=bool(model.lags))
    if analysis.infeasible:
        blocks.append(Heading(tr("Equilibria with a negative population"), 2))
        blocks.append(prose("These also solve the equations, but describe no population."))
        blocks += [Formula(_coordinates(point)) for point in analysis.infeasible]
    return tuple(blocks)


def _overview(analysis: Analysis) -> Table:
    points = analysis.equilibria
    names = [Math(f"E_{{{number}}}") for number in range(len(points))]
    labels: list[Cell] = [tr("Kind"), *map(name_math, analysis.states), tr("Verdict")]
    columns: list[list[Cell]] = [
        [kind_text(point.kind), *(Math(latex_number(x)) for x in point.point.values()), stability_text(point.stability)]
        for point in points
    ]
    if len(points) > _WIDEST_TABLE >= len(labels) - 1:
        rows = tuple((name, *column) for name, column in zip(names, columns, strict=True))
        return Table(("", *labels), rows, tr("Equilibria"))
    return Table(("", *names), tuple(zip(labels, *columns, strict=True)), tr("Equilibria"))


def _details(point: Equilibrium, number: int, delayed: bool) -> Iterator[Block]:
    name = f"E_{{{number}}}"
    yield Heading(tr("Equilibrium {number}: {kind}", number=number, kind=kind_text(point.kind)), 2)
    yield Formula(f"{name} : {_coordinates(point)}")
    if point.family:
        yield plain(point.family)
    if point.jacobian is not None:
        variables = Math(", ".join(map(latex_name, point.variables)))
        if delayed:
            yield prose("With no delay, the Jacobian in {variables} is", variables=variables)
        else:
            yield prose("The Jacobian in {variables} is", variables=variables)
        rows = r" \\ ".join(" & ".join(latex_number(value, 5) for value in row) for row in point.jacobian)
        yield Formula(rf"J({name}) = \begin{{pmatrix}} {rows} \end{{pmatrix}}")
    if point.routh:
        yield from _routh(point.routh)
    verdict = stability_text(point.stability) + (f" ({point.shape})" if point.shape else "")
    yield plain(tr("Verdict: {verdict}. {reason}", verdict=verdict, reason=point.reason))


def _routh(table: RouthTable) -> Iterator[Block]:
    yield prose("Its characteristic equation is")
    yield Formula(polynomial_latex(table.coefficients) + " = 0")
    yield routh_block(table)
    yield from map(plain, table.notes)
    yield prose("The Hurwitz determinants are")
    yield from _in_lines([rf"\Delta_{{{k}}} = {latex_number(value)}" for k, value in enumerate(table.hurwitz, 1)])
    yield plain(count_text(table) + " " + tr("The eigenvalues are"))
    yield from _in_lines(list(_eigenvalues(table.roots)))


def _eigenvalues(roots: Sequence[complex]) -> Iterator[str]:
    for number, root in enumerate(roots, 1):
        if root.imag > 0:
            pair = rf"{latex_number(root.real)} \pm {latex_number(root.imag)}\,i"
            yield rf"\lambda_{{{number},{number + 1}}} = {pair}"
        elif root.imag == 0:
            yield rf"\lambda_{{{number}}} = {latex_number(root.real)}"


def _in_lines(parts: list[str]) -> list[Formula]:
    return [Formula(r", \quad ".join(parts[start : start + 3])) for start in range(0, len(parts), 3)]


def _coordinates(point: Equilibrium) -> str:
    return r", \quad ".join(f"{latex_name(state)} = {latex_number(value)}" for state, value in point.point.items())
