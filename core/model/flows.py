"""The equations as flows between compartments: a loss here that is a gain there is one transfer."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations

import sympy

from core.model.model import Model, symbol
from core.model.terms import is_share, rate_terms, signed_terms

_MOST_BRANCHES = 10


@dataclass(frozen=True)
class Flow:
    """None is the outside. Each state's rate is exactly its inflows less its outflows."""

    source: str | None
    target: str | None
    rate: sympy.Expr


@dataclass(frozen=True)
class Unmatched:
    """A gain or a loss with no counterpart. `beside` is the state that took or gave the rest of it, if one did."""

    state: str
    sign: int
    term: sympy.Expr
    beside: str | None = None


@dataclass(frozen=True)
class Ledger:
    """Term by term, with helpers named wherever that hides no transfer."""

    transfers: tuple[Flow, ...]
    unmatched: tuple[Unmatched, ...]


@dataclass(eq=False)
class _Entry:
    state: str
    sign: int
    term: sympy.Expr
    beside: str | None = None


def flows(model: Model) -> tuple[Flow, ...]:
    """One flow for each pair of ends, with the helpers substituted."""
    helpers = model.helper_values
    return tuple(Flow(flow.source, flow.target, flow.rate.xreplace(helpers)) for flow in written_flows(model))


@lru_cache(maxsize=16)
def written_flows(model: Model) -> tuple[Flow, ...]:
    book = ledger(model)
    rates: dict[tuple[str | None, str | None], list[sympy.Expr]] = defaultdict(list)
    for flow in book.transfers:
        rates[flow.source, flow.target].append(flow.rate)
    for entry in book.unmatched:
        rates[(None, entry.state) if entry.sign > 0 else (entry.state, None)].append(entry.term)
    return tuple(Flow(source, target, sympy.Add(*terms)) for (source, target), terms in rates.items())


@lru_cache(maxsize=16)
def ledger(model: Model) -> Ledger:
    matcher = _Matcher(model)
    mixed = {name: value for name, value in model.helper_values.items() if _holds_losses(value)}
    entries = [
        _Entry(state, sign, term)
        for state, rate in zip(model.states, model.written_rates or model.rates, strict=True)
        for sign, term in _netted(rate_terms(rate.xreplace(mixed), symbol(state), model.state_symbols), state, matcher)
    ]
    matcher.match(entries)
    left = _matched_through_helpers([entry for entry in entries if entry.term != 0], model, matcher)
    matcher.match_shares(left)
    unmatched = (Unmatched(entry.state, entry.sign, entry.term, entry.beside) for entry in left if entry.term != 0)
    return Ledger(tuple(matcher.transfers), tuple(unmatched))


def _netted(terms: list[tuple[int, sympy.Expr]], state: str, matcher: "_Matcher") -> list[tuple[int, sympy.Expr]]:
    """In I' = (s - p*s)*E the loss only makes the gain smaller: nobody leaves I."""
    groups: dict[sympy.Expr, list[tuple[int, sympy.Expr]]] = defaultdict(list)
    for sign, term in terms:
        groups[matcher.varying_part(term)[1]].append((sign, term))
    netted = []
    for shape, group in groups.items():
        is_mixed = len({sign for sign, _ in group}) > 1 and shape != 1 and not shape.has(symbol(state))
        netted += [(1, shape * sympy.Add(*(sign * term / shape for sign, term in group)))] if is_mixed else group
    return netted


def _holds_losses(helper: sympy.Expr) -> bool:
    """Such a helper is written out. R = N - S - I is only a size, and stays named."""
    is_size = helper.is_Add and all(term.as_coeff_Mul()[1].is_Atom for term in helper.args)
    return not (is_size or is_share(helper)) and any(sign < 0 for sign, _ in signed_terms(helper))


def _matched_through_helpers(entries: list[_Entry], model: Model, matcher: "_Matcher") -> list[_Entry]:
    """k*I with k = mu + gamma hides a transfer. Births mu*N hide none, though mu*I is among them."""
    totals = {name for name, value in model.helper_values.items() if is_total(value, model)}
    pieces = {}
    for entry in entries:
        is_birth = entry.sign > 0 and matcher.varying_part(entry.term)[1] in totals
        terms = [(1, entry.term)] if is_birth else signed_terms(entry.term.xreplace(model.helper_values))
        pieces[entry] = [_Entry(entry.state, entry.sign * sign, term, entry.beside) for sign, term in terms]
    before = {piece: piece.term for parts in pieces.values() for piece in parts}
    matcher.match(list(before))
    return [
        piece
        for entry, parts in pieces.items()
        for piece in ([entry] if all(part.term == before[part] for part in parts) else parts)
        if piece.term != 0
    ]


def is_total(value: sympy.Expr, model: Model) -> bool:
    return value.is_Add and set(value.args) <= set(model.state_symbols)


def varying_symbols(model: Model) -> frozenset[sympy.Symbol]:
    """The states, their lags, and the helpers that hold either."""
    states = {*model.state_symbols, *(lag.symbol for lag in model.lags)}
    return frozenset(states | {name for name, value in model.helper_values.items() if value.free_symbols & states})


class _Matcher:
    def __init__(self, model: Model) -> None:
        self.transfers: list[Flow] = []
        self._varying = varying_symbols(model)
        self._felt = {name.name for rate in model.rates for name in rate.free_symbols}

    def varying_part(self, term: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
        """The coefficient, and the rest, which holds the states."""
        return term.as_independent(*self._varying, as_Add=False)

    def match(self, entries: list[_Entry]) -> None:
        for losses, gains in self._alike(entries):
            for same_size in (True, False):
                self._match_equal(losses, gains, same_size)
            self._match_sums(losses, gains)
            self._match_sums(gains, losses)

    def match_shares(self, entries: list[_Entry]) -> None:
        """Of a loss gamma*I, the share (1 - p)*gamma*I arrives, and the rest leaves."""
        for losses, gains in self._alike(entries):
            for loss, gain in _pairs(losses, gains):
                share = gain.term / loss.term
                if is_share(share) and not share.atoms(sympy.Function) and share.as_coeff_Add()[0] == 1:
                    self.transfers.append(Flow(loss.state, gain.state, gain.term))
                    loss.term, gain.term = loss.term * (1 - share), sympy.S.Zero

    def _alike(self, entries: list[_Entry]) -> Iterator[tuple[list[_Entry], list[_Entry]]]:
        """Losses and gains that differ only in their coefficients. A counter comes last, as it only copies a flow."""
        groups: dict[sympy.Expr, list[_Entry]] = defaultdict(list)
        for entry in entries:
            groups[self.varying_part(entry.term)[1]].append(entry)
        for group in groups.values():
            gains = sorted((entry for entry in group if entry.sign > 0), key=lambda gain: gain.state not in self._felt)
            losses = [entry for entry in group if entry.sign < 0]
            yield sorted(losses, key=lambda loss: not loss.term.has(symbol(loss.state))), gains

    def _match_equal(self, losses: list[_Entry], gains: list[_Entry], same_size: bool) -> None:
        for loss, gain in _pairs(losses, gains):
            (lost, rest), (gained, other) = loss.term.as_coeff_Mul(), gain.term.as_coeff_Mul()
            if rest != other or (same_size and (lost != gained or gain.state not in self._felt)):
                continue
            moved = min(lost, gained)
            self.transfers.append(Flow(loss.state, gain.state, moved * rest))
            loss.term, loss.beside = (lost - moved) * rest, gain.state
            gain.term, gain.beside = (gained - moved) * rest, loss.state

    def _match_sums(self, wholes: list[_Entry], parts: list[_Entry]) -> None:
        """sigma*E branches into p*sigma*E and (1 - p)*sigma*E."""
        for whole in wholes:
            others = [part for part in parts if part.term != 0 and part.state != whole.state][:_MOST_BRANCHES]
            if whole.term == 0 or not others:
                continue
            wanted = self._monomials(whole)
            sizes = {part: self._monomials(part) for part in others}
            choices = (chosen for count in range(1, len(others) + 1) for chosen in combinations(others, count))
            for part in next((chosen for chosen in choices if _summed([sizes[part] for part in chosen]) == wanted), ()):
                source, target = (whole, part) if whole.sign < 0 else (part, whole)
                self.transfers.append(Flow(source.state, target.state, part.term))
                whole.term = part.term = sympy.S.Zero

    def _monomials(self, entry: _Entry) -> dict[sympy.Expr, sympy.Expr]:
        coefficient = self.varying_part(entry.term)[0]
        if sum(factor.is_Add for factor in sympy.Mul.make_args(coefficient)) > 6:
            return {coefficient: sympy.S.One}
        return dict(sympy.expand_mul(coefficient, deep=False).as_coefficients_dict())


def _pairs(losses: list[_Entry], gains: list[_Entry]) -> Iterator[tuple[_Entry, _Entry]]:
    for gain in gains:
        for loss in losses:
            if loss.state != gain.state and loss.term != 0 and gain.term != 0:
                yield loss, gain


def _summed(parts: list[dict[sympy.Expr, sympy.Expr]]) -> dict[sympy.Expr, sympy.Expr]:
    total: dict[sympy.Expr, sympy.Expr] = defaultdict(int)
    for part in parts:
        for monomial, size in part.items():
            total[monomial] += size
    return {monomial: size for monomial, size in total.items() if size}
