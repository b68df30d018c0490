"""“Export all”: every plot and its data into one folder, in the background."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.project import Project, Values
from core.report.kinds import KINDS, figures_of
from core.report.style import FORMATS, style_of
from ui.plots.export import save_data, save_figure
from ui.plots.saving import ask_folder, file_stem
from ui.session import Session
from ui.tasks import Task
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.task_bar import TaskBar

if TYPE_CHECKING:
    from core.model.model import Model

_IN_PRACTICE = ("time", "phase", "diagram")


@dataclass
class _Batch:
    folder: Path
    waiting: list[str]
    write: Callable[[str, Progress], int]
    files: int = 0
    left_out: list[str] = field(default_factory=list)


def export_all(session: Session, parent: QWidget) -> ExportAllDialog:
    dialog = ExportAllDialog(session, parent)
    dialog.show()
    return dialog


def _write_kind(
    project: Project, model: Model, values: Values, folder: Path, formats: list[str], kind: str, progress: Progress
) -> int:
    """Gives the number of files."""
    count = 0
    for name, figure in figures_of(kind, project, model, values, progress).items():
        stem = file_stem(name if kind in name else f"{kind} {name}")
        for ending in formats:
            progress.check()
            save_figure(figure, folder / f"{stem}.{ending}", style_of(project))
        if not figure.diagram:
            save_data(figure, folder / f"{stem}.csv")
        count += len(formats) + (not figure.diagram)
    return count


def _new_folder(place: Path, name: str) -> Path:
    """Always a new one, so that no earlier export is overwritten or mixed in."""
    folder, number = place / name, 1
    while True:
        try:
            folder.mkdir()
        except FileExistsError:
            number += 1
            folder = place / f"{name}-{number}"
        except OSError as error:
            raise InputError(
                tr("No folder can be made in “{place}”: {reason}", place=place, reason=error.strerror)
            ) from None
        else:
            return folder


def _kind_titles() -> dict[str, str]:
    return {
        "time": tr("Time"),
        "phase": tr("Phase"),
        "roots": tr("Roots"),
        "diagram": tr("Flow diagram"),
        "compare": tr("Compare"),
        "sensitivity": tr("Sensitivity"),
        "global-sensitivity": tr("Global sensitivity"),
        "bifurcation": tr("Bifurcation"),
        "delay": tr("Delay"),
        "lyapunov": tr("Lyapunov"),
        "fit": tr("Fit"),
        "stochastic": tr("Stochastic"),
    }


class ExportAllDialog(QDialog):
    """Not modal, so the window stays in use. The export is of the values at the moment that it starts."""

    def __init__(self, session: Session, parent: QWidget) -> None:
        super().__init__(parent)
        self.setWindowTitle(tr("Export all plots"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setMinimumWidth(40 * self.fontMetrics().height())
        self._session, titles = session, _kind_titles()
        self._batch: _Batch | None = None
        self.kinds = {kind: QCheckBox(titles.get(kind, kind)) for kind in KINDS}
        self.formats = {ending: QCheckBox(ending.upper()) for ending in FORMATS}
        for kind, box in self.kinds.items():
            box.setEnabled(not session.practice or kind in _IN_PRACTICE)
            box.setChecked(box.isEnabled())
        for box in self.formats.values():
            box.setChecked(True)
        self.notice, self._task = Notice(parent=self), Task(self, "export-all")
        self._bar = TaskBar(self._task, self)
        self.start_button = QPushButton(tr("Choose a folder and export…"))
        self._lay_out()
        self.start_button.clicked.connect(self.start)
        self._task.busy_changed.connect(self.start_button.setDisabled)
        self._task.done.connect(self._count)
        self._task.failed.connect(self._leave_out)

    def start(self) -> None:
        session = self._session
        kinds, formats = (
            [key for key, box in boxes.items() if box.isChecked()] for boxes in (self.kinds, self.formats)
        )
        if session.model is None or session.values is None:
            self.notice.show_message(str(session.problem or tr("Preparing the model…")), "error")
        elif not kinds:
            self.notice.show_message(tr("Choose at least one plot."), "error")
        elif place := ask_folder(self, tr("Export all plots")):
            try:
                folder = _new_folder(
                    place, file_stem(session.project.localized(session.project.name)[:40], tr("plots"))
                )
            except InputError as error:
                self.notice.show_message(str(error), "error")
                return
            write = partial(_write_kind, session.project, session.model, session.values, folder, formats)
            self._batch = _Batch(folder, kinds, write)
            self._go_on()

    def done(self, result: int) -> None:
        self._task.close()
        super().done(result)

    def _lay_out(self) -> None:
        column, boxes, buttons = QVBoxLayout(self), QGridLayout(), QHBoxLayout()
        column.addWidget(
            PlainLabel(tr("Each plot is saved with its data as CSV, in the size and style last chosen for export."))
        )
        for place, box in enumerate(self.kinds.values()):
            boxes.addWidget(box, *divmod(place, 3))
        below = boxes.rowCount()
        boxes.setRowMinimumHeight(below, 8)
        for place, box in enumerate(self.formats.values()):
            boxes.addWidget(box, below + 1, place)
        column.addLayout(boxes)
        column.addWidget(self.notice)
        column.addStretch()
        close = QPushButton(tr("Close"))
        self._bar.again.connect(self._go_on)
        close.clicked.connect(self.reject)
        column.addWidget(self._bar)
        buttons.addStretch()
        buttons.addWidget(self.start_button)
        buttons.addWidget(close)
        column.addLayout(buttons)

    def _count(self, files: int) -> None:
        if self._batch:
            self._batch.files += files
            self._batch.waiting.pop(0)
            self._go_on()

    def _leave_out(self, reason: str) -> None:
        if self._batch:
            title = self.kinds[self._batch.waiting[0]].text()
            self._batch.left_out.append(tr("Left out: {plot}. {reason}", plot=title, reason=reason))
            self._count(0)

    def _go_on(self) -> None:
        """Each kind is a job of its own, so that one which fails does not cost the user the others."""
        if not (batch := self._batch):
            return
        self._bar.mark_current()
        lines = [tr("{count} files were saved in {folder}.", count=batch.files, folder=batch.folder), *batch.left_out]
        if batch.waiting:
            lines.append(tr("Next: {plot}", plot=self.kinds[batch.waiting[0]].text()))
            self._task.start(partial(batch.write, batch.waiting[0]))
        self.notice.show_message("\n".join(lines), "info")
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
