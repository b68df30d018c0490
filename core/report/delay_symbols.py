"""The linearisation of a delay model in symbols: its matrices, and the coefficients of its characteristic equation."""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import sympy

from core.analysis.bifurcation.equations import jacobians
from core.analysis.spectrum.quasi import Powers
from core.analysis.spectrum.roots import linked_groups
from core.analysis.symbolic.compact import compact, size
from core.analysis.symbolic.matrices import characteristic
from core.analysis.symbolic.naming import free_letter
from core.analysis.symbolic.ratio import Field, TooLong
from core.model.model import Model, symbol
from core.report.latex import printed_symbol

_LONGEST_ROW = 26
_MOST_STATES = 6
_LONGEST_COEFFICIENT = 90


@dataclass(frozen=True)
class Linearisation:
    matrices: tuple[sympy.ImmutableMatrix, ...]
    """J0, then one for each delay."""
    named: tuple[tuple[sympy.Symbol, sympy.Expr], ...]
    """The entries that were too long to stand in a matrix."""


@lru_cache(maxsize=16)
def linearisation(model: Model, active: tuple[int, ...], empty: frozenset[str]) -> Linearisation:
    """At an equilibrium where the `empty` states are zero; the others are starred."""
    at = {symbol(state): sympy.S.Zero if state in empty else symbol(f"{state}_star") for state in model.states}
    matrices, named = [], []
    letters: list[str] = []
    for general in jacobians(model, active):
        matrix = sympy.Matrix(general.xreplace(at)).applyfunc(_tidied)
        if sum(max(map(size, matrix.col(column))) + 1 for column in range(matrix.cols)) > _LONGEST_ROW:
            letters.append(free_letter(model, "abcdgh", letters))
            for (row, column), entry in sorted(matrix.todok().items()):
                if size(entry) > 2:
                    comma = "," if matrix.rows > 9 else ""
                    matrix[row, column] = name = printed_symbol(f"{letters[-1]}_{{{row + 1}{comma}{column + 1}}}")
                    named.append((name, entry))
        matrices.append(sympy.ImmutableMatrix(matrix))
    return Linearisation(tuple(matrices), tuple(named))


def diagonal_entries(found: Linearisation, states: tuple[int, ...]) -> list[sympy.Expr] | None:
    """If these states form no loop and have no delay of their own, their roots are these entries."""
    links = np.array([[any(matrix[i, j] != 0 for matrix in found.matrices) for j in states] for i in states])
    if len(linked_groups(links)) < len(states) or any(m[i, i] != 0 for m in found.matrices[1:] for i in states):
        return None
    return [found.matrices[0][index, index] for index in states]


@lru_cache(maxsize=64)
def coefficient_formulas(
    found: Linearisation, states: tuple[int, ...], wanted: tuple[Powers, ...]
) -> dict[tuple[Powers, int], sympy.Expr]:
    """By the powers of the exponentials and of λ. What is too long to read is left out."""
    if len(states) > _MOST_STATES:
        return {}
    waves = [sympy.Dummy() for _ in found.matrices[1:]]
    whole = sum((matrix * wave for matrix, wave in zip(found.matrices[1:], waves, strict=True)), found.matrices[0])
    block = whole.extract(list(states), list(states))
    try:
        field = Field(list(block))
        by_power = [field.expression(ratio) for ratio in reversed(characteristic(field, field.matrix(block)))]
    except (TooLong, ZeroDivisionError):
        return {}
    formulas = {
        (powers, power): _taylor_coefficient(expression, waves, powers)
        for powers in wanted
        for power, expression in enumerate(by_power)
        if size(expression) < 6 * _LONGEST_COEFFICIENT
    }
    return {key: formula for key, formula in formulas.items() if size(formula) <= _LONGEST_COEFFICIENT}


def _taylor_coefficient(expression: sympy.Expr, waves: list[sympy.Dummy], powers: Powers) -> sympy.Expr:
    for wave, power in zip(waves, powers, strict=True):
        expression = sympy.diff(expression, wave, power).xreplace({wave: sympy.S.Zero}) / math.factorial(power)
    return _tidied(expression)


def _tidied(expression: sympy.Expr) -> sympy.Expr:
    if expression.is_Atom or expression.has(sympy.nan, sympy.zoo, sympy.Piecewise):
        return expression
    try:
        return min(compact(expression), expression, key=size)
    except (TooLong, ZeroDivisionError):
        return expression
