"""Numbers as people type and read them. A typed decimal is an exact fraction: 0.1 is 1/10."""

import math
import re
from decimal import Decimal
from fractions import Fraction

from core.errors import InputError
from core.i18n import tr

_LONGEST = 800
_LARGEST_EXPONENT = 300
_DECIMAL = re.compile(r"([+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+))(?:(?:[eE]|[x×*·]10\^)([+-]?[0-9]{1,4}))?(%?)")
_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻⁺"
_LOWER_DIGITS = str.maketrans(_RAISED + "−", "0123456789-+-")


def parse_number(text: str) -> Fraction:
    """Read `3e-5`, `3×10^-5`, `1/14`, `1/(70*365)`, `0,5` or `5%`, whatever the locale."""
    plain = re.sub(f"10(?=[{_RAISED}])", "10^", text.strip()).translate(_LOWER_DIGITS)
    plain = re.sub(r"\s*([/*×·x%()])\s*", r"\1", plain)
    try:
        if len(plain) > _LONGEST:
            raise OverflowError
        top, *bottoms = plain.split("/")
        value = _product(top, bracketed=False)
        for bottom in bottoms:
            value /= _product(bottom, bracketed=True)
        if value and not Fraction(1, 10**_LARGEST_EXPONENT) <= abs(value) <= 10**_LARGEST_EXPONENT:
            raise OverflowError
    except ValueError:
        raise InputError(
            tr("“{text}” is not a number. Write it like 0.5, 0,5, 3e-5 or 1/14, with no thousands marks.", text=text)
        ) from None
    except ZeroDivisionError:
        raise InputError(tr("“{text}” divides by zero.", text=text)) from None
    except OverflowError:
        raise InputError(tr("“{text}” is outside the range from 1e-300 to 1e300.", text=text[:40])) from None
    return value


def _product(text: str, bracketed: bool) -> Fraction:
    """A product below the line needs its brackets, since 1/70*365 could be read in two ways."""
    if text.startswith("(") and text.endswith(")"):
        text, bracketed = text[1:-1], False
    factors = [text] if bracketed else re.split(r"[*×·](?!10\^)", text)
    return math.prod(map(_decimal, factors), start=Fraction(1))


def _decimal(text: str) -> Fraction:
    match = _DECIMAL.fullmatch(re.sub(r"^10\^", "1e", text))
    if not match:
        raise ValueError(text)
    digits, exponent, percent = match.groups()
    return Fraction(digits.replace(",", ".")) * Fraction(10) ** int(exponent or 0) / (100 if percent else 1)


def exact(value: float | Fraction, digits: int | None = None) -> Fraction:
    """The decimal that a float prints as, rounded to `digits` significant digits if given."""
    if digits is not None:
        return Fraction(f"{float(value):.{digits}g}")
    return Fraction(value) if isinstance(value, int | Fraction) else Fraction(repr(float(value)))


def exact_text(value: Fraction) -> str:
    """Short text that `parse_number` reads back to the same value: 0.25, 3e-5, 1/14."""
    decimal = Decimal(repr(float(value)))
    if Fraction(decimal) != value:
        return str(value)
    if value == 0 or 1e-4 <= abs(value) < 1e12:
        return f"{decimal.normalize():f}"
    return f"{decimal.normalize():e}".replace("e+", "e")


def format_number(value: float | Fraction, digits: int = 6) -> str:
    """A number for reading, to `digits` significant digits."""
    number = float(value) + 0.0  # adding zero turns -0.0 into 0.0
    if 10**digits <= abs(number) < 1e9:
        return f"{number:.0f}"
    return re.sub(r"e\+?(-?)0*", r"e\1", f"{number:.{digits}g}")


def format_complex(value: complex, digits: int = 6) -> str:
    real = format_number(value.real, digits)
    if not value.imag:
        return real
    return f"{real} {'+' if value.imag > 0 else '-'} {format_number(abs(value.imag), digits)}i"
