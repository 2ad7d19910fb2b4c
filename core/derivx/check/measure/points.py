"""A point at which both sides are known, and the directions from it.

Slopes are per unit of each variable's scale, so that those of different variables compare.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from derivx.check.setup.claim import ClaimValue
from derivx.check.setup.setting import ProbePoint, Setting
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array
from derivx.lazy import lazy


@dataclass(eq=False)
class BasePoint:
    """A probe with the values of f and of the claim. Steps are taken from it."""

    probe: ProbePoint
    value: Array
    claimed: ClaimValue
    scale: Array
    """For each variable. Each is a power of 2, so scaling rounds nothing."""
    order: int
    mean_slope: Array | float = 0.0
    """Of f across its smooth radius, for one variable. Even a minimum has one."""
    has_kink: bool = False
    is_at_an_edge: bool = False
    """Whether even the finest step of some estimate left the domain."""

    @property
    def x(self) -> Array:
        return self.probe.x

    def column_weights(self, move: Array) -> Array:
        """The share of each column in the derivative along a move of the variables."""
        if not self.order:
            return np.ones(1)
        return np.outer(move, move).ravel() if self.order == 2 else move**self.order

    @lazy
    def units(self) -> Array:
        """For each column, the factor from the user's units to those of the scale."""
        return self.column_weights(self.scale)

    @lazy
    def steepest(self) -> Array:
        """For each output, the largest slope that is claimed."""
        _, largest = self.claimed.along(np.arange(len(self.units)), self.units)
        return np.nan_to_num(largest, posinf=0)

    @lazy
    def least_size(self) -> Array:
        """A slope below this is judged as if it were this large, since solvers err absolutely."""
        by_value = np.fmax(abs(self.value) / len(self.scale), self.mean_slope)
        by_other_outputs = THRESHOLDS.least_output_share * self.steepest.max()
        typical = np.fmax(self.steepest, by_value / THRESHOLDS.value_per_slope)
        return np.asarray(np.fmax(typical, by_other_outputs) / THRESHOLDS.small_entry_ratio)

    def along_column(self, column: int) -> "Direction":
        return Direction(self, np.array([column]), self.units[[column]])


class Direction(NamedTuple):
    """A weighted sum of columns at a point, or just one column."""

    point: BasePoint
    columns: Array
    weights: Array
    move: Array | None = None
    """The move in every variable, if the direction has every column."""

    @property
    def column(self) -> int | None:
        return int(self.columns[0]) if len(self.columns) == 1 else None

    @property
    def unit(self) -> float:
        """The largest weight. For one column, the factor from the user's units."""
        largest: float = abs(self.weights).max()
        return largest

    def claimed(self) -> tuple[Array, Array]:
        """For each output: the claimed slope, and the largest of the terms that it sums."""
        return self.point.claimed.along(self.columns, self.weights)

    def halves(self) -> list["Direction"]:
        columns = np.array_split(self.columns, 2)
        weights = np.array_split(self.weights, 2)
        return [Direction(self.point, *half) for half in zip(columns, weights, strict=True)]


def base_point(setting: Setting, probe: ProbePoint, value: Array, claimed: ClaimValue) -> BasePoint:
    scale = _scale(setting, probe.x[setting.variables], value, claimed)
    return BasePoint(probe, value, claimed, scale, setting.options.order)


def _scale(setting: Setting, x: Array, value: Array, claimed: ClaimValue) -> Array:
    """The size of x or the typical size; less, for a small x that f is very sensitive to."""
    options = setting.options
    if setting.has_two_formulas:
        return np.ones_like(x)
    scale = np.maximum(abs(x), options.typical_x)
    if options.order == 1:
        doubles_within = abs(value).max() / claimed.column_sizes
        is_sensitive = (x != 0) & (doubles_within < scale)
        scale = np.where(is_sensitive, np.maximum(doubles_within, abs(x)), scale)
    if options.radius:
        room_for_steps = THRESHOLDS.radius_for_steps * options.radius
        scale = np.minimum(scale, room_for_steps / THRESHOLDS.widest_step)
    _, exponent = np.frexp(scale)
    return np.asarray(np.ldexp(1.0, exponent - 1))  # the power of 2 at or below it
