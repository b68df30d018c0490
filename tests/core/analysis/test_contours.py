import numpy as np
import pytest

from core.analysis.contours import zero_lines

GRID = np.linspace(-2, 2, 40)


@pytest.mark.parametrize("radius", np.random.default_rng(2).uniform(0.5, 1.9, 5))
def test_a_circle_is_one_closed_line(radius):
    x, y = zero_lines(GRID, GRID, lambda x, y: x**2 + y**2 - radius**2)
    assert np.hypot(x, y) == pytest.approx(radius, abs=1e-7)
    assert np.hypot(np.diff(x), np.diff(y)).sum() == pytest.approx(2 * np.pi * radius, rel=5e-3)


def test_a_pole_and_a_jump_are_no_zeros():
    x, _ = zero_lines(GRID, GRID, lambda x, y: (x - 1) / (x + 1 + y / 3))
    assert x[np.isfinite(x)] == pytest.approx(1)
    assert not len(zero_lines(GRID, GRID, lambda x, y: np.where(x > y / 2, 1.0, -1.0))[0])


def test_the_branches_of_a_hyperbola_stay_apart():
    x, _ = zero_lines(GRID, GRID, lambda x, y: x * y - 1e-3)
    branches = np.split(x, np.flatnonzero(np.isnan(x)))
    assert sorted(np.nanmin(np.sign(branch)) + np.nanmax(np.sign(branch)) for branch in branches) == [-2, 2]
