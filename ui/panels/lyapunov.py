"""The Lyapunov tab: type a candidate or take the proposed one, and read its proof or its counterexample."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QHBoxLayout, QLabel, QLineEdit, QPushButton, QStackedWidget, QVBoxLayout

from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.document import Block, Picture
from core.report.figure import Figure
from core.report.wording import kind_text
from ui.panels.base import Panel
from ui.plots.view import FigureView
from ui.session import Session
from ui.tasks import Task
from ui.theme import Tone
from ui.typeset.document_view import DocumentView
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import FlowLayout, labelled
from ui.widgets.notice import Notice, tooltip

if TYPE_CHECKING:
    from core.analysis.lyapunov.result import Lyapunov
    from core.model.model import Model

_STEPS = "steps"
_MARKS = {"proved": "✓ ", "undecided": "? "}


@dataclass(frozen=True)
class _Outcome:
    result: Lyapunov
    letter: str
    verdict: str
    blocks: tuple[Block, ...]
    figures: dict[str, Figure]


class LyapunovPanel(Panel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.outcome: _Outcome | None = None
        self.at = Choice(tr("Equilibrium"), {kind: kind_text(kind) for kind in ("disease-free", "endemic")})
        self.which = Choice(tr("Which equilibrium"))
        self.shown = Choice(tr("Show"))
        self.function = QLineEdit(self, placeholderText=tr("Type a candidate, or leave this empty for a proposal"))
        self.function.setAccessibleName(tr("Lyapunov function"))
        self.function.setToolTip(
            tooltip(
                tr("S_star is S at the equilibrium. Example: {example}", example="S - S_star - S_star*ln(S/S_star) + I")
            )
        )
        self._letter = QLabel("V =", self)
        self.check, self.propose = QPushButton(tr("Check"), self), QPushButton(tr("Propose one"), self)
        self.verdict = Notice(parent=self)
        self.steps, self.view = DocumentView(self), FigureView(self)
        self.steps.setAccessibleName(tr("Steps"))
        self._pages = QStackedWidget(self)
        self.task = Task(self, "lyapunov")
        self.bar = self.task_bar(self.task)
        self._arrange()
        self.at.picked.connect(self._pick_kind)
        self.which.picked.connect(self._pick_equilibrium)
        self.shown.picked.connect(self._show_page)
        self.function.returnPressed.connect(self._check)
        self.check.clicked.connect(self._check)
        self.propose.clicked.connect(self._propose)
        self.task.done.connect(self._take)
        self.task.failed.connect(self._fail)
        self.clear()

    def _arrange(self) -> None:
        tools = FlowLayout()
        tools.add(labelled(tr("Equilibrium"), self.at, self.which), labelled(tr("Show"), self.shown))
        entry = QHBoxLayout()
        for widget in (self._letter, self.function, self.check, self.propose):
            entry.addWidget(widget)
        self._pages.addWidget(self.steps)
        self._pages.addWidget(self.view)
        column = QVBoxLayout(self)
        column.addLayout(tools)
        column.addLayout(entry)
        column.addWidget(self.verdict)
        column.addWidget(self._pages, 1)
        column.addWidget(self.bar)

    def refresh(self) -> None:
        session, function = self.session, self.settings.get("function")
        if not self.function.isModified():  # what is being typed outlasts a move of a slider
            self.function.setText(function if isinstance(function, str) else "")
        self.at.choose(self.settings.get("at"))
        if session.model is not None and session.values is not None:
            self.task.start(partial(_compute, session.project, session.model, session.values))

    def outdate(self) -> None:
        super().outdate()
        self.verdict.clear()
        self.steps.set_blocks(self.steps.blocks, range(len(self.steps.blocks)))

    def clear(self) -> None:
        self.function.setModified(False)
        self.bar.mark_current()
        self._drop()

    def figures(self) -> dict[str, Figure]:
        return dict(self.outcome.figures) if self.outcome else {}

    def _drop(self) -> None:
        self.outcome = None
        self.verdict.clear()
        self.steps.set_blocks(())
        self.which.hide()
        self.shown.set_options({_STEPS: tr("Steps")})
        self._show_page()

    def _fail(self, message: str) -> None:
        self._drop()
        self.bar.mark_current()
        self.verdict.show_message(message, "error")

    def _take(self, outcome: _Outcome) -> None:
        self.outcome, result = outcome, outcome.result
        self._letter.setText(f"{outcome.letter} =")
        self.at.choose(result.at)
        points = {str(number): _label(point) for number, point in enumerate(result.choices, 1)}
        self.which.set_options(points, str(result.choices.index(result.point) + 1))
        self.which.setVisible(len(points) > 1)
        tone: Tone = "good" if result.globally_stable else "warning" if result.finding.counterexample else "info"
        self.verdict.show_message(_MARKS.get(result.finding.verdict, "") + outcome.verdict, tone)
        self.steps.set_blocks(outcome.blocks)
        titles = {
            "lyapunov-counterexample": tr("Counterexample"),
            "lyapunov": tr("{name} along solutions", name=outcome.letter),
            "lyapunov-derivative": tr("{name} along solutions", name=f"d{outcome.letter}/dt"),
        }
        self.shown.set_options({_STEPS: tr("Steps")} | {name: titles[name] for name in outcome.figures})
        self._show_page()

    def _show_page(self) -> None:
        figure = self.figures().get(self.shown.key)
        self.view.set_figure(figure)
        self._pages.setCurrentWidget(self.view if figure else self.steps)

    def _pick_kind(self, kind: str) -> None:
        self._choose(at=kind, which=0)

    def _pick_equilibrium(self, number: str) -> None:
        self._choose(at=self.at.key, which=int(number))

    def _check(self) -> None:
        self._choose(at=self.at.key)

    def _propose(self) -> None:
        self.function.clear()
        self._check()

    def _choose(self, **changes: object) -> None:
        self.function.setModified(False)
        self.set_settings(function=self.function.text().strip(), **changes)
        self.request_refresh()


def _label(point: dict[str, float]) -> str:
    return ", ".join(f"{display_name(name)} = {format_number(value, 3)}" for name, value in list(point.items())[:3])


def _compute(project: Project, model: Model, values: Values, progress: Progress) -> _Outcome:
    from core.report.lyapunov_blocks import blocks_of, function_letter, verdict_text
    from core.report.lyapunov_figures import chosen, figures_of

    result = chosen(project, model, values, progress)
    figures = figures_of(result, project, model, values, progress)
    blocks = (*blocks_of(result, model), *map(Picture, list(figures.values())[:1]))
    return _Outcome(result, function_letter(model), verdict_text(result), blocks, figures)
