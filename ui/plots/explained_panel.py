"""A tab that shows either its plot or the working behind it."""

from collections.abc import Mapping

from core.i18n import tr
from core.report.figure import Figure
from core.report.settings import one_of
from ui.plots.plot_panel import PlotPanel
from ui.session import Session
from ui.tasks import Task
from ui.typeset.document_view import DocumentView
from ui.widgets.choice import Choice
from ui.widgets.notice import Notice


class ExplainedPanel(PlotPanel):
    def __init__(self, session: Session, views: Mapping[str, str], written: str) -> None:
        """`views` names the choices of the setting `view`, of which `written` is the one without a plot."""
        super().__init__(session)
        self._views, self._written = tuple(views), written
        self.views = Choice(tr("View"), views)
        self.views.picked.connect(self._pick_view)
        self.tools.add(self.views)
        self.task = Task(self, self.id, preempt=not self.live)

    def add_results(self) -> None:
        """After the tools."""
        self.add_plot()
        self.document = DocumentView(self)
        self.summary = Notice(parent=self)
        self.bar = self.task_bar(self.task)
        self.column.insertWidget(self.column.indexOf(self.notice), self.document, 1)
        self.column.insertWidget(self.column.indexOf(self.notice), self.summary)
        self.column.addWidget(self.bar)
        self.document.hide()
        self.task.failed.connect(self.drop)
        self.task.failed.connect(self.show_reason_alone)

    @property
    def chosen_view(self) -> str:
        return one_of(self.settings, "view", self._views, self._views[0])

    def show_view(self) -> None:
        self.views.choose(self.chosen_view)
        self._show_result_view()

    def clear(self) -> None:
        self.task.cancel()
        self.drop()
        self.bar.mark_current()

    def drop(self) -> None:
        """Show no result."""
        self.show_figure(None)
        self.document.set_blocks(())
        self.summary.clear()

    def figures(self) -> dict[str, Figure]:
        return {} if self.chosen_view == self._written else super().figures()

    def _show_result_view(self) -> None:
        self.document.setVisible(not self._folded and self.chosen_view == self._written)
        self.view.setVisible(not self._folded and self.chosen_view != self._written)

    def _pick_view(self, view: str) -> None:
        self.set_settings(view=view)
