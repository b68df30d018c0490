"""Round numbers along an axis. Each label is the whole value: there is no common factor or offset to overlook."""

import math
from dataclasses import dataclass
from decimal import Decimal


@dataclass(frozen=True)
class Ticks:
    major: tuple[float, ...] = ()
    labels: tuple[str, ...] = ()
    minor: tuple[float, ...] = ()


def ticks(low: float, high: float, log: bool, most: int) -> Ticks:
    """At most about `most` labelled ticks between `low` and `high`."""
    most = max(most, 2)
    if log and high > 8 * low:
        return _logarithmic(math.log10(low), math.log10(high), most)
    return _linear(low, high, most)


def _linear(low: float, high: float, most: int) -> Ticks:
    rough = (high - low) / most
    if not 0 < rough < math.inf:
        return Ticks()
    power = math.floor(math.log10(rough))
    steps = [Decimal(digit).scaleb(power) for digit in (1, 2, 5, 10, 20)]
    step = _finest(steps, low, high, most)
    values = [count * step.normalize() for count in _multiples(low, high, float(step))]
    largest = max(abs(low), abs(high))
    plain = 1e-3 <= largest < 2e6 or (step < largest * 1e-3 and 1e-5 <= largest < 1e10)
    return Ticks(tuple(map(float, values)), tuple(_plain(value) if plain else _scientific(value) for value in values))


def _finest(steps: list[Decimal], low: float, high: float, most: int) -> Decimal:
    """The smallest step that gives few enough ticks, but never one that gives fewer than two."""
    counts = {step: len(_multiples(low, high, float(step))) for step in steps}
    enough = [step for step in steps if counts[step] >= 2] or steps[:1]
    return next((step for step in enough if counts[step] <= most + 1), enough[-1])


def _multiples(low: float, high: float, step: float) -> range:
    return range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)


def _logarithmic(low: float, high: float, most: int) -> Ticks:
    def within(digits: range | tuple[int, ...]) -> list[Decimal]:
        powers = range(math.floor(low), math.ceil(high) + 1)
        return [Decimal(d).scaleb(p) for p in powers for d in digits if low - 1e-9 <= p + math.log10(d) <= high + 1e-9]

    stride = int(_finest(list(map(Decimal, (1, 2, 3, 5, 10, 20, 50, 100, 200))), low, high, most))
    values = [Decimal(1).scaleb(count * stride) for count in _multiples(low, high, stride)]
    if len(values) < 2 or (high - low < 2.5 and len(within((1, 2, 5))) <= most + 1):
        values = within((1, 2, 5))
    minor = within(range(1, 10)) if high - low <= 10 else within((1,)) if high - low <= 60 else []
    plain = low >= -3.5 and high < 5
    labels = tuple(_plain(value) if plain else _scientific(value, bare_power=True) for value in values)
    return Ticks(tuple(map(float, values)), labels, tuple(float(value) for value in minor if value not in values))


def _plain(value: Decimal) -> str:
    return f"{value:f}".replace("-", "−") if value else "0"


def _scientific(value: Decimal, bare_power: bool = False) -> str:
    if not value:
        return "0"
    mantissa, _, exponent = f"{value.normalize():e}".partition("e")
    factor = "" if bare_power and mantissa == "1" else mantissa + "×"
    return f"{factor}10^{{{int(exponent)}}}".replace("-", "−")
