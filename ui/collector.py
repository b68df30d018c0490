"""Python's collector may run on any thread, and a Qt object destroyed from a worker crashes. So it runs here only."""

import gc

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QGuiApplication

_INTERVAL_MS = 500
_FULL_EVERY = 40


class Collector(QObject):
    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        gc.disable()
        self._ticks = 0
        timer = QTimer(self, interval=_INTERVAL_MS)
        timer.timeout.connect(self._collect)
        timer.start()

    def _collect(self) -> None:
        """A full pass takes long enough to be felt, so it waits for the end of a drag."""
        self._ticks += 1
        if self._ticks >= _FULL_EVERY and not QGuiApplication.mouseButtons():
            self._ticks = 0
        gc.collect(1 if self._ticks else 2)
