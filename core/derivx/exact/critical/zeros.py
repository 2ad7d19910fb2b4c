"""Cutting a stretch at the zeros of a formula that is smooth on it."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from itertools import pairwise
from typing import Any

from derivx.exact.critical.beside import FARTHEST_REACH, Beside
from derivx.exact.critical.boxes import LATE, Bisection
from derivx.exact.critical.factors import Factor, X, cofactors, factors
from derivx.exact.critical.identities import Identities
from derivx.exact.critical.places import (
    PRECISIONS,
    SHARES,
    Bracket,
    Place,
    Root,
    Stretch,
    ball_at,
    between,
    inner_ends,
    mark,
    order,
    seen_from,
    sign_at,
    sign_of,
)
from derivx.graph.expr import Expr, number
from derivx.graph.walk import Failure, Unclear
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.numbers.balls import from_fraction, to_fraction
from derivx.numbers.precision import precision

UNSETTLED = "no proof was found of a sign there"
_ENDLESS = "no proof rules out more points there, even infinitely many"
_HALVINGS = (0, 3, 8, 20, 48, 120, 400, 1600)  # of the reach beside a place, for each try
_SHARE_FOR_A_MARGIN = 1 / 10  # of the time; the last tries need a precision that may be slow
_HIGHEST_DEGREE = 100  # FLINT's search for roots cannot be stopped


class Zeros:
    def __init__(self, constants: Identities, deadline: Deadline) -> None:
        """After the `deadline`, what is left is undecided. That of the constants comes later."""
        self.constants = constants
        self.deadline = deadline
        self._roots: dict[Expr, list[Place]] = {}

    def sample(self, stretch: Stretch) -> Fraction:
        return between(*inner_ends(stretch.left, stretch.right, self.constants), SHARES[2])

    def sign(self, formula: Expr, stretch: Stretch) -> int:
        """For a formula that has no zero on the stretch."""
        if sign := sign_at(formula, self.sample(stretch), self.deadline):
            return sign
        raise Unclear

    def is_flat(self, formula: Expr, stretch: Stretch) -> bool:
        """Whether it is 0 throughout. Raises Unclear if it seems so, without a proof."""
        unknown = (part for part in factors(formula) if part.polynomial is None)
        return any(
            self._is_flat(p.formula, stretch) for p in unknown if p.formula not in stretch.nonzero
        )

    def _is_flat(self, factor: Expr, stretch: Stretch) -> bool:
        if not factor.names:
            return not self.constants.sign(factor)
        ends = inner_ends(stretch.left, stretch.right, self.constants)
        samples = [between(*ends, share) for share in SHARES[:2]]
        if any(sign_at(factor, x, self.deadline) for x in samples):
            return False
        # If a product of two analytic functions is 0 on a stretch, one of them is.
        if any(sign_at(other, samples[0], self.deadline) for other in cofactors(factor)):
            return True
        if self.constants.is_identity(factor, {X.name: number(samples[0])}):
            return True
        raise Unclear

    def cut(self, formula: Expr, stretch: Stretch) -> list[Stretch]:
        """The stretches between its zeros, some perhaps undecided. It must not be flat."""
        parts = [stretch]
        for factor in factors(formula):
            parts = [smaller for part in parts for smaller in self._cut(factor, formula, part)]
        return parts

    def _cut(self, factor: Factor, whole: Expr, stretch: Stretch) -> list[Stretch]:
        if stretch.doubt or factor.formula in stretch.nonzero or not factor.formula.names:
            return [stretch]
        done = stretch._replace(nonzero=stretch.nonzero | {factor.formula})
        try:
            self.deadline.check()
            if factor.polynomial is None or factor.polynomial.degree() > _HIGHEST_DEGREE:
                return _joined(self._by_bisection(factor.formula, whole, done))
            inside = (root for root in self._real_roots(factor) if self._is_inside(root, stretch))
            places = [stretch.left, *inside, stretch.right]
            return [done._replace(left=left, right=right) for left, right in pairwise(places)]
        except Failure:
            return [stretch._replace(doubt=UNSETTLED)]
        except OutOfTime:
            return [stretch._replace(doubt=LATE)]

    def _is_inside(self, place: Place, stretch: Stretch) -> bool:
        pairs = (stretch.left, place), (place, stretch.right)
        return all(order(*pair, self.constants) < 0 for pair in pairs)

    def _real_roots(self, factor: Factor) -> list[Place]:
        polynomial = factor.polynomial
        if factor.formula not in self._roots:
            if polynomial.degree() == 1:
                root = -polynomial[0] / polynomial[1]
                found = [Place(number(Fraction(int(root.p), int(root.q))))]
            else:
                found = [Root(bracket, self.constants) for bracket in _brackets(factor)]
            self._roots[factor.formula] = found
        return self._roots[factor.formula]

    def _by_bisection(self, formula: Expr, whole: Expr, stretch: Stretch) -> Iterator[Stretch]:
        """`whole` has the formula as a factor. It keeps sums such as x - sin(x) together."""
        formulas = list(dict.fromkeys([formula, whole]))
        ends = inner_ends(stretch.left, stretch.right, self.constants)
        low, first_doubt = self._margin(formulas, stretch.left, 1, ends)
        high, last_doubt = self._margin(formulas, stretch.right, -1, ends)
        inner = Stretch(mark(low), mark(high))
        # Each place, with the doubt about the stretch that ends there.
        places = [(stretch.left, ""), *([(mark(low), first_doubt)] if first_doubt else [])]
        findings = Bisection(formula, self.constants, self.deadline).findings(*_binary(low, high))
        for finding in findings:
            if finding.zero is None:
                places += [(mark(finding.low), "")] if finding.low > low else []
                places += [(mark(min(finding.high, high)), finding.doubt)]
            elif low <= finding.low < finding.high <= high or self._is_inside(finding.zero, inner):
                places.append((finding.zero, ""))
        if last_doubt:
            places.append((mark(high), ""))
        elif places[-1][0].constant is inner.right.constant and places[-1][1]:
            last_doubt = places.pop()[1]
        places.append((stretch.right, last_doubt))
        for (left, _), (right, doubt) in pairwise(places):
            yield stretch._replace(left=left, right=right, doubt=doubt)

    def _margin(
        self, formulas: list[Expr], place: Place, side: int, ends: tuple[Fraction, Fraction]
    ) -> tuple[Fraction, str]:
        """A point on one side of a place, up to which one formula has no zero; or a doubt."""
        near, width = ends[side < 0], ends[1] - ends[0]
        if place.infinite:
            reach = FARTHEST_REACH / (1 + max(map(abs, ends)))
        else:
            reach = min(FARTHEST_REACH, width / 8)
        patience = Deadline(self.deadline.remaining * _SHARE_FOR_A_MARGIN)
        for halvings in _HALVINGS:
            self.deadline.check()
            if halvings > _HALVINGS[3] and patience.remaining < 0:
                break
            for formula in formulas:
                with suppress(Failure):
                    return self._clear_up_to(formula, place, side, reach / 2**halvings), ""
        if place.infinite:
            return -side * 10 * _power_of_ten(1 / reach), _ENDLESS
        unit = _power_of_ten(width / 99)
        return (round(near / unit) + side) * unit, _ENDLESS

    def _clear_up_to(self, formula: Expr, place: Place, side: int, reach: Fraction) -> Fraction:
        """A binary fraction within the reach. Raises Unclear if a zero may lie nearer."""
        constants, small = self.constants, int(1 / reach).bit_length()
        centre = constants.ball(place.constant, PRECISIONS[0])
        size = 0 if centre is None else int(to_fraction(centre.abs_upper())).bit_length()
        bits = 128 * (1 + (2 * small + size) // 64)
        centre = constants.ball(place.constant, bits)
        if centre is None or not centre.rad() < from_fraction(reach / 16):
            raise Unclear
        with precision(bits):
            if place.infinite or not sign_of(ball_at(formula, centre, self.deadline)):
                seen, x, inward = seen_from(formula, place, side)
                if not Beside(x, inward, reach, constants, bits).has_a_sign(seen):
                    raise Unclear
            else:
                box = centre.union(centre + side * from_fraction(reach))
                if not sign_of(ball_at(formula, box, self.deadline)):
                    raise Unclear
        if place.infinite:
            return place.infinite * between(1 / reach, 2 / reach, SHARES[0])
        middle = to_fraction(centre.mid())
        return _toward(middle, side * reach)


def _toward(x: Fraction, step: Fraction) -> Fraction:
    """A binary fraction, about half a step on."""
    return between(min(x, x + step), max(x, x + step), SHARES[0])


def _binary(low: Fraction, high: Fraction) -> tuple[Fraction, Fraction]:
    """Binary fractions around a span. They are its ends, if those are such."""

    def outward(x: Fraction, side: int) -> Fraction:
        if x.denominator.bit_count() == 1:
            return x
        return _toward(x, Fraction(side, x.denominator << 64))

    return outward(low, -1), outward(high, 1)


def _power_of_ten(most: Fraction) -> Fraction:
    """The largest that is not above a number."""
    exponent = (most.numerator.bit_length() - most.denominator.bit_length()) * 30103 // 100000 + 1
    while Fraction(10) ** exponent > most:
        exponent -= 1
    return Fraction(10) ** exponent


def _brackets(factor: Factor) -> Iterator[Bracket]:
    """FLINT gives each root a ball of its own, and a real root an imaginary part of exactly 0."""
    with precision(PRECISIONS[0]):
        roots: list[Any] = [root for root, _ in factor.polynomial.numer().complex_roots()]
    balls = [root.real for root in roots if root.imag.is_zero()]
    spans = sorted((to_fraction(ball.mid()), to_fraction(ball.rad())) for ball in balls)
    sign = (1 if factor.polynomial.leading_coefficient() > 0 else -1) * (-1) ** len(spans)
    for middle, radius in spans:
        yield Bracket(factor.formula, middle - radius, middle + radius, sign)
        sign = -sign


def _joined(stretches: Iterator[Stretch]) -> list[Stretch]:
    """Undecided ones that touch become one."""
    joined: list[Stretch] = []
    for stretch in stretches:
        is_empty = stretch.left.is_mark and stretch.left.constant is stretch.right.constant
        if joined and joined[-1].doubt and (is_empty or (stretch.doubt and stretch.left.is_mark)):
            doubt = LATE if stretch.doubt == LATE else joined[-1].doubt  # that one has a remedy
            joined[-1] = joined[-1]._replace(right=stretch.right, doubt=doubt)
        else:
            joined.append(stretch)
    return joined
