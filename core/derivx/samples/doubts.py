"""The warnings that a series and its fit draw."""

from collections.abc import Iterator

import numpy as np

from derivx.errors import counted
from derivx.functions.target import Array
from derivx.samples.series import FEW_ROWS

_LAGS = 12
_MOST_RESIDUALS = 100_000


def about_the_rows(t: Array, distinct: int, t_name: str, y_name: str) -> Iterator[str]:
    """`t` is in the order of the rows."""
    if distinct < FEW_ROWS:
        yield (
            f"{y_name} has only {distinct} samples. With fewer than {FEW_ROWS}, noise is hard to"
            " tell from signal, so the uncertainty is rough. Measure more, if you can."
        )
    steps = np.diff(t)
    if (steps > 0).any() and (steps < 0).any():
        yield (
            f"{t_name} both rises and falls, and all rows are taken as one curve. If they hold"
            f" several runs, or a sweep there and back, split them; else sort them by {t_name}."
        )


def about_stray_rows(count: int, t_name: str) -> Iterator[str]:
    if count:
        rows = counted(count, "row")
        yield f"in {rows}, {t_name} lies too far from all others for a derivative. Check it."


def about_known_errors(squares: Array, known: Array, y_name: str) -> Iterator[str]:
    """`squares` are samples of the noise's variance."""
    ratio = np.sqrt(np.mean(squares / known**2))
    if ratio > 1.2 + 2 / np.sqrt(len(squares)):
        yield (
            f"{y_name} scatters {ratio:.2g} times as much as its uncertainties say, so the scatter"
            " is used. Check them, or leave them out."
        )


def about_the_residuals(residuals: Array, y: Array, t: Array, y_name: str) -> Iterator[str]:
    """Noise does not swing to and fro. What does is a wave that the fit took for noise."""
    # Under a coarse clock, rows with the same t make a sawtooth.
    residuals = residuals[np.diff(t, prepend=np.nan) != 0][:_MOST_RESIDUALS]
    power, count = residuals @ residuals, len(residuals)
    if count < 2 * _LAGS or power < 1e-4 * count * y.var():
        return
    likeness = np.array([residuals[lag:] @ residuals[:-lag] for lag in range(1, _LAGS)]) / power
    chance, trough = 1.5 / np.sqrt(count), int(likeness[: _LAGS // 2].argmin())
    if likeness[trough] < -0.2 - chance and likeness[trough:].max() > 0.35 + chance:
        yield (
            f"the noise of {y_name} looks like a wave that is too fast for the samples. If it is"
            " part of the signal, the derivative misses it: sample more often."
        )
