"""`ambang routh POLYNOMIAL`"""

import argparse
from typing import Any

from core.analysis.results import RouthCell, RouthTable
from core.analysis.routh import routh_table
from core.i18n import tr
from core.model.build import parse_polynomial
from core.numbers import format_complex, format_number
from core.report.routh_blocks import cell_text, count_text, polynomial_text, power_text, sign_text
from ui.commands.common import add_json_argument, print_columns, print_json

_EPSILON = 1e-9


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("polynomial", metavar="POLYNOMIAL", help="s^3 + 2s^2 + s + 2")
    add_json_argument(parser)


def run(arguments: argparse.Namespace) -> None:
    table = routh_table(parse_polynomial(arguments.polynomial))
    if arguments.json:
        print_json(routh_json(table))
    else:
        print_routh(table, "s")


def routh_json(table: RouthTable) -> dict[str, Any]:
    rows = [[_number(cell) for cell in row.cells] for row in table.rows]
    return {
        "coefficients": table.coefficients,
        "rows": rows,
        "first_column": [row[0] for row in rows],
        "hurwitz": table.hurwitz,
        "right": table.right,
        "imaginary": table.imaginary,
        "roots": [{"re": root.real, "im": root.imag} for root in table.roots],
        "epsilon": _EPSILON if any(row.origin == "zero-pivot" for row in table.rows) else None,
        "notes": table.notes,
    }


def _number(cell: RouthCell) -> float:
    """A cell that holds ε is given at a small ε, so that its sign shows."""
    return cell.scale * _EPSILON ** max(-30, min(30, cell.order))


def print_routh(table: RouthTable, variable: str, indent: str = "") -> None:
    print(indent + polynomial_text(table.coefficients, variable))
    width = len(table.rows[0].cells)
    rows = [
        [
            power_text(variable, row.power),
            "|",
            *map(cell_text, row.cells),
            *[""] * (width - len(row.cells)),
            sign_text(row),
        ]
        for row in table.rows
    ]
    print_columns(rows, indent + "  ")
    hurwitz = tr("Hurwitz determinants: {values}", values=", ".join(map(format_number, table.hurwitz)))
    roots = tr("Roots: {values}", values=", ".join(map(format_complex, table.roots)))
    for line in (*table.notes, hurwitz, roots, count_text(table)):
        print(indent + line)
