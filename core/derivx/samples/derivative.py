"""The derivative of one sampled quantity, for each row in its own order."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from derivx import limits
from derivx.errors import InputError, counted
from derivx.functions.target import Array
from derivx.samples import doubts
from derivx.samples.average import Estimate
from derivx.samples.breaks import Break
from derivx.samples.outliers import outliers_in
from derivx.samples.pieces import estimated
from derivx.samples.rounding import with_stairs
from derivx.samples.series import FEWEST_ROWS, Entries, Series
from derivx.samples.times import on_an_even_grid
from derivx.samples.waves import period_in

SAMPLE_STATUSES = ("ok", "missing", "outlier", "kink", "jump", "undecided")
_MARKS = ("", "filled in", "set aside as outlying", "beside a corner", "beside a jump", "")
_MISSING, _OUTLIER, _KINK, _JUMP, _UNDECIDED = range(1, 6)
_MOST_WAVES, _FEWEST_ROWS_A_WAVE = 2, 4.5
_LEAST_ERROR = 1e-100  # of y, in units of the largest: no weight may be infinite
_ARITHMETIC = 1e-15  # the share of a derivative that its own rounding takes


class Samples(NamedTuple):
    """One entry for each row, in any order. NaN is a missing value."""

    t: Array
    y: Array
    rounding: Array
    known: Array | None = None
    """The standard uncertainties of y, if the user gave them."""
    t_name: str = "t"
    y_name: str = "y"


@dataclass(frozen=True)
class SampledDerivative:
    """The arrays have an entry for each row. A row without an answer has NaN."""

    derivative: Array
    uncertainty: Array
    """The derivative's standard uncertainty: an estimate, and no bound."""
    value: Array
    """The smoothed y."""
    codes: Array
    """Each row's place in SAMPLE_STATUSES."""
    noise: float
    """The standard deviation of y about the signal."""
    correlation: float
    """Of the noise, from one row to the next."""
    resolution: float
    """The period of the fastest wave that the result would show, where it is sharpest."""
    usual_resolution: float
    """The same, as the median over the rows."""
    notes: list[str]
    warnings: list[str]

    @property
    def status(self) -> Array:
        return np.asarray(np.array(SAMPLE_STATUSES)[self.codes])

    @property
    def marks(self) -> str:
        """What the statuses say, in a few words; or nothing."""
        counts = np.bincount(self.codes[np.isfinite(self.value)], minlength=len(_MARKS)).tolist()
        pairs = zip(counts, _MARKS, strict=True)
        return ", ".join(
            f"{counted(count, 'row')} {mark}" for count, mark in pairs if count and mark
        )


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
        return _Differentiation(samples).result(order, progress)
    except np.linalg.LinAlgError:
        cause = f"the samples of {samples.y_name} lie too unevenly for a fit in doubles"
        mend = f"Differentiate each stretch alone, or along the log of {samples.t_name}."
        raise InputError(cause, mend) from None


def _power_of_two(size: float) -> float:
    """Dividing by it brings numbers near 1, and changes none of their digits."""
    return float(np.ldexp(0.5, np.frexp(size)[1])) if size else 1.0


class _Differentiation:
    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        has_t = np.isfinite(samples.t)
        self.is_measured = has_t & np.isfinite(samples.y)
        if samples.known is not None:
            self.is_measured &= np.isfinite(samples.known)
        measured = samples.t[self.is_measured]
        first, last = measured.min(initial=np.inf), measured.max(initial=-np.inf)
        rows = np.flatnonzero((samples.t >= first) & (samples.t <= last))
        self.rows = rows[np.argsort(samples.t[rows], kind="stable")]
        """Those that get an answer, in the order of t."""
        self.t_unit = _power_of_two(max(abs(first), abs(last)))
        sizes = abs(samples.y) if samples.known is None else np.fmax(abs(samples.y), samples.known)
        self.y_unit = _power_of_two(sizes[self.is_measured].max(initial=0))
        self.t = samples.t[self.rows] / self.t_unit
        self.has_y = self.is_measured[self.rows]
        self.y = samples.y[self.rows] / self.y_unit
        self.series, self.entry_of_row = self._series()
        self.notes = []
        self.error_of_the_step = 0.0
        """As a share of it, if t is taken to run in even steps."""
        if even := on_an_even_grid(self.series):
            self.error_of_the_step = float(np.std(self.series.t - even.t)) / even.span
            self.series, self.t = even, np.interp(self.t, self.series.t, even.t)
            step = even.span / (len(even) - 1) * self.t_unit
            self.notes.append(
                f"{samples.t_name} is taken to run in even steps of {step:.6g}, since"
                f" {samples.y_name} is far smoother on those than on the values given."
            )
        self.times, self.time_of_row = np.unique(self.t, return_inverse=True)

    def _series(self) -> tuple[Series, Array]:
        """An entry for each t that has a y, and the entry of each such row."""
        samples, rows = self.samples, self.rows[self.has_y]
        t, y = self.t[self.has_y], self.y[self.has_y]
        starts = np.flatnonzero(np.diff(t, prepend=-np.inf))
        if len(starts) < FEWEST_ROWS:
            cause = f"{samples.y_name} has a value at {counted(len(starts), 'place')}"
            mend = f"A derivative with its uncertainty needs {FEWEST_ROWS} or more, and many more"
            raise InputError(f"{cause} along {samples.t_name}", f"{mend} if there is noise.")
        least = np.maximum(samples.rounding[rows] / self.y_unit, _LEAST_ERROR)
        floor, shape = with_stairs(y, least), np.ones(len(y))
        if samples.known is not None:
            known = samples.known[rows] / self.y_unit
            shape = least = np.maximum(least, known)
            floor = np.maximum(floor, known)
        entries = Entries(t, y, shape, least, floor)
        counts = np.diff(starts, append=len(t))
        if len(starts) < len(t):
            entries = _means_of_repeats(entries, starts, counts)
        entry_of_row = np.repeat(np.arange(len(starts)), counts)
        return Series(entries, samples.known is not None), entry_of_row

    def result(self, order: int, progress: Callable[[int], None]) -> SampledDerivative:
        is_outlier = outliers_in(self.series)
        at_times, cuts, wave = self._estimate(self.series[~is_outlier], order, progress)
        found = Estimate(*(column[self.time_of_row] for column in at_times))
        codes = self._codes(is_outlier, found.value, [cut for cut in cuts if cut.order <= order])
        noise, of_the_noise = self._noise(found, codes)
        derivative, uncertainty = self._in_the_units_given(found, order)
        is_lost = np.isfinite(found.value) & np.isnan(derivative)

        t_name, y_name = self.samples.t_name, self.samples.y_name
        t_as_given = self.samples.t[self.is_measured]
        warnings = [
            *doubts.about_the_rows(t_as_given, len(self.series), t_name, y_name),
            *doubts.about_stray_rows(int(np.sum(codes == _UNDECIDED)), t_name),
            *doubts.about_the_range(int(is_lost.sum()), t_name, y_name),
            *of_the_noise,
            *doubts.about_a_wave(wave, y_name),
        ]
        return SampledDerivative(
            self._for_all_rows(derivative),
            self._for_all_rows(uncertainty),
            self._for_all_rows(found.value * self.y_unit),
            self._for_all_rows(np.where(is_lost, np.int8(_UNDECIDED), codes), _MISSING),
            noise * self.y_unit * self._has_a_scale,
            float(np.nanmedian(at_times.correlation)),
            *self._resolutions(at_times.period),
            self.notes,
            warnings,
        )

    def _estimate(
        self, series: Series, order: int, progress: Callable[[int], None]
    ) -> tuple[Estimate, list[Break], float]:
        """Also gives the period, in rows, of a wave that is still taken for noise."""
        places, step = np.searchsorted(self.times, series.t), np.median(np.diff(series.t))
        rounding = max(np.sqrt(np.mean(series.least**2)) * (not series.has_known_errors), 1e-12)
        for _ in range(_MOST_WAVES + 1):
            found, cuts = estimated(series, self.times, order, progress)
            if not np.isfinite(found.value[places]).any():
                raise np.linalg.LinAlgError("no fit has a value")
            rows = period_in(np.nan_to_num(series.y - found.value[places]), rounding)
            if not _FEWEST_ROWS_A_WAVE < rows < 0.9 * series.wave / step:
                break
            series = Series(series.entries, series.has_known_errors, rows * step)
        return found, cuts, rows

    @property
    def _has_a_scale(self) -> bool:
        """Zeros without digits have none, so the floor that their fit needed means nothing."""
        return bool(self.series.least.max() > _LEAST_ERROR)

    def _in_the_units_given(self, found: Estimate, order: int) -> tuple[Array, Array]:
        """The derivative and its uncertainty. NaN where doubles cannot hold them."""
        share = np.hypot(order * self.error_of_the_step, _ARITHMETIC)
        error = np.hypot(np.sqrt(found.variance), share * found.derivative)
        power = int(np.log2(self.y_unit) - order * np.log2(self.t_unit))
        derivative, error = np.ldexp([found.derivative, error], power)
        is_held = np.isfinite(derivative + error) & (error > 0)
        derivative, error = np.where(is_held, [derivative, error * self._has_a_scale], np.nan)
        return derivative, error

    def _noise(self, found: Estimate, codes: Array) -> tuple[float, list[str]]:
        """Its deviation, and the warnings about it."""
        samples = self.samples
        is_good = self.has_y & (codes != _OUTLIER) & (codes != _UNDECIDED)
        rows, residuals = self.rows[is_good], (self.y - found.value)[is_good]
        rounding = samples.rounding[rows] / self.y_unit
        given = np.nan if samples.known is None else samples.known[rows] / self.y_unit
        known, usual_rounding = np.maximum(given, rounding), np.sqrt(np.mean(rounding**2))
        squares = _squared_noise(residuals, found.value_variance[is_good], known)
        warnings = list(doubts.about_known_errors(squares, known, samples.y_name))
        return float(np.fmax(np.sqrt(squares.mean()), usual_rounding)), warnings

    def _for_all_rows(self, column: Array, missing: float = np.nan) -> Array:
        whole = np.full(len(self.samples.t), missing, column.dtype)
        whole[self.rows] = np.where(np.isfinite(column), column, missing)
        return whole

    def _codes(self, is_outlier: Array, value: Array, cuts: list[Break]) -> Array:
        codes = np.where(self.has_y, 0, _MISSING).astype(np.int8)
        if is_outlier.any():
            # Of rows with the same t, only the farthest are to blame.
            distances, farthest = abs(self.y - value)[self.has_y], np.zeros(len(self.series))
            np.maximum.at(farthest, self.entry_of_row, distances)
            is_far = is_outlier[self.entry_of_row] & (distances >= farthest[self.entry_of_row] / 2)
            codes[np.flatnonzero(self.has_y)[is_far]] = _OUTLIER
        codes[self.has_y & ~np.isfinite(value)] = _UNDECIDED
        good = np.flatnonzero(codes == 0)
        t = self.t[good]
        for cut in cuts:
            after = np.searchsorted(t, cut.t)
            start, end = np.searchsorted(t, t[after - 1]), np.searchsorted(t, t[after], "right")
            codes[good[start:end]] = _KINK if cut.order else _JUMP
        return codes

    def _resolutions(self, periods: Array) -> tuple[float, float]:
        t = self.series.t
        rows = min(len(t) - 1, 8)
        spacing = np.interp(self.times, t[rows:], (t[rows:] - t[:-rows]) / rows)
        periods = np.minimum(np.maximum(periods, 2 * spacing), self.series.span) * self.t_unit
        return float(np.nanmin(periods)), float(np.nanmedian(periods))


def _squared_noise(residuals: Array, value_variance: Array, known: Array) -> Array:
    """A fit follows the noise by as much as its own variance, so that is added back.

    The variance is too large by as much as the known errors are.
    """
    expected = np.mean(known**2 - value_variance)
    share = min(np.mean(residuals**2) / expected, 1) if expected > 0 else 1
    return np.asarray(residuals**2 + share * value_variance)


def _means_of_repeats(rows: Entries, starts: Array, counts: Array) -> Entries:
    """Of the rows with the same t. Their scatter shows an error that the means must have too."""
    weights = rows.shape**-2
    totals = np.add.reduceat(weights, starts)
    first = rows.y[starts]
    offsets = rows.y - np.repeat(first, counts)
    means = np.add.reduceat(weights * offsets, starts) / totals
    squares = np.add.reduceat(weights * (offsets - np.repeat(means, counts)) ** 2, starts)
    # Rows that agree to the last digit may be copies, so they count once.
    shape = np.where(squares > 0, totals**-0.5, rows.shape[starts])
    variances = (squares / np.maximum(counts - 1, 1))[squares > 0]
    has_enough = len(variances) >= FEWEST_ROWS and 2 * len(variances) >= len(starts)
    scatter = np.sqrt(np.median(variances)) if has_enough else 0
    least, floor = (
        np.maximum(np.add.reduceat(errors / rows.shape, starts) / counts, scatter) * shape
        for errors in (rows.least, rows.floor)
    )
    return Entries(rows.t[starts], first + means, shape, least, floor)
