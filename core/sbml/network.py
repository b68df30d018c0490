"""Compartments, species, parameters, rules and reactions as one system of equations.

A species keeps the meaning that its id has in the file's formulas: a concentration, unless it has only substance
units. Reactions change amounts, so in a compartment whose size changes, the amount is the state.
"""

import math
from collections import ChainMap, Counter
from collections.abc import Iterator
from typing import Any

import sympy
from sympy import Symbol

from core.i18n import tr
from core.sbml.events import Assignment, add_events
from core.sbml.mathml import MathReader, as_number, rational
from core.sbml.refusal import faulty, unsupported
from core.sbml.system import System


def system_of(model: Any) -> System:
    return _Network(model).build()


def _label(element: Any) -> str:
    name = " ".join(element.getName().split())
    return "" if name == element.getId() else name


def _participants(reaction: Any) -> Iterator[tuple[int, Any]]:
    yield from ((-1, reference) for reference in reaction.getListOfReactants())
    yield from ((1, reference) for reference in reaction.getListOfProducts())


def _locals(reaction: Any) -> list[Any]:
    law = reaction.getKineticLaw()
    return [law.getParameter(index) for index in range(law.getNumParameters())] if law else []


class _Network:
    def __init__(self, model: Any) -> None:
        self._model = model
        self._math = MathReader(model)
        self._reactions = list(model.getListOfReactions())
        self._references = [ref for one in self._reactions for _, ref in _participants(one) if ref.isSetId()]
        self._elements = [
            *model.getListOfSpecies(),
            *model.getListOfParameters(),
            *model.getListOfCompartments(),
            *self._references,
            *self._reactions,
        ]
        self._system = System({element.getId() for element in self._elements})
        self._amounts: dict[Symbol, tuple[Symbol, Symbol]] = {}
        """The amount and the compartment of each concentration that is not itself the state."""

    def build(self) -> System:
        system = self._system
        self._refuse_what_has_no_equation()
        for element in self._elements:
            system.declare(element.getId(), _label(element))
        self._read_values()
        self._read_rules()
        events = [(event, self._assignments(event)) for event in self._model.getListOfEvents()]
        system.assigned = {one.target for _, assignments in events for one in assignments}
        self._add_species(self._read_reactions())
        add_events(system, [(event, self._on_amounts(changes)) for event, changes in events], self._math)
        if self._math.open_ended:
            names = ", ".join(dict.fromkeys(self._math.open_ended))
            system.notes.append(
                tr("Where no piece of a piecewise formula applies, its last piece is used: {names}.", names=names)
            )
        return system

    def _refuse_what_has_no_equation(self) -> None:
        for place, rule in enumerate(self._model.getListOfRules(), 1):
            if rule.isAlgebraic():
                raise unsupported(tr("algebraic rules"), rule.getIdAttribute() or f"algebraicRule {place}")
        for constraint in self._model.getListOfConstraints():
            raise unsupported(tr("constraints"), constraint.getIdAttribute() or "constraint 1")
        for reaction in self._reactions:
            if reaction.isSetFast() and reaction.getFast():
                raise unsupported(tr("fast reactions"), reaction.getId())
            if reaction.getKineticLaw() is None:
                raise unsupported(tr("reactions with no kinetic law"), reaction.getId())

    def _symbol(self, sbml_id: str, where: str) -> Symbol:
        if sbml_id not in self._system.symbols:
            raise faulty(tr("“{name}” is not defined.", name=sbml_id), where)
        return self._system.symbols[sbml_id]

    def _formula(self, element: Any, where: str) -> sympy.Expr:
        return as_number(self._math.read(element.getMath(), self._system.symbols, where))

    def _start(self, name: Symbol, value: float, factor: sympy.Expr = sympy.S.One) -> None:
        """What has no finite value is refused later, if anything needs it."""
        if math.isfinite(value):
            self._system.starts[name] = rational(value) * factor

    def _volume(self, species: Any) -> sympy.Expr:
        """What an amount is divided by to give the species' own symbol."""
        size = self._symbol(species.getCompartment(), species.getId())
        compartment = self._model.getCompartment(species.getCompartment())
        pointlike = compartment is None or compartment.getSpatialDimensionsAsDouble() == 0
        return sympy.S.One if species.getHasOnlySubstanceUnits() or pointlike else size

    def _read_values(self) -> None:
        symbols = self._system.symbols
        for compartment in self._model.getListOfCompartments():
            self._start(symbols[compartment.getId()], compartment.getSize() if compartment.isSetSize() else math.nan)
        for parameter in self._model.getListOfParameters():
            self._start(symbols[parameter.getId()], parameter.getValue() if parameter.isSetValue() else math.nan)
        for reference in self._references:
            self._start(symbols[reference.getId()], reference.getStoichiometry())
        for species in self._model.getListOfSpecies():
            name, volume = symbols[species.getId()], self._volume(species)
            if species.isSetInitialAmount():
                self._start(name, species.getInitialAmount(), 1 / volume)
            elif species.isSetInitialConcentration():
                self._start(name, species.getInitialConcentration(), symbols[species.getCompartment()] / volume)
        for assignment in self._model.getListOfInitialAssignments():
            where = assignment.getSymbol()
            name = self._symbol(where, "initialAssignment")
            self._system.starts[name] = self._formula(assignment, where)
            self._system.computed.add(name)

    def _read_rules(self) -> None:
        system = self._system
        for rule in self._model.getListOfRules():
            name = self._symbol(rule.getVariable(), "listOfRules")
            if name in system.rules or name in system.rates:
                raise faulty(tr("It is determined in two ways at once."), rule.getVariable())
            (system.rates if rule.isRate() else system.rules)[name] = self._formula(rule, rule.getVariable())
        for compartment in self._model.getListOfCompartments():
            name = system.symbols[compartment.getId()]
            system.incidental.add(name)
            if name not in system.starts and name not in system.rules:
                system.starts[name] = sympy.S.One
                system.notes.append(tr("The compartment “{name}” has no size, so it is taken as 1.", name=name.name))

    def _read_reactions(self) -> dict[str, list[sympy.Expr]]:
        """For each species' id, what the reactions add to its amount."""
        system = self._system
        uses = Counter(parameter.getId() for reaction in self._reactions for parameter in _locals(reaction))
        changes: dict[str, list[sympy.Expr]] = {}
        for place, reaction in enumerate(self._reactions, 1):
            where, own = reaction.getId(), {}
            for parameter in _locals(reaction):
                shared = uses[parameter.getId()] > 1 or parameter.getId() in system.ids
                name = f"{parameter.getId()}_{place}" if shared else parameter.getId()
                own[parameter.getId()] = system.fresh(name, f"{parameter.getId()} ({_label(reaction) or where})")
                self._start(own[parameter.getId()], parameter.getValue() if parameter.isSetValue() else math.nan)
            rate = as_number(self._math.read(reaction.getKineticLaw().getMath(), ChainMap(own, system.symbols), where))
            system.rules[system.symbols[where]] = rate
            system.incidental.add(system.symbols[where])
            for sign, reference in _participants(reaction):
                if self._model.getSpecies(reference.getSpecies()) is None:
                    raise faulty(tr("“{name}” is not defined.", name=reference.getSpecies()), where)
                changes.setdefault(reference.getSpecies(), []).append(
                    sign * self._stoichiometry(reference, where) * rate
                )
        return changes

    def _stoichiometry(self, reference: Any, where: str) -> sympy.Expr:
        system = self._system
        if reference.isSetStoichiometryMath():
            return self._formula(reference.getStoichiometryMath(), where)
        if name := system.symbols.get(reference.getId()):
            system.incidental.add(name)
            if name in system.rules or system.varies(name) or not system.starts.get(name, name).is_number:
                return name
            return system.starts[name]
        if not math.isfinite(reference.getStoichiometry()):
            raise faulty(tr("The stoichiometry of “{name}” has no value.", name=reference.getSpecies()), where)
        return rational(reference.getStoichiometry()) / reference.getDenominator()

    def _add_species(self, changes: dict[str, list[sympy.Expr]]) -> None:
        system = self._system
        reacting = []
        for species in self._model.getListOfSpecies():
            name = system.symbols[species.getId()]
            held = species.getBoundaryCondition() or species.getConstant()
            ruled = name in system.rules or name in system.rates
            if ruled and not held and species.getId() in changes:
                raise faulty(tr("It is determined in two ways at once."), species.getId())
            if name in system.rates and system.needs(self._volume(species)) & system.assigned:
                raise unsupported(
                    tr("an event that resizes the compartment of a concentration with a rate rule"), name.name
                )
            if not ruled:
                reacting.append((species, name, held))
                system.rates |= {} if held else {name: sympy.S.Zero}
        for species, name, held in reacting:
            volume = self._volume(species)
            if system.varies(volume):
                name, volume = self._amount_of(name, volume), sympy.S.One
            if not held:
                factor = species.getConversionFactor() or self._model.getConversionFactor()
                scale = (self._symbol(factor, species.getId()) if factor else 1) / volume
                system.rates[name] = sympy.Add(*(scale * term for term in changes.get(species.getId(), [])))
        order = {name: place for place, name in enumerate(system.symbols.values())}
        order |= {amount: order[name] for name, (amount, _) in self._amounts.items()}
        system.rates = dict(sorted(system.rates.items(), key=lambda entry: order[entry[0]]))

    def _amount_of(self, name: Symbol, volume: Symbol) -> Symbol:
        system = self._system
        amount = system.fresh(f"{name.name}_amount", system.descriptions[name])
        if name not in system.starts:
            raise faulty(tr("It has no value."), name.name)
        system.starts[amount] = system.at_start(name * volume, name.name)
        system.rules[name] = amount / volume
        system.rates.pop(name, None)
        if name in system.assigned:
            system.assigned = system.assigned - {name} | {amount}
        self._amounts[name] = amount, volume
        system.notes.append(
            tr(
                "The compartment of {name} changes its size, so the state is its amount, {amount}.",
                name=name,
                amount=amount,
            )
        )
        return amount

    def _assignments(self, event: Any) -> list[Assignment]:
        where = event.getId() or event.getName() or "event"
        return [
            Assignment(self._symbol(one.getVariable(), where), self._formula(one, where))
            for one in event.getListOfEventAssignments()
        ]

    def _on_amounts(self, assignments: list[Assignment]) -> list[Assignment]:
        converted = []
        for one in assignments:
            amount, volume = self._amounts.get(one.target, (one.target, sympy.S.One))
            if self._system.needs(volume) & {other.target for other in assignments}:
                raise unsupported(
                    tr("an event that changes a concentration and its compartment together"), one.target.name
                )
            if amount in self._system.rules:
                raise faulty(tr("It is determined in two ways at once."), amount.name)
            converted.append(Assignment(amount, one.value * volume))
        return converted
