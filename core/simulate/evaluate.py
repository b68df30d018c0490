"""Expressions of a model over arrays of times, states and values."""

from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache
from typing import Any

import numpy as np
import sympy
from numpy.typing import ArrayLike, NDArray

from core.model.model import TIME, Model
from core.simulate.program import Program

Evaluator = Callable[[ArrayLike, ArrayLike, Mapping[str, Any]], NDArray[np.float64]]


def evaluator(model: Model, expressions: Iterable[sympy.Expr]) -> Evaluator:
    """`f(t, y, values)` gives `result[..., expression]` from `y[..., state]`, laid out as in a Trajectory.

    `t`, the leading axes of `y` and each value broadcast together. Any other symbol is looked up in `values` by its
    name. A delayed state is too, and if it is not there it is read as undelayed. What is undefined is NaN or infinite.
    """
    return _evaluator(model, tuple(e if isinstance(e, sympy.Basic) else sympy.Float(e) for e in expressions))


@lru_cache(maxsize=64)
def _evaluator(model: Model, expressions: tuple[sympy.Expr, ...]) -> Evaluator:
    columns = {state: column for column, state in enumerate(model.state_symbols)}
    delayed = {lag.symbol: model.states.index(lag.state) for lag in model.lags}
    program = Program([*columns, *delayed])
    outputs = [program.add(expression) for expression in expressions]
    order = program.needed(outputs)

    def evaluate(t: ArrayLike, y: ArrayLike, values: Mapping[str, Any]) -> NDArray[np.float64]:
        times, states = np.asarray(t, dtype=float), np.asarray(y, dtype=float)

        def read(name: sympy.Symbol) -> NDArray[np.float64]:
            if name in columns:
                return states[..., columns[name]]
            if name in delayed and name.name not in values:
                return states[..., delayed[name]]
            return times if name == TIME else np.asarray(values[name.name], dtype=float)

        results = program.compute(order, read)
        varied = [value.shape for value in values.values() if isinstance(value, np.ndarray)]
        shape = np.broadcast_shapes(times.shape, states.shape[:-1], *varied, *(np.shape(results[o]) for o in outputs))
        table = np.empty((*shape, len(outputs)))
        for column, output in enumerate(outputs):
            table[..., column] = results[output]
        return table

    return evaluate
