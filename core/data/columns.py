"""Columns as numbers and times. A column is read in one way throughout, or a question is asked."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import lru_cache
from itertools import pairwise
from typing import TypeVar

import numpy as np

from core.data.cells import date_readings, is_dash, is_missing, month_of, number_readings, tidy
from core.data.question import Choice, Question
from core.data.table import DataTable
from core.errors import InputError
from core.i18n import tr
from core.numbers import format_number
from core.report.figure import Array

ROW_NUMBER = "#"
DAYS_IN = {"day": 1.0, "week": 7.0, "month": 365.25 / 12, "year": 365.25}
ANSWERS = {
    "decimal": ("point", "comma"),
    "dates": ("day-first", "month-first", "year-first"),
    "dash": ("missing", "zero"),
    "unit": tuple(DAYS_IN),
}
_DATE_WORDS = {"date", "dates", "tanggal", "tgl", "datum", "timestamp"}
_TIME_WORDS = {
    *("t", "time", "times", "day", "days", "week", "weeks", "month", "months", "year", "years", "hour", "hours"),
    *("waktu", "hari", "minggu", "pekan", "bulan", "tahun", "jam", "period", "periode", "epiweek"),
}
_SPREADSHEET_EPOCH = datetime(1899, 12, 30)
_Value = TypeVar("_Value")


@dataclass(frozen=True)
class Reading:
    """How to read a table. What is empty is taken from the table, or asked."""

    time: str = ""
    start: str = ""
    end: str = ""
    unit: str = "day"
    """The model's unit of time, for a column of dates."""
    decimal: str = ""
    dates: str = ""
    dash: str = ""


@dataclass(frozen=True, eq=False)
class Times:
    t: Array
    """One for each row, in the model's time; NaN for a row that has none."""
    column: str
    origin: str
    """The date or number at t = 0."""
    dated: bool
    end: float


def numbers(table: DataTable, name: str, reading: Reading) -> Array:
    """NaN where a cell is empty."""
    index = table.index(name)
    cells = table.cells(index)
    readings = _readings(table, index, number_readings, lambda: tr("a number"))
    marks = _common(table, index, readings, reading.decimal)
    if len(marks) > 1 and (doubt := _first_doubt(readings, marks)) is not None:
        marks = _table_marks(table)
        if len(marks) != 1 or _looks_whole(readings, marks[0]):
            choices = tuple(Choice(mark, format_number(value, 12)) for mark, value in readings[doubt].items())
            raise Question(tr("{place} Which number is it?", place=_place(table, index, doubt)), "decimal", choices)
    values = np.full(len(cells), np.nan)
    values[list(readings)] = [cell[marks[0]] for cell in readings.values()]
    if dashes := [row for row, cell in enumerate(cells) if is_dash(cell)]:
        if not reading.dash:
            choices = (Choice("missing", tr("not known")), Choice("zero", tr("zero")))
            raise Question(tr("{place} What does it mean?", place=_place(table, index, dashes[0])), "dash", choices)
        values[dashes] = 0 if reading.dash == "zero" else np.nan
    return values


def _looks_whole(readings: Mapping[int, Mapping[str, float]], mark: str) -> bool:
    """812 beside 1.234 suggests thousands, even if other columns use the point for decimals."""
    plain = any(len(set(cell.values())) == 1 and abs(cell[mark]) >= 10 for cell in readings.values())
    return plain and any(cell[mark] % 1 for cell in readings.values())


def holds_numbers(table: DataTable, index: int) -> bool:
    return _mostly(table, index, number_readings)


def _mostly(table: DataTable, index: int, read: Callable[[str], object]) -> bool:
    cells = [cell for cell in table.cells(index) if not is_missing(cell) and not is_dash(cell)][:30]
    return 2 * sum(bool(read(cell)) for cell in cells) > len(cells)


def _place(table: DataTable, index: int, row: int) -> str:
    return tr(
        "Line {line}, column “{column}” holds “{cell}”.",
        line=table.rows[row].line,
        column=table.names[index],
        cell=table.rows[row].cell(index)[:60],
    )


def _readings(
    table: DataTable, index: int, read: Callable[[str], dict[str, _Value]], kind: Callable[[], str]
) -> dict[int, dict[str, _Value]]:
    """Each filled row's possible readings."""
    readings = {}
    for row, cell in enumerate(table.cells(index)):
        if not is_missing(cell) and not is_dash(cell):
            readings[row] = read(cell)
            if not readings[row]:
                raise InputError(
                    tr(
                        "{place} That is not {kind}; correct it or empty it.",
                        place=_place(table, index, row),
                        kind=kind(),
                    )
                )
    if not readings:
        raise InputError(tr("The column “{column}” is empty.", column=table.names[index]))
    return readings


def _common(table: DataTable, index: int, readings: Mapping[int, Mapping[str, object]], answer: str) -> list[str]:
    """The ways that suit every cell. An answer settles a doubt, but does not overrule the cells."""
    ways = list(next(iter(readings.values())))
    witness = next(iter(readings))
    for row, cell in readings.items():
        left = [way for way in ways if way in cell]
        if not left:
            raise InputError(
                tr(
                    "{place} {other} They are written in different ways; use one way in the whole column.",
                    place=_place(table, index, witness),
                    other=_place(table, index, row),
                )
            )
        if len(left) < len(ways):
            ways, witness = left, row
    return [answer] if answer in ways else ways


def _first_doubt(readings: Mapping[int, Mapping[str, object]], ways: Sequence[str]) -> int | None:
    return next((row for row, cell in readings.items() if len({cell[way] for way in ways}) > 1), None)


@lru_cache(maxsize=2)
def _table_marks(table: DataTable) -> list[str]:
    """The decimal marks that the other columns allow."""
    marks = set(ANSWERS["decimal"])
    for index in range(len(table.names)):
        if holds_numbers(table, index):
            for cell in table.cells(index):
                marks &= set(number_readings(cell.rstrip(".")) or marks)
    return list(marks)


def times(table: DataTable, reading: Reading, matched: Sequence[str] = ()) -> Times:
    name = reading.time or _time_column(table, {table.index(column) for column in matched})
    if name == ROW_NUMBER and name not in table.names:
        return _numbered(np.arange(len(table.rows), dtype=float), name, reading)
    index = table.index(name)
    name = table.names[index]
    if _mostly(table, index, month_of):
        return _numbered(_months(table, index), name, reading)
    if holds_numbers(table, index):
        values = numbers(table, name, reading)
        dates = _numbers_as_dates(values, name)
        return _dated(dates, name, reading, "") if dates else _numbered(values, name, reading)
    order, dates = _dates(table, index, reading)
    return _dated(dates, name, reading, order)


def _words(name: str) -> list[str]:
    return re.findall(r"[^\W\d_]+", re.sub(r"\(.*\)|\[.*\]", "", name).lower())


def _time_column(table: DataTable, matched: set[int]) -> str:
    """A column of dates, else one with a name such as "day"."""
    free = [index for index in range(len(table.names)) if index not in matched and any(table.cells(index))]
    dated = [index for index in free if _mostly(table, index, date_readings)]
    timed = [index for index in free if holds_numbers(table, index) or _mostly(table, index, month_of)]
    named = [index for index in timed if _is_named_as_time(table, index)]
    if len(dated or named) == 1:
        return table.names[(dated or named)[0]]
    likely = [*dated, *named] or timed or free
    choices = [Choice(table.names[index], table.names[index]) for index in likely[:8]]
    choices.append(Choice(ROW_NUMBER, tr("none: the rows are at t = 0, 1, 2, …")))
    raise Question(tr("Which column of the table holds the time?"), "time", tuple(choices))


def _is_named_as_time(table: DataTable, index: int) -> bool:
    """By its name alone, as for "week", or as a rising first column, as for "day of outbreak"."""
    words = set(_words(table.names[index]))
    others = words - _TIME_WORDS - _DATE_WORDS
    if others == words or not others - {"ke", "no"}:
        return others != words
    values = [min(number_readings(cell).values(), default=np.nan) for cell in table.cells(index) if cell]
    return index == 0 and "per" not in words and bool(np.all(np.diff(values) > 0))


def _months(table: DataTable, index: int) -> Array:
    """Month names with no year, counted from the first; they run on into the next year."""
    readings = _readings(
        table, index, lambda cell: {"": month} if (month := month_of(cell)) else {}, lambda: tr("a date")
    )
    months = [cell[""] for cell in readings.values()]
    steps = [(later - earlier) % 12 for earlier, later in pairwise(months)]
    if steps and np.median(steps) > 6:  # the newest comes first
        steps = [-(-step % 12) for step in steps]
    counts = np.cumsum([0, *steps])
    values = np.full(len(table.rows), np.nan)
    values[list(readings)] = counts - counts.min()
    return values


def _numbers_as_dates(values: Array, name: str) -> list[datetime | None]:
    """Under a name such as "date": 20200302, or a spreadsheet's count of days."""
    if not _DATE_WORDS & set(_words(name)):
        return []
    least, most = np.nanmin(values), np.nanmax(values)
    if least > 1000 and most < 80_000:
        return [None if np.isnan(value) else _SPREADSHEET_EPOCH + timedelta(days=value) for value in values]
    if most < 1000:
        return []
    try:
        return [None if np.isnan(value) else datetime.strptime(f"{value:08.0f}", "%Y%m%d") for value in values]
    except ValueError:
        raise InputError(
            tr("The numbers in the column “{column}” are not dates. Write dates like 2020-03-31.", column=name)
        ) from None


def _dates(table: DataTable, index: int, reading: Reading) -> tuple[str, list[datetime | None]]:
    readings = _readings(table, index, date_readings, lambda: tr("a date with its year"))
    orders = _common(table, index, readings, reading.dates)
    columns = {order: [cell[order] for cell in readings.values()] for order in orders}
    spans = {order: max(dates) - min(dates) for order, dates in columns.items()}
    if spans.get("year-first", timedelta()) > min(spans.values()):  # rare, so believed only if it is the most compact
        orders.remove("year-first")
    if (doubt := _first_doubt(readings, orders)) is not None:
        raise _date_question(_place(table, index, doubt), {order: readings[doubt][order] for order in orders})
    for (row, cell), (_, after) in pairwise(readings.items()):
        yearless = re.fullmatch(r"[^\W\d]+\W?[0-9]{2}", table.rows[row].cell(index))
        if yearless and cell[orders[0]].month == after[orders[0]].month:
            raise InputError(tr("{place} Write the dates with their years.", place=_place(table, index, row)))
    dates = [readings[row][orders[0]] if row in readings else None for row in range(len(table.rows))]
    return orders[0] if len(orders) == 1 else reading.dates, dates


def _date_question(place: str, readings: Mapping[str, datetime]) -> Question:
    labels = {"day-first": tr("day first"), "month-first": tr("month first"), "year-first": tr("year first")}
    choices = tuple(Choice(order, f"{labels[order]} ({_date_text(day)})") for order, day in readings.items())
    return Question(tr("{place} Which date is it?", place=place), "dates", choices)


def _date_text(moment: datetime) -> str:
    return moment.isoformat(" ", "minutes").removesuffix(" 00:00")


def _dated(dates: list[datetime | None], name: str, reading: Reading, order: str) -> Times:
    first = min(filter(None, dates))
    days = DAYS_IN[reading.unit]
    origin = _typed_date(reading.start, first, order or reading.dates) if reading.start else first
    t = np.array([(moment - origin) / timedelta(days=days) if moment else np.nan for moment in dates])
    last = _typed_date(reading.end, first, order or reading.dates) if reading.end else None
    return Times(t, name, _date_text(origin), True, (last - origin) / timedelta(days=days) if last else np.inf)


def _typed_date(text: str, first: datetime, order: str) -> datetime:
    """A date, or a signed number of days from the first row."""
    if re.fullmatch(r"[+-][0-9]{1,5}([.,][0-9]+)?", tidy(text)) and 300 < first.year < 9000:
        return first + timedelta(days=float(tidy(text).replace(",", ".")))
    readings = date_readings(tidy(text))
    if len(readings) > 1:
        readings.pop("year-first", None)
    if order in readings:
        return readings[order]
    if len(set(readings.values())) > 1:
        raise _date_question(f"“{text}”:", readings)
    if not readings:
        raise InputError(
            tr("“{text}” is not a date. Write it like 2020-03-31, or as days from the first row, like -10.", text=text)
        )
    return next(iter(readings.values()))


def _numbered(values: Array, name: str, reading: Reading) -> Times:
    """Numbers are the model's own time, but calendar years count from the first."""
    least, most = float(np.nanmin(values)), float(np.nanmax(values))
    origin = _typed_number(reading.start, name) if reading.start else least if 1300 < least <= most < 2200 else 0.0
    end = _typed_number(reading.end, name) - origin if reading.end else np.inf
    return Times(values - origin, name, format_number(origin, 12), False, end)


def _typed_number(text: str, column: str) -> float:
    readings = number_readings(tidy(text))
    if not readings:
        raise InputError(
            tr("The times in “{column}” are numbers, so “{text}” must be a number too.", column=column, text=text)
        )
    return next(iter(readings.values()))
