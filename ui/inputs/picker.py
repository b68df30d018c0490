"""The model picker: a searchable list in groups, with the equations and scenarios of the model under the pointer."""

from __future__ import annotations

import unicodedata
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent, QObject, QPoint, Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QApplication, QFrame, QGridLayout, QLineEdit, QListWidget, QListWidgetItem, QWidget

from core.i18n import tr
from core.jobs import Progress
from core.model.library import Entry
from core.model.project import Project
from ui.tasks import Task
from ui.typeset.formula import FormulaLabel
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.section import bold, stack

if TYPE_CHECKING:
    from ui.lab.lessons import Lesson

_PLACE = Qt.ItemDataRole.UserRole
_MOST_LINES = 6
_LIST_KEYS = (Qt.Key.Key_Up, Qt.Key.Key_Down, Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
_ENTER_KEYS = (Qt.Key.Key_Return, Qt.Key.Key_Enter)


class Picker(QFrame):
    model_picked = Signal(str, object)
    """The model's id, and a scenario's name or None."""
    lesson_picked = Signal(object)

    def __init__(self, parent: QWidget, entries: Sequence[Entry | Lesson], current: str, practice: bool) -> None:
        super().__init__(parent, Qt.WindowType.Popup)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.setAttribute(Qt.WidgetAttribute.WA_NoMouseReplay)
        self.setFrameShape(QFrame.Shape.StyledPanel)
        self._entries, self._current, self._practice = entries, current, practice
        self.search = QLineEdit(placeholderText=tr("Search models, scenarios and lessons"))
        self.search.setAccessibleName(self.search.placeholderText())
        self.models = _list(tr("Models"))
        self.scenarios = _list(tr("Scenarios"))
        self.scenarios.setSpacing(4)
        # A bar that came later would narrow the items after their lines had been counted.
        self.scenarios.setVerticalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOn)
        self._title, self.description, self._citation = PlainLabel(), Notice(), Notice()
        self._title.setFont(bold())
        self._heading = PlainLabel(tr("Scenarios"))
        self._heading.setFont(bold())
        self.equations = FormulaLabel()
        self.equations.setAccessibleName(tr("Equations"))
        self.equations.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self._reading = Task(self, "preview")
        self._reading.done.connect(self.equations.set_latex)
        details = QWidget()
        parts = (self._title, self.description, self._citation, self.equations, self._heading)
        column = stack(details, *parts, spacing=6)
        column.addWidget(self.scenarios, 100)
        column.addStretch(1)
        grid = QGridLayout(self)
        grid.addWidget(self.search, 0, 0, 1, 2)
        grid.addWidget(self.models, 1, 0)
        grid.addWidget(details, 1, 1)
        grid.setColumnStretch(0, 5)
        grid.setColumnStretch(1, 5)
        self.search.textChanged.connect(self._list_models)
        self.models.currentItemChanged.connect(self._describe)
        self.models.itemClicked.connect(self._pick_model)
        self.scenarios.itemClicked.connect(self._pick_scenario)
        for widget in (self.search, self.models, self.scenarios):
            widget.installEventFilter(self)
        self._list_models()

    def show_below(self, anchor: QWidget) -> None:
        corner, room = anchor.mapToGlobal(QPoint(0, anchor.height())), anchor.screen().availableGeometry()
        line = self.fontMetrics().height()
        self.resize(min(58 * line, room.width()), max(min(44 * line, room.bottom() - corner.y() - 8), 15 * line))
        self.move(max(room.left(), min(corner.x(), room.right() - self.width())), corner.y())
        self.show()
        self.search.setFocus()
        self.models.scrollTo(self.models.currentIndex())

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        """The search field steers the list, so that typing, arrows and Enter do it all."""
        if not (isinstance(event, QKeyEvent) and event.type() == QEvent.Type.KeyPress):
            return False
        key = event.key()
        at_end = watched is not self.search or self.search.cursorPosition() == len(self.search.text())
        if key in _ENTER_KEYS:
            self._pick_scenario() if watched is self.scenarios else self._pick_model(self.models.currentItem())
        elif key in _LIST_KEYS and watched is self.search:
            QApplication.sendEvent(self.models, event)
        elif key == Qt.Key.Key_Right and at_end and self.scenarios.count():
            self.scenarios.setFocus()
            self.scenarios.setCurrentRow(0)
        elif key == Qt.Key.Key_Left and watched is self.scenarios:
            self.search.setFocus()
        else:
            return False
        return True

    def _entry(self) -> Entry | Lesson | None:
        item = self.models.currentItem()
        return None if item is None or item.data(_PLACE) is None else self._entries[item.data(_PLACE)]

    def _list_models(self) -> None:
        words = _folded(self.search.text()).split()
        groups: dict[str, list[int]] = {}
        for place, entry in enumerate(self._entries):
            if all(word in _searchable(entry) for word in words):
                groups.setdefault(entry.group, []).append(place)
        self.models.clear()
        items = {}
        for group, places in groups.items():
            heading = QListWidgetItem(group, self.models)
            heading.setFlags(Qt.ItemFlag.NoItemFlags)
            heading.setFont(bold())
            heading.setForeground(self.palette().link())
            for place in places:
                entry = self._entries[place]
                items[place] = QListWidgetItem("⚠ " * bool(entry.problem) + _title(entry), self.models)
                items[place].setData(_PLACE, place)
        if items:
            self.models.setCurrentItem(items[max(items, key=lambda place: self._fit(self._entries[place], words))])
        self._describe()

    def _fit(self, entry: Entry | Lesson, words: list[str]) -> tuple[bool, ...]:
        if not words:
            return (entry.id == self._current,)
        typed, title = " ".join(words), _folded(_title(entry))
        return typed in (entry.id, title), typed in title

    def _describe(self) -> None:
        entry = self._entry()
        project = entry.project if isinstance(entry, Entry) else None
        self._title.setText(_title(entry) if entry else tr("Nothing matches the search."))
        about = "" if entry is None or self._practice else entry.description
        self.description.show_message(
            (entry and entry.problem) or about, "error" if entry and entry.problem else "info"
        )
        self._citation.show_message(project.localized(project.citation) if project else "")
        self.equations.set_latex(())
        self._reading.start(partial(_preview, project)) if project else self._reading.cancel()
        self.scenarios.clear()
        for name, scenario in project.scenarios.items() if project else ():
            about = "" if self._practice or project is None else project.localized(scenario.description)
            title = f"▸ {project.localized(name) if project else name}"
            item = QListWidgetItem(f"{title}\n{about}" if about else title, self.scenarios)
            item.setData(_PLACE, name)
        self._heading.setVisible(self.scenarios.count() > 0)
        self.scenarios.setVisible(self.scenarios.count() > 0)

    def _pick_model(self, item: QListWidgetItem | None) -> None:
        if item is not None and item.data(_PLACE) is not None:
            self._pick(self._entries[item.data(_PLACE)], None)

    def _pick_scenario(self) -> None:
        if (entry := self._entry()) and (item := self.scenarios.currentItem()):
            self._pick(entry, item.data(_PLACE))

    def _pick(self, entry: Entry | Lesson, scenario: str | None) -> None:
        if entry.problem:
            return
        self.hide()
        if isinstance(entry, Entry):
            self.model_picked.emit(entry.id, scenario)
        else:
            self.lesson_picked.emit(entry)
        self.close()


def _preview(project: Project, _progress: Progress) -> tuple[str, ...]:
    from core.model.build import build_model

    lines = build_model(project).latex
    return lines if len(lines) <= _MOST_LINES else (*lines[: _MOST_LINES - 1], r"\cdots")


def _list(name: str) -> QListWidget:
    widget = QListWidget()
    widget.setAccessibleName(name)
    widget.setMouseTracking(True)
    widget.setWordWrap(True)
    widget.setTextElideMode(Qt.TextElideMode.ElideNone)
    widget.setSpacing(1)
    widget.setVerticalScrollMode(QListWidget.ScrollMode.ScrollPerPixel)
    widget.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
    widget.entered.connect(widget.setCurrentIndex)
    return widget


def _title(entry: Entry | Lesson) -> str:
    return entry.name if isinstance(entry, Entry) else entry.title


def _searchable(entry: Entry | Lesson) -> str:
    texts = [_title(entry), entry.group, entry.description]
    if isinstance(entry, Entry) and (project := entry.project):
        texts += [entry.id * entry.built_in, project.name, project.citation, *project.scenarios]
        texts += map(project.localized, project.scenarios)
        texts += [project.localized(scenario.description) for scenario in project.scenarios.values()]
    return _folded(" ".join(texts))


def _folded(text: str) -> str:
    """So that r0 finds R₀."""
    return unicodedata.normalize("NFKC", text).casefold()
