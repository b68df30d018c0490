"""The shortest form of a formula that can be found: factored, nested, and in named sums and R0."""

from collections.abc import Iterator, Mapping
from contextlib import suppress

import sympy

from core.analysis.symbolic.ratio import (
    Field,
    Poly,
    Ratio,
    TooLong,
    coefficients,
    common_sign,
    factored,
    root_of_linear,
    variables,
)

Names = Mapping[sympy.Expr, sympy.Expr]

_MOST_NESTED_TERMS = 120
_MOST_TERMS = 1500
_THRESHOLD_BONUS = 8
_MOST_FORMS = 3
_LONG_SUM = 4


def size(expression: sympy.Expr) -> int:
    """About how many symbols a reader meets."""
    if expression.is_Symbol:
        return 1
    return sum(map(size, expression.args)) + (len(expression.args) - 1 if expression.is_Add else 0)


def compact(expression: sympy.Expr, sums: Names | None = None, thresholds: Names | None = None) -> sympy.Expr:
    """An equal formula. `sums` names polynomials such as k₁ = μ + γ; `thresholds` defines R0, or R0², and its like.

    Raises TooLong if there is no readable one.
    """
    whole = {sympy.Dummy(): name for name in thresholds or {}}  # R0² − 1 is not to be factored
    named = {dummy: (thresholds or {})[name] for dummy, name in whole.items()}
    return _Compactor(expression, sums or {}, named).best().xreplace(whole)


def tidied(expressions: tuple[sympy.Expr, ...], sums: Names, states: tuple[sympy.Symbol, ...]) -> list[sympy.Expr]:
    """Each as it is, collected by states, or compact: whichever is shortest."""
    found = []
    for expression in expressions:
        forms = [expression.xreplace({total: name for name, total in sums.items()})]
        forms.append(sympy.collect(forms[0], states))
        with suppress(TooLong, ZeroDivisionError):
            forms.append(compact(expression, sums))
        found.append(min(forms, key=size))
    return found


class _Compactor:
    def __init__(self, expression: sympy.Expr, sums: Names, thresholds: Names) -> None:
        self._field = field = Field([expression, *sums, *sums.values(), *thresholds, *thresholds.values()])
        self._ratio = field.of(expression)
        self._definitions = {**sums, **thresholds}
        self._sums = [(field.of(name).top, field.of(total).top) for name, total in sums.items()]
        self._thresholds = [(field.of(name), field.of(value)) for name, value in thresholds.items()]
        self._nests: dict[str, sympy.Expr] = {}

    def best(self) -> sympy.Expr:
        ratios = [self._ratio]
        for name, value in self._thresholds:
            ratios += [other for ratio in ratios[:_MOST_FORMS] for other in self._with_threshold(ratio, name, value)]
        shortest = sorted(ratios[1:], key=self._length)[:_MOST_FORMS]
        forms = [form for ratio in (self._ratio, *shortest) if (form := self._readable(ratio)) is not None]
        best = min(forms, key=self._cost, default=None)
        if best is None:
            raise TooLong
        return best if self._is_equal(best) else self._field.expression(self._ratio)

    def _length(self, ratio: Ratio) -> int:
        return self._estimate(ratio.top) + self._estimate(ratio.bottom)

    def _is_equal(self, form: sympy.Expr) -> bool:
        try:
            return not self._field.of(form.xreplace(self._definitions)) - self._ratio
        except (RecursionError, ZeroDivisionError):
            return False

    def _cost(self, form: sympy.Expr) -> int:
        """A factor R0 − 1 is what the reader is looking for."""
        names = [self._field.expression(name) for name, _ in self._thresholds]
        shown = sum(factor in (name - 1, 1 - name) for factor in _factors(form) for name in names)
        new_divisor = len(self._ratio.bottom) == 1 and any(part.is_Add for part in _factors(sympy.denom(form)))
        return burden(form) + _THRESHOLD_BONUS * (2 * new_divisor - shown)

    def _with_threshold(self, ratio: Ratio, name: Ratio, value: Ratio) -> Iterator[Ratio]:
        excess = value - self._field.one
        if not excess or not ratio:
            return
        if len(ratio.top.gcd(excess.top)) > 1:
            yield ratio / excess * (name - self._field.one)
        if len(ratio.top) + len(ratio.bottom) > _MOST_TERMS:
            return
        definition = (name - value).top
        for index in sorted(variables(value.top) & ratio.variables):
            if definition.degrees()[index] == 1:
                try:
                    yield ratio.substituted(index, root_of_linear(definition, index))
                except (TooLong, ZeroDivisionError):
                    continue

    def _readable(self, ratio: Ratio) -> sympy.Expr | None:
        number, factors = factored(ratio)
        parts = []
        for factor, power in factors:
            if len(factor) > _MOST_TERMS:
                return None
            forms = [self._nested(poly) for poly in self._renamings(factor) if len(poly) <= _MOST_NESTED_TERMS]
            if not forms:
                return None
            parts.append(min(forms, key=burden) ** power)
        return sympy.Mul(number, *parts)

    def _renamings(self, poly: Poly) -> list[Poly]:
        """The polynomial, and the same in named sums. Only a long sum is worth hiding a sign for, as in N − S."""
        forms = [poly, self._renamed(poly, keep_sign=bool(common_sign(poly)))]
        if any(len(total) > _LONG_SUM for _, total in self._sums):
            forms.append(self._renamed(poly, keep_sign=False))
        return [form for place, form in enumerate(forms) if form not in forms[:place]]

    def _renamed(self, poly: Poly, keep_sign: bool) -> Poly:
        for _ in self._sums:
            options = [option for name, total in self._sums for option in _replacements(poly, name, total)]
            shortest = min(
                (option for option in options if not keep_sign or common_sign(option)), key=_bulk, default=poly
            )
            if _bulk(shortest) >= _bulk(poly):
                break
            poly = shortest
        return poly

    def _nested(self, poly: Poly) -> sympy.Expr:
        key = str(poly)
        if key not in self._nests:
            number, factors = factored(Ratio(poly))
            self._nests[key] = sympy.Mul(number, *(self._split(factor) ** power for factor, power in factors))
        return self._nests[key]

    def _split(self, poly: Poly) -> sympy.Expr:
        """An irreducible polynomial, as the terms that hold one symbol plus the others, each factored."""
        for name, total in self._sums:
            scale = poly.leading_coefficient() / total.leading_coefficient()
            if poly == total * scale:
                return self._field.expanded(name * scale)
        plain = self._field.expanded(poly)
        if len(poly) <= 2:
            return plain
        rests = [poly.subs({index: 0}) for index in sorted(variables(poly))]
        rest = min(rests, key=lambda rest: self._estimate(rest) + self._estimate(poly - rest))
        return min(plain, self._nested(rest) + self._nested(poly - rest), key=size) if rest else plain

    def _estimate(self, poly: Poly) -> int:
        if len(poly) > _MOST_TERMS:
            return len(poly)
        named = [total for _, total in self._sums]
        return sum(1 if factor in named or -factor in named else _weight(factor) for factor, _ in poly.factor()[1])


def burden(form: sympy.Expr) -> int:
    """A difference hides its sign, so it counts for more than a sum, unless it is like 1 − p or R0 − 1."""
    sums = [part for part in sympy.preorder_traversal(form) if part.is_Add and part.as_coeff_Add()[0] == 0]
    return size(form) + 4 * sum(len({term.as_coeff_Mul()[0] > 0 for term in part.args}) - 1 for part in sums)


def _factors(form: sympy.Expr) -> list[sympy.Expr]:
    return [factor.base if factor.is_Pow else factor for factor in sympy.Mul.make_args(form)]


def _weight(poly: Poly) -> int:
    return str(poly).count("x") + len(poly) - 1  # every variable of a Field is named x…


def _bulk(poly: Poly) -> tuple[int, object]:
    return _weight(poly), sum(map(abs, poly.coeffs()))


def _replacements(poly: Poly, name: Poly, total: Poly) -> Iterator[Poly]:
    """The polynomial with one term of a named sum written as the name minus the other terms."""
    if len(variables(total) - variables(poly)) > (len(total) > _LONG_SUM):
        return
    for index in sorted(variables(total)):
        if total.degrees()[index] == 1 and coefficients(total, index)[1].is_constant():
            yield Ratio(poly).substituted(index, root_of_linear(total - name, index)).top
