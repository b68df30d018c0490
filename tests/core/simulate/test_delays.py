import math
from fractions import Fraction

import numpy as np
import pytest

from core.errors import InputError
from core.model.project import Solver
from core.simulate.run import simulate
from tests.support import built_in, typed

PAHLEVI = {"A": 0.95, "mu": 0.05, "beta": 0.1, "gamma": 0.5, "S": 0.95, "I": 0.05, "R": 0}


def by_steps(t, tau):
    """x' = -x(t - tau) with x = 1 until 0, by the method of steps."""
    t, tau = Fraction(t), Fraction(tau)
    terms = range(min(math.floor(t / tau) + 2, 60))
    return float(sum((-(t - (k - 1) * tau)) ** k / math.factorial(k) for k in terms))


def negative_feedback(tau):
    return typed("x' = -x(t - tau)", {"tau": tau}, {"x": 1})


@pytest.mark.parametrize("tau", [1, 0.37, 0.02, 1e-3, 1e-7, 50])
def test_adaptive_with_any_delay(tau):
    run = simulate(*negative_feedback(tau), Solver(3, 7))
    assert run.y[:, 0] == pytest.approx([by_steps(t, tau) for t in run.t], abs=5e-8)


def test_the_solution_does_not_depend_on_the_output_grid():
    coarse, fine = (simulate(*negative_feedback(1), Solver(3, points)).y[:, 0] for points in (4, 3001))
    assert coarse == pytest.approx([1, 0, -0.5, -1 / 6], abs=1e-10)
    assert coarse.tolist() == fine[::1000].tolist()


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("rk4", 4)])
@pytest.mark.parametrize("tau", [0.4, 0.37, 0.001])
def test_measured_order_with_a_delay(method, order, tau):
    errors = []
    for step in (0.1, 0.0125):
        run = simulate(*negative_feedback(tau), Solver(5, 51, method, step))
        errors.append(np.abs(run.y[:, 0] - [by_steps(t, tau) for t in run.t]).max())
    assert math.log2(errors[0] / errors[1]) / 3 == pytest.approx(order, abs=0.4)


@pytest.mark.parametrize("method", ["auto", "rk4", "euler"])
def test_a_zero_delay_is_no_delay(method):
    solver = Solver(3, 7, method)
    undelayed = simulate(*typed("x' = -x", {}, {"x": 1}), solver)
    assert simulate(*negative_feedback(0), solver).y == pytest.approx(undelayed.y, rel=1e-14)


@pytest.mark.parametrize(("method", "step", "within"), [("auto", 1, 1e-6), ("rk4", 0.03, 1e-6), ("euler", 1e-4, 2e-3)])
def test_a_history_that_jumps_at_the_start(method, step, within):
    run = simulate(*typed("u' = -u(t - 1)", {}, {"u": 1}, history={"u": "0"}), Solver(10, 3, method, step))
    assert run.y[1:, 0] == pytest.approx([by_steps(4, 1), by_steps(9, 1)], rel=within)
    assert [by_steps(4, 1), by_steps(9, 1)] == pytest.approx([0.2083333, 0.05297344], rel=1e-6)


def test_euler_reads_the_starting_value_exactly_one_delay_later():
    run = simulate(*typed("u' = -u(t - 0.3)", {}, {"u": 1}, history={"u": "0"}), Solver(0.5, 6, "euler", 0.1))
    assert run.y[:, 0] == pytest.approx([1, 1, 1, 1, 0.9, 0.8])


def test_a_pulse_in_the_history_is_felt():
    history = {"x": "if(t > -30 and t < -29.99, 100, 0) + exp(-((t + 10)/0.001)^2)"}
    run = simulate(*typed("x' = x(t - 50)", {}, {"x": 1}, history=history), Solver(45, 2))
    assert run.y[1, 0] == pytest.approx(2 + 0.001 * math.sqrt(math.pi), rel=1e-7)


@pytest.mark.parametrize("method", ["auto", "rk4"])
def test_several_delays_follow_an_exact_solution(method):
    equations = "x' = (exp(-a)*x(t - a) + exp(-b)*x(t - b))*(-1/2)\ny' = -y(t - pi/2)"
    model, values = typed(equations, {"a": 0.004, "b": 2.3}, {"x": 1, "y": 0}, history={"x": "exp(-t)", "y": "sin(t)"})
    run = simulate(model, values, Solver(12, 25, method, 0.01))
    assert run.y[:, 0] == pytest.approx(np.exp(-run.t), abs=1e-7)
    assert run.y[:, 1] == pytest.approx(np.sin(run.t), abs=1e-7)


def test_a_delay_of_many_steps():
    run = simulate(*negative_feedback(1), Solver(4, 5, "rk4", 1e-4))
    assert run.y[:, 0] == pytest.approx([by_steps(t, 1) for t in range(5)], abs=1e-11)


def test_a_negative_delay_is_refused():
    with pytest.raises(InputError, match="The delay of x is -1"):
        simulate(*negative_feedback(-1), Solver())


def test_pahlevi_with_a_delay_of_4():
    run = simulate(*built_in("sir-delay", **PAHLEVI, tau=4), Solver(40, 3))
    expected = [[11.887928, 0.12455858, 0.36568306], [8.9703667, 1.87895, 5.7146483]]
    assert run.y[1:] == pytest.approx(np.array(expected), rel=1e-6)


def test_pahlevi_two_euler_steps():
    run = simulate(*built_in("sir-delay", **PAHLEVI, tau=2), Solver(2, 3, "euler", 1))
    assert run.y[1:] == pytest.approx(np.array([[1.84775, 0.02725, 0.025], [2.69612375, 0.02150125, 0.037375]]))
