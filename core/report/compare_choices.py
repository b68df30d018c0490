"""The choices of a comparison, read from `settings["compare"]` with a default for each."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from core.errors import InputError
from core.i18n import tr
from core.model.project import Project, Quantity, Values
from core.model.ranges import SliderRange, slider_range
from core.numbers import exact_text, parse_number
from core.report.figure import Array
from core.report.settings import flag, interval, listed, numbers, one_of

if TYPE_CHECKING:
    from core.analysis.infection import Infection
    from core.model.model import Model

MODES = ("curves", "scenarios", "r0", "map")
MEASURES = ("R0", "peak", "final", "stability")
MOST_RUNS = 24


@dataclass(frozen=True)
class Span:
    """A parameter or a starting value, and the range over which it is varied."""

    name: str
    low: float
    high: float
    log: bool

    def points(self, count: int) -> Array:
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, count)


@dataclass(frozen=True)
class Choices:
    mode: str
    first: Span
    second: Span
    values: tuple[Fraction, ...]
    scenarios: tuple[str, ...]
    states: tuple[str, ...]
    measure: str
    state: str

    def pinned(self) -> dict[str, Any]:
        """Settings that keep the axes as they are. By default they follow the values."""
        return {
            key: value
            for keys, span in ((FIRST_KEYS, self.first), (SECOND_KEYS, self.second))
            for key, value in zip(keys, (span.name, [span.low, span.high], span.log), strict=True)
        }


FIRST_KEYS = ("parameter", "range", "log")
SECOND_KEYS = ("second", "second_range", "second_log")


def choices_of(project: Project, model: Model, values: Values) -> Choices:
    from core.analysis.infection import infection_of
    from core.analysis.phase import watched_states

    settings, infection = project.settings.get("compare", {}), infection_of(model)
    names = _by_interest(model, infection)
    first = one_of(settings, "parameter", names, names[0])
    others = tuple(name for name in names if name != first) or names
    ending = {name.name for part in infection.transitions for name in part.free_symbols} & set(model.parameters)
    second = one_of(settings, "second", others, max(others, key=lambda name: (name in ending) * abs(values[name])))
    given = numbers(settings, "values") if settings.get("parameter", first) == first else []
    scenarios = [name for name in listed(settings, "scenarios", str) if name in project.scenarios]
    measure, watched = one_of(settings, "measure", MEASURES, "R0"), watched_states(model)[0]
    return Choices(
        mode=one_of(settings, "mode", MODES, "curves"),
        first=_span(project, values, first, settings, FIRST_KEYS),
        second=_span(project, values, second, settings, SECOND_KEYS),
        values=tuple(dict.fromkeys(given or _around(values[first], slider_of(project, values, first))))[:MOST_RUNS],
        scenarios=tuple(dict.fromkeys(scenarios or list(project.scenarios)[:3]))[:MOST_RUNS],
        states=tuple(state for state in model.states if state in listed(settings, "states", str)) or (watched,),
        measure=measure,
        state=one_of(settings, "state", model.states, model.states[-1] if measure == "final" else watched),
    )


def _by_interest(model: Model, infection: Infection) -> tuple[str, ...]:
    """What can be varied, with the parameters to which new infections are proportional first."""
    factors = {str(factor) for new in infection.new for term in new.as_ordered_terms() for factor in term.args}
    return *sorted(model.parameters, key=lambda name: name not in factors), *model.states


def slider_of(project: Project, values: Values, name: str) -> SliderRange:
    quantity = {**project.parameters, **project.initial}.get(name, Quantity(values[name]))
    return slider_range(replace(quantity, value=values[name]))


def _span(project: Project, values: Values, name: str, settings: Mapping[str, Any], keys: tuple[str, str, str]) -> Span:
    slider = slider_of(project, values, name)
    given = interval(settings, keys[1]) if settings.get(keys[0], name) == name else None
    low, high = given or (float(slider.low), float(slider.high))
    return Span(name, low, high, low > 0 and flag(settings, keys[2], slider.log and not given))


def _around(value: Fraction, slider: SliderRange) -> tuple[Fraction, ...]:
    if not value:
        return value, slider.high / 4, slider.high / 2
    return value / 2, value, min(2 * value, slider.high)


def parse_values(text: str) -> list[str]:
    """Numbers parted by semicolons, spaces, or commas that cannot be decimal marks. Gives them as exact text."""
    pieces = re.split(r"[;\s]+|,(?=\s|$)", re.sub(r"\s*([/*×·])\s*", r"\1", text))
    words = [word for piece in pieces for word in (piece.split(",") if "." in piece else [piece]) if word]
    if unclear := next((word for word in words if word.count(",") > 1), None):
        raise InputError(
            tr("In “{text}” a comma could be a decimal mark. Part the values with semicolons.", text=unclear)
        )
    if not 0 < len(words) <= MOST_RUNS:
        raise InputError(tr("List from 1 to {most} values, such as 0; 2; 4.", most=MOST_RUNS))
    return [exact_text(parse_number(word)) for word in words]
