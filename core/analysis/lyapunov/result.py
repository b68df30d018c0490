"""What the check of one Lyapunov function gives. It holds no prose, so it can be cached in any language."""

from dataclasses import dataclass
from typing import Literal

import sympy

from core.analysis.results import Kind
from core.analysis.symbolic.invariance import is_invariant
from core.analysis.symbolic.region import Population
from core.model.positivity import Boundary

Verdict = Literal["proved", "refuted", "undecided"]
Origin = Literal["typed", "linear", "solved", "guess"]
Obstacle = Literal["delay", "time", "inexact", "no-proof", "timed-out", "outside", "undefined"]
Gap = Literal["not-invariant", "invariance", "unbounded", "singular", "lasalle"]
Ground = Literal["zero", "total", "flow", "sign", "decay", "cases"]


@dataclass(frozen=True)
class Term:
    """An expression that is evidently not negative in the region."""

    expression: sympy.Expr
    kind: Literal["volterra", "square", "product"]
    zeros: tuple[sympy.Expr, ...]
    """It vanishes exactly where one of these does."""
    divisors: tuple[sympy.Expr, ...] = ()
    """What must be positive for it to be defined."""


Sum = tuple[tuple[sympy.Expr, Term], ...]
"""Positive weights and their terms. An irrational weight is rounded here, for show."""
Parts = tuple[tuple[sympy.Expr, sympy.Expr], ...]


@dataclass(frozen=True)
class Counterexample:
    fault: Literal["not-zero", "negative", "increasing"]
    point: dict[str, float]
    value: float
    """Of dV/dt if it is increasing, else of V."""


@dataclass(frozen=True)
class Deduction:
    """One step of LaSalle's argument: `states` must have their equilibrium values."""

    ground: Ground
    states: tuple[str, ...]
    sources: tuple[str, ...] = ()
    """The states whose equations were used."""


@dataclass(frozen=True)
class Finding:
    verdict: Verdict
    origin: Origin = "typed"
    function: sympy.Expr | None = None
    """V, in the parameters and in starred states."""
    parts: Parts = ()
    """A proposed V as its weights and their functions."""
    slopes: tuple[tuple[str, Parts], ...] = ()
    """∂V/∂x for the states that V holds."""
    flat: sympy.Expr | None = None
    """V is zero wherever this linear form is."""
    obstacle: Obstacle | None = None
    counterexample: Counterexample | None = None
    lower: Sum | None = None
    """V as a sum, if it was shown not to be negative."""
    decrease: Sum | None = None
    """−dV/dt as a sum."""
    definite: bool = False
    """V was shown to vanish at the equilibrium only."""
    positive: tuple[str, ...] = ()
    """The states that must start above zero for V to be defined."""
    deductions: tuple[Deduction, ...] = ()
    gap: Gap | None = None
    """Why a proved function does not give global stability."""


@dataclass(frozen=True)
class Lyapunov:
    at: Kind
    point: dict[str, float]
    finding: Finding
    region: tuple[Population, ...] = ()
    faces: tuple[Boundary, ...] = ()
    choices: tuple[dict[str, float], ...] = ()
    """All the equilibria of this kind."""

    @property
    def invariant(self) -> bool | None:
        return is_invariant(self.faces) if self.faces else None

    @property
    def globally_stable(self) -> bool | None:
        return True if self.finding.verdict == "proved" and self.finding.gap is None else None
