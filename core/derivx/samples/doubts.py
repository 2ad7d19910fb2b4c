"""The warnings that a series and its fit draw."""

from collections.abc import Iterator

import numpy as np

from derivx.errors import counted
from derivx.functions.target import Array
from derivx.samples.series import FEW_ROWS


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


def about_a_wave(rows: float, y_name: str) -> Iterator[str]:
    """`rows` is its period, which is infinite if there is none."""
    if rows < np.inf:
        yield (
            f"the noise of {y_name} looks like a wave, with a period of {rows:.3g} rows. If that is"
            " part of the signal, the derivative misses it: sample more often."
        )


def about_the_range(count: int, t_name: str, y_name: str) -> Iterator[str]:
    if count:
        yield (
            f"in {counted(count, 'row')}, the derivative is beyond the range of doubles."
            f" Give {t_name} or {y_name} in another unit."
        )
