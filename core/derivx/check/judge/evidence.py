"""What the estimates of one column, or along sums of columns, say about the claim.

A gap within the error of the estimate is no gap. An excess may be a slip, but right code has one
too if it calls a solver that stops at a tolerance. So an entry is wrong only on evidence that a
solver would not leave:

    a gross excess at one point               even loose solvers stay below it
    a large one, far beyond the other points  a solver's error is about the same everywhere
    the same factor at most points            a solver's error changes from point to point
    more than the code's roughness explains   a solver that is off in its slope has jumps to match

Against a trace, a claim that is known to run no solver needs none of it: any excess is wrong.

A single point gives no such evidence, so there a large excess is wrong, and a notable one is
inconclusive. Arrays have a row for each estimate and a column for each output.
"""

import numpy as np

from derivx.check.judge.confirmation import Confirmation, confirmation
from derivx.check.judge.quantiles import median, quantile
from derivx.check.measure.estimates import Measurements
from derivx.check.measure.roughness import RoughnessPaths
from derivx.check.setup.claim import Claim
from derivx.check.setup.setting import has_tolerance
from derivx.check.thresholds import THRESHOLDS, Steadiness
from derivx.functions.target import Array
from derivx.lazy import lazy


class ColumnJudge:
    """Gives the evidence on any column, from the measurements as they stand."""

    def __init__(self, claim: Claim, found: Measurements) -> None:
        self.claim = claim
        self.setting = claim.setting
        self.found = found

    def evidence(self, column: int | None) -> "Evidence":
        return Evidence(self, column)

    def confirmation(self, column: int | None) -> Confirmation:
        return confirmation(self.found.by_column[column], self.setting.options)

    def is_wrong(self, column: int) -> bool:
        return bool(self.evidence(column).is_wrong().any())

    def is_confirmed(self, column: int) -> bool:
        return bool(self.confirmation(column).is_confirmed.all())

    @lazy
    def paths(self) -> RoughnessPaths:
        """They cost calls, so they are taken only when a verdict turns on them."""
        return RoughnessPaths(self.claim, self.found.points)

    def excess_of_steepest(self) -> Array:
        """For each output, the excess in its steepest entry that has a precise estimate."""
        estimates = [each for each in self.found.estimates() if each.column is not None]
        slopes = [np.where(each.is_precise, abs(each.slope), 0) for each in estimates]
        rows = np.nan_to_num(slopes).argmax(axis=0)
        return np.array([estimates[row].excess[output] for output, row in enumerate(rows)])


class Evidence:
    """Its verdicts are arrays with a truth value for each output."""

    def __init__(self, judge: ColumnJudge, column: int | None) -> None:
        self._judge = judge
        self._column = column
        self._options = judge.setting.options
        self._is_one_point = len(judge.found.points) == 1
        self.estimates = estimates = judge.found.by_column[column]
        self.slope = np.array([estimate.slope for estimate in estimates])
        self.claimed = np.array([estimate.claimed for estimate in estimates])
        self.error = np.array([estimate.error for estimate in estimates])
        self.gap = np.array([estimate.gap for estimate in estimates])
        self.excess = np.array([estimate.excess for estimate in estimates])
        self.size = np.array([estimate.size for estimate in estimates])
        self.is_thorough = np.array([[estimate.is_thorough] for estimate in estimates])
        self.relative_excess = np.where(self.excess > 0, self.excess / self.size, 0)
        is_precise = np.array([estimate.is_precise for estimate in estimates])
        self.is_usable = is_precise | (self.excess > 0)
        self.has_enough = self.is_usable.sum(axis=0) >= THRESHOLDS.least_points

    def is_wrong(self) -> Array:
        has_excess: Array = ((self.excess > 0) & self.is_thorough).any(axis=0)
        if has_tolerance(self._options) or not has_excess.any():
            return has_excess
        is_certain = np.array([[estimate.is_certain] for estimate in self.estimates])
        if (is_surely_wrong := ((self.excess > 0) & is_certain).any(axis=0)).any():
            return np.asarray(is_surely_wrong)
        is_wrong: Array = has_excess & (self._stands_out() | self._has_steady_factor())
        if is_wrong.any():
            return is_wrong
        return np.asarray(has_excess & self._exceeds_roughness(THRESHOLDS.smooth_wrong_excess))

    def is_inconclusive(self) -> Array:
        """Too far off to pass, though no evidence makes it wrong."""
        limit = THRESHOLDS.notable_excess if self._is_one_point else THRESHOLDS.most_usual_excess
        is_usually_far = self._median(self.relative_excess) > limit
        is_far = (self.relative_excess > THRESHOLDS.most_single_excess) & (self.excess > self.error)
        is_inconclusive: Array = is_usually_far | is_far.any(axis=0)
        if is_inconclusive.any():
            return is_inconclusive
        return self._exceeds_roughness(THRESHOLDS.smooth_excess, kinks_explain=True)

    def _median(self, values: Array) -> Array:
        return median(values, self.is_usable)

    def _stands_out(self) -> Array:
        """One point is far off, or far worse than the claim is at its better points."""
        large, gross = THRESHOLDS.large_excess, THRESHOLDS.gross_excess
        if self._options.fast:  # where an estimate cannot be repeated, most must agree
            return np.asarray((self.relative_excess > large).sum(axis=0) > len(self.estimates) / 2)
        limit: Array | float = large
        if not self._is_one_point:
            worst_case = (self.gap + self.error) / self.size
            at_better_points = quantile(worst_case, self.is_usable, THRESHOLDS.better_points_share)
            outlying = np.clip(THRESHOLDS.outlier_ratio * at_better_points, large, gross)
            limit = np.where(self.has_enough, outlying, gross)
        return np.asarray(((self.relative_excess > limit) & self.is_thorough).any(axis=0))

    @lazy
    def _deviation(self) -> Array:
        """The claim over the slope, less 1."""
        return np.asarray(self.claimed / self.slope - 1)

    @lazy
    def _usual_deviation(self) -> Array:
        return median(self._deviation, self.is_usable & (self.slope != 0))

    @lazy
    def _relative_error(self) -> Array:
        return np.asarray(self.error / abs(self.slope))

    def _has_steady_factor(self) -> Array:
        """A solver's error changes from point to point, and a wrong constant does not."""
        deviation = abs(self._usual_deviation)
        is_visible = deviation > self._least_deviation()
        claim_is_zero = self._usual_deviation == -1  # which is steady beside any noise
        is_steady = is_visible & ~claim_is_zero & self._is_steady(THRESHOLDS.roughly_steady)
        is_large = deviation > THRESHOLDS.large_excess
        is_certain: Array = is_steady & (is_large | self._is_steady(THRESHOLDS.exactly_steady))
        is_notable = is_steady & (deviation > THRESHOLDS.notable_excess)
        if is_certain.any() or not is_notable.any():
            return is_certain
        return np.asarray(is_steady & self._exceeds_roughness(THRESHOLDS.notable_excess))

    def _least_deviation(self) -> Array | float:
        """A solver of a linear problem has one slope and so one error, like a wrong constant."""
        if self._judge.setting.has_proven_slopes:
            return THRESHOLDS.slight_excess
        units = np.array([[estimate.direction.unit] for estimate in self.estimates])
        slopes = self.slope / units
        usual = self._median(slopes)
        # Both slopes have their error.
        allowed = (THRESHOLDS.linear_variation + 2 * self._relative_error) * abs(usual)
        varies = (self.is_usable & (abs(slopes - usual) > allowed)).any(axis=0)
        return np.where(varies, THRESHOLDS.slight_excess, THRESHOLDS.smooth_excess)

    def _is_steady(self, steadiness: Steadiness) -> Array:
        usual = self._usual_deviation
        can_tell = self.is_usable & (self._relative_error < steadiness.most_error * abs(usual))
        allowed = steadiness.spread * abs(usual) + self._relative_error
        agrees = can_tell & (abs(self._deviation - usual) <= allowed)
        majority = THRESHOLDS.steady_majority * can_tell.sum(axis=0)
        return np.asarray(agrees.sum(axis=0) >= np.maximum(THRESHOLDS.least_points, majority))

    def _exceeds_roughness(self, least: float, kinks_explain: bool = False) -> Array:
        """At most points, the excess is above `least`, and more than a solver would explain."""
        is_visible = self._median(self.relative_excess) > THRESHOLDS.negligible_excess
        is_suspect: Array = self.has_enough & is_visible
        if self._column is None or not is_suspect.any():
            return np.zeros_like(is_suspect)
        is_suspect &= self._usual_excess_of_entry() > least
        if not is_suspect.any():
            return is_suspect
        roughness = self._judge.paths.roughness(self._column)
        of_solver = roughness.with_kinks if kinks_explain else roughness.without_kinks
        explained = THRESHOLDS.excess_per_roughness * of_solver
        return np.asarray(is_suspect & (self._median(self.excess) > explained))

    def _usual_excess_of_entry(self) -> Array:
        """Relative to the entry itself, unless the large entries show a solver's error.

        That error is about the same in a small entry, which is then held to less.
        """
        steepest = np.array([estimate.point.steepest for estimate in self.estimates])
        by_solver = self._judge.excess_of_steepest() / THRESHOLDS.usual_solver_error
        least_size = np.minimum(steepest / THRESHOLDS.small_entry_ratio, by_solver)
        size = np.fmax(abs(self.slope), least_size)
        return self._median(np.nan_to_num(self.excess / size))
