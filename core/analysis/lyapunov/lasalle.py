"""LaSalle's argument: the only bounded solution, for all time, along which dV/dt stays zero is the equilibrium.

Each rule draws one consequence for such a solution. The rates are analytic, so where a product stays zero, one
of its factors does.
"""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import sympy

from core.analysis.exact.scalars import ZERO, Scalar, sign
from core.analysis.lyapunov.result import Deduction, Ground
from core.analysis.lyapunov.space import Polynomial, Space
from core.analysis.symbolic.matrices import reachable

_DEEPEST_CASES = 3


@dataclass(frozen=True)
class _Fact:
    """One of `zeros` is zero."""

    zeros: tuple[sympy.Expr, ...]
    ground: Ground
    sources: tuple[str, ...] = ()


@dataclass
class _Case:
    facts: list[_Fact]
    known: dict[sympy.Symbol, sympy.Expr] = field(default_factory=dict)
    """Linear in the states that are not known."""
    steps: list[Deduction] = field(default_factory=list)


def only_equilibrium(
    space: Space, zeros: Sequence[tuple[sympy.Expr, ...]], positive: Collection[sympy.Expr], moving: bool = True
) -> tuple[Deduction, ...] | None:
    """The steps of the argument, or None if it does not close. Without `moving`, it is about points, not solutions."""
    facts = [_Fact(options, "zero") for options in zeros]
    facts += [_Fact((p.total - p.value,), "total") for p in space.bounded if p.kind == "constant"]
    return _Argument(space, positive, moving).closed(_Case(facts), _DEEPEST_CASES)


class _Argument:
    def __init__(self, space: Space, positive: Collection[sympy.Expr], moving: bool) -> None:
        self._space, self._positive, self._moving = space, set(positive), moving

    def closed(self, case: _Case, depth: int) -> tuple[Deduction, ...] | None:
        while len(self._settled(case)) < len(self._space.states):
            choices = [(fact, self._options(case, fact)) for fact in case.facts + self._further_facts(case)]
            usable = [(fact, options) for fact, options in choices if options is not None]
            if not usable:
                return None
            fact, options = min(usable, key=lambda choice: len(choice[1]))
            if len(options) == 1:
                self._learn(case, fact, options[0])
            elif depth and all(self.closed(self._branch(case, fact, one), depth - 1) is not None for one in options):
                rest = tuple(state.name for state in self._space.states if state not in self._settled(case))
                return (*case.steps, Deduction("cases", rest))
            else:
                return None
        return tuple(case.steps)

    def _branch(self, case: _Case, fact: _Fact, linear: Polynomial) -> _Case:
        branch = replace(case, facts=list(case.facts), known=dict(case.known), steps=[])
        self._learn(branch, fact, linear)
        return branch

    def _fixed(self, case: _Case) -> dict[sympy.Symbol, sympy.Expr]:
        return {state: value for state, value in case.known.items() if not value.has(*self._space.states)}

    def _settled(self, case: _Case) -> list[sympy.Symbol]:
        fixed = self._fixed(case)
        return [x for x in self._space.states if x in fixed and self._space.is_zero_there(x - fixed[x])]

    def _polynomial(self, expression: sympy.Expr, known: dict[sympy.Symbol, sympy.Expr]) -> Polynomial | None:
        try:
            found = self._space.polynomials([expression.xreplace(known)], on_surface=False)[0]
        except ZeroDivisionError:
            return None
        states = set(self._space.states)
        return (
            found
            if all(m.is_polynomial() and m.free_symbols <= states and (m == 1 or m.free_symbols) for m in found)
            else None
        )

    def _options(self, case: _Case, fact: _Fact) -> list[Polynomial] | None:
        """New linear equations of which one must hold; none if the fact is impossible; None if it tells nothing."""
        options: list[Polynomial] = []
        for zero in fact.zeros:
            for known in (self._fixed(case), case.known):
                found = self._linear_factors(self._polynomial(zero, known))
                reduced = [self._polynomial(self._expression(linear), case.known) for linear in found or ()]
                if found is not None and all(reduced):
                    options += [linear for linear in reduced if linear and set(linear) != {1}]
                    break
            else:
                return None
        return options

    def _linear_factors(self, polynomial: Polynomial | None) -> list[Polynomial] | None:
        if not polynomial:
            return None
        if len({sign(value) for value in polynomial.values()}) == 1:  # then every term is zero
            smallest = min((monomial.free_symbols - self._positive for monomial in polynomial), key=len)
            return [{state: ZERO + 1} for state in sorted(smallest, key=str)]
        common = sympy.gcd_list(list(polynomial))
        rest = {monomial / common: value for monomial, value in polynomial.items()}
        if not all(monomial == 1 or monomial.is_Symbol for monomial in rest):
            return None
        return [rest, *({state: ZERO + 1} for state in sorted(common.free_symbols - self._positive, key=str))]

    def _expression(self, polynomial: Polynomial) -> sympy.Expr:
        return sympy.Add(*(self._space.constant(value) * monomial for monomial, value in polynomial.items()))

    def _learn(self, case: _Case, fact: _Fact, linear: Polynomial) -> None:
        before = self._settled(case)
        state = [state for state in self._space.states if state in linear][-1]
        value = self._expression({m: -size / linear[state] for m, size in linear.items() if m != state})
        for other, formula in case.known.items():
            case.known[other] = self._expression(self._polynomial(formula, {state: value}) or {})
        case.known[state] = value
        if self._moving and fact.ground != "total":
            sources = tuple(x.name for x in self._space.states if x in linear)
            case.facts.append(_Fact((self._space.derivative(state - value),), "flow", sources))
        if settled := tuple(x.name for x in self._settled(case) if x not in before):
            case.steps.append(Deduction(fact.ground, settled, fact.sources))

    def _further_facts(self, case: _Case) -> list[_Fact]:
        rooms = [p.value - p.total for p in self._space.bounded]
        room_left = [(room, self._polynomial(room, self._fixed(case))) for room in rooms]
        facts = [_Fact((room,), "sign") for room, left in room_left if left and all(sign(v) < 0 for v in left.values())]
        return facts + (self._decaying(case) if self._moving else [])

    def _decaying(self, case: _Case) -> list[_Fact]:
        """States that obey a stable linear system of their own: its one bounded solution is constant."""
        facts = []
        for known in (self._fixed(case), case.known):
            free = [state for state in self._space.states if state not in known]
            rows = [self._linear_rate(state, known) for state in free]
            depends = reachable([[row is not None and x in row for row in rows] for x in free])
            for closed in sorted(map(sorted, depends), key=len):
                system = [rows[i] or {} for i in closed]
                if _is_stable([[row.get(free[j], ZERO) for j in closed] for row in system]):
                    names = tuple(free[i].name for i in closed)
                    facts += [_Fact((self._expression(row),), "decay", names) for row in system]
        return facts

    def _linear_rate(self, state: sympy.Symbol, known: dict[sympy.Symbol, sympy.Expr]) -> Polynomial | None:
        try:
            below, rate = self._space.polynomials(
                [sympy.S.One, self._space.rates[state].xreplace(known)], on_surface=False
            )
        except ZeroDivisionError:
            return None
        if set(below) != {1} or not set(rate) <= {sympy.S.One, *self._space.states}:
            return None
        return {monomial: value / below[sympy.S.One] for monomial, value in rate.items()}


def _is_stable(matrix: list[list[Scalar]]) -> bool:
    """Enough for stability: with −|a| off the diagonal, the negated matrix has positive pivots."""
    rows = [[-a if i == j else -a * sign(a) for j, a in enumerate(row)] for i, row in enumerate(matrix)]
    for k in range(len(rows)):
        if sign(rows[k][k]) <= 0:
            return False
        rows[k + 1 :] = [
            [a - row[k] / rows[k][k] * b for a, b in zip(row, rows[k], strict=True)] for row in rows[k + 1 :]
        ]
    return True
