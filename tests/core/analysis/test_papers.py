"""The analysis of the five papers' models, against their printed or recomputed values."""

import math

import pytest
from pytest import approx

from core.analysis.analyze import analyze
from tests.support import built_in

HAKIM = {"alpha": 10, "mu": 0.02, "vartheta": 0.1, "theta": 0.05}
MAHMUDAH = {"beta": 0.04, "omega": 0.015, "Lambda": 20, "alpha2": 0.65, "mu": 0.02}
NURJANAH = {"N": 1000, "gamma": 0.09871, "mu": 0.002}
PAHLEVI = {"A": 0.95, "mu": 0.05, "gamma": 0.5, "tau": 0}


def analysis(model_id, **values):
    return analyze(*built_in(model_id, **values))


def verdicts(result):
    return [point.stability for point in result.equilibria]


def test_hakim_endemic_state():
    result = analysis("sirs-immigration", **HAKIM, beta=0.001, gamma=1e-4, delta=0.01)
    free, endemic = result.equilibria
    assert result.r0.value == approx(50 / 11)
    assert (free.kind, free.point, free.routh.right) == ("disease-free", {"S": 500, "I": 0, "R": 0}, 1)
    assert endemic.point == approx({"S": 268.499068, "I": 120.03752, "R": 171.482172})
    assert endemic.routh.coefficients == approx([1, 0.269046887, 0.0219402, 0.000314596], rel=1e-5)
    assert verdicts(result) == ["unstable", "stable"]
    assert result.complete


def test_hakim_has_a_stable_endemic_state_below_the_threshold():
    result = analysis("sirs-immigration", **HAKIM, beta=5e-5, gamma=1e-5, delta=0.09)
    assert result.r0.value == approx(5 / 6)
    assert [point.point["I"] for point in result.equilibria] == approx([0, 58.029917, 287.208179])
    assert verdicts(result) == ["stable", "unstable", "stable"]
    assert "starting values decide" in result.conclusion


@pytest.mark.parametrize("delta", [0.12, 0.2])
def test_hakim_r0_needs_more_leaving_than_arriving(delta):
    result = analysis("sirs-immigration", **HAKIM, beta=0.001, gamma=1e-4, delta=delta)
    assert result.r0.value is None
    assert "M-matrix" in result.r0.note
    assert verdicts(result)[0] == "unstable"


def test_the_base_model_of_hakim():
    result = analysis("sir-nonlinear", alpha=10, mu=0.02, vartheta=0.1, beta=0.001)
    assert result.r0.value == approx(10 * 0.001 / (0.02 * 0.12))


def test_soleh():
    result = analysis("sirs-logistic", r=1, k=4, mu=2, alpha=1, gamma=0.5)
    free, endemic = result.equilibria  # the origin is 0/0, and so no equilibrium
    assert result.r0.value == 2
    assert free.point == {"S": 4, "I": 0, "R": 0}
    assert endemic.point == approx({"S": 2 / 3, "I": 2 / 3, "R": 8 / 3})
    assert endemic.routh.roots == approx([-1, -2.25 + 0.968j, -2.25 - 0.968j], abs=1e-3)
    assert endemic.routh.hurwitz == approx([5.5, 51.75, 310.5])
    assert (free.shape, endemic.shape) == ("saddle", "stable spiral")


def test_mahmudah():
    low = analysis("si-vertical", **MAHMUDAH, alpha1=1, theta=0.35)
    high = analysis("si-vertical", **MAHMUDAH, alpha1=0.85, theta=0.3)
    assert (low.r0.value, high.r0.value) == approx((0.570858, 2.350176))
    assert (verdicts(low), verdicts(high)) == (["stable"], ["unstable", "stable"])
    assert high.equilibria[1].point == approx({"S": 34.9606, "I": 60.3150}, abs=1e-4)


@pytest.mark.parametrize(
    ("beta", "r0"), [(3e-5, 0.29789), (5e-5, 0.49648), (8e-5, 0.79436), (3e-4, 2.9789), (5e-4, 4.9648), (8e-4, 7.9436)]
)
def test_nurjanah_endemic_state_is_stable_exactly_above_the_threshold(beta, r0):
    result = analysis("siri-crowding", **NURJANAH, alpha=3e-4, beta=beta)
    assert result.r0.value == approx(r0, rel=5e-5)
    assert verdicts(result) == (["unstable", "stable"] if r0 > 1 else ["stable"])


@pytest.mark.parametrize(("alpha", "infected"), [(0.1, 37.7722), (0.5, 7.8515), (0.9, 4.3811)])
def test_nurjanah_crowding(alpha, infected):
    result = analysis("siri-crowding", **NURJANAH, alpha=alpha, beta=5e-4)
    assert result.equilibria[1].point["I"] == approx(infected, abs=1e-4)


def test_pahlevi():
    first, second = analysis("sir-delay", **PAHLEVI, beta=0.1), analysis("sir-delay", **PAHLEVI, beta=0.01)
    assert first.r0.value == approx(38 / 11)
    assert first.equilibria[1].point == approx({"S": 5.5, "I": 27 / 22, "R": 135 / 11})
    assert first.equilibria[1].leading == approx(-0.05)
    assert (first.equilibria[1].shape, second.equilibria[0].shape) == ("stable spiral", "stable node")
    assert second.infeasible[0].point == approx({"S": 55, "I": -36 / 11, "R": -360 / 11})


def test_pahlevi_threshold_is_met_exactly():
    result = analysis("sir-delay", **{**PAHLEVI, "A": 0.275}, beta=0.1)
    assert (result.r0.value, result.r0.side, verdicts(result)) == (1, 0, ["inconclusive"])
    above = analysis("sir-delay", **{**PAHLEVI, "A": math.nextafter(0.275, 1)}, beta=0.1)
    assert (above.r0.side, verdicts(above)) == (1, ["unstable", "stable"])
