"""Equilibria of any equations, by Newton's method from many starts. Each is proved to exist; some may be missed."""

from collections.abc import Callable, Sequence

import numpy as np
from flint import arb, arb_mat

from core.analysis.exact.evaluate import Undefined
from core.analysis.exact.matrices import balls
from core.analysis.exact.scalars import ZERO, Scalar, Undecided, ball, is_zero, precision, to_float
from core.analysis.roots import Root
from core.analysis.system import System
from core.jobs import Progress
from core.model.model import TIME
from core.report.figure import Array
from core.simulate.evaluate import evaluator

_STARTS = 160
_ITERATIONS = 70
_MOST_CANDIDATES = 40
_Function = Callable[[Array], Array]


def searched_roots(system: System, known: Sequence[Root], progress: Progress) -> list[Root]:
    """Those that are not among the known ones."""
    found = list(known)
    with np.errstate(all="ignore"):
        candidates = _candidates(system, known, progress)
    tried = [np.array(root.floats)[system.active] for root in known]
    for candidate in candidates:
        progress.check()
        if len(tried) < _MOST_CANDIDATES and not any(_close(candidate, other, 1e-6) for other in tried):
            tried.append(candidate)
            root = _verified(system, candidate)
            if root and not any(_close(np.array(root.floats), np.array(other.floats), 1e-12) for other in found):
                found.append(root)
    return found[len(known) :]


def _close(a: Array, b: Array, tolerance: float) -> bool:
    return bool(np.all(np.abs(a - b) <= tolerance * np.abs(a)))


def _candidates(system: System, known: Sequence[Root], progress: Progress) -> list[Array]:
    start = np.array([to_float(value) for value in system.start])
    values = {name.name: to_float(value) for name, value in system.known.items()}
    evaluate = evaluator(system.model, system.equations)

    def residual(x: Array) -> Array:
        points = np.broadcast_to(start, (*x.shape[:-1], len(start))).copy()
        points[..., system.active] = x
        return evaluate(values[TIME.name], points, values)

    random = np.random.default_rng(0)
    sizes = [sum(map(abs, point)) or 1.0 for point in (start.tolist(), *(root.floats for root in known))]
    shape = (_STARTS, len(system.active))
    guesses = random.choice(sizes, (_STARTS, 1)) * 10 ** (0.5 - 7 * random.random(shape) ** 2)
    # Per head and in logarithms, the disease-free state no longer draws Newton's method to itself.
    per_head = np.array([index in system.infected for index in system.independent] + [False] * len(system.totals))
    heads = [system.active.index(index) for index in system.independent] + [0] * len(system.totals)

    def per_capita(logarithms: Array) -> Array:
        x = np.exp(logarithms)
        return residual(x) / np.where(per_head, x[..., heads], 1)

    inside = np.exp(_newton(per_capita, np.log(guesses), lambda _: np.ones(1), 2.0, progress))
    on_faces = guesses * (random.random(shape) > 0.3 * np.isin(system.active, system.infected))
    anywhere = _newton(residual, on_faces, lambda x: np.abs(x) + 1e-6 * min(sizes), 1e3, progress)
    anywhere[np.abs(anywhere) < 1e-14 * max(sizes)] = 0
    return [*inside, *anywhere]


def _newton(function: _Function, x: Array, scale_at: _Function, longest_step: float, progress: Progress) -> Array:
    """All starts at once; gives those that converged."""
    converged = []
    for _ in range(_ITERATIONS):
        progress.check()
        scale = scale_at(x) * np.ones_like(x)
        value = function(x)
        nudged = function(x[:, None, :] + 1e-7 * scale[:, None, :] * np.eye(x.shape[1]))
        jacobian = (nudged - value[:, None, :]).transpose(0, 2, 1) / 1e-7
        rows = np.abs(jacobian).max(axis=2, keepdims=True)
        usable = np.abs(np.linalg.det(jacobian / rows)) > 1e-300
        step = np.linalg.solve((jacobian / rows)[usable], (value[..., None] / rows)[usable])[..., 0]
        length = np.abs(step).max(axis=1, keepdims=True)
        x = x[usable] - scale[usable] * step / np.maximum(1, length / longest_step)
        converged.append(x[length[:, 0] < 1e-9])
        x = x[length[:, 0] >= 1e-9]
        if not len(x):
            break
    return np.concatenate(converged)


def _verified(system: System, candidate: Array) -> Root | None:
    """Refine the point, and prove by Krawczyk's test that a tiny box around it holds exactly one equilibrium."""
    moving = [index for index, value in zip(system.active, candidate, strict=True) if value != 0]
    variables = [system.model.state_symbols[index] for index in moving]

    def placed(column: arb_mat) -> list[Scalar]:
        given = dict.fromkeys(system.active, ZERO) | dict(zip(moving, column.entries(), strict=True))
        return [given.get(index, value) for index, value in enumerate(system.start)]

    def box_around(centre: arb_mat, share: float) -> arb_mat:
        return arb_mat([[arb(value, abs(value) * share)] for value in centre.entries()])

    try:
        with precision():
            if not moving:
                origin = placed(arb_mat(0, 1))
                return (
                    Root(tuple(origin)) if all(is_zero(system.at(origin).value(e)) for e in system.equations) else None
                )
            x = arb_mat([[float(value)] for value in candidate if value != 0])
            nearby = system.at(placed(box_around(x, 1e-6)))
            equations = [equation for equation in system.equations if not is_zero(nearby.value(equation))]
            if len(equations) != len(moving):
                return None
            for _ in range(6):
                centre, here = x, system.at(placed(x))
                value = arb_mat([[ball(here.value(equation))] for equation in equations])
                inverse = arb_mat(balls(here.jacobian(equations, variables))).inv().mid()
                x = (centre - inverse * value).mid()
            box = box_around(centre, 1e-45)
            slopes = arb_mat(balls(system.at(placed(box)).jacobian(equations, variables)))
            offset = box - centre
            image = centre - inverse * value + (inverse * slopes * -1 + 1) * offset
            proved = all(
                outer.contains_interior(inner) for outer, inner in zip(box.entries(), image.entries(), strict=True)
            )
            return Root(tuple(placed(box)), here.rounded) if proved and _stayed_near(box, candidate) else None
    except (Undefined, Undecided, ZeroDivisionError):
        return None


def _stayed_near(box: arb_mat, candidate: Array) -> bool:
    """The equations that were dropped as zero were shown to be so only near the candidate."""
    return _close(candidate[candidate != 0], np.array([float(value) for value in box.entries()]), 5e-7)
