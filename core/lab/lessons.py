"""Guided lessons: TOML files of steps, each with a text and the model, values and view that it is about."""

import os
import tomllib
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.i18n import LANGUAGES, language, tr
from core.model.file_schema import project_from
from core.model.files import SUFFIX as MODEL_SUFFIX
from core.model.library import built_in_ids, open_project
from core.model.project import Project, Scenario
from core.storage import decode_text, read_bytes
from resources import FOLDER

SUFFIX = ".lesson"

_LARGEST_FILE = 1_000_000
_LESSON_KEYS = ("format", "title", "description", "model", "steps")
_CHANGES = ("values", "solver", "settings")
_STEP_KEYS = ("text", "model", "scenario", "tab", "practice", *_CHANGES)


@dataclass(frozen=True)
class Step:
    text: str
    model: str
    """A built-in id or a path."""
    scenario: str | None
    changes: Scenario
    practice: bool

    def applied(self, project: Project) -> Project:
        """The model as its file has it, then the scenario, then the step's own changes."""
        start = project if self.scenario is None else project.with_scenario(self.scenario)
        return replace(replace(start, scenarios={"": self.changes}).with_scenario(""), scenarios=project.scenarios)


@dataclass(frozen=True)
class Lesson:
    """Its texts are in the language that was current when it was read."""

    id: str
    title: str
    group: str
    description: str = ""
    steps: tuple[Step, ...] = ()
    problem: str = ""
    """Why the file cannot be used."""


def lesson_entries(extra_folders: Iterable[str | Path] = ()) -> tuple[Lesson, ...]:
    """The built-in lessons, then those in each folder and in its own folders. A bad file is listed with why."""
    lessons = [_listed(path, tr("Lessons")) for path in _lesson_files(FOLDER / "lessons")]
    for folder in map(Path, extra_folders):
        lessons += [_listed(path, path.parent.name) for path in _lesson_files(folder)]
    return tuple(lessons)


def read_lesson(path: Path, group: str = "") -> Lesson:
    try:
        data = tomllib.loads(decode_text(read_bytes(path, _LARGEST_FILE)), parse_float=Decimal)
    except (ValueError, RecursionError, ArithmeticError) as error:
        raise InputError(tr("This is not valid TOML: {reason}", reason=str(error)[:200])) from None
    project_from({"format": data.get("format", 1), "equations": ""})  # refuses the format of a newer version
    _check_keys(data, _LESSON_KEYS, "")
    tables = data.get("steps")
    if not (isinstance(tables, list) and tables and all(isinstance(table, dict) for table in tables)):
        raise InputError(tr("A lesson needs at least one [[steps]] table."))
    steps = tuple(
        _step({"model": data.get("model"), **table}, number, path.parent) for number, table in enumerate(tables, 1)
    )
    title, description = (_text(data.get(key, ""), key) for key in ("title", "description"))
    return Lesson(str(path), title or path.stem, group, description, steps)


def _lesson_files(folder: Path) -> list[Path]:
    with suppress(OSError):
        paths = [*sorted(folder.glob("*")), *sorted(folder.glob("*/*"))]
        return [path for path in paths if path.suffix.lower() == SUFFIX and path.name[0] != "." and path.is_file()]
    return []


def _listed(path: Path, group: str) -> Lesson:
    try:
        return read_lesson(path, group)
    except InputError as error:
        return Lesson(str(path), path.stem, group, problem=f"{path.name}: {error}")


def _step(table: dict[str, Any], number: int, folder: Path) -> Step:
    place = f"steps.{number}."
    _check_keys(table, _STEP_KEYS, place)
    for key, value in (("text", table.get("text")), ("model", table["model"])):
        if not value:
            raise InputError(tr("“{key}” is missing.", key=place + key))
    if not isinstance(table.get("practice", False), bool):
        raise _expected(place + "practice", "true / false")
    model, scenario, tab = (_word(table.get(key), place + key) for key in ("model", "scenario", "tab"))
    changes = _changes(table, number)
    if tab:
        changes = replace(
            changes, settings={**changes.settings, "view": {**changes.settings.get("view", {}), "tab": tab}}
        )
    model = model if model in built_in_ids() else os.path.join(folder, model.replace("\\", "/"))
    step = Step(_text(table["text"], place + "text"), model, scenario or None, changes, table.get("practice", False))
    if (
        model in built_in_ids() or model.lower().endswith(MODEL_SUFFIX) or not os.path.isfile(model)
    ):  # SBML is slow to read
        try:
            step.applied(open_project(model))
        except InputError as error:
            raise InputError(f"{place[:-1]}: {error}") from None
    return step


def _changes(table: dict[str, Any], number: int) -> Scenario:
    """They are written, and checked, as a model file's scenario is."""
    for key in _CHANGES:
        if not isinstance(table.get(key, {}), dict):
            raise _expected(f"steps.{number}.{key}", tr("a table"))
    scenario = {key: table[key] for key in _CHANGES if key in table}
    try:
        return project_from({"equations": "", "scenarios": {str(number): scenario}}).scenarios[str(number)]
    except InputError as error:
        raise InputError(str(error).replace("scenarios.", "steps.", 1)) from None


def _check_keys(table: dict[str, Any], known: tuple[str, ...], place: str) -> None:
    for key in table:
        if key not in known:
            advice = tr("It has: {known}.", known=", ".join(known))
            raise InputError(f"{place}{key}: {tr('The format has no such key here.')} {advice}")


def _text(value: Any, key: str) -> str:
    """One text, or a table of them by language. An empty line parts paragraphs; other line ends are spaces."""
    if isinstance(value, dict) and value:
        _check_keys(value, tuple(LANGUAGES), key + ".")
        value = value.get(language(), next(iter(value.values())))
    return "\n".join(" ".join(paragraph.split()) for paragraph in _word(value, key).strip().split("\n\n"))


def _word(value: Any, key: str) -> str:
    if not isinstance(value, str | None):
        raise _expected(key, tr("text in quotation marks"))
    return value or ""


def _expected(key: str, kind: str) -> InputError:
    return InputError(f"{key}: {tr('This must be {kind}.', kind=kind)}")
