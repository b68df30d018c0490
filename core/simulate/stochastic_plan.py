"""The choices behind a set of stochastic runs. It imports nothing heavy, so a panel can read them."""

from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

from core.report.settings import number, one_of

MOST_RUNS = 100_000
MOST_SEED = 2**31
MOST_SCALE = 10**12
METHODS = ("auto", "exact", "leap")


@dataclass(frozen=True)
class Plan:
    runs: int = 200
    seed: int = 1
    method: str = "auto"
    scale: Fraction | None = None
    """Individuals to one unit of a state. None chooses it from the starting values."""
    outbreak: int | None = None
    """New infections that make a major outbreak. None chooses it from the population."""


def plan_from(settings: Mapping[str, Any]) -> Plan:
    def whole(key: str, least: int, most: int) -> int | None:
        value = number(settings.get(key))
        return int(value) if value is not None and value.denominator == 1 and least <= value <= most else None

    scale, seed = number(settings.get("scale")), whole("seed", 0, MOST_SEED)
    return Plan(
        whole("runs", 1, MOST_RUNS) or Plan.runs,
        Plan.seed if seed is None else seed,
        one_of(settings, "method", METHODS, Plan.method),
        scale if scale is not None and 0 < scale <= MOST_SCALE else None,
        whole("outbreak", 1, MOST_SCALE),
    )
