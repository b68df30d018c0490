"""All that is needed to get the same results again: the version, the solver, the values and the equations."""

from importlib import import_module

from core import __version__
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Project, Values
from core.numbers import exact, exact_text
from core.report.document import Block, Heading, Table, plain

_LIBRARIES = {"NumPy": "numpy", "SciPy": "scipy", "SymPy": "sympy", "python-flint": "flint"}


def section(project: Project, model: Model, values: Values, progress: Progress | None = None) -> tuple[Block, ...]:
    libraries = ", ".join(f"{name} {import_module(module).__version__}" for name, module in _LIBRARIES.items())
    made = tr(
        "Made with Ambang {version} ({libraries}). These equations, values and settings give the same results again.",
        version=__version__,
        libraries=libraries,
    )
    typed = "\n".join(line.strip() for line in project.equations.splitlines() if line.strip())
    return (
        Heading(tr("Reproducing these results")),
        plain(made),
        plain(typed),
        Table((tr("Setting"), tr("Value")), _settings(project, model, values), tr("Values and solver settings")),
    )


def _settings(project: Project, model: Model, values: Values) -> tuple[tuple[str, str], ...]:
    solver = project.solver
    methods = {
        "auto": tr("Dormand-Prince 5(4), with error control"),
        "rk4": tr("Classical Runge-Kutta (RK4)"),
        "euler": tr("Forward Euler"),
    }
    accuracy = (tr("Relative tolerance"), solver.rtol) if solver.method == "auto" else (tr("Step"), solver.step)
    rows = [
        (tr("Parameters"), _listed({name: exact_text(values[name]) for name in model.parameters})),
        (tr("Starting values"), _listed({name: exact_text(values[name]) for name in model.states})),
        (tr("History"), _listed(dict(project.history)) if model.lags else ""),
        (tr("Infected classes"), ", ".join(project.infected or ())),
        (tr("New infections"), _listed(dict(project.new_infections))),
        (tr("Method"), methods[solver.method]),
        (accuracy[0], exact_text(exact(accuracy[1]))),
        (tr("End time"), exact_text(exact(solver.until))),
        (tr("Points"), str(solver.points)),
        (tr("Rates frozen at"), f"t = {exact_text(exact(project.frozen_at))}" if model.depends_on_time else ""),
    ]
    return tuple(row for row in rows if row[1])


def _listed(texts: dict[str, str]) -> str:
    return "; ".join(f"{name}\N{NO-BREAK SPACE}=\N{NO-BREAK SPACE}{text}" for name, text in texts.items())
