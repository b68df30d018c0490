"""Where a function of two variables is zero, by marching squares."""

from collections.abc import Callable

import numpy as np

from core.report.figure import Array

_HALVINGS = 10


def zero_lines(x: Array, y: Array, function: Callable[[Array, Array], Array]) -> tuple[Array, Array]:
    """The lines over the grid `x` by `y`, parted by NaN. A change of sign at a pole or a jump is no zero."""
    xs, ys = (part.ravel() for part in np.meshgrid(x, y))
    with np.errstate(all="ignore"):
        z = function(xs, ys)
        segments = _segments(z.reshape(len(y), len(x)))
        edges, ends = np.unique(segments.reshape(-1, 2), axis=0, return_inverse=True)
        if not len(edges):
            return np.empty(0), np.empty(0)
        a, b = edges.T
        share = _crossing(lambda s: function(xs[a] + s * (xs[b] - xs[a]), ys[a] + s * (ys[b] - ys[a])), z[a], z[b])
    pairs = ends.reshape(-1, 2)
    order = _chained(pairs[np.isfinite(share[pairs]).all(axis=1)].tolist())
    across, up = (np.append(at[a] + share * (at[b] - at[a]), np.nan)[order] for at in (xs, ys))
    return across, up


def _segments(z: Array) -> np.ndarray:
    """[segment, end] gives the two grid points between which that end lies."""
    index = np.arange(z.size).reshape(z.shape)
    corners = np.stack([index[:-1, :-1], index[:-1, 1:], index[1:, 1:], index[1:, :-1]], axis=-1).reshape(-1, 4)
    heights = z.ravel()[corners]
    crossed = (heights > 0) != np.roll(heights > 0, -1, axis=1)
    cells = crossed.any(axis=1) & np.isfinite(heights).all(axis=1)
    corners, heights, crossed = corners[cells], heights[cells], crossed[cells]
    sides = np.sort(np.stack([corners, np.roll(corners, -1, axis=1)], axis=-1), axis=-1)
    # In a saddle cell the middle decides which sides are joined.
    turned = crossed.all(axis=1) & ((heights.sum(axis=1) > 0) != (heights[:, 0] > 0))
    sides[turned] = np.roll(sides[turned], 1, axis=1)
    return sides[crossed].reshape(-1, 2, 2)


def _crossing(along: Callable[[Array], Array], first: Array, second: Array) -> Array:
    """The share of the way along each edge at which the zero lies; NaN where the values do not close in on zero."""
    low, high, gap = np.zeros(len(first)), np.ones(len(first)), np.abs(first - second)
    for _ in range(_HALVINGS):
        middle = (low + high) / 2
        value = along(middle)
        beyond = (value > 0) == (first > 0)
        low, first = np.where(beyond, middle, low), np.where(beyond, value, first)
        high, second = np.where(beyond, high, middle), np.where(beyond, second, value)
    return np.where(np.abs(first - second) < gap / 10, low + (high - low) * first / (first - second), np.nan)


def _chained(pairs: list[list[int]]) -> list[int]:
    """Join segments end to end, so that dashes run on along a line. -1 ends each line."""
    neighbours: dict[int, list[int]] = {}
    for a, b in pairs:
        neighbours.setdefault(a, []).append(b)
        neighbours.setdefault(b, []).append(a)
    order = []
    for point in sorted(neighbours, key=lambda point: len(neighbours[point])):
        if not neighbours[point]:
            continue
        while neighbours[point]:
            order.append(point)
            following = neighbours[point].pop()
            neighbours[following].remove(point)
            point = following
        order += [point, -1]
    return order[:-1]
