"""Every branch of non-negative equilibria over a range of one parameter, with its stability and special points."""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import replace
from fractions import Fraction

import numpy as np

from core.analysis.bifurcation.curve import Face, Pace, Path, Span, trace
from core.analysis.bifurcation.cycles import with_cycles
from core.analysis.bifurcation.equations import Equations
from core.analysis.bifurcation.normal_form import normal_form
from core.analysis.bifurcation.results import Branch, Diagram, SpecialPoint
from core.analysis.bifurcation.seeds import Seed, find_seeds
from core.analysis.results import Kind, Stability
from core.analysis.spectrum.roots import rightmost_roots
from core.analysis.spectrum.scan import AxisCrossing, Scan
from core.errors import InputError
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.names import display_name
from core.model.project import Values, unknown_name
from core.numbers import format_number

_STEPS_ACROSS = 70
_MOST_BRANCHES = 200
_HALVINGS = 14
_MOST_UNSTABLE_ROOTS = 200


def bifurcate(
    model: Model,
    values: Values,
    name: str,
    low: float,
    high: float,
    progress: Progress | None = None,
    *,
    cycles: bool = True,
    frozen_at: Fraction | float = 0,
    early: Callable[[Diagram], None] | None = None,
) -> Diagram:
    """`early` gets the diagram without its cycles, while they are computed."""
    progress = progress or Progress()
    _check(model, name, low, high)
    equations = Equations(model, values, name, (low, high), frozen_at)
    equations.check_delays(low, high)
    sizes = [abs(size) for size in (low, high, high - low, float(values[name])) if size]
    span = Span(low, high, max(1e-3 * min(sizes), 1e-60 * max(sizes)))
    seeds, notes = find_seeds(equations, span, progress)
    paths = _paths(equations, span, seeds, progress)
    branches: list[Branch] = []
    points: list[SpecialPoint] = []
    for done, path in enumerate(paths):
        progress.report(0.5 + 0.3 * done / len(paths))
        last = len(path.points) - 1
        scan = Scan(path.spectrum, [*range(last + 1), 0.01, last - 0.01], progress, leading=False)
        branches.append(_branch(path, scan))
        points += filter(None, (_special_point(path, scan, crossing) for crossing in scan.crossings))
        notes += _path_notes(path, scan)
    if not paths:
        notes.append(tr("There is no non-negative equilibrium in this range."))
    if model.depends_on_time:
        notes.append(tr("The rates are frozen at t = {time}.", time=format_number(frozen_at)))
    diagram = Diagram(
        name, (low, high), equations.states, tuple(branches), _distinct(points), (), tuple(dict.fromkeys(notes))
    )
    if not cycles or model.depends_on_time or not any(point.kind == "hopf" for point in points):
        return diagram
    if early:
        early(diagram)
    return with_cycles(diagram, equations, span, progress)


def _check(model: Model, name: str, low: float, high: float) -> None:
    if name in model.states:
        raise InputError(tr("{name} is a state. Choose a parameter to vary.", name=name))
    if name not in model.parameters:
        raise unknown_name(name, list(model.parameters))
    if not low < high:
        raise InputError(tr("The range of {name} must go from a lower to a higher value.", name=display_name(name)))
    size = max(abs(low), abs(high))
    if not 1e-100 < size < 1e100 or high - low < 1e-9 * size:
        raise InputError(tr("The range of {name} is too narrow or too wide to follow.", name=display_name(name)))


def _paths(equations: Equations, span: Span, seeds: list[Seed], progress: Progress) -> list[Path]:
    sizes = np.max([state for state, _ in seeds] or [np.zeros(1)], axis=0)
    pace = Pace((span.high - span.low) / _STEPS_ACROSS, 0.2, sizes / 40)
    paths: list[Path] = []
    for done, (state, value) in enumerate(seeds):
        progress.report(0.3 + 0.2 * done / len(seeds))
        face = Face(equations, span, tuple(map(int, np.flatnonzero(state))))
        point = face.point(state, value)
        if any(path.face.support == face.support and path.passes(point) for path in paths):
            continue
        if path := trace(face, point, pace, progress):
            paths.append(path)
        if len(paths) == _MOST_BRANCHES:
            raise InputError(tr("There are more than {count} branches. Narrow the range.", count=_MOST_BRANCHES))
    return paths


def _kind(path: Path) -> Kind:
    system = path.face.equations.system
    return "endemic" if any(system.active[index] in system.infected for index in path.face.support) else "disease-free"


def _branch(path: Path, scan: Scan) -> Branch:
    verdicts = _verdicts(path, scan)
    nodes = [(verdicts[place], point) for place in sorted(verdicts) if (point := path.at(place)) is not None]
    unpacked = [path.face.unpacked(point) for _, point in nodes]
    states, values = np.array([state for state, _ in unpacked]), np.array([value for _, value in unpacked])
    for end, inner, reason in ((0, 1, path.ends[0]), (-1, -2, path.ends[1])):
        if reason == "vanishes":  # the last sliver, too small to be followed
            falling = path.points[end, :-1] < path.points[inner, :-1] - 1e-3
            states[end, np.array(path.face.support, int)[falling]] = 0
    span = path.face.span
    for bound in (span.low, span.high):
        values[np.isclose(values, bound, rtol=1e-13, atol=1e-8 * span.knee)] = bound
    steps = (right if left == "inconclusive" else left for (left, _), (right, _) in itertools.pairwise(nodes))
    return Branch(_kind(path), values, states, tuple(steps))


def _verdicts(path: Path, scan: Scan) -> dict[float, Stability]:
    """At each sample and crossing, and closely on both sides of any change that has no crossing."""
    verdicts: dict[float, Stability] = dict.fromkeys(range(len(path.points)), "inconclusive")
    verdicts |= {place: spectrum.stability for place, spectrum in scan.samples.items()}
    decided = [place for place, verdict in verdicts.items() if verdict != "inconclusive"]
    if decided:  # towards the boundary one root fades into the rounding error
        first = min(decided) if path.ends[0] == "vanishes" else 0
        last = max(decided) if path.ends[1] == "vanishes" else math.inf
        verdicts = {place: verdicts[min(max(place, first), last)] for place in verdicts}
    changes = {crossing.place for crossing in scan.crossings if crossing.rank == 0}
    verdicts |= dict.fromkeys(changes, "inconclusive")
    for low, high in itertools.pairwise(sorted(verdicts)):
        for _ in range(_HALVINGS if verdicts[low] != verdicts[high] and not changes & {low, high} else 0):
            middle = (low + high) / 2
            verdicts[middle] = spectrum.stability if (spectrum := path.spectrum(middle)) else "inconclusive"
            low, high = (middle, high) if verdicts[middle] == verdicts[low] else (low, middle)
    return verdicts


def _special_point(path: Path, scan: Scan, crossing: AxisCrossing) -> SpecialPoint | None:
    below = max((place for place in scan.samples if place < crossing.place), default=crossing.place)
    above = min((place for place in scan.samples if place > crossing.place), default=crossing.place)
    before, after, point = path.heading(below), path.heading(above), path.at(crossing.place)
    if point is None or before is None or after is None:
        return None
    state, value = path.face.unpacked(point)
    rightward = crossing.rightward == (after > 0)
    found = SpecialPoint("hopf", value, state, _kind(path), rightward, crossing.rank == 0, crossing.frequency)
    if crossing.frequency:
        return None if _swings_below_zero(path.face.equations, found) else found
    if before * after < 0:
        return replace(found, kind="fold")
    form = normal_form(path.face.equations, state, value)
    if form and not found.changes_stability and (form.right[state == 0] < 0).any():
        return None  # the other branch has a negative class on both sides, as at a lesser root of coupled groups
    return replace(found, kind="transcritical", form=form)


def _swings_below_zero(equations: Equations, hopf: SpecialPoint) -> bool:
    """With a delay, complex roots of the empty classes cross too, but no population can follow their cycle."""
    empty = np.flatnonzero(hopf.state == 0)
    if hopf.changes_stability or not len(empty) or (linear := equations.linear(hopf.state, hopf.value)) is None:
        return False
    own = replace(linear, present=linear.present[empty][:, empty], past=linear.past[:, empty][:, :, empty], pivots=())
    return bool(np.isclose(rightmost_roots(own), 1j * hopf.frequency, rtol=1e-6, atol=0).any())


def _distinct(points: list[SpecialPoint]) -> tuple[SpecialPoint, ...]:
    """Where two branches cross, both report it."""

    def same(one: SpecialPoint, other: SpecialPoint) -> bool:
        first, second = ([each.value, each.frequency, *each.state] for each in (one, other))
        return one.kind == other.kind and np.allclose(first, second, rtol=1e-6, atol=0)

    kept = [point for index, point in enumerate(points) if not any(same(point, other) for other in points[:index])]
    return tuple(sorted(kept, key=lambda point: point.value))


def _path_notes(path: Path, scan: Scan) -> Iterator[str]:
    name = display_name(path.face.equations.name)
    for end, reason in zip((0, -1), path.ends, strict=True):
        value = format_number(path.face.unpacked(path.points[end])[1])
        if reason == "unbounded":
            yield tr("A branch runs off to infinity at {name} = {value}.", name=name, value=value)
        elif reason == "stuck":
            yield tr(
                "A branch could not be followed past {name} = {value}, as at a corner of the rates.",
                name=name,
                value=value,
            )
    crowded = any((spectrum.roots.real > 0).sum() > _MOST_UNSTABLE_ROOTS for spectrum in scan.samples.values())
    if scan.exhausted or crowded:
        yield tr("Roots cross the imaginary axis too often for every point to be listed. Narrow the range.")
