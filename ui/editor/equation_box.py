"""The equations as they are typed: hands them to the session, gives new names values, and says what is amiss."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QTimer, Signal
from PySide6.QtWidgets import QWidget

from core.i18n import tr
from core.jobs import Progress
from core.model.files import unknown_keys_warning
from core.model.library import ready_for_editing
from core.model.messages import EQUATIONS, EquationError, Place, Ruling
from core.model.names import display_name
from core.model.project import Project
from ui.editor.remarks import Remark, Remarks
from ui.editor.text_edit import EquationEdit
from ui.session import Session
from ui.tasks import Task
from ui.theme import Tone
from ui.widgets.section import stack

if TYPE_CHECKING:
    from core.model.editing import Review

_PAUSE_MS = 350
_MOST_NAMES = 16
_MOST_RULINGS = 20


class EquationBox(QWidget):
    reviewed = Signal(object)

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.edit = EquationEdit()
        self.status = Remarks()
        self.rulings = Remarks()
        """For the panel to place, since there may be many."""
        stack(self, self.edit, self.status).setStretch(0, 1)
        self._known = ""
        self._step = 0
        self._pause = QTimer(self, singleShot=True, interval=_PAUSE_MS)
        self._reviewing, self._revising = Task(self, "review"), Task(self, "revise")
        self._pause.timeout.connect(self._hand_over)
        self.edit.textChanged.connect(self._pause.start)
        self.edit.left.connect(self.commit)
        self.edit.undo_asked.connect(self._undo)
        self.edit.redo_asked.connect(self._redo)
        self._reviewing.done.connect(self._show)
        self._revising.done.connect(self._take_revision)
        for task in (self._reviewing, self._revising):
            task.failed.connect(self._show_failure)
        session.project_changed.connect(self._follow)
        session.opened.connect(self._start_afresh)
        self._follow()

    @property
    def typing(self) -> bool:
        return self._pause.isActive()

    def refresh(self) -> None:
        if not self._revising.busy:
            self._reviewing.start(partial(_review, self.session.project))

    def commit(self) -> None:
        if self.typing:
            self._hand_over()

    def _hand_over(self) -> None:
        """The text goes to the session at once, so that it is never lost; values for its new names follow."""
        self._pause.stop()
        if self.edit.text != self._known:
            self._known = self.edit.text
            self._step += 1
            self._edit(replace(ready_for_editing(self.session.project), equations=self._known))
            self._revise("with_discovered_names")
        else:
            self.refresh()

    def _edit(self, project: Project) -> None:
        self.session.edit(tr("Edit the equations"), project, ("equations", id(self), self._step))

    def _revise(self, change: str, *arguments: str) -> None:
        self._reviewing.cancel()
        self._revising.start(partial(_revised, self.session.project, change, arguments))

    def _ask(self, change: str, *arguments: str) -> None:
        self.commit()
        self._step += 1
        self._revise(change, *arguments)

    def _take_revision(self, outcome: tuple[Project, Project, str, tuple[str, ...]]) -> None:
        basis, revised, change, arguments = outcome
        if basis is not self.session.project:  # a slider moved meanwhile
            self._revise(change, *arguments)
            return
        self._edit(revised)
        self.refresh()

    def _follow(self) -> None:
        if (text := self.session.project.equations) != self._known:
            self._known = text
            self._pause.stop()
            self._revising.cancel()
            self.edit.set_marks(())
            self.edit.show_text(text)

    def _start_afresh(self) -> None:
        self._pause.stop()
        self._revising.cancel()
        self._reviewing.cancel()
        self.edit.show_text(self._known)
        self.status.set_remarks(())
        self.rulings.set_remarks(())

    def _undo(self) -> None:
        self.commit()
        self.session.undo()

    def _redo(self) -> None:
        self.commit()
        self.session.redo()

    def _show_failure(self, message: str) -> None:
        self.status.set_remarks([Remark(message, "error")])

    def _show(self, review: Review) -> None:
        if self.typing:  # the places are those of older text
            return
        rulings = [ruling for ruling in review.rulings if ruling.doubtful or not ruling.is_split][:_MOST_RULINGS]
        marks: list[tuple[Place, Tone]] = [(ruling.place, "warning") for ruling in rulings if ruling.doubtful]
        if isinstance(review.problem, EquationError) and self._known.strip():
            marks.append((review.problem.place, "error"))
        self.edit.set_marks((place, tone) for place, tone in marks if place.source == EQUATIONS)
        self.status.set_remarks(self._status(review))
        self.rulings.set_remarks([*map(self._ruling, rulings), *self._lesser_remarks(review)])
        self.reviewed.emit(review)

    def _status(self, review: Review) -> Iterator[Remark]:
        if review.problem and self._known.strip():
            yield Remark(str(review.problem), "error", *self._mend(review.problem))
        if review.written_values:
            text = tr("In the form, these would have sliders: {names}.", names=_listed(review.written_values))
            yield Remark(text, "info", tr("Move to the form"), partial(self._ask, "with_values_moved_to_form"))
        if review.provisional:
            text = tr(
                "Trial values were given to {names}. Set your own on the left.", names=_listed(review.provisional)
            )
            yield Remark(text, "warning")

    def _mend(self, problem: Exception) -> tuple[str, Callable[[], None] | None]:
        if not isinstance(problem, EquationError):
            return "", None
        if problem.source != EQUATIONS:
            return tr("Drop this choice"), partial(self._drop, problem.source.partition(".")[0])
        return self._rewriting(problem.place, problem.replacement)

    def _rewriting(self, place: Place, text: str | None) -> tuple[str, Callable[[], None] | None]:
        if text is None or place.source != EQUATIONS:
            return "", None
        return tr("Write {text}", text=text) if text else tr("Remove"), partial(self._rewrite, place, text)

    def _rewrite(self, place: Place, text: str) -> None:
        if not self.typing:
            self.edit.replace_at(place, text)
            self.commit()

    def _drop(self, table: str) -> None:
        self._step += 1
        self._edit(replace(self.session.project, **{table: None if table == "infected" else {}}))  # type: ignore[arg-type]
        self._revise("with_discovered_names")

    def _ruling(self, ruling: Ruling) -> Remark:
        tone: Tone = "warning" if ruling.doubtful else "info"
        if ruling.declare:
            action = tr("Make {name} a parameter", name=display_name(ruling.declare))
            return Remark(ruling.message, tone, action, partial(self._ask, "with_declared", ruling.declare))
        return Remark(ruling.message, tone, *self._rewriting(ruling.place, ruling.replacement))

    def _lesser_remarks(self, review: Review) -> Iterator[Remark]:
        if splits := [dict(ruling.fields) for ruling in review.rulings if ruling.is_split and not ruling.doubtful]:
            readings = ",  ".join(f"{split['text']} = {split['reading']}" for split in splits[: 3 * _MOST_NAMES])
            yield Remark(tr("Read as products: {readings}.", readings=readings))
        if review.used_once:
            yield Remark(tr("Used only once: {names}.", names=_listed(review.used_once)))
        if review.unused:
            text = tr("No equation uses these values: {names}.", names=_listed(review.unused))
            yield Remark(text, "info", tr("Remove them"), partial(self._ask, "without_unused_values"))
        if warning := unknown_keys_warning(self.session.project):
            yield Remark(warning, "warning")


def _listed(names: Iterable[str]) -> str:
    shown = list(map(display_name, names))
    return ", ".join(shown[:_MOST_NAMES]) + (f" (+{len(shown) - _MOST_NAMES})" if len(shown) > _MOST_NAMES else "")


def _review(project: Project, _progress: Progress) -> Review:
    from core.model.editing import review

    return review(project)


def _revised(
    project: Project, change: str, arguments: tuple[str, ...], _progress: Progress
) -> tuple[Project, Project, str, tuple[str, ...]]:
    """The change goes by name, since its module loads SymPy, which the GUI thread must not wait for."""
    from core.model import editing

    return project, getattr(editing, change)(project, *arguments), change, arguments
