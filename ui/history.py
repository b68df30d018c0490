"""Undo and redo. A draft is immutable, so a step is simply the draft from before it."""

from collections import deque
from collections.abc import Hashable
from typing import NamedTuple

from core.model.draft import Draft

_MOST_STEPS = 500


class _Step(NamedTuple):
    label: str
    draft: Draft
    changes_view: bool
    """As a scenario may. Undoing any other step leaves the open tab alone."""


class History:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._past: deque[_Step] = deque(maxlen=_MOST_STEPS)
        self._future: list[_Step] = []
        self._merge: Hashable = None

    @property
    def undo_label(self) -> str | None:
        return self._past[-1].label if self._past else None

    @property
    def redo_label(self) -> str | None:
        return self._future[-1].label if self._future else None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def push(self, label: str, draft: Draft, merge: Hashable = None) -> None:
        """Edits that follow one another with the same `merge` key make one step."""
        if merge is None or merge != self._merge:
            self._past.append(_Step(label, self.draft, draft.view != self.draft.view))
        self.draft, self._merge = draft, merge
        self._future.clear()

    def end_step(self) -> None:
        self._merge = None

    def undo(self) -> None:
        self._move(self._past, self._future)

    def redo(self) -> None:
        self._move(self._future, self._past)

    def _move(self, source: deque | list, target: deque | list) -> None:
        if source:
            step = source.pop()
            target.append(step._replace(draft=self.draft))
            self.draft = step.draft if step.changes_view else step.draft.with_view(self.draft.view)
            self._merge = None
