"""“Export all”: every plot and its data into one folder, in the background."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QDialog, QGridLayout, QHBoxLayout, QPushButton, QVBoxLayout, QWidget

from core.child import TimedOut
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.project import Project, Values
from core.report.figure import Figure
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
class Exported:
    folder: Path
    files: list[str] = field(default_factory=list)
    left_out: dict[str, str] = field(default_factory=dict)
    """The kinds that gave no plot, each with the reason."""


def export_all(session: Session, parent: QWidget) -> ExportAllDialog:
    dialog = ExportAllDialog(session, parent)
    dialog.show()
    return dialog


def write_all(
    project: Project,
    model: Model,
    values: Values,
    place: Path,
    kinds: list[str],
    formats: Iterable[str],
    progress: Progress,
) -> Exported:
    """Into a new folder inside `place`, so that no earlier export is overwritten or mixed in."""
    from core.analysis.maps import part_of

    result = Exported(_new_folder(place, file_stem(project.localized(project.name)[:40], tr("plots"))))
    for done, kind in enumerate(kinds):
        progress.report(done / len(kinds))
        try:
            figures = figures_of(kind, project, model, values, part_of(progress))
        except InputError as error:
            result.left_out[kind] = str(error)
        except TimedOut:
            result.left_out[kind] = tr("The algebra did not finish in time.")
        else:
            for name, figure in figures.items():
                progress.check()
                result.files += _write(figure, result.folder / file_stem(name), project, formats)
    return result


def _write(figure: Figure, stem: Path, project: Project, formats: Iterable[str]) -> list[str]:
    paths = [stem.with_suffix("." + ending) for ending in formats]
    for path in paths:
        save_figure(figure, path, style_of(project))
    if not figure.diagram:
        paths.append(stem.with_suffix(".csv"))
        save_data(figure, paths[-1])
    return [path.name for path in paths]


def _new_folder(place: Path, name: str) -> Path:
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
        self._session, self._titles = session, _kind_titles()
        self.exported: Exported | None = None
        self.kinds = {kind: QCheckBox(self._titles.get(kind, kind)) for kind in KINDS}
        self.formats = {ending: QCheckBox(ending.upper()) for ending in FORMATS}
        for kind, box in self.kinds.items():
            box.setEnabled(not session.practice or kind in _IN_PRACTICE)
            box.setChecked(box.isEnabled())
        for box in self.formats.values():
            box.setChecked(True)
        self.notice, self._task = Notice(parent=self), Task(self, "export-all")
        self.start_button = QPushButton(tr("Choose a folder and export…"))
        self._lay_out()
        self.start_button.clicked.connect(self.start)
        self._task.busy_changed.connect(self.start_button.setDisabled)
        self._task.done.connect(self._finish)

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
            self.notice.clear()
            self._task.start(partial(write_all, session.project, session.model, session.values, place, kinds, formats))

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
        bar, close = TaskBar(self._task, self), QPushButton(tr("Close"))
        bar.again.connect(self.start)
        close.clicked.connect(self.reject)
        column.addWidget(bar)
        buttons.addStretch()
        buttons.addWidget(self.start_button)
        buttons.addWidget(close)
        column.addLayout(buttons)

    def _finish(self, exported: Exported) -> None:
        self.exported = exported
        lines = [tr("{count} files were saved in {folder}.", count=len(exported.files), folder=exported.folder)]
        for kind, reason in exported.left_out.items():
            lines.append(tr("Left out: {plot}. {reason}", plot=self._titles.get(kind, kind), reason=reason))
        self.notice.show_message("\n".join(lines), "info")
        self.resize(self.width(), max(self.height(), self.heightForWidth(self.width())))
