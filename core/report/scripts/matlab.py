"""A simulation as a MATLAB script that also runs in Octave.

The two disagree on where a script may define functions, so it has only anonymous ones. Octave has no dde23, so a
model with delays carries its own Runge-Kutta table.
"""

import textwrap
from collections.abc import Iterable
from fractions import Fraction
from string import Template

import sympy

from core.i18n import tr
from core.model.model import TIME, symbol
from core.report.scripts.code import Dialect, Printer, number_code
from core.report.scripts.plan import SHORTEST_CAP, Plan, chosen_lines, words_in
from core.simulate.kernels.layout import DENSE, ERROR
from core.simulate.tableaux import TABLEAUX

_SAME = ("exp", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh", "floor", "sign")
DIALECT = Dialect(
    {name: name for name in (*_SAME, "asin", "acos", "atan", "asinh", "acosh", "atanh")}
    | {"Abs": "abs", "Min": "min", "Max": "max", "ceiling": "ceil", "Mod": "mod"},
    {
        "^": "^",
        "!=": "~=",
        "and": "&&",
        "or": "||",
        "not": "~",
        "true": "true",
        "false": "false",
        "pi": "pi",
        "nan": "NaN",
    },
    "choose({test}, {yes}, {no})",
)
_KEYWORDS = """
    break case catch classdef continue else elseif end for function global if otherwise parfor persistent return spmd
    switch try while do until endif endfor endwhile endswitch endfunction end_try_catch endparfor endspmd endclassdef
    unwind_protect unwind_protect_cleanup end_unwind_protect endmethods endproperties endevents endenumeration
    endarguments arguments methods properties events enumeration varargin nargin nargout ans Inf inf nan eps
    choose test linspace unique equations jump_at names before numel
"""

_EXPLICIT = "[~, found] = ode45($f, span, state, odeset('RelTol', $rtol, 'AbsTol', $atol));"

# Octave's ode15s gives up after 500 steps between two output times.
_IMPLICIT = """\
if exist('OCTAVE_VERSION', 'builtin')
    lsode_options('relative tolerance', $rtol);
    lsode_options('absolute tolerance', $atol);
    found = lsode(@(state, t) $f(t, state), state, span);
else
    [~, found] = ode15s($f, span, state, odeset('RelTol', $rtol, 'AbsTol', $atol));
end"""

_AT_ONCE = """\
span = times;
span = [0, t_end/2, t_end];  #ends
state = start;
$solving
found(2, :) = [];  #ends
result = found;
times = times(1:size(result, 1));"""

_PIECES = """\
result = NaN(numel(times), numel(start));
state = start;
begins = []; pieces = {};  #lags
past = zeros(numel(start), numel(delays));  #lags
wanted = 1e-6*t_end;  #own
for part = 1:numel(stops)
    t = stops(part);
    state = jump(t, state$past);  #jumps
    if part == numel(stops), break; end
    stop = stops(part + 1);
    inside = @(t) min(max(t, stops(part) + tiny), stop - tiny);  #stops
$stepping
end
result(end, :) = state';"""

_ADAPTIVE = """\
between = @(t, state) rates(inside(t), state);
rows = find(times >= t - tiny & times < stop - tiny);
result(rows, :) = repmat(state', numel(rows), 1);
rows = rows(times(rows) > t + tiny);
span = unique([t, times(rows), (t + stop)/2, stop]);
$solving
result(rows, :) = found(ismember(span, times(rows)), :);
state = found(end, :)';"""

_FIXED = """\
between = @(t, state) rates(inside(t), state);  #stops
while t < stop
    next = (floor(t/step + 1e-6) + 1)*step;
    if next >= stop - 1e-6*step, next = stop; end
    dt = next - t;
    slope1 = $f(t, state);
    after = state + dt*slope1;  #euler
    slope2 = $f(t + dt/2, state + dt/2*slope1);  #rk4
    slope3 = $f(t + dt/2, state + dt/2*slope2);  #rk4
    slope4 = $f(next, state + dt*slope3);  #rk4
    after = state + dt/6*(slope1 + 2*slope2 + 2*slope3 + slope4);  #rk4
    slope5 = $f(next, after);  #rk4
    rise = after - state;  #rk4
    piece = [state, dt*slope1, 3*rise - dt*(2*slope1 + slope5), dt*(slope1 + slope5) - 2*rise];  #rk4
    piece = [state, dt*slope1];  #euler
$recording
end"""

_DELAYED = """\
while t < stop
    next = min(t + min(wanted, longest_step), stop);  #own
    next = (floor(t/step + 1e-6) + 1)*step;  #fixed
    if next >= stop - $near, next = stop; end
    dt = next - t;
    begins(end + 1) = t;
    pieces{end + 1} = {dt, [state, zeros(numel(state), size(dense, 2))]};
    slopes = zeros(numel(state), numel(nodes));
    for pass = 1:(1 + 7*any(delays > 0 & delays < dt - tiny))  % $overlap
        for stage = 1:numel(nodes)
            time = inside(t + nodes(stage)*dt);
            after = state + dt*slopes*weights(stage, :)';
            for lag = 1:numel(delays)
                earlier = time - delays(lag);
                if delays(lag) == 0
                    past(:, lag) = after;
                elseif earlier < 0
                    past(:, lag) = history(earlier);
                else
                    index = find(begins <= earlier, 1, 'last');
                    past(:, lag) = value(pieces{index}{2}, (earlier - begins(index))/pieces{index}{1});
                end
            end
            slopes(:, stage) = rates(time, after, past);
        end
        piece = [state, dt*slopes*dense];
        pieces{end} = {dt, piece};
    end
    miss = max(abs(dt*slopes*estimate') ./ ($atol + $rtol*max(abs(state), abs(after))));  #own
    wanted = dt*min(5, max(0.2, 0.9*miss^-0.2));  #own
    if ~(miss <= 1)  #own
        if wanted < 1e-16*t_end, error('$failure'); end  #own
        begins(end) = []; pieces(end) = [];  #own
        continue  #own
    end  #own
$recording
end"""

_RECORDING = """\
for row = find(times >= t - tiny & times < next - tiny)
    result(row, :) = value(piece, (times(row) - t)/dt)';
end
t = next;
state = after;"""

_VALUE = "value = @(piece, share) piece*(share.^(0:size(piece, 2) - 1))';"

_OUTPUT = r"""fprintf('t,%s\n', strjoin(names, ','));
fprintf([repmat('%.17g,', 1, numel(names)), '%.17g\n'], [times', result]');

if ~exist('OCTAVE_VERSION', 'builtin') || have_window_system()
    plot(times, result);
    xlabel('t');
    legend(names, 'Interpreter', 'none');
end"""


def matlab_script(plan: Plan) -> str:
    own = words_in(
        _KEYWORDS, _EXPLICIT, _IMPLICIT, _AT_ONCE, _PIECES, _ADAPTIVE, _FIXED, _DELAYED, _RECORDING, _VALUE, _OUTPUT
    )
    writer = _Writer(plan, plan.names({*own, *DIALECT.functions.values(), *DIALECT.words.values()}))
    return (
        "\n\n".join(["\n".join(plan.heading("%")), writer.values(), writer.functions(), writer.solving(), _OUTPUT])
        + "\n"
    )


class _Writer:
    def __init__(self, plan: Plan, names: dict[sympy.Symbol, str]) -> None:
        self._plan, self._model, self._solver, self._names = plan, plan.model, plan.project.solver, names
        states = self._model.state_symbols
        self._changing = (TIME, *states, *(lag.symbol for lag in self._model.lags))
        self._constant = Printer(DIALECT, names | {state: f"start({place})" for place, state in enumerate(states, 1)})

    def values(self) -> str:
        plan, model = self._plan, self._model

        def remark(name: str) -> str:
            return plan.remark(name, self._names[symbol(name)] if name in model.parameters else "", "%")

        lines = [f"{self._names[symbol(n)]} = {number_code(plan.values[n])};{remark(n)}" for n in model.parameters]
        starts = [f"    {number_code(plan.values[name])}{remark(name)}" for name in model.states]
        lines += ["", "names = {" + ", ".join(map(_quoted, model.states)) + "};", "start = [", *starts, "];"]
        lines += [f"t_end = {number_code(self._solver.until)};", f"times = linspace(0, t_end, {self._solver.points});"]
        if self._solver.method != "auto":
            lines.append(f"step = {number_code(self._solver.step)};")
        return "\n".join(lines).strip()

    def functions(self) -> str:
        model = self._model
        lines, code = self._helpers()
        formal = ", ".join(map(code, self._changing))
        actual = ["t", *(f"state({place})" for place in range(1, len(model.states) + 1))]
        actual += [f"past({model.states.index(lag.state) + 1}, {place})" for place, lag in enumerate(model.lags, 1)]
        given = "t, state, past" if model.lags else "t, state"
        rates = [
            f"    {_element(code(rate))}  % {name}'" for name, rate in zip(model.states, self._plan.rates, strict=True)
        ]
        lines += [f"equations = @({formal}) [", *rates, "];", f"rates = @({given}) equations({', '.join(actual)});"]
        if model.lags:
            past = [_element(self._constant(dict(model.history).get(name, symbol(name)))) for name in model.states]
            lines.append(f"delays = [{', '.join(_element(self._constant(lag.delay)) for lag in model.lags)}];")
            lines.append(f"history = @(t) [{'; '.join(past)}];" if model.history else "history = @(t) start;")
        if model.jumps:
            lines += [
                f"jump_at = @({formal}) [",
                *("    " + self._after_jumps(name, code) for name in model.states),
                "];",
            ]
            lines.append(f"jump = @({given}) jump_at({', '.join(actual)});")
        if any("choose(" in line for line in lines):
            lines.insert(0, "choose = @(test, varargin) varargin{2 - test};")
        return "\n".join(lines)

    def _helpers(self) -> tuple[list[str], Printer]:
        """Each is a function of just those of the states, and of the time, that it needs."""
        names, lines = dict(self._names), []
        code = Printer(DIALECT, names, self._plan.changing)
        needs = {name: {name} for name in self._changing}
        for name, value in self._plan.helpers([*self._plan.rates, *(jump.value for jump in self._model.jumps)]):
            needs[name] = set().union(*(needs.get(part, ()) for part in value.free_symbols))
            arguments = ", ".join(code(part) for part in self._changing if part in needs[name])
            lines.append(f"{names[name]} = {f'@({arguments}) ' if arguments else ''}{code(value)};")
            names[name] += f"({arguments})" if arguments else ""
        return lines, code

    def _after_jumps(self, state: str, code: Printer) -> str:
        text = code(symbol(state))
        for jump in self._model.jumps:
            if jump.state == state:
                text = f"choose(t == {self._constant(jump.time)}, {code(jump.value)}, {text})"
        return text

    def solving(self) -> str:
        plan, model, method = self._plan, self._model, self._solver.method
        adaptive, stiff = method == "auto", plan.stiff and not model.lags
        fields = {
            "rtol": number_code(self._solver.rtol),
            "atol": f"{plan.atol:g}",
            "f": "between" if plan.in_pieces else "rates",
            "past": ", past" if model.lags else "",
            "near": "tiny" if adaptive else "1e-6*step",
            "overlap": tr("a delay within the step reads the step itself, until it settles"),
            "failure": tr("The solution cannot be followed any further."),
        }
        flags = {"lags": model.lags, "jumps": model.jumps, "stops": plan.in_pieces, "ends": self._solver.points == 2}
        flags |= {
            "own": adaptive and model.lags,
            "fixed": not adaptive,
            "rk4": method == "rk4",
            "euler": method == "euler",
        }
        lines = [f"% {plan.method_name(stiff)}"]
        solving = _IMPLICIT if stiff else _EXPLICIT
        if adaptive and not plan.in_pieces:
            text = _AT_ONCE.replace("$solving", solving)
        else:
            lines += [
                *self._stops(),
                *(self._table() if model.lags else ()),
                *[_VALUE] * bool(model.lags or not adaptive),
            ]
            stepping = _DELAYED if model.lags else _ADAPTIVE if adaptive else _FIXED
            stepping = stepping.replace("$solving", solving).replace("$recording", textwrap.indent(_RECORDING, "    "))
            text = _PIECES.replace("$stepping", textwrap.indent(stepping, "    "))
        return "\n".join([*lines, Template(chosen_lines(text, flags)).substitute(fields)])

    def _stops(self) -> list[str]:
        plan, model = self._plan, self._model
        jumps = (_element(self._constant(jump.time)) for jump in model.jumps)
        stops = dict.fromkeys(["0", *plan.stop_codes("linspace({},{},{})"), *jumps, "t_end"])
        wrapped = textwrap.wrap(", ".join(stops), 90, break_long_words=False, break_on_hyphens=False)
        lines = ["stops = [" + " ...\n    ".join(wrapped) + "];"]
        if plan.stops or model.jumps:
            lines.insert(0, "% " + tr("A step ends wherever the equations switch or turn, at the values above."))
            lines.append("stops = unique(stops(stops >= 0 & stops <= t_end));")
        return [*lines, "tiny = 2e-13*t_end;"]

    def _table(self) -> list[str]:
        tableau = TABLEAUX[self._solver.method]
        count = len(tableau.nodes)
        dense = [row for row in tableau.weights[DENSE:, :count] if row.any()]
        lines = [f"nodes = [{_row(tableau.nodes)}];"]
        lines += ["weights = [", *(f"    {_row(row)}" for row in tableau.weights[:count, :count]), "];"]
        lines += ["dense = [", *(f"    {_row(row)}" for row in dense), "]';"]
        if self._solver.method == "auto":
            lines.append(f"estimate = [{_row(tableau.weights[ERROR, :count])}];")
            lines.append(f"longest_step = max(min([delays(delays > 0), t_end]), {SHORTEST_CAP:g}*t_end);")
        return lines


def _row(numbers: Iterable[float]) -> str:
    def short(number: float) -> str:
        fraction = Fraction(number).limit_denominator(400_000)
        return str(fraction) if abs(fraction - number) < 1e-15 else repr(float(number))

    return ", ".join(map(short, numbers))


def _element(code: str) -> str:
    """Inside square brackets, a space could part one element into two."""
    return f"({code})" if " " in code else code


def _quoted(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
