"""The Routh table of a polynomial whose coefficients are names."""

from collections.abc import Iterator, Sequence

import sympy

from core.analysis.symbolic.ratio import cancelled
from core.i18n import tr
from core.model.model import symbol
from core.report.derivation.context import Context
from core.report.document import Block, Math, Table, prose

_HIGHEST_SPELLED_DEGREE = 4
_HIGHEST_DEGREE = 10


def routh_blocks(context: Context, coefficients: Sequence[sympy.Symbol], letter: str) -> Iterator[Block]:
    degree = len(coefficients)
    if not 1 < degree <= _HIGHEST_DEGREE:
        return
    rows, names = _rows([sympy.S.One, *coefficients], letter)
    powers = [Math(f"{context.show(context.eigenvalue)}^{{{power}}}") for power in range(degree, -1, -1)]
    cells = tuple((power, *map(context.math, row)) for power, row in zip(powers, rows, strict=True))
    header = (tr("Row"), *(str(column) for column in range(1, len(rows[0]) + 1)))
    yield Table(header, cells, tr("Routh table of the factor of degree {degree}", degree=degree))
    yield from context.definitions(names)
    if degree > 2:
        yield prose(
            "The first column is $1,\\ \\Delta_1,\\ \\Delta_2/\\Delta_1,\\ \\ldots$, where $\\Delta_k$ are the Hurwitz "
            "determinants. The factor is stable exactly when all its entries are positive."
        )


def _rows(coefficients: list[sympy.Expr], letter: str) -> tuple[list[list[sympy.Expr]], dict[sympy.Symbol, sympy.Expr]]:
    """Above degree four, each computed cell gets a name."""
    width = (len(coefficients) + 1) // 2
    rows = [[*coefficients[start::2], sympy.S.Zero][:width] for start in (0, 1)]
    names: dict[sympy.Symbol, sympy.Expr] = {}
    while len(rows) < len(coefficients):
        upper, lower = rows[-2:]
        row = [cancelled(upper[j] - upper[0] * lower[j] / lower[0]) for j in range(1, width)] + [sympy.S.Zero]
        for j, cell in enumerate(row):
            if len(coefficients) - 1 > _HIGHEST_SPELLED_DEGREE and not cell.is_Atom:
                row[j] = symbol(f"{letter}_{len(names) + 1}")
                names[row[j]] = cell
        rows.append(row)
    return rows, names
