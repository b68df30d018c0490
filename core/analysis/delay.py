"""The stability of one equilibrium under delays, and the delays at which it changes."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy
from flint import arb, arb_poly, fmpq_poly

from core.analysis.bifurcation.equations import delays_of
from core.analysis.delay_scan import DelayScan, delay_parameters, scan_delay
from core.analysis.exact.evaluate import Evaluation, Undefined
from core.analysis.exact.matrices import Matrix, floats
from core.analysis.exact.scalars import ZERO, Scalar, Undecided, ball, is_zero, precision, rational, to_float
from core.analysis.nearby import Refiner
from core.analysis.results import CriticalDelay, DelayStability, Equilibrium, Stability
from core.analysis.spectrum.crossings import AxisTest, axis_test, switches
from core.analysis.spectrum.quasi import Quasi, factors, rounded, zero_roots
from core.analysis.spectrum.roots import LinearSystem
from core.analysis.spectrum.verdict import Census, census
from core.analysis.system import System
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model, symbol
from core.model.names import display_name
from core.model.project import Values
from core.numbers import format_number

_UNCERTAINTY = 1e-40


@dataclass(frozen=True, eq=False)
class DelayStudy:
    """All that stands behind a verdict. Of `tests` and `scan`, at most one is given."""

    verdict: DelayStability
    active: tuple[int, ...] = ()
    """The states of the matrices."""
    linear: LinearSystem | None = None
    factors: tuple[Quasi, ...] = ()
    census: Census | None = None
    """None if no delay enters the characteristic equation at these values."""
    varied: sympy.Expr | None = None
    """The delay that `switches` are values of; None if it is written as a number."""
    tests: tuple[AxisTest, ...] | None = None
    scan: DelayScan | None = None
    switches: tuple[CriticalDelay, ...] = ()
    outlook: str = ""
    """What happens at other delays, in a sentence."""


def judge_delay(
    model: Model,
    values: Values,
    equilibrium: Equilibrium,
    progress: Progress | None = None,
    *,
    frozen_at: Fraction | float = 0,
    search: bool = True,
) -> DelayStability:
    """`equilibrium` holds the verdict for no delay. Of several delays, `critical` is for the first."""
    return study_delay(model, values, equilibrium, progress, frozen_at=frozen_at, search=search).verdict


def study_delay(
    model: Model,
    values: Values,
    equilibrium: Equilibrium,
    progress: Progress | None = None,
    *,
    frozen_at: Fraction | float = 0,
    name: str | None = None,
    search: bool = True,
) -> DelayStudy:
    """`name` chooses which of several delays is varied. Without `search`, no new numerical search is made along it."""
    progress, system = progress or Progress(), System(model, values, frozen_at)
    if equilibrium.jacobian is None:
        return DelayStudy(DelayStability("inconclusive", equilibrium.reason, ()))
    try:
        study = _at_present_delays(system, equilibrium, progress)
    except (Undefined, Undecided, np.linalg.LinAlgError):
        reason = tr("Undecided, because the characteristic equation could not be formed with a bounded error.")
        return DelayStudy(DelayStability("inconclusive", reason, ()))
    study = _by_polynomial(study, system, equilibrium) or _by_scan(
        study, system, equilibrium, name, frozen_at, progress, search
    )
    critical = study.switches[0] if study.switches else None
    verdict = replace(study.verdict, reason=f"{study.verdict.reason} {study.outlook}", critical=critical)
    return replace(study, verdict=verdict)


def delay_name(delay: sympy.Expr | None) -> str:
    return display_name(delay.name) if isinstance(delay, sympy.Symbol) else "τ"


def _at_present_delays(system: System, equilibrium: Equilibrium, progress: Progress) -> DelayStudy:
    lengths = [Evaluation(system.known).value(delay) for delay in delays_of(system.model)]
    if any(length < 0 for length in lengths):
        raise Undefined
    present, *past = _matrices(system, _enclosed(system, equilibrium))
    linear = LinearSystem(
        floats(present),
        np.array(list(map(floats, past))),
        np.array(list(map(to_float, lengths))),
        np.array([total.weights for total in system.totals], float).reshape(-1, len(system.start))[:, system.active],
        tuple(system.active.index(total.pivot) for total in system.totals),
    )
    parts = tuple(factors(present, past))
    acting = any(
        n and length for part in parts for powers in part.terms for n, length in zip(powers, lengths, strict=True)
    )
    if not acting and equilibrium.routh:
        verdict = DelayStability(equilibrium.stability, equilibrium.reason, equilibrium.routh.roots)
        return DelayStudy(verdict, tuple(system.active), linear, parts)
    if not any(lengths):
        raise Undecided
    zeros = sum(zero_roots(part, lengths) for part in parts)
    counted = census(linear, [rounded(part, lengths) for part in parts], zeros, progress)
    return DelayStudy(DelayStability(*_verdict(counted), counted.roots), tuple(system.active), linear, parts, counted)


def _enclosed(system: System, equilibrium: Equilibrium) -> list[Scalar]:
    """The coordinates, exact where they are rational, and otherwise as narrow balls."""
    if exact := equilibrium.exact:
        with precision():
            root = arb(rational(exact.interval[0])).union(arb(rational(exact.interval[1])))
            polynomials = [fmpq_poly(list(map(rational, coefficients))) for coefficients in exact.coordinates]
            return [arb_poly(each)(root) if each.degree() > 0 else each[0] for each in polynomials]
    point = Refiner(system, list(equilibrium.point.values())).point
    with precision():
        return [ZERO if is_zero(value) else ball(value) * arb(1, _UNCERTAINTY) for value in point]


def _matrices(system: System, point: Sequence[Scalar]) -> list[Matrix]:
    """J0, and then the Jacobian by the states at each delay."""
    model = system.model
    at = dict(zip(model.states, point, strict=True))
    known = {symbol(state): value for state, value in at.items()} | {lag.symbol: at[lag.state] for lag in model.lags}
    names = [model.states[index] for index in system.active]
    variables = [*map(symbol, names), *(lag.symbol for lag in model.lags)]
    with precision():
        rows = Evaluation(system.known | known).jacobian([model.rates[index] for index in system.active], variables)
    columns = {(lag.delay, lag.state): len(names) + place for place, lag in enumerate(model.lags)}
    past = [
        [[row[columns[delay, name]] if (delay, name) in columns else ZERO for name in names] for row in rows]
        for delay in delays_of(model)
    ]
    return [[row[: len(names)] for row in rows], *past]


def _verdict(counted: Census) -> tuple[Stability, str]:
    if counted.right:
        if not counted.settled:
            return "unstable", tr("With the delay, at least one root has a positive real part.")
        if counted.right == 1:
            return "unstable", tr("With the delay, one root has a positive real part.")
        return "unstable", tr("With the delay, {count} roots have positive real parts.", count=counted.right)
    if counted.zeros:
        return "inconclusive", tr("Undecided, because 0 is a root of the characteristic equation.")
    if counted.settled:
        return "stable", tr("With the delay, every root has a negative real part: locally asymptotically stable.")
    return "inconclusive", tr(
        "Undecided, because a root is on the imaginary axis or too near it to tell, or the roots are too many to count."
    )


@lru_cache(maxsize=16)
def _one_delay(model: Model) -> tuple[sympy.Expr | None, tuple[Fraction, ...]] | None:
    """τ and the multiples of it that the delays are, if there is such a τ and no coefficient holds it."""
    splits = [delay.as_content_primitive() for delay in delays_of(model)]
    bases = {base for _, base in splits}
    if len(bases) > 1:
        return None
    base, multiples = bases.pop(), [Fraction(number.p, number.q) for number, _ in splits]
    if base.is_Symbol:
        return None if any(rate.has(base) for rate in model.rates) else (base, tuple(multiples))
    if any(rate.has(symbol(name)) for rate in model.rates for name in delay_parameters(model)):
        return None
    shortest = min(filter(None, multiples), default=Fraction(1))
    return None if base == 1 else base * sympy.Rational(shortest), tuple(each / shortest for each in multiples)


def _by_polynomial(study: DelayStudy, system: System, equilibrium: Equilibrium) -> DelayStudy | None:
    """The exact way: stability can change only where the polynomial in ω² has a positive root."""
    single, routh = _one_delay(system.model), equilibrium.routh
    if single is None or routh is None or any(total.in_transit for total in system.totals):
        return None
    try:
        tests = tuple(axis_test(part, single[1]) for part in study.factors if part.delayed)
        crossings = [crossing for test in tests for crossing in test.crossings]
        at_once = [crossing.rightward for crossing in crossings if crossing.first == 0]
        right, clear = routh.right + 2 * sum(at_once), routh.imaginary == 2 * len(at_once)
        found = switches(crossings, right) if clear else ()
    except Undecided:
        return None
    study = replace(study, varied=single[0], tests=tests, switches=found)
    if found:
        return replace(study, outlook=_first_switch(found[0], delay_name(single[0])))
    if not clear:
        return replace(study, outlook=tr("A root stays on the imaginary axis whatever the delay."))
    if study.census and study.verdict.stability == "inconclusive":  # a delay too long for the roots to be counted
        reason = tr("No root crosses the imaginary axis to change the verdict.")
        study = replace(
            study, verdict=replace(study.verdict, stability="unstable" if right else "stable", reason=reason)
        )
    return replace(
        study, outlook=tr("It is unstable for every delay.") if right else tr("It is stable for every delay.")
    )


def _by_scan(
    study: DelayStudy,
    system: System,
    equilibrium: Equilibrium,
    name: str | None,
    frozen_at: Fraction | float,
    progress: Progress,
    search: bool,
) -> DelayStudy:
    names = delay_parameters(system.model)
    if not names or study.linear is None:
        return replace(study, outlook=tr("To search for a critical delay, write the delay as a parameter."))
    name = name if name in names else names[0]
    point = np.array(list(equilibrium.point.values()))[system.active]
    scan = scan_delay(system.model, system.values, name, point, study.linear, frozen_at, progress, search)
    if scan is None and not search:
        outlook = tr("The critical delay is not computed yet; it is sought when the slider rests.")
        return replace(study, verdict=replace(study.verdict, search_skipped=True), outlook=outlook)
    if scan is None or scan.contradicts(study.verdict.stability, float(system.values[name])):
        return replace(study, outlook=tr("It could not be followed to other delays."))
    if scan.switches:
        text = _first_switch(scan.switches[0], display_name(name))
    else:
        low, high = format_number(scan.low), format_number(scan.high)
        text = tr(
            "Its stability does not change for {delay} from {low} to {high}.",
            delay=display_name(name),
            low=low,
            high=high,
        )
        text += " " + tr("Beyond that it no longer exists.") if scan.ends else ""
    outlook = tr("Found numerically: {text}", text=text)
    return replace(study, varied=symbol(name), scan=scan, switches=scan.switches, outlook=outlook)


def _first_switch(switch: CriticalDelay, delay: str) -> str:
    fields = {"delay": delay, "value": format_number(switch.value)}
    if switch.destabilising:
        text = tr("As the delay grows, stability is first lost at {delay} = {value}.", **fields)
    else:
        text = tr("As the delay grows, stability is first gained at {delay} = {value}.", **fields)
    if not switch.frequency:
        return text
    return text + " " + tr("The frequency there is ω = {frequency}.", frequency=format_number(switch.frequency))
