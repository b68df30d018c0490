"""The two edits of a project that fitting makes: a new table, and applying the estimates."""

from collections.abc import Sequence
from dataclasses import asdict, replace

from core.data.columns import Reading, holds_numbers
from core.data.observations import OWNER, Match, data_of, observe
from core.data.table import folded, parse_table
from core.fit.plan import plan_of
from core.fit.result import Fit
from core.model.project import Project


def with_table(project: Project, text: str, source: str, states: Sequence[str] = ()) -> Project:
    """Answers about the old table are forgotten. Matches stay if their columns do; a state's name matches it."""
    table, old = parse_table(text), data_of(project)
    columns = {folded(name): name for index, name in enumerate(table.names) if holds_numbers(table, index)}
    matches = [replace(one, column=columns[folded(one.column)]) for one in old.matches if folded(one.column) in columns]
    matches = matches or [Match(name, name) for name in columns.values() if name in states]
    reading = asdict(Reading(unit=old.reading.unit))
    return project.with_settings(
        OWNER, {"table": text, "source": source, **reading, "matches": list(map(asdict, matches))}
    )


def with_fit_applied(project: Project, fit: Fit) -> Project:
    """The run is lengthened to reach the last row. The bounds are written down, as the usual ones follow the values."""
    plan = plan_of(project)
    last = max(float(series.t[-1]) for series in observe(plan.data).series)
    fitted = replace(
        project.with_values(fit.rounded_values), solver=replace(project.solver, until=max(project.solver.until, last))
    )
    return fitted.with_settings(OWNER, {"free": list(map(asdict, plan.free)), "result": fit.as_settings()})
