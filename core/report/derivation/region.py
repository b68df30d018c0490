"""The region: non-negative states, bounds on the totals, and whether solutions stay in it."""

from collections.abc import Iterator, Sequence

import sympy

from core.analysis.symbolic.evaluate import value_of
from core.analysis.symbolic.naming import own_names
from core.analysis.symbolic.region import Population
from core.model.model import Model
from core.model.names import latex_name
from core.model.positivity import Boundary
from core.report.derivation.context import equals, in_lines
from core.report.document import Block, Formula, Math, latex_number, name_math, prose
from core.report.latex import latex, math


def region_name(model: Model) -> str:
    return r"\mathcal{D}" if "Gamma" in own_names(model) else r"\Gamma"


def region_formula(model: Model, region: Sequence[Population], with_values: bool = False) -> Formula:
    def cut(population: Population) -> str:
        relation = " = " if population.kind == "constant" else r" \leq "
        return latex(population.total, model) + relation + _limit(model, population, with_values)

    names = ", ".join(latex_name(name) for name in model.states if any(name in p.states for p in region))
    cuts = [cut(population) for population in region if population.limit is not None]
    count = sum(len(population.states) for population in region)
    inside = rf"({names}) \in \mathbb{{R}}_{{+}}^{{{count}}}" + (" : " + r",\ ".join(cuts) if cuts else "")
    return Formula(rf"{region_name(model)} = \left\{{ {inside} \right\}}")


def _limit(model: Model, population: Population, with_value: bool) -> str:
    is_formula = population.limit is not None and not population.limit.is_Number
    return latex(population.limit, model) + (
        equals(value_of(population.value, {})) if with_value and is_formula else ""
    )


def bound_blocks(model: Model, population: Population) -> Iterator[Block]:
    name, several = math(population.name, model), len(population.states) > 1
    if not several and population.limit is None:
        yield prose("No bound on {name} alone was found.", name=name)
        return
    if several:
        total = Math(f"{name.latex} = {latex(population.total, model)}")
        yield prose("Adding the equations of the total {total} gives", total=total)
    line = f"{rate_latex(population.name.name)} = {latex(population.rate, model)}"
    tight = population.upper is None or sympy.expand(population.upper - population.rate) == 0
    if population.kind == "constant" and not tight:
        line += " = 0"
    yield Formula(line if tight or population.kind == "constant" else rf"{line} \leq {latex(population.upper, model)}")
    if population.limit is None:
        yield prose("At these values no bound on {name} was found to follow from this.", name=name)
        return
    limit = Math(_limit(model, population, with_value=True))
    if population.kind == "constant":
        yield prose("So {name} keeps its starting value {limit}.", name=name, limit=limit)
    elif population.kind == "falling":
        yield prose("So {name} never exceeds its starting value {limit}.", name=name, limit=limit)
    else:
        yield prose(
            "By comparison, at these values {name} cannot rise above {limit}, and it falls whenever it is higher.",
            name=name,
            limit=limit,
        )


def face_blocks(model: Model, faces: Sequence[Boundary]) -> Iterator[Block]:
    proved = [face for face in faces if face.verdict == "proved"]
    if proved:
        yield prose("A class cannot turn negative if its rate is not negative where it is empty. In the region,")
        yield from in_lines([_on_face(model, face) + (r" \geq 0" if face.rate != 0 else "") for face in proved])
    yield from invariance_blocks(model, faces)


def invariance_blocks(model: Model, faces: Sequence[Boundary]) -> Iterator[Block]:
    region = Math(region_name(model))
    for face in faces:
        state = name_math(face.state)
        if face.verdict == "undecided":
            yield prose("It is undecided whether {state} can turn negative.", state=state)
        elif face.verdict == "fails" and face.at_jump:
            yield prose("A jump can make {state} negative.", state=state)
        elif face.verdict == "fails":
            given = [f"{latex(name, model)} = {latex_number(value)}" for name, value in (face.witness or {}).items()]
            yield prose(
                "{state} can turn negative, because {rate}, which is {value} at {point}.",
                state=state,
                rate=Math(_on_face(model, face)),
                value=Math(latex_number(face.value or 0)),
                point=Math(r",\ ".join([f"{state.latex} = 0", *given])),
            )
    verdicts = {face.verdict for face in faces}
    if "fails" in verdicts:
        yield prose("So {region} is not invariant: a solution that starts in it can leave it.", region=region)
    elif "undecided" in verdicts:
        yield prose("So {region} has not been shown to be invariant.", region=region)
    else:
        yield prose(
            "At these values {region} is positively invariant: a solution that starts in it stays in it.", region=region
        )


def rate_latex(name: str) -> str:
    return rf"\frac{{d{latex_name(name)}}}{{dt}}"


def _on_face(model: Model, face: Boundary) -> str:
    return rf"\left.{rate_latex(face.state)}\right|_{{{latex_name(face.state)} = 0}} = {latex(face.rate, model)}"
