"""B-splines. SciPy has them too, but loading its `interpolate` takes a fifth of a second."""

from collections.abc import Iterator
from math import factorial, perm

import numpy as np

from derivx.functions.target import Array
from derivx.samples.banded import BandedRows


class Basis:
    """The splines of one degree, whose pieces join at `edges`."""

    def __init__(self, edges: Array, degree: int) -> None:
        self.edges = edges
        self.degree = degree
        self.lengths = np.diff(edges)
        self.count = len(self.lengths)
        """Of the intervals."""
        outward = np.arange(1, degree + 1)
        before = edges[0] - self.lengths[0] * outward[::-1]
        self.knots = np.concatenate([before, edges, edges[-1] + self.lengths[-1] * outward])

    @property
    def middles(self) -> Array:
        return np.asarray(self.edges[:-1] + self.lengths / 2)

    def _intervals(self, t: Array) -> Array:
        return np.searchsorted(self.edges[1:-1], t, side="right")

    def _by_degree(self, t: Array, intervals: Array, order: int = 0) -> Iterator[Array]:
        """De Boor's recurrence, from degree 0 up. Its last `order` rounds differentiate."""
        degree = self.degree
        distances = self.knots[intervals + np.arange(1, 2 * degree + 1)[:, None]] - t
        values = np.ones((1, len(t)))
        yield values
        for step in range(1, degree + 1):
            left, right = distances[degree - step : degree], distances[degree : degree + step]
            shares = values / (right - left)
            differentiates = step > degree - order
            values = np.zeros((step + 1, len(t)))
            values[:-1] = shares * (-step if differentiates else right)
            values[1:] -= shares * (-step if differentiates else left)
            yield values

    def at(self, t: Array, order: int = 0) -> BandedRows:
        """The matrix from a spline's coefficients to its derivative at rising `t`."""
        intervals = self._intervals(t)
        *_, values = self._by_degree(t, intervals, order)
        return BandedRows(intervals, values)

    def difference_factors(self, order: int) -> Array:
        """Times the differences of one derivative's coefficients, they give those of the next."""
        degree, knots = self.degree, self.knots
        spans = knots[degree + 1 : len(knots) - order] - knots[order : self.count + degree]
        return np.asarray((degree - order + 1) / spans)

    def taylor(self, coefficients: Array) -> Array:
        """A spline's Taylor coefficients, as (powers, intervals), about each interval's middle."""
        intervals = np.arange(self.count)
        powers = []
        for order, values in enumerate(reversed(list(self._by_degree(self.middles, intervals)))):
            if order:
                coefficients = np.diff(coefficients) * self.difference_factors(order)
            powers.append(BandedRows(intervals, values).times(coefficients) / factorial(order))
        return np.array(powers)

    def evaluated(self, taylor: Array, t: Array, order: int) -> Array:
        """A spline's derivative, by Horner's rule. For many `t`, that is far quicker than `at`."""
        counts = np.diff(np.searchsorted(t, self.edges[1:-1]), prepend=0, append=len(t))
        offsets = t - np.repeat(self.middles, counts)
        total = np.zeros(len(t))
        for power in range(self.degree, order - 1, -1):
            total *= offsets
            total += np.repeat(taylor[power] * perm(power, order), counts)
        return total
