"""How far a right claim may be from the slopes of a trace: by its own rounding, and no more.

That is measured, by computing again with random last digits, and only as far as a gap asks for it:
first in the chain rule of f, whose parts a claim may reuse, and then in the claim's own trace.
"""

import numpy as np

from derivx.check.measure.points import BasePoint
from derivx.check.measure.proven import error_of_code
from derivx.check.setup.claim import Claim
from derivx.check.setup.setting import ProbePoint
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.python import CodeTarget, joined
from derivx.functions.target import Array
from derivx.functions.trace.holding import NARROW_STEP
from derivx.functions.trace.record import Untraced
from derivx.functions.trace.tracer import Trace, Tracer
from derivx.numbers.doubles import EPSILON
from derivx.numbers.jittered import MARGIN, Jittered

# Arithmetic in float32 rounds so much more. It comes with no margin but a few roundings, or it
# would hide slips of 1e-4.
_IN_SINGLES = 2.0**29 * THRESHOLDS.code_roundings / MARGIN


def plain_rounding(claim: Claim, point: BasePoint, slopes: Array) -> Array:
    """What needs no measuring: the last digits, and a slope cut off to 0 that f cannot show."""
    claimed, unseen = point.claimed.matrix, 10.0**-THRESHOLDS.most_digits
    of_f = np.minimum(THRESHOLDS.code_roundings * EPSILON * abs(point.value), unseen)
    cut_off = (claimed == 0) * of_f[:, None] / point.units
    return np.asarray(claim.rounding(claimed) + unseen * abs(slopes) + cut_off)


def own_rounding(
    claim: Claim, point: BasePoint, slopes: Array, of_chain_rule: Array, of_f: Trace, seconds: float
) -> tuple[Array, bool]:
    """The error of each entry, and whether the claim is known to run no solver, and so has no more.

    An error is only as large as its gap needs, so that the digits that agree are counted.
    """
    gap = np.nan_to_num(abs(point.claimed.matrix - slopes), posinf=0)
    # f may be clipped where the claim goes on with a slight slope, as a sigmoid often is.
    by_clipping = (slopes == 0) * 10.0**-THRESHOLDS.most_digits
    allowed = plain_rounding(claim, point, slopes) + of_chain_rule + by_clipping
    if (gap > allowed).any() and (of_f.has_singles or claim.precision.epsilon > EPSILON):
        allowed += _in_singles(claim, of_chain_rule)
    is_certain = True
    if (gap > allowed).any() and not point.claimed.proven:
        try:
            allowed += _of_the_claim(claim, point, of_chain_rule, seconds)
        except Untraced as why:
            claim.why_untraced = str(why)
            is_certain = False
            allowed += error_of_code(claim, point, slopes) + _of_stored_numbers(claim, point)
            claim.setting.note(f"the claim is allowed a solver's error, since {why}")
    return np.minimum(allowed, gap * (1 + THRESHOLDS.digit_slack)), is_certain


def _of_the_claim(claim: Claim, point: BasePoint, of_chain_rule: Array, seconds: float) -> Array:
    if claim.why_untraced:
        raise Untraced(claim.why_untraced)
    if claim.is_product or not isinstance(claim.target, CodeTarget):
        raise Untraced("a product or a program is not traced")
    x, bounds = point.x, claim.function.bounds
    tracer = Tracer.of_places(claim.target, claim.setting.variables, seconds)
    claim.prepare(point.probe)
    trace = tracer.unheld(x, tracer.point(x))
    move = bounds.inward(x, NARROW_STEP * tracer.scale(x, claim.setting.options.typical_x))
    system = Jittered(tracer.columns(np.array([x, x + move, x - move])))
    outcomes, _ = system.with_rounding([*map(system.value, trace.conditions)])
    if trace.loop or not (outcomes[1:] == 1).all(axis=1).any():  # as in a bisection
        raise Untraced("it has a loop that ends at a tolerance, or changes its course nearby")
    values, rounding = system.with_rounding([*map(system.value, trace.outputs)])
    rounding = np.nan_to_num(rounding, posinf=0)
    found = _by_value(point.claimed.matrix, values[0], rounding[0])
    if np.isnan(found[np.isfinite(point.claimed.matrix)]).any():
        raise Untraced("a real call of it gives another value than its trace")
    found = np.nan_to_num(found)
    if trace.has_singles:
        found = _in_singles(claim, found + of_chain_rule)
    # What the forward pass stored is a constant of this trace, which then fails nearby.
    [moved] = claim.at([ProbePoint(x + move)]) if bounds.contain(x + move) else [None]
    if moved is None or np.isnan(_by_value(joined(moved.matrix), values[1], rounding[1])).any():
        found = found + _of_stored_numbers(claim, point)
    return found


def _in_singles(claim: Claim, rounding: Array) -> Array:
    claim.setting.note("the code has numbers in float32, so the claim is held only to their digits")
    return _IN_SINGLES * rounding


def _of_stored_numbers(claim: Claim, point: BasePoint) -> Array:
    """They may cancel unseen, as in 1 - y*y, among terms as large as f or its steepest slope."""
    rounding = claim.rounding(point.steepest + abs(point.value))
    return np.asarray(THRESHOLDS.clear_ratio * rounding[:, None] / point.units)


def _by_value(claimed: Array, values: Array, rounding: Array) -> Array:
    """The rounding of each entry, or NaN. Claims have many forms, so it is found by its value."""
    values, rounding = np.append(values, 0), np.append(rounding, 0)  # a form may fill in zeros
    distinct, places = np.unique(values, return_inverse=True)
    largest = np.zeros(len(distinct))
    np.maximum.at(largest, places, rounding)
    above = np.searchsorted(distinct, claimed).clip(max=len(distinct) - 1)
    found = np.full(claimed.shape, np.nan)
    for nearest in (above, (above - 1).clip(min=0)):
        is_it = abs(distinct[nearest] - claimed) <= largest[nearest]
        found = np.fmax(found, np.where(is_it, largest[nearest], np.nan))
    return found
