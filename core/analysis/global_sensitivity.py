"""How much each parameter matters over whole ranges: Latin hypercube with PRCC, and Sobol indices."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import TYPE_CHECKING, Literal

import numpy as np

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.model.project import Solver, Values
from core.report.figure import Array

if TYPE_CHECKING:
    from core.model.model import Model

Method = Literal["prcc", "sobol"]
Response = Callable[[Array], Array]
"""From `inputs[run, parameter]` to one number for each run, NaN where the run failed."""

CONFIDENCE = 0.95
FEWEST_SAMPLES, MOST_SAMPLES = 32, 65536

_RESAMPLES = 200
_FLAT = 1e-11


@dataclass(frozen=True)
class Design:
    """Each parameter is drawn uniformly and independently from its range."""

    method: Method
    ranges: Mapping[str, tuple[float, float]]
    samples: int = 1024
    seed: int = 1


@dataclass(frozen=True, eq=False)
class Estimates:
    """One number for each parameter, with its confidence interval."""

    value: Array
    low: Array
    high: Array


@dataclass(frozen=True, eq=False)
class GlobalSensitivity:
    design: Design
    main: Estimates
    """PRCC, or Sobol's first-order indices."""
    total: Estimates | None
    """Sobol's total indices."""
    runs: int
    failed: int
    used: int
    """The samples that the estimates rest on."""
    spread: tuple[float, float, float]
    """The measure's 2.5th, 50th and 97.5th percentile."""


def global_sensitivity(
    model: Model, values: Values, solver: Solver, measure: str, design: Design, progress: Progress | None = None
) -> GlobalSensitivity:
    """`measure` is one of a sweep: `R0`, `max(I)`, `final(R)` and so on."""
    from core.simulate.sweep import sweep

    def response(inputs: Array) -> Array:
        varied = dict(zip(design.ranges, np.ascontiguousarray(inputs.T), strict=True))
        return sweep(model, values, solver, varied, [measure], progress)[:, 0]

    return study(response, design, progress)


def study(response: Response, design: Design, progress: Progress | None = None) -> GlobalSensitivity:
    if not design.ranges:
        raise InputError(tr("Choose at least one parameter to vary."))
    for name, (low, high) in design.ranges.items():
        if not low < high:
            raise InputError(tr("The range of {name} must go from a lower to a higher value.", name=display_name(name)))
    return _prcc(response, design) if design.method == "prcc" else _sobol(response, design, progress or Progress())


def _scaled(unit: Array, design: Design) -> Array:
    low, high = np.array(list(design.ranges.values())).T
    return low + unit * (high - low)


def _spread(outputs: Array, usable: int, needed: int) -> tuple[float, float, float]:
    """Raises InputError where the runs can give no indices."""
    good = outputs[np.isfinite(outputs)]
    if usable < needed:
        message = tr(
            "Too few samples are left: {failed} of {runs} runs failed.",
            failed=outputs.size - good.size,
            runs=outputs.size,
        )
        raise InputError(message + " " + tr("Narrow the ranges, or take more samples."))
    if np.ptp(good) <= _FLAT * np.abs(good).max():
        raise InputError(tr("The measure does not change over these ranges, so it has no indices."))
    low, middle, high = map(float, np.percentile(good, [2.5, 50, 97.5]))
    return low, middle, high


def _prcc(response: Response, design: Design) -> GlobalSensitivity:
    from scipy.stats import norm, qmc, rankdata

    count = len(design.ranges)
    inputs = _scaled(qmc.LatinHypercube(count, rng=design.seed).random(design.samples), design)
    outputs = response(inputs)
    good = np.isfinite(outputs)
    used = int(good.sum())
    spread = _spread(outputs, used, count + 10)
    ranks = rankdata(np.column_stack([inputs, outputs])[good], axis=0)
    ranks -= ranks.mean(axis=0)
    value = np.array([_partial_correlation(ranks, column) for column in range(count)])
    # Fisher's transformation; each parameter that is held fixed takes one degree of freedom.
    middle = np.arctanh(np.clip(value, -1 + 1e-16, 1 - 1e-16))
    margin = norm.ppf((1 + CONFIDENCE) / 2) / np.sqrt(used - 3 - (count - 1))
    estimates = Estimates(value, np.tanh(middle - margin), np.tanh(middle + margin))
    return GlobalSensitivity(design, estimates, None, len(outputs), len(outputs) - used, used, spread)


def _partial_correlation(ranks: Array, column: int) -> float:
    """Of one column with the last, after taking from both what the other columns explain."""
    pair, others = ranks[:, [column, -1]], np.delete(ranks[:, :-1], column, axis=1)
    own, output = (pair - others @ np.linalg.lstsq(others, pair)[0]).T
    if np.linalg.norm(output) <= 1e-9 * np.linalg.norm(ranks[:, -1]):  # another parameter explains it all
        return 0.0
    return float(np.clip(own @ output / np.linalg.norm(own) / np.linalg.norm(output), -1, 1))


def _sobol(response: Response, design: Design, progress: Progress) -> GlobalSensitivity:
    """Saltelli's design: two samples A and B, and A with one column at a time from B."""
    from scipy.stats import qmc

    count = len(design.ranges)
    unit = qmc.Sobol(2 * count, rng=design.seed).random_base2((design.samples - 1).bit_length())
    first, second = _scaled(unit[:, :count], design), _scaled(unit[:, count:], design)
    mixed = [np.where(np.arange(count) == column, second, first) for column in range(count)]
    outputs = response(np.concatenate([first, second, *mixed])).reshape(count + 2, -1)
    complete = outputs[:, np.isfinite(outputs).all(axis=0)]
    spread = _spread(outputs, complete.shape[1], 16)
    complete = complete[:, : 1 << (complete.shape[1].bit_length() - 1)]  # SciPy asks for a power of two
    random, used = np.random.default_rng(design.seed), complete.shape[1]
    resampled = []
    for _ in range(_RESAMPLES):
        progress.check()
        resampled.append(_sobol_indices(complete[:, random.integers(used, size=used)]))
    lows, highs = np.quantile(resampled, [(1 - CONFIDENCE) / 2, (1 + CONFIDENCE) / 2], axis=0)
    main, total = map(Estimates, _sobol_indices(complete), lows, highs)
    return GlobalSensitivity(design, main, total, outputs.size, int((~np.isfinite(outputs)).sum()), used, spread)


def _sobol_indices(outputs: Array) -> Array:
    """The first-order and the total indices, from rows A, B, AB1, AB2, …"""
    from scipy.stats import sobol_indices

    # SciPy squeezes its arrays, which fails for one parameter or output; so it gets each of them twice.
    twice = np.repeat(outputs[:, None], 2, axis=1)
    runs = {"f_A": twice[0], "f_B": twice[1], "f_AB": np.concatenate([twice[2:], twice[2:3]])}
    with np.errstate(all="ignore"):
        found = sobol_indices(func=runs, n=outputs.shape[1])
    return np.array([found.first_order[0, :-1], found.total_order[0, :-1]])
