"""Short names that never clash with the user's, and the sums that deserve one."""

from collections.abc import Iterable
from functools import lru_cache
from itertools import count

import sympy

from core.analysis.conservation import conserved_totals
from core.analysis.symbolic.ratio import is_zero
from core.model.model import Model, symbol
from core.model.names import latex_name, split_name
from core.model.terms import signed_terms

_SPARE_LETTERS = "kcdhgmnpquwzKCGHMPQUWZ"


def own_names(model: Model) -> list[str]:
    return [*model.states, *model.parameters, *(name for name, _ in model.helpers)]


def free_letter(model: Model, wishes: Iterable[str], taken: Iterable[str] = ()) -> str:
    """The first letter that the model uses neither alone nor with a subscript."""
    used = {split_name(name)[0] for name in own_names(model)} | set(taken)
    spare = [*wishes, *_SPARE_LETTERS]
    return next(letter * times for times in count(1) for letter in spare if letter * times not in used)


def free_name(model: Model, name: str) -> sympy.Symbol:
    """This name, with more zeros in its subscript if the model has one that prints like it."""
    used = {latex_name(own) for own in own_names(model)}
    while latex_name(name) in used:
        name += "_0"
    return symbol(name)


def name_of_total(model: Model, total: sympy.Expr, place: int = 0) -> str:
    """The user's own helper for a sum of states if there is one. `place` numbers one of several sums."""
    for name, written in model.helpers:
        if written.is_Add and is_zero(written - total):
            return name
    used = set(map(latex_name, own_names(model)))
    names = (f"{letter * times}{place or ''}" for times in count(1) for letter in "NTMPW")
    return next(name for name in names if latex_name(name) not in used)


@lru_cache(maxsize=16)
def starting_totals(model: Model) -> dict[sympy.Symbol, sympy.Expr]:
    """A name such as N_0 for the starting value of each sum of states that is conserved at all parameter values."""
    totals = [
        sympy.Add(
            *(sympy.Rational(weight) * state for weight, state in zip(total.weights, model.state_symbols, strict=True))
        )
        for total in conserved_totals(model)
    ]
    return {
        free_name(model, name_of_total(model, total, place if len(totals) > 1 else 0) + "_0"): total
        for place, total in enumerate(totals, 1)
    }


@lru_cache(maxsize=16)
def named_sums(model: Model) -> dict[sympy.Symbol, sympy.Expr]:
    """k₁ = μ + γ and so on: the total rate of leaving each class, where that is a sum of parameters."""
    sums = []
    for state, rate in zip(model.state_symbols, model.undelayed_rates, strict=True):
        shares = [-sign * term / state for sign, term in signed_terms(rate)]
        total = sympy.expand(
            sympy.Add(*(share for share in shares if share.free_symbols <= set(model.parameter_symbols)))
        )
        worth_naming = total.is_Add and len(total.free_symbols) > 1 and total.is_polynomial()
        if worth_naming and total not in sums:
            sums.append(total)
    letter = free_letter(model, "k")
    return {symbol(f"{letter}_{place}"): total for place, total in enumerate(sums, 1)}
