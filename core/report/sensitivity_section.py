"""Sensitivity: the indices of R0 in symbols and numbers, those of the endemic state, and the global study."""

from collections.abc import Iterator
from contextlib import suppress

from core.analysis.global_sensitivity import GlobalSensitivity
from core.analysis.sensitivity import Indices, by_size, r0_changes
from core.analysis.symbolic.indices import index_formulas
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import latex_name
from core.model.project import Project, Values
from core.report import sensitivity_figures as figures
from core.report.document import (
    Block,
    Cell,
    Formula,
    Heading,
    Math,
    Picture,
    Table,
    latex_number,
    name_math,
    plain,
    prose,
)
from core.report.latex import latex

_MOST_COLUMNS = 5


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    blocks: list[Block] = []
    with suppress(InputError):
        r0, indices = figures.local_indices(project, model, values, progress)
        blocks += numbers(project, model, values, r0, indices, progress)
        blocks += formulas(project, model, values, indices, progress)
        blocks.append(Picture(figures.r0_figure(indices), tr("Sensitivity indices of R₀, by size")))
    with suppress(InputError):
        blocks += _endemic(figures.endemic_indices(project, model, values, progress))
    if figures.wants_global(project):
        blocks.append(Heading(tr("Global sensitivity"), 2))
        try:
            blocks += _global(project, model, figures.global_study(project, model, values, progress))
        except InputError as error:
            blocks.append(plain(str(error)))
    return (Heading(tr("Sensitivity analysis")), *blocks) if blocks else ()


def numbers(
    project: Project, model: Model, values: Values, r0: float, indices: Indices, progress: Progress | None
) -> Iterator[Block]:
    yield prose(
        "The normalised index of a parameter $p$ is the relative change of $R_0$ for each relative change of $p$:"
    )
    yield Formula(r"\Upsilon_p^{R_0} = \frac{p}{R_0}\,\frac{\partial R_0}{\partial p}")
    yield prose("At these values {r0}.", r0=Math(f"R_0 = {latex_number(r0)}"))
    rows = tuple(
        (
            name_math(row.parameter),
            _cell(float(values[row.parameter]), 6),
            *map(_cell, (row.index, row.raised, row.lowered)),
        )
        for row in r0_changes(model, values, indices, progress, frozen_at=project.frozen_at)
    )
    header = (Math("p"), tr("Value"), Math(r"\Upsilon_p^{R_0}"), Math("R_0(1.1\\,p)"), Math("R_0(0.9\\,p)"))
    yield Table(header, rows, tr("Sensitivity indices of R₀, and R₀ with each parameter 10% higher and lower"))
    if any("—" in row[3:] for row in rows):
        yield prose("A dash marks a change after which $R_0$ has no meaning.")
    yield from map(plain, filter(None, [figures.undefined_note(indices)]))


def formulas(
    project: Project, model: Model, values: Values, indices: Indices, progress: Progress | None
) -> Iterator[Block]:
    r0, found = index_formulas(model, values, indices, progress, frozen_at=project.frozen_at)
    if r0 is None or not found:
        yield prose("No formula short enough to read was found for the indices.")
        return
    yield prose("In symbols, at these values:")
    yield Formula(f"R_0 = {latex(r0, model)}")
    for name in (name for name in model.parameters if name in found):
        number = "" if found[name].is_Integer else f" = {latex_number(indices[name] or 0, 5)}"
        yield Formula(rf"\Upsilon_{{{latex_name(name)}}}^{{R_0}} = {latex(found[name], model)}{number}")
    if missing := [name for name, index in indices.items() if index is not None and name not in found]:
        yield prose(
            "For {names} no formula short enough to read was found.", names=Math(", ".join(map(latex_name, missing)))
        )


def _cell(value: float | None, digits: int = 5) -> Cell:
    return "—" if value is None else Math(latex_number(value, digits))


def _endemic(endemic: figures.Endemic) -> Iterator[Block]:
    yield Heading(tr("Indices of the endemic state"), 2)
    states, order = list(endemic.indices), by_size(endemic.indices[endemic.state])
    for start in range(0, len(states), _MOST_COLUMNS):
        shown = states[start : start + _MOST_COLUMNS]
        header = (Math("p"), *(Math(rf"\Upsilon_p^{{{latex_name(state + '_star')}}}") for state in shown))
        rows = tuple((name_math(name), *(_cell(endemic.indices[state][name]) for state in shown)) for name in order)
        yield Table(header, rows, tr("Sensitivity indices of equilibrium {number}", number=endemic.number))
    yield from map(plain, filter(None, [figures.undefined_note(endemic.indices[endemic.state])]))


def _global(project: Project, model: Model, found: GlobalSensitivity) -> Iterator[Block]:
    measure = figures.measures(model)[figures.chosen_measure(project, model)]
    if found.total:
        yield prose(
            "Each parameter is drawn uniformly from its range. Sobol's first-order index is the share of the variance "
            "that a parameter causes alone, and the total index adds its joint effects. The intervals are by bootstrap."
        )
    else:
        yield prose(
            "The parameters are drawn uniformly from their ranges by a Latin hypercube. The partial rank correlation "
            "coefficient (PRCC) measures a monotone effect with the other parameters' effects taken out."
        )
    columns = {tr("first order"): found.main, tr("total"): found.total} if found.total else {"PRCC": found.main}
    names, ranges = list(found.design.ranges), list(found.design.ranges.values())
    rows = tuple(
        (
            name_math(names[index]),
            _between(*ranges[index], 4),
            *(
                cell
                for each in columns.values()
                for cell in (
                    Math(f"{each.value[index]:.3f}"),
                    Math(f"[{each.low[index]:.3f},\\ {each.high[index]:.3f}]"),
                )
            ),
        )
        for index in figures.ranked(found)
    )
    header: tuple[Cell, ...] = (Math("p"), tr("Range"), *(cell for label in columns for cell in (label, "95%")))
    caption = f"{tr('Global sensitivity')}: {measure}"
    yield Table(header, rows, caption)
    yield plain(" ".join([figures.runs_note(project, model, found), *figures.cautions(found)]))
    low, median, high = found.spread
    yield prose(
        "The measure has the median {median}, and 95% of the runs lie in {range}.",
        median=_cell(median, 4),
        range=_between(low, high, 4),
    )
    yield Picture(figures.spread_figure(project, model, found), caption)


def _between(low: float, high: float, digits: int) -> Math:
    return Math(f"[{latex_number(low, digits)},\\ {latex_number(high, digits)}]")
