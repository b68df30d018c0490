"""Nothing that a model says about time is stepped over."""

import math
from dataclasses import replace

import numpy as np
import pytest
import sympy

from core.errors import InputError
from core.model.model import TIME, Jump, symbol
from core.model.project import Solver
from core.simulate.run import simulate
from tests.support import typed

ROOT_PI = math.sqrt(math.pi)


def integral(rate, solver, **parameters):
    run = simulate(*typed(f"x' = {rate}", parameters, {"x": 1}), solver)
    assert run.complete
    return run.y[-1, 0] - 1


def test_a_short_campaign():
    run = simulate(*typed("S' = -if(t >= 100 and t < 100.5, 2, 0)*S", {}, {"S": 1000}), Solver(200, 3))
    assert run.y[:, 0] == pytest.approx([1000, 1000, 1000 / math.e], rel=1e-7)


@pytest.mark.parametrize("method", ["auto", "rk4", "euler"])
@pytest.mark.parametrize(
    ("condition", "duration"),
    [
        ("t > 100.3 and t <= 100.31", 0.01),
        ("t > 0 and t < 0.001", 0.001),
        ("t/7 >= a and t - 7*a < 0.002", 0.002),
        ("abs(t - a) < 0.003", 0.006),
        ("(t - a)^2 < 1e-6", 0.002),
        ("t^2 - 2*a*t + a^2 < 1e-4", 0.02),
        ("cos(2*pi*(t - a)/10) > 0.99999", 100 * 10 * math.acos(0.99999) / math.pi),
        ("sin(t) > 0 and t < 2*pi", math.pi),
        ("exp(-t/a) < 0.5 and exp(-t/a) > 0.4999", 33.3 * math.log(0.5 / 0.4999)),
        ("t > if(t < 500, 499.9, 999.9)", 0.2),
    ],
)
def test_every_window_counts_in_full(method, condition, duration):
    assert integral(f"if({condition}, 1, 0)", Solver(1000, 2, method, 7), a=33.3) == pytest.approx(duration, rel=1e-6)


@pytest.mark.parametrize(
    ("pulse", "area"),
    [
        ("exp(-((t - a)/w)^2)", ROOT_PI),
        ("exp(-(t - a)^2/(2*w^2))", math.sqrt(2) * ROOT_PI),
        ("tanh((t - a)/w) - tanh((t - a - 5*w)/w)", 10),
        ("1/(1 + exp(-(t - a)/w)) - 1/(1 + exp(-(t - a - 3*w)/w))", 3),
        ("max(0, 1 - abs(t - a)/w)", 1),
        ("1/(1 + ((t - a)/w)^4)", math.pi / math.sqrt(2)),
        ("t/w*exp(-t/w)", 1),
        ("exp(-(sin(pi*(t - a)/100)*100/pi/w)^2)", 10 * ROOT_PI),
    ],
)
def test_a_narrow_smooth_pulse(pulse, area):
    assert integral(f"({pulse})/w", Solver(1000, 2), a=617.3, w=0.002) == pytest.approx(area, rel=2e-6)


def test_a_sawtooth_as_sbml_writes_it():
    model, values = typed("x' = 0", {}, {"x": 0})
    rate = sympy.Piecewise((1, sympy.Mod(TIME, 30) < sympy.Rational(1, 100)), (0, True))
    assert simulate(replace(model, rates=(rate,)), values, Solver(295, 2)).y[1, 0] == pytest.approx(0.1, rel=1e-6)


def test_too_many_switches_are_refused_at_once():
    with pytest.raises(InputError, match="more than 1000000 times"):
        integral("sin(1e9*t)", Solver())


@pytest.mark.parametrize("method", ["auto", "rk4", "euler"])
def test_jumps_read_the_states_from_just_before(method):
    model, values = typed("x' = a\ny' = 0", {"a": 1}, {"x": 0, "y": 10})
    x, y, a = map(symbol, "xya")
    jumps = (
        Jump(2 * a, "x", y),
        Jump(2 * a, "y", x),
        Jump(0 * a, "y", 2 * y),
        Jump(4 * a, "y", -y),
        Jump(9 * a, "x", y),
    )
    run = simulate(replace(model, jumps=jumps), values, Solver(4, 5, method, 0.3))
    assert run.y == pytest.approx(np.array([[0, 20], [1, 20], [20, 2], [21, 2], [22, -2]]))


def test_a_jump_echoes_through_a_delay():
    model, values = typed("x' = 0\ny' = x(t - 1.5)", {}, {"x": 0, "y": 0})
    run = simulate(replace(model, jumps=(Jump(sympy.S(1), "x", sympy.S(2)),)), values, Solver(3, 2))
    assert run.y[1] == pytest.approx([2, 1])


@pytest.mark.parametrize("start", [0, 1e-7, 1])
def test_a_switch_on_a_state(start):
    run = simulate(
        *typed("x' = 1\ny' = if(x > 100, 1, 0)\nz' = max(0, x - 100)", {}, {"x": 0, "y": start, "z": start}),
        Solver(103, 2),
    )
    assert run.y[1, 1:] == pytest.approx([start + 3, start + 4.5], rel=2e-6)


def test_a_switch_that_chatters_holds_the_state_at_its_threshold():
    run = simulate(*typed("I' = if(I > 100, -0.1, 0.2)*I\nC' = I", {}, {"I": 50, "C": 0}), Solver(200, 3))
    assert run.y[2] == pytest.approx([100, 250 + 100 * (200 - 5 * math.log(2))], rel=1e-4)
    assert [notice.kind for notice in run.notices] == ["chatter"]
