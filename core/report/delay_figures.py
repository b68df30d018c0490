"""The rightmost roots of a delay model, for the equilibrium and the delay that the settings choose."""

from dataclasses import dataclass, replace

from core.analysis.analyze import analyze
from core.analysis.delay import DelayStudy, study_delay
from core.analysis.results import Equilibrium
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.equilibrium_choice import chosen_equilibrium
from core.report.figure import Figure
from core.report.routh_blocks import roots_figure
from core.report.wording import kind_text


@dataclass(frozen=True, eq=False)
class Studied:
    number: int
    equilibrium: Equilibrium
    study: DelayStudy


def undelayed_equilibria(
    project: Project, model: Model, values: Values, progress: Progress | None
) -> tuple[Equilibrium, ...]:
    """Raises InputError if there is nothing to study."""
    if not model.lags:
        raise InputError(tr("This model has no delay. Write one into an equation as I(t - tau)."))
    equilibria = analyze(model, values, progress, delays=False, frozen_at=project.frozen_at).equilibria
    if not equilibria:
        raise InputError(tr("There is no equilibrium whose roots could be drawn."))
    return equilibria


def studied(
    project: Project,
    model: Model,
    values: Values,
    equilibria: tuple[Equilibrium, ...],
    number: int | None = None,
    progress: Progress | None = None,
    search: bool = True,
) -> Studied:
    settings = project.settings.get("delay", {})
    number = chosen_equilibrium(equilibria, settings.get("equilibrium")) if number is None else number
    name = settings.get("delay") if isinstance(settings.get("delay"), str) else None
    study = study_delay(
        model, values, equilibria[number], progress, frozen_at=project.frozen_at, name=name, search=search
    )
    return Studied(number, equilibria[number], study)


def figure(project: Project, model: Model, values: Values, progress: Progress | None = None) -> Figure:
    equilibria = undelayed_equilibria(project, model, values, progress)
    chosen = studied(project, model, values, equilibria, None, progress)
    if not chosen.study.verdict.roots:
        raise InputError(chosen.study.verdict.reason)
    return delay_roots_figure(chosen)


def delay_roots_figure(chosen: Studied) -> Figure:
    note = tr("Equilibrium {number} ({kind}).", number=chosen.number, kind=kind_text(chosen.equilibrium.kind))
    drawn = roots_figure(chosen.study.verdict.roots)
    return replace(drawn, note=f"{note} {coverage(chosen.study)}", key="delay")


def coverage(study: DelayStudy) -> str:
    """Which roots the list holds."""
    if study.census is None:
        return tr("No delay enters the characteristic equation here, so these are all its roots.")
    if study.census.line is None:
        return tr("The count could not confirm that these are the rightmost roots.")
    return tr(
        "A count confirms that these are all the roots with Re λ > {line}.", line=format_number(study.census.line, 3)
    )
