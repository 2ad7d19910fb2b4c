"""Exact points of the line, and the stretches between them."""

from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb, ctx

from derivx.exact.critical.factors import X, is_multiple
from derivx.exact.critical.guesses import guesses
from derivx.exact.critical.identities import Identities, whole_in
from derivx.graph.expr import PI, ZERO, Enclosed, Expr, in_order, node, number, substitute
from derivx.graph.forward import partial
from derivx.graph.walk import Failure, Unclear
from derivx.isolation.deadline import Deadline
from derivx.lazy import lazy
from derivx.numbers.balls import Balls, from_fraction, to_fraction
from derivx.numbers.precision import precision

PRECISIONS = (128, 512, 2048, 8192)
# Where an interval is cut: near its middle, but on no number that people write.
SHARES = (Fraction(127, 256), Fraction(137, 256), Fraction(109, 256))
_GUESS_BITS = 256
_MOST_SPARE_BITS = 1 << 15


def balls_at(x: Any, deadline: Deadline) -> Balls:
    return Balls({X.name: x}, [X.name], deadline)


def ball_at(expr: Expr, x: Any, deadline: Deadline) -> Any:
    """NaN if there is none. The caller sets the precision."""
    try:
        return balls_at(x, deadline).value(expr)
    except Failure:
        return arb("nan")


def sign_of(ball: Any) -> int:
    """0 if the ball leaves it open."""
    return int(ball > 0) - int(ball < 0)


def sign_at(expr: Expr, x: Fraction, deadline: Deadline) -> int:
    """0 if no precision shows it."""
    for bits in PRECISIONS:
        with precision(bits):
            if sign := sign_of(ball_at(expr, from_fraction(x), deadline)):
                return sign
    return 0


class Place:
    def __init__(self, constant: Expr, infinite: int = 0, is_mark: bool = False) -> None:
        self.constant = constant
        self.infinite = infinite
        """-1 or 1 for an end of the whole line."""
        self.is_mark = is_mark
        """Whether it is there only as the end of an undecided stretch."""

    @lazy
    def value(self) -> Expr:
        """The constant, in closed form if it has one."""
        return self.constant


def mark(x: Fraction) -> Place:
    return Place(number(x), is_mark=True)


def infinity(sign: int) -> Place:
    return Place(ZERO, sign)


class Bracket(NamedTuple):
    """A formula has exactly one zero from `low` to `high`, and changes its sign there."""

    formula: Expr
    low: Fraction
    high: Fraction
    first_sign: int


class _Narrowing:
    """A bracket's zero as a ball, by bisection and the interval form of Newton's method."""

    def __init__(self, bracket: Bracket, deadline: Deadline) -> None:
        self.bracket = bracket
        self.deadline = deadline
        self._slope = partial(bracket.formula, X.name)
        self._spare_bits = 64
        self._failures = 0
        self._ends = _exact(bracket.low), _exact(bracket.high)

    def __reduce__(self) -> tuple[Any, ...]:
        return _Narrowing, (self.bracket, self.deadline)

    def __call__(self) -> Any:
        bits = ctx.prec
        while self._spare_bits <= _MOST_SPARE_BITS:
            with precision(bits + 64):
                ball = self._ends[0].union(self._ends[1])
            accuracy = ball.rel_accuracy_bits()
            if accuracy >= bits or (ball.contains(0) and ball.rad() < arb(2) ** (-2 * bits)):
                return ball
            with precision(min(2 * max(accuracy, 0), bits) + self._spare_bits):
                if not self._narrow():
                    self._spare_bits *= 2
                    self._failures += 1
        raise Unclear

    def _narrow(self) -> bool:
        """Whether it has made headway."""
        low, high = self._ends
        width, share = high - low, SHARES[self._failures % len(SHARES)]
        middle = (low + width * from_fraction(share)).mid()
        if not low < middle < high:
            return False
        value = ball_at(self.bracket.formula, middle, self.deadline)
        slope = ball_at(self._slope, low.union(high), self.deadline)
        steps = [middle - value / slope]
        if low <= 0 <= high:  # a step from 0 finds the size of a tiny zero at once
            steps.append(-ball_at(self.bracket.formula, arb(0), self.deadline) / slope)
        if sign := sign_of(value):
            low, high = (middle, high) if sign == self.bracket.first_sign else (low, middle)
        for step in filter(arb.is_finite, steps):
            low, high = max(low, step.lower()), min(high, step.upper())
        self._ends = low, high
        return bool(high - low < width * 0.75)


def _exact(dyadic: Fraction) -> Any:
    assert dyadic.denominator.bit_count() == 1
    return arb((dyadic.numerator, 1 - dyadic.denominator.bit_length()))


class Root(Place):
    def __init__(self, bracket: Bracket, constants: Identities) -> None:
        super().__init__(Enclosed(_Narrowing(bracket, constants.deadline)))
        self.bracket = bracket
        self._constants = constants
        constants.equations[self.constant] = [bracket.formula]

    @lazy
    def value(self) -> Expr:
        constants, formula = self._constants, self.bracket.formula
        ball = constants.ball(self.constant, _GUESS_BITS)
        with precision(_GUESS_BITS), suppress(Unclear):
            for guess in guesses(formula, ball, constants) if ball is not None else ():
                if self._is_at(guess, ball):
                    return constants.tidied(guess)
            constants.equations[self.constant] += self._about_angles()
        return self.constant

    def _about_angles(self) -> Iterator[Expr]:
        """Equations, if it is where some angle is a whole number of quarter turns."""
        formula, deadline = self.bracket.formula, self._constants.deadline
        calls = (part for part in in_order([formula]) if part.op in ("sin", "cos"))
        for angle in dict.fromkeys(call.args[0] for call in calls):
            quarters = angle * 2 / PI
            if (count := whole_in(ball_at(quarters, self.constant, deadline))) is None:
                continue
            sine, cosine = (number((0, 1, 0, -1)[turn % 4]) for turn in (count, count + 1))
            values = {node("sin", angle): sine, node("cos", angle): cosine}
            first, last = (sign_at(quarters - count, x, deadline) for x in self.bracket[1:3])
            # That angle occurs in the bracket, and gives a zero. There is only one.
            if first * last < 0 and is_multiple(substitute(formula, values), ()):
                yield from (quarters - count, *(call - value for call, value in values.items()))

    def _is_at(self, guess: Expr, ball: Any) -> bool:
        constants = self._constants
        near = constants.ball(guess, _GUESS_BITS)
        if near is None or not near.overlaps(ball) or not self.brackets(guess):
            return False
        value = constants.at(self.bracket.formula, guess)
        # No ball gives the digits of 0, so that guess is worth any proof.
        return not constants.sign(value) if guess is ZERO else constants.is_plainly_zero(value)

    def brackets(self, constant: Expr) -> bool:
        ball = self._constants.ball(constant, PRECISIONS[2])
        return ball is not None and _exact(self.bracket.low) < ball < _exact(self.bracket.high)


def order(one: Place, other: Place, constants: Identities) -> int:
    """The sign of their difference."""
    if one is other or one.infinite or other.infinite:
        return max(-1, min(one.infinite - other.infinite, 1))
    first, second = (constants.ball(place.constant, PRECISIONS[0]) for place in (one, other))
    if first is not None and second is not None and not first.overlaps(second):
        return 1 if first > second else -1
    for root, place in ((one, other), (other, one)):
        if isinstance(root, Root) and root.brackets(place.value):
            with suppress(Unclear):
                if not constants.sign(constants.at(root.bracket.formula, place.value)):
                    return 0
    return constants.sign(one.value - other.value)


def inner_ends(left: Place, right: Place, constants: Identities) -> tuple[Fraction, Fraction]:
    """Two fractions that span most of a stretch, or a moderate part of one that has no end."""
    for bits in PRECISIONS:
        first, second = (constants.ball(place.constant, bits) for place in (left, right))
        if first is None or second is None:
            continue
        with precision(bits):
            low, high = to_fraction(first.upper()), to_fraction(second.lower())
        low = high - 1 - abs(high) if left.infinite else low
        high = max(low, Fraction()) + 1 + abs(low) if right.infinite else high
        if high - low > 1024 * (to_fraction(first.rad()) + to_fraction(second.rad())):
            return low, high
    raise Unclear


def between(low: Fraction, high: Fraction, share: Fraction) -> Fraction:
    """A short binary fraction, about this share of the way."""
    width = high - low
    unit = Fraction(2) ** (width.numerator.bit_length() - width.denominator.bit_length() - 12)
    return ((low + width * share) // unit | 1) * unit


def seen_from(expr: Expr, place: Place, side: int) -> tuple[Expr, Expr, int]:
    """The formula, a finite point and the side of it: an end of the line becomes 0, by 1/x."""
    if place.infinite:
        return substitute(expr, {X: number(1) / X}), ZERO, place.infinite
    return expr, place.value, side


class Stretch(NamedTuple):
    left: Place
    right: Place
    formula: Expr | None = None
    """What f comes to here, without branches. None outside its domain, or if that is in doubt."""
    sign: int = 0
    doubt: str = ""
    """Why it is undecided."""
    nonzero: frozenset[Expr] = frozenset()
    """Factors that are proven to have no zero here."""
