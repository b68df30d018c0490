"""`ambang analyze MODEL`"""

import argparse
from typing import Any

from core.analysis.analyze import analyze
from core.analysis.results import Analysis, Equilibrium
from core.analysis.sensitivity import r0_indices
from core.analysis.symbolic.r0 import r0_formula
from core.i18n import tr
from core.numbers import format_complex, format_number, parse_number
from core.report.wording import kind_text, stability_text
from ui.commands.common import add_model_arguments, load, print_columns, print_json
from ui.commands.routh import print_routh, routh_json


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--frozen-at", metavar="T", help=tr("the time at which changing rates are frozen"))


def run(arguments: argparse.Namespace) -> None:
    project, model, values = load(arguments)
    frozen_at = parse_number(arguments.frozen_at) if arguments.frozen_at else project.frozen_at
    analysis = analyze(model, values, frozen_at=frozen_at, judge_infeasible=arguments.json)
    formula = r0_formula(model, values, threshold=analysis.r0, frozen_at=frozen_at)
    indices = r0_indices(model, values, threshold=analysis.r0, frozen_at=frozen_at)
    written = None if formula is None else str(formula)
    if arguments.json:
        print_json(_as_json(analysis, written, indices))
    else:
        print(project.localized(project.name))
        _print_threshold(analysis, written, indices)
        _print_equilibria(analysis)


def _as_json(analysis: Analysis, formula: str | None, indices: dict[str, float | None]) -> dict[str, Any]:
    r0 = analysis.r0
    return {
        "states": analysis.states,
        "infected": r0.infected,
        "r0": {
            "value": r0.value,
            "formula": formula,
            "note": r0.note,
            "conditions": [{"text": condition.text, "holds": condition.holds} for condition in r0.conditions],
        },
        "sensitivity": indices,
        "complete": analysis.complete,
        "equilibria": list(map(_equilibrium_json, analysis.equilibria)),
        "infeasible": list(map(_equilibrium_json, analysis.infeasible)),
        "conclusion": analysis.conclusion,
        "notes": analysis.notes,
    }


def _equilibrium_json(point: Equilibrium) -> dict[str, Any]:
    critical = point.delay.critical if point.delay else None
    return {
        "kind": point.kind,
        "point": point.point,
        "stability": point.stability,
        "reason": point.reason,
        "type": point.shape or None,
        "family": point.family or None,
        "leading": None if point.leading is None else {"re": point.leading.real, "im": point.leading.imag},
        "variables": point.variables,
        "jacobian": None if point.jacobian is None else point.jacobian.tolist(),
        "routh": point.routh and routh_json(point.routh),
        "critical_delay": critical and {"value": critical.value, "frequency": critical.frequency},
    }


def _print_threshold(analysis: Analysis, formula: str | None, indices: dict[str, float | None]) -> None:
    r0 = analysis.r0
    print(tr("Infected classes: {names}", names=", ".join(r0.infected) or "—"))
    if r0.value is not None:
        print(" = ".join(filter(None, ("R0", formula, format_number(r0.value)))))
    for line in filter(None, (r0.note, analysis.conclusion, *analysis.notes)):
        print(line)
    if rows := [[name, format_number(index)] for name, index in indices.items() if index is not None]:
        print("\n" + tr("Sensitivity indices of R0"))
        print_columns(rows, "  ")


def _print_equilibria(analysis: Analysis) -> None:
    for number, point in enumerate(analysis.equilibria):
        shape = f" ({point.shape})" if point.shape else ""
        print(f"\nE{number}: {kind_text(point.kind)}, {stability_text(point.stability)}{shape}")
        for line in filter(None, (_coordinates(point), point.family, point.reason)):
            print("  " + line)
        if point.delay and point.leading is not None:
            print("  " + tr("Rightmost root with the delay: {root}", root=format_complex(point.leading)))
            print("  " + tr("The Routh table is for no delay."))
        if point.routh:
            print_routh(point.routh, "λ", "  ")
    if analysis.infeasible:
        print("\n" + tr("Equilibria with a negative population"))
        for point in analysis.infeasible:
            print("  " + _coordinates(point))


def _coordinates(point: Equilibrium) -> str:
    return ", ".join(f"{state} = {format_number(value)}" for state, value in point.point.items())
