"""Estimates of the slopes of code, which gives nothing but values.

A *quick* estimate is one window: six calls. A *thorough* one tries many steps, and takes the best
window. The first thorough estimate at a point calibrates the quick ones.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from derivx.check.measure.erasure import Erasure
from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.higher import HigherOrders
from derivx.check.measure.points import BasePoint, Direction
from derivx.check.measure.steps import Stepper
from derivx.check.measure.windows import (
    WINDOW,
    StepChanges,
    WindowSlopes,
    best_rows,
    finest_good_level,
    stacked,
    widest_smooth_level,
)
from derivx.check.setup.claim import Claim
from derivx.check.setup.draws import random_weights
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.setting import Setting, has_tolerance
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array


class Calibration(NamedTuple):
    """What one thorough estimate teaches about f."""

    level: int
    """Of the window for a quick estimate."""
    relative_noise: Array
    smooth_radius: float
    """How far f keeps its shape, in units of scale."""

    def noise_at(self, point: BasePoint) -> Array:
        return np.asarray(self.relative_noise * _magnitude(point))


class Estimator:
    def __init__(self, setting: Setting, function: CheckedFunction, claim: Claim) -> None:
        self.setting = setting
        self.options = setting.options
        self.function = function
        self.claim = claim
        self.calibrations: dict[BasePoint, Calibration] = {}
        self._stepper = Stepper(setting, function)
        self.erasure = Erasure(claim, self._stepper)
        self._higher = HigherOrders(setting, function)
        # Another stream than the probes', so that no direction leads from one probe to the next.
        self._random = np.random.default_rng(abs(self.options.seed) + 1)

    def random_direction(self, point: BasePoint) -> Direction:
        count = len(point.scale)
        if count == 1:
            return point.along_column(0)
        widest = THRESHOLDS.widest_step
        step = self.setting.as_move(widest * random_weights(self._random, count) * point.scale)
        move = self.function.bounds.inward(point.x, step)[self.setting.variables] / widest
        return Direction(point, np.arange(len(point.units)), point.column_weights(move), move)

    def calibrate(self, point: BasePoint) -> SlopeEstimate:
        """Try every step along a random direction, to learn the step, the noise and the radius."""
        direction = self.random_direction(point)
        stepped = _of_first_order(direction)
        count = THRESHOLDS.fast_steps if self.options.fast else THRESHOLDS.most_steps
        changes = self._stepper.changes(stepped, 0, count)
        claimed, _ = direction.claimed()
        flat_noise = self._stepper.noise_of_flat_outputs(stepped, changes, claimed)
        windows = self._stepper.slopes(stepped, changes, flat_noise)
        rows = best_rows(windows, claimed if point.order == 1 else np.full_like(claimed, np.nan))
        self._learn(point, changes, windows, rows, flat_noise)
        if point.order > 1:
            return self.thorough(direction)
        return self._from_window(direction, windows.picked(rows))

    def calibration_at(self, point: BasePoint) -> Calibration:
        """The same from the shape of f alone, with no estimate to hold against the claim."""
        stepped = _of_first_order(self.random_direction(point))
        changes = self._stepper.changes(stepped, 0, THRESHOLDS.most_steps)
        no_noise = np.zeros_like(point.value)
        windows = self._stepper.slopes(stepped, changes, no_noise)
        self._learn(point, changes, windows, best_rows(windows, no_noise * np.nan), no_noise)
        return self.calibrations[point]

    def _learn(
        self,
        point: BasePoint,
        changes: StepChanges,
        windows: WindowSlopes,
        rows: Array,
        flat_noise: Array,
    ) -> None:
        level = finest_good_level(windows, rows)
        if level is None:
            level = THRESHOLDS.usual_level
        smooth_level = widest_smooth_level(changes, level, windows.noise[level])
        smooth_step = float(changes.steps[smooth_level, 0])
        slope_of_all = np.nan_to_num(changes.larger[smooth_level] / smooth_step)
        point.mean_slope = slope_of_all / len(point.scale)
        noise = np.fmax(windows.noise[level], flat_noise)
        relative_noise = np.nan_to_num(noise / _magnitude(point), posinf=0)
        smooth_radius = smooth_step if smooth_level > 0 else np.inf
        self.calibrations[point] = Calibration(level, relative_noise, smooth_radius)

    def _calibration(self, point: BasePoint) -> Calibration:
        """That of the point, or else the latest."""
        return self.calibrations.get(point) or next(reversed(self.calibrations.values()))

    def quick(self, directions: Sequence[Direction]) -> list[SlopeEstimate]:
        """The directions share a point."""
        if self.options.order > 1 or not directions:
            return [self.thorough(direction) for direction in directions]
        point = directions[0].point
        calibration = self._calibration(point)
        all_changes = self._stepper.changes_along_each(directions, calibration.level, WINDOW)
        is_final = self.options.fast  # there are no calls left for a thorough one
        estimates = []
        for direction, changes in zip(directions, all_changes, strict=True):
            windows = self._stepper.slopes(direction, changes, calibration.noise_at(point))
            window = windows.picked(np.zeros(len(point.value), int))
            estimate = self._estimate(direction, window.slope, window.error, is_final)
            estimates.append(self._allowing_for_erasure(estimate, window))
        return estimates

    def thorough(self, direction: Direction) -> SlopeEstimate:
        """The widest and the finest steps are taken only if the others leave a large error."""
        if self.options.order > 1:
            slope, error = self._higher.along(direction)
            return self._estimate(direction, slope, error, is_thorough=True)
        calibration = self._calibration(direction.point)
        claimed, _ = direction.claimed()
        first = self._first_level(direction)
        end = min(calibration.level + WINDOW + THRESHOLDS.spare_steps, THRESHOLDS.most_steps)
        changes = self._stepper.changes(direction, first, end - first)
        noise = calibration.noise_at(direction.point)
        best, noise = self._best_window(direction, changes, claimed, noise)
        is_imprecise = best.error > THRESHOLDS.error_for_more_steps * abs(best.slope)
        is_rightly_flat = (best.flat_width > 0) & (claimed == 0)
        if (is_imprecise & ~is_rightly_flat).any():
            changes = self._extended(direction, changes, first, end)
            best, _ = self._best_window(direction, changes, claimed, noise)
        estimate = self._from_window(direction, best)
        if first == 0 or estimate.is_precise.all():
            return estimate
        # Steps beyond the scale have told nothing after all, so those within it may speak.
        is_within = changes.steps[:, 0] <= THRESHOLDS.widest_step
        within = StepChanges(*(array[is_within] for array in changes))
        narrow = self._from_window(
            direction, self._best_window(direction, within, claimed, noise)[0]
        )
        return narrow if narrow.is_precise.sum() > estimate.is_precise.sum() else estimate

    def _first_level(self, direction: Direction) -> int:
        """Below 0 for a variable whose scale was narrowed by the claim, which may be wrong."""
        if direction.column is None or self.options.radius:
            return 0
        x = direction.point.x[self.setting.variables[direction.column]]
        narrowed_by = max(abs(x), self.options.typical_x) / direction.unit
        levels = np.log(narrowed_by) / np.log(THRESHOLDS.step_ratio)
        return -int(np.clip(levels, 0, THRESHOLDS.most_wider_steps))

    def _extended(
        self, direction: Direction, changes: StepChanges, first: int, end: int
    ) -> StepChanges:
        """With one wider step, unless that would leave the radius, and with all the finer ones."""
        parts = [changes]
        if not self.options.radius:
            parts.insert(0, self._stepper.changes(direction, first - 1, 1))
        if end < THRESHOLDS.most_steps:
            parts.append(self._stepper.changes(direction, end, THRESHOLDS.most_steps - end))
        return stacked(parts)

    def _best_window(
        self, direction: Direction, changes: StepChanges, claimed: Array, noise: Array
    ) -> tuple[WindowSlopes, Array]:
        """Also the noise, which these steps may show to be larger than was known."""
        noise = np.fmax(noise, self._stepper.noise_of_flat_outputs(direction, changes, claimed))
        windows = self._stepper.slopes(direction, changes, noise)
        return windows.picked(best_rows(windows, claimed)), noise

    def _from_window(self, direction: Direction, best: WindowSlopes) -> SlopeEstimate:
        point = direction.point
        fills_the_error = best.kink > THRESHOLDS.kink_share_of_error * best.error
        is_notable = best.kink > THRESHOLDS.notable_excess * point.least_size
        if (fills_the_error & is_notable).any():
            point.has_kink = True
        estimate = self._estimate(direction, best.slope, best.error, is_thorough=True)
        return self._allowing_for_erasure(estimate, best)

    def _allowing_for_erasure(self, estimate: SlopeEstimate, window: WindowSlopes) -> SlopeEstimate:
        if not estimate.excess.any():
            return estimate
        return replace(estimate, error=estimate.error + self.erasure.error(estimate, window))

    def _estimate(
        self, direction: Direction, slope: Array, error: Array, is_thorough: bool
    ) -> SlopeEstimate:
        claimed, term = direction.claimed()
        if not has_tolerance(self.options):
            of_an_entry = self.claim.rounding(term / direction.unit)
            error = error + of_an_entry * np.linalg.norm(direction.weights)
        if direction.point.has_kink:
            # Only a single variable has two one-sided slopes that a claim must lie between.
            can_compare = np.isfinite(claimed) & (direction.column is not None)
            error = np.where(can_compare, error, np.inf)
        return SlopeEstimate(direction, slope, error, claimed, term, self.options, is_thorough)


def _of_first_order(direction: Direction) -> Direction:
    """The windows give first derivatives, also where the claim is of a higher order."""
    return direction._replace(move=direction.point.scale) if direction.move is None else direction


def _magnitude(point: BasePoint) -> Array:
    """The size of the values of f near the point."""
    return np.asarray(abs(point.value) + point.steepest + point.mean_slope)
