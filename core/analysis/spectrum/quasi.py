"""det(λI - J0 - Σ Jk exp(-λ τk)) in ball arithmetic, so that each coefficient comes with a bound on its error."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from flint import arb, arb_mat, fmpq_mat

from core.analysis.exact.matrices import Matrix, balls, block
from core.analysis.exact.scalars import Scalar, Undecided, ball, is_zero, precision, to_float
from core.analysis.spectrum.counting import Characteristic
from core.analysis.spectrum.roots import linked_groups

Powers = tuple[int, ...]

_MOST_TERMS = 1100


@dataclass(frozen=True, eq=False)
class Quasi:
    """The factor that belongs to some states: Σ `terms[powers]`(λ) · Π exp(-λ τk)^powers[k].

    Coefficients go from the constant up, and the term with no delay comes first.
    """

    states: tuple[int, ...]
    terms: dict[Powers, list[arb]]

    @property
    def delayed(self) -> bool:
        return len(self.terms) > 1

    @property
    def shared_zeros(self) -> int:
        """The power of λ that divides every term."""
        return min(_leading_zeros(coefficients) for coefficients in self.terms.values())


def factors(present: Matrix, past: Sequence[Matrix]) -> list[Quasi]:
    """One factor for each group of states with a delay in it, after one for all others. Raises Undecided."""
    links = np.array([[[not is_zero(value) for value in row] for row in matrix] for matrix in (present, *past)])
    groups = linked_groups(links.max(axis=0))
    delayed = [group for group in groups if links[1:, list(group)][:, :, list(group)].any()]
    others = tuple(sorted(index for group in groups if group not in delayed for index in group))
    return [
        Quasi(group, _expanded(block(present, group, group), [block(matrix, group, group) for matrix in past]))
        for group in filter(None, (others, *delayed))
    ]


def _expanded(present: Matrix, past: list[Matrix]) -> dict[Powers, list[arb]]:
    """The determinant is a polynomial in each exponential, so a few whole values of them fix it."""
    counts = [_rank_bound(matrix) + 1 for matrix in past]
    if math.prod(counts) > _MOST_TERMS:
        raise Undecided
    every = list(itertools.product(*map(range, counts)))
    with precision():
        base, slopes = arb_mat(balls(present)), [arb_mat(balls(matrix)) for matrix in past]
        sums = (sum((slope * z for slope, z in zip(slopes, zs, strict=True)), base) for zs in every)
        table = np.array([matrix.charpoly().coeffs() for matrix in sums], dtype=object).reshape(*counts, -1)
        for axis, count in enumerate(counts):
            inverse = fmpq_mat([[z**power for power in range(count)] for z in range(count)]).inv()
            table = np.moveaxis(np.tensordot(np.array(inverse.tolist(), dtype=object), table, (1, axis)), 0, axis)
    return {powers: list(table[powers]) for powers in every if not all(map(may_be_zero, table[powers]))}


def _rank_bound(matrix: Matrix) -> int:
    filled = np.array([[not is_zero(value) for value in row] for row in matrix])
    return int(min(filled.any(axis=0).sum(), filled.any(axis=1).sum()))


def may_be_zero(value: arb) -> bool:
    return bool(value.contains(0))


def _leading_zeros(coefficients: Sequence[arb]) -> int:
    return sum(1 for _ in itertools.takewhile(may_be_zero, coefficients))


def _lags(quasi: Quasi, delays: Sequence[Scalar]) -> list[arb]:
    return [sum((ball(delay) * n for delay, n in zip(delays, powers, strict=True)), arb(0)) for powers in quasi.terms]


def zero_roots(quasi: Quasi, delays: Sequence[Scalar]) -> int:
    """How often λ = 0 is a root, from the Taylor series there."""
    with precision():
        terms = list(zip(_lags(quasi, delays), quasi.terms.values(), strict=True))
        most = len(terms) * (len(quasi.states) + 1)
        for order in range(most):
            parts = (
                coefficient * math.prod([-lag] * (order - power), start=arb(1)) / math.factorial(order - power)
                for lag, coefficients in terms
                for power, coefficient in enumerate(coefficients[: order + 1])
            )
            if not may_be_zero(sum(parts, arb(0))):
                return order
    return most


def rounded(quasi: Quasi, delays: Sequence[Scalar]) -> Characteristic:
    with precision():
        lags = _lags(quasi, delays)
        undelayed = [sum(column, arb(0)) for column in zip(*quasi.terms.values(), strict=True)]
    rows = quasi.terms.values()
    return Characteristic(
        terms=np.array([list(map(to_float, row)) for row in rows]),
        lags=np.array(list(map(to_float, lags))),
        undelayed=np.array(list(map(to_float, undelayed))),
        errors=np.array([[4 * float(value.rad()) for value in row] for row in rows]),
    )
