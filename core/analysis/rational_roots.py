"""Every real equilibrium of equations that are rational in the states, by exact elimination."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

import sympy
from flint import fmpq, fmpq_mpoly, fmpq_mpoly_ctx

from core.analysis.exact.chains import Point, lies_on, nearly_real, real_points
from core.analysis.exact.elimination import Chain, triangular_chains
from core.analysis.exact.evaluate import Evaluation, Undefined
from core.analysis.exact.matrices import echelon
from core.analysis.exact.quotient import Quotient, TooLarge, bounded_product
from core.analysis.exact.scalars import ONE, ZERO, Scalar, to_float
from core.analysis.forces import split_rates
from core.analysis.roots import Family, Root
from core.analysis.system import System
from core.jobs import Progress

_FEW_UNKNOWNS = 3
_MOST_TRIES = 60


@dataclass(frozen=True)
class Solutions:
    roots: tuple[Root, ...]
    resolved: bool
    """False if a continuum showed no real point, which does not prove that it has none, or if rounding may hide one."""


def rational_roots(
    system: System,
    progress: Progress,
    fixed: Mapping[int, fmpq] | None = None,
    constraints: Sequence[sympy.Expr] | None = None,
) -> Solutions:
    """With the states in `fixed` held there. Raises NotRational or TooLarge."""
    fixed = fixed or {}
    constraints = system.constraints if constraints is None else constraints
    name_forces = not fixed and len(system.independent) > _FEW_UNKNOWNS
    try:
        try:
            return _Problem(system, fixed, constraints, name_forces).solved(progress)
        except TooLarge:
            return _Problem(system, fixed, constraints, not name_forces).solved(progress)
    except Undefined:
        return Solutions((), True)


class _Problem:
    def __init__(
        self, system: System, fixed: Mapping[int, fmpq], constraints: Sequence[sympy.Expr], name_forces: bool
    ) -> None:
        self._system = system
        self._unknown = [index for index in system.active if index not in fixed]
        self._rest = [fixed.get(index, value) for index, value in enumerate(system.start)]
        spare = sum(len(split_rates(system.model)[index].forces) for index in system.active) if name_forces else 0
        self._ring = fmpq_mpoly_ctx.get(("x", max(1, len(self._unknown) + spare)), "lex")
        self._divisors: list[fmpq_mpoly] = []
        self._count = len(self._unknown)
        evaluation = system.at(self._placed([self._generator(index) for index in range(self._count)]))
        if name_forces:
            rates = self._with_forces_named(evaluation)
        else:
            rates = [evaluation.value(system.model.undelayed_rates[index]) for index in system.active]
        self._equations = [self._quotient(rate).top for rate in (*rates, *map(evaluation.value, constraints))]
        self._equations += self._ring.gens()[self._count :]
        self._rounded = evaluation.rounded

    def solved(self, progress: Progress) -> Solutions:
        chains = triangular_chains(self._equations, self._divisors, self._ring.nvars(), len(self._unknown), progress)
        continua: list[Chain] = []
        roots, resolved = [], True
        for chain in sorted(chains, key=lambda chain: -len(chain.free)):
            progress.check()
            points = self._samples(chain) if chain.free else real_points(chain, {})
            resolved &= bool(points) if chain.free else not (self._rounded and nearly_real(chain))
            points = [point for point in points if not any(lies_on(larger, point) for larger in continua)]
            if chain.free and points:
                continua.append(chain)
                roots.append(self._representative(chain, points))
            else:
                roots += map(self._root, points)
        return Solutions(tuple(roots), resolved)

    def _with_forces_named(self, evaluation: Evaluation) -> list[Any]:
        """The rates, linear in the states, and then what each named force equals."""
        splits = [split_rates(self._system.model)[index] for index in self._system.active]
        uses = [(row, carrier, force) for row, split in enumerate(splits) for carrier, force in split.forces]
        uses.sort(key=lambda use: len(use[2].free_symbols))
        forces = [self._quotient(evaluation.value(force)) for force in (sympy.S.One, *(use[2] for use in uses))]
        weights, basis = echelon(_coefficient_rows(forces))
        names = [ONE, *(self._generator(self._count + index) for index in range(len(basis) - 1))]
        self._count += len(basis) - 1
        rates = [evaluation.value(split.linear) for split in splits]
        for column, (row, carrier, _) in enumerate(uses, 1):
            for name, weight in zip(names, weights, strict=True):
                if weight[column]:
                    rates[row] = name * weight[column] * evaluation.value(carrier) + rates[row]
        return rates + [name * -1 + forces[column] for name, column in zip(names[1:], basis[1:], strict=True)]

    def _samples(self, chain: Chain) -> list[Point]:
        return [point for free in self._trial_values(chain) for point in real_points(chain, free)]

    def _trial_values(self, chain: Chain) -> Iterator[dict[int, fmpq]]:
        """For the free variables: the starting values, then sizes from none up to the whole population."""
        start = [self._system.start[index] for index in self._unknown] + [ONE] * self._ring.nvars()
        size = sum(map(abs, start[: len(self._unknown)]), ZERO) or ONE
        shares = [ZERO, fmpq(10, 31), fmpq(1, 97), fmpq(1, 99991), fmpq(29, 31), fmpq(17, 7)]
        choices = [[start[variable], *(size * share for share in shares)] for variable in chain.free]
        trials = [*zip(*choices, strict=True), *product(*(options[:3] for options in choices[:4]))]
        for trial in trials[:_MOST_TRIES]:
            yield dict(zip(chain.free, trial, strict=False))

    def _representative(self, chain: Chain, points: list[Point]) -> Root:
        """A feasible member if one was met, and of those an endemic one, so that the kind is the family's."""
        members = [self._root(point) for point in points]
        varying = tuple(index for index in self._unknown if len({to_float(m.scalars[index]) for m in members}) > 1)
        best = min(members, key=lambda root: (not root.feasible, root.is_free_of(self._system.infected)))
        return Root(best.scalars, self._rounded, Family(len(chain.free), varying))

    def _root(self, point: Point) -> Root:
        return Root(tuple(self._placed(point)), self._rounded)

    def _placed(self, unknowns: Sequence[Scalar]) -> list[Scalar]:
        found = dict(zip(self._unknown, unknowns, strict=False))
        return [found.get(index, value) for index, value in enumerate(self._rest)]

    def _generator(self, index: int) -> Quotient:
        return Quotient(self._ring.gen(index), self._ring.constant(1), self._divisors)

    def _quotient(self, value: Any) -> Quotient:
        return value if isinstance(value, Quotient) else self._generator(0) * 0 + value


def _coefficient_rows(forces: list[Quotient]) -> list[list[fmpq]]:
    """One column a force, all over a common denominator."""
    common = forces[0].bottom
    for force in forces:
        common = bounded_product(common, force.bottom / force.bottom.gcd(common))
    rows: dict[tuple[int, ...], list[fmpq]] = {}
    for column, force in enumerate(forces):
        for exponents, coefficient in bounded_product(force.top, common / force.bottom).terms():
            rows.setdefault(exponents, [ZERO] * len(forces))[column] = coefficient
    return list(rows.values())
