"""Expressions and names as source code. Of a user's text, only the letters and digits of names reach it."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from fractions import Fraction

import sympy

from core.errors import InputError
from core.i18n import tr
from core.numbers import exact_text

_OR, _AND, _RELATION, _SUM, _PRODUCT, _POWER, _ATOM = range(7)
_LONGEST_NAME = 50
_LONGEST_FRACTION = 20


@dataclass(frozen=True)
class Dialect:
    functions: Mapping[str, str]
    """By SymPy's name."""
    words: Mapping[str, str]
    """For `^`, `!=`, `and`, `or`, `not`, `true`, `false`, `pi` and `nan`."""
    choice: str
    """A format with `test`, `yes` and `no`."""


def safe_names(names: Iterable[str], reserved: Iterable[str]) -> dict[str, str]:
    """Distinct ASCII identifiers. A name that needs no change keeps its spelling."""
    names, taken = list(dict.fromkeys(names)), set(reserved)
    safe = {name: name for name in names if name == _identifier(name) and name not in taken}
    taken |= set(safe)
    for name in names:
        if name not in safe:
            base, count = _identifier(name), 1
            safe[name] = base
            while safe[name] in taken:
                safe[name], count = f"{base}_{count if count > 1 else ''}", count + 1
            taken.add(safe[name])
    return safe


def _identifier(name: str) -> str:
    letters = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode("ascii")
    word = "_".join(re.findall(r"\w+", letters))[:_LONGEST_NAME]
    return word if word[:1].isalpha() else "x" + word


def number_code(value: Fraction | float) -> str:
    """As it was typed, if that is short: 0.25, 3e-5, 1/14."""
    text = exact_text(value) if isinstance(value, Fraction) else ""
    return text if 0 < len(text) <= _LONGEST_FRACTION else repr(float(value)).removesuffix(".0")


class Printer:
    def __init__(self, dialect: Dialect, names: Mapping[sympy.Symbol, str], last: Iterable[sympy.Symbol] = ()) -> None:
        """The symbols in `last` end a product or a sum, in their order."""
        self._dialect = dialect
        self._names = names
        self._last = list(last)

    def __call__(self, part: sympy.Basic, context: int = _OR) -> str:
        text, binding = self._printed(part)
        return text if binding >= context else f"({text})"

    def _printed(self, part: sympy.Basic) -> tuple[str, int]:
        words = self._dialect.words
        if part.is_Symbol:
            return self._names[part], _ATOM
        if part.is_Rational or part.is_Float:
            text = number_code(Fraction(part.p, part.q) if part.is_Rational else float(part))
            return text, _SUM if part < 0 else _PRODUCT if "/" in text else _ATOM
        if part.is_Add:
            terms = sorted(part.args, key=lambda term: (_is_negative(term), self._place(term)))
            signed = [
                f"- {self(-term, _PRODUCT)}" if _is_negative(term) else f"+ {self(term, _PRODUCT)}" for term in terms
            ]
            return re.sub(r"^\+ |(?<=^-) ", "", " ".join(signed)), _SUM
        if part.is_Mul or (part.is_Pow and _is_negative(part.exp)):
            return (f"-{self(-part, _PRODUCT)}", _SUM) if _is_negative(part) else (self._product(part), _PRODUCT)
        if part.is_Pow and part.exp != sympy.S.Half:
            return f"{self(part.base, _ATOM)}{words['^']}{self(part.exp, _ATOM)}", _POWER
        if part.is_Relational:
            return f"{self(part.lhs, _SUM)} {words.get(part.rel_op, part.rel_op)} {self(part.rhs, _SUM)}", _RELATION
        if isinstance(part, sympy.And | sympy.Or):
            word, binding = ("and", _AND) if isinstance(part, sympy.And) else ("or", _OR)
            return f" {words[word]} ".join(self(term, _RELATION) for term in part.args), binding
        return self._call(part), _ATOM

    def _product(self, part: sympy.Expr) -> str:
        above, below = [], []
        for factor in sorted(sympy.Mul.make_args(part), key=self._place):
            if factor.is_Pow and _is_negative(factor.exp):
                below.append(self(factor.base**-factor.exp, _POWER))
            else:
                above.append(self(factor, _PRODUCT if factor.is_Number else _POWER))
        top = "*".join(above) or "1"
        return top if not below else f"{top}/{below[0]}" if len(below) == 1 else f"{top}/({'*'.join(below)})"

    def _place(self, factor: sympy.Expr) -> tuple[bool, int, bool, str]:
        places = [self._last.index(name) for name in factor.free_symbols if name in self._last]
        return not factor.is_Number, max(places, default=-1), factor.is_Add, str(factor)

    def _call(self, part: sympy.Basic) -> str:
        words, functions = self._dialect.words, self._dialect.functions
        constants = {sympy.true: "true", sympy.false: "false", sympy.pi: "pi", sympy.nan: "nan", sympy.zoo: "nan"}
        if part in constants:
            return words[constants[part]]
        if part.is_number and not part.args and part.is_real:
            return number_code(float(part))
        if isinstance(part, sympy.Not):
            return f"({words['not']}{self(part.args[0], _ATOM)})"
        if isinstance(part, sympy.Piecewise | sympy.ITE):
            pieces = part.args if part.is_Piecewise else [part.args[1::-1], (part.args[2], sympy.true)]
            text = words["nan"]
            for value, test in reversed(pieces):
                choice = self._dialect.choice.format(test=self(test), yes=self(value), no=text)
                text = self(value) if test is sympy.true else choice
            return text if text.endswith(")") and len(pieces) > 1 else f"({text})"
        name = "sqrt" if part.is_Pow else type(part).__name__
        arguments = [self(argument) for argument in (part.args[:1] if part.is_Pow else part.args)]
        if name == "re":  # SymPy writes it where it cannot tell that a root or logarithm is real
            return f"({arguments[0]})"
        if name == "im":
            return "0"
        if name not in functions:
            raise InputError(tr("The function “{name}” cannot be computed.", name=name))
        while len(arguments) > 2:  # MATLAB's min and max take two
            arguments[-2:] = [f"{functions[name]}({arguments[-2]}, {arguments[-1]})"]
        return f"{functions[name]}({', '.join(arguments)})"


def _is_negative(part: sympy.Expr) -> bool:
    return bool(part.as_coeff_Mul()[0].is_negative)
