"""The entry at which a claim is furthest off."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from derivx.check.judge.entries import EntryIndex, EntryNames
from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.points import BasePoint
from derivx.check.outcome import Mismatch
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array

WrongOutputs = Mapping[SlopeEstimate, Array]
"""The estimates that show a claim to be wrong, each with a truth value for each output."""

# Beside the larger of two numbers, their gap is at most 2. A claim with no value is worse.
_OF_NO_VALUE = 3


def worst_entry(wrong: WrongOutputs, points: Sequence[BasePoint]) -> tuple[SlopeEstimate, int]:
    """The estimate and the output with the largest relative gap.

    Of those that are much the same: a thorough one, at the earliest point.
    """
    position = {point: index for index, point in enumerate(points)}
    estimates = sorted(wrong, key=lambda each: (not each.is_thorough, position[each.point]))
    gaps = np.array([np.where(wrong[each], _relative_gap(each), -1) for each in estimates])
    row, output = np.argwhere(gaps >= THRESHOLDS.nearly_worst_share * gaps.max())[0]
    return estimates[row], int(output)


def _relative_gap(estimate: SlopeEstimate) -> Array:
    relative = estimate.gap / np.fmax(abs(estimate.slope), abs(estimate.claimed))
    return np.asarray(np.fmin(relative, _OF_NO_VALUE))


def mismatch(estimate: SlopeEstimate, output: int, names: EntryNames) -> Mismatch:
    """One output of an estimate, in the user's units."""
    setting, column = names.setting, estimate.column
    unit = 1 if column is None else estimate.direction.unit
    slope = float(estimate.slope[output] / unit)
    claimed = float(estimate.claimed[output] / unit)
    allowed: float | None = float((estimate.error + estimate.tolerance)[output] / unit)
    texts = [repr(slope), repr(claimed) if math.isfinite(claimed) else "undefined"]
    if estimate.proven:
        numbers = estimate.proven[output]
        texts = [number.short if number else "undefined" for number in numbers]
        if not all(number and number.fits_double for number in numbers):
            allowed = None  # the doubles are scaled, or there is nothing to compare
    relative = abs(claimed / slope - 1) if slope else math.nan
    indexes = () if column is None else setting.variables_of(column)
    place = setting.variables[indexes[0]] if indexes else None
    is_whole_point = np.array_equal(setting.variables, np.arange(setting.size))
    return Mismatch(
        entry=names.of(EntryIndex(column, output)),
        at=setting.written(estimate.point.probe, place),
        expected=texts[0],
        claimed=texts[1],
        tolerance=allowed,
        relative_error=relative if math.isfinite(relative) else None,
        wrt=() if is_whole_point and setting.options.order else setting.wrt,
    )
