import json

import numpy as np
import pytest
from scipy.integrate import odeint


def test_the_boarding_school_gives_the_known_least_squares_fit(ambang):
    status, output, errors = ambang("fit", "boarding-school", "--json")
    result = json.loads(output)
    assert (status, errors) == (0, "")
    assert [one["value"] for one in result["parameters"].values()] == pytest.approx([1.66923, 0.44345], rel=1e-4)
    assert result["sse"] == pytest.approx(4121.94, rel=1e-5)
    assert result["r0"]["low"] < 1.66923 / 0.44345 < result["r0"]["high"]


def test_fading_transmission_is_recovered_from_cumulative_cases_and_deaths(ambang, tmp_path):
    def rates(y, t):
        s, e, i, r, _, _ = y
        force = 0.27 * np.exp(-0.0023 * t) * s * i / (s + e + i + r)
        return -force, force - e / 5.3, e / 5.3 - i / 5.61, 0.26 * i / 5.61, 0.74 * i / 5.61, e / 5.3

    days = np.arange(110, 260, 7)
    y = odeint(rates, [999_999, 0, 1, 0, 0, 1], [0, *days], rtol=1e-11)[1:]
    dates = np.datetime64("2013-12-02") + days
    table, model = tmp_path / "ebola.csv", tmp_path / "ebola.ambang"
    table.write_text(
        "Date,C,D\n" + "".join(f"{day},{row[5]:.0f},{row[4]:.0f}\n" for day, row in zip(dates, y, strict=True))
    )
    model.write_text(
        'equations = """\nforce = beta*exp(-k*t)*S*I/(S + E + I + R)\n'
        "S' = -force\nE' = force - E/5.3\nI' = E/5.3 - I/5.61\nR' = (1 - f)*I/5.61\nD' = f*I/5.61\n"
        '"""\nparameters = { beta = 0.4, k = 0.01, f = 0.5 }\ninitial = { S = 999999, E = 0, I = 1, R = 0, D = 0 }'
    )
    options = "--match cumulative(I)=C D=D --free beta,k,f=0:1 --loss poisson --start -110 --json"
    status, output, errors = ambang("fit", model, table, *options.split(), "-o", tmp_path / "fitted.ambang")
    assert status == 0 and "R0 at t = 0" in errors
    assert json.loads(output)["r0"]["value"] == pytest.approx(0.27 * 5.61, rel=1e-3)
    again = json.loads(ambang("fit", tmp_path / "fitted.ambang", "--json", "--starts", 1)[1])
    assert [one["value"] for one in again["parameters"].values()] == pytest.approx([0.27, 0.0023, 0.74], rel=5e-3)


def test_a_question_lists_the_options_that_answer_it(ambang, tmp_path):
    (tmp_path / "a.csv").write_text("date;=1+1\n01/02/2020;1\n02/02/2020;3\n03/02/2020;9\n")
    words = "fit", "boarding-school", tmp_path / "a.csv", "--match", "I==1+1", "--free", "beta=0,5:4"
    status, _, errors = ambang(*words)
    assert status == 2 and "01/02/2020" in errors and "--dates day-first" in errors
    status, output, _ = ambang(*words, "--dates", "day-first", "--language", "id")
    assert status == 0 and "2020-02-01" in output and "Kuadrat terkecil" in output


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ("--match I=cases", "in_bed"),
        ("--match in_bed", "STATE=COLUMN"),
        ("--free beta=1", "LO:HI"),
        ("--free delta", "delta"),
        ("--start soon", "soon"),
        ("--starts 0", "--starts"),
        ("-o fit.csv", ".ambang"),
    ],
)
def test_mistakes_are_named(ambang, options, cause):
    status, _, errors = ambang("fit", "boarding-school", *options.split())
    assert status == 2 and cause in errors
