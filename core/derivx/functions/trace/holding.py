"""A trace beside real calls of the code.

A trace is false if the code does something that the tape did not see: it draws random numbers, say,
or treats a recording number unlike a float. And it may be true, yet not what the author means: a
bisection is flat between its steps.
"""

from collections.abc import Callable, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array
from derivx.functions.trace.record import Condition, Untraced
from derivx.graph.expr import Expr
from derivx.numbers.jittered import Jittered

# The wide step passes many steps of a staircase, and a guard around 0. It is relative to at least
# the typical x. The narrow one is what a central difference would take, relative to x itself.
WIDE_STEP, NARROW_STEP = 1e-2, 1e-5
# Over the wide step, branches nearby may change f by this share of what the trace says.
_BY_BRANCHES = 0.1
# A bound is a tolerance if it is this small, by itself or beside the first value held against it.
_TOLERANCE = 1e-2


class Calls(NamedTuple):
    """The point first, and then the wide and the narrow step to each side."""

    points: Array
    values: Array


def real_calls(
    function: Callable[[Array], Array],
    x: Array,
    value: Array,
    scale: Array,
    sides: Sequence[int] = (1, -1),
) -> Calls:
    """`scale` is the size of each number of the point, or 0 if it stays."""
    # Unequal weights, so that the moves do not cancel in x - y.
    weights = np.random.default_rng(0).uniform(0.5, 1, len(x))
    own_size = np.where(x == 0, scale, np.clip(scale, -abs(x), abs(x)))
    moves = WIDE_STEP * weights * scale, NARROW_STEP * weights * own_size
    points = np.array([x + side * move for move in moves for side in sides])
    return Calls(np.vstack([x, points]), np.vstack([value, function(points)]))


class Beside:
    """The graph at the points of some calls. Arrays have a row for each call."""

    def __init__(
        self, outputs: Sequence[Expr], conditions: Sequence[Expr], system: Jittered, calls: Calls
    ) -> None:
        if len(outputs) != calls.values.shape[1]:
            raise Untraced("it gives another number of values than a real call")
        with np.errstate(all="ignore"):
            self.values, rounding = system.with_rounding([*map(system.value, outputs)])
            outcomes, doubt = system.with_rounding([*map(system.value, conditions)])
            self.gap = np.nan_to_num(abs(calls.values - self.values) - rounding, nan=np.inf)
        self.gap[~np.isfinite(calls.values)] = 0
        self.has_value = np.asarray(np.isfinite(calls.values).all(axis=1))
        self.agrees = (self.gap <= 0).all(axis=1)
        self.is_on_the_path = ((outcomes == 1) & (doubt < 1)).all(axis=1)

    def require_agreement(self) -> None:
        if not self.agrees[0]:
            raise Untraced("a real call gives another value than the trace")
        if (self.is_on_the_path & ~self.agrees).any():
            raise Untraced("real calls nearby give other values than the trace")

    def is_in_doubt(self, order: int) -> bool:
        """Whether the code goes another way on both sides, as it does on a step of a staircase."""
        wide, narrow = np.split(np.arange(1, len(self.values)), 2)
        allowed = _BY_BRANCHES * abs(self.values - self.values[0]) if order == 1 else 0
        is_near = np.asarray((self.gap <= allowed).all(axis=1) | self.agrees)
        follows_wide = (is_near & self.has_value)[wide].any() or not self.has_value[wide].all()
        return not (follows_wide and (self.agrees & self.has_value)[narrow].any())


def tolerance_loop(conditions: Sequence[Condition]) -> str | None:
    """The place of a loop that ends when some size falls below a small bound, if there is one."""
    by_place: dict[tuple[str, str], list[tuple[float, float]]] = {}
    for condition in conditions:
        if min(condition.values) >= 0:
            by_place.setdefault((condition.place, condition.comparison), []).append(
                condition.values
            )
    for (place, _), sides in by_place.items():
        largest = max(max(pair) for pair in sides)
        for before, after in pairwise(sides):
            has_turned = (before[0] < before[1]) != (after[0] < after[1])
            has_fallen = min(before) > 0 and max(after) < max(before)
            if has_turned and has_fallen and max(after) <= _TOLERANCE * max(largest, 1):
                return place
    return None
