"""Asks what a report holds, and writes it in the background."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import (
    QCheckBox,
    QDialog,
    QDialogButtonBox,
    QFormLayout,
    QGridLayout,
    QGroupBox,
    QVBoxLayout,
    QWidget,
)

from core.i18n import LANGUAGES, language, tr, translated, using_language
from core.jobs import Progress
from core.model.project import Project
from core.report.figure import Figure
from core.report.sections import SECTIONS, SETTINGS, Built, chosen_sections, section_settings
from ui.faults import report_fault
from ui.plots.saving import ask_path
from ui.session import Session
from ui.tasks import Task
from ui.typeset.report_files import FORMATS, save_report
from ui.widgets.choice import Choice
from ui.widgets.notice import Notice
from ui.widgets.task_bar import TaskBar


def ask_report(session: Session, parent: QWidget) -> "ReportDialog":
    dialog = ReportDialog(session, parent)
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.open()
    return dialog


class ReportDialog(QDialog):
    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self._session = session
        self._path = Path()
        self.setWindowTitle(tr("Report"))
        saved, chosen = session.settings(SETTINGS), chosen_sections(session.project)
        self.boxes = {name: QCheckBox(translated(section.title)) for name, section in SECTIONS.items()}
        for name, box in self.boxes.items():
            box.setChecked(name in chosen)
            box.toggled.connect(self._follow)
        self.format = Choice(tr("Format"), {ending: translated(name) for ending, name in FORMATS.items()})
        self.format.choose(saved.get("format"))
        self.language = Choice(tr("Language"), LANGUAGES)
        self.language.choose(language())
        self.task = Task(self, "report")
        self.bar = TaskBar(self.task, self)
        self.notice = Notice(parent=self)
        buttons = QDialogButtonBox(self)
        self.save = buttons.addButton(tr("Save…"), QDialogButtonBox.ButtonRole.ActionRole)
        self._open = buttons.addButton(tr("Open the report"), QDialogButtonBox.ButtonRole.ActionRole)
        buttons.addButton(tr("Close"), QDialogButtonBox.ButtonRole.RejectRole)
        self._arrange(buttons)
        self._open.hide()
        self.save.setDefault(True)
        self.save.clicked.connect(self._ask_where)
        self._open.clicked.connect(self._show_file)
        buttons.rejected.connect(self.reject)
        self.bar.again.connect(self._start)
        self.task.busy_changed.connect(self._follow)
        self.task.done.connect(self._finish)
        self.finished.connect(self.task.cancel)
        self._follow()

    def _arrange(self, buttons: QDialogButtonBox) -> None:
        group = QGroupBox(tr("Sections"), self)
        grid = QGridLayout(group)
        rows = (len(self.boxes) + 1) // 2
        for place, box in enumerate(self.boxes.values()):
            grid.addWidget(box, place % rows, place // rows)
        hint = Notice(
            tr("A section that does not apply to this model is left out. Each follows the choices in its tab.")
        )
        grid.addWidget(hint, rows, 0, 1, 2)
        form = QFormLayout()
        form.addRow(tr("Format"), self.format)
        form.addRow(tr("Language"), self.language)
        column = QVBoxLayout(self)
        column.addWidget(group)
        column.addLayout(form)
        for widget in (self.notice, self.bar, buttons):
            column.addWidget(widget)
        self.setMinimumWidth(34 * self.fontMetrics().height() * 3 // 4)

    def write(self, path: Path) -> None:
        self._path = path
        self._session.set_settings(SETTINGS, {**section_settings(self._ticked()), "format": self.format.key})
        self._start()

    def _ticked(self) -> list[str]:
        return [name for name, box in self.boxes.items() if box.isChecked()]

    def _follow(self) -> None:
        self.save.setEnabled(bool(self._ticked()) and not self.task.busy)

    def _ask_where(self) -> None:
        if path := ask_path(self, tr("Report"), Figure((), key=tr("Report")), self._session, self.format.key[1:]):
            self.write(path)

    def _start(self) -> None:
        self.notice.clear()
        self._open.hide()
        self.task.start(partial(_write, self._session.project, self._path, self._ticked(), self.language.key))

    def _finish(self, failed: list[Built]) -> None:
        for section in failed:
            if section.fault:
                report_fault(section.fault)
        lines = [tr("Saved as {path}", path=self._path), *(section.problem for section in failed)]
        self.notice.show_message("\n".join(lines), "warning" if failed else "good")
        self._open.show()
        self.adjustSize()

    def _show_file(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(str(self._path)))


def _write(project: Project, path: Path, sections: list[str], code: str, progress: Progress) -> list[Built]:
    with using_language(code):
        return save_report(project, path, sections, progress)
