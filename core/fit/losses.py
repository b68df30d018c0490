"""The three kinds of noise. Each gives residuals whose squares add up to what is minimised."""

import math
from dataclasses import dataclass

import numpy as np
from scipy.optimize import minimize_scalar
from scipy.special import chdtri, gammaln, stdtrit, xlog1py, xlogy

from core.fit.result import LEVEL
from core.report.figure import Array

_LEAST_MEAN = 1e-10
_DISPERSIONS = (1e-2, 1e6)
_SOLVER_NOISE = 1e-7


@dataclass(frozen=True, eq=False)
class Loss:
    kind: str
    y: Array
    k: Array | None = None
    """The negative binomial's dispersion at each point."""

    def residuals(self, mean: Array) -> Array:
        """Differences for least squares, and deviance residuals for counts."""
        if self.kind == "least-squares":
            return self.y - mean
        mean = np.maximum(mean, _LEAST_MEAN)
        gap = self.y - mean
        rest = gap if self.k is None else (self.y + self.k) * np.log1p(gap / (mean + self.k))
        near = np.abs(gap) < mean / 2
        own = np.where(near, xlog1py(self.y, gap / mean), xlogy(self.y, self.y / mean))
        return np.sign(gap) * np.sqrt(2 * np.maximum(own - rest, 0))

    def spread(self, mean: Array) -> Array:
        """Each point's standard deviation; for least squares, up to one common factor."""
        if self.kind == "least-squares":
            return np.ones_like(mean)
        mean = np.maximum(mean, _LEAST_MEAN)
        return np.sqrt(mean if self.k is None else mean + mean**2 / self.k)

    def log_likelihood(self, mean: Array) -> float:
        y = self.y
        if self.kind == "least-squares":
            return -len(y) / 2 * (math.log(2 * math.pi * self._squares(mean) / len(y)) + 1)
        mean = np.maximum(mean, _LEAST_MEAN)
        if self.k is None:
            return float(np.sum(xlogy(y, mean) - mean - gammaln(y + 1)))
        k = self.k
        ways = gammaln(y + k) - gammaln(k) - gammaln(y + 1)
        return float(np.sum(ways - k * np.log1p(mean / k) + xlogy(y, mean / (mean + k))))

    def allowance(self, mean: Array, estimated: int) -> float:
        """How far the sum of squared residuals may rise inside an interval.

        Where the noise is itself estimated, Student's t takes the place of the normal distribution.
        """
        if self.kind == "poisson":
            return float(chdtri(1, 1 - LEVEL))
        left = len(self.y) - estimated
        scale = self._squares(mean) if self.kind == "least-squares" else len(self.y)
        return float(stdtrit(left, (1 + LEVEL) / 2) ** 2 * scale / left)

    def _squares(self, mean: Array) -> float:
        """Data without noise still meet the solver's own error."""
        return max(float(np.sum((self.y - mean) ** 2)), _SOLVER_NOISE**2 * float(self.y @ self.y), 1e-200)

    def with_best_dispersions(self, mean: Array, parts: list[slice]) -> "Loss":
        if self.kind != "negative-binomial":
            return self
        k = np.empty_like(self.y)
        for part in parts:
            k[part] = _best_dispersion(self.y[part], mean[part])
        return Loss(self.kind, self.y, k)


def _best_dispersion(y: Array, mean: Array) -> float:
    def misfit(log_k: float) -> float:
        return -Loss("negative-binomial", y, np.full_like(y, math.exp(log_k))).log_likelihood(mean)

    return math.exp(minimize_scalar(misfit, bounds=np.log(_DISPERSIONS), method="bounded").x)
