"""`ambang lyapunov MODEL --at disease-free|endemic [--function EXPR]`"""

import argparse
from typing import Any

from core.analysis.lyapunov.check import check_lyapunov
from core.analysis.lyapunov.result import Lyapunov
from core.i18n import tr
from core.report.lyapunov_blocks import blocks_of, verdict_text
from core.report.lyapunov_figures import chosen, usual_kind
from core.report.plain_text import block_text
from ui.commands.common import add_model_arguments, load, print_json


def configure(parser: argparse.ArgumentParser) -> None:
    add_model_arguments(parser)
    parser.add_argument("--at", choices=("disease-free", "endemic"), help=tr("the kind of equilibrium"))
    parser.add_argument("--function", metavar="EXPR", help=tr("a candidate, in which S_star is S at the equilibrium"))
    parser.add_argument(
        "--which", type=int, metavar="N", help=tr("the Nth equilibrium of that kind, if there are several")
    )


def run(arguments: argparse.Namespace) -> None:
    project, model, values = load(arguments)
    if arguments.at or arguments.function or arguments.which is not None:
        at = arguments.at or usual_kind(model, values)
        result = check_lyapunov(model, values, at, arguments.function or "", arguments.which)
    else:
        result = chosen(project, model, values)
    steps = [block_text(block) for block in blocks_of(result, model)]
    if arguments.json:
        print_json(_json(result) | {"steps": steps})
    else:
        print(verdict_text(result), "", *steps, sep="\n")


def _json(result: Lyapunov) -> dict[str, Any]:
    finding, found = result.finding, result.finding.counterexample
    return {
        "at": result.at,
        "point": result.point,
        "function": None if finding.function is None else str(finding.function),
        "verdict": finding.verdict,
        "note": verdict_text(result),
        "counterexample": found and found.point,
        "fault": found and {"kind": found.fault, "value": found.value},
        "region": [
            {"states": p.states, "bound": float(p.value), "conserved": p.kind == "constant"}
            for p in result.region
            if p.value is not None
        ],
        "invariant": result.invariant,
        "globally_stable": result.globally_stable,
        "positive": finding.positive,
    }
