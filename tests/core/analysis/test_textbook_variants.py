"""Ways of writing textbook models that must not change their R0, with values worked out by hand."""

import math

import pytest
from pytest import approx

from core.analysis.analyze import analyze
from core.analysis.bifurcation.diagram import bifurcate
from core.analysis.sensitivity import r0_indices
from core.analysis.symbolic.r0 import r0_with_numbers
from core.model.flows import flows
from tests.core.analysis.test_kinds_of_model import analysis, model_of, verdicts
from tests.support import typed

SIR = "S' = L - b*S*I - m*S; I' = b*S*I - (g + m)*I"
SURVIVORS = "b*exp(-m*tau)*S(t - tau)*I(t - tau)"


def test_crowding_is_not_mistaken_for_contagion():
    """Fox rabies, as in Anderson, Jackson, May and Smith (1981)."""
    equations = (
        "N = X + E + Y; X' = (a - b)*X - c*X*N - k*X*Y; E' = k*X*Y - (s + b + c*N)*E; Y' = s*E - (d + b + c*N)*Y"
    )
    result = analysis(equations, {"X": 4, "E": 0, "Y": 0.1}, a=1, b=0.5, c=0.1, k=80, s=13, d=73)
    assert (result.r0.infected, result.r0.value) == (("E", "Y"), approx(80 * 5 * 13 / (14 * 74)))
    assert [point.kind for point in result.equilibria] == ["disease-free", "disease-free", "endemic"]


def test_a_rate_per_head_is_split_into_its_flows():
    model, _ = model_of("S' = -r*S*I; I' = I*(r*S - 1)", {"S": 1, "I": 0.1}, r=2)
    assert {(flow.source, flow.target) for flow in flows(model)} == {("S", "I"), ("I", None)}


@pytest.mark.parametrize(
    ("equations", "r0"),
    [
        ("S' = 1 - b*S*I + p*b*S*I - S; I' = b*S*I - p*b*S*I - I", 6),
        ("S' = 1 - b*S*I - S; E' = b*S*I - p*b*S*I - 2*E; I' = p*b*S*I + E - I", 5),
    ],
)
def test_multiplying_out_a_share_does_not_change_r0(equations, r0):
    assert analysis(equations, {line[0]: 1 for line in equations.split("; ")}, b=8, p=0.25).r0.value == r0


def test_an_illness_of_fixed_length():
    equations = f"S' = 1 - b*S*I - m*S; I' = b*S*I - {SURVIVORS} - m*I"
    result = analysis(equations, {"S": 1, "I": 1}, b=0.1, m=0.1, tau=5)
    assert result.r0.value == approx(0.1 * 10 * (1 - math.exp(-0.5)) / 0.1)


def test_a_latent_stage_of_fixed_length_may_be_called_infected():
    equations = f"S' = 1 - b*S*I - m*S\nE' = b*S*I - {SURVIVORS} - m*E\nI' = {SURVIVORS} - I"
    model, values = typed(equations, {"b": 0.3, "m": 0.1, "tau": 5}, {"S": 1, "E": 1, "I": 1}, infected=("E", "I"))
    assert analyze(model, values).r0.value == approx(3 * math.exp(-0.5))


@pytest.mark.parametrize(
    "equations",
    [
        "S' = -b*S*I; I' = b*S(t - tau)*I(t - tau) - g*I; R' = g*I",
        "S' = -b*S*I + g*I(t - tau); I' = b*S*I - g*I; R' = g*I - g*I(t - tau)",
        "S' = -b*S*I + g*I; R' = b*S*I - b*S(t - tau)*I(t - tau); I' = b*S(t - tau)*I(t - tau) - g*I",
    ],
)
def test_a_closed_population_with_a_delay_is_wholly_susceptible_for_r0(equations):
    model, values = model_of(equations, {"S": 0.99, "I": 0.01, "R": 0}, b=2, g=1, tau=3)
    assert analyze(model, values, delays=False).r0.value == approx(2)
    assert r0_indices(model, values) == approx({"b": 1, "g": -1, "tau": 0})
    assert r0_with_numbers(model, values)


def test_a_history_that_does_not_fit_the_start_is_named():
    equations = "S' = -2*S*I + I(t - 3); I' = 2*S*I - I; R' = I - I(t - 3)"
    assert "history" in " ".join(analysis(equations, {"S": 0.99, "I": 0.01, "R": 0}).notes)
    assert "history" not in " ".join(analysis(equations, {"S": 0.96, "I": 0.01, "R": 0.03}).notes)


def test_indices_where_the_fates_of_the_ill_make_a_second_total():
    equations = (
        "f = b*S*I/(S + E + I + A + R); S' = -f; E' = f - E; I' = p*E - (g + d)*I; A' = (1 - p)*E - A; "
        "R' = g*I + A; D' = d*I"
    )
    start = dict.fromkeys("EARD", 0) | {"S": 99, "I": 1}
    model, values = model_of(equations, start, b=2, g=0.3, d=0.1, p=0.6)
    assert r0_indices(model, values) == approx({"b": 1, "p": 1, "g": -0.75, "d": -0.25})


@pytest.mark.parametrize(
    ("equations", "changes", "formula"),
    [
        (SIR, {"L": 0, "m": 0}, "N_0*b/(g + m)"),
        (SIR.replace("I' =", "I' = p*L +"), {"p": 0}, "L*b/(m*(g + m))"),
        (SIR.replace("S*I", "S*I^p"), {"p": 1}, "L*b/(m*(g + m))"),
        (SIR.replace("S' =", "S' = X - S*M +") + "; X' = S*M - (1 + m)*X; M' = I - M", {}, "L*b/(m*(g + m))"),
    ],
)
def test_r0_has_a_formula_at_special_values(equations, changes, formula):
    start = {line[0]: 1 for line in equations.split("; ")}
    found = r0_with_numbers(*model_of(equations, start, **{"L": 1, "b": 2, "g": 1, "m": 0.5, **changes}))
    assert str(found[0]) == formula


def test_a_squared_share_leaves_the_root_of_r0_with_its_sign():
    equations = "x' = (1 - u)*a*y*(1 - x) - g*x; y' = (1 - u)*c*x*(1 - y) - m*y"
    formula, numbers = r0_with_numbers(*model_of(equations, {"x": 0.1, "y": 0}, u=0.25, a=2, c=8, g=1, m=1))
    assert formula.subs(numbers) == 3


def test_coupled_groups_have_one_threshold():
    equations = "x' = b*(2*x + y)*(1 - x) - x; y' = b*(x + 2*y)*(1 - y) - y"
    diagram = bifurcate(*model_of(equations, {"x": 0.1, "y": 0.1}, b=1), "b", 0.1, 2)
    assert [(point.kind, point.value) for point in diagram.points] == [("transcritical", approx(1 / 3))]


def test_r0_is_not_taken_where_the_hosts_have_died_out():
    result = analysis("S' = S*(S/10 - 1)*(1 - S/100) - S*I/50; I' = S*I/50 - I", {"S": 20, "I": 1})
    assert result.r0.value == 2


def test_an_r0_of_zero_for_want_of_susceptibles_says_so():
    result = analysis("S' = -3*S*I - S/100; I' = 3*S*I - I; R' = I + S/100", {"S": 1, "I": 0.1, "R": 0})
    assert result.r0.value == 0 and "no susceptibles remain" in result.r0.note


def test_equilibria_of_proportions_that_do_not_add_up_are_pointed_out():
    equations = "s' = a - a*s - b*s*i + d*s*i + w*r; i' = b*s*i - (a + g + d)*i + d*i^2; r' = g*i - (a + w)*r + d*i*r"
    rates = {"a": 0.01, "b": 0.9, "d": 0.2, "g": 0.1, "w": 0.2}
    assert "s + i + r stays at 1" in analysis(equations, {"s": 0.99, "i": 0.01, "r": 0}, **rates).notes[0]
    assert not analysis(equations, {"s": 0.9, "i": 0.01, "r": 0}, **rates).notes


def test_skipping_the_search_for_a_critical_delay_keeps_the_verdicts_and_says_so():
    model, values = model_of(f"S' = 1 - b*S*I - m*S; I' = {SURVIVORS} - I", {"S": 1, "I": 1}, b=0.37, m=0.1, tau=5)
    quick, full = analyze(model, values, search_delays=False), analyze(model, values)
    assert (quick.search_skipped, full.search_skipped) == (True, False)
    assert verdicts(quick) == verdicts(full) == ["unstable", "stable"]
    assert all("not computed yet" in point.reason for point in quick.equilibria)
    assert full.equilibria[0].delay.critical.value == approx(10 * math.log(3.7))
    assert not analyze(model, {**values, "tau": 6}, search_delays=False).search_skipped
