"""Bugs, as opposed to the user's mistakes: each is logged and shown, and the app keeps running."""

import logging
import sys
import threading
import traceback
from collections.abc import Callable
from datetime import datetime
from pathlib import Path

from core import __version__
from core.folders import settings_folder

_LARGEST_LOG = 1_000_000

watchers: list[Callable[[BaseException], None]] = []
"""Told of each fault, on the thread where it happened."""


def log_path() -> Path:
    return settings_folder() / "errors.log"


def report_fault(error: BaseException) -> None:
    logging.getLogger("ambang").error("Internal error", exc_info=error)
    stamp = f"{datetime.now():%Y-%m-%d %H:%M:%S} Ambang {__version__} on {sys.platform}\n"
    try:
        path = log_path()
        if path.exists() and path.stat().st_size > _LARGEST_LOG:
            path.replace(path.with_suffix(".old.log"))
        with path.open("a", encoding="utf-8", errors="replace") as log:
            log.write(stamp + "".join(traceback.format_exception(error)) + "\n")
    except OSError:
        pass  # a full disk must not turn one fault into a loop of them
    for watcher in list(watchers):
        watcher(error)


def catch_faults() -> None:
    sys.excepthook = lambda _kind, error, _trace: report_fault(error)
    threading.excepthook = lambda fault: report_fault(fault.exc_value or RuntimeError())
