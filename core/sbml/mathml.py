"""libSBML's formula trees as SymPy, with function definitions written out."""

import math
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any

import libsbml
import sympy
from sympy.logic.boolalg import BooleanAtom, BooleanFunction

from core.i18n import tr
from core.model import limits
from core.model.model import TIME
from core.model.printer import DELAY
from core.sbml.refusal import faulty, unsupported

_AVOGADRO = sympy.Rational("6.02214179e23")
_CONSTANTS = {
    libsbml.AST_CONSTANT_E: sympy.E,
    libsbml.AST_CONSTANT_PI: sympy.pi,
    libsbml.AST_CONSTANT_TRUE: sympy.true,
    libsbml.AST_CONSTANT_FALSE: sympy.false,
    libsbml.AST_NAME_TIME: TIME,
    libsbml.AST_NAME_AVOGADRO: _AVOGADRO,
}


def _power(base: sympy.Expr, exponent: sympy.Expr) -> sympy.Expr:
    """Roots and high powers of numbers are rounded, since working them out exactly may never end."""
    if base.is_Rational and exponent.is_Rational and not (exponent.is_Integer and abs(exponent) <= 300):
        return rational(math.pow(base, exponent))
    if exponent.is_Rational and abs(exponent) > limits.EXPONENT and base is not sympy.E and not base.is_Rational:
        raise OverflowError
    return base**exponent


def _quotient(top: sympy.Expr, bottom: sympy.Expr) -> sympy.Expr:
    ratio = top / bottom
    return sympy.Piecewise((sympy.floor(ratio), ratio >= 0), (sympy.ceiling(ratio), True))


def _reciprocal(function: Any) -> Callable[..., Any]:
    return lambda value: 1 / function(value)


def _chain(relation: Any) -> Callable[..., Any]:
    return lambda *sides: sympy.And(*(relation(left, right) for left, right in pairwise(sides)))


_NUMERIC: dict[int, Callable[..., Any]] = {
    libsbml.AST_PLUS: sympy.Add,
    libsbml.AST_TIMES: sympy.Mul,
    libsbml.AST_MINUS: lambda first, second=None: -first if second is None else first - second,
    libsbml.AST_DIVIDE: lambda top, bottom: top / bottom,
    libsbml.AST_POWER: _power,
    libsbml.AST_FUNCTION_POWER: _power,
    libsbml.AST_FUNCTION_ROOT: lambda *given: _power(given[-1], 1 / given[0] if len(given) > 1 else sympy.S.Half),
    libsbml.AST_FUNCTION_LOG: lambda *given: sympy.log(given[-1]) / sympy.log(given[0] if len(given) > 1 else 10),
    libsbml.AST_FUNCTION_LN: sympy.log,
    libsbml.AST_FUNCTION_ABS: sympy.Abs,
    libsbml.AST_FUNCTION_MIN: sympy.Min,
    libsbml.AST_FUNCTION_MAX: sympy.Max,
    libsbml.AST_FUNCTION_QUOTIENT: _quotient,
    libsbml.AST_FUNCTION_REM: lambda top, bottom: top - bottom * _quotient(top, bottom),
    libsbml.AST_FUNCTION_DELAY: DELAY,
    **{
        getattr(libsbml, f"AST_FUNCTION_{name.upper()}"): getattr(sympy, name)
        for name in ("exp", "floor", "ceiling", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    },
    **{
        getattr(libsbml, f"AST_FUNCTION_{name}"): _reciprocal(getattr(sympy, below))
        for name, below in {
            "SEC": "cos",
            "CSC": "sin",
            "COT": "tan",
            "SECH": "cosh",
            "CSCH": "sinh",
            "COTH": "tanh",
        }.items()
    },
    **{
        getattr(libsbml, f"AST_RELATIONAL_{name}"): _chain(getattr(sympy, relation))
        for name, relation in {"EQ": "Eq", "NEQ": "Ne", "LT": "Lt", "LEQ": "Le", "GT": "Gt", "GEQ": "Ge"}.items()
    },
}
_LOGICAL = {
    libsbml.AST_LOGICAL_AND: sympy.And,
    libsbml.AST_LOGICAL_OR: sympy.Or,
    libsbml.AST_LOGICAL_NOT: sympy.Not,
    libsbml.AST_LOGICAL_XOR: sympy.Xor,
    libsbml.AST_LOGICAL_IMPLIES: sympy.Implies,
}


def rational(number: float) -> sympy.Rational:
    """The decimal that the file wrote. Raises ValueError for infinity and NaN."""
    if not math.isfinite(number):
        raise ValueError(number)
    return sympy.Rational(repr(float(number)))


def _is_truth(value: sympy.Basic) -> bool:
    return value.is_Relational or isinstance(value, BooleanAtom | BooleanFunction)


def as_number(value: sympy.Basic) -> sympy.Expr:
    return sympy.Piecewise((1, value), (0, True)) if _is_truth(value) else value


def as_truth(value: sympy.Basic) -> sympy.Basic:
    if isinstance(value, sympy.Piecewise):
        truth = sympy.false
        for piece, when in reversed(value.args):
            truth = (when & as_truth(piece)) | (~when & truth)
        return truth
    return value if _is_truth(value) else sympy.Ne(value, 0)


class MathReader:
    def __init__(self, model: Any) -> None:
        self.open_ended: list[str] = []
        """Where a piecewise had no "otherwise", so that its last piece stands in."""
        self._functions = {function.getId(): function for function in model.getListOfFunctionDefinitions()}
        self._steps = 0

    def read(self, node: Any, names: Mapping[str, sympy.Basic], where: str) -> sympy.Basic:
        if node is None:
            raise faulty(tr("Its formula is missing."), where)
        try:
            value = self._value(node, names, where, 0)
        except (TypeError, ValueError, OverflowError, ZeroDivisionError, IndexError):
            value = sympy.nan
        huge = any(abs(number) > 10**limits.MAGNITUDE for number in value.atoms(sympy.Rational))
        if huge or value.has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo, sympy.I):
            raise faulty(tr("Its formula is malformed, or holds a number that is not finite and real."), where)
        return value

    def _value(self, node: Any, names: Mapping[str, sympy.Basic], where: str, depth: int) -> sympy.Basic:
        self._steps += 1
        if depth > limits.DEPTH or self._steps > limits.OPERATIONS:
            raise unsupported(tr("formulas this large, or functions that call themselves"), where)
        kind = node.getType()
        if kind in _CONSTANTS:
            return _CONSTANTS[kind]
        if node.isNumber():
            return _number(node)
        if kind == libsbml.AST_NAME:
            if node.getName() not in names:
                raise faulty(tr("“{name}” is not defined.", name=node.getName()), where)
            return names[node.getName()]
        parts = [self._value(node.getChild(index), names, where, depth + 1) for index in range(node.getNumChildren())]
        if kind in _NUMERIC:
            return _NUMERIC[kind](*map(as_number, parts))
        if kind in _LOGICAL:
            return _LOGICAL[kind](*map(as_truth, parts))
        if kind == libsbml.AST_FUNCTION_PIECEWISE:
            return self._piecewise(parts, where)
        function = self._functions.get(node.getName()) if kind == libsbml.AST_FUNCTION else None
        if function is None or function.getBody() is None:
            raise unsupported(tr("the function “{name}”", name=node.getName() or "lambda"), where)
        arguments = [function.getArgument(index).getName() for index in range(function.getNumArguments())]
        body = self._value(function.getBody(), dict(zip(arguments, parts, strict=True)), where, depth + 1)
        if _size(body, {}) > limits.OPERATIONS:
            raise unsupported(tr("formulas this large, or functions that call themselves"), where)
        return body

    def _piecewise(self, parts: list[sympy.Basic], where: str) -> sympy.Expr:
        pieces = [(as_number(piece), as_truth(when)) for piece, when in zip(parts[::2], parts[1::2], strict=False)]
        if len(parts) % 2:
            return sympy.Piecewise(*pieces, (as_number(parts[-1]), True))
        if sympy.Or(*(when for _, when in pieces)) != sympy.true:
            self.open_ended.append(where)
        return sympy.Piecewise(*pieces[:-1], (pieces[-1][0], True))


def _number(node: Any) -> sympy.Rational:
    if node.isInteger():
        return sympy.Integer(node.getInteger())
    if node.isRational():
        return sympy.Rational(node.getNumerator(), node.getDenominator())
    if node.getType() == libsbml.AST_REAL_E:
        return rational(float(f"{node.getReal():.15g}"))  # libSBML multiplies the two parts, with rounding error
    return rational(node.getReal())


def _size(value: sympy.Basic, known: dict[int, int]) -> int:
    """When written out; shared parts are visited once."""
    if id(value) not in known:
        known[id(value)] = 1 + sum(_size(part, known) for part in value.args)
    return known[id(value)]
