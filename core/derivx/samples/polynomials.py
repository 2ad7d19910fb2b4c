"""For clean data, where smoothing would cost digits: polynomials through the rows themselves."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.polynomial import legendre

from derivx.functions.target import Array
from derivx.samples.average import Estimate
from derivx.samples.series import Series, local_mean, scaled_differences

_EPSILON = float(np.finfo(float).eps)
_HIGHEST_EXACT, _SPARE_ROWS = 6, 3
_HIGHEST_LOCAL, _QUICK_DEGREE = 14, 10


def exact_polynomial(series: Series, t: Array, order: int) -> Estimate | None:
    """If one goes through every row. Its variance is what their rounding leaves open."""
    middle, half = series.t[0] + series.span / 2, series.span / 2
    highest = min(_HIGHEST_EXACT, len(series) - 1 - _SPARE_ROWS)
    design = legendre.legvander((series.t - middle) / half, max(highest, order))
    q, r = np.linalg.qr(design)
    if not abs(r.diagonal()).min() > 1e-12:  # the rows lie in too few clusters
        return None
    centre = np.median(series.y)
    y, inverse = series.y - centre, np.linalg.inv(r)
    tolerance = min(8 * _EPSILON * abs(series.y).max(), 1e-6 * np.ptp(y))
    for degree in range(highest + 1):
        solver = inverse[:, : degree + 1] @ q[:, : degree + 1].T
        coefficients = solver @ y
        coefficients += solver @ (y - design @ coefficients)
        if abs(y - design @ coefficients).max() <= tolerance:
            break
    else:
        return None
    # The rounding could hide a term of the next degree.
    count = min(max(degree + 1, order) + 1, design.shape[1])
    errors = inverse[:, :count] @ np.linalg.qr(q[:, :count] * series.floor[:, None]).R.T
    x = (t - middle) / half

    def at(order: int) -> tuple[Array, Array]:
        mean, *rest = legendre.legval(x, legendre.legder(np.c_[coefficients, errors], order))
        return mean / half**order, np.sum(np.square(rest), axis=0) / half ** (2 * order)

    (value, value_variance), (derivative, variance) = at(0), at(order)
    period = np.full(len(t), series.span)
    return Estimate(value + centre, value_variance, derivative, variance, period, np.zeros(len(t)))


class _Differences(NamedTuple):
    """What the polynomials of one degree, through the rows nearest to each t, give there."""

    degree: int
    value: Array
    value_variance: Array
    derivative: Array
    variance: Array
    """From the noise that they let through."""
    last_terms: Array
    """The larger of the last two in Newton's form, here or at the next few t."""


def by_differences(series: Series, t: Array, order: int) -> Estimate:
    """Finite differences, each row's of the degree with the least error."""
    found = np.full((4, len(t)), np.inf)
    for each in _by_degree(series, np.maximum(series.floor, _local_noise(series)), t, order):
        variance = each.variance + each.last_terms**2
        new = [each.value, each.value_variance, each.derivative, variance]
        found = np.where(variance < found[3], new, found)
    period = 2 * np.interp(t, series.t, np.gradient(series.t))
    value, value_variance, derivative, variance = found
    return Estimate(value, value_variance, derivative, variance, period, np.zeros(len(t)))


def by_quick_differences(series: Series, t: Array, order: int) -> Estimate:
    """Of one degree, for many rows. Noise shows in the last terms, so it is not followed apart."""
    *lower, last_but_one, last = _newton_terms(series.t, series.y[None], t, order, _QUICK_DEGREE)
    value, derivative = sum(lower, last_but_one + last)[:, 0]
    spacing = np.interp(t, series.t, np.gradient(series.t))
    floor = np.interp(t, series.t, series.floor)
    squares = local_mean(last[1, 0] ** 2 + last_but_one[1, 0] ** 2, min(len(t), 15))
    variance = _QUICK_DEGREE**2 * squares + (floor * (2 / spacing) ** order) ** 2
    return Estimate(value, np.zeros(len(t)), derivative, variance, 2 * spacing, np.zeros(len(t)))


def unresolved_variance(series: Series, noise: Array, t: Array, order: int) -> Array:
    """If no degree of differences settles down to the noise, the signal outruns the samples.

    So it does at the start of log t or 1/t. No spline can know much better, whatever it says.
    """
    least, is_at_an_end = np.full(len(t), np.inf), (t <= series.t[2]) | (t >= series.t[-3])
    for each in _by_degree(series, noise, t, order):
        beyond_noise = np.maximum(each.last_terms**2 - 25 * _largest_nearby(each.variance), 0)
        # At an end the terms shrink slowly, so those left out come to many times the last.
        least = np.fmin(least, beyond_noise * np.where(is_at_an_end, each.degree**2, 1))
    return np.asarray(np.nan_to_num(least, posinf=0))


def _largest_nearby(values: Array) -> Array:
    return np.asarray(sliding_window_view(np.pad(values, 2, "edge"), 5).max(axis=1))


def _by_degree(series: Series, noise: Array, t: Array, order: int) -> Iterator[_Differences]:
    highest = min(_HIGHEST_LOCAL, len(series) - 1)
    # Each comb has one tooth in any window of rows, so it shows the weight of that row.
    combs = noise * (np.arange(len(series)) % (highest + 1) == np.arange(highest + 1)[:, None])
    sums, last_size = np.zeros((2, highest + 2, len(t))), np.zeros(len(t))
    columns = np.vstack([series.y, combs])
    for degree, terms in enumerate(_newton_terms(series.t, columns, t, order, highest)):
        sums = sums + terms
        size = _largest_nearby(abs(terms[1, 0]))
        if degree > order:
            value_variance, variance = np.square(sums[:, 1:]).sum(axis=1)
            last_terms = np.maximum(size, last_size)
            yield _Differences(degree, sums[0, 0], value_variance, sums[1, 0], variance, last_terms)
        last_size = size


def _local_noise(series: Series) -> Array:
    """It counts what is left of the signal as noise too."""
    order = min(_HIGHEST_LOCAL - 2, len(series) - 2)
    squares = scaled_differences(series, order) ** 2
    squares = np.pad(squares, (order // 2, order - order // 2), "edge")
    return np.asarray(np.sqrt(local_mean(squares, min(len(series), 41))) * series.shape)


def _newton_terms(
    nodes: Array, columns: Array, t: Array, order: int, highest: int
) -> Iterator[Array]:
    """Through ever more of the nearest nodes, each as (value or derivative, column, t)."""
    nearest = np.rint(np.interp(t, nodes, np.arange(len(nodes)))).astype(int)
    start = nearest + 1
    # The product of t - node over the nodes so far, and its derivatives.
    product = np.zeros((order + 1, len(t)))
    product[0] = 1
    for degree in range(highest + 1):
        if degree:
            columns = np.diff(columns) / (nodes[degree:] - nodes[:-degree])
        last_start, start = start, np.clip(nearest - degree // 2, 0, len(nodes) - 1 - degree)
        yield columns[:, start] * product[[0, order], None]
        distance = t - nodes[np.where(start < last_start, start, start + degree)]
        lower = np.arange(1, order + 1)[:, None] * product[:-1]
        product *= distance
        product[1:] += lower
