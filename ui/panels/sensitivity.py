"""The Sensitivity tab: the indices of R0 and of the endemic state, and the global study."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import TYPE_CHECKING, Any

from PySide6.QtWidgets import QHBoxLayout

from core.analysis.global_sensitivity import FEWEST_SAMPLES, MOST_SAMPLES, Design
from core.i18n import tr
from core.jobs import Progress
from core.model.names import display_name
from core.model.project import Project, Values
from core.report.document import Block
from core.report.figure import Figure
from core.report.settings import listed
from ui.plots.explained_panel import ExplainedPanel
from ui.session import Session
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import labelled
from ui.widgets.name_picker import NamePicker
from ui.widgets.number_field import NumberField
from ui.widgets.range_list import RangeList

if TYPE_CHECKING:
    from core.model.model import Model


@dataclass(frozen=True)
class _Shown:
    figure: Figure | None = None
    blocks: tuple[Block, ...] = ()
    equilibria: dict[str, str] = field(default_factory=dict)
    equilibrium: str = ""
    states: tuple[str, ...] = ()
    state: str = ""


@dataclass(frozen=True)
class _Plan:
    """The global study's choices, which are shown before its runs begin, and also if they fail."""

    design: Design
    ranges: dict[str, tuple[float, float]]
    measures: dict[str, str]
    measure: str


class SensitivityPanel(ExplainedPanel):
    def __init__(self, session: Session) -> None:
        views = {
            "chart": tr("Indices of R₀"),
            "table": tr("Table and formulas"),
            "endemic": tr("Endemic state"),
            "global": tr("Global"),
        }
        super().__init__(session, views, written="table")
        self._last_view = ""
        self.equilibrium, self.state = Choice(tr("Equilibrium")), NamePicker(tr("State"))
        self.measure = Choice(tr("Measure"))
        self.method = Choice(tr("Method"), {"prcc": "PRCC", "sobol": "Sobol"})
        self.samples = NumberField(
            tr("Samples"), minimum=FEWEST_SAMPLES, maximum=MOST_SAMPLES, whole=True, characters=5
        )
        self.seed = NumberField(tr("Seed"), minimum=0, maximum=2**31, whole=True, characters=4)
        self.ranges = RangeList(self)
        self._global_tools = [
            self.measure,
            self.method,
            labelled(tr("Samples"), self.samples),
            labelled(tr("Seed"), self.seed),
        ]
        self.tools.add(self.equilibrium, self.state, *self._global_tools)
        self.add_results()
        self._put_ranges_beside_plot()
        self._show_tools()
        self.task.partial.connect(self._take)
        self.task.done.connect(self._take)
        for key, choice in (("state", self.state), ("measure", self.measure), ("method", self.method)):
            choice.picked.connect(partial(self._pick, key, str))
        self.equilibrium.picked.connect(partial(self._pick, "equilibrium", int))
        self.samples.committed.connect(partial(self._pick, "samples", int))
        self.seed.committed.connect(partial(self._pick, "seed", int))
        self.ranges.ticked.connect(self._tick)
        self.ranges.ranged.connect(self._set_range)

    def refresh(self) -> None:
        session, view = self.session, self.chosen_view
        if view != self._last_view:
            self._last_view = view
            self.clear()
        self.show_view()
        self._show_tools()
        if session.model and session.values is not None:
            self.task.start(partial(_WORK[view], session.project, session.model, session.values))

    def drop(self) -> None:
        super().drop()
        self.equilibrium.hide()
        self.state.hide()

    def _put_ranges_beside_plot(self) -> None:
        place, row = self.column.indexOf(self.view), QHBoxLayout()
        for widget, stretch in ((self.ranges, 0), (self.view, 1), (self.document, 1)):
            self.column.removeWidget(widget)
            row.addWidget(widget, stretch)
        self.column.insertLayout(place, row, 1)

    def _show_tools(self) -> None:
        for tool in (*self._global_tools, self.ranges):
            tool.setVisible(self.chosen_view == "global")

    def _take(self, result: _Shown | _Plan) -> None:
        if isinstance(result, _Plan):
            self.measure.set_options(result.measures, result.measure)
            self.method.choose(result.design.method)
            self.samples.set_value(result.design.samples)
            self.seed.set_value(result.design.seed)
            self.ranges.set_ranges(result.ranges, result.design.ranges)
            return
        self.show_figure(result.figure)
        self.document.set_blocks(result.blocks)
        self.equilibrium.set_options(result.equilibria, result.equilibrium)
        self.equilibrium.setVisible(len(result.equilibria) > 1)
        self.state.set_names(result.states, result.state)
        self.state.setVisible(bool(result.states))

    def _pick(self, key: str, kind: Callable[[Any], object], value: object) -> None:
        self.set_settings(**{key: kind(value)})

    def _tick(self, name: str, varied: bool) -> None:
        fixed = [other for other in listed(self.settings, "fixed", str) if other != name]
        _, low, high = self.ranges.rows[name]
        if varied and low.value == high.value:  # a parameter at 0 has no range until it is given one
            self.ranges.rows[name][0].setChecked(False)
            self._refuse_range(name)
        else:
            self.set_settings(fixed=fixed if varied else [*fixed, name])

    def _set_range(self, name: str, low: float, high: float) -> None:
        given = self.settings.get("ranges")
        if low < high:
            self.set_settings(ranges={**(given if isinstance(given, Mapping) else {}), name: [low, high]})
            self.request_refresh()
        else:
            self._refuse_range(name)

    def _refuse_range(self, name: str) -> None:
        message = tr("The range of {name} must go from a lower to a higher value.", name=display_name(name))
        self.notice.show_message(message, "error")


def _chart(project: Project, model: Model, values: Values, progress: Progress) -> _Shown:
    from core.report.sensitivity_figures import local_indices, r0_figure

    return _Shown(r0_figure(local_indices(project, model, values, progress)[1]))


def _table(project: Project, model: Model, values: Values, progress: Progress) -> _Shown:
    from core.report.sensitivity_figures import local_indices
    from core.report.sensitivity_section import formulas, numbers

    r0, indices = local_indices(project, model, values, progress)
    blocks = tuple(numbers(project, model, values, r0, indices, progress))
    progress.publish(_Shown(blocks=blocks))  # the numbers never wait for the algebra
    return _Shown(blocks=(*blocks, *formulas(project, model, values, indices, progress)))


def _endemic(project: Project, model: Model, values: Values, progress: Progress) -> _Shown:
    from core.report.equilibrium_choice import equilibrium_labels
    from core.report.sensitivity_figures import endemic_figure, endemic_indices

    found = endemic_indices(project, model, values, progress)
    labels = enumerate(equilibrium_labels(found.equilibria))
    options = {str(number): label for number, label in labels if found.equilibria[number].kind == "endemic"}
    return _Shown(endemic_figure(found), (), options, str(found.number), tuple(found.indices), found.state)


def _global(project: Project, model: Model, values: Values, progress: Progress) -> _Shown:
    from core.report import sensitivity_figures as figures

    ranges, measure = figures.all_ranges(project, model, values), figures.chosen_measure(project, model)
    progress.publish(_Plan(figures.chosen_design(project, model, values), ranges, figures.measures(model), measure))
    return _Shown(figures.global_figure(project, model, values, progress))


_WORK = {"chart": _chart, "table": _table, "endemic": _endemic, "global": _global}
