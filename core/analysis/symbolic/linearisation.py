"""The Jacobian at an equilibrium, and its characteristic polynomial in factors."""

from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import product

import sympy

from core.analysis.conservation import conserved_totals, counters
from core.analysis.symbolic import matrices
from core.analysis.symbolic.compact import Names, compact, size
from core.analysis.symbolic.conditions import solutions
from core.analysis.symbolic.evaluate import value_of
from core.analysis.symbolic.naming import starting_totals
from core.analysis.symbolic.ratio import Field, Ratio, TooLong, coefficients, is_zero
from core.analysis.symbolic.signs import Signs
from core.model.model import Model, symbol
from core.model.terms import signed_terms

_LONGEST_COEFFICIENT = 40
_LONGEST_EXPANSION = 160
_LARGEST_FACTORED = 6
_MOST_TERMS = 500
_WIDEST_MATRIX = 28
_LONGEST_TERMS = (6, 3)


@dataclass(frozen=True)
class Jacobian:
    variables: tuple[str, ...]
    matrix: sympy.ImmutableMatrix
    entries: tuple[tuple[sympy.Symbol, sympy.Expr], ...]
    """The long entries, by the names that they have in the matrix."""

    def spelled_out(self, sums: Names) -> sympy.ImmutableMatrix:
        return self.matrix.xreplace(dict(self.entries)).xreplace(sums)


@dataclass(frozen=True)
class Factor:
    """λⁿ + a₁λⁿ⁻¹ + … + aₙ."""

    degree: int
    classes: tuple[str, ...]
    """The block of the Jacobian that it comes from."""
    shown: tuple[sympy.Expr, ...] = ()
    """a₁ to aₙ in short names; empty if they are too long to print."""
    exact: tuple[sympy.Expr, ...] = ()
    """The same in the model's own names; empty if they are too long even to work with."""
    power: int = 1


def jacobian(model: Model, rates: tuple[sympy.Expr, ...], point: Names, sums: Names, letter: str) -> Jacobian:
    """On the surface of the conserved totals, and without counters. States that `point` lacks stay as symbols."""
    totals = conserved_totals(model)
    pivots = {model.state_symbols[total.pivot]: total.weights for total in totals}
    kept = [i for i, x in enumerate(model.state_symbols) if x not in pivots and x.name not in counters(model)]
    constants = {total: name for name, total in starting_totals(model).items()}

    def entry(rate: sympy.Expr, column: int) -> sympy.Expr:
        moves = {model.state_symbols[column]: 1} | {
            x: -sympy.Rational(weights[column]) for x, weights in pivots.items()
        }
        terms = [sign * term for sign, term in signed_terms(rate.xreplace(constants))]
        return _entry([term.diff(x) * move for term in terms for x, move in moves.items()], model, point, sums)

    rows = [[entry(rates[i], j) for j in kept] for i in kept]
    entries: dict[sympy.Symbol, sympy.Expr] = {}

    def shortened(term: sympy.Expr, longest: int) -> sympy.Expr:
        return _named_term(term, entries, sums, letter) if size(term) > longest else term

    for longest in _LONGEST_TERMS:
        if sum(max(size(row[j]) + 2 for row in rows) for j in range(len(rows))) > _WIDEST_MATRIX:
            rows = [
                [sympy.Add(*(shortened(term, longest) for term in sympy.Add.make_args(cell))) for cell in row]
                for row in rows
            ]
    return Jacobian(tuple(model.states[i] for i in kept), sympy.ImmutableMatrix(rows), tuple(entries.items()))


def _entry(slopes: list[sympy.Expr], model: Model, point: Names, sums: Names) -> sympy.Expr:
    """The slopes of the nonlinear flows stay apart from the constant ones, so that each can be recognised."""
    fixed = sympy.Add(*(slope for slope in slopes if not slope.has(*model.state_symbols)))
    flows: dict[frozenset[sympy.Expr], sympy.Expr] = {}
    for slope in (slope for slope in slopes if slope.has(*model.state_symbols)):
        below = frozenset(p.base for p in slope.atoms(sympy.Pow) if p.exp.is_negative and p.has(*model.state_symbols))
        flows[below] = flows.get(below, 0) + slope.xreplace(point)
    return sympy.Add(*(compact(part, sums) for part in (*flows.values(), fixed)))


def _named_term(term: sympy.Expr, entries: dict[sympy.Symbol, sympy.Expr], sums: Names, letter: str) -> sympy.Expr:
    """One flow appears in two rows, and so does its name."""
    for (name, known), sign in product(entries.items(), (1, -1)):
        if is_zero(term - sign * known):
            return sign * name
    spelled = term.xreplace(sums)
    sign = -1 if value_of(spelled, dict.fromkeys(spelled.free_symbols, 0.1)) < 0 else 1
    name = symbol(f"{letter}_{len(entries) + 1}")
    entries[name] = sign * term
    return sign * name


def characteristic_factors(
    found: Jacobian, sums: Names, thresholds: Names, balances: tuple[sympy.Expr, ...], closed: Names
) -> tuple[Factor, ...]:
    """`balances` vanish at the equilibrium, and `closed` gives its coordinates; either may shorten a coefficient."""
    spelled, root = found.spelled_out(sums), sympy.Dummy()
    field = Field([*spelled, *balances, *closed.values(), root])
    rows = field.matrix(spelled)
    factors: list[Factor] = []
    for block in matrices.blocks(rows):
        classes = tuple(found.variables[i] for i in block)
        try:
            parts = _split(field, matrices.submatrix(rows, block), field.index[root])
        except TooLong:
            parts = []
        for part, power in parts or [([], 1)]:
            forms = [_shortened(field, part, sums, thresholds, balances, closed)]
            if len(parts) < 2 and power == 1 and not 0 < _longest(forms[0]) <= _LONGEST_COEFFICIENT:
                forms.append(_in_entries(found.matrix.extract(list(block), list(block))))
                if forms[-1] and part and not balances:
                    forms[-1] = (*forms[-1][:-1], _last(field, part[-1], forms[-1][-1], sums, thresholds))
            shown = min((form for form in forms if 0 < _longest(form) <= _LONGEST_EXPANSION), key=_longest, default=())
            factors.append(Factor(len(part) or len(block), classes, shown, tuple(map(field.expression, part)), power))
    return _merged(factors)


def _merged(factors: list[Factor]) -> tuple[Factor, ...]:
    alike: dict[object, Factor] = {}
    for factor in sorted(factors, key=lambda factor: factor.degree):
        first = alike.get(key := factor.exact or factor.classes)
        alike[key] = replace(first, power=first.power + factor.power) if first else factor
    return tuple(alike.values())


def _longest(forms: tuple[sympy.Expr, ...]) -> int:
    return max((size(form) + 1 for form in forms), default=0)


def _split(field: Field, block: matrices.Matrix, root: int) -> list[tuple[list[Ratio], int]]:
    """The monic factors of the characteristic polynomial, each without its leading 1."""
    if len(block) > _LARGEST_FACTORED:
        raise TooLong
    whole = field.zero
    for coefficient in matrices.characteristic(field, block):
        whole = whole * Ratio(field.context.gen(root)) + coefficient
    parts = [(coefficients(factor, root)[::-1], int(power)) for factor, power in whole.top.factor()[1]]
    return [([Ratio(c, part[0]) for c in part[1:]], power) for part, power in parts if len(part) > 1]


def _shortened(
    field: Field, part: list[Ratio], sums: Names, thresholds: Names, balances: tuple[sympy.Expr, ...], closed: Names
) -> tuple[sympy.Expr, ...]:
    """All in the coordinates, or all in the parameters alone."""
    if any(len(coefficient.top) > _MOST_TERMS for coefficient in part):
        return ()
    in_states = [field.expression(_balanced(field, coefficient, balances)) for coefficient in part]
    options = [[form.xreplace(closed) for form in in_states]] if closed else []
    forms = []
    for option in [*options, in_states]:
        with suppress(TooLong, ZeroDivisionError):
            forms.append(tuple(compact(form, sums, thresholds) for form in option))
    return min(forms, key=lambda form: sum(size(c) + 5 * c.has(*closed) for c in form), default=())


def _balanced(field: Field, ratio: Ratio, balances: tuple[sympy.Expr, ...]) -> Ratio:
    """Use each equilibrium equation that makes terms cancel."""
    signs = Signs(field)
    for balance in balances:
        options = [ratio]
        for index, value in solutions(field, field.of(balance), signs):
            with suppress(TooLong, ZeroDivisionError):
                options.append(ratio.substituted(index, value))
        ratio = min(options, key=lambda option: len(option.top) + len(option.bottom))
    return ratio


def _last(field: Field, exact: Ratio, named: sympy.Expr, sums: Names, thresholds: Names) -> sympy.Expr:
    """However long the others are, the last coefficient at the disease-free state is a multiple of 1 − R0."""
    try:
        return min(named, compact(field.expression(exact), sums, thresholds), key=size)
    except TooLong:
        return named


def _in_entries(block: sympy.MatrixBase) -> tuple[sympy.Expr, ...]:
    """The coefficients in the names that the matrix shows."""
    field = Field(block)
    try:
        return tuple(compact(field.expression(c)) for c in matrices.characteristic(field, field.matrix(block))[1:])
    except TooLong:
        return ()
