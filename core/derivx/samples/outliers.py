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
_ROUNDS = 3
_BATCH = 5000  # suspects


def outliers_in(series: Series) -> Array:
    """For each entry, whether it is one. A large outlier hides small ones, so it takes rounds."""
    is_outlier = np.zeros(len(series), bool)
    kept = series
    for round_ in range(_ROUNDS):
        if len(kept) <= _FEWEST_NEIGHBOURS:
            break
        found = np.union1d(_contradicted(kept), [] if round_ else _in_bursts(kept)).astype(int)
        if not len(found):
            break
        is_outlier[np.flatnonzero(~is_outlier)[found]] = True
        kept = series[~is_outlier]
    # Several among few rows are more likely a feature that is sampled coarsely.
    is_likely = len(series) >= FEW_ROWS or np.count_nonzero(is_outlier) <= _MOST_AMONG_FEW
    return is_outlier & is_likely


class _Miss(NamedTuple):
    """How a polynomial through some of its neighbours misses each suspect."""

    distance: Array
    spread: Array
    """How many deviations of the noise that distance has, if the suspect is sound."""
    scatter: Array
    """Of the neighbours about the polynomial."""


def _contradicted(series: Series) -> Array:
    # The largest of so many normal errors is about this many deviations, and few show the noise.
    limit = np.sqrt(2 * np.log(len(series))) + 1.5 + 60 / len(series)
    is_suspect = series.roughness > 0.6 * limit * series.noise_nearby
    if np.count_nonzero(is_suspect) > _BATCH:  # in clean data, most are just the signal's bends
        is_suspect &= series.roughness_of_order(8) > 0.3 * limit * series.noise_nearby
    is_suspect[[0, 1, -2, -1]] = True  # no difference has them in its middle
    suspects = np.flatnonzero(is_suspect)
    batches = np.split(suspects, range(_BATCH, len(suspects), _BATCH))
    return np.concatenate([_far_among(series, batch, limit) for batch in batches])


def _far_among(series: Series, suspects: Array, limit: float) -> Array:
    noise = series.noise_nearby[suspects]
    around = [
        _miss(series, suspects, degree, range(-degree // 2 - 4, degree // 2 + 5), _DROPPED)
        for degree in _DEGREES
    ]
    by_a_side = _miss_from_a_side(series, suspects)
    is_inside = around[0].spread < 1.5
    is_within_reach = is_inside | _all_agree(around, noise)
    is_far = np.zeros(len(suspects), bool)
    for miss, higher in pairwise(around):
        distance = abs(miss.distance)
        is_trusted = is_inside & (miss.scatter < 2.5 * noise)
        least = np.maximum(limit * noise, np.where(is_trusted, 4, 8) * miss.scatter)
        # If the signal merely bends more than the polynomial, a higher one comes much closer.
        persists = abs(higher.distance - miss.distance) < 0.5 * distance
        fits_a_side = is_inside & (by_a_side < np.maximum(0.3 * distance, 3.5 * noise))
        is_far |= (distance > least * miss.spread) & persists & ~fits_a_side
    return np.asarray(suspects[is_far & is_within_reach])


def _miss_from_a_side(series: Series, suspects: Array) -> Array:
    """Beside a jump or a corner, a row goes on from one of its sides, with or without the next."""
    sides = []
    for near, far in ((range(-6, 0), range(-7, -1)), (range(6), range(1, 7))):
        first, second = (abs(_miss(series, suspects, 2, rows).distance) for rows in (near, far))
        sides.append(np.maximum(first, second / 2))
    return np.asarray(np.minimum(*sides))


def _miss(series: Series, suspects: Array, degree: int, offsets: range, dropped: int = 0) -> _Miss:
    """`offsets` count the other rows: 0 is the next after the suspect. At an end, they shift."""
    suspects, count = suspects[:, None], min(len(offsets), len(series) - 1)
    rows = np.clip(suspects + offsets.start, 0, len(series) - count - 1) + np.arange(count)
    rows += rows >= suspects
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


def _all_agree(misses: list[_Miss], noise: Array) -> Array:
    """At an end or beside a gap, a polynomial reaches out, and is soon far from the signal."""
    first, *others = misses
    changes = [abs(other.distance - first.distance) - 3 * noise * other.spread for other in others]
    return np.asarray(np.max(changes, axis=0) < 0.2 * abs(first.distance))


def _residuals(q: Array, y: Array) -> Array:
    return np.asarray(y - np.einsum("ijk,ik->ij", q, np.einsum("ijk,ij->ik", q, y)))


def _stands_out(sizes: Array) -> Array:
    return np.asarray(sizes > 5 * np.maximum(np.append(sizes[1:], 0), np.append(0, sizes[:-1])))


def _in_bursts(series: Series) -> Array:
    """Rows between a sudden step and the step back, as where a logger writes -999 for a while.

    They are too few to be a piece of their own, between two jumps.
    """
    steps, rises = np.diff(series.t), np.diff(series.y)
    surprises = rises - steps * local_median(rises / steps, 4 * FEWEST_ROWS)
    sizes = abs(surprises)
    noise = series.noise_nearby[1:]
    is_large = (sizes > 12 * noise) & (series.roughness[1:] > 2.5 * noise)
    sudden = np.flatnonzero(is_large & _stands_out(sizes) & _stands_out(sizes / steps))
    start, end = sudden[:-1], sudden[1:]
    returns = abs(surprises[start] + surprises[end]) < 0.3 * sizes[start]
    is_in_burst, last_end = np.zeros(len(series), bool), -1
    for before, last in np.c_[start, end][returns & (end - start < FEWEST_ROWS)].tolist():
        if before > last_end:  # else these are the good rows between two bursts
            is_in_burst[before + 1 : last + 1], last_end = True, last
    return np.flatnonzero(is_in_burst)
