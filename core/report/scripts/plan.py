"""What a script needs to know to repeat a simulation, in whichever language it is written."""

import math
import re
import textwrap
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace

import numpy as np
import sympy

from core import __version__
from core.i18n import tr
from core.model.model import TIME, Model, symbol
from core.model.project import Project, Values
from core.report.plain_text import printable
from core.report.scripts.code import number_code, safe_names
from core.simulate.evaluate import evaluator
from core.simulate.results import Trajectory
from core.simulate.run import simulate
from core.simulate.schedule import schedule_of
from core.simulate.system import system_of

SHORTEST_CAP = 5e-5
"""Steps are kept within the shortest delay, but not below this share of the run."""

_POINTS_EXAMINED = 2001
_STIFF_STEPS = 20_000
_SHORTEST_RUN = 5
_COMMENT_WIDTH = 100


@dataclass(frozen=True)
class Plan:
    project: Project
    model: Model
    values: Values
    stops: tuple[tuple[float, float, int], ...]
    """Where a step must end, other than at a jump, as evenly spaced runs: first, last, count."""
    stiff: bool
    atol: float
    overlaps: bool
    """A delay is shorter than the fixed step."""
    warnings: tuple[str, ...]

    @property
    def rates(self) -> tuple[sympy.Expr, ...]:
        return self.model.written_rates or self.model.rates

    @property
    def in_pieces(self) -> bool:
        return bool(self.stops or self.model.jumps or self.model.lags)

    @property
    def changing(self) -> list[sympy.Symbol]:
        """The states, delayed states and helpers, in the order in which a product names them."""
        model = self.model
        return [*model.state_symbols, *(lag.symbol for lag in model.lags), *(symbol(name) for name, _ in model.helpers)]

    def helpers(self, expressions: Iterable[sympy.Expr]) -> list[tuple[sympy.Symbol, sympy.Expr]]:
        """Those that the expressions need, in an order in which they can be computed."""
        wanted = set().union(*(expression.free_symbols for expression in expressions))
        needed = []
        for name, value in reversed(self.model.helpers):
            if symbol(name) in wanted:
                needed.append((symbol(name), value))
                wanted |= value.free_symbols
        return needed[::-1]

    def names(self, reserved: Iterable[str]) -> dict[sympy.Symbol, str]:
        model = self.model
        own = [*model.states, *model.parameters, *(name for name, _ in model.helpers)]
        lags = {
            lag.symbol: f"{lag.state} lag{place if len(model.lags) > 1 else ''}"
            for place, lag in enumerate(model.lags, 1)
        }
        safe = safe_names([*own, *lags.values()], reserved)
        return (
            {TIME: "t"} | {symbol(name): safe[name] for name in own} | {lag: safe[name] for lag, name in lags.items()}
        )

    def heading(self, sign: str) -> list[str]:
        """The user's text comes after the second line, where Python would take an encoding from a comment."""
        project = self.project
        made = tr(
            "Written by Ambang {version}. Prints the solution as CSV, and plots it where it can.", version=__version__
        )
        texts = [project.localized(project.name), project.citation, *self.warnings]
        lines = [line for text in texts for line in textwrap.wrap(one_line(text), _COMMENT_WIDTH)]
        return [f"{sign} {line}".rstrip() for line in (made, "", *lines)]

    def remark(self, name: str, code: str, sign: str) -> str:
        """What follows a value on its line: its meaning, and its own name if the script had to change it."""
        quantity = {**self.project.parameters, **self.project.initial}.get(name)
        meaning = one_line(self.project.localized(quantity.description)) if quantity else ""
        text = ": ".join(filter(None, [name if name != code else "", meaning[:_COMMENT_WIDTH]]))
        return f"  {sign} {text}" if text else ""

    def stop_codes(self, run: str) -> list[str]:
        """`run` is a format for evenly spaced numbers."""
        return [
            run.format(_short(first), _short(last), count) if count > 1 else _short(first)
            for first, last, count in self.stops
        ]

    def method_name(self, stiff: bool) -> str:
        if self.project.solver.method == "auto":
            return (
                tr("An implicit method, since the equations are stiff")
                if stiff
                else tr("Dormand-Prince 5(4), with error control")
            )
        return tr("Forward Euler") if self.project.solver.method == "euler" else tr("Classical Runge-Kutta (RK4)")


def plan_of(project: Project, model: Model, values: Values) -> Plan:
    solver, system = project.solver, system_of(model)
    run = simulate(model, values, replace(solver, points=_POINTS_EXAMINED))
    schedule = schedule_of(system, system.vector(values), solver, solver.until)
    at_jumps = set(schedule.jumps[:, 1])
    stops = [
        float(stop) for place, stop in enumerate(schedule.stops) if 0 < stop < solver.until and place not in at_jumps
    ]
    stiff = run.method in ("lsoda", "radau") or _quickest_rate(model, values, run) * solver.until > 3 * _STIFF_STEPS
    atol = 10.0 ** math.floor(math.log10(max(solver.rtol * 1e-3 * _smallest_scale(run), 1e-140)))
    warnings = tuple(notice.message for notice in run.notices)
    return Plan(
        project, model, values, _runs(stops, solver.until), stiff, atol, schedule.shortest_delay < solver.step, warnings
    )


def one_line(text: str) -> str:
    return " ".join(printable(text).split())


def words_in(*templates: str) -> set[str]:
    """Every name that a script's own code uses, so that no name of the model hides one."""
    return {word for text in templates for word in re.findall(r"(?<![\w$.#%\\])[A-Za-z_]\w*", text)}


def chosen_lines(template: str, flags: Mapping[str, object]) -> str:
    """A line of a template that ends in `#flag` is kept only if that flag is true."""
    lines = [re.fullmatch(r"(.*?) *(?:#(\w+))?", line) for line in template.split("\n")]
    return "\n".join(line[1] for line in lines if line and (not line[2] or flags[line[2]]))


def _short(value: float) -> str:
    return number_code(float(f"{value:.15g}"))


def _runs(stops: list[float], end: float) -> tuple[tuple[float, float, int], ...]:
    runs, first = [], 0
    while first < len(stops):
        last = min(first + 1, len(stops) - 1)
        gap = stops[last] - stops[first]
        while last + 1 < len(stops) and abs(stops[last + 1] - stops[last] - gap) < 1e-14 * end:
            last += 1
        last = last if last - first + 1 >= _SHORTEST_RUN else first
        runs.append((stops[first], stops[last], last - first + 1))
        first = last + 1
    return tuple(runs)


def _smallest_scale(run: Trajectory) -> float:
    """The least size that matters: a state's peak, or a trough from which it rises again."""
    sizes = np.abs(run.y[np.isfinite(run.y).all(axis=1)])
    later_peaks = np.maximum.accumulate(sizes[::-1], axis=0)[::-1]
    scales = np.concatenate([later_peaks[:1].ravel(), sizes[later_peaks > 10 * sizes]])
    return float(scales[scales > 0].min(initial=1.0))


def _quickest_rate(model: Model, values: Values, run: Trajectory) -> float:
    """The typical spectral radius along the run. An explicit step cannot be much longer than its inverse."""
    rates = evaluator(model, model.undelayed_rates)
    radii = [0.0]
    for place in np.linspace(0, len(run.t) - 1, 9).astype(int):
        y = run.y[place]
        nudges = 1e-7 * np.maximum(np.abs(y), 1e-7 * np.abs(y).max() + 1e-100)
        with np.errstate(all="ignore"):
            near = np.asarray(rates(run.t[place], np.vstack([y, y + np.diag(nudges)]), values))
            jacobian = (near[1:] - near[0]) / nudges[:, None]
        if np.isfinite(jacobian).all():
            radii.append(float(np.abs(np.linalg.eigvals(jacobian)).max()))
    return float(np.median(radii))
