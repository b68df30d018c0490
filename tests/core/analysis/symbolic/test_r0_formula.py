import random

import pytest
import sympy

from core.analysis.symbolic.compact import compact
from core.analysis.symbolic.evaluate import numbers_of, value_of
from core.analysis.symbolic.r0 import r0_formula
from core.analysis.symbolic.signs import sign_of
from core.model.build import parse_expression
from core.model.model import symbol
from tests.algebra import no_deadline, textbook  # noqa: F401
from tests.support import built_in, typed

PAPERS = {
    "sirs-immigration": "alpha*beta/(mu*(mu + vartheta - delta))",
    "sirs-logistic": "k/mu",
    "si-vertical": "beta*Lambda/((mu + alpha1*Lambda)*(mu + theta - omega*Lambda))",
    "siri-crowding": "beta*N/(gamma + mu)",
    "sir-delay": "A*beta/(mu*(mu + gamma))",
}
_LOOP = "beta*b*Lambda*A/(mu*m^2*(mu + gamma))"
_DIRECT = "beta*eta*Lambda/(mu*(mu + gamma))"
TEXTBOOK = {
    "seir": "beta*Lambda*sigma/(mu*(mu + sigma)*(mu + gamma + d))",
    "branched": "beta*Lambda/mu*(p/(mu + gamma) + eta*(1 - p)/(mu + rho))",
    "vector": f"sqrt({_LOOP})",
    "vector-direct": f"({_DIRECT} + sqrt(({_DIRECT})^2 + 4*{_LOOP}))/2",
    "vaccine": "beta*Lambda*(mu + e*v)/(mu*(mu + v)*(mu + gamma))",
    "strains": "max(beta*Lambda/(mu*(mu + gamma)), b*Lambda/(mu*(mu + xi)))",
    "closed": "beta*N_0/gamma",
}


@pytest.mark.parametrize("name", [*PAPERS, *TEXTBOOK])
def test_the_formula_reads_back_and_is_the_published_one_at_all_values(name):
    model, values = built_in(name) if name in PAPERS else textbook(name)
    found, expected = (
        parse_expression(text, model, extra=["N_0"], source="R0")
        for text in (str(r0_formula(model, values)), (PAPERS | TEXTBOOK)[name])
    )
    chance = random.Random(1)
    for _ in range(5):
        numbers = numbers_of({name: chance.uniform(0.1, 0.9) for name in (*model.parameters, "N_0")})
        assert value_of(found, numbers) == pytest.approx(value_of(expected, numbers))


def test_there_is_no_formula_where_r0_has_no_meaning():
    assert r0_formula(*built_in("sirs-immigration", delta=0.2)) is None


def test_the_formula_follows_the_disease_free_state_that_the_values_choose():
    equations = "S' = r*S*(S - a)*(1 - S/K) - beta*S*I\nI' = beta*S*I - g*I"
    larger = {}
    for a, capacity in ((2, 5), (5, 2)):
        model, values = typed(equations, {"r": 1, "a": a, "K": capacity, "beta": 1, "g": 2}, {"S": 6, "I": 1})
        larger[a] = r0_formula(model, values)
    assert larger == {2: symbol("beta") * symbol("K") / symbol("g"), 5: symbol("beta") * symbol("a") / symbol("g")}


def test_a_rate_in_pieces_uses_the_piece_that_holds_without_disease():
    equations = "S' = L - beta*S*I - mu*S\nI' = beta*S*I - mu*I - min(r*I, c)"
    model, values = typed(equations, {"L": 1, "beta": 1, "mu": 0.5, "r": 1, "c": 3}, {"S": 1, "I": 1})
    L, beta, mu, r = map(symbol, ("L", "beta", "mu", "r"))
    assert r0_formula(model, values) == beta * L / (mu * (mu + r))


def random_polynomial(chance, names):
    terms = (chance.choice([-1, 1, 1, 2]) * sympy.Mul(*chance.choices(names, k=chance.randint(0, 3))) for _ in range(4))
    return sympy.Add(*terms)


def test_compact_forms_are_equal_to_what_they_shorten():
    chance, (a, b, c, k, r) = random.Random(2), map(symbol, "abckr")
    for _ in range(25):
        whole = sympy.expand((a + b) * random_polynomial(chance, [a, b, c]) + c) / (a + c)
        short = compact(whole, {k: a + b}, {r: c / (a + b)})
        assert sympy.cancel(short.xreplace({k: a + b, r: c / (a + b)}) - whole) == 0


def test_a_sign_that_is_claimed_holds_wherever_the_assumptions_do():
    chance, names, claims = random.Random(3), list(map(symbol, "abc")), 0
    a, b, c = names
    for _ in range(120):
        assumed = chance.sample([1 - a, 1 - a - b, a + b - c, a * c - 1, b - a * c], 2)
        test = sympy.expand(
            chance.choice(assumed) * chance.choice(names) + random_polynomial(chance, names) * chance.randint(0, 1) + a
        )
        if (sign := sign_of(test, assumed)) is None:
            continue
        claims += 1
        for _ in range(60):
            point = {name: 10 ** chance.uniform(-2, 2) for name in names}
            if all(value_of(part, point) > 0 for part in assumed):
                assert sympy.sign(value_of(test, point)) == sign, (test, assumed, point)
    assert claims > 35


def test_a_disease_free_state_may_be_the_root_of_a_quadratic():
    equations = "T' = s + r*T*(1 - T/M) - d*T - k*T*V\nI' = k*T*V - b*I\nV' = n*b*I - c*V"
    s, r, most, d, k, _, n, c = sizes = 10, 0.03, 1500, 0.01, 2.4e-5, 0.24, 500, 2.4
    model, values = typed(equations, dict(zip("srMdkbnc", sizes, strict=True)), {"T": 1000, "I": 0, "V": 1})
    healthy = most / (2 * r) * (r - d + ((r - d) ** 2 + 4 * r * s / most) ** 0.5)
    formula = r0_formula(model, values)
    assert formula.free_symbols <= set(model.parameter_symbols) - {symbol("b")}
    assert value_of(formula, numbers_of(values)) == pytest.approx(k * healthy * n / c)
