import math
import re

import libsbml
import numpy as np
import pytest

from core.errors import InputError
from core.model.build import build_model, model_values
from core.model.files import dumps, loads
from core.model.library import open_project
from core.model.project import Solver
from core.numbers import exact
from core.simulate.evaluate import evaluator
from core.simulate.run import simulate

LISTS = {
    "functionDefinition": "FunctionDefinitions",
    "compartment": "Compartments",
    "species": "Species",
    "parameter": "Parameters",
    "initialAssignment": "InitialAssignments",
    "(assignment|rate|algebraic)Rule": "Rules",
    "constraint": "Constraints",
    "reaction": "Reactions",
    "event": "Events",
}


def math_of(formula):
    return libsbml.writeMathMLToString(libsbml.parseL3Formula(formula)).partition("?>")[2]


def compartment(name="c", size=1, constant=True):
    return f'<compartment id="{name}" size="{size}" spatialDimensions="3" constant="{str(constant).lower()}"/>'


def species(name, start="initialConcentration='1'", flags="", inside="c"):
    given = " ".join(
        f'{key}="{str(key in flags).lower()}"' for key in ("hasOnlySubstanceUnits", "boundaryCondition", "constant")
    )
    return f'<species id="{name}" compartment="{inside}" {start} {given}/>'


def parameter(name, value=None, constant=True):
    given = "" if value is None else f'value="{value}"'
    return f'<parameter id="{name}" {given} constant="{str(constant).lower()}"/>'


def rule(kind, name, formula):
    target = "symbol" if kind == "initialAssignment" else "variable"
    return f'<{kind} {target}="{name}">{math_of(formula)}</{kind}>'


def reaction(name, scheme, law, fast=False, **own):
    """`scheme` is like "A + 2 B -> C"."""
    sides = ""
    for side, text in zip(("Reactants", "Products"), scheme.split("->"), strict=True):
        references = "".join(
            f'<speciesReference species="{one}" stoichiometry="{count or 1}" constant="true"/>'
            for count, one in re.findall(r"(?:([\d.]+) )?(\w+)", text)
        )
        sides += references and f"<listOf{side}>{references}</listOf{side}>"
    local = "".join(f'<localParameter id="{key}" value="{value}"/>' for key, value in own.items())
    local = local and f"<listOfLocalParameters>{local}</listOfLocalParameters>"
    law = law and f"<kineticLaw>{math_of(law)}{local}</kineticLaw>"
    return f'<reaction id="{name}" reversible="false" fast="{str(fast).lower()}">{sides}{law}</reaction>'


def event(name, trigger, delay="", initially=True, early=True, **changes):
    assignments = "".join(rule("eventAssignment", *change) for change in changes.items())
    delay = delay and f"<delay>{math_of(delay)}</delay>"
    return (
        f'<event id="{name}" useValuesFromTriggerTime="{str(early).lower()}">'
        f'<trigger initialValue="{str(initially).lower()}" persistent="true">{math_of(trigger)}</trigger>'
        f"{delay}<listOfEventAssignments>{assignments}</listOfEventAssignments></event>"
    )


def sbml(*parts, root="", model=""):
    parts = parts if any(part.startswith("<compartment") for part in parts) else (compartment(), *parts)
    lists = {name: "".join(part for part in parts if re.match(f"<{tag}[ >]", part)) for tag, name in LISTS.items()}
    body = "".join(f"<listOf{name}>{items}</listOf{name}>" for name, items in lists.items() if items)
    namespace = "http://www.sbml.org/sbml/level3/version1/core"
    return f'<sbml xmlns="{namespace}" level="3" version="1" {root}><model id="m" {model}>{body}</model></sbml>'


@pytest.fixture
def opened(tmp_path):
    def read(text, encoding="utf-8"):
        (tmp_path / "model.xml").write_text(text, encoding=encoding)
        return loads(dumps(open_project(tmp_path / "model.xml")))

    return read


def at(project, time, **changes):
    """Every state and helper at that time."""
    project = project.with_values({name: exact(value) for name, value in changes.items()})
    model = build_model(project)
    values = model_values(project, model)
    y = simulate(model, values, Solver(rtol=1e-10), np.array([time], float)).y[0]
    found = {**values, **dict(zip(model.states, y, strict=True))}
    for name, helper in model.helpers:
        found[name] = evaluator(model, [helper])(time, y, found)[0]
    return found


X, GROW, E = species("X"), rule("rateRule", "X", "k"), math.e
K = parameter("k", 1, constant=False)
LAMBDA = f'<functionDefinition id="f">{math_of("lambda(k, X, k/(1 + X))")}</functionDefinition>'
CASES = {
    "stoichiometry, and a compartment of size 2": (
        [compartment(size=2), species("A", "initialAmount='4'"), species("B"), reaction("r", "2 A -> 3 B", "A/2")],
        {"A": 2 / E, "B": 1 + 3 * (1 - 1 / E)},
    ),
    "amounts beside concentrations, in two compartments": (
        [
            *(compartment(size=2), compartment("d", 4), species("A", flags="hasOnlySubstanceUnits")),
            *(species("B", "initialAmount='0'", inside="d"), reaction("r", "A -> B", "A/2")),
        ],
        {"A": 2 / E, "B": (1 - 1 / E) / 2},
    ),
    "local parameters hide global ones": (
        [X, K, reaction("r", "-> X", "k", k=2), reaction("s", "-> X", "k", k=4), reaction("u", "-> X", "k")],
        {"X": 15},
    ),
    "a boundary species stays": (
        [X, species("A", "initialConcentration='3'", "boundaryCondition"), reaction("r", "A -> X", "A")],
        {"X": 7},
    ),
    "a species' own conversion factor": (
        [species("X", "initialAmount='0' conversionFactor='k'"), parameter("k", 5), reaction("r", "-> X", "1")],
        {"X": 10},
    ),
    "a function's arguments hide the model's names": (
        [LAMBDA, X, K, reaction("r", "-> X", "f(6, k)")],
        {"X": 7},
    ),
    "initial assignments in any order": (
        [
            *(X, parameter("k"), parameter("a", 3), parameter("b"), GROW, rule("initialAssignment", "k", "X + 1")),
            *(rule("initialAssignment", "X", "b^2"), rule("initialAssignment", "b", "a/2")),
        ],
        {"X": 2.25 + 2 * 3.25},
    ),
    "a reaction's id is its rate": (
        [X, parameter("k", 0, False), reaction("r", "X ->", "X/2"), rule("rateRule", "k", "r")],
        {"k": 1 - 1 / E},
    ),
    "a growing compartment dilutes": (
        [compartment(size=2, constant=False), X, rule("rateRule", "c", "1"), reaction("r", "-> X", "3")],
        {"X": 8 / 4},
    ),
    "piecewise, logic and powers": (
        [X, rule("rateRule", "X", "piecewise(-2^2, time < 0.5 || !(time < 1.5), 1/(2*4), xor(time > 1, false), 0)")],
        {"X": 1 - 4 + 1 / 16},
    ),
    "functions": (
        [X, K, rule("rateRule", "X", "log(2, 8*k) + root(3, 27*k) + sec(k - 1) - (k - (2 - k)) + ceil(k/2) + (k > 0)")],
        {"X": 19},
    ),
    "a parameter steps, also from its own value": (
        [X, K, GROW, event("late", "1.5 <= time", k="2*k"), event("soon", "time > 1", k="3")],
        {"X": 1 + 1 + 1.5 + 3},
    ),
    "a state jumps, after a delay": (
        [X, K, GROW, event("e", "2*time >= 1", delay="1", early=False, X="2*X")],
        {"X": 5.5},
    ),
    "a jump reads a parameter from before its step": (
        [X, K, GROW, event("e", "time >= 1", X="X + k", k="10")],
        {"X": 13},
    ),
    "a parameter takes a state's value": ([X, K, GROW, event("e", "time >= 1", k="X")], {"X": 4}),
    "a window fires once": ([X, K, GROW, event("e", "time > 1 && time < 1.5", X="X + 10")], {"X": 13}),
    "two windows fire twice": (
        [X, K, GROW, event("e", "(time > 0.5 && time < 1) || time > 1.5", X="X + 10")],
        {"X": 23},
    ),
    "a trigger that is true from the start does not fire": ([X, K, GROW, event("e", "time >= 0", X="9")], {"X": 3}),
    "unless it starts false": ([X, K, GROW, event("e", "time >= 0", initially=False, X="9")], {"X": 11}),
    "a piecewise as a condition": (
        [X, rule("rateRule", "X", "piecewise(1, piecewise(time > 1.5, time > 1, time < 0.25), 0)")],
        {"X": 1.75},
    ),
    "a switched-off event": (
        [X, K, parameter("on", 0), GROW, event("e", "on == 1 && time >= 1", X="9", k="5")],
        {"X": 3},
    ),
    "an event resizes a compartment": (
        [compartment(constant=False), X, event("e", "time >= 1", c="4"), reaction("r", "-> X", "1")],
        {"X": 3 / 4},
    ),
}


@pytest.mark.parametrize("case", CASES)
def test_each_feature_gives_its_closed_form_at_time_2(opened, case):
    parts, expected = CASES[case]
    found = at(opened(sbml(*parts)), 2)
    assert {name: found[name] for name in expected} == pytest.approx(expected, rel=1e-7)


@pytest.mark.parametrize("case", CASES)
def test_libroadrunner_reads_the_closed_forms_alike(case):
    roadrunner = pytest.importorskip("roadrunner")
    parts, expected = CASES[case]
    runner = roadrunner.RoadRunner(sbml(*parts))
    runner.simulate(0, 2, 201)
    concentrations = re.findall(r'<species id="(\w+)"[^>]*hasOnlySubstanceUnits="false"', "".join(parts))
    found = {name: runner[f"[{name}]" if name in concentrations else name] for name in expected}
    assert found == pytest.approx(expected, rel=1e-3)


def test_delays_reach_through_rules_and_take_their_history_from_the_initial_assignment(opened):
    parts = X, parameter("h", constant=False), rule("assignmentRule", "h", "2*X"), rule("rateRule", "X", "delay(h, 1)")
    assert at(opened(sbml(*parts)), 2)["X"] == pytest.approx(7)
    assert at(opened(sbml(*parts, rule("initialAssignment", "X", "1 + time"))), 1)["X"] == pytest.approx(2)


def test_a_trigger_at_an_exact_time_fires(opened):
    assert at(opened(sbml(X, K, GROW, event("e", "time == 1", X="0"))), 2)["X"] == pytest.approx(1)


def test_times_switches_and_formulas_follow_their_parameters(opened):
    parts = [X, parameter("k"), parameter("a", 1), parameter("T", 1), parameter("on", 0), GROW]
    project = opened(sbml(*parts, rule("initialAssignment", "k", "2*a"), event("e", "on > 0 && time > T", X="0")))
    assert at(project, 2, on=1, T=1.5, a=3)["X"] == pytest.approx(3)


def test_equations_read_as_a_person_would_write_them(opened):
    parts = [compartment(size=5), species("S"), species("I"), parameter("beta", 0.5, False), parameter("gamma", 0.1)]
    parts += [reaction("r", "S -> I", "c*I*S*beta/(S + I)"), reaction("s", "I ->", "c*I*gamma")]
    assert opened(sbml(*parts, event("e", "time > 10", beta="0.2", S="S/2"))).equations.splitlines() == [
        "S' = -beta*S*I/(S + I)",
        "I' = beta*S*I/(S + I) - gamma*I",
        "",
        "beta = if(t < 10, beta_0, 0.2)",
        "",
        "at t = 10: S = 0.5*S",
    ]


def test_ids_that_clash_with_the_language_are_renamed_and_the_rest_are_kept(opened):
    names = ("t", "t_1", "exp", "if", "and", "e", "pi", "lambda", "alpha_1", "alpha1", "SI", "dt", "_x", "with", "at")
    text = sbml(X, *(parameter(name, 2**place) for place, name in enumerate(names)), rule("rateRule", "X", "all + pi"))
    project = opened(text.replace("<ci> all </ci>", "".join(f"<ci>{name}</ci>" for name in names)))
    assert at(project, 1)["X"] == pytest.approx(2 ** len(names) + math.pi)
    assert set(names) - set(project.parameters) == {"t", "exp", "if", "and"}
    assert "“t” is called t_2 here" in project.notes[0]


def test_level_2_with_computed_stoichiometry_in_utf_16(opened):
    text = f"""<?xml version="1.0" encoding="UTF-16"?>
    <sbml xmlns="http://www.sbml.org/sbml/level2/version4" level="2" version="4"><model name="Décès">
    <listOfCompartments><compartment id="c"/></listOfCompartments>
    <listOfSpecies><species id="X" compartment="c" initialAmount="1"/></listOfSpecies>
    <listOfReactions><reaction id="r"><listOfProducts><speciesReference species="X">
    <stoichiometryMath>{math_of("2*time")}</stoichiometryMath></speciesReference></listOfProducts>
    <kineticLaw>{math_of("k")}<listOfParameters><parameter id="k" value="3"/></listOfParameters></kineticLaw>
    </reaction></listOfReactions></model></sbml>"""
    project = opened(text, "utf-16")
    assert (project.name, at(project, 2)["X"]) == ("Décès", pytest.approx(13))
    assert "no size" in project.notes[0]


COMP = 'xmlns:comp="http://www.sbml.org/sbml/level3/version1/comp/version1" comp:required="true"'
SELF = f'<functionDefinition id="f">{math_of("lambda(x, f(x))")}</functionDefinition>'
REFUSED = {
    "algebraic rules": sbml(X, f"<algebraicRule>{math_of('X - 1')}</algebraicRule>"),
    "constraints": sbml(X, K, GROW, f"<constraint>{math_of('X < 2')}</constraint>"),
    "“r”.*fast": sbml(X, reaction("r", "X ->", "X", fast=True)),
    "“r”.*no kinetic law": sbml(X, reaction("r", "X ->", "")),
    "“e”.*depends on a state": sbml(X, K, GROW, event("e", "X > 2", X="0")),
    "“e”.*repeat": sbml(X, K, GROW, event("e", "sin(time) > 0", X="0")),
    "“e”.*delayed events": sbml(X, K, GROW, event("e", "time > 1", delay="1", X="2*X")),
    "“a, b”.*order": sbml(X, K, GROW, event("a", "time > 1", X="0"), event("b", "time > 1", X="1")),
    "“X”.*delays": sbml(X, rule("rateRule", "X", "delay(X, X)")),
    "“X”.*arctan": sbml(X, rule("rateRule", "X", "arctan(X)")),
    "package “comp”": sbml(X, K, GROW, root=COMP),
    "package “new”": sbml(X, K, GROW, root=COMP.replace("comp", "new")),
    "call themselves": sbml(SELF, X, rule("rateRule", "X", "f(X)")),
    "themselves|through itself": sbml(X, K, GROW, rule("assignmentRule", "k", "k + 1")),
    "“q” is not defined": sbml(X, rule("rateRule", "X", "q")),
    "“k”.*no value": sbml(X, parameter("k"), GROW),
    "“X”.*two ways": sbml(X, K, GROW, reaction("r", "X ->", "X")),
    "“X”.*not finite": sbml(X, rule("rateRule", "X", "9^9^9^9")),
    "“k”.*not a finite": sbml(X, K, GROW, parameter("a", 0), rule("initialAssignment", "k", "1/a")),
    "“X”.*malformed": sbml(X, rule("rateRule", "X", "1e300*1e300")),
    "Nothing in it changes": sbml(K),
    "DOCTYPE": '<!DOCTYPE sbml [<!ENTITY a "b">]>' + sbml(X, K, GROW),
    "nested": sbml(X, K, GROW).replace("<ci> k </ci>", "<apply><minus/>" * 500 + "<ci>k</ci>" + "</apply>" * 500),
    "not valid SBML. Line 1: .*": sbml(X, K).replace("<parameter ", "<paramter "),
    "not valid SBML": sbml(X, K, GROW)[:-20],
    "no SBML model": "<html/>",
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_not_supported_is_refused_by_name(opened, cause):
    with pytest.raises(InputError, match=cause):
        opened(REFUSED[cause])
