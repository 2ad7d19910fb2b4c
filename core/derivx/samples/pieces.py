"""A series without outliers: block by block if it is long, and piece by piece between breaks."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np

from derivx.functions.target import Array
from derivx.samples.average import Estimate, averaged, joined
from derivx.samples.breaks import Break, breaks_in
from derivx.samples.noise import all_fits, plain_noise
from derivx.samples.polynomials import (
    by_differences,
    by_quick_differences,
    exact_polynomial,
    unresolved_variance,
)
from derivx.samples.series import FEW_ROWS, FEWEST_ROWS, Series, local_mean
from derivx.samples.smoothing import steady_fits
from derivx.samples.spline import Fit
from derivx.samples.thinning import thinned

_BLOCK, _OVERLAP = 2500, 150  # in entries
_MOST_THOROUGH_ROWS = 20_000
_MOST_FOR_SPLINES = 80_000  # entries, if differences are this close by their order:
_CLEAN_ENOUGH = {1: 1e-5, 2: 1e-3}
_ROWS_BESIDE_A_GAP, _WIDEST_GAP = 40, 20  # as a multiple of the span of those rows
_CLEAN = 1e-10  # where differences are this close, only the highest degree can do better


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
        yield _across_breaks(block, breaks, t[rows], order, is_hasty), own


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


def _across_breaks(
    series: Series, breaks: list[Break], t: Array, order: int, is_hasty: bool
) -> Estimate:
    bounds = [0, *(each.row for each in breaks), len(series)]
    rows = [0, *np.searchsorted(t, [each.t for each in breaks]).tolist(), len(t)]
    estimate = joined(
        [
            _of_a_piece(series[start:end], t[first:stop], order, is_hasty)
            for (start, end), (first, stop) in zip(pairwise(bounds), pairwise(rows), strict=True)
            if first < stop
        ]
    )
    for found, row in zip(breaks, rows[1:-1], strict=True):
        if 0 < row < len(t):
            _add_the_doubt(estimate, t, found, slice(row - 1, row + 1), order)
    return estimate


def _add_the_doubt(estimate: Estimate, t: Array, found: Break, beside: slice, order: int) -> None:
    """A row near a break may belong to its other side, or the break may be a steep bend."""
    first, last = found.doubtful
    is_near = (t >= first - found.radius) & (t <= last + found.radius)
    change = np.ptp(estimate.derivative[beside])
    if found.radius and found.order < order:
        change += np.ptp(estimate.value[beside]) / found.radius**order
    estimate.variance[is_near] += change**2 / 3


def _of_a_piece(series: Series, t: Array, order: int, is_hasty: bool) -> Estimate:
    if exact := exact_polynomial(series, t, order):
        return exact
    plain = by_differences(series, t, order) if len(t) <= 2 * _BLOCK and not is_hasty else None
    if plain and np.quantile(plain.variance, 0.99) < _CLEAN**2 * np.mean(plain.derivative**2):
        fits = steady_fits(series, plain_noise(series), min(8, len(series) // 2))
    else:
        fits = (is_hasty and _hasty_fits(series, len(t) > 4 * len(series))) or all_fits(series)
    fits = [fit for fit in fits if fit.basis.degree > order]
    if not fits:
        raise np.linalg.LinAlgError("no spline can be solved for")
    smooth = averaged(fits, t, order)
    if not plain:
        return smooth
    # The error of differences is estimated with care, so a spline far from them is wrong.
    distance = plain.derivative - smooth.derivative
    margin = 2 if len(series) >= FEW_ROWS else 30  # few noisy rows may look clean by chance
    is_better = margin * plain.variance < np.maximum(smooth.variance, distance**2 / 50)
    noise = fits[0].noise.deviations * np.sqrt(fits[0].factor)
    smooth.variance[:] += unresolved_variance(series, noise, t, order)
    return Estimate(*np.where(is_better, plain, smooth))


def _hasty_fits(series: Series, is_thinned: bool) -> list[Fit]:
    """Those of one degree and one bandwidth, if the series is as even as they suppose."""
    if len(series) < _BLOCK // 4:
        return []
    fewest = len(series) // 6
    fits = steady_fits(series, plain_noise(series), 8, fewest)
    if not fits:
        return []
    best = fits[0]
    noise = np.sqrt(best.factor) * best.noise.deviations.max()
    if noise < _CLEAN * np.ptp(series.y) / 100:
        return fits
    bending = local_mean(best.penalties * best.highest**2, 15)
    scatter = local_mean(best.residuals**2, 100)
    is_even = bending.max() < 6 * best.factor and scatter.max() < 2 * best.factor
    if not is_even or is_thinned:  # thinning leaves little of a correlation
        return fits if is_even else []
    rivals = steady_fits(series, best.noise._replace(correlation=0.6), 8, fewest)
    return [] if rivals and rivals[0].cost < best.cost - 20 else fits
