"""The interpreter and the machine code against SymPy's own arithmetic."""

from fractions import Fraction

import numpy as np
import pytest
import sympy

from core.model.model import TIME, Model, symbol
from core.simulate.evaluate import evaluator
from core.simulate.kernels.stepper import call_function
from core.simulate.system import System
from tests.support import typed

X, Y, A = map(symbol, "xya")
SHAPES = [
    lambda u, v: u + v,
    lambda u, v: u - 3 * v,
    lambda u, v: -u * v / 7,
    lambda u, v: u / (1 + v**2),
    lambda u, v: u**3 + (2 + sympy.cos(v)) ** -2,
    lambda u, v: (1 + u**2) ** sympy.sin(v),
    lambda u, v: sympy.sqrt(1 + abs(u)) * sympy.log(2 + v**2),
    lambda u, v: sympy.exp(-(u**2)) + sympy.tanh(v) + sympy.atan(u) * sympy.pi,
    lambda u, v: sympy.Max(u, v, evaluate=False) - sympy.Min(u, 1, evaluate=False),
    lambda u, v: sympy.Piecewise((u, (X > Y) & (TIME < 1)), (v, (X <= A) | (Y >= 1)), (2, True)),
    lambda u, v: u * sympy.sign(X - Y) + v * sympy.Heaviside(A - X) + sympy.floor(3 * Y) + sympy.Mod(TIME, A),
]


def random_expression(random, depth):
    if depth == 0:
        return (X, Y, A, TIME)[random.integers(4)]
    return SHAPES[random.integers(len(SHAPES))](
        random_expression(random, depth - 1), random_expression(random, depth - 1)
    )


@pytest.mark.parametrize("seed", range(12))
def test_all_three_agree(seed):
    random = np.random.default_rng(seed)
    rates = (random_expression(random, 2), random_expression(random, 2))
    model, t = Model(("x", "y"), ("a",), rates), random.uniform(0, 2)
    x, y, a = random.uniform(0.1, 2, (3, 16))
    expected = np.array(
        [[float(rate.subs({X: x[i], Y: y[i], A: a[i], TIME: t})) for rate in rates] for i in range(0, 16, 5)]
    )
    assert evaluator(model, rates)(t, np.transpose([x, y]), {"a": a})[::5] == pytest.approx(expected, rel=1e-12)
    system, out = System(model), np.empty(32)
    call_function(system.functions(16)[0], t, np.concatenate([x, y]), np.concatenate([x, y, a]), out)
    assert out.reshape(2, 16).T[::5] == pytest.approx(expected, rel=1e-12)


def test_constants_broadcast_and_undefined_is_not_an_error():
    model = Model(("x",), ("a",), (X,))
    table = evaluator(model, [sympy.S(2), 1 / X, sympy.sqrt(X - A)])(0, [[0.0], [5.0]], {"a": Fraction(1)})
    assert table == pytest.approx(np.array([[2, np.inf, np.nan], [2, 0.2, 2]]), nan_ok=True)


def test_a_lag_is_undelayed_unless_it_is_given():
    model, values = typed("x' = -x(t - 1)", {}, {"x": 1})
    rates = evaluator(model, model.rates)
    assert rates(0, [3.0], values).tolist() == [-3]
    assert rates(0, [3.0], {model.lags[0].symbol.name: 5}).tolist() == [-5]
