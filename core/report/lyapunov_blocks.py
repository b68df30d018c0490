"""The check of one Lyapunov function, written out."""

from collections.abc import Iterator, Sequence
from itertools import groupby

import sympy

from core.analysis.lyapunov.result import Counterexample, Deduction, Finding, Lyapunov, Parts, Sum, Term
from core.analysis.symbolic.naming import free_letter
from core.i18n import tr
from core.model.model import Model
from core.model.names import display_name, latex_name
from core.report.derivation.context import in_lines
from core.report.derivation.region import invariance_blocks, rate_latex, region_formula, region_name
from core.report.document import Block, Formula, Math, Paragraph, latex_number, prose
from core.report.latex import bracketed, latex

_LARGEST_DENOMINATOR = 20


def function_letter(model: Model) -> str:
    return free_letter(model, "VLWU")


def verdict_text(result: Lyapunov) -> str:
    """One or two plain sentences."""
    finding = result.finding
    if result.globally_stable and finding.positive:
        return tr(
            "Proved. The equilibrium is globally asymptotically stable in the region where {names} > 0.",
            names=", ".join(map(display_name, finding.positive)),
        )
    if result.globally_stable:
        return tr("Proved. The equilibrium is globally asymptotically stable in the region.")
    if finding.verdict == "proved":
        return tr("Proved to be a Lyapunov function on the region, but global stability does not follow.")
    if finding.verdict == "refuted" and finding.origin == "typed":
        return tr("Refuted: this is not a Lyapunov function on the region.")
    if finding.verdict == "refuted":
        return tr("No Lyapunov function was found, and the usual candidate is refuted. Another one may exist.")
    reasons = {
        "delay": tr("With a delay, the state is a whole history, and a function of the present values cannot decide."),
        "time": tr("The equations change with time, and this method is for equations that do not."),
        "inexact": tr("The equilibrium is not known exactly, and a proof needs its exact coordinates."),
        "outside": tr("This equilibrium lies outside the region."),
        "undefined": tr("The function is undefined at the equilibrium. Where a class is zero, use the class itself."),
        "timed-out": tr("The search for a proof did not finish in time."),
        "no-proof": tr("Neither a proof nor a counterexample was found."),
    }
    return tr("Undecided. {reason}", reason=reasons[finding.obstacle or "no-proof"])


def blocks_of(result: Lyapunov, model: Model) -> Iterator[Block]:
    """All but the verdict."""
    finding, letter = result.finding, function_letter(model)
    states = [name for name in model.states if not result.region or any(name in p.states for p in result.region)]
    yield prose("The equilibrium is")
    yield from in_lines([f"{latex_name(name + '_star')} = {latex_number(result.point[name])}" for name in states])
    if result.region:
        yield prose("and the region is")
        yield region_formula(model, result.region, with_values=True)
    if finding.function is None:
        return
    yield _origin(finding)
    yield Formula(f"{letter} = " + (_weighted_parts(finding.parts, model) or latex(finding.function, model)))
    if finding.flat is not None:
        yield prose(
            "It is zero wherever {flat}, and not only at the equilibrium.",
            flat=Math(latex(finding.flat, model) + " = 0"),
        )
    if finding.slopes:
        yield prose("Along solutions,")
        yield Formula(f"{rate_latex(letter)} = {_derivative(finding, model)}")
    if finding.counterexample:
        yield _counterexample(finding.counterexample, states, letter)
    if finding.lower is not None and finding.decrease is not None:
        yield from _proof(finding, finding.lower, finding.decrease, model)
        yield from invariance_blocks(model, result.faces)
        yield from _consequence(finding, model)


def _origin(finding: Finding) -> Paragraph:
    if finding.origin == "linear":
        return prose(
            "The next-generation matrix gives the weights of a function that is linear in the infected classes:"
        )
    if finding.origin == "solved":
        return prose("Solving for the weights that keep it from increasing gives the function")
    if finding.origin == "guess":
        return prose(
            "No weights were found that keep a function of Volterra's type from increasing. The simplest one is"
        )
    return prose("The candidate is")


def _times(weight: sympy.Expr, body: str, is_sum: bool, model: Model) -> str:
    if weight.is_Rational and weight.q > _LARGEST_DENOMINATOR:
        weight = weight.evalf(17)
    if weight == 1:
        return bracketed(body) if is_sum else body
    factor = bracketed(latex(weight, model)) if weight.is_Add else latex(weight, model)
    return factor + (r" \cdot " if body[0].isdigit() else r" \, ") + (bracketed(body) if is_sum else body)


def _weighted_parts(parts: Parts, model: Model) -> str:
    return " + ".join(
        _times(w, latex(part, model), part.is_Add and (len(parts) > 1 or w != 1), model) for w, part in parts
    )


def _derivative(finding: Finding, model: Model) -> str:
    rates = dict(zip(model.states, model.written_rates or model.rates, strict=True))
    terms = []
    long = any(len(parts) > 1 for _, parts in finding.slopes)
    for name, parts in finding.slopes:
        rate = latex(model.undelayed(rates[name]), model)
        if long:  # with the rates written out too, it would fill half a page
            slope = _weighted_parts(tuple(_without_content(*part) for part in parts), model)
            terms.append(bracketed(slope) + " " + rate_latex(name))
        elif parts[0][1] == 1:
            terms.append(_times(parts[0][0], rate, True, model))
        else:
            terms.append(_times(parts[0][0], _times(parts[0][1], rate, True, model), False, model))
    return " + ".join(terms).replace("+ -", "- ")


def _without_content(weight: sympy.Expr, part: sympy.Expr) -> tuple[sympy.Expr, sympy.Expr]:
    """The 2 of a differentiated square joins the weight."""
    content, rest = part.primitive()
    return weight * content, rest


def _counterexample(found: Counterexample, states: Sequence[str], letter: str) -> Paragraph:
    point = Math(r",\ ".join(f"{latex_name(name)} = {latex_number(found.point[name], 15)}" for name in states))
    value = latex_number(found.value)
    if found.fault == "not-zero":
        return prose(
            "At the equilibrium {value}, and not zero. Subtract this constant, written with starred states.",
            value=Math(f"{letter} = {value}"),
        )
    fault = f"{letter} = {value} < 0" if found.fault == "negative" else f"{rate_latex(letter)} = {value} > 0"
    return prose(
        "At the point {point} of the region, interval arithmetic gives {fault}.", point=point, fault=Math(fault)
    )


def _proof(finding: Finding, lower: Sum, decrease: Sum, model: Model) -> Iterator[Block]:
    letter, g = function_letter(model), free_letter(model, "ghf")
    name = Math(letter)
    if any(term.kind == "volterra" for _, term in lower + decrease):
        yield prose(
            "Write {g}, which is positive except at $x = 1$. For ratios whose product is 1, adding such terms gives "
            "the inequality of the arithmetic and geometric means.",
            g=Math(rf"{g}(x) = x - 1 - \ln x"),
        )
    yield prose(
        "At these values {name} is zero at the equilibrium, and is a sum of terms that are not negative:", name=name
    )
    yield Formula(f"{letter} = {' + '.join(_terms(lower, g, model)) or '0'}" + r" \geq 0")
    if finding.definite:
        yield prose("They all vanish only at the equilibrium.")
    yield prose("With the values of the parameters and of the equilibrium, the derivative is identically")
    yield Formula(
        f"{rate_latex(letter)} = {' '.join('- ' + term for term in _terms(decrease, g, model)) or '0'}" + r" \leq 0"
    )
    yield prose(
        "No term is positive in {region}. Both identities hold exactly; only their printed coefficients are rounded.",
        region=Math(region_name(model)),
    )


def _terms(terms: Sum, g: str, model: Model) -> list[str]:
    def body(term: Term) -> str:
        return (
            g + bracketed(latex(term.zeros[0] + 1, model)) if term.kind == "volterra" else latex(term.expression, model)
        )

    return [
        _times(weight, body(term), term.kind != "volterra" and term.expression.is_Add, model) for weight, term in terms
    ]


def _consequence(finding: Finding, model: Model) -> Iterator[Block]:
    derivative = Math(f"d{function_letter(model)}/dt = 0")
    if finding.gap == "lasalle":
        yield prose(
            "LaSalle's argument does not close: the equilibrium may not be the only solution along which {zero}.",
            zero=derivative,
        )
    elif finding.gap == "unbounded":
        yield prose("Solutions were not shown to stay bounded, so LaSalle's principle does not apply.")
    elif finding.gap == "singular":
        yield prose("The function or a rate is not smooth on all the region, so LaSalle's principle was not applied.")
    elif finding.gap:
        yield prose("LaSalle's principle needs an invariant region, so global stability does not follow.")
    else:
        yield prose(
            "Solutions are bounded. Take one along which {zero} at all times, past and future.", zero=derivative
        )
        spans = (span for step in _merged(finding.deductions) for span in (*_deduction(step).spans, " "))
        yield Paragraph((*spans, tr("So that solution is the equilibrium.")))

        yield _global_stability(finding.positive, Math(region_name(model)))


def _global_stability(positive: Sequence[str], region: Math) -> Paragraph:
    if not positive:
        return prose(
            "By LaSalle's invariance principle it is globally asymptotically stable in {region}.", region=region
        )
    return prose(
        "By LaSalle's invariance principle it is globally asymptotically stable in the part of {region} where {part}.",
        region=region,
        part=Math(r",\ ".join(f"{latex_name(name)} > 0" for name in positive)),
    )


def _merged(steps: Sequence[Deduction]) -> Iterator[Deduction]:
    for (ground, sources), alike in groupby(steps, key=lambda step: (step.ground, step.sources)):
        yield Deduction(ground, tuple(name for step in alike for name in step.states), sources)


def _deduction(step: Deduction) -> Paragraph:
    fixed = Math(r",\ ".join(f"{latex_name(name)} = {latex_name(name + '_star')}" for name in step.states))
    sources = Math(", ".join(map(latex_name, step.sources)))
    if step.ground == "zero":
        return prose("Each term vanishes, which gives {fixed}.", fixed=fixed)
    if step.ground == "total":
        return prose("The conserved total gives {fixed}.", fixed=fixed)
    if step.ground == "flow":
        return prose(
            "What was found for {sources} holds at all times, and its derivative gives {fixed}.",
            sources=sources,
            fixed=fixed,
        )
    if step.ground == "sign":
        return prose("The bound on the total leaves room only for {fixed}.", fixed=fixed)
    if step.ground == "decay":
        return prose(
            "The equations of {sources} are then linear and stable, so a bounded solution has {fixed}.",
            sources=sources,
            fixed=fixed,
        )
    return prose("A product vanishes, and each of its factors leads in the same way to {fixed}.", fixed=fixed)
