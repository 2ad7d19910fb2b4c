"""One penalised spline: its fit to a series, its cost and its uncertainty.

It makes |residuals over their errors|^2 + integral of stiffness * (highest derivative)^2 least.
"""

from math import factorial, log, sqrt
from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dpbtrf, dpbtrs

from derivx.functions.target import Array
from derivx.lazy import lazy
from derivx.samples.banded import BandedRows, band_of_inverse
from derivx.samples.basis import Basis
from derivx.samples.series import Series

# What it costs to hold that errors are larger than they are said to be: about 4 deviations.
_COST_OF_DISBELIEF = 15.0
# A pivot below this share of its diagonal has too few digits left.
_LEAST_PIVOT = 1e-13
# In rows under a correlation: how many intervals back the row before may lie, and still count.
_REACH = 2


class Noise(NamedTuple):
    """A model of the errors. The fit finds a factor for their variance."""

    deviations: Array
    least_factor: float
    is_certain: bool = False
    """Whether the least factor is the expected one."""
    correlation: float = 0.0
    """Of each error with the next, as in a first-order autoregression."""
    cost: float = 0.0
    """For what the model took from the data."""

    @property
    def weights(self) -> Array:
        """What each entry tells of a slow signal."""
        return np.asarray(self.deviations**-2 * (1 - self.correlation) / (1 + self.correlation))

    def factor_and_cost(self, misfit: float, freedom: int) -> tuple[float, float]:
        found = max(misfit / freedom, self.least_factor)
        choices = [(found, _COST_OF_DISBELIEF * self.is_certain), (self.least_factor, 0)]
        cost, factor = min(
            (freedom * log(factor) + misfit / factor + extra, factor) for factor, extra in choices
        )
        return factor, cost + self.cost


class Space:
    """What the fits of one basis to one series share. They measure t in the series' span."""

    def __init__(self, series: Series, noise: Noise, basis: Basis) -> None:
        self.series = series
        self.noise = noise
        self.basis = basis
        self.lengths = basis.lengths / series.span
        self.centre = float(series.y.mean())
        values = basis.at(series.t)
        self.design = BandedRows(values.first, values.entries / noise.deviations)
        self.data = (series.y - self.centre) / noise.deviations
        self.cost = 2 * float(np.log(noise.deviations).sum())
        if noise.correlation:
            self._decorrelate()
        self.size = basis.count + self.design.width - 1
        self.gram = self.design.gram(self.size)
        self.right_side = self.design.transposed_times(self.data, self.size)
        self.highest_derivative = self._highest_derivative()
        self.cost += self._cost_of_the_polynomial()

    def _decorrelate(self) -> None:
        """Take from each row its share of the row before, which makes the band wider."""
        first, entries = self.design.first, self.design.entries
        width, count = entries.shape
        shifts = np.diff(first, prepend=-_REACH - 1)
        is_near = shifts <= _REACH
        shifts, shares = shifts * is_near, self.noise.correlation * is_near
        wide = np.zeros((width + _REACH, count))
        wide[:width] = -shares * np.roll(entries, 1, axis=1)
        wide[shifts + np.arange(width)[:, None], np.arange(count)] += entries
        rest = np.sqrt(1 - shares**2)
        self.design = BandedRows(first - shifts, wide / rest)
        self.data = (self.data - shares * np.roll(self.data, 1)) / rest
        self.cost += 2 * float(np.log(rest).sum())

    def _highest_derivative(self) -> BandedRows:
        """The matrix that gives it, for each interval."""
        basis = self.basis
        entries = np.ones((1, basis.count + basis.degree))
        for order in range(1, basis.degree + 1):
            factors = basis.difference_factors(order) * self.series.span
            differences = np.zeros((order + 1, len(factors)))
            differences[1:] += entries[:, 1:]
            differences[:-1] -= entries[:, :-1]
            entries = differences * factors
            self.cost -= 2 * float(np.log(factors).sum())
        return BandedRows(np.arange(basis.count), entries)

    def _cost_of_the_polynomial(self) -> float:
        """The penalty leaves a polynomial free. Fits of unlike degrees compare only if it is paid.

        Its Legendre coefficients are taken to start at the deviation of y, and to shrink by 0.7.
        """
        size = max(float(self.series.y.std()), float(self.series.floor.max()))
        deviations = [
            size * 0.7**power * sqrt(2 * power + 1) * factorial(2 * power) / factorial(power)
            for power in range(self.basis.degree)
        ]
        return sum(1 + 2 * log(deviation) for deviation in deviations)

    def fit(self, stiffness: Array, cost: float = 0) -> "Fit | None":
        """`stiffness` has a value for each interval. None if doubles cannot solve the system."""
        count, degree = self.basis.count, self.basis.degree
        penalties, entries = stiffness * self.lengths, self.highest_derivative.entries
        matrix = self.gram.copy()
        for place, entry in enumerate(entries):
            band = entries[place:] * (entry * penalties)
            matrix[: degree + 1 - place, place : place + count] += band
        matrix[0, count + degree :] = 1  # these columns only pad a wider band
        cholesky, has_failed = dpbtrf(matrix, lower=1)
        if has_failed or not (cholesky[0] ** 2 > _LEAST_PIVOT * matrix[0]).all():
            return None
        fit = Fit(self, stiffness, cholesky, cost)
        return fit if np.isfinite(fit.cost) else None


class Fit:
    def __init__(self, space: Space, stiffness: Array, cholesky: Array, cost: float) -> None:
        self.space = space
        self.basis = space.basis
        self.noise = space.noise
        self.stiffness = stiffness
        self.penalties = stiffness * space.lengths
        self._cholesky = cholesky
        self._coefficients = np.zeros(space.size)
        self._correct(space.right_side)
        # The normal equations lose digits, and one round of iterative refinement wins them back.
        pull = space.design.transposed_times(self.residuals, space.size)
        push = space.highest_derivative.transposed_times(self.penalties * self.highest, space.size)
        self._correct(pull - push)

        misfit = float(self.residuals @ self.residuals + self.penalties @ self.highest**2)
        freedom = len(self.residuals) - self.basis.degree
        self.factor, cost_of_misfit = self.noise.factor_and_cost(misfit, freedom)
        """On the variance that the noise's model gives."""
        determinants = 2 * np.log(cholesky[0]).sum() - np.log(self.penalties).sum()
        self.cost = cost + space.cost + cost_of_misfit + float(determinants)

    def _correct(self, right_side: Array) -> None:
        space = self.space
        self._coefficients += dpbtrs(self._cholesky, right_side, lower=1)[0]
        self.residuals = space.data - space.design.times(self._coefficients)
        """Over their deviations, and without their correlation."""
        self.highest = space.highest_derivative.times(self._coefficients)
        """The highest derivative, in each interval."""

    @property
    def deviations(self) -> Array:
        """Of the noise that it found, for each entry."""
        return np.asarray(self.noise.deviations * np.sqrt(self.factor))

    @lazy
    def _covariance(self) -> Array:
        return band_of_inverse(self._cholesky)

    @lazy
    def freedoms(self) -> Array:
        """How far the data, and not the penalty, decide each interval: from 0 to 1."""
        by_penalty = self.penalties * self.space.highest_derivative.variances(self._covariance)
        return np.asarray(np.clip(1 - by_penalty, 1e-4, 1))

    @lazy
    def _taylor(self) -> Array:
        return self.basis.taylor(self._coefficients[: self.basis.count + self.basis.degree])

    def mean(self, t: Array, order: int) -> Array:
        found = self.basis.evaluated(self._taylor, t, order)
        return found if order else found + self.space.centre

    def variance(self, t: Array, order: int) -> Array:
        return np.asarray(self.factor * abs(self.basis.at(t, order).variances(self._covariance)))
