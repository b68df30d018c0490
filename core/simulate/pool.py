"""Threads for work that releases the GIL. They last for one call."""

import os
import sys
import threading
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from contextvars import copy_context
from typing import TypeVar

from core.jobs import Progress
from core.simulate.jit import COMPILED

Job = TypeVar("Job")

_POLL_SECONDS = 0.05


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def run_jobs(
    work: Callable[[Job, Progress], None],
    jobs: Sequence[Job],
    report: Callable[[float], None],
    threads: int | None = None,
) -> None:
    """Call `work` on every job. `report` is called on this thread, and stops them all if it raises Cancelled."""
    link, waiting = Progress(), iter(jobs)
    finished: list[Job] = []
    errors: list[Exception] = []

    def serve() -> None:
        _give_way()
        try:
            for job in waiting:
                link.check()
                work(job, link)
                finished.append(job)
        except Exception as error:
            errors.append(error)
            link.cancel()

    count = max(min((threads or core_count()) if COMPILED else 1, len(jobs)), 1)
    report(0.0)
    with ThreadPoolExecutor(count, thread_name_prefix="ambang-pool") as pool:
        try:
            running = [pool.submit(copy_context().run, serve) for _ in range(count)]
            while wait(running, _POLL_SECONDS).not_done:
                report(len(finished) / max(len(jobs), 1))
        finally:
            link.cancel()
    if errors:
        raise errors[0]
    report(1.0)


def _give_way() -> None:
    """Let the window and the live run go first. On Linux a thread has a niceness of its own."""
    with suppress(OSError):
        if sys.platform == "linux":
            thread = threading.get_native_id()
            os.setpriority(os.PRIO_PROCESS, thread, os.getpriority(os.PRIO_PROCESS, thread) + 5)
        elif sys.platform == "win32":
            from ctypes import c_void_p, windll

            windll.kernel32.SetThreadPriority(c_void_p(-2), -1)  # this thread, below normal
