"""SymPy as text in the equation language, ordered as people write it: gains first, and parameters before states."""

from collections.abc import Sequence
from fractions import Fraction

import sympy

from core.model.model import TIME
from core.numbers import exact_text

DELAY = sympy.Function("delay", real=True)
"""`DELAY(I, tau)` is printed as I(t - tau)."""
_SUM, _PRODUCT, _POWER, _ATOM = range(4)
_FUNCTIONS = {"Abs": "abs", "ceiling": "ceil", "Min": "min", "Max": "max"}


class Printer:
    def __init__(self, variables: Sequence[str], pi_is_taken: bool) -> None:
        """`variables` are the names that change in time, in the order in which they should stand."""
        self._rank = {name: place for place, name in enumerate([*variables, TIME.name])}
        self._pi = "3.141592653589793" if pi_is_taken else "pi"

    def text(self, value: sympy.Expr, at_least: int = _SUM) -> str:
        text, binding = self._text(value)
        return text if binding >= at_least else f"({text})"

    def _text(self, value: sympy.Expr) -> tuple[str, int]:
        if value.is_Symbol:
            return value.name, _ATOM
        if value.is_Rational:
            text = exact_text(Fraction(value.p, value.q))
            return text, _SUM if value < 0 else _PRODUCT if "/" in text else _ATOM
        if value.is_Add:
            return self._sum(value), _SUM
        if value.is_Mul or (value.is_Pow and value.exp.is_Rational and value.exp < 0):
            return self._product(value)
        if value.is_Pow and value.exp != sympy.S.Half:
            return f"{self.text(value.base, _ATOM)}^{self.text(value.exp, _ATOM)}", _POWER
        return self._call(value), _ATOM

    def _call(self, value: sympy.Expr) -> str:
        if value.is_NumberSymbol:
            return self._pi if value is sympy.pi else "exp(1)"
        if value.is_Pow:
            return f"sqrt({self.text(value.base)})"
        if value.func == DELAY:
            return f"{value.args[0].name}(t - {self.text(value.args[1], _PRODUCT)})"
        if isinstance(value, sympy.Piecewise):
            *pieces, (otherwise, _) = value.args
            opened = "".join(f"if({self._condition(when)}, {self.text(piece)}, " for piece, when in pieces)
            return opened + self.text(otherwise) + ")" * len(pieces)
        name = type(value).__name__
        return f"{_FUNCTIONS.get(name, name)}({', '.join(map(self.text, value.args))})"

    def _order(self, value: sympy.Expr) -> tuple[int, bool, str]:
        ranks = [self._rank.get(name.name, -1) for name in value.free_symbols]
        return max(ranks, default=-2), not value.is_Atom, self.text(value).lower() if value.is_Atom else ""

    def _sum(self, value: sympy.Expr) -> str:
        text = ""
        for term in sorted(value.args, key=lambda term: (_is_negative(term), self._order(term))):
            if _is_negative(term):
                text += (" - " if text else "-") + self.text(_negated(term), _PRODUCT)
            else:
                text += (" + " if text else "") + self.text(term, _PRODUCT)
        return text

    def _product(self, value: sympy.Expr) -> tuple[str, int]:
        if _is_negative(value):
            return "-" + self.text(_negated(value), _PRODUCT), _SUM
        above, below = [], []
        for factor in sorted(sympy.Mul.make_args(value), key=self._order):
            if factor.is_Rational and "/" in self.text(factor):
                above += [str(factor.p)] * (factor.p != 1)
                below.append(str(factor.q))
            elif factor.is_Pow and factor.exp.is_Rational and factor.exp < 0:
                below.append(self.text(factor.base**-factor.exp, _POWER))
            else:
                above.append(self.text(factor, _POWER))
        bottom = "" if not below else f"/{below[0]}" if len(below) == 1 else f"/({'*'.join(below)})"
        return ("*".join(above) or "1") + bottom, _PRODUCT

    def _condition(self, value: sympy.Basic, nested: bool = False) -> str:
        if value.is_Relational:
            return f"{self.text(value.lhs)} {value.rel_op} {self.text(value.rhs)}"
        if value in (sympy.true, sympy.false):
            return "0 < 1" if value else "1 < 0"
        if not isinstance(value, sympy.And | sympy.Or):
            return self._condition(sympy.to_nnf(value, simplify=False), nested)
        joiner = " and " if isinstance(value, sympy.And) else " or "
        text = joiner.join(self._condition(part, nested=True) for part in value.args)
        return f"({text})" if nested else text


def _is_negative(value: sympy.Expr) -> bool:
    return bool(value.as_coeff_Mul()[0] < 0)


def _negated(value: sympy.Expr) -> sympy.Expr:
    """Unlike `-value`, this does not multiply a number into a bracket."""
    number, rest = value.as_coeff_Mul()
    factors = [factor for factor in (-number, *sympy.Mul.make_args(rest)) if factor != 1]
    return sympy.Mul(*factors, evaluate=False)
