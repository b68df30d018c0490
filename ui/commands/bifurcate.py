"""`ambang bifurcate MODEL --vary NAME=LO:HI`"""

import argparse
import itertools
from typing import Any

from core.analysis.bifurcation.diagram import bifurcate
from core.analysis.bifurcation.results import Branch, Cycles, Diagram, SpecialPoint
from core.errors import InputError
from core.i18n import tr
from core.model.spelling import spelled_name
from core.numbers import format_number, parse_number
from core.report.bifurcation_figures import point_name
from core.report.bifurcation_section import point_remark
from core.report.figure import Array
from core.report.wording import kind_text, stability_text
from ui.commands.common import add_model_arguments, load, print_columns, print_json, warn


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--vary", required=True, metavar="NAME=LO:HI", help=tr("the parameter and its range"))
    parser.add_argument("--cycles", action="store_true", help=tr("also follow the cycles beyond Hopf points"))


def run(arguments: argparse.Namespace) -> None:
    project, model, values = load(arguments)
    name, low, high = _range(arguments.vary)
    diagram = bifurcate(model, values, name, low, high, cycles=arguments.cycles, frozen_at=project.frozen_at)
    for note in diagram.notes:
        warn(note)
    if arguments.json:
        print_json(_as_json(diagram))
    else:
        _print(diagram)


def _range(text: str) -> tuple[str, float, float]:
    name, _, numbers = text.partition("=")
    if numbers.count(":") != 1:
        raise InputError(tr("--vary takes NAME=LO:HI, not “{text}”.", text=text))
    try:
        low, high = (float(parse_number(number)) for number in numbers.split(":"))
    except InputError as error:
        raise InputError(f"--vary {name}: {error}") from None
    return spelled_name(name.strip()), low, high


def _as_json(diagram: Diagram) -> dict[str, Any]:
    def named(table: Array) -> dict[str, Any]:
        return dict(zip(diagram.states, table.T.tolist(), strict=True))

    def point(found: SpecialPoint) -> dict[str, Any]:
        data: dict[str, Any] = {"kind": found.kind, "value": found.value, "point": named(found.state)}
        if found.kind == "hopf":
            data["frequency"] = found.frequency
        if found.kind == "transcritical":
            data["direction"] = found.form.direction if found.form else None
        if form := found.form:
            data |= {"a": form.a, "b": form.b, "right": named(form.right), "left": named(form.left)}
        return data

    def line(found: Branch | Cycles) -> dict[str, Any]:
        return {"values": found.values.tolist(), "stability": found.stability}

    return {
        "parameter": diagram.parameter,
        "branches": [{"kind": each.kind, **line(each), "states": named(each.states)} for each in diagram.branches],
        "points": list(map(point, diagram.points)),
        "cycles": [
            {**line(each), "low": named(each.low), "high": named(each.high), "periods": each.periods.tolist()}
            for each in diagram.cycles
        ],
        "notes": diagram.notes,
    }


def _print(diagram: Diagram) -> None:
    lines: list[tuple[str, Branch | Cycles]] = [(kind_text(branch.kind), branch) for branch in diagram.branches]
    rows = []
    for label, line in lines + [(tr("cycle"), cycles) for cycles in diagram.cycles]:
        start = 0
        for verdict, steps in itertools.groupby(line.stability):
            end = start + len(list(steps))
            ends = " … ".join(format_number(line.values[index]) for index in (start, end))
            rows.append([label if start == 0 else "", stability_text(verdict), f"{diagram.parameter} = {ends}"])
            start = end
    if rows:
        print_columns(rows)
    for point in diagram.points:
        remark = f" ({text})" if (text := point_remark(point)) else ""
        print(f"\n{point_name(point.kind)}: {diagram.parameter} = {format_number(point.value, 10)}{remark}")
        print("  " + ", ".join(f"{s} = {format_number(x)}" for s, x in zip(diagram.states, point.state, strict=True)))
        if point.form:
            print(f"  a = {format_number(point.form.a)}, b = {format_number(point.form.b)}")
    if not diagram.points:
        print("\n" + tr("No bifurcation was found in this range."))
