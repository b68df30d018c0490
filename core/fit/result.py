"""A finished fit. It holds no prose, so that it can be saved and shown again in either language."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from fractions import Fraction
from typing import Any

from core.data.observations import OWNER, text_in
from core.fit.plan import LOSSES, fingerprint, number_in, plan_of
from core.i18n import mark, translated
from core.model.names import display_name
from core.model.project import Project, Values
from core.numbers import exact, format_number
from core.report.settings import listed

LEVEL = 0.95
_REMARKS = {
    "unconverged": mark("The search stopped before it settled. Try more starts, or a better first guess."),
    "unseen": mark("The data say nothing about {names}: changing it does not change the fitted curves."),
    "confounded": mark(
        "The data cannot tell {names} apart: other combinations fit equally well. Fix one of them from another source."
    ),
    "entangled": mark("The data can hardly tell {names} apart: a change in one is nearly made up by the rest."),
    "loose": mark("The data do not pin down {names}: the interval runs on to a bound."),
    "bound": mark(
        "The estimate of {names} sits on its bound, {number}. If values beyond it make sense, widen the bound."
    ),
    "rivals": mark("Quite different values of {names} fit about equally well, and the intervals span them all."),
    "lone": mark("Only one start reached this fit, so a better one may exist. Try more starts."),
    "overdispersed": mark(
        "The counts vary {number} times as much as a Poisson likelihood allows, so the intervals are too narrow. "
        "Try the negative binomial."
    ),
    "fractional": mark(
        "“{names}” holds fractions, but this likelihood is for whole counts, so its intervals do not hold."
    ),
    "cumulative": mark(
        "“{names}” is cumulative, so its errors are not independent and the intervals are too narrow. "
        "New cases per interval give sounder ones."
    ),
    "runs": mark(
        "The residuals of “{names}” come in runs (autocorrelation {number}): the model misses a pattern, "
        "and the intervals are too narrow."
    ),
    "first-interval": mark(
        "The first row of “{names}” is left out, because its reporting interval starts before t = 0."
    ),
    "frozen": mark("The model depends on time, so this is R0 at t = 0."),
    "no-r0": mark("R0 has no meaning at the fitted values; apply the fit to see why."),
    "fixed-step": mark("The fit uses the adaptive solver, not the fixed step chosen for the time plot."),
}
_ABOUT_COLUMNS = {"fractional", "cumulative", "runs", "first-interval"}


@dataclass(frozen=True)
class Estimate:
    """`low` and `high` are NaN where no interval could be found."""

    name: str
    value: float
    low: float = math.nan
    high: float = math.nan


@dataclass(frozen=True)
class Remark:
    kind: str
    names: tuple[str, ...] = ()
    number: float = 0.0

    @property
    def text(self) -> str:
        names = self.names if self.kind in _ABOUT_COLUMNS else map(display_name, self.names)
        return translated(_REMARKS[self.kind]).format(names=", ".join(names), number=format_number(self.number, 3))


@dataclass(frozen=True)
class Fit:
    estimates: tuple[Estimate, ...]
    r0: Estimate | None
    loss: str
    sse: float
    log_likelihood: float
    aic: float
    points: int
    dispersions: tuple[float, ...]
    """Of the negative binomial, one for each match: the variance is m + m²/k."""
    starts: int
    agreeing: int
    """How many starts reached this fit."""
    remarks: tuple[Remark, ...]
    fingerprint: str

    @property
    def values(self) -> dict[str, Fraction]:
        return {one.name: exact(one.value) for one in self.estimates}

    @property
    def rounded_values(self) -> dict[str, Fraction]:
        """Short enough to read, and long enough to stay deep inside the intervals."""
        return {one.name: exact(one.value, _digits(one)) for one in self.estimates}

    def is_current(self, project: Project, values: Values) -> bool:
        """False once the model, the data, the choices or a fixed value has changed."""
        chosen = [free.name for free in plan_of(project).free]
        return self.fingerprint == fingerprint(project, values) and chosen == [one.name for one in self.estimates]

    def is_applied(self, values: Values) -> bool:
        return all(values.get(name) == value for name, value in self.rounded_values.items())

    def as_settings(self) -> dict[str, Any]:
        saved = asdict(self)
        saved["estimates"] = list(saved["estimates"])
        saved["dispersions"] = list(self.dispersions)
        saved["remarks"] = [{**remark, "names": list(remark["names"])} for remark in saved["remarks"]]
        return {key: _without_nan(value) for key, value in saved.items() if value is not None}


def _without_nan(value: Any) -> Any:
    """NaN differs from itself, which would make a saved project differ from itself."""
    if isinstance(value, dict):
        return {key: entry for key, entry in value.items() if entry == entry}
    return list(map(_without_nan, value)) if isinstance(value, list) else value


def _digits(estimate: Estimate) -> int:
    width = estimate.high - estimate.low
    needed = math.log10(abs(estimate.value) / width) + 3 if estimate.value and 0 < width < math.inf else 0
    return min(max(math.ceil(needed), 6), 12)


def saved_fit(project: Project) -> Fit | None:
    """None if there is none, or if it is malformed."""
    saved = project.settings.get(OWNER, {}).get("result")
    if not isinstance(saved, Mapping) or text_in(saved, "loss") not in LOSSES:
        return None
    estimates = tuple(map(_estimate, listed(saved, "estimates", Mapping)))
    if not estimates or not all(abs(one.value) < 1e300 for one in estimates):
        return None
    sse, likelihood, aic = (number_in(saved, key, math.nan) for key in ("sse", "log_likelihood", "aic"))
    points, starts, agreeing = (
        int(min(abs(number_in(saved, key, 0)), 1e9)) for key in ("points", "starts", "agreeing")
    )
    remarks = tuple(
        Remark(text_in(entry, "kind"), tuple(listed(entry, "names", str)), number_in(entry, "number", 0))
        for entry in listed(saved, "remarks", Mapping)
        if text_in(entry, "kind") in _REMARKS
    )
    r0 = _estimate(saved["r0"]) if isinstance(saved.get("r0"), Mapping) else None
    dispersions = tuple(k for k in listed(saved, "dispersions", float) if 0 < k < math.inf)
    loss, mark_of_inputs = saved["loss"], text_in(saved, "fingerprint")
    return Fit(
        estimates, r0, loss, sse, likelihood, aic, points, dispersions, starts, agreeing, remarks, mark_of_inputs
    )


def _estimate(entry: Mapping[str, Any]) -> Estimate:
    return Estimate(text_in(entry, "name"), *(number_in(entry, key, math.nan) for key in ("value", "low", "high")))
