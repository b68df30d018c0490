"""What the commands share: the MODEL argument, and their ways of printing."""

import argparse
import json
import math
import sys
from dataclasses import replace
from typing import Any

from core.errors import InputError
from core.i18n import tr
from core.model.build import build_model, discover, model_values, reading_warnings
from core.model.library import open_project
from core.model.model import Model
from core.model.project import Project, Quantity, Values, unknown_name
from core.model.spelling import spelled_name
from core.numbers import parse_number


def add_model_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL", help=tr("a built-in id or a path"))
    parser.add_argument("--scenario", metavar="NAME", help=tr("start from this scenario"))
    parser.add_argument(
        "--set", action="append", default=[], metavar="NAME=VALUE", help=tr("a parameter or a starting value")
    )
    add_json_argument(parser)


def add_json_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help=tr("print JSON"))


def load(arguments: argparse.Namespace) -> tuple[Project, Model, Values]:
    project = open_project(arguments.model)
    if arguments.scenario is not None:
        project = project.with_scenario(arguments.scenario)
    for assignment in arguments.set:
        project = _assigned(project, assignment)
    model = build_model(project)
    values = model_values(project, model)
    for message in reading_warnings(project):
        warn(message)
    return project, model, values


def _assigned(project: Project, assignment: str) -> Project:
    typed, equals, number = assignment.partition("=")
    if not equals:
        raise InputError(tr("--set takes NAME=VALUE, not “{text}”.", text=assignment))
    name = spelled_name(typed.strip())
    try:
        value = parse_number(number)
    except InputError as error:
        raise InputError(f"--set {typed}: {error}") from None
    if name in project.values:
        return project.with_values({name: value})
    states, parameters = discover(project)
    if name in states:
        return replace(project, initial={**project.initial, name: Quantity(value)})
    if name in parameters:
        return replace(project, parameters={**project.parameters, name: Quantity(value)})
    raise unknown_name(typed, [*parameters, *states])


def warn(message: str) -> None:
    print(tr("Warning: {message}", message=message), file=sys.stderr)


def print_json(data: Any) -> None:
    print(json.dumps(_finite(data), ensure_ascii=False, indent=2))


def _finite(data: Any) -> Any:
    """JSON has no infinity and no NaN."""
    if isinstance(data, dict):
        return {key: _finite(value) for key, value in data.items()}
    if isinstance(data, list | tuple):
        return [_finite(value) for value in data]
    return None if isinstance(data, float) and not math.isfinite(data) else data


def print_columns(rows: list[list[str]], indent: str = "") -> None:
    widths = [max(len(row[column]) for row in rows if column < len(row)) for column in range(max(map(len, rows)))]
    for row in rows:
        print(indent + "  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=False)).rstrip())
