"""Rows that their neighbours contradict: alone, or in a short burst."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array
from derivx.samples.series import FEW_ROWS, FEWEST_ROWS, Series, local_median

_FEWEST_NEIGHBOURS = 12
_DEGREES = (3, 5, 7)
_DROPPED = 2  # of the neighbours, which may be outliers too
_MOST_AMONG_FEW = 2


def outliers_in(series: Series) -> Array:
    """For each entry, whether it is one."""
    count = len(series)
    if count <= _FEWEST_NEIGHBOURS:
        return np.zeros(count, bool)
    is_outlier = _in_bursts(series)
    # The largest of so many normal errors is about this many deviations, and few show the noise.
    limit = np.sqrt(2 * np.log(count)) + 1.5 + 60 / count
    is_suspect = series.roughness > 0.6 * limit * series.noise_nearby
    is_suspect[[0, 1, -2, -1]] = True  # no difference has them in its middle
    for _ in range(3):
        good = np.flatnonzero(~is_outlier)
        suspects = np.flatnonzero(is_suspect & ~is_outlier)
        if len(good) <= _FEWEST_NEIGHBOURS or not len(suspects):
            break
        is_far = _Neighbours(series, suspects, good).contradict(limit)
        if not is_far.any():
            break
        is_outlier[suspects[is_far]] = True
    # Several among few rows are more likely a feature that is sampled coarsely.
    is_likely = count >= FEW_ROWS or np.count_nonzero(is_outlier) <= _MOST_AMONG_FEW
    return is_outlier & is_likely


class _Miss(NamedTuple):
    """How a polynomial through some of its neighbours misses each suspect."""

    distance: Array
    spread: Array
    """How many deviations of the noise that distance has, if the suspect is sound."""
    scatter: Array
    """Of the neighbours about the polynomial."""


class _Neighbours:
    """The good rows around each suspect."""

    def __init__(self, series: Series, suspects: Array, good: Array) -> None:
        self._series = series
        self._suspects = suspects
        self._good = good
        self._places = np.searchsorted(good, suspects)

    def contradict(self, limit: float) -> Array:
        noise = self._series.noise_nearby[self._suspects]
        is_inside = (self._places >= 2) & (self._places < len(self._good) - 2)
        around = [self._miss(degree, degree + 9, 0.5, _DROPPED) for degree in _DEGREES]
        sides = [abs(self._miss(2, FEWEST_ROWS, share, 0).distance) for share in (0, 1)]
        is_far = np.zeros(len(noise), bool)
        for miss, higher in pairwise(around):
            distance = abs(miss.distance)
            is_trusted = is_inside & (miss.scatter < 2.5 * noise)
            least = np.maximum(limit * noise, np.where(is_trusted, 4, 8) * miss.scatter)
            # If the signal merely bends more than the polynomial, a higher one comes much closer.
            change = abs(higher.distance - miss.distance)
            persists = change < np.where(is_inside, 0.5, 0.25) * distance
            # Beside a jump or a corner, a row goes on from one of its sides.
            fits_a_side = is_inside & (np.minimum(*sides) < 0.3 * distance)
            is_far |= (distance > least * miss.spread) & persists & ~fits_a_side
        return is_far

    def _miss(self, degree: int, count: int, share_before: float, dropped: int) -> _Miss:
        series, suspects, place = self._series, self._suspects[:, None], self._places[:, None]
        count = min(count, len(self._good) - 1)
        first = np.clip(place - int(count * share_before), 0, len(self._good) - count - 1)
        places = first + np.arange(count)
        rows = self._good[places + (places >= place)]
        t = series.t[rows] - series.t[suspects]
        weights = series.shape[suspects] / series.shape[rows]
        # With the constant last, it and its error stand in the last row of the factors.
        powers = (t / abs(t).max(axis=1, keepdims=True))[..., None] ** np.arange(degree, -1, -1)
        design, y = powers * weights[..., None], (series.y[rows] - series.y[suspects]) * weights
        for _ in range(dropped):
            q = np.linalg.qr(design)[0]
            without_each = _residuals(q, y) ** 2 / (1.001 - np.square(q).sum(axis=2))
            worst = np.arange(len(rows)), without_each.argmax(axis=1)
            design[worst] = y[worst] = 0
        q, r = np.linalg.qr(design)
        distance = np.einsum("ij,ij->i", q[..., -1], y) / r[:, -1, -1]
        # Dropping the worst makes the rest look closer than they are, so each counts twice.
        freedom = max(count - degree - 1 - 2 * dropped, 1)
        scatter = np.sqrt(np.square(_residuals(q, y)).sum(axis=1) / freedom)
        return _Miss(distance, np.hypot(1, 1 / r[:, -1, -1]), scatter)


def _residuals(q: Array, y: Array) -> Array:
    return np.asarray(y - np.einsum("ijk,ik->ij", q, np.einsum("ijk,ij->ik", q, y)))


def _in_bursts(series: Series) -> Array:
    """Rows between a sudden step and the step back, as where a logger writes -999 for a while.

    They are too few to be a piece of their own, between two jumps.
    """
    steps, rises = np.diff(series.t), np.diff(series.y)
    surprises = rises - steps * local_median(rises / steps, 4 * FEWEST_ROWS)
    sizes = abs(surprises)
    around = np.maximum(np.append(sizes[1:], 0), np.append(0, sizes[:-1]))
    sudden = np.flatnonzero((sizes > 12 * series.noise_nearby[1:]) & (sizes > 5 * around))
    start, end = sudden[:-1], sudden[1:]
    returns = abs(surprises[start] + surprises[end]) < 0.3 * sizes[start]
    is_in_burst, last_end = np.zeros(len(series), bool), -1
    for before, last in np.c_[start, end][returns & (end - start < FEWEST_ROWS)].tolist():
        if before > last_end:  # else these are the good rows between two bursts
            is_in_burst[before + 1 : last + 1], last_end = True, last
    return is_in_burst
