"""A fit in words and a table, for the panel, the command and the report."""

import math

from core.fit.plan import LOSSES
from core.fit.result import Estimate, Fit
from core.i18n import tr, translated
from core.model.names import latex_name
from core.model.project import Project
from core.numbers import format_number
from core.report.document import Math, Table, latex_number


def estimates_table(project: Project, fit: Fit) -> Table:
    rows = [_row(latex_name(one.name) + ("(0)" if one.name in project.initial else ""), one) for one in fit.estimates]
    if fit.r0:
        rows.append(_row("R_{0}", fit.r0))
    return Table(estimates_header(), tuple(rows), tr("Estimates, with 95% profile-likelihood intervals"))


def estimates_header() -> tuple[str, ...]:
    return tr("Quantity"), tr("Estimate"), tr("95% from"), tr("95% to")


def shown_digits(estimate: Estimate) -> int:
    """Four, or as many more as it takes to show a narrow interval."""
    width = estimate.high - estimate.low
    needed = math.log10(abs(estimate.value) / width) + 2 if estimate.value and 0 < width < math.inf else 0
    return min(max(math.ceil(needed), 4), 8)


def _row(name: str, estimate: Estimate) -> tuple[Math | str, ...]:
    numbers = (estimate.value, estimate.low, estimate.high)
    digits = shown_digits(estimate)
    return Math(name), *(tr("not found") if math.isnan(x) else Math(latex_number(x, digits)) for x in numbers)


def quality(fit: Fit) -> str:
    text = tr(
        "{method}, {points} observations: AIC {aic}, log-likelihood {likelihood}, sum of squared errors {sse}. "
        "{agreeing} of {starts} starts reached this fit.",
        method=translated(LOSSES[fit.loss]),
        points=fit.points,
        aic=format_number(round(fit.aic, 2), 8),
        likelihood=format_number(round(fit.log_likelihood, 2), 8),
        sse=format_number(fit.sse),
        agreeing=fit.agreeing,
        starts=fit.starts,
    )
    if not fit.dispersions:
        return text
    sizes = ", ".join(format_number(k, 3) for k in fit.dispersions)
    return text + " " + tr("Dispersion k = {sizes}, for a variance of m + m²/k.", sizes=sizes)


def out_of_date() -> str:
    return tr("This fit is out of date: the model, the data or the choices have changed since. Fit again.")
