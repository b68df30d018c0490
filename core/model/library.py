"""The built-in models, a lecturer's folders, and opening a model by id or path."""

import os
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path

from core.errors import InputError
from core.i18n import tr
from core.model.files import SUFFIX, read_project
from core.model.messages import closest, did_you_mean
from core.model.project import Project
from resources import FOLDER

_MODELS = FOLDER / "models"
_SBML_SUFFIXES = (".xml", ".sbml")


@dataclass(frozen=True)
class Entry:
    """A model for the picker. `open_project(id)` opens it; the texts are in the current language."""

    id: str
    name: str
    group: str
    description: str = ""
    project: Project | None = None
    """None for an SBML file, which is read only when it is opened, and for a file that has a problem."""
    problem: str = ""
    built_in: bool = False


@cache
def built_in_ids() -> tuple[str, ...]:
    """In the order of the picker."""
    lines = (_MODELS / "order.txt").read_text(encoding="utf-8").split()
    return tuple(lines)


@cache
def _built_in(model_id: str) -> Project:
    return read_project(_MODELS / f"{model_id}{SUFFIX}")


def open_project(id_or_path: str | Path) -> Project:
    if isinstance(id_or_path, str) and id_or_path in built_in_ids():
        return _built_in(id_or_path)
    path = Path(id_or_path)
    if isinstance(id_or_path, str) and not (path.suffix or len(path.parts) > 1 or os.path.exists(id_or_path)):
        advice = did_you_mean(closest(id_or_path, built_in_ids()))
        raise InputError(
            tr("“{name}” is neither a built-in model nor a file.", name=id_or_path)
            + " "
            + (advice or tr("The built-in models are: {known}.", known=", ".join(built_in_ids())))
        )
    if path.suffix.lower() in _SBML_SUFFIXES:
        from core.sbml.reader import read_sbml

        return read_sbml(path)
    return read_project(path)


def catalogue(extra_folders: Iterable[str | Path] = ()) -> tuple[Entry, ...]:
    """The built-in models group by group, then each folder's. A file that cannot be read is listed with why."""
    entries = [_entry(model_id, _built_in(model_id), "", built_in=True) for model_id in built_in_ids()]
    for folder in map(Path, extra_folders):
        entries += map(_file_entry, _model_files(folder))
    return tuple(entries)


def _model_files(folder: Path) -> list[Path]:
    """Those in the folder and in its own folders, such as one for each week."""
    try:
        paths = [*sorted(folder.glob("*")), *sorted(folder.glob("*/*"))]
        return [
            path
            for path in paths
            if path.suffix.lower() in (SUFFIX, *_SBML_SUFFIXES) and not path.name.startswith(".") and path.is_file()
        ]
    except OSError:
        return []


def _file_entry(path: Path) -> Entry:
    if path.suffix.lower() != SUFFIX:
        return Entry(str(path), path.stem, path.parent.name)
    try:
        return _entry(str(path), read_project(path), path.parent.name, built_in=False)
    except InputError as error:
        return Entry(str(path), path.stem, path.parent.name, problem=str(error))


def _entry(model_id: str, project: Project, group: str, built_in: bool) -> Entry:
    name = project.localized(project.name) or Path(model_id).stem
    description = project.localized(project.description)
    return Entry(model_id, name, group or project.localized(project.group), description, project, built_in=built_in)


def ready_for_editing(project: Project) -> Project:
    """A built-in model becomes a copy. What its notes say need not hold once its equations change."""
    for original in map(_built_in, built_in_ids()):
        if project.equations == original.equations and project.name == original.name:
            project = replace(project, name=tr("{name} (copy)", name=project.localized(project.name)), group="")
        if project.equations == original.equations and project.notes == original.notes and project.citation:
            caution = tr("This is a changed copy. Its source, notes and scenario descriptions are about the original.")
            project = replace(project, notes=(caution, *project.notes))
    return project
