"""Finding the table in a text: its separator, its column names, and its rows."""

import csv
import io
import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from itertools import groupby

from core.data.cells import is_dash, is_missing, is_value, tidy
from core.errors import InputError
from core.i18n import tr

MOST_CHARACTERS = 2_000_000
MOST_COLUMNS = 2_000
_SAMPLE_ROWS = 60
_SUMMARY = re.compile(r"((grand|sub) ?)?(totals?|jumlah|jml|sum|mean|average|rata[- ]?rata)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]

    def cell(self, index: int) -> str:
        return self.cells[index] if index < len(self.cells) else ""

    @property
    def filled(self) -> set[int]:
        return {index for index, cell in enumerate(self.cells) if cell}


@dataclass(frozen=True, eq=False)
class DataTable:
    """The cells are still text, so that a doubtful column matters only if it is used."""

    names: tuple[str, ...]
    rows: tuple[Row, ...]
    left_out: tuple[int, ...]
    """Lines among or below the data that hold totals or remarks."""

    def index(self, name: str) -> int:
        """Letter case, spaces and underscores do not matter, unless they alone tell two columns apart."""
        if name in self.names:
            return self.names.index(name)
        found = [index for index, own in enumerate(self.names) if folded(own) == folded(name)]
        if len(found) != 1:
            raise InputError(
                tr("The table has no column “{name}”. It has: {known}.", name=name, known=", ".join(self.names))
            )
        return found[0]

    def cells(self, index: int) -> list[str]:
        return [row.cell(index) for row in self.rows]


def folded(name: str) -> str:
    return re.sub(r"[\s_-]+", "", tidy(name)).casefold()


@lru_cache(maxsize=4)
def parse_table(text: str) -> DataTable:
    if len(text) > MOST_CHARACTERS:
        raise too_large()
    text = re.sub(r"\r+\n?", "\n", text).lstrip("\ufeff").rstrip("\x1a\x00")
    if hint := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.IGNORECASE):
        return _table(_split(text[hint.end() :], hint[1]))
    errors = []
    for separator in _separators(text):
        try:
            table = _table(_split(text, separator), ragged=separator != " ")
        except InputError as error:
            errors.append(error)
        else:
            if not errors or len(table.names) > 1:
                return table
    raise errors[0]


def too_large() -> InputError:
    return InputError(
        tr(
            "The table is too large: the limits are {characters} characters and {columns} columns. "
            "Save only the rows and columns that you need.",
            characters=MOST_CHARACTERS,
            columns=MOST_COLUMNS,
        )
    )


def _separators(text: str) -> list[str]:
    """The one that leaves the most numbers and dates, then spaces, which also occur inside cells."""
    sample = [line for line in text.split("\n", 4 * _SAMPLE_ROWS)[: 4 * _SAMPLE_ROWS] if line.strip()][:_SAMPLE_ROWS]
    scores = {}
    for separator in "\t;|,":
        rows = [_loosely_split(line, separator) for line in sample]
        if 2 * sum(len(row) > 1 for row in rows) >= sum(any(map(str.isdigit, line)) for line in sample):
            scores[separator] = sum(is_value(tidy(cell)) for row in rows if len(row) > 1 for cell in row[:40])
    best = max(scores, key=lambda separator: scores[separator], default=None)
    return [" "] if best is None else [best, " "] if best == "," else [best]


def _loosely_split(line: str, separator: str) -> list[str]:
    return next(csv.reader([line[:20_000]], delimiter=separator, skipinitialspace=True))


def _split(text: str, separator: str) -> list[Row]:
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+|[ \t]+$", "", text).replace("\t", " ")
    text = re.sub(r'(?m)^#(?![A-Z/]+[0-9]?[!?]|N/A)[^\n]*"[^\n]*', "", text)  # a comment's quote opens no cell
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    rows, line = [], 1
    try:
        for cells in reader:
            if any(_swallowed_rows(cell, separator) for cell in cells):
                raise csv.Error
            rows.append(Row(line, tuple(map(tidy, cells))))
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(tr("Line {line} of the table opens a quotation mark that is not closed.", line=line)) from None
    if any(len(row.cells) > MOST_COLUMNS for row in rows):
        raise too_large()
    return [row for row in rows if any(cell.strip("-:=`") for cell in row.cells)]


def _swallowed_rows(cell: str, separator: str) -> bool:
    """A remark may run over several lines, but not over lines that look like rows."""
    return any(separator in line and any(map(is_value, line.split(separator))) for line in cell.split("\n")[1:])


def _table(rows: list[Row], ragged: bool = True) -> DataTable:
    heading, body = _heading_and_body(rows)
    left_out = [row.line for row in body if _is_remark(row, heading)]
    body = [row for row in body if not _is_remark(row, heading)]
    if not body:
        raise InputError(tr("The table has no rows of numbers."))
    used = sorted(set().union(*(row.filled for row in body)))
    names = _names(heading, used)
    _check_widths(heading, body, ragged)
    kept = sorted({*used, *names})
    return DataTable(
        _distinct([names.get(index) or str(place) for place, index in enumerate(kept, 1)]),
        tuple(Row(row.line, tuple(map(row.cell, kept))) for row in body),
        tuple(left_out),
    )


def _has_value(row: Row) -> bool:
    return any(map(is_value, row.cells)) and not re.match(r"#( |\w+:)", row.cells[0])


def _heading_and_body(rows: list[Row]) -> tuple[list[Row], list[Row]]:
    """The heading is the first run of words that names most of the columns in use below it."""
    widths = sorted(len(row.filled) for row in rows[:200] if _has_value(row))
    usual = widths[len(widths) // 2] if widths else 0
    start = 0
    for has_value, group in groupby(rows, _has_value):
        run = list(group)
        if has_value and (first := _numbered_heading(run, usual)) is not None:
            return [run[first]], rows[start + first + 1 :]
        if has_value and len(run) > len(widths) / 2:
            first = next(place for place, row in enumerate(run) if len(row.filled) >= min(usual, 2))
            return [], rows[start + first :]
        start += len(run)
        named = len(set().union(*(row.filled for row in run)))
        if not has_value and named >= max(min(usual, 2), usual * 0.6):
            rest = rows[start:]
            if named >= usual or _numbered_heading(rest, usual) is None:
                return run, rest[1:] if rest and _numbers_the_columns(rest[0]) else rest
    return [], rows if widths else []


def _numbered_heading(run: list[Row], usual: int) -> int | None:
    """The place of a heading such as `Month, 2019, 2020`: a word above the values of the first column."""
    for place, row in enumerate(run[:5]):
        if len(row.filled) >= usual and (below := run[place + 1 : place + 4]):
            first = min(row.filled)
            word = not is_value(row.cells[first]) and not is_missing(row.cells[first])
            if word and all(is_value(other.cell(first)) for other in below):
                return place
            if not word:
                return None
    return None


def _numbers_the_columns(row: Row) -> bool:
    """Official statistics put (1), (2), (3) under the names."""
    return all(re.fullmatch(r"\([0-9]+\)|", cell) for cell in row.cells)


def _is_remark(row: Row, heading: list[Row]) -> bool:
    first = row.cells[min(row.filled)]
    if re.match(r"#( |\w+:)", first) or any(row.cells == other.cells for other in heading):
        return True
    if _SUMMARY.match(first):
        return True
    return len(row.filled) == 1 and bool(re.match(r"[*\W]*[^\W\d]{3}", first)) and not is_value(first)


def _names(heading: list[Row], used: list[int]) -> dict[int, str]:
    """The fullest row names the columns. Where it has gaps or repeats, a row beside it completes the names."""
    if not heading:
        return {}
    words = [{index for index in row.filled if not _is_unit(row.cells[index])} for row in heading]
    best = max(range(len(heading)), key=lambda place: (len(words[place]), len(set(heading[place].cells)), place))
    names = {index: heading[best].cells[index].removeprefix("# ") for index in heading[best].filled}
    gaps = set(used) - set(names)
    if best + 1 < len(heading) and gaps & words[best + 1]:
        return _joined(heading[best], heading[best + 1])
    if best and len(words[best - 1]) > 1 and (gaps & words[best - 1] or len(set(names.values())) < len(names)):
        return _joined(heading[best - 1], heading[best])
    return names


def _is_unit(cell: str) -> bool:
    return is_dash(cell) or bool(re.fullmatch(r"\(.*\)|\[.*\]", cell))


def _joined(upper: Row, lower: Row) -> dict[int, str]:
    names, group = {}, ""
    for index in sorted(upper.filled | lower.filled):
        group = upper.cell(index) or group
        names[index] = f"{group} {lower.cell(index)}".strip()
    return names


def _distinct(names: list[str]) -> tuple[str, ...]:
    counts = Counter(names)
    return tuple(f"{name} ({place})" if counts[name] > 1 else name for place, name in enumerate(names, 1))


def _check_widths(heading: list[Row], body: list[Row], ragged: bool) -> None:
    """A separator inside a number would shift the cells after it."""
    width = max(len(row.cells) for row in heading) if heading else len(body[0].cells)
    lengths = Counter(len(row.cells) for row in body)
    for row in body:
        longer = len(row.cells) > width and (max(row.filled) >= width or lengths[width] > 0)
        if longer or (not ragged and len(row.cells) != width):
            raise InputError(
                tr(
                    "Line {line} of the table has {count} cells, but there are {width} columns. If numbers or names "
                    "hold commas or spaces, put them in quotation marks, or separate the cells by semicolons.",
                    line=row.line,
                    count=len(row.cells),
                    width=width,
                )
            )
