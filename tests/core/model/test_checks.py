import random
from collections import defaultdict

import pytest
import sympy

from core.model.build import build_model
from core.model.checks import check_model, near_misses, populations, total_population
from core.model.editing import with_discovered_names
from core.model.flows import flows
from core.model.library import built_in_ids
from core.model.model import symbol
from core.model.positivity import boundaries
from core.model.project import Project
from tests.support import built_in, typed


def read(equations):
    return build_model(Project(equations=equations.replace("; ", "\n")))


def ends(equations):
    return {f"{flow.source or ''}>{flow.target or ''}" for flow in flows(read(equations))}


def assert_adds_up(model):
    totals = defaultdict(int)
    for flow in flows(model):
        totals[flow.source] -= flow.rate
        totals[flow.target] += flow.rate
    for state, rate in zip(model.states, model.rates, strict=True):
        assert sympy.cancel(totals[state] - rate) == 0


@pytest.mark.parametrize(
    ("equations", "expected"),
    [
        ("E' = -s*E; I' = p*s*E; A' = (1 - p)*s*E", "E>I E>A"),
        ("E' = -s*E; I' = (s - p*s)*E; A' = p*s*E", "E>I E>A"),
        ("I' = -g*I; R' = (1 - f)*g*I", "I>R I>"),
        ("I' = -0.5*I; R' = 0.4*I", "I>R I>"),
        ("k = m + g; I' = -k*I; R' = g*I", "I>R I>"),
        ("N = S + I; S' = m*N - b*S*I/N - m*S; I' = b*S*I/N - m*I", ">S S>I S> I>"),
        ("J = I + A; S' = -b*S*J; I' = b*S*I; A' = b*S*A", "S>I S>A"),
        ("C' = s*E; E' = -s*E; I' = s*E - g*I", "E>I I> >C"),
        ("I' = -d*I; V' = n*d*I - c*V", "I> >V V>"),
        ("net = b*S*I - g*I; S' = -net; I' = net", "S>I I>S"),
    ],
)
def test_flows(equations, expected):
    assert ends(equations) == set(expected.split())
    assert_adds_up(read(equations))


@pytest.mark.parametrize("model_id", built_in_ids())
def test_the_flows_of_a_built_in_model_add_up_to_its_rates(model_id):
    assert_adds_up(built_in(model_id)[0])


def test_generated_transfers_are_recovered():
    chance = random.Random(1)
    for _ in range(25):
        states = [f"x{number}" for number in range(chance.randint(2, 7))]
        pairs = {tuple(chance.sample(states, 2)) for _ in range(9)}
        rates = dict.fromkeys(states, "0")
        for number, (source, target) in enumerate(sorted(pairs)):
            term = f"k{number}*{source}" + chance.choice(["", f"*{chance.choice(states)}", "/(1 + x0)"])
            rates[source] += f" - {term}"
            rates[target] += f" + {term}"
        equations = "\n".join(f"{state}' = {rate}" for state, rate in rates.items())
        assert ends(equations) == {f"{source}>{target}" for source, target in pairs}
        assert near_misses(read(equations)) == ()


def test_who_counts_as_the_population():
    cholera = read("S' = -b*S*B; I' = b*S*B - g*I; R' = g*I; B' = x*I - d*B; C' = b*S*B")
    assert total_population(cholera) == ("S", "I", "R")
    assert total_population(read("N = S + I; S' = -b*S*I/N; I' = b*S*I/N - d*I; D' = d*I")) == ("S", "I")
    assert populations(read("S' = -b*S*I; I' = b*exp(-m*tau)*S(t - tau)*I(t - tau) - g*I; R' = g*I")) == (
        ("S", "I", "R"),
    )
    assert populations(built_in("dengue")[0]) == (("S_h", "I_h", "R_h"), ("S_v", "I_v"))


def test_what_the_total_does():
    assert check_model(*built_in("seirs")).totals[0].trend == "constant"
    (total,) = check_model(*built_in("si-vertical")).totals
    N, I, Lambda, mu, theta = map(symbol, ("N", "I", "Lambda", "mu", "theta"))
    assert (total.trend, total.rate) == ("varies", Lambda - mu * N - theta * I)  # the paper's equation (9)
    equations = "N = S + I\nS' = b*N - S*I - m*S\nI' = S*I - m*I"
    trends = [check_model(*typed(equations, {"b": b, "m": 1}, {"S": 1, "I": 1})).totals[0].trend for b in (1, 2)]
    assert trends == ["constant here", "varies"]


@pytest.mark.parametrize(
    ("rate", "verdict"),
    [
        ("a*y - x*y/(1 + x)", "proved"),
        ("(1 - a)*y", "proved"),
        ("(a - 1)*y", "fails"),
        ("y*(1 + a*cos(t))", "proved"),
        ("y*(1 + 3*a*cos(t))", "fails"),
        ("if(t > 5, y, 0) - x^a", "proved"),
        ("-if(t >= 100 and t < 100.5, 2, 0)", "fails"),
        ("-x(t - 1)", "fails"),
        ("-x(t - 0*a)", "proved"),
        ("(y - 1)^2", "proved"),
        ("y^2 - 2*y + 0.999999", "fails"),
        ("exp(y) - 1 - y", "undecided"),
        ("log(x)", "undecided"),
        ("tan(exp(y + 1e200))", "undecided"),
        ("exp(exp(t)) - 1", "undecided"),
        ("-x/(x + a - 0.5)", "fails"),
        ("0\nat t = 1: x = x - 100", "fails"),
        ("0\nat t = 1: x = a*x", "proved"),
    ],
)
def test_non_negativity(rate, verdict):
    assert boundaries(*typed(f"y' = 0*a\nx' = {rate}", {"a": 0.5}, {"x": 1, "y": 1}))[1].verdict == verdict


def test_the_witness_for_vertical_transmission():
    found = boundaries(*built_in("si-vertical"))[0]
    assert found.verdict == "fails"
    assert found.value == pytest.approx(20 * (1 - 0.015 * found.witness[symbol("I")]))


@pytest.mark.parametrize(
    "equations",
    [
        "S' = -beta*S*I/N; I' = beta*S*I - g*I; R' = g*I",
        "S' = -beta*S*I; I' = beta*S*R - g*I; R' = g*I",
        "S' = beta*S*I; I' = beta*S*I - g*I; R' = g*I",
        "S' = -0.3*S*I; I' = 0.03*S*I - g*I; R' = g*I",
        "S' = -b*S*I - m*S; I' = b*S*I - (gamma + m)*I; R' = gama*I - m*R",
        "S' = -b*S*I - m*S; I' = b*S*I - (gamma + m)*I; R' = delta*I - m*R",
        "S' = -b*S*I; I' = b*S*I - gamma*I; R' = gamma*S",
        "S' = -b*S*I; I' = b*S*I - gamma*I; R' = gamma*R",
        "S' = -b*S*I/(1 + a*I); I' = b*S*I/(1 + a*I^2) - g*I",
    ],
)
def test_a_slip_in_one_end_of_a_flow_is_noticed(equations):
    assert len(near_misses(read(equations))) == 1


@pytest.mark.parametrize(
    "equations",
    [
        "S' = -b*S*B - m*S; I' = b*S*B - (m + d)*I; B' = x*I - c*B",
        "T' = s - d*T - k*T*V; I' = k*T*V - delta*I; V' = n*delta*I - c*V",
        "S' = -b*S*I; I' = b*S*I - g*I - d*I; R' = g*I; C' = b*S*I",
        "S' = -b*S*I; I' = b*exp(-m*tau)*S(t - tau)*I(t - tau) - g*I",
        "S' = -b*S*I; I' = b*S*I - 0.5*I; R' = 0.4*I",
    ],
)
def test_sound_models_raise_no_alarm(equations):
    project = with_discovered_names(Project(equations=equations.replace("; ", "\n")))
    assert near_misses(build_model(project)) == ()
