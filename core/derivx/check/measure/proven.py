"""The slopes of a formula. They are proven, so only a claim that is code brings an error."""

from collections.abc import Sequence

import numpy as np

from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.points import BasePoint
from derivx.check.setup.claim import Claim
from derivx.check.setup.setting import ProbePoint, Setting, has_tolerance
from derivx.check.thresholds import THRESHOLDS
from derivx.exact.derivatives import Finding, worst
from derivx.exact.digits import Proven
from derivx.functions.target import Array
from derivx.numbers.doubles import EPSILON

_MOST_DECADES = 300  # doubles end at 1e308


def proven_estimates(setting: Setting, claim: Claim, point: BasePoint) -> list[SlopeEstimate] | str:
    """One for each column; or the reason why the point is skipped."""
    assert setting.function.formula
    with setting.clock.running():
        findings = setting.exact(setting.function.formula, point.probe).findings
    failure = worst(findings)
    if failure is not None:
        return outside_the_one_sided(setting, point, findings) or findings[failure].status
    slopes = [finding.number for finding in findings if finding.number]
    if point.claimed.proven:
        return _beside_a_formula(setting, point, slopes)
    claimed = point.claimed.matrix
    doubles = np.reshape([slope.double for slope in slopes], claimed.shape)
    if not np.isfinite(doubles).all():
        return "beyond doubles"
    return by_column(setting, point, doubles, error_of_code(claim, point, doubles), claimed)


def by_column(
    setting: Setting,
    point: BasePoint,
    slopes: Array,
    errors: Array,
    claimed: Array,
    columns: Sequence[int] = (),
) -> list[SlopeEstimate]:
    """The arrays are in the user's units, with a row for each output. By default, all columns."""
    columns = columns or range(len(point.units))
    return [
        SlopeEstimate(
            point.along_column(column),
            slope=slopes[:, column] * unit,
            error=errors[:, column] * unit,
            claimed=claimed[:, column] * unit,
            largest_term=abs(claimed[:, column]) * unit,
            options=setting.options,
        )
        for column, unit in zip(columns, point.units[list(columns)], strict=True)
    ]


def _beside_a_formula(
    setting: Setting, point: BasePoint, proven_slopes: Sequence[Proven]
) -> list[SlopeEstimate]:
    shape = point.claimed.matrix.shape
    pairs = list(zip(proven_slopes, point.claimed.proven, strict=True))
    doubles = np.array([_in_common_units(slope, claimed) for slope, claimed in pairs])
    slopes = doubles[:, 0].reshape(shape)
    claimed = doubles[:, 1].reshape(shape)
    estimates = by_column(setting, point, slopes, np.zeros(shape), claimed)
    for column, estimate in enumerate(estimates):
        estimate.proven = pairs[column :: len(estimates)]
    return estimates


def _in_common_units(slope: Proven, claimed: Proven | None) -> tuple[float, float]:
    """Two doubles, scaled by a power of ten if the numbers are beyond their range."""
    if claimed is None:
        return float(np.nan_to_num(slope.double)), np.nan
    if slope.fits_double and claimed.fits_double:
        return slope.double, claimed.double
    slope_digits, slope_exponent = _digits_and_exponent(slope)
    claimed_digits, claimed_exponent = _digits_and_exponent(claimed)
    if float(slope_digits) == 0:
        return 0.0, float(claimed_digits)
    shift = max(-_MOST_DECADES, min(claimed_exponent - slope_exponent, _MOST_DECADES))
    return float(slope_digits), float(f"{claimed_digits}e{shift}")


def _digits_and_exponent(number: Proven) -> tuple[str, int]:
    digits, _, exponent = number.short.partition("e")
    return digits, int(exponent or 0)


def error_of_code(claim: Claim, point: BasePoint, slopes: Array) -> Array:
    """How far a right claim that is computed in floating point may be from the slopes."""
    if has_tolerance(claim.setting.options):
        return np.zeros_like(slopes)
    claimed = point.claimed.matrix
    # Code in doubles may lose a slope that is below the rounding of f itself.
    rounding_of_f = THRESHOLDS.code_roundings * EPSILON * np.nan_to_num(abs(point.value))
    error = claim.rounding(claimed) + rounding_of_f[:, None] / point.units
    unseen = 10.0**-THRESHOLDS.most_digits * abs(slopes)
    if (abs(claimed - slopes) > error + unseen).any():  # only then is it worth another call
        error = error + _by_rounding_x(claim, point)
    return np.asarray(error)


def _by_rounding_x(claim: Claim, point: BasePoint) -> Array | float:
    """How far a right claim moves when x, or a constant such as pi, is rounded."""
    bounds = claim.function.bounds
    # Unequal, so that the moves do not cancel in x - y.
    weights = np.linspace(1, THRESHOLDS.least_weight, len(point.scale))
    move = claim.setting.as_move(THRESHOLDS.sensitivity_step * point.scale * weights)
    x = point.x + bounds.inward(point.x, move)
    moved = claim.at([ProbePoint(x)])[0] if bounds.contain(x) else None
    if moved is None:
        return 0.0
    change = np.nan_to_num(abs(moved.matrix - point.claimed.matrix), posinf=0)
    rounding = THRESHOLDS.input_roundings * claim.precision.epsilon
    return np.asarray(rounding * change / THRESHOLDS.sensitivity_step)


def outside_the_one_sided(
    setting: Setting, point: BasePoint, findings: Sequence[Finding]
) -> list[SlopeEstimate]:
    """At a kink: the columns in which the claim is not between the two one-sided slopes."""
    claimed = point.claimed.matrix
    left = np.full(claimed.shape, np.nan)
    right = np.full(claimed.shape, np.nan)
    for index, finding in enumerate(findings):
        if finding.status == "kink" and finding.order == setting.options.order:
            left.flat[index] = float(finding.left or "nan")
            right.flat[index] = float(finding.right or "nan")
    error = abs(right - left) / 2 + THRESHOLDS.one_sided_slack * (abs(left) + abs(right))
    error = np.where(np.isfinite(error) & np.isfinite(claimed), error, np.inf)
    point.has_kink = True
    estimates = by_column(setting, point, (left + right) / 2, error, claimed)
    return [estimate for estimate in estimates if estimate.excess.any()]
