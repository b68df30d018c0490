"""Stability under delays, step by step: J0 and Jτ, the characteristic equation, λ = iω, and the conclusion."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import sympy

from core.analysis.bifurcation.equations import delays_of
from core.analysis.delay import DelayStudy
from core.analysis.exact.scalars import to_float
from core.analysis.spectrum.crossings import MOST_SWITCHES, AxisTest
from core.analysis.spectrum.quasi import Powers, Quasi
from core.analysis.symbolic.naming import free_letter
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import latex_name
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.delay_figures import Studied, coverage, delay_roots_figure, studied, undelayed_equilibria
from core.report.delay_symbols import Linearisation, coefficient_formulas, diagonal_entries, linearisation
from core.report.document import Block, Formula, Heading, Math, Paragraph, Picture, Table, latex_number, plain, prose
from core.report.latex import bracketed, latex, latex_matrix, printed_symbol
from core.report.routh_blocks import polynomial_latex
from core.report.wording import kind_text, stability_text

_LAMBDA, _OMEGA = printed_symbol(r"\lambda"), printed_symbol(r"\omega")
_HIGHEST_DEGREE_IN_SYMBOLS = 4
_MOST_ROOTS_LISTED = 6

_Terms = dict[Powers, sympy.Expr]


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    if not model.lags:
        return ()
    blocks = [Heading(tr("Stability with a delay")), *introduction(model, values)]
    try:
        equilibria = undelayed_equilibria(project, model, values, progress)
    except InputError as error:
        return (*blocks, plain(str(error)))
    for number in range(len(equilibria)):
        chosen = studied(project, model, values, equilibria, number, progress)
        blocks += steps(model, chosen)
        if chosen.study.census and chosen.study.verdict.roots:
            blocks.append(Picture(delay_roots_figure(chosen), tr("The rightmost roots with the delay.")))
    return tuple(blocks)


def history(model: Model, values: Values) -> Paragraph:
    pasts = dict(model.history)
    parts = (
        f"{latex_name(state)}(t) = {latex(pasts[state], model) if state in pasts else latex_number(values[state])}"
        for state in dict.fromkeys(lag.state for lag in model.lags)
    )
    return prose("The history in use, for $t < 0$: {history}.", history=Math(r",\ ".join(parts)))


def introduction(model: Model, values: Values) -> list[Block]:
    names, delays = _matrix_names(model), delays_of(model)
    terms = "".join(f" - {name} {_wave(model, delay)}" for name, delay in zip(names[1:], delays, strict=True))
    return [
        history(model, values),
        prose(
            "Near an equilibrium, $J_0$ is the Jacobian by the present states, and {delayed} by the delayed ones. "
            "It is locally asymptotically stable if every root of this equation has a negative real part:",
            delayed=Math(", ".join(names[1:])),
        ),
        Formula(rf"\Delta(\lambda) = \det\left(\lambda \mathbb{{I}} - J_0{terms}\right) = 0"),
    ]


def steps(model: Model, chosen: Studied) -> Iterator[Block]:
    study, point = chosen.study, chosen.equilibrium.point
    yield Heading(tr("Equilibrium {number}: {kind}", number=chosen.number, kind=kind_text(chosen.equilibrium.kind)), 2)
    states = [model.states[index] for index in study.active] or model.states
    yield Formula(r", \quad ".join(f"{latex_name(state + '_star')} = {latex_number(point[state])}" for state in states))
    if study.linear is not None:
        found = linearisation(model, study.active, frozenset(state for state in point if not point[state]))
        for name, symbols, numbers in zip(
            _matrix_names(model), found.matrices, [study.linear.present, *study.linear.past], strict=True
        ):
            if symbols.free_symbols:
                yield Formula(f"{name} = {latex(symbols, model)}")
            yield Formula(f"{name} = {latex_matrix([[latex_number(entry, 5) for entry in row] for row in numbers])}")
        yield from (Formula(f"{latex(name)} = {latex(entry, model)}") for name, entry in found.named)
        yield from _factors(model, study, found)
    yield from _conclusion(model, study)


def _matrix_names(model: Model) -> list[str]:
    delays = delays_of(model)
    return ["J_0", r"J_{\tau}"] if len(delays) == 1 else [f"J_{{{number}}}" for number in range(len(delays) + 1)]


def _wave(model: Model, delay: sympy.Expr) -> str:
    number, rest = delay.as_coeff_Mul()
    text = "" if rest == 1 else bracketed(latex(rest, model)) if rest.is_Add else latex(rest, model)
    return rf"\mathrm{{e}}^{{-{'' if number == 1 else format_number(float(number))}\lambda {text}}}"


def _written(model: Model, terms: dict[Powers, str]) -> str:
    """Σ polynomial · exponential"""
    parts = []
    for powers, text in terms.items():
        lag = sympy.Add(*(n * delay for n, delay in zip(powers, delays_of(model), strict=True)))
        factor = "" if text == "1" else bracketed(text) if " + " in text or " - " in text else text
        parts.append(rf"{factor}\,{_wave(model, lag)}" if any(powers) else text)
    return " + ".join(parts).replace("+ -", "- ")


def _numbers(part: Quasi) -> dict[Powers, list[float]]:
    return {powers: list(map(to_float, coefficients)) for powers, coefficients in part.terms.items()}


def _factors(model: Model, study: DelayStudy, found: Linearisation) -> Iterator[Block]:
    names = [rf"\Delta_{{{n}}}" for n in range(1, len(study.factors) + 1)] if len(study.factors) > 1 else [r"\Delta"]
    if len(names) > 1:
        product = r"\,".join(rf"{name}(\lambda)" for name in names)
        yield prose("The determinant splits as {product}.", product=Math(rf"\Delta(\lambda) = {product}"))
    tests = {test.states: test for test in study.tests or ()}
    for name, part in zip(names, study.factors, strict=True):
        numbers = _numbers(part)
        entries = None if part.delayed else diagonal_entries(found, part.states)
        terms, definitions = ({}, []) if entries else _in_symbols(model, part, found)
        if entries:
            factors = (latex(_LAMBDA - entry, model, _LAMBDA) for entry in entries)
            yield Formula(rf"{name}(\lambda) = " + "".join(map(bracketed if len(entries) > 1 else str, factors)))
        elif definitions:
            written = {powers: latex(term, model, _LAMBDA) for powers, term in terms.items()}
            yield from (Formula(rf"{name}(\lambda) = {_written(model, written)}"), *definitions)
        written = {powers: polynomial_latex(_highest_first(row)) for powers, row in numbers.items()}
        yield Formula(rf"{name}(\lambda) = {_written(model, written)}")
        if part.states in tests:
            yield from _on_axis(
                model, study, tests[part.states], name, terms if definitions and not part.shared_zeros else {}
            )
    if study.linear is not None and study.linear.pivots:
        yield prose("Each conserved total gives a root $0$, which says nothing about stability and is left out.")


def _highest_first(coefficients: Sequence[float]) -> list[float]:
    return list(coefficients[: max(power for power, value in enumerate(coefficients) if value) + 1])[::-1]


def _in_symbols(model: Model, part: Quasi, found: Linearisation) -> tuple[_Terms, list[Block]]:
    """Each term as a polynomial with named coefficients, and what those are; no definitions if one is too long."""
    formulas = coefficient_formulas(found, part.states, tuple(part.terms))
    if len(formulas) < len(part.terms) * (len(part.states) + 1):
        return {}, []
    terms: _Terms = {}
    definitions: list[Block] = []
    letters: list[str] = []
    for powers, numbers in _numbers(part).items():
        letters.append(free_letter(model, "pqrsuvw", [*letters, *"abcdgh"]))
        terms[powers] = sympy.S.Zero
        for power in reversed(range(len(numbers))):
            coefficient = formula = formulas[powers, power]
            if not formula.is_Number:
                coefficient = printed_symbol(f"{letters[-1]}_{{{power}}}")
                definitions.append(
                    Formula(f"{latex(coefficient)} = {latex(formula, model)} = {latex_number(numbers[power])}")
                )
            terms[powers] += coefficient * _LAMBDA**power
    return terms, definitions


def _on_axis(model: Model, study: DelayStudy, test: AxisTest, name: str, terms: _Terms) -> Iterator[Block]:
    delay = _delay_latex(model, study)
    yield prose(
        r"Stability can change only where a root crosses the imaginary axis. Put $\lambda = i\omega$, with "
        r"$\omega > 0$, in {factor}.",
        factor=Math(name),
    )
    if len(test.terms) > 2:
        yield prose("Eliminating the exponential between this equation and its conjugate gives")
    elif len(terms) == 2 and len(test.terms[0]) <= _HIGHEST_DEGREE_IN_SYMBOLS + 1:
        yield from _squared_and_added(model, terms, test.unit, delay)
    else:
        yield prose("The exponential then has modulus 1, so the two polynomials have equal moduli:")
    spread = [value for coefficient in test.polynomial for value in (coefficient, 0.0)][:-1]
    yield Formula(polynomial_latex(spread[::-1], r"\omega") + " = 0")
    if not test.crossings:
        yield prose(
            r"This polynomial in $\omega^2$ has no positive root, so no root of this factor ever crosses the axis."
        )
        return
    yield prose(
        r"Each positive root $\omega^2$ gives a pair that crosses the axis again and again, always the same way:"
    )
    rows = (
        (
            Math(latex_number(crossing.frequency**2)),
            Math(latex_number(crossing.frequency)),
            Math(f"{latex_number(crossing.first)} + {latex_number(crossing.period)}\\,n"),
            tr("to the right") if crossing.rightward else tr("to the left"),
        )
        for crossing in test.crossings
    )
    header = (Math(r"\omega^2"), Math(r"\omega"), Math(f"{delay},\\ n = 0, 1, \\ldots"), tr("Direction"))
    yield Table(header, tuple(rows), tr("Crossings of the imaginary axis"))


def _squared_and_added(model: Model, terms: _Terms, unit: Fraction, delay: str) -> Iterator[Block]:
    (a, b), (c, d) = (
        sympy.expand(term.xreplace({_LAMBDA: sympy.I * _OMEGA})).as_real_imag() for term in terms.values()
    )
    angle = rf"({'' if unit == 1 else format_number(unit)}\omega {delay})"
    yield prose("Its real and imaginary parts are")
    for own, *waves in ((a, (c, r"\cos"), (d, r"\sin")), (b, (d, r"\cos"), (-c, r"\sin"))):
        parts = [latex(own, model, _OMEGA)] if own != 0 else []
        for factor, function in waves:
            text = latex(factor, model, _OMEGA)
            parts += [f"{bracketed(text) if factor.is_Add else text} {function}{angle}"] if factor != 0 else []
        yield Formula(" + ".join(parts).replace("+ -", "- ") + " = 0")
    yield prose("Moving the terms with the delay across, squaring and adding gives")
    total = sympy.Poly(a**2 + b**2 - c**2 - d**2, _OMEGA)
    parts = []
    for (power,), coefficient in total.terms():
        text = "" if coefficient == 1 else latex(coefficient, model)
        parts.append(rf"{bracketed(text) if coefficient.is_Add else text}\omega^{{{power}}}" if power else text)
    yield Formula(" + ".join(parts).replace("+ -", "- ") + " = 0")


def _delay_latex(model: Model, study: DelayStudy) -> str:
    return latex(study.varied, model) if isinstance(study.varied, sympy.Symbol) else r"\tau"


def _conclusion(model: Model, study: DelayStudy) -> Iterator[Block]:
    if study.scan:
        low, high = latex_number(study.scan.low), latex_number(study.scan.high)
        yield prose(
            "No single polynomial in $\\omega^2$ decides this case. The equilibrium and its rightmost roots were "
            "followed numerically for {range}, with every other value held.",
            range=Math(rf"{low} \leq {_delay_latex(model, study)} \leq {high}"),
        )
    if study.switches:
        rows = (
            (
                Math(latex_number(switch.value)),
                Math(latex_number(switch.frequency)),
                stability_text("unstable" if switch.destabilising else "stable"),
            )
            for switch in study.switches
        )
        header = (Math(_delay_latex(model, study)), Math(r"\omega"), tr("From there on"))
        yield Table(header, tuple(rows), tr("Switches of stability"))
        if study.tests is not None:
            yield (
                prose("There are more switches than these.")
                if len(study.switches) == MOST_SWITCHES
                else prose("There is no other switch.")
            )
    if roots := [root for root in study.verdict.roots if root.imag >= 0]:
        yield prose("At the present values the rightmost roots are")
        texts = [
            latex_number(r.real) + (rf" \pm {latex_number(r.imag)}\,i" if r.imag else "")
            for r in roots[:_MOST_ROOTS_LISTED]
        ]
        yield from (Formula(r", \quad ".join(texts[start : start + 2])) for start in range(0, len(texts), 2))
        if study.census is None or len(roots) <= _MOST_ROOTS_LISTED:
            yield plain(coverage(study))
    verdict = stability_text(study.verdict.stability)
    yield plain(tr("Verdict: {verdict}. {reason}", verdict=verdict, reason=study.verdict.reason))
