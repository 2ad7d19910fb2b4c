"""A method's order as the picture shows it: the slope of log error against log h.

Only a straight line has one slope. At wide steps the higher powers of h bend it, so the finest
steps count. Their slope needs two of three signs that they are fine enough: the method gets a digit
right, another slope is the same, and theory expects it.
"""

import math
import statistics
from collections.abc import Mapping
from itertools import pairwise

_MOST_SLOPES = 3
# Over steps that are closer than this factor, a little rounding tilts the line a lot.
_LEAST_RATIO = 1.9
_SAME_SLOPE = 0.1
# An error that falls more slowly than this power of h is taken not to fall.
_LEAST_ORDER = 0.2


def observed_order(errors: Mapping[float, float], expected: int, size: float) -> float | None:
    """`errors` are those far above rounding, by step. `size` is that of the derivative."""
    steps = _spread_out(sorted(errors))
    for start in range(len(steps) - 1):
        slope = _slope(steps[start : start + _MOST_SLOPES + 1], errors, expected, size)
        # Unforeseen noise may spoil the finest steps. Wider ones count only if theory agrees.
        if slope and (start == 0 or abs(slope - expected) <= _SAME_SLOPE):
            return slope
    return None


def _slope(
    steps: list[float], errors: Mapping[float, float], expected: int, size: float
) -> float | None:
    points = [(math.log(h), math.log(errors[h])) for h in steps]
    slopes = [(b[1] - a[1]) / (b[0] - a[0]) for a, b in pairwise(points)]
    has_a_digit = not size or errors[steps[0]] < size / 10
    for slope in (statistics.median_low(slopes), slopes[0]):
        is_straight = sum(abs(slope - other) <= _SAME_SLOPE for other in slopes) > 1
        is_expected = abs(slope - expected) <= _SAME_SLOPE
        if has_a_digit + is_straight + is_expected >= 2 and slope > _LEAST_ORDER:
            return slope
    return None


def _spread_out(steps: list[float]) -> list[float]:
    """From the finest on. If all are close together, their two ends."""
    kept = steps[:1]
    for h in steps:
        if h >= _LEAST_RATIO * kept[-1]:
            kept.append(h)
    return kept if len(kept) > 1 else sorted({*steps[:1], *steps[-1:]})
