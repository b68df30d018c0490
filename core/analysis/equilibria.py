"""All equilibria of a model: exactly where the equations are rational, by a search where they are not."""

import math
from dataclasses import dataclass
from fractions import Fraction

from core.analysis.exact.evaluate import NotRational
from core.analysis.exact.quotient import TooLarge
from core.analysis.exact.scalars import ZERO
from core.analysis.rational_roots import rational_roots
from core.analysis.roots import Root
from core.analysis.searched_roots import searched_roots
from core.analysis.system import System
from core.i18n import mark
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Values

_NOT_RATIONAL = mark(
    "The equations are not rational in the states, so the equilibria come from a numerical search. Each one "
    "listed is proved to exist, but the list may be incomplete."
)
_TOO_LARGE = mark(
    "The equations are too large for exact elimination, so the equilibria come from a numerical search. Each one "
    "listed is proved to exist, but the list may be incomplete."
)
_UNRESOLVED = mark("Some solutions of the equations could not be shown to be real or not; the list may be incomplete.")


@dataclass(frozen=True)
class Equilibria:
    points: tuple[Root, ...]
    """Disease-free first, then by the size of the infected classes."""
    doubt: str = ""
    """Why some may have been missed; to be shown with `translated`."""

    @property
    def complete(self) -> bool:
        """Every equilibrium is a point of the list, which a continuum cannot be."""
        return not self.doubt and not any(root.family for root in self.points)


def find_equilibria(
    model: Model, values: Values, progress: Progress | None = None, *, frozen_at: Fraction | float = 0
) -> Equilibria:
    return equilibria_of(System(model, values, frozen_at), progress or Progress())


def equilibria_of(system: System, progress: Progress) -> Equilibria:
    try:
        solutions = rational_roots(system, progress)
        roots, doubt = list(solutions.roots), "" if solutions.resolved else _UNRESOLVED
    except (NotRational, TooLarge) as obstacle:
        roots = exact_disease_free(system, progress) or []
        roots += searched_roots(system, roots, progress)
        doubt = _TOO_LARGE if isinstance(obstacle, TooLarge) else _NOT_RATIONAL
    roots.sort(key=lambda root: (math.fsum(abs(root.floats[index]) for index in system.infected), root.floats))
    return Equilibria(tuple(roots), doubt)


def exact_disease_free(system: System, progress: Progress) -> list[Root] | None:
    """Without the infected classes most models are rational. None if this one is not."""
    try:
        return list(rational_roots(system, progress, dict.fromkeys(system.infected, ZERO)).roots)
    except (NotRational, TooLarge):
        return None
