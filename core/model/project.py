"""What a model file holds: only data, and its equations may be unfinished. Changed with `dataclasses.replace`."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from difflib import get_close_matches
from fractions import Fraction
from typing import Any, Literal

from core.errors import InputError
from core.i18n import language, tr

Values = Mapping[str, Fraction]
"""Parameters and starting values, by spelled name. A state's name stands for its starting value."""

Method = Literal["auto", "rk4", "euler"]
Settings = Mapping[str, Mapping[str, Any]]


@dataclass(frozen=True)
class Quantity:
    """A parameter or a starting value, with the range of its slider if the file gives one."""

    value: Fraction
    min: Fraction | None = None
    max: Fraction | None = None
    log: bool | None = None
    description: str = ""


@dataclass(frozen=True)
class Solver:
    until: float = 100.0
    points: int = 1001
    method: Method = "auto"
    step: float = 0.1
    rtol: float = 1e-8


@dataclass(frozen=True)
class Scenario:
    """What differs from the file's own values, solver and settings."""

    values: Values = field(default_factory=dict)
    description: str = ""
    solver: Mapping[str, Any] = field(default_factory=dict)
    settings: Settings = field(default_factory=dict)


@dataclass(frozen=True)
class Project:
    name: str = ""
    equations: str = ""
    description: str = ""
    group: str = ""
    citation: str = ""
    notes: tuple[str, ...] = ()
    infected: tuple[str, ...] | None = None
    parameters: Mapping[str, Quantity] = field(default_factory=dict)
    initial: Mapping[str, Quantity] = field(default_factory=dict)
    history: Mapping[str, str] = field(default_factory=dict)
    new_infections: Mapping[str, str] = field(default_factory=dict)
    scenarios: Mapping[str, Scenario] = field(default_factory=dict)
    solver: Solver = Solver()
    settings: Settings = field(default_factory=dict)
    """Plain TOML data, one table for each view or analysis; its owner checks it when reading."""
    translations: Mapping[str, Mapping[str, str]] = field(default_factory=dict)
    """Language, then a text of this file, then its translation."""
    extra: Mapping[str, Any] = field(default_factory=dict)
    """Keys of the file that this version does not know. They are reported, and saved again as they were."""

    @property
    def values(self) -> dict[str, Fraction]:
        return {name: quantity.value for name, quantity in {**self.parameters, **self.initial}.items()}

    @property
    def frozen_at(self) -> float:
        """The time at which rates that depend on time are frozen for the analysis."""
        time = self.settings.get("stability", {}).get("frozen_at")
        return float(time) if isinstance(time, int | float) and abs(time) < 1e300 else 0.0

    def localized(self, text: str) -> str:
        """One of this file's own texts, in the current language if the file has it."""
        return self.translations.get(language(), {}).get(text, text)

    def with_values(self, changes: Values) -> "Project":
        parameters, initial = dict(self.parameters), dict(self.initial)
        for name, value in changes.items():
            table = initial if name in initial else parameters
            if name not in table:
                raise unknown_name(name, [*parameters, *initial])
            table[name] = replace(table[name], value=value)
        return replace(self, parameters=parameters, initial=initial)

    def with_settings(self, owner: str, changes: Mapping[str, Any]) -> "Project":
        return replace(self, settings={**self.settings, owner: {**self.settings.get(owner, {}), **changes}})

    def with_scenario(self, name: str) -> "Project":
        if name not in self.scenarios:
            known = ", ".join(self.scenarios) or "—"
            raise InputError(tr("There is no scenario “{name}”. This model has: {known}.", name=name, known=known))
        scenario = self.scenarios[name]
        project = replace(self.with_values(scenario.values), solver=replace(self.solver, **scenario.solver))
        for owner, changes in scenario.settings.items():
            project = project.with_settings(owner, changes)
        return project


def unknown_name(name: str, known: list[str]) -> InputError:
    message = tr("“{name}” is neither a parameter nor a state of this model.", name=name)
    if close := get_close_matches(name, known, n=1):
        return InputError(message + " " + tr("Did you mean “{name}”?", name=close[0]))
    return InputError(message + " " + tr("It has: {known}.", known=", ".join(known)))
