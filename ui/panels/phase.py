"""The Phase tab: the flow in the plane of two states. A click starts a trajectory."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QPushButton

from core.errors import InputError
from core.i18n import tr
from core.report.settings import listed
from ui.plots.plot_panel import PlotPanel
from ui.session import Session
from ui.tasks import Task
from ui.widgets.flow_layout import labelled
from ui.widgets.name_picker import NamePicker
from ui.widgets.task_bar import TaskBar

if TYPE_CHECKING:
    from core.report.phase_figures import Portrait


class PhasePanel(PlotPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._portrait: Portrait | None = None
        self.across, self.up = NamePicker(tr("Horizontal axis")), NamePicker(tr("Vertical axis"))
        self._up_group = labelled("↑", self.up)
        self.forget = QPushButton(tr("Clear trajectories"), self)
        self.tools.add(labelled("→", self.across), self._up_group)
        self.tools.add(self.switch("arrows", tr("Arrows"), True), self.switch("nullclines", tr("Nullclines"), True))
        self.tools.add(self.forget)
        self.add_plot()
        self._task = Task(self, "phase", preempt=False)
        self._bar = TaskBar(self._task, self)
        self.column.addWidget(self._bar)
        self._bar.again.connect(self.request_refresh)
        self._task.done.connect(self._take)
        self._task.failed.connect(self._drop)
        self._task.failed.connect(self.show_reason_alone)
        self.across.picked.connect(self._pick_axes)
        self.up.picked.connect(self._pick_axes)
        self.forget.clicked.connect(self._forget)
        self.view.clicked.connect(self._start_at)
        self.view.zoomed.connect(self.request_refresh)
        session.analysis_ready.connect(self._follow_analysis)

    def refresh(self) -> None:
        self.show_switches()
        self.forget.setEnabled(bool(listed(self.settings, "starts")))
        self._compute(self.session.values)

    def clear(self) -> None:
        self._task.cancel()
        self._bar.mark_current()
        self._drop()

    def _follow_analysis(self) -> None:
        """While a slider moves, the picture keeps step with the analysis, so that all of it is for the same values."""
        if self.session.resting or not self.isVisible():
            self.request_refresh()
        else:
            self._compute(self.session.analysis_values or self.session.values)

    def _compute(self, values: Any) -> None:
        session = self.session
        if session.model:
            analysis = session.analysis if session.analysis_values == values else None
            self._task.start(partial(_portrait, session.project, session.model, values, analysis, self.view.zoom))

    def _take(self, portrait: Portrait) -> None:
        self._portrait = portrait
        states, axes = portrait.plane.model.states, portrait.axes
        if not self._task.busy:
            self.across.set_names(states, axes[0])
            self.up.set_names(states, axes[-1])
        for control in (self._up_group, self.switches["nullclines"]):
            control.setVisible(len(axes) > 1)
        self.show_figure(portrait.figure)
        if not self._task.busy:
            self._bar.notice.show_message(tr("Click in the plot to start a trajectory there."), "info")

    def _drop(self) -> None:
        self._portrait = None
        self.show_figure(None)

    def _pick_axes(self) -> None:
        """Choosing the other axis's state swaps the two."""
        x, y = self.across.key, self.up.key
        if x == y and self._portrait:
            x, y = self._portrait.axes[-1], self._portrait.axes[0]
        self.set_settings(x=x, y=y, x_range=None, y_range=None)

    def _start_at(self, x: float, y: float) -> None:
        try:
            if self._portrait:
                self.set_settings(starts=self._portrait.with_start(self.session.project, x, y))
        except InputError as error:
            self._bar.notice.show_message(str(error), "warning")

    def _forget(self) -> None:
        self.set_settings(starts=None)


def _portrait(*inputs: Any) -> Portrait:
    from core.report.phase_figures import portrait

    return portrait(*inputs)
