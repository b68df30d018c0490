"""The three models of the benchmarks, their tight references, and how error is matched."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import sympy
from scipy.integrate import solve_ivp

from core.model.model import TIME, Model
from core.model.project import Project, Quantity, Solver, Values
from core.numbers import exact
from tests.support import built_in, typed

UNTIL = 365.0
TIMES = np.linspace(0, UNTIL, 1001)

_TEN_CLASSES = """
N = S + V + E + P + A + I + Q + H + U + R
f = beta*(I + 0.8*P + 0.5*A + 0.1*H)/N
S' = Lambda - f*S - (nu + mu)*S + omega*(R + V)
V' = nu*S - epsilon*f*V - (omega + mu)*V
E' = f*(S + epsilon*V) - (sigma + mu)*E
P' = sigma*E - (kappa + mu)*P
A' = (1 - p)*kappa*P - (gamma + mu)*A
I' = p*kappa*P - (q + h + gamma + mu)*I
Q' = q*I - (gamma + mu)*Q
H' = h*I - (u + rho + mu)*H
U' = u*H - (rho + d + mu)*U
R' = gamma*(A + I + Q) + rho*(H + U) - (omega + mu)*R
"""
_TEN_PARAMETERS = {
    "Lambda": 40,
    "mu": 4e-5,
    "beta": 0.5,
    "nu": 0.002,
    "omega": 0.004,
    "epsilon": 0.3,
    "sigma": 0.25,
    "kappa": 0.5,
    "p": 0.6,
    "gamma": 0.14,
    "q": 0.05,
    "h": 0.02,
    "u": 0.03,
    "rho": 0.08,
    "d": 0.02,
}
_TEN_INITIAL = {**dict.fromkeys("VPAQHUR", 0), "S": 999_900, "E": 60, "I": 40}
TEN_CLASS_PROJECT = Project(
    equations=_TEN_CLASSES,
    parameters={name: Quantity(exact(value)) for name, value in _TEN_PARAMETERS.items()},
    initial={name: Quantity(exact(value)) for name, value in _TEN_INITIAL.items()},
)


@dataclass(frozen=True)
class Case:
    name: str
    model: Model
    values: Values
    axes: dict[str, tuple[float, float]]
    """The ranges of its map."""

    def numbers(self, **changes: float) -> dict[str, float]:
        return {name: float(value) for name, value in self.values.items()} | changes


def three_classes() -> Case:
    values = {"alpha": 10, "beta": 0.001, "gamma": 1e-4, "mu": 0.02, "vartheta": 0.1, "theta": 0.05, "delta": 0.01}
    model, values = built_in("sirs-immigration", **values, S=490, I=10, R=0)
    return Case("three classes", model, values, {"vartheta": (0.05, 0.3), "beta": (2e-4, 2e-3)})


def ten_classes() -> Case:
    model, values = typed(_TEN_CLASSES, _TEN_PARAMETERS, _TEN_INITIAL)
    return Case("ten classes", model, values, {"q": (0, 0.2), "beta": (0.2, 0.8)})


def with_delay() -> Case:
    model, values = built_in("sir-delay", A=0.95, mu=0.05, beta=0.1, gamma=0.5, tau=4, S=0.95, I=0.05, R=0)
    return Case("delay", model, values, {"gamma": (0.3, 0.7), "beta": (0.05, 0.2)})


def python_rates(model: Model) -> Callable:
    """`f(t, states, parameters, lags)` in plain floats with shared subexpressions, as a careful user would write it."""
    arguments = (TIME, model.state_symbols, model.parameter_symbols, [lag.symbol for lag in model.lags])
    return sympy.lambdify(arguments, [sympy.N(rate, 17) for rate in model.rates], "math", cse=True, dummify=True)


def reference(case: Case, rates: Callable, times: np.ndarray, **changes: float) -> np.ndarray:
    """SciPy's DOP853 at 1e-13; with a delay, by the method of steps."""
    numbers, model = case.numbers(**changes), case.model
    parameters, start = [numbers[name] for name in model.parameters], [numbers[name] for name in model.states]
    delay = numbers["tau"] if model.lags else UNTIL
    columns = [model.states.index(lag.state) for lag in model.lags]
    y, past, result = start, lambda t: np.array(start), np.empty((len(times), len(start)))
    for begin in np.arange(0, UNTIL, delay):

        def slope(t, y, past=past):
            return rates(t, y, parameters, past(t - delay)[columns])

        end = min(begin + delay, UNTIL)
        piece = solve_ivp(slope, (begin, end), y, "DOP853", rtol=1e-13, atol=1e-16, dense_output=True)
        y, past, inside = piece.y[:, -1], piece.sol, (times >= begin) & (times <= end)
        result[inside] = past(times[inside]).T
    return result


def error_of(y: np.ndarray, truth: np.ndarray) -> float:
    """The largest error of any state, as a share of that state's largest value."""
    return float((np.abs(y - truth).max(axis=0) / np.abs(truth).max(axis=0)).max())


def matched_solver(error_with: Callable[[Solver], float], bound: float) -> Solver:
    """With the loosest tolerance, in steps of √2, at which the error is no larger than the peer's."""
    solvers = (Solver(UNTIL, len(TIMES), rtol=1e-4 / 2 ** (rung / 2)) for rung in range(60))
    return next(solver for solver in solvers if error_with(solver) <= bound)
