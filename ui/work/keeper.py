"""Copies of work that the user has not saved, kept in the settings folder.

Each running window owns one recovery file, under a lock that the system frees when its process dies. So a file whose
lock can be taken was left by a crash, and two windows never take the same one.
"""

import hashlib
import json
import threading
import uuid
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from PySide6.QtCore import QLockFile, QObject, Signal

from core.errors import InputError
from core.folders import settings_folder
from core.model import limits
from core.model.draft import Draft
from core.model.files import dumps, loads
from core.model.project import Project
from core.storage import read_bytes, write_atomically
from ui.tasks import Task


@dataclass(frozen=True)
class Copy:
    draft: Draft
    path: Path | None = None
    """The file that it has unsaved changes to."""


class Keeper(QObject):
    failed = Signal(str)

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self._recovery, self._browsed = settings_folder() / "recovery", settings_folder() / "browsed"
        for folder in (self._recovery, self._browsed):
            with suppress(OSError):
                folder.mkdir(exist_ok=True)
        self._own = self._recovery / f"{uuid.uuid4().hex}.json"
        self._lock = _locked(self._own)
        self._queue = _Queue()
        self._writing = Task(self, "keep", preempt=False)
        self._writing.failed.connect(self.failed)

    def keep_unsaved(self, copy: Copy | None) -> None:
        self._write_soon(self._own, copy)

    def keep_browsed(self, pristine: Project, draft: Draft | None) -> None:
        self._write_soon(self._browsed_file(pristine), Copy(draft) if draft else None)

    def browsed(self, pristine: Project) -> Draft | None:
        """The values that this very model was left with in an earlier run."""
        copy = _read(self._browsed_file(pristine))
        return Draft(copy.draft.project, pristine, copy.draft.scenario) if copy else None

    def has_orphan(self) -> bool:
        for _file, lock, _copy in self._orphans():
            lock.unlock()
            return True
        return False

    def adopt_orphan(self) -> Copy | None:
        """Its file becomes this window's own, so that it is never without one."""
        for file, lock, copy in self._orphans():
            self.release()
            self._own, self._lock = file, lock
            return copy
        return None

    def release(self) -> None:
        """Finish writing, and give up the recovery file: its work was saved or knowingly dropped."""
        self._queue.put(self._own, None)
        with suppress(InputError):
            self._queue.flush()
        if self._lock:
            self._lock.unlock()

    def _orphans(self) -> Iterator[tuple[Path, QLockFile, Copy]]:
        """Newest first, each one locked. One that cannot be read is set aside, not deleted."""
        for file in sorted(self._recovery.glob("*.json"), key=_age):
            if file != self._own and (lock := _locked(file)):
                if copy := _read(file):
                    yield file, lock, copy
                    continue
                with suppress(OSError):
                    file.replace(file.with_suffix(".damaged"))
                lock.unlock()

    def sweep(self) -> None:
        """Remove the locks of crashed runs that had nothing unsaved."""
        for file in self._recovery.glob("*.lock"):
            if file.stem != self._own.stem and not file.with_suffix(".json").exists() and (lock := _locked(file)):
                lock.unlock()

    def _browsed_file(self, pristine: Project) -> Path:
        digest = hashlib.sha256(repr((pristine.name, pristine.equations, pristine.values)).encode()).hexdigest()
        return self._browsed / f"{digest[:24]}.json"

    def _write_soon(self, file: Path, copy: Copy | None) -> None:
        queue = self._queue
        queue.put(file, copy)
        self._writing.start(lambda _progress: queue.flush())


class _Queue:
    """What each file should hold next. One thread at a time writes, so an old copy never overwrites a new one."""

    def __init__(self) -> None:
        self._waiting: dict[Path, Copy | None] = {}
        self._turn = threading.Lock()

    def put(self, file: Path, copy: Copy | None) -> None:
        self._waiting[file] = copy

    def flush(self) -> None:
        with self._turn:
            while self._waiting:
                _write(*self._waiting.popitem())


def _locked(file: Path) -> QLockFile | None:
    lock = QLockFile(str(file.with_suffix(".lock")))
    lock.setStaleLockTime(0)  # stale only when its process is gone, however old it is
    return lock if lock.tryLock(0) else None


def _age(file: Path) -> float:
    try:
        return -file.stat().st_mtime
    except OSError:
        return 0


def _write(file: Path, copy: Copy | None) -> None:
    if copy is None:
        with suppress(OSError):
            file.unlink()
        return
    draft = copy.draft
    entries = {
        "project": dumps(draft.project),
        "base": dumps(replace(draft.base, scenarios={})),
        "scenario": draft.scenario,
    }
    write_atomically(file, json.dumps(entries | {"path": copy.path and str(copy.path)}).encode("ascii"))


def _read(file: Path) -> Copy | None:
    try:
        entries = json.loads(read_bytes(file, 5 * limits.FILE_BYTES))
        project, base, scenario = loads(entries["project"]), loads(entries["base"]), entries["scenario"]
        draft = Draft(project, base, scenario if scenario in project.scenarios else None)
        return Copy(draft, Path(entries["path"]) if entries["path"] else None)
    except (InputError, ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return None
