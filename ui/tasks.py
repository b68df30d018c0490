"""Background work whose answers arrive on the GUI thread, and only while they are still wanted."""

import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from PySide6.QtCore import QCoreApplication, QObject, Qt, Signal
from shiboken6 import isValid

from core.errors import InputError
from core.i18n import tr
from core.jobs import Cancelled, Lane, Progress
from ui.faults import report_fault

_SMALLEST_STEP = 0.005


class _Courier(QObject):
    """Outlives every task, so that a worker never emits from an object that is being destroyed."""

    posted = Signal(object)

    def __init__(self) -> None:
        super().__init__()
        if application := QCoreApplication.instance():
            self.moveToThread(application.thread())
        self.posted.connect(self._deliver, Qt.ConnectionType.QueuedConnection)

    def _deliver(self, call: Callable[[], None]) -> None:
        call()


@cache
def _courier() -> _Courier:
    return _Courier()


def on_gui_thread(call: Callable[[], None]) -> None:
    _courier().posted.emit(call)


class Task(QObject):
    """One worker thread. `work(progress)` runs there, and must touch no widget.

    With `preempt`, a new start cancels the running work, whose answer is then never delivered. Without it, that
    work finishes and is delivered, so that a slider which never rests still gets answers; `busy` is then still true.
    """

    done = Signal(object)
    failed = Signal(str)
    progressed = Signal(float)
    partial = Signal(object)
    busy_changed = Signal(bool)

    def __init__(self, parent: QObject, name: str = "task", preempt: bool = True) -> None:
        super().__init__(parent)
        _courier()
        self.busy = False
        self._preempt = preempt
        self._newest = 0
        self._oldest_wanted = 0
        self._closed = False
        self._lane = lane = Lane(name, preempt)
        self.destroyed.connect(lambda: lane.close(0))

    def start(self, work: Callable[[Progress], Any]) -> None:
        if self._closed:
            return
        self._newest = ticket = self._newest + 1
        if self._preempt:
            self._oldest_wanted = ticket
        shown = -1.0

        def post(handler: Callable[[int, Any], None], payload: Any) -> None:
            on_gui_thread(partial(self._receive, handler, ticket, payload))

        def on_fraction(fraction: float) -> None:
            nonlocal shown
            if abs(fraction - shown) >= _SMALLEST_STEP:
                shown = fraction
                post(self._show_fraction, fraction)

        progress = Progress(on_fraction, partial(post, self._show_partial))
        self._lane.submit(partial(_answering, work), partial(post, self._finish), partial(post, self._fail), progress)
        self._set_busy(True)

    def cancel(self) -> None:
        self._oldest_wanted = self._newest + 1
        self._lane.cancel()
        self._set_busy(False)

    def close(self, seconds: float = 0) -> None:
        """Cancel for good, and wait at most so long for the thread to end."""
        self._closed = True
        self.cancel()
        self._lane.close(seconds)

    def _receive(self, handler: Callable[[int, Any], None], ticket: int, payload: Any) -> None:
        if isValid(self) and ticket >= self._oldest_wanted:
            handler(ticket, payload)

    def _show_fraction(self, _ticket: int, fraction: float) -> None:
        self.progressed.emit(fraction)

    def _show_partial(self, _ticket: int, result: Any) -> None:
        self.partial.emit(result)

    def _finish(self, ticket: int, result: Any) -> None:
        self._set_busy(ticket < self._newest)
        self.done.emit(result)

    def _fail(self, ticket: int, error: Exception) -> None:
        self._set_busy(ticket < self._newest)
        self.failed.emit(_explained(error))

    def _set_busy(self, busy: bool) -> None:
        if busy != self.busy:
            self.busy = busy
            self.busy_changed.emit(busy)


def close_tasks(owner: QObject, seconds: float) -> None:
    """Close every task below `owner`. All are cancelled first, so that their threads wind down together."""
    tasks = owner.findChildren(Task)
    for task in tasks:
        task.close()
    deadline = time.monotonic() + seconds
    for task in tasks:
        task.close(max(0, deadline - time.monotonic()))


def _answering(work: Callable[[Progress], Any], progress: Progress) -> Any:
    """Work that is still wanted must end in an answer or a failure, or its task would stay busy for ever."""
    try:
        return work(progress)
    except Cancelled:
        progress.check()
        raise InputError(tr("Cancelled.")) from None


def _explained(error: Exception) -> str:
    from core.child import TimedOut

    if isinstance(error, InputError):
        return str(error)
    if isinstance(error, TimedOut):
        return tr("The algebra did not finish in time.")
    if isinstance(error, MemoryError):
        return tr("There is not enough memory for this.")
    report_fault(error)
    return tr("An internal error stopped this: {error}", error=f"{type(error).__name__}: {error}"[:200])
