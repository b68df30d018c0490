"""The Model tab: the equations, and below them how they were read."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QHBoxLayout, QLabel, QLineEdit, QSplitter, QStackedWidget, QWidget

from core.i18n import tr
from core.jobs import Progress
from core.model.draft import VIEW
from core.model.project import Values
from core.report.document import plain
from ui.editor.about_page import AboutPage
from ui.editor.equation_box import EquationBox
from ui.editor.infection_page import InfectionPage
from ui.panels.base import Panel
from ui.plots.view import FigureView
from ui.session import Session
from ui.tasks import Task
from ui.typeset.document_view import DocumentView
from ui.typeset.formula import FormulaLabel
from ui.widgets.section import Page, stack
from ui.widgets.tab_strip import TabStrip

if TYPE_CHECKING:
    from core.model.editing import Review
    from core.model.model import Model
    from core.report.figure import Figure
    from core.report.model_checks import Finding

_PAGE_KEY = "model_page"
_SIGNS = {"fine": "✓  ", "note": "•  ", "warning": "⚠  "}


class ModelPanel(Panel):
    needs_model = False

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.name = QLineEdit(placeholderText=tr("Untitled"))
        self.name.setAccessibleName(tr("Name"))
        self.equations = EquationBox(session)
        self.preview = FormulaLabel()
        self.preview.setAccessibleName(tr("Preview"))
        self.diagram, self.checks = FigureView(), DocumentView()
        self.infection, self.about = InfectionPage(session), AboutPage(session)
        self.strip = TabStrip(tr("Model"))
        self._stack = QStackedWidget()
        self._drawn: Model | None = None
        self._drawing, self._checking = Task(self, "diagram"), Task(self, "checks")
        self._add_pages()
        self._lay_out()
        self.name.textEdited.connect(self._rename)
        self.equations.reviewed.connect(self._show_preview)
        self.strip.picked.connect(self.show_page)
        self._drawing.done.connect(self.diagram.set_figure)
        self._drawing.failed.connect(self._show_no_diagram)
        self._checking.done.connect(self._show_checks)
        self._checking.failed.connect(self._show_failed_checks)
        session.project_changed.connect(self._follow)
        session.opened.connect(self._start_afresh)
        self._follow()

    @property
    def page(self) -> str:
        page = self.session.settings(VIEW).get(_PAGE_KEY)
        return page if isinstance(page, str) and page in self._pages else "preview"

    @property
    def pending(self) -> bool:
        return super().pending or self.equations.typing

    def show_page(self, page: str) -> None:
        self.session.set_settings(VIEW, {_PAGE_KEY: page})

    def refresh(self) -> None:
        session = self.session
        self.equations.refresh()
        if session.model and session.values is not None:
            self._checking.start(partial(_findings, session.model, session.values))
        self._refresh_page()

    def clear(self) -> None:
        self._checking.cancel()
        if self.session.problem:
            self._show_checks(())

    def figures(self) -> dict[str, Figure]:
        figure = self.diagram.figure
        return {"flow-diagram": figure} if figure and self._drawn == self.session.parsed else {}

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._invite_typing()

    def _add_pages(self) -> None:
        pages = {
            "preview": (
                tr("Preview"),
                tr("The equations as they were read"),
                Page(self.equations.rulings, self.preview),
            ),
            "diagram": (tr("Flow diagram"), tr("The compartments and the flows between them"), self.diagram),
            "checks": (tr("Checks"), tr("The total, non-negativity, and flows that nearly match"), self.checks),
            "infection": (tr("Infection"), tr("Infected classes, new infections and history"), self.infection),
            "about": (tr("Notes"), tr("Description, citation and notes"), self.about),
        }
        self._pages: dict[str, QWidget] = {key: page for key, (*_, page) in pages.items()}
        for key, (title, hint, page) in pages.items():
            self.strip.add_tab(key, title, hint)
            self._stack.addWidget(page)

    def _lay_out(self) -> None:
        naming, upper, lower = QWidget(), QWidget(), QWidget()
        row = QHBoxLayout(naming)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(QLabel(tr("Name")))
        row.addWidget(self.name, 1)
        column = stack(upper, naming, self.equations)
        column.setContentsMargins(8, 6, 8, 2)
        column.setStretch(1, 1)
        stack(lower, self.strip, self._stack, spacing=0).setStretch(1, 1)
        halves = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        halves.addWidget(upper)
        halves.addWidget(lower)
        halves.setSizes([4000, 6000])
        stack(self, halves)

    def _follow(self) -> None:
        project = self.session.project
        if self.name.text() != (name := project.localized(project.name)):
            self.name.setText(name)
            self.name.setCursorPosition(0)
        self.strip.choose(self.page)
        if self._stack.currentWidget() is not self._pages[self.page]:
            self._stack.setCurrentWidget(self._pages[self.page])
            self._refresh_page()

    def _start_afresh(self) -> None:
        self._drawn = None
        self._drawing.cancel()
        self.preview.set_latex(())
        self.diagram.clear()
        self._show_checks(())
        self._invite_typing()

    def _invite_typing(self) -> None:
        if self.isVisible() and not self.session.project.equations:
            self.equations.edit.setFocus()

    def _rename(self, name: str) -> None:
        self.session.edit(tr("Rename the model"), replace(self.session.project, name=name), "name")

    def _refresh_page(self) -> None:
        parsed = self.session.parsed
        if self.page == "infection":
            self.infection.refresh()
        if self.page == "diagram" and parsed and parsed != self._drawn:
            self._drawn = parsed
            self.diagram.notice.clear()
            self._drawing.start(partial(_diagram, parsed))
        elif self.page == "diagram" and not parsed and self.session.problem:
            self._drawn = None
            self._drawing.cancel()
            self._show_no_diagram(tr("The diagram is drawn once the equations can be read."))

    def _show_no_diagram(self, reason: str) -> None:
        self.diagram.clear()
        self.diagram.notice.show_message(reason, "info")

    def _show_preview(self, review: Review) -> None:
        """While the equations cannot be read, their last good form stays in view, greyed."""
        self.preview.setEnabled(review.model is not None)
        if review.model or not self.session.project.equations.strip():
            self.preview.set_latex(review.model.latex if review.model else ())

    def _show_checks(self, findings: tuple[Finding, ...]) -> None:
        self.checks.set_blocks(replace(one.text, spans=(_SIGNS[one.kind], *one.text.spans)) for one in findings)
        warnings = sum(one.kind == "warning" for one in findings)
        self.strip.buttons["checks"].setText(tr("Checks") + (f" ⚠ {warnings}" if warnings else ""))

    def _show_failed_checks(self, message: str) -> None:
        self.checks.set_blocks([plain(message)])


def _diagram(model: Model, _progress: Progress) -> Figure:
    from core.report.flow_diagram import flow_diagram

    return flow_diagram(model)


def _findings(model: Model, values: Values, _progress: Progress) -> tuple[Finding, ...]:
    from core.report.model_checks import findings

    return findings(model, values)
