"""A series without outliers: stretch by stretch between gaps, and block by block if it is long."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from derivx.functions.target import Array
from derivx.samples.average import Estimate
from derivx.samples.breaks import Break, breaks_in
from derivx.samples.pieces import across_breaks
from derivx.samples.polynomials import (
    by_quick_differences,
)
from derivx.samples.series import FEWEST_ROWS, Series
from derivx.samples.thinning import thinned

_BLOCK, _OVERLAP = 2500, 150  # in entries
_MOST_THOROUGH_ROWS = 20_000
_MOST_FOR_SPLINES = 80_000  # entries, if differences are this close by their order:
_CLEAN_ENOUGH = {1: 1e-5, 2: 1e-3}
_ROWS_BESIDE_A_GAP, _WIDEST_GAP = 40, 20  # as a multiple of the span of those rows


def estimated(
    series: Series, t: Array, order: int, progress: Callable[[int], None]
) -> tuple[Estimate, list[Break]]:
    """At rising `t`, with NaN where too few rows are near. `progress` is told how many are done."""
    whole, cuts = Estimate(*np.full((len(Estimate._fields), len(t)), np.nan)), []
    bounds = [0, *_after_gaps(series.t), len(series)]
    for start, end in pairwise(bounds):
        if end - start < FEWEST_ROWS:
            continue
        # An outlier at an end of the series lies just outside it.
        first = int(np.searchsorted(t, series.t[start])) if start else 0
        stop = np.searchsorted(t, series.t[end - 1], "right") if end < len(series) else len(t)
        for part, breaks in _of_a_stretch(series[start:end], t[first:stop], order):
            for column, values in zip(whole, part, strict=True):
                column[first : first + len(values)] = values
            first += len(part.value)
            cuts += breaks
            progress(first)
    return whole, cuts


def _after_gaps(t: Array) -> list[int]:
    """The rows that follow a gap which no one spline can bridge, as a stray date makes."""
    if len(t) < 2 * FEWEST_ROWS:
        return []
    row, rows = int(np.diff(t).argmax()) + 1, min(len(t) // 2, _ROWS_BESIDE_A_GAP)
    sides = (side for side in (t[:row][-rows:], t[row:][:rows]) if len(side) == rows)
    # Gaps that are small beside the span are those of a logger that samples in bursts.
    if t[row] - t[row - 1] < max(_WIDEST_GAP * min(map(np.ptp, sides)), np.ptp(t) / 10):
        return []
    return [*_after_gaps(t[:row]), row, *(row + later for later in _after_gaps(t[row:]))]


def _of_a_stretch(series: Series, t: Array, order: int) -> Iterator[tuple[Estimate, list[Break]]]:
    if len(series) > _BLOCK:
        series = thinned(series)
    is_hasty = len(series) > _BLOCK and len(t) > _MOST_THOROUGH_ROWS
    for block, rows in _blocks(series, t):
        if len(series) > _MOST_FOR_SPLINES and (plain := _if_clean(block, t[rows], order)):
            yield plain, []
            continue
        breaks, last = breaks_in(block), t[min(rows.stop, len(t) - 1)]
        own = [each for each in breaks if t[rows.start] < each.t <= last]
        yield across_breaks(block, breaks, t[rows], order, is_hasty), own


def _if_clean(series: Series, t: Array, order: int) -> Estimate | None:
    """Splines would gain a digit or two, in ten times the time."""
    some = t[:: len(t) // 50 + 1]
    for asked in (some, t):  # a few rows show most data to be noisy
        plain = by_quick_differences(series, asked, order)
        if not plain.variance.max() < _CLEAN_ENOUGH[order] ** 2 * np.mean(plain.derivative**2):
            return None
    return plain


def _blocks(series: Series, t: Array) -> Iterator[tuple[Series, slice]]:
    """Overlapping parts of the series, each with the `t` that it answers."""
    count = 1 if len(series) <= _BLOCK else -(-len(series) // (_BLOCK - 2 * _OVERLAP))
    bounds = np.linspace(0, len(series), count + 1).astype(int)
    rows = [0, *np.searchsorted(t, series.t[bounds[1:-1]]).tolist(), len(t)]
    for (start, end), (first, stop) in zip(pairwise(bounds), pairwise(rows), strict=True):
        yield series[max(start - _OVERLAP, 0) : end + _OVERLAP], slice(first, stop)
