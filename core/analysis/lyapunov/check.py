"""Check a typed Lyapunov function, or propose one, at an equilibrium."""

from dataclasses import replace

import sympy

from core.analysis.analyze import analyze
from core.analysis.exact.scalars import Scalar, rational
from core.analysis.lyapunov.certificate import as_sum
from core.analysis.lyapunov.convergence import concluded
from core.analysis.lyapunov.propose import PLANS, first_guess, solved_candidate
from core.analysis.lyapunov.refute import counterexample
from core.analysis.lyapunov.result import Finding, Lyapunov, Obstacle, Origin, Parts, Sum
from core.analysis.lyapunov.space import Space, coordinates, star
from core.analysis.results import Equilibrium, Kind
from core.analysis.symbolic.cache import derived
from core.analysis.symbolic.evaluate import numbers_of, value_of
from core.analysis.symbolic.invariance import faces_of
from core.analysis.symbolic.ratio import TooLong
from core.analysis.symbolic.region import Population, bounds_of
from core.child import TimedOut
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.build import parse_expression
from core.model.model import TIME, Model, symbol
from core.model.project import Values

SECONDS = 20


class NoEquilibrium(InputError):
    """There is no equilibrium of the kind that was asked for."""


def check_lyapunov(
    model: Model,
    values: Values,
    at: Kind,
    function: str = "",
    which: int | None = None,
    progress: Progress | None = None,
) -> Lyapunov:
    """An empty `function` asks for a proposal. `which` counts the equilibria of this kind from 1."""
    progress = progress or Progress()
    candidate = parse_candidate(function, model) if function.strip() else None
    choices, equilibrium = _chosen(model, values, at, which, progress)
    points = tuple(choice.point for choice in choices)
    if obstacle := _obstacle(model, values):
        return Lyapunov(
            at, equilibrium.point, Finding("undecided", function=candidate, obstacle=obstacle), choices=points
        )
    given = {name: values[name] for name in (*model.parameters, *model.states)}
    key = (model, tuple(given.items()), tuple(equilibrium.point.values()), candidate)
    arguments = (model, given, equilibrium, candidate)
    try:
        first = derived(_first_look, *arguments, seconds=SECONDS, progress=progress, key=key)
    except TimedOut:
        first = Lyapunov(at, equilibrium.point, Finding("undecided", function=candidate, obstacle="timed-out"))
    best = first.finding
    for plan in _plans(best, equilibrium):
        progress.report((plan + 2) / (PLANS + 2))
        try:
            proved = derived(_attempt, *arguments, first, plan, seconds=SECONDS, progress=progress, key=(key, plan))
        except TimedOut:
            best = replace(best, obstacle="timed-out") if best.verdict == "undecided" else best
            break
        if proved and (best.verdict != "proved" or proved.gap is None):
            best = proved
        if best.verdict == "proved" and (best.gap not in ("lasalle", "unbounded") or equilibrium.family or plan >= 0):
            break
    return replace(first, finding=best, choices=points)


def _plans(first: Finding, equilibrium: Equilibrium) -> list[int]:
    """No function can prove an unstable equilibrium stable, so none is sought."""
    if first.obstacle not in (None, "no-proof"):
        return []
    own = [-1] if first.verdict != "refuted" and first.origin != "guess" else []
    solving = first.origin != "typed" and equilibrium.stability != "unstable"
    return own + list(range(PLANS) if solving else ())


def parse_candidate(text: str, model: Model) -> sympy.Expr:
    stars = [star(state).name for state in model.state_symbols]
    candidate = parse_expression(text, model, extra=stars, source=tr("Lyapunov function"))
    if candidate.has(TIME, *(lag.symbol for lag in model.lags)):
        raise InputError(tr("A Lyapunov function may hold states and parameters, but not the time or a delayed state."))
    corners = (sympy.Abs, sympy.Min, sympy.Max)  # in pieces, their derivatives can be evaluated
    return candidate.replace(lambda part: isinstance(part, corners), lambda part: part.rewrite(sympy.Piecewise))


def _chosen(
    model: Model, values: Values, at: Kind, which: int | None, progress: Progress | None
) -> tuple[list[Equilibrium], Equilibrium]:
    """By default the one that R0 was taken at, or else a stable one."""
    analysis = analyze(model, values, progress, delays=False)
    choices = [equilibrium for equilibrium in analysis.equilibria if equilibrium.kind == at]
    if not choices and at == "endemic":
        raise NoEquilibrium(tr("No endemic equilibrium was found at these values."))
    if not choices:
        raise NoEquilibrium(tr("No disease-free equilibrium was found at these values."))
    if which is None:
        return choices, min(choices, key=lambda one: (one.point != analysis.r0.point, one.stability != "stable"))
    if not 1 <= which <= len(choices):
        raise NoEquilibrium(
            tr(
                "There is no equilibrium {number} of this kind: they go from 1 to {count}.",
                number=which,
                count=len(choices),
            )
        )
    return choices, choices[which - 1]


def _obstacle(model: Model, values: Values) -> Obstacle | None:
    if model.depends_on_time:
        return "time"
    return "delay" if any(value_of(lag.delay, numbers_of(values)) != 0 for lag in model.lags) else None


def _without_delays(model: Model) -> Model:
    """For delays of length zero."""
    if not model.lags:
        return model
    written, helpers = (
        tuple(map(model.undelayed, model.written_rates)),
        tuple((n, model.undelayed(h)) for n, h in model.helpers),
    )
    new = tuple((name, model.undelayed(rate)) for name, rate in model.new_infections)
    return replace(
        model, rates=model.undelayed_rates, written_rates=written, helpers=helpers, new_infections=new, lags=()
    )


def _space(model: Model, values: Values, equilibrium: Equilibrium, region: tuple[Population, ...]) -> Space | None:
    """None unless the equilibrium is known exactly, which is checked here by substitution."""
    for stand_in in (symbol(f"{name}_star") for name in model.states):
        if stand_in.name in (*model.states, *model.parameters):
            raise InputError(
                tr("The model's own name {name} is needed for the equilibrium. Rename it.", name=stand_in.name)
            )
    point: list[Scalar] = [rational(size) for size in equilibrium.point.values()]
    space = Space(model, values, coordinates(equilibrium.exact) if equilibrium.exact else point, region)
    return space if all(space.is_zero_there(space.rates[state]) for state in space.states) else None


def _first_look(model: Model, values: Values, equilibrium: Equilibrium, candidate: sympy.Expr | None) -> Lyapunov:
    """The region, the function and its derivative, and a counterexample if sampling leads to one."""
    model = _without_delays(model)
    region = bounds_of(model, values)
    outcome = Lyapunov(
        equilibrium.kind,
        equilibrium.point,
        Finding("undecided", function=candidate, obstacle="inexact"),
        region,
        faces_of(model, values, region),
    )
    space = _space(model, values, equilibrium, region)
    if space is None:
        return outcome
    origin, parts = _first_function(space, candidate)
    finding = _described(space, origin, parts)
    if space.numeric(_whole(parts).xreplace(space.starred)).has(sympy.nan, sympy.zoo, sympy.oo, -sympy.oo):
        return replace(outcome, finding=replace(finding, obstacle="undefined"))
    if not _holds_equilibrium(space):
        return replace(outcome, finding=replace(finding, obstacle="outside"))
    if found := counterexample(space, _whole(parts)):
        return replace(outcome, finding=replace(finding, verdict="refuted", counterexample=found))
    return replace(outcome, finding=replace(finding, obstacle="no-proof"))


def _holds_equilibrium(space: Space) -> bool:
    rooms = [(population.value - population.total, population.kind) for population in space.bounded]
    return all(
        space.is_zero_there(room) or (kind != "constant" and space.is_positive_there(room)) for room, kind in rooms
    )


def _described(space: Space, origin: Origin, parts: Parts) -> Finding:
    shown = tuple((space.shown(weight), part) for weight, part in parts)
    slopes = [(x.name, tuple((w, part.diff(x)) for w, part in shown if part.has(x))) for x in space.model.state_symbols]
    held = tuple((name, slope) for name, slope in slopes if slope)
    return Finding("undecided", origin, _whole(shown), shown, held, flat=_flat_form(space, _whole(parts)))


def _flat_form(space: Space, function: sympy.Expr) -> sympy.Expr | None:
    """A linear factor that makes V vanish along a line, or more, through an equilibrium inside the region."""
    if len(space.states) - len(space.surface) < 2 or 0 in (space.starred[state] for state in space.states):
        return None
    for factor in sympy.Mul.make_args(function):
        base, power = factor.as_base_exp()
        linear = base.is_polynomial(*space.states) and sympy.total_degree(base, *space.states) == 1
        if linear and power.is_positive and space.is_zero_there(base):
            return base
    return None


def _attempt(
    model: Model, values: Values, equilibrium: Equilibrium, candidate: sympy.Expr | None, first: Lyapunov, plan: int
) -> Finding | None:
    """A proof for the first function if `plan` is negative, else for one with solved weights."""
    space = _space(_without_delays(model), values, equilibrium, first.region)
    assert space is not None
    try:
        if plan < 0:
            return _proved(space, *_first_function(space, candidate), first.invariant)
        parts = solved_candidate(space, plan)
        return _proved(space, "solved", parts, first.invariant) if parts else None
    except (TooLong, ZeroDivisionError):
        return None


def _first_function(space: Space, candidate: sympy.Expr | None) -> tuple[Origin, Parts]:
    return first_guess(space) if candidate is None else ("typed", ((sympy.S.One, candidate),))


def _whole(parts: Parts) -> sympy.Expr:
    return sympy.Add(*(weight * part for weight, part in parts))


def _proved(space: Space, origin: Origin, parts: Parts, invariant: bool | None) -> Finding | None:
    function = _whole(parts)
    if not space.is_zero_there(function) or (lower := as_sum(space, function)) is None:
        return None
    if (decrease := as_sum(space, -space.derivative(function), [function])) is None:
        return None
    finding = concluded(space, Finding("proved", origin, function, lower=lower, decrease=decrease), invariant)
    shown = _described(space, origin, parts)
    return replace(
        finding,
        function=shown.function,
        parts=shown.parts,
        flat=shown.flat,
        slopes=shown.slopes,
        lower=_shown(space, lower),
        decrease=_shown(space, decrease),
    )


def _shown(space: Space, terms: Sum) -> Sum:
    return tuple(
        (
            space.shown(weight),
            replace(term, expression=space.shown(term.expression), zeros=tuple(map(space.shown, term.zeros))),
        )
        for weight, term in terms
    )
