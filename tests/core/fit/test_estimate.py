import math
from dataclasses import replace

import numpy as np
import pytest
from scipy import optimize, stats
from scipy.integrate import odeint

from core.data.overlay import data_layers
from core.errors import InputError
from core.fit.choices import with_fit_applied, with_table
from core.fit.estimate import fit
from core.fit.result import saved_fit
from core.jobs import Cancelled, Progress
from core.model.build import build_model, model_values
from core.model.files import dumps, loads
from core.model.library import open_project
from core.model.project import Project, Quantity
from core.numbers import exact
from core.report.document import Picture, Table
from core.report.figure import Band, Curve
from core.report.fit_figures import figures
from core.report.fit_section import section
from core.report.plain_text import block_text

SIR = "S' = -beta*S*I/1000\nI' = beta*S*I/1000 - gamma*I\nR' = gamma*I"
START = {"S": 990, "I": 10, "R": 0}


def planned(equations, parameters, initial, t, columns, free, **settings):
    """`columns` maps each expression to its observations; `free` holds names, or (name, low, high)."""
    lines = [",".join(f"{float(cell):.15e}" for cell in row) for row in zip(t, *columns.values(), strict=True)]
    names = [f"c{place}" for place in range(len(columns))]
    settings |= {
        "table": "\n".join([",".join(["t", *names]), *lines]),
        "matches": [{"column": name, "expression": text} for name, text in zip(names, columns, strict=True)],
        "free": [
            dict(zip(("name", "low", "high"), [one] if isinstance(one, str) else one, strict=False)) for one in free
        ],
    }
    quantities = [{name: Quantity(exact(value)) for name, value in table.items()} for table in (parameters, initial)]
    return Project(equations=equations, parameters=quantities[0], initial=quantities[1], settings={"fit": settings})


def built(project):
    model = build_model(project)
    return project, model, model_values(project, model)


def fitted(*plan, **settings):
    return fit(*built(planned(*plan, **settings)))


def kinds(result):
    return {remark.kind: remark.names for remark in result.remarks}


def sir(t, beta=0.5, gamma=0.2):
    def rates(y, _):
        return -beta * y[0] * y[1] / 1000, beta * y[0] * y[1] / 1000 - gamma * y[1], gamma * y[1]

    return odeint(rates, [990, 10, 0], t, rtol=1e-12, atol=1e-12).T


def test_a_straight_line_has_the_textbook_intervals_band_and_aic():
    t = np.arange(12.0)
    y = 5 + 2 * t + np.random.default_rng(0).normal(0, 1, 12)
    project, model, values = built(planned("x' = a", {"a": 1}, {"x": 1}, t, {"x": y}, ["a", "x"]))
    result, line, quantile = fit(project, model, values), stats.linregress(t, y), stats.t.ppf(0.975, 10)
    for estimate, value, error in zip(
        result.estimates, (line.slope, line.intercept), (line.stderr, line.intercept_stderr), strict=True
    ):
        assert estimate.value == pytest.approx(value, rel=1e-6)
        assert (value - estimate.low, estimate.high - value) == pytest.approx([quantile * error] * 2, rel=1e-3)
    residuals = y - line.intercept - line.slope * t
    assert result.sse == pytest.approx(residuals @ residuals)
    assert result.aic == pytest.approx(6 - 2 * stats.norm.logpdf(residuals, 0, residuals.std()).sum())
    drawn = figures(with_fit_applied(project, result), model, values)
    band = next(layer for layer in drawn["fit"].layers if isinstance(layer, Band))
    half = quantile * np.sqrt(result.sse / 10 * (1 / 12 + (band.x - t.mean()) ** 2 / (12 * t.var())))
    assert (band.high - band.low) / 2 == pytest.approx(half, rel=1e-4)
    assert drawn["fit-residuals"].layers[1].y == pytest.approx(residuals, abs=1e-5)


def test_a_poisson_rate_over_uneven_intervals_has_the_likelihood_ratio_interval():
    t, counts = np.array([1, 2, 5, 6, 10.0]), np.array([3, 0, 8, 1, 12])
    result = fitted("x' = a", {"a": 1}, {"x": 0}, t, {"new(x)": counts}, ["a"], loss="poisson")

    def likelihood(rate):
        return stats.poisson.logpmf(counts, rate * np.diff(t, prepend=0)).sum()

    ends = [optimize.brentq(lambda a: likelihood(2.4) - likelihood(a) - 3.841459 / 2, 2.4, far) for far in (0.1, 9)]
    rate = result.estimates[0]
    assert (rate.value, rate.low, rate.high) == pytest.approx((2.4, *ends), rel=1e-4)
    assert result.aic == pytest.approx(2 - 2 * likelihood(2.4))


def test_the_negative_binomial_agrees_with_scipys_distribution():
    t = np.arange(1.0, 41)
    counts = stats.nbinom.rvs(4, 4 / (4 + 5 * np.exp(0.1 * t)), random_state=1)
    result = fitted("x' = r*x", {"r": 0.05}, {"x": 2}, t, {"x": counts}, ["r", "x"], loss="negative-binomial")

    def misfit(p):
        return -stats.nbinom.logpmf(counts, p[2], p[2] / (p[2] + p[1] * np.exp(p[0] * t))).sum()

    best = optimize.minimize(misfit, [0.1, 5, 4], method="Nelder-Mead", options={"xatol": 1e-8, "fatol": 1e-10})
    assert [*(one.value for one in result.estimates), *result.dispersions] == pytest.approx(best.x, rel=1e-3)
    assert result.aic == pytest.approx(6 + 2 * best.fun)


def test_the_interval_of_r0_is_that_of_a_parameter_which_equals_it():
    t = np.arange(0.0, 40, 3)
    columns = {"I": sir(t)[1] + np.random.default_rng(2).normal(0, 25, len(t))}
    direct = fitted(SIR + "\nbeta = q*gamma", {"q": 2, "gamma": 0.3}, START, t, columns, ["q", "gamma"]).estimates[0]
    r0 = fitted(SIR, {"beta": 1, "gamma": 0.3}, START, t, columns, ["beta", "gamma"]).r0
    assert (r0.value, r0.low, r0.high) == pytest.approx((direct.value, direct.low, direct.high), rel=5e-4)


@pytest.mark.parametrize("loss", ["least-squares", "poisson", "negative-binomial"])
def test_intervals_cover_the_truth_about_95_times_in_100(loss):
    t, random, runs = np.arange(0.0, 45, 2), np.random.default_rng(5), 20
    equations = "S' = 10 - beta*S*I/1000 - S/100\nI' = beta*S*I/1000 - gamma*I"

    def rates(y, _):
        infections = 0.5 * y[0] * y[1] / 1000
        return 10 - infections - y[0] / 100, infections - 0.2 * y[1], infections

    mean = np.diff(odeint(rates, [990, 10, 0], t, rtol=1e-11)[:, 2])
    noise = {
        "least-squares": lambda: random.normal(mean, 5),
        "poisson": lambda: random.poisson(mean),
        "negative-binomial": lambda: random.negative_binomial(10, 10 / (10 + mean)),
    }[loss]
    covered = np.zeros(3)
    for _ in range(runs):
        plan = equations, {"beta": 0.6, "gamma": 0.3}, {"S": 990, "I": 10}, t[1:], {"new()": noise()}, ["beta", "gamma"]
        result = fitted(*plan, loss=loss, starts=1)
        truths = zip((*result.estimates, result.r0), (0.5, 0.2, 2.5), strict=True)
        covered += [one.low < truth < one.high for one, truth in truths]
    assert covered.min() >= stats.binom.ppf(0.002, runs, 0.95)


def test_counts_come_from_the_flows():
    t = np.array([0, 3, 7, 8, 15, 30.0])
    s, i, r = sir(t)
    columns = {
        "cumulative(I)": 1000 - s,
        "cumulative()": 1000 - s,
        "0.5*new(R) + I": np.diff(r, prepend=0) / 2 + i,
        "new(γ*I)": np.diff(r, prepend=0),
    }
    result = fitted(SIR, {"beta": 3, "gamma": 0.01}, START, t, columns, ["beta", "gamma"])
    assert [one.value for one in result.estimates] == pytest.approx([0.5, 0.2], rel=1e-6)
    assert result.points == 22
    assert {"first-interval", "cumulative"} == set(kinds(result))


def test_new_infections_keep_their_delay():
    equations = "S' = -beta*S*I(t - 2)\nI' = beta*S*I(t - 2) - I"
    project = planned(equations, {"beta": 0.02}, {"S": 99, "I": 1}, [1, 9], {"cumulative()": [0, 0], "S": [0, 0]}, [])
    cases, susceptible = (one.y for one in figures(*built(project))["fit"].layers if isinstance(one, Curve))
    assert cases + susceptible == pytest.approx(100)


def test_a_guess_that_is_out_by_powers_of_ten_still_arrives():
    t = np.arange(0.0, 40, 2)
    result = fitted(SIR.replace("/1000", ""), {"beta": 0.5, "gamma": 1}, START, t, {"I": sir(t)[1]}, ["beta", "gamma"])
    assert [one.value for one in result.estimates] == pytest.approx([5e-4, 0.2], rel=1e-6)


def test_a_product_cannot_be_split_but_its_r0_is_still_known():
    t = np.arange(0.0, 40, 2)
    columns = {"I": sir(t)[1] + np.random.default_rng(3).normal(0, 5, len(t))}
    result = fitted(SIR + "\nbeta = c*p", {"c": 4, "p": 0.1, "gamma": 0.3}, START, t, columns, ["c", "p", "gamma"])
    assert kinds(result) == {"confounded": ("c", "p")}
    assert (result.estimates[0].low, result.estimates[0].high) == (0, math.inf)
    assert 2.4 < result.r0.low < 2.5 < result.r0.high < 2.6


def test_early_growth_fixes_neither_rate_nor_r0():
    t = np.arange(12.0)
    counts = np.random.default_rng(4).poisson(5 * np.exp(0.2 * t))
    equations, start = SIR.replace("/1000", "/1e8"), {"S": 10**8, "I": 5, "R": 0}
    result = fitted(equations, {"beta": 0.5, "gamma": 0.2}, start, t, {"I": counts}, ["beta", "gamma"], loss="poisson")
    assert {"confounded", "entangled", "loose"} & set(kinds(result))
    assert result.r0 is None or (result.r0.low < 1.1 and result.r0.high > 100)


def test_a_value_with_no_effect_and_one_on_its_bound_are_named():
    t = np.arange(0.0, 40, 2)
    parameters, free = {"beta": 0.3, "gamma": 0.2, "d": 0.1}, [("beta", 0, 0.4), "d"]
    result = fitted(SIR + " - d*R", parameters, START, t, {"I": sir(t)[1]}, free)
    assert kinds(result).items() >= {"bound": ("beta",), "unseen": ("d",)}.items()
    assert result.estimates[0].value == result.estimates[0].high == 0.4


def test_a_starting_value_can_leave_zero_and_return_to_it():
    t = np.arange(1.0, 9)
    assert fitted("x' = -x/5", {}, {"x": 0}, t, {"x": 700 * np.exp(-t / 5)}, ["x"]).estimates[0].value == pytest.approx(
        700
    )
    result = fitted("x' = 1", {}, {"x": 3}, t, {"x": t - 0.5}, ["x"])
    assert (result.estimates[0].value, kinds(result)["bound"]) == (0, ("x",))


def test_two_equally_good_answers_are_both_inside_the_interval():
    t = np.arange(8.0)
    y = 4 * t + np.random.default_rng(1).normal(0, 0.1, 8)
    result = fitted("x' = (a - 3)^2", {"a": 2}, {"x": 0}, t, {"x": y}, [("a", 0, 6)])
    assert "rivals" in kinds(result)
    assert result.estimates[0].low < 1.01 and result.estimates[0].high > 4.99


def test_overdispersed_counts_are_pointed_out():
    counts = np.random.default_rng(1).negative_binomial(2, 0.02, 30)
    result = fitted("x' = a", {"a": 1}, {"x": 0}, np.arange(1, 31), {"new(x)": counts}, ["a"], loss="poisson")
    assert "overdispersed" in kinds(result)


@pytest.mark.parametrize(
    ("columns", "free", "settings", "cause"),
    [
        ({"I": [1, 2, 3]}, [], {}, "at least one"),
        ({"I": [1, 2, 3]}, ["beta", "gamma", "I"], {}, "more observations"),
        ({"I": [1, 2, 3]}, ["bta"], {}, "beta"),
        ({"I": [1, 2, 3]}, [("beta", 2, 1)], {}, "lower bound"),
        ({"I": [1, -2, 3]}, ["beta"], {"loss": "poisson"}, "Line 3.*negative"),
        ({"new(S)": [1, 2, 3]}, ["beta"], {}, "nothing flows"),
        ({"new(I": [1, 2, 3]}, ["beta"], {}, "bracket"),
        ({"Q": [1, 2, 3]}, ["beta"], {}, "Q"),
        ({"log(-I)": [1, 2, 3]}, ["beta"], {}, "cannot be solved"),
    ],
)
def test_what_cannot_be_fitted_is_refused(columns, free, settings, cause):
    with pytest.raises(InputError, match=cause):
        fitted(SIR, {"beta": 0.5, "gamma": 0.2}, START, [1, 2, 3], columns, free, **settings)


@pytest.fixture(scope="module")
def school():
    project, model, values = built(open_project("boarding-school"))
    return with_fit_applied(project, fit(project, model, values))


def test_progress_rises_and_a_fit_can_be_cancelled():
    seen = []
    progress = Progress(lambda fraction: (seen.append(fraction), fraction > 0.7 and progress.cancel()))
    with pytest.raises(Cancelled):
        fit(*built(open_project("boarding-school")), progress)
    assert seen == sorted(seen) and len(seen) > 8


def test_a_saved_fit_survives_the_file_and_knows_when_it_is_out_of_date(school):
    def current(project):
        return saved_fit(project).is_current(project, built(project)[2])

    reopened = loads(dumps(school))
    assert saved_fit(reopened) == saved_fit(school) == fit(*built(open_project("boarding-school")))
    assert current(reopened)
    assert current(school.with_values({"beta": exact(1)}))
    assert current(replace(school, equations="# a remark\n" + school.equations))
    assert not current(school.with_values({"N": exact(700)}))
    assert not current(replace(school, equations=school.equations.replace("- gamma*I", "- 2*gamma*I")))
    assert not current(school.with_settings("fit", {"loss": "poisson"}))
    assert not current(with_table(school, school.settings["fit"]["table"].replace("298", "299"), ""))


def test_the_report_holds_the_fit_and_says_when_it_is_out_of_date(school):
    def text(blocks):
        return " ".join(block_text(block) for block in blocks if not isinstance(block, Picture))

    blocks = section(*built(school))
    assert "1.669" in text(blocks) and "BMJ" in text(blocks) and "out of date" not in text(blocks)
    assert [sum(isinstance(block, kind) for block in blocks) for kind in (Picture, Table)] == [2, 2]
    assert "out of date" in text(section(*built(school.with_values({"N": exact(700)}))))
    assert section(*built(open_project("sir"))) == ()


def test_points_reach_the_time_plot_in_their_states_colour(school):
    (points,) = data_layers(school, build_model(school))
    assert (points.x[5], points.y[5], points.colour) == (6, 298, 1)


@pytest.mark.parametrize("junk", [5, -1.5, "x", [1], [{}], {"a": 1}, True, math.nan, math.inf, 10**400])
def test_malformed_settings_do_no_harm(school, junk):
    settings = school.settings["fit"]
    changes = [{key: junk} for key in (*settings, "loss", "starts", "seed", "unit", "time", "end", "dates")]
    changes += [{"result": {**settings["result"], key: junk}} for key in settings["result"]]
    for change in changes:
        project, model, values = built(school.with_settings("fit", change))
        assert len(data_layers(project, model)) <= 1
        assert isinstance(section(project, model, values), tuple)


def test_a_rate_that_runs_off_to_infinity_is_called_unbounded():
    t = np.arange(0.0, 40, 2)
    equations = "S' = -0.5*S*I/1000\nE' = 0.5*S*I/1000 - sigma*E\nI' = sigma*E - 0.2*I"
    columns = {"I": sir(t, beta=0.503)[1] + np.random.default_rng(1).normal(0, 3, len(t))}
    result = fitted(equations, {"sigma": 1}, {"S": 990, "E": 0, "I": 10}, t, columns, ["sigma"], starts=2)
    assert kinds(result)["loose"] == ("sigma",)
    assert 10 < result.estimates[0].low < result.estimates[0].high == math.inf
