"""The Derivation tab: the report's document, section by section as each becomes ready."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QMenu, QPushButton, QVBoxLayout

from core.i18n import tr, translated
from core.model.draft import VIEW
from core.model.project import Project
from core.report.document import Heading, label_of
from core.report.sections import (
    SECTIONS,
    SETTINGS,
    Built,
    build_sections,
    chosen_sections,
    document_of,
    section_settings,
)
from ui.faults import report_fault
from ui.panels.base import Panel
from ui.report_dialog import ask_report
from ui.session import Session
from ui.tasks import Task
from ui.typeset.document_view import DocumentView
from ui.widgets.flow_layout import FlowLayout


class DerivationPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._built: dict[str, Built] = {}
        self._current: set[str] = set()
        self._inputs = _inputs(session.project)
        self.view = DocumentView(self)
        self.view.setAccessibleName(tr("Derivation"))
        self.task = Task(self, "derivation")
        self.bar = self.task_bar(self.task)
        self.contents = QMenu(self)
        self.sections = QMenu(self)
        for name, section in SECTIONS.items():
            action = self.sections.addAction(translated(section.title))
            action.setCheckable(True)
            action.setData(name)
        self._arrange()
        self.contents.aboutToShow.connect(self._list_contents)
        self.sections.triggered.connect(self._choose_sections)
        self.task.partial.connect(self._take)
        session.project_changed.connect(self._on_edit)

    def _arrange(self) -> None:
        tools = FlowLayout()
        for text, menu in ((tr("Go to"), self.contents), (tr("Sections"), self.sections)):
            button = QPushButton(text, self)
            button.setMenu(menu)
            tools.add(button)
        report = QPushButton(tr("Save as a report…"), self)
        report.clicked.connect(self._ask_report)
        tools.add(report)
        column = QVBoxLayout(self)
        column.addLayout(tools)
        column.addWidget(self.view, 1)
        column.addWidget(self.bar)

    def refresh(self) -> None:
        session = self.session
        chosen = chosen_sections(session.project)
        for action in self.sections.actions():
            action.setChecked(action.data() in chosen)
        self._show()
        if session.model is not None and session.values is not None:
            missing = [name for name in chosen if name not in self._current or not self._built[name].finished]
            self.task.start(partial(build_sections, session.project, session.model, session.values, missing))

    def outdate(self) -> None:
        super().outdate()
        self._current.clear()
        self._show()

    def clear(self) -> None:
        self._built.clear()
        self.bar.mark_current()
        self._show()

    def _on_edit(self) -> None:
        """The sections also read the other tabs' settings and the model's own texts."""
        inputs = _inputs(self.session.project)
        if inputs != self._inputs:
            self._inputs = inputs
            self.outdate()
            if self.session.resting:
                self.request_refresh()
        elif chosen_sections(self.session.project) != self._ticked():
            self.request_refresh()

    def _ticked(self) -> tuple[str, ...]:
        return tuple(action.data() for action in self.sections.actions() if action.isChecked())

    def _choose_sections(self) -> None:
        self.session.set_settings(SETTINGS, section_settings(self._ticked()))
        self.request_refresh()

    def _take(self, built: Built) -> None:
        old = self._built.get(built.id)
        if old and not built.finished and len(old.blocks) > len(built.blocks):
            return  # the page would shrink, only to grow again
        self._built[built.id] = built
        self._current.add(built.id)
        if built.fault:
            report_fault(built.fault)
        self._show()

    def _show(self) -> None:
        project = self.session.project
        shown = {name: self._built[name] for name in chosen_sections(project) if name in self._built}
        owners = [name for name, built in shown.items() for _ in built.blocks]
        faded = [place for place, name in enumerate(owners) if name not in self._current]
        self.view.set_blocks(document_of(project, shown).blocks, faded)

    def _list_contents(self) -> None:
        self.contents.clear()
        for block in self.view.blocks:
            if isinstance(block, Heading) and block.level <= 2:
                text = "      " * (block.level - 1) + label_of(block).replace("&", "&&")
                self.contents.addAction(text, partial(self.view.scroll_to, block))

    def _ask_report(self) -> None:
        ask_report(self.session, self)


def _inputs(project: Project) -> Project:
    settings = {owner: table for owner, table in project.settings.items() if owner not in (VIEW, SETTINGS, "export")}
    return replace(project, settings=settings)
