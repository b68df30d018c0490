"""Textbook models for the tests of formulas and proofs, and a way to do their algebra with no deadline."""

import pickle
import re

import pytest

from tests.support import typed

_USUAL = {"Lambda": 10, "beta": 0.002, "mu": 0.02, "gamma": 0.1, "sigma": 0.2, "d": 0.01, "a": 0.05, "xi": 0.3}
_USUAL |= {"eta": 0.5, "p": 0.6, "rho": 0.15, "A": 50, "b": 0.001, "m": 0.1, "v": 0.03, "e": 0.3, "K": 100}
_EQUATIONS = {
    "sir": "S' = Lambda - beta*S*I - mu*S; I' = beta*S*I - (mu + gamma)*I; R' = gamma*I - mu*R",
    "seir": "S' = Lambda - beta*S*I - mu*S; E' = beta*S*I - (mu + sigma)*E; I' = sigma*E - (mu + gamma + d)*I;"
    "R' = gamma*I - mu*R",
    "seir-fixed": "N = S + E + I + R; S' = mu*N - 300*beta*S*I/N - mu*S; E' = 300*beta*S*I/N - (mu + sigma)*E;"
    "I' = sigma*E - (mu + gamma)*I; R' = gamma*I - mu*R",
    "closed": "S' = -beta*S*I; I' = beta*S*I - gamma*I; R' = gamma*I",
    "sis": "S' = gamma*I - beta*S*I; I' = beta*S*I - gamma*I",
    "sirs": "S' = Lambda - beta*S*I - mu*S + xi*R; I' = beta*S*I - (mu + gamma)*I; R' = gamma*I - (mu + xi)*R",
    "saturated": "S' = Lambda - beta*S*I/(1 + a*I + b*S) - mu*S; I' = beta*S*I/(1 + a*I + b*S) - (mu + gamma)*I",
    "staged": "f = beta*(I + eta*J); S' = Lambda - f*S - mu*S; I' = f*S - (mu + gamma)*I; J' = gamma*I - (mu + rho)*J",
    "branched": "f = beta*(I + eta*J); S' = Lambda - f*S - mu*S; I' = p*f*S - (mu + gamma)*I;"
    "J' = (1 - p)*f*S - (mu + rho)*J",
    "vector": "S' = Lambda - beta*S*Y - mu*S; I' = beta*S*Y - (mu + gamma)*I; X' = A - b*X*I - m*X; Y' = b*X*I - m*Y",
    "vector-direct": "S' = Lambda - beta*S*(Y + eta*I) - mu*S; I' = beta*S*(Y + eta*I) - (mu + gamma)*I;"
    "X' = A - b*X*I - m*X; Y' = b*X*I - m*Y",
    "vaccine": "S' = Lambda - beta*S*I - (mu + v)*S; V' = v*S - e*beta*V*I - mu*V;"
    "I' = beta*(S + e*V)*I - (mu + gamma)*I",
    "strains": "S' = Lambda - beta*S*I - b*S*J - mu*S; I' = beta*S*I - (mu + gamma)*I; J' = b*S*J - (mu + xi)*J",
    "water": "S' = Lambda - 50*beta*S*B/(K + B) - mu*S; I' = 50*beta*S*B/(K + B) - (mu + gamma)*I; B' = 2*I - xi*B",
}


def textbook(name, **changes):
    """The model and values. The first state starts at 99, and the others at 1."""
    equations = _EQUATIONS[name].replace(";", "\n")
    states = re.findall(r"(\w+)'", equations)
    words = set(re.findall(r"\w+", equations)) - set(states)
    parameters = {word: value for word, value in (_USUAL | changes).items() if word in words}
    return typed(equations, parameters, dict.fromkeys(states, 1) | {states[0]: 99})


@pytest.fixture(autouse=True)
def no_deadline(monkeypatch):
    """Results still go through pickle, which evaluates what SymPy was told to leave alone."""

    def at_once(function, *arguments, seconds, progress):
        return pickle.loads(pickle.dumps(function(*arguments)))

    monkeypatch.setattr("core.analysis.symbolic.cache.in_child", at_once)
