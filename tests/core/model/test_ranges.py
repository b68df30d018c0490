import random
from fractions import Fraction

import pytest

from core.model.project import Quantity
from core.model.ranges import POSITIONS, slider_range
from core.numbers import exact, exact_text


@pytest.mark.parametrize(
    ("quantity", "expected"),
    [
        ((0.1,), (0, 0.5, False)),
        ((0.6,), (0, 1, False)),
        ((3e-5,), (1e-6, 1e-3, True)),
        ((0,), (0, 1, False)),
        ((-2,), (-5, 5, False)),
        ((0.1, 1e-4, 1), (1e-4, 1, True)),
        ((7, 0, 5), (0, 7, False)),
    ],
)
def test_usual_ranges(quantity, expected):
    span = slider_range(Quantity(*map(exact, quantity)))
    assert (float(span.low), float(span.high), span.log) == expected


def test_any_range_holds_its_value_and_its_positions_rise():
    chance = random.Random(1)

    def number():
        return Fraction(chance.randint(-20, 99)) * Fraction(10) ** chance.choice([-290, -6, -2, 0, 0, 3, 290])

    for _ in range(300):
        low, high = sorted((number(), number()))
        ends = chance.choice([None, low]), chance.choice([None, high, low])
        quantity = Quantity(number(), *ends, chance.choice([None, True, False]))
        span = slider_range(quantity)
        assert span.low <= quantity.value <= span.high
        position = chance.randrange(POSITIONS - 2)
        assert span.low <= span.value(position) < span.value(position + 2) <= span.high
        assert abs(span.position(span.value(position)) - position) <= 1


def test_dragged_values_are_short():
    for value in (3e-5, 0.1, 490):
        span = slider_range(Quantity(exact(value)))
        assert max(len(exact_text(span.value(position))) for position in range(POSITIONS)) <= 9
