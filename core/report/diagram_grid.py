"""Places the compartments of a flow diagram on a grid: short arrows that point rightward and do not cross."""

import math
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

Edges = tuple[tuple[int, int], ...]
Cells = NDArray[np.complex128]
"""A column and a row, as the real and imaginary part. The last axis runs over the compartments."""

_RESTARTS = 12


@lru_cache(maxsize=32)
def grid_cells(count: int, edges: Edges) -> tuple[tuple[int, int], ...]:
    """The column and row of each compartment, by steepest descent from several seeded starts."""
    columns = min(count, max(5, math.ceil(1.2 * math.sqrt(count))))
    rows = min(count, math.ceil(count / columns) + 2)
    grid = (np.arange(columns)[None, :] + 1j * np.arange(rows)[:, None]).ravel()
    pairs = np.array(sorted({(min(edge), max(edge)) for edge in edges}), dtype=int).reshape(-1, 2)
    # A return such as R to S may be a long arc, so that the main chain stays in one row.
    weights = np.array([1.0 if (low, high) in edges else 0.22 for low, high in pairs])
    chance = np.random.default_rng(0)
    restarts = _RESTARTS if len(pairs) <= 24 and count <= 14 else 0
    starts = [_layered(count, pairs, grid), *(chance.permutation(grid)[:count] for _ in range(restarts))]
    layouts = np.array([_descended(start, grid, pairs, weights) for start in starts])
    best = layouts[np.argmin(_costs(layouts, pairs, weights))]
    column, row = (np.unique(part, return_inverse=True)[1].tolist() for part in (best.real, best.imag))
    return tuple(zip(column, row, strict=True))


def _layered(count: int, pairs: NDArray[np.int_], grid: Cells) -> Cells:
    """Each compartment in the free cell nearest to the right of the first one that feeds it."""
    cells: list[complex] = []
    for index in range(count):
        feeders = pairs[pairs[:, 1] == index, 0]
        below_all = 1j * max((cell.imag + 1 for cell in cells), default=min(1, grid.imag.max()))
        wanted = cells[feeders[0]] + 1 if len(feeders) else below_all
        cells.append(
            min(
                (cell for cell in grid if cell not in cells),
                key=lambda cell: abs(cell - wanted) + 0.1 * abs(cell.real - wanted.real),
            )
        )
    return np.array(cells)


def _descended(layout: Cells, grid: Cells, pairs: NDArray[np.int_], weights: NDArray[np.float64]) -> Cells:
    cost = _costs(layout[None], pairs, weights)[0]
    for _ in range(3):
        before = cost
        for index in range(len(layout)):
            moves = np.tile(layout, (len(grid), 1))
            moves[moves == grid[:, None]] = layout[index]  # whoever is there swaps places
            moves[:, index] = grid
            costs = _costs(moves, pairs, weights)
            if costs.min() < cost - 1e-9:
                layout, cost = moves[costs.argmin()], costs.min()
        if cost == before:
            break
    return layout


def _side(origin: Cells, step: Cells, point: Cells) -> NDArray[np.float64]:
    return (step.conj() * (point - origin)).imag


def _costs(layouts: Cells, pairs: NDArray[np.int_], weights: NDArray[np.float64]) -> NDArray[np.float64]:
    start, end = layouts[:, pairs[:, 0]], layouts[:, pairs[:, 1]]
    step = end - start
    length = np.abs(step)
    cost = (length + 1.0 * (step.real < 0) + 0.55 * (step.real == 0) + 0.05 * (step.imag < 0)) @ weights
    along = (step.conj()[:, :, None] * (layouts[:, None, :] - start[:, :, None])) / length[:, :, None] ** 2
    is_hidden = (np.abs(along.imag) * length[:, :, None] < 0.35) & (np.abs(along.real - 0.5) < 0.49)
    cost += 0.5 * (is_hidden.sum(axis=2) @ weights) ** 1.5  # such an arrow has to bend around a box
    origin, direction = start[:, :, None], step[:, :, None]
    straddles = _side(origin, direction, start[:, None, :]) * _side(origin, direction, end[:, None, :]) < 0
    cost += 1.5 * (straddles & straddles.transpose(0, 2, 1)).sum(axis=(1, 2))
    order = np.arange(layouts.shape[1]) / layouts.shape[1] - 0.5
    cost += 0.45 * np.ptp(layouts.imag, axis=1) + 0.3 * np.ptp(layouts.real, axis=1)
    return cost - 0.02 * ((layouts.real + 2 * layouts.imag) * order).sum(axis=1)
