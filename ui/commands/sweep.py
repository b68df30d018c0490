"""`ambang sweep`: measures over a grid of values, as CSV or JSON."""

import argparse
import itertools
import math
import sys
from fractions import Fraction

import numpy as np

from core.errors import InputError
from core.i18n import tr
from core.model.spelling import spelled_name
from core.numbers import parse_number
from core.report.csv_text import csv_text
from core.simulate.sweep import check_runs, grid_sweep
from ui.commands.common import add_model_arguments, load, print_json, warn
from ui.commands.simulate import add_solver_arguments, chosen_solver


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument(
        "--vary",
        action="extend",
        nargs="+",
        required=True,
        metavar="NAME=LO:HI:COUNT",
        help=tr("even values of a parameter or starting value; several make a grid"),
    )
    parser.add_argument(
        "--measure",
        action="extend",
        nargs="+",
        required=True,
        metavar="EXPR",
        help=tr("such as R0, max(I), argmax(E + I) or final(R)"),
    )
    add_solver_arguments(parser)


def run(arguments: argparse.Namespace) -> None:
    project, model, values = load(arguments)
    ranges = [_range(text) for text in arguments.vary]
    check_runs(math.prod(count for *_, count in ranges))
    axes: dict[str, list[float]] = {}
    for name, low, high, count in ranges:
        if name in axes:
            raise InputError(tr("--vary names “{name}” twice.", name=name))
        axes[name] = _even_values(low, high, count)
    grid = grid_sweep(model, values, chosen_solver(project.solver, arguments), axes, arguments.measure)
    table = grid.reshape(-1, len(arguments.measure))
    for measure, missing in zip(arguments.measure, np.isnan(table).sum(axis=0), strict=True):
        if missing:
            warn(
                tr(
                    "{measure} has no value in {missing} of {runs} runs: the run failed, or it is undefined there.",
                    measure=measure,
                    missing=missing,
                    runs=len(table),
                )
            )
    rows = ([*point, *row.tolist()] for point, row in zip(itertools.product(*axes.values()), table, strict=True))
    if arguments.json:
        print_json({"columns": [*axes, *arguments.measure], "rows": list(rows)})
    else:
        sys.stdout.write(csv_text([*axes, *arguments.measure], rows))


def _range(text: str) -> tuple[str, Fraction, Fraction, int]:
    name, _, numbers = text.partition("=")
    if numbers.count(":") != 2:
        raise InputError(tr("--vary takes NAME=LO:HI:COUNT, not “{text}”.", text=text))
    try:
        low, high, count = map(parse_number, numbers.split(":"))
    except InputError as error:
        raise InputError(f"--vary {name}: {error}") from None
    if count < 1 or count.denominator != 1:
        raise InputError(tr("In “{text}”, the count must be a whole number, at least 1.", text=text))
    return spelled_name(name.strip()), low, high, int(count)


def _even_values(low: Fraction, high: Fraction, count: int) -> list[float]:
    """From exact fractions, so that 0.3 is printed and run as 0.3."""
    step = (high - low) / max(count - 1, 1)
    below = low.denominator * step.denominator
    first, rise = low.numerator * step.denominator, step.numerator * low.denominator
    return [(first + index * rise) / below for index in range(count)]
