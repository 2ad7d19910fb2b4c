"""The unit of a check: the slope of f along one direction, beside the claim for it."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from derivx.check.measure.points import BasePoint, Direction
from derivx.check.setup.setting import ProbePoint
from derivx.check.thresholds import THRESHOLDS
from derivx.exact.digits import Proven
from derivx.functions.target import Array
from derivx.lazy import lazy
from derivx.problem.options import Options


@dataclass(eq=False)
class SlopeEstimate:
    """Arrays have a number for each output."""

    direction: Direction
    slope: Array
    error: Array
    """Of the two sides together. It is infinite where nothing is known."""
    claimed: Array
    largest_term: Array
    """Of the claimed sum."""
    options: Options
    is_thorough: bool = True
    """Whether every step was tried. A quick estimate alone proves no claim wrong."""
    is_certain: bool = False
    """Whether the error holds all that right code can be off by, so that any excess is wrong."""
    proven: Sequence[tuple[Proven, Proven | None]] = ()
    """The slope and the claim, if both come from formulas."""

    @property
    def point(self) -> BasePoint:
        return self.direction.point

    @property
    def column(self) -> int | None:
        return self.direction.column

    @lazy
    def size(self) -> Array:
        """What a gap is measured against."""
        term = np.nan_to_num(self.largest_term, posinf=0)
        if self.column is not None or not term.any():
            size = np.fmax(abs(self.slope), term)
        elif self.options.fast:  # no entry is estimated alone, so a slip in one must show here
            size = term
        else:  # terms of random signs add up like this
            size = term * np.sqrt(len(self.direction.columns))
        return np.asarray(np.fmax(size, self.point.least_size))

    @lazy
    def gap(self) -> Array:
        """Infinite where a side has no value."""
        gap = abs(self.claimed - self.slope)
        return np.where(np.isnan(gap), np.inf, gap)

    @lazy
    def tolerance(self) -> Array:
        size = abs(self.slope)
        if self.column is None:  # a sum may be small by chance
            size = np.fmax(size, self.size)
        absolute = (self.options.atol or 0) * abs(self.direction.weights).sum()
        relative = (self.options.rtol or 0) * size
        return np.asarray(np.nan_to_num(absolute + relative))

    @lazy
    def is_precise(self) -> Array:
        """Whether the error is small enough for the estimate to say anything."""
        size = np.fmax(self.size, abs(self.slope))
        size = np.where(size > 0, size, self.direction.unit)  # f and the claim are both 0
        return np.asarray(np.isfinite(self.error) & (self.error <= size / THRESHOLDS.clear_ratio))

    @lazy
    def excess(self) -> Array:
        """The part of the gap that nothing explains."""
        beyond = self.gap - self.error - self.tolerance
        # A claim with no value is at fault only where f plainly has a slope.
        counts = np.isfinite(beyond) | self.is_precise
        return np.where(counts & (beyond > 0), beyond, 0)

    @lazy
    def has_clear_gap(self) -> Array:
        """Whether the gap is well beyond the error, and beyond what long sums round off."""
        by_rounding = np.fmax(
            THRESHOLDS.negligible_excess * np.fmax(abs(self.slope), self.largest_term),
            10.0**-THRESHOLDS.most_digits * self.size,
        )
        is_beyond_error = self.gap > THRESHOLDS.agreement_errors * self.error
        return np.asarray(is_beyond_error & (self.excess > by_rounding))

    @lazy
    def digits(self) -> Array:
        """Those that are confirmed."""
        size = abs(self.slope)
        if self.column is None:
            size = np.fmax(size, self.largest_term)
        digits = np.log10(size / (self.gap + self.error))
        whole = np.floor(digits + THRESHOLDS.digit_slack)
        return np.asarray(np.nan_to_num(whole).clip(0, THRESHOLDS.most_digits))


@dataclass
class Measurements:
    """All that a check has found so far."""

    points: list[BasePoint] = field(default_factory=list)
    skipped: dict[ProbePoint, str] = field(default_factory=dict)
    """The probes that gave no point, each with the reason."""
    without_claim: set[ProbePoint] = field(default_factory=set)
    """The probes at which the claim has no value."""
    by_column: dict[int | None, list[SlopeEstimate]] = field(default_factory=dict)
    """The estimates of each column, and under None those along sums of columns."""
    _positions: dict[object, int] = field(default_factory=dict)

    def add(self, estimate: SlopeEstimate) -> None:
        """It takes the place of an earlier estimate along the same direction."""
        column = estimate.column
        estimates = self.by_column.setdefault(column, [])
        key = id(estimate.direction) if column is None else (estimate.point, column)
        if key in self._positions:
            estimates[self._positions[key]] = estimate
        else:
            self._positions[key] = len(estimates)
            estimates.append(estimate)

    def forget_sums(self) -> None:
        for estimate in self.by_column.pop(None, []):
            del self._positions[id(estimate.direction)]

    def of_column_at(self, point: BasePoint, column: int) -> SlopeEstimate | None:
        position = self._positions.get((point, column))
        return None if position is None else self.by_column[column][position]

    def columns(self) -> list[int]:
        """Those that have an estimate."""
        return [column for column in self.by_column if column is not None]

    def estimates(self) -> list[SlopeEstimate]:
        return [estimate for estimates in self.by_column.values() for estimate in estimates]
