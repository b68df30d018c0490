"""The verdict on one equilibrium from its linearisation, with no delay."""

from dataclasses import replace

from core.analysis.exact.evaluate import Undefined
from core.analysis.exact.matrices import Matrix, characteristic, floats
from core.analysis.exact.scalars import Undecided, ball
from core.analysis.results import Equilibrium, RouthTable, Stability
from core.analysis.roots import Root
from core.analysis.system import System
from core.i18n import tr
from core.model.names import display_name
from core.numbers import format_number

_ROUNDING_MARGIN = 1e-22


def unjudged(system: System, root: Root, reason: str = "") -> Equilibrium:
    states = system.model.states
    return Equilibrium(
        kind="disease-free" if root.is_free_of(system.infected) else "endemic",
        point=dict(zip(states, root.floats, strict=True)),
        stability="inconclusive",
        reason=reason,
        variables=tuple(states[index] for index in system.independent),
        family=_family_text(system, root),
    )


def judged(system: System, root: Root) -> Equilibrium:
    equilibrium = replace(unjudged(system, root), exact=root.exact)
    if not system.independent:
        return replace(equilibrium, reason=tr("Every state is constant, so there is nothing to judge."))
    try:
        linear = system.linearised(root)
    except (Undefined, Undecided):
        return replace(equilibrium, reason=tr("Undecided, because the rates have no derivative at this point."))
    equilibrium, table = replace(equilibrium, jacobian=floats(linear.jacobian)), linear.table
    if table is None:
        stability, reason = _without_table(linear.jacobian)
        return replace(equilibrium, stability=stability, reason=reason)
    if linear.rounded and too_close_to_call(table):
        reason = tr("Undecided, because a root is on the imaginary axis, or too near it to tell after rounding.")
        return replace(equilibrium, routh=table, reason=reason)
    stability, reason = _verdict(table, root)
    return replace(equilibrium, routh=table, stability=stability, reason=reason, shape=shape_of_roots(table))


def too_close_to_call(table: RouthTable) -> bool:
    """Whether rounding an irrational constant might have moved the rightmost root across the axis."""
    return abs(table.roots[0].real) < _ROUNDING_MARGIN * max(1.0, *map(abs, table.roots))


def shape_of_roots(table: RouthTable) -> str:
    spirals = any(root.imag for root in table.roots)
    if table.imaginary:
        turning = all(root.imag and not root.real for root in table.roots)
        return tr("centre of the linearisation") if turning else tr("non-hyperbolic")
    if table.right == 0:
        return tr("stable spiral") if spirals else tr("stable node")
    if table.right == len(table.roots):
        return tr("unstable spiral") if spirals else tr("unstable node")
    return tr("spiral saddle") if spirals else tr("saddle")


def _verdict(table: RouthTable, root: Root) -> tuple[Stability, str]:
    if table.right == 1:
        return "unstable", tr("One root has a positive real part.")
    if table.right:
        return "unstable", tr("{count} roots have positive real parts.", count=table.right)
    if not table.imaginary:
        return "stable", tr("Every root has a negative real part, so it is locally asymptotically stable.")
    if root.family and table.imaginary <= root.family.dimension:
        return "inconclusive", tr(
            "Zero roots point along the continuum and the others have negative real parts: a small disturbance "
            "fades, but may end at a neighbouring equilibrium."
        )
    return "inconclusive", tr("Undecided, because a root lies on the imaginary axis and none to its right.")


def _without_table(jacobian: Matrix) -> tuple[Stability, str]:
    if any(ball(coefficient) < 0 for coefficient in characteristic(jacobian)):
        return "unstable", tr("The characteristic polynomial has a negative coefficient.")
    return "inconclusive", tr("Undecided, because an entry of the Routh table is zero within its error bound.")


def _family_text(system: System, root: Root) -> str:
    if root.family is None:
        return ""
    names = [display_name(state) for state in system.model.states]
    varying = ", ".join(names[index] for index in root.family.varying)
    held = [index for index in system.active if index not in root.family.varying]
    fixed = ", ".join(f"{names[index]} = {format_number(root.floats[index])}" for index in held)
    text = tr(
        "One point of a continuum of equilibria of dimension {dimension}, along which these vary: {varying}.",
        dimension=root.family.dimension,
        varying=varying,
    )
    return f"{text} {tr('All along it, {fixed}.', fixed=fixed)}" if fixed else text
