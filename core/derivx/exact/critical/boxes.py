"""The zeros of a smooth formula between two fractions, by bisection.

Taylor's theorem encloses the formula and its derivatives on a box. If derivative k has no zero
there, the formula has at most k, by Rolle's theorem. That settles the box if k is 0 or 1, or if
there is a zero of order k. Boxes are cut only where the formula has a proven sign.
"""

from collections import deque
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, arb_poly

from derivx.exact.critical.beside import order_of_zero
from derivx.exact.critical.factors import X
from derivx.exact.critical.identities import Identities
from derivx.exact.critical.intervals import Intervals
from derivx.exact.critical.places import (
    SHARES,
    Bracket,
    Place,
    Root,
    ball_at,
    balls_at,
    between,
    sign_at,
    sign_of,
)
from derivx.graph.expr import Expr
from derivx.graph.forward import derivatives, partial
from derivx.graph.walk import Failure, Unclear
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.numbers.balls import from_fraction
from derivx.numbers.precision import precision
from derivx.numbers.series import along

LATE = "the time ran out; give a longer --timeout, or a shorter --range"
_CROWDED = "there may be too many points to list; give a shorter --range"
_TOO_CLOSE = "a formula comes too close to 0 to tell whether it gets there"
_MOST_BOXES = 2000  # that wait at one time
_DEEPEST = 400  # zeros that are 1e-100 of the range apart are told apart
_MOST_BITS = 8192
_SPARE_BITS = 40
_WIDE = 1 << 16  # a box whose ends differ by more than this factor is cut by its exponents
_FIRST_DEGREE, _HIGHEST_DEGREE = 3, 24
_EXACT_LOOK = 6  # a multiple zero is looked for after every so many cuts


class Box(NamedTuple):
    low: Fraction
    high: Fraction
    signs: tuple[int, int]
    """At its ends."""
    depth: int = 0
    bits: int = 64


class Finding(NamedTuple):
    low: Fraction
    high: Fraction
    zero: Place | None = None
    """The only one in the box."""
    doubt: str = ""


class Bisection:
    def __init__(self, formula: Expr, constants: Identities, deadline: Deadline) -> None:
        self.formula = formula
        self.constants = constants
        self.deadline = deadline

    def findings(self, low: Fraction, high: Fraction) -> list[Finding]:
        """From left to right. The rest has no zero. The ends are binary fractions."""
        first, last = (sign_at(self.formula, end, self.deadline) for end in (low, high))
        if not first or not last:
            return [Finding(low, high, doubt=_TOO_CLOSE)]
        found: list[Finding] = []
        # The widest first, so that one hard spot cannot take the time of all the rest.
        boxes, doubt = deque([Box(low, high, (first, last))]), _CROWDED
        try:
            while 0 < len(boxes) <= _MOST_BOXES:
                self.deadline.check()
                if (settled := self._settled(boxes[0])) is None:
                    halves = self._halves(boxes[0])
                    settled = [] if halves else [Finding(*boxes[0][:2], doubt=_TOO_CLOSE)]
                    boxes += halves
                found += settled
                boxes.popleft()
        except OutOfTime:
            doubt = LATE
        if boxes:  # as one stretch, in which any zeros that were found are left out
            low, high = min(box.low for box in boxes), max(box.high for box in boxes)
            found = [each for each in found if not low <= each.low < high]
            found.append(Finding(low, high, doubt=doubt))
        return sorted(found, key=lambda finding: finding.low)

    def _settled(self, box: Box) -> list[Finding] | None:
        degree = min(_FIRST_DEGREE + box.depth // 3, _HIGHEST_DEGREE)
        with precision(box.bits, degree + 1):
            count = self._most_zeros(box, degree)
        if count is None:
            return None
        if count <= 1:
            if box.signs[0] == box.signs[1]:
                return []
            zero = Root(Bracket(self.formula, box.low, box.high, box.signs[0]), self.constants)
            return [Finding(box.low, box.high, zero)]
        if box.depth and not box.depth % _EXACT_LOOK:
            with suppress(Unclear):
                return [Finding(box.low, box.high, self._multiple_zero(box, count))]
        return None

    def _most_zeros(self, box: Box, degree: int) -> int | None:
        low, high = from_fraction(box.low), from_fraction(box.high)
        with suppress(Failure):
            least, most = Intervals(low, high, self.deadline).value(self.formula)
            if least > 0 or most < 0:
                return 0
        whole = low.union(high)
        with suppress(Failure):
            taylor, distance = self._taylor(whole, degree), arb(0, whole.rad())
            for count in range(degree + 1):
                if sign_of(taylor(distance)):
                    return count
                taylor = taylor.derivative()
        return None

    def _taylor(self, whole: Any, degree: int) -> Any:
        """Around the middle. The last coefficient is over the whole box, and holds the rest."""
        last = along(balls_at(whole, self.deadline), self.formula, {X.name: 1}, degree)
        middle = balls_at(whole.mid(), self.deadline)
        middle.value(self.formula)
        found = derivatives(self.formula, X.name, degree - 1, middle, self.deadline)
        return arb_poly([value / arb.fac_ui(k) for k, value in enumerate([*found, last])])

    def _multiple_zero(self, box: Box, count: int) -> Place:
        """It would be the one zero of derivative `count` - 1. Raises Unclear if that is none."""
        simple = partial(self.formula, X.name, count - 1)
        first, last = (sign_at(simple, end, self.deadline) for end in box[:2])
        if first * last >= 0:
            raise Unclear
        root = Root(Bracket(simple, box.low, box.high, first), self.constants)
        with precision(box.bits + 128):
            if sign_of(ball_at(self.formula, root.constant, self.deadline)):
                raise Unclear
        if order_of_zero(self.formula, root.value, self.constants) != count:
            raise Unclear
        return root

    def _halves(self, box: Box) -> list[Box]:
        """The precision rises until the value at the cut has some right digits."""
        bits = box.bits
        while bits <= _MOST_BITS and box.depth < _DEEPEST:
            for share in SHARES[:2]:
                cut = _cut(box.low, box.high, share)
                with precision(bits):
                    value = ball_at(self.formula, from_fraction(cut), self.deadline)
                resolves = max(-box.low, box.high) < (box.high - box.low) * 2 ** (bits - 30)
                if resolves and sign_of(value) and value.rel_accuracy_bits() > _SPARE_BITS:
                    sign, depth = sign_of(value), box.depth + 1
                    return [
                        Box(box.low, cut, (box.signs[0], sign), depth, bits),
                        Box(cut, box.high, (sign, box.signs[1]), depth, bits),
                    ]
            bits *= 2
        return []


def _cut(low: Fraction, high: Fraction, share: Fraction) -> Fraction:
    if high + low < 0:
        return -_cut(-high, -low, share)
    near = low if low > 0 else Fraction(1)
    if high <= near * _WIDE:
        return between(low, high, share)
    middle = near * 2 ** (int(high / near).bit_length() // 2)
    return between(middle, 2 * middle, share)
