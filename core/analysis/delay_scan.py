"""Changes of stability along one delay, found numerically: for several delays, or an equilibrium that moves."""

import itertools
import math
from dataclasses import dataclass
from fractions import Fraction
from functools import lru_cache

import numpy as np
import sympy

from core.analysis.bifurcation.curve import Face, Pace, Path, Span, trace
from core.analysis.bifurcation.equations import Equations, delays_of
from core.analysis.equilibria import find_equilibria
from core.analysis.results import CriticalDelay, Stability
from core.analysis.spectrum.roots import LinearSystem, undelayed_jacobian
from core.analysis.spectrum.scan import Scan
from core.jobs import Progress
from core.model.model import Model, symbol
from core.model.project import Values
from core.report.figure import Array

_TIME_SCALES_SEARCHED = 30


@dataclass(frozen=True)
class DelayScan:
    switches: tuple[CriticalDelay, ...]
    low: float
    high: float
    """The equilibrium was followed from `low` to `high`."""
    ends: bool
    """Beyond `high` it no longer exists."""
    first: Stability
    """Before the first switch."""

    def contradicts(self, verdict: Stability, delay: float) -> bool:
        if "inconclusive" in (verdict, self.first) or any(math.isclose(each.value, delay) for each in self.switches):
            return False
        return (verdict == self.first) != (sum(each.value < delay for each in self.switches) % 2 == 0)


@lru_cache(maxsize=16)
def delay_parameters(model: Model) -> tuple[str, ...]:
    """Those to which a delay is proportional, or which are one term of it."""
    slopes = {name: [sympy.diff(delay, symbol(name)) for delay in delays_of(model)] for name in model.parameters}
    return tuple(name for name, found in slopes.items() if any(s.is_Number and s > 0 for s in found))


def scan_delay(
    model: Model,
    values: Values,
    name: str,
    point: Array,
    linear: LinearSystem,
    frozen_at: Fraction | float,
    progress: Progress,
    search: bool = True,
) -> DelayScan | None:
    """Follow the equilibrium at `point` (counters left out) as `name` grows from 0. None if it cannot be followed.

    Without `search`, only a scan that is remembered is given.
    """
    now = float(values[name])
    known = _remembered(model, tuple(item for item in values.items() if item[0] != name), name, frozen_at)
    if not (known or search):
        return None
    span = _span(linear, now)
    equations = Equations(model, values, name, (span.low, span.high), frozen_at)
    if now < 0:
        return None
    if now == 0:  # a class such as the exposed is empty with no delay, but not with any other
        now = 1e-3 * span.knee
        roots = find_equilibria(model, equations.values_at(now), progress, frozen_at=frozen_at).points
        nearby = [np.array(root.floats)[equations.system.active] for root in roots if root.feasible]
        point = min(nearby, key=lambda other: math.dist(other, point), default=point)
    support = tuple(map(int, np.flatnonzero(point)))
    for path, scan in known:
        if path.face.support == support and path.passes(path.face.point(point, now)):
            return scan
    if not search:
        return None
    face = Face(equations, span, support)
    pace = Pace(span.high, 0.35, np.full(len(point), np.inf), stops_at_folds=True)
    if (traced := trace(face, face.point(point, now), pace, progress)) is None:
        return None
    found = _scanned(traced, progress)
    if found:
        known.append((traced, found))
    return found


@lru_cache(maxsize=4)
def _remembered(*_key: object) -> list[tuple[Path, DelayScan]]:
    """While only the delay's own slider moves, the branches stay the same."""
    return []


def _span(linear: LinearSystem, now: float) -> Span:
    rates = np.abs([*np.linalg.eigvals(undelayed_jacobian(linear)), *np.diagonal(linear.present)])
    rates = rates[rates > 1e-9 * rates.max()] if rates.any() else np.ones(1)
    high = 10.0 ** math.ceil(math.log10(max(_TIME_SCALES_SEARCHED / rates.min(), 2 * now)))
    return Span(0.0, high, 0.3 / rates.max())


def _scanned(path: Path, progress: Progress) -> DelayScan | None:
    scan = Scan(path.spectrum, range(len(path.points)), progress, leading=True)
    verdicts = (scan.samples[place].stability for place in sorted(scan.samples))
    stretches = [verdict for verdict, _ in itertools.groupby(each for each in verdicts if each != "inconclusive")]
    # A change with no crossing means a jump in the rates, or a root that was missed.
    if scan.exhausted or not scan.samples or len(stretches[1:]) != len(scan.crossings):
        return None
    switches = []
    for crossing in scan.crossings:
        if (point := path.at(crossing.place)) is not None:
            switches.append(CriticalDelay(path.face.unpacked(point)[1], crossing.frequency, crossing.rightward))
    low, high = (path.face.unpacked(path.points[end])[1] for end in (0, -1))
    low = low if low > 1e-6 * path.face.span.knee else 0
    ends = path.ends[1] in ("vanishes", "turns")
    return DelayScan(tuple(switches), low, high, ends, stretches[0] if stretches else "inconclusive")
