"""Normalised sensitivity indices, (p/Q) ∂Q/∂p, of R0 and of an equilibrium.

They are differences over a relative step of 1e-20, in arithmetic of some fifty digits. So they need no symbolic
work, are good to the last digit of a float, and show a corner as a disagreement of the two sides.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction

from flint import fmpq, fmpq_mat

from core.analysis.conservation import conserved_totals
from core.analysis.exact.evaluate import Undefined
from core.analysis.exact.scalars import Undecided, midpoint, precision, rational, to_float
from core.analysis.nearby import Refiner
from core.analysis.results import Equilibrium, Threshold
from core.analysis.system import System
from core.analysis.threshold import reproduction_number
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Values
from core.numbers import exact

Indices = dict[str, float | None]
_Quantities = Callable[[System, list[fmpq]], Sequence[fmpq]]

CHANGE = Fraction(1, 10)

_STEP = Fraction(1, 10**20)
_ZERO_BELOW = 1e-22
_SIDES_AGREE = 1e-7


@dataclass(frozen=True)
class Change:
    """R0 with one parameter raised and lowered by CHANGE; None where it then has no meaning."""

    parameter: str
    index: float | None
    raised: float | None
    lowered: float | None


def r0_indices(
    model: Model,
    values: Values,
    progress: Progress | None = None,
    *,
    frozen_at: Fraction | float = 0,
    threshold: Threshold | None = None,
) -> Indices:
    """For every parameter. None where R0 has no meaning, is zero, or has a corner, as at a tie between strains."""
    threshold = threshold or reproduction_number(model, values, progress, frozen_at=frozen_at)
    if not threshold.value or threshold.point is None:
        return dict.fromkeys(model.parameters)
    totals = conserved_totals(model, values, frozen_at)
    if any(total.in_transit or set(total.weights) - {0, 1} for total in totals):
        # With everybody susceptible, a total other than a head count has another level than at the start.
        values = {**values, **{state: exact(size) for state, size in threshold.point.items()}}
        model = replace(model, history=())
    found = _indices(model, values, threshold.point, _r0, frozen_at, progress or Progress())
    return {name: indices[0] if indices else None for name, indices in found.items()}


def state_indices(
    model: Model,
    values: Values,
    equilibrium: Equilibrium,
    progress: Progress | None = None,
    *,
    frozen_at: Fraction | float = 0,
) -> dict[str, Indices]:
    """For each state that is not zero there. None where the equilibrium does not move smoothly, as at a fold."""
    places = [index for index in System(model, values, frozen_at).active if equilibrium.point[model.states[index]]]
    singular = equilibrium.family or equilibrium.routh is None or equilibrium.routh.coefficients[-1] == 0

    def sizes(_: System, point: list[fmpq]) -> list[fmpq]:
        return [point[index] for index in places]

    found = {} if singular else _indices(model, values, equilibrium.point, sizes, frozen_at, progress or Progress())
    return {
        model.states[index]: {name: (found.get(name) or [None] * len(places))[rank] for name in model.parameters}
        for rank, index in enumerate(places)
    }


def by_size(indices: Indices) -> list[str]:
    """The parameters, most influential first, and those with no index last."""
    sizes = {name: -1 if index is None else round(abs(index), 12) for name, index in indices.items()}
    return sorted(sizes, key=lambda name: -sizes[name])


def r0_changes(
    model: Model, values: Values, indices: Indices, progress: Progress | None = None, *, frozen_at: Fraction | float = 0
) -> tuple[Change, ...]:
    def changed(name: str, factor: Fraction) -> float | None:
        return reproduction_number(model, {**values, name: values[name] * factor}, progress, frozen_at=frozen_at).value

    return tuple(
        Change(name, indices[name], changed(name, 1 + CHANGE), changed(name, 1 - CHANGE)) for name in by_size(indices)
    )


def _indices(
    model: Model,
    values: Values,
    point: dict[str, float],
    quantities: _Quantities,
    frozen_at: Fraction | float,
    progress: Progress,
) -> dict[str, list[float | None]]:
    """For each parameter the index of each quantity, or an empty list if there are none."""
    found: dict[str, list[float | None]] = {name: [] for name in model.parameters}
    system = System(model, values, frozen_at)
    try:
        refiner = Refiner(system, [point[state] for state in model.states])
        middle = quantities(system, refiner.point)
    except (Undefined, Undecided, ZeroDivisionError):
        return found
    for name in model.parameters:
        progress.check()
        sides = [System(model, {**values, name: values[name] * (1 + step)}, frozen_at) for step in (-_STEP, _STEP)]
        try:
            below, above = (quantities(side, refiner.at(side)) for side in sides)
        except (Undefined, Undecided, ZeroDivisionError):
            continue
        found[name] = list(map(_index, below, middle, above))
    return found


def _index(below: fmpq, middle: fmpq, above: fmpq) -> float | None:
    step = middle * rational(_STEP)
    left, right = to_float((middle - below) / step), to_float((above - middle) / step)
    if abs(left - right) > _SIDES_AGREE * (abs(left) + abs(right)) + 1e-12:
        return None
    index = to_float((above - below) / step / 2)
    return index if abs(index) > _ZERO_BELOW else 0.0


def _r0(system: System, point: list[fmpq]) -> list[fmpq]:
    evaluation = system.at(point)
    classes = [system.model.state_symbols[index] for index in system.infected]
    with precision():
        f, v = (
            fmpq_mat(evaluation.jacobian(part, classes))
            for part in (system.infection.new, system.infection.transitions)
        )
        return [max(midpoint(abs(root)) for root, _ in (f * v.inv()).charpoly().complex_roots())]
