"""Symbolic work that may never return runs in a child process, since a thread cannot be stopped."""

import atexit
import multiprocessing
import os
import signal
import threading
import time
import traceback
from collections.abc import Callable
from typing import Any, TypeVar

from core.i18n import language, set_language
from core.jobs import Progress

Result = TypeVar("Result")

_POLL_SECONDS = 0.02
_START_SECONDS = 120


class TimedOut(Exception):
    """The child gave no answer before its deadline."""


class _Child:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=_serve, args=(far_end,), name="ambang-algebra", daemon=True)
        self.process.start()
        far_end.close()

    def receive(self, seconds: float, progress: Progress) -> Any:
        deadline = time.monotonic() + seconds
        while not self.pipe.poll(_POLL_SECONDS):
            progress.check()
            if time.monotonic() > deadline:
                raise TimedOut
        return self.pipe.recv()

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


_idle: list[_Child] = []
_lock = threading.Lock()


def in_child(
    function: Callable[..., Result], *arguments: Any, seconds: float, progress: Progress | None = None
) -> Result:
    """Call a module-level function in a child process, in the current language. Raises TimedOut or Cancelled."""
    progress = progress or Progress()
    progress.check()
    with _lock:
        child = _idle.pop() if _idle else None
    if child is None or not child.process.is_alive():
        child = _Child()
    try:
        child.pipe.send((function, arguments, language()))
        child.receive(_START_SECONDS, progress)  # a slow PC's imports do not count against the deadline
        failed, answer = child.receive(seconds, progress)
    except (EOFError, ConnectionError):  # the system killed it, most likely for its memory
        child.stop()
        raise TimedOut from None
    except BaseException:
        child.stop()
        raise
    with _lock:
        spare, _idle[:] = _idle[:], [child]
    for other in spare:
        other.stop()
    if failed:
        raise answer
    return answer


@atexit.register
def stop_children() -> None:
    with _lock:
        while _idle:
            _idle.pop().stop()


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_parent, daemon=True).start()
    while True:
        try:
            function, arguments, code = pipe.recv()
        except EOFError:
            return
        pipe.send("started")
        set_language(code)
        try:
            pipe.send((False, function(*arguments)))
        except Exception as error:
            error.add_note(traceback.format_exc())
            pipe.send((True, error))


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(0)
