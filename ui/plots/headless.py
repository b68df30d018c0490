"""Qt for commands, which have no display."""

import os
import sys
from functools import cache

from PySide6.QtCore import QCoreApplication
from PySide6.QtWidgets import QApplication


def ensure_application() -> QCoreApplication:
    """Fonts need an application. Call this on the main thread before painting."""
    return QCoreApplication.instance() or _offscreen()


@cache
def _offscreen() -> QApplication:
    # Windows always has a desktop, and Qt's offscreen platform finds no fonts there.
    platform = "windows" if sys.platform == "win32" else "offscreen"
    os.environ.pop("QT_QPA_PLATFORMTHEME", None)  # a desktop's theme plug-in would ask for a display
    return QApplication(["ambang", "-platform", platform])
