"""The description, source and notes that go with a model into its report."""

import re
from dataclasses import replace
from typing import Any

from PySide6.QtWidgets import QVBoxLayout, QWidget

from core.i18n import tr
from ui.editor.text_edit import UndoneBySession
from ui.session import Session
from ui.widgets.notice import Notice, PlainLabel


class AboutPage(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        titles = {"description": tr("Description"), "citation": tr("Citation"), "notes": tr("Notes")}
        self.boxes = {key: UndoneBySession(title) for key, title in titles.items()}
        self.boxes["notes"].setPlaceholderText(tr("Leave an empty line between two notes."))
        self._hidden = Notice(tr("The notes are hidden in practice mode."))
        column = QVBoxLayout(self)
        column.setContentsMargins(8, 4, 8, 6)
        column.setSpacing(2)
        for key, box in self.boxes.items():
            box.setMinimumHeight(2 * self.fontMetrics().lineSpacing())
            column.addWidget(PlainLabel(titles[key]))
            column.addWidget(box, 3 if key == "notes" else 1)
            box.setSizePolicy(box.sizePolicy().horizontalPolicy(), box.sizePolicy().Policy.Ignored)
            box.textChanged.connect(self._take)
            box.undo_asked.connect(session.undo)
            box.redo_asked.connect(session.redo)
        column.addWidget(self._hidden)
        session.project_changed.connect(self._follow)
        session.practice_changed.connect(self._follow)
        self._follow()

    def _typed(self, key: str) -> Any:
        text = self.boxes[key].text.strip()
        return tuple(filter(None, map(str.strip, re.split(r"\n\s*\n", text)))) if key == "notes" else text

    def _follow(self) -> None:
        project = self.session.project
        for key, box in self.boxes.items():
            value = getattr(project, key)
            if self._typed(key) != value or not box.hasFocus():
                box.show_text("\n\n".join(map(project.localized, value if key == "notes" else [value])))
        for key in ("description", "notes"):
            self.boxes[key].setHidden(self.session.practice)
        self._hidden.setVisible(self.session.practice)

    def _take(self) -> None:
        for key, box in self.boxes.items():
            if box is self.sender():
                project = replace(self.session.project, **{key: self._typed(key)})
                self.session.edit(tr("Change the notes"), project, ("about", key))
