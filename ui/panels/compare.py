"""The Compare tab: families of curves, R0 against a value, maps over two, and the value that gives R0 = 1."""

from __future__ import annotations

from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QHBoxLayout, QLineEdit, QPushButton

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.model.project import Project, Values
from core.numbers import exact, exact_text, format_number
from core.report.compare_choices import FIRST_KEYS, SECOND_KEYS, Choices, choices_of, parse_values
from core.report.figure import Figure
from core.report.time_figures import kept_entry
from ui.plots.compare_controls import Several, SpanControls
from ui.plots.plot_panel import PlotPanel
from ui.session import Session
from ui.tasks import Task
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import labelled
from ui.widgets.name_picker import NamePicker
from ui.widgets.notice import Notice

if TYPE_CHECKING:
    from core.analysis.crossings import Crossings
    from core.model.model import Model

_MOST_OFFERS = 3


class ComparePanel(PlotPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._choices: Choices | None = None
        self._drawn: Choices | None = None
        self._unfinished = False
        self._asked: tuple[str, dict[str, Fraction]] | None = None
        self._offered: list[Fraction] = []
        self._make_tools()
        self.mistake = Notice(tone="error", parent=self)
        self.column.addWidget(self.mistake)
        self.add_plot()
        self._task, self._search = Task(self, "compare"), Task(self, "threshold")
        self._make_answer()
        self.bar = self.task_bar(self._task)
        self.column.addWidget(self.bar)
        self._task.partial.connect(self._take)
        self._task.done.connect(self._finish)
        self._task.failed.connect(self._drop)
        self._task.failed.connect(self.show_reason_alone)
        self._search.done.connect(self._answer)
        self._search.failed.connect(self._fail_search)
        self.view.clicked.connect(self._set_from_plot)
        for span in (self.first, self.second):
            span.problem.connect(self.mistake.setText)
        session.project_changed.connect(self._follow_scenarios)
        self._scenarios_seen = session.project.scenarios

    def refresh(self) -> None:
        session = self.session
        if session.model and session.values is not None:
            self._task.start(partial(_compare, session.project, session.model, session.values))

    def clear(self) -> None:
        self._choices = None
        self.mistake.clear()
        self.bar.mark_current()
        self._forget_answer()
        self._drop()

    def outdate(self) -> None:
        if self._unfinished:
            self._drop()
        super().outdate()
        if self._asked and self._asked != self._question(self._asked[0]):
            self._forget_answer()

    def _make_tools(self) -> None:
        modes = {"curves": tr("Curves over values"), "scenarios": tr("Curves over scenarios")}
        self.mode = Choice(
            tr("Comparison"), modes | {"r0": tr("R₀ against a parameter"), "map": tr("Map over two parameters")}
        )
        measures = {"R0": "R₀", "peak": tr("Peak"), "final": tr("Final size"), "stability": tr("Stability")}
        self.measure, self.state = Choice(tr("What the map shows"), measures), NamePicker(tr("State"))
        self.first, self.second = SpanControls(tr("Vary"), FIRST_KEYS), SpanControls(tr("Against"), SECOND_KEYS)
        self.values = QLineEdit()
        self.values.setAccessibleName(tr("Values"))
        self.values.setToolTip(tr("Part the values with semicolons, as in 0; 2; 4"))
        self.values.setMinimumWidth(self.fontMetrics().horizontalAdvance("0" * 22))
        self.scenarios, self.states = Several(tr("Scenarios")), Several(tr("States"))
        self._values_group, self._states_group = labelled("=", self.values), labelled(tr("Show"), self.states)
        self.tools.add(self.mode, self.measure, self.state, self.first, self.second, self._values_group, self.scenarios)
        self.tools.add(self._states_group)
        for control in (self.measure, self.state, self.second, self.scenarios):
            control.hide()
        self.mode.picked.connect(lambda mode: self._choose({"mode": mode}))
        self.measure.picked.connect(lambda measure: self._choose({"measure": measure, "state": None}))
        self.state.picked.connect(lambda state: self._choose({"state": state}))
        self.states.picked.connect(lambda states: self._choose({"states": states}))
        self.scenarios.picked.connect(lambda names: self._choose({"scenarios": names}))
        self.first.changed.connect(self._choose)
        self.second.changed.connect(self._choose)
        self.values.editingFinished.connect(self._read_values)

    def _make_answer(self) -> None:
        self.ask, self.answer = QPushButton(self), Notice(parent=self)
        self.offers = [QPushButton(self) for _ in range(_MOST_OFFERS)]
        row = QHBoxLayout()
        for button in (self.ask, *self.offers):
            row.addWidget(button)
            button.hide()
        row.addStretch()
        self.column.addLayout(row)
        self.column.addWidget(self.answer)
        self.ask.clicked.connect(self._ask)
        for button in self.offers:
            button.clicked.connect(self._use_offer)

    def _choose(self, changes: dict[str, Any]) -> None:
        if self._choices and changes.get("parameter", self._choices.first.name) != self._choices.first.name:
            changes["values"] = None
            self._forget_answer()
        if changes.get("mode") == "scenarios" or "scenarios" in changes:
            changes["base"] = self._own_values()
        self.mistake.clear()
        self.set_settings(**changes)

    def _own_values(self) -> dict[str, Any]:
        """The file's own values of all that its scenarios change."""
        base, scenarios = self.session.history.draft.base, self.session.project.scenarios.values()
        changed = {name for scenario in scenarios for name in scenario.values}
        return kept_entry({name: value for name, value in base.values.items() if name in changed}, base.solver)

    def _follow_scenarios(self) -> None:
        if self.session.project.scenarios != self._scenarios_seen:
            self._scenarios_seen = self.session.project.scenarios
            self.request_refresh()

    def _read_values(self) -> None:
        if self.values.isModified():
            try:
                values = parse_values(self.values.text())
            except InputError as error:
                self.mistake.setText(str(error))
                return
            self.values.setModified(False)
            self._choose({"parameter": self.first.name.key, "values": values})

    def _take(self, news: Choices | Figure) -> None:
        if isinstance(news, Choices):
            self._choices = news
            self._show_choices(news)
        else:
            self._drawn, self._unfinished = self._choices, True
            self.bar.mark_current()
            self.show_figure(news)

    def _finish(self, figure: Figure) -> None:
        self._drawn, self._unfinished = self._choices, False
        self.show_figure(figure)
        if self._drawn and self._drawn.mode in ("r0", "map"):
            self.bar.notice.show_message(tr("Click in the plot to set the values."), "info")

    def _drop(self) -> None:
        self._drawn, self._unfinished = None, False
        self.show_figure(None)

    def _show_choices(self, choices: Choices) -> None:
        model, mode = self.session.model, choices.mode
        if model is None:
            return
        states = {state: display_name(state) for state in model.states}
        names = {name: display_name(name) for name in model.parameters} | {
            s: f"{text}(0)" for s, text in states.items()
        }
        self.mode.choose(mode)
        self.measure.choose(choices.measure)
        self.state.set_names(model.states, choices.state)
        self.first.show_span(choices.first, names, with_range=mode != "curves")
        self.second.show_span(choices.second, {n: text for n, text in names.items() if n != choices.first.name}, True)
        if not (self.values.isModified() and self.values.hasFocus()):
            self.values.setText("; ".join(map(exact_text, choices.values)))
        project = self.session.project
        self.scenarios.set_options({name: project.localized(name) for name in project.scenarios}, choices.scenarios)
        self.states.set_options(states, choices.states)
        self.ask.setText(tr("Which {name} gives R₀ = 1?", name=names[choices.first.name]))
        self.state.setVisible(mode == "map" and choices.measure in ("peak", "final"))
        for controls, modes in (
            ((self.measure, self.second), ("map",)),
            ((self.first, self.ask), ("curves", "r0", "map")),
            ((self._values_group,), ("curves",)),
            ((self.scenarios,), ("scenarios",)),
            ((self._states_group,), ("curves", "scenarios")),
        ):
            for control in controls:
                control.setVisible(mode in modes)
        if self._asked and self._asked[0] != choices.first.name:
            self._forget_answer()

    def _set_from_plot(self, x: float, y: float) -> None:
        choices = self._drawn
        if choices and choices.mode in ("r0", "map"):
            spots = [(choices.first.name, x), (choices.second.name, y)][: 2 if choices.mode == "map" else 1]
            self._use({name: exact(value, 4) for name, value in spots})

    def _use(self, changes: dict[str, Fraction]) -> None:
        """A default range follows the value, so the present one is kept first."""
        if self._drawn and self._drawn.mode in ("r0", "map"):
            self.set_settings(**self._drawn.pinned())
        self.session.set_values(changes)

    def _question(self, name: str) -> tuple[str, dict[str, Fraction]]:
        return name, {other: value for other, value in (self.session.values or {}).items() if other != name}

    def _ask(self) -> None:
        session, name = self.session, self.first.name.key
        if session.model and session.values is not None and name in session.values:
            self._forget_answer()
            self._asked = self._question(name)
            self.answer.show_message(tr("Computing…"), "info")
            self._search.start(partial(_search, session.project, session.model, session.values, name))

    def _answer(self, outcome: tuple[Crossings, str]) -> None:
        self._offered = [crossing.value for crossing in outcome[0].found]
        self.answer.show_message(outcome[1], "info")
        for button, value in zip(self.offers, self._offered, strict=False):
            button.setText(tr("Use {value}", value=format_number(value, 7)))
            button.show()

    def _fail_search(self, message: str) -> None:
        self.answer.show_message(message, "error")

    def _use_offer(self) -> None:
        if self._asked:
            self._use({self._asked[0]: self._offered[[button is self.sender() for button in self.offers].index(True)]})

    def _forget_answer(self) -> None:
        self._search.cancel()
        self._asked = None
        self.answer.clear()
        for button in self.offers:
            button.hide()


def _compare(project: Project, model: Model, values: Values, progress: Progress) -> Figure:
    from core.report.compare_figures import comparison

    choices = choices_of(project, model, values)
    progress.publish(choices)
    return comparison(project, model, values, choices, progress)


def _search(*inputs: Any) -> tuple[Crossings, str]:
    from core.report.compare_figures import search_threshold

    return search_threshold(*inputs)
