"""The Routh–Hurwitz conditions in symbols, and which inequalities hold for all values of the parameters."""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Literal

import sympy

from core.analysis.symbolic.ratio import Field, Ratio, TooLong, root_of_linear, substituted_all
from core.analysis.symbolic.signs import Signs

Status = Literal["always", "never", "exactly", "whenever", "open"]
"""Whether something is positive; `exactly` and `whenever` are about when a margin such as 1 − R0 is."""

_PARAMETRISATIONS = 8
_CHOICES = 3


def hurwitz_conditions(names: Sequence[sympy.Expr]) -> list[sympy.Expr]:
    """What must be positive for λⁿ + a₁λⁿ⁻¹ + … to be stable: the Hurwitz determinants but the last, and aₙ."""
    padded = [1, *names]

    def entry(row: int, column: int) -> sympy.Expr:
        place = 2 * column - row + 1
        return padded[place] if 0 <= place < len(padded) else 0

    return [*(sympy.expand(sympy.Matrix(k, k, entry).det("berkowitz")) for k in range(1, len(names))), names[-1]]


def statuses(
    tests: tuple[sympy.Expr, ...],
    positive: tuple[sympy.Expr, ...],
    margin: sympy.Expr | None = None,
    balances: tuple[sympy.Expr, ...] = (),
) -> tuple[Status, ...]:
    """For positive symbols, where `positive` are positive and `balances` vanish."""
    field = Field([*tests, *positive, *balances, *([] if margin is None else [margin])])
    assumed = [field.of(part) for part in positive]
    changes = [
        {},
        *islice(_parametrisations(field, list(map(field.of, balances)), Signs(field, assumed)), _PARAMETRISATIONS),
    ]
    found: list[Status] = []
    for test in tests:
        try:
            found.append(_status(field, field.of(test), assumed, field.of(margin or sympy.S.Zero), changes))
        except (TooLong, ZeroDivisionError):
            found.append("open")
    return tuple(found)


def _status(field: Field, test: Ratio, assumed: list[Ratio], margin: Ratio, changes: list[dict[int, Ratio]]) -> Status:
    for change in changes:
        try:
            sign = Signs(field, [substituted_all(part, change) for part in assumed]).of(substituted_all(test, change))
        except (TooLong, ZeroDivisionError):
            continue
        if sign is not None:
            return "always" if sign > 0 else "never"
    if not margin:
        return "open"
    if Signs(field, assumed).of(test / margin) == 1:
        return "exactly"
    return "whenever" if Signs(field, [*assumed, margin]).of(test) == 1 else "open"


def _parametrisations(field: Field, balances: list[Ratio], signs: Signs) -> Iterator[dict[int, Ratio]]:
    """Ways to use up the equilibrium equations, each by solving it for one symbol."""
    choices = [solutions(field, balance, signs) for balance in balances]
    if not any(choices):
        yield {}
        return
    place = min(
        (k for k in range(len(balances)) if choices[k]),
        key=lambda k: (signs.of(choices[k][0][1]) != 1, len(balances[k].top)),
    )
    others = balances[:place] + balances[place + 1 :]
    branches = [_after(field, index, value, others, signs) for index, value in choices[place][:_CHOICES]]
    while branches:  # take turns, so that the first few differ as much as they can
        branch = branches.pop(0)
        if (change := next(branch, None)) is not None:
            yield change
            branches.append(branch)


def _after(field: Field, index: int, value: Ratio, balances: list[Ratio], signs: Signs) -> Iterator[dict[int, Ratio]]:
    try:
        rest = [balance.substituted(index, value) for balance in balances]
    except (TooLong, ZeroDivisionError):
        return
    for change in _parametrisations(field, rest, signs):
        yield {index: value, **change}


def solutions(field: Field, balance: Ratio, signs: Signs) -> list[tuple[int, Ratio]]:
    """The symbols that an equation can be solved for without dividing by zero; only positive ones if there are any."""
    inside = {name for atom in field.atoms if atom.args for name in atom.free_symbols}
    found = []
    for index, degree in enumerate(balance.top.degrees()):
        if degree == 1 and field.atoms[index] not in inside and signs.of(Ratio(balance.top.derivative(index))):
            value = root_of_linear(balance.top, index)
            if value:
                found.append((signs.of(value) != 1, len(value.bottom), len(value.top), index, value))
    best = [choice for choice in found if not choice[0]] or found
    return [(index, value) for *_, index, value in sorted(best, key=lambda choice: choice[:4])]
