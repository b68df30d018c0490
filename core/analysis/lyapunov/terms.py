"""The stock of terms that proofs are built from. Each is evidently not negative, and zero at the equilibrium.

They are g(m) = m − 1 − ln m for ratios m of flows, squares times positive factors, and products of states with
the room that the region leaves.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, permutations, product

import sympy

from core.analysis.lyapunov.result import Term
from core.analysis.lyapunov.space import Space
from core.model.model import symbol
from core.model.terms import signed_terms

LEVELS = 3
_MOST_CROSSED_FORMS = 7
_ONE = sympy.S.One


def volterra(ratio: sympy.Expr) -> sympy.Expr:
    return ratio - 1 - sympy.log(ratio)


def stock(space: Space, targets: Sequence[sympy.Expr], level: int, forms: Sequence[sympy.Expr] = ()) -> list[Term]:
    """Terms that might add up to the targets, simplest first; more at each level. `forms` are worth squaring."""
    terms = [*_volterra_terms(space, level), *_squares(space, level, forms), *_products(space, targets)]
    return list({term.expression: term for term in terms}.values())


def plain_stock(space: Space, forms: Sequence[sympy.Expr]) -> list[Term]:
    """The terms that Lyapunov functions themselves are usually made of."""
    ratios = [part / part.xreplace(space.starred) for part in (*present(space), *sizes(space))]
    terms = [Term(volterra(ratio), "volterra", (ratio - 1,), tuple(space.factors(ratio))) for ratio in ratios]
    terms += [Term(state, "product", (state,)) for state in space.states if space.starred[state] == 0]
    terms += [_square(form, _ONE, ()) for form in (*forms, *(deviation(space, state) for state in space.states))]
    return terms + [_square(deviation(space, state), state, ()) for state in present(space)]


def deviation(space: Space, expression: sympy.Expr) -> sympy.Expr:
    return expression - expression.xreplace(space.starred)


def totals(space: Space) -> list[sympy.Expr]:
    """Each population, and what is left of it without its last class."""
    groups = [list(map(symbol, population.states)) for population in space.region]
    return [sympy.Add(*part) for group in groups for part in (group, group[:-1]) if len(part) > 1]


def sizes(space: Space) -> list[sympy.Expr]:
    """The totals that vary and that a rate is divided by."""
    fixed = [population.total for population in space.bounded if population.kind == "constant"]
    return [
        total
        for total in totals(space)
        if total in space.denominators and total not in fixed and _is_base(space, total)
    ]


def present(space: Space) -> list[sympy.Symbol]:
    return [state for state in space.states if space.starred[state] != 0]


def _is_base(space: Space, expression: sympy.Expr) -> bool:
    return space.is_positive_there(expression) and space.is_positive_inside(space.numeric(expression))


def _normalised(space: Space, flow: sympy.Expr) -> sympy.Expr | None:
    """A flow divided by its value at the equilibrium, if that is a product of positive parts."""
    powers = [factor.as_base_exp() for factor in sympy.Mul.make_args(flow) if factor.has(*space.states)]
    if not all(power.is_Integer and _is_base(space, base) for base, power in powers):
        return None
    return sympy.Mul(*(base**power * base.xreplace(space.starred) ** -power for base, power in powers))


def _denominators(space: Space, level: int) -> list[sympy.Expr]:
    """Of the rates, and from level 1 also each with one state held at its equilibrium value."""
    fixed = [population.total for population in space.bounded if population.kind == "constant"]
    found = [part for part in space.denominators if part not in fixed and _is_base(space, part)]
    held = [
        part.xreplace({state: space.starred[state]})
        for part in found
        if part not in totals(space)
        for state in space.states
        if part.has(state)
    ]
    return list(
        dict.fromkeys(found + [part for part in held if level and part.has(*space.states) and len(part.args) < 4])
    )


def _volterra_terms(space: Space, level: int) -> Iterator[Term]:
    own = {state: state / space.starred[state] for state in present(space)}
    ratios = [ratio for part in own.values() for ratio in (1 / part, part)]
    for state, flow in [(x, term) for x in own for _, term in signed_terms(space.rates[x])]:
        if (whole := _normalised(space, flow)) is None:
            continue
        ratios += [whole / own[state], whole]
        for other in own if level and not flow.has(*sizes(space)) else ():
            if flow.has(other) and (held := _normalised(space, flow.xreplace({other: space.starred[other]}))):
                ratios += [1 / held, own[other] * held / whole]
    others = _denominators(space, level) + (sizes(space) if level == 2 else [])
    for part in filter(None, (_normalised(space, other) for other in others)):
        ratios += [part, 1 / part]
    if level == 2:
        ratios += [first / second for first, second in permutations(own.values(), 2)]
    for ratio in dict.fromkeys(ratios):
        if bases := space.factors(ratio):
            yield Term(volterra(ratio), "volterra", (ratio - 1,), tuple(bases))


def _squares(space: Space, level: int, extra: Sequence[sympy.Expr]) -> Iterator[Term]:
    below = _denominators(space, level)
    for state in space.states:
        divisors = [*below, state] if space.starred[state] != 0 else below
        choices = [part for count in range(3) for part in combinations(divisors, count)]
        above = [_ONE, *(other for other in space.states if level and any(part.has(other) for part in below))]
        above += [state] if level else []
        for top, bottom in product(dict.fromkeys(above), choices):
            yield _square(deviation(space, state), top, bottom)
    wide = [*extra, *(deviation(space, total) for total in totals(space) if level)]
    whole = sizes(space) if level == 2 else []
    for form in wide:
        yield from (_square(form, _ONE, bottom) for bottom in [(), *((part,) for part in below + whole)])
    if level == 2:
        forms = [*wide, *(deviation(space, state) for state in space.states)][:_MOST_CROSSED_FORMS]
        for (first, second), ratio in product(combinations(forms, 2), (-1, 1, -4, 4, -_ONE / 4, _ONE / 4)):
            if first + ratio * second != 0:
                yield _square(first + ratio * second, _ONE, ())
        for state, top, bottom in product(space.states, (_ONE, *space.states), whole):
            yield _square(deviation(space, state), top, (bottom,))


def _square(form: sympy.Expr, top: sympy.Expr, bottom: tuple[sympy.Expr, ...]) -> Term:
    return Term(form**2 * top / sympy.Mul(*bottom), "square", (form,) if top == 1 else (form, top), bottom)


def _products(space: Space, targets: Sequence[sympy.Expr]) -> Iterator[Term]:
    """Each monomial of the targets, alone or times the room left in the region, over the targets' denominator."""
    absent = [state for state in space.states if space.starred[state] == 0]
    rooms = list(_rooms(space))
    if not absent:
        return
    groups: dict[sympy.Expr, set[sympy.Expr]] = {}
    for target in targets:
        for term in sympy.Add.make_args(sympy.expand_mul(target, deep=False)):
            _gather(space, term, groups)
    for bottom, monomials in groups.items():
        ordered = sorted(monomials, key=sympy.default_sort_key)
        for monomial, room in [*product(ordered, [_ONE]), *product(ordered, rooms)]:
            zeros = (*(state for state in space.states if monomial.has(state)), *([room] if room != 1 else []))
            if monomial.has(*absent) or space.is_zero_there(room):
                yield Term(monomial * room / bottom, "product", zeros, tuple(space.factors(bottom)))


def _gather(space: Space, term: sympy.Expr, groups: dict[sympy.Expr, set[sympy.Expr]]) -> None:
    """The monomials of a term, and those with one state less or exchanged, under its own denominator and none."""
    for _, flow in signed_terms(term):
        top, bottom = sympy.fraction(flow.as_independent(*space.states, as_Add=False)[1])
        if not space.is_positive_inside(space.numeric(bottom)):
            continue
        for monomial in space.polynomials([top], on_surface=False)[0]:
            if monomial.is_polynomial() and monomial.free_symbols <= set(space.states):
                lower = [monomial / state for state in space.states if monomial.has(state)]
                groups.setdefault(_ONE, set()).update([monomial, *lower] if bottom == 1 else lower)
                groups.setdefault(bottom, set()).update([monomial, *lower])
                groups[bottom].update(
                    part * state for part in (monomial, *lower) for state in _partners(space, bottom, part)
                )


def _partners(space: Space, bottom: sympy.Expr, monomial: sympy.Expr) -> Iterable[sympy.Symbol]:
    return [state for state in space.states if bottom.has(state) or (monomial != 1 and bottom == 1)]


def _rooms(space: Space) -> Iterator[sympy.Expr]:
    """What the region keeps from being negative: a bound less a state or a total, and exp(x) − 1."""
    for population in space.bounded:
        yield from (population.limit - symbol(name) for name in population.states if space.starred[symbol(name)] != 0)
        if population.kind != "constant":
            yield population.limit - population.total
    for power in sorted({power for rate in space.rates.values() for power in rate.atoms(sympy.exp)}, key=str):
        if power.has(*space.states) and space.is_positive_inside(space.numeric(-power.args[0])):
            yield 1 / power - 1
