"""A measure over a grid of two values, computed from coarse to fine."""

from collections.abc import Callable, Iterator, Mapping
from enum import IntEnum

import numpy as np

from core.analysis.analyze import analyze
from core.analysis.results import Analysis
from core.errors import InputError
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Values
from core.numbers import exact
from core.report.figure import Array

Measure = Callable[[Array, Array, Progress], Array]

STRIDES = (8, 4, 2, 1)
"""A grid has a multiple of the first of these, plus one, points on a side."""


class Regime(IntEnum):
    """Which equilibria are stable."""

    DISEASE_FREE = 0
    ENDEMIC = 1
    BOTH = 2
    NONE = 3
    UNDECIDED = 4


def regime_of(analysis: Analysis) -> Regime:
    """Undecided unless every equilibrium is known and judged, since one more stable one could change the answer."""
    stable = {point.kind for point in analysis.equilibria if point.stability == "stable"}
    if len(stable) == 2:
        return Regime.BOTH
    if not analysis.complete or any(point.stability == "inconclusive" for point in analysis.equilibria):
        return Regime.UNDECIDED
    return Regime.NONE if not stable else Regime.ENDEMIC if "endemic" in stable else Regime.DISEASE_FREE


def regimes(
    model: Model, values: Values, varied: Mapping[str, Array], progress: Progress, frozen_at: float = 0
) -> Array:
    rows = np.column_stack(list(varied.values()))
    found = np.full(len(rows), float(Regime.UNDECIDED))
    quiet = progress.part()
    for index, row in enumerate(rows):
        progress.report(index / len(rows))
        changed = {name: exact(value, 12) for name, value in zip(varied, row, strict=True)}
        try:
            found[index] = regime_of(analyze(model, {**values, **changed}, quiet, frozen_at=exact(frozen_at)))
        except InputError:  # the equations have no meaning at these values
            continue
    return found


def refine(x: Array, y: Array, measure: Measure, borders_only: bool, progress: Progress) -> Iterator[tuple[int, Array]]:
    """Give the stride and `z[::stride, ::stride]` of each pass. No point is computed twice.

    With `borders_only`, a new point whose neighbours from the last pass agree takes their value unseen.
    """
    z, known = np.full((len(y), len(x)), np.nan), np.zeros((len(y), len(x)), dtype=bool)
    done = 0.0
    for number, stride in enumerate(STRIDES, 1):
        grid, seen = z[::stride, ::stride], known[::stride, ::stride]
        if borders_only and number > 1:
            _fill_where_agreed(grid, seen)
        rows, columns = np.nonzero(~seen)
        end = number / len(STRIDES) if borders_only else grid.size / z.size
        if len(rows):
            grid[rows, columns] = measure(x[::stride][columns], y[::stride][rows], progress.part(done, end))
        seen[:], done = True, end
        yield stride, grid.copy()


def _fill_where_agreed(grid: Array, seen: np.ndarray) -> None:
    """Only cells that touch no border are filled in, so that a thin region can be followed from pass to pass."""
    coarse = np.pad(grid[::2, ::2], 1, mode="edge")
    windows = np.lib.stride_tricks.sliding_window_view(coarse, (4, 4))
    calm = (windows == windows[:, :, 1:2, 1:2]).all(axis=(2, 3))
    rows, columns = (np.minimum(np.arange(size) // 2, size // 2 - 1) for size in grid.shape)
    fill = calm[np.ix_(rows, columns)] & ~seen
    grid[fill] = grid[::2, ::2][np.ix_(rows, columns)][fill]
    seen |= fill
