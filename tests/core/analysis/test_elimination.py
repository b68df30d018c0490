import random

import pytest
import sympy

from core.analysis.equilibria import find_equilibria
from tests.support import typed


def random_polynomial(generator, names):
    monomials = ["1", *names, *(f"{a}*{b}" for a in names for b in names)]
    return " + ".join(f"({generator.choice([-3, -2, -1, 1, 2, 3])})*{m}" for m in generator.sample(monomials, 4))


@pytest.mark.parametrize("seed", range(25))
def test_every_real_solution_is_found_once(seed):
    """Against a Gröbner basis: a random combination u of the unknowns has one real value for each real solution."""
    generator, names = random.Random(seed), "xyz"[: 2 + seed % 2]
    equations = "\n".join(f"{name}' = {random_polynomial(generator, names)} + 5*{name}^2" for name in names)
    model, values = typed(equations, {}, dict.fromkeys(names, 1))
    weights, u = [1, 37, 1009][: len(names)], sympy.Symbol("u")
    combination = u - sum(weight * name for weight, name in zip(weights, model.state_symbols, strict=True))
    basis = sympy.groebner([*model.rates, combination], *model.state_symbols, u, order="grevlex", domain="QQ")
    found = find_equilibria(model, values)
    assert basis.is_zero_dimensional and found.complete
    expected = [float(root) for root in sympy.Poly(basis.fglm("lex")[-1], u).sqf_part().real_roots()]
    ours = sorted(sum(weight * x for weight, x in zip(weights, root.floats, strict=True)) for root in found.points)
    assert ours == pytest.approx(expected, abs=1e-9)


def test_density_dependent_deaths_in_host_and_vector_stay_exact():
    equations = """
    Nh = Sh + Eh + Ih + Rh
    Nv = Sv + Ev + Iv
    lh = 9*Iv/(0.6*Nv + Nh)
    lv = (8*Ih + Rh)/(0.6*Nv + Nh)
    Sh' = 2 + 0.1*Nh + 0.3*Rh - lh*Sh - (0.03 + 0.02*Nh)*Sh
    Eh' = lh*Sh - 0.4*Eh - (0.03 + 0.02*Nh)*Eh
    Ih' = 0.4*Eh - 0.7*Ih - (0.03 + 0.02*Nh)*Ih
    Rh' = 0.6*Ih - 0.3*Rh - (0.03 + 0.02*Nh)*Rh
    Sv' = Nv - lv*Sv - (0.2 + 0.04*Nv)*Sv
    Ev' = lv*Sv - 0.5*Ev - (0.2 + 0.04*Nv)*Ev
    Iv' = 0.5*Ev - (0.2 + 0.04*Nv)*Iv
    """
    model, values = typed(equations, {}, dict.fromkeys(["Sh", "Eh", "Ih", "Rh", "Sv", "Ev", "Iv"], 1))
    found = find_equilibria(model, values)
    feasible = [root.floats for root in found.points if root.feasible]
    assert found.complete
    assert [sum(point[4:]) for point in feasible] == pytest.approx([0, 20, 20])
    assert sympy.lambdify(model.state_symbols, model.rates)(*feasible[-1]) == pytest.approx([0] * 7, abs=1e-12)
