"""A model made ready for the kernels: its functions, and the order of its values."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from numpy.typing import NDArray

from core.errors import InputError
from core.i18n import tr
from core.model.model import TIME, Model, symbol
from core.model.project import Values
from core.simulate.jit import COMPILED
from core.simulate.landmarks import Landmarks
from core.simulate.program import COMPARISONS, ON_STATES, Program

Array = NDArray[np.float64]


class System:
    """`p` holds the starting values, the parameters and room for the delayed states, in that order.

    `observed` are expressions to be followed beside the states.
    """

    def __init__(self, model: Model, observed: tuple[sympy.Expr, ...] = ()) -> None:
        self.model = model
        self.names = (*model.states, *model.parameters)
        lags = [lag.symbol for lag in model.lags]
        self.program = program = Program([*model.state_symbols, *lags])
        starts = {state: sympy.Dummy(real=True) for state in model.state_symbols}
        self.slots = {
            name: ("p", entry) for entry, name in enumerate([*starts.values(), *model.parameter_symbols, *lags])
        }
        self.slots |= {state: ("y", entry) for entry, state in enumerate(model.state_symbols)}

        def constant(expression: sympy.Expr) -> int:
            return program.add(expression.xreplace(starts))

        history = dict(model.history)
        self.rates = [program.add(rate) for rate in model.rates]
        self.history = [constant(history.get(lag.state, symbol(lag.state))) for lag in model.lags]
        self.jumps = [program.add(jump.value) for jump in model.jumps]
        self.observed = [program.add(expression) for expression in observed]
        self.delays = [constant(lag.delay) for lag in model.lags]
        self.jump_times = [constant(jump.time) for jump in model.jumps]
        self.lag_columns = np.array([model.states.index(lag.state) for lag in model.lags], dtype=np.int64)
        self.landmarks = Landmarks(program, [*self.rates, *self.observed])
        self.past_landmarks = Landmarks(program, self.history)
        timing = [*self.delays, *self.jump_times, *self.landmarks.nodes, *self.past_landmarks.nodes]
        self.timing = sorted(self.slots[name][1] for name in program.inputs(timing) if name != TIME)
        """The entries of `p` that decide where a step must end."""
        self.switches_on_states = any(
            node.depends & ON_STATES and node.operation in {*COMPARISONS, "floor", "ceil"}
            for node in map(program.nodes.__getitem__, program.needed(self.rates))
        )
        self._code: dict[int, Any] = {}

    def functions(self, lanes: int = 1, compiled: bool = COMPILED) -> Sequence[Any]:
        """The rates, the history, the jumps and the observed expressions. They last as long as this system."""
        outputs = (self.rates, self.history, self.jumps, self.observed)
        if not compiled:
            return [self._interpreted(nodes) for nodes in outputs]
        if lanes not in self._code:
            from core.simulate.native import NativeCode

            self._code.setdefault(lanes, NativeCode(self.program, self.slots, outputs, lanes))
        return self._code[lanes].functions

    def vector(self, values: Values) -> list[float]:
        try:
            numbers = [values[name] for name in self.names]
        except KeyError as missing:
            raise InputError(tr("“{name}” needs a value before the model can run.", name=missing.args[0])) from None
        # float() of a Fraction takes three times as long
        return [top / bottom for top, bottom in map(_ratio, numbers)] + [0.0] * len(self.history)

    def reader(self, t: Any, y: Any, p: Any) -> Callable[[sympy.Symbol], Any]:
        """The inputs of the program, from one lane."""

        def read(name: sympy.Symbol) -> Any:
            if name == TIME:
                return np.float64(t)
            array, entry = self.slots[name]
            return np.float64((y if array == "y" else p)[entry])

        return read

    def _interpreted(self, outputs: list[int]) -> Callable[[float, Array, Array, Array], None]:
        order = self.program.needed(outputs)

        def function(t: float, y: Array, p: Array, out: Array) -> None:
            results = self.program.compute(order, self.reader(t, y, p))
            out[: len(outputs)] = [results[place] for place in outputs]

        return function


def _ratio(number: Any) -> tuple[Any, Any]:
    try:
        return number.as_integer_ratio()
    except (AttributeError, ValueError, OverflowError):
        return float(number), 1


@lru_cache(maxsize=16)
def system_of(model: Model, observed: tuple[sympy.Expr, ...] = ()) -> System:
    return System(model, observed)
