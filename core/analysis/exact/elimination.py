"""All solutions of polynomial equations, as disjoint triangular chains.

Each step either splits on a factor or removes a variable, and every division is paired with the case in which
the divisor is zero. So the chains together hold every solution, each once.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from flint import fmpq_mpoly as Poly

from core.analysis.exact.quotient import TooLarge, bounded_product
from core.jobs import Progress

_MOST_TERMS = 3000
_MOST_WORK = 400_000
_MOST_BITS = 40_000


@dataclass(frozen=True)
class Step:
    """`variable` is a root of the polynomial with these coefficients (highest first; that one is not zero)."""

    variable: int
    coefficients: tuple[Poly, ...]
    nonzero: tuple[Poly, ...] = ()
    """To be checked once the variable is known."""


@dataclass(frozen=True)
class Chain:
    steps: tuple[Step, ...]
    """To be solved from the last to the first."""
    free: tuple[int, ...]
    nonzero: tuple[Poly, ...]
    """In the free variables."""


@dataclass(frozen=True)
class _Case:
    settled: tuple[Poly, ...]
    """Irreducible equations."""
    fresh: tuple[Poly, ...]
    """Equations not yet factored."""
    nonzero: tuple[Poly, ...]
    steps: tuple[Step, ...]


def triangular_chains(
    equations: Sequence[Poly], nonzero: Sequence[Poly], count: int, late: int, progress: Progress
) -> list[Chain]:
    """Solve for `count` variables, removing those from index `late` on last. Raises TooLarge."""
    return _Elimination(count, late, progress).chains(equations, nonzero)


class _Elimination:
    def __init__(self, count: int, late: int, progress: Progress) -> None:
        self._count = count
        self._late = late
        self._progress = progress
        self._work = 0

    def chains(self, equations: Sequence[Poly], nonzero: Sequence[Poly]) -> list[Chain]:
        found = []
        cases = [_Case((), tuple(equations), self._with_factors((), nonzero), ())]
        while cases:
            self._progress.check()
            case = cases.pop()
            if case.settled or case.fresh:
                cases.extend(self._next_cases(case))
            else:
                free = set(range(self._count)) - {step.variable for step in case.steps}
                found.append(Chain(case.steps, tuple(sorted(free)), case.nonzero))
        return found

    def _next_cases(self, case: _Case) -> Iterator[_Case]:
        settled = list(case.settled)
        products = []
        for equation in case.fresh:
            equation = _reduced(equation, settled)
            if equation.is_zero():
                continue
            factors = [factor for factor in self._factors(equation) if factor not in case.nonzero]
            if not factors:
                return
            if any(factor in settled for factor in factors):
                continue
            if len(factors) == 1:
                settled += factors
            else:
                products.append(factors)
        if any(p in case.nonzero for p in settled) or _contradict(settled):
            return
        case = replace(case, settled=tuple(settled), fresh=tuple(map(_multiplied, products)))
        pivot = min(self._linear_pivots(settled), default=None)
        if products and (pivot is None or pivot[0][:2] != (False, 0)):
            yield from self._split(case, products)
        elif pivot:
            yield from self._remove(case, settled[pivot[1]], pivot[2])
        elif settled:
            yield from self._lower_degree(case)
        else:
            yield case

    def _split(self, case: _Case, products: list[list[Poly]]) -> Iterator[_Case]:
        factors, *rest = sorted(products, key=len)
        factors.sort(key=len)
        others = tuple(map(_multiplied, rest))
        for index, factor in enumerate(factors):
            yield replace(case, fresh=(factor, *others), nonzero=(*case.nonzero, *factors[:index]))

    def _linear_pivots(self, equations: list[Poly]) -> Iterator[tuple[tuple[bool, int, int], int, int]]:
        """Cheapest first: an early variable, a lead that holds no early variable, few terms."""
        for index, equation in enumerate(equations):
            degrees = equation.degrees()
            for variable, degree in enumerate(degrees):
                if degree == 1:
                    lead = equation.derivative(variable)
                    kind = 0 if lead.is_constant() else 2 if any(lead.degrees()[: self._late]) else 1
                    late = variable >= self._late and any(degrees[: self._late])
                    yield (late, kind, len(equation) * len(lead)), index, variable

    def _remove(self, case: _Case, equation: Poly, variable: int) -> Iterator[_Case]:
        """Solve a linear equation for the variable, and put the answer into all else."""
        lead, rest = _coefficients(equation, variable)
        yield from self._lead_vanishes(case, equation, lead, rest)
        changed = [_substituted(p, variable, lead, rest) for p in case.nonzero if _holds(p, variable)]
        if any(p.is_zero() for p in changed):
            return
        kept = tuple(p for p in case.nonzero if not _holds(p, variable))
        others = [p for p in case.settled if p is not equation]
        fresh = [*case.fresh, *(p for p in others if _holds(p, variable))]
        yield _Case(
            tuple(p for p in others if not _holds(p, variable)),
            tuple(_substituted(p, variable, lead, rest) for p in fresh),
            self._with_factors(kept, [lead, *changed]),
            (*case.steps, Step(variable, (lead, rest))),
        )

    def _lower_degree(self, case: _Case) -> Iterator[_Case]:
        """With no linear equation left: a step of Euclid's algorithm, or the variable's last equation."""
        equation, variable = min(
            ((p, variable) for p in case.settled for variable in range(self._count) if _holds(p, variable)),
            key=lambda pair: _euclid_cost(case.settled, *pair),
        )
        coefficients = _coefficients(equation, variable)
        lead = coefficients[0]
        power = equation.context().gen(variable) ** (len(coefficients) - 1)
        yield from self._lead_vanishes(case, equation, lead, equation - lead * power)
        nonzero = self._with_factors(case.nonzero, [lead])
        apart = tuple(p for p in case.settled if not _holds(p, variable))
        sharing = [p for p in case.settled if _holds(p, variable) and p is not equation]
        if sharing:
            remainders = tuple(_pseudo_remainder(p, equation, variable) for p in sharing)
            yield _Case((*apart, equation), remainders, nonzero, case.steps)
        else:
            step = Step(variable, tuple(coefficients), tuple(p for p in nonzero if _holds(p, variable)))
            yield _Case(apart, (), tuple(p for p in nonzero if not _holds(p, variable)), (*case.steps, step))

    def _lead_vanishes(self, case: _Case, equation: Poly, lead: Poly, rest: Poly) -> Iterator[_Case]:
        if any(factor not in case.nonzero for factor in self._factors(lead)):
            others = tuple(p for p in case.settled if p is not equation)
            yield replace(case, settled=others, fresh=(lead, rest, *case.fresh))

    def _with_factors(self, known: tuple[Poly, ...], more: Sequence[Poly]) -> tuple[Poly, ...]:
        factors = list(known)
        for polynomial in more:
            factors += [factor for factor in self._factors(polynomial) if factor not in factors]
        return tuple(factors)

    def _factors(self, polynomial: Poly) -> list[Poly]:
        """The distinct irreducible ones, each with leading coefficient 1."""
        if polynomial.is_constant():
            return []
        self._work += 10
        if polynomial.total_degree() == 1:
            return [polynomial / polynomial.leading_coefficient()]
        bits = max(value.height_bits() for value in polynomial.coeffs())
        self._work += len(polynomial) * (1 + bits // 256)
        if self._work > _MOST_WORK or len(polynomial) > _MOST_TERMS or bits > _MOST_BITS:
            raise TooLarge
        return [factor / factor.leading_coefficient() for factor, _ in polynomial.factor()[1]]


def _holds(polynomial: Poly, variable: int) -> bool:
    return polynomial.degrees()[variable] > 0


def _only_variable(polynomial: Poly) -> int | None:
    used = [variable for variable, degree in enumerate(polynomial.degrees()) if degree > 0]
    return used[0] if len(used) == 1 else None


def _contradict(irreducible: list[Poly]) -> bool:
    """Two irreducible polynomials in the same single variable share no root."""
    variables = [variable for variable in map(_only_variable, irreducible) if variable is not None]
    return len(variables) != len(set(variables))


def _reduced(polynomial: Poly, equations: list[Poly]) -> Poly:
    for equation in equations:
        variable = _only_variable(equation)
        if variable is not None and _only_variable(polynomial) != variable:
            polynomial %= equation
    return polynomial


def _euclid_cost(equations: Sequence[Poly], equation: Poly, variable: int) -> tuple[int, ...]:
    """A variable is dealt with through its equation of lowest degree, so that the others' degrees fall."""
    degrees = sorted(p.degrees()[variable] for p in equations if _holds(p, variable))
    degree = equation.degrees()[variable]
    return (
        degree > degrees[0],
        len(degrees) > 1,
        _only_variable(equation) is not None,
        degree,
        sum(degrees),
        len(equation),
    )


def _multiplied(factors: list[Poly]) -> Poly:
    result = factors[0]
    for factor in factors[1:]:
        result = result * factor
    return result


def _coefficients(polynomial: Poly, variable: int) -> list[Poly]:
    """Of the powers of one variable, highest first."""
    generator = polynomial.context().gen(variable)
    lowest_first = []
    while not polynomial.is_zero():
        polynomial, remainder = divmod(polynomial, generator)
        lowest_first.append(remainder)
    return lowest_first[::-1]


def _substituted(polynomial: Poly, variable: int, lead: Poly, rest: Poly) -> Poly:
    """The numerator that is left on putting -rest/lead for the variable."""
    if not _holds(polynomial, variable):
        return polynomial
    result, *lower = _coefficients(polynomial, variable)
    scale = lead
    for coefficient in lower:
        result = bounded_product(coefficient, scale) - bounded_product(result, rest)
        scale = bounded_product(scale, lead)
    return result


def _pseudo_remainder(polynomial: Poly, divisor: Poly, variable: int) -> Poly:
    generator = divisor.context().gen(variable)
    degree, lead = divisor.degrees()[variable], _coefficients(divisor, variable)[0]
    while (excess := polynomial.degrees()[variable] - degree) >= 0:
        top = _coefficients(polynomial, variable)[0]
        common = top.gcd(lead)
        polynomial = bounded_product(polynomial, lead / common) - bounded_product(
            divisor, top / common * generator**excess
        )
    return polynomial
