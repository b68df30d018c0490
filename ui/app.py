"""Starts the window."""

from pathlib import Path

from PySide6.QtWidgets import QApplication

from core.model.library import open_project
from ui.collector import Collector
from ui.faults import catch_faults
from ui.theme import apply_theme
from ui.window import Window


def open_window(path: Path | None = None) -> int:
    application = QApplication(["ambang"])
    catch_faults()
    Collector(application)
    apply_theme("system")
    window = Window()
    window.session.open_project(open_project(str(path or "sirs-immigration")))
    window.show()
    return application.exec()
