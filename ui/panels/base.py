"""What every centre tab has in common: it computes only while it is seen, and knows when it is out of date."""

from __future__ import annotations

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from ui.session import Session
from ui.tasks import Task
from ui.widgets.task_bar import TaskBar

if TYPE_CHECKING:
    from core.report.figure import Figure


class Panel(QWidget):
    """Made when its tab is first shown. While the session has no model, the window covers it with the reason."""

    needs_model = True
    """False for a panel that is shown and refreshed whatever state the equations are in."""
    live = False
    """True to refresh on each slider move, instead of when the slider rests."""

    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.id = type(self).__name__.removesuffix("Panel").lower()
        self._due = True
        self._bars: list[TaskBar] = []
        self._soon = QTimer(self, singleShot=True, interval=0)
        self._soon.timeout.connect(self._refresh_if_due)
        session.model_changed.connect(self._on_new_model)
        session.values_changed.connect(self._on_new_values)
        session.settled.connect(self._refresh_soon)
        session.settings_changed.connect(self._on_new_settings)

    def refresh(self) -> None:
        """Fill the controls from `settings`, and start the work. The model, values or own settings have changed."""

    def clear(self) -> None:
        """The model changed: drop what was shown for the old one. Called also while hidden."""

    def outdate(self) -> None:
        """The model, values or own settings changed just now. Called also while hidden."""
        for bar in self._bars:
            if not self.live or self.session.model is None:
                bar.task.cancel()
            bar.mark_stale()

    def figures(self) -> dict[str, Figure]:
        """The plots on show, by a name fit for a file."""
        return {}

    @property
    def pending(self) -> bool:
        """A refresh is about to happen."""
        return self._soon.isActive()

    @property
    def settings(self) -> Mapping[str, Any]:
        return self.session.settings(self.id)

    def set_settings(self, **changes: Any) -> None:
        """Keep choices with the file. `refresh` follows, as it does after undo or a scenario."""
        self.session.set_settings(self.id, changes)

    def task_bar(self, task: Task) -> TaskBar:
        """A bar whose task is cancelled, and whose result is marked, as soon as it is out of date."""
        bar = TaskBar(task, self)
        bar.again.connect(self.request_refresh)
        self._bars.append(bar)
        return bar

    def request_refresh(self) -> None:
        self._due = True
        self._refresh_soon()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh_soon()

    def _on_new_model(self) -> None:
        self.outdate()
        self.clear()
        self.request_refresh()

    def _on_new_values(self) -> None:
        self._due = True
        self.outdate()
        if self.live:
            self._refresh_soon()

    def _on_new_settings(self, owner: str) -> None:
        if owner == self.id:
            self.outdate()
            self.request_refresh()

    def _refresh_soon(self) -> None:
        if self._due and self.isVisible():
            self._soon.start()

    def _refresh_if_due(self) -> None:
        if self._due and self.isVisible() and (self.session.model or not self.needs_model):
            self._due = False
            self.refresh()
