from itertools import combinations

import numpy as np
import pytest

from core.report.palette import COLOURS, colour, dash_of

# Full vision, then Machado, Oliveira and Fernandes's protanopia, deuteranopia and tritanopia, on linear RGB.
VISIONS = [
    np.eye(3),
    [[0.1523, 1.0526, -0.2049], [0.1145, 0.7863, 0.0992], [-0.0039, -0.0481, 1.0520]],
    [[0.3673, 0.8606, -0.2280], [0.2801, 0.6725, 0.0474], [-0.0118, 0.0429, 0.9689]],
    [[1.2555, -0.0767, -0.1788], [-0.0784, 0.9308, 0.1476], [0.0047, 0.6914, 0.3039]],
]
TO_XYZ = np.array([[0.4124, 0.3576, 0.1805], [0.2126, 0.7152, 0.0722], [0.0193, 0.1192, 0.9505]])


def lab(name, vision):
    rgb = np.array(list(bytes.fromhex(name[1:]))) / 255
    linear = np.where(rgb <= 0.04045, rgb / 12.92, ((rgb + 0.055) / 1.055) ** 2.4)
    xyz = TO_XYZ @ (vision @ linear).clip(0, 1) / TO_XYZ.sum(axis=1)
    x, y, z = np.where(xyz > 0.008856, np.cbrt(xyz), 7.787 * xyz + 16 / 116)
    return np.array([116 * y - 16, 500 * (x - y), 200 * (y - z)])


@pytest.mark.parametrize("dark", [False, True])
@pytest.mark.parametrize("vision", VISIONS)
def test_every_pair_of_colours_stays_apart(dark, vision):
    seen = [lab(colour(index, dark), np.array(vision)) for index in range(COLOURS)]
    assert min(np.linalg.norm(a - b) for a, b in combinations(seen, 2)) > 12


def test_forty_states_all_look_different():
    assert len({(colour(index), dash_of(index)) for index in range(40)}) == 40
