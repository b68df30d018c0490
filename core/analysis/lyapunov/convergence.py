"""What global stability needs besides a proved function: solutions that stay in a compact set where all is smooth."""

from dataclasses import replace

import sympy

from core.analysis.exact.scalars import sign
from core.analysis.lyapunov.lasalle import only_equilibrium
from core.analysis.lyapunov.result import Finding, Gap, Sum
from core.analysis.lyapunov.space import Space
from core.analysis.symbolic.ratio import Field
from core.model.model import symbol
from core.model.terms import signed_terms


def concluded(space: Space, finding: Finding, invariant: bool | None) -> Finding:
    """A proved finding, with LaSalle's steps or the gap that remains."""
    assert finding.function is not None and finding.lower is not None and finding.decrease is not None
    barriers = _barriers(space, finding.lower)
    positive = [state for state in space.states if state in barriers]

    def zeros(terms: Sum) -> list[tuple[sympy.Expr, ...]]:
        """Leaving out a term that may be undefined on the boundary only weakens what is deduced."""
        return [
            term.zeros for _, term in terms if all(_stays_positive(space, part, barriers) for part in term.divisors)
        ]

    definite = only_equilibrium(space, zeros(finding.lower), positive, moving=False) is not None
    finding = replace(finding, positive=tuple(state.name for state in positive), definite=definite)
    gap: Gap | None = None
    if not invariant:
        gap = "invariance" if invariant is None else "not-invariant"
    elif not all(_is_smooth(space, part, barriers) for part in (finding.function, *map(space.rates.get, space.states))):
        gap = "singular"
    elif not _is_bounded(space, finding.lower or (), barriers):
        gap = "unbounded"
    elif (steps := only_equilibrium(space, zeros(finding.decrease or ()), positive)) is None:
        gap = "lasalle"
    else:
        return replace(finding, deductions=steps)
    return replace(finding, gap=gap)


def _barriers(space: Space, lower: Sum) -> set[sympy.Expr]:
    """What V keeps away from 0 and from infinity, since it holds g(b/b*) or g(b*/b)."""
    return {term.divisors[0] for _, term in lower if term.kind == "volterra" and len(term.divisors) == 1}


def _stays_positive(space: Space, part: sympy.Expr, barriers: set[sympy.Expr]) -> bool:
    """Along a solution and on its limit set."""
    return all(_factor_stays_positive(space, factor, barriers) for factor in space.factors(part))


def _factor_stays_positive(space: Space, factor: sympy.Expr, barriers: set[sympy.Expr]) -> bool:
    if not space.is_positive_inside(factor):
        return False
    if factor in barriers or factor.xreplace({x: sympy.S.Zero for x in space.states if x not in barriers}) != 0:
        return True
    return any(all(_has_power(space, factor, state) for state in group) for group in _lasting_groups(space))


def _has_power(space: Space, factor: sympy.Expr, state: sympy.Symbol) -> bool:
    return factor.xreplace({other: sympy.S.Zero for other in space.states if other != state}) != 0


def _lasting_groups(space: Space) -> list[list[sympy.Symbol]]:
    """Populations that cannot die out: the total is fixed, or grows when it is near zero."""
    groups = []
    for population in space.bounded:
        members = list(map(symbol, population.states))
        below, rate = space.polynomials([sympy.S.One, sympy.Add(*map(space.rates.get, members))], on_surface=False)
        linear = set(below) == {1} and set(rate) <= {sympy.S.One, *members}
        fed = linear and sympy.S.One in rate and sign(rate[sympy.S.One] * below[sympy.S.One]) > 0
        if fed or (population.kind == "constant" and population.value != 0):
            groups.append(members)
    return groups


def _is_smooth(space: Space, expression: sympy.Expr, barriers: set[sympy.Expr]) -> bool:
    """Analytic wherever a solution can go."""
    for part in sympy.preorder_traversal(space.numeric(expression)):
        if not part.has(*space.model.state_symbols) or part.is_Add or part.is_Mul or isinstance(part, sympy.exp):
            continue
        if part.is_Symbol:
            smooth = part in space.states
        elif part.is_Pow and part.exp.is_Integer:
            smooth = part.exp > 0 or _stays_positive(space, part.base, barriers)
        else:
            smooth = isinstance(part, sympy.log) and _stays_positive(space, part.args[0], barriers)
        if not smooth:
            return False
    return True


def _is_bounded(space: Space, lower: Sum, barriers: set[sympy.Expr]) -> bool:
    bounded = {symbol(name) for population in space.bounded for name in population.states}
    for part in barriers | {term.zeros[0] for _, term in lower if len(term.zeros) == 1 and not term.divisors}:
        bounded |= _confined_by(space, part)
    while more := {x for x in space.states if x not in bounded and _is_driven(space, x, bounded)}:
        bounded |= more
    return bounded >= set(space.states)


def _confined_by(space: Space, part: sympy.Expr) -> set[sympy.Symbol]:
    """The states that cannot grow while a linear form, with all its slopes of one sign, stays bounded."""
    below, form = space.polynomials([sympy.S.One, part], on_surface=False)
    slopes = {monomial: sign(value) for monomial, value in form.items() if monomial != 1}
    linear = set(below) == {1} and set(slopes) <= set(space.states)
    return set(slopes) if linear and len(set(slopes.values())) == 1 else set()


def _is_driven(space: Space, state: sympy.Symbol, bounded: set[sympy.Symbol]) -> bool:
    """dx/dt ≤ C − cx: the gains hold bounded states only, and some loss is in proportion to x."""
    decays = False
    for side, flow in signed_terms(sympy.expand_mul(space.numeric(space.rates[state]), deep=False)):
        if side < 0 and space.is_positive_inside(flow):
            decays |= (flow / state).is_Rational
        elif not Field([flow]).index.keys() <= bounded:
            return False
    return decays
