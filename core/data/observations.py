"""The table saved with a project, and its matched columns as series in the model's time."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from functools import lru_cache
from typing import Any

import numpy as np

from core.data.columns import ANSWERS, Reading, Times, numbers, times
from core.data.table import DataTable, parse_table
from core.errors import InputError
from core.i18n import language, tr
from core.model.project import Project
from core.numbers import format_number
from core.report.figure import Array
from core.report.settings import listed

OWNER = "fit"
MOST_MATCHES = 30


@dataclass(frozen=True)
class Match:
    column: str
    expression: str


@dataclass(frozen=True)
class Data:
    table: str
    """The text as it was opened or pasted, so that an answer about it can be changed later."""
    source: str
    reading: Reading
    matches: tuple[Match, ...]


@dataclass(frozen=True, eq=False)
class Series:
    """One matched column, in order of time."""

    match: Match
    t: Array
    y: Array
    since: Array
    """Where each row's reporting interval starts: at the row before it."""
    lines: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Observations:
    series: tuple[Series, ...]
    times: Times
    notes: tuple[str, ...]
    """Whatever was left out, or looks wrong."""

    @property
    def origin_note(self) -> str:
        return tr("t = 0 is at {origin} in the column “{column}”.", origin=self.times.origin, column=self.times.column)


def data_of(project: Project) -> Data:
    """What is malformed in the settings counts as not given."""
    settings = project.settings.get(OWNER, {})
    given = {field.name: text for field in fields(Reading) if (text := text_in(settings, field.name))}
    reading = Reading(**{key: text for key, text in given.items() if text in ANSWERS.get(key, [text])})
    matches = [
        Match(text_in(entry, "column"), text_in(entry, "expression")) for entry in listed(settings, "matches", Mapping)
    ]
    return Data(text_in(settings, "table"), text_in(settings, "source"), reading, tuple(matches[:MOST_MATCHES]))


def text_in(table: Mapping[str, Any], key: str) -> str:
    """A date or a number that was written without quotation marks is taken as its text."""
    value = table.get(key, "")
    return "" if isinstance(value, Mapping | list | tuple | bool) else str(value)


def observe(data: Data) -> Observations:
    """Raises a Question if the table can be read in two ways."""
    return _observe(data, language())


@lru_cache(maxsize=4)
def _observe(data: Data, _language: str) -> Observations:
    if not data.table:
        raise InputError(tr("There is no table of data yet."))
    table = parse_table(data.table)
    matches = [Match(table.names[table.index(match.column)], match.expression) for match in data.matches]
    clock = times(table, data.reading, [match.column for match in matches])
    columns = [numbers(table, match.column, data.reading) for match in matches]
    series = tuple(_series(table, clock, match, y) for match, y in zip(matches, columns, strict=True))
    return Observations(series, clock, _notes(table, clock, series, columns))


def _series(table: DataTable, clock: Times, match: Match, y: Array) -> Series:
    rows = np.argsort(clock.t, kind="stable")
    rows = rows[(clock.t[rows] >= 0) & (clock.t[rows] <= clock.end) & ~np.isnan(y[rows])]
    if not len(rows):
        raise InputError(tr("The column “{column}” has no number between t = 0 and the end.", column=match.column))
    reports = np.unique(clock.t[~np.isnan(clock.t)])
    before = np.concatenate([[2 * reports[0] - reports[1] if len(reports) > 1 else 0], reports])
    since = before[np.searchsorted(reports, clock.t[rows])]
    return Series(match, clock.t[rows], y[rows], since, tuple(table.rows[row].line for row in rows))


def _notes(table: DataTable, clock: Times, series: tuple[Series, ...], columns: list[Array]) -> tuple[str, ...]:
    notes = []
    filled = np.any([~np.isnan(y) for y in columns], axis=0) if columns else np.ones(len(table.rows), bool)
    timeless = [table.rows[row].line for row in np.flatnonzero(filled & np.isnan(clock.t))]
    if lines := sorted([*table.left_out, *timeless]):
        shown = ", ".join(map(str, lines[:8])) + ("…" if len(lines) > 8 else "")
        notes.append(tr("Lines left out as totals, remarks or rows with no time: {lines}.", lines=shown))
    if early := int(np.sum(filled & (clock.t < 0))):
        notes.append(tr("Rows left out because they are before t = 0: {count}.", count=early))
    within = (clock.t >= 0) & (clock.t <= clock.end)
    for one, y in zip(series, columns, strict=True):
        if empty := int(np.sum(within & np.isnan(y))):
            notes.append(tr("Empty cells left out of “{column}”: {count}.", column=one.match.column, count=empty))
        if len(repeated := one.t[1:][np.diff(one.t) == 0]):
            notes.append(
                tr(
                    "“{column}” has several rows at t = {time}. They count as repeated measurements of one "
                    "population; if they are of different places, keep the rows of one.",
                    column=one.match.column,
                    time=format_number(repeated[0]),
                )
            )
    return tuple(notes)
