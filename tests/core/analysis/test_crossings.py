from fractions import Fraction

import numpy as np
import pytest

from core.analysis.crossings import threshold_crossings, wide_samples
from tests.support import built_in, typed


def search(model, values, name):
    return threshold_crossings(model, values, name, wide_samples(float(values[name]), 0, 1))


def with_r0(formula, p=0.3):
    """A model whose R0 is this formula in p."""
    return typed(f"S' = 1 - S - ({formula})*S*I\nI' = ({formula})*S*I - I", {"p": p}, {"S": 1, "I": 0.1})


def answers(crossings):
    return [(float(one.value), one.direction) for one in crossings.found]


def test_pahlevi_s_threshold_is_found_exactly():
    (crossing,) = search(*built_in("sir-delay", A=0.95, mu=0.05, gamma=0.5), "beta").found
    assert (crossing.value, crossing.direction) == (Fraction("0.05") * Fraction("0.55") / Fraction("0.95"), 1)


def test_the_pole_in_mahmudah_s_r0_is_no_crossing():
    model, values = built_in("si-vertical", beta=0.04, omega=0.015, Lambda=20, alpha1=1, mu=0.02, theta=0.35)
    crossings = search(model, values, "omega")
    assert answers(crossings) == [(pytest.approx((0.37 - 0.8 / 20.02) / 20, rel=1e-10), 1)]
    assert crossings.partly_undefined


def test_a_crossing_squeezed_against_a_pole_is_found():
    model, values = built_in("si-vertical", beta=1e-6, omega=0.015, Lambda=20, alpha1=1, mu=0.02, theta=0.35)
    assert answers(search(model, values, "omega")) == [(pytest.approx((0.37 - 2e-5 / 20.02) / 20, rel=1e-11), 1)]


@pytest.mark.parametrize(
    ("formula", "expected"),
    [
        ("5*p/(1 + 4*p^2)", [(0.25, 1), (1, -1)]),
        ("2*p/(0.7 + p^2/0.7)", [(0.7, 0)]),
        ("2*(1 - p)", [(0.5, -1)]),
        ("1 + p", [(0, 1)]),
        ("p/(1e-5 + p)", []),
        ("1 + exp(-p)", []),
        ("2 + p", []),
        ("if(p < 0.4, 0.5, 3)", []),
    ],
)
def test_all_solutions_and_no_others(formula, expected):
    assert answers(search(*with_r0(formula), "p")) == [(pytest.approx(p, rel=1e-6), way) for p, way in expected]


def test_two_solutions_between_neighbouring_samples():
    half = (1.00000001**2 - 1) ** 0.5
    found = answers(search(*with_r0("2.00000002*p/(1 + p^2)"), "p"))
    assert found == [(pytest.approx(1.00000001 - half, rel=1e-8), 1), (pytest.approx(1.00000001 + half, rel=1e-8), -1)]


def test_a_value_that_r0_does_not_hold():
    crossings = search(*built_in("sir-delay"), "tau")
    assert crossings.constant and not crossings.found


def test_thresholds_of_any_size():
    for size in 10 ** np.random.default_rng(3).uniform(-9, 6, 6):
        found = search(*with_r0(f"p^2/{size**2:.17e}", p=size * 30), "p")
        assert answers(found) == [(pytest.approx(size, rel=1e-9), 1)]
