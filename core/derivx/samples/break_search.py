"""Where a series may have a jump or a corner.

In windows of many widths, a polynomial with a break is held against a higher one without.
"""

from collections.abc import Iterator
from itertools import combinations_with_replacement
from math import comb
from typing import NamedTuple

import numpy as np
from numpy.polynomial import legendre

from derivx.functions.target import Array
from derivx.samples.series import FEWEST_ROWS, Series

_NARROWEST = 16
DEGREE = 4
_HIGHER = 3  # the degrees that the smooth rival has more
# The derivatives that a break may change, from the value (0) to the second.
_CHANGES = ((0,), (1,), (2,), (0, 1), (1, 2), (0, 1, 2))
# All of these are in squared deviations of the noise.
_COST_OF_A_CHANGE, _LEAST_GAIN, _LEAST_LEAD, DOUBT = 20, 30, 8, 9


class Candidate(NamedTuple):
    row: int
    """The first after the break."""
    order: int
    """Of the lowest derivative that changes: 0 for a jump, and 1 for a corner."""
    changes: tuple[int, ...]
    """The orders of the terms that fit it."""
    doubtful: tuple[int, int]
    """The first and the last row that may lie on its other side, or beside it."""
    window: Array
    """The rows that show it."""
    lead: float = 0
    """Over the smooth rival, in squared deviations."""


def candidates_in(series: Series) -> Iterator[Candidate]:
    count = len(series)
    if count < 2 * FEWEST_ROWS:
        return
    width = _NARROWEST
    while width < 2 * count or width == _NARROWEST:
        size = min(width, count)
        starts = np.linspace(0, count - size, -(-2 * (count - size) // size) + 1).astype(int)
        yield from _Windows(series, starts[:, None] + np.arange(size)).candidates()
        width *= 2


class _Windows:
    """Least squares in many windows at once. Arrays are (windows, places of a break, ...)."""

    def __init__(self, series: Series, rows: Array) -> None:
        self._rows = rows
        size = rows.shape[1]
        t, y = series.t[rows], series.y[rows]
        x = 2 * (t - t[:, :1]) / (t[:, -1:] - t[:, :1]) - 1
        noise = np.maximum(series.noise_nearby, series.floor)[rows]
        weights = 1 / np.maximum(noise, noise.max(axis=1, keepdims=True) / 5)
        degree = DEGREE - 1 if size <= 2 * _NARROWEST else DEGREE
        q = np.linalg.qr(legendre.legvander(x, degree + _HIGHER) * weights[..., None])[0]
        y = (y - y.mean(axis=1, keepdims=True)) * weights
        parts = np.einsum("ijk,ij->ik", q, y)
        q, parts, higher = q[..., : degree + 1], parts[:, : degree + 1], parts[:, degree + 1 :]
        residuals = y - np.einsum("ijk,ik->ij", q, parts)
        self._misfit = np.square(residuals).sum(axis=1)
        self._smooth_gain = np.square(higher).sum(axis=1)
        self._freedom = size - degree - 1 - len(_CHANGES[-1])
        self._places = np.arange(FEWEST_ROWS - 2, size - FEWEST_ROWS + 3)
        self._gaps = x[:, self._places] - x[:, self._places - 1]
        self._set_up(x, weights, q, residuals)

    def _set_up(self, x: Array, weights: Array, q: Array, residuals: Array) -> None:
        """The normal equations for the terms (x - break)^k right of each break, beside `q`."""
        shift = -(x[:, self._places] - self._gaps / 2)[..., None]

        def products(columns: Array, highest: int) -> list[Array]:
            """With each term. Sums over tails of rows give them for all breaks at once."""
            tails = []
            for _ in range(highest + 1):
                tails.append(np.cumsum(columns[:, ::-1], axis=1)[:, ::-1][:, self._places])
                columns = columns * x[..., None]
            shifted = [tails[0]]
            for power in range(1, highest + 1):
                total = tails[0]
                for j in range(1, power + 1):
                    total = total * shift + comb(power, j) * tails[j]
                shifted.append(total)
            return shifted

        moments = products(weights[..., None] ** 2, 4)
        with_q = products(q * weights[..., None], 2)
        self._right_side = np.array(products((residuals * weights)[..., None], 2))[..., 0]
        self._matrix = np.empty((3, 3, *self._gaps.shape))
        for j, k in combinations_with_replacement(range(3), 2):
            explained = np.einsum("ijk,ijk->ij", with_q[j], with_q[k])
            self._matrix[j, k] = self._matrix[k, j] = moments[j + k][..., 0] - explained
        for k in range(3):  # a term that the polynomial nearly holds is lost in rounding
            self._matrix[k, k] += 1e-14 * moments[0][..., 0]

    def _gain(self, changes: tuple[int, ...]) -> Array:
        """By how much a break with these changes lowers the misfit. It is Gauss's elimination."""
        matrix, right_side = self._matrix[np.ix_(changes, changes)], self._right_side[list(changes)]
        gain = np.zeros(self._gaps.shape)
        while len(right_side):
            gain += right_side[0] ** 2 / matrix[0, 0]
            ratios = matrix[1:, 0] / matrix[0, 0]
            matrix = matrix[1:, 1:] - ratios[:, None] * matrix[0, 1:]
            right_side = right_side[1:] - ratios * right_side[0]
        # More than the whole misfit can only come from rounding.
        return np.where((gain >= 0) & (gain < 1.001 * self._misfit[:, None]), gain, 0)

    def candidates(self) -> Iterator[Candidate]:
        most = self._gain(_CHANGES[-1]).max(axis=1)
        left = np.maximum(self._misfit - most, 1e-12 * self._misfit)
        variance = np.maximum(left / self._freedom, 0.7)
        lead = most - self._smooth_gain
        # Noise alone gains about 8 at the best place, and more if it is correlated.
        usual = np.maximum(variance, np.median(most) / 8 if len(most) >= 8 else 0)
        leaves_only_noise = (variance < 2) & (lead > _LEAST_LEAD * usual)
        is_clear = (most > _LEAST_GAIN * usual) & (leaves_only_noise | (lead > 5 * left))
        if not (windows := np.flatnonzero(is_clear | (lead > 100 * variance + 20 * left))).size:
            return
        gains = np.array([self._gain(changes)[windows] for changes in _CHANGES])
        costs = _COST_OF_A_CHANGE * np.array(list(map(len, _CHANGES)))[:, None]
        for at, window in enumerate(windows.tolist()):
            scores = gains[:, at] / variance[window] - costs
            if found := self._candidate(window, scores, variance[window]):
                yield found._replace(lead=float(lead[window] / variance[window]))

    def _candidate(self, window: int, scores: Array, variance: float) -> Candidate | None:
        """None if it is too near the end of its window: another has it in the middle."""
        kind, place = map(int, np.unravel_index(scores.argmax(), scores.shape))
        rows, size = self._rows[window, self._places], self._rows.shape[1]
        before = int(self._places[place])
        if min(before, size - before) < max(FEWEST_ROWS, size // 5) - (size == _NARROWEST) * 2:
            return None
        if not FEWEST_ROWS <= rows[place] <= self._rows[-1, -1] + 1 - FEWEST_ROWS:
            return None
        possible = rows[scores[kind] >= scores.max() - DOUBT]
        order = self._lowest_change(window, place, _CHANGES[kind], variance)
        doubtful = int(possible[0]) - 1, int(possible[-1])
        return Candidate(int(rows[place]), order, _CHANGES[kind], doubtful, self._rows[window])

    def _lowest_change(
        self, window: int, place: int, changes: tuple[int, ...], variance: float
    ) -> int:
        """A break is placed halfway between two rows. So a corner elsewhere shows a small jump."""
        inverse = np.linalg.pinv(self._matrix[:, :, window, place][np.ix_(changes, changes)])
        sizes = abs(inverse @ self._right_side[list(changes), window, place])
        errors = np.sqrt(variance * abs(inverse.diagonal()))
        for at, order in enumerate(changes[:-1]):
            by_the_next = (order + 1) * sizes[at + 1] * self._gaps[window, place]
            if sizes[at] > by_the_next + 4 * errors[at]:
                return order
        return changes[-1]
