"""Probes on the curve of an equation, wherever it lies, and on each branch of it that is found.

A claim may be right on one half of a circle alone. So many points slide down to the curve, by the
shortest steps of Newton's method. Those that arrive are sorted by the signs of their coordinates
and of the equations' slopes, and each sort gets its probes.
"""

import numpy as np

from derivx.check.setup.digits import shortened
from derivx.check.setup.draws import random_signs
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.formula import FormulaTarget
from derivx.functions.target import Array


def points_on(equations: FormulaTarget, random: np.random.Generator) -> Array:
    """The target's variables are all the names. None of the points is proven to be a root."""
    starts, (fewest, most) = THRESHOLDS.curve_starts, THRESHOLDS.curve_probes
    shape = (starts, len(equations.wrt))

    def offsets() -> Array:
        distances = 10 ** random.uniform(*THRESHOLDS.curve_start_decades, (starts, 1))
        sizes = distances * random.uniform(THRESHOLDS.least_share_of_size, 1, shape)
        return np.asarray(sizes * random_signs(random, shape))

    found = _arrived(equations, offsets())
    if not len(found):
        return found
    # From afar, only the near side of a small curve is reached.
    found = np.vstack([found, _arrived(equations, random.choice(found, starts) + offsets())])
    found = found[np.argsort(abs(found).max(axis=1).round(), kind="stable")]
    signs = np.sign(np.hstack([found, _slopes(equations, found).reshape(len(found), -1)]))
    sorts: dict[bytes, list[Array]] = {}
    for point, of_point in zip(found, signs, strict=True):
        sorts.setdefault(of_point.tobytes(), []).append(point)
    each = max(2, -(-fewest // len(sorts)))
    # Spread over the nearer half of each sort, where the doubles of a claim still have values.
    picked = [
        points[len(points) * turn // (2 * each)]
        for turn in range(each)
        for points in sorts.values()
    ]
    return np.unique([shortened(x, np.zeros_like(x)) for x in picked[:most]], axis=0)


def points_near(equations: FormulaTarget, starts: Array) -> Array:
    """Each start slides with each coordinate held in turn, so as to keep its side of a break."""
    found = np.vstack([_arrived(equations, starts, held) for held in range(starts.shape[1])])
    return np.unique(found, axis=0)


def _slopes(equations: FormulaTarget, points: Array) -> Array:
    return equations.dual(points, [(place,) for place in range(points.shape[1])])


def _arrived(equations: FormulaTarget, points: Array, held: int | None = None) -> Array:
    moves = np.ones_like(points)
    for _ in range(THRESHOLDS.curve_steps):
        values, slopes = equations(points), _slopes(equations, points)
        if held is not None:
            slopes = np.where(np.arange(points.shape[1]) == held, 0, slopes)
        is_usable = np.isfinite(values).all(axis=1) & np.isfinite(slopes).all(axis=(1, 2))
        is_usable &= slopes.any(axis=(1, 2))
        if not is_usable.any():
            return points[is_usable]
        moves = (np.linalg.pinv(slopes[is_usable]) @ values[is_usable, :, None])[..., 0]
        points = points[is_usable] - moves
    longest = THRESHOLDS.curve_last_step * abs(points).max(axis=1)
    return np.asarray(points[abs(moves).max(axis=1) <= longest])
