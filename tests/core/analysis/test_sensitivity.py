import math

import numpy as np
import pytest

from core.analysis.analyze import analyze
from core.analysis.global_sensitivity import Design, global_sensitivity, study
from core.analysis.sensitivity import r0_changes, r0_indices, state_indices
from core.analysis.symbolic.indices import index_formulas
from core.errors import InputError
from core.model.model import symbol
from core.model.project import Solver
from tests.support import built_in, typed

TABLE_2 = {"beta": 0.04, "omega": 0.015, "Lambda": 20, "alpha1": 1, "alpha2": 0.65, "mu": 0.02, "theta": 0.35}
TABLE_3 = {
    "theta": (-5, 0.3806, 1.1417),
    "Lambda": (4.2867, 0.9991, 0.3996),
    "omega": (4.2857, 0.9990, 0.3996),
    "beta": (1, 0.6279, 0.5138),
    "alpha1": (-0.9990, 0.5190, 0.6342),
    "mu": (-0.2867, 0.5549, 0.5877),
    "alpha2": (0, 0.5709, 0.5709),
}
STRAINS = "S' = A - (a*I + b*J)*S - S\nI' = a*S*I - 2*I\nJ' = b*S*J - g*J"
BIRTHS = "S' = A - b*S*I - m*S\nI' = b*S*I - (g + m)*I"


def test_mahmudah_table_3():
    model, values = built_in("si-vertical", **TABLE_2)
    rows = r0_changes(model, values, r0_indices(model, values))
    assert [row.parameter for row in rows] == list(TABLE_3)
    for row in rows:
        assert (row.index, row.raised, row.lowered) == pytest.approx(TABLE_3[row.parameter], abs=6e-5)


def test_mahmudah_table_1():
    model, values = built_in("si-vertical", **TABLE_2)
    _, formulas = index_formulas(model, values, r0_indices(model, values))
    omega, birth, mu, theta, alpha = map(symbol, ("omega", "Lambda", "mu", "theta", "alpha1"))
    paper = {
        "beta": 1,
        "omega": omega * birth / (mu + theta - omega * birth),
        "alpha1": -alpha * birth / (mu + alpha * birth),
        "theta": -theta / (mu + theta - omega * birth),
        "mu": -mu
        * (2 * mu + theta - omega * birth + alpha * birth)
        / (mu + alpha * birth)
        / (mu + theta - omega * birth),
    }
    assert {name: (formulas[name] - paper[name]).cancel() for name in paper} == dict.fromkeys(paper, 0)


def test_what_cancels_out_of_r0_has_an_index_of_exactly_zero():
    equations = "N = S + I + R\nS' = A - b*S*I/N - m*S + w*R\nI' = b*S*I/N - (g + m)*I\nR' = g*I - (m + w)*R"
    indices = r0_indices(
        *typed(equations, {"A": 1e4 / 3, "b": 0.7, "m": 4e-5, "g": 0.1, "w": 0.3}, {"S": 9, "I": 1, "R": 0})
    )
    assert (indices["A"], indices["w"], indices["b"]) == (0, 0, 1)
    assert indices["m"] == pytest.approx(-4e-5 / 0.10004, rel=1e-14)


def test_host_and_vector_take_a_square_root():
    model, values = typed(
        "x' = a*p*(1 - x)*y - r*x\ny' = a*(1 - y)*x - y\nS' = 1 - S",
        {"a": 2, "p": 3, "r": 0.5},
        {"x": 0.1, "y": 0, "S": 1},
        new_infections={"x": "a*p*(1 - x)*y", "y": "a*(1 - y)*x"},
        infected=("x", "y"),
    )
    assert r0_indices(model, values) == pytest.approx({"a": 1, "p": 0.5, "r": -0.5}, rel=1e-14)


def test_a_delay_in_a_coefficient_and_a_nonlinear_disease_free_state():
    equations = "S' = r*S*(1 - S/K) - h*S - b*S*I\nI' = b*exp(-m*tau)*S(t - tau)*I(t - tau) - I"
    indices = r0_indices(
        *typed(equations, {"r": 2, "K": 3e8, "h": 0.5, "b": 1e-8, "m": 0.1, "tau": 3}, {"S": 1e8, "I": 1})
    )
    assert indices == pytest.approx({"r": 1 / 3, "K": 1, "h": -1 / 3, "b": 1, "m": -0.3, "tau": -0.3}, rel=1e-14)


def test_closed_populations_and_balanced_births():
    closed = typed("S' = -b*S*I\nI' = b*S*I - g*I\nR' = g*I", {"b": 0.003, "g": 0.1}, {"S": 99, "I": 1, "R": 0})
    assert r0_indices(*closed) == {"b": 1, "g": -1}
    balanced = "N = S + I\nS' = n*N - b*S*I/N - m*S + g*I\nI' = b*S*I/N - (g + m)*I"
    indices = r0_indices(*typed(balanced, {"n": 0.1, "m": 0.1, "b": 1, "g": 0.3}, {"S": 99, "I": 1}))
    assert indices == pytest.approx({"n": 0, "m": -0.25, "b": 1, "g": -0.75})


def test_a_tie_between_strains_leaves_only_the_shared_index():
    start = {"S": 1, "I": 1, "J": 1}
    assert r0_indices(*typed(STRAINS, {"A": 5, "a": 2, "b": 3, "g": 3}, start)) == {
        "A": 1,
        "a": None,
        "b": None,
        "g": None,
    }
    assert r0_indices(*typed(STRAINS, {"A": 5, "a": 2, "b": 3.0000001, "g": 3}, start)) == {
        "A": 1,
        "a": 0,
        "b": 1,
        "g": -1,
    }


def test_no_indices_where_r0_has_no_meaning():
    assert set(r0_indices(*built_in("sirs-immigration", delta=0.2)).values()) == {None}


def test_indices_of_the_endemic_state():
    model, values = typed(BIRTHS, {"A": 2, "b": 0.1, "m": 0.1, "g": 0.4}, {"S": 9, "I": 1})
    indices = state_indices(model, values, analyze(model, values).equilibria[1])
    # S = (g + m)/b, and I = A/(g + m) - m/b = 4 - 1.
    assert indices["S"] == pytest.approx({"A": 0, "b": -1, "m": 0.2, "g": 0.8}, rel=1e-14)
    assert indices["I"] == pytest.approx({"A": 4 / 3, "b": 1 / 3, "m": -1.8 / 3, "g": -3.2 / 3}, rel=1e-14)


def test_a_fold_has_no_indices():
    model, values = typed("I' = I*(p - 1 - (I - 1)^2)", {"p": 1}, {"I": 1})
    assert state_indices(model, values, analyze(model, values).equilibria[1]) == {"I": {"p": None}}


def covers(estimates, truth):
    return bool(((estimates.low - 1e-9 <= truth) & (truth <= estimates.high + 1e-9)).all())


def test_sobol_indices_of_the_ishigami_function():
    def ishigami(x):
        return np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2

    one, two, joint = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    first, total = np.array([[one, two, 0], [one + joint, two, joint]]) / (one + two + joint)
    found = study(ishigami, Design("sobol", dict.fromkeys("abc", (-math.pi, math.pi)), 4096))
    assert found.main.value == pytest.approx(first, abs=0.02)
    assert found.total.value == pytest.approx(total, abs=0.01)
    assert covers(found.main, first) and covers(found.total, total)
    assert (found.runs, found.failed) == (5 * 4096, 0)


def test_prcc_of_a_sum_of_normal_variables():
    from scipy.stats import norm

    weights = np.array([2, -1, 0.5, 0])
    rho = 6 / np.pi * np.arcsin(weights / np.linalg.norm(weights) / 2)  # Spearman's, for a normal pair
    truth = rho / np.sqrt(1 - (rho**2).sum() + rho**2)
    found = study(lambda x: norm.ppf(x) @ weights, Design("prcc", dict.fromkeys("abcd", (0, 1)), 8192))
    assert found.main.value == pytest.approx(truth, abs=0.025)
    assert covers(found.main, truth)


@pytest.mark.parametrize("method", ["prcc", "sobol"])
def test_a_study_is_seeded_and_counts_its_failures(method):
    def response(x):
        return np.where(x[:, 0] > 0.75, np.nan, x[:, 0] ** 3)

    first, again, other = (study(response, Design(method, {"a": (0, 1), "b": (0, 1)}, 256, seed)) for seed in (1, 1, 2))
    assert first.failed == first.runs / 4
    assert first.main.value == pytest.approx([1, 0], abs=0.15)
    assert (first.main.low == again.main.low).all() and first.spread != other.spread
    assert study(lambda x: x[:, 0], Design(method, {"a": (0, 1)}, 256)).main.value == pytest.approx([1], abs=0.02)


@pytest.mark.parametrize(
    ("response", "ranges", "message"),
    [
        (lambda x: 0 * x[:, 0] + 3, {"a": (0, 1)}, "does not change"),
        (lambda x: x[:, 0] * np.nan, {"a": (0, 1)}, "Too few"),
        (lambda x: x[:, 0], {"a": (1, 1)}, "lower to a higher"),
        (lambda x: x[:, 0], {}, "at least one"),
    ],
)
def test_a_study_that_can_say_nothing_says_why(response, ranges, message):
    with pytest.raises(InputError, match=message):
        study(response, Design("sobol", ranges, 64))


def test_sobol_indices_of_r0_and_of_a_run():
    model, values = typed(BIRTHS, {"A": 2, "b": 0.1, "m": 0.1, "g": 0.4}, {"S": 9, "I": 1})
    design = Design("sobol", {"A": (1, 3), "b": (0.1, 0.5)}, 512)
    a, b = 1 / 12, 4 / 27  # each factor's variance over its squared mean
    found = global_sensitivity(model, values, Solver(), "R0", design)
    assert found.main.value == pytest.approx(np.array([a, b]) / (a + b + a * b), abs=0.01)
    final = global_sensitivity(model, values, Solver(until=400), "final(S)", design)  # S tends to (g + m)/b
    assert final.total.value == pytest.approx([0, 1], abs=0.02)
