"""Which equilibrium a setting means: its number, or its kind."""

from collections.abc import Sequence

from core.analysis.results import Equilibrium
from core.report.wording import kind_text


def equilibrium_labels(equilibria: Sequence[Equilibrium]) -> list[str]:
    return [f"E{number}: {kind_text(point.kind)}" for number, point in enumerate(equilibria)]


def chosen_equilibrium(equilibria: Sequence[Equilibrium], setting: object) -> int:
    """Of a kind, and of all if the setting fits none, the one with the most infection."""
    if type(setting) is int and 0 <= setting < len(equilibria):
        return setting
    fitting = [number for number, point in enumerate(equilibria) if point.kind == setting]
    return fitting[-1] if fitting else len(equilibria) - 1
