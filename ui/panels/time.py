"""The Time tab: each class against time, redrawn on every slider move."""

from functools import partial

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QPushButton

from core.analysis.results import Analysis
from core.i18n import tr
from core.report.figure import Figure
from core.report.labels import name_label
from core.report.settings import listed
from core.report.time_figures import MOST_KEPT, Backdrop, backdrop, kept_entries, kept_entry, played_to, time_figure
from ui.plots.player import Player
from ui.plots.plot_panel import PlotPanel
from ui.session import Session
from ui.tasks import Task

_TRAILING_MS = 250
"""Levels may trail the curves by this long. Without that they would flicker."""


class TimePanel(PlotPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._backdrop = Backdrop()
        self._backdrop_inputs: object = None
        self._backdrop_problem = ""
        self._whole: Figure | None = None
        self._overdue = False
        self._patience = QTimer(self, singleShot=True, interval=_TRAILING_MS)
        self._patience.timeout.connect(self._give_up_levels)
        self.keep, self.forget = QPushButton(tr("Keep this curve"), self), QPushButton(tr("Clear kept"), self)
        self.tools.add(
            self.switch("log", tr("Log scale"), False),
            self.switch("total", tr("Total population"), False),
            self.switch("levels", tr("Equilibrium levels"), True),
            self.keep,
            self.forget,
        )
        self.keep.setToolTip(tr("Leave the present curves in the plot, to compare with other values"))
        self.add_plot()
        self.player = Player(self)
        self.column.addWidget(self.player)
        self._task = Task(self, "backdrop")
        self._task.done.connect(self._take_backdrop)
        self._task.failed.connect(self._fail_backdrop)
        self.keep.clicked.connect(self._keep)
        self.forget.clicked.connect(self._forget)
        self.view.toggled.connect(self._toggle)
        self.player.moved.connect(self._show)
        session.trajectory_ready.connect(self._draw)
        session.analysis_ready.connect(self._take_analysis)
        session.settings_changed.connect(self._follow_data)

    def refresh(self) -> None:
        session, project = self.session, self.session.project
        self.show_switches()
        self.forget.setEnabled(bool(kept_entries(project)))
        inputs = session.model, kept_entries(project), project.solver, session.settings("fit")
        if session.model and session.values is not None and inputs != self._backdrop_inputs:
            self._backdrop_inputs = inputs
            self._task.start(partial(backdrop, project, session.model, session.values))
        self._draw()

    def clear(self) -> None:
        self._task.cancel()
        self._backdrop, self._backdrop_inputs, self._backdrop_problem, self._whole = Backdrop(), None, "", None
        self.player.show_all()
        self._show()

    def _follow_data(self, owner: str) -> None:
        if owner == "fit":
            self.request_refresh()

    def _take_backdrop(self, behind: Backdrop, problem: str = "") -> None:
        self._backdrop, self._backdrop_problem = behind, problem
        self._draw()

    def _fail_backdrop(self, message: str) -> None:
        self._take_backdrop(Backdrop(), message)

    def _take_analysis(self) -> None:
        """During a drag the next run draws the levels too, which saves painting twice for each move."""
        self._patience.stop()
        self._overdue = False
        if self.session.resting and self.switches["levels"].isChecked():
            self._draw()

    def _give_up_levels(self) -> None:
        self._overdue = True
        self._draw()

    def _fitting_analysis(self) -> Analysis | None:
        session = self.session
        if session.analysis is None or session.analysis_values == session.trajectory_values:
            self._patience.stop()
            return session.analysis
        if not self._overdue and not self._patience.isActive():
            self._patience.start()
        return None if self._overdue else session.analysis

    def _draw(self) -> None:
        session, run = self.session, self.session.trajectory
        if not self.isVisible():
            self.request_refresh()
            return
        self._whole = None
        if run and session.trajectory_values is not None:
            self._whole = time_figure(
                session.project, session.trajectory_values, run, self._fitting_analysis(), self._backdrop
            )
        self._show()

    def _show(self) -> None:
        run, figure, time = self.session.trajectory, self._whole, None
        if run and figure:
            now = float(run.t[round(self.player.share * (len(run.t) - 1))])
            self.player.show_time(now)
            if self.player.share < 1:
                figure, time = played_to(figure, now), now
        self.view.canvas.mark_x(time)
        waiting = "" if figure else tr("Computing…")
        self.show_figure(figure, self.session.trajectory_problem or self._backdrop_problem, waiting)

    def _keep(self) -> None:
        project, values = self.session.project, self.session.values
        if values is not None and (entry := kept_entry(values, project.solver)) not in kept_entries(project):
            self.set_settings(kept=[*kept_entries(project), entry][-MOST_KEPT:])

    def _forget(self) -> None:
        self.set_settings(kept=None)

    def _toggle(self, label: str, shown: bool) -> None:
        states = self.session.model.states if self.session.model else ()
        name = next((state for state in states if name_label(state) == label), label)
        others = [hidden for hidden in listed(self.settings, "hidden", str) if hidden != name]
        self.set_settings(hidden=others if shown else [*others, name])
