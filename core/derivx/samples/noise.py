"""Which kind of noise a series has. Each kind is tried with splines of one degree."""

from collections.abc import Iterator

import numpy as np

from derivx.functions.target import Array
from derivx.samples.series import FEW_ROWS, Series, local_mean
from derivx.samples.smoothing import fits_of_degree, likeliest_first, steady_fits
from derivx.samples.spline import Fit, Noise

_DEGREES = (2, 3, 5, 8)
_TRIAL_DEGREE = 5
_CORRELATIONS = (0.3, 0.55, 0.75, 0.9, 0.97)
_COST_OF_A_NUMBER = 4.0  # for each that a model of the noise takes from the data
# One banded system keeps its digits only if the errors of its rows differ by less than this.
_WIDEST_RANGE = 1e4


def _noise(series: Series, deviations: Array, cost: float = 0) -> Noise:
    """In proportion to `deviations`, and nowhere below the floor."""
    # The spline's own arithmetic rounds at the size of the largest y.
    floor = np.maximum(series.floor, 3e-17 * abs(series.y).max())
    deviations = np.maximum(deviations, floor)
    deviations = np.maximum(deviations, deviations.max() / _WIDEST_RANGE)
    return Noise(deviations, float((floor / deviations).max()) ** 2, cost=cost)


def _scaled_to_the_roughness(series: Series, shape: Array) -> Array:
    return shape * series.usual_noise(shape)


def _only_the_floor(series: Series) -> Noise:
    return _noise(series, series.floor)._replace(is_certain=True)


def plain_noise(series: Series) -> Noise:
    if series.has_known_errors:
        return _only_the_floor(series)
    return _noise(series, _scaled_to_the_roughness(series, series.shape))


def _in_proportion_to_y(series: Series) -> Iterator[Noise]:
    """As with most instruments that span decades; or to its root, as with counts."""
    sizes = abs(series.y)
    if not (series.y.min() >= 0 or series.y.max() <= 0) or sizes.max() < 10 * sizes.min():
        return
    sizes = local_mean(sizes, 3) + series.least

    def cost(shape: Array) -> float:
        spread = np.mean((series.roughness / shape) ** 2) + 1e-300
        return float(len(series) * np.log(spread) + 2 * np.log(shape).sum())

    shape = min((series.shape * sizes**power for power in (0.5, 1)), key=cost)
    if cost(shape) < cost(series.shape) - 2 * _COST_OF_A_NUMBER:
        yield _noise(series, _scaled_to_the_roughness(series, shape), _COST_OF_A_NUMBER)


def _near_the_floor(series: Series, best: Fit) -> Iterator[Noise]:
    """Where rounding differs from row to row, and may be all or most of the noise."""
    found = best.deviations
    floor = _only_the_floor(series).deviations
    is_uneven = np.ptp(floor / series.shape) > 2 * (floor / series.shape).min()
    if is_uneven and (found / floor).min() < 2:
        yield _only_the_floor(series)
        yield _noise(series, series.shape * (found / series.shape).min(), _COST_OF_A_NUMBER)


def _slowly_varying(series: Series, best: Fit) -> Iterator[Noise]:
    count, old = len(series), best.noise
    if count < FEW_ROWS or old.is_certain:
        return
    width = max(25, count // 12)
    local = local_mean(best.residuals**2, width) + 1e-4 * best.factor
    local += (series.floor / old.deviations) ** 2
    gain = count * (np.log(local.mean()) - np.log(local).mean())
    if gain > 3 * count / width + 8:
        yield _noise(series, old.deviations * np.sqrt(local), _COST_OF_A_NUMBER * count / width)


def _correlated(series: Series, best: Fit) -> Noise | None:
    """The same noise with a correlation, if that is likelier."""

    def fitted(noise: Noise) -> list[Fit]:
        if series.has_known_errors:  # or a correlation would explain a scatter that is too small
            noise = noise._replace(is_certain=False, least_factor=1e-4)
        return steady_fits(series, noise, 3)

    white = best.noise
    is_rounding = not series.has_known_errors and best.factor < 4 * white.least_factor
    if len(series) < FEW_ROWS or is_rounding or not (winners := fitted(white)[:1]):
        return None
    found = None
    for correlation in _CORRELATIONS:
        noise = white._replace(correlation=correlation, cost=white.cost + _COST_OF_A_NUMBER)
        winners = likeliest_first(winners + fitted(noise))[:1]
        if winners[0].noise.correlation != correlation:
            break
        found = noise
    return found


def trial_fits(series: Series) -> list[Fit]:
    """Of one degree, under each kind of noise that the data suggest. The likeliest is first."""
    degree = min(_TRIAL_DEGREE, len(series) // 2)
    fits: list[Fit] = []

    def add(*noises: Noise | None) -> None:
        new = [
            fit for noise in filter(None, noises) for fit in fits_of_degree(series, noise, degree)
        ]
        fits[:] = likeliest_first(fits + new)

    add(plain_noise(series))
    if not fits:
        return []
    if not series.has_known_errors:
        add(*_in_proportion_to_y(series))
        add(*_near_the_floor(series, fits[0]))
        add(*_slowly_varying(series, fits[0]))
    add(_correlated(series, fits[0]))
    return fits


def all_fits(series: Series) -> list[Fit]:
    """The trial's, and those of the other degrees under the likeliest noise."""
    fits = trial_fits(series)
    # A smooth signal with correlated noise and a rough one with white noise are close rivals.
    white = [fit for fit in fits if not fit.noise.correlation]
    noises = {id(each[0].noise): each[0].noise for each in (fits, white) if each}
    tried = {fit.basis.degree for fit in fits}
    for degree in sorted(set(_DEGREES) - tried):
        if degree <= len(series) // 2:
            for noise in noises.values():
                fits += fits_of_degree(series, noise, degree)
    return likeliest_first(fits)
