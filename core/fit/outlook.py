"""Everything that the Fit tab shows about a table, worked out in one go."""

from dataclasses import dataclass, replace

from core.data.columns import holds_numbers
from core.data.observations import Observations, data_of, observe
from core.data.table import DataTable, parse_table
from core.errors import InputError
from core.fit.result import saved_fit
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.report.figure import Figure
from core.report.fit_figures import fitted_figures, trial_figure


@dataclass(frozen=True, eq=False)
class Outlook:
    """Filled as far as the table and the choices allow; `problem` says what stopped it."""

    table: DataTable | None = None
    numeric: tuple[str, ...] = ()
    observations: Observations | None = None
    figures: dict[str, Figure] | None = None
    problem: InputError | None = None


def outlook(project: Project, model: Model, values: Values, fitted: bool, progress: Progress | None = None) -> Outlook:
    """With `fitted`, the figures are of the saved fit; otherwise there is one, of the present values."""
    data, found = data_of(project), Outlook()
    try:
        if data.table:
            table = parse_table(data.table)
            found = Outlook(table, tuple(name for index, name in enumerate(table.names) if holds_numbers(table, index)))
            found = replace(found, observations=observe(data))
        if fitted and (fit := saved_fit(project)):
            return replace(found, figures=fitted_figures(project, model, values, fit, progress))
        if data.table and data.matches:
            return replace(found, figures={"fit": trial_figure(project, model, values, progress)})
    except InputError as error:
        return replace(found, problem=error.with_traceback(None))
    return found
