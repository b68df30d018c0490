"""The other solvers, each set up once and then asked for a whole run at 1,001 points."""

import tempfile
import warnings
from collections.abc import Callable
from contextlib import chdir

import numpy as np
import sympy
from scipy.integrate import odeint

from core.model.model import TIME, symbol
from core.model.project import Project
from core.sbml.writer import sbml_text
from tests.benchmarks.cases import TIMES, UNTIL, Case

Peer = Callable[..., np.ndarray]
"""Takes new values for the axes of the case's map, by name."""

_ATOL_SHARE = 0.01


def peers_of(case: Case, rtol: float) -> dict[str, Peer]:
    if case.model.lags:
        return {"JiTCDDE": _jitcdde(case, rtol)}
    return {
        "odeint": _odeint(case, rtol),
        "libRoadRunner (BDF)": _roadrunner(case, rtol, stiff=True),
        "libRoadRunner (Adams)": _roadrunner(case, rtol, stiff=False),
    }


def _fixed_rates(case: Case) -> list[sympy.Expr]:
    fixed = {symbol(name): case.values[name] for name in case.model.parameters if name not in case.axes}
    return [
        sympy.N(rate.xreplace({k: sympy.Float(float(v), 17) for k, v in fixed.items()})) for rate in case.model.rates
    ]


def _odeint(case: Case, rtol: float) -> Peer:
    """The rates are plain Python on floats, with constants folded in: the quickest that needs no compiler."""
    arguments = (case.model.state_symbols, TIME, *map(symbol, case.axes))
    rates, numbers = sympy.lambdify(arguments, _fixed_rates(case), "math", cse=True), case.numbers()
    start = np.array([numbers[state] for state in case.model.states])

    def run(**changes: float) -> np.ndarray:
        first, second = (changes.get(name, numbers[name]) for name in case.axes)
        return odeint(
            lambda y, t: rates(y.tolist(), t, first, second), start, TIMES, rtol=rtol, atol=_ATOL_SHARE * rtol
        )

    return run


def _roadrunner(case: Case, rtol: float, stiff: bool) -> Peer:
    from roadrunner import RoadRunner

    runner = RoadRunner(sbml_text(Project(name="benchmark"), case.model, case.values))
    runner.integrator.stiff = stiff
    runner.integrator.relative_tolerance, runner.integrator.absolute_tolerance = rtol, _ATOL_SHARE * rtol
    runner.timeCourseSelections = list(case.model.states)

    def run(**changes: float) -> np.ndarray:
        runner.reset()
        for name, value in changes.items():
            runner.model[name] = value
        return np.asarray(runner.simulate(0, UNTIL, len(TIMES)))

    return run


def _jitcdde(case: Case, rtol: float) -> Peer:
    import symengine
    from jitcdde import jitcdde, t, y

    model, numbers = case.model, case.numbers()
    names = {symengine.Symbol(state): y(column) for column, state in enumerate(model.states)}
    names |= {
        symengine.Symbol(lag.symbol.name): y(model.states.index(lag.state), t - numbers["tau"]) for lag in model.lags
    }
    rates = [symengine.sympify(rate).subs(names) for rate in _fixed_rates(case)]
    solver = jitcdde(rates, control_pars=list(map(symengine.Symbol, case.axes)), delays=[numbers["tau"]], verbose=False)
    with tempfile.TemporaryDirectory() as folder, chdir(folder), warnings.catch_warnings(action="ignore"):
        solver.compile_C()  # elsewhere, since setuptools would read our pyproject.toml
    start = [numbers[state] for state in model.states]

    def run(**changes: float) -> np.ndarray:
        solver.purge_past()
        solver.constant_past(start)
        solver.set_parameters([changes.get(name, numbers[name]) for name in case.axes])
        solver.set_integration_parameters(rtol=rtol, atol=_ATOL_SHARE * rtol)
        solver.adjust_diff(1e-9)
        with warnings.catch_warnings(action="ignore"):  # it warns whenever a step covers several points
            return np.array([solver.integrate(time) for time in TIMES.tolist()])

    return run
