"""The Bifurcation tab: every branch of equilibria along one parameter, with a marker that follows its slider."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from core.i18n import tr
from core.model.names import display_name
from core.model.project import Values
from core.report.figure import Figure
from core.report.settings import interval
from ui.plots.explained_panel import ExplainedPanel
from ui.session import Session
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import labelled
from ui.widgets.name_picker import NamePicker
from ui.widgets.number_field import NumberField

if TYPE_CHECKING:
    from core.report.bifurcation_figures import Drawing


class BifurcationPanel(ExplainedPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, {"diagram": tr("Diagram"), "points": tr("Bifurcation points")}, written="points")
        self.drawing: Drawing | None = None
        self._unmarked: Figure | None = None
        self._asked: tuple[Values, tuple[Any, ...]] = ({}, ())
        self._complete = False
        self.parameter, self.state = NamePicker(tr("Parameter to vary")), NamePicker(tr("Vertical axis"))
        self.low, self.high = NumberField(tr("Lowest value")), NumberField(tr("Highest value"))
        self.axis = Choice(tr("Horizontal axis"))
        self.tools.add(
            labelled(tr("Vary"), self.parameter), labelled(tr("from"), self.low), labelled(tr("to"), self.high)
        )
        self.tools.add(labelled(tr("x axis"), self.axis), labelled(tr("y axis"), self.state))
        self.tools.add(self.switch("log", tr("Logarithmic x"), False), self.switch("cycles", tr("Cycles"), True))
        self.add_results()
        self.task.partial.connect(self._take)
        self.task.done.connect(self._finish)
        self.parameter.picked.connect(self._pick_parameter)
        self.axis.picked.connect(self._pick_axis)
        self.state.picked.connect(self._pick_state)
        self.low.committed.connect(self._pick_range)
        self.high.committed.connect(self._pick_range)

    def refresh(self) -> None:
        session = self.session
        if session.model is None or session.values is None:
            return
        self.show_view()
        self.show_switches()
        self.parameter.set_names(session.model.parameters, self.settings.get("parameter"))
        if span := interval(self.settings, "range"):
            self._show_range(span)
        if self.drawing and self._still_fits():
            self._take(self.drawing)
            if self._complete or self.task.busy:
                return
        self.drawing, self._complete = None, False
        self._asked = session.values, self._question()
        self.task.start(partial(_compute, session.project, session.model, session.values))

    def outdate(self) -> None:
        """The varied parameter's own slider only moves the marker."""
        if not self._still_fits():
            self.drawing = None
            super().outdate()
        elif self.isVisible():
            self._mark()

    def drop(self) -> None:
        super().drop()
        self.drawing = self._unmarked = None

    def _question(self) -> tuple[Any, ...]:
        return (
            self.session.model,
            self.session.project.frozen_at,
            *map(self.settings.get, ("parameter", "range", "cycles")),
        )

    def _still_fits(self) -> bool:
        values, (before, question) = self.session.values, self._asked
        if self.drawing is None or values is None or question != self._question():
            return False
        name, (low, high) = self.drawing.diagram.parameter, self.drawing.diagram.span
        in_view = "range" in self.settings or low <= values[name] <= high or values[name] == before[name]
        return in_view and {**values, name: before[name]} == before

    def _finish(self, drawing: Drawing) -> None:
        self._complete = True
        self._take(drawing)

    def _take(self, drawing: Drawing) -> None:
        from core.report.bifurcation_figures import chosen_state, diagram_figure
        from core.report.bifurcation_section import details, summary

        self.drawing, diagram, state = drawing, drawing.diagram, chosen_state(drawing, self.settings)
        self.parameter.choose(diagram.parameter)
        self._show_range(diagram.span)
        self.state.set_names(diagram.states, state)
        axes = {"parameter": display_name(diagram.parameter), "r0": "R₀"}
        self.axis.set_options(axes, "r0" if self.settings.get("axis") == "r0" else "parameter")
        written = self.chosen_view == "points"
        self._unmarked = None if written else diagram_figure(drawing, self.settings)
        self.document.set_blocks(tuple(details(drawing, state)) if written else ())
        self.summary.show_message("" if written else summary(drawing))
        self._mark()

    def _mark(self) -> None:
        from core.report.bifurcation_figures import with_marker

        if self.drawing and self.session.values is not None:
            self.show_figure(
                self._unmarked and with_marker(self._unmarked, self.drawing, self.settings, self.session.values)
            )

    def _show_range(self, span: tuple[float, float]) -> None:
        for field, value in zip((self.low, self.high), span, strict=True):
            if not field.isModified():
                field.set_value(value)

    def _pick_parameter(self, name: str) -> None:
        self.set_settings(parameter=name, range=None)

    def _pick_axis(self, axis: str) -> None:
        self.set_settings(axis=axis)

    def _pick_state(self, state: str) -> None:
        self.set_settings(state=state)

    def _pick_range(self) -> None:
        low, high, name = self.low.value, self.high.value, self.parameter.key
        if low is None or high is None:
            return
        if low < high:
            self.set_settings(parameter=name, range=[float(low), float(high)])
            self.request_refresh()
        else:
            message = tr("The range of {name} must go from a lower to a higher value.", name=display_name(name))
            self.notice.show_message(message, "error")


def _compute(*inputs: Any) -> Drawing:
    import core.report.bifurcation_section  # noqa: F401  (loaded here, so that the GUI thread need not wait for it)
    from core.report.bifurcation_figures import drawing

    return drawing(*inputs)
