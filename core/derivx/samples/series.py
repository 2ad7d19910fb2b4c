"""A series in the order of its t, with what is known of its errors before any fit."""

from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array
from derivx.lazy import lazy

FEWEST_ROWS = 6
"""Of a series, and of each smooth piece of it."""
FEW_ROWS = 50
"""With fewer, the noise is hard to tell from the signal."""
MEDIAN_TO_DEVIATION = 1.4826
"""The standard deviation of normal errors, over the median of their sizes."""


class Entries(NamedTuple):
    t: Array
    """Strictly rising."""
    y: Array
    shape: Array
    """The errors are taken to be in proportion to it: a mean of four rows has half that of one."""
    least: Array
    """The error that an entry has in any case: its rounding, or what the user gave."""
    floor: Array
    """The same, but larger where rounding errors run alike for many rows, so do not average out."""


class Series:
    def __init__(self, entries: Entries, has_known_errors: bool, wave: float = np.inf) -> None:
        self.entries = entries
        self.t, self.y, self.shape, self.least, self.floor = entries
        self.has_known_errors = has_known_errors
        self.wave = wave
        """The period of one that is known to be in the signal, which every fit must follow."""

    def with_entries(self, *columns: Array) -> "Series":
        return Series(Entries(*columns), self.has_known_errors, self.wave)

    def __len__(self) -> int:
        return len(self.t)

    def __getitem__(self, rows: Array | slice) -> "Series":
        return self.with_entries(*(column[rows] for column in self.entries))

    @property
    def span(self) -> float:
        return float(self.t[-1] - self.t[0])

    @lazy
    def roughness(self) -> Array:
        """For each entry, a sample of the noise that needs no fit. It is in the units of y."""
        return self.roughness_of_order(4)

    def roughness_of_order(self, order: int) -> Array:
        """`order` is even."""
        return np.pad(abs(scaled_differences(self, order)), order // 2, "edge") * self.shape

    def usual_noise(self, shape: Array) -> float:
        """The deviation that the roughness shows, as a multiple of `shape`."""
        return MEDIAN_TO_DEVIATION * float(np.median(self.roughness / shape))

    @lazy
    def noise_nearby(self) -> Array:
        """A rough deviation for each entry, which a few outliers or breaks do not disturb."""
        sizes = self.roughness / self.shape
        # The wider median keeps a run that is quiet by chance from making its noise look large.
        usual = np.maximum(local_median(sizes, 40), local_median(sizes, 300))
        least = 1.5 * np.maximum(self.least, local_mean(self.least, min(len(self), 13)))
        # The program that computed y may have lost some digits of a double.
        least = np.maximum(least, 1e-13 * abs(self.y).max())
        return np.asarray(np.maximum(MEDIAN_TO_DEVIATION * usual * self.shape, least))


def scaled_differences(series: Series, order: int) -> Array:
    """Divided differences, which remove polynomials below the order and leave the noise.

    They are scaled so that their deviation is that of an entry whose `shape` is 1.
    """
    count = len(series) - order
    t, y, shape = (
        [column[place : place + count] for place in range(order + 1)]
        for column in (series.t, series.y, series.shape)
    )
    unit = order / (t[-1] - t[0])
    products = np.ones((order + 1, count))
    for later in range(order + 1):
        for earlier in range(later):
            distance = (t[later] - t[earlier]) * unit
            products[later] *= distance
            products[earlier] *= -distance
    total, variance = np.zeros((2, count))
    for place, product in enumerate(products):
        total += (y[place] - y[order // 2]) / product
        variance += (shape[place] / product) ** 2
    return np.nan_to_num(total / np.sqrt(variance))


def local_median(values: Array, width: int) -> Array:
    """Medians of runs of about `width` values, joined by lines."""
    runs = max(len(values) // width, 1)
    width = len(values) // runs
    starts = np.linspace(0, len(values) - width, 2 * runs - 1).round().astype(int)
    medians = np.median(values[starts[:, None] + np.arange(width)], axis=1)
    return np.asarray(np.interp(np.arange(len(values)), starts + (width - 1) / 2, medians))


def local_mean(values: Array, width: int) -> Array:
    """Over the `width` nearest values, with the ends mirrored."""
    padded = np.pad(values, (width // 2, (width - 1) // 2), "symmetric")
    return np.convolve(padded, np.full(width, 1 / width), "valid")
