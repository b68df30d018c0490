import numpy as np
import pytest

from core.analysis.maps import Regime, refine, regimes
from core.jobs import Cancelled, Progress
from tests.support import built_in

GRID = np.linspace(0, 1, 129)


def counted(function, sizes):
    def measure(x, y, progress):
        progress.report(1)
        sizes.append(len(x))
        return function(x, y).astype(float)

    return measure


def test_the_first_picture_is_cheap_and_no_point_is_computed_twice():
    sizes, shares = [], []
    *_, (stride, z) = refine(GRID, GRID[:65], counted(lambda x, y: x + 10 * y, sizes), False, Progress(shares.append))
    assert stride == 1 and (z == GRID + 10 * GRID[:65, None]).all()
    assert sum(sizes) == z.size and sizes[0] < 0.05 * z.size
    assert shares == sorted(shares) and shares[-1] == 1


def test_following_borders_gives_the_whole_map_for_less_work():
    random = np.random.default_rng(4)
    for a, b, radius in random.uniform(0.1, 0.6, (8, 3)):
        sizes = []

        def inside(x, y, a=a, b=b, radius=radius):
            return np.hypot(x - a, y - b) < radius

        *_, (_, z) = refine(GRID, GRID, counted(inside, sizes), True, Progress())
        assert (z == inside(*np.meshgrid(GRID, GRID))).all()
        assert sum(sizes) < 0.25 * z.size


def test_cancelling_reaches_the_measure():
    progress = Progress()
    progress.cancel()
    with pytest.raises(Cancelled):
        next(refine(GRID, GRID, counted(np.add, []), False, progress))


def test_hakim_s_regimes():
    model, values = built_in("sirs-immigration", alpha=10, mu=0.02, vartheta=0.1, theta=0.05)
    varied = {
        "beta": np.array([1e-6, 1e-3, 5e-5]),
        "gamma": np.array([1e-4, 1e-4, 1e-5]),
        "delta": np.array([0.01, 0.01, 0.09]),
    }
    assert regimes(model, values, varied, Progress()).tolist() == [Regime.DISEASE_FREE, Regime.ENDEMIC, Regime.BOTH]


def test_a_continuum_is_undecided():
    model, values = built_in("sir")
    assert regimes(model, values, {"beta": np.array([float(values["beta"])])}, Progress()).tolist() == [
        Regime.UNDECIDED
    ]
