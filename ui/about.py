"""What Ambang is, where it keeps its settings, and the licences of what it is built on."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QDialogButtonBox, QGridLayout, QListWidget, QPlainTextEdit, QWidget

from core import __version__
from core.folders import settings_folder
from core.i18n import tr
from core.licences import Licence, licences
from ui.tasks import Task
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.section import bold, stack


class AboutDialog(QDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent)
        self._licences: tuple[Licence, ...] = ()
        self.setWindowTitle(tr("About Ambang"))
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        title = PlainLabel(f"Ambang {__version__}")
        title.setFont(bold())
        summary = tr("An offline workbench for epidemic models, under the MIT licence. It is built on these packages:")
        heading = QWidget()
        stack(heading, title, PlainLabel(summary))
        self.packages = QListWidget()
        self.packages.setAccessibleName(tr("Packages"))
        self.text = QPlainTextEdit(readOnly=True, tabChangesFocus=True)
        self.text.setAccessibleName(tr("Licence"))
        buttons = QDialogButtonBox(QDialogButtonBox.StandardButton.Close)
        grid = QGridLayout(self)
        grid.addWidget(heading, 0, 0, 1, 2)
        grid.addWidget(self.packages, 1, 0)
        grid.addWidget(self.text, 1, 1)
        grid.addWidget(Notice(tr("Settings are kept in {folder}", folder=settings_folder())), 2, 0, 1, 2)
        grid.addWidget(buttons, 3, 0, 1, 2)
        grid.setColumnStretch(0, 1)
        grid.setColumnStretch(1, 3)
        self.resize(min(860, parent.width()), min(540, parent.height()))
        buttons.rejected.connect(self.reject)
        self.packages.currentRowChanged.connect(self._show_licence)
        reading = Task(self, "licences")
        reading.done.connect(self._list)
        reading.failed.connect(self.text.setPlainText)
        reading.start(lambda _progress: licences())

    def _list(self, found: tuple[Licence, ...]) -> None:
        self._licences = found
        self.packages.addItems([f"{licence.name} {licence.version}".strip() for licence in found])
        self.packages.setCurrentRow(0)

    def _show_licence(self, row: int) -> None:
        self.text.setPlainText(self._licences[row].text if row >= 0 else "")
