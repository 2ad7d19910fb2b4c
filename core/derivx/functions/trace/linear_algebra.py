"""Norms, systems of equations and determinants, which NumPy leaves to code in C."""

from typing import Any

import numpy as np

from derivx.functions.trace.array_functions import exactly
from derivx.functions.trace.arrays import implements, objects, values
from derivx.functions.trace.tape import spend, stop

# Up to this size a determinant is written out, so that it has no pivot and holds everywhere.
_WRITTEN_OUT = 3


@implements("numpy.norm", "scipy.norm")
def _norm(given: Any, ord: Any = None, axis: Any = None, keepdims: bool = False) -> Any:
    array = exactly(given)
    is_of_vectors = isinstance(axis, int) or (axis is None and array.ndim == 1)
    if ord in (None, "fro") or (ord == 2 and is_of_vectors):
        return np.sqrt((array**2).sum(axis, keepdims=keepdims))
    if not is_of_vectors or ord == 0:
        stop(f"derivx does not follow the norm of order {ord} here")
    if np.isinf(ord):
        return (np.max if ord > 0 else np.min)(abs(array), axis, keepdims=keepdims)
    total = (abs(array) ** ord).sum(axis, keepdims=keepdims)
    return total ** (1 / exactly(ord)[()])


def _square(given: Any) -> Any:
    matrix = objects(exactly(given))
    if matrix.ndim != 2 or len(matrix) != len(matrix.T):
        stop("derivx follows linear algebra on one square matrix only")
    spend(len(matrix) ** 3)  # the exact entries grow long
    return matrix


def _eliminate(rows: Any) -> int:
    """Make the leading square upper triangular, in place. Gives the sign of the permutation.

    Any pivots give the same result, so their choice is no condition; but that none is 0, is one.
    """
    sign = 1
    for column in range(len(rows)):
        pivot = column + int(abs(values(rows[column:, column])).argmax())
        if pivot != column:
            rows[[column, pivot]] = rows[[pivot, column]]
            sign = -sign
        if values(rows[column, column]) == 0 or not rows[column, column]:
            stop("a matrix is singular")
        for row in rows[column + 1 :]:
            factor = objects(row[column] / rows[column, column])
            row[column + 1 :] -= factor * rows[column, column + 1 :]
    return sign


@implements("numpy.solve", "scipy.solve")
def _solve(matrix: Any, right: Any) -> Any:
    size, shape = len(matrix), objects(right).shape
    rows = np.hstack([_square(matrix), objects(right).reshape(size, -1)])
    _eliminate(rows)
    found = rows[:, size:]
    for row in reversed(range(size)):
        if row + 1 < size:
            found[row] -= rows[row, row + 1 : size] @ found[row + 1 :]
        found[row] /= objects(rows[row, row])
    return found.reshape(shape)


@implements("numpy.inv", "scipy.inv")
def _inv(matrix: Any) -> Any:
    return _solve(matrix, np.eye(len(matrix)))


@implements("numpy.det", "scipy.det")
def _det(matrix: Any) -> Any:
    rows = _square(matrix)
    if len(rows) <= _WRITTEN_OUT:
        return _by_minors(rows)
    sign = _eliminate(rows)
    return sign * np.prod(rows.diagonal())


def _by_minors(rows: Any) -> Any:
    if len(rows) == 1:
        return rows[0, 0]
    terms = [entry * _by_minors(np.delete(rows[1:], j, 1)) for j, entry in enumerate(rows[0])]
    total = terms[0]
    for j, term in enumerate(terms[1:], 1):
        total = total - term if j % 2 else total + term
    return total


@implements("numpy.slogdet")
def _slogdet(matrix: Any) -> Any:
    determinant = _det(matrix)
    result_type = type(np.linalg.slogdet([[1.0]]))
    return result_type(np.sign(determinant), np.log(abs(determinant)))


@implements("numpy.cholesky")
def _cholesky(matrix: Any) -> Any:
    given = _square(matrix)
    lower = objects(np.zeros(given.shape))
    for i, j in zip(*np.tril_indices(len(given)), strict=True):
        rest = given[i, j] - lower[i, :j] @ lower[j, :j] if j else given[i, j]
        if i == j and not rest > 0:
            raise np.linalg.LinAlgError("Matrix is not positive definite")
        lower[i, j] = np.sqrt(rest) if i == j else rest / lower[j, j]
    return lower
