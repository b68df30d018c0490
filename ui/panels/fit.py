"""The Fit tab: open a table, match its columns, choose what to estimate, fit, and read the result."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QMimeData, Qt
from PySide6.QtGui import QDragEnterEvent, QDropEvent, QGuiApplication, QKeySequence, QShortcut
from PySide6.QtWidgets import QFileDialog, QHBoxLayout, QPushButton, QSplitter, QStackedWidget, QVBoxLayout, QWidget

from core.data.observations import OWNER, data_of
from core.data.source import SUFFIXES, table_text
from core.data.table import parse_table
from core.errors import InputError
from core.fit.choices import with_fit_applied, with_table
from core.fit.plan import plan_of
from core.fit.result import Fit, saved_fit
from core.i18n import tr
from core.jobs import Progress
from core.report.document import Block, plain
from core.report.figure import Figure
from core.report.fit_summary import estimates_table, out_of_date, quality
from ui.fit.estimate_page import EstimatePage
from ui.fit.match_page import MatchPage
from ui.fit.question_bar import QuestionBar
from ui.fit.table_page import TablePage
from ui.panels.base import Panel
from ui.plots.view import FigureView
from ui.session import Session
from ui.tasks import Task
from ui.typeset.document_view import DocumentView
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import FlowLayout
from ui.widgets.notice import Notice, PlainLabel, tooltip
from ui.widgets.tab_strip import TabStrip
from ui.widgets.task_bar import TaskBar

if TYPE_CHECKING:
    from core.fit.outlook import Outlook
    from core.model.model import Model
    from core.model.project import Project, Values

_PAGES = ("table", "match", "estimate", "results")


class FitPanel(Panel):
    live = True

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._outlook: Outlook | None = None
        self._path: Path | None = None
        self._opening_problem: InputError | None = None
        self._drawn_values = session.values
        self._opening = Task(self, "open-table")
        self._drawing = Task(self, "fit-plot", preempt=False)
        self.fitting = Task(self, "fit")
        self._make_widgets()
        self._lay_out()
        self._connect()
        self.setAcceptDrops(True)
        self._start_over()

    def _make_widgets(self) -> None:
        self.open_button = QPushButton(tr("Open a table…"))
        self.paste_button = QPushButton(tr("Paste a table"))
        self.remove_button = QPushButton(tr("Remove the data"))
        self.view = Choice(tr("What the plot shows"))
        self.plot = FigureView()
        self.welcome = PlainLabel()
        self.welcome.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.questions = QuestionBar()
        self.steps = TabStrip(tr("Steps of a fit"))
        titles = (tr("Table"), tr("Match"), tr("Choose"), tr("Results"))
        for number, (key, title) in enumerate(zip(_PAGES, titles, strict=True), 1):
            self.steps.add_tab(key, f"{number}  {title}", "")
        self.table_page, self.match_page, self.estimate_page = TablePage(), MatchPage(), EstimatePage()
        self.results = DocumentView()
        self.results.setAccessibleName(tr("Results"))
        self.notes = Notice(parent=self)
        self.fit_button = QPushButton(tr("Run the fit"))
        self.apply_button = QPushButton(tr("Apply the fit"))
        self.apply_button.setToolTip(tooltip(tr("Set the sliders to the estimates, as one step that can be undone")))
        self.bar = TaskBar(self.fitting, self)

    def _lay_out(self) -> None:
        tools = FlowLayout()
        tools.add(self.open_button, self.paste_button, self.remove_button, self.view)
        self._pages = QStackedWidget()
        for page in (self.table_page, self.match_page, self.estimate_page, self.results):
            self._pages.addWidget(page)
        actions = QHBoxLayout()
        actions.addWidget(self.fit_button)
        actions.addWidget(self.apply_button)
        actions.addWidget(self.bar, 1)
        self._lower = QWidget()
        lower = QVBoxLayout(self._lower)
        lower.setContentsMargins(0, 0, 0, 0)
        lower.setSpacing(3)
        lower.addWidget(self.steps)
        lower.addWidget(self._pages, 1)
        lower.addWidget(self.notes)
        lower.addLayout(actions)
        self._upper = QStackedWidget()
        self._upper.addWidget(self.welcome)
        self._upper.addWidget(self.plot)
        self._splitter = QSplitter(Qt.Orientation.Vertical, childrenCollapsible=False)
        self._splitter.addWidget(self._upper)
        self._splitter.addWidget(self._lower)
        self._splitter.setSizes([1150, 1000])
        column = QVBoxLayout(self)
        column.setContentsMargins(6, 6, 6, 4)
        column.setSpacing(4)
        column.addLayout(tools)
        column.addWidget(self.questions)
        column.addWidget(self._splitter, 1)

    def _connect(self) -> None:
        self.open_button.clicked.connect(self._ask_for_table)
        self.paste_button.clicked.connect(self.paste)
        QShortcut(
            QKeySequence.StandardKey.Paste, self, self.paste, context=Qt.ShortcutContext.WidgetWithChildrenShortcut
        )
        self.remove_button.clicked.connect(self._remove_data)
        self.view.picked.connect(self.request_refresh)
        self.steps.picked.connect(self.show_page)
        self.questions.answered.connect(self._answer)
        for page in (self.table_page, self.match_page, self.estimate_page):
            page.changed.connect(self._change)
        self.fit_button.clicked.connect(self.start_fit)
        self.bar.again.connect(self.start_fit)
        self.apply_button.clicked.connect(self.apply)
        self._opening.done.connect(self._take_table)
        self._drawing.done.connect(self._show_outlook)
        self.fitting.done.connect(self._take_fit)
        self.fitting.busy_changed.connect(self._enable_actions)
        for task in (self._opening, self._drawing):
            task.failed.connect(self._show_failure)
        self.session.opened.connect(self._start_over)

    def _start_over(self) -> None:
        self._opening.cancel()
        self._opening_problem = None
        project = self.session.project
        self.show_page("results" if saved_fit(project) else "estimate" if data_of(project).matches else "table")

    def show_page(self, key: str) -> None:
        self.steps.choose(key)
        self._pages.setCurrentIndex(_PAGES.index(key))
        self._show_notes()

    def clear(self) -> None:
        self._drawing.cancel()
        self.fitting.cancel()
        self.bar.mark_current()
        self._outlook = self._drawn_values = None
        self.plot.clear()

    def figures(self) -> dict[str, Figure]:
        return dict(self._outlook.figures or {}) if self._outlook else {}

    def refresh(self) -> None:
        project, model, values = self.session.project, self.session.model, self.session.values
        if model is None or values is None:
            return
        has_data, fit = bool(data_of(project).table), self._current_fit()
        views = {"fit": tr("Fitted curve"), "fit-residuals": tr("Residuals")} if fit else {}
        moved = self._drawn_values not in (None, values) and not (fit and fit.is_applied(values))
        opened = self._drawn_values is None and fit
        self.view.set_options({"trial": tr("Present values"), **views}, "trial" if moved else "fit" if opened else None)
        self._drawn_values = values
        for widget in (self._lower, self.remove_button):
            widget.setVisible(has_data)
        self.view.setVisible(bool(fit))
        self.estimate_page.show_choices(project, (*model.parameters, *model.states))
        self._show_results()
        self._enable_actions()
        self._drawing.start(partial(_outlook, project, model, values, self.view.key != "trial"))

    def _current_fit(self) -> Fit | None:
        fit, values = saved_fit(self.session.project), self.session.values
        return fit if fit and values and fit.is_current(self.session.project, values) else None

    def _show_outlook(self, outlook: Outlook) -> None:
        self._outlook = outlook
        data, model, analysis = data_of(self.session.project), self.session.model, self.session.analysis
        times = outlook.observations.times if outlook.observations else None
        self.table_page.show_table(outlook.table, times, data.reading)
        if model:
            likely = (*(analysis.r0.infected if analysis else ()), "")[-2:][0] or model.states[0]
            columns = [name for name in outlook.numeric if not times or name != times.column]
            self.match_page.show_matches(data.matches, columns, model.states, likely)
        figures = outlook.figures or {}
        self.plot.set_figure(figures.get(self.view.key) or figures.get("fit"))
        self._upper.setCurrentWidget(self.plot if figures else self.welcome)
        self.welcome.setText(_advice(has_data=bool(data.table)))
        self.questions.show_problem(self._opening_problem or outlook.problem)
        self._show_notes()
        self._enable_actions()

    def _show_notes(self) -> None:
        observations = self._outlook.observations if self._outlook else None
        about_table = self._pages.currentWidget() in (self.table_page, self.match_page)
        notes = observations.notes if observations and about_table else ()
        self.notes.show_message(" ".join(notes[:3]) + (" …" if len(notes) > 3 else ""), "warning")

    def _show_results(self) -> None:
        fit, current = saved_fit(self.session.project), self._current_fit()
        blocks: list[Block] = [plain(tr("No fit yet. Match a column, tick what to estimate, and run the fit."))]
        if fit:
            table = replace(estimates_table(self.session.project, fit), caption="")
            blocks = [table, *(plain("⚠ " + remark.text) for remark in fit.remarks), plain(quality(fit))]
        stale = [plain("⚠ " + out_of_date())] if fit and not current else []
        if (*stale, *blocks) != self.results.blocks:
            self.results.set_blocks([*stale, *blocks], faded=range(1, len(blocks) + 1) if stale else ())

    def _enable_actions(self) -> None:
        fit, values = self._current_fit(), self.session.values
        self.fit_button.setEnabled(not self.fitting.busy)
        self.apply_button.setEnabled(bool(fit and values and not fit.is_applied(values)))

    def _change(self, changes: dict[str, Any]) -> None:
        self._opening_problem = None
        self.fitting.cancel()
        self.bar.mark_current()
        self.set_settings(**changes)

    def _answer(self, key: str, value: str) -> None:
        if key == "sheet" and self._path:
            self.open_table(self._path, value)
        else:
            self._change({key: value})

    def _show_failure(self, message: str) -> None:
        self.questions.show_problem(InputError(message))

    def _ask_for_table(self) -> None:
        kinds = f"{tr('Tables')} ({' '.join('*' + suffix for suffix in SUFFIXES)});;{tr('All files')} (*)"
        folder = str(self._path.parent) if self._path else ""
        if name := QFileDialog.getOpenFileName(self, tr("Open a table…"), folder, kinds)[0]:
            self.open_table(Path(name))

    def open_table(self, path: Path, sheet: str = "") -> None:
        self._path = path
        self._opening.start(partial(_read, partial(table_text, path, sheet), f"{path.name} {sheet}".strip()))

    def paste(self) -> None:
        self._take_mime(QGuiApplication.clipboard().mimeData())

    def _take_mime(self, mime: QMimeData | None) -> None:
        if mime and (path := _table_file(mime)):
            self.open_table(path)
        else:
            text = mime.text() if mime else ""
            self._opening.start(partial(_read, lambda: text, ""))

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        mime = event.mimeData()
        event.setAccepted(bool(_table_file(mime)) or (mime.hasText() and not mime.hasUrls()))

    def dropEvent(self, event: QDropEvent) -> None:
        self._take_mime(event.mimeData())
        event.setDropAction(Qt.DropAction.CopyAction)
        event.accept()

    def _take_table(self, outcome: tuple[str, str] | InputError) -> None:
        """A table that cannot be read leaves the present one as it is."""
        self._opening_problem = outcome if isinstance(outcome, InputError) else None
        if not isinstance(outcome, InputError):
            self.fitting.cancel()
            states = self.session.model.states if self.session.model else ()
            self.session.edit(tr("Open a table"), with_table(self.session.project, *outcome, states))
            self.show_page("table")
        self.questions.show_problem(self._opening_problem)
        self.request_refresh()

    def _remove_data(self) -> None:
        self.fitting.cancel()
        self._opening_problem = None
        project = self.session.project
        settings = {owner: table for owner, table in project.settings.items() if owner != OWNER}
        self.session.edit(tr("Remove the data"), replace(project, settings=settings))

    def start_fit(self) -> None:
        project, model, values = self.session.project, self.session.model, self.session.values
        plan = plan_of(project)
        if not (plan.data.matches and plan.free):
            self.show_page("estimate" if plan.data.matches else "match")
        if model and values is not None:
            self.bar.mark_current()
            self.fitting.start(partial(_fit, project, model, values))

    def _take_fit(self, fit: Fit) -> None:
        self.set_settings(result=fit.as_settings())
        self._drawn_values = None
        self.show_page("results")
        self.request_refresh()

    def apply(self) -> None:
        if fit := self._current_fit():
            self.session.edit(tr("Apply the fit"), with_fit_applied(self.session.project, fit))


def _advice(has_data: bool) -> str:
    if has_data:
        return tr("Match a column to the model, and the data appear here with the model's curve.")
    return tr(
        "Open a table of cases (CSV, TSV or xlsx), drop it here, or copy cells from a spreadsheet and paste them.\n\n"
        "It needs a column of dates or times, and one or more columns of numbers."
    )


def _table_file(mime: QMimeData) -> Path | None:
    paths = (Path(url.toLocalFile()) for url in mime.urls() if url.isLocalFile())
    return next((path for path in paths if path.suffix.lower() in (*SUFFIXES, ".xls", ".ods")), None)


def _read(text_of: Callable[[], str], source: str, _progress: Progress) -> tuple[str, str] | InputError:
    try:
        parse_table(text := text_of())
    except InputError as error:
        return error.with_traceback(None)
    return text, source


def _outlook(project: Project, model: Model, values: Values, fitted: bool, progress: Progress) -> Outlook:
    from core.fit.outlook import outlook

    return outlook(project, model, values, fitted, progress)


def _fit(project: Project, model: Model, values: Values, progress: Progress) -> Fit:
    from core.fit.estimate import fit

    return fit(project, model, values, progress)
