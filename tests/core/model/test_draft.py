from fractions import Fraction

from core.model.draft import Draft
from core.model.project import Project, Quantity, Scenario

PROJECT = Project(
    parameters={"a": Quantity(Fraction(1)), "b": Quantity(Fraction(2))},
    scenarios={
        "first": Scenario({"a": Fraction(10)}, solver={"until": 5.0}, settings={"time": {"log": True}}),
        "second": Scenario({"b": Fraction(20)}),
    },
    settings={"fit": {"data": "mine"}},
)


def test_a_scenario_does_not_inherit_from_the_one_before():
    project = Draft(PROJECT, PROJECT).in_scenario("first").in_scenario("second").project
    assert (project.values, project.solver.until, project.settings) == ({"a": 1, "b": 20}, 100, PROJECT.settings)


def test_saving_from_within_a_scenario_changes_no_scenario_and_keeps_the_former_values():
    saved = Draft(PROJECT, PROJECT).in_scenario("first").rebased().project
    assert saved.values == {"a": 10, "b": 2}
    assert saved.with_scenario("second").values == {"a": 1, "b": 20}
    assert saved.with_scenario("second").solver.until == 100
    assert saved.with_scenario("original").values == PROJECT.values


def test_a_new_scenario_gives_back_the_values_that_it_was_made_from():
    draft = Draft(PROJECT, PROJECT).edited(PROJECT.with_values({"b": Fraction(3)}))
    assert draft.departs
    draft = draft.with_new_scenario("mine", "")
    assert not draft.departs
    assert draft.in_scenario("first").in_scenario("mine").project.values == {"a": 1, "b": 3}
