"""The real window, opened on a small model with settings of its own."""

import os
import time
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QCoreApplication, QEvent
from PySide6.QtWidgets import QApplication

from ui.collector import Collector
from ui.plots.headless import ensure_application
from ui.selftest.tools import epidemic_file, require, require_close

if TYPE_CHECKING:
    from ui.window import Window

_PATIENCE_SECONDS = 300


def start_application() -> None:
    """With no display, unless QT_QPA_PLATFORM asks for one."""
    if QCoreApplication.instance() is None:
        Collector(QApplication(["ambang"]) if os.environ.get("QT_QPA_PLATFORM") else ensure_application())


def check_window(folder: Path) -> None:
    users_home = os.environ.get("AMBANG_HOME")
    os.environ["AMBANG_HOME"] = str(folder)
    try:
        _visit_tabs(epidemic_file(folder))
    finally:
        if users_home is None:
            del os.environ["AMBANG_HOME"]
        else:
            os.environ["AMBANG_HOME"] = users_home


def _visit_tabs(model: Path) -> None:
    from ui import faults
    from ui.panels import PANELS
    from ui.tasks import close_tasks
    from ui.window import Window

    errors: list[BaseException] = []
    faults.watchers.append(errors.append)
    window = Window()
    try:
        window.show()
        window.open_first(model)
        for key in PANELS:
            window.tabs.show_tab(key)
            _wait_for(window)
            require(window.tabs.panel is not None and not errors, (key, errors))
        analysis = window.session.analysis
        require_close((analysis and analysis.r0.value) or 0, 2)
        require(window.session.trajectory is not None and not window.grab().isNull())
    finally:
        faults.watchers.remove(errors.append)
        window.workspace.close()
        close_tasks(window, 30)
        window.hide()
        window.deleteLater()
        QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)


def _wait_for(window: "Window") -> None:
    deadline, quiet_turns = time.monotonic() + _PATIENCE_SECONDS, 0
    while quiet_turns < 10:  # an answer may start more work from a timer
        QCoreApplication.processEvents()
        quiet_turns = quiet_turns + 1 if window.idle else 0
        require(time.monotonic() < deadline, window.tabs.current)
        time.sleep(0.002)
