"""How long and by which method the equations are solved, and what a fixed step costs in accuracy."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QFormLayout, QWidget

from core.i18n import tr
from core.jobs import Progress
from core.model import limits
from core.model.names import display_name
from core.model.project import Solver, Values
from core.numbers import format_number
from ui.session import Session
from ui.tasks import Task
from ui.widgets.choice import Choice
from ui.widgets.notice import Notice
from ui.widgets.number_field import NumberField

if TYPE_CHECKING:
    from core.model.model import Model
    from core.simulate.results import StepError, Trajectory

_VISIBLE_ERROR = 0.01


class SolverForm(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self.session = session
        self._shown: Solver | None = None
        self._measured: Trajectory | None = None
        methods = {"auto": tr("Adaptive"), "rk4": tr("Runge–Kutta 4"), "euler": tr("Forward Euler")}
        self.method = Choice(tr("Method"), methods)
        self.fields = {
            "until": NumberField(tr("End time"), positive=True),
            "step": NumberField(tr("Step size"), positive=True),
            "rtol": NumberField(tr("Tolerance"), minimum=1e-13, maximum=0.1),
            "points": NumberField(tr("Points"), whole=True, minimum=2, maximum=limits.POINTS),
        }
        self.mistake = Notice(tone="error")
        self.error = Notice()
        self._form = QFormLayout(self)
        self._form.setContentsMargins(0, 0, 0, 0)
        self._form.setVerticalSpacing(4)
        self._form.setRowWrapPolicy(QFormLayout.RowWrapPolicy.WrapLongRows)
        until, *others = self.fields.values()
        for control in (until, self.method, *others):
            self._form.addRow(control.accessibleName(), control)
        self._form.addRow(self.mistake)
        self._form.addRow(self.error)
        for field in self.fields.values():
            field.committed.connect(self._take_number)
            field.problem_changed.connect(self.mistake.show_message)
        self.method.picked.connect(self._take_method)
        self._measuring = Task(self, "step-error")
        self._measuring.done.connect(self._show_error)
        self._measuring.failed.connect(self.error.show_message)
        session.project_changed.connect(self._follow)
        for signal in (session.values_changed, session.model_changed):
            signal.connect(self._forget_error)
        for signal in (session.trajectory_ready, session.settled):
            signal.connect(self._measure)
        self._follow()

    def _follow(self) -> None:
        solver = self.session.project.solver
        if solver != self._shown:
            self._shown = solver
            self.method.choose(solver.method)
            for name, field in self.fields.items():
                field.set_value(getattr(solver, name))
            self._form.setRowVisible(self.fields["step"], solver.method != "auto")
            self._form.setRowVisible(self.fields["rtol"], solver.method == "auto")

    def _take_method(self, method: str) -> None:
        self.session.set_solver(method=method)

    def _take_number(self) -> None:
        numbers = {name: float(field.value or 0) for name, field in self.fields.items()}
        self.session.set_solver(**numbers | {"points": int(numbers["points"])})

    def _forget_error(self) -> None:
        self._measuring.cancel()
        fixed = self.session.model and self.session.project.solver.method != "auto"
        self.error.show_message(tr("Largest error against the adaptive run: …") if fixed else "", "info")

    def _measure(self) -> None:
        session = self.session
        model, values, solver, run = session.model, session.values, session.project.solver, session.trajectory
        ready = session.trajectory_current and session.resting and run is not self._measured
        if session.trajectory_problem:
            self.error.clear()
        elif ready and solver.method != "auto" and model and values is not None and run:
            self._measured = run
            self._measuring.start(partial(_step_error, model, values, solver, run))

    def _show_error(self, error: StepError | None) -> None:
        if error is None:
            self.error.show_message(tr("The error of the fixed step could not be measured."), "warning")
            return
        message = tr(
            "Largest error against the adaptive run: {error} in {state} at t = {time}, {share}% of its largest value.",
            error=format_number(error.absolute, 3),
            state=display_name(error.state),
            time=format_number(error.time, 4),
            share=format_number(100 * error.relative, 2),
        )
        self.error.show_message(message, "info" if error.relative < _VISIBLE_ERROR else "warning")


def _step_error(model: Model, values: Values, solver: Solver, run: Trajectory, progress: Progress) -> StepError | None:
    from core.simulate.run import step_error

    return step_error(model, values, solver, run, progress)
