import re

import numpy as np
import pytest

from core.report.extent import extent
from core.report.figure import Axis, Band, Curve, Figure, Level
from core.report.ticks import ticks


def read(label):
    return float(re.sub(r"×10\^\{(.*)\}", r"e\1", re.sub(r"^10\^", "1×10^", label)).replace("−", "-"))


@pytest.mark.parametrize(
    ("low", "high", "log", "labels"),
    [
        (0, 0.3, False, "0 0.1 0.2 0.3"),
        (-1, 1, False, "−1.0 −0.5 0 0.5 1.0"),
        (0, 3e8, False, "0 1×10^{8} 2×10^{8} 3×10^{8}"),
        (1000, 1000.0003, False, "1000.0000 1000.0001 1000.0002 1000.0003"),
        (1, 1000, True, "1 10 100 1000"),
        (1e-12, 1, True, "10^{−12} 10^{−9} 10^{−6} 10^{−3} 10^{0}"),
        (1.5, 30, True, "2 5 10 20"),
    ],
)
def test_labels(low, high, log, labels):
    assert ticks(low, high, log, 4).labels == tuple(labels.split())


@pytest.mark.parametrize("log", [False, True])
def test_any_range_gets_a_few_labels_that_tell_the_truth(log):
    random = np.random.default_rng(1)
    for _ in range(600):
        low = 10 ** random.uniform(-200, 100) * (1 if log else random.choice([-1, 0, 1]))
        high = low + (abs(low) or 1e-20) * 10 ** random.uniform(-8, random.choice([1, 3, 100]))
        most = int(random.integers(2, 10))
        found, slack = ticks(low, high, log, most), 1e-7 * (low if log else high - low)
        assert 2 <= len(set(found.labels)) == len(found.major) <= most + 3, (low, high, most)
        assert list(map(read, found.labels)) == list(found.major)
        assert all(low - slack <= value <= high + slack for value in found.major)


def test_a_log_axis_spans_only_what_it_can_show():
    x = np.arange(4.0)
    figure = Figure((Curve(x, np.array([-5, 0, 1, 1e4])), Band(x, x * np.nan, x * 0 + 10)), y=Axis(log=True))
    assert extent(figure) == ((0, 3), pytest.approx((10**-0.16, 10**4.16)))


def test_rounding_noise_is_drawn_as_a_flat_line():
    low, high = extent(Figure((Curve(np.arange(2.0), np.array([1000, 1000 + 1e-11])),)))[1]
    assert (low, high) == pytest.approx((900, 1100))


def test_hidden_layers_and_far_levels_do_not_stretch_the_axis():
    x = np.arange(2.0)
    layers = Curve(x, x), Curve(x, x * 1e6, "big"), Level(1e9, stretch=False)
    assert extent(Figure(layers, hidden=frozenset({"big"})))[1] == pytest.approx((-0.04, 1.04))
