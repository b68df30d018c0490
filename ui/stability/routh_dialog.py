"""The Routh table of any typed polynomial."""

from functools import partial

from PySide6.QtCore import Qt, QTimer
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QLineEdit, QVBoxLayout, QWidget

from core.analysis.results import RouthTable
from core.i18n import tr
from core.jobs import Progress
from ui.stability import wording
from ui.stability.routh_view import RootsPlane, RouthView
from ui.tasks import Task
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.section import Page, Section, stack
from ui.widgets.task_bar import TaskBar

_EXAMPLE = "s^4 + 2s^3 + 3s^2 + 4s + 5"
_TYPING_MS = 250


class RouthDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Routh table of a polynomial"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.field = QLineEdit(_EXAMPLE)
        self.field.setAccessibleName(tr("Polynomial in s"))
        self.field.selectAll()
        self._task = Task(self, "routh")
        self.bar = TaskBar(self._task)
        self.view = RouthView("s", "s")
        self.roots = PlainLabel()
        self._plane = RootsPlane()
        self.results = QWidget()
        hint = Notice(tr("Choose a cell to see how it was computed."))
        stack(self.results, hint, self.view, Section(tr("Roots"), self.roots, self._plane), spacing=6)
        self.results.hide()
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        buttons.button(QDialogButtonBox.StandardButton.Close).setAutoDefault(False)
        column = QVBoxLayout(self)
        for widget in (PlainLabel(tr("Polynomial in s")), self.field, self.bar):
            column.addWidget(widget)
        column.addWidget(Page(self.results, margin=0), 1)
        column.addWidget(buttons)
        self.resize(34 * self.fontMetrics().height(), min(640, parent.height()))
        self._typing = QTimer(self, singleShot=True, interval=_TYPING_MS)
        self._typing.timeout.connect(self.compute)
        self.field.textEdited.connect(self._outdate)
        self.field.returnPressed.connect(self.compute)
        self.bar.again.connect(self.compute)
        self._task.done.connect(self._show)
        self._task.failed.connect(self.results.hide)
        buttons.rejected.connect(self.reject)
        self.compute()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() not in (Qt.Key.Key_Return, Qt.Key.Key_Enter):  # Enter computes, and must not also close
            super().keyPressEvent(event)

    def compute(self) -> None:
        self._typing.stop()
        self._task.start(partial(_table, self.field.text()))

    def _outdate(self) -> None:
        self._task.cancel()
        self.results.setEnabled(False)
        self._typing.start()

    def _show(self, table: RouthTable) -> None:
        self.view.show_table(table)
        self.roots.setText(wording.roots_text(table.roots))
        self._plane.show_roots(table.roots)
        self.results.setEnabled(True)
        self.results.show()


def _table(text: str, _progress: Progress) -> RouthTable:
    from core.analysis.routh import routh_table
    from core.model.build import parse_polynomial

    return routh_table(parse_polynomial(text))
