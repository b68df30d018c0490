"""Every reading of one cell, as a number or as a date. The column decides among them."""

import math
import re
import unicodedata
from datetime import date, datetime, timedelta

_MISSING = {"", "na", "n/a", "n.a.", "#n/a", "nan", "null", "none", "nd", "?", ".", "..", "...", "missing", "kosong"}
_DASHES = {"-", "--", "–", "—"}


def _number_pattern(point: str, group: str) -> re.Pattern[str]:
    whole = rf"[0-9]*|[1-9][0-9]{{0,2}}(?P<mark>[{group} '’])[0-9]{{3}}(?:(?P=mark)[0-9]{{3}})*(?![0-9.,]*[eE])"
    return re.compile(rf"([+-]?(?=[{point}]?[0-9])(?:{whole})(?:[{point}][0-9]*)?(?:[eE][+-]?[0-9]{{1,3}})?) ?(%?)")


_NUMBERS = {"point": _number_pattern(".", ","), "comma": _number_pattern(",", ".")}

_MONTH_WORDS = (
    "january januari jan",
    "february februari pebruari feb peb",
    "march maret mar mrt",
    "april apr",
    "may mei",
    "june juni jun",
    "july juli jul",
    "august agustus aug agu agt ags agus agst",
    "september sep sept",
    "october oktober oct okt",
    "november nopember nov nop",
    "december desember dec des",
)
MONTHS = {word: number for number, words in enumerate(_MONTH_WORDS, 1) for word in words.split()}
_WEEKDAY = re.compile(
    r"^(?:(?:mon|tues?|wed(?:nes)?|thu(?:rs)?|fri|sat(?:ur)?|sun)(?:day)?"
    r"|senin|selasa|rabu|kamis|jum['’]?at|sabtu|minggu|ahad)\b\W*"
)
_CLOCK = re.compile(
    r"(?:(?<=[0-9])t|,? )([0-9]{1,2})[:.]([0-9]{2})(?:[:.]([0-9]{2}(?:[.,][0-9]+)?))?"
    r" ?([ap]m)? ?(?:z|utc|wib|wita|wit|[+-][0-9]{2}:?[0-9]{2})?$"
)


def tidy(cell: str) -> str:
    """Without padding and invisible marks, and with the plain forms of spaces, digits and the minus sign."""
    if not cell.isascii():
        cell = "".join(
            unicodedata.normalize("NFKC", character) if "\uff01" <= character <= "\uff5e" else character
            for character in unicodedata.normalize("NFC", cell).replace("−", "-")
            if unicodedata.category(character) != "Cf"
        )
    return " ".join(cell.split())


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_dash(cell: str) -> bool:
    return cell in _DASHES


def is_value(cell: str) -> bool:
    return bool(cell and (number_readings(cell) or month_of(cell) or date_readings(cell)))


def month_of(cell: str) -> int | None:
    return MONTHS.get(cell.lower().rstrip("."))


def number_readings(cell: str) -> dict[str, float]:
    """By decimal mark: `1.234` is 1.234 with a "point", and 1234 with a "comma"."""
    readings = {}
    for mark, pattern in _NUMBERS.items():
        if match := pattern.fullmatch(cell):
            digits = match[1].replace(match["mark"], "") if match["mark"] else match[1]
            value = float(digits.replace(",", ".")) / (100 if match[3] else 1)
            if math.isfinite(value):
                readings[mark] = value
    return readings


def date_readings(cell: str) -> dict[str, datetime]:
    """By the order of day, month and year. A time is read as the clock showed it, whatever its zone."""
    text, clock = _without_clock(_WEEKDAY.sub("", cell.lower()))
    readings = {}
    for order, (year, month, day) in _date_fields(text).items():
        try:
            readings[order] = datetime(_full_year(year), int(month), int(day)) + clock
        except (ValueError, OverflowError):
            continue
    return readings


def _without_clock(text: str) -> tuple[str, timedelta]:
    match = _CLOCK.search(text)
    if not match:
        return text, timedelta()
    hours = int(match[1]) % 12 + 12 * (match[4] == "pm") if match[4] else int(match[1])
    seconds = float((match[3] or "0").replace(",", "."))
    return text[: match.start()], timedelta(hours=hours, minutes=int(match[2]), seconds=seconds)


def _date_fields(text: str) -> dict[str, tuple[str, str, str]]:
    if match := re.fullmatch(r"([0-9]{1,2})([-/. ])([0-9]{1,2})\2([0-9]{4}|[0-9]{2})", text):
        first, _, second, third = match.groups()
        fields = {"day-first": (third, second, first), "month-first": (third, first, second)}
        return fields | ({"year-first": (first, second, third)} if len(first) == len(third) == 2 else {})
    plain = _plain_fields(text)
    return dict.fromkeys(("day-first", "month-first", "year-first"), plain) if plain else {}


def _plain_fields(text: str) -> tuple[str, str, str] | None:
    """Year, month and day of the forms that have only one reading."""
    if match := re.fullmatch(r"([0-9]{4})([-/. ])([0-9]{1,2})\2([0-9]{1,2})", text):
        return match[1], match[3], match[4]
    if match := re.fullmatch(r"(?P<y>[0-9]{4})[-/](?P<m>[0-9]{1,2})", text) or re.fullmatch(
        r"(?P<m>[0-9]{1,2})[-/](?P<y>[0-9]{4})", text
    ):
        return match["y"], match["m"], "1"
    if match := re.fullmatch(r"([0-9]{4})-?w([0-9]{1,2})", text):
        return _monday(int(match[1]), int(match[2]))
    words = re.findall(r"[0-9]+|[^\W\d]+|[^-/.,' ]", re.sub(r"(?<=[0-9])(st|nd|rd|th)\b", "", text))
    shape = "".join(
        "m" if word in MONTHS else str(len(word)) if word.isascii() and word.isdigit() else "?" for word in words
    )
    words = [str(MONTHS.get(word, word)) for word in words]
    if re.fullmatch("[12]m[24]", shape):
        return words[2], words[1], words[0]
    if re.fullmatch("m[12][24]", shape):
        return words[2], words[0], words[1]
    if re.fullmatch("4m[12]?", shape):
        return words[0], words[1], (*words, "1")[2]
    return (words[1], words[0], "1") if shape == "m4" or (shape == "m2" and " " not in text) else None


def _monday(year: int, week: int) -> tuple[str, str, str] | None:
    try:
        day = date.fromisocalendar(year, week, 1)
    except ValueError:
        return None
    return str(day.year), str(day.month), str(day.day)


def _full_year(year: str) -> int:
    """Two digits mean 1950 to 2049."""
    return int(year) if len(year) > 2 else 1950 + (int(year) + 50) % 100
