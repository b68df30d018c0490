import math

import numpy as np
import pytest

from core.errors import InputError
from core.i18n import using_language
from core.jobs import Cancelled, Progress
from core.model.library import built_in_ids, open_project
from core.model.project import Solver
from core.simulate.run import simulate
from tests.support import built_in, typed


@pytest.mark.parametrize(
    ("equations", "start", "kind", "time"),
    [
        ("x' = x^2", 1, "blow-up", 1),
        ("x' = exp(x)", 0, "blow-up", 1),
        ("x' = 100*x", 1, "blow-up", 7.05),
        ("x' = 1/x", 0, "division", 0),
        ("x' = x/(x + y - 1)", 0, "division", 0),
        ("x' = -1/x", 2, "division", 2),
        ("x' = 1/(5 - t)", 0, "division", 5),
        ("x' = 1/(3 - y)", 1, "division", 2),
        ("x' = sqrt(3 - y)", 1, "undefined", 2),
        ("x' = log(x - 2)", 1, "undefined", 0),
        ("x' = if(t > 3, (-y)^0.3, 0)", 1, "undefined", 3),
    ],
)
def test_a_failure_says_what_and_when(equations, start, kind, time):
    run = simulate(*typed("y' = 1\n" + equations, {}, {"x": start, "y": 1}), Solver(10, 98))
    notice = run.notices[0]
    assert (run.complete, notice.kind, notice.state) == (False, kind, "x")
    assert notice.time == pytest.approx(time, rel=1e-2)
    assert np.isfinite(run.y[run.t <= 0.99 * time]).all()
    assert np.isnan(run.y[run.t > 1.01 * time]).all()


def test_an_unstable_step_is_named_as_a_possible_cause():
    run = simulate(*typed("x' = -100*x", {}, {"x": 1}), Solver(1000, 11, "euler", 1))
    assert [notice.kind for notice in run.notices] == ["blow-up", "negative"]
    assert "shorter" in run.notices[0].message
    assert run.y[1, 0] == pytest.approx(99.0**100)


def test_a_dip_between_output_points():
    run = simulate(*typed("x' = 2*(t - 5)", {}, {"x": 24.99}), Solver(10, 2))
    assert [notice.message for notice in run.notices] == ["x is negative from t = 4.9 to 5.1, down to -0.01 at t = 5."]
    assert run.complete


def test_a_later_and_deeper_dip_is_told_too():
    run = simulate(*typed("x' = sin(t) + t*cos(t)", {}, {"x": 0}), Solver(13, 2))
    (notice,) = run.notices
    assert notice.time == pytest.approx(math.pi)
    assert notice.message.endswith("to 6.283, down to -4.814 at t = 4.913. Later it falls to -11.04, at t = 11.09.")


def test_a_small_class_is_watched_beside_a_huge_one():
    run = simulate(*typed("N' = 0\nx' = -0.001", {}, {"N": 3e8, "x": 0.001}), Solver(2, 2))
    assert [(notice.state, round(notice.time, 6)) for notice in run.notices] == [("x", 1)]


@pytest.mark.parametrize("model_id", built_in_ids())
def test_built_in_models_run_clean(model_id):
    run = simulate(*built_in(model_id), open_project(model_id).solver)
    assert run.complete
    assert all(notice.kind == "negative" and run.y.min() < -1 for notice in run.notices)


def test_a_class_that_dies_out_raises_no_notice():
    run = simulate(*typed("S' = -S*I\nI' = S*I - 5*I", {}, {"S": 1, "I": 1}), Solver(1000))
    assert run.notices == ()


def test_a_trough_below_the_smallest_number_is_told():
    run = simulate(*typed("I' = (t - 50)*I", {}, {"I": 1}), Solver(90))
    assert [(notice.kind, notice.state) for notice in run.notices] == [("underflow", "I")]


def test_notices_speak_the_language_of_the_run():
    with using_language("id"):
        assert "negatif" in simulate(*typed("x' = -1", {}, {"x": 1}), Solver()).notices[0].message


@pytest.mark.parametrize(
    ("solver", "words"),
    [
        (Solver(until=0), "end time"),
        (Solver(until=math.nan), "end time"),
        (Solver(points=1), "points"),
        (Solver(points=10**9), "1000000"),
        (Solver(method="rk4", step=0), "step"),
        (Solver(method="euler", step=1e-9), "100000000"),
        (Solver(method="heun"), "heun"),
        (Solver(rtol=0), "tolerance"),
    ],
)
def test_settings_past_the_limits_are_refused(solver, words):
    with pytest.raises(InputError, match=words):
        simulate(*typed("x' = 1", {}, {"x": 1}), solver)


def test_a_hopeless_run_stops_with_a_notice():
    run = simulate(*typed("x' = 1e9*y\ny' = -1e9*x", {}, {"x": 1, "y": 0}), Solver(1000, 2))
    assert (run.complete, run.notices[0].kind) == (False, "limit")


@pytest.mark.parametrize("solver", [Solver(1e6), Solver(1e6, 2, "rk4", 0.01)])
def test_a_long_run_can_be_cancelled(solver):
    progress = Progress(lambda fraction: progress.cancel())
    with pytest.raises(Cancelled):
        simulate(*typed("x' = y\ny' = -x", {}, {"x": 1, "y": 0}), solver, None, progress)


def test_a_run_that_cannot_finish_within_the_limit_stops_long_before_it():
    # A radian takes some twenty steps, so the limit of 1e8 steps would be reached near t = 5.
    model, values = typed("x' = w*y\ny' = -w*x", {"w": 1e6}, {"x": 1, "y": 0})
    (notice,) = [notice for notice in simulate(model, values, Solver(until=100)).notices if notice.kind == "limit"]
    assert notice.time < 0.5
