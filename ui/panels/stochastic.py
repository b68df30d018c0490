"""The Stochastic tab: many runs over the deterministic curve, and the chance that the outbreak dies out."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QPushButton

from core.i18n import tr
from core.jobs import Progress
from core.model.project import Project, Values
from core.report.document import Block
from core.report.figure import Figure
from core.simulate.stochastic_plan import MOST_RUNS, MOST_SCALE, MOST_SEED, plan_from
from ui.plots.explained_panel import ExplainedPanel
from ui.session import Session
from ui.widgets.choice import Choice
from ui.widgets.flow_layout import labelled
from ui.widgets.name_picker import NamePicker
from ui.widgets.notice import tooltip
from ui.widgets.number_field import NumberField

if TYPE_CHECKING:
    from core.model.model import Model


@dataclass(frozen=True)
class _Shown:
    figure: Figure
    blocks: tuple[Block, ...]
    summary: str
    state: str
    scale: float
    outbreak: int | None


class StochasticPanel(ExplainedPanel):
    def __init__(self, session: Session) -> None:
        super().__init__(session, {"plot": tr("Runs"), "table": tr("Events and numbers")}, written="table")
        self.state = NamePicker(tr("State"))
        self.method = Choice(tr("Method"), {"auto": tr("Automatic"), "exact": "Gillespie", "leap": tr("Tau-leaping")})
        self.runs = NumberField(tr("Number of runs"), minimum=1, maximum=MOST_RUNS, whole=True, characters=6)
        self.seed = NumberField(tr("Seed"), minimum=0, maximum=MOST_SEED, whole=True, characters=4)
        self.scale = NumberField(tr("Individuals per unit"), positive=True, maximum=MOST_SCALE, characters=8)
        self.outbreak = NumberField(tr("Major outbreak"), minimum=1, maximum=MOST_SCALE, whole=True, characters=6)
        self.defaults = QPushButton(tr("Defaults"))
        scale, outbreak = (labelled(field.accessibleName(), field) for field in (self.scale, self.outbreak))
        scale.setToolTip(tooltip(tr("1 if the states count individuals; the population if they are shares of it.")))
        outbreak.setToolTip(tooltip(tr("An outbreak that ends with fewer new infections has died out early.")))
        runs, seed = labelled(tr("Number of runs"), self.runs), labelled(tr("Seed"), self.seed)
        self.tools.add(self.state, self.method, runs, seed, scale, outbreak, self.defaults)
        self.add_results()
        self.task.done.connect(self._take)
        self.defaults.clicked.connect(self._restore_defaults)
        for key, choice in (("state", self.state), ("method", self.method)):
            choice.picked.connect(partial(self._pick, key))
        for key in ("runs", "seed", "scale", "outbreak"):
            getattr(self, key).committed.connect(partial(self._pick, key))

    def refresh(self) -> None:
        session, plan = self.session, plan_from(self.settings)
        self.show_view()
        self.method.choose(plan.method)
        self.runs.set_value(plan.runs)
        self.seed.set_value(plan.seed)
        self.scale.set_value(plan.scale or self.scale.value)
        self.outbreak.set_value(plan.outbreak or self.outbreak.value)
        self.defaults.setEnabled(bool(plan.scale or plan.outbreak))
        if session.model and session.values is not None:
            self.state.set_names(session.model.states, self.settings.get("state"))
            self.task.start(partial(_compute, session.project, session.model, session.values))

    def clear(self) -> None:
        super().clear()
        self.scale.set_value(None)
        self.outbreak.set_value(None)

    def _take(self, shown: _Shown) -> None:
        self.show_figure(shown.figure)
        self.document.set_blocks(shown.blocks if self.chosen_view == "table" else ())
        self.summary.show_message(shown.summary if self.chosen_view == "plot" else "")
        self.state.choose(shown.state)
        for field, value in ((self.scale, shown.scale), (self.outbreak, shown.outbreak)):
            if not field.isModified():
                field.set_value(value)

    def _pick(self, key: str, value: str | Fraction) -> None:
        if isinstance(value, Fraction):
            self.set_settings(**{key: int(value) if value.denominator == 1 else float(value)})
        else:
            self.set_settings(**{key: value})

    def _restore_defaults(self) -> None:
        self.set_settings(scale="auto", outbreak="auto")


def _compute(project: Project, model: Model, values: Values, progress: Progress) -> _Shown:
    from core.report.stochastic_figures import chosen_state, ensemble_of, outcome_sentences, runs_figure
    from core.report.stochastic_section import working

    ensemble = ensemble_of(project, model, values, progress)
    state = chosen_state(project, ensemble)
    return _Shown(
        runs_figure(ensemble, state),
        working(project, model, ensemble, picture=False),
        " ".join([*outcome_sentences(ensemble), *ensemble.notes]),
        state,
        ensemble.scale,
        ensemble.extinction.outbreak if ensemble.extinction else None,
    )
