"""Which work is open, where it belongs, and that none of it is lost on the way to other work."""

import os
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QStandardPaths, QTimer, Signal
from PySide6.QtWidgets import QApplication, QWidget

from core.errors import InputError
from core.i18n import tr
from core.model.draft import VIEW, Draft, without_view
from core.model.files import SUFFIX, write_project
from core.model.library import built_in_ids, open_project
from core.model.project import Project
from ui.history import History
from ui.plots.saving import file_stem
from ui.preferences import Preferences
from ui.session import Session
from ui.tasks import Task
from ui.work import questions
from ui.work.keeper import Copy, Keeper

_KEEP_MS = 1000
_MOST_RECENT = 10


@dataclass(frozen=True)
class Origin:
    saved: Project | None
    """What can be opened again if the work is dropped; None if nothing can."""
    path: Path | None = None
    """Where Save writes."""
    stamp: int | None = None
    """When that file was last changed, as far as this window knows."""
    shelf: str = ""
    """The id of a model from the picker. Its values may be changed freely, and its file is never written to."""


class Workspace(QObject):
    changed = Signal()
    """The name, or whether anything is unsaved, may have changed."""
    told = Signal(str, str, object)
    """A message for the window's banner, with its tone and perhaps an offer."""

    def __init__(self, session: Session, preferences: Preferences, window: QWidget) -> None:
        super().__init__(window)
        self.session = session
        self.origin = Origin(session.project)
        self._preferences, self._window = preferences, window
        self._browsed: dict[str, tuple[Project, History]] = {}
        self._kept: Project | None = None
        self._empty = True
        self._keeper = Keeper(self)
        self._reading = Task(self, "open")
        self._keeping = QTimer(self, singleShot=True, interval=_KEEP_MS)
        self._keeping.timeout.connect(self._keep_at_rest)
        self._keeper.failed.connect(self._warn_of_no_copy)
        self._reading.done.connect(self._take_file)
        self._reading.failed.connect(self._fail)
        session.project_changed.connect(self._keep_soon)

    @property
    def name(self) -> str:
        project = self.session.project
        return self.origin.path.name if self.origin.path else project.localized(project.name) or tr("Untitled")

    @property
    def unsaved(self) -> bool:
        """Looking at a scenario or another tab is no change. Nor are the values of a model from the picker."""
        saved, project = self.origin.saved, self.session.project
        if saved is None:
            return True
        if self.origin.shelf:
            free = ("parameters", "initial", "solver", "settings")
            own_data = _table(project) and _table(project) != _table(saved)
            return bool(own_data) or replace(project, **{part: getattr(saved, part) for part in free}) != saved
        present = without_view(project)
        if present == without_view(saved):
            return False
        scenario = self.session.scenario
        return scenario not in saved.scenarios or present != without_view(
            Draft(saved, saved).in_scenario(scenario).project
        )

    @property
    def recent(self) -> list[Path]:
        return [Path(text) for text in self._preferences.texts("recent")[:_MOST_RECENT]]

    def new(self) -> None:
        if self.leave():
            project = Project(settings={VIEW: {"tab": "model"}})
            self._enter(Origin(project), History(Draft(project, project)))

    def edit_copy(self) -> None:
        """The copy carries every change along, so there is nothing to ask."""
        self.commit_typing()
        draft, unsaved = self.session.history.draft, self.unsaved
        name = tr("{name} (copy)", name=draft.project.localized(draft.project.name) or tr("Untitled"))
        project = replace(draft.project, name=name, group="").with_settings(VIEW, {"tab": "model"})
        self._shelve()
        self._enter(Origin(None if unsaved else project), History(replace(draft, project=project)))

    def open_listed(self, model_id: str, scenario: str | None = None, afresh: bool = False) -> bool:
        """Open a model from the picker as it was left in this run; `afresh` resets it, in a step that can be undone."""
        if model_id != self.origin.shelf or self.unsaved:
            try:
                pristine = open_project(model_id)
            except InputError as error:
                self._fail(str(error))
                return False
            if not self.leave():
                return False
            self._take_from_shelf(model_id, pristine, offer=not afresh)
        if afresh and (saved := self.origin.saved):
            self.session.edit_draft(tr("Reset all values"), Draft(saved, saved))
        if scenario in self.session.project.scenarios:
            self.session.apply_scenario(scenario)
        return True

    def open_usual_model(self) -> None:
        last = self._preferences.get("model", "")
        self.open_listed(last if last in built_in_ids() else built_in_ids()[0])

    def ask_to_open(self) -> None:
        if path := questions.ask_file_to_open(self._window, self.folder):
            self.open_file(path)

    def open_file(self, path: Path) -> None:
        """The file is read first, so that a bad one leaves the present work as it is."""
        self._reading.start(partial(_read, path.absolute()))

    def save(self) -> bool:
        path = self.origin.path
        if path is None:
            return self.save_as()
        changed = self.origin.stamp is not None and _stamp(path) not in (None, self.origin.stamp)
        question = tr("“{name}” was changed by another program since it was opened. Replace it?", name=path.name)
        return (not changed or questions.confirm(self._window, question)) and self.save_to(path)

    def save_as(self) -> bool:
        suggestion = self.origin.path or self.suggested_path(SUFFIX)
        path = questions.ask_file_to_write(self._window, tr("Save the model"), suggestion, {SUFFIX: tr("Ambang model")})
        return path is not None and self.save_to(path)

    def save_to(self, path: Path) -> bool:
        self.commit_typing()
        draft = self.session.history.draft.rebased()
        try:
            write_project(draft.project, path)
        except InputError as error:
            self.told.emit(str(error), "error", (tr("Save as…"), self.save_as))
            return False
        self._browsed.pop(self.origin.shelf, None)
        self.origin = Origin(draft.project, path, _stamp(path))
        self.session.rebase(draft)
        self._remember(path)
        self.told.emit("", "info", None)
        self.keep()
        return True

    @property
    def folder(self) -> Path:
        documents = QStandardPaths.writableLocation(QStandardPaths.StandardLocation.DocumentsLocation)
        places = [*(path.parent for path in self.recent[:1]), Path(documents)]
        return next((place for place in places if os.path.isdir(place)), Path())

    def suggested_path(self, ending: str) -> Path:
        stem = self.origin.path.stem if self.origin.path else file_stem(self.name)
        return self.folder / (stem + ending)

    def leave(self) -> bool:
        """Whether the present work may be replaced. Asks if that would lose anything."""
        self.commit_typing()
        if self.unsaved:
            answer = questions.ask_about_changes(self._window, self.name)
            if answer == "cancel" or (answer == "save" and not self.save()):
                return False
        self._shelve()
        return True

    def close(self) -> None:
        self._keeping.stop()
        self._keeper.release()

    def recover(self) -> bool:
        """Open the newest work that a crashed run left behind."""
        self._keeper.sweep()
        if not (self._keeper.has_orphan() and self.leave() and (copy := self._keeper.adopt_orphan())):
            return False
        self._enter(Origin(None, copy.path), History(copy.draft))
        message = tr("Ambang did not close properly last time. This is the work that was not saved.")
        more = (tr("Recover the next"), self.recover) if self._keeper.has_orphan() else None
        self.told.emit(message, "warning", more)
        return True

    def offer_recovery(self) -> None:
        if self._keeper.has_orphan():
            message = tr("Ambang did not close properly last time, and kept work that was not saved.")
            self.told.emit(message, "warning", (tr("Recover it"), self.recover))

    def keep(self) -> None:
        """Bring the copies for recovery up to date."""
        self._keeping.stop()
        draft, unsaved = self.session.history.draft, self.unsaved
        self._keeper.keep_unsaved(Copy(draft, self.origin.path) if unsaved else None)
        if not unsaved:
            self._keep_browsed()
        self.changed.emit()

    def _keep_soon(self) -> None:
        if not self._keeping.isActive():  # not restarted, or steady typing would never be kept
            self._keeping.start()
        self.changed.emit()

    def _keep_at_rest(self) -> None:
        """Writing a copy would make a drag stutter."""
        self.keep() if self.session.resting else self._keeping.start()

    def _keep_browsed(self) -> None:
        draft, pristine = self.session.history.draft, self.origin.saved
        touched = self.session.history.can_undo or self.session.history.can_redo
        if self.origin.shelf and pristine and touched and draft.project is not self._kept:
            self._kept = draft.project
            untouched = Draft(pristine, pristine).in_scenario(draft.scenario).project
            self._keeper.keep_browsed(
                pristine, None if without_view(untouched) == without_view(draft.project) else draft
            )

    def _shelve(self) -> None:
        shelf, pristine = self.origin.shelf, self.origin.saved
        self._browsed.pop(shelf, None)
        if shelf and pristine and not self.unsaved:
            self._browsed[shelf] = pristine, self.session.history
            self._keep_browsed()

    def _take_from_shelf(self, model_id: str, pristine: Project, offer: bool) -> None:
        """The open tab stays open, so that one view can be compared across models."""
        known, history = self._browsed.get(model_id, (None, None))
        earlier = None
        if history is None or known != pristine:
            history, earlier = History(Draft(pristine, pristine)), self._keeper.browsed(pristine)
        if (tab := self._users_tab()) and "tab" not in pristine.settings.get(VIEW, {}):
            history.draft = history.draft.with_view({**history.draft.view, "tab": tab})
        self._enter(Origin(pristine, shelf=model_id), history)
        self._preferences.set(model=model_id)
        if earlier and offer:
            restore = partial(self.session.edit_draft, tr("Restore them"), earlier)
            self.told.emit(
                tr("Last time you left this model with other values."), "info", (tr("Restore them"), restore)
            )

    def _users_tab(self) -> object:
        """The open tab, unless it was the model or its scenario that chose it."""
        if not (self.origin.shelf and self.origin.saved):
            return None
        tab = self.session.settings(VIEW).get("tab")
        given = Draft(self.origin.saved, self.origin.saved)
        given = given.in_scenario(self.session.scenario) if self.session.scenario in given.base.scenarios else given
        return None if tab == given.view.get("tab") else tab

    def _take_file(self, outcome: tuple[Path, int | None, Project]) -> None:
        path, stamp, project = outcome
        before = self.origin
        if not self.leave():
            return
        if self.origin is not before and self.origin.path == path:  # just saved over it, so what was read is old
            return
        own, first = path.suffix.lower() not in (".xml", ".sbml"), self._empty
        self._enter(Origin(project, path, stamp) if own else Origin(project), History(Draft(project, project)))
        self._remember(path)
        if first:
            self.offer_recovery()

    def _enter(self, origin: Origin, history: History) -> None:
        self._reading.cancel()
        self.origin, self._kept, self._empty = origin, history.draft.project, False
        self.told.emit("", "info", None)
        self.session.resume(history)
        self.keep()

    def _remember(self, path: Path) -> None:
        others = [other for other in self.recent if other != path]
        self._preferences.set(recent=[str(one) for one in (path, *others)][:_MOST_RECENT])

    def commit_typing(self) -> None:
        """A field hands over what was typed when it loses the focus, which a shortcut does not take from it."""
        if (focused := QApplication.focusWidget()) and focused.window() is self._window:
            focused.clearFocus()
            focused.setFocus()

    def _fail(self, message: str) -> None:
        if self._empty:  # the file that the program was started on
            self._empty = False
            self.open_usual_model()
        self.told.emit(message, "error", None)

    def _warn_of_no_copy(self, message: str) -> None:
        if self.unsaved:
            self.told.emit(
                tr("No copy for recovery could be kept, so save your work.") + " " + message, "warning", None
            )


def _table(project: Project) -> object:
    return project.settings.get("fit", {}).get("table")


def _stamp(path: Path) -> int | None:
    try:
        return path.stat().st_mtime_ns
    except (OSError, ValueError):
        return None


def _read(path: Path, _progress: object) -> tuple[Path, int | None, Project]:
    return path, _stamp(path), open_project(path)
