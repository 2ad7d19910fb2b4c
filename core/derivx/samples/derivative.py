"""The derivative of one sampled quantity, for each row in its own order."""

from collections.abc import Callable

import numpy as np

from derivx import limits
from derivx.errors import InputError
from derivx.functions.target import Array
from derivx.samples import doubts
from derivx.samples.average import Estimate
from derivx.samples.blocks import estimated
from derivx.samples.breaks import Break
from derivx.samples.outliers import outliers_in
from derivx.samples.record import (
    JUMP,
    KINK,
    MISSING,
    OK,
    OUTLIER,
    UNDECIDED,
    SampledDerivative,
    Samples,
)
from derivx.samples.rows import OrderedRows
from derivx.samples.series import Series
from derivx.samples.waves import period_in

_MOST_WAVES, _FEWEST_ROWS_A_WAVE = 2, 4.5
_ARITHMETIC = 1e-15  # the share of a derivative that its own rounding takes


def require_order(order: object) -> None:
    if order not in (1, 2):
        cause = f"samples give a derivative of order 1 or 2, and not {order!r}"
        raise InputError(cause, "Each further order would multiply their noise again.")


@np.errstate(all="ignore")
def differentiated(
    samples: Samples, order: int, progress: Callable[[int], None] = lambda _: None
) -> SampledDerivative:
    if len(samples.t) > limits.SAMPLES:
        raise limits.too_many_samples()
    try:
        return _result(OrderedRows(samples), order, progress)
    except np.linalg.LinAlgError:
        cause = f"the samples of {samples.y_name} lie too unevenly for a fit in doubles"
        mend = f"Differentiate each stretch alone, or along the log of {samples.t_name}."
        raise InputError(cause, mend) from None


def _result(rows: OrderedRows, order: int, progress: Callable[[int], None]) -> SampledDerivative:
    is_outlier = outliers_in(rows.series)
    at_times, cuts, wave = _estimate(rows, rows.series[~is_outlier], order, progress)
    found = Estimate(*(column[rows.time_of_row] for column in at_times))
    codes = _codes(rows, is_outlier, found.value, [cut for cut in cuts if cut.order <= order])
    noise, of_the_noise = _noise(rows, found, codes)
    derivative, uncertainty = _in_the_units_given(rows, found, order)
    is_lost = np.isfinite(found.value) & np.isnan(derivative)

    t_name, y_name = rows.samples.t_name, rows.samples.y_name
    t_as_given = rows.samples.t[rows.is_measured]
    warnings = [
        *doubts.about_the_rows(t_as_given, len(rows.series), t_name, y_name),
        *doubts.about_stray_rows(int(np.sum(codes == UNDECIDED)), t_name),
        *doubts.about_the_range(int(is_lost.sum()), t_name, y_name),
        *of_the_noise,
        *doubts.about_a_wave(wave, y_name),
    ]
    return SampledDerivative(
        rows.as_given(derivative),
        rows.as_given(uncertainty),
        rows.as_given(found.value * rows.y_unit),
        rows.as_given(np.where(is_lost, np.int8(UNDECIDED), codes), MISSING),
        noise * rows.y_unit * rows.has_a_scale,
        float(np.nanmedian(at_times.correlation)),
        *_resolutions(rows, at_times.period),
        rows.notes,
        warnings,
    )


def _estimate(
    rows: OrderedRows, series: Series, order: int, progress: Callable[[int], None]
) -> tuple[Estimate, list[Break], float]:
    """Also gives the period, in rows, of a wave that is still taken for noise."""
    places, step = np.searchsorted(rows.times, series.t), np.median(np.diff(series.t))
    rounding = 0 if series.has_known_errors else np.sqrt(np.mean(series.least**2))
    rounding = max(rounding, 1e-12 * abs(series.y).max())
    for _ in range(_MOST_WAVES + 1):
        found, cuts = estimated(series, rows.times, order, progress)
        if not np.isfinite(found.value[places]).any():
            raise np.linalg.LinAlgError("no fit has a value")
        wave = period_in(np.nan_to_num(series.y - found.value[places]), rounding)
        if not _FEWEST_ROWS_A_WAVE < wave < 0.9 * series.wave / step:
            break
        series = Series(series.entries, series.has_known_errors, wave * step)
    return found, cuts, wave


def _in_the_units_given(rows: OrderedRows, found: Estimate, order: int) -> tuple[Array, Array]:
    """The derivative and its uncertainty. NaN where doubles cannot hold them."""
    share = np.hypot(order * rows.error_of_the_step, _ARITHMETIC)
    error = np.hypot(np.sqrt(found.variance), share * found.derivative)
    power = int(np.log2(rows.y_unit) - order * np.log2(rows.t_unit))
    derivative, error = np.ldexp([found.derivative, error], power)
    is_held = np.isfinite(derivative + error) & (error > 0)
    derivative, error = np.where(is_held, [derivative, error * rows.has_a_scale], np.nan)
    return derivative, error


def _noise(rows: OrderedRows, found: Estimate, codes: Array) -> tuple[float, list[str]]:
    """Its deviation, and the warnings about it."""
    samples = rows.samples
    is_good = rows.has_y & (codes != OUTLIER) & (codes != UNDECIDED)
    places, residuals = rows.places[is_good], (rows.y - found.value)[is_good]
    rounding = samples.rounding[places] / rows.y_unit
    given = np.nan if samples.known is None else samples.known[places] / rows.y_unit
    known, usual_rounding = np.maximum(given, rounding), np.sqrt(np.mean(rounding**2))
    squares = _squared_noise(residuals, found.value_variance[is_good], known)
    warnings = list(doubts.about_known_errors(squares, known, samples.y_name))
    return float(np.fmax(np.sqrt(squares.mean()), usual_rounding)), warnings


def _codes(rows: OrderedRows, is_outlier: Array, value: Array, cuts: list[Break]) -> Array:
    codes = np.where(rows.has_y, OK, MISSING).astype(np.int8)
    if is_outlier.any():
        # Of rows with the same t, only the farthest are to blame.
        distances, farthest = abs(rows.y - value)[rows.has_y], np.zeros(len(rows.series))
        np.maximum.at(farthest, rows.entry_of_row, distances)
        is_far = is_outlier[rows.entry_of_row] & (distances >= farthest[rows.entry_of_row] / 2)
        codes[np.flatnonzero(rows.has_y)[is_far]] = OUTLIER
    codes[rows.has_y & ~np.isfinite(value)] = UNDECIDED
    good = np.flatnonzero(codes == OK)
    t = rows.t[good]
    for cut in cuts:
        after = np.searchsorted(t, cut.t)
        start, end = np.searchsorted(t, t[after - 1]), np.searchsorted(t, t[after], "right")
        codes[good[start:end]] = KINK if cut.order else JUMP
    return codes


def _resolutions(rows: OrderedRows, periods: Array) -> tuple[float, float]:
    t = rows.series.t
    reach = min(len(t) - 1, 8)
    spacing = np.interp(rows.times, t[reach:], (t[reach:] - t[:-reach]) / reach)
    periods = np.minimum(np.maximum(periods, 2 * spacing), rows.series.span) * rows.t_unit
    return float(np.nanmin(periods)), float(np.nanmedian(periods))


def _squared_noise(residuals: Array, value_variance: Array, known: Array) -> Array:
    """A fit follows the noise by as much as its own variance, so that is added back.

    The variance is too large by as much as the known errors are.
    """
    expected = np.mean(known**2 - value_variance)
    share = min(np.mean(residuals**2) / expected, 1) if expected > 0 else 1
    return np.asarray(residuals**2 + share * value_variance)
