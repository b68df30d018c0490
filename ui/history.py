"""Undo and redo. A draft is immutable, so a step is simply the draft from before it."""

from collections import deque
from collections.abc import Hashable

from core.model.draft import Draft

_MOST_STEPS = 500


class History:
    def __init__(self, draft: Draft) -> None:
        self.draft = draft
        self._past: deque[tuple[str, Draft]] = deque(maxlen=_MOST_STEPS)
        self._future: list[tuple[str, Draft]] = []
        self._merge: Hashable = None

    @property
    def undo_label(self) -> str | None:
        return self._past[-1][0] if self._past else None

    @property
    def redo_label(self) -> str | None:
        return self._future[-1][0] if self._future else None

    @property
    def can_undo(self) -> bool:
        return bool(self._past)

    @property
    def can_redo(self) -> bool:
        return bool(self._future)

    def push(self, label: str, draft: Draft, merge: Hashable = None) -> None:
        """Edits that follow one another with the same `merge` key make one step."""
        if merge is None or merge != self._merge:
            self._past.append((label, self.draft))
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
            label, draft = source.pop()
            target.append((label, self.draft))
            self.draft, self._merge = draft, None
