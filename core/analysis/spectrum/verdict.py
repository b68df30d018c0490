"""Computed roots propose, and an independent count by the argument principle decides."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from core.analysis.spectrum.counting import Characteristic, count_right_of
from core.analysis.spectrum.roots import LinearSystem, Roots, rightmost_roots
from core.jobs import Progress

_Count = Callable[[float], int | None]

_LISTED = 12


@dataclass(frozen=True)
class Census:
    """The zeros that conserved totals bring are in none of these numbers."""

    roots: tuple[complex, ...]
    line: float | None
    """`roots` are proved to be all those right of this line; None if the count did not confirm them."""
    right: int | None
    """Proved to lie right of the imaginary axis; None if no count succeeded."""
    zeros: int
    settled: bool
    """No root but those `zeros` is on the axis, and `right` is their whole number and not only a lower bound."""


def census(system: LinearSystem, factors: Sequence[Characteristic], zeros: int, progress: Progress) -> Census:
    """`zeros` is how often 0 is a root of the factors, the totals' zeros included."""

    def count(line: float) -> int | None:
        counts = [count_right_of(factor, line) for factor in factors]
        return None if None in counts else sum(filter(None, counts)) - (zeros if line < 0 else 0)

    extra = max(zeros - len(system.pivots), 0)
    for effort in (1, 3):
        progress.check()
        roots = rightmost_roots(system, effort)
        roots = np.delete(roots, np.argsort(np.abs(roots))[:extra])
        roots, line = _confirmed(roots, system, count)
        if line is not None:
            break
    right, settled = _right_of_axis(roots, zeros, count)
    listed = sorted([*map(complex, roots), *[0j] * extra], key=lambda root: (-root.real, -root.imag))
    return Census(tuple(listed), line, right, extra, settled)


def _confirmed(roots: Roots, system: LinearSystem, count: _Count) -> tuple[Roots, float | None]:
    """As many of the roots as a count confirms, with the line that it was made on."""
    parts = np.append(roots.real, roots.real[-1:] - np.abs(roots.real[-1:]) / 20 - 0.05 / system.delays.max())
    gaps = -np.diff(parts)
    cuts = np.flatnonzero(gaps > 1e-7 * np.abs(roots)) + 1
    most = max(_LISTED, int((roots.real > 0).sum()) + 2)
    # Far to the left the exponentials grow huge, and the count slow.
    wanted = [cut for cut in cuts if cut <= most and parts[cut - 1] * system.delays.max() > -8] or list(cuts[:1])
    for cut in dict.fromkeys([*wanted[-1:], *wanted[len(wanted) // 2 :][:1], *wanted[:1]]):
        line = float(parts[cut - 1] - min(0.47 * gaps[cut - 1], 0.5 / system.delays.max()))
        if count(line) == cut:
            return roots[:cut], line
    return roots[:most], None


def _right_of_axis(roots: Roots, zeros: int, count: _Count) -> tuple[int | None, bool]:
    if not zeros and (right := count(0.0)) is not None:
        return right, True
    # Step around the roots on the axis, by less than the distance of any other.
    distances = np.abs(roots.real[np.abs(roots.real) > 1e-9 * np.abs(roots)])
    for gap in dict.fromkeys([distances.min() / 2, abs(roots[0].real) / 2] if len(distances) else []):
        if gap and (right := count(gap)) is not None:
            return right, count(-gap) == right
    return None, False
