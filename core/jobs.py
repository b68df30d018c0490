"""Background threads: the newest request wins, with progress and cancel."""

import contextvars
import threading
from collections.abc import Callable
from typing import Any


class Cancelled(Exception):
    """Raised inside a job whose result is no longer wanted."""


class Progress:
    """A job's link to whoever started it. `Progress()` alone is one that nobody watches."""

    def __init__(
        self, on_fraction: Callable[[float], None] | None = None, on_partial: Callable[[Any], None] | None = None
    ) -> None:
        self._on_fraction = on_fraction
        self._on_partial = on_partial
        self._cancelled = False
        self._whole: Progress | None = None

    @property
    def cancelled(self) -> bool:
        return self._cancelled or bool(self._whole and self._whole.cancelled)

    def cancel(self) -> None:
        self._cancelled = True

    def part(self, start: float = 0.0, end: float = 0.0) -> "Progress":
        """For a step of this job: cancelled with it, and reporting from `start` to `end`, or not at all."""
        step = Progress((lambda fraction: self.report(start + fraction * (end - start))) if end > start else None)
        step._whole = self
        return step

    def check(self) -> None:
        if self.cancelled:
            raise Cancelled

    def report(self, fraction: float) -> None:
        self.check()
        if self._on_fraction:
            self._on_fraction(fraction)

    def publish(self, partial: Any) -> None:
        """Hand over an early, coarser result."""
        self.check()
        if self._on_partial:
            self._on_partial(partial)


class Lane:
    """One worker thread that runs the newest request and drops those that it overtook.

    The callbacks run on the worker. With `preempt`, a new request also cancels the running one; without it,
    that one finishes, so that a slider which never rests still gets answers.
    """

    def __init__(self, name: str, preempt: bool = True) -> None:
        self._name = name
        self._preempt = preempt
        self._changed = threading.Condition()
        self._waiting: tuple[Callable[[], None], Progress] | None = None
        self._running: Progress | None = None
        self._thread: threading.Thread | None = None
        self._closed = False

    @property
    def busy(self) -> bool:
        with self._changed:
            return bool(self._waiting or self._running)

    def submit(
        self,
        work: Callable[[Progress], Any],
        on_done: Callable[[Any], None],
        on_error: Callable[[Exception], None],
        progress: Progress | None = None,
    ) -> None:
        link = progress or Progress()
        context = contextvars.copy_context()

        def job() -> None:
            try:
                result = context.run(work, link)
            except Cancelled:
                return
            except Exception as error:
                if not link.cancelled:
                    on_error(error)
            else:
                if not link.cancelled:
                    on_done(result)

        with self._changed:
            if self._closed:
                return
            if self._preempt and self._running:
                self._running.cancel()
            self._waiting = (job, link)
            if self._thread is None:
                self._thread = threading.Thread(target=self._serve, name=f"ambang-{self._name}", daemon=True)
                self._thread.start()
            self._changed.notify()

    def cancel(self) -> None:
        with self._changed:
            self._waiting = None
            if self._running:
                self._running.cancel()

    def close(self, seconds: float = 10) -> None:
        """Cancel, and wait for the thread to end."""
        with self._changed:
            self._closed = True
            self.cancel()
            self._changed.notify()
        if self._thread:
            self._thread.join(seconds)

    def _serve(self) -> None:
        while job := self._next_job():
            job()
            del job  # an idle lane must not keep its last inputs alive

    def _next_job(self) -> Callable[[], None] | None:
        with self._changed:
            self._running = None
            self._changed.wait_for(lambda: self._waiting or self._closed)
            if self._waiting is None:
                return None
            (job, self._running), self._waiting = self._waiting, None
            return job
