"""From the fits of one smooth piece to its value and its derivative, with their variances."""

from collections.abc import Sequence
from math import pi
from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array
from derivx.samples.basis import Basis
from derivx.samples.smoothing import bandwidths
from derivx.samples.spline import Fit, Space

# A fit's weight is exp(-cost / _TEMPER). Bayes' rule has 2, but no model here is the true one.
_TEMPER = 4.0
_MOST_FITS, _LEAST_WEIGHT = 10, 0.02
_SAFETY = 1.15  # on the uncertainty, for the same reason
_MOST_VARIANCES = 6000  # for more rows they are interpolated


class Estimate(NamedTuple):
    """Each array has an entry for each t that was asked for."""

    value: Array
    value_variance: Array
    derivative: Array
    variance: Array
    period: Array
    """That of the fastest wave that comes through at half its size or more."""
    correlation: Array
    """Of the noise."""


def joined(parts: Sequence[Estimate]) -> Estimate:
    return Estimate(*map(np.concatenate, zip(*parts, strict=True)))


def averaged(fits: Sequence[Fit], t: Array, order: int) -> Estimate:
    """`fits` have degrees above the order, and start with the likeliest.

    The variance is each one's own, and that between them.
    """
    fits = fits[:_MOST_FITS]
    weights = np.exp([(fits[0].cost - fit.cost) / _TEMPER for fit in fits])
    weights = weights[weights > _LEAST_WEIGHT]
    fits, weights = fits[: len(weights)], weights / weights.sum()
    best, some = fits[0], _some_of(t, fits[0].space.series.t)

    def mixed(order: int) -> tuple[Array, Array]:
        mean, variance = np.zeros(len(t)), np.zeros(len(some))
        for fit, weight in zip(fits, weights, strict=True):
            mean += weight * fit.mean(t, order)
        for fit, weight in zip(fits, weights, strict=True):
            distance = fit.mean(t[some], order) - mean[some]
            variance += weight * (fit.variance(t[some], order) + distance**2)
        return mean, np.interp(t, t[some], variance)

    (value, value_variance), (derivative, variance) = mixed(0), mixed(order)
    variance *= _for_unknown_noise(best)
    variance += _variance_of_aliasing(best, t, derivative, order)
    period = 2 * pi * np.interp(t, best.basis.middles, bandwidths(best))
    correlation = np.full(len(t), best.noise.correlation)
    return Estimate(value, value_variance, derivative, _SAFETY**2 * variance, period, correlation)


def _for_unknown_noise(best: Fit) -> float:
    """Few rows show the size of the noise poorly. This is about what Student's t adds."""
    if best.factor == best.noise.least_factor:
        return 1
    freedom = len(best.residuals) - best.basis.degree - best.freedoms.sum()
    return 1 + 3 / max(float(freedom), 2)


def _some_of(t: Array, entries: Array) -> Array:
    """The places of enough `t` to interpolate a variance between."""
    if len(t) <= _MOST_VARIANCES:
        return np.arange(len(t))
    near_entries = np.minimum(np.searchsorted(t, entries), len(t) - 1)
    spread_out = np.linspace(0, len(t) - 1, _MOST_VARIANCES // 3).astype(int)
    return np.union1d(near_entries, spread_out)


def _variance_of_aliasing(best: Fit, t: Array, derivative: Array, order: int) -> float:
    """Few rows with much noise may be a signal that is sampled too coarsely.

    Then a spline through every row is a rival, and its distance counts.
    """
    series, noise = best.space.series, best.noise
    found = np.mean(best.deviations**2)
    is_explained = best.factor < 2 * noise.least_factor
    if len(series) >= 60 or is_explained or found < 0.04 * series.y.var():
        return 0
    count = len(series)
    space = Space(series, noise, Basis(np.linspace(series.t[0], series.t[-1], 2 * count), 3))
    close = space.fit(np.full(space.basis.count, 1e-3 * noise.weights.mean() / count**5))
    return float(np.mean((close.mean(t, order) - derivative) ** 2)) if close else 0
