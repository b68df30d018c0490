import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from core.model.project import Solver
from core.simulate.run import simulate
from tests.support import typed

SCIPY = ("lsoda", "radau")


def test_a_fast_class_empties_into_a_slow_one():
    run = simulate(*typed("E' = -1e6*E\nI' = 1e6*E - 0.1*I", {}, {"E": 1, "I": 0}), Solver(10, 11))
    assert run.y[1:, 1] == pytest.approx(np.exp(-0.1 * run.t[1:]) / (1 - 1e-7), rel=1e-7)
    assert (run.method in SCIPY, run.notices) == (True, ())


def test_robertson_reaches_the_published_values():
    equations = "a' = -0.04*a + 1e4*b*c\nb' = 0.04*a - 1e4*b*c - 3e7*b^2\nc' = 3e7*b^2"
    run = simulate(*typed(equations, {}, {"a": 1, "b": 0, "c": 0}), Solver(1e11, 2))
    # The reference solution of the Bari test set for initial value problems.
    assert run.y[1] == pytest.approx(
        [0.2083340149701255e-7, 0.8333360770334713e-13, 0.9999999791665050], rel=1e-5, abs=0
    )
    assert run.notices == ()


def test_a_stiff_model_keeps_its_deep_trough():
    equations = "S' = mu - 0.6*S*I - mu*S\nE' = 0.6*S*I - 1e7*E\nI' = 1e7*E - (0.1 + mu)*I"
    run = simulate(*typed(equations, {"mu": 4e-5}, {"S": 0.999, "E": 0, "I": 0.001}), Solver(9330.6, 2))
    assert run.y[1, 2] == pytest.approx(0.04069, rel=2e-3)
    assert (run.method in SCIPY, run.notices) == (True, ())


def test_stiff_with_a_pulse_that_starts_a_new_class():
    equations = "x' = 1e7*(1 - x)\nV' = if(t > 50 and t < 50.01, 100, 0)*x - V\nW' = V"
    run = simulate(*typed(equations, {}, {"x": 0, "V": 0, "W": 0}), Solver(100, 2))
    assert run.y[1] == pytest.approx([1, 100 * (1 - math.exp(-0.01)) * math.exp(-49.99), 1], rel=1e-5, abs=0)
    assert run.method in SCIPY


def test_stiff_from_a_steady_state():
    run = simulate(*typed("x' = 1e8*(y - x)\ny' = 0.3 - 0.1*y", {}, {"x": 3, "y": 3.0000001}), Solver(1000, 2))
    assert run.y[1] == pytest.approx([3, 3])


@pytest.mark.parametrize("tau", [1, 1e-4])
def test_stiff_with_a_delay(tau):
    equations = "x' = -1e6*(x - exp(-tau)*y(t - tau)) - x\ny' = -x"
    run = simulate(*typed(equations, {"tau": tau}, {"x": 1, "y": 1}, history={"y": "exp(-t)"}), Solver(8, 9))
    assert run.y[:, 1] == pytest.approx(np.exp(-run.t), rel=2e-5)
    assert run.method in SCIPY


def test_van_der_pol_matches_radau():
    run = simulate(*typed("x' = y\ny' = 1000*(1 - x^2)*y - x", {}, {"x": 2, "y": 0}), Solver(2000, 5))
    reference = solve_ivp(
        lambda t, u: [u[1], 1000 * (1 - u[0] ** 2) * u[1] - u[0]],
        (0, 2000),
        [2, 0],
        "Radau",
        run.t,
        rtol=1e-8,
        atol=1e-9,
    )
    assert run.y[:, 0] == pytest.approx(reference.y[0], rel=1e-5)


def test_a_stiff_run_that_blows_up_says_so():
    run = simulate(*typed("x' = 1e7*(1 - x)\ny' = x*y^2", {}, {"x": 1.5, "y": 0.1}), Solver(20, 5))
    assert (run.notices[0].kind, run.notices[0].state) == ("blow-up", "y")
    assert run.notices[0].time == pytest.approx(10, rel=1e-5)
