"""The saved data and fit, as a section of the report."""

from core.data.observations import observe
from core.errors import InputError
from core.fit.plan import Plan, plan_of
from core.fit.result import saved_fit
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.document import Block, Heading, Picture, Table, plain
from core.report.fit_figures import fitted_figures, trial_figure
from core.report.fit_summary import estimates_table, out_of_date, quality

_MOST_ROWS = 120


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    plan = plan_of(project)
    if not plan.data.table or not plan.data.matches:
        return ()
    heading = Heading(tr("Fit to data"))
    try:
        return heading, *_origin(plan), *_outcome(project, model, values, progress), *_listing(plan)
    except InputError as error:
        return heading, plain(str(error))


def _origin(plan: Plan) -> list[Block]:
    observations = observe(plan.data)
    matches = "; ".join(f"“{one.match.column}” = {one.match.expression}" for one in observations.series)
    sentences = [tr("Data: {source}.", source=plan.data.source.rstrip("."))] if plan.data.source else []
    sentences.append(tr("The columns are matched to the model as {matches}.", matches=matches))
    return [plain(" ".join([*sentences, observations.origin_note, *observations.notes]))]


def _outcome(project: Project, model: Model, values: Values, progress: Progress | None) -> list[Block]:
    fit = saved_fit(project)
    if fit is None or not fit.is_current(project, values):
        trial = Picture(
            trial_figure(project, model, values, progress), tr("The data, and the model at the present values")
        )
        return [trial, plain(out_of_date()), estimates_table(project, fit)] if fit else [trial]
    figures = fitted_figures(project, model, values, fit, progress)
    blocks: list[Block] = [plain(quality(fit)), estimates_table(project, fit)]
    blocks += [plain(remark.text) for remark in fit.remarks]
    if not fit.is_applied(values):
        blocks.append(
            plain(tr("The fit has not been applied: the other sections use the values of the parameter table."))
        )
    return [
        *blocks,
        Picture(figures["fit"], tr("The data and the fitted model")),
        Picture(figures["fit-residuals"], tr("Residuals")),
    ]


def _listing(plan: Plan) -> list[Block]:
    """A short table is printed whole; a long one is in the figure and in the model's file."""
    series = observe(plan.data).series
    rows: dict[tuple[float, int], list[str]] = {}
    for place, one in enumerate(series):
        for t, line, y in zip(one.t, one.lines, one.y, strict=True):
            rows.setdefault((t, line), [format_number(t)] + [""] * len(series))[place + 1] = format_number(y, 10)
    if len(rows) > _MOST_ROWS:
        return []
    header = ("t", *(one.match.column for one in series))
    return [Table(header, tuple(tuple(rows[key]) for key in sorted(rows)), tr("The data"))]
