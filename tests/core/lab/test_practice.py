import pytest

from core.lab.practice import check_answers
from tests.support import built_in, typed


def outcome(model_and_values, question, text, equilibrium=1):
    return check_answers(*model_and_values, equilibrium, {question: text})[question].outcome


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2", "right"),
        ("2,004", "right"),
        ("4/2", "right"),
        ("2.1", "wrong"),
        ("k/mu", "right"),
        ("k/μ", "right"),
        ("(k + r)/mu - r/mu", "right"),
        ("k - mu", "coincidence"),
        ("k*alpha/mu", "coincidence"),
        ("mu/k", "wrong"),
        ("k/(mu - 2)", "wrong"),
        ("R0", "unreadable"),
        ("k/mu_", "unreadable"),
        ("__import__('os')", "unreadable"),
    ],
)
def test_r0_of_soleh_and_syamsuri(text, expected):
    assert outcome(built_in("sirs-logistic"), "r0", text) == expected


def test_the_cells_of_their_endemic_table():
    answers = {(0, 0): "1", (0, 1): "10.5", (1, 0): "11/2", (1, 1): "7", (2, 0): "9.41", (3, 0): "", "right": "0"}
    marks = check_answers(*built_in("sirs-logistic"), 1, answers)
    assert {question for question, mark in marks.items() if mark.outcome != "right"} == {(1, 1)}
    assert (3, 0) not in marks


@pytest.mark.parametrize(
    ("cell", "text", "expected"),
    [
        ((1, 0), "mu*R0", "right"),
        ((1, 0), "mu + beta*I_star", "right"),
        ((1, 0), "A/S", "right"),
        ((0, 1), "mu*(mu + gamma)*(R0 - 1)", "right"),
        ((1, 0), "mu + gamma", "coincidence"),
    ],
)
def test_cells_as_formulas_at_the_endemic_state(cell, text, expected):
    equations = "S' = A - beta*S*I - mu*S\nI' = beta*S*I - (mu + gamma)*I"
    model = typed(equations, {"A": 1, "beta": 4, "mu": 1, "gamma": 1}, {"S": 1, "I": 1})
    assert outcome(model, cell, text) == expected


def test_leaving_out_a_parameter_that_is_zero_is_a_coincidence():
    model = built_in("sirs-immigration", delta=0)
    assert outcome(model, "r0", "alpha*beta/(mu*(mu + vartheta))") == "coincidence"
    assert outcome(model, "r0", "alpha*beta/(mu*(mu + vartheta - delta))") == "right"


def test_the_r0_of_one_strain_is_not_that_of_two():
    equations = "S' = 1 - a*S*I - b*S*J - S\nI' = a*S*I - 2*I\nJ' = b*S*J - 2*J"
    model = typed(equations, {"a": 6, "b": 4}, {"S": 1, "I": 1, "J": 1})
    assert [outcome(model, "r0", text) for text in ("a/2", "max(a, b)/2")] == ["coincidence", "right"]


def test_no_answer_is_judged_where_r0_has_no_meaning():
    assert outcome(built_in("sirs-immigration", delta=0.2), "r0", "-6.25") == "undecided"
