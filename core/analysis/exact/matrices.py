"""Linear algebra over exact scalars and balls. A matrix is a list of rows."""

from collections.abc import Sequence

import numpy as np
from flint import arb, arb_mat, fmpq, fmpq_mat

from core.analysis.exact.scalars import ONE, ZERO, Scalar, ball, is_zero, precision, to_float
from core.report.figure import Array

Matrix = list[list[Scalar]]


def is_rational(matrix: Matrix) -> bool:
    return all(isinstance(value, fmpq) for row in matrix for value in row)


def is_exact(matrix: Matrix) -> bool:
    return not any(isinstance(value, arb) for row in matrix for value in row)


def balls(matrix: Matrix) -> Matrix:
    return [[ball(value) for value in row] for row in matrix]


def floats(matrix: Matrix) -> Array:
    return np.array([[to_float(value) for value in row] for row in matrix]).reshape(len(matrix), len(matrix))


def block(matrix: Matrix, rows: Sequence[int], columns: Sequence[int]) -> Matrix:
    return [[matrix[row][column] for column in columns] for row in rows]


def characteristic(matrix: Matrix) -> list[Scalar]:
    """det(λI - matrix), highest power first."""
    if not matrix:
        return [ONE]
    if is_rational(matrix):
        return fmpq_mat(matrix).charpoly().coeffs()[::-1]
    if not is_exact(matrix):
        with precision():
            return arb_mat(balls(matrix)).charpoly().coeffs()[::-1]
    return _faddeev_leverrier(matrix)


def _faddeev_leverrier(matrix: Matrix) -> list[Scalar]:
    """It divides by integers only, which matters where an inverse is dear."""
    size = range(len(matrix))
    entries = [[(k, value) for k, value in enumerate(row) if not is_zero(value)] for row in matrix]
    coefficients, power = [ONE], [[ONE if i == j else ZERO for j in size] for i in size]
    for step in size:
        power = [[sum((value * power[k][j] for k, value in row), ZERO) for j in size] for row in entries]
        coefficients.append(-sum((power[i][i] for i in size), ZERO) / (step + 1))
        for i in size:
            power[i][i] += coefficients[-1]
    return coefficients


def determinant(matrix: Matrix) -> Scalar:
    constant = characteristic(matrix)[-1]
    return -constant if len(matrix) % 2 else constant


def echelon(rows: Matrix) -> tuple[Matrix, list[int]]:
    """The non-zero rows of the reduced row echelon form of fractions, and their pivot columns."""
    if not rows or not rows[0]:
        return [], []
    reduced, rank = fmpq_mat(rows).rref()
    kept = reduced.tolist()[:rank]
    return kept, [next(column for column, value in enumerate(row) if value != 0) for row in kept]


def null_space(rows: Matrix, width: int) -> Matrix:
    reduced, pivots = echelon(rows)
    basis = []
    for free in sorted(set(range(width)) - set(pivots)):
        vector = [ONE if column == free else ZERO for column in range(width)]
        for row, pivot in zip(reduced, pivots, strict=True):
            vector[pivot] = -row[free]
        basis.append(vector)
    return basis
