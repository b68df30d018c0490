"""Measures of a model over many sets of values."""

import math
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Solver, Values, unknown_name
from core.simulate.batches import Reducer
from core.simulate.evaluate import evaluator
from core.simulate.kernels.layout import Array
from core.simulate.measures import read_measures

MOST_RUNS = 4_000_000

_FIRST_PICTURE = 0.05
_FEWEST_FOR_PICTURES = 100


def sweep(
    model: Model,
    values: Values,
    solver: Solver,
    varied: Mapping[str, ArrayLike],
    measures: Sequence[str],
    progress: Progress | None = None,
    *,
    threads: int | None = None,
) -> Array:
    """`result[run, measure]`, where run i takes entry i of each varied array. NaN where a run fails."""
    arrays = _checked(model, varied)
    runs = max(map(len, arrays.values()), default=1)
    if any(len(numbers) != runs for numbers in arrays.values()):
        raise ValueError("the varied arrays differ in length")
    check_runs(runs)
    return _measurer(model, values, solver, arrays, measures, threads)(arrays, runs, progress or Progress())


def grid_sweep(
    model: Model,
    values: Values,
    solver: Solver,
    axes: Mapping[str, ArrayLike],
    measures: Sequence[str],
    progress: Progress | None = None,
    *,
    threads: int | None = None,
) -> Array:
    """`result[i, j, …, measure]` over every combination of the axes' values.

    The grid is filled from coarse to fine, and after each pass a picture of the same shape is published, in which
    each point has the value of the nearest finished one.
    """
    link, arrays = progress or Progress(), _checked(model, axes)
    shape = tuple(map(len, arrays.values()))
    total, finished = math.prod(shape), 0
    check_runs(total)
    measure = _measurer(model, values, solver, arrays, measures, threads)
    result, done = np.full((*shape, len(measures)), np.nan), np.zeros(shape, dtype=bool)
    for stride in _strides(shape):
        due = np.zeros(shape, dtype=bool)
        due[(slice(None, None, stride),) * len(shape)] = True
        places = np.nonzero(due & ~done)
        runs = len(places[0])
        varied = {name: numbers[place] for (name, numbers), place in zip(arrays.items(), places, strict=True)}
        result[places] = measure(varied, runs, link.part(finished / max(total, 1), (finished + runs) / max(total, 1)))
        done, finished = due, finished + runs
        if stride > 1 and progress:
            nearest = [np.minimum((np.arange(size) + stride // 2) // stride, (size - 1) // stride) for size in shape]
            link.publish(result[np.ix_(*(index * stride for index in nearest))])
    return result


def check_runs(runs: int) -> None:
    if runs > MOST_RUNS:
        raise InputError(tr("This sweep has {runs} runs, and the limit is {limit}.", runs=runs, limit=MOST_RUNS))


def _checked(model: Model, varied: Mapping[str, ArrayLike]) -> dict[str, Array]:
    for name in varied.keys() - {*model.states, *model.parameters}:
        raise unknown_name(name, [*model.parameters, *model.states])
    return {name: np.asarray(numbers, dtype=float).ravel() for name, numbers in varied.items()}


def _strides(shape: tuple[int, ...]) -> list[int]:
    strides, total = [1], math.prod(shape)
    while (
        total >= _FEWEST_FOR_PICTURES and math.prod(-(-size // strides[0]) for size in shape) > _FIRST_PICTURE * total
    ):
        strides.insert(0, 2 * strides[0])
    return strides


def _measurer(
    model: Model, values: Values, solver: Solver, names: Mapping[str, Array], texts: Sequence[str], threads: int | None
) -> Callable[[Mapping[str, Array], int, Progress], Array]:
    measures = read_measures(model, tuple(texts))
    values = {**dict.fromkeys(names, Fraction(0)), **values}
    simulated = {name: part for name, part in measures.parts if part.kind != "R0"}
    reducer = Reducer(model, values, solver, list(simulated.values())) if simulated else None
    combine = evaluator(model, measures.formulas)

    def measure(varied: Mapping[str, Array], runs: int, progress: Progress) -> Array:
        found: dict[str, Array] = {}
        for name in dict(measures.parts).keys() - simulated.keys():
            from core.analysis.r0_grid import r0_values

            found[name] = r0_values(model, values, varied, progress.part(0, 0 if reducer else 1))
        if reducer:
            found |= zip(simulated, reducer.reduce(varied, runs, progress.report, threads).T, strict=True)
        table = combine(np.zeros(runs), np.zeros(len(model.states)), {**values, **varied, **found})
        return np.where(np.isfinite(table), table, np.nan)

    return measure
