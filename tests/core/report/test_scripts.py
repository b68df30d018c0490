"""The exported scripts are run, and must print the app's numbers."""

import contextlib
import io
import random
import runpy
import shutil
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
import sympy

from core.model.build import build_model, model_values
from core.model.files import loads
from core.model.library import open_project
from core.model.project import Solver
from core.report.convert import convert
from core.report.scripts.code import Printer, safe_names
from core.report.scripts.python import DIALECT
from core.simulate.run import simulate

SIR = "S' = -beta*S*I\nI' = beta*S*I - gamma*I"
DELAYED = "S' = -beta*S*I(t - tau)\nI' = beta*S*I(t - tau) - gamma*I"
START = {"S": 0.9, "I": 0.1}


def made(equations, parameters, initial=START, rest="", **solver):
    tables = {"parameters": parameters, "initial": initial}
    text = f'format = 1\nequations = """\n{equations}\n"""\n{rest}\n' + "".join(
        f"[{title}]\n" + "".join(f'"{name}" = {value}\n' for name, value in table.items())
        for title, table in tables.items()
    )
    return replace(loads(text), solver=Solver(**{"until": 12, "points": 25, "step": 0.35, **solver}))


def cases():
    rates = {"beta": 0.9, "gamma": 0.2}
    for method in ("auto", "rk4", "euler"):
        yield f"plain-{method}", made(SIR, rates, method=method)
        switched = SIR.replace("beta", "b") + "\nb = if(t >= 3.1 and t < 3.15, 40*beta, beta)"
        jumps = "\nat t = T: S = S/2\nat t = T: I = I + S/2\nat t = 0: I = 2*I\nat t = 12: S = 1\nat t = 99: S = 0"
        yield f"events-{method}", made(switched + jumps, rates | {"T": 5}, method=method)
        history = '[history]\nI = "0.3*exp(t) + if(t < -1, 0.1, 0)"'
        two = DELAYED + " + 0.05*S(t - 0.7)\nat t = 4: I = I + S"
        yield f"delays-{method}", made(two, rates | {"tau": 2}, rest=history, method=method)
        yield f"no-delay-{method}", made(DELAYED, rates | {"tau": 0}, method=method)
        yield f"short-delay-{method}", made(DELAYED, rates | {"tau": 0.06}, method=method, until=4)
    quick = SIR + " - 1e5*(I - Q)\nQ' = 1e5*(I - Q)"
    robertson = "A' = -0.04*A + 1e4*B*C\nB' = 0.04*A - 1e4*B*C - 3e7*B^2\nC' = 3e7*B^2"
    yield "stiff", made(robertson, {}, {"A": 1, "B": 0, "C": 0}, until=4000)
    yield "stiff-jump", made(quick + "\nat t = 5: S = S + 1", rates, START | {"Q": 0})
    yield "seasons", made(SIR.replace("beta", "beta*(1 + 0.5*cos(2*pi*t))"), rates)
    yield "trough", made("x' = if(t < 6, -20, 20)*x", {}, {"x": 1}, points=2)
    yield "two-points", made("x' = -x^2/3 + max(0.1, x/9, 0.05) - abs(x)^(1/3)", {}, {"x": 2}, points=2)
    names = ["lambda", "end", "np", "state", "times", "print", "rates", "for_", "for", "start", "plot", "tiny"]
    clashing = made(
        f"N = is + step\nis' = -is*step/N*({' + '.join(names)})\nstep' = is - step(t - numel)/pi",
        dict.fromkeys(names, 0.01) | {"numel": 1},
        {"is": 1, "step": 0.5},
        method="rk4",
    )
    yield "names", replace(clashing, name='coding: rot13\n"""\'\nraise SystemExit(3)\r%{ \u2028error("x")')
    for name in ("sirs-immigration", "sirs-logistic", "si-vertical", "siri-crowding", "sir-delay"):
        project = open_project(name)
        yield name, replace(project, solver=replace(project.solver, until=min(project.solver.until, 40), points=41))


CASES = dict(cases())


def assert_is_the_apps(printed, project):
    model = build_model(project)
    run = simulate(model, model_values(project, model), project.solver)
    header, *rows = printed.strip().splitlines()
    table = np.array([[float(cell) for cell in row.split(",")] for row in rows])
    assert header.split(",") == ["t", *model.states]
    np.testing.assert_allclose(table[:, 0], run.t, rtol=1e-12)
    tolerance = 1e-5 if project.solver.method == "auto" else 1e-8
    sizes = np.abs(run.y).max(axis=0)
    np.testing.assert_allclose(table[:, 1:] / sizes, run.y / sizes, rtol=0, atol=tolerance)


@pytest.mark.parametrize("name", CASES)
def test_the_python_script_gives_the_apps_numbers(name, tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    convert(CASES[name], tmp_path / "model.py")
    with contextlib.redirect_stdout(io.StringIO()) as printed:
        runpy.run_path(str(tmp_path / "model.py"))
    assert_is_the_apps(printed.getvalue(), CASES[name])


@pytest.mark.skipif(not shutil.which("octave-cli"), reason="needs Octave")
@pytest.mark.parametrize("name", CASES)
def test_the_matlab_script_gives_the_apps_numbers_in_octave(name, tmp_path, monkeypatch):
    monkeypatch.delenv("DISPLAY", raising=False)  # or Octave would open a window for each plot
    convert(CASES[name], tmp_path / "a model.m")
    command = ["octave-cli", "--quiet", "--no-init-file", "--no-history", "a model.m"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, encoding="utf-8", timeout=300)
    assert done.returncode == 0, done.stderr
    assert_is_the_apps(done.stdout, CASES[name])


def test_a_script_stands_alone_and_matches_a_closed_form(tmp_path):
    convert(made("x' = -x(t - 1)", {}, {"x": 1}, until=3, points=4), tmp_path / "model.py")
    source = (tmp_path / "model.py").read_text(encoding="utf-8")
    assert "core" not in source and len(source.splitlines()) < 80
    hide_plots = "import sys, runpy; sys.modules['matplotlib'] = None; runpy.run_path('model.py')"
    printed = subprocess.check_output([sys.executable, "-I", "-c", hide_plots], cwd=tmp_path, text=True)
    solution = [float(row.split(",")[1]) for row in printed.splitlines()[1:]]
    assert solution == pytest.approx([1, 0, -1 / 2, -1 / 6], abs=1e-7)


def test_names_stay_apart_and_keep_their_spelling_where_they_can():
    safe = safe_names(["for", "for_", "é", "e", "中", "文", "beta"], {"for"})
    assert len(set(safe.values())) == 7 and all(name.isascii() and name.isidentifier() for name in safe.values())
    assert (safe["for_"], safe["e"], safe["beta"]) == ("for_", "e", "beta")


def test_printed_expressions_keep_their_value():
    chance, (a, b) = random.Random(3), sympy.symbols("a b", real=True)

    def grown(depth):
        if not depth:
            return chance.choice([a, b, -a, sympy.Rational(1, 3), sympy.Rational(-5, 2), sympy.Integer(2)])
        x, y = grown(depth - 1), grown(chance.randrange(depth))
        choice = sympy.Piecewise((x, a < b), (y, True))
        return chance.choice([x + y, x - y, x * y, x / (y**2 + 1), (x**2 + 1) ** -b, -(x**3), sympy.sin(x), choice])

    for _ in range(60):
        expression = grown(3)
        code = Printer(DIALECT, {a: "a", b: "b"})(expression)
        found = eval(code, {"np": np, "a": 0.7, "b": 1.3})  # noqa: S307
        assert found == pytest.approx(float(expression.subs({a: 0.7, b: 1.3}))), code


@pytest.mark.parametrize("ending", [".ambang", ".xml"])
def test_convert_writes_a_model_that_opens_again(ambang, tmp_path, ending):
    assert ambang("convert", "siri-crowding", "--set", "beta=8e-4", "-o", tmp_path / f"m{ending}")[0] == 0
    assert float(open_project(tmp_path / f"m{ending}").values["beta"]) == 8e-4


def test_convert_names_the_endings_that_it_knows(ambang, tmp_path):
    status, _, errors = ambang("convert", "sir-delay", "-o", tmp_path / "m.txt")
    assert status == 2 and ".ambang, .xml, .py, .m" in errors and not list(tmp_path.iterdir())
