"""The bifurcation diagram, its special points, and the Castillo-Chavez–Song coefficients."""

import math
from collections.abc import Iterator

from core.analysis.bifurcation.results import NormalForm, SpecialPoint
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name, latex_name
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.bifurcation_figures import Drawing, chosen_state, diagram_figure, drawing, point_name, with_marker
from core.report.document import (
    Block,
    Cell,
    Formula,
    Heading,
    Math,
    Picture,
    Table,
    latex_number,
    name_math,
    plain,
    prose,
)


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    settings = project.settings.get("bifurcation", {})
    if not model.parameters:
        return ()
    try:
        found = drawing(project, model, values, progress)
    except InputError:
        if settings:
            raise
        return ()
    caption = tr(
        "Equilibria against {name}: solid where stable, dashed where not.", name=display_name(found.diagram.parameter)
    )
    picture = Picture(with_marker(diagram_figure(found, settings), found, settings, values), caption)
    opening, *rest = details(found, chosen_state(found, settings))
    return (Heading(tr("Bifurcations")), opening, picture, *rest)


def point_remark(point: SpecialPoint) -> str:
    """The frequency or the direction, in words."""
    if point.kind == "hopf":
        frequency, period = format_number(point.frequency), format_number(math.tau / point.frequency)
        return tr("frequency {frequency}, period {period}", frequency=frequency, period=period)
    if point.kind == "fold":
        return ""
    direction = point.form.direction if point.form else None
    return {"forward": tr("forward"), "backward": tr("backward"), None: tr("direction undecided")}[direction]


def summary(found: Drawing) -> str:
    diagram, name = found.diagram, display_name(found.diagram.parameter)
    parts = [
        f"{point_name(point.kind)}: {name} = {format_number(point.value)}"
        + (f" ({remark})" if (remark := point_remark(point)) else "")
        for point in diagram.points[:4]
    ]
    return (
        "; ".join(parts) + (" …" if len(diagram.points) > 4 else "")
        if parts
        else tr("No bifurcation was found in this range.")
    )


def details(found: Drawing, state: str) -> Iterator[Block]:
    diagram = found.diagram
    low, high = map(latex_number, diagram.span)
    span = Math(rf"{low} \leq {latex_name(diagram.parameter)} \leq {high}")
    yield prose("The non-negative equilibria were followed numerically for {range}.", range=span)
    yield from map(plain, diagram.notes)
    if not diagram.points:
        yield plain(summary(found))
        return
    column = diagram.states.index(state)
    rows = tuple(
        (
            point_name(point.kind),
            Math(latex_number(point.value, 9)),
            _number(float(found.r0_at(point.value))),
            _number(point.state[column]),
            point_remark(point),
        )
        for point in diagram.points
    )
    header = (tr("Kind"), name_math(diagram.parameter), Math("R_0"), name_math(f"{state}_star"), tr("Remark"))
    yield Table(header, rows, tr("Bifurcation points"))
    for point in diagram.points:
        if point.form and point.on == "disease-free":
            yield from _normal_form(found, point, point.form)


def _number(value: float) -> Cell:
    return Math(latex_number(value)) if math.isfinite(value) else "—"


def _normal_form(found: Drawing, point: SpecialPoint, form: NormalForm) -> Iterator[Block]:
    name = latex_name(found.diagram.parameter)
    place = f"{name} = {latex_number(point.value, 9)}"
    if abs(found.r0_at(point.value) - 1) < 1e-6:
        place += r",\ R_0 = 1"
    yield Heading(tr("Direction of the bifurcation"), 2)
    yield prose(
        "At {place} the disease-free Jacobian has a simple eigenvalue $0$, with the right eigenvector $w$ and the "
        r"left one $v$, scaled so that $v \cdot w = 1$.",
        place=Math(place),
    )
    columns = (map(name_math, found.diagram.states), map(_number, form.right), map(_number, form.left))
    yield Table(("", Math("w"), Math("v")), tuple(zip(*columns, strict=True)), tr("Eigenvectors of the eigenvalue 0"))
    yield prose("With the states measured from the disease-free one, the coefficients of Castillo-Chavez and Song are")
    yield Formula(
        rf"a = \sum_{{k,i,j}} v_k w_i w_j \frac{{\partial^2 f_k}}{{\partial x_i \partial x_j}} = {latex_number(form.a)}"
    )
    yield Formula(
        rf"b = \sum_{{k,i}} v_k w_i \frac{{\partial^2 f_k}}{{\partial x_i \partial {name}}} = {latex_number(form.b)}"
    )
    if form.direction == "backward":
        yield prose(
            "As $a > 0$, the bifurcation is backward: an unstable endemic branch leaves towards the side where the "
            "infection cannot invade, so endemic states exist although it cannot."
        )
    elif form.direction == "forward":
        yield prose(
            "As $a < 0$, the bifurcation is forward: the endemic branch leaves towards the side where the infection "
            "invades."
        )
    else:
        yield prose("As $a = 0$, the theorem leaves the direction undecided; terms of higher order set it.")
