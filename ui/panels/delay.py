"""The Delay tab: the rightmost roots, which move with the sliders, and the steps to the verdict."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from core.i18n import tr
from core.jobs import Progress
from core.model.project import Project, Values
from core.report.document import Block
from core.report.figure import Figure
from ui.plots.explained_panel import ExplainedPanel
from ui.session import Session
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import labelled
from ui.widgets.name_picker import NamePicker

if TYPE_CHECKING:
    from core.model.model import Model


@dataclass(frozen=True)
class _Shown:
    equilibria: list[str]
    number: int
    delays: tuple[str, ...]
    summary: str
    figure: Figure | None
    blocks: tuple[Block, ...]


class DelayPanel(ExplainedPanel):
    live = True

    def __init__(self, session: Session) -> None:
        super().__init__(session, {"roots": tr("Roots"), "steps": tr("Steps")}, written="steps")
        self.equilibrium, self.delay = Choice(tr("Equilibrium")), NamePicker(tr("Delay to vary"))
        self._delay_group = labelled(tr("Delay to vary"), self.delay)
        self.tools.add(self.equilibrium, self._delay_group)
        self.add_results()
        self.drop()
        self._hurried = False
        session.settled.connect(self._finish)
        self.task.done.connect(self._take)
        self.equilibrium.picked.connect(self._pick_equilibrium)
        self.delay.picked.connect(self._pick_delay)

    def refresh(self) -> None:
        session = self.session
        self.show_view()
        if session.model and not session.model.lags:
            self.clear()
            self.summary.show_message(tr("This model has no delay. Write one into an equation as I(t - tau)."))
            self.show_reason_alone()
        elif session.model and session.values is not None:
            self._hurried = not session.resting and self.chosen_view == "roots"
            work = partial(_compute, session.project, session.model, session.values, self.chosen_view, self._hurried)
            self.task.start(work)

    def drop(self) -> None:
        super().drop()
        self.equilibrium.hide()
        self._delay_group.hide()

    def _finish(self) -> None:
        """While a slider moved, the critical delay was not sought."""
        if self._hurried:
            self.request_refresh()

    def _take(self, shown: _Shown) -> None:
        self.equilibrium.set_options(
            dict(zip(map(str, range(len(shown.equilibria))), shown.equilibria, strict=True)), str(shown.number)
        )
        self.equilibrium.show()
        self.delay.set_names(shown.delays, self.settings.get("delay") or next(iter(shown.delays), None))
        self._delay_group.setVisible(len(shown.delays) > 1)
        self.show_figure(shown.figure)
        self.document.set_blocks(shown.blocks)
        self.summary.show_message(shown.summary)

    def _pick_equilibrium(self, key: str) -> None:
        self.set_settings(equilibrium=int(key))

    def _pick_delay(self, name: str) -> None:
        self.set_settings(delay=name)


def _compute(project: Project, model: Model, values: Values, view: str, hurried: bool, progress: Progress) -> _Shown:
    from core.analysis.delay_scan import delay_parameters
    from core.report.delay_figures import delay_roots_figure, studied, undelayed_equilibria
    from core.report.delay_section import history, introduction, steps
    from core.report.equilibrium_choice import equilibrium_labels
    from core.report.plain_text import block_text

    equilibria = undelayed_equilibria(project, model, values, progress)
    chosen = studied(project, model, values, equilibria, None, progress, search=not hurried)
    choices = equilibrium_labels(equilibria), chosen.number, delay_parameters(model)
    if view == "steps":
        return _Shown(*choices, "", None, (*introduction(model, values), *steps(model, chosen)))
    verdict = chosen.study.verdict
    summary = f"{verdict.reason}\n{block_text(history(model, values))}"
    return _Shown(*choices, summary, delay_roots_figure(chosen) if verdict.roots else None, ())
