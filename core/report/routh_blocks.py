"""A Routh table, the working of its cells, and its roots, as parts of a document."""

from collections.abc import Sequence

import numpy as np

from core.analysis.results import RouthCell, RouthRow, RouthTable
from core.i18n import tr
from core.numbers import format_number
from core.report.document import Block, Cell, Formula, Math, Table, latex_number, prose
from core.report.figure import Axis, Figure, Layer, Level, Marker, Points

LAMBDA = r"\lambda"
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def cell_latex(cell: RouthCell) -> str:
    if not cell.order:
        return latex_number(cell.value)
    power = _power(r"\varepsilon", abs(cell.order))
    size, minus = latex_number(abs(cell.scale)), "-" if cell.sign < 0 else ""
    if cell.order < 0:
        return rf"{minus}\frac{{{size}}}{{{power}}}"
    return minus + (power if size == "1" else rf"{size}\,{power}")


def cell_text(cell: RouthCell, digits: int = 6) -> str:
    if not cell.order:
        return format_number(cell.value, digits)
    power, scale = power_text("ε", abs(cell.order)), format_number(cell.scale, digits)
    if cell.order < 0:
        return f"{scale}/{power}"
    return {"1": "", "-1": "-"}.get(scale, scale) + power


def power_text(variable: str, exponent: int) -> str:
    return variable if exponent == 1 else variable + str(exponent).translate(_RAISED)


def polynomial_latex(coefficients: Sequence[float], variable: str = LAMBDA) -> str:
    terms = [(value, latex_number(abs(value)), _power(variable, power)) for power, value in _terms(coefficients)]
    return _joined(terms, r"\,")


def polynomial_text(coefficients: Sequence[float], variable: str = "λ", digits: int = 6) -> str:
    terms = [
        (value, format_number(abs(value), digits), power_text(variable, power) if power else "")
        for power, value in _terms(coefficients)
    ]
    return _joined(terms, " ")


def count_text(table: RouthTable) -> str:
    return tr(
        "Roots: {right} right of the imaginary axis, {imaginary} on it, and {left} left of it.",
        right=table.right,
        imaginary=table.imaginary,
        left=len(table.roots) - table.right - table.imaginary,
    )


def routh_block(table: RouthTable, variable: str = LAMBDA) -> Table:
    width = len(table.rows[0].cells)
    rows: list[tuple[Cell, ...]] = [
        (
            Math(f"{variable}^{{{row.power}}}"),
            *(Math(cell_latex(cell)) for cell in row.cells),
            *[""] * (width - len(row.cells)),
            sign_text(row),
        )
        for row in table.rows
    ]
    return Table((tr("Row"), *map(str, range(1, width + 1)), tr("Sign")), tuple(rows), tr("Routh table"))


def sign_text(row: RouthRow) -> str:
    side = "+" if row.cells[0].sign > 0 else "−"
    return f"{side} ({tr('sign change')})" if row.sign_change else side


def explain_cell(table: RouthTable, row: int, column: int, variable: str = LAMBDA) -> tuple[Block, ...]:
    current = table.rows[row]
    if column >= len(current.cells):
        return (prose("Cells past the end of a row count as zero."),)
    result = cell_latex(current.cells[column])
    power = Math(f"{variable}^{{{current.power - 2 * column}}}")
    if current.origin == "coefficients":
        return (prose("The coefficient of {power} in the polynomial:", power=power), Formula(result))
    above = table.rows[row - 1]
    if current.origin == "zero-row":
        terms = [(cell.sign, _size(cell), _power(variable, above.power - 2 * k)) for k, cell in enumerate(above.cells)]
        return (
            prose("This row came out all zeros. The row above gives the auxiliary polynomial"),
            Formula("P = " + _joined([term for term in terms if term[0]], r"\,")),
            prose("and this cell is the coefficient of {power} in its derivative:", power=power),
            Formula(rf"{above.power - 2 * column} \cdot {_factor(above, column)} = {result}"),
        )
    if current.origin == "zero-pivot" and (column == 0 or current.cells[column].order > 0):
        return (
            prose(
                r"The row starts with zero, which the next row would divide by. So a small $\varepsilon > 0$ is used:"
            ),
            Formula(rf"{_rule(table, row, column)} \to {result}"),
        )
    has_epsilon = any(earlier.origin == "zero-pivot" for earlier in table.rows[:row])
    relation = r"\approx" if has_epsilon else "="
    if row < 2:
        return (prose("The coefficient of {power} in the polynomial:", power=power), Formula(result))
    return (
        prose("From the two rows above, with their first column and the column to the right of this one:"),
        Formula(f"{_rule(table, row, column)} {relation} {result}"),
    )


def roots_figure(roots: Sequence[complex]) -> Figure:
    z = np.array(roots, dtype=complex)
    groups: list[tuple[np.ndarray, str, int, Marker]] = [
        (z[z.real < 0], tr("left of the axis"), 0, "circle"),
        (z[z.real == 0], tr("on the axis"), 2, "diamond"),
        (z[z.real > 0], tr("right of the axis"), 1, "cross"),
    ]
    layers: list[Layer] = [Level(0.0, vertical=True, dash="solid"), Level(0.0)]
    layers += [
        Points(part.real, part.imag, label, colour, marker) for part, label, colour, marker in groups if len(part)
    ]
    low, high = z.real.min(initial=0), z.real.max(initial=0)
    margin = 0.12 * (high - low) or 1.0
    height = 1.3 * np.abs(z.imag).max(initial=0) or margin * 4
    return Figure(
        tuple(layers), Axis("Re λ", range=(low - margin, high + margin)), Axis("Im λ", range=(-height, height))
    )


def _rule(table: RouthTable, row: int, column: int) -> str:
    if row < 2:
        return latex_number(table.coefficients[1 + 2 * column])
    upper, lower = table.rows[row - 2], table.rows[row - 1]
    first, second = (rf"{_factor(a, 0)} \cdot {_factor(b, column + 1)}" for a, b in ((lower, upper), (upper, lower)))
    return rf"\frac{{{first} - {second}}}{{{cell_latex(lower.cells[0])}}}"


def _factor(row: RouthRow, column: int) -> str:
    if column >= len(row.cells):
        return "0"
    latex = cell_latex(row.cells[column])
    return rf"\left({latex}\right)" if latex.startswith("-") or r"\times" in latex else latex


def _size(cell: RouthCell) -> str:
    return cell_latex(cell).removeprefix("-")


def _power(variable: str, exponent: int) -> str:
    return "" if exponent == 0 else variable if exponent == 1 else f"{variable}^{{{exponent}}}"


def _terms(coefficients: Sequence[float]) -> list[tuple[int, float]]:
    return [(len(coefficients) - 1 - index, value) for index, value in enumerate(coefficients) if value]


def _joined(terms: Sequence[tuple[float, str, str]], space: str) -> str:
    """From (sign, size, power) of each term."""
    parts = [
        ("- " if side < 0 else "+ ") + (power if size == "1" and power else space.join(filter(None, (size, power))))
        for side, size, power in terms
    ]
    return " ".join(parts).removeprefix("+ ") or "0"
