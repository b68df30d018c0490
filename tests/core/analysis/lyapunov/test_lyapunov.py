import random

import numpy as np
import pytest
import sympy
from scipy.integrate import solve_ivp

from core.analysis.lyapunov.check import NoEquilibrium, check_lyapunov
from core.errors import InputError
from core.model.model import symbol
from tests.algebra import no_deadline, textbook  # noqa: F401
from tests.support import built_in, typed

PROVABLE = ["sir", "seir", "seir-fixed", "sis", "sirs", "saturated", "staged", "branched", "vector", "vaccine", "water"]
VOLTERRA = "S - S_star - S_star*ln(S/S_star) + {weight}*(I - I_star - I_star*ln(I/I_star))"


def in_floats(result, model, values):
    """V, dV/dt and the rates, by SymPy alone."""
    known = {symbol(name): float(values[name]) for name in model.parameters}
    known |= {symbol(f"{name}_star"): size for name, size in result.point.items()}
    function, rates = result.finding.function.xreplace(known), [rate.xreplace(known) for rate in model.rates]
    terms = [function.diff(state) * rate for state, rate in zip(model.state_symbols, rates, strict=True)]
    return [sympy.lambdify(model.state_symbols, part) for part in (function, terms, rates)]


def points_of_region(result, model, count):
    chance = np.random.default_rng(5)
    for _ in range(count):
        point = {name: 10 ** chance.uniform(-2, 3) for name in model.states}
        for population in result.region:
            if population.value is not None:
                filled = 1 if population.kind == "constant" else chance.choice([1, chance.random()])
                scale = filled * float(population.value) / sum(point[name] for name in population.states)
                point |= {name: point[name] * scale for name in population.states}
        yield list(point.values())


def try_to_break(result, model, values):
    height, slopes, rates = in_floats(result, model, values)
    there = list(result.point.values())
    if found := result.finding.counterexample:
        point = list(found.point.values())
        value = sum(slopes(*point)) if found.fault == "increasing" else height(*point)
        assert value == pytest.approx(found.value) and min(point) >= 0
        for population in (one for one in result.region if one.value is not None):
            assert sum(found.point[name] for name in population.states) <= float(population.value) * (1 + 1e-12)
    if result.finding.verdict == "proved":
        assert height(*there) == pytest.approx(0, abs=1e-9)
        for point in points_of_region(result, model, 300):
            assert height(*point) >= 0
            assert sum(slopes(*point)) <= 1e-9 * sum(map(abs, slopes(*point)))
    for point in points_of_region(result, model, 2 if result.globally_stable else 0):
        end = solve_ivp(lambda _, y: rates(*y), (0, 2e4), point, "LSODA", rtol=1e-9, atol=1e-40).y[:, -1]
        assert end == pytest.approx(there, rel=1e-4, abs=1e-4)


@pytest.mark.parametrize("name", PROVABLE)
@pytest.mark.parametrize(("at", "beta"), [("endemic", 0.002), ("disease-free", 0.00002)])
def test_textbook_equilibria_are_proved_globally_stable(name, at, beta):
    model, values = textbook(name, beta=beta)
    result = check_lyapunov(model, values, at)
    assert (result.finding.verdict, result.globally_stable) == ("proved", True)
    try_to_break(result, model, values)


def test_the_weights_for_seir_are_korobeinikovs():
    weights = [weight for weight, _ in check_lyapunov(*textbook("seir"), "endemic").finding.parts]
    assert weights == [1, 1, sympy.Rational(22, 20)]  # (μ + σ)/σ


def test_lasalle_closes_at_r0_equal_to_one_and_just_above_it_the_function_fails():
    assert check_lyapunov(*textbook("sir", beta=0.00024), "disease-free").globally_stable
    model, values = textbook("sir", beta=0.00024000001)
    assert check_lyapunov(model, values, "disease-free", "I").finding.verdict != "proved"


def test_a_weight_that_is_slightly_off_is_not_proved():
    model, values = textbook("sir")
    assert check_lyapunov(model, values, "endemic", VOLTERRA.format(weight=1)).globally_stable
    result = check_lyapunov(model, values, "endemic", VOLTERRA.format(weight=1.001))
    assert result.finding.verdict == "refuted"
    try_to_break(result, model, values)


def test_mahmudahs_first_function_holds_but_her_region_is_not_invariant():
    model, values = built_in("si-vertical")
    result = check_lyapunov(model, values, "disease-free", "I/(mu + theta - omega*Lambda)")
    assert (result.finding.verdict, result.invariant, result.globally_stable) == ("proved", False, None)
    try_to_break(result, model, values)


def test_mahmudahs_second_function_vanishes_on_a_line_and_increases():
    model, values = built_in("si-vertical", alpha1=0.85, theta=0.3)
    result = check_lyapunov(model, values, "endemic", "(S - S_star + I - I_star)^2/2")
    assert (result.finding.verdict, result.finding.counterexample.fault) == ("refuted", "increasing")
    assert result.finding.flat is not None
    assert sum(in_floats(result, model, values)[1](45, 59)) == pytest.approx(1.92, abs=0.005)
    try_to_break(result, model, values)


def test_an_irrational_equilibrium_is_proved_exactly():
    model, values = built_in("sir-nonlinear")
    result = check_lyapunov(model, values, "endemic")
    assert result.globally_stable
    try_to_break(result, model, values)


@pytest.mark.parametrize(("at", "which"), [("disease-free", 1), ("endemic", 1), ("endemic", 2)])
def test_neither_of_two_stable_states_is_called_globally_stable(at, which):
    model, values = built_in("sirs-immigration", beta=5e-5, gamma=1e-5, delta=0.09)
    result = check_lyapunov(model, values, at, which=which)
    assert result.globally_stable is None
    try_to_break(result, model, values)


@pytest.mark.parametrize(
    ("name", "function"), [("closed", "I"), ("sir", "0"), ("sir", "(S + I + R - Lambda/mu)^2"), ("strains", "I")]
)
def test_a_function_that_stays_level_elsewhere_gives_no_global_stability(name, function):
    result = check_lyapunov(*textbook(name, beta=0.00002 if function == "I" else 0.002), "disease-free", function)
    assert (result.finding.verdict, result.finding.gap, result.globally_stable) == ("proved", "lasalle", None)


def test_a_state_that_can_run_away_gives_no_global_stability():
    result = check_lyapunov(
        *typed("I' = -I\nX' = X - 1", initial={"I": 1, "X": 1}, infected=("I",)), "disease-free", "I"
    )
    assert (result.finding.verdict, result.globally_stable) == ("proved", None)


@pytest.mark.parametrize(
    ("function", "verdict", "detail"),
    [
        ("S - S_star*ln(S) + I - I_star*ln(I)", "refuted", "not-zero"),
        ("S - S_star", "refuted", "negative"),
        ("abs(S - S_star) + max(I - I_star, 0)", "refuted", "increasing"),
        ("(S - S_star)^2/(I - I_star)", "undecided", "undefined"),
        ("S - 60 - 60*(ln(S) - ln(60)) + I - I_star + I_star*ln(I_star/I)", "proved", None),
    ],
)
def test_typed_functions_get_the_verdict_that_fits(function, verdict, detail):
    finding = check_lyapunov(*textbook("sir"), "endemic", function).finding
    assert (finding.verdict, finding.counterexample.fault if finding.counterexample else finding.obstacle) == (
        verdict,
        detail,
    )


def test_delay_and_time_leave_it_undecided_but_a_delay_of_zero_does_not():
    assert check_lyapunov(*built_in("sir-delay", tau=2), "endemic").finding.obstacle == "delay"
    assert check_lyapunov(*built_in("seasonal-measles"), "disease-free").finding.obstacle == "time"
    assert check_lyapunov(*built_in("sir-delay", tau=0), "endemic").globally_stable


def test_bad_requests_are_refused_by_name():
    with pytest.raises(NoEquilibrium, match="No endemic"):
        check_lyapunov(*textbook("closed"), "endemic")
    with pytest.raises(InputError, match="Q_star"):
        check_lyapunov(*textbook("sir"), "endemic", "Q_star*I")
    with pytest.raises(InputError, match="not the time"):
        check_lyapunov(*textbook("sir"), "endemic", "t*I")


def random_case(chance):
    """Incidence and treatment that may give several equilibria or cycles, and a function that may be anything."""
    incidence = chance.choice(["S*I", "S*I/(1 + I)", "S*I*(1 + 3*I)", "S*I^2", "S*I/(S + I + R)", "S*I/(1 + I^2)"])
    treatment = chance.choice(["0", "0", "3*I/(1 + 5*I)"])
    equations = f"""S' = 1 - b*{incidence} - m*S + x*R
        I' = b*{incidence} - (m + g)*I + r*R - {treatment}
        R' = g*I - (m + x + r)*R + {treatment}"""
    sizes = {name: chance.choice([0.05, 0.2, 0.5, 2]) for name in "bmg"} | {
        name: chance.choice([0, 0, 1]) for name in "xr"
    }
    function = chance.choice(["", "", "", "I + R/2", "(S - S_star)^2 + (I - I_star)^2", "(S + I + R - 1/m)^2 + I"])
    return *typed(equations, sizes, {"S": 1, "I": 1, "R": 0}), function


def test_no_verdict_on_a_random_model_can_be_broken():
    chance, verdicts = random.Random(7), []
    for _ in range(9):
        model, values, function = random_case(chance)
        for at in ("disease-free", "endemic"):
            try:
                result = check_lyapunov(model, values, at, function)
            except NoEquilibrium:
                continue
            verdicts.append(result.finding.verdict)
            try_to_break(result, model, values)
    assert verdicts.count("proved") >= 3 and verdicts.count("refuted") >= 3
