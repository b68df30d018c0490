"""Tables as CSV, at full precision, in which text stays text when a spreadsheet opens it."""

import csv
import io
import math
from collections.abc import Iterable
from numbers import Integral, Real

_FORMULA_STARTS = ("=", "+", "-", "@", "＝", "＋", "－", "＠")


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """Lines end in a bare newline. None is an empty cell, and an undefined number is `nan`."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def inert(text: str) -> str:
    """Text that a spreadsheet will not run: an apostrophe goes before what would start a formula."""
    if not text.lstrip().startswith(_FORMULA_STARTS) and not text.startswith(("\t", "\r")):
        return text
    try:
        return text if math.isfinite(float(text)) else "'" + text
    except ValueError:
        return "'" + text


def _cell(value: object) -> str:
    if isinstance(value, float):
        return repr(float(value) + 0.0).removesuffix(".0")
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, Real):
        return _cell(float(value))
    # The csv module leaves a lone carriage return unquoted, and it would start a new row.
    return "" if value is None else inert(str(value).replace("\r\n", "\n").replace("\r", "\n"))
