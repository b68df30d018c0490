"""Expressions as a list of numbered operations, which NumPy interprets and `native` compiles.

Nothing of the user's text is in a program, and no source code is made from it.
"""

import math
import operator
from collections.abc import Callable, Collection, Iterable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
import sympy

from core.errors import InputError
from core.i18n import tr
from core.model.model import TIME

# What a node depends on, as bits.
ON_VALUES, ON_TIME, ON_STATES = 1, 2, 4

_LARGEST_MULTIPLIED_POWER = 64
_FUNCTIONS = {
    **{name: name for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor")},
    **{name: name for name in ("asin", "acos", "atan", "asinh", "acosh", "atanh")},
    "Abs": "fabs",
    "ceiling": "ceil",
}
_FOLDS = {"Min": "minimum", "Max": "maximum", "And": "and", "Or": "or", "Xor": "ne"}
_RELATIONS = {"<": "lt", "<=": "le", ">": "gt", ">=": "ge", "==": "eq", "!=": "ne"}
COMPARISONS = frozenset(_RELATIONS.values())

_NUMPY: dict[str, Callable[..., Any]] = {
    **{name: getattr(np, name) for name in (*_FUNCTIONS.values(), "sqrt", "pow", "minimum", "maximum")},
    **{name: getattr(operator, name) for name in ("add", "sub", "mul", "neg", *COMPARISONS)},
    "div": operator.truediv,
    "and": np.logical_and,
    "or": np.logical_or,
    "select": np.where,
}


class Node(NamedTuple):
    """`number` and `input` are leaves, whose `leaf` is a float or a symbol. A truth is 1 or 0."""

    operation: str
    operands: tuple[int, ...]
    leaf: Any
    depends: int


class Program:
    """Equal parts are computed once, and the parts of a sum or product that change least are combined first."""

    def __init__(self, changing: Collection[sympy.Symbol]) -> None:
        self.nodes: list[Node] = []
        self._changing = frozenset(changing)
        self._places: dict[Node, int] = {}
        self._lowered: dict[sympy.Basic, int] = {}

    def add(self, expression: sympy.Basic) -> int:
        """The number of the node that holds this expression."""
        if expression not in self._lowered:
            self._lowered[expression] = self._lower(expression)
        return self._lowered[expression]

    def apply(self, operation: str, *operands: int) -> int:
        depends = reduce(operator.or_, (self.nodes[operand].depends for operand in operands))
        return self._place(Node(operation, operands, None, depends))

    def number(self, value: float) -> int:
        return self._place(Node("number", (), np.float64(value), 0))

    def needed(self, outputs: Iterable[int], given: Callable[[int], bool] = lambda place: False) -> list[int]:
        """The nodes that lead to the outputs, in order, without looking behind those that are given."""
        found: set[int] = set()
        waiting = list(outputs)
        while waiting:
            place = waiting.pop()
            if place not in found:
                found.add(place)
                waiting += () if given(place) else self.nodes[place].operands
        return sorted(found)

    def inputs(self, outputs: Iterable[int]) -> list[sympy.Symbol]:
        return [self.nodes[place].leaf for place in self.needed(outputs) if self.nodes[place].operation == "input"]

    def compute(self, order: Sequence[int], read: Callable[[sympy.Symbol], Any]) -> dict[int, Any]:
        """The values of the nodes that `needed` listed. `read` gives each input as a NumPy float or array."""
        results: dict[int, Any] = {}
        with np.errstate(all="ignore"):
            for place in order:
                operation, operands, leaf, _ = self.nodes[place]
                if operands:
                    results[place] = _NUMPY[operation](*[results[operand] for operand in operands])
                else:
                    results[place] = leaf if operation == "number" else read(leaf)
        return results

    def _place(self, node: Node) -> int:
        if node not in self._places:
            self._places[node] = len(self.nodes)
            self.nodes.append(node)
        return self._places[node]

    def _lower(self, expression: Any) -> int:
        if expression.is_Symbol:
            depends = ON_TIME if expression == TIME else ON_STATES if expression in self._changing else ON_VALUES
            return self._place(Node("input", (), expression, depends))
        if not expression.args:
            return self.number(_as_float(expression))
        if expression.is_Add:
            return self._sum(expression.args)
        if expression.is_Mul:
            return self._product(expression.args)
        if expression.is_Pow:
            return self._power(*expression.args)
        if expression.is_Relational:
            return self.apply(_RELATIONS[expression.rel_op], self.add(expression.lhs), self.add(expression.rhs))
        if expression.is_Piecewise:
            return self._choice(expression.args)
        return self._function(type(expression).__name__, [self.add(argument) for argument in expression.args])

    def _function(self, name: str, operands: list[int]) -> int:
        if name in _FUNCTIONS and len(operands) == 1:
            return self.apply(_FUNCTIONS[name], *operands)
        if name in _FOLDS:
            return self._fold(_FOLDS[name], operands)
        zero, one, first = self.number(0), self.number(1), operands[0]
        match name:
            case "Not":
                return self.apply("eq", first, zero)
            case "ITE":
                return self.apply("select", *operands)
            case "Mod":
                whole = self.apply("floor", self.apply("div", *operands))
                return self.apply("sub", first, self.apply("mul", operands[1], whole))
            case "sign" | "Heaviside":
                below, at = (self.number(-1), zero) if name == "sign" else (zero, operands[-1])
                rest = self.apply("select", self.apply("lt", first, zero), below, at)
                return self.apply("select", self.apply("gt", first, zero), one, rest)
            case "re" | "conjugate":  # SymPy writes these where it cannot tell that a root or logarithm is real
                return first
            case "im" | "DiracDelta":
                return zero
        raise InputError(tr("The function “{name}” cannot be computed.", name=name))

    def _fold(self, operation: str, operands: Iterable[int]) -> int:
        return reduce(lambda left, right: self.apply(operation, left, right), sorted(operands, key=self._rank))

    def _rank(self, place: int) -> tuple[int, int]:
        return self.nodes[place].depends, place

    def _sum(self, terms: Iterable[Any]) -> int:
        signed = [(self.add(-term), "sub") if _has_minus(term) else (self.add(term), "add") for term in terms]
        (total, first_sign), *rest = sorted(signed, key=lambda term: (self.nodes[term[0]].depends, term[1], term[0]))
        if first_sign == "sub":
            total = self.apply("neg", total)
        for place, sign in rest:
            total = self.apply(sign, total, place)
        return total

    def _product(self, factors: Sequence[Any]) -> int:
        if factors[0] == -1:
            return self.apply("neg", self._product(factors[1:]))
        above, below = [], []
        for factor in factors:
            if factor.is_Pow and factor.exp.is_Number and factor.exp.is_negative:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self.add(factor))
        top = self._fold("mul", above or [self.number(1)])
        return self.apply("div", top, self._fold("mul", below)) if below else top

    def _power(self, base: Any, exponent: Any) -> int:
        if exponent.is_Number and exponent.is_negative:
            return self.apply("div", self.number(1), self._power(base, -exponent))
        if exponent == sympy.S.Half:
            return self.apply("sqrt", self.add(base))
        if exponent == 1:
            return self.add(base)
        if exponent.is_Integer and 1 < exponent <= _LARGEST_MULTIPLIED_POWER:
            root = self._power(base, exponent // 2)
            square = self.apply("mul", root, root)
            return self.apply("mul", square, self.add(base)) if exponent % 2 else square
        return self.apply("pow", self.add(base), self.add(exponent))

    def _choice(self, pieces: Sequence[Any]) -> int:
        result = self.number(math.nan)
        for value, condition in reversed(pieces):
            chosen = self.add(value)
            result = chosen if condition is sympy.true else self.apply("select", self.add(condition), chosen, result)
        return result


def _has_minus(term: Any) -> bool:
    return bool(term.is_Mul and term.args[0].is_Number and term.args[0].is_negative)


def _as_float(atom: Any) -> float:
    if atom in (sympy.true, sympy.false):
        return float(bool(atom))
    try:
        return float(atom)
    except TypeError:  # 1/0, or the root of a negative number
        return math.nan
