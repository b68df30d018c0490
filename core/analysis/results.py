"""What the analysis of one model at one set of values gives. Floats here are for show: exact arithmetic decided."""

from dataclasses import dataclass
from fractions import Fraction
from typing import Literal

from core.report.figure import Array

Stability = Literal["stable", "unstable", "inconclusive"]
Kind = Literal["disease-free", "endemic"]


@dataclass(frozen=True)
class RouthCell:
    value: float
    """In a table with a zero pivot, the limit as ε shrinks to 0, which may be infinite."""
    sign: int
    order: int = 0
    """Near ε = 0 the cell behaves as `scale` · ε^order."""
    scale: float = 0.0


@dataclass(frozen=True)
class RouthRow:
    power: int
    cells: tuple[RouthCell, ...]
    origin: Literal["coefficients", "rule", "zero-pivot", "zero-row"]
    sign_change: bool
    """The first cell's sign differs from the one above it."""


@dataclass(frozen=True)
class RouthTable:
    coefficients: tuple[float, ...]
    """Of the monic polynomial, highest power first."""
    rows: tuple[RouthRow, ...]
    hurwitz: tuple[float, ...]
    right: int
    imaginary: int
    roots: tuple[complex, ...]
    """With multiplicity, rightmost first; of a pair, the upper one first."""
    notes: tuple[str, ...] = ()
    """Explains each zero pivot and zero row."""


@dataclass(frozen=True)
class ExactPoint:
    """Each coordinate as a polynomial in one real root of `minimal`. Coefficients go from the constant up."""

    minimal: tuple[Fraction, ...]
    interval: tuple[Fraction, Fraction]
    """Holds that root and no other."""
    coordinates: tuple[tuple[Fraction, ...], ...]


@dataclass(frozen=True)
class CriticalDelay:
    value: float
    frequency: float
    destabilising: bool


@dataclass(frozen=True)
class DelayStability:
    stability: Stability
    reason: str
    roots: tuple[complex, ...]
    """The rightmost roots of the characteristic equation, rightmost first."""
    critical: CriticalDelay | None = None
    search_skipped: bool = False
    """`critical` is then None because it was not sought, and `reason` says so."""


@dataclass(frozen=True, eq=False)
class Equilibrium:
    kind: Kind
    point: dict[str, float]
    stability: Stability
    """At the delays in use."""
    reason: str
    shape: str = ""
    """Node, spiral, saddle and so on, in words."""
    variables: tuple[str, ...] = ()
    """The states of `jacobian`: all but one for each conserved total, and none that only counts."""
    jacobian: Array | None = None
    """With no delay. None, like `routh`, where the rates have no derivative."""
    routh: RouthTable | None = None
    delay: DelayStability | None = None
    exact: ExactPoint | None = None
    family: str = ""
    """Not empty if the point stands for a continuum of equilibria, which this describes."""

    @property
    def leading(self) -> complex | None:
        roots = self.delay.roots if self.delay else self.routh.roots if self.routh else ()
        return complex(roots[0].real, abs(roots[0].imag)) if roots else None


@dataclass(frozen=True)
class Condition:
    """One assumption of the next-generation method; `holds` is None if it could not be decided."""

    text: str
    holds: bool | None


@dataclass(frozen=True, eq=False)
class Threshold:
    infected: tuple[str, ...]
    value: float | None
    note: str | None = None
    side: int | None = None
    """The exact sign of R0 - 1, if known."""
    point: dict[str, float] | None = None
    """The disease-free state at which F and V were taken."""
    f: Array | None = None
    v: Array | None = None
    conditions: tuple[Condition, ...] = ()


@dataclass(frozen=True, eq=False)
class Analysis:
    states: tuple[str, ...]
    r0: Threshold
    equilibria: tuple[Equilibrium, ...]
    """The non-negative ones: disease-free first, then by the size of the infected classes."""
    infeasible: tuple[Equilibrium, ...]
    complete: bool
    conclusion: str
    notes: tuple[str, ...] = ()
    """Conserved totals, frozen time, why the search may be incomplete."""

    @property
    def search_skipped(self) -> bool:
        """Some critical delay is yet to be sought."""
        return any(point.delay and point.delay.search_skipped for point in self.equilibria)
