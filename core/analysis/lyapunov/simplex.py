"""Non-negative solutions of linear equations, by the simplex method in exact arithmetic."""

from collections.abc import Hashable, Mapping, Sequence

import numpy as np

from core.analysis.exact.scalars import ZERO, Scalar, is_zero, sign, to_float

Column = Mapping[Hashable, Scalar]
_Row = dict[int, Scalar]

_TARGET = -1
_MOST_ENTRIES = 500


def non_negative_solution(columns: Sequence[Column], target: Column) -> dict[int, Scalar] | None:
    """Positive weights, by column, whose combination is the target. Earlier columns are preferred."""
    rows = _without_forced_zeros(_rows(columns, target))
    if rows is not None and sum(map(len, rows)) > _MOST_ENTRIES:
        rows = _narrowed(rows)
    if rows is None:
        return None
    basis: list[int | None] = [None] * len(rows)
    cost: _Row = {}
    for row in rows:
        _subtract(cost, -1, row)
    while _TARGET in cost:
        # Bland's rule, which cannot cycle.
        entering = next((j for j in sorted(cost) if j != _TARGET and sign(cost[j]) > 0), None)
        if entering is None:
            return None
        place = _leaving(rows, basis, entering)
        scale = 1 / rows[place][entering]
        pivot = rows[place] = {j: value * scale for j, value in rows[place].items()}
        basis[place] = entering
        for row in (*rows, cost):
            if row is not pivot and entering in row:
                _subtract(row, row[entering], pivot)
    weights = {j: row[_TARGET] for j, row in zip(basis, rows, strict=True) if j is not None and _TARGET in row}
    return dict(sorted(weights.items())) if _checks_out(columns, target, weights) else None


def _rows(columns: Sequence[Column], target: Column) -> list[_Row]:
    rows: dict[Hashable, _Row] = {}
    for j, column in [*enumerate(columns), (_TARGET, target)]:
        for key, value in column.items():
            rows.setdefault(key, {})[j] = value
    return [{j: -v for j, v in row.items()} if sign(row.get(_TARGET, ZERO)) < 0 else row for row in rows.values()]


def _without_forced_zeros(rows: list[_Row]) -> list[_Row] | None:
    """Where terms of one sign must add up to zero, none of them can be used. Most columns go this way."""
    signs = [{j: sign(value) for j, value in row.items()} for row in rows]
    unused: set[int] = set()
    while True:
        before = len(unused)
        for row in signs:
            left = {j: side for j, side in row.items() if j not in unused and j != _TARGET}
            if _TARGET in row and 1 not in left.values():
                return None
            if _TARGET not in row and len(set(left.values())) == 1:
                unused |= set(left)
        if len(unused) == before:
            return [kept for row in rows if (kept := {j: value for j, value in row.items() if j not in unused})]


def _narrowed(rows: list[_Row]) -> list[_Row] | None:
    """A large problem keeps only the columns that a solution in floats uses. This can lose a proof, never make one."""
    from scipy.optimize import linprog

    used = sorted({_TARGET}.union(*rows))
    table = np.array([[to_float(row[j]) if j in row else 0.0 for j in used] for row in rows])
    if not np.isfinite(table).all():
        return None
    for axis in (1, 0) * 6:  # even out the sizes, which may differ by many powers of ten
        with np.errstate(divide="ignore"):
            logs = np.where(table != 0, np.log(np.abs(table)), 0)
        table /= np.exp(logs.sum(axis, keepdims=True) / np.maximum((table != 0).sum(axis, keepdims=True), 1))
    cost = 1 + np.arange(len(used) - 1) / len(used)
    found = linprog(cost, A_eq=table[:, 1:], b_eq=table[:, 0], method="highs-ds")
    if found.x is None:
        return None
    kept = {_TARGET, *(j for j, weight in zip(used[1:], found.x, strict=True) if weight != 0)}
    return [narrow for row in rows if (narrow := {j: value for j, value in row.items() if j in kept})]


def _leaving(rows: list[_Row], basis: list[int | None], entering: int) -> int:
    best, least = -1, ZERO
    for place in sorted(range(len(rows)), key=lambda i: (basis[i] is not None, basis[i] or 0)):
        row = rows[place]
        if entering in row and sign(row[entering]) > 0:
            if _TARGET not in row:
                return place
            step = row[_TARGET] / row[entering]
            if best < 0 or sign(step - least) < 0:
                best, least = place, step
    return best


def _subtract(row: dict, factor: Scalar, other: Mapping) -> None:
    for key, value in other.items():
        left = row.get(key, ZERO) - factor * value
        if is_zero(left):
            row.pop(key, None)
        else:
            row[key] = left


def _checks_out(columns: Sequence[Column], target: Column, weights: dict[int, Scalar]) -> bool:
    """A proof rests on this substitution, not on the pivoting."""
    rest = dict(target)
    for j, weight in weights.items():
        _subtract(rest, weight, columns[j])
    return not rest and all(sign(weight) > 0 for weight in weights.values())
