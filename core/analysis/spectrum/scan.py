"""Where roots cross the imaginary axis along a path.

The test functions are the real parts in sorted order. They are continuous, and change sign only where a root
crosses, so a neutral saddle or two roots that swap places raise no alarm.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from core.analysis.results import Stability
from core.analysis.spectrum.roots import Roots
from core.jobs import Progress
from core.report.figure import Array

_MOST_SAMPLES = 5000
_NARROWEST = 1e-8
_STABLE_ROOTS_WATCHED = 8


@dataclass(frozen=True, eq=False)
class Spectrum:
    roots: Roots
    """Rightmost first."""
    noise: float
    """A real part smaller than this has no sign."""

    @property
    def stability(self) -> Stability:
        leading = self.roots[0].real if len(self.roots) else -np.inf
        return "unstable" if leading > self.noise else "stable" if leading < -self.noise else "inconclusive"

    def real_part(self, rank: int) -> float:
        """Roots too far left to be known are given the last known real part."""
        return float(self.roots[min(rank, len(self.roots) - 1)].real) if len(self.roots) else 0.0


@dataclass(frozen=True)
class AxisCrossing:
    place: float
    frequency: float
    rightward: bool
    rank: int
    """How many roots lie further right; 0 where stability changes."""


class _Lost(Exception):
    """The path has no point here."""


class Scan:
    """Samples `probe` at the knots, and then wherever a root may touch the axis between them."""

    def __init__(
        self, probe: Callable[[float], Spectrum | None], knots: Iterable[float], progress: Progress, leading: bool
    ) -> None:
        """With `leading`, only the crossings that change stability are located."""
        self._probe, self._progress = probe, progress
        self.samples: dict[float, Spectrum] = {}
        self.crossings: list[AxisCrossing] = []
        self._tried: set[float] = set()
        self._searched: list[tuple[int, float]] = []
        self._leading = leading
        for knot in knots:
            self._sample(knot)
        while len(self.samples) > 1 and not self.exhausted and (self._refine_dips() or self._locate()):
            pass
        self.crossings.sort(key=lambda crossing: crossing.place)

    @property
    def exhausted(self) -> bool:
        return len(self._tried) >= _MOST_SAMPLES

    def _sample(self, place: float) -> Spectrum | None:
        self._progress.check()
        if place not in self._tried:
            self._tried.add(place)
            if spectrum := self._probe(place):
                self.samples[place] = spectrum
        return self.samples.get(place)

    def _table(self) -> tuple[Array, Array]:
        """The places in order, and the real parts there by rank; 0 where they have no sign."""
        places = sorted(self.samples)
        spectra = [self.samples[place] for place in places]
        unstable = 0 if self._leading else max(int((each.roots.real > 0).sum()) for each in spectra)
        ranks = min(unstable + _STABLE_ROOTS_WATCHED, max(len(each.roots) for each in spectra))
        table = np.zeros((len(places), ranks))
        for row, each in zip(table, spectra, strict=True):
            parts = each.roots.real[:ranks]
            row[:] = each.real_part(ranks - 1)
            row[: len(parts)] = parts
            row[np.abs(row) <= each.noise] = 0
        return np.array(places), table

    def _refine_dips(self) -> bool:
        """Halve the steps around each near miss, since two crossings may hide between its neighbours."""
        places, table = self._table()
        widths = np.diff(places)[:, None]
        sizes, slopes = np.abs(table), np.abs(np.diff(table, axis=0)) / widths
        before, here, after = sizes[:-2], sizes[1:-1], sizes[2:]
        one_sign = (table[:-2] * table[1:-1] > 0) & (table[1:-1] * table[2:] > 0)
        lowest = one_sign & (here <= before) & (here <= after)
        known_roots = np.array([len(self.samples[place].roots) for place in places])[:, None]
        computed = np.arange(table.shape[1]) < np.minimum(
            known_roots, (table > 0).sum(axis=1)[:, None] + _STABLE_ROOTS_WATCHED
        )
        lowest &= computed[:-2] & computed[1:-1] & computed[2:]
        if self._leading:  # while one root is well to the right, the others change nothing
            lowest[:, 1:] &= table[1:-1, :1] < 0
        steepest = np.maximum(slopes[:-1], slopes[1:])
        # A dip that stays shallow however closely it is looked at is a corner or a jump, and no crossing.
        around = np.maximum(*(sizes[np.searchsorted(places[:-1], places[1:-1] + shift)] for shift in (-1, 1)))
        known = len(self._tried)
        for side, width in enumerate((widths[:-1], widths[1:])):
            risky = lowest & (here < 2 * steepest * width) & (here < 20 * around * width) & (width > _NARROWEST)
            for index in np.flatnonzero(risky.any(axis=1)) + side:
                self._sample(float(places[index] + places[index + 1]) / 2)
        return len(self._tried) > known

    def _locate(self) -> bool:
        places, table = self._table()
        known = len(self._searched)
        for rank in range(min(table.shape[1], 1) if self._leading else table.shape[1]):
            signed = np.flatnonzero(table[:, rank])
            changes = np.flatnonzero(np.diff(np.sign(table[signed, rank])))
            for low, high in zip(places[signed[changes]], places[signed[changes + 1]], strict=True):
                searched = any(done == rank and low <= place <= high for done, place in self._searched)
                if not searched and not self.exhausted:
                    self._search(rank, float(low), float(high))
        return len(self._searched) > known

    def _search(self, rank: int, low: float, high: float) -> None:
        ends = self.samples[low].real_part(rank), self.samples[high].real_part(rank)
        place, spectrum = self._zero_between(rank, low, high)
        self._searched.append((rank, place))
        if rank >= len(spectrum.roots):
            return
        root = complex(spectrum.roots[rank])
        # At a pole or a corner of the rates, the sign changes by a jump.
        if abs(root.real) > min(1e-5 * max(map(abs, ends)), 0.1 * min(map(abs, ends))) + 10 * spectrum.noise:
            return
        for gap in (-1e-3, 1e-3):  # shows up further crossings in the same step
            self._sample(min(max(place + gap * (high - low), low), high))
        frequency = abs(root.imag) if abs(root.imag) > 1e3 * max(abs(root.real), spectrum.noise) else 0.0
        if frequency:
            self._searched.append((rank + 1, place))  # its conjugate
        self.crossings.append(AxisCrossing(place, frequency, ends[1] > 0, rank))

    def _zero_between(self, rank: int, low: float, high: float) -> tuple[float, Spectrum]:
        from scipy.optimize import brentq

        seen = {low: self.samples[low], high: self.samples[high]}

        def real_part(place: float) -> float:
            self._progress.check()
            if not (spectrum := seen.get(place) or self._probe(place)):
                raise _Lost
            seen[place] = spectrum
            return spectrum.real_part(rank)

        try:
            place = brentq(real_part, low, high, xtol=1e-12, disp=False)
        except _Lost:  # Newton's method fails right at a point where branches meet
            place = min(seen, key=lambda tried: abs(seen[tried].real_part(rank)))
        return place, seen[place]
