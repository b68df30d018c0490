"""The simulation in a report: the time plot and the phase plane as the user left them."""

from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name, latex_name
from core.model.project import Project, Values
from core.numbers import format_number
from core.report import phase_figures, time_figures
from core.report.document import Block, Heading, Math, Paragraph, Picture, latex_number, plain
from core.simulate.run import simulate, step_error


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    time = time_figures.figure(project, model, values, progress)
    phase = phase_figures.figure(project, model, values, progress)
    return (
        Heading(tr("Simulation")),
        _setting(project, model, values),
        *_step_error(project, model, values),
        *map(plain, time.warnings),
        Picture(time, tr("The solution against time.")),
        Picture(phase, tr("The phase plane.") if len(model.states) > 1 else tr("The phase line.")),
    )


def _setting(project: Project, model: Model, values: Values) -> Paragraph:
    solver = project.solver
    method = tr("an adaptive method") if solver.method == "auto" else time_figures.method_name(solver)
    spans: list[str | Math] = [
        tr(
            "The equations were solved up to t = {time} by {method}, starting from",
            time=format_number(solver.until),
            method=method,
        )
    ]
    for state in model.states:
        spans += [" ", Math(f"{latex_name(state)}(0) = {latex_number(values[state])}"), ","]
    return Paragraph((*spans[:-1], "."))


def _step_error(project: Project, model: Model, values: Values) -> list[Block]:
    solver = project.solver
    error = step_error(model, values, solver, simulate(model, values, solver)) if solver.method != "auto" else None
    if error is None:
        return []
    sentence = tr(
        "Against an adaptive run, the fixed step errs most in {state}: by {error} at t = {time}.",
        state=display_name(error.state),
        error=format_number(error.absolute, 3),
        time=format_number(error.time, 4),
    )
    return [plain(sentence)]
