import math

import numpy as np
import pytest

from core.errors import InputError
from core.jobs import Cancelled, Progress
from core.model.project import Solver
from core.simulate.run import simulate
from core.simulate.sweep import grid_sweep, sweep
from tests.support import built_in, typed

SIR = (
    "S' = -beta*S*I\nI' = beta*S*I - gamma*I\nR' = gamma*I",
    {"beta": 1, "gamma": 0.2},
    {"S": 0.99, "I": 0.01, "R": 0},
)
CHAIN = ("E' = -k*E\nI' = k*E - g*I", {"k": 1, "g": 0.5}, {"E": 1, "I": 0})


def sir_peak(beta, gamma):
    return 1 - gamma / beta * (1 + np.log(0.99 * beta / gamma))


@pytest.mark.parametrize("runs", [1, 3, 37])
@pytest.mark.parametrize(("method", "within"), [("auto", 2e-7), ("rk4", 1e-5)])
def test_the_peak_is_the_true_one_between_steps(runs, method, within):
    beta = np.linspace(0.4, 2, runs)
    found = sweep(*typed(*SIR), Solver(100, 2, method, 0.1), {"beta": beta}, ["max(I)", "max(1 - S - R)", "R0"])
    assert found == pytest.approx(np.transpose([sir_peak(beta, 0.2)] * 2 + [beta / 0.2]), rel=within)


def test_each_kind_of_measure():
    k = np.linspace(1, 3, 20)
    when = np.log(k / 0.5) / (k - 0.5)
    last = k / (k - 0.5) * (np.exp(-2) - np.exp(-4 * k))
    expected = {
        "argmax(I)": when,
        "argmin(-2*I)": when,
        "max(I)": np.exp(-0.5 * when),
        "min(E)": np.exp(-4 * k),
        "argmin(E)": 4 + 0 * k,
        "argmax(E + I)": 0 * k,
        "final(I)": last,
        "final[E + I]/k": (last + np.exp(-4 * k)) / k,
        "max(max(E), 2) - 2max(E)": 0 * k,
        "max(min(t, 3 - 2*t))": 1 + 0 * k,
        "max(if(t > 1.5 and t < 1.501, t, 0))": 1.501 + 0 * k,
    }
    found = sweep(*typed(*CHAIN), Solver(4), {"k": k}, list(expected))
    assert found == pytest.approx(np.transpose(list(expected.values())), rel=3e-6)


def test_starting_values_and_switch_times_can_vary():
    model, values = typed("x' = if(t > a and t < a + 0.01, 100*a, 0)\nat t = 2*a: x = -x", {"a": 1}, {"x": 0})
    grid = grid_sweep(model, values, Solver(100), {"x": np.arange(7), "a": [10, 33.3, 50, 200]}, ["final(x)"])
    assert grid[..., 0] == pytest.approx(np.add.outer(np.arange(7), [10, 33.3, 50, 0]) * [-1, -1, -1, 1])


def test_delays_agree_with_single_runs_and_a_negative_one_fails_alone():
    axes = {"tau": [-1, 0, 0.01, 4], "beta": np.linspace(0.05, 0.2, 6)}
    grid = grid_sweep(*built_in("sir-delay"), Solver(60), axes, ["max(I)", "final(S*I(t - tau))"])
    assert np.isnan(grid[0]).all()
    for row, column in ((1, 0), (2, 3), (3, 5)):
        model, values = built_in("sir-delay", tau=axes["tau"][row], beta=axes["beta"][column])
        y = simulate(model, values, Solver(60, 60001)).y
        lagged = y[-1 - round(1000 * axes["tau"][row]), 1]
        assert grid[row, column] == pytest.approx([y[:, 1].max(), y[-1, 0] * lagged], rel=1e-6)


def test_a_run_that_fails_leaves_its_neighbours_whole():
    a = np.linspace(-1, 0.95, 40)
    found = sweep(*typed("x' = a*x^2", {"a": 1}, {"x": 1}), Solver(1.9), {"a": a}, ["final(x)"])[:, 0]
    assert found == pytest.approx(np.where(a < 1 / 1.9, 1 / (1 - 1.9 * a), np.nan), rel=1e-5, nan_ok=True)


def test_a_stiff_run_among_others():
    k = np.array([1, 2, 1e7, 3, 4, 5.0])
    found = sweep(*typed(*CHAIN), Solver(4), {"k": k}, ["final(I)", "max(I)"])
    assert found[:, 0] == pytest.approx(k / (k - 0.5) * (math.exp(-2) - np.exp(-4 * k)), rel=1e-6)
    assert found[:, 1] == pytest.approx((0.5 / k) ** (0.5 / (k - 0.5)), rel=1e-6)


def test_a_grid_goes_from_coarse_to_fine_and_threads_change_nothing():
    axes, fractions, pictures = {"beta": np.linspace(0.6, 2, 50), "gamma": np.linspace(0.1, 0.3, 40)}, [0], []
    progress = Progress(fractions.append, lambda picture: pictures.append((fractions[-1], picture)))
    grid = grid_sweep(*typed(*SIR), Solver(), axes, ["max(I)"], progress, threads=3)
    assert grid[..., 0] == pytest.approx(sir_peak(axes["beta"][:, None], axes["gamma"]), rel=1e-6)
    assert (grid == grid_sweep(*typed(*SIR), Solver(), axes, ["max(I)"], threads=1)).all()
    assert pictures[0][0] <= 0.05
    assert pictures[0][1] == pytest.approx(grid, abs=0.15)
    assert fractions == sorted(fractions)
    assert fractions[-1] == pytest.approx(1)


def test_a_sweep_can_be_cancelled():
    progress = Progress(on_partial=lambda picture: progress.cancel())
    with pytest.raises(Cancelled):
        grid_sweep(*typed(*SIR), Solver(), {"beta": np.linspace(1, 2, 5000)}, ["max(I)"], progress)


@pytest.mark.parametrize(
    ("varied", "measure", "words"),
    [
        ({"betta": [1]}, "R0", "beta"),
        ({"beta": [1]}, "I", "changes with time"),
        ({"beta": [1]}, "max(I) + max(S + nobody)", "column 18"),
        ({"beta": [1]}, "max(I", "measure"),
        ({"beta": [1]}, "__import__('os')", "measure"),
        ({"beta": range(3000), "gamma": range(3000)}, "R0", "the limit is"),
    ],
)
def test_mistakes_are_named(varied, measure, words):
    with pytest.raises(InputError, match=words):
        grid_sweep(*typed(*SIR), Solver(), varied, [measure])
