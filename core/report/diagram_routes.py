"""Routes the arrows of a flow diagram, and finds room for their labels. Points are complex, in ems."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

Path = NDArray[np.complex128]

_SPACING = 0.2
_CLEARANCE = 0.25
_STUB_LENGTHS = (1.9, 2.8, 4.0)
_OVERLAP = 100.0
_SLANT = np.sqrt(0.5)
_INFLOW_ORDER = (-1, 1j, _SLANT * (-1 + 1j), _SLANT * (-1 - 1j), _SLANT * (1 + 1j), -1j, _SLANT * (1 - 1j), 1)
_OUTFLOW_ORDER = (-1j, 1j, _SLANT * (1 - 1j), _SLANT * (-1 - 1j), 1, _SLANT * (1 + 1j), _SLANT * (-1 + 1j), -1)


@dataclass(frozen=True)
class Rectangle:
    centre: complex
    size: complex

    def holds(self, points: Path, margin: float = _CLEARANCE) -> NDArray[np.bool_]:
        offset = points - self.centre
        return (np.abs(offset.real) < self.size.real / 2 + margin) & (np.abs(offset.imag) < self.size.imag / 2 + margin)

    def meets(self, other: "Rectangle", margin: float = _CLEARANCE) -> bool:
        offset, reach = other.centre - self.centre, (self.size + other.size) / 2
        return abs(offset.real) < reach.real + margin and abs(offset.imag) < reach.imag + margin

    def reach(self, direction: complex) -> float:
        """How far it extends from its centre along a unit vector."""
        return (abs(direction.real) * self.size.real + abs(direction.imag) * self.size.imag) / 2


class Sheet:
    """What has been drawn so far. `overlaps` counts the things for which there was no free room."""

    def __init__(self, boxes: list[Rectangle]) -> None:
        self.boxes = boxes
        self.overlaps = 0
        self._labels: list[Rectangle] = []
        self._ink: Path = np.empty(0, complex)

    def route(self, source: int, target: int, two_way: bool) -> Path:
        start, end = self.boxes[source], self.boxes[target]
        normal = 1j * (end.centre - start.centre) / abs(end.centre - start.centre)
        beside = 0.45 * normal * two_way
        outward = 1 if normal.imag > 0 else -1
        bends = (0, *(side * size for size in (3.0, 4.2, 5.5, 7.5) for side in (outward, -outward)))
        paths = [_arc(start, end, 0 if bend else beside, bend * normal) for bend in bends]
        costs = [self._path_cost(path) + 0.5 * place for place, path in enumerate(paths)]
        return self._drawn(paths[int(np.argmin(costs))], min(costs))

    def label(self, path: Path, size: complex) -> complex:
        places = list(_beside(path, size))
        costs = [self._label_cost(place, path) + 0.1 * rank for rank, place in enumerate(places)]
        return self._written(places[int(np.argmin(costs))], min(costs))

    def stub(self, index: int, is_inflow: bool, size: complex) -> tuple[Path, complex]:
        """An arrow from or to the outside, with its label at the free end."""
        options = list(_stubs(self.boxes[index], _INFLOW_ORDER if is_inflow else _OUTFLOW_ORDER, size))
        costs = [
            3 * self._path_cost(path) + self._label_cost(place, path) + 0.2 * rank
            for rank, (path, place) in enumerate(options)
        ]
        path, place = options[int(np.argmin(costs))]
        return self._drawn(path[::-1] if is_inflow else path, 0), self._written(place, min(costs))

    def _drawn(self, path: Path, cost: float) -> Path:
        self.overlaps += cost >= _OVERLAP
        self._ink = np.concatenate([self._ink, path])
        return path

    def _written(self, place: Rectangle, cost: float) -> complex:
        self.overlaps += cost >= _OVERLAP
        self._labels.append(place)
        return place.centre

    def _path_cost(self, path: Path) -> float:
        through = sum(bool(box.holds(path[3:-3], 0.3).any()) for box in self.boxes)
        through += sum(bool(label.holds(path, 0.15).any()) for label in self._labels)
        near = np.abs(path[:, None] - self._ink[None, :]).min(axis=1, initial=1) < 0.45
        return _OVERLAP * float(through) + min(float(near.sum()), 30)

    def _label_cost(self, place: Rectangle, own: Path) -> float:
        hits = sum(place.meets(box) for box in self.boxes) + sum(place.meets(label, 0.45) for label in self._labels)
        hits += bool(place.holds(self._ink, 0.18).any())
        near = self._ink[place.holds(self._ink, 0.7)]
        return _OVERLAP * hits + 1.5 * bool(len(np.setdiff1d(near, own)))  # it could be taken for another arrow's


def _arc(start: Rectangle, end: Rectangle, shift: complex, bend: complex) -> Path:
    """From edge to edge. The middle stands `bend` off the straight line."""
    share = np.linspace(0, 1, int((abs(end.centre - start.centre) + 2 * abs(bend)) / _SPACING * 1.5) + 2)
    points = start.centre + shift + share * (end.centre - start.centre) + 4 * share * (1 - share) * bend
    return points[~(start.holds(points, 0.05) | end.holds(points, 0.1))]


def _beside(path: Path, size: complex) -> Iterator[Rectangle]:
    for gap in (0.3, 0.7):
        for share in (0.5, 0.42, 0.58, 0.33, 0.67, 0.24, 0.76):
            at = int(share * (len(path) - 1))
            normal = 1j * (path[at + 1] - path[at]) / abs(path[at + 1] - path[at])
            first = 1 if normal.imag + 0.01 * normal.real > 0 else -1
            for side in (first, -first):
                yield Rectangle(path[at] + side * normal * (gap + Rectangle(0, size).reach(normal)), size)


def _stubs(box: Rectangle, directions: tuple[complex, ...], size: complex) -> Iterator[tuple[Path, Rectangle]]:
    for length in _STUB_LENGTHS:
        for direction in map(complex, directions):
            ray = box.centre + direction * np.arange(0, abs(box.size) + length, _SPACING / 2)
            path = ray[~box.holds(ray, 0.05)][: int(2 * length / _SPACING)]
            across, up = np.sign(round(direction.real, 3)), np.sign(round(direction.imag, 3))
            offset = complex(across * (size.real / 2 + 0.3) * (0.6 if up else 1), up * (size.imag / 2 + 0.3))
            yield path, Rectangle(path[-1] + offset, size)
