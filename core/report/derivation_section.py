"""The derivation, as a thesis gives it: in symbols, and then in numbers. Each part has its own deadline."""

from collections.abc import Callable, Iterator
from functools import partial

import sympy

from core.analysis.symbolic.invariance import faces_of
from core.analysis.symbolic.region import Population, bounds_of
from core.child import TimedOut
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import latex_name
from core.model.positivity import Boundary
from core.model.project import Project, Values
from core.report.derivation.context import Context
from core.report.derivation.endemic import cases_of, endemic_blocks
from core.report.derivation.region import bound_blocks, face_blocks, region_formula
from core.report.derivation.stability import disease_free_stability, endemic_stability, jacobian_blocks
from core.report.derivation.threshold import disease_free_blocks, generation_blocks
from core.report.document import Block, Heading, Math, latex_number, prose

_Part = Callable[[Context], Iterator[Block]]
_USUAL_PARTS = 8


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    """The blocks so far are published after each part."""
    progress = progress or Progress()
    context = Context(project, model, values, progress)
    blocks: list[Block] = [Heading(tr("Derivation"))]
    for done, part in enumerate(_parts(context), 1):
        try:
            blocks.extend(part(context))
        except TimedOut:
            blocks.append(
                prose("This step did not finish in time. The other steps and the numbers do not depend on it.")
            )
        progress.publish(tuple(blocks))
        progress.report(min(done / _USUAL_PARTS, 1))
    return tuple(blocks)


def _parts(context: Context) -> Iterator[_Part]:
    yield from (_notation, _region_blocks, disease_free_blocks, generation_blocks, endemic_blocks)
    yield from (jacobian_blocks, disease_free_stability)
    yield from (partial(endemic_stability, case=case) for case in cases_of(context))


def _notation(context: Context) -> Iterator[Block]:
    model = context.model
    if model.depends_on_time:
        time = Math(f"t = {latex_number(context.frozen_at)}")
        yield prose(
            "The equations change with time. All that follows the region is about the rates frozen at {time}, and does "
            "not decide what the changing model does.",
            time=time,
        )
    if context.sums:
        yield prose("To keep the formulas short, the total rates of leaving the classes are named:")
        yield from context.definitions(context.sums, context.given)
    if context.positive:
        assumed = Math(r",\ ".join(_inequality(context, part) for part in context.positive))
        yield prose("Statements in symbols take all parameters as positive, and assume {assumed}.", assumed=assumed)
    elif model.parameters:
        yield prose("Statements in symbols take all parameters as positive.")
    if others := [name for name in model.parameters if context.values[name] <= 0]:
        given = Math(r",\ ".join(f"{latex_name(name)} = {latex_number(context.values[name])}" for name in others))
        yield prose("Here {given}, so for these values rely on the numbers.", given=given)


def _inequality(context: Context, positive: sympy.Expr) -> str:
    losses = sympy.Add(*(-term for term in sympy.Add.make_args(positive) if term.could_extract_minus_sign()))
    return f"{context.show(losses)} < {context.show(positive + losses)}"


def _region(model: Model, values: Values) -> tuple[tuple[Population, ...], tuple[Boundary, ...]]:
    region = bounds_of(model, values)
    return region, faces_of(model, values, region)


def _region_blocks(context: Context) -> Iterator[Block]:
    yield Heading(tr("Invariant region"), 2)
    region, faces = context.step(_region, context.model, dict(context.values))
    for population in region:
        yield from bound_blocks(context.model, population)
    yield prose("The region of interest is therefore")
    yield region_formula(context.model, region)
    yield from face_blocks(context.model, faces)
