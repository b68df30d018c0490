"""The comparison that the user set up, in a report."""

from collections.abc import Iterator

import numpy as np

from core.analysis.threshold import reproduction_number
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name, latex_name
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.compare_choices import Choices, choices_of
from core.report.compare_figures import Member, comparison, family, family_figure, search_threshold
from core.report.document import Block, Cell, Heading, Math, Picture, Table, latex_number, name_math, plain


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    if not project.settings.get("compare"):
        return ()
    choices, progress = choices_of(project, model, values), progress or Progress()
    blocks = _family_blocks if choices.mode in ("curves", "scenarios") else _threshold_blocks
    return Heading(tr("Comparison")), *blocks(project, model, values, choices, progress)


def _family_blocks(
    project: Project, model: Model, values: Values, choices: Choices, progress: Progress
) -> Iterator[Block]:
    members = family(project, model, values, choices, progress)
    drawn, states = family_figure(members, choices), ", ".join(map(display_name, choices.states))
    if choices.mode == "curves":
        yield Picture(
            drawn, tr("{states} for several values of {name}.", states=states, name=display_name(choices.first.name))
        )
    else:
        yield Picture(drawn, tr("{states} in several scenarios.", states=states))
    yield from map(plain, drawn.warnings)
    header = (tr("Run"), Math("R_0"), tr("State"), tr("Largest value"), tr("At time"), tr("Final value"))
    rows = tuple(row for member in members for row in _rows(model, member, choices, progress))
    yield Table(
        header,
        rows,
        tr("The runs up to t = {time}, read at the plotted points.", time=format_number(project.solver.until)),
    )


def _rows(model: Model, member: Member, choices: Choices, progress: Progress) -> Iterator[tuple[Cell, ...]]:
    r0, run, name = reproduction_number(model, member.values, progress).value, member.run, choices.first.name
    title: Cell = member.text
    if choices.mode == "curves":
        title = Math(f"{latex_name(name)}{'(0)' * (name in model.states)} = {latex_number(member.values[name])}")
    for state in choices.states:
        course = run.y[:, run.states.index(state)]
        top = int(np.argmax(course))
        numbers = (course[top], run.t[top], course[-1]) if run.complete else (None, None, None)
        yield title, _cell(r0), name_math(state), *map(_cell, numbers)


def _cell(value: float | None) -> Cell:
    return "—" if value is None else Math(latex_number(value, 5))


def _threshold_blocks(
    project: Project, model: Model, values: Values, choices: Choices, progress: Progress
) -> Iterator[Block]:
    first, second = display_name(choices.first.name), display_name(choices.second.name)
    caption = tr("R₀ against {name}.", name=first)
    if choices.mode == "map":
        caption = tr("A map over {first} and {second}, with the other values as given.", first=first, second=second)
    yield Picture(comparison(project, model, values, choices, progress), caption)
    yield plain(search_threshold(project, model, values, choices.first.name, progress)[1])
