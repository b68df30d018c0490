"""The .ambang file: TOML to a Project and back, with nothing lost."""

import re
import tomllib
from collections.abc import Mapping
from dataclasses import asdict
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import tomli_w

from core.errors import InputError
from core.i18n import tr
from core.model import limits
from core.model.file_schema import FORMAT, SCENARIO_KEYS, TEXT_KEYS, project_from
from core.model.project import Project, Quantity, Scenario, Solver
from core.numbers import exact
from core.storage import decode_text, read_bytes, write_atomically

SUFFIX = ".ambang"


def read_project(path: str | Path) -> Project:
    data = read_bytes(path, limits.FILE_BYTES)
    try:
        return loads(decode_text(data))
    except InputError as error:
        raise InputError(f"{Path(path).name}: {error}") from None


def write_project(project: Project, path: str | Path) -> None:
    data = dumps(project).encode("utf-8", errors="replace")
    if len(data) > limits.FILE_BYTES:  # it could not be opened again
        size = f"{limits.FILE_BYTES / 1e6:g}"
        raise InputError(tr("“{path}” is larger than the limit of {size} MB.", path=path, size=size))
    write_atomically(path, data)


def loads(text: str) -> Project:
    try:
        return project_from(tomllib.loads(text, parse_float=Decimal))
    except tomllib.TOMLDecodeError as error:
        if "\xa0" in text:  # copied from a web page or from Word
            return loads(text.replace("\xa0", " "))
        raise _syntax_error(text, str(error)) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise InputError(tr("The file holds a number that is too long, or lists that are nested too deeply.")) from None


def _syntax_error(text: str, message: str) -> InputError:
    lines = text.split("\n")
    found = re.search(r"\(at line (\d+), column (\d+)\)", message)
    line, column = map(int, found.groups()) if found else (len(lines), len(lines[-1]) + 1)
    content = lines[line - 1].strip()
    cause = tr(
        "line {line}, column {column}: “{text}” is not valid TOML ({reason}).",
        line=line,
        column=column,
        text=content[:60],
        reason=message.partition(" (at ")[0],
    )
    return InputError(f"{cause} {_syntax_advice(content)}".rstrip())


def _syntax_advice(line: str) -> str:
    if "\\" in line:
        return tr("Put text that has backslashes between ''' and '''.")
    if re.search("[“”‘’]", line):
        return tr("Use straight quotation marks.")
    if re.search(r"=\s*[-+]?(\d*[,/]\s*\(?\d|\.\d|[\d.]+\s*[*×x%])", line):
        return tr('Write a number like 0.5, or in quotation marks like "0,5" or "1/14".')
    if "=" in line and not line.partition("=")[0].isascii():
        return tr('Spell a Greek name out, or put it in quotation marks like "β".')
    return ""


def dumps(project: Project) -> str:
    texts = {key: getattr(project, key) for key in TEXT_KEYS if getattr(project, key) and key != "equations"}
    lists = {"notes": project.notes or None, "infected": project.infected}
    extra_tables = {key: value for key, value in project.extra.items() if _holds_table(value)}
    extra_values = {key: value for key, value in project.extra.items() if key not in extra_tables}
    tables = {
        "history": project.history,
        "new_infections": project.new_infections,
        "solver": {key: value for key, value in asdict(project.solver).items() if value != getattr(Solver(), key)},
        "scenarios": {name: _scenario_table(scenario) for name, scenario in project.scenarios.items()},
        "settings": project.settings,
        "translations": project.translations,
    }
    parts = [
        _toml({"format": FORMAT, **texts}) + _equations_entry(project.equations) + _toml(lists | extra_values),
        _quantity_table("parameters", project.parameters),
        _quantity_table("initial", project.initial),
        _toml({key: table for key, table in tables.items() if table}),
    ]
    head, *rest = filter(None, parts)
    # Last in its part, a list of tables may be written either inline or under headers.
    extras = [_toml({key: value}) for key, value in extra_tables.items()]
    inline = [text for text in extras if not text.startswith("[")]
    return "\n".join([head + "".join(inline), *rest, *(text for text in extras if text not in inline)])


def _holds_table(value: Any) -> bool:
    return isinstance(value, Mapping) or (isinstance(value, list) and any(map(_holds_table, value)))


def _toml(table: Mapping[str, Any]) -> str:
    return tomli_w.dumps(_plain(table))


def _plain(value: Any) -> Any:
    """TOML has no null, and its writer knows only the built-in types."""
    if isinstance(value, Mapping):
        return {str(key): _plain(item) for key, item in value.items() if item is not None}
    if isinstance(value, list | tuple):
        return [float("nan") if item is None else _plain(item) for item in value]
    if isinstance(value, Fraction):
        return _number(value)
    return value.tolist() if hasattr(value, "tolist") else value


def _number(value: Fraction) -> int | float | str:
    if value.denominator == 1 and abs(value) < 10**15:
        return int(value)
    return float(value) if exact(float(value)) == value else str(value)


def _equations_entry(text: str) -> str:
    """Lines stay lines, and LaTeX keeps single backslashes, so that the file can be edited in Notepad."""
    if "\\" in text and "'''" not in text and text.replace("\n", "").isprintable():
        return f"equations = '''\n{text}'''\n"
    return tomli_w.dumps({"equations": text}, multiline_strings="\r" not in text)


def _quantity_table(title: str, quantities: Mapping[str, Quantity]) -> str:
    """One line each. The TOML writer would move tables behind numbers, and so reorder the form."""
    lines = []
    for name, quantity in quantities.items():
        if quantity == Quantity(quantity.value):
            lines.append(_toml({name: quantity.value}))
        else:
            entries = asdict(quantity) | {"description": quantity.description or None}
            key = _toml({name: 0}).removesuffix(" = 0\n")
            pairs = (_toml({part: value}).rstrip("\n") for part, value in entries.items() if value is not None)
            lines.append(f"{key} = {{ {', '.join(pairs)} }}\n")
    return f"[{title}]\n{''.join(lines)}" if lines else ""


def _scenario_table(scenario: Scenario) -> dict[str, Any]:
    values = {"values": scenario.values} if set(scenario.values) & set(SCENARIO_KEYS) else scenario.values
    return {
        "description": scenario.description or None,
        "solver": scenario.solver or None,
        "settings": scenario.settings or None,
        **values,
    }


def unknown_keys_warning(project: Project) -> str:
    if not project.extra:
        return ""
    return tr(
        "This version does not use these keys of the file, but keeps them: {keys}.", keys=", ".join(project.extra)
    )
