"""The infected classes, their new infections and the history, as text that a user can read and change."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from core.analysis.infection import infection_of
from core.model.build import build_model, parse_expression
from core.model.printer import Printer
from core.model.project import Project


@dataclass(frozen=True)
class Choices:
    states: tuple[str, ...]
    new_infections: Mapping[str, str]
    """For each infected class."""
    history: Mapping[str, str]
    """For each delayed state; empty where it is the starting value."""


def choices_of(project: Project) -> Choices:
    model = build_model(project)
    infection = infection_of(model)
    printer = Printer(model.states, pi_is_taken="pi" in model.parameters)
    new = {
        state: project.new_infections.get(state) or printer.text(gain)
        for state, gain in zip(infection.infected, infection.new, strict=True)
    }
    delayed = [*(lag.state for lag in model.lags), *project.history]
    return Choices(model.states, new, {state: project.history.get(state, "") for state in delayed})


def with_new_infections(project: Project, state: str, text: str) -> Project:
    """The other classes keep what is shown for them, since a class that the table leaves out has none."""
    text = text.strip() or "0"
    parse_expression(text, build_model(project), source=f"new_infections.{state}")
    return replace(project, new_infections={**choices_of(project).new_infections, state: text})


def with_history(project: Project, state: str, text: str) -> Project:
    history = {other: past for other, past in project.history.items() if other != state}
    if text := text.strip():
        parse_expression(text, build_model(project), source=f"history.{state}")
        history[state] = text
    changed = replace(project, history=history)
    build_model(changed)
    return changed
