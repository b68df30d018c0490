"""An SBML file as a Project with readable equations."""

import html
import re
from fractions import Fraction
from pathlib import Path
from typing import Any

import libsbml
import sympy
from sympy import Symbol

from core.errors import InputError
from core.i18n import tr
from core.model.build import build_model
from core.model.model import TIME, symbol
from core.model.printer import DELAY, Printer
from core.model.project import Project, Quantity
from core.numbers import format_number
from core.sbml.document import read_document
from core.sbml.network import system_of
from core.sbml.refusal import faulty, unsupported
from core.sbml.system import System

_LONGEST_DESCRIPTION = 600


def read_sbml(path: str | Path) -> Project:
    document = read_document(Path(path))
    try:
        return _project(document.getModel(), Path(path))
    except OverflowError:
        raise faulty(
            tr("Its formula is malformed, or holds a number that is not finite and real."), Path(path).name
        ) from None


def _project(model: Any, path: Path) -> Project:
    system = system_of(model)
    if not system.rates:
        raise faulty(tr("Nothing in it changes in time."), path.name)
    _keep_formulas_of_constants(system)
    _resolve_delays(system)
    used = _drop_unused(system)
    histories = _histories(system)
    constants = [name for name in system.descriptions if name in used and name not in {*system.rules, *system.rates}]
    printer = Printer(
        [name.name for name in (*filter(system.varies, system.rules), *system.rates)], symbol("pi") in used
    )
    project = Project(
        name=" ".join((model.getName() or model.getId() or path.stem).split()),
        equations=_equations(system, printer),
        description=_description(model),
        citation=_citation(model),
        parameters={name.name: _quantity(system, name) for name in constants},
        initial={name.name: _quantity(system, name) for name in system.rates},
        history={name.name: printer.text(past) for name, past in histories.items()},
        notes=(*system.notes, *_notes_on_values(system, constants, used)),
    )
    try:
        build_model(project)
    except InputError as error:  # past one of the language's limits
        raise faulty(str(error), path.name) from None
    return project


def _keep_formulas_of_constants(system: System) -> None:
    """A constant that is computed from other constants follows them, and a rule that is only a number gets a slider."""
    for name in [name for name, rule in system.rules.items() if rule.is_Rational and name not in system.incidental]:
        system.starts[name] = system.rules.pop(name)
    for name, start in system.starts.items():
        own = name not in system.rules and name not in system.rates
        if own and start.free_symbols and not system.varies(start):
            system.at_start(name, name.name)
            system.rules[name] = start


def _resolve_delays(system: System) -> None:
    """Move each delay inward, onto the states and time."""

    def resolved(value: sympy.Expr, where: str) -> sympy.Expr:
        def shifted(past: sympy.Expr, delay: sympy.Expr) -> sympy.Expr:
            if system.varies(delay) or system.at_start(delay, where) < 0:
                raise unsupported(tr("delays that are negative or that change in time"), where)
            past = resolved(system.written_out(past, where), where)
            earlier = {inner: DELAY(inner.args[0], inner.args[1] + delay) for inner in past.atoms(DELAY)}
            return past.xreplace(
                {**{state: DELAY(state, delay) for state in system.rates}, **earlier, TIME: TIME - delay}
            )

        return value.replace(DELAY, shifted)

    for table in (system.rules, system.rates):
        for name, value in table.items():
            if value.has(DELAY):
                table[name] = resolved(value, name.name)
    for _, name, value in system.jumps:
        if system.written_out(value, name.name).has(DELAY):
            raise unsupported(tr("a delay inside an event"), name.name)


def _histories(system: System) -> dict[Symbol, sympy.Expr]:
    """An initial assignment holds for all t ≤ 0, which matters if it has the time in it."""
    delayed = {lag.args[0] for value in (*system.rules.values(), *system.rates.values()) for lag in value.atoms(DELAY)}
    histories = {}
    for name in (name for name in system.rates if name in delayed):
        start = system.written_out(system.starts.get(name, sympy.S.Zero), name.name)
        if start.has(TIME):
            others = start.free_symbols - {TIME}
            histories[name] = start.xreplace({other: system.at_start(other, name.name) for other in others})
    return histories


def _drop_unused(system: System) -> set[Symbol]:
    """Leaves out the names of reactions that no formula uses, and gives every symbol that is left."""
    roots = [*system.rates, *system.rates.values(), *(part for jump in system.jumps for part in jump)]
    used = system.needs(sympy.Tuple(*roots, *(name for name in system.rules if name not in system.incidental)))
    system.rules = {name: rule for name, rule in system.rules.items() if name in used}
    return used


def _equations(system: System, printer: Printer) -> str:
    groups = (
        [f"{name.name}' = {printer.text(rate)}" for name, rate in system.rates.items()],
        [f"{name.name} = {printer.text(rule)}" for name, rule in system.rules.items()],
        [f"at t = {printer.text(time)}: {name.name} = {printer.text(value)}" for time, name, value in system.jumps],
    )
    return "\n\n".join("\n".join(lines) for lines in groups if lines) + "\n"


def _quantity(system: System, name: Symbol) -> Quantity:
    value = system.at_start(name, name.name)
    return Quantity(Fraction(value.p, value.q), description=system.descriptions[name])


def _notes_on_values(system: System, constants: list[Symbol], used: set[Symbol]) -> list[str]:
    notes = []
    computed = [name for name in (*system.rates, *constants) if name in system.computed]
    if fixed := [name.name for name in computed if system.starts[name].free_symbols]:
        notes.append(
            tr(
                "The file computes these starting values from others: {names}. "
                "They were computed once, and do not follow the sliders.",
                names=", ".join(fixed),
            )
        )
    idle = [name for name, start in system.starts.items() if name not in used | system.incidental and start.is_number]
    if idle:
        values = ", ".join(f"{name.name} = {format_number(float(system.starts[name]))}" for name in idle)
        notes.append(tr("These values of the file appear in no equation: {values}.", values=values))
    return notes


def _description(model: Any) -> str:
    text = " ".join(html.unescape(re.sub(r"<[^>]*>", " ", model.getNotesString())).split())
    return text if len(text) <= _LONGEST_DESCRIPTION else text[:_LONGEST_DESCRIPTION].rpartition(" ")[0] + " …"


def _citation(model: Any) -> str:
    """The identifiers of the model and of its paper, as text."""
    terms = [term for term in map(model.getCVTerm, range(model.getNumCVTerms())) if _is_about_model(term)]
    addresses = [term.getResourceURI(index) for term in terms for index in range(term.getNumResources())]
    found = (re.search(r"(pubmed|doi)[/:]\S+|BIOMD\d+", address) for address in addresses)
    return "; ".join(dict.fromkeys(re.sub("^(pubmed|doi)/", r"\1:", match[0]) for match in found if match))


def _is_about_model(term: Any) -> bool:
    """Not about a model that it was derived from."""
    own = term.getModelQualifierType() in (libsbml.BQM_IS, libsbml.BQM_IS_DESCRIBED_BY)
    return own or term.getBiologicalQualifierType() == libsbml.BQB_IS_DESCRIBED_BY
