"""The stability panel."""

from fractions import Fraction

from PySide6.QtCore import Qt, QTimer
from PySide6.QtWidgets import QHBoxLayout, QPushButton, QWidget

from core.i18n import tr
from ui.session import Session
from ui.stability.equilibria_view import EquilibriaView
from ui.stability.threshold_view import ThresholdView
from ui.stability.wording import sentence
from ui.widgets.flow_layout import labelled
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.number_field import NumberField
from ui.widgets.section import Page, bold, settle_layouts, stack

_PATIENCE_MS = 200


class StabilityColumn(QWidget):
    """A result that lags behind the values for longer than a blink is greyed and called out of date."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.status = Notice()
        self._cancel = QPushButton(tr("Cancel"))
        self._again = QPushButton(tr("Compute"))
        self._status_row = QWidget()
        row = QHBoxLayout(self._status_row)
        row.addWidget(self.status, 1)
        row.addWidget(self._cancel)
        row.addWidget(self._again)
        self.frozen = NumberField(tr("Time at which the equations are frozen"))
        self._frozen_row = labelled(tr("Frozen at t ="), self.frozen)
        self.threshold = ThresholdView(session)
        self.conclusion = PlainLabel()
        self.conclusion.setFont(bold())
        self.notes = Notice()
        self.equilibria = EquilibriaView(session)
        self.results = QWidget()
        parts = (self.threshold, self.conclusion, self.notes, self.threshold.method, self.equilibria)
        stack(self.results, *parts, spacing=6)
        self.page = Page(self._frozen_row, self.results)
        self.page.column.setAlignment(self._frozen_row, Qt.AlignmentFlag.AlignLeft)
        stack(self, self._status_row, self.page, spacing=0)
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._show_waiting)
        self._cancel.clicked.connect(session.cancel_analysis)
        self._again.clicked.connect(session.recompute)
        self.frozen.committed.connect(self._freeze)
        session.model_changed.connect(self._show)
        session.analysis_ready.connect(self._show)
        session.values_changed.connect(self._await)
        session.settings_changed.connect(self._follow_settings)
        self._show()

    def _show(self) -> None:
        session = self.session
        analysis = session.analysis
        self._patience.stop()
        self._frozen_row.setVisible(bool(session.model and session.model.depends_on_time))
        if analysis:
            self.threshold.show_threshold(analysis.r0)
            self.conclusion.setText(sentence(analysis.conclusion))
            self.notes.show_message(sentence(" ".join(analysis.notes)))
            self.equilibria.show_analysis(analysis)
        else:
            self.frozen.set_value(session.frozen_at)
        self.results.setVisible(analysis is not None)
        if session.problem:
            self._say(tr("The analysis appears here once the model is complete."))
        elif session.analysis_problem:
            self._say(session.analysis_problem, again=True)
        elif session.analysis_current or self.results.isEnabled():
            self._say("")
        if session.analysis_current or analysis is None:
            self.results.setEnabled(True)
        self._await()
        settle_layouts()

    def _await(self) -> None:
        if self.session.analysing and not self._patience.isActive():
            self._patience.start()

    def _show_waiting(self) -> None:
        if self.session.analysing:
            outdated = self.session.analysis is not None
            self._say(tr("Out of date: this shows earlier values.") if outdated else tr("Computing…"), cancel=True)
            self.results.setEnabled(not outdated)

    def _say(self, text: str, cancel: bool = False, again: bool = False) -> None:
        self.status.show_message(text, "warning" if again or (cancel and self.session.analysis) else "info")
        self._cancel.setVisible(cancel)
        self._again.setVisible(again)
        self._status_row.setVisible(bool(text))

    def _freeze(self, time: Fraction) -> None:
        self.session.set_settings("stability", {"frozen_at": float(time)})

    def _follow_settings(self, owner: str) -> None:
        if owner == "stability":
            self.frozen.set_value(self.session.frozen_at)
            self._await()
