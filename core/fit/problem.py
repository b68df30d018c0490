"""A plan bound to a model: the observed numbers, and the model's own for any values of what is estimated."""

import math
from collections.abc import Callable
from dataclasses import replace
from itertools import accumulate, pairwise

import numpy as np

from core.data.observations import Series, observe
from core.errors import InputError
from core.fit.losses import Loss
from core.fit.measures import Measure, measures_of
from core.fit.plan import Plan, checked
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Values, unknown_name
from core.numbers import format_number
from core.report.figure import Array

RTOL = 1e-10


class _Slow(Exception):
    pass


class Problem:
    """A point `x` holds the estimated values in the order of `names`."""

    def __init__(self, plan: Plan, model: Model, values: Values, progress: Progress | None = None) -> None:
        observed = observe(plan.data).series
        if not observed:
            raise InputError(tr("Match a column of the table to the model first."))
        self.measures = measures_of(model, tuple(one.match.expression for one in observed))
        self.series = tuple(map(_usable, observed, self.measures.each))
        self.shortened = [one.match.column for one, kept in zip(observed, self.series, strict=True) if kept is not one]
        self.parts = [slice(*ends) for ends in pairwise(accumulate((len(one.y) for one in self.series), initial=0))]
        self.loss = Loss(plan.loss, np.concatenate([one.y for one in self.series]))
        if plan.loss != "least-squares":
            _check_counts(self.series)
        self.names = tuple(checked(free).name for free in plan.free)
        for name in self.names:
            if name not in values:
                raise unknown_name(name, list(values))
        self._values = {name: float(value) for name, value in values.items()}
        self.low = np.array([free.low for free in plan.free])
        self.high = np.array([free.high for free in plan.free])
        self.ceiling = self.high.copy()
        """Lower than `high` for a value that fits ever better as it grows, and is followed no further."""
        self.guess = np.clip([self._values[name] for name in self.names], self.low, self.high)
        span = self.high - self.low
        self.sizes = np.where(self.guess, abs(self.guess), np.where(np.isfinite(span), span / 10, 1.0))
        self._schedule = self.measures.at([(one.since, one.t) for one in self.series], RTOL)
        self.progress = (progress or Progress()).part()
        self.effort = 0
        """How often the last run paused. The solver does so after a fixed number of steps, on any machine."""
        self.patience = math.inf
        """The most effort that a run may take: a search strays to absurd rates, which are stiff and slow."""

    def values_at(self, x: Array) -> dict[str, float]:
        return self._values | dict(zip(self.names, x.tolist(), strict=True))

    def mean(self, x: Array) -> Array:
        """What the model gives for each observation; NaN if it cannot be solved within `patience`."""
        self.progress.check()
        self.effort = 0
        try:
            mean = np.concatenate(self._schedule.predict(self.values_at(x), Progress(self._count_effort)))
        except (InputError, _Slow):  # a negative delay is an InputError
            return np.full(len(self.loss.y), np.nan)
        return np.where(abs(mean) < 1e100, mean, np.nan)

    def _count_effort(self, _fraction: float) -> None:
        self.progress.check()
        self.effort += 1
        if self.effort > self.patience:
            raise _Slow

    def be_patient_with(self, x: Array) -> bool:
        """Allow runs a few times the work of the one at `x`, and say whether that is more than before."""
        before, self.patience = self.patience, math.inf
        self.mean(x)
        self.patience = 1 + 3 * self.effort
        return self.patience > before

    def residuals(self, loss: Loss) -> Callable[[Array], Array]:
        return lambda x: loss.residuals(self.mean(x))

    def failure(self) -> str:
        """Why the present values give no curve, as far as the solver knows."""
        return " ".join(notice.message for notice in self._schedule.run(self._values, self.progress).notices)

    def scales(self, x: Array) -> Array:
        """Below these sizes a value changes by steps, and above them by factors."""
        return np.where(self.low < 0, np.maximum(abs(x), self.sizes), np.where(x > 1e-200, x, self.sizes) / 100)

    def slopes(self, function: Callable[[Array], Array], x: Array) -> Array:
        """Central differences, one-sided at a bound; `result[output, value]`."""
        columns = []
        for unit, step in zip(np.eye(len(x)), 1e-4 * np.hypot(x, self.scales(x)), strict=True):
            behind, ahead = (np.clip(x + way * step * unit, self.low, self.high) for way in (-1, 1))
            columns.append((function(ahead) - function(behind)) / ((ahead - behind) @ unit))
        return np.nan_to_num(np.column_stack(columns), posinf=0, neginf=0)


def _usable(series: Series, measure: Measure) -> Series:
    """Without the rows whose reporting interval starts before the model does."""
    first = int(np.sum(series.since < -1e-9)) if measure.per_interval else 0
    if first == len(series.t):
        raise InputError(
            tr("The column “{column}” has no number between t = 0 and the end.", column=series.match.column)
        )
    if not first:
        return series
    return replace(
        series, t=series.t[first:], y=series.y[first:], since=series.since[first:], lines=series.lines[first:]
    )


def _check_counts(series: tuple[Series, ...]) -> None:
    for one in series:
        for line, value in zip(one.lines, one.y, strict=True):
            if value < 0:
                raise InputError(
                    tr(
                        "Line {line}, column “{column}” holds {value}, but a count cannot be negative. "
                        "Correct it, or use least squares.",
                        line=line,
                        column=one.match.column,
                        value=format_number(value),
                    )
                )
