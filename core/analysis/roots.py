"""An equilibrium before it is judged: its coordinates, exact or enclosed."""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

from flint import arb, fmpq

from core.analysis.exact.scalars import BITS, Algebraic, Scalar, fraction, is_zero, midpoint, polynomial_of, to_float
from core.analysis.results import ExactPoint


@dataclass(frozen=True)
class Family:
    """A continuum of equilibria: how many dimensions it has, and the states that vary along it."""

    dimension: int
    varying: tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Root:
    scalars: tuple[Scalar, ...]
    """In the order of the states. A counter has its starting value."""
    rounded: bool = False
    """An irrational constant was rounded on the way."""
    family: Family | None = None

    @cached_property
    def floats(self) -> tuple[float, ...]:
        return tuple(map(to_float, self.scalars))

    @cached_property
    def feasible(self) -> bool:
        return not any((value.ball() if isinstance(value, Algebraic) else value) < 0 for value in self.scalars)

    def is_free_of(self, classes: list[int]) -> bool:
        return all(is_zero(self.scalars[index]) for index in classes)

    @cached_property
    def exact(self) -> ExactPoint | None:
        if self.rounded or any(isinstance(value, arb) for value in self.scalars):
            return None
        coordinates = tuple(tuple(map(fraction, polynomial_of(value).coeffs() or [fmpq(0)])) for value in self.scalars)
        field = next((value.field for value in self.scalars if isinstance(value, Algebraic)), None)
        if field is None:
            return ExactPoint((Fraction(0), Fraction(1)), (Fraction(0), Fraction(0)), coordinates)
        root = field.root(BITS)
        centre, radius = fraction(midpoint(root)), fraction(midpoint(root.rad()))
        return ExactPoint(tuple(map(fraction, field.minimal.coeffs())), (centre - radius, centre + radius), coordinates)
