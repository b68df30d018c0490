"""Bar charts of local and global sensitivity, and the settings that choose them."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from core.analysis.analyze import analyze
from core.analysis.global_sensitivity import (
    FEWEST_SAMPLES,
    MOST_SAMPLES,
    Design,
    Estimates,
    GlobalSensitivity,
    global_sensitivity,
)
from core.analysis.infection import infection_of
from core.analysis.results import Equilibrium
from core.analysis.sensitivity import Indices, by_size, r0_indices, state_indices
from core.analysis.threshold import reproduction_number
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name
from core.model.project import Project, Values
from core.numbers import exact, format_number
from core.report.equilibrium_choice import chosen_equilibrium
from core.report.figure import Axis, Bars, Figure, Level
from core.report.labels import literal, name_label
from core.report.settings import interval, listed, number, one_of

_DEFAULT_SPREAD = 0.25
_WIDEST_INTERVAL = 0.5


@dataclass(frozen=True, eq=False)
class Endemic:
    equilibria: tuple[Equilibrium, ...]
    number: int
    indices: dict[str, Indices]
    state: str


def _settings(project: Project) -> Mapping[str, Any]:
    return project.settings.get("sensitivity", {})


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    if _settings(project).get("view") == "endemic":
        return endemic_figure(endemic_indices(project, model, values, progress))
    return r0_figure(local_indices(project, model, values, progress)[1])


def global_figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    return spread_figure(project, model, global_study(project, model, values, progress))


def global_figures(
    project: Project, model: Model, values: Values, progress: Progress | None = None
) -> dict[str, Figure]:
    return {"global-sensitivity": global_figure(project, model, values, progress)} if wants_global(project) else {}


def wants_global(project: Project) -> bool:
    """It takes many runs, so a report holds it only if the user has turned to it."""
    settings = _settings(project)
    return settings.get("view") == "global" or bool(
        {"measure", "method", "ranges", "fixed", "samples", "seed"} & set(settings)
    )


def local_indices(project: Project, model: Model, values: Values, progress: Progress | None) -> tuple[float, Indices]:
    """R0 and its indices. Raises InputError if there are none."""
    if not model.parameters:
        raise InputError(tr("This model has no parameter to vary."))
    threshold = reproduction_number(model, values, progress, frozen_at=project.frozen_at)
    if not threshold.value:
        raise InputError(" ".join(filter(None, (tr("R0 has no sensitivity indices at these values."), threshold.note))))
    return threshold.value, r0_indices(model, values, progress, frozen_at=project.frozen_at, threshold=threshold)


def endemic_indices(project: Project, model: Model, values: Values, progress: Progress | None) -> Endemic:
    """Raises InputError if there are none."""
    if not model.parameters:
        raise InputError(tr("This model has no parameter to vary."))
    equilibria = analyze(model, values, progress, delays=False, frozen_at=project.frozen_at).equilibria
    if not any(point.kind == "endemic" for point in equilibria):
        raise InputError(tr("There is no endemic equilibrium at these values."))
    chosen = chosen_equilibrium(equilibria, _settings(project).get("equilibrium"))
    chosen = chosen if equilibria[chosen].kind == "endemic" else len(equilibria) - 1
    indices = state_indices(model, values, equilibria[chosen], progress, frozen_at=project.frozen_at)
    default = [state for state in infection_of(model).infected if state in indices][-1]
    return Endemic(equilibria, chosen, indices, one_of(_settings(project), "state", tuple(indices), default))


def r0_figure(indices: Indices) -> Figure:
    return _index_figure(indices, "R_0", "sensitivity")


def endemic_figure(endemic: Endemic) -> Figure:
    return _index_figure(endemic.indices[endemic.state], name_label(endemic.state) + "*", "endemic-sensitivity")


def undefined_note(indices: Indices) -> str:
    names = ", ".join(display_name(name) for name, index in indices.items() if index is None)
    return names and tr(
        "No index exists for {names}: the quantity has a corner or a fold here, as at a tie between strains.",
        names=names,
    )


def _index_figure(indices: Indices, quantity: str, key: str) -> Figure:
    names = [name for name in by_size(indices) if indices[name] is not None]
    bars = Bars(tuple(map(name_label, names)), np.array([indices[name] for name in names], dtype=float))
    return Figure(
        (bars, Level(0.0, vertical=True, dash="solid")) if names else (),
        Axis(tr("Sensitivity index of {quantity}", quantity=quantity)),
        note=tr("An index of 2 means that 1% more of the parameter gives about 2% more."),
        warnings=tuple(filter(None, [undefined_note(indices)])),
        key=key,
    )


def measures(model: Model) -> dict[str, str]:
    """Each as a sweep reads it, with its name for people."""
    infected = infection_of(model).infected
    order = [*reversed(infected), *(state for state in model.states if state not in infected)]
    peaks = {f"max({state})": tr("Peak of {state}", state=display_name(state)) for state in order}
    finals = {f"final({state})": tr("Final size of {state}", state=display_name(state)) for state in model.states}
    return ({"R0": "R₀"} if infected else {}) | peaks | finals


def chosen_measure(project: Project, model: Model) -> str:
    known = tuple(measures(model))
    return one_of(_settings(project), "measure", known, known[0])


def all_ranges(project: Project, model: Model, values: Values) -> dict[str, tuple[float, float]]:
    """The user's, or else a quarter either side of the value, within the bounds that the file gives."""
    given = _settings(project).get("ranges")
    ranges = {}
    for name in model.parameters:
        value, quantity = values[name], project.parameters.get(name)
        low, high = sorted(exact(value * (1 + side * _DEFAULT_SPREAD), 4) for side in (-1, 1))
        if quantity and quantity.min is not None and quantity.min <= value:
            low = max(low, quantity.min)
        if quantity and quantity.max is not None and quantity.max >= value:
            high = min(high, quantity.max)
        ranges[name] = (interval(given, name) if isinstance(given, Mapping) else None) or (float(low), float(high))
    return ranges


def chosen_design(project: Project, model: Model, values: Values) -> Design:
    settings = _settings(project)
    fixed = listed(settings, "fixed", str)
    ranges = {name: ends for name, ends in all_ranges(project, model, values).items() if ends[0] < ends[1]}
    samples, seed = (number(settings.get(key)) for key in ("samples", "seed"))
    return Design(
        "sobol" if settings.get("method") == "sobol" else "prcc",
        {name: ends for name, ends in ranges.items() if name not in fixed},
        Design.samples if samples is None else min(max(int(samples), FEWEST_SAMPLES), MOST_SAMPLES),
        Design.seed if seed is None else int(abs(seed)),
    )


def global_study(project: Project, model: Model, values: Values, progress: Progress | None) -> GlobalSensitivity:
    design = chosen_design(project, model, values)
    return global_sensitivity(model, values, project.solver, chosen_measure(project, model), design, progress)


def ranked(found: GlobalSensitivity) -> list[int]:
    return list(map(int, np.argsort(-np.abs((found.total or found.main).value), kind="stable")))


def runs_note(project: Project, model: Model, found: GlobalSensitivity) -> str:
    text = tr(
        "Runs: {runs}, of which {failed} failed or have no value; seed {seed}; 95% intervals.",
        runs=found.runs,
        failed=found.failed,
        seed=found.design.seed,
    )
    if chosen_measure(project, model) != "R0":
        text += " " + tr("Each run ends at t = {time}.", time=format_number(project.solver.until))
    return text


def cautions(found: GlobalSensitivity) -> Iterator[str]:
    if found.failed:
        yield tr(
            "{failed} runs gave no value. The indices rest on the {used} samples that are left, so they describe only "
            "that part of the ranges.",
            failed=found.failed,
            used=found.used,
        )
    if found.total and max((each.high - each.low).max() for each in (found.main, found.total)) > _WIDEST_INTERVAL:
        yield tr(
            "The intervals are too wide to rank the parameters: the samples are too few, or a few extreme runs rule "
            "the variance. Take more samples, narrow the ranges, or use PRCC."
        )


def spread_figure(project: Project, model: Model, found: GlobalSensitivity) -> Figure:
    order, parameters = ranked(found), list(found.design.ranges)
    names = tuple(name_label(parameters[index]) for index in order)

    def bars(estimates: Estimates) -> Bars:
        return Bars(names, estimates.value[order], estimates.low[order], estimates.high[order])

    measure = literal(measures(model)[chosen_measure(project, model)]).replace("R₀", "R_0")
    layers, label = [bars(found.main)], f"PRCC: {measure}"
    if found.total:
        layers = [replace(layers[0], label=tr("first order")), replace(bars(found.total), label=tr("total"), colour=1)]
        label = tr("Sobol index: {measure}", measure=measure)
    return Figure(
        (*layers, Level(0.0, vertical=True, dash="solid")),
        Axis(label),
        note=runs_note(project, model, found),
        warnings=tuple(cautions(found)),
        key="global-sensitivity",
    )
