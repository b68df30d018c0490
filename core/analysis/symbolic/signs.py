"""Signs that hold for all positive values of the symbols, under assumptions such as μ + ϑ > δ or R0 < 1.

An assumption A − Bx > 0 is used by writing x = (A/B) u/(1 + u) with u > 0, which covers every x that it allows.
A polynomial whose coefficients then share one sign has that sign.
"""

from collections.abc import Sequence
from contextlib import suppress

import sympy

from core.analysis.symbolic.evaluate import Numbers, value_of
from core.analysis.symbolic.naming import named_sums
from core.analysis.symbolic.ratio import (
    Field,
    Poly,
    Ratio,
    TooLong,
    coefficients,
    common_sign,
    factored,
    variables,
)
from core.model.model import Model


def assumptions_of(model: Model, values: Numbers) -> tuple[sympy.Expr, ...]:
    """The differences that the equations treat as positive, such as 1 − p and μ + ϑ − δ, and that now are."""
    parameters = set(model.parameter_symbols)
    sums = {part for rate in model.undelayed_rates for part in rate.atoms(sympy.Add) if part.free_symbols <= parameters}
    shares = [part if part.as_coeff_Add()[0] > 0 else -part for part in sums if part.as_coeff_Add()[0] != 0]
    found: list[sympy.Expr] = []
    for part in [*sorted(shares, key=sympy.default_sort_key), *named_sums(model).values()]:
        if value_of(part, values) > 0 and sign_of(part, found) is None:
            found.append(part)
    return tuple(found)


def sign_of(expression: sympy.Expr, positive: Sequence[sympy.Expr] = ()) -> int | None:
    field = Field([expression, *positive])
    return Signs(field, [field.of(part) for part in positive]).of(field.of(expression))


class Signs:
    def __init__(self, field: Field, positive: Sequence[Ratio] = ()) -> None:
        self._field = field
        self._unsigned = {index for index, atom in enumerate(field.atoms) if not _is_positive(atom)}
        self._inside = {field.index.get(name) for atom in field.atoms if atom.args for name in atom.free_symbols}
        self._positive = list(positive)
        self._changes: list[tuple[int, Ratio]] = []
        for ratio in positive:
            with suppress(TooLong, ZeroDivisionError):
                self._assume(self._changed(ratio))

    def of(self, ratio: Ratio) -> int | None:
        """1, −1 or 0; None if it is not shown to be any."""
        number, factors = factored(ratio)
        sign = int(sympy.sign(number))
        for factor, power in factors:
            part = self._of_factor(factor)
            if part is None:
                return None
            sign *= part ** abs(power)
        return sign

    def _of_factor(self, factor: Poly) -> int | None:
        if sign := self._evident(Ratio(factor)):
            return sign
        for known in self._positive:
            if (quotient := known / Ratio(factor)) and (sign := self._evident(quotient)):
                return sign
        try:
            return self._evident(self._changed(Ratio(factor)))
        except (TooLong, ZeroDivisionError):
            return None

    def _evident(self, ratio: Ratio) -> int | None:
        above, below = common_sign(ratio.top), common_sign(ratio.bottom)
        return None if above is None or below is None or ratio.variables & self._unsigned else above * below

    def _changed(self, ratio: Ratio) -> Ratio:
        for index, value in self._changes:
            ratio = ratio.substituted(index, value)
        return ratio

    def _assume(self, ratio: Ratio) -> None:
        """`ratio` is in the changed symbols. An assumption of no usable form is left out, which only loses proofs."""
        below = self._evident(Ratio(ratio.bottom))
        if not below or self._evident(ratio):
            return
        poly = ratio.top * below
        for index in sorted(variables(poly) - self._unsigned - self._inside, key=lambda i: len(poly.derivative(i))):
            if poly.degrees()[index] != 1:
                continue
            constant, slope = map(Ratio, coefficients(poly, index))
            u = Ratio(self._field.context.gen(index))
            if self._evident(slope) == -1:
                self._changes.append((index, -constant / slope * u / (self._field.one + u)))
                self._assume(constant)  # A > Bx > 0
                return
            if self._evident(slope) == 1 and self._evident(constant) == -1:
                self._changes.append((index, -constant / slope * (self._field.one + u)))
                return


def _is_positive(atom: sympy.Expr) -> bool:
    if atom.is_Pow:
        return sign_of(atom.base) == 1
    return atom.is_Symbol or isinstance(atom, sympy.exp) or bool(atom.is_positive)
