"""What a model file may hold. Each mistake is named by its key, such as `parameters.beta.min`."""

from collections.abc import Callable, Collection, Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeVar, get_args

from core import __version__
from core.errors import InputError
from core.i18n import tr
from core.model import limits
from core.model.messages import closest, did_you_mean
from core.model.project import Method, Project, Quantity, Scenario, Solver
from core.model.spelling import is_name, spelled_name
from core.numbers import parse_number

FORMAT = 1
TEXT_KEYS = ("name", "description", "group", "citation", "equations")
SCENARIO_KEYS = ("description", "solver", "settings", "values", "parameters", "initial")
_KEYS = (
    *("format", *TEXT_KEYS, "notes", "infected", "parameters", "initial", "history", "new_infections"),
    *("scenarios", "solver", "settings", "translations"),
)

T = TypeVar("T")


def project_from(data: dict[str, Any]) -> Project:
    _check_format(data.get("format", FORMAT))
    for key in data:
        if key not in _KEYS and (meant := closest(key, _KEYS)) and meant not in data:
            raise _unknown_key(key, key, _KEYS)
    if "equations" not in data:
        raise InputError(tr("There is no “equations” key before the first [table], so this is not a model file."))
    parameters = _by_name(data.get("parameters", {}), "parameters", _quantity)
    initial = _by_name(data.get("initial", {}), "initial", _quantity)
    for name in parameters.keys() & initial.keys():
        raise _mistake(f"initial.{name}", tr("“{name}” is given twice.", name=name))
    texts: dict[str, Any] = {key: _text(data.get(key, ""), key) for key in TEXT_KEYS}
    return Project(
        **texts,
        notes=_texts(data.get("notes", []), "notes"),
        infected=tuple(map(spelled_name, _texts(data["infected"], "infected"))) if "infected" in data else None,
        parameters=parameters,
        initial=initial,
        history=_by_name(data.get("history", {}), "history", _expression),
        new_infections=_by_name(data.get("new_infections", {}), "new_infections", _expression),
        scenarios=_each(data.get("scenarios", {}), "scenarios", _scenario),
        solver=Solver(**_solver(data.get("solver", {}), "solver")),
        settings=_settings(data.get("settings", {}), "settings"),
        translations=_each(data.get("translations", {}), "translations", lambda table, key: _each(table, key, _text)),
        extra={key: _floats(value) for key, value in data.items() if key not in _KEYS},
    )


def _check_format(version: Any) -> None:
    number = _number(version, "format")
    if number > FORMAT:
        raise InputError(
            tr(
                "This file has format {found}, from a newer Ambang. Version {version} reads format {known}.",
                found=version,
                version=__version__,
                known=FORMAT,
            )
        )
    if number != FORMAT:
        raise _expected("format", str(FORMAT))


def _mistake(key: str, cause: str) -> InputError:
    return InputError(f"{key}: {cause}")


def _expected(key: str, kind: str) -> InputError:
    return _mistake(key, tr("This must be {kind}.", kind=kind))


def _unknown_key(key: str, name: str, known: Collection[str]) -> InputError:
    advice = did_you_mean(closest(name, known)) or tr("It has: {known}.", known=", ".join(known))
    return _mistake(key, f"{tr('The format has no such key here.')} {advice}")


def _table(value: Any, key: str, known: Collection[str] | None = None) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise _expected(key, tr("a table"))
    for name in value:
        if known is not None and name not in known:
            raise _unknown_key(f"{key}.{name}", name, known)
    return value


def _each(value: Any, key: str, read: Callable[[Any, str], T]) -> dict[str, T]:
    return {name: read(item, f"{key}.{name}") for name, item in _table(value, key).items()}


def _by_name(value: Any, key: str, read: Callable[[Any, str], T]) -> dict[str, T]:
    entries: dict[str, T] = {}
    for typed, item in _table(value, key).items():
        name, place = spelled_name(typed), f"{key}.{typed}"
        if typed in ("infected", "equations", "notes") and isinstance(item, list):
            raise _mistake(place, tr("Move this line above the first [table]."))
        if not is_name(name) or len(name) > limits.NAME_LENGTH:
            raise _expected(place, tr("a name made of letters, digits and _"))
        if name in entries:
            raise _mistake(place, tr("“{name}” is given twice.", name=name))
        entries[name] = read(item, place)
    return entries


def _text(value: Any, key: str) -> str:
    if not isinstance(value, str):
        raise _expected(key, tr("text in quotation marks"))
    return value


def _texts(value: Any, key: str) -> tuple[str, ...]:
    return tuple(_text(item, key) for item in (value if isinstance(value, list) else [value]))


def _expression(value: Any, key: str) -> str:
    return str(value) if type(value) in (int, Decimal) else _text(value, key)


def _number(value: Any, key: str) -> Fraction:
    if type(value) not in (int, Decimal, str):
        raise _expected(key, tr("a number"))
    try:
        too_far = isinstance(value, Decimal) and value.is_finite() and abs(value.adjusted()) > limits.MAGNITUDE
        if too_far and value:
            raise InputError(tr("“{text}” is outside the range from 1e-300 to 1e300.", text=str(value)[:40]))
        return parse_number(str(value))
    except InputError as error:
        raise _mistake(key, str(error)) from None


def _quantity(value: Any, key: str) -> Quantity:
    if not isinstance(value, dict):
        return Quantity(_number(value, key))
    table = _table(value, key, ("value", "min", "max", "log", "description"))
    low, high = (_number(table[end], f"{key}.{end}") if end in table else None for end in ("min", "max"))
    if low is not None and high is not None and low > high:
        raise _mistake(key, tr("Its min is above its max."))
    if not isinstance(table.get("log", False), bool):
        raise _expected(f"{key}.log", "true / false")
    description = _text(table.get("description", ""), f"{key}.description")
    return Quantity(_number(table.get("value"), f"{key}.value"), low, high, table.get("log"), description)


def _solver(value: Any, key: str) -> dict[str, Any]:
    table = _table(value, key, ("until", "points", "method", "step", "rtol"))
    return {name: _solver_entry(name, item, f"{key}.{name}") for name, item in table.items()}


def _solver_entry(name: str, value: Any, key: str) -> Any:
    if name == "method":
        if value not in get_args(Method):
            raise _expected(key, " / ".join(get_args(Method)))
        return value
    number = _number(value, key)
    if name == "points":
        if number.denominator != 1 or not 2 <= number <= limits.POINTS:
            raise _expected(key, tr("a whole number from 2 to {most}", most=limits.POINTS))
        return int(number)
    if number <= 0:
        raise _expected(key, tr("a number above zero"))
    return float(number)


def _settings(value: Any, key: str) -> dict[str, Mapping[str, Any]]:
    return _floats(_each(value, key, _table))


def _floats(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: _floats(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_floats(item) for item in value]
    return float(value) if isinstance(value, Decimal) else value


def _scenario(value: Any, key: str) -> Scenario:
    """Values stand directly in the table, or in a table of their own where a name would clash with a key."""
    entries = dict(_table(value, key))
    description = _text(entries.pop("description", ""), f"{key}.description")
    tables = {name: entries.pop(name) for name in SCENARIO_KEYS if isinstance(entries.get(name), dict)}
    values = _by_name(entries, key, _number)
    for name in ("values", "parameters", "initial"):
        values |= _by_name(tables.get(name, {}), f"{key}.{name}", _number)
    solver = _solver(tables.get("solver", {}), f"{key}.solver")
    return Scenario(values, description, solver, _settings(tables.get("settings", {}), f"{key}.settings"))
