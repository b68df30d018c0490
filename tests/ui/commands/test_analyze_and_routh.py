import json

import pytest
from pytest import approx


def test_analyze_gives_the_keys_of_the_contract(ambang):
    status, output, _ = ambang("analyze", "sir-delay", "--set", "tau=0", "--set", "β=1/10", "--json")
    answer = json.loads(output)
    endemic = answer["equilibria"][1]
    assert (status, answer["states"], answer["infected"], answer["complete"]) == (0, ["S", "I", "R"], ["I"], True)
    assert answer["r0"]["value"] == approx(38 / 11)
    assert answer["sensitivity"]["beta"] == approx(1)
    assert (endemic["kind"], endemic["stability"], endemic["critical_delay"]) == ("endemic", "stable", None)
    assert endemic["leading"] == approx({"re": -0.05, "im": 0})
    assert set(endemic["routh"]) >= {"coefficients", "rows", "first_column", "hurwitz", "right", "imaginary"}


def test_analyze_speaks_both_languages(ambang):
    assert "endemic, stable (stable spiral)" in ambang("analyze", "sirs-logistic")[1]
    assert "endemik, stabil (spiral stabil)" in ambang("analyze", "sirs-logistic", "--language", "id")[1]


def test_bad_input_names_its_cause(ambang):
    for setting, cause in {"betta=1": "“beta”", "beta=x": "not a number", "beta": "NAME=VALUE"}.items():
        status, output, errors = ambang("analyze", "sir-delay", "--set", setting)
        assert (status, output, cause in errors) == (2, "", True)
    assert ambang("analyze", "sir-delay", "--scenario", "none")[0] == 2


def test_routh_shows_signs_in_json_when_a_pivot_is_zero(ambang):
    answer = json.loads(ambang("routh", "s^4 + s^3 + 2s^2 + 2s + 3", "--json")[1])
    assert answer["first_column"] == approx([1, 1, answer["epsilon"], -3 / answer["epsilon"], 3])
    assert (answer["hurwitz"], answer["right"]) == ([1, 0, -3, -9], 2)


def test_routh_for_people(ambang):
    output = ambang("routh", "s^3 + s^2 + s + 6")[1]
    assert output.count("sign change") == 2
    assert "2 right of the imaginary axis" in output


def test_routh_takes_a_leading_minus(ambang):
    assert json.loads(ambang("routh", "-s^2-3s-2", "--json")[1])["coefficients"] == [1, 3, 2]


def test_many_zero_pivots_are_worked_through_or_refused_at_once(ambang):
    assert json.loads(ambang("routh", "s^41 + 1", "--json")[1])["right"] == 20
    status, _, errors = ambang("routh", "s^100 + s + 1")
    assert status == 2 and "zero pivot" in errors


@pytest.mark.parametrize("function", ["-I", "-log(1+I)"])
def test_a_formula_may_start_with_a_minus(ambang, function):
    output = ambang("lyapunov", "sis", "--at", "disease-free", "--function", function, "--json")[1]
    assert json.loads(output)["verdict"] == "refuted"
