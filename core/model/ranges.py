"""The range of a slider, and the round values at its positions."""

import math
from dataclasses import dataclass
from fractions import Fraction

from core.model.limits import MAGNITUDE
from core.model.project import Quantity
from core.numbers import exact

POSITIONS = 1000
_SMALL = Fraction(1, 100)
_WIDE = 300
_LARGEST = Fraction(10) ** MAGNITUDE


@dataclass(frozen=True)
class SliderRange:
    low: Fraction
    high: Fraction
    log: bool

    def position(self, value: Fraction) -> int:
        value = min(max(value, self.low), self.high)
        if not self.log:
            return round(POSITIONS * (value - self.low) / (self.high - self.low))
        return round(POSITIONS * (_log(value) - _log(self.low)) / (_log(self.high) - _log(self.low)))

    def value(self, position: int) -> Fraction:
        """With no more digits than it takes to tell neighbouring positions apart."""
        if position <= 0 or position >= POSITIONS:
            return self.low if position <= 0 else self.high
        if self.log:
            decades = (_log(self.high) - _log(self.low)) / POSITIONS
            value = exact(10 ** (_log(self.low) + decades * position))
            step = value * exact(decades * math.log(10))
        else:
            step = (self.high - self.low) / POSITIONS
            value = self.low + step * position
        unit = _decade(step)
        return min(max(round(value / unit) * unit, self.low), self.high)


def slider_range(quantity: Quantity, scale: Fraction = Fraction(1)) -> SliderRange:
    """The file's range as far as it gives one, widened to hold the value. `scale` serves for a value of zero."""
    value, low, high = quantity.value, quantity.min, quantity.max
    log = quantity.log
    if log is None and low is not None:
        log = low > 0 and (high if high is not None else value) >= _WIDE * low
    elif log is None:
        log = high is None and 0 < value < _SMALL
    if log and value > 0 and (low is None or low > 0):
        low = min(value, low if low is not None else max(_decade(value) / 10, 1 / _LARGEST))
        high = max(value, high if high is not None else min(_decade(value) * 100, _LARGEST))
        if high > low * Fraction(101, 100):
            return SliderRange(low, high, True)
    reach = min(_round_up(abs(value) * Fraction(5, 2)), _LARGEST) if value else scale
    if Fraction(2, 5) < abs(value) < 1:  # it may well be a share
        reach = Fraction(1)
    low = min(value, low if low is not None else -reach if value < 0 else Fraction(0))
    high = max(value, high if high is not None else reach)
    return SliderRange(low, high if high > low else low + reach, False)


def _log(value: Fraction) -> float:
    return math.log10(value.numerator) - math.log10(value.denominator)


def _decade(value: Fraction) -> Fraction:
    return Fraction(10) ** math.floor(_log(value) + 1e-12)


def _round_up(value: Fraction) -> Fraction:
    return next(size for factor in (1, 2, 5, 10) if (size := factor * _decade(value)) >= value)
