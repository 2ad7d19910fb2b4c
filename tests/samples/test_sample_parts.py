"""The parts of the smoother, against SciPy and dense algebra."""

import math
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.interpolate import BSpline
from scipy.linalg import cholesky_banded

from derivx.samples.banded import band_of_inverse
from derivx.samples.basis import Basis
from derivx.samples.rounding import digits_written, rounding_errors
from derivx.samples.series import Entries, Series
from derivx.samples.smoothing import _widest_bandwidth
from derivx.samples.spline import Noise, Space
from derivx.samples.thinning import thinned

DRAW = np.random.default_rng(0)
EDGES = np.cumsum(DRAW.uniform(0.5, 1.5, 9))
T = np.r_[EDGES[0], np.sort(DRAW.uniform(EDGES[0], EDGES[-1], 38)), EDGES[-1]]


def series_of(t, y):
    ones = np.ones(len(t))
    return Series(Entries(t, y, ones, 1e-9 * ones, 1e-9 * ones), has_known_errors=False)


@pytest.mark.parametrize("degree", [3, 8])
@pytest.mark.parametrize("order", [0, 1, 2])
def test_the_basis_is_scipys(degree, order):
    basis, coefficients = Basis(EDGES, degree), np.cos(np.arange(8.0 + degree) ** 2)
    expected = pytest.approx(BSpline(basis.knots, coefficients, degree)(T, order), abs=1e-12)
    assert basis.at(T, order).times(coefficients) == expected
    assert basis.evaluated(basis.taylor(coefficients), T, order) == expected


def test_the_band_of_an_inverse():
    band = np.outer([6, -2, 1, 0.5], 1 + np.arange(12) / 50)
    dense = sum(np.diag(band[d, : 12 - d], -d) for d in range(4))
    inverse = np.linalg.inv(dense + np.tril(dense, -1).T)
    found = band_of_inverse(cholesky_banded(band, lower=True))
    for d in range(4):
        assert found[d, : 12 - d] == pytest.approx(inverse.diagonal(d))


@pytest.mark.parametrize("correlation", [0, 0.6])
def test_a_fit_is_the_solution_of_its_normal_equations(correlation):
    y, deviations, basis = np.sin(T), 1 + T / 10, Basis(EDGES, 3)
    series = series_of(T, y)
    fit = Space(series, Noise(deviations, 1e-30, correlation=correlation), basis).fit(
        np.full(8, 1e-4)
    )
    splines = BSpline(basis.knots, np.eye(11), 3)
    lags = abs(np.subtract.outer(range(40), range(40)))
    precision = np.linalg.inv(np.outer(deviations, deviations) * float(correlation) ** lags)
    third = splines(basis.middles, 3) * series.span**3
    penalty = 1e-4 * third.T * (basis.lengths / series.span) @ third
    covariance = np.linalg.inv(splines(T).T @ precision @ splines(T) + penalty)
    slopes = splines(T, 1)
    assert fit.mean(T, 1) == pytest.approx(slopes @ covariance @ splines(T).T @ precision @ y)
    assert fit.variance(T, 1) == pytest.approx(fit.factor * np.diag(slopes @ covariance @ slopes.T))


def test_a_thinned_series_has_the_moments_of_its_rows():
    draw = np.random.default_rng(1)
    t = np.sort(draw.uniform(0, 1, 20_011))
    y = np.sin(3 * t) + draw.normal(0, 0.1, len(t))
    short = thinned(series_of(t, y))
    assert len(short) < 2000
    for power in range(6):
        weights = short.t**power / short.shape**2
        assert weights.sum() == pytest.approx((t**power).sum(), rel=1e-10)
        assert weights @ short.y == pytest.approx(t**power @ y, rel=1e-10)


@pytest.mark.parametrize(
    ("cells", "steps"),
    [
        ("12.5 13.27 0.31", [0.01] * 3),
        ("0.998 0.999 1.0", [0.001] * 3),
        ("1.234e3 4.567 8.912e-2", [1, 0.001, 1e-5]),
        ("1.500 2.000 2.500", [0.001] * 3),
        ("150 271 30", [1] * 3),
        ("0 1 1", [0.01] * 3),
        ("20 20.0625 20.0625 20.125 20.0625 20.125 20.125 20.1875 20.25", [0.0625] * 9),
    ],
)
def test_the_rounding_is_read_from_the_digits(cells, steps):
    found = rounding_errors(np.array(cells.split(), float), digits_written(cells.split()))
    assert found * 12**0.5 == pytest.approx(steps)


@pytest.mark.parametrize("degree", [2, 5])
def test_the_widest_bandwidth_lets_99_percent_of_a_wave_through(degree):
    bandwidth = _widest_bandwidth(SimpleNamespace(wave=24.0), degree)
    assert (2 * math.pi * bandwidth / 24) ** (2 * degree) == pytest.approx(
        0.01
    )  # what it takes off
