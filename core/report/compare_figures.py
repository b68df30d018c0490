"""The plots of a comparison: families of curves, R0 against a value, and maps over two."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from core.analysis.contours import zero_lines
from core.analysis.crossings import Crossings, threshold_crossings, wide_samples
from core.analysis.maps import Measure, refine, regimes
from core.analysis.r0_grid import r0_values
from core.analysis.threshold import reproduction_number
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name
from core.model.project import Project, Solver, Values
from core.numbers import format_number
from core.report.compare_choices import Choices, Span, choices_of, slider_of
from core.report.figure import INK, Array, Axis, Curve, Dash, Figure, HeatMap, Layer, Level, Points
from core.report.labels import literal, name_label
from core.report.palette import dash_of
from core.report.time_figures import restored, time_axis
from core.simulate.results import Trajectory
from core.simulate.run import simulate
from core.simulate.sweep import sweep

_CURVE_POINTS = 601
_MAP_POINTS = 201
_STABILITY_POINTS = 129
_CONTOUR_POINTS = 61
_MAP_TOLERANCE = 1e-6
_DASHES: tuple[Dash, ...] = ("solid", "dashed", "dash-dot", "dotted")

_last_map: dict[str, tuple[object, Figure]] = {}
"""A click on a map changes only the two values that the map does not depend on, so it is not computed again."""


@dataclass(frozen=True, eq=False)
class Member:
    """One run of a family."""

    label: str
    text: str
    values: Values
    run: Trajectory


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    return comparison(project, model, values, choices_of(project, model, values), progress or Progress())


def comparison(project: Project, model: Model, values: Values, choices: Choices, progress: Progress) -> Figure:
    """A map publishes its coarser pictures on the way."""
    if choices.mode == "map":
        return _map_figure(project, model, values, choices, progress)
    if choices.mode == "r0":
        return _r0_figure(model, values, choices.first, progress)
    return family_figure(family(project, model, values, choices, progress), choices)


def varied_label(name: str, model: Model) -> str:
    return name_label(name) + "(0)" * (name in model.states)


def family(project: Project, model: Model, values: Values, choices: Choices, progress: Progress) -> list[Member]:
    cases = list(_cases(project, model, values, choices))
    members: list[Member] = []
    for label, text, changed, solver in cases:
        progress.report(len(members) / len(cases))
        try:
            members.append(Member(label, text, changed, simulate(model, changed, solver, progress=progress.part())))
        except InputError as error:
            raise InputError(f"{text}: {error}") from None
    return members


def _cases(
    project: Project, model: Model, values: Values, choices: Choices
) -> Iterator[tuple[str, str, Values, Solver]]:
    if choices.mode == "curves":
        name = choices.first.name
        digits = next(
            (d for d in (6, 12) if len({format_number(v, d) for v in choices.values}) == len(choices.values)), 17
        )
        for value in choices.values:
            ending = "(0)" * (name in model.states) + f" = {format_number(value, digits)}"
            yield name_label(name) + ending, display_name(name) + ending, {**values, name: value}, project.solver
        return
    if not choices.scenarios:
        raise InputError(tr("This model has no scenarios to compare."))
    # A scenario says how it differs from the file's own values, not from another scenario that is in use.
    own, solver = restored(project.settings.get("compare", {}).get("base"), values, project.solver)
    for name in choices.scenarios:
        scenario = project.scenarios[name]
        changes = {key: value for key, value in scenario.solver.items() if key not in ("until", "points")}
        title = project.localized(name)
        yield literal(title), title, {**own, **scenario.values}, replace(solver, **changes)


def family_figure(members: list[Member], choices: Choices) -> Figure:
    """One state gets a colour for each run. Several keep their own colours, and each run gets a dash."""
    single, curves = len(choices.states) == 1, []
    for state in choices.states:
        for place, member in enumerate(members):
            column = member.run.states.index(state)
            name = f"{name_label(state)}, {member.label}"
            curve = Curve(member.run.t, member.run.y[:, column], member.label, place, dash_of(place), name=name)
            if not single:
                weight = 0.6 ** (place // len(_DASHES))
                curve = replace(curve, label=name, colour=column, dash=_DASHES[place % len(_DASHES)], weight=weight)
            curves.append(curve)
    return Figure(
        tuple(curves),
        time_axis(),
        Axis(name_label(choices.states[0]) if single else tr("Population")),
        key=" ".join(["compare", choices.first.name if choices.mode == "curves" else "scenarios", *choices.states]),
        warnings=tuple(f"{member.text}: {notice.message}" for member in members for notice in member.run.notices),
    )


def _axis(span: Span, model: Model) -> Axis:
    return Axis(varied_label(span.name, model), span.log, (span.low, span.high))


def _frozen_note(model: Model, time: float = 0) -> str:
    return (
        tr("Rates that change with time are frozen at t = {time}.", time=format_number(time))
        if model.depends_on_time
        else ""
    )


def _no_r0(model: Model, values: Values) -> InputError:
    reason = reproduction_number(model, values).note or ""
    return InputError(f"{tr('R₀ has no meaning anywhere in this range.')} {reason}".strip())


def _ceiling(r0: Array) -> float | None:
    """Near a pole a few huge values would flatten all the rest."""
    finite = r0[np.isfinite(r0)]
    usual = max(float(np.quantile(finite, 0.9)), 2.0) if finite.size else 2.0
    return 1.5 * usual if finite.size and finite.max() > 4 * usual else None


def _r0_figure(model: Model, values: Values, span: Span, progress: Progress) -> Figure:
    x, now = span.points(_CURVE_POINTS), np.array([float(values[span.name])])
    r0 = r0_values(model, values, {span.name: x}, progress)
    if not np.isfinite(r0).any():
        raise _no_r0(model, values)
    layers: list[Layer] = [Level(1, label="R_0 = 1", dash="dashed"), Curve(x, r0, "R_0", 0)]
    if span.low <= now[0] <= span.high:
        layers.append(Points(now, r0_values(model, values, {span.name: now}), tr("present values"), 1))
    if at := [float(one.value) for one in threshold_crossings(model, values, span.name, x, progress.part()).found]:
        captions = tuple(f"{varied_label(span.name, model)} = {format_number(value)}" for value in at)
        layers.append(Points(np.array(at), np.ones(len(at)), "R_0 = 1", INK, "diamond", False, captions=captions))
    top = _ceiling(r0)
    notes = [tr("Where the curve is missing, R_0 has no meaning.") * bool(np.isnan(r0).any()), _frozen_note(model)]
    y = Axis("R_0", range=(0, top) if top else None)
    return Figure(
        tuple(layers), _axis(span, model), y, note=" ".join(filter(None, notes)), key=f"compare R0 {span.name}"
    )


def _map_figure(project: Project, model: Model, values: Values, choices: Choices, progress: Progress) -> Figure:
    names = choices.first.name, choices.second.name
    if names[0] == names[1]:
        raise InputError(tr("A map needs two values to vary, and this model has only one."))
    fixed = {name: value for name, value in values.items() if name not in names}
    label = _measure_label(choices, project.solver)
    inputs = model, fixed, project.solver, project.frozen_at, choices.first, choices.second, label, tr("present values")
    x, y = (np.array([float(values[name])]) for name in names)
    here = Points(x, y, tr("present values"), INK, "star", size=1.3)
    known, picture = _last_map.get("", (None, Figure(())))
    if known != inputs:
        for picture in _map_pictures(project, model, values, choices, progress):
            progress.publish(replace(picture, layers=(*picture.layers, here)))
        _last_map[""] = inputs, picture
    return replace(picture, layers=(*picture.layers, here))


def _measure_label(choices: Choices, solver: Solver) -> str:
    if choices.measure == "peak":
        return tr("peak of {state}", state=name_label(choices.state))
    if choices.measure == "final":
        return tr("{state} at t = {time}", state=name_label(choices.state), time=format_number(solver.until))
    return "R_0" if choices.measure == "R0" else tr("Stability")


def _measure(project: Project, model: Model, values: Values, choices: Choices, kind: str) -> Measure:
    def measure(x: Array, y: Array, progress: Progress) -> Array:
        varied = {choices.first.name: x, choices.second.name: y}
        if kind == "R0":
            return r0_values(model, values, varied, progress)
        if kind == "stability":
            return regimes(model, values, varied, progress, project.frozen_at)
        reduced = f"{'max' if kind == 'peak' else 'final'}({choices.state})"
        solver = replace(project.solver, rtol=max(project.solver.rtol, _MAP_TOLERANCE))
        return sweep(model, values, solver, varied, [reduced], progress)[:, 0]

    return measure


def _map_pictures(
    project: Project, model: Model, values: Values, choices: Choices, progress: Progress
) -> Iterator[Figure]:
    kind, spans = choices.measure, (choices.first, choices.second)
    x, y = (span.points(_STABILITY_POINTS if kind == "stability" else _MAP_POINTS) for span in spans)
    key = f"compare {kind} {spans[0].name} {spans[1].name}"
    frame = Figure((), _axis(spans[0], model), _axis(spans[1], model), key=key)
    contour: tuple[Curve, ...] | None = None
    for stride, z in refine(x, y, _measure(project, model, values, choices, kind), kind == "stability", progress):
        if kind == "R0" and stride == 1 and not np.isfinite(z).any():
            raise _no_r0(model, values)
        heat = HeatMap(x[::stride], y[::stride], z, _measure_label(choices, project.solver))
        if kind == "stability":
            heat = replace(heat, classes=_regime_names())
        elif kind == "R0" and (top := _ceiling(z)):
            heat = replace(heat, limits=(0, top))
        picture = replace(
            frame, layers=(heat,), note=" ".join(filter(None, _map_notes(project, model, kind, z, stride)))
        )
        if contour is None:
            yield picture
            contour = _threshold_line(_measure(project, model, values, choices, "R0"), spans, progress.part())
        yield replace(picture, layers=(heat, *contour))


def _threshold_line(r0: Measure, spans: tuple[Span, Span], progress: Progress) -> tuple[Curve, ...]:
    across, up = (span.points(_CONTOUR_POINTS) for span in spans)
    x, y = zero_lines(across, up, lambda x, y: r0(x, y, progress) - 1)
    return (Curve(x, y, "R_0 = 1"),) if len(x) else ()


def _regime_names() -> tuple[str, ...]:
    return (
        tr("disease-free is stable"),
        tr("endemic is stable"),
        tr("both are stable"),
        tr("none is stable"),
        tr("undecided"),
    )


def _map_notes(project: Project, model: Model, kind: str, z: Array, stride: int) -> Iterator[str]:
    if stride > 1:
        yield tr("This is a coarse picture.")
    if kind == "stability":
        yield tr("Judged on a coarse grid and finely along the borders, so a very small region may be missed.")
        yield _frozen_note(model, project.frozen_at) if project.frozen_at else ""
    elif np.isnan(z).any():
        yield (
            tr("Where the map is blank, R_0 has no meaning.")
            if kind == "R0"
            else tr("Where the map is blank, the run failed.")
        )
    if model.depends_on_time:
        yield tr("R_0 is for the rates at t = 0.")


def search_threshold(
    project: Project, model: Model, values: Values, name: str, progress: Progress
) -> tuple[Crossings, str]:
    """The values of `name` that give R0 = 1, and the answer in words."""
    slider = slider_of(project, values, name)
    samples = wide_samples(float(values[name]), float(slider.low), float(slider.high))
    crossings = threshold_crossings(model, values, name, samples, progress)
    sentences = [
        *_threshold_sentences(crossings, display_name(name) + "(0)" * (name in model.states)),
        _frozen_note(model),
    ]
    return crossings, " ".join(filter(None, sentences))


def _threshold_sentences(crossings: Crossings, name: str) -> Iterator[str]:
    ends = {"name": name, "low": format_number(crossings.searched[0]), "high": format_number(crossings.searched[1])}
    if crossings.r0_range is None:
        yield tr("R₀ has no meaning for any {name} from {low} to {high}.", **ends)
        return
    if crossings.constant:
        yield tr(
            "R₀ does not depend on {name}: it stays at {value}.", name=name, value=format_number(crossings.r0_range[0])
        )
        return
    for crossing in crossings.found:
        place = {"name": name, "value": format_number(crossing.value, 7)}
        if crossing.direction:
            rises = crossing.direction > 0
            yield (
                tr("R₀ rises through 1 at {name} = {value}.", **place)
                if rises
                else tr("R₀ falls through 1 at {name} = {value}.", **place)
            )
        else:
            yield tr("R₀ touches 1 at {name} = {value}.", **place)
    if crossings.found:
        yield tr("No other was found from {low} to {high}.", **ends)
        return
    yield tr("No {name} from {low} to {high} was found to give R₀ = 1.", **ends)
    if crossings.r0_range[0] > 1 or crossings.r0_range[1] < 1:
        yield tr("It stays above 1.") if crossings.r0_range[0] > 1 else tr("It stays below 1.")
    if crossings.partly_undefined:
        yield tr("In part of that range R₀ has no meaning.")
