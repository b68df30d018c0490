"""The report's first section: the model as typed, its diagram, values and checks."""

from collections.abc import Mapping

from core.i18n import tr
from core.jobs import Progress
from core.model.build import read_equations
from core.model.model import Model
from core.model.names import latex_name
from core.model.project import Project, Quantity, Values
from core.numbers import exact_text
from core.report.document import Block, Formula, Heading, Math, Picture, Table, latex_number, name_math, plain, prose
from core.report.flow_diagram import flow_diagram, has_diagram
from core.report.latex import latex
from core.report.model_checks import findings


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    progress = progress or Progress()
    blocks: list[Block] = [Heading(tr("Model")), *_introduction(project), *_equations(project, model)]
    progress.report(0.1)
    if has_diagram(model):
        blocks.append(Picture(flow_diagram(model), tr("Flow diagram of the model.")))
    progress.report(0.6)
    if model.parameters:
        header = (tr("Parameter"), tr("Meaning"), tr("Value"))
        blocks.append(_table(header, tr("Parameter values."), model.parameters, project, values))
    header = (tr("State"), tr("Meaning"), tr("Starting value"))
    blocks.append(_table(header, tr("States and their starting values."), model.states, project, values))
    blocks += [Heading(tr("Model checks"), 2), *(finding.text for finding in findings(model, values))]
    if project.notes:
        blocks += [Heading(tr("Notes"), 2), *(plain(project.localized(note)) for note in project.notes)]
    return tuple(blocks)


def _introduction(project: Project) -> list[Block]:
    blocks: list[Block] = [plain(project.localized(project.description))] if project.description else []
    if project.citation:
        blocks.append(prose("Source: {citation}", citation=project.localized(project.citation)))
    return blocks


def _equations(project: Project, model: Model) -> list[Block]:
    blocks: list[Block] = [prose("The model is the system"), *map(Formula, model.latex)]
    pasts = dict(model.history)
    if delayed := dict.fromkeys(lag.state for lag in model.lags):
        histories = (
            f"{latex_name(state)}(t) = {latex(pasts[state], model) if state in pasts else latex_name(state) + '(0)'}"
            for state in delayed
        )
        blocks.append(prose("For $t < 0$, {history}.", history=Math(r",\ ".join(histories))))
    return blocks + [plain(ruling.message) for ruling in read_equations(project).rulings if ruling.doubtful]


def _table(
    header: tuple[str, str, str], caption: str, names: tuple[str, ...], project: Project, values: Values
) -> Table:
    quantities: Mapping[str, Quantity] = {**project.parameters, **project.initial}
    meanings = [project.localized(quantities[name].description) if name in quantities else "" for name in names]
    rows = [(name_math(name), meaning, _value(values, name)) for name, meaning in zip(names, meanings, strict=True)]
    if any(meanings):
        return Table(header, tuple(rows), caption)
    return Table(header[::2], tuple(row[::2] for row in rows), caption)


def _value(values: Values, name: str) -> Math:
    """1/14 stays a fraction, as it was typed."""
    text = exact_text(values[name])
    return Math(text if "/" in text and len(text) <= 12 else latex_number(values[name], 10))
