"""R0 at many sets of values at once, in floating point: for curves, maps and samples, not for verdicts."""

from collections.abc import Mapping
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy

from core.analysis.conservation import counters
from core.analysis.disease_free import choose_disease_free
from core.analysis.infection import infection_of
from core.analysis.system import System
from core.jobs import Progress
from core.model.model import Model, symbol
from core.model.project import Values
from core.numbers import exact
from core.report.figure import Array
from core.simulate.evaluate import evaluator

_ROUND_OFF = 1e-12


def r0_values(model: Model, values: Values, varied: Mapping[str, Array], progress: Progress | None = None) -> Array:
    """The arrays of `varied` broadcast together, and the result has their shape. NaN where R0 has no meaning."""
    arrays = np.broadcast_arrays(*(np.asarray(array, dtype=float) for array in varied.values()))
    shape = arrays[0].shape if arrays else ()
    columns = {name: array.ravel() for name, array in zip(varied, arrays, strict=True)}
    count, size = int(np.prod(shape)), len(infection_of(model).infected)
    if not size or not count:
        return np.full(shape, np.nan)
    numbers = {name: float(value) for name, value in values.items()} | columns
    with np.errstate(all="ignore"):
        points = _disease_free_points(model, values, columns, count, progress or Progress())
        entries = evaluator(model, _matrix_entries(model))(0.0, points, numbers)
        f, v = entries.reshape(count, 2, size, size).transpose(1, 0, 2, 3)
        meaningful = np.isfinite(points).all(axis=1) & np.isfinite(entries).all(axis=1) & (f >= 0).all(axis=(1, 2))
        meaningful &= _is_m_matrix(v)
        result = np.full(count, np.nan)
        generation = np.linalg.solve(v[meaningful], f[meaningful])
        result[meaningful] = generation[:, 0, 0] if size == 1 else np.abs(np.linalg.eigvals(generation)).max(axis=1)
    return result.reshape(shape)


def _is_m_matrix(v: Array) -> np.ndarray:
    """Nothing positive off the diagonal, and every pivot of Gaussian elimination clearly positive."""
    size = v.shape[1]
    holds = np.all(v * (1 - np.eye(size)) <= 0, axis=(1, 2))
    reduced = v.copy()
    for k in range(size):
        holds &= reduced[:, k, k] > _ROUND_OFF * np.abs(v[:, k, k])
        reduced -= reduced[:, :, k : k + 1] * reduced[:, k : k + 1, :] / reduced[:, k : k + 1, k : k + 1]
    return holds


@lru_cache(maxsize=16)
def _matrix_entries(model: Model) -> tuple[sympy.Expr, ...]:
    infection = infection_of(model)
    return tuple(
        sympy.powsimp(sympy.diff(part, symbol(state)), combine="exp")  # p*I^p/I would be 0/0 at I = 0
        for part in (*infection.new, *infection.transitions)
        for state in infection.infected
    )


@lru_cache(maxsize=16)
def _rates_without_disease(model: Model) -> dict[str, sympy.Expr]:
    infected = infection_of(model).infected
    none = dict.fromkeys(map(symbol, infected), sympy.S.Zero)
    pairs = zip(model.states, model.undelayed_rates, strict=True)
    return {state: rate.xreplace(none) for state, rate in pairs if state not in counters(model)}


def _disease_free_points(
    model: Model, values: Values, columns: dict[str, Array], count: int, progress: Progress
) -> Array:
    """Exactly, once for each combination of the values that the state depends on."""
    held = {name.name for rate in _rates_without_disease(model).values() for name in rate.free_symbols}
    names = [name for name in columns if name in held or name in model.states]
    table = np.column_stack([columns[name] for name in names] or [np.zeros(count)])
    combinations, places = np.unique(table, axis=0, return_inverse=True)
    numbers = {name: float(value) for name, value in values.items()} | dict(zip(names, combinations.T, strict=False))
    points = _linear_points(model, numbers, len(combinations))
    open_rows = np.flatnonzero(np.isnan(points).any(axis=1) & np.isfinite(combinations).all(axis=1))
    for done, row in enumerate(open_rows):
        progress.report(done / len(open_rows))
        changed = {name: exact(value) for name, value in zip(names, combinations[row], strict=False)}
        points[row] = _exact_point(model, tuple({**values, **changed}.items()))
    return points[places.ravel()]


@lru_cache(maxsize=16)
def _exact_point(model: Model, values: tuple[tuple[str, Fraction], ...]) -> tuple[float, ...] | float:
    root = choose_disease_free(System(model, dict(values)), Progress()).root
    return root.floats if root else np.nan


@lru_cache(maxsize=16)
def _linear_system(model: Model) -> tuple[list[int], tuple[sympy.Expr, ...]] | None:
    """The uninfected states, and row by row [A | b] of x' = Ax + b, if they follow that without disease."""
    rates, infected = _rates_without_disease(model), infection_of(model).infected
    healthy = [symbol(state) for state in rates if state not in infected]
    if not healthy or any(rates[state] != 0 for state in infected):
        return None
    entries = [
        entry
        for name in healthy
        for entry in (
            *map(rates[name.name].diff, healthy),
            rates[name.name].xreplace(dict.fromkeys(healthy, sympy.S.Zero)),
        )
    ]
    if any(entry.has(*healthy, sympy.nan, sympy.zoo) for entry in entries):
        return None
    return [model.states.index(name.name) for name in healthy], tuple(entries)


def _linear_points(model: Model, numbers: Mapping[str, float | Array], count: int) -> Array:
    """The quick way, where there is one clearly stable and feasible state; NaN elsewhere."""
    points = np.full((count, len(model.states)), np.nan)
    if (system := _linear_system(model)) is None:
        return points
    places, entries = system
    rows = evaluator(model, entries)(0.0, np.zeros_like(points), numbers).reshape(count, len(places), -1)
    matrix, supply = rows[:, :, :-1], rows[:, :, -1:]
    sound = _is_m_matrix(-matrix) & (supply >= 0).all(axis=(1, 2)) & (supply > 0).any(axis=(1, 2))
    points[sound] = 0
    points[np.ix_(sound, places)] = np.linalg.solve(-matrix[sound], supply[sound])[..., 0]
    return points
