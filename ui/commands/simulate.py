"""`ambang simulate`: a solution as CSV or JSON."""

import argparse
import sys
from dataclasses import asdict, replace

from core.errors import InputError
from core.i18n import tr
from core.model.project import Solver
from core.numbers import parse_number
from core.report.csv_text import csv_text
from core.simulate.run import simulate, step_error
from ui.commands.common import add_model_arguments, load, print_json, warn

_STOPPED_EARLY = 1


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add_solver_arguments(parser)
    parser.add_argument("--points", metavar="N", type=int, help=tr("how many even times, from 0 to the end"))


def add_solver_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--until", metavar="T", help=tr("the end time"))
    parser.add_argument("--method", choices=("auto", "rk4", "euler"), help=tr("adaptive, or with a fixed step"))
    parser.add_argument("--step", metavar="H", help=tr("the step of rk4 and euler"))
    parser.add_argument("--rtol", metavar="TOL", help=tr("the relative tolerance of the adaptive method"))


def chosen_solver(solver: Solver, arguments: argparse.Namespace) -> Solver:
    """The file's solver, with what the command line changes."""
    given = {name: text for name, text in vars(arguments).items() if name in asdict(solver) and text is not None}
    for name in given.keys() & {"until", "step", "rtol"}:
        try:
            given[name] = float(parse_number(given[name]))
        except InputError as error:
            raise InputError(f"--{name}: {error}") from None
    solver = replace(solver, **given)
    if "step" in given and solver.method == "auto":
        warn(tr("--step has no effect on the adaptive method. Add --method rk4 or --method euler."))
    return solver


def run(arguments: argparse.Namespace) -> int:
    project, model, values = load(arguments)
    solver = chosen_solver(project.solver, arguments)
    trajectory = simulate(model, values, solver)
    for notice in trajectory.notices:
        warn(notice.message)
    if arguments.json:
        error = step_error(model, values, solver, trajectory)
        print_json(
            {
                "states": model.states,
                "t": trajectory.t.tolist(),
                "y": dict(zip(model.states, trajectory.y.T.tolist(), strict=True)),
                "method": trajectory.method,
                "complete": trajectory.complete,
                "notices": [asdict(notice) for notice in trajectory.notices],
                "step_error": asdict(error) if error else None,
            }
        )
    else:
        rows = ([time, *row.tolist()] for time, row in zip(trajectory.t.tolist(), trajectory.y, strict=True))
        sys.stdout.write(csv_text(("t", *model.states), rows))
    return 0 if trajectory.complete else _STOPPED_EARLY
