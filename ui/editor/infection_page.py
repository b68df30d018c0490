"""Which classes are infected, what counts as a new infection, and the history: inferred, and open to change."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QCheckBox, QFormLayout, QLineEdit, QPushButton, QWidget

from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.model.project import Project
from ui.session import Session
from ui.tasks import Task
from ui.widgets.flow_layout import FlowLayout
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.section import Page, bold

if TYPE_CHECKING:
    from core.analysis.infection_choices import Choices


class _Fields(QWidget):
    """One line of text for each state."""

    def __init__(self, page: InfectionPage, table: str) -> None:
        super().__init__()
        self.fields: dict[str, QLineEdit] = {}
        self._page, self._table = page, table
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)

    def show_texts(self, texts: Mapping[str, str], title: str, placeholder: str) -> None:
        if list(texts) != list(self.fields):
            for field in self.fields.values():
                field.blockSignals(True)
                self._form.removeRow(field)
            self.fields = {state: self._add_field(state, title, placeholder) for state in texts}
        for state, field in self.fields.items():
            if not (field.hasFocus() and field.isModified()):
                field.setText(texts[state])
                field.setCursorPosition(0)

    def _add_field(self, state: str, title: str, placeholder: str) -> QLineEdit:
        field = QLineEdit(placeholderText=placeholder)
        field.setAccessibleName(f"{title}: {display_name(state)}")
        field.editingFinished.connect(self._take)
        caption = PlainLabel(display_name(state))
        caption.setWordWrap(False)
        caption.setMinimumWidth(caption.sizeHint().width())
        self._form.addRow(caption, field)
        return field

    def _take(self) -> None:
        for state, field in self.fields.items():
            if field is self.sender() and field.isModified():
                field.setModified(False)
                self._page.change(self._table, state, field.text())


class InfectionPage(Page):
    def __init__(self, session: Session) -> None:
        self._titles = PlainLabel(), PlainLabel(), PlainLabel()
        self._classes = QWidget()
        self.new_infections, self.history = _Fields(self, "new_infections"), _Fields(self, "history")
        self.notice = Notice(tone="error")
        self.infer = QPushButton(tr("Infer again"))
        hint = Notice(tr("New infections make up F in the next-generation matrix. All other terms go in V."))
        buttons = QWidget()
        FlowLayout(buttons).add(self.infer)
        first, second, third = self._titles
        super().__init__(
            first, self._classes, second, hint, self.new_infections, third, self.history, self.notice, buttons
        )
        self.session = session
        self.boxes: dict[str, QCheckBox] = {}
        self._row = FlowLayout(self._classes, gap=12)
        for title in self._titles:
            title.setFont(bold())
        self._reading, self._changing = Task(self, "infection"), Task(self, "infection-edit", preempt=False)
        self._reading.done.connect(self._show)
        self._changing.done.connect(self._take)
        for task in (self._reading, self._changing):
            task.failed.connect(self.notice.show_message)
        self.infer.clicked.connect(self._infer)

    def refresh(self) -> None:
        if self.session.parsed:
            self._reading.start(partial(_choices, self.session.project))
        else:
            self._reading.cancel()
        if self.session.parsed or self.session.problem:
            self.setEnabled(self.session.parsed is not None)

    def change(self, table: str, state: str, text: str) -> None:
        self._changing.start(partial(_changed, self.session.project, table, state, text))

    def _show(self, choices: Choices) -> None:
        project = self.session.project
        inferred, chosen = tr("inferred from the equations"), tr("your choice")
        titles = (
            f"{tr('Infected classes')} ({inferred if project.infected is None else chosen})",
            f"{tr('New infections')} ({chosen if project.new_infections else inferred})",
            tr("History, for t < 0"),
        )
        for label, title in zip(self._titles, titles, strict=True):
            label.setText(title)
        self._show_classes(choices)
        self.new_infections.show_texts(choices.new_infections, tr("New infections"), "0")
        self.history.show_texts(choices.history, titles[2], tr("the starting value, or an expression in t"))
        self._titles[2].setVisible(bool(choices.history))
        self.infer.setEnabled(project.infected is not None or bool(project.new_infections))
        self.notice.clear()

    def _show_classes(self, choices: Choices) -> None:
        if choices.states != tuple(self.boxes):
            for box in self.boxes.values():
                box.hide()
                box.deleteLater()
            self.boxes = {state: QCheckBox(display_name(state)) for state in choices.states}
            for state, box in self.boxes.items():
                box.setAccessibleName(tr("{state} is infected", state=display_name(state)))
                box.clicked.connect(self._take_classes)
                self._row.add(box)
        for state, box in self.boxes.items():
            box.setChecked(state in choices.new_infections)

    def _take_classes(self) -> None:
        project = self.session.project
        infected = tuple(state for state, box in self.boxes.items() if box.isChecked())
        kept = {state: text for state, text in project.new_infections.items() if state in infected}
        self.session.edit(tr("Choose the infected classes"), replace(project, infected=infected, new_infections=kept))

    def _take(self, changed: Project) -> None:
        project = self.session.project
        self.notice.clear()
        if changed.equations == project.equations:
            label = tr("Change the history") if changed.history != project.history else tr("Change the new infections")
            self.session.edit(label, replace(project, new_infections=changed.new_infections, history=changed.history))

    def _infer(self) -> None:
        self.session.edit(tr("Infer again"), replace(self.session.project, infected=None, new_infections={}))


def _choices(project: Project, _progress: Progress) -> Choices:
    from core.analysis.infection_choices import choices_of

    return choices_of(project)


def _changed(project: Project, table: str, state: str, text: str, _progress: Progress) -> Project:
    from core.analysis.infection_choices import with_history, with_new_infections

    return (with_history if table == "history" else with_new_infections)(project, state, text)
