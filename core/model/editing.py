"""Keeps a project's values in step with equations that are being typed.

A new name gets a trial value, recorded in `settings.model.trial`. Until the user changes that value the name is
provisional: it decides no reading of the text, and goes when the equations drop it. Any other value stays.
"""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from fractions import Fraction

import sympy

from core.errors import InputError
from core.model.build import build_model, read_equations, unused_values
from core.model.checks import populations
from core.model.flows import ledger
from core.model.messages import EQUATIONS, Ruling, Source
from core.model.model import Model, symbol
from core.model.project import Project, Quantity
from core.model.statements import read_statements
from core.numbers import exact_text, parse_number

_OWNER = "model"
_RATE, _CONTACT_RATE, _SEED = Fraction(1, 10), Fraction(1, 2), Fraction(1, 100)


@dataclass(frozen=True)
class Review:
    """What the editor shows of a project. With a `problem` there is no `model`."""

    model: Model | None = None
    problem: InputError | None = None
    rulings: tuple[Ruling, ...] = ()
    used_once: tuple[str, ...] = ()
    provisional: tuple[str, ...] = ()
    unused: tuple[str, ...] = ()
    written_values: tuple[str, ...] = ()
    """Names that the text gives a plain number, and that could have a slider instead."""


def review(project: Project) -> Review:
    written = tuple(_written_values(project.equations))
    try:
        reading = read_equations(project)
    except InputError as error:
        return Review(problem=error.with_traceback(None), written_values=written)
    model = reading.model
    try:  # the doubts about a name last for as long as it is provisional
        fresh = read_equations(_without_provisional(project))
        reading = fresh if fresh.model.rates == model.rates else reading
    except InputError:
        pass
    provisional = tuple(name for name in _provisional(project) if name in (*model.parameters, *model.states))
    unused = tuple(unused_values(project, model))
    return Review(model, None, reading.rulings, reading.used_once, provisional, unused, written)


def with_discovered_names(project: Project) -> Project:
    """Every name of the equations has a value afterwards. Equations that cannot be read change nothing."""
    firm = _without_provisional(project)
    try:
        model = build_model(firm)
    except InputError:
        return project
    given = {**firm.parameters, **firm.initial}
    trial = {name: value for name, value in _trial_values(model, firm).items() if name not in given}
    quantities = given | {name: Quantity(value) for name, value in trial.items()}
    spare = unused_values(firm, model)
    parameters = [name for name in project.parameters if name in (*model.parameters, *spare)] + list(model.parameters)
    states = [*model.states, *(name for name in firm.initial if name in spare)]
    found = replace(
        firm,
        parameters={name: quantities[name] for name in parameters},
        initial={name: quantities[name] for name in states},
    )
    return _with_trial(found, {name: exact_text(value) for name, value in trial.items()})


def _with_trial(project: Project, trial: Mapping[str, str]) -> Project:
    settings = {owner: table for owner, table in project.settings.items() if owner != _OWNER}
    return replace(project, settings=settings | ({_OWNER: {"trial": trial}} if trial else {}))


def _provisional(project: Project) -> list[str]:
    trial = project.settings.get(_OWNER, {}).get("trial")
    in_scenarios = {name for scenario in project.scenarios.values() for name in scenario.values}
    return [
        name
        for name, quantity in {**project.parameters, **project.initial}.items()
        if isinstance(trial, Mapping)
        and trial.get(name) == exact_text(quantity.value)
        and quantity == Quantity(quantity.value)
        and name not in in_scenarios
    ]


def _without(project: Project, names: list[str]) -> Project:
    return replace(
        project,
        parameters={name: quantity for name, quantity in project.parameters.items() if name not in names},
        initial={name: quantity for name, quantity in project.initial.items() if name not in names},
    )


def _without_provisional(project: Project) -> Project:
    return _without(project, _provisional(project))


def _trial_values(model: Model, project: Project) -> dict[str, Fraction]:
    """Shares of a population of 1 and rates that give an outbreak, so that there is something to see at once."""
    terms = [flow.rate.xreplace(model.helper_values) for flow in ledger(model).transfers]
    contacts = [term for term in terms if len(model.undelayed(term).free_symbols & set(model.state_symbols)) > 1]
    scales = {power.base for rate in model.rates for power in rate.atoms(sympy.Pow) if power.exp == -1}
    scales |= {lag.delay for lag in model.lags} | {power.exp for term in terms for power in term.atoms(sympy.Pow)}
    driving = {factor for term in contacts for factor in sympy.Mul.make_args(term)}
    values = {
        name: Fraction(1) if symbol(name) in scales else _CONTACT_RATE if symbol(name) in driving else _RATE
        for name in model.parameters
    }
    if any(state in project.values for state in model.states):
        return values | dict.fromkeys(model.states, Fraction(0))
    values |= dict.fromkeys(model.states, _SEED)
    return values | {group[0]: max(1 - (len(group) - 1) * _SEED, _SEED) for group in populations(model) if group[1:]}


def with_declared(project: Project, name: str) -> Project:
    """Make a word a parameter of its own, whatever it was read as."""
    declared = replace(project, parameters={**project.parameters, name: Quantity(_RATE)})
    return with_discovered_names(declared)


def without_unused_values(project: Project) -> Project:
    unused = unused_values(project, build_model(project))
    scenarios = {
        key: replace(scenario, values={name: value for name, value in scenario.values.items() if name not in unused})
        for key, scenario in project.scenarios.items()
    }
    return replace(_without(project, unused), scenarios=scenarios)


def _written_values(text: str) -> dict[str, tuple[Fraction, int, int]]:
    """Each `beta = 0.3` and `S(0) = 990`, with where it starts and ends."""
    try:
        statements = read_statements(Source(EQUATIONS, text), [])
    except InputError:
        return {}
    found = {}
    for statement in statements:
        body = statement.body
        if statement.kind in ("helper", "start") and not statement.arguments and body[0].start > statement.head.start:
            try:
                number = parse_number(re.sub("[{}]", "", text[body[0].start : body[-1].end]).replace(r"\times", "×"))
            except InputError:
                continue
            found[statement.name] = number, statement.head.start, body[-1].end
    return found


def with_values_moved_to_form(project: Project) -> Project:
    written = _written_values(project.equations)
    text = project.equations
    for _, start, end in sorted(written.values(), key=lambda one: -one[1]):
        before, after = text[:start], text[end:].lstrip(" ,;.")
        text = before + (after.removeprefix("\n") if not before or before.endswith("\n") else after)
    given = {**project.parameters, **project.initial}
    moved = {name: replace(given.get(name, Quantity(value)), value=value) for name, (value, *_) in written.items()}
    firm = _with_trial(_without(_without_provisional(project), list(moved)), {})
    return with_discovered_names(replace(firm, equations=text, parameters={**firm.parameters, **moved}))
