"""What it means for a verdict if f gives different values for the same input."""

from collections.abc import Sequence

import numpy as np

from derivx.check.measure.points import BasePoint
from derivx.check.outcome import Outcome
from derivx.check.setup.claim import Claim
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.setting import has_tolerance
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array

_MEND = "Seed its random numbers anew in each call, turn dropout off, or start its solver afresh"


def with_repeats(outcome: Outcome, claim: Claim, points: Sequence[BasePoint]) -> Outcome:
    """Rounding changes nothing. Slight noise earns a warning, and more leaves no verdict."""
    options, function = claim.setting.options, claim.function
    if claim.setting.has_proven_slopes:
        return outcome
    _repeat(function, points, _repeats_wanted(outcome, options.fast))
    spread = np.max([change for _, change in function.repeats], axis=0)
    slopes = np.max([point.steepest + point.mean_slope for point in points], axis=0)
    sizes = np.max([abs(point.value) for point in points], axis=0) + slopes
    is_noisy = spread > _allowed(claim, sizes)
    if not is_noisy.any() or (outcome and (has_tolerance(options) or options.noise)):
        return outcome

    seen = f"f gives values up to {spread[is_noisy].max():.0e} apart for the same input"
    slopes = np.maximum(slopes, THRESHOLDS.least_output_share * slopes.max())
    is_slight = (spread <= THRESHOLDS.large_excess * slopes)[is_noisy].all()
    if not is_slight:
        return Outcome("inconclusive", f"{seen}, which hides its slope. {_MEND}.")
    if outcome.verdict == "inconclusive":
        return outcome._replace(message=f"{outcome.message} Also, {seen}. {_MEND}.")
    warning = f"{seen}. {_MEND}; or say what to allow with --noise or --rtol."
    return outcome._replace(warnings=(*outcome.warnings, warning))


def _repeats_wanted(outcome: Outcome, is_fast: bool) -> int:
    """Two draws may be alike by chance, which matters only if the check is about to fail."""
    if outcome.verdict == "passed":
        return 1
    if outcome.verdict == "wrong" and is_fast:
        return THRESHOLDS.least_points
    return THRESHOLDS.points_per_column


def _repeat(function: CheckedFunction, points: Sequence[BasePoint], wanted: int) -> None:
    """Once at each of the first points, as a claim in Python has done; then at the very first."""
    repeated = {probe for probe, _ in function.repeats}
    # Backward, as a program with a fixed seed draws the same numbers for the same lines.
    first = [point.probe for point in points[: THRESHOLDS.points_per_column]]
    probes = [probe for probe in reversed(first) if probe not in repeated]
    probes += first[:1] * (wanted - len(function.repeats) - len(probes))
    if probes:
        function.repeat(probes)


def _allowed(claim: Claim, sizes: Array) -> Array:
    """What a sum in another order, the last printed digit or --noise accounts for."""
    function = claim.function
    stated = THRESHOLDS.clear_ratio * (claim.setting.options.given_noise or 0)
    share = max(THRESHOLDS.product_roundings * function.precision.epsilon, stated)
    return np.asarray(share * sizes + function.target.resolution(sizes))
