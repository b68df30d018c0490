"""What the slopes of the fitted curves say about the estimates: their covariance, and which cannot be told apart."""

from dataclasses import dataclass

import numpy as np

from core.fit.losses import Loss
from core.fit.problem import Problem
from core.report.figure import Array

_UNSEEN = 1e-8
"""A change of the curves, for each e-fold change of a value, that is within the solver's error."""
_DEPENDENT = 1e-5


@dataclass(frozen=True, eq=False)
class Curvature:
    covariance: Array
    """Scaled so that the square root of a variance is half the width of an interval."""
    allowance: float
    unseen: tuple[int, ...]
    confounded: tuple[tuple[int, ...], ...]
    """Groups of values, of which the data fix only a combination."""
    flat: Array
    """Each row is a change of the values that leaves the curves as they are."""

    def leaves_open(self, gradient: Array) -> bool:
        """Whether a quantity with this gradient changes along a flat direction."""
        return bool(np.any(abs(self.flat @ gradient) > 1e-3 * (abs(self.flat) @ abs(gradient))))

    def half_width(self, gradient: Array) -> Array:
        """Of the linearised interval of each quantity whose gradient is a row."""
        return np.sqrt(np.maximum(np.sum((gradient @ self.covariance) * gradient, axis=-1), 0))

    def correlation(self, first: int, second: int) -> float:
        size = np.sqrt(self.covariance[first, first] * self.covariance[second, second])
        return float(self.covariance[first, second] / size) if size else 0.0


def curvature_at(problem: Problem, x: Array, loss: Loss) -> Curvature:
    mean = problem.mean(x)
    spread = loss.spread(mean)
    slopes = problem.slopes(problem.mean, x) / spread[:, None]
    lengths = np.linalg.norm(slopes, axis=0)
    seen = np.flatnonzero(lengths * np.where(x, abs(x), problem.sizes) > _UNSEEN * np.linalg.norm(mean / spread))
    _, singular, directions = np.linalg.svd(slopes[:, seen] / lengths[seen], full_matrices=False)
    firm = singular > _DEPENDENT
    allowance = loss.allowance(mean, len(x))
    root = directions[firm] / singular[firm, None] / lengths[seen]
    covariance = np.zeros((len(x), len(x)))
    covariance[np.ix_(seen, seen)] = allowance * root.T @ root
    unseen = tuple(index for index in range(len(x)) if index not in seen)
    groups = tuple(tuple(int(seen[place]) for place in group) for group in _groups(directions[~firm]))
    flat = np.zeros((int(np.sum(~firm)), len(x)))
    flat[:, seen] = np.where(abs(directions[~firm]) > 1e-4, directions[~firm], 0) / lengths[seen]
    return Curvature(covariance, allowance, unseen, groups, flat)


def _groups(flat_directions: Array) -> list[list[int]]:
    """The values that move together along the directions in which the fit does not change."""
    linked = np.abs(flat_directions.T @ flat_directions) > 1e-5
    groups: list[set[int]] = []
    for index in np.flatnonzero(np.diag(linked)):
        group = {int(other) for other in np.flatnonzero(linked[index] & np.diag(linked))}
        groups = [other for other in groups if not other & group] + [group.union(*(o for o in groups if o & group))]
    return sorted(map(sorted, groups))
