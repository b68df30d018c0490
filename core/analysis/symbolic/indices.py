"""The normalised sensitivity indices of R0 as formulas."""

from fractions import Fraction

import sympy

from core.analysis.sensitivity import Indices
from core.analysis.symbolic.cache import derived
from core.analysis.symbolic.compact import compact, size
from core.analysis.symbolic.evaluate import active_branch, agree, value_of
from core.analysis.symbolic.r0 import r0_with_numbers
from core.analysis.symbolic.ratio import TooLong
from core.child import TimedOut
from core.jobs import Progress
from core.model.model import Model, symbol
from core.model.project import Values

_SECONDS = 20
_LONGEST = 160


def index_formulas(
    model: Model, values: Values, indices: Indices, progress: Progress | None = None, *, frozen_at: Fraction | float = 0
) -> tuple[sympy.Expr | None, dict[str, sympy.Expr]]:
    """R0, of several strains the leading one's, and those indices that are readable and give the numeric value."""
    if (found := r0_with_numbers(model, values, progress, frozen_at=frozen_at)) is None:
        return None, {}
    formula, numbers = active_branch(*found), found[1]
    try:
        formulas = derived(_derive, formula, model.parameters, seconds=_SECONDS, progress=progress)
    except TimedOut:
        return formula, {}
    return formula, {
        name: formulas[name]
        for name, index in indices.items()
        if index is not None and size(formulas[name]) <= _LONGEST and agree(value_of(formulas[name], numbers), index, 1)
    }


def _derive(formula: sympy.Expr, names: tuple[str, ...]) -> dict[str, sympy.Expr]:
    formulas = {}
    for name in names:
        formulas[name] = by_factors = _elasticity(formula, symbol(name))
        try:
            formulas[name] = min(compact(by_factors), by_factors, key=size)
        except TooLong:
            continue
    return formulas


def _elasticity(expression: sympy.Expr, parameter: sympy.Symbol) -> sympy.Expr:
    """That of a product is the sum of its factors' own, which keeps the formula short."""
    if not expression.has(parameter):
        return sympy.S.Zero
    if expression.is_Mul:
        return sympy.Add(*(_elasticity(factor, parameter) for factor in expression.args))
    if expression.is_Pow and not expression.exp.has(parameter):
        return expression.exp * _elasticity(expression.base, parameter)
    return parameter * sympy.diff(expression, parameter) / expression
