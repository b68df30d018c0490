"""`ambang plot`: any plot as PNG, SVG or PDF, with no display."""

import argparse
from dataclasses import replace
from pathlib import Path
from typing import Any

from core.errors import InputError
from core.i18n import tr
from core.numbers import format_number, parse_number
from core.report.figure import Figure
from core.report.kinds import KINDS, figure_of
from core.report.style import LEGENDS, LIMITS, WORDING, Style, figure_key, style_of
from ui.commands.common import add_model_arguments, load, print_json, warn
from ui.commands.simulate import add_solver_arguments, chosen_solver
from ui.plots.export import format_of, save_data, save_figure
from ui.plots.headless import ensure_application


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE", type=Path, required=True, help=tr("a .png, .svg or .pdf file")
    )
    parser.add_argument("--kind", choices=KINDS, help=tr("the default is the scenario's own tab, or else time"))
    parser.add_argument("--data", metavar="FILE", type=Path, help=tr("also save the plot's data as CSV"))
    parser.add_argument("--width", metavar="CM")
    parser.add_argument("--height", metavar="CM")
    parser.add_argument("--dpi", metavar="N")
    parser.add_argument("--font-size", metavar="PT")
    parser.add_argument("--legend", choices=LEGENDS)
    parser.add_argument("--monochrome", action=argparse.BooleanOptionalAction, help=tr("black and white, with dashes"))
    for name in WORDING:
        parser.add_argument("--" + name.replace("_", "-"), metavar="TEXT")
    add_solver_arguments(parser)
    parser.add_argument("--points", metavar="N", type=int, help=tr("how many even times, from 0 to the end"))


def run(arguments: argparse.Namespace) -> None:
    ending = format_of(arguments.output)
    project, model, values = load(arguments)
    project = replace(project, solver=chosen_solver(project.solver, arguments))
    style = replace(style_of(project), **_style_changes(arguments))
    tab = project.scenarios[arguments.scenario].settings.get("view", {}).get("tab") if arguments.scenario else None
    kind = arguments.kind or (str(tab) if tab in tuple(KINDS) else "time")
    figure = figure_of(kind, project, model, values)
    for message in figure.warnings:
        warn(message)
    if arguments.data and figure.diagram:
        raise InputError(tr("A diagram has no data to save."))
    ensure_application()
    save_figure(figure, arguments.output, _reworded(style, figure, arguments))
    if arguments.data:
        save_data(figure, arguments.data)
    if arguments.json:
        print_json({"file": str(arguments.output), "kind": kind, "format": ending, "warnings": figure.warnings})


def _style_changes(arguments: argparse.Namespace) -> dict[str, Any]:
    given = {
        name: value for name in (*LIMITS, "legend", "monochrome") if (value := getattr(arguments, name)) is not None
    }
    for name in given.keys() & LIMITS.keys():
        low, high = LIMITS[name]
        try:
            given[name] = float(parse_number(given[name]))
            if not low <= given[name] <= high:
                raise InputError(
                    tr("This must be from {low} to {high}.", low=format_number(low), high=format_number(high))
                )
        except InputError as error:
            raise InputError(f"--{name.replace('_', '-')}: {error}") from None
    return given


def _reworded(style: Style, figure: Figure, arguments: argparse.Namespace) -> Style:
    key = figure_key(figure)
    given = {name: text for name in WORDING if (text := getattr(arguments, name)) is not None}
    return replace(style, wording={key: {**style.wording.get(key, {}), **given}})
