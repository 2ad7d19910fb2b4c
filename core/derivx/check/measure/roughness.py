"""How far code departs from smooth curves, along paths across the region that is probed.

Roughness is what a polynomial leaves unexplained in f and in the claim. A solver leaves jumps in
its result, where it takes one iteration more. A kink is rough too, but there the claim has a jump
that matches it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.polynomial import chebyshev

from derivx.check.measure.points import BasePoint, Direction
from derivx.check.setup.claim import Claim
from derivx.check.setup.setting import ProbePoint
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array


class Roughness(NamedTuple):
    """As slopes, for each output. NaN if a path leaves the domain."""

    with_kinks: Array
    without_kinks: Array


class RoughnessPaths:
    """Each leads from one point toward the farthest other. Their values are taken once."""

    def __init__(self, claim: Claim, points: Sequence[BasePoint]) -> None:
        starts = points[1:][: THRESHOLDS.roughness_paths]  # the given point is often special
        self._paths = [_RoughnessPath(claim, start, points) for start in starts]

    def roughness(self, column: int) -> Roughness:
        of_each = [path.roughness(column) for path in self._paths]
        return Roughness(*np.max(of_each, axis=0))


class _RoughnessPath:
    def __init__(self, claim: Claim, start: BasePoint, points: Sequence[BasePoint]) -> None:
        variables = claim.setting.variables
        moves = [point.x - start.x for point in points]
        longest = max(moves, key=lambda move: np.linalg.norm(move[variables] / start.scale))
        distance = abs(longest[variables] / start.scale).max()
        length = min(distance, THRESHOLDS.longest_path)
        shares = np.nan_to_num((nodes() + 1) / 2 * length / distance)
        probes = [ProbePoint(start.x + share * longest) for share in shares]
        self._start = start
        self._direction = Direction(start, np.arange(len(variables)), longest[variables] / distance)
        self._is_formula = claim.setting.has_proven_slopes
        self._of_function = largest_residual(claim.function.at(probes)) / length
        self._claimed = claim.at(probes)

    def roughness(self, column: int) -> Roughness:
        total = self._of_claim(self._start.along_column(column))
        if self._is_formula:  # its slopes are proven, so only a hole in its domain counts
            total = np.where(np.isfinite(self._of_function), total, np.nan)
        else:
            total = total + self._of_function
        if self._start.order > 1:
            return Roughness(total, total)
        ratio = self._of_function / self._of_claim(self._direction)
        least, most = THRESHOLDS.kink_roughness_ratios
        is_kink = (least < ratio) & (ratio < most)
        return Roughness(total, np.where(is_kink, 0, total))

    def _of_claim(self, direction: Direction) -> Array:
        slopes = np.full((len(self._claimed), len(self._start.value)), np.nan)
        for row, claimed in enumerate(self._claimed):
            if claimed:
                slopes[row], _ = claimed.along(direction.columns, direction.weights)
        return largest_residual(slopes)


def nodes() -> Array:
    """Between -1 and 1. On Chebyshev's nodes, a fit of high degree is stable."""
    return chebyshev.chebpts1(THRESHOLDS.path_nodes)


def largest_residual(values: Array) -> Array:
    """Of a least-squares polynomial through each column."""
    basis, _ = np.linalg.qr(chebyshev.chebvander(nodes(), THRESHOLDS.path_degree))
    changes = values - values[0]
    fitted = basis @ (basis.T @ changes)
    return np.asarray(abs(changes - fitted).max(axis=0))
