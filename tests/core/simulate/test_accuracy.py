"""The three methods against closed forms and SciPy."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from core.model.project import Solver
from core.simulate.run import simulate, step_error
from tests.support import built_in, typed

LOGISTIC = ("x' = x*(1 - x)", {}, {"x": 0.1})
MAHMUDAH = {"beta": 0.04, "omega": 0.015, "Lambda": 20, "alpha1": 0.85, "alpha2": 0.65, "mu": 0.02, "theta": 0.3}


def logistic(t):
    return 1 / (1 + 9 * np.exp(-t))


@pytest.mark.parametrize(("method", "order"), [("euler", 1), ("rk4", 4)])
@pytest.mark.parametrize("points", [6, 38])
def test_measured_order_on_and_between_the_steps(method, order, points):
    errors = []
    for step in (0.1, 0.05, 0.025):
        run = simulate(*typed(*LOGISTIC), Solver(5, points, method, step))
        errors.append(np.abs(run.y[:, 0] - logistic(run.t)).max())
    assert np.log2(np.divide(errors[:-1], errors[1:])) == pytest.approx([order, order], abs=0.25)


@pytest.mark.parametrize("rtol", [1e-4, 1e-6, 1e-8, 1e-10, 1e-12])
def test_adaptive_error_follows_the_tolerance_at_every_point(rtol):
    run = simulate(*typed(*LOGISTIC), Solver(10, 777, rtol=rtol))
    assert np.abs(run.y[:, 0] / logistic(run.t) - 1).max() < 100 * rtol
    assert (run.method, run.complete, run.notices) == ("dopri5", True, ())


def test_dormand_prince_has_order_five_and_dense_order_four():
    from core.simulate.kernels.layout import DENSE
    from core.simulate.tableaux import TABLEAUX

    _, nodes, weights = TABLEAUX["auto"]

    def local_errors(h):
        k = np.zeros(7)
        for stage in range(7):
            x = 0.1 + h * weights[stage] @ k
            k[stage] = x * (1 - x)
        between = 0.1 + h * 0.4 ** np.arange(1, 5) @ weights[DENSE:] @ k
        return np.abs([x - logistic(h), between - logistic(0.4 * h)])

    assert weights[:7].sum(axis=1) == pytest.approx(nodes)
    assert np.log2(local_errors(0.05) / local_errors(0.025)) - 1 == pytest.approx([5, 4], abs=0.3)


def test_euler_is_the_textbook_recurrence_joined_by_lines():
    run = simulate(*typed("x' = -x", {}, {"x": 1}), Solver(1, 5, "euler", 0.5))
    assert run.y[:, 0].tolist() == [1, 0.75, 0.5, 0.375, 0.25]


def test_rk4_is_the_textbook_recurrence():
    run = simulate(*typed("x' = x", {}, {"x": 1}), Solver(3, 4, "rk4", 1))
    assert run.y[:, 0] == pytest.approx((1 + 1 + 1 / 2 + 1 / 6 + 1 / 24) ** np.arange(4), rel=1e-14)


def test_given_times_may_be_uneven_unsorted_or_none_at_all():
    model, values = typed(*LOGISTIC)
    times = np.array([3, 0, 250, 0.001, 3])
    assert simulate(model, values, Solver(), times).y[:, 0] == pytest.approx(logistic(times), rel=1e-7)
    assert simulate(model, values, Solver(), [0]).y.tolist() == [[0.1]]
    assert simulate(model, values, Solver(), []).y.shape == (0, 1)


def test_second_wave_after_a_trough_of_4e_95():
    model, values = typed(
        "S' = mu - 0.6*S*I - mu*S\nI' = 0.6*S*I - (0.1 + mu)*I", {"mu": 4e-5}, {"S": 0.999, "I": 0.001}
    )
    run = simulate(model, values, Solver(9330.6, 2001))

    def in_logarithms(t, y):
        return [4e-5 - 0.6 * y[0] * math.exp(y[1]) - 4e-5 * y[0], 0.6 * y[0] - 0.10004]

    reference = solve_ivp(in_logarithms, (0, 9330.6), [0.999, math.log(0.001)], "DOP853", run.t, rtol=1e-12, atol=1e-13)
    assert run.y[:, 1] == pytest.approx(np.exp(reference.y[1]), rel=1e-4, abs=0)
    assert run.y[-1, 1] == pytest.approx(0.04069, rel=2e-3)
    assert run.y[:, 1].min() < 1e-94
    assert run.notices == ()


@pytest.mark.parametrize("start", [0, 100])
@pytest.mark.parametrize("rtol", [1e-4, 1e-8, 1e-12])
def test_a_long_chain_leaves_zero(start, rtol):
    lines = [f"x{k}' = if(t >= {start}, 1, 0)*({f'x{k - 1}' if k else 0} - x{k})" for k in range(20)]
    model, values = typed("\n".join(lines), {}, {f"x{k}": int(k == 0) for k in range(20)})
    run = simulate(model, values, Solver(rtol=rtol), start + np.array([2.0, 30.0]))
    poisson = [[math.exp(-t) * t**k / math.factorial(k) for k in range(20)] for t in (2, 30)]
    assert run.y == pytest.approx(np.array(poisson), rel=300 * rtol, abs=0)
    assert run.notices == ()


def test_states_cross_zero_freely():
    run = simulate(*typed("x' = y\ny' = -x", {}, {"x": 0, "y": 1}), Solver(200, 2001))
    assert run.y[:, 0] == pytest.approx(np.sin(run.t), abs=2e-6)


@pytest.mark.parametrize(
    ("equations", "initial", "final"),
    [
        ("y' = 1 - y\nx' = 1 - y - x", {"y": 0, "x": 0}, [1, 0]),
        ("x' = sin(t)^2 + cos(t)^2 - 1\ny' = -y", {"x": 0, "y": 1}, [0, 0]),
        ("a' = 0.3 - 0.1*a\nb' = 2.1 - 0.7*b\nx' = a - b - x", {"a": 1, "b": 7, "x": 0}, [3, 3, 0]),
        ("x' = 0", {"x": 0}, [0]),
    ],
)
def test_a_rate_that_is_all_round_off_does_not_stall(equations, initial, final):
    run = simulate(*typed(equations, {}, initial), Solver(2000, 3))
    assert run.y[-1] == pytest.approx(final, abs=1e-7)
    assert (run.complete, run.method) == (True, "dopri5")
    assert all(notice.time < 1 and "-3.1" in notice.message for notice in run.notices)  # a - b truly is negative


@pytest.mark.parametrize("seed", range(8))
def test_random_linear_compartments_match_the_matrix_exponential(seed):
    from scipy.linalg import expm

    random = np.random.default_rng(seed)
    rates = np.round(10 ** random.uniform(-2, 1, (5, 5)), 3) * (random.random((5, 5)) < 0.5) * (1 - np.eye(5))
    matrix = rates - np.diag(np.round(rates.sum(axis=0), 3))
    start = np.array([10.0 ** random.integers(-3, 9), 0, 0, 1, 0])
    lines = [f"x{i}' = " + " + ".join(f"({matrix[i, j]})*x{j}" for j in range(5)) for i in range(5)]
    run = simulate(*typed("\n".join(lines), {}, {f"x{i}": start[i] for i in range(5)}), Solver(20, 5))
    assert run.y == pytest.approx(np.array([expm(matrix * t) @ start for t in run.t]), abs=1e-7 * start.sum())
    assert run.notices == ()


def test_step_error_is_the_distance_from_the_solution():
    model, values = typed("x' = -x", {}, {"x": 2})
    solver = Solver(2, 5, "euler", 0.5)
    error = step_error(model, values, solver, simulate(model, values, solver))
    assert (error.state, error.time) == ("x", 1)
    assert (error.absolute, error.relative) == pytest.approx((2 / math.e - 0.5, 1 / math.e - 0.25))
    assert step_error(model, values, Solver(), simulate(model, values, Solver())) is None


def test_mahmudah_figure_3_by_rk4():
    run = simulate(*built_in("si-vertical", **MAHMUDAH, S=800, I=90), Solver(2000, 3, "rk4", 0.1))
    assert run.y[[0, 2]] == pytest.approx(np.array([[800, 90], [34.9606, 60.3150]]), rel=1e-5)


def test_mahmudah_passes_through_negative_s():
    model, values = built_in("si-vertical", **MAHMUDAH, S=800, I=90)
    assert simulate(model, values, Solver(33.39, 2)).y[1, 0] == pytest.approx(-54.06258, rel=1e-5)
    (notice,) = simulate(model, values, Solver(2000, 2)).notices
    assert (notice.kind, notice.state, round(notice.time)) == ("negative", "S", 29)

    def rates(t, y):
        new = 0.3 * y[1] + 0.04 * y[0] * y[1] / (1 + 0.85 * y[0] + 0.65 * y[1])
        return [20 - new - 0.02 * y[0], new - 0.32 * y[1]]

    events = (lambda t, y: y[0], lambda t, y: rates(t, y)[0])
    reference = solve_ivp(rates, (0, 45), [800, 90], "DOP853", rtol=1e-11, atol=1e-11, events=events)
    (start, end), (when,), ((lowest, _),) = *reference.t_events, reference.y_events[1]
    assert (round(start), round(end), lowest) == (29, 42, pytest.approx(-54.06, abs=0.02))
    assert notice.message == f"S is negative from t = {start:.4g} to {end:.4g}, down to {lowest:.4g} at t = {when:.4g}."


@pytest.mark.parametrize(("alpha", "infected"), [(0.1, 37.7722), (0.5, 7.8515), (0.9, 4.3811)])
def test_nurjanah_settles_at_the_printed_levels(alpha, infected):
    changes = {"N": 1000, "beta": 5e-4, "alpha": alpha, "gamma": 0.09871, "mu": 0.002, "S": 600, "I": 300, "R": 100}
    assert simulate(*built_in("siri-crowding", **changes), Solver(9000, 2)).y[1, 1] == pytest.approx(infected, abs=1e-4)


def test_soleh_tends_to_two_thirds():
    run = simulate(*built_in("sirs-logistic", r=1, k=4, mu=2, alpha=1, gamma=0.5), Solver(60, 2))
    assert run.y[1] == pytest.approx([2 / 3, 2 / 3, 8 / 3], rel=1e-6)
