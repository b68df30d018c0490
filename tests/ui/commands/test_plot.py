import json

import pytest

from tests.ui.plots.files import png_size_and_dpi, svg_texts

pytestmark = pytest.mark.usefixtures("qapp")


@pytest.mark.parametrize(
    ("kind", "model", "text"),
    [
        ("time", "sir-delay", "Population"),
        ("phase", "sir-delay", "dS/dt = 0"),
        ("roots", "sirs-logistic", "Re λ"),
        ("diagram", "sir-delay", "R"),
        ("compare", "sir-delay", "β = 0.05"),
        ("sensitivity", "sir-delay", "γ"),
        ("bifurcation", "sis", "β"),
        ("delay", "sir-delay", "Re λ"),
    ],
)
def test_each_kind(ambang, tmp_path, kind, model, text):
    assert ambang("plot", model, "--kind", kind, "-o", tmp_path / "a.svg")[0] == 0
    assert text in "".join(svg_texts((tmp_path / "a.svg").read_bytes()))


def test_size_and_solver_options(ambang, tmp_path):
    files = "-o", tmp_path / "a.PNG", "--data", tmp_path / "a.csv"
    solver = "--until", "2", "--points", "3", "--method", "euler", "--step", "1", "--set", "tau=2", "--set", "beta=0.1"
    status, output, _ = ambang(
        "plot", "sir-delay", *files, *solver, "--width", "12,7", "--height", "5.08", "--dpi", "200", "--json"
    )
    assert status == 0 and json.loads(output)["format"] == "png"
    assert png_size_and_dpi((tmp_path / "a.PNG").read_bytes()) == (1000, 400, 200)
    last = (tmp_path / "a.csv").read_text(encoding="utf-8").splitlines()[-1]
    assert list(map(float, last.split(","))) == pytest.approx([2, 2.69612375, 0.02150125, 0.037375])


def test_a_run_that_goes_negative_is_warned_of(ambang, tmp_path):
    status, _, errors = ambang(
        "plot", "si-vertical", "--set", "alpha1=0.85", "--set", "theta=0.3", "-o", tmp_path / "a.pdf"
    )
    assert status == 0 and "Warning: S" in errors


@pytest.mark.parametrize(
    ("words", "cause"),
    [(["-o", "a.jpg"], "a.jpg"), (["--dpi", "0"], "--dpi"), (["--width", "wide"], "--width"), (["--kind", "fit"], "")],
)
def test_bad_input_is_named_and_writes_nothing(ambang, tmp_path, monkeypatch, words, cause):
    monkeypatch.chdir(tmp_path)
    status, _, errors = ambang("plot", "sir", "-o", "a.png", *words)
    assert status == 2 and errors and cause in errors and not list(tmp_path.iterdir())
