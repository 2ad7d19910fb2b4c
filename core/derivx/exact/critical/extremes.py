"""The largest and the smallest value of a function, and a bound on its slope.

Between two places of a sign chart a function is monotonic. So its supremum is among its values and
its one-sided limits at those places. The slope's is found likewise, from the second derivative.
"""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from derivx.exact.critical.chart import derivative, sign_chart
from derivx.exact.critical.factors import X
from derivx.exact.critical.identities import Identities, roots_in
from derivx.exact.critical.places import Place, Stretch, order, sign_of
from derivx.exact.critical.points import Site
from derivx.exact.critical.sides import Limit, limit
from derivx.exact.critical.zeros import Zeros
from derivx.graph.expr import Expr, number, substitute
from derivx.graph.walk import Unclear
from derivx.notation.write.printer import decimal
from derivx.numbers.precision import precision

_BOUND_DIGITS = 4
_LONGEST_EXPONENT = 4000  # as a fraction, exp(-1e12) would not fit in memory


class Candidate(NamedTuple):
    value: Limit
    start: Place
    end: Place
    """The same as the start, except on a flat stretch."""
    is_taken: bool


def candidates(
    sites: Sequence[Site], stretches: Sequence[Stretch], constants: Identities
) -> Iterator[Candidate]:
    """From left to right, for a complete chart of the first derivative."""
    level: Limit | None = None  # of a flat stretch; it is passed on, so that its ties are proven
    for index, site in enumerate(sites):
        level = (level or site.value) if site.is_continuous else None
        if value := level or site.value:
            yield Candidate(value, site.place, site.place, True)
        stretch = stretches[index] if index < len(stretches) else None
        if stretch and stretch.formula and not stretch.sign:
            level = level or limit(stretch.formula, site.place, 1, constants)
            yield Candidate(level, stretch.left, stretch.right, True)
            continue
        level = None
        if stretch and stretch.formula:
            for end, side in ((site, 1), (sites[index + 1], -1)):
                if not end.is_continuous:
                    near = limit(stretch.formula, end.place, side, constants)
                    yield Candidate(near, end.place, end.place, False)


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
    first, *others = (each for _, each in finite)
    return [first, *others], all(_are_equal(first, other, constants) for other in others)


def _are_equal(one: Candidate, other: Candidate, constants: Identities) -> bool:
    """False says nothing. An even function has its points in pairs, each the other's mirror."""
    assert isinstance(one.value, Expr) and isinstance(other.value, Expr)
    difference, mirror = one.value - other.value, Place(-one.start.value)
    with suppress(Unclear):
        if roots_in(other.start.value) and not order(mirror, other.start, constants):
            difference = substitute(difference, {other.start.value: mirror.value})
    return constants.is_plainly_zero(difference)


def _ball(constant: Expr, bits: int, constants: Identities) -> Any:
    """One that is accurate to about so many bits, or else is nearly 0."""
    for more in (bits, 4 * bits, 16 * bits):
        ball = constants.ball(constant, more)
        if ball is not None and (ball.is_zero() or ball.rel_accuracy_bits() > bits - 100):
            return ball
        if ball is not None and constants.is_plainly_zero(constant):
            return ball * 0
    if ball is None or constants.sign(constant):
        raise Unclear
    return ball * 0


def slope_bound(pieces: Sequence[Stretch], zeros: Zeros) -> str:
    """The supremum of |f'| on some smooth pieces, rounded up. Raises Unclear."""
    constants, slopes, at_ends = zeros.constants, {}, []
    for piece in pieces:
        if piece.formula:
            slope = slopes[piece.formula] = derivative(piece.formula, 1, zeros)
            at_ends += [limit(slope, piece.left, 1, constants)]
            at_ends += [limit(slope, piece.right, -1, constants)]
    peaks = [(value, Place(value)) for value in at_ends if isinstance(value, Expr)]
    if len(peaks) < len(at_ends):
        return "inf"
    chart = sign_chart(pieces, 2, zeros)
    for stretch in chart.stretches:
        if stretch.doubt:
            raise Unclear
        if stretch.formula and stretch.left in chart.zeros:
            peaks.append((slopes[stretch.formula], stretch.left))
    return _rounded_up(peaks, constants)


def _rounded_up(peaks: Sequence[tuple[Expr, Place]], constants: Identities) -> str:
    """The largest size of some formulas, each at its place."""
    balls = [constants.ball(substitute(slope, {X: at.constant}), 128) for slope, at in peaks]
    least = max((ball.abs_lower() for ball in balls if ball is not None), default=0)
    for index, (slope, at) in enumerate(peaks):
        if balls[index] is None or not balls[index].rad() * 10**9 <= least:
            balls[index] = _ball(constants.at(slope, at.value), 128, constants)
    with precision(128):
        if (most := max(ball.abs_upper() for ball in balls)).is_zero():
            return "0"
        if not abs(decades := most.log() / arb.const_log10()) < 2**50:
            raise Unclear
        exponent = math.floor(float(decades)) - (_BOUND_DIGITS - 1)
        unit = arb(10) ** exponent
        count = int((most / unit).upper().ceil().unique_fmpz())
        less = (count - 1) * unit
        above = [(peak, b) for peak, b in zip(peaks, balls, strict=True) if not abs(b) < less]
    if abs(exponent) > _LONGEST_EXPONENT:
        return f"{count / 10 ** (_BOUND_DIGITS - 1)}e{exponent + _BOUND_DIGITS - 1}"
    # No ball shows that a slope of just 1 is at most 1, but a proof may.
    exact = (count - 1) * Fraction(10) ** exponent
    is_exact = all(
        abs(ball).overlaps(less)
        and constants.is_plainly_zero(constants.at(slope, at.value) - number(exact) * sign_of(ball))
        for (slope, at), ball in above
    )
    return str(decimal(exact if is_exact else count * Fraction(10) ** exponent))
