"""One block of a series: each smooth piece between its breaks, by the method that suits it."""

from itertools import pairwise

import numpy as np

from derivx.functions.target import Array
from derivx.samples.average import Estimate, averaged, joined
from derivx.samples.breaks import Break
from derivx.samples.noise import all_fits, plain_noise
from derivx.samples.polynomials import (
    by_differences,
    exact_polynomial,
    unresolved_variance,
)
from derivx.samples.series import FEW_ROWS, Series, local_mean
from derivx.samples.smoothing import steady_fits
from derivx.samples.spline import Fit

_CLEAN = 1e-10  # where differences are this close, only the highest degree can do better
_MOST_FOR_DIFFERENCES = 5000  # rows; more have been thinned, and splines then do as well
_FEWEST_IN_HASTE = 600  # entries


def across_breaks(
    series: Series, breaks: list[Break], t: Array, order: int, is_hasty: bool
) -> Estimate:
    """`is_hasty` says that the series is too long for all the kinds of fit in each block."""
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
    is_short = len(t) <= _MOST_FOR_DIFFERENCES and not is_hasty
    plain = by_differences(series, t, order) if is_short else None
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
    smooth.variance[:] += unresolved_variance(series, fits[0].deviations, t, order)
    return Estimate(*np.where(is_better, plain, smooth))


def _hasty_fits(series: Series, is_thinned: bool) -> list[Fit]:
    """Those of one degree and one bandwidth, if the series is as even as they suppose."""
    if len(series) < _FEWEST_IN_HASTE:
        return []
    fewest = len(series) // 6
    fits = steady_fits(series, plain_noise(series), 8, fewest)
    if not fits:
        return []
    best = fits[0]
    if best.deviations.max() < _CLEAN * np.ptp(series.y) / 100:
        return fits
    bending = local_mean(best.penalties * best.highest**2, 15)
    scatter = local_mean(best.residuals**2, 100)
    is_even = bending.max() < 6 * best.factor and scatter.max() < 2 * best.factor
    if not is_even or is_thinned:  # thinning leaves little of a correlation
        return fits if is_even else []
    rivals = steady_fits(series, best.noise._replace(correlation=0.6), 8, fewest)
    return [] if rivals and rivals[0].cost < best.cost - 20 else fits
