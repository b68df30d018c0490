"""Typesetting off the GUI thread. Many widgets share a thread, which lives only while there is work."""

import atexit
import contextvars
import logging
import threading
import weakref
from collections.abc import Callable
from functools import cache
from typing import Any

from PySide6.QtCore import QObject, Qt, Signal
from shiboken6 import isValid

from core.jobs import Cancelled, Progress


class Typesetter(QObject):
    """Runs each widget's newest request, and hands what it publishes and returns to a method of that widget."""

    _arrived = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        self._lock = threading.Lock()
        self._waiting: dict[int, Callable[[], None]] = {}
        self._wanted: dict[int, Progress] = {}
        self._thread: threading.Thread | None = None
        self._arrived.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        atexit.register(self._stop)

    @property
    def busy(self) -> bool:
        return bool(self._wanted)

    def is_working_for(self, widget: QObject) -> bool:
        return id(widget) in self._wanted

    def request(self, work: Callable[[Progress], Any], receive: Callable[[Any], None]) -> None:
        """`work` must not hold the widget, which may only be destroyed on the GUI thread."""
        method = weakref.WeakMethod(receive)
        key = id(receive.__self__)  # type: ignore[attr-defined]
        context = contextvars.copy_context()
        progress = Progress(on_partial=lambda partial: self._arrived.emit((key, progress, method, partial, False)))

        def job() -> None:
            result = None
            try:
                result = context.run(work, progress)
            except Cancelled:
                pass
            except Exception:
                logging.getLogger(__name__).exception("Typesetting failed")
            self._arrived.emit((key, progress, method, result, True))

        if overtaken := self._wanted.get(key):
            overtaken.cancel()
        self._wanted[key] = progress
        with self._lock:
            self._waiting[key] = job
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name="ambang-typeset", daemon=True)
                self._thread.start()

    def _serve(self) -> None:
        while True:
            with self._lock:
                if not self._waiting:
                    self._thread = None
                    return
                job = self._waiting.pop(next(iter(self._waiting)))
            job()

    def _deliver(self, message: tuple[int, Progress, Any, Any, bool]) -> None:
        key, progress, method, result, last = message
        if self._wanted.get(key) is not progress:
            return
        if last:
            del self._wanted[key]
        receive = method()
        if receive is None or not isValid(receive.__self__):
            progress.cancel()
        elif result is not None:
            receive(result)

    def _stop(self) -> None:
        with self._lock:
            self._waiting.clear()
            thread = self._thread
        for progress in self._wanted.values():
            progress.cancel()
        if thread:
            thread.join(10)


@cache
def for_labels() -> Typesetter:
    return Typesetter()


@cache
def for_documents() -> Typesetter:
    """Apart from the labels, so that a long document never holds them up."""
    return Typesetter()


def is_typesetting() -> bool:
    return for_labels().busy or for_documents().busy
