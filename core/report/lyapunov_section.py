"""Global stability by a Lyapunov function: the user's choice, or else a proposal where one can exist."""

from core.analysis.lyapunov.check import NoEquilibrium
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.report.document import Block, Heading, Picture, plain
from core.report.lyapunov_blocks import blocks_of, verdict_text
from core.report.lyapunov_figures import SETTINGS, chosen, figures_of


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    heading = Heading(tr("Lyapunov function"))
    try:
        result = chosen(project, model, values, progress)
    except NoEquilibrium as error:
        return (heading, plain(str(error))) if project.settings.get(SETTINGS) else ()
    captions = {
        "lyapunov-counterexample": tr("The counterexample on the phase plane"),
        "lyapunov": tr("The function along solutions"),
        "lyapunov-derivative": tr("Its derivative along solutions"),
    }
    drawn = figures_of(result, project, model, values, progress)
    shown = (
        list(drawn)[:1]
        if result.finding.origin == "guess"
        else [name for name in drawn if name != "lyapunov" or len(drawn) < 3]
    )
    pictures = (Picture(drawn[name], captions[name]) for name in shown)
    return (heading, plain(verdict_text(result)), *blocks_of(result, model), *pictures)
