"""The checks of a model in words."""

from dataclasses import dataclass
from typing import Literal

from core.i18n import tr
from core.model.checks import NearMiss, Total, check_model
from core.model.model import Model
from core.model.names import latex_name
from core.model.positivity import Boundary
from core.model.project import Values
from core.report.document import Math, Paragraph, latex_number, name_math, prose
from core.report.latex import latex, math


@dataclass(frozen=True)
class Finding:
    kind: Literal["fine", "note", "warning"]
    text: Paragraph


def findings(model: Model, values: Values) -> tuple[Finding, ...]:
    """The warnings come first."""
    checks = check_model(model, values)
    found = [Finding("warning", _near_miss(miss, model)) for miss in checks.near_misses]
    for state in checks.negative_starts:
        found.append(Finding("warning", prose("{state} starts below zero.", state=name_math(state))))
    found += [_total(total, model) for total in checks.totals if len(total.states) > 1]
    open_ones = [boundary for boundary in checks.boundaries if boundary.verdict != "proved"]
    found += [_boundary(boundary, model) for boundary in open_ones]
    if not open_ones:
        text = prose(
            "States that start non-negative stay so: at these values, no state's rate is negative where it is zero."
        )
        found.append(Finding("fine", text))
    return tuple(sorted(found, key=lambda finding: finding.kind != "warning"))


def _derivative(name: str) -> str:
    return f"d{latex_name(name)}/dt"


def _total(total: Total, model: Model) -> Finding:
    definition = Math(f"{latex_name(total.name)} = {' + '.join(map(latex_name, total.states))}")
    rate = Math(f"{_derivative(total.name)} = {latex(total.rate, model)}")
    if total.trend == "constant":
        return Finding("fine", prose("The total {total} is constant.", total=definition))
    if total.trend == "constant here":
        return Finding(
            "fine",
            prose("The total {total} follows {rate}, which is zero at these values.", total=definition, rate=rate),
        )
    if any(jump.state in total.states for jump in model.jumps):
        return Finding(
            "note", prose("Between the jumps, the total {total} follows {rate}.", total=definition, rate=rate)
        )
    return Finding("note", prose("The total {total} follows {rate}.", total=definition, rate=rate))


def _boundary(boundary: Boundary, model: Model) -> Finding:
    state = name_math(boundary.state)
    if boundary.verdict == "undecided":
        text = prose(
            "Whether {state} stays non-negative is undecided: no proof and no counterexample was found.", state=state
        )
        return Finding("note", text)
    point = [f"{latex(name, model)} = {latex_number(value)}" for name, value in (boundary.witness or {}).items()]
    value = Math(latex_number(boundary.value or 0, 4))
    if boundary.at_jump:
        jump = Math(rf"{state.latex} \to {latex(boundary.rate, model)}")
        text = prose("The jump {jump} can make {state} negative: it gives {value}", jump=jump, state=state, value=value)
    else:
        rate = Math(f"{_derivative(boundary.state)} = {latex(boundary.rate, model)}")
        text = prose(
            "{state} can become negative: where it is zero, {rate}, which is {value}",
            state=state,
            rate=rate,
            value=value,
        )
    where = (f" {tr('at the point')} ", Math(r",\ ".join(point))) if point else ()
    return Finding("warning", Paragraph((*text.spans, *where, ".")))


def _near_miss(miss: NearMiss, model: Model) -> Paragraph:
    first, second = miss.first, miss.second
    if first.sign == second.sign:
        return prose(
            "{term} has the same sign in the equations of {first} and {second}. If it is one flow, change one sign.",
            term=math(first.term, model),
            first=name_math(first.state),
            second=name_math(second.state),
        )
    return prose(
        "{source} loses {loss}, but {target} gains {gain}. If these are one flow, one of them has a slip.",
        source=name_math(first.state),
        loss=math(first.term, model),
        target=name_math(second.state),
        gain=math(second.term, model),
    )
