"""Which estimates to take of code: cheap ones first, and more only where they leave a question.

It starts from the calibrations, at the given point and at one probe near it.

1. Estimate quickly along two random directions at every point.
2. Estimate each column quickly, at one point where the claim for it is not close to 0.
3. Follow up each excess, the worst first: estimate thoroughly; for a sum of columns, find the
   column by bisection; then try that column at the other points. Stop as soon as it is wrong.
4. Estimate thoroughly where there are too few digits.

Smooth, right code needs only the first two, and takes 195 + 6n calls in all.
"""

import heapq
from collections.abc import Iterable
from itertools import count
from typing import Protocol

import numpy as np

from derivx.check.measure.estimates import Measurements, SlopeEstimate
from derivx.check.measure.estimator import Estimator
from derivx.check.measure.points import BasePoint, Direction
from derivx.check.setup.setting import has_tolerance
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array


class ColumnVerdicts(Protocol):
    """What the search must know of the next stage, to tell when it has measured enough."""

    def is_wrong(self, column: int) -> bool: ...

    def is_confirmed(self, column: int) -> bool: ...


def _suspicion(estimate: SlopeEstimate) -> float:
    """0 for an estimate that needs no follow-up. Up to a notable excess, it is a slight one."""
    has_excess = estimate.excess > 0
    if not has_excess.any():
        return 0
    if has_tolerance(estimate.options):
        return np.inf
    size = np.nan_to_num(estimate.largest_term, posinf=0)
    if estimate.column is not None:
        size = np.fmax(abs(estimate.slope), size)
    share = (estimate.excess / np.fmax(size, estimate.point.least_size))[has_excess]
    # Beside the entry itself, however small that is: a wrong factor in it shows only so.
    relative = np.minimum((estimate.excess / size)[has_excess], 1)
    is_visible = (relative > THRESHOLDS.slight_excess) & (share > THRESHOLDS.negligible_excess)
    is_visible |= estimate.has_clear_gap[has_excess]
    notable = THRESHOLDS.notable_excess
    slight = np.where(is_visible, notable * np.sqrt(share * relative), 0)
    return float(np.where(share > notable, share, slight).max())


class EstimateSearch:
    def __init__(self, estimator: Estimator, found: Measurements, verdicts: ColumnVerdicts) -> None:
        """`found` holds the points, and the estimates that calibrated the estimator."""
        self.estimator = estimator
        self.found = found
        self.verdicts = verdicts
        self.setting = estimator.setting
        self.options = estimator.options
        self.points = found.points
        self._has_few_variables = len(self.setting.variables) <= THRESHOLDS.few_variables
        self._suspects: list[tuple[float, int, SlopeEstimate]] = []
        """A heap: the most suspect first, and of equals the earliest."""
        self._arrivals = count()
        self._followed_columns: set[int] = set()
        self._follow_ups_left = THRESHOLDS.most_follow_ups
        self._slight_follow_ups_left = THRESHOLDS.most_slight_follow_ups
        self._record(found.estimates())

    def run(self) -> None:
        """Stops once the claim is surely wrong."""
        if self.options.fast:
            self._survey(self.points[0])
            return
        self._search()
        if self.estimator.erasure.has_absorbed_a_variable:
            self.found.forget_sums()  # each lacks the slope in that variable

    def _search(self) -> None:
        for point in self.points:
            self._survey(point)
            if self._finds_a_fault(above=THRESHOLDS.large_excess):
                return
        at_once = THRESHOLDS.columns_at_once
        for point, columns in self._columns_by_point():
            for start in range(0, len(columns), at_once):
                self._estimate_columns(point, columns[start : start + at_once])
                if self._finds_a_fault(above=THRESHOLDS.large_excess):
                    return
        if not self._finds_a_fault(above=0):
            self._confirm_columns()
            self._spend_spare_calls()
            self._finds_a_fault(above=0)

    # Taking estimates

    def _record(self, estimates: Iterable[SlopeEstimate]) -> None:
        for estimate in estimates:
            self.found.add(estimate)
            if suspicion := _suspicion(estimate):
                heapq.heappush(self._suspects, (-suspicion, next(self._arrivals), estimate))

    def _survey(self, point: BasePoint) -> None:
        """Along random directions; or along each column, if that costs no more."""
        if self.setting.columns == 1 or (self._has_few_variables and not self.options.fast):
            self._estimate_columns(point, range(self.setting.columns))
            return
        is_alone = len(self.points) == 1
        wanted = THRESHOLDS.directions_at_a_lone_point if is_alone else THRESHOLDS.directions
        if point in self.estimator.calibrations:  # that was along one
            wanted -= 1
        directions = [self.estimator.random_direction(point) for _ in range(wanted)]
        self._record(self.estimator.quick(directions))

    def _estimate_columns(self, point: BasePoint, columns: Iterable[int]) -> None:
        new = [column for column in columns if not self.found.of_column_at(point, column)]
        self._record(self.estimator.quick([point.along_column(column) for column in new]))

    def _estimate_thoroughly(self, direction: Direction) -> SlopeEstimate:
        if direction.column is not None:
            known = self.found.of_column_at(direction.point, direction.column)
            if known and known.is_thorough:
                return known
        estimate = self.estimator.thorough(direction)
        self._record([estimate])
        return estimate

    # Choosing columns

    def _columns_by_point(self) -> list[tuple[BasePoint, list[int]]]:
        """Each column goes to the first smooth point at which the claim for it is not small."""
        points = self.points[: THRESHOLDS.points_per_column]
        sizes = np.nan_to_num([point.claimed.column_sizes * point.units for point in points])
        largest = sizes.max(axis=0)
        is_smooth = np.array([[not point.has_kink] for point in points])
        suits = is_smooth & (sizes > largest / THRESHOLDS.small_entry_ratio)
        fallback = min(1, len(points) - 1)  # the given point is often special
        rows = np.where(suits.any(axis=0), suits.argmax(axis=0), fallback)
        columns = self._chosen_columns(largest)
        plan = [(point, columns[rows[columns] == row].tolist()) for row, point in enumerate(points)]
        first = points[0]
        if first.has_kink and first.probe is self.setting.given:
            # At a kink, directions say nothing. There each entry must lie between its two slopes.
            plan.append((first, columns.tolist()))
        return plan

    def _chosen_columns(self, sizes: Array) -> Array:
        """All the columns; or, of very many, the largest and a sample."""
        outputs = len(self.points[0].value)
        affordable = max(THRESHOLDS.most_entries // outputs, 2)  # the largest, and one more
        if len(sizes) <= min(THRESHOLDS.most_columns, affordable):
            return np.arange(len(sizes))
        random = np.random.default_rng(abs(self.options.seed))
        others = min(THRESHOLDS.sampled_columns, affordable) - 1
        return np.union1d(random.choice(len(sizes), others, replace=False), [sizes.argmax()])

    # Following up an excess

    def _finds_a_fault(self, above: float) -> bool:
        """Follow up the estimates of more than this suspicion, the worst first."""
        while self._suspects and -self._suspects[0][0] > above:
            negated_suspicion, _, estimate = heapq.heappop(self._suspects)
            is_slight = -negated_suspicion <= THRESHOLDS.notable_excess
            left = self._slight_follow_ups_left if is_slight else self._follow_ups_left
            is_replaced = estimate not in self.found.by_column[estimate.column]
            if is_replaced or left <= 0:
                continue
            if not estimate.is_thorough:
                self._repeat_thoroughly(estimate, is_slight)
            elif self._leads_to_a_wrong_column(estimate, is_slight):
                self._measure_for_slips(estimate.point)
                return True
        return False

    def _repeat_thoroughly(self, quick: SlopeEstimate, is_slight: bool) -> None:
        """If the excess stays, the new estimate joins the suspects."""
        thorough = self._estimate_thoroughly(quick.direction)
        was_in_vain = not _suspicion(thorough) or quick.column in self._followed_columns
        if is_slight and was_in_vain:
            self._slight_follow_ups_left -= 1

    def _leads_to_a_wrong_column(self, estimate: SlopeEstimate, is_slight: bool) -> bool:
        column = estimate.column
        if column not in self._followed_columns:
            if is_slight:
                self._slight_follow_ups_left -= 1
            else:
                self._follow_ups_left -= 1
        if column is None:
            column = self._column_behind(estimate.direction)
        return column is not None and self._is_wrong_across_points(column, is_slight)

    def _column_behind(self, direction: Direction) -> int | None:
        """Find the column that causes the excess of a sum, by bisection."""
        point = direction.point
        if self.options.order > 1:  # half of such a sum is no derivative along any line
            self._estimate_columns(point, self._chosen_columns(point.claimed.column_sizes).tolist())
            return None
        while direction.column is None:
            halves = self.estimator.quick(direction.halves())
            worse = max(halves, key=lambda half: (half.excess.max(), (half.gap + half.error).max()))
            direction = worse.direction
        estimate = self._estimate_thoroughly(point.along_column(direction.column))
        return direction.column if _suspicion(estimate) else None

    def _is_wrong_across_points(self, column: int, is_slight: bool) -> bool:
        self._followed_columns.add(column)
        for point in self.points[: THRESHOLDS.points_per_column]:
            self._estimate_columns(point, [column])
        for estimate in list(self.found.by_column[column]):
            if self.verdicts.is_wrong(column):
                return True
            if not is_slight and estimate.digits.max() < THRESHOLDS.agreeing_digits:
                self._estimate_thoroughly(estimate.direction)
        return self.verdicts.is_wrong(column)

    def _measure_for_slips(self, point: BasePoint) -> None:
        """A swap or a transposition shows only in several columns."""
        if self.setting.columns > THRESHOLDS.most_columns_for_slips:
            return
        points = [point]
        if self._has_few_variables:
            points = self.points[: THRESHOLDS.points_for_few_variables]
        for each in points:
            self._estimate_columns(each, range(self.setting.columns))

    # Gaining digits

    def _confirm_columns(self) -> None:
        failures = 0
        for column in self.found.columns():
            if failures >= THRESHOLDS.most_unconfirmed_columns:
                return
            if not self._confirm(column):
                failures += 1

    def _confirm(self, column: int) -> bool:
        """Estimate thoroughly at one point after another, until the column is confirmed."""
        tried = [estimate.point for estimate in self.found.by_column[column]]
        points = list(dict.fromkeys([*tried, *self.points]))
        most = THRESHOLDS.points_to_confirm
        if self._has_few_variables:
            most = THRESHOLDS.points_for_few_variables
        for point in points[:most]:
            if self.verdicts.is_confirmed(column):
                return True
            self._estimate_thoroughly(point.along_column(column))
        return self.verdicts.is_confirmed(column)

    def _spend_spare_calls(self) -> None:
        """Repeat the quick estimates that have the fewest digits."""
        for_variables = THRESHOLDS.calls_per_variable * len(self.setting.variables)
        budget = THRESHOLDS.base_calls + for_variables
        digits = {
            estimate: estimate.digits[estimate.largest_term.argmax()]
            for estimate in self.found.estimates()
            if not estimate.is_thorough and estimate.largest_term.any()
        }
        for estimate in sorted(digits, key=lambda estimate: digits[estimate]):
            has_calls = self.estimator.function.calls < budget
            if has_calls and digits[estimate] < THRESHOLDS.wanted_digits:
                self._estimate_thoroughly(estimate.direction)
