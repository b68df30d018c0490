import math

import numpy as np
import pytest
from scipy.optimize import brentq
from scipy.special import lambertw

from core.analysis.analyze import analyze
from core.analysis.delay import study_delay
from core.analysis.spectrum.counting import Characteristic, count_right_of
from core.model.project import Solver
from core.numbers import exact
from core.simulate.run import simulate
from tests.support import built_in, typed

LOGISTIC = "I' = 1.5*I*(1 - I(t - tau)) - 0.5*I"
LATENT = """
S' = A - mu*S - b*S*I
E' = b*S*I - b*exp(-mu*tau)*S(t - tau)*I(t - tau) - mu*E
I' = b*exp(-mu*tau)*S(t - tau)*I(t - tau) - (mu + g)*I
"""


def studied(model, values, which=-1, **options):
    return study_delay(model, values, analyze(model, values, delays=False).equilibria[which], **options)


def scalar(a, b, tau):
    return typed("x' = a*x + b*x(t - tau)", {"a": a, "b": b, "tau": tau}, {"x": 1})


def lambert_roots(a, b, tau):
    roots = a + lambertw(b * tau * math.exp(-a * tau), np.arange(-300, 301)) / tau
    return roots[np.argsort(-roots.real)]


def test_pahlevi_endemic_state_is_stable_for_every_delay():
    model, values = built_in("sir-delay", A=0.95, mu=0.05, beta=0.1, gamma=0.5, tau=4)
    free, endemic = analyze(model, values).equilibria
    assert (free.stability, free.leading) == ("unstable", pytest.approx(0.224385, rel=1e-5))
    assert (endemic.stability, endemic.delay.critical) == ("stable", None)
    assert "stable for every delay" in endemic.reason
    a, b, c, d = 0.55, 0.095 / 0.55, 0.095, 0.05 * 0.55  # the paper's names
    (test,) = studied(model, values).tests
    assert test.polynomial == pytest.approx([c**2 - d**2, (a + b) ** 2 - a**2 - 2 * c, 1])
    assert test.squares == ()


def test_a_delay_destabilises_the_logistic_equation():
    point = analyze(*typed(LOGISTIC, {"tau": 2}, {"I": 0.5})).equilibria[1]
    assert (point.stability, point.leading) == ("unstable", pytest.approx(0.086408 + 0.836843j, rel=1e-5))
    critical = point.delay.critical
    assert (critical.value, critical.frequency, critical.destabilising) == (pytest.approx(math.pi / 2), 1, True)


@pytest.mark.parametrize(
    ("tau", "verdict"),
    [
        (0, "stable"),
        (1e-9, "stable"),
        (1.570796326, "stable"),
        (math.pi / 2, "inconclusive"),
        (1.570796327, "unstable"),
    ],
)
def test_verdicts_beside_the_critical_delay(tau, verdict):
    assert studied(*typed(LOGISTIC, {"tau": tau}, {"I": 0.5})).verdict.stability == verdict


@pytest.mark.parametrize(
    ("beta", "verdict"), [("0.0274999999999", "stable"), ("0.0275", "inconclusive"), ("0.0275000000001", "unstable")]
)
def test_verdicts_beside_r0_of_one(beta, verdict):
    model, values = built_in("sir-delay", A=1, mu=0.05, gamma=0.5, beta=float(beta), tau=3)
    assert analyze(model, values).equilibria[0].stability == verdict


def test_roots_and_counts_match_the_lambert_function():
    random = np.random.default_rng(4)
    for _ in range(40):
        a, b, tau = (
            round(random.uniform(-2, 1), 3),
            round(random.uniform(-3, 3), 3),
            round(10 ** random.uniform(-2, 2), 3),
        )
        census, truth = studied(*scalar(a, b, tau)).census, lambert_roots(a, b, tau)
        assert (census.right, census.settled) == ((truth.real > 0).sum(), True)
        assert np.real(census.roots) == pytest.approx(truth.real[truth.real > census.line], rel=1e-8)


def test_the_count_refuses_a_root_on_its_line():
    terms = np.array([[0.0, 1], [1, 0]])
    hutchinson = Characteristic(terms, np.array([0, math.pi / 2]), terms.sum(axis=0), 0 * terms)
    assert [count_right_of(hutchinson, line) for line in (-0.01, 0, 0.01)] == [2, None, 0]


def test_stability_switches_of_a_damped_oscillator():
    damping, gain = 0.1, 0.3
    study = studied(*typed("x' = y\ny' = -x - 0.1*y - 0.3*x(t - tau)", {"tau": 1}, {"x": 1, "y": 0}))
    fast, slow = np.sqrt(np.roots([1, damping**2 - 2, 1 - gain**2]))
    first = {w: math.atan2(damping * w, w**2 - 1) / w for w in (fast, slow)}
    expected = sorted(first[w] + 2 * math.pi * turn / w for w in first for turn in range(3))
    assert [switch.value for switch in study.switches] == pytest.approx(expected[:5])
    assert [switch.destabilising for switch in study.switches] == [True, False, True, False, True]


def test_critical_is_the_first_change_and_not_the_first_crossing():
    rescued = studied(*typed("x' = y\ny' = -x + 0.1*y + 0.3*x(t - tau)", {"tau": 1}, {"x": 1, "y": 0}))
    assert (rescued.verdict.stability, rescued.verdict.critical.destabilising) == ("stable", False)
    saddle = studied(*typed("x' = -x(t - tau)\ny' = y", {"tau": 1}, {"x": 1, "y": 0}))
    assert (saddle.tests[0].crossings[0].first, saddle.verdict.critical) == (pytest.approx(math.pi / 2), None)


@pytest.mark.parametrize(
    ("equations", "value", "frequency"),
    [
        ("x' = -x(t - tau) - x(t - 2*tau)\ny' = -y", math.pi / 3 / math.sqrt(3), math.sqrt(3)),
        ("x' = -x + 2*y(t - tau)\ny' = -y - 2*x(t - tau)", math.pi / 6 / math.sqrt(3), math.sqrt(3)),
        ("x' = -x(t - tau)\ny' = x - 2*y(t - tau)", math.pi / 4, 2),
        ("x' = -2*x(t - tau) + y(t - tau)\ny' = x(t - tau) - 2*y(t - tau)", math.pi / 6, 3),
        ("x' = -x(t - tau)\ny' = -y(t - tau)", math.pi / 2, 1),
        ("x' = -x(t - tau/2)\ny' = -y", math.pi, 1),
        ("x' = -x(t - 1)\ny' = -tau*y", math.pi / 2, 1),
        ("x' = -x(t - tau) + y(t - tau)\ny' = -y(t - tau) + 1e-30*x", math.pi / 2, 1),
    ],
)
def test_higher_powers_of_the_exponential(equations, value, frequency):
    critical = studied(*typed(equations, {"tau": 0.1}, {"x": 1, "y": 0})).verdict.critical
    assert (critical.value, critical.frequency) == pytest.approx((value, frequency))


def test_two_delays_get_a_numerical_answer_for_either():
    model, values = typed("x' = -x(t - a) - 0.5*x(t - b)", {"a": 0.3, "b": 1}, {"x": 1})
    study = studied(model, values)
    w = brentq(lambda w: abs(1j * w + 0.5 * np.exp(-1j * w)) - 1, 1, 2)
    assert study.verdict.critical.value == pytest.approx(-np.angle(-1j * w - 0.5 * np.exp(-1j * w)) / w, rel=1e-9)
    assert "numerically" in study.verdict.reason
    assert str(studied(model, values, name="b").varied) == "b"


@pytest.mark.parametrize("tau", [0, 5])
def test_a_coefficient_that_holds_the_delay_moves_the_threshold(tau):
    parameters = {"A": 1, "mu": 0.01, "b": 0.01, "g": 0.2, "tau": tau}
    free, endemic = analyze(*typed(LATENT, parameters, {"S": 90, "E": 0, "I": 1})).equilibria
    critical = free.delay.critical
    assert (critical.value, critical.frequency) == (pytest.approx(100 * math.log(1 / 0.21), rel=1e-9), 0)
    assert (critical.destabilising, endemic.stability, endemic.delay.critical) == (False, "stable", None)
    assert "no longer exists" in endemic.reason


def test_an_equilibrium_that_moves_with_the_delay_loses_and_regains_stability():
    def excess(tau):  # Nicholson's blowflies: λ = -1 - (N - 1) exp(-λτ), with N = ln 30 - τ/10
        gain = math.log(30) - tau / 10 - 1
        return tau - math.acos(-1 / gain) / math.sqrt(gain**2 - 1)

    model, values = typed("N' = 30*exp(-tau/10)*N(t - tau)*exp(-N(t - tau)) - N", {"tau": 3}, {"N": 1})
    expected = [brentq(excess, 0.1, 5), brentq(excess, 5, 14.01)]
    assert [switch.value for switch in studied(model, values).switches] == pytest.approx(expected, rel=1e-8)


def test_a_jump_in_a_coefficient_is_not_reported_as_no_change():
    study = studied(*typed("x' = if(tau < 2, -1, 1)*x + x(t - tau)/2", {"tau": 1}, {"x": 1}))
    assert (study.verdict.stability, study.scan) == ("stable", None)


def test_the_zero_root_of_a_conserved_total_is_left_out():
    closed = "S' = -2*S*I(t - tau) + R/10\nI' = 2*S*I(t - tau) - I\nR' = I - R/10"
    reduced = "I' = 2*(1 - I - R)*I(t - tau) - I\nR' = I - R/10"
    whole = studied(*typed(closed, {"tau": 3}, {"S": 0.99, "I": 0.01, "R": 0})).verdict
    smaller = studied(*typed(reduced, {"tau": 3}, {"I": 0.01, "R": 0})).verdict
    assert whole.stability == "stable"
    assert whole.roots[:4] == pytest.approx(smaller.roots[:4])


@pytest.mark.parametrize(("tau", "verdict"), [(3, "stable"), (9, "unstable")])
def test_a_total_with_people_in_transit(tau, verdict):
    model, values = typed("S' = -2*S*I + I(t - tau)\nI' = 2*S*I - I", {"tau": tau}, {"S": 0.99, "I": 0.01})
    point = analyze(model, values).equilibria[-1]
    root, force = point.leading, 2 * point.point["I"]
    assert point.stability == verdict
    assert root + force + force * (1 - np.exp(-root * tau)) / root == pytest.approx(0, abs=1e-9)


def test_a_continuum_stays_undecided():
    model, values = typed("S' = -S*I(t - 2)/2\nI' = S*I(t - 2)/2 - I\nR' = I", {}, {"S": 0.99, "I": 0.01, "R": 0})
    assert analyze(model, values).equilibria[0].stability == "inconclusive"


def test_stiff_rates_and_very_long_delays():
    stiff = typed("x' = -1e6*x + 1e6*y\ny' = -x(t - tau)", {"tau": 1.5}, {"x": 1, "y": 1})
    assert studied(*stiff).verdict.roots[0].real == pytest.approx(lambert_roots(0, -1, 1.5)[0].real, rel=1e-3)
    assert studied(*scalar(-1, -0.999, 1e6)).verdict.stability == "stable"


def generated_model(random):
    """An SIRS model with one or two of its flows delayed."""
    first, second = random.choice(["tau", "2*tau", "1.5"], 2, p=[0.7, 0.15, 0.15])
    incidence = random.choice([f"b*S*I(t - {first})", f"b*S*I/(1 + k*I(t - {first}))", f"b*S*I*exp(-k*I(t - {first}))"])
    waning = random.choice(["w*R", f"g*exp(-m*{second})*I(t - {second})"])
    equations = f"S' = m - {incidence} - m*S + {waning}\nI' = {incidence} - (g + m)*I\nR' = g*I - m*R - {waning}"
    sizes = {"b": (0.5, 8), "k": (1, 60), "g": (0.5, 1.5), "m": (0.05, 0.3), "w": (0.05, 1), "tau": (0.2, 8)}
    parameters = {name: round(random.uniform(*size), 2) for name, size in sizes.items() if name in equations}
    return typed(equations, parameters, {"S": 0.9, "I": 0.1, "R": 0})


def growth(model, values, point, until):
    """How much a small push off the equilibrium has grown by the end of a long run."""
    start = {state: exact(value * (1 + 1e-5) + 1e-7 * (state == "I")) for state, value in point.point.items()}
    run = simulate(model, {**values, **start}, Solver(until=until, points=2001, rtol=1e-9))
    distance = np.abs(run.y - list(point.point.values())).max(axis=1)
    return np.nanmax(distance[-500:] if run.complete else distance) / distance[0]


@pytest.mark.parametrize("seed", range(12))
def test_verdicts_agree_with_long_simulations(seed):
    model, values = generated_model(np.random.default_rng(seed))
    for point in analyze(model, values).equilibria:
        assert point.stability != "inconclusive"
        ratio = growth(model, values, point, min(100 + 12 / abs(point.leading.real), 2e4))
        assert ratio < 0.1 if point.stability == "stable" else ratio > 10
        if (critical := point.delay.critical) and "tau" in values and point.kind == "endemic":
            sides = [analyze(model, {**values, "tau": exact(critical.value * side)}) for side in (0.999, 1.001)]
            assert [side.equilibria[-1].stability == "stable" for side in sides] == [
                critical.destabilising,
                not critical.destabilising,
            ]
