"""Slopes along a direction, from the values of f at ever finer steps to each side.

Three neighbouring steps make a *window*, which gives a slope by Richardson extrapolation, and its
error. Nothing is assumed smooth: a kink or a jump within a window shows as a large error, and a
finer window stays clear of it. So a kink nearby costs no digits.

Steps are counted by their *level*: 0 is the widest, and a window has the level of its widest step.
Arrays have a row for each step or window, from wide to fine, and a column for each output.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array

WINDOW = 3
"""Steps in a window: enough to remove two terms of the error."""
# The powers of the step in those two terms, by Taylor's theorem.
_OF_CENTRAL, _OF_KINK, _OF_ONE_SIDED = (2, 4), (1, 3), (1, 2)


class StepChanges(NamedTuple):
    """How f changes from the point to each step."""

    steps: Array
    """One column."""
    behind: Array
    ahead: Array

    @property
    def larger(self) -> Array:
        """The size of the change on the side where it is larger."""
        return np.asarray(np.fmax(abs(self.ahead), abs(self.behind)))


class WindowSlopes(NamedTuple):
    slope: Array
    error: Array
    """Infinite where f lacks a value."""
    kink: Array
    """Half the difference between the two one-sided slopes. It is part of the error."""
    noise: Array
    """In the values of f, as seen in this window and the finer ones."""
    flat_width: Array
    """The widest step, if f does not change at all; else 0."""
    finest_step: Array

    def picked(self, rows: Array) -> "WindowSlopes":
        """One window for each output."""
        outputs = np.arange(len(rows))
        return WindowSlopes(*(array[rows, outputs] for array in self))


def steps_from(level: int, count: int) -> Array:
    levels = np.arange(level, level + count)[:, None]
    return np.asarray(THRESHOLDS.widest_step / THRESHOLDS.step_ratio**levels)


def stacked(parts: Sequence[StepChanges]) -> StepChanges:
    """The parts are in order from wide to fine."""
    return StepChanges(*(np.concatenate(arrays) for arrays in zip(*parts, strict=True)))


def window_slopes(changes: StepChanges, rounding: Array, flat_rounding: Array) -> WindowSlopes:
    """`rounding` is the least error of a value at each step; `flat_rounding`, where f is flat."""
    slope, kink, variation = _slope_and_kink(changes)
    finest_steps = changes.steps[WINDOW - 1 :]
    noise = _largest_from_here_on(np.nan_to_num(variation * finest_steps))
    is_flat = _least_of_three((changes.ahead == 0) & (changes.behind == 0))
    least_noise = np.maximum(rounding[WINDOW - 1 :], np.where(is_flat, flat_rounding, 0))
    error = THRESHOLDS.noise_margin * np.fmax(noise, least_noise) / finest_steps
    kink = _with_finer_kinks(kink, error)
    error = error + kink
    error = np.where(np.isfinite(slope) & np.isfinite(error), error, np.inf)
    widest_steps = changes.steps[: len(slope)]
    flat_width = np.where(is_flat, widest_steps, 0)
    return WindowSlopes(slope, error, kink, noise, flat_width, finest_steps + np.zeros_like(slope))


def _slope_and_kink(changes: StepChanges) -> tuple[Array, Array, Array]:
    """For each window: the slope, the size of a kink, and how much they vary with the step."""
    right = changes.ahead / changes.steps
    left = -changes.behind / changes.steps
    slope, variation = _extrapolated((right + left) / 2, _OF_CENTRAL)
    kink, _ = _extrapolated((right - left) / 2, _OF_KINK)
    # A real kink is the same in the next window, and noise is not.
    variation[:-1] += np.nan_to_num(abs(np.diff(kink, axis=0))) / THRESHOLDS.step_ratio
    for quotients in (right, left):  # at an edge of the domain, only one side has values
        is_missing = np.isnan(slope)
        one_sided, its_variation = _extrapolated(quotients, _OF_ONE_SIDED)
        slope = np.where(is_missing, one_sided, slope)
        variation = np.where(is_missing, its_variation, variation)
    return slope, np.nan_to_num(abs(kink)), variation


def _extrapolated(quotients: Array, powers: tuple[int, int]) -> tuple[Array, Array]:
    """Remove the terms in two powers of the step. Also: how much the second removal matters."""
    ratio = THRESHOLDS.step_ratio
    once = quotients[1:] + np.diff(quotients, axis=0) / (ratio ** powers[0] - 1)
    change = np.diff(once, axis=0)
    twice = once[1:] + change / (ratio ** powers[1] - 1)
    return twice, abs(change)


def _with_finer_kinks(kink: Array, error: Array) -> Array:
    """A kink that is clear in three fine windows is still there where wider steps blur it."""
    clear = np.where(kink > THRESHOLDS.clear_ratio * error, kink, 0)
    lasting = _largest_from_here_on(_least_of_three(clear))
    kink = kink.copy()
    kink[: len(lasting)] = np.maximum(kink[: len(lasting)], lasting)
    return kink


def _least_of_three(rows: Array) -> Array:
    """Of each row and the next two."""
    return np.asarray(np.minimum(np.minimum(rows[:-2], rows[1:-1]), rows[2:]))


def _largest_from_here_on(rows: Array) -> Array:
    return np.asarray(np.maximum.accumulate(rows[::-1])[::-1])


def best_rows(windows: WindowSlopes, claimed: Array) -> Array:
    """For each output, the row of the window that speaks for the direction.

    That is the one with the least error. But a solver's result is smooth in short pieces, whose
    slopes are further from the truth than that of a wide window. So where two windows contradict
    each other, the one that agrees with the claim is taken.
    """
    # Rounded values are flat close up. That means nothing if wider steps show a slope.
    has_slope = (windows.error < THRESHOLDS.visible_slope_error * abs(windows.slope)).any(axis=0)
    is_narrow = windows.flat_width.max(axis=0) < THRESHOLDS.narrow_flat_width
    is_rounded = has_slope & ((claimed != 0) | is_narrow)
    error = np.where(is_rounded & (windows.flat_width > 0), np.inf, windows.error)

    gap = np.nan_to_num(abs(claimed - windows.slope), posinf=0)
    distance = gap + THRESHOLDS.agreement_errors * error
    most_precise = error.argmin(axis=0)
    nearest = distance.argmin(axis=0)
    outputs = np.arange(error.shape[1])
    to_beat = THRESHOLDS.nearer_window_share * distance[most_precise, outputs]
    return np.asarray(np.where(distance[nearest, outputs] < to_beat, nearest, most_precise))


def finest_good_level(windows: WindowSlopes, rows: Array) -> int | None:
    """The finest window about as good as the best `rows`. It is the least likely to hold a kink.

    None if f has no slope to go by.
    """
    best = windows.picked(rows)
    has_slope = np.isfinite(best.error) & (best.flat_width == 0)
    if not has_slope.any():
        return None
    enough = np.maximum(
        THRESHOLDS.agreement_errors * best.error, THRESHOLDS.good_enough_error * abs(best.slope)
    )
    agrees = abs(windows.slope - best.slope) <= enough
    is_good = agrees & (windows.error <= enough) & (windows.flat_width == 0)
    levels = np.arange(len(is_good))[:, None]
    finest = np.maximum(rows, np.where(is_good, levels, 0).max(axis=0))
    return int(np.median(finest[has_slope]))


def widest_smooth_level(changes: StepChanges, level: int, noise: Array) -> int:
    """That of the widest step up to which f keeps the shape that it has at `level`.

    Beyond that, f has bent away: it may be saturated or clipped there.
    """
    while level > 0 and _keeps_its_shape(changes, level - 1, noise):
        level -= 1
    return level


def _keeps_its_shape(changes: StepChanges, level: int, noise: Array) -> bool:
    """Whether a parabola or a power through the two finer steps foretells the change at a step."""
    ratio = THRESHOLDS.step_ratio
    gain = ratio * ratio * ratio  # of the noise at the finest step, in the parabola
    size = np.fmax.reduce(changes.larger[level])
    allowed = THRESHOLDS.bend_share * size + THRESHOLDS.clear_ratio * gain * noise
    for side in (changes.ahead, changes.behind):
        wide, middle, fine = side[level : level + WINDOW]
        by_parabola = ratio * (1 + ratio) * middle - gain * fine
        by_power = middle * middle / fine
        miss = np.fmin(abs(wide - by_parabola), abs(wide - by_power))
        if ((miss > allowed) & (middle != 0)).any():
            return False
    return True
