"""A plane through the state space of a model, and the flow in it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from core.analysis.conservation import Total, conserved_totals
from core.analysis.infection import infection_of
from core.analysis.results import Analysis, Equilibrium
from core.model.model import Model, symbol
from core.model.project import Values
from core.report.figure import Array
from core.simulate.evaluate import evaluator


@dataclass(frozen=True, eq=False)
class Plane:
    """The points `origin + x·across + y·up`. With one state, y plays no part."""

    model: Model
    values: Mapping[str, float]
    time: float
    axes: tuple[int, ...]
    origin: Array
    across: Array
    up: Array
    derived: tuple[int, ...]
    """States that follow from conserved totals."""
    held: tuple[int, ...]
    """States that keep their value in `origin`, and on which the picture depends."""
    matter: tuple[int, ...]
    """States that enter the rates of the axes."""
    confined: bool
    """A conserved total holds only the axes, so each trajectory stays on a line of its own."""

    def states(self, x: ArrayLike, y: ArrayLike) -> Array:
        return self.origin + np.multiply.outer(x, self.across) + np.multiply.outer(y, self.up)

    def rate(self, axis: int, x: Array, y: Array) -> Array:
        """With delayed states read as present ones. NaN where a conserved total would make a state negative."""
        states = self.states(x, y)
        with np.errstate(all="ignore"):
            rates = evaluator(self.model, [self.model.undelayed_rates[self.axes[axis]]])(self.time, states, self.values)
        return np.where(self.impossible(states).any(axis=-1), np.nan, rates[..., 0])

    def impossible(self, states: Array) -> np.ndarray:
        bound = np.isin(np.arange(len(self.origin)), [index for index in self.derived if index in self.matter])
        return bound & (states < -1e-9 * np.abs(self.origin))


def plane_through(
    model: Model, values: Values, axes: tuple[str, ...], anchor: Mapping[str, float], time: float = 0
) -> Plane:
    """The other states follow from conserved totals where they can, and otherwise keep their values in `anchor`."""
    indices = tuple(map(model.states.index, axes))
    used = set().union(*(model.undelayed_rates[index].free_symbols for index in indices))
    matter = tuple(index for index, state in enumerate(model.states) if symbol(state) in used)
    start = np.array([float(values[state]) for state in model.states])
    origin = np.array([anchor.get(state, np.nan) for state in model.states], dtype=float)
    origin = np.where(np.isfinite(origin), origin, start)
    origin[list(indices)] = 0
    directions = np.zeros((2, len(origin)))
    directions[range(len(indices)), indices] = 1
    totals = () if model.jumps else [total for total in conserved_totals(model, values, time) if not total.in_transit]
    solved = _solved_totals(totals, indices, matter)
    depends = set(matter)
    for pivot, row in solved.items():
        weights = np.array(row, dtype=float)
        origin[pivot] += weights @ (start - origin)
        directions[:, pivot] = -directions @ weights
        depends |= set(np.flatnonzero(weights).tolist()) if pivot in matter else set()
    held = tuple(sorted(depends - {*indices, *solved}))
    floats = {name: float(value) for name, value in values.items()}
    return Plane(
        model,
        floats,
        time,
        indices,
        origin,
        directions[0],
        directions[1],
        tuple(solved),
        held,
        matter,
        len(solved) < len(totals),
    )


def _solved_totals(
    totals: Sequence[Total], axes: tuple[int, ...], matter: tuple[int, ...]
) -> dict[int, list[Fraction]]:
    """Each total solved for a state off the axes, which no other total then holds."""
    solved: dict[int, list[Fraction]] = {}
    for total in totals:
        row = list(total.weights)
        for pivot, other in solved.items():
            row = [a - row[pivot] * b for a, b in zip(row, other, strict=True)]
        free = [index for index, weight in enumerate(row) if weight and index not in axes]
        if free:
            # A state that the picture does not depend on can take up the rest without changing it.
            pivot = max(free, key=lambda index: (index not in matter, index))
            row = [weight / row[pivot] for weight in row]
            solved = {p: [a - other[pivot] * b for a, b in zip(other, row, strict=True)] for p, other in solved.items()}
            solved[pivot] = row
    return solved


def anchor_of(analysis: Analysis | None, end: Mapping[str, float]) -> Equilibrium | None:
    """The equilibrium that a slice should pass through: of the stable ones, the nearest to where the run ends."""
    single = [point for point in (analysis.equilibria if analysis else ()) if not point.family]
    stable = [point for point in single if point.stability == "stable"]

    def distance(equilibrium: Equilibrium) -> float:
        return float(np.nansum([abs(value - end[state]) for state, value in equilibrium.point.items()]))

    return min(stable, key=distance) if stable else single[-1] if single else None


def watched_states(model: Model) -> tuple[str, ...]:
    """The states by their claim to be plotted: the infectious classes, then the other infected ones, then the rest."""
    infection = infection_of(model)
    infectious = {name.name for new in infection.new for name in new.free_symbols} & set(infection.infected)
    return tuple(sorted(model.states, key=lambda state: (state not in infectious, state not in infection.infected)))
