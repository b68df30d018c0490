"""The rightmost roots of a linear system with delays, by Chebyshev collocation and Newton's method."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from numpy.typing import NDArray

from core.report.figure import Array

Roots = NDArray[np.complex128]

_NEWTON_STEPS = 14
_SAME_ROOT = 1e-6


@dataclass(frozen=True, eq=False)
class LinearSystem:
    """x'(t) = `present` x(t) + Σ `past[k]` x(t - `delays[k]`).

    Each row of `totals` is conserved by the undelayed system. It brings a root 0 that says nothing about
    stability, and takes the place of the state that `pivots` names.
    """

    present: Array
    past: Array
    delays: Array
    totals: Array
    pivots: tuple[int, ...]


def rightmost_roots(system: LinearSystem, effort: int = 1) -> Roots:
    """Roots with multiplicity, rightmost first, without the zeros of the totals. With no delay, all of them."""
    with np.errstate(all="ignore"):
        roots = np.concatenate([_block_roots(_without_idle_delays(block), effort) for block in _blocks(system)])
    return roots[np.lexsort((-roots.imag, -roots.real))]


def linked_groups(links: NDArray[np.bool_]) -> list[tuple[int, ...]]:
    """Groups of states that all act on each other. The determinant is the product of the groups' own."""
    reach = links | np.eye(len(links), dtype=bool)
    for _ in range(len(links).bit_length()):
        reach = reach @ reach
    return sorted({tuple(map(int, np.flatnonzero(row))) for row in reach & reach.T})


def undelayed_jacobian(system: LinearSystem) -> Array:
    """On the surface where the totals are fixed, in the states that are no pivot."""
    whole = system.present + system.past.sum(axis=0)
    free = [index for index in range(len(whole)) if index not in system.pivots]
    return whole[free] @ surface_basis(system)


def surface_basis(system: LinearSystem) -> Array:
    """Column j moves the j-th free state by 1, and the pivots so that the totals stay."""
    pivots = list(system.pivots)
    basis = np.delete(np.eye(len(system.present)), pivots, axis=1)
    if pivots:
        basis[pivots] = -np.linalg.solve(system.totals[:, pivots], system.totals @ basis)
    return basis


def _blocks(system: LinearSystem) -> list[LinearSystem]:
    if system.pivots or not len(system.delays):
        return [system]
    groups = linked_groups((system.present != 0) | (system.past != 0).any(axis=0))
    return [
        replace(system, present=system.present[np.ix_(group, group)], past=system.past[:, group][:, :, group])
        for group in map(list, groups)
    ]


def _without_idle_delays(system: LinearSystem) -> LinearSystem:
    acts = (system.delays > 0) & system.past.any(axis=(1, 2))
    present = system.present + system.past[~acts].sum(axis=0)
    return replace(system, present=present, past=system.past[acts], delays=system.delays[acts])


def _block_roots(system: LinearSystem, effort: int) -> Roots:
    if not len(system.delays):
        return np.linalg.eigvals(undelayed_jacobian(system)).astype(complex)
    nodes, longest = 16 * effort, system.delays.max()
    # No root with Re λ ≥ 0 lies further out than this.
    reach = np.abs(np.linalg.eigvals(np.abs(system.present) + np.abs(system.past).sum(axis=0))).max()
    if reach * longest < 1e-6:  # collocation would lose the slow roots among its own, which are of size 1/τ
        estimates = np.linalg.eigvals(undelayed_jacobian(system)).astype(complex)
    else:
        estimates = np.linalg.eigvals(_generator(system, nodes)).astype(complex)
    estimates = estimates[(estimates.imag >= 0) & (estimates.imag * longest < 1.5 * nodes)]
    estimates = estimates[np.argsort(-estimates.real)][: len(system.present) + 5 * effort]
    seeds = estimates
    if reach * longest > nodes / 2:
        seeds = np.concatenate([estimates, _seeds_on_axis(system, reach, 400 * effort)])
    floor = 1e-7 * min(reach, 1 / longest)
    found = _distinct(_polished(system, seeds, floor, _NEWTON_STEPS * effort), floor)
    found = np.repeat(found, _multiplicities(system, found, estimates, floor))
    return np.concatenate([found, found[found.imag > 0].conj()])


def _generator(system: LinearSystem, nodes: int) -> Array:
    """d/dt on the present state and on the delayed states' values at Chebyshev points of the past."""
    size, longest = len(system.present), system.delays.max()
    lagged = np.flatnonzero(system.past.any(axis=(0, 1)))
    points, weights, slopes = _chebyshev(nodes)
    matrix = np.zeros((size + nodes * len(lagged),) * 2)
    matrix[:size, :size] = system.present
    gaps = -system.delays[:, None] / longest - points
    shares = weights / np.where(gaps == 0, 1e-200, gaps)
    shares /= shares.sum(axis=1, keepdims=True)
    for place, state in enumerate(lagged):
        rows = size + place * nodes + np.arange(nodes)
        columns = np.concatenate([[state], rows])
        matrix[:size, columns] += system.past[:, :, state].T @ shares
        matrix[np.ix_(rows, columns)] = slopes[1:] / longest
    return matrix


@cache
def _chebyshev(nodes: int) -> tuple[Array, Array, Array]:
    """Points from 0 down to -1, their barycentric weights, and the matrix that differentiates."""
    points = (np.cos(np.pi * np.arange(nodes + 1) / nodes) - 1) / 2
    weights = np.where(np.arange(nodes + 1) % 2, -1.0, 1.0)
    weights[[0, -1]] /= 2
    slopes = weights / weights[:, None] / (points[:, None] - points + np.eye(nodes + 1))
    return points, weights, slopes - np.diag(slopes.sum(axis=1))


def _seeds_on_axis(system: LinearSystem, reach: float, most: int) -> Roots:
    """A long delay strings roots 2π/τ apart along Re λ = ln(gain)/τ; start where the delayed terms gain most."""
    longest = system.delays.max()
    frequencies = np.geomspace(1 / longest, 1.1 * reach + 24 / longest, 48)
    undelayed = 1j * frequencies[:, None, None] * np.eye(len(system.present)) - system.present
    try:
        loops = np.linalg.solve(undelayed[:, None], system.past[None])
        gains = np.abs(np.linalg.eigvals(loops)).max(axis=2).sum(axis=1)
    except np.linalg.LinAlgError:
        gains = np.ones_like(frequencies)
    spacing = 2 / longest
    peak = frequencies[gains.argmax()]
    heights = np.arange(
        max(peak - most * spacing / 2, spacing), min(peak + most * spacing, 1.1 * reach + 12 * spacing), spacing
    )
    gain = np.interp(heights, frequencies, gains)
    best = np.argsort(-gain)[: min(most, np.count_nonzero(gain > 0.9) + 12)]
    return np.log(gain[best]) / longest + 1j * heights[best]


def _determinants(system: LinearSystem, points: Roots) -> Roots:
    """det(λI - J0 - Σ Jk exp(-λ τk)), divided by λ for each total."""
    exponents = -points[:, None] * system.delays
    matrices = points[:, None, None] * np.eye(len(system.present)) - system.present
    matrices -= np.einsum("pk,kij->pij", np.exp(exponents), system.past)
    if system.pivots:
        spans = system.delays * np.where(exponents == 0, 1, np.expm1(exponents) / exponents)
        matrices[:, list(system.pivots)] = system.totals + np.einsum("pk,kij->pij", spans, system.totals @ system.past)
    return np.linalg.det(matrices)


def _polished(system: LinearSystem, seeds: Roots, floor: float, rounds: int) -> Roots:
    """Where Newton's method converges from the seeds, reflected into the upper half-plane."""
    points, settled = seeds, []
    longest = system.delays.max()
    for _ in range(rounds):
        if not len(points):
            break
        nudge = 1e-7 * np.minimum(np.abs(points) + 1e4 * floor, 1 / longest)
        here, beside = _determinants(system, np.concatenate([points, points + nudge])).reshape(2, -1)
        steps = np.where(here == 0, 0, nudge * here / (beside - here))
        points = points - steps
        done = np.abs(steps) <= 1e-10 * (np.abs(points) + 1e4 * floor)
        settled.append(points[done & np.isfinite(points) & np.isfinite(beside)])
        # A step of many root spacings has left the seed's own root, and would take long to find another.
        points = points[~done & (np.abs(steps) < 20 / longest + 0.5 * np.abs(points))]
    roots = np.concatenate([*settled, np.empty(0, complex)])
    return roots.real + 1j * np.where(np.abs(roots.imag) > _SAME_ROOT * (np.abs(roots) + floor), np.abs(roots.imag), 0)


def _distinct(roots: Roots, floor: float) -> Roots:
    return roots[~np.tril(_coincide(roots, roots, floor), -1).any(axis=1)]


def _coincide(first: Roots, second: Roots, floor: float) -> NDArray[np.bool_]:
    return np.abs(first[:, None] - second) <= _SAME_ROOT * (np.abs(first[:, None]) + floor)


def _multiplicities(system: LinearSystem, roots: Roots, estimates: Roots, floor: float) -> NDArray[np.int_]:
    """Identical patches or strains repeat a root, and collocation then gives it as often."""
    estimates = estimates[np.argsort(np.abs(estimates))][len(system.pivots) :]
    both = np.concatenate([estimates, estimates[estimates.imag > 0].conj()])
    return np.maximum(_coincide(roots, both, floor).sum(axis=1), 1)
