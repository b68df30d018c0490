"""A model as SBML Level 3 Version 2: states are species, flows are reactions, helpers are rules, jumps are events."""

import html
from fractions import Fraction
from itertools import count
from typing import Any

import libsbml
import sympy

from core.model.flows import Flow, written_flows
from core.model.model import TIME, Model, symbol
from core.model.project import Project, Values

_OPERATORS = {
    sympy.Add: libsbml.AST_PLUS,
    sympy.Mul: libsbml.AST_TIMES,
    sympy.Pow: libsbml.AST_FUNCTION_POWER,
    sympy.log: libsbml.AST_FUNCTION_LN,
    **{
        getattr(sympy, name): getattr(libsbml, f"AST_FUNCTION_{name.upper()}")
        for name in ("exp", "Abs", "Min", "Max", "floor", "ceiling", "sin", "cos", "tan", "cot", "sinh", "cosh", "tanh")
    },
    **{getattr(sympy, name): getattr(libsbml, f"AST_LOGICAL_{name.upper()}") for name in ("And", "Or", "Not", "Xor")},
    **{
        getattr(sympy, relation): getattr(libsbml, f"AST_RELATIONAL_{name}")
        for name, relation in {"EQ": "Eq", "NEQ": "Ne", "LT": "Lt", "LEQ": "Le", "GT": "Gt", "GEQ": "Ge"}.items()
    },
}
_CONSTANTS = {
    sympy.pi: libsbml.AST_CONSTANT_PI,
    sympy.E: libsbml.AST_CONSTANT_E,
    sympy.true: libsbml.AST_CONSTANT_TRUE,
    sympy.false: libsbml.AST_CONSTANT_FALSE,
}
_LARGEST_INTEGER = 2**31 - 1


def sbml_text(project: Project, model: Model, values: Values) -> str:
    document = libsbml.SBMLDocument(3, 2)
    _Writer(document.createModel(), project, model, values).write()
    return libsbml.writeSBMLToString(document)


def _printable(text: str) -> str:
    """XML has no way to hold control characters."""
    return "".join(character if character.isprintable() else " " for character in text)


def _node(kind: int, *children: Any, name: str = "") -> Any:
    node = libsbml.ASTNode(kind)
    if name:
        node.setName(name)
    for child in children:
        node.addChild(child)
    return node


def _number(value: sympy.Expr) -> Any:
    """libSBML keeps 15 digits, so a fraction that has no short decimal is written as a quotient."""
    if value.is_Rational and value.q > 1 and Fraction(f"{float(value):.15g}") != value and value.q < _LARGEST_INTEGER:
        return _node(libsbml.AST_DIVIDE, _number(sympy.Integer(value.p)), _number(sympy.Integer(value.q)))
    node = libsbml.ASTNode()
    node.setValue(int(value) if value.is_Integer and abs(value) <= _LARGEST_INTEGER else float(value))
    return node


class _Writer:
    def __init__(self, target: Any, project: Project, model: Model, values: Values) -> None:
        self._target, self._project, self._model, self._values = target, project, model, values
        self._helpers = {symbol(name): rule for name, rule in model.helpers}
        self._taken = {*model.states, *model.parameters, *dict(model.helpers)}
        self._lags = {lag.symbol: lag for lag in model.lags}

    def write(self) -> None:
        target, project = self._target, self._project
        target.setId(self._fresh("model"))
        target.setName(_printable(project.localized(project.name)))
        if texts := [project.localized(text) for text in (project.description, project.citation) if text]:
            paragraphs = "".join(f"<p>{html.escape(_printable(text), quote=False)}</p>" for text in texts)
            target.setNotes(f'<body xmlns="http://www.w3.org/1999/xhtml">{paragraphs}</body>')
        self._add_quantities()
        for name, rule in self._helpers.items():
            self._named(target.createParameter(), name.name).setConstant(False)
            assignment = target.createAssignmentRule()
            assignment.setVariable(name.name)
            assignment.setMath(self._math(rule))
        for flow in written_flows(self._model):
            self._add_reaction(flow)
        for time in dict.fromkeys(jump.time for jump in self._model.jumps):
            self._add_event(time)

    def _fresh(self, stem: str) -> str:
        names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        name = next(name for name in names if name not in self._taken)
        self._taken.add(name)
        return name

    def _named(self, element: Any, name: str) -> Any:
        element.setId(name)
        quantity = self._project.initial.get(name) or self._project.parameters.get(name)
        if quantity and quantity.description:
            element.setName(_printable(self._project.localized(quantity.description)))
        return element

    def _add_quantities(self) -> None:
        compartment = self._target.createCompartment()
        compartment.setId(self._fresh("population"))
        compartment.setSize(1)
        compartment.setSpatialDimensions(3)
        compartment.setConstant(True)
        for name in self._model.states:
            species = self._named(self._target.createSpecies(), name)
            species.setCompartment(compartment.getId())
            species.setInitialAmount(float(self._values[name]))
            species.setHasOnlySubstanceUnits(True)
            species.setBoundaryCondition(False)
            species.setConstant(False)
        for name in self._model.parameters:
            parameter = self._named(self._target.createParameter(), name)
            parameter.setValue(float(self._values[name]))
            parameter.setConstant(True)

    def _add_reaction(self, flow: Flow) -> None:
        reaction = self._target.createReaction()
        ends = [("from", flow.source, reaction.createReactant), ("to", flow.target, reaction.createProduct)]
        reaction.setId(self._fresh("_".join(f"{word}_{state}" for word, state, _ in ends if state)))
        reaction.setReversible(False)
        for _, state, create in ends:
            if state:
                reference = create()
                reference.setSpecies(state)
                reference.setStoichiometry(1)
                reference.setConstant(True)
        needed = self._model.undelayed(flow.rate).free_symbols | {
            symbol(self._lags[name].state) for name in flow.rate.free_symbols & self._lags.keys()
        }
        for state in self._model.states:
            if symbol(state) in needed and state not in (flow.source, flow.target):
                reaction.createModifier().setSpecies(state)
        reaction.createKineticLaw().setMath(self._math(flow.rate))

    def _add_event(self, time: sympy.Expr) -> None:
        event = self._target.createEvent()
        event.setId(self._fresh("jump"))
        event.setUseValuesFromTriggerTime(True)
        trigger = event.createTrigger()
        moment = time.xreplace({symbol(name): sympy.Rational(value) for name, value in self._values.items()})
        trigger.setInitialValue(bool(moment < 0))  # a jump at t = 0 happens, and one before it does not
        trigger.setPersistent(True)
        trigger.setMath(_node(libsbml.AST_RELATIONAL_GEQ, self._math(TIME), self._math(time)))
        for state, value in {jump.state: jump.value for jump in self._model.jumps if jump.time == time}.items():
            assignment = event.createEventAssignment()
            assignment.setVariable(state)
            assignment.setMath(self._math(value))

    def _math(self, value: sympy.Basic) -> Any:
        if value in _CONSTANTS:
            return _node(_CONSTANTS[value])
        if value in self._lags:
            return self._delayed(value)
        if value.is_Symbol:
            return (
                _node(libsbml.AST_NAME_TIME, name="time") if value == TIME else _node(libsbml.AST_NAME, name=value.name)
            )
        if value.is_Number:
            return _number(value)
        if isinstance(value, sympy.Piecewise):
            parts = [part for piece in value.args for part in piece.args]
            return _node(
                libsbml.AST_FUNCTION_PIECEWISE, *map(self._math, parts[:-1] if parts[-1] == sympy.true else parts)
            )
        if below := [factor for factor in sympy.Mul.make_args(value) if _is_divisor(factor)]:
            above = sympy.Mul(*(factor for factor in sympy.Mul.make_args(value) if factor not in below))
            bottom = sympy.Mul(*(factor.base**-factor.exp for factor in below))
            return _node(libsbml.AST_DIVIDE, self._math(above), self._math(bottom))
        if value.func not in _OPERATORS:  # SymPy's own forms of conditions
            return self._math(sympy.to_nnf(value, simplify=False))
        return _node(_OPERATORS[value.func], *map(self._math, value.args))

    def _delayed(self, name: sympy.Symbol) -> Any:
        """SBML's past is the starting value, so another history is written into the formula."""
        lag = self._lags[name]
        node = _node(libsbml.AST_FUNCTION_DELAY, self._math(symbol(lag.state)), self._math(lag.delay), name="delay")
        past = dict(self._model.history).get(lag.state)
        if past is None:
            return node
        early = _node(libsbml.AST_RELATIONAL_LT, self._math(TIME), self._math(lag.delay))
        return _node(libsbml.AST_FUNCTION_PIECEWISE, self._math(past.xreplace({TIME: TIME - lag.delay})), early, node)


def _is_divisor(factor: sympy.Basic) -> bool:
    return bool(factor.is_Pow and factor.exp.is_Rational and factor.exp < 0)
