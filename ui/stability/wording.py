"""Results as plain text, which costs nothing to redraw while a slider moves."""

import re
from collections.abc import Mapping, Sequence

from core.analysis.results import Stability, Threshold
from core.i18n import tr
from core.model.names import display_name
from core.numbers import format_number
from core.report.routh_blocks import polynomial_text
from core.report.wording import stability_text
from ui.theme import Tone

DIGITS = 5
VERDICT_TONES: dict[Stability, Tone] = {"stable": "good", "unstable": "error", "inconclusive": "warning"}

_MARKS = {"stable": "●", "unstable": "○", "inconclusive": "?"}
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_LOWERED = str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")
_SPACE = "\N{NO-BREAK SPACE}"


def number(value: float, digits: int = DIGITS) -> str:
    return format_number(value, digits).replace("inf", "∞").replace("-", "−")


def power(variable: str, exponent: int) -> str:
    return variable + str(exponent).translate(_RAISED)


def indexed(letter: str, index: int) -> str:
    return letter + str(index).translate(_LOWERED)


def r0_text(threshold: Threshold) -> str:
    """Never rounded to 1 unless it is 1."""
    if threshold.value is None:
        return tr("R₀ is not defined")
    sides = {1: " > 1", -1: " < 1"}
    side = sides.get(threshold.side or 0, "")
    shown = next((text for digits in range(DIGITS, 17) if (text := number(threshold.value, digits)) != "1"), "")
    if threshold.side == 0 or not shown:
        return "R₀" + (side or (" = 1" if threshold.side == 0 else " ≈ 1"))
    return f"R₀ = {shown}{side}"


def sentence(text: str) -> str:
    """The analysis writes R0, which any terminal can show."""
    return re.sub(r"\bR0\b", "R₀", text)


def verdict_text(stability: Stability) -> str:
    return f"{_MARKS[stability]} {stability_text(stability)}"


def point_text(point: Mapping[str, float]) -> str:
    return ",  ".join(f"{display_name(name)}{_SPACE}={_SPACE}{number(value)}" for name, value in point.items())


def equation_text(coefficients: Sequence[float], variable: str) -> str:
    """Lines break only before a sign."""
    text = (polynomial_text(coefficients, variable, DIGITS) + " = 0").replace(" ", _SPACE)
    return text.replace(_SPACE + "+", " +").replace(_SPACE + "-", " -").replace("-", "−")


def roots_text(roots: Sequence[complex]) -> str:
    """A conjugate pair is written once."""
    parts = [
        f"{number(root.real)} ± {number(root.imag)}i".replace(" ", _SPACE) if root.imag else number(root.real)
        for root in roots
        if root.imag >= 0
    ]
    return ",  ".join(parts)
