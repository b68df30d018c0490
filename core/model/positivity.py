"""Whether a state can leave the non-negative region: proved by exact signs, refuted by a point, or undecided."""

import math
import random
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

import sympy

from core.model.model import TIME, Model, symbol
from core.model.project import Values
from core.numbers import exact

_MOST_TO_EXPAND = 400
_MOST_BRANCHES = 32
_RANDOM_TRIALS = 60
_UNDEFINED = (sympy.nan, sympy.zoo, sympy.oo, -sympy.oo)


@dataclass(frozen=True)
class Boundary:
    """What happens where `state` is 0 and every other state, now and in the past, is at least 0."""

    state: str
    rate: sympy.Expr
    """The state's rate there, or with `at_jump` the value that a jump gives it."""
    verdict: Literal["proved", "fails", "undecided"]
    witness: Mapping[sympy.Symbol, Fraction] | None = None
    """Where `rate` is negative: the symbols that it holds, which may be states, lags and t."""
    value: float | None = None
    at_jump: bool = False


def boundaries(model: Model, values: Values) -> tuple[Boundary, ...]:
    """One for each state. If all are proved, a solution that starts non-negative stays so while it exists."""
    numbers = {symbol(name): sympy.Rational(values[name]) for name in model.parameters}
    scale = sum(abs(values[state]) for state in model.states) or Fraction(1)
    found = []
    for state, rate in zip(model.states, model.rates, strict=True):
        cases = [(rate, {symbol(state): sympy.S.Zero}, False)]
        cases += [(jump.value, {}, True) for jump in model.jumps if jump.state == state]
        at_once = {lag.symbol: symbol(lag.state) for lag in model.lags if lag.delay.xreplace(numbers) == 0}
        judged = [_judged(state, rate.xreplace(at_once), face, numbers, scale, jump) for rate, face, jump in cases]
        found.append(min(judged, key=lambda one: ("fails", "undecided", "proved").index(one.verdict)))
    return tuple(found)


def _judged(state: str, rate: sympy.Expr, face: dict, numbers: dict, scale: Fraction, at_jump: bool) -> Boundary:
    try:
        on_face = rate.xreplace(face)
        # The values go in first: with a = 0, x/(a + x) is 1 on the face, and not 0.
        numeric = _with_numbers(rate, numbers).xreplace(face)
    except (TypeError, ValueError):  # a comparison of something undefined
        return Boundary(state, rate, "undecided", at_jump=at_jump)
    if numeric.has(*_UNDEFINED) or on_face.has(*_UNDEFINED) or _has_huge_exponent(numeric):
        return Boundary(state, rate, "undecided", at_jump=at_jump)
    if _is_non_negative(numeric) and not _jumps_on_face(rate, face):
        return Boundary(state, on_face, "proved", at_jump=at_jump)
    for point in _trials(numeric, scale):
        if (value := _value_at(numeric, point)) is not None and value < 0:
            return Boundary(state, on_face, "fails", point, value, at_jump)
    return Boundary(state, on_face, "undecided", at_jump=at_jump)


def _with_numbers(rate: sympy.Expr, numbers: dict) -> sympy.Expr:
    """An exact root such as 2^0.123456789 would take for ever, and only its sign matters."""
    exponents = set().union(*(power.exp.free_symbols for power in rate.atoms(sympy.Pow)))
    awkward = {name for name in exponents & numbers.keys() if numbers[name].q > 12 or abs(numbers[name]) > 100}
    signs = {name: sympy.sign(numbers[name]) * sympy.Dummy(positive=True) for name in awkward}
    return rate.xreplace(numbers | signs)


def _has_huge_exponent(expression: sympy.Expr) -> bool:
    """SymPy would try to write such a power out."""
    bounds = {sympy.Pow: 10**4, sympy.exp: 10**15}
    return any(
        abs(number) > bound
        for kind, bound in bounds.items()
        for power in expression.atoms(kind)
        for number in power.exp.atoms(sympy.Rational)
    )


def _jumps_on_face(rate: sympy.Expr, face: dict) -> bool:
    """floor(x) is 0 at 0 and -1 just below, so the rate on the face alone settles nothing."""
    return any(part.has(*face) for part in rate.atoms(sympy.floor, sympy.ceiling)) if face else False


def _is_non_negative(expression: sympy.Expr) -> bool:
    if expression.is_Add and expression.has(sympy.Piecewise) and all(map(_is_non_negative, expression.args)):
        return True
    waves = expression.atoms(sympy.sin, sympy.cos)
    between = {wave: (1 - (u := sympy.Dummy(nonnegative=True))) / (1 + u) for wave in waves}
    branches = list(_branches(expression.xreplace(between)))
    signed = {name: sympy.Dummy(nonnegative=True) for name in expression.free_symbols if not name.is_Dummy}
    return len(branches) <= _MOST_BRANCHES and all(_has_plain_sign(branch.xreplace(signed)) for branch in branches)


def _branches(expression: sympy.Expr) -> Iterator[sympy.Expr]:
    """Every way that the if(…)s could fall, and at most one too many."""
    waiting, count = [expression], 0
    while waiting and count <= _MOST_BRANCHES:
        current = waiting.pop()
        choice = next((part for part in sympy.preorder_traversal(current) if part.is_Piecewise), None)
        if choice is None:
            count += 1
            yield current
        else:
            waiting += [current.xreplace({choice: branch.expr}) for branch in choice.args]


def _has_plain_sign(expression: sympy.Expr) -> bool:
    """Above and below the line, all terms have one sign. A positive stand-in stays valid at 0 by continuity."""
    if expression.has(*_UNDEFINED):
        return False
    if not expression.has(sympy.floor, sympy.ceiling):
        expression = expression.xreplace({name: sympy.Dummy(positive=True) for name in expression.free_symbols})
    if expression.is_nonnegative:
        return True
    if sympy.count_ops(expression) > _MOST_TO_EXPAND or any(
        power.base.is_Add and power.exp.is_Rational and abs(power.exp) > 4 for power in expression.atoms(sympy.Pow)
    ):
        return False
    top, bottom = (sympy.expand(side) for side in sympy.fraction(sympy.together(expression)))
    return bool((top.is_nonnegative and bottom.is_nonnegative) or (top.is_nonpositive and bottom.is_nonpositive))


def _trials(expression: sympy.Expr, scale: Fraction) -> Iterator[dict[sympy.Symbol, Fraction]]:
    """Round numbers first, rising from well inside the population's size, so that a witness is easy to check."""
    if any(name.is_Dummy for name in expression.free_symbols):
        return
    names = sorted(expression.free_symbols, key=str)
    order = math.floor(math.log10(scale))
    sizes = [Fraction(10) ** power for power in (*range(order - 2, order + 4), order - 6, order + 8)]
    yield dict.fromkeys(names, Fraction(0))
    for size in sizes:
        for name in names[:20]:
            yield dict.fromkeys(names, Fraction(0)) | {name: size}
        yield dict.fromkeys(names, size)
    marks = sorted({exact(float(number)) for number in expression.atoms(sympy.Rational) if 0 < number < 10**9})
    chance = random.Random(0)
    for _ in range(_RANDOM_TRIALS if names else 0):
        yield {name: chance.choice(marks if name == TIME and marks else [Fraction(0), *sizes]) for name in names}


def _overflows(expression: sympy.Expr, numbers: dict) -> bool:
    """From the inside out, since exp(exp(1e8)) would never be worked out."""
    exponents = (
        part.args[-1]
        for part in sympy.postorder_traversal(expression)
        if isinstance(part, sympy.Pow | sympy.exp | sympy.sinh | sympy.cosh) and not part.args[-1].is_Rational
    )
    floats = {name: value.evalf() for name, value in numbers.items()}
    return any(abs(complex(exponent.xreplace(floats))) > 1e4 for exponent in exponents)


def _value_at(expression: sympy.Expr, point: Mapping[sympy.Symbol, Fraction]) -> float | None:
    numbers = {name: sympy.Rational(value) for name, value in point.items()}
    try:
        if expression.is_rational_function():
            return float(expression.xreplace(numbers))
        if _overflows(expression, numbers):
            return None
        # Two precisions must agree, or the sign may be round-off.
        rough, fine = (
            float(expression.xreplace({name: value.evalf(digits) for name, value in numbers.items()}).evalf(digits))
            for digits in (30, 60)
        )
    except (TypeError, ValueError, ArithmeticError, MemoryError):
        return None
    return fine if math.isfinite(fine) and math.isclose(rough, fine, rel_tol=1e-9) else None
