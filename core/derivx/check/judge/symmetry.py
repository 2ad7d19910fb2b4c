"""Whether a claim that is wrong entry by entry is right over symmetric matrices."""

from collections.abc import Sequence

import numpy as np

from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.estimator import Estimator
from derivx.check.measure.points import BasePoint, base_point
from derivx.check.setup.claim import Claim
from derivx.check.setup.setting import ProbePoint, Setting
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import listed
from derivx.functions.packing import Leaf
from derivx.functions.target import Array

# For each convention: the weight of an entry off the diagonal, its words, and the plain gradient.
_CONVENTIONS = (
    (1, "", "(G + G.T)/2"),
    (1 / 2, ", with each pair of entries as one variable", "(G + diag(diag(G)))/2"),
)


def over_symmetric_matrices(claim: Claim, points: Sequence[BasePoint]) -> list[str]:
    """The sentence that says so, or none."""
    if claim.setting.options.order > 1:
        return []
    leaves = _symmetric_leaves(claim.setting)
    # One of several may be symmetric by chance, as weights that start at 0 are.
    for chosen in [leaves, *([leaf] for leaf in leaves)] if len(leaves) > 1 else [leaves]:
        if chosen and (sentence := _sentence(claim, points, chosen)):
            return [sentence]
    return []


def _symmetric_leaves(setting: Setting) -> list[Leaf]:
    if setting.given is None:
        return []
    found = []
    for leaf in setting.packing.leaves:
        matrix = setting.given.x[leaf.indexes]
        is_square = matrix.ndim >= 2 and matrix.shape[-1] == matrix.shape[-2] > 1
        if is_square and np.isin(leaf.indexes, setting.variables).all():
            skew = abs(matrix - matrix.swapaxes(-1, -2)).max()
            if skew <= THRESHOLDS.usual_solver_error * abs(matrix).max():
                found.append(leaf)
    return found


def _sentence(claim: Claim, points: Sequence[BasePoint], leaves: Sequence[Leaf]) -> str | None:
    setting = claim.setting
    mirror = np.arange(setting.size)
    for leaf in leaves:
        mirror[leaf.indexes] = leaf.indexes.swapaxes(-1, -2)
    is_paired = (mirror != np.arange(setting.size))[setting.variables]
    estimator = Estimator(setting, claim.function, claim)
    conventions, compared = list(_CONVENTIONS), 0
    for point in points[: THRESHOLDS.points_per_column]:
        estimate = _along_a_symmetric_move(estimator, (point.x + point.x[mirror]) / 2, mirror)
        if estimate is None or not estimate.is_precise.any():
            continue
        compared += 1
        conventions = [
            row for row in conventions if _fits(estimate, np.where(is_paired, row[0], 1))
        ]
        if not conventions:
            return None
    if not compared:
        return None
    _, how, gradient = conventions[0]
    names, name = listed(leaf.name for leaf in leaves), leaves[0].name
    return (
        f"the claim is right over symmetric {names}{how}, but the check moves each entry alone."
        f" To check it so, give f(({name} + {name}.T)/2), and as the claim {gradient},"
        " where G is yours at that matrix"
    )


def _along_a_symmetric_move(estimator: Estimator, x: Array, mirror: Array) -> SlopeEstimate | None:
    setting, probe = estimator.setting, ProbePoint(x)
    [value] = estimator.function.at([probe])
    [claimed] = estimator.claim.at([probe]) if np.isfinite(value).all() else [None]
    if claimed is None:
        return None
    point = base_point(setting, probe, value, claimed)
    if not estimator.calibrations:
        estimator.calibrate(point)
    direction = estimator.random_direction(point)
    assert direction.move is not None
    places = np.arange(setting.size)
    move = setting.as_move(direction.move)[np.minimum(places, mirror)][setting.variables]
    point.has_kink = False  # f may have one across the symmetric matrices, and none along them
    return estimator.thorough(direction._replace(weights=move, move=move))


def _fits(estimate: SlopeEstimate, shares: Array) -> bool:
    direction = estimate.direction
    claimed, _ = direction._replace(weights=shares * direction.weights).claimed()
    allowed = THRESHOLDS.agreement_errors * estimate.error + estimate.tolerance
    rounding = THRESHOLDS.slip_slack * estimate.size
    return bool((abs(claimed - estimate.slope) <= allowed + rounding).all())
