"""`ambang fit MODEL DATA --match STATE=COLUMN --free A,B`."""

import argparse
import re
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

from core.data.columns import ANSWERS, Reading
from core.data.observations import OWNER, data_of, observe
from core.data.question import Question
from core.data.source import table_text
from core.errors import InputError
from core.fit.choices import with_fit_applied, with_table
from core.fit.estimate import fit
from core.fit.plan import LOSSES, MOST_SEED, MOST_STARTS, parse_bound, plan_of
from core.fit.result import Estimate, Fit
from core.i18n import tr
from core.model.files import write_project
from core.model.project import Project
from core.model.spelling import spelled_name
from core.numbers import format_number
from core.report.fit_summary import estimates_header, quality, shown_digits
from ui.commands.common import add_model_arguments, load, print_columns, print_json, warn


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    add = parser.add_argument
    add(
        "data", metavar="DATA", nargs="?", help=tr("a CSV, TSV or xlsx table; by default, the one saved with the model")
    )
    add(
        "--match",
        action="extend",
        nargs="+",
        metavar="STATE=COLUMN",
        help=tr("what a column measures: a state or an expression, which may hold new(I) or cumulative(I)"),
    )
    add("--free", action="append", metavar="A,B", help=tr("what to estimate; NAME=LO:HI gives bounds"))
    add("--loss", choices=LOSSES, help=tr("the kind of noise; least squares by default"))
    add("--starts", type=int, metavar="N", help=tr("how many starts to try"))
    add("--seed", type=int, metavar="N", help=tr("seed of the random starts"))
    add("--start", metavar="DATE", help=tr("the date at t = 0, or days from the first row, such as -10"))
    add("--end", metavar="DATE", help=tr("leave out the rows after this date"))
    add("--time", metavar="COLUMN", help=tr("the column of times or dates; # numbers the rows"))
    add("--unit", choices=ANSWERS["unit"], help=tr("the model's unit of time, for dates; day by default"))
    add("--sheet", default="", metavar="NAME", help=tr("the sheet of a workbook"))
    add("--decimal", choices=ANSWERS["decimal"], help=tr("the decimal mark, where the table leaves it open"))
    add("--dates", choices=ANSWERS["dates"], help=tr("the order in dates, where the table leaves it open"))
    add("--dash", choices=ANSWERS["dash"], help=tr("what a cell with a dash means"))
    add("-o", "--output", type=Path, metavar="FILE", help=tr("save the fitted model, with its data, as .ambang"))


def run(arguments: argparse.Namespace) -> None:
    project, model, values = load(arguments)
    if arguments.output and arguments.output.suffix.lower() != ".ambang":
        raise InputError(tr("A fit is saved in a file whose name ends in .ambang."))
    try:
        project = _planned(project, arguments)
        observations = observe(data_of(project))
    except Question as question:
        options = [f"  --{question.key} {_quoted(one.value)}  ({one.label})" for one in question.choices]
        raise InputError("\n".join([str(question), *options])) from None
    result = fit(project, model, values)
    warnings = [*observations.notes, *(remark.text for remark in result.remarks)]
    if arguments.output:
        write_project(with_fit_applied(project, result), arguments.output)
    if arguments.json:
        print_json({**_json(result), "start": observations.times.origin, "warnings": warnings})
    else:
        print_columns([list(estimates_header()), *map(_row, filter(None, (*result.estimates, result.r0)))])
        print()
        print(f"{observations.origin_note} {quality(result)}".strip())
    for warning in warnings:
        warn(warning)


def _quoted(word: str) -> str:
    return word if re.fullmatch(r"[\w-]+", word) else f'"{word}"'


def _planned(project: Project, arguments: argparse.Namespace) -> Project:
    """The options overrule the choices saved with the model."""
    if arguments.data:
        path = Path(arguments.data)
        saved = [asdict(match) for match in data_of(project).matches]
        project = with_table(project, table_text(path, arguments.sheet), path.name)
        project = project.with_settings(OWNER, {"matches": saved})
    for option, least, most in (("starts", 1, MOST_STARTS), ("seed", 0, MOST_SEED)):
        if (number := getattr(arguments, option)) is not None and not least <= number <= most:
            raise InputError(tr("--{option} must be from {least} to {most}.", option=option, least=least, most=most))
    keys = ("loss", "starts", "seed", *(field.name for field in fields(Reading)))
    changes = {key: getattr(arguments, key) for key in keys if getattr(arguments, key) is not None}
    if arguments.match:
        changes["matches"] = list(map(_match, arguments.match))
    if arguments.free:
        changes["free"] = [_free(word) for words in arguments.free for word in _names(words)]
    project = project.with_settings(OWNER, changes)
    plan = plan_of(project)
    if plan.data.table and not (plan.data.matches and plan.free):
        raise InputError(tr("Say what to fit, as in: --match I=cases --free beta,gamma"))
    return project


def _match(text: str) -> dict[str, str]:
    """The first = outside brackets divides it: a comparison may hold one, and so may a column's name."""
    depth = 0
    for place, character in enumerate(text):
        depth += (character in "([") - (character in ")]")
        if character == "=" and depth <= 0 and text[:place].strip():
            return {"expression": text[:place].strip(), "column": text[place + 1 :].strip()}
    raise InputError(tr("--match takes STATE=COLUMN, not “{text}”.", text=text))


def _names(words: str) -> list[str]:
    """A comma before a digit is a decimal comma in a bound."""
    return [word for word in re.split(r",(?![0-9])", words) if word.strip()]


def _free(word: str) -> dict[str, Any]:
    typed, equals, bounds = word.partition("=")
    name = spelled_name(typed.strip().removesuffix("(0)"))
    if not equals:
        return {"name": name}
    low, colon, high = bounds.partition(":")
    if not colon:
        raise InputError(tr("--free takes NAME or NAME=LO:HI, not “{text}”.", text=word))
    given = {"low": low, "high": high}
    return {"name": name, **{key: parse_bound(text, key == "high") for key, text in given.items() if text.strip()}}


def _json(result: Fit) -> dict[str, Any]:
    def interval(estimate: Estimate) -> dict[str, float]:
        return {"value": estimate.value, "low": estimate.low, "high": estimate.high}

    return {
        "parameters": {one.name: interval(one) for one in result.estimates},
        "r0": result.r0 and interval(result.r0),
        **{key: getattr(result, key) for key in ("loss", "sse", "log_likelihood", "aic", "points", "dispersions")},
        "remarks": [{"kind": remark.kind, "names": remark.names} for remark in result.remarks],
    }


def _row(estimate: Estimate) -> list[str]:
    numbers = (estimate.value, estimate.low, estimate.high)
    return [estimate.name, *(format_number(x, shown_digits(estimate)).replace("nan", "?") for x in numbers)]
