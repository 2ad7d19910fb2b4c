"""Whether the estimates of a column confirm the claim, and to how many digits."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from derivx.check.judge.quantiles import median
from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.points import BasePoint
from derivx.check.setup.setting import has_tolerance
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array
from derivx.problem.options import Options


class Confirmation(NamedTuple):
    """Arrays have a number for each output."""

    digits: Array
    """The median over the points. NaN if the slope is too small to have digits."""
    is_confirmed: Array
    hidden: Array
    """For a slope without digits: how large a term could hide in it, in the user's units."""


def wanted_digits(options: Options) -> int:
    return options.min_digits or THRESHOLDS.least_digits


def confirmation(estimates: Sequence[SlopeEstimate], options: Options) -> Confirmation:
    """By the digits of the slope; or, for one too small to have any, beside the steepest."""
    wanted = wanted_digits(options)
    digits = np.array([estimate.digits for estimate in estimates])
    worst_case = np.array([estimate.gap + estimate.error for estimate in estimates])
    units = np.array([[estimate.direction.unit] for estimate in estimates])
    steepest = np.array([[_steepest_of_all(estimate.point)] for estimate in estimates])

    has_digits = digits >= min(wanted, THRESHOLDS.least_digits)
    is_small = worst_case <= np.where(steepest > 0, steepest, units) / 10**wanted
    if has_tolerance(options):
        is_within = np.array([_is_within_tolerance(estimate) for estimate in estimates])
        # Against a trace, the claim's own rounding may cost a tiny entry its digits.
        is_certain = np.array([[estimate.is_certain] for estimate in estimates])
        is_slight = is_certain & (worst_case <= (options.rtol or 0) * steepest)
        confirms = is_within | (is_small & ~has_digits) | is_slight
        has_digits = is_within & np.array([_is_clearly_not_0(each) for each in estimates])
    else:
        confirms = has_digits | is_small

    usual_digits = median(digits, has_digits)
    has_too_few = usual_digits < (options.min_digits or 0)
    is_worth_saying = worst_case > THRESHOLDS.negligible_excess * steepest
    hidden = np.where(is_worth_saying, worst_case / units, 0).min(axis=0)
    return Confirmation(
        usual_digits,
        is_confirmed=confirms.any(axis=0) & ~has_too_few,
        hidden=np.where(np.isnan(usual_digits), hidden, 0),
    )


def _steepest_of_all(point: BasePoint) -> float:
    return float(max(point.steepest.max(), np.max(point.mean_slope)))


def _is_within_tolerance(estimate: SlopeEstimate) -> Array:
    """An estimate with a large error may fall within it by luck, which confirms nothing."""
    for_digits = 10.0**-THRESHOLDS.least_digits * abs(estimate.slope)
    is_fine = estimate.error <= np.maximum(for_digits, estimate.tolerance)
    return np.asarray(is_fine & (estimate.gap <= estimate.tolerance))


def _is_clearly_not_0(estimate: SlopeEstimate) -> Array:
    return np.asarray(abs(estimate.slope) > THRESHOLDS.clear_ratio * estimate.error)
