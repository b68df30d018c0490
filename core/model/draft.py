"""A project as it is being worked on: its present values, and the file's own, from which scenarios differ."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass, replace
from fractions import Fraction
from itertools import count
from typing import Any

from core.model.project import Project, Scenario

VIEW = "view"


@dataclass(frozen=True)
class Draft:
    project: Project
    base: Project
    """As it was opened or last saved. A name that was added since has the first value that it was given."""
    scenario: str | None = None

    def edited(self, project: Project) -> "Draft":
        base = self.base
        if project.parameters.keys() - base.parameters.keys() or project.initial.keys() - base.initial.keys():
            first = {**base.parameters, **base.initial}
            parameters, initial = ({**table, **_only(first, table)} for table in (project.parameters, project.initial))
            base = replace(base, parameters=parameters, initial=initial)
        return Draft(project, base, self.scenario if self.scenario in project.scenarios else None)

    @property
    def departs(self) -> bool:
        """The values or the solver are no longer those of the chosen scenario, or else the file's own."""
        scenario = self.project.scenarios.get(self.scenario or "", Scenario())
        solver = replace(self.base.solver, **scenario.solver)
        return solver != self.project.solver or bool(_differing(self.project.values, self.reference_values()))

    @property
    def view(self) -> Mapping[str, Any]:
        return self.project.settings.get(VIEW, {})

    def with_view(self, view: Mapping[str, Any]) -> "Draft":
        if view == self.view:
            return self
        return replace(self, project=replace(self.project, settings={**self.project.settings, VIEW: view}))

    def reference_values(self) -> dict[str, Fraction]:
        """The values of the chosen scenario, or else the file's own."""
        return {**self.base.values, **self.project.scenarios.get(self.scenario or "", Scenario()).values}

    def in_scenario(self, name: str | None) -> "Draft":
        """The file's own values and solver, and then the scenario's. Choices that no scenario makes are kept."""
        project = self.project
        known = project.values
        project = replace(
            project.with_values(_only(self.base.values, known)),
            solver=self.base.solver,
            settings=self._settings_without_scenarios(),
        )
        if name is not None:
            usable = {key: replace(one, values=_only(one.values, known)) for key, one in project.scenarios.items()}
            project = replace(replace(project, scenarios=usable).with_scenario(name), scenarios=project.scenarios)
        return Draft(project, self.base, name)

    def with_new_scenario(self, name: str, description: str) -> "Draft":
        """Keep the present values and solver, and the open tab with its choices, under a name."""
        project, base = self.project, self.base
        tab = project.settings.get(VIEW, {}).get("tab")
        settings = {
            owner: _differing(project.settings.get(owner, {}), base.settings.get(owner, {}))
            for owner in ({tab} if isinstance(tab, str) else set()) | {VIEW}
        }
        scenario = Scenario(
            values=_differing(project.values, base.values),
            description=description,
            solver=_differing(asdict(project.solver), asdict(base.solver)),
            settings={owner: changes for owner, changes in settings.items() if changes},
        )
        return Draft(replace(project, scenarios={**project.scenarios, name: scenario}), base, name)

    def rebased(self) -> "Draft":
        """Make the present values the file's own, as saving does.

        Each scenario still gives what it gave before. Saved from within a scenario, the file's former values become
        one too, so that they are not lost.
        """
        project, base = self.project, self.base
        values = _only(_differing(base.values, project.values), project.values)
        solver = _differing(asdict(base.solver), asdict(project.solver))
        scenarios = {
            name: replace(one, values={**values, **_only(one.values, project.values)}, solver={**solver, **one.solver})
            for name, one in project.scenarios.items()
        }
        if self.scenario and values and not self._has_own_values_as_scenario():
            name = next(
                name for number in count(1) if (name := f"original-{number}".removesuffix("-1")) not in scenarios
            )
            scenarios[name] = Scenario(values, solver=solver)
        project = replace(project, scenarios=scenarios)
        return Draft(project, project, self.scenario)

    def _has_own_values_as_scenario(self) -> bool:
        return any(not _differing(one.values, self.base.values) for one in self.project.scenarios.values())

    def _settings_without_scenarios(self) -> dict[str, dict[str, Any]]:
        settings = {owner: dict(table) for owner, table in self.project.settings.items()}
        previous = self.project.scenarios.get(self.scenario or "", Scenario())
        for owner, changes in previous.settings.items():
            if owner != VIEW:
                kept = {key: value for key, value in settings.get(owner, {}).items() if key not in changes}
                settings[owner] = kept | _only(self.base.settings.get(owner, {}), changes)
        return {owner: table for owner, table in settings.items() if table}


def without_values(project: Project, names: Collection[str]) -> Project:
    def rest(table: Mapping[str, Any]) -> dict[str, Any]:
        return {name: entry for name, entry in table.items() if name not in names}

    scenarios = {name: replace(one, values=rest(one.values)) for name, one in project.scenarios.items()}
    return replace(project, parameters=rest(project.parameters), initial=rest(project.initial), scenarios=scenarios)


def without_view(project: Project) -> Project:
    """For comparing: which tab is open is no change to the work."""
    settings = {owner: table for owner, table in project.settings.items() if table and owner != VIEW}
    return replace(project, settings=settings)


def _only(table: Mapping[str, Any], keys: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key in keys}


def _differing(table: Mapping[str, Any], other: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in table.items() if key not in other or other[key] != value}
