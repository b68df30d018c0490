"""A simulation as a Python script that needs only NumPy and SciPy."""

import builtins
import keyword
import re
import textwrap
from string import Template

import sympy

from core.i18n import tr
from core.model.model import symbol
from core.report.scripts.code import Dialect, Printer, number_code
from core.report.scripts.plan import SHORTEST_CAP, Plan, chosen_lines, words_in

_NUMPY = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "sign")
DIALECT = Dialect(
    {name: f"np.{name}" for name in _NUMPY}
    | {f"a{name}": f"np.arc{name}" for name in ("sin", "cos", "tan", "sinh", "cosh", "tanh")}
    | {"Abs": "abs", "Min": "min", "Max": "max", "ceiling": "np.ceil", "Mod": "np.mod"},
    {
        "^": "**",
        "and": "and",
        "or": "or",
        "not": "not ",
        "true": "True",
        "false": "False",
        "pi": "np.pi",
        "nan": "np.nan",
    },
    "({yes} if {test} else {no})",
)

_AT_ONCE = """\
result = solve_ivp(rates, (0, t_end), start, "$solver", times, rtol=$rtol, atol=$atol)
if not result.success:
    print(result.message, file=sys.stderr)
times, table = result.t, result.y.T"""

_PIECES = """\
def solution(t):
    if t < 0:  #lags
        return history(t)  #lags
    return pieces[bisect(begins, t + tiny / 2) - 1](t)


def rates_between(t, state):  #stops
    return rates(min(max(t, begin + tiny), end - tiny), state)  #stops
#stops
#stops
def cubic(t0, dt, y0, y1, slope0, slope1):  #rk4
    bend = 3 * (y1 - y0) - dt * (2 * slope0 + slope1)  #rk4
    twist = 2 * (y0 - y1) + dt * (slope0 + slope1)  #rk4
    return lambda t: y0 + (t - t0) * slope0 + ((t - t0) / dt) ** 2 * bend + ((t - t0) / dt) ** 3 * twist  #rk4
#rk4
#rk4
def line(t0, y0, slope0):  #line
    return lambda t: y0 + (t - t0) * slope0  #line
#line
#line
begins, pieces, state = [0], [lambda t: start], start
for begin, end in zip(stops, stops[1:]):
    state = jump(begin, state)  #jumps
$stepping
begins.append(t_end)  #jumps
pieces.append(lambda t: jump(t_end, state))  #jumps
table = np.array([solution(t) for t in times])"""

_ADAPTIVE = """\
stepper = $solver($f, begin, state, end, rtol=$rtol, atol=$atol$cap)
while stepper.status == "running":
    if failure := stepper.step():
        sys.exit(failure)
    begins.append(stepper.t_old)
    pieces.append(stepper.dense_output())
state = stepper.y"""

_FIXED = """\
grid = [begin, *step * np.arange(np.floor(begin / step + 1e-6) + 1, end / step - 1e-6), end]
for t, dt in zip(grid, np.diff(grid)):
    slope1 = $f(t, state)
    begins.append(t)  #line
    pieces.append(line(t, state, slope1))  #line
    state = state + dt * slope1  #euler
    for _ in range(8):  # $overlap  #overlaps
$stages
    begins.append(t)  #apart
    pieces.append(cubic(t, dt, state, after, slope1, $f(t + dt, after)))  #apart
        pieces[-1] = cubic(t, dt, state, after, slope1, $f(t + dt, after))  #overlaps
    state = after  #rk4"""

_STAGES = """\
slope2 = $f(t + dt / 2, state + dt / 2 * slope1)
slope3 = $f(t + dt / 2, state + dt / 2 * slope2)
slope4 = $f(t + dt, state + dt * slope3)
after = state + dt / 6 * (slope1 + 2 * slope2 + 2 * slope3 + slope4)"""

_OUTPUT = """\
print("t", *names, sep=",")
for t, row in zip(times, table):
    print(t, *row, sep=",")

try:
    import matplotlib.pyplot as plt
except ImportError:
    pass
else:
    plt.plot(times, table)
    plt.xlabel("t")
    plt.legend(names)
    plt.show()"""

_RESERVED = {*keyword.kwlist, *filter(str.islower, dir(builtins)), "RK45", "Radau", "delay", "longest_step", "new"}


def python_script(plan: Plan) -> str:
    names = plan.names(_RESERVED | words_in(_AT_ONCE, _PIECES, _ADAPTIVE, _FIXED, _STAGES, _OUTPUT))
    writer = _Writer(plan, names)
    body = "\n\n\n".join([writer.values(), *writer.functions(), writer.solving() + "\n\n" + _OUTPUT])
    return "\n".join([*plan.heading("#"), "", *_imports(body), "", body, ""])


def _imports(body: str) -> list[str]:
    code = re.sub(r"#.*", "", body)
    standard = ["import sys"] * ("sys." in code) + ["from bisect import bisect"] * ("bisect(" in code)
    solvers = [f"from scipy.integrate import {name}" for name in ("solve_ivp", "RK45", "Radau") if f"{name}(" in code]
    return [*standard, *[""] * bool(standard), "import numpy as np", *solvers]


class _Writer:
    def __init__(self, plan: Plan, names: dict[sympy.Symbol, str]) -> None:
        self._plan, self._model, self._solver, self._names = plan, plan.model, plan.project.solver, names
        states = self._model.state_symbols
        self._code = Printer(DIALECT, names, plan.changing)
        self._constant = Printer(DIALECT, names | {state: f"start[{place}]" for place, state in enumerate(states)})

    def values(self) -> str:
        plan, model = self._plan, self._model

        def remark(name: str) -> str:
            return plan.remark(name, self._names[symbol(name)] if name in model.parameters else "", "#")

        lines = [f"{self._names[symbol(n)]} = {number_code(plan.values[n])}{remark(n)}" for n in model.parameters]
        starts = [f"    {number_code(plan.values[name])},{remark(name)}" for name in model.states]
        lines += [
            "",
            f"names = {list(model.states)!a}".replace("'", '"'),
            "start = np.array([",
            *starts,
            "], dtype=float)",
        ]
        lines += [f"t_end = {number_code(self._solver.until)}", f"times = np.linspace(0, t_end, {self._solver.points})"]
        if self._solver.method != "auto":
            lines.append(f"step = {number_code(self._solver.step)}")
        return "\n".join(lines).strip()

    def functions(self) -> list[str]:
        model, code = self._model, self._code
        rates = [f"        {code(rate)},  # {name}'" for name, rate in zip(model.states, self._plan.rates, strict=True)]
        functions = [
            ["def rates(t, state):", *self._unpacked(self._plan.rates), "    return np.array([", *rates, "    ])"]
        ]
        if model.lags:
            past = [self._constant(dict(model.history).get(name, symbol(name))) for name in model.states]
            functions.append(
                ["def history(t):", f"    return [{', '.join(past)}]" if model.history else "    return start"]
            )
        if model.jumps:
            lines = [
                "def jump(t, state):",
                *self._unpacked([jump.value for jump in model.jumps]),
                "    new = state.copy()",
            ]
            for jump in model.jumps:
                lines.append(f"    if t == {self._constant(jump.time)}:")
                lines.append(f"        new[{model.states.index(jump.state)}] = {code(jump.value)}")
            functions.append([*lines, "    return new"])
        return ["\n".join(lines) for lines in functions]

    def _unpacked(self, expressions: tuple[sympy.Expr, ...] | list[sympy.Expr]) -> list[str]:
        model, helpers = self._model, self._plan.helpers(expressions)
        used = set().union(*(part.free_symbols for part in (*expressions, *(value for _, value in helpers))))
        lines = [", ".join(map(self._code, model.state_symbols)) + "," * (len(model.states) == 1) + " = state"]
        for lag in (lag for lag in model.lags if lag.symbol in used):
            then, delay = self._constant(sympy.Add(symbol("t"), -lag.delay, evaluate=False)), self._constant(lag.delay)
            past, now = f"solution({then})[{model.states.index(lag.state)}]", self._code(symbol(lag.state))
            lines.append(f"{self._code(lag.symbol)} = {past} if {delay} > 0 else {now}")
        lines += [f"{self._code(name)} = {self._code(value)}" for name, value in helpers]
        return ["    " + line for line in lines]

    def solving(self) -> str:
        plan, model, method = self._plan, self._model, self._solver.method
        fields = {"rtol": number_code(self._solver.rtol), "atol": f"{plan.atol:g}", "cap": ""}
        fields |= {"solver": "Radau" if plan.stiff else "RK45", "f": "rates_between" if plan.in_pieces else "rates"}
        fields["overlap"] = tr("a delay within the step reads the step itself, until it settles")
        title = f"# {plan.method_name(plan.stiff)}\n"
        if method == "auto" and not plan.in_pieces:
            return title + Template(_AT_ONCE).substitute(fields)
        if model.lags and method == "auto":
            fields["cap"] = ", max_step=longest_step"
        overlaps = method == "rk4" and plan.overlaps
        flags = {"lags": model.lags, "jumps": model.jumps, "stops": plan.in_pieces, "overlaps": overlaps}
        flags |= {"rk4": method == "rk4", "euler": method == "euler", "line": method == "euler" or overlaps}
        flags["apart"] = method == "rk4" and not overlaps
        stages = textwrap.indent(_STAGES, " " * (8 if overlaps else 4)) if method == "rk4" else "#rk4"
        stepping = _ADAPTIVE if method == "auto" else _FIXED.replace("$stages", stages)
        text = _PIECES.replace("$stepping", textwrap.indent(stepping, "    "))
        return title + self._stops() + "\n\n\n" + Template(chosen_lines(text, flags)).substitute(fields)

    def _stops(self) -> str:
        plan, model = self._plan, self._model
        stops = [
            "0",
            *plan.stop_codes("*np.linspace({}, {}, {})"),
            *(self._constant(jump.time) for jump in model.jumps),
            "t_end",
        ]
        lines = textwrap.wrap(
            f"stops = [{', '.join(dict.fromkeys(stops))}]",
            100,
            subsequent_indent="    ",
            break_long_words=False,
            break_on_hyphens=False,
        )
        if plan.stops or model.jumps:
            lines.insert(0, "# " + tr("A step ends wherever the equations switch or turn, at the values above."))
            lines.append("stops = sorted({t for t in stops if 0 <= t <= t_end})")
        lines.append("tiny = 2e-13 * t_end")
        if model.lags and self._solver.method == "auto":
            delays = ", ".join(dict.fromkeys(self._constant(lag.delay) for lag in model.lags))
            lines.append(f"longest_step = max(min(delay or t_end for delay in [{delays}]), {SHORTEST_CAP:g} * t_end)")
        return "\n".join(lines)
