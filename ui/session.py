"""The work in one window: the project, its history, and the live results that follow from it."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtCore import QObject, QTimer, Signal

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.draft import VIEW, Draft
from core.model.names import display_name
from core.model.project import Project, Quantity, Solver, Values
from core.numbers import exact
from ui.history import History
from ui.tasks import Task

if TYPE_CHECKING:
    from core.analysis.results import Analysis
    from core.model.model import Model
    from core.simulate.results import Trajectory

_REST_MS = 180


class Session(QObject):
    """`model` and `values` are both None, or both belong to `project`.

    `trajectory` and `analysis` always belong to `model`, but while a slider moves they may lag behind `values`:
    `trajectory_current` and `analysis_current` tell. Connect only methods of QObjects to the signals, never
    lambdas, since a change of language replaces every widget and keeps the session.
    """

    project_changed = Signal()
    """Any edit at all, also each slider move."""
    model_changed = Signal()
    """`model`, `parsed` or `problem` changed."""
    values_changed = Signal()
    """The values or the solver settings changed."""
    settled = Signal()
    """Follows a new model, and `values_changed` once the slider rests."""
    settings_changed = Signal(str)
    trajectory_ready = Signal()
    analysis_ready = Signal()
    practice_changed = Signal()
    opened = Signal()
    """Another project took this one's place."""

    def __init__(self, parent: QObject | None = None) -> None:
        super().__init__(parent)
        self.history = History(Draft(Project(), Project()))
        self.parsed: Model | None = None
        """The equations' model, also while some of its names have no value."""
        self.model: Model | None = None
        self.values: Values | None = None
        self.problem: InputError | None = None
        """Why there is no model. None while the equations are still being read."""
        self.practice = False
        self.compiles_apart = False
        """On a first start, have another process compile the solver, and simulate through SciPy meanwhile."""
        self.trajectory: Trajectory | None = None
        self.trajectory_values: Values | None = None
        self.trajectory_problem = ""
        self.analysis: Analysis | None = None
        self.analysis_values: Values | None = None
        self.analysis_problem = ""
        self._last_parsed: Model | None = None
        self._finishing = False
        self._parsing = Task(self, "parse")
        self._simulating = Task(self, "simulate", preempt=False)
        self._analysing = Task(self, "analyse", preempt=False)
        self._rest = QTimer(self, singleShot=True, interval=_REST_MS)
        self._rest.timeout.connect(self._settle)
        self._parsing.done.connect(self._take_model)
        self._parsing.failed.connect(self._fail_model)
        self._simulating.done.connect(self._take_trajectory)
        self._simulating.failed.connect(self._fail_trajectory)
        self._analysing.done.connect(self._take_analysis)
        self._analysing.failed.connect(self._fail_analysis)

    @property
    def project(self) -> Project:
        return self.history.draft.project

    @property
    def scenario(self) -> str | None:
        return self.history.draft.scenario

    @property
    def resting(self) -> bool:
        return not self._rest.isActive()

    @property
    def trajectory_current(self) -> bool:
        return self.trajectory is not None and not self._simulating.busy

    @property
    def analysis_current(self) -> bool:
        return self.analysis is not None and not self._analysing.busy

    @property
    def analysing(self) -> bool:
        return self._analysing.busy

    @property
    def frozen_at(self) -> float:
        """The time at which a time-dependent model is analysed."""
        return self.project.frozen_at

    def settings(self, owner: str) -> Mapping[str, Any]:
        """As read from a file, so unchecked."""
        return self.project.settings.get(owner, {})

    def open_project(self, project: Project) -> None:
        """Without asking: the window's workspace is what guards unsaved work."""
        self.resume(History(Draft(project, project)))

    def resume(self, history: History) -> None:
        before, self.history, self._last_parsed = self.project, history, None
        self._follow(before, afresh=True)
        self.opened.emit()

    def edit(self, label: str, project: Project, merge: Hashable = None) -> None:
        """One undoable step. Edits that follow one another with the same `merge` key make one."""
        self.edit_draft(label, self.history.draft.edited(project), merge)

    def edit_draft(self, label: str, draft: Draft, merge: Hashable = None, dragging: bool = False) -> None:
        if draft != self.history.draft:
            before = self.project
            self.history.push(label, draft, merge)
            self._follow(before, dragging=dragging)

    def rebase(self, draft: Draft) -> None:
        """Take the draft that was just saved. Its values are the present ones, so it is no step to undo."""
        before, self.history.draft = self.project, draft
        self.history.end_step()
        self._follow(before)

    def set_values(self, changes: Mapping[str, Any], dragging: bool = False) -> None:
        """A drag is one step, which the first call without `dragging` ends."""
        label = tr("Change {names}", names=", ".join(map(display_name, list(changes)[:4])))
        project = self._with_values({name: exact(value) for name, value in changes.items()})
        self.edit_draft(label, self.history.draft.edited(project), ("values", *changes), dragging)
        if not dragging:
            self.end_drag()

    def end_drag(self) -> None:
        self.history.end_step()
        if not self.resting:
            self._settle()

    def set_solver(self, **changes: Any) -> None:
        self.edit(tr("Change the solver"), replace(self.project, solver=replace(self.project.solver, **changes)))

    def set_settings(self, owner: str, changes: Mapping[str, Any]) -> None:
        """The values must be plain TOML data; None removes a key. Which tab is open is not an undoable step."""
        table = {key: value for key, value in {**self.settings(owner), **changes}.items() if value is not None}
        if table == self.settings(owner):
            return
        before = self.project
        if owner == VIEW:
            self.history.draft = self.history.draft.with_view(table)
            self._follow(before)
        else:
            project = replace(before, settings={**before.settings, owner: table})
            self.edit(tr("Change a setting"), project, ("settings", owner, *changes))

    def apply_scenario(self, name: str | None) -> None:
        """None goes back to the file's own values."""
        self.edit_draft(tr("Choose a scenario"), self.history.draft.in_scenario(name))

    def set_practice(self, on: bool) -> None:
        if on != self.practice:
            self.practice = on
            self.practice_changed.emit()

    def undo(self) -> None:
        before = self.project
        self.history.undo()
        self._follow(before)

    def redo(self) -> None:
        before = self.project
        self.history.redo()
        self._follow(before)

    def cancel_analysis(self) -> None:
        self._analysing.cancel()
        self._fail_analysis(tr("Cancelled."))

    def recompute(self) -> None:
        """Results hold prose, so another language needs them anew."""
        self._follow(self.project, afresh=True)

    def _with_values(self, changes: Values) -> Project:
        """A name that has no value yet gets its place among the parameters or the starting values."""
        project, parsed = self.project, self._last_parsed
        parameters, initial = dict(project.parameters), dict(project.initial)
        for name, value in changes.items():
            if parsed and name in parsed.states:
                initial.setdefault(name, parameters.pop(name, Quantity(value)))
            elif parsed and name in parsed.parameters:
                parameters.setdefault(name, initial.pop(name, Quantity(value)))
        return replace(project, parameters=parameters, initial=initial).with_values(changes)

    def _follow(self, before: Project, afresh: bool = False, dragging: bool = False) -> None:
        """Bring every attribute up to date, and only then tell the views."""
        project = self.project
        owners = [
            owner
            for owner in {**before.settings, **project.settings}
            if before.settings.get(owner, {}) != project.settings.get(owner, {})
        ]
        reread = afresh or _structure(before) != _structure(project)
        revalued = not reread and self.model is not None and before.values != project.values
        resolved = not reread and self.model is not None and before.solver != project.solver
        if reread:
            self._forget_model()
            self._parsing.start(partial(_parse, project))
        if revalued and self.model:
            self.values = _values(project, self.model)
        if revalued or resolved:
            self._simulate(dragging)
            self._rest.start()
        if revalued or before.frozen_at != project.frozen_at:
            self._analyse(dragging)
        if reread:
            self.model_changed.emit()
        self.project_changed.emit()
        if revalued or resolved:
            self.values_changed.emit()
        for owner in owners:
            self.settings_changed.emit(owner)
        if (revalued or resolved) and not dragging:
            self._settle()

    def _settle(self) -> None:
        self._rest.stop()
        self._finish_analysis()
        self.settled.emit()

    def _forget_model(self) -> None:
        self._simulating.cancel()
        self._analysing.cancel()
        self._rest.stop()
        self.parsed = self.model = self.values = self.problem = None
        self.trajectory = self.trajectory_values = self.analysis = self.analysis_values = None
        self.trajectory_problem = self.analysis_problem = ""

    def _take_model(self, outcome: Model | InputError) -> None:
        if isinstance(outcome, InputError):
            self.problem = outcome
        else:
            self.parsed = self._last_parsed = outcome
            try:
                self.values, self.model = _values(self.project, outcome), outcome
            except InputError as error:
                self.problem = error.with_traceback(None)
        self._simulate()
        self._analyse()
        self.model_changed.emit()
        if self.model:
            self.settled.emit()

    def _fail_model(self, message: str) -> None:
        self._take_model(InputError(message))

    def _simulate(self, dragging: bool = False) -> None:
        if self.model and self.values is not None:
            if not dragging:
                self._simulating.cancel()
            work = partial(_simulate, self.model, self.values, self.project.solver, self.compiles_apart)
            self._simulating.start(work)

    def _analyse(self, dragging: bool = False) -> None:
        if self.model and self.values is not None:
            if not dragging or self._finishing:
                self._analysing.cancel()
            self._finishing = False
            self._analysing.start(partial(_analyse, self.model, self.values, self.frozen_at, dragging))

    def _finish_analysis(self) -> None:
        """Once the slider rests, seek the critical delay that its moves had no time for."""
        if self.resting and self.analysis_current and self.analysis and self.analysis.search_skipped:
            self._analyse()
            self._finishing = True

    def _take_trajectory(self, outcome: tuple[Values | None, Trajectory | None], problem: str = "") -> None:
        (self.trajectory_values, self.trajectory), self.trajectory_problem = outcome, problem
        self.trajectory_ready.emit()

    def _fail_trajectory(self, message: str) -> None:
        self._take_trajectory((None, None), message)

    def _take_analysis(self, outcome: tuple[Values | None, Analysis | None], problem: str = "") -> None:
        (self.analysis_values, self.analysis), self.analysis_problem = outcome, problem
        self.analysis_ready.emit()
        self._finish_analysis()

    def _fail_analysis(self, message: str) -> None:
        self._take_analysis((None, None), message)


def _structure(project: Project) -> tuple[object, ...]:
    """All that the parser reads. Declared names count, since they decide how βSI splits."""
    names = list(project.parameters), list(project.initial)
    return project.equations, project.infected, project.history, project.new_infections, names


def _parse(project: Project, _progress: Progress) -> Model | InputError:
    from core.model.build import build_model

    try:
        return build_model(project)
    except InputError as error:
        return error.with_traceback(None)


def _values(project: Project, model: Model) -> Values:
    from core.model.build import model_values

    return model_values(project, model)


def _simulate(
    model: Model, values: Values, solver: Solver, compiles_apart: bool, progress: Progress
) -> tuple[Values, Trajectory]:
    from core.simulate import warm_up
    from core.simulate.run import simulate

    if compiles_apart:
        warm_up.start()
    return values, simulate(model, values, solver, progress=progress)


def _analyse(
    model: Model, values: Values, frozen_at: float, dragging: bool, progress: Progress
) -> tuple[Values, Analysis]:
    from core.analysis.analyze import analyze

    return values, analyze(
        model, values, progress, search_delays=not dragging, frozen_at=exact(frozen_at), judge_infeasible=True
    )
