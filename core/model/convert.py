"""A parsed expression as exact SymPy, within the limits. Nothing that the user typed is ever evaluated as code."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from typing import Any

import sympy

from core.i18n import tr
from core.model import limits
from core.model.grammar import FUNCTIONS, Node, too_deep
from core.model.messages import EquationError, Source
from core.model.model import TIME, Lag, symbol

_FUNCTIONS: dict[str, Callable[..., Any]] = {
    **{name: getattr(sympy, name) for name in ("exp", "log", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor")},
    "ln": sympy.log,
    "log10": lambda value: sympy.log(value) / sympy.log(10),
    "abs": sympy.Abs,
    "ceil": sympy.ceiling,
    "min": sympy.Min,
    "max": sympy.Max,
}
_RELATIONS = {"<": sympy.Lt, "<=": sympy.Le, ">": sympy.Gt, ">=": sympy.Ge, "==": sympy.Eq, "!=": sympy.Ne}
_LARGEST_EXACT_ROOT = 12
_MOST_CHOICES = 50


@dataclass(frozen=True)
class Definition:
    """A helper, with its arguments if it was written as a function."""

    tree: Node
    source: Source
    arguments: tuple[str, ...] = ()


@dataclass(frozen=True)
class _Context:
    source: Source
    arguments: Mapping[str, sympy.Expr] = field(default_factory=dict)
    delay: sympy.Expr = sympy.S.Zero
    """Inside N(t - tau), every state is delayed."""
    depth: int = 0
    inlined: bool = False
    """Inside a helper that is read anew for each use."""


class Converter:
    """`values` holds what names stand for, such as helpers; any other name is its symbol."""

    def __init__(self, states: Sequence[str], definitions: Mapping[str, Definition]) -> None:
        self.values: dict[str, sympy.Expr] = {}
        self.lags: dict[tuple[str, sympy.Expr], Lag] = {}
        self.keep_names = False
        self._states = frozenset(states)
        self._varying = {TIME, *map(symbol, states)}
        self._definitions = definitions
        self._steps = 0
        self._measures: dict[sympy.Basic, tuple[int, int]] = {}

    def expression(self, tree: Node, source: Source) -> sympy.Expr:
        return self._value(tree, _Context(source))

    def size(self, expression: sympy.Expr) -> int:
        return self._measure(expression)[0]

    def _value(self, node: Node, context: _Context) -> sympy.Expr:
        context = replace(context, depth=context.depth + 1)
        self._steps += context.inlined
        if context.depth > limits.DEPTH:
            raise too_deep(node, context.source)
        if self._steps > limits.OPERATIONS / 10:  # such a step costs far more than a shared helper
            raise too_large(node, context.source)
        rule = getattr(self, f"_{node.rule}", None)
        if rule is None:
            advice = tr("Write it like if(t >= 10 and t < 20, a, b).")
            raise _error(node, context, tr("A condition can stand only first in if(…)."), advice)
        try:
            return self._checked(rule(node, context), node, context)
        except ArithmeticError:  # SymPy ran out of digits, as in floor(1e200/pi)
            raise _out_of_range(node, context) from None
        except (TypeError, ValueError):  # SymPy was made to compare a complex number
            raise _not_real(node, context) from None

    def _number(self, node: Node, context: _Context) -> sympy.Expr:
        mantissa, _, exponent = node.text.lower().partition("e")
        if len(mantissa) > limits.DIGITS or len(exponent) > 5 or abs(int(exponent or 0)) > limits.DIGITS:
            raise _out_of_range(node, context)
        return sympy.Rational(*Decimal(node.text).as_integer_ratio())

    def _name(self, node: Node, context: _Context) -> sympy.Expr:
        name = node.text
        if name in context.arguments:
            return context.arguments[name]
        if name == "t":
            return TIME - context.delay
        if name in self._states:
            return self._lagged(name, context.delay)
        if definition := self._definitions.get(name):
            if not self._is_named(definition):
                cause = tr("“{name}” is a function.", name=name)
                raise _error(node, context, cause, tr("Put its argument in brackets: {name}(…).", name=name))
            if context.delay != 0:
                return self._value(
                    definition.tree, replace(context, source=definition.source, arguments={}, inlined=True)
                )
            if self.keep_names:
                return symbol(name)
        return self.values.get(name, symbol(name))

    def _is_named(self, definition: Definition) -> bool:
        """N(t) and f(S, I) have a value as they stand; f(x) has none."""
        return all(argument == "t" or argument in self._states for argument in definition.arguments)

    def _group(self, node: Node, context: _Context) -> sympy.Expr:
        return self._value(node.parts[0], context)

    def _sum(self, node: Node, context: _Context) -> sympy.Expr:
        terms = []
        for sign, part in zip(["+", *(token.text for token in node.tokens)], node.parts, strict=True):
            term = self._value(part, context)
            terms.append(-term if sign == "-" else term)
        self._check_digits(terms, node, context)
        return sympy.Add(*terms)

    def _signed(self, node: Node, context: _Context) -> sympy.Expr:
        value = self._value(node.parts[0], context)
        return -value if node.text == "-" else value

    def _product(self, node: Node, context: _Context) -> sympy.Expr:
        factors = []
        for sign, part in node.factors():
            if part.rule == "signed":  # so that -(a + b)*I keeps its bracket
                factors.append(sympy.Integer(f"{part.text}1"))
                part = part.parts[0]
            factors.append(self._inverse(part, context) if sign == "/" else self._value(part, context))
        self._check_digits(factors, node, context)
        return sympy.Mul(*factors)

    _glued = _product

    def _fraction(self, node: Node, context: _Context) -> sympy.Expr:
        return self._value(node.parts[0], context) * self._inverse(node.parts[1], context)

    def _inverse(self, node: Node, context: _Context) -> sympy.Expr:
        value = self._value(node, context)
        if value == 0:
            raise _error(node, context, tr("This divides by zero."))
        return 1 / value

    def _root(self, node: Node, context: _Context) -> sympy.Expr:
        if node.parts[0].rule == "group" and node.parts[0].text == "[":
            raise _error(node, context, tr("This root is not supported."), tr("Write it as a power, like x^(1/3)."))
        return self._raised(self._value(node.parts[0], context), sympy.S.Half, node, context)

    def _power(self, node: Node, context: _Context) -> sympy.Expr:
        base, exponent = (self._value(part, context) for part in node.parts)
        return self._raised(base, exponent, node, context)

    def _raised(self, base: sympy.Expr, exponent: sympy.Expr, node: Node, context: _Context) -> sympy.Expr:
        """SymPy works powers of numbers out exactly, so their size is judged first."""
        if base is sympy.E:
            return self._exponential(exponent, node, context)
        constant = exponent.as_coeff_Add()[0] if not exponent.is_number else exponent
        if abs(constant) > (limits.DIGITS if base.is_number else limits.EXPONENT):
            raise _out_of_range(node, context) if base.is_number else _exponent_too_large(node, context)
        coefficient, rest = base.as_coeff_Mul()
        if _digits(coefficient) * abs(constant) > 4 * limits.DIGITS:
            raise _out_of_range(node, context)
        is_root = exponent.is_Rational and exponent.q > 1
        if (
            is_root
            and abs(coefficient) not in (0, 1)
            and (exponent.q > _LARGEST_EXACT_ROOT or _digits(coefficient) > 40)
        ):
            rounded = sympy.Rational(str(sympy.Float(abs(coefficient), 40) ** sympy.Float(exponent, 40)))
            return rounded * (sympy.sign(coefficient) * rest) ** exponent
        return base**exponent

    def _exponential(self, argument: sympy.Expr, node: Node, context: _Context) -> sympy.Expr:
        for term in sympy.Add.make_args(argument):  # exp(n*log(x)) turns into x^n
            size = term.as_coeff_Mul()[0]
            if term.has(sympy.log) and (abs(size) > limits.EXPONENT or size.q > _LARGEST_EXACT_ROOT):
                if abs(size) > limits.EXPONENT:
                    raise _exponent_too_large(node, context)
                return sympy.exp(argument, evaluate=False)
        return sympy.exp(argument)

    def _call(self, node: Node, context: _Context) -> sympy.Expr:
        name = node.text
        definition = self._definitions.get(name)
        if name in self._states or (definition and name not in FUNCTIONS and definition.arguments in ((), ("t",))):
            return self._at_time(node, context)
        if definition and definition.arguments:
            return self._applied(node, definition, context)
        if name not in FUNCTIONS:  # a helper of a model that is already built
            return self._name(node, context)
        self._check_count(node, FUNCTIONS[name], context)
        if name == "if":
            condition = self._condition(node.parts[0], context)
            return sympy.Piecewise(
                (self._value(node.parts[1], context), condition), (self._value(node.parts[2], context), True)
            )
        arguments = [self._value(part, context) for part in node.parts]
        if name == "sqrt":
            return self._raised(arguments[0], sympy.S.Half, node, context)
        if name == "exp":
            return self._exponential(arguments[0], node, context)
        return _FUNCTIONS[name](*arguments)

    def _check_count(self, node: Node, wanted: int | None, context: _Context) -> None:
        given = len(node.parts)
        if given != wanted and not (wanted is None and 2 <= given <= _MOST_CHOICES):
            count = wanted or f"2–{_MOST_CHOICES}"
            cause = tr("“{name}” takes {count} argument(s), not {given}.", name=node.text, count=count, given=given)
            raise _error(node, context, cause, tr("Part them with commas, and write decimals with a point."))

    def _applied(self, node: Node, definition: Definition, context: _Context) -> sympy.Expr:
        self._check_count(node, len(definition.arguments), context)
        given = [self._value(part, context) for part in node.parts]
        if self._is_named(definition) and given == list(map(symbol, definition.arguments)) and context.delay == 0:
            return self._name(node, context)
        arguments = dict(zip(definition.arguments, given, strict=True))
        return self._value(
            definition.tree, replace(context, source=definition.source, arguments=arguments, inlined=True)
        )

    def _at_time(self, node: Node, context: _Context) -> sympy.Expr:
        self._check_count(node, 1, context)
        keep_names, self.keep_names = self.keep_names, False
        delay = TIME - self._value(node.parts[0], context)
        self.keep_names = keep_names
        if delay.free_symbols & self._varying:
            advice = tr("Write {name}(t - tau) for a constant delay, or {name}*(…) for a product.", name=node.text)
            raise _error(node, context, tr("This is not a constant delay."), advice)
        if delay.could_extract_minus_sign() and all(
            term.could_extract_minus_sign() for term in sympy.Add.make_args(delay)
        ):
            advice = tr("Write {name}(t - tau) for a constant delay, or {name}*(…) for a product.", name=node.text)
            raise _error(node, context, tr("This looks into the future."), advice)
        return self._name(node, replace(context, delay=delay, arguments={}))

    def _lagged(self, state: str, delay: sympy.Expr) -> sympy.Expr:
        if delay == 0:
            return symbol(state)
        if (state, delay) not in self.lags:
            shown = f"({delay})" if delay.is_Add else delay
            self.lags[state, delay] = Lag(symbol(f"{state}(t - {shown})"), state, delay)
            self._varying.add(self.lags[state, delay].symbol)
        return self.lags[state, delay].symbol

    def _condition(self, node: Node, context: _Context) -> Any:
        context = replace(context, depth=context.depth + 1)
        if node.rule == "comparison":
            sides = [self._value(part, context) for part in node.parts]
            pairs = zip(node.tokens, sides, sides[1:], strict=False)
            return sympy.And(*(_RELATIONS[token.text](left, right) for token, left, right in pairs))
        joiners = {"group": sympy.And, "both": sympy.And, "either": sympy.Or, "negation": sympy.Not}
        if node.rule not in joiners:
            advice = tr("Write it like if(t >= 10 and t < 20, a, b).")
            raise _error(node, context, tr("This is not a condition."), advice)
        return joiners[node.rule](*(self._condition(part, context) for part in node.parts))

    def _check_digits(self, operands: list[sympy.Expr], node: Node, context: _Context) -> None:
        if sum(map(_digits, {operand.as_coeff_Mul()[0] for operand in operands})) > 50 * limits.DIGITS:
            raise _out_of_range(node, context)
        if node.rule != "sum" and sum(_digits(operand.as_coeff_Mul()[0]) for operand in operands) > 4 * limits.DIGITS:
            raise _out_of_range(node, context)

    def _checked(self, value: sympy.Expr, node: Node, context: _Context) -> sympy.Expr:
        if value.is_Symbol:
            return value
        size, depth = self._measure(value)
        if size > limits.OPERATIONS:
            raise too_large(node, context.source)
        if depth > limits.DEPTH:
            raise too_deep(node, context.source)
        for factor in sympy.Mul.make_args(value):
            if factor.is_Pow and factor.exp.is_Rational and abs(factor.exp) > limits.EXPONENT:
                raise _exponent_too_large(node, context)
            if factor.is_number:
                _check_number(factor, node, context)
        return value

    def _measure(self, value: sympy.Basic) -> tuple[int, int]:
        """Size and depth when written out, in time that grows only with the distinct parts."""
        if value not in self._measures:
            parts = [self._measure(part) for part in value.args]
            self._measures[value] = (
                1 + sum(size for size, _ in parts),
                1 + max((depth for _, depth in parts), default=0),
            )
        return self._measures[value]


def _check_number(number: sympy.Expr, node: Node, context: _Context) -> None:
    if number.is_Rational:
        size = math.log10(abs(number.p)) - math.log10(number.q) if number.p else 0
        if _digits(number) > limits.DIGITS or abs(size) > limits.MAGNITUDE + 1e-9:
            raise _out_of_range(node, context)
        return
    approximate = number.evalf(15)
    if not (approximate.is_Float or approximate.is_Rational):
        raise _not_real(node, context)
    if approximate and not 10.0**-limits.MAGNITUDE <= abs(approximate) <= 10.0**limits.MAGNITUDE:
        raise _out_of_range(node, context)


def _digits(number: sympy.Expr) -> float:
    return math.log10(max(abs(number.p), number.q)) if number.is_Rational else 0


def _error(node: Node, context: _Context, cause: str, advice: str = "") -> EquationError:
    return EquationError(context.source.place(node.start, node.end), cause, advice)


def _not_real(node: Node, context: _Context) -> EquationError:
    return _error(node, context, tr("This is not a real number."))


def _out_of_range(node: Node, context: _Context) -> EquationError:
    cause = tr("This number is past the limits: 1e-300 to 1e300, with at most {most} digits.", most=limits.DIGITS)
    return _error(node, context, cause)


def _exponent_too_large(node: Node, context: _Context) -> EquationError:
    return _error(node, context, tr("This exponent is past the limit of {most}.", most=limits.EXPONENT))


def too_large(node: Node, source: Source) -> EquationError:
    cause = tr("With their helpers written out, the equations pass the limit on their size.")
    return EquationError(source.place(node.start, node.end), cause)
