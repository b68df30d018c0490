"""One sentence on what the equilibria mean. Local stability is all that it knows, and all that it claims."""

from collections.abc import Sequence

from core.analysis.results import Equilibrium, Threshold
from core.i18n import tr


def conclusion(threshold: Threshold, equilibria: Sequence[Equilibrium], exhaustive: bool) -> str:
    if not equilibria and exhaustive:
        return tr("The model has no non-negative equilibrium at these values.")
    if not equilibria:
        return tr("The search found no non-negative equilibrium, but it may have missed one.")
    if not threshold.infected:
        stable = sum(point.stability == "stable" for point in equilibria)
        return tr("Equilibria found: {count}; shown to be stable: {stable}.", count=len(equilibria), stable=stable)
    free = [point for point in equilibria if point.kind == "disease-free"]
    endemic = [point for point in equilibria if point.kind == "endemic"]
    if any(point.stability == "stable" for point in endemic):
        return _with_stable_endemic(threshold, free, endemic)
    if any(point.stability == "stable" for point in free):
        return _with_stable_free(endemic, exhaustive)
    return _with_none_stable(threshold, free, endemic, exhaustive)


def _with_stable_endemic(threshold: Threshold, free: list[Equilibrium], endemic: list[Equilibrium]) -> str:
    if any(point.stability == "stable" for point in free):
        if threshold.side == -1:
            return tr(
                "Although R0 < 1, an endemic state is stable beside the disease-free one: the starting values "
                "decide whether the disease dies out or persists."
            )
        return tr(
            "A disease-free and an endemic state are both stable: the starting values decide whether the disease "
            "dies out or persists."
        )
    if sum(point.stability == "stable" for point in endemic) > 1:
        return tr("Several endemic states are stable: the starting values decide at which the disease persists.")
    if threshold.side != 1 and any(point.stability == "inconclusive" for point in free):
        return tr("The disease can persist at a stable endemic state; whether a small outbreak dies out is undecided.")
    return tr("The disease persists: an endemic state is locally stable, and no disease-free state is.")


def _with_stable_free(endemic: list[Equilibrium], exhaustive: bool) -> str:
    if endemic:
        return tr("A small outbreak dies out, but a large one may not: an endemic state exists too.")
    if exhaustive:
        return tr("A small outbreak dies out: the disease-free state is stable, and no endemic state exists.")
    return tr("A small outbreak dies out: the disease-free state is stable, and no endemic state was found.")


def _with_none_stable(
    threshold: Threshold, free: list[Equilibrium], endemic: list[Equilibrium], exhaustive: bool
) -> str:
    if any(point.family for point in free) and not endemic and exhaustive and threshold.side:
        if threshold.side > 0:
            return tr("An outbreak grows at first, since R0 > 1, but there is no endemic state for it to settle at.")
        return tr("A small outbreak fades, since R0 < 1, and no endemic state exists.")
    if any(point.stability == "inconclusive" for point in free + endemic):
        if threshold.side == 0:
            return tr("Undecided, because R0 is exactly 1, where the linearisation cannot tell.")
        return tr("Undecided, because no equilibrium is shown to be stable and one could not be judged.")
    if not exhaustive or any(point.family for point in free + endemic):
        return tr("None of the equilibria listed is stable, but the list may be incomplete.")
    return tr("No equilibrium is stable, so solutions do not settle: they may oscillate or grow without bound.")
