"""How far a right claim may be from the slopes of a trace: by its own rounding, and no more.

That is measured, by computing again with random last digits, and only as far as a gap asks for it:
first in the chain rule of f, whose parts a claim may reuse, and then in the claim's own trace.
"""

from collections.abc import Sequence

import numpy as np

from derivx.check.measure.points import BasePoint
from derivx.check.measure.proven import error_of_code
from derivx.check.setup.claim import Claim
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.python import CodeTarget
from derivx.functions.target import Array
from derivx.functions.trace.holding import NARROW_STEP
from derivx.functions.trace.record import Untraced
from derivx.functions.trace.tracer import Tracer
from derivx.graph.expr import Expr
from derivx.graph.layout import Layout
from derivx.graph.partials import Partials
from derivx.numbers.doubles import EPSILON
from derivx.numbers.jittered import Jittered


class OwnRounding:
    def __init__(
        self,
        claim: Claim,
        point: BasePoint,
        slopes: Array,
        tracer: Tracer,
        outputs: Sequence[Expr],
        layout: Layout,
    ) -> None:
        """`tracer` is that of f, and `outputs` is its trace at the point."""
        self._claim = claim
        self._point = point
        self._tracer = tracer
        self.is_known = True
        """Not so if the claim may run a solver: it has a loop for one, or has no trace."""
        claimed = point.claimed.matrix
        gap = np.nan_to_num(abs(claimed - slopes), posinf=0)
        unseen = 10.0**-THRESHOLDS.most_digits
        # Code may cut off a slope that f cannot show, unless f is so large as to hide real ones.
        of_f = np.minimum(THRESHOLDS.code_roundings * EPSILON * abs(point.value), unseen)
        allowed = claim.rounding(claimed) + unseen * abs(slopes) + of_f[:, None] / point.units
        if (gap > allowed).any():
            coarser = claim.precision.epsilon / EPSILON
            allowed += coarser * self._of_the_chain_rule(outputs, layout).reshape(gap.shape)
        if (gap > allowed).any() and not point.claimed.proven:
            try:
                allowed += self._of_the_claim()
            except Untraced:
                self.is_known = False
                allowed += error_of_code(claim, point, slopes)
        self.error = np.where(gap > allowed, allowed, gap * (1 + unseen))
        """Only as much as the gap needs, so that the digits that agree are counted."""

    def _of_the_chain_rule(self, outputs: Sequence[Expr], layout: Layout) -> Array:
        system = Jittered(self._tracer.columns(self._point.x[None]))
        entries = Partials(system, layout.wrt).entries(outputs, layout)
        return np.asarray(np.nan_to_num(system.with_rounding(entries)[1][0], posinf=0))

    def _of_the_claim(self) -> Array:
        claim, x = self._claim, self._point.x
        if claim.is_product or not isinstance(claim.target, CodeTarget):
            raise Untraced
        claim.prepare(self._point.probe)
        tracer = Tracer.of_places(claim.target, claim.setting.variables, self._tracer.seconds)
        trace = tracer.unheld(x, tracer.point(x))
        move = NARROW_STEP * tracer.scale(x, claim.setting.options.typical_x)
        system = Jittered(tracer.columns(np.array([x, x - move, x + move])))
        outcomes, _ = system.with_rounding([*map(system.value, trace.conditions)])
        if trace.loop or not (outcomes[1:] == 1).all(axis=1).any():  # as in a bisection
            raise Untraced
        values, rounding = system.with_rounding([*map(system.value, trace.outputs)])
        return _by_value(
            self._point.claimed.matrix, values[0], np.nan_to_num(rounding[0], posinf=0)
        )


def _by_value(claimed: Array, values: Array, rounding: Array) -> Array:
    """The rounding of each entry. Claims come in many forms, so an output is found by its value."""
    values, rounding = np.append(values, 0), np.append(rounding, 0)  # a form may fill in zeros
    distinct, places = np.unique(values, return_inverse=True)
    largest = np.zeros(len(distinct))
    np.maximum.at(largest, places, rounding)
    above = np.searchsorted(distinct, claimed).clip(max=len(distinct) - 1)
    found = np.full(claimed.shape, np.nan)
    for nearest in (above, (above - 1).clip(min=0)):
        is_it = abs(distinct[nearest] - claimed) <= largest[nearest]
        found = np.fmax(found, np.where(is_it, largest[nearest], np.nan))
    if (np.isnan(found) & np.isfinite(claimed)).any():
        raise Untraced  # the trace is not what the real call did
    return np.where(np.isnan(found), 0, found)
