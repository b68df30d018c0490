"""Solving equations as on paper: take one that is linear in an unknown, substitute it in the others, and go on."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from math import prod

from core.analysis.symbolic.ratio import Field, Poly, Ratio, coefficients, common_sign, root_of_linear, variables


class Contradiction(Exception):
    """The equations have no solution, except perhaps at special values of the parameters."""


class DeadEnd(Exception):
    """No solution is left, but a division by something that may be zero could have lost one."""


@dataclass(frozen=True)
class Eliminated:
    solved: dict[int, Ratio]
    """Each in the parameters and the unknowns that were not solved for."""
    left: list[Poly]
    """The equations in those unknowns."""


def eliminate(
    field: Field,
    equations: Sequence[Ratio],
    unknowns: Collection[int],
    may_vanish: Callable[[Poly], bool],
    last: Collection[int] = (),
    kept: int | None = None,
) -> Eliminated:
    """Factors that `may_vanish` rules out are divided away. `last` are solved for reluctantly, and `kept` never."""
    hidden = {
        index: {field.index[name] for name in atom.free_symbols if name in field.index} & set(unknowns)
        for index, atom in enumerate(field.atoms)
        if not atom.is_Symbol
    }
    moving = {*unknowns, *(index for index, inside in hidden.items() if inside)}
    free = set(unknowns).difference(*hidden.values()) - {kept}
    divisors = [equation.bottom for equation in equations]
    solved: dict[int, Ratio] = {}
    failure: type[Exception] = Contradiction
    left = [equation.top for equation in equations]
    while True:
        left = [_essential(poly, moving, may_vanish, divisors) for poly in left if not poly.is_zero()]
        if any(poly.is_constant() for poly in left):
            raise failure
        options = [(poly, index) for poly in left for index in sorted(free) if poly.degrees()[index] == 1]
        if not options:
            return Eliminated(solved, left)
        poly, index = min(
            options, key=lambda step: (step[1] in last, *_effort(step[0], step[1], moving - {kept}, moving))
        )
        value = root_of_linear(poly, index)
        if any(variables(factor) & moving and may_vanish(factor) for factor, _ in value.bottom.factor()[1]):
            failure = DeadEnd
        try:
            solved = {other: ratio.substituted(index, value) for other, ratio in solved.items()} | {index: value}
        except ZeroDivisionError:
            raise failure from None
        left = [Ratio(other).substituted(index, value).top for other in left]
        divisors = [Ratio(other).substituted(index, value).top for other in divisors]
        if any(divisor.is_zero() for divisor in divisors):
            raise failure
        divisors.append(value.bottom)


def _effort(poly: Poly, index: int, others: set[int], moving: set[int]) -> tuple[int, ...]:
    """Best is a divisor that cannot be zero, in an equation with few other unknowns."""
    slope = coefficients(poly, index)[1]
    inside = variables(slope) & moving
    return (bool(inside) and common_sign(slope) is None, len(inside & others), len(variables(poly) & others), len(poly))


def _essential(poly: Poly, moving: set[int], may_vanish: Callable[[Poly], bool], divisors: list[Poly]) -> Poly:
    factors = [
        factor
        for factor, _ in poly.factor()[1]
        if variables(factor) & moving
        and may_vanish(factor)
        and not any((other % factor).is_zero() for other in divisors)
    ]
    return prod(factors, start=poly.context().constant(1))
