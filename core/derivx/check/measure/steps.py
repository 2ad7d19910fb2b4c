"""The values of f at steps along a direction, and how much of them is rounding."""

from collections.abc import Iterator, Sequence

import numpy as np

from derivx.check.measure.points import Direction
from derivx.check.measure.windows import (
    WINDOW,
    StepChanges,
    WindowSlopes,
    steps_from,
    window_slopes,
)
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.setting import Setting
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array


class Stepper:
    def __init__(self, setting: Setting, function: CheckedFunction) -> None:
        self.setting = setting
        self.function = function

    def changes(self, direction: Direction, level: int, count: int) -> StepChanges:
        """At `count` steps to each side, from the one at `level` on."""
        return self.changes_along_each([direction], level, count)[0]

    def changes_along_each(
        self, directions: Sequence[Direction], level: int, count: int
    ) -> list[StepChanges]:
        """The same in one batch of calls, for directions from one point."""
        steps = steps_from(level, count)
        both_ways = [*-steps[:, 0], *steps[:, 0]]
        values = self.function(
            x for direction in directions for x in self._stepped(direction, both_ways)
        )
        changes = values - directions[0].point.value
        by_direction = changes.reshape(len(directions), 2, count, -1)
        return [StepChanges(steps, behind, ahead) for behind, ahead in by_direction]

    def change(self, direction: Direction, step: float) -> Array:
        """At one step, of any size and sign."""
        [value] = self.function(self._stepped(direction, [step]))
        return np.asarray(value - direction.point.value)

    def _stepped(self, direction: Direction, steps: Sequence[float]) -> Iterator[Array]:
        if direction.move is None:
            move = np.zeros(self.setting.size)
            move[self.setting.variables[direction.columns]] = direction.weights
        else:
            move = self.setting.as_move(direction.move)
        return (direction.point.x + step * move for step in steps)

    def slopes(self, direction: Direction, changes: StepChanges, noise: Array) -> WindowSlopes:
        """`noise` is what is already known of that in the values."""
        function = self.function
        if np.isnan(changes.ahead[-1] + changes.behind[-1]).any():
            direction.point.is_at_an_edge = True
        rounding = np.maximum(self._rounding(direction, changes), noise)
        # Code may lose a slope to cancellation, as 1 + erf(-9) does. The terms that cancelled are
        # taken to be as large as the largest value seen, up to 1.
        cancelled = min(function.largest_value or 1, 1)
        flat_size = np.maximum(abs(direction.point.value), cancelled)
        return window_slopes(changes, rounding, flat_size * function.precision.coarsest_epsilon)

    def _rounding(self, direction: Direction, changes: StepChanges) -> Array:
        """The least error of a value at each step."""
        point = direction.point
        change = np.nan_to_num(changes.larger)
        size = abs(point.value) + change
        # f is off by its own rounding, and by as much as a rounding of x would move it.
        moved = direction.columns if direction.move is None else slice(None)
        scaled_x = (abs(point.x[self.setting.variables[moved]]) / point.scale[moved]).max()
        by_x = scaled_x * change / changes.steps
        computed = self.function.precision.rounding((size + by_x) / 2)
        stated = (self.setting.options.given_noise or 0) * size
        printed = self.function.target.resolution(size) / 2
        return np.asarray(np.maximum(np.maximum(computed, stated), printed))

    def noise_of_flat_outputs(
        self, direction: Direction, changes: StepChanges, claimed: Array
    ) -> Array:
        """Where f is flat and the claim is not: half the height of the nearest jump in f.

        Rounded values leave a flat stretch by a jump. A function that is clamped leaves it gently,
        so the height shrinks as the end of the stretch is narrowed down.
        """
        both_sides = np.array([changes.ahead, changes.behind])
        is_flat = ~both_sides[:, -WINDOW:].any(axis=(0, 1))
        is_suspect = is_flat & (claimed != 0)
        heights = np.where(is_suspect, np.nan_to_num(abs(both_sides)), 0).max(axis=2)
        sides, levels = np.nonzero(heights)
        if len(levels) == 0:
            return np.zeros(len(claimed))
        side, level = sides[levels.argmax()], levels.max()
        height = heights[side, level]
        if not self.setting.options.fast:
            step = changes.steps[level, 0] if side == 0 else -changes.steps[level, 0]
            height = self.narrowed_height(direction, is_suspect, step, height)
        return np.where(is_suspect, height / 2, 0)

    def narrowed_height(
        self, direction: Direction, outputs: Array, step: float, height: float
    ) -> float:
        """f has changed by `height` at `step`, and not at all at the next finer step."""
        flat_step = step / THRESHOLDS.step_ratio
        for _ in range(THRESHOLDS.jump_bisections):
            middle = (flat_step + step) / 2
            height_there = np.nan_to_num(abs(self.change(direction, middle)))[outputs].max()
            if height_there > 0:
                step, height = middle, height_there
            else:
                flat_step = middle
        return height
