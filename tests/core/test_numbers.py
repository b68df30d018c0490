import random
from fractions import Fraction

import pytest

from core.errors import InputError
from core.numbers import exact_text, format_number, parse_number


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "3e-5": "3/100000",
        "3 × 10^-5": "3/100000",
        "3×10⁻⁵": "3/100000",
        "1/14": "1/14",
        " 0,5 ": "1/2",
        "−.25": "-1/4",
        "1/(70*365)": "1/25550",
        "5%": "1/20",
    }.items(),
)
def test_numbers_as_people_type_them(text, value):
    assert parse_number(text) == Fraction(value)


@pytest.mark.parametrize("text", ["", "1.000,5", "1 000", "1/0", "1/70*365", "1e999", "nan", "inf", "2+2", "9" * 5000])
def test_what_is_unclear_is_refused(text):
    with pytest.raises(InputError):
        parse_number(text)


def test_exact_text_reads_back():
    generator = random.Random(0)
    for _ in range(500):
        value = Fraction(generator.randint(-999, 999), generator.choice([1, 7, 8, 1000])) * Fraction(
            10
        ) ** generator.randint(-20, 20)
        assert parse_number(exact_text(value)) == value


def test_numbers_for_reading():
    assert [format_number(x) for x in (-0.0, 3e-5, 273500000, 2e12, 1 / 3)] == [
        "0",
        "3e-5",
        "273500000",
        "2e12",
        "0.333333",
    ]
