"""The largest and the smallest value of a function, and a bound on its slope.

Between two places of a sign chart a function is monotonic. So its supremum is among its values and
its one-sided limits at those places. The slope's is found likewise, from the second derivative.
"""

import math
from collections.abc import Iterator, Sequence
from decimal import MAX_EMAX, MIN_EMIN, ROUND_CEILING, Context, Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from derivx.exact.critical.chart import derivative, sign_chart
from derivx.exact.critical.identities import Identities
from derivx.exact.critical.places import Place, Stretch
from derivx.exact.critical.points import Site
from derivx.exact.critical.sides import Limit, limit
from derivx.exact.critical.zeros import Zeros
from derivx.graph.expr import Expr, number
from derivx.graph.walk import Unclear
from derivx.notation.write.printer import decimal
from derivx.numbers.balls import from_fraction, to_fraction
from derivx.numbers.precision import precision

_BOUND_DIGITS = 4
_SMALLEST_BOUND = Fraction(1, 10**4000)  # as a fraction, exp(-1e12) would not fit in memory


class Candidate(NamedTuple):
    value: Limit
    start: Place
    end: Place
    """The same as the start, except on a flat stretch."""
    is_taken: bool


def candidates(
    sites: Sequence[Site], stretches: Sequence[Stretch], zeros: Zeros
) -> Iterator[Candidate]:
    """From left to right, for a complete chart of the first derivative."""
    constants = zeros.constants
    for index, site in enumerate(sites):
        if site.value:
            yield Candidate(site.value, site.place, site.place, True)
        if index == len(stretches) or not (formula := stretches[index].formula):
            continue
        stretch = stretches[index]
        if not stretch.sign:
            level = constants.at(formula, number(zeros.sample(stretch)))
            yield Candidate(level, stretch.left, stretch.right, True)
            continue
        for end, side in ((site, 1), (sites[index + 1], -1)):
            if not end.is_continuous:
                value = limit(formula, end.place, side, constants)
                yield Candidate(value, end.place, end.place, False)


def best(
    found: Sequence[Candidate], sign: int, constants: Identities, bits: int
) -> tuple[list[Candidate], bool]:
    """Those that may be the largest, or with a sign of -1 the smallest; and whether all are."""
    if unbounded := [each for each in found if each.value == sign * math.inf]:
        return unbounded, True
    finite = [(each.value, each) for each in found if isinstance(each.value, Expr)]
    for each_bits in (128, bits):
        if len(finite) > 1:
            balls = [_ball(value, each_bits, constants) for value, _ in finite]
            with precision(each_bits):
                least = max((ball * sign).lower() for ball in balls)
                kept = [not ball * sign < least for ball in balls]
            finite = [pair for pair, is_kept in zip(finite, kept, strict=True) if is_kept]
    if not finite:
        raise Unclear
    are_equal = all(constants.is_plainly_zero(value - finite[0][0]) for value, _ in finite)
    return [each for _, each in finite], are_equal


def _ball(constant: Expr, bits: int, constants: Identities) -> Any:
    """One that is accurate to about so many bits, or else is nearly 0."""
    for more in (bits, 4 * bits, 16 * bits):
        ball = constants.ball(constant, more)
        if ball is not None and (ball.is_zero() or ball.rel_accuracy_bits() > bits // 2):
            return ball
        if ball is not None and constants.is_plainly_zero(constant):
            return ball * 0
    if ball is None or constants.sign(constant):
        raise Unclear
    return ball * 0


def slope_bound(pieces: Sequence[Stretch], zeros: Zeros) -> str:
    """The supremum of |f'| on some smooth pieces, rounded up. Raises Unclear."""
    constants = zeros.constants
    slopes = {
        piece.formula: derivative(piece.formula, 1, zeros) for piece in pieces if piece.formula
    }
    values = []
    for piece in pieces:
        for end in ((piece.left, 1), (piece.right, -1)) if piece.formula else ():
            value = limit(slopes[piece.formula], *end, constants)
            if isinstance(value, float):
                return "inf"
            values.append(value)
    chart = sign_chart(pieces, 2, zeros)
    for stretch in chart.stretches:
        if stretch.doubt:
            raise Unclear
        if stretch.formula and stretch.left in chart.zeros:
            values.append(constants.at(slopes[stretch.formula], stretch.left.value))
    return str(decimal(max(_rounded_up(value, constants) for value in values)))


def _rounded_up(constant: Expr, constants: Identities) -> Fraction:
    """Its size. A ball cannot show that this is at most 1 if it is just 1, but a proof may."""
    ball = _ball(constant, 128, constants)
    with precision(128):
        if abs(ball) < from_fraction(_SMALLEST_BOUND) and not ball.is_zero():
            return _SMALLEST_BOUND
        low, high = (_ceiling(to_fraction(end)) for end in (ball.abs_lower(), ball.abs_upper()))
    is_exact = low != high and constants.is_plainly_zero(
        constant - number(low if ball > 0 else -low)
    )
    return low if is_exact else high


def _ceiling(size: Fraction) -> Fraction:
    context = Context(_BOUND_DIGITS, ROUND_CEILING, MIN_EMIN, MAX_EMAX)
    return Fraction(context.divide(Decimal(size.numerator), Decimal(size.denominator)))
