"""Starts the window, and ends the process in good order."""

import logging
import os
import signal
import sys
import threading
from pathlib import Path

from PySide6.QtCore import QEvent
from PySide6.QtGui import QFileOpenEvent, QIcon
from PySide6.QtWidgets import QApplication

from core import __version__
from core.errors import InputError
from core.i18n import tr
from resources import FOLDER
from ui import faults
from ui.collector import Collector
from ui.languages import speak
from ui.preferences import Preferences
from ui.tasks import close_tasks
from ui.theme import apply_text_size, apply_theme
from ui.window import Window, chosen_language, chosen_theme

_SECONDS_TO_WIND_DOWN = 2
_SWITCH_SECONDS = 0.0005


class Application(QApplication):
    window: Window | None = None

    def event(self, event: QEvent) -> bool:
        """macOS hands over a file from Finder as an event, not as an argument."""
        if isinstance(event, QFileOpenEvent) and self.window and event.file():
            self.window.workspace.open_file(Path(event.file()))
            return True
        return super().event(event)


def open_window(path: Path | None = None) -> int:
    application = make_application()
    faults.catch_faults()
    signal.signal(signal.SIGINT, signal.SIG_DFL)  # Qt's loop would swallow Ctrl+C; recovery covers the work
    application.window = window = make_window(path)
    status = application.exec()
    _wind_down(window, status)
    return status


def make_application() -> Application:
    if sys.platform == "linux" and not any(map(os.environ.get, ("DISPLAY", "WAYLAND_DISPLAY", "QT_QPA_PLATFORM"))):
        raise InputError(tr("There is no display to open the window on. “ambang --help” lists the commands."))
    # Each call into Qt gives up the interpreter, and by default a busy worker then keeps it for 5 ms.
    sys.setswitchinterval(_SWITCH_SECONDS)
    application = Application(["ambang"])
    application.setApplicationName("Ambang")
    application.setApplicationVersion(__version__)
    application.setDesktopFileName("ambang")
    application.setWindowIcon(QIcon(str(FOLDER / "icons" / "ambang.svg")))
    Collector(application)
    return application


def make_window(path: Path | None = None) -> Window:
    """The window is on screen before any work starts, since loading the mathematics would hold it up."""
    preferences = Preferences()
    speak(chosen_language(preferences))
    apply_theme(chosen_theme(preferences))
    apply_text_size(preferences.get("projector", False))
    window = Window(preferences)
    window.session.compiles_apart = True
    faults.watchers.append(window.hear_of_fault)
    window.show_as_left()
    window.open_first(path)
    return window


def _wind_down(window: Window, status: int) -> None:
    """A compiler or an import cannot be interrupted, and would crash if the interpreter were dismantled under it."""
    from core.child import stop_children

    close_tasks(window, _SECONDS_TO_WIND_DOWN)
    if any(thread.name.startswith("ambang-") for thread in threading.enumerate()):
        stop_children()
        logging.shutdown()
        os._exit(status)
