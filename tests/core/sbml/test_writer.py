from dataclasses import replace

import libsbml
import numpy as np
import pytest

from core.model.build import build_model, model_values
from core.model.library import built_in_ids, open_project
from core.model.project import Project, Quantity, Solver
from core.numbers import exact
from core.sbml.reader import read_sbml
from core.sbml.writer import sbml_text
from core.simulate.run import simulate

AWKWARD = Project(
    name="50% & <b>\\input{x}\x07",
    description="a < b & c",
    equations="""
        S' = -rate*S*I/N + 1/14 - if(t >= 2 and not (t > 4 or S < 0), min(S, time, 3), 0) + jump*cos(2*pi*t)
        I' = rate*S*I/N - sqrt(abs(I))*exp(-t)/(1 + log10(2 + t)) - 3e-12*I^2
        N = S + I + 5000000000/1e10
        rate = population*tanh(1 + floor(t/3))
        at t = 0: I = I + 1
        at t = T: S = S/2
        at t = T: I = I + S/2
        at t = -1: S = 0
    """,
    parameters={
        name: Quantity(exact(value)) for name, value in {"time": 2, "jump": 0.1, "population": 0.7, "T": 5.01}.items()
    },
    initial={"S": Quantity(exact(90)), "I": Quantity(exact(4))},
    solver=Solver(until=8),
)
PROJECTS = [*built_in_ids(), pytest.param(AWKWARD, id="awkward")]


def exported(source):
    project = source if isinstance(source, Project) else open_project(source)
    model = build_model(project)
    return project, model, sbml_text(project, model, model_values(project, model))


def run(project, until):
    model = build_model(project)
    return simulate(model, model_values(project, model), Solver(until=until, points=21, rtol=1e-11)).y


def assert_close(ours, theirs):
    assert (np.abs(ours - theirs).max(axis=0) <= 1e-5 * np.abs(ours).max(axis=0) + 1e-12).all()


@pytest.mark.parametrize("source", PROJECTS)
def test_the_export_is_valid_and_reads_back_the_same(source, tmp_path):
    project, model, text = exported(source)
    document = libsbml.readSBMLFromString(text)
    document.checkConsistency()
    errors = map(document.getError, range(document.getNumErrors()))
    assert [error.getMessage() for error in errors if error.getSeverity() >= libsbml.LIBSBML_SEV_ERROR] == []
    (tmp_path / "model.xml").write_text(text, encoding="utf-8")
    again = read_sbml(tmp_path / "model.xml")
    assert (tuple(again.initial), again.name) == (model.states, project.name.rstrip("\x07"))
    assert_close(run(project, project.solver.until), run(again, project.solver.until))


@pytest.mark.parametrize("source", PROJECTS)
def test_libroadrunner_gives_the_same_numbers(source):
    roadrunner = pytest.importorskip("roadrunner")
    project, model, text = exported(source)
    if model.lags:
        pytest.skip("libRoadRunner has no delays")
    runner = roadrunner.RoadRunner(text)
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = 1e-12, 1e-20
    runner.integrator.maximum_num_steps = 1_000_000
    assert_close(
        run(project, project.solver.until), np.array(runner.simulate(0, project.solver.until, 21, list(model.states)))
    )


def test_a_history_survives_the_round_trip(tmp_path):
    project = replace(open_project("sir-delay"), history={"I": "0.3 + t/10"}).with_values({"tau": exact(2)})
    (tmp_path / "model.xml").write_text(exported(project)[2], encoding="utf-8")
    assert_close(run(project, 20), run(read_sbml(tmp_path / "model.xml"), 20))


def test_flows_become_reactions():
    document = libsbml.readSBMLFromString(exported("boarding-school")[2])
    reactions = document.getModel().getListOfReactions()
    ends = {(one.getReactant(0).getSpecies(), one.getProduct(0).getSpecies()) for one in reactions}
    assert ends == {("S", "I"), ("I", "R")}
