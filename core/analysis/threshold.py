"""R0 by the next-generation matrix, with the method's conditions checked."""

from dataclasses import replace
from fractions import Fraction

from flint import fmpq_mat

from core.analysis.disease_free import Choice, choose_disease_free
from core.analysis.equilibria import Equilibria
from core.analysis.exact.evaluate import Undefined
from core.analysis.exact.matrices import Matrix, balls, floats, is_exact
from core.analysis.exact.scalars import Undecided, midpoint, precision, sign
from core.analysis.results import Condition, Threshold
from core.analysis.roots import Root
from core.analysis.routh import matrix_table
from core.analysis.stability import too_close_to_call
from core.analysis.system import System
from core.i18n import tr
from core.jobs import Progress
from core.model.model import Model
from core.model.project import Values
from core.numbers import format_number


def reproduction_number(
    model: Model, values: Values, progress: Progress | None = None, *, frozen_at: Fraction | float = 0
) -> Threshold:
    return threshold_of(System(model, values, frozen_at), frozen_at, progress or Progress())[0]


def threshold_of(
    system: System, frozen_at: Fraction | float, progress: Progress, found: Equilibria | None = None
) -> tuple[Threshold, Root | None]:
    """R0, and the disease-free state that it was taken at."""
    infected = system.infection.infected
    if not infected:
        return Threshold((), None, tr("No class of this model reproduces itself by infection, so it has no R0.")), None
    choice = choose_disease_free(system, progress, found)
    if choice.root is None:
        return Threshold(infected, None, choice.note), None
    threshold = _at_state(system, choice, choice.root)
    notes = [threshold.note, choice.note]
    if system.model.depends_on_time:
        notes.append(tr("R0 is for the rates frozen at t = {time}.", time=format_number(frozen_at)))
    point = dict(zip(system.model.states, choice.root.floats, strict=True))
    return replace(threshold, point=point, note=" ".join(filter(None, notes)) or None), choice.root


def _at_state(system: System, choice: Choice, root: Root) -> Threshold:
    infection, symbols = system.infection, system.model.state_symbols
    evaluation = system.at(root.scalars)
    try:
        with precision():
            new = evaluation.jacobian(infection.new, [symbols[index] for index in system.infected])
            moves = evaluation.jacobian(infection.transitions, [symbols[index] for index in system.infected])
            rates = [system.model.undelayed_rates[index] for index in system.infected]
            outside = [name for index, name in enumerate(symbols) if index not in system.infected]
            from_outside = evaluation.jacobian(rates, outside)
    except (Undefined, Undecided):
        note = tr("The rates have no derivative at the disease-free state, so R0 has no meaning.")
        return Threshold(infection.infected, None, note)
    f, v = floats(new), floats(moves)
    between = [value for i, row in enumerate(moves) for j, value in enumerate(row) if i != j]
    needed = (
        Condition(tr("Without infection, no infection appears."), _signs_within(from_outside, {0})),
        Condition(tr("New infections are not negative (F ≥ 0)."), _signs_within(new, {0, 1})),
        Condition(tr("An infected class loses only its own members."), _signs_within([between], {-1, 0})),
        Condition(tr("Without new infections, the infected classes empty (V is an M-matrix)."), _empties(moves)),
    )
    settled = Condition(tr("The disease-free state is stable without disease."), choice.stable)
    threshold = Threshold(infection.infected, None, f=f, v=v, conditions=(*needed, settled))
    if failed := next((condition for condition in (*needed, settled) if condition.holds is False), None):
        return replace(threshold, note=tr("R0 has no meaning here, because this fails: {text}", text=failed.text))
    if unknown := next((condition for condition in needed if condition.holds is None), None):
        return replace(threshold, note=tr("R0 is not given, because this is undecided: {text}", text=unknown.text))
    side = _side_of_one(new, moves, root.rounded or evaluation.rounded)
    return replace(threshold, value=1.0 if side == 0 else _spectral_radius(new, moves), side=side)


def _signs_within(matrix: Matrix, allowed: set[int]) -> bool | None:
    try:
        return all(sign(value) in allowed for row in matrix for value in row)
    except Undecided:
        return None


def _empties(moves: Matrix) -> bool | None:
    try:
        with precision():
            table = matrix_table([[-value for value in row] for row in moves])
    except Undecided:
        return None
    return table.right == table.imaginary == 0


def _side_of_one(new: Matrix, moves: Matrix, rounded: bool) -> int | None:
    """R0 - 1 has the sign of the rightmost root of F - V."""
    if not is_exact(new + moves):
        new, moves = balls(new), balls(moves)
    try:
        with precision():
            table = matrix_table([[f - v for f, v in zip(*rows, strict=True)] for rows in zip(new, moves, strict=True)])
    except Undecided:
        return None
    if rounded and too_close_to_call(table):
        return None
    return 1 if table.right else 0 if table.imaginary else -1


def _spectral_radius(new: Matrix, moves: Matrix) -> float:
    f, v = (fmpq_mat([[midpoint(value) for value in row] for row in matrix]) for matrix in (new, moves))
    with precision(64):
        return max(abs(complex(root)) for root, _ in (f * v.inv()).charpoly().complex_roots())
