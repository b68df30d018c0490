"""Properties of the analysis on random compartment models, checked with plain floating point."""

import random

import numpy as np
import pytest
import sympy
from scipy.optimize import fsolve

from core.analysis.analyze import analyze
from core.analysis.r0_grid import r0_values
from tests.support import typed


def generated(seed):
    """Susceptible classes, one or two chains of infected ones, and recovery, with random extra flows."""
    generator = random.Random(seed)

    def rate():
        return generator.randint(1, 40) / 20

    healthy = ["S", *["V"] * generator.randint(0, 1), "R"]
    strains = [[f"{name}{k}" for k in range(generator.randint(1, 3))] for name in "AB"[: generator.choice([1, 1, 2])]]
    states = healthy + [state for strain in strains for state in strain]
    flows = [("S", "V", f"{rate()}*S")] * ("V" in healthy) + [("R", "S", f"{rate()}*R")] * generator.randint(0, 1)
    for strain in strains:
        below = generator.choice(["1", f"({' + '.join(states)})", f"(1 + {rate()}*{strain[-1]})"])
        force = f"({2 * rate()}*{strain[-1]} + {rate()}*{generator.choice(strain)})/{below}"
        flows += [(x, strain[0], f"{rate()}*{x}*{force}") for x in healthy if x == "S" or generator.random() < 0.4]
        flows += [(x, y, f"{rate()}*{x}") for x, y in zip(strain, [*strain[1:], "R"], strict=True)]
    flows += [(None, "S", str(rate()))] + [(x, None, f"{rate() / 4}*{x}") for x in states]
    lines = [
        f"{x}' = 0"
        + "".join(f" + {size}" for _, target, size in flows if target == x)
        + "".join(f" - {size}" for source, _, size in flows if source == x)
        for x in states
    ]
    return typed("\n".join(lines), {}, dict.fromkeys(states, 1)), tuple(states[len(healthy) :])


@pytest.mark.parametrize("seed", range(40))
def test_equilibria_routh_and_r0_agree_with_floating_point(seed):
    (model, values), infected = generated(seed)
    rates = sympy.Matrix(model.rates)
    f = sympy.lambdify([model.state_symbols], list(rates), cse=True)

    def jacobian(x):
        return np.array([np.imag(f(x + 1e-30j * step)) / 1e-30 for step in np.eye(len(x))]).T

    result = analyze(model, values)
    assert result.r0.infected == infected
    points = [np.array(list(point.point.values())) for point in result.equilibria]
    for x, point in zip(points, result.equilibria, strict=True):
        assert np.abs(f(x)).max() < 1e-10 * max(1, x.max())
        eigenvalues = np.linalg.eigvals(jacobian(x))
        assert point.routh.right == np.sum(eigenvalues.real > 0)
        assert point.stability == ("stable" if eigenvalues.real.max() < 0 else "unstable")
        assert point.leading.real == pytest.approx(eigenvalues.real.max(), rel=1e-4)
    places = [model.states.index(state) for state in infected]
    invasion = np.linalg.eigvals(jacobian(points[0])[np.ix_(places, places)]).real.max()
    assert (result.r0.value < 1) == (invasion < 0) == (result.r0.side == -1)
    assert r0_values(model, values, {"S": np.ones(1)}) == pytest.approx([result.r0.value])

    assert result.complete
    for guess in 10 ** np.random.default_rng(seed).uniform(-2, 1, (15, len(model.states))):
        x, _, status, _ = fsolve(f, guess, full_output=True, xtol=1e-12)
        if status == 1 and x.min() > -1e-9 and np.abs(f(x)).max() < 1e-10:
            assert any(np.allclose(x, known, rtol=1e-5, atol=1e-7) for known in points)
