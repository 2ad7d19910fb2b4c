"""The rows of some samples in the order of t, and the series that they make."""

import numpy as np

from derivx.errors import InputError, counted
from derivx.functions.target import Array
from derivx.samples.record import Samples
from derivx.samples.rounding import with_stairs
from derivx.samples.series import FEWEST_ROWS, Entries, Series
from derivx.samples.times import on_an_even_grid

_LEAST_ERROR = 1e-100  # of y, in units of the largest: no weight may be infinite


def _power_of_two(size: float) -> float:
    """Dividing by it brings numbers near 1, and changes none of their digits."""
    return float(np.ldexp(0.5, np.frexp(size)[1])) if size else 1.0


class OrderedRows:
    """Its t and y are in `t_unit` and `y_unit`. `times` has each t once."""

    def __init__(self, samples: Samples) -> None:
        self.samples = samples
        has_t = np.isfinite(samples.t)
        self.is_measured = has_t & np.isfinite(samples.y)
        if samples.known is not None:
            self.is_measured &= np.isfinite(samples.known)
        measured = samples.t[self.is_measured]
        first, last = measured.min(initial=np.inf), measured.max(initial=-np.inf)
        rows = np.flatnonzero((samples.t >= first) & (samples.t <= last))
        self.places = rows[np.argsort(samples.t[rows], kind="stable")]
        """Those that get an answer, in the order of t."""
        self.t_unit = _power_of_two(max(abs(first), abs(last)))
        sizes = abs(samples.y) if samples.known is None else np.fmax(abs(samples.y), samples.known)
        self.y_unit = _power_of_two(sizes[self.is_measured].max(initial=0))
        self.t = samples.t[self.places] / self.t_unit
        self.has_y = self.is_measured[self.places]
        self.y = samples.y[self.places] / self.y_unit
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
        samples, rows = self.samples, self.places[self.has_y]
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

    @property
    def has_a_scale(self) -> bool:
        """Zeros without digits have none, so the floor that their fit needed means nothing."""
        return bool(self.series.least.max() > _LEAST_ERROR)

    def as_given(self, column: Array, missing: float = np.nan) -> Array:
        """In the order of the samples, with `missing` for a row that has no answer."""
        whole = np.full(len(self.samples.t), missing, column.dtype)
        whole[self.places] = np.where(np.isfinite(column), column, missing)
        return whole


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
