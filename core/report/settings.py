"""Checked reading of a project's settings. What makes no sense counts as not given."""

from collections.abc import Container, Mapping
from fractions import Fraction
from typing import Any

from core.errors import InputError
from core.numbers import parse_number


def flag(settings: Mapping[str, Any], key: str, default: bool) -> bool:
    value = settings.get(key)
    return value if isinstance(value, bool) else default


def listed(settings: Mapping[str, Any], key: str, kind: Any = object) -> list[Any]:
    items = settings.get(key)
    return [item for item in items if isinstance(item, kind)] if isinstance(items, list | tuple) else []


def one_of(settings: Mapping[str, Any], key: str, known: tuple[str, ...], default: str) -> str:
    return settings[key] if settings.get(key) in known else default


def number(value: object) -> Fraction | None:
    """From a TOML number, or from text such as "1/14"."""
    if isinstance(value, bool) or not isinstance(value, str | int | float | Fraction):
        return None
    try:
        return parse_number(str(value))
    except (InputError, ValueError):
        return None


def numbers(settings: Mapping[str, Any], key: str) -> list[Fraction]:
    return [value for value in map(number, listed(settings, key)) if value is not None]


def interval(settings: Mapping[str, Any], key: str) -> tuple[float, float] | None:
    ends = [float(end) for end in numbers(settings, key)]
    return (ends[0], ends[1]) if len(ends) == 2 and ends[0] < ends[1] else None


def numbers_by_name(table: object, known: Container[str]) -> dict[str, Fraction]:
    items = table.items() if isinstance(table, Mapping) else ()
    return {name: value for name, text in items if name in known and (value := number(text)) is not None}
