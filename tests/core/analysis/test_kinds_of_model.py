"""One model of each kind that trips a general solver, with values worked out by hand."""

import math

import numpy as np
import pytest
from pytest import approx
from scipy.optimize import brentq

from core.analysis.analyze import analyze
from core.analysis.infection import infection_of
from core.analysis.r0_grid import r0_values
from core.errors import InputError
from tests.support import typed


def model_of(equations, initial, **parameters):
    return typed(equations.replace("; ", "\n"), parameters, initial)


def analysis(equations, initial, **parameters):
    return analyze(*model_of(equations, initial, **parameters))


def verdicts(result):
    return [point.stability for point in result.equilibria]


@pytest.mark.parametrize(
    ("equations", "infected", "r0"),
    [
        ("I' = 1 - 3*I*S - I; S' = 3*I*S - 2*S", "S", 1.5),
        ("S' = 1 - 6*S*I - S; E' = 6*S*I - 3*E; I' = 2*E - 2*I; R' = I - R", "E I", 2),
        ("S' = 0.1 - 0.3*S*I - 0.1*S; I' = 0.3*S*I + 0.5*R - 0.5*I; R' = 0.4*I - 0.6*R", "I R", 1.8),
        ("S' = 1 - 4*S*W - S; I' = 4*S*W - 2*I; W' = 3*I - 2*W", "I W", 3),
        ("S' = 1 - 8*S*Y - S; I' = 8*S*Y - 2*I; X' = 1 - X*I - X; Y' = X*I - Y", "I Y", 2),
        ("I' = 8*(1 - I)*Y - 2*I; Y' = (1 - Y)*I - Y", "I Y", 2),
        ("E' = 6*(1 - E - I - R)*I - 3*E; I' = 2*E - 2*I; R' = I - R", "E I", 2),
        ("S' = 1 - 4*S*I - S*I - S; I' = 4*S*I - 2*I; A' = S*I - A", "I", 2),
        ("T' = 1 - 4*T*V - T; I' = 4*T*V - I - I*Z; V' = I - 2*V; Z' = 2*I*Z - Z", "I V", 2),
        ("S' = 1 - 4*S*I - S; E' = 4*S*I - E*I - 2*E; I' = E + E*I - I", "E I", 2),
        ("S' = 1 - S*(1 - exp(-3*I - 3*A)) - S; I' = S*(1 - exp(-3*I - 3*A)) - 2*I; A' = I - A", "I A", 3),
        ("S' = 2*S - S*(S + E + I) - 6*S*I; E' = 6*S*I - E*(1 + S + E + I); I' = E - I*(S + E + I)", "E I", 2),
        ("T' = -T*V; I' = T*V - I; V' = 4*I - 0.3*V - T*V", "I V", 2),
        ("T' = T*(1 - T - I) - T*V; I' = T*V - I; V' = 8*I - 3*V - T*V", "I V", 2),
        ("X' = -10*X*Y; Y' = 10*X*Y - Y*(Y + Z) - Y; Z' = Y*(Y + Z) + Y", "Y", 3),
        ("S' = 1 - 3*S*I - S; I' = I*(3*S - 1)", "I", 3),
        ("I' = 3*(N - I)*I - I; N' = 2*N - N^2 - I", "I", 6),
        ("E' = 6*(N - E - I)*I - (1 + N)*E; I' = E - N*I; N' = 2*N - N^2 - I", "E I", 2),
    ],
)
def test_infection_is_inferred_from_structure(equations, infected, r0):
    result = analysis(equations, {line[0]: 0.1 for line in equations.split("; ")})
    assert result.r0.infected == tuple(infected.split())
    assert result.r0.value == approx(r0)


def test_a_reduction_of_the_contact_rate_is_part_of_new_infections():
    result = analysis("S' = 1 - (b - u)*S*I - S; I' = (b - u)*S*I - I", {"S": 1, "I": 1}, b=5, u=2)
    assert result.r0.value == 3


def test_the_users_choice_of_new_infections():
    equations = "S' = 1 - 3*S*I - S\nI' = 3*S*I + p*I - 2*I"
    inferred = typed(equations, {"p": 1}, {"S": 1, "I": 1})
    chosen = typed(equations, {"p": 1}, {"S": 1, "I": 1}, new_infections={"I": "3*S*I + p*I"})
    assert (analyze(*inferred).r0.value, analyze(*chosen).r0.value) == (3, 2)


def test_a_closed_population_has_a_line_of_states():
    result = analysis("S' = -0.3*S*I/1000; I' = 0.3*S*I/1000 - 0.1*I; R' = 0.1*I", {"S": 899, "I": 1, "R": 100})
    (line,) = result.equilibria
    assert (result.r0.value, line.point, result.complete) == (3, {"S": 1000, "I": 0, "R": 0}, False)
    assert "S, R" in line.family
    assert "whole starting population" in result.r0.note


def test_the_recovered_class_may_be_left_out():
    assert analysis("S' = -S*I/100; I' = S*I/100 - I", {"S": 290, "I": 10}).r0.value == 3


def test_a_continuum_whose_susceptibles_move_between_classes():
    result = analysis(
        "S' = -S*I/10 - 3*S + Q; Q' = 3*S - Q; I' = S*I/10 - I; R' = I", {"S": 99, "Q": 0, "I": 1, "R": 0}
    )
    assert result.r0.point == {"S": 25, "Q": 75, "I": 0, "R": 0}
    assert result.r0.value == 2.5


def test_a_conserved_total_is_fixed_and_judged_on_its_surface():
    result = analysis("S' = -S*I/2000 + R/4; I' = S*I/2000 - I/4; R' = I/4 - R/4", {"S": 990, "I": 10, "R": 0})
    assert verdicts(result) == ["unstable", "stable"]
    assert result.equilibria[1].point == {"S": 500, "I": 250, "R": 250}
    assert result.equilibria[1].leading == approx(-0.1875 + 0.165359j, abs=1e-6)


def test_a_total_that_is_conserved_only_at_these_values():
    equations = "N = S + I; S' = b*N - 4*S*I/N - m*S + I; I' = 4*S*I/N - (1 + m)*I"
    assert analysis(equations, {"S": 90, "I": 10}, b=1, m=1).equilibria[1].point == {"S": 50, "I": 50}
    assert analysis(equations, {"S": 90, "I": 10}, b=2, m=1).equilibria == ()


def test_those_in_transit_count_towards_a_total():
    result = analysis("S' = -4*S*I + I(t - tau); I' = 4*S*I - I", {"S": 0.9, "I": 0.1}, tau=2)
    assert [point.point for point in result.equilibria] == [{"S": 1.2, "I": 0}, approx({"S": 0.25, "I": 0.95 / 3})]


def test_a_counter_does_not_hide_the_endemic_state():
    result = analysis("S' = 1 - 4*S*I - S; I' = 4*S*I - 2*I; C' = 4*S*I", {"S": 1, "I": 1, "C": 0})
    assert verdicts(result) == ["unstable", "stable"]
    assert "only keeps count" in result.notes[0]


def test_a_counter_is_not_counted_among_the_people():
    result = analysis("S' = -S*I/100; I' = S*I/100 - I; R' = I; C' = S*I/100", {"S": 290, "I": 10, "R": 0, "C": 10})
    assert result.r0.value == 3


def test_two_strains_have_a_boundary_state_each():
    result = analysis("S' = 1 - 4*S*A - 3*S*B - S; A' = 4*S*A - A; B' = 3*S*B - B", {"S": 1, "A": 1, "B": 1})
    assert [tuple(point.point.values()) for point in result.equilibria] == [
        (1, 0, 0),
        approx((1 / 3, 0, 2 / 3)),
        (0.25, 0.75, 0),
    ]
    assert (verdicts(result), result.r0.value) == (["unstable", "unstable", "stable"], 4)


def test_equal_strains_coexist_along_a_line():
    result = analysis("S' = 1 - 4*S*A - 4*S*B - S; A' = 4*S*A - A; B' = 4*S*B - B", {"S": 1, "A": 0.1, "B": 0.1})
    assert [(point.kind, bool(point.family)) for point in result.equilibria] == [
        ("disease-free", False),
        ("endemic", True),
    ]
    assert verdicts(result) == ["unstable", "inconclusive"]


@pytest.mark.parametrize("size", [1, 1000, 3e8])
def test_any_size_of_population(size):
    result = analysis(
        "N = S + I + R; S' = m*K - b*S*I/N - m*S; I' = b*S*I/N - (g + m)*I; R' = g*I - m*R",
        {"S": size, "I": size / 1e6, "R": 0},
        K=size,
        m=4e-5,
        b=1.5,
        g=0.1,
    )
    assert result.equilibria[1].point["I"] == approx(size * 4e-5 * (1.5 / 0.10004 - 1) / 1.5, rel=1e-12)
    assert verdicts(result) == ["unstable", "stable"]


def test_roots_with_no_formula_in_radicals():
    result = analysis("S' = -S*I*(1 + 13*I^4) + 0.9*I; I' = S*I*(1 + 13*I^4) - 0.9*I", {"S": 0.9, "I": 0.1})
    assert [point.point["I"] for point in result.equilibria] == approx([0, 0.101227, 0.495608, 0.908791], abs=1e-6)
    assert verdicts(result) == ["unstable", "stable", "unstable", "stable"]


def test_a_tower_of_square_roots():
    result = analysis("x' = 2 - x^2; y' = x + 3 - y^2; z' = 2 - z^2", {"x": 1, "y": 1, "z": 1})
    assert tuple(result.equilibria[0].point.values()) == approx((2**0.5, (3 + 2**0.5) ** 0.5, 2**0.5))
    assert (verdicts(result), len(result.infeasible)) == (["stable"], 7)


def test_imaginary_roots_at_an_irrational_point_are_seen_exactly():
    result = analysis("x' = y - 1; y' = 2 - x^2", {"x": 1, "y": 1})
    assert (verdicts(result), result.equilibria[0].routh.imaginary) == (["inconclusive"], 2)


def test_round_off_does_not_decide_at_the_threshold():
    result = analysis("I' = b*I*(1 - I) - (g + m)*I", {"I": 0.1}, b=0.3, g=0.1, m=0.2)
    assert (verdicts(result), result.r0.side) == (["inconclusive"], 0)


def test_rounded_constants_do_not_decide_at_the_threshold():
    result = analysis("I' = sqrt(a)*sqrt(b)*I*(1 - I) - 4*I", {"I": 0.1}, a=2, b=8)
    assert set(verdicts(result)) == {"inconclusive"}
    assert result.r0.side is None


def test_of_several_disease_free_states_the_stable_one_gives_r0():
    result = analysis("S' = S*(1 - S/10) - S*I; I' = S*I - 2*I", {"S": 1, "I": 1})
    assert (result.r0.value, verdicts(result)) == (5, ["unstable", "unstable", "stable"])
    assert "stable without disease" in result.r0.note


@pytest.mark.parametrize("equations", ["S' = 1 - S*I - S; I' = 0.1 + S*I - I", "S' = 1 - S*I - 2*S; I' = S + S*I - I"])
def test_infection_from_outside_leaves_no_r0(equations):
    result = analysis(equations, {"S": 1, "I": 1})
    assert (result.r0.infected, result.r0.value) == (("I",), None)
    assert [point.kind for point in result.equilibria] == ["endemic"]


def test_other_equations_are_searched_and_say_so():
    result = analysis("S' = 1 - 4*S*I*exp(-I) - S; I' = 4*S*I*exp(-I) - 2*I", {"S": 1, "I": 0.1})
    expected = brentq(lambda i: 2 * (1 - 2 * i) * math.exp(-i) - 1, 0, 1, xtol=1e-15)
    assert [point.point["I"] for point in result.equilibria] == approx([0, expected], rel=1e-12)
    assert (verdicts(result), result.complete, result.r0.value) == (["unstable", "stable"], False, 2)
    assert "may be incomplete" in result.notes[0]


def test_the_search_finds_boundary_states_and_both_sides_of_a_fold():
    strains = analysis(
        "S' = 1 - 4*S*A*exp(-A) - 3*S*B - S; A' = 4*S*A*exp(-A) - A; B' = 3*S*B - B", {"S": 1, "A": 1, "B": 1}
    )
    assert sorted((point.point["A"] > 0, point.point["B"] > 0) for point in strains.equilibria) == [
        (False, False),
        (False, True),
        (True, False),
        (True, True),
    ]
    power = analysis("I' = 4*I^p*(1 - I) - I", {"I": 0.5}, p=1.5)
    assert verdicts(power) == ["stable", "unstable", "stable"]


@pytest.mark.parametrize("rate", ["sqrt(I) - I", "abs(I) - 2*I", "-min(I, 2*I)", "if(I > 0, I, -I) - 3*I"])
def test_no_verdict_where_there_is_no_derivative(rate):
    origin = analysis(f"I' = {rate}", {"I": 0.5}).equilibria[0]
    assert (origin.point, origin.stability, origin.routh) == ({"I": 0}, "inconclusive", None)


def test_changing_rates_are_frozen_at_a_stated_time():
    model, values = model_of("S' = 1 - if(t < 5, 4, 1)*S*I - S; I' = if(t < 5, 4, 1)*S*I - 2*I", {"S": 1, "I": 1})
    early, late = analyze(model, values), analyze(model, values, frozen_at=6)
    assert (early.r0.value, late.r0.value) == (2, 0.5)
    assert "t = 6" in late.conclusion


def test_a_negative_delay_is_refused():
    with pytest.raises(InputError, match="negative"):
        analysis("x' = -x(t - tau)", {"x": 1}, tau=-1)


def test_a_parameter_that_divides_by_zero_leaves_no_equilibrium():
    assert analysis("S' = 1 - S*I/N - S; I' = S*I/N - I", {"S": 1, "I": 1}, N=0).equilibria == ()


def test_a_model_with_no_infection_has_no_r0():
    model, values = model_of("x' = 1 - x; y' = x - y", {"x": 0, "y": 0})
    assert (infection_of(model).infected, analyze(model, values).r0.value) == ((), None)


@pytest.mark.parametrize("births", ["m*K - m*S", "S*(1 - S/K)*m"])
def test_r0_over_a_grid(births):
    model, values = model_of(f"S' = {births} - b*S*I; I' = b*S*I - (m + 1 - d)*I", {"S": 1, "I": 1}, K=1, m=1, b=1, d=0)
    size, arrivals = np.array([[1.0], [2.5], [7.0]]), np.array([0.0, 1.5, 2.0, 3.0])
    expected = size / np.where(arrivals < 2, 2 - arrivals, np.nan)
    np.testing.assert_allclose(r0_values(model, values, {"K": size, "d": arrivals}), expected)


@pytest.mark.parametrize(
    "deaths", ["I' = S*I/100 - 3*I; R' = 2*I; D' = I", "I' = S*I/100 - k*I; R' = (k - d)*I; D' = d*I"]
)
def test_the_recovered_and_the_dead_make_one_total(deaths):
    result = analysis(f"S' = -S*I/100; {deaths}", {"S": 580, "I": 10, "R": 3, "D": 7}, k=3, d=1)
    assert result.notes[0].startswith("S + I + R + D stays at 600")
    assert result.r0.value == 2
