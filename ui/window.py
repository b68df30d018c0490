"""The main window."""

from PySide6.QtGui import QCloseEvent
from PySide6.QtWidgets import QMainWindow, QSplitter, QWidget

from ui.session import Session
from ui.tabs import Tabs
from ui.tasks import Task, close_tasks


class Window(QMainWindow):
    def __init__(self) -> None:
        super().__init__()
        self.session = Session(self)
        self.tabs = Tabs(self.session)
        columns = QSplitter()
        for column in (QWidget(), self.tabs, QWidget()):
            columns.addWidget(column)
        columns.setSizes([320, 680, 360])
        self.setCentralWidget(columns)
        self.resize(1366, 700)

    @property
    def idle(self) -> bool:
        return self.session.resting and not self.tabs.pending and not any(t.busy for t in self.findChildren(Task))

    def closeEvent(self, event: QCloseEvent) -> None:
        close_tasks(self, 5)
