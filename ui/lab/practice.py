"""Practice mode's stand-in for the stability column: the student fills in R0 and the Routh table."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QHBoxLayout, QLineEdit, QPushButton, QWidget

from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.numbers import format_number
from core.report.routh_blocks import cell_text, polynomial_latex, power_text
from core.report.wording import kind_text
from ui.session import Session
from ui.tasks import Task
from ui.theme import Tone
from ui.typeset.formula import FormulaLabel
from ui.widgets.choice import Choice
from ui.widgets.notice import Notice, PlainLabel, tooltip
from ui.widgets.section import Page, bold, stack

if TYPE_CHECKING:
    from core.analysis.results import Equilibrium, RouthTable
    from core.lab.practice import Mark, Question
    from core.model.model import Model
    from core.model.project import Values

_SIGNS: dict[str, tuple[str, Tone]] = {
    "right": ("✓", "good"),
    "coincidence": ("≈", "info"),
    "wrong": ("✗", "info"),
    "undecided": ("?", "info"),
    "unreadable": ("?", "info"),
}


class AnswerField(QWidget):
    def __init__(self, name: str) -> None:
        super().__init__()
        self.name = name
        self.mark: Mark | None = None
        self.edit = QLineEdit()
        self.edit.setMinimumWidth(30)
        self.edit.setAccessibleName(name)
        self._sign = Notice(" ", parent=self)
        self._sign.setFont(bold())
        self._sign.setFixedWidth(self.fontMetrics().height())
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        row.setSpacing(2)
        row.addWidget(self.edit, 1)
        row.addWidget(self._sign)

    def show_mark(self, mark: Mark | None) -> None:
        self.mark = mark
        self._sign.show_message(*(_SIGNS[mark.outcome] if mark else (" ", "info")))
        self.setToolTip(tooltip(mark.message if mark else ""))
        self.edit.setAccessibleDescription(mark.message if mark else "")


class PracticePanel(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self.fields: dict[Question, AnswerField] = {}
        self.task = Task(self, "practice")
        self.equilibrium = Choice(tr("Equilibrium"))
        self.hint = QCheckBox(tr("Show the polynomial"))
        self.polynomial = FormulaLabel()
        self.about, self.r0_note, self.feedback = Notice(), Notice(), PlainLabel()
        self.check = QPushButton(tr("Check"))
        self._table = QWidget()
        self._grid = QGridLayout(self._table)
        self._shape: object = None
        self._arrange()
        self.equilibrium.picked.connect(self._start_again)
        self.hint.toggled.connect(self._follow)
        self.check.clicked.connect(self._check)
        self.task.done.connect(self._show_marks)
        self.task.failed.connect(self.feedback.setText)
        session.model_changed.connect(self._forget)
        session.values_changed.connect(self._unmark)
        session.analysis_ready.connect(self._follow)
        session.settled.connect(self._follow)

    def _arrange(self) -> None:
        titles = [
            PlainLabel(text) for text in (tr("Practice mode"), tr("Basic reproduction number"), tr("Routh table"))
        ]
        for title in titles:
            title.setFont(bold())
        advice = Notice(
            tr("Give three significant digits, or a formula such as beta/gamma. S_star is S at the equilibrium.")
        )
        r0 = self._beside("R₀ =", self._field("r0", "R₀"))
        self._count = self._beside(tr("Sign changes"), self._field("right", tr("Sign changes")))
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(3)
        routh = (self.equilibrium, self.about, self.hint, self.polynomial, self._table, self._count)
        stack(self, Page(titles[0], advice, titles[1], r0, self.r0_note, titles[2], *routh, self.check, self.feedback))

    def _beside(self, text: str, field: AnswerField) -> QWidget:
        line, label = QWidget(), PlainLabel(text)
        label.setWordWrap(False)
        row = QHBoxLayout(line)
        row.setContentsMargins(0, 0, 0, 0)
        row.addWidget(label)
        row.addWidget(field, 1)
        return line

    def _field(self, question: Question, name: str) -> AnswerField:
        self.fields[question] = field = AnswerField(name)
        field.edit.textEdited.connect(self._on_typing)
        field.edit.editingFinished.connect(self._check)
        return field

    def showEvent(self, event: QShowEvent) -> None:
        self._follow()

    def _forget(self) -> None:
        self.fields["r0"].edit.clear()
        self._start_again()

    def _start_again(self) -> None:
        self._shape = None
        self._unmark()
        self._follow()

    def _unmark(self) -> None:
        self.task.cancel()
        self._show_marks({})

    def _on_typing(self) -> None:
        self.task.cancel()
        self.feedback.clear()
        for field in self.fields.values():
            if field.edit is self.sender():
                field.show_mark(None)

    def _follow(self) -> None:
        if not self.isVisible():
            return
        session, analysis = self.session, self.session.analysis
        points = analysis.equilibria if analysis else ()
        self.equilibrium.set_options(
            {str(place): f"{place + 1}. {kind_text(point.kind)}" for place, point in enumerate(points)}
        )
        point = points[int(self.equilibrium.key)] if points else None
        table = point.routh if point else None
        self.r0_note.show_message(
            tr("R₀ has no meaning for this model at these values.") if analysis and analysis.r0.value is None else ""
        )
        self.about.show_message(
            self._described(point)
            if point
            else str(
                session.problem
                or session.analysis_problem
                or (tr("There is no equilibrium to examine.") if analysis else "")
            )
        )
        self.polynomial.set_latex([polynomial_latex(table.coefficients)] if table and self.hint.isChecked() else [])
        for widget in (self.hint, self._count):
            widget.setVisible(table is not None)
        self.equilibrium.setVisible(bool(points))
        self._lay_out_table(table)
        if session.resting and session.analysis_current:
            self._check()

    def _described(self, point: Equilibrium) -> str:
        lines = [", ".join(f"{display_name(name)} = {format_number(value)}" for name, value in point.point.items())]
        if point.routh is None:
            lines.append(tr("This equilibrium has no Routh table."))
        else:
            names = ", ".join(map(display_name, point.variables))
            lines.append(
                tr(
                    "Use the Jacobian in {names}, and a polynomial that starts with 1. Do not scale the rows.",
                    names=names,
                )
            )
        if self.session.model and self.session.model.lags:
            lines.append(tr("The table is for no delay."))
        return "\n".join(lines)

    def _lay_out_table(self, table: RouthTable | None) -> None:
        """What the student typed stays while the table keeps its shape. A cell that holds ε is given."""
        rows = table.rows if table else ()
        shape = [[cell_text(cell) if cell.order else "" for cell in row.cells] for row in rows]
        if shape == self._shape:
            return
        old = (
            {question: field.edit.text() for question, field in self.fields.items()} if self._shape is not None else {}
        )
        self._shape = shape
        self.fields = {question: field for question, field in self.fields.items() if isinstance(question, str)}
        self.fields["right"].edit.setText(old.get("right", ""))
        for widget in self._table.findChildren(QWidget, options=Qt.FindChildOption.FindDirectChildrenOnly):
            self._grid.removeWidget(widget)
            widget.blockSignals(True)
            widget.hide()
            widget.deleteLater()
        for place, (row, given) in enumerate(zip(rows, shape, strict=True)):
            power = power_text("λ", row.power)
            self._grid.addWidget(PlainLabel(power), place, 0, Qt.AlignmentFlag.AlignLeft)
            for column, text in enumerate(given):
                cell = (
                    PlainLabel(text)
                    if text
                    else self._field((place, column), tr("Row {row}, column {column}", row=power, column=column + 1))
                )
                if isinstance(cell, AnswerField):
                    cell.edit.setText(old.get((place, column), ""))
                self._grid.addWidget(cell, place, column + 1)
        for column in range(1, self._grid.columnCount()):
            self._grid.setColumnStretch(column, int(column <= max(map(len, shape), default=0)))

    def _check(self) -> None:
        session = self.session
        answers = {question: field.edit.text() for question, field in self.fields.items() if field.edit.text().strip()}
        if answers and session.model is not None and session.values is not None:
            place = int(self.equilibrium.key or 0)
            self.task.start(partial(_marks, session.model, session.values, place, answers, session.frozen_at))

    def _show_marks(self, marks: dict[Question, Mark]) -> None:
        for question, field in self.fields.items():
            field.show_mark(marks.get(question))
        right = sum(mark.outcome == "right" for mark in marks.values())
        lines = [tr("{right} of {count} right.", right=right, count=len(self.fields))] if marks else []
        lines += [
            f"{_SIGNS[field.mark.outcome][0]} {field.name}: {field.mark.message}"
            for question, field in self.fields.items()
            if field.mark and (field.mark.outcome != "right" or question == "r0")
        ]
        self.feedback.setText("\n".join(lines))


def _marks(
    model: Model, values: Values, place: int, answers: dict[Question, str], frozen_at: float, progress: Progress
) -> dict[Question, Mark]:
    from core.lab.practice import check_answers

    return check_answers(model, values, place, answers, frozen_at, progress)
