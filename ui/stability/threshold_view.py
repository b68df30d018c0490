"""R0, its formula, and the conditions of the method that gave it."""

from __future__ import annotations

import re
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QEvent
from PySide6.QtWidgets import QWidget

from core.analysis.results import Threshold
from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.model.project import Values
from ui.session import Session
from ui.stability import wording
from ui.tasks import Task
from ui.typeset.formula import FormulaLabel
from ui.widgets.live_label import LiveLabel
from ui.widgets.notice import Notice, PlainLabel
from ui.widgets.section import Section, bold, stack

if TYPE_CHECKING:
    from core.model.model import Model

_MARKS = {True: "✓", False: "✗", None: "?"}
_LONGEST_FORMULA = 700


class ThresholdView(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._asked: Threshold | None = None
        self.value = LiveLabel()
        self.value.setToolTip(tr("Basic reproduction number"))
        self.formula = FormulaLabel()
        self.formula.setAccessibleName(tr("Formula of R₀"))
        self.remark = Notice()
        self.note = Notice()
        self.conditions = PlainLabel()
        self.method = Section("", self.conditions, folded=True)
        stack(self, self.value, self.formula, self.remark, self.note)
        self._enlarge()
        # A slider must not keep stopping the algebra: its answer is cached, and serves the next values too.
        self._algebra = Task(self, "formula", preempt=False)
        self._algebra.done.connect(self._show_formula)
        self._algebra.failed.connect(self._show_failure)
        session.model_changed.connect(self._forget)
        session.settled.connect(self._ask_formula)

    def show_threshold(self, threshold: Threshold) -> None:
        self.value.setText(wording.r0_text(threshold))
        self.note.show_message(wording.sentence(threshold.note or ""))
        self.formula.setVisible(threshold.value is not None)
        conditions = threshold.conditions
        held = sum(condition.holds is True for condition in conditions)
        title = tr("Conditions for R₀: {held} of {total} hold", held=held, total=len(conditions))
        self.method.set_title(title if held == len(conditions) else "⚠ " + title)
        self.method.setVisible(bool(conditions))
        lines = [tr("Infected classes: {names}", names=", ".join(map(display_name, threshold.infected)))]
        lines += [f"{_MARKS[condition.holds]} {condition.text}" for condition in conditions]
        self.conditions.setText("\n".join(lines))
        self._ask_formula()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._enlarge()

    def _enlarge(self) -> None:
        font = bold()
        font.setPointSizeF(self.font().pointSizeF() * 1.6)
        self.value.setFont(font)

    def _forget(self) -> None:
        self._algebra.cancel()
        self._asked = None
        self.formula.set_latex(())
        self.remark.clear()

    def _ask_formula(self) -> None:
        session = self.session
        if not (session.model and session.values is not None and session.analysis and session.analysis_current):
            return
        threshold = session.analysis.r0
        if threshold.value is None:
            self._forget()
        elif session.resting and threshold is not self._asked:
            self._asked = threshold
            self._algebra.start(partial(_formula, session.model, session.values, threshold))

    def _show_formula(self, found: tuple[str, str]) -> None:
        latex, remark = found
        self.formula.set_latex(latex)
        self.remark.show_message(remark)

    def _show_failure(self, reason: str) -> None:
        self._show_formula(("", reason))


def _formula(model: Model, values: Values, threshold: Threshold, progress: Progress) -> tuple[str, str]:
    """Its LaTeX, and what must be said about it."""
    from core.analysis.symbolic.naming import starting_totals
    from core.analysis.symbolic.r0 import r0_formula
    from core.report.latex import latex

    formula = r0_formula(model, values, progress, threshold=threshold)
    if formula is None:
        return "", tr("No closed formula was found for it.")
    if len(written := latex(formula)) > _LONGEST_FORMULA:
        return "", tr("Its formula is long: see the Derivation tab.")
    totals = {name: total for name, total in starting_totals(model).items() if name in formula.free_symbols}
    remarks = [
        tr("Here {name} is the starting value of {total}.", name=display_name(name.name), total=_plain(total))
        for name, total in totals.items()
    ]
    if new := sorted(set(map(str, formula.free_symbols - totals.keys())) - {*model.parameters, "t"}):
        remarks.append(tr("The Derivation tab defines {names}.", names=", ".join(map(display_name, new))))
    return r"\mathcal{R}_0 = " + written, " ".join(remarks)


def _plain(total: object) -> str:
    return re.sub(r"[^\W\d]\w*", lambda name: display_name(name[0]), str(total))
