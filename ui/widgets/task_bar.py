"""The state of one background task, in one line of steady height."""

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QHBoxLayout, QProgressBar, QPushButton, QWidget

from core.i18n import tr
from ui.tasks import Task
from ui.theme import Tone
from ui.widgets.notice import Notice

_PATIENCE_MS = 200


class TaskBar(QWidget):
    """Shows progress with Cancel, that the result on screen is out of date, or why the task failed."""

    again = Signal()
    """The user wants the cancelled work after all. A Panel answers with `refresh`."""

    def __init__(self, task: Task, parent: QWidget | None = None) -> None:
        super().__init__(parent)
        self.task = task
        self.stale = False
        self._has_result = False
        self.notice = Notice(parent=self)
        self._bar = QProgressBar(self, textVisible=False)
        self._bar.setMaximumSize(160, 10)
        self._bar.setAccessibleName(tr("Progress"))
        self._cancel = QPushButton(tr("Cancel"), self)
        self._again = QPushButton(tr("Compute"), self)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(self.notice, 100)
        row.addStretch(1)
        for widget in (self._bar, self._cancel, self._again):
            row.addWidget(widget)
            widget.hide()
        row.addStrut(self._cancel.sizeHint().height())
        self._patience = QTimer(self, singleShot=True, interval=_PATIENCE_MS)
        self._patience.timeout.connect(self._show_busy)
        self._cancel.clicked.connect(self.cancel)
        self._again.clicked.connect(self.again)
        task.busy_changed.connect(self._follow)
        task.progressed.connect(self._show_fraction)
        task.done.connect(self._finish)
        task.failed.connect(self._fail)

    def mark_stale(self) -> None:
        """What is on screen is for other values. The next result clears this."""
        self.stale = True
        self._say(tr("Out of date: this shows earlier values.") if self._has_result else "", "warning")

    def mark_current(self) -> None:
        """Nothing out of date is on screen, although the task gave no new result."""
        self.stale = self._has_result = False
        self._say("", "info")

    def cancel(self) -> None:
        self.task.cancel()
        outdated = self.stale and self._has_result
        self._say(tr("Cancelled. This shows earlier values.") if outdated else tr("Cancelled."), "warning")
        self._again.show()

    def _follow(self, busy: bool) -> None:
        if busy:
            self._bar.setRange(0, 0)
            self._again.hide()
            self._patience.start()
            return
        self._patience.stop()
        self._bar.hide()
        self._cancel.hide()
        if self.notice.message == tr("Computing…"):
            self.notice.clear()

    def _show_busy(self) -> None:
        if not (self.stale and self._has_result):
            self._say(tr("Computing…"), "info")
        self._bar.show()
        self._cancel.show()

    def _show_fraction(self, fraction: float) -> None:
        self._bar.setRange(0, 1000)
        self._bar.setValue(round(1000 * fraction))

    def _finish(self) -> None:
        self._has_result = True
        if not self.task.busy:
            self.stale = False
            self._say("", "info")

    def _fail(self, message: str) -> None:
        self._say(message, "error")

    def _say(self, text: str, tone: Tone) -> None:
        self._again.hide()
        self.notice.show_message(text, tone)
