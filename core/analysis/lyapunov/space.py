"""One model at given values around one exact equilibrium, and exact algebra on functions of its states."""

from collections.abc import Sequence
from functools import cached_property

import sympy
from flint import fmpq, fmpq_poly

from core.analysis.exact.evaluate import Evaluation, NotRational, Undefined
from core.analysis.exact.scalars import (
    ZERO,
    Scalar,
    Undecided,
    is_zero,
    midpoint,
    rational,
    real_roots,
    sign,
    to_float,
)
from core.analysis.exact.scalars import Field as NumberField
from core.analysis.results import ExactPoint
from core.analysis.symbolic.evaluate import numbers_of, rationals
from core.analysis.symbolic.ratio import Field, Poly, Ratio, TooLong, common_sign, factored, number, variables
from core.analysis.symbolic.region import Population
from core.model.model import Model, symbol
from core.model.project import Values

Polynomial = dict[sympy.Expr, Scalar]
"""Coefficients by monomial. Any part that is not rational, such as exp(I), counts as a further variable."""

_LONGEST_DENOMINATOR = 300


def star(state: sympy.Symbol) -> sympy.Symbol:
    return symbol(f"{state.name}_star")


def coordinates(point: ExactPoint) -> list[Scalar]:
    minimal = fmpq_poly([rational(c) for c in point.minimal])
    low, high = map(rational, point.interval)
    roots = [midpoint(root) for root in real_roots(minimal)]
    index = min(range(len(roots)), key=lambda i: max(low - roots[i], roots[i] - high))
    field = NumberField(minimal, index)
    return [field.element(fmpq_poly([rational(c) for c in part])) for part in point.coordinates]


class Space:
    def __init__(self, model: Model, values: Values, point: Sequence[Scalar], region: tuple[Population, ...]) -> None:
        self.model, self.values, self.region = model, values, region
        self.states = tuple(state for state in model.state_symbols if any(state.name in p.states for p in region))
        self.rates = dict(zip(model.state_symbols, model.undelayed_rates, strict=True))
        self.point = dict(zip(model.state_symbols, point, strict=True))
        self.parameters = rationals(numbers_of({name: values[name] for name in model.parameters}))
        self._irrational: dict[sympy.Expr, Scalar] = {}
        self._exact = dict(self.parameters)
        self._logs: dict[sympy.Expr, sympy.Symbol] = {}
        self._algebraic: dict[sympy.Expr, sympy.Expr] = {}
        for state, value in self.point.items():
            if isinstance(value, fmpq):
                self._exact[star(state)] = number(value)
            else:
                self._irrational[star(state)] = value
        self.starred = {state: sympy.S.Zero if is_zero(value) else star(state) for state, value in self.point.items()}
        self.bounded = tuple(p for p in region if p.value is not None and p.value.is_Rational)
        fixed = [(symbol(p.states[-1]), p) for p in self.bounded if p.kind == "constant"]
        self.surface = {state: p.value - p.total + state for state, p in fixed}
        self._exact |= {p.limit: p.value for p in self.bounded if p.kind in ("constant", "falling")}

    def derivative(self, function: sympy.Expr) -> sympy.Expr:
        return sympy.Add(*(function.diff(state) * rate for state, rate in self.rates.items() if function.has(state)))

    def constant(self, value: Scalar) -> sympy.Expr:
        """An exact number for use in formulas."""
        if isinstance(value, fmpq):
            return number(value)
        name = sympy.Dummy(real=True)
        self._irrational[name] = value
        return name

    def shown(self, expression: sympy.Expr) -> sympy.Expr:
        """With the irrational numbers of `constant` rounded."""
        names = [name for name in expression.free_symbols if name.is_Dummy]
        return expression.xreplace({name: sympy.Float(to_float(self._irrational[name]), 17) for name in names})

    def numeric(self, expression: sympy.Expr) -> sympy.Expr:
        """With the parameters and the rational coordinates put in."""
        return expression.xreplace(self._exact)

    @property
    def irrational(self) -> dict[sympy.Expr, Scalar]:
        return dict(self._irrational)

    def at_equilibrium(self, expression: sympy.Expr) -> Scalar | None:
        """None if it is undefined there, or has no exact value."""
        evaluation = Evaluation(self._irrational)
        try:
            value = evaluation.value(self.numeric(expression.xreplace(self.starred)))
            sign(value)
        except (Undefined, NotRational, Undecided, KeyError):
            return None
        return None if evaluation.rounded else value

    def is_positive_there(self, expression: sympy.Expr) -> bool:
        value = self.at_equilibrium(expression)
        return value is not None and sign(value) > 0

    def is_zero_there(self, expression: sympy.Expr) -> bool:
        """Constant logarithms may cancel without having an exact value."""
        if (value := self.at_equilibrium(expression)) is not None:
            return is_zero(value)
        try:
            return not self.polynomials([sympy.expand_log(self.numeric(expression.xreplace(self.starred)))])[0]
        except ZeroDivisionError:
            return False

    def factors(self, expression: sympy.Expr) -> dict[sympy.Expr, int]:
        """The irreducible factors that hold a state, with their powers."""
        expression = self.numeric(expression)
        field = Field([expression])
        parts = ((field.expanded(factor), power) for factor, power in factored(field.of(expression))[1])
        return {part: power for part, power in parts if part.has(*self.model.state_symbols)}

    def is_positive_inside(self, polynomial: sympy.Expr) -> bool:
        """Wherever all states are positive."""
        field = Field([polynomial])
        signed = all(
            atom in self.point or isinstance(atom, sympy.exp) or self._is_positive_constant(atom)
            for atom in field.atoms
        )
        ratio = field.of(polynomial)
        return signed and common_sign(ratio.top) == 1 == common_sign(ratio.bottom)

    def _is_positive_constant(self, atom: sympy.Expr) -> bool:
        return atom in self._irrational and sign(self._irrational[atom]) > 0

    @cached_property
    def denominators(self) -> tuple[sympy.Expr, ...]:
        """Of the rates, as they were written."""
        powers = [power for state in self.states for power in self.rates[state].atoms(sympy.Pow)]
        found = {power.base for power in powers if power.exp.is_negative and self.numeric(power.base).has(*self.states)}
        return tuple(sorted(found, key=sympy.default_sort_key))

    def polynomials(self, expressions: Sequence[sympy.Expr], on_surface: bool = True) -> list[Polynomial]:
        """All multiplied by one common denominator, so a linear relation among these holds among those."""
        forms = [self._without_logs(expression) for expression in expressions]
        forms = [form.xreplace(self.surface) for form in forms] if on_surface else forms
        field = Field(forms)
        constants = {field.index[atom]: value for atom, value in self._irrational.items() if atom in field.index}
        ratios = [field.of(form) for form in forms]
        bottoms = {str(ratio.bottom): ratio.bottom for ratio in ratios}
        moving = {key: _moving_part(bottom, set(constants)) for key, bottom in bottoms.items()}
        common = field.one.top
        for part in moving.values():
            common *= part / common.gcd(part)
        if len(common) > _LONGEST_DENOMINATOR:
            raise TooLong
        if not _specialised(field, common, constants):
            raise ZeroDivisionError
        found = []
        for ratio in ratios:
            part = moving[str(ratio.bottom)]
            scale = 1 / _specialised(field, ratio.bottom / part, constants).get(sympy.S.One, ZERO)
            terms = _specialised(field, ratio.top * (common / part), constants)
            found.append({monomial: value * scale for monomial, value in terms.items()})
        return found

    def _without_logs(self, expression: sympy.Expr) -> sympy.Expr:
        if expression not in self._algebraic:
            logs = {log: self._split_log(log) for log in expression.atoms(sympy.log)}
            self._algebraic[expression] = self.numeric(expression.xreplace(logs))
        return self._algebraic[expression]

    def _split_log(self, log: sympy.Expr) -> sympy.Expr:
        """ln(c Π bᵉ) is its value at the equilibrium plus Σ e ln(b/b*), and each ln(b/b*) becomes a variable."""
        if log not in self._algebraic:
            bases = self.factors(log.args[0])
            sound = all(self.is_positive_inside(base) and self.is_positive_there(base) for base in bases)
            if not (sound and self.is_positive_there(log.args[0])):
                return log
            moving = {
                base: power
                for base, power in bases.items()
                if sympy.expand(base.xreplace(self.surface)).has(*self.states)
            }
            there = (
                0 if self.is_zero_there(log.args[0] - 1) else sympy.expand_log(self.numeric(log.xreplace(self.starred)))
            )
            parts = (power * self._logs.setdefault(base, sympy.Dummy("ln")) for base, power in moving.items())
            self._algebraic[log] = sympy.Add(there, *parts)
        return self._algebraic[log]


def _moving_part(poly: Poly, constants: set[int]) -> Poly:
    for factor, power in factored(Ratio(poly))[1] if constants else ():
        if variables(factor) <= constants:
            poly /= factor**power
    return poly


def _specialised(field: Field, poly: Poly, constants: dict[int, Scalar]) -> Polynomial:
    terms: dict[tuple[int, ...], Scalar] = {}
    for powers, value in poly.terms():
        for index, constant in constants.items():
            value = constant ** int(powers[index]) * value
        key = tuple(0 if index in constants else int(power) for index, power in enumerate(powers))
        terms[key] = value + terms.get(key, ZERO)
    return {field.monomial(key): value for key, value in terms.items() if not is_zero(value)}
