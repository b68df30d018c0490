"""A data file as text. A workbook's sheet becomes tab-separated text, so that one reader serves every format."""

import csv
import io
import re
import warnings
import zipfile
from datetime import date, datetime
from pathlib import Path
from typing import Any

from core.data.question import Choice, Question
from core.data.table import MOST_CHARACTERS, parse_table, too_large
from core.errors import InputError
from core.i18n import tr
from core.storage import decode_text, read_bytes

SUFFIXES = (".csv", ".tsv", ".txt", ".dat", ".xlsx", ".xlsm")
_MOST_BYTES = 4 * MOST_CHARACTERS
_MOST_UNPACKED_BYTES = 60_000_000


def table_text(path: Path, sheet: str = "") -> str:
    """Text that `parse_table` accepts."""
    data = read_bytes(path, _MOST_BYTES)
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise _not_a_table(path)
    text = _chosen_sheet(_sheets(data, path), sheet) if data.startswith(b"PK\x03\x04") else decode_text(data)
    text = text.rstrip("\x1a")
    if re.search(r"[\x00-\x08]", text):
        raise _not_a_table(path)
    parse_table(text)
    return text


def _not_a_table(path: Path) -> InputError:
    return InputError(
        tr("“{name}” is damaged, locked or in another format. Save the table as CSV or xlsx.", name=path.name)
    )


def _sheets(data: bytes, path: Path) -> dict[str, str]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > _MOST_UNPACKED_BYTES:
                raise too_large()
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no data
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=only) for only in (True, False)
            )
            visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
            return {sheet.title: _sheet_text(sheet, formulas[sheet.title]) for sheet in visible}
    except InputError:
        raise
    except Exception:  # a damaged workbook fails in the zip, XML or openpyxl layer, each in many ways
        raise _not_a_table(path) from None


def _sheet_text(values: Any, formulas: Any) -> str:
    values.reset_dimensions()  # some programs record a wrong size
    formulas.reset_dimensions()
    rows, size = [], 0
    for cells, written in zip(values.iter_rows(), formulas.iter_rows(values_only=True), strict=True):
        row = [_cell_text(cell, formula) for cell, formula in zip(cells, written, strict=True)]
        while row and not row[-1]:
            row.pop()
        rows.append(row)
        size += sum(map(len, row)) + len(row)
        if size > MOST_CHARACTERS:
            raise too_large()
    width = max(map(len, rows), default=0)
    text = io.StringIO()
    csv.writer(text, delimiter="\t", lineterminator="\n").writerows(
        row and row + [""] * (width - len(row)) for row in rows
    )
    return text.getvalue().rstrip("\n") + "\n"


def _cell_text(cell: Any, formula: Any) -> str:
    value = cell.value
    if value is None:  # a formula that was never computed must not pass for an empty cell
        return formula if isinstance(formula, str) and cell.data_type == "n" else ""
    if isinstance(value, datetime | date):
        return value.isoformat().removesuffix("T00:00:00")
    if isinstance(value, float):  # a fourth decimal shows that the point is no thousands mark
        return re.sub(r"^-?[1-9][0-9]{0,2}\.[0-9]{3}$", r"\g<0>0", f"{value:.15g}")
    return " ".join(str(value).split())


def _chosen_sheet(sheets: dict[str, str], wanted: str) -> str:
    if wanted in sheets:
        return sheets[wanted]
    tables = [name for name, text in sheets.items() if _holds_table(text)]
    if wanted or len(tables) > 1:
        choices = tuple(Choice(name, name) for name in tables or sheets)
        raise Question(tr("Which sheet of the workbook holds the data?"), "sheet", choices)
    return sheets[tables[0]] if tables else max(sheets.values(), key=len, default="")


def _holds_table(text: str) -> bool:
    try:
        return len(parse_table(text).rows) > 1
    except InputError:
        return False
