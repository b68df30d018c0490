"""Small matrices of quotients."""

from collections.abc import Sequence

from core.analysis.symbolic.ratio import Field, Ratio

Matrix = list[list[Ratio]]


def times(field: Field, left: Matrix, right: Matrix) -> Matrix:
    columns = list(zip(*right, strict=True))
    return [[dot(field, row, column) for column in columns] for row in left]


def dot(field: Field, left: Sequence[Ratio], right: Sequence[Ratio]) -> Ratio:
    return sum((a * b for a, b in zip(left, right, strict=True) if a and b), field.zero)


def inverse(field: Field, matrix: Matrix) -> Matrix:
    """Raises ZeroDivisionError if there is none."""
    size = len(matrix)
    rows = [[*row, *(field.one if j == i else field.zero for j in range(size))] for i, row in enumerate(matrix)]
    for column in range(size):
        pivot = next((i for i in range(column, size) if rows[i][column]), column)
        rows[column], rows[pivot] = rows[pivot], rows[column]
        lead = rows[column] = [entry / rows[column][column] for entry in rows[column]]
        for i, row in enumerate(rows):
            if i != column and row[column]:
                rows[i] = [a - row[column] * b if b else a for a, b in zip(row, lead, strict=True)]
    return [row[size:] for row in rows]


def characteristic(field: Field, matrix: Matrix) -> list[Ratio]:
    """The coefficients of det(λI − matrix), highest power first, by Berkowitz's method, which never divides."""
    found = [field.one]
    for size, row in enumerate(matrix):
        column = [above[size] for above in matrix[:size]]
        toeplitz = [field.one, -row[size]]
        for _ in range(size):
            toeplitz.append(-dot(field, row[:size], column))
            column = [dot(field, above[:size], column) for above in matrix[:size]]
        found = [dot(field, found[: k + 1], toeplitz[k::-1][: len(found)]) for k in range(size + 2)]
    return found


def reachable(matrix: Sequence[Sequence[object]]) -> list[set[int]]:
    """For each column, the rows that it feeds, directly or not, and itself."""
    reach = [{j, *(i for i, row in enumerate(matrix) if row[j])} for j in range(len(matrix))]
    for middle in range(len(matrix)):
        for fed in reach:
            if middle in fed:
                fed |= reach[middle]
    return reach


def blocks(matrix: Sequence[Sequence[object]]) -> list[tuple[int, ...]]:
    """The sets of indices that feed one another. The matrix is block triangular in them."""
    reach = reachable(matrix)
    return sorted({tuple(i for i in sorted(fed) if j in reach[i]) for j, fed in enumerate(reach)})


def submatrix(matrix: Matrix, indices: Sequence[int]) -> Matrix:
    return [[matrix[i][j] for j in indices] for i in indices]
