"""Seeded runs against exact distributions. Each bound is at least 3.5 standard errors wide."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import stats
from scipy.linalg import expm

from core.errors import InputError
from core.jobs import Cancelled, Progress
from core.model.project import Solver
from core.simulate.kernels.events import poisson
from core.simulate.stochastic import Chance, run_ensemble
from core.simulate.stochastic_plan import Plan, plan_from
from tests.support import built_in, typed

SIR = "S' = -beta*S*I/N\nI' = beta*S*I/N - gamma*I\nR' = gamma*I"


def sir(people, infected, r0=2):
    return typed(SIR, {"beta": r0, "gamma": 1, "N": people}, {"S": people - infected, "I": infected, "R": 0})


def fits(samples, probabilities):
    counts = np.bincount(samples.astype(int), minlength=len(probabilities))
    expected = np.asarray(probabilities) * len(samples)
    common = expected > 5
    rest = ([counts[~common].sum()], [expected[~common].sum()]) if expected[~common].sum() > 1e-9 else ([], [])
    return stats.chisquare([*counts[common], *rest[0]], [*expected[common], *rest[1]], sum_check=False).pvalue > 1e-3


@pytest.mark.parametrize(("method", "people"), [("exact", 5000), ("leap", 10**7)])
@pytest.mark.parametrize(("r0", "infected"), [(2, 1), (1.5, 3)])
def test_early_extinction_is_one_over_r0_to_the_cases(method, people, r0, infected):
    extinction = run_ensemble(
        *sir(people, infected, r0), Solver(40), Plan(2000, method=method, outbreak=200)
    ).extinction
    assert extinction.early.value == pytest.approx(r0**-infected, abs=0.04)
    assert extinction.undecided < 10


def test_final_size_in_a_small_population():
    people, chances = 8, {(7, 1): 1.0}
    final = np.zeros(people + 1)
    while chances:
        (s, i), chance = max(chances.items())
        del chances[s, i]
        if i == 0:
            final[people - s] += chance
            continue
        infects = 2 * s / (2 * s + people)
        for key, share in (((s - 1, i + 1), infects), ((s, i - 1), 1 - infects)):
            if share:
                chances[key] = chances.get(key, 0) + chance * share
    ensemble = run_ensemble(*sir(people, 1), Solver(60), Plan(5000))
    assert fits(ensemble.y[:, -1, 2], final)
    assert (ensemble.y.sum(axis=2) == people).all()
    assert ensemble.extinction.at_end.value == 1


def test_sis_follows_its_master_equation():
    infected = np.arange(11)
    rates = np.diag((0.2 * infected * (10 - infected))[:-1], -1) + np.diag(infected[1:], 1)
    chances = expm(3 * (rates - np.diag(rates.sum(axis=0))))[:, 2]
    ensemble = run_ensemble(*typed("S' = I - 0.2*S*I\nI' = 0.2*S*I - I", {}, {"S": 8, "I": 2}), Solver(3), Plan(5000))
    assert fits(ensemble.y[:, -1, 1], chances)


@pytest.mark.parametrize(
    ("rate", "mean"),
    [
        ("if(t > 40.01 and t < 40.02, 300, 0)", 3),
        ("t/1000", 5),
        ("2000*exp(-((t - 33.3)/0.001)^2)", 2 * math.sqrt(math.pi)),
    ],
)
def test_arrivals_at_a_changing_rate_are_poisson(rate, mean):
    ensemble = run_ensemble(*typed(f"x' = {rate}", {}, {"x": 0}), Solver(100), Plan(2000))
    assert fits(ensemble.y[:, -1, 0], stats.poisson(mean).pmf(np.arange(40)))


@pytest.mark.parametrize("mean", [0.3, 9.9, 10, 250])
def test_poisson_numbers_have_their_distribution(mean):
    random = (np.random.Generator.random, np.random.default_rng(1))
    samples = np.array([poisson(random, mean) for _ in range(30_000)])
    assert fits(samples, stats.poisson(mean).pmf(np.arange(400)))


def test_leaping_has_the_binomial_mean_and_spread():
    ensemble = run_ensemble(*typed("x' = -x", {}, {"x": 10**6}), Solver(3), Plan(1000))
    share, last = math.exp(-3), ensemble.y[:, -1, 0]
    assert ensemble.method == "leap"
    assert last.mean() == pytest.approx(1e6 * share, rel=1e-3)
    assert last.std() == pytest.approx(math.sqrt(1e6 * share * (1 - share)), rel=0.09)


def test_a_huge_population_follows_the_deterministic_curve():
    ensemble = run_ensemble(*sir(3 * 10**8, 10**5), Solver(30), Plan(20))
    assert np.median(ensemble.y, axis=0) == pytest.approx(ensemble.deterministic.y, abs=1e6)


def test_the_seed_alone_decides_the_runs():
    first, again, other = (
        run_ensemble(*sir(200, 3), Solver(10), Plan(50, seed), threads=threads).y
        for seed, threads in ((5, 1), (5, 3), (6, 1))
    )
    assert (first == again).all()
    assert (first != other).any()


def test_shares_are_read_in_a_population():
    model, values = typed(SIR, {"beta": 2, "gamma": 1, "N": 1}, {"S": 0.999, "I": 0.001, "R": 0})
    ensemble = run_ensemble(model, values, Solver(30), Plan(100))
    assert ensemble.scale == 1000
    assert "1000 individuals" in ensemble.notes[0]
    assert ensemble.y * 1000 == pytest.approx(run_ensemble(*sir(1000, 1), Solver(30), Plan(100)).y)
    assert "rounded" in run_ensemble(model, values, Solver(1), Plan(1, scale=Fraction(1700))).notes[1]


def test_jumps_move_whole_individuals():
    ensemble = run_ensemble(*typed("x' = 0\nat t = 0.333: x = x/3", {}, {"x": 100}), Solver(1), Plan(2))
    assert ensemble.y[0, [66, 67], 0].tolist() == [100, 33]


def test_a_population_that_dies_out_is_no_division_by_zero():
    equations = "N = S + I\nS' = -3*S*I/N - S\nI' = 3*S*I/N - 2*I"
    assert not run_ensemble(*typed(equations, {}, {"S": 20, "I": 2}), Solver(40), Plan(20)).y[:, -1].any()


def test_a_negative_rate_runs_backwards():
    ensemble = run_ensemble(*typed("x' = x*(1 - x/100)", {}, {"x": 300}), Solver(20), Plan(200))
    assert ensemble.y[:, -1, 0].mean() == pytest.approx(100, abs=4)


def test_an_unfinished_outbreak_is_counted_as_undecided():
    assert run_ensemble(*sir(10**4, 30), Solver(0.5), Plan(20)).extinction.undecided == 20


@pytest.mark.parametrize(
    ("case", "plan", "words"),
    [
        (("x' = -x(t - 1)", {}, {"x": 50}), Plan(), "with a delay"),
        (("x' = -x", {}, {"x": -50}), Plan(), "starts below zero"),
        (("x' = -5", {}, {"x": 50}), Plan(), "takes from x, which is empty"),
        (("x' = sqrt(3 - t)", {}, {"x": 50}), Plan(), "undefined at t = 3"),
        (("x' = x", {}, {"x": 50}), Plan(), "too many to count"),
        (("x' = -x", {}, {"x": 1e12}), Plan(method="exact"), "Use tau-leaping"),
        (("x' = -x", {}, {"x": 50}), Plan(10**6), "number of runs"),
    ],
)
def test_it_says_why_it_cannot_run(case, plan, words):
    with pytest.raises(InputError, match=words):
        run_ensemble(*typed(*case), Solver(), plan)


def test_a_zero_delay_has_a_reading():
    assert run_ensemble(*built_in("sir-delay", tau=0), Solver(10), Plan(5)).infected == ("I",)


def test_runs_can_be_cancelled():
    progress = Progress(lambda fraction: progress.cancel())
    with pytest.raises(Cancelled):
        run_ensemble(*sir(10**6, 100), Solver(), Plan(1000, method="exact"), progress)


@pytest.mark.parametrize("count", [0, 3, 50])
def test_the_interval_is_wilsons(count):
    assert Chance(count, 50).interval == pytest.approx(stats.binomtest(count, 50).proportion_ci(method="wilson"))


def test_settings_from_a_file_are_checked():
    assert plan_from({"runs": -4, "seed": "x", "method": 7, "scale": math.nan, "outbreak": 2.5}) == Plan()
    assert plan_from({"runs": 7, "seed": 0, "method": "leap", "scale": 1e3}) == Plan(7, 0, "leap", Fraction(1000))
