import json
import math

import pytest


@pytest.fixture
def model_file(tmp_path):
    def write(equation):
        path = tmp_path / "case.ambang"
        path.write_text(f'format = 1\nname = "x"\nequations = "{equation}"\n[parameters]\nk = 1\n[initial]\nx = 1\n')
        return path

    return write


def test_simulate_prints_even_times(ambang, model_file):
    answer = ambang("simulate", model_file("x' = -k*x"), "--until", "1", "--points", 3, "--method=euler", "--step=0,5")
    assert answer == (0, "t,x\n0,1\n0.5,0.5\n1,0.25\n", "")


def test_simulate_as_json_has_the_error_of_a_fixed_step(ambang, model_file):
    _, out, _ = ambang(
        "simulate", model_file("x' = -k*x"), "--until=1", "--points=2", "--method=euler", "--step=1", "--json"
    )
    answer = json.loads(out)
    assert (answer["t"], answer["y"], answer["complete"]) == ([0, 1], {"x": [1, 0]}, True)
    assert answer["step_error"]["absolute"] == pytest.approx(1 / math.e)


def test_a_negative_state_is_only_a_warning(ambang, model_file):
    status, out, errors = ambang("simulate", model_file("x' = -k"), "--until", 3, "--points", 2)
    assert (status, float(out.split(",")[-1])) == (0, pytest.approx(-2))
    assert errors == "Warning: x is negative from t = 1 to 3, down to -2 at t = 3.\n"


def test_a_run_that_stops_early_exits_with_1(ambang, model_file):
    status, out, errors = ambang("simulate", model_file("x' = k*x^2"), "--until", 2, "--points", 2)
    assert (status, out) == (1, "t,x\n0,1\n2,nan\n")
    assert "x blows up at t = 1:" in errors


def test_sweep_prints_the_grid(ambang):
    status, out, errors = ambang(
        *("sweep", "sir-delay", "--vary", "β=0.1:0.3:3", "--vary", "gamma=0.5:0.9:2", "--set=A=0.95", "--set=mu=0.05"),
        *("--measure", "R0", "--measure", "final(S)", "--until", 3000, "--set=tau=1"),
    )
    header, *rows = (line.split(",") for line in out.splitlines())
    assert (status, errors, header) == (0, "", ["beta", "gamma", "R0", "final(S)"])
    assert [row[:2] for row in rows] == [[beta, gamma] for beta in ("0.1", "0.2", "0.3") for gamma in ("0.5", "0.9")]
    for beta, gamma, r0, susceptible in (map(float, row) for row in rows):
        assert (r0, susceptible) == pytest.approx((19 * beta / (0.05 + gamma), (0.05 + gamma) / beta))


def test_sweep_counts_its_failed_runs(ambang, model_file):
    status, out, errors = ambang("sweep", model_file("x' = k*x^2"), "--vary=k=0:1:2", "--measure=max(x)", "--json")
    assert (status, json.loads(out)) == (0, {"columns": ["k", "max(x)"], "rows": [[0, 1], [1, None]]})
    assert "1 of 2 runs" in errors


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("simulate sir --until soon", "--until"),
        ("simulate sir --until -1", "end time"),
        ("simulate sir --points 1", "points"),
        ("simulate sir --method rk4 --step 1e-12", "limit"),
        ("simulate sir-delay --set tau=-1", "delay"),
        ("sweep sir --vary beta=1:2 --measure R0", "NAME=LO:HI:COUNT"),
        ("sweep sir --vary beta=1:2:2.5 --measure R0", "whole number"),
        ("sweep sir --vary beta=1:2:1e12 --measure R0", "limit"),
        ("sweep sir --vary beta=1:2:2 --vary β=1:2:2 --measure R0", "twice"),
        ("sweep sir --vary betta=1:2:2 --measure R0", "betta"),
        ("sweep sir --vary beta=1:2:2 --measure peak(I)", "peak"),
    ],
)
def test_bad_input_exits_with_2(ambang, words, cause):
    status, out, errors = ambang(*words.split())
    assert (status, out) == (2, "")
    assert cause in errors
