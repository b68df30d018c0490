"""The report's section on stochastic runs."""

import numpy as np

from core.i18n import tr
from core.jobs import Progress
from core.model.flows import written_flows
from core.model.model import Model
from core.model.names import display_name, latex_name
from core.model.project import Project, Values
from core.numbers import format_number
from core.report.document import Block, Heading, Math, Picture, Table, latex_number, name_math, plain
from core.report.latex import latex
from core.report.stochastic_figures import chosen_state, ensemble_of, method_text, outcome_sentences, runs_figure
from core.simulate.stochastic import Ensemble


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    """Only once the user has made a choice on the Stochastic tab."""
    if not project.settings.get("stochastic"):
        return ()
    return (Heading(tr("Stochastic runs")), *working(project, model, ensemble_of(project, model, values, progress)))


def working(project: Project, model: Model, ensemble: Ensemble, picture: bool = True) -> tuple[Block, ...]:
    state = chosen_state(project, ensemble)
    caption = tr("Stochastic runs of {state} and the deterministic solution.", state=display_name(state))
    reading = tr("Each flow is read as an event that moves one individual, at the rate in the table.")
    return (
        plain(" ".join([reading, method_text(ensemble), *ensemble.notes])),
        _events(model),
        *([Picture(runs_figure(ensemble, state), caption)] if picture else []),
        plain(" ".join(outcome_sentences(ensemble))),
        _final_states(ensemble),
    )


def _events(model: Model) -> Table:
    def end(state: str | None) -> str:
        return latex_name(state) if state else r"\emptyset"

    rows = tuple(
        (Math(rf"{end(flow.source)} \to {end(flow.target)}"), Math(latex(flow.rate))) for flow in written_flows(model)
    )
    return Table((tr("Event"), tr("Rate")), rows, tr("The events and their rates."))


def _final_states(ensemble: Ensemble) -> Table:
    run, last = ensemble.deterministic, ensemble.y[:, -1]
    numbers = np.array([run.y[-1], last.mean(axis=0), *np.quantile(last, [0.5, 0.025, 0.975], axis=0)]).T
    rows = tuple(
        (name_math(state), *(Math(latex_number(number, 5)) if np.isfinite(number) else "—" for number in row))
        for state, row in zip(run.states, numbers, strict=True)
    )
    header = (tr("State"), tr("Deterministic"), tr("Mean"), tr("Median"), "2.5%", "97.5%")
    return Table(header, rows, tr("The states at t = {end}, over all runs.", end=format_number(run.t[-1])))
