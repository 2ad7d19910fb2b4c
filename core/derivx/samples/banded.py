"""Matrices that are zero but for a band. A symmetric one is kept as LAPACK keeps its lower half."""

import numpy as np
from scipy.linalg.lapack import dtbtrs

from derivx.functions.target import Array


class BandedRows:
    """A matrix whose row i holds `entries[:, i]`, from column `first[i]` on. `first` rises."""

    def __init__(self, first: Array, entries: Array) -> None:
        self.first = first
        self.entries = entries
        self.width = len(entries)
        self._columns = first + np.arange(self.width)[:, None]

    def times(self, vector: Array) -> Array:
        product: Array = np.einsum("ij,ij->j", self.entries, vector[self._columns])
        return product

    def transposed_times(self, vector: Array, size: int) -> Array:
        return np.bincount(self._columns.ravel(), (self.entries * vector).ravel(), size)

    def gram(self, size: int) -> Array:
        """Its transpose times itself."""
        band = np.zeros((self.width, size))
        starts = np.flatnonzero(np.diff(self.first, prepend=-1))
        for place, entry in enumerate(self.entries):
            sums = np.add.reduceat(self.entries[place:] * entry, starts, axis=1)
            band[: self.width - place, self.first[starts] + place] += sums
        return band

    def variances(self, covariance: Array) -> Array:
        """Those of its product with a random vector, given the band of that one's covariance."""
        total = np.zeros(len(self.first))
        for place, entry in enumerate(self.entries):
            terms = covariance[: self.width - place, self.first + place] * self.entries[place:]
            total += entry * (2 * terms.sum(axis=0) - terms[0])
        return total


def band_of_inverse(cholesky: Array) -> Array:
    """The band of a matrix's inverse Z, from its Cholesky factor L.

    Takahashi's recurrence gives each entry of the band from entries below and to the right of it:

        Z[i + d, i] + sum over k > 0 of Z[i + d, i + k] L[i + k, i] / L[i, i] = (d == 0) / L[i, i]^2

    With the entries numbered i * width + d, that is itself a triangular banded system, which LAPACK
    solves far sooner than a loop would.
    """
    width, size = cholesky.shape
    system = np.zeros((size + width, width, (width - 1) ** 2 + 1))
    right_side = np.zeros((size + width, width))
    right_side[:size, 0] = cholesky[0] ** -2
    ratios = (cholesky / cholesky[0]).T
    for d in range(width):
        for k in range(1, width):
            distance = min(k, d) * width + abs(k - d) - d
            system[:size, d, distance] += ratios[:, k]
    matrix = system.reshape(right_side.size, -1).T
    solution, _ = dtbtrs(matrix, right_side.reshape(-1, 1), uplo="L", trans="T", diag="U")
    band: Array = solution.reshape(-1, width)[:size].T
    return band
