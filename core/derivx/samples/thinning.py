"""A long series, made short where it is smooth.

Two neighbouring groups of entries merge if one polynomial fits them but for noise. The few nodes of
their Gauss quadrature then stand for them, each with the polynomial's value and its own weight.
Those tell a smooth fit all that the rows did, however unevenly the rows lie. Groups merge again
and again, but stay small near anything sharp.
"""

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array
from derivx.samples.series import (
    MEDIAN_TO_DEVIATION,
    Entries,
    Series,
    local_median,
    scaled_differences,
)

_NODES = 8
_FEWEST_ENTRIES, _ENTRIES_A_WAVE = 900, 8
_BATCH = 2048  # groups; so few that their arrays stay in the cache
# What a merge loses is noise unless it passes that of the merges around it by this factor, ...
_STANDS_OUT = 8
# ... or those pass the merges before them by this one. Correlated noise grows by less than 4.
_GROWS = 8
# Of the range of y. One merge fewer is taken, which misses about 2^-8 of this.
_NEGLIGIBLE = 1e-12


class _Level(NamedTuple):
    groups: Array
    """As (the columns of Entries, nodes, groups)."""
    is_faithful: Array
    """For each group: whether it, and those beside it, lost nothing but noise."""
    noise: Array
    """The variance of that noise, for a `shape` of 1."""


def thinned(series: Series) -> Series:
    """The first and the last rows may lie outside its span."""
    fewest = max(_FEWEST_ENTRIES, _ENTRIES_A_WAVE * series.span / series.wave)
    if (merges := int(np.log2(len(series) / fewest)) + 1) < 2:
        return series
    entries = np.array(series.entries)
    rows = _in_whole_groups(len(series), _NODES << merges)
    groups = entries[:, rows]
    groups[2:] *= np.sqrt(np.bincount(rows)[rows])  # two copies of a row weigh as much as it did
    groups = groups.reshape(len(entries), -1, _NODES).transpose(0, 2, 1)
    noise = _noise_of_rows(series)[rows[::_NODES]]
    levels = [_Level(groups, np.ones(len(noise), bool), noise)]
    while levels[-1].is_faithful.any() and len(levels) <= merges:
        levels.append(_merged(levels[-1], _NEGLIGIBLE * np.ptp(series.y)))

    # Take a group only if it could merge once more, so that the fit still has noise to judge by.
    parts, is_covered = [], np.zeros(len(levels[-1].noise), bool)
    for above, level in pairwise(levels[:0:-1]):
        is_taken = np.repeat(above.is_faithful & ~is_covered, 2)
        is_covered = np.repeat(above.is_faithful, 2)
        parts.append(level.groups[:, :, is_taken].reshape(len(entries), -1))
    is_left = np.ones(len(series), bool)
    is_left[rows[np.repeat(is_covered, len(rows) // len(is_covered))]] = False
    entries = np.concatenate([*parts, entries[:, is_left]], axis=1)
    return series.with_entries(*entries[:, np.argsort(entries[0])])


def _in_whole_groups(count: int, size: int) -> Array:
    """The rows, with a few of them twice, so that there is a multiple of `size`."""
    total = count + -count % size
    return np.arange(total) * count // total


def _noise_of_rows(series: Series) -> Array:
    """By differences of a high order, so that a fast wave does not pass for noise."""
    starts = range(0, len(series) - _NODES, _BATCH * _NODES)
    batches = (series[start : start + (_BATCH + 1) * _NODES] for start in starts)
    sizes = np.concatenate([abs(scaled_differences(batch, _NODES)) for batch in batches])
    usual = np.pad(local_median(sizes, 32 * _NODES), _NODES // 2, "edge")
    return np.asarray((MEDIAN_TO_DEVIATION * usual) ** 2)


def _merged(level: _Level, negligible: float) -> _Level:
    """Each group is tried with both its neighbours, so that no jump hides between two pairs."""
    groups, pairs = level.groups, len(level.noise) // 2
    merged, losses = np.empty((len(groups), _NODES, pairs)), np.empty(len(level.noise) - 1)
    for start in range(0, len(losses), _BATCH):
        batch = groups[:, :, start : start + _BATCH + 1]
        both = np.concatenate([batch[:, :, :-1], batch[:, :, 1:]], axis=1)
        fit = _Polynomials(Entries(*both))
        losses[start : start + _BATCH] = fit.loss
        merged[:, :, start // 2 : (start + _BATCH) // 2] = fit.nodes(slice(None, None, 2))

    *_, shape, _, floor = groups
    least = np.square(np.maximum(floor, negligible) / shape).max(axis=0)
    least = np.maximum(least[1:], least[:-1])
    usual = np.maximum(local_median(losses, 96), least)
    before = np.maximum(level.noise[1:], least)
    is_noise = (losses < _STANDS_OUT * usual) & (usual < _GROWS * before)
    is_sound = level.is_faithful & np.append(is_noise, True) & np.append(True, is_noise)
    is_faithful = is_sound.reshape(pairs, 2).all(axis=1)
    return _Level(merged, is_faithful, usual[::2])


class _Polynomials:
    """Least squares in each group, by Stieltjes' recurrence. Arrays are (entries, groups)."""

    def __init__(self, groups: Entries) -> None:
        self._groups = groups
        self._half = (groups.t[-1] - groups.t[0]) / 2
        self._middle = groups.t[0] + self._half
        x = (groups.t - self._middle) / self._half
        # Each column is an orthonormal polynomial, times the root of the weights.
        self._norm = np.sqrt(_dot(1 / groups.shape, 1 / groups.shape))
        column, last, norm = 1 / groups.shape / self._norm, np.zeros_like(x), np.zeros_like(x[0])
        self._centre = groups.y[_NODES]
        residuals = (groups.y - self._centre) / groups.shape
        self._coefficients, self._shifts, self._norms = np.empty((3, _NODES, x.shape[1]))
        for degree in range(_NODES):
            self._coefficients[degree] = _dot(residuals, column)
            residuals -= self._coefficients[degree] * column
            following = x * column - norm * last
            self._shifts[degree] = _dot(following, column)
            following -= self._shifts[degree] * column
            self._norms[degree] = norm = np.sqrt(_dot(following, following))
            column, last = following / norm, column
        self.loss = np.nan_to_num(_dot(residuals, residuals) / _NODES, nan=np.inf)
        """The variance that the polynomial leaves."""

    def nodes(self, which: slice) -> Array:
        """Of Gauss's quadrature, as the columns of Entries. They are a matrix's eigenvalues."""
        shifts, norms = np.nan_to_num(self._shifts[:, which]), np.nan_to_num(self._norms[:, which])
        matrix, diagonal = np.zeros((shifts.shape[1], _NODES, _NODES)), np.arange(_NODES)
        matrix[:, diagonal, diagonal] = shifts.T
        matrix[:, diagonal[1:], diagonal[:-1]] = norms[:-1].T
        middle, half = self._middle[which], self._half[which]
        t = middle + half * np.linalg.eigvalsh(matrix).T
        x = (t - middle) / half  # the polynomial is taken where t has been rounded to

        value, last = np.ones_like(x) / self._norm[which], np.zeros_like(x)
        y, variance = np.zeros((2, *x.shape))
        for degree, coefficient in enumerate(self._coefficients[:, which]):
            y += coefficient * value
            variance += value**2
            following = (x - shifts[degree]) * value - norms[degree - 1] * last
            value, last = following / norms[degree], value
        y += self._centre[which]
        shape, groups = np.sqrt(variance), self._groups
        least, floor = (
            np.sqrt(np.square(errors[:, which] / groups.shape[:, which]).mean(axis=0)) * shape
            for errors in (groups.least, groups.floor)
        )
        rounding = np.spacing(abs(y)) / 2  # which does not average out
        return np.array([t, y, shape, np.maximum(least, rounding), np.maximum(floor, rounding)])


def _dot(first: Array, second: Array) -> Array:
    products: Array = np.einsum("ij,ij->j", first, second)
    return products
