"""Exact real constants: formulas without names, whose sign is proven or left `Unclear`."""

from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from derivx.graph.expr import (
    ARITHMETIC,
    RATIONAL_BITS,
    Expr,
    in_order,
    number,
    simplified,
    substitute,
)
from derivx.graph.walk import Failure, Unclear
from derivx.isolation.deadline import Deadline
from derivx.isolation.jobs import Job
from derivx.numbers.balls import Balls, to_fraction
from derivx.numbers.precision import precision
from derivx.numbers.waves import WholeRanges, has_waves, pieces

if TYPE_CHECKING:
    from derivx.numbers.exponents import Exponent

_PROOF_SECONDS = 4.0


class Constants:
    def __init__(self, deadline: Deadline, germs: Any = None) -> None:
        """`germs` is a class to use in place of Germs, for constants that need their own."""
        self.deadline = deadline
        self.germs = germs
        self._balls: dict[int, Balls] = {}
        self._signs: dict[Expr, int | None] = {}
        self._identities: dict[Expr, bool] = {}

    def ball(self, constant: Expr, bits: int) -> Any:
        """The constant's ball, or None if this precision gives none."""
        balls = self._balls.setdefault(bits, Balls(WholeRanges(), (), self.deadline))
        with precision(bits):
            try:
                return balls.value(constant)
            except Failure:
                return None

    def build(self, op: str, *args: Expr) -> Expr:
        """An operation on constants, as a plain number where that is exact, as for cos(0)."""
        result = simplified(op, *args)
        if result.rational is None and op not in ARITHMETIC:
            ball = self.ball(result, 128)
            if ball is not None and ball.is_exact() and _is_moderate(ball):
                return number(to_fraction(ball))
        return result

    def sign(self, constant: Expr) -> int:
        if constant.rational is not None:
            return (constant.rational > 0) - (constant.rational < 0)
        if constant not in self._signs:
            self._signs[constant] = self._find_sign(constant)
        if (found := self._signs[constant]) is None:
            raise Unclear
        return found

    def _sign_of_waves(self, coefficient: Expr) -> int | None:
        signs = set()
        with precision(64):
            for box in pieces(coefficient):
                try:
                    ball = Balls(box, (), self.deadline).value(coefficient)
                except Failure:
                    return None
                signs.add(int(ball > 0) - int(ball < 0))
                if 0 in signs or len(signs) > 1:
                    return None
        return signs.pop()

    def _find_sign(self, constant: Expr) -> int | None:
        if has_waves(constant):
            return self._sign_of_waves(constant)
        for bits in (128, 2048, 16384):
            ball = self.ball(constant, bits)
            if ball is not None and (ball.is_zero() or not ball.contains(0)):
                return int(ball > 0) - int(ball < 0)
            if bits == 2048 and self._is_proven_zero(constant, constant):
                return 0
        return None

    def are_apart(self, one: Expr, other: Expr) -> bool:
        """Whether balls show that they differ, whatever values the waves take in each."""
        first, second = self.ball(one, 128), self.ball(other, 128)
        return first is not None and second is not None and not first.overlaps(second)

    def is_identity(self, expr: Expr, sample: Mapping[str, Expr]) -> bool:
        """Whether a formula is proven to be zero wherever it is defined, as at `sample`."""
        if expr not in self._identities:
            constant = substitute(expr, sample)
            ball = self.ball(constant, 2048)
            if ball is None or not ball.contains(0):
                return False
            self._identities[expr] = self._is_proven_zero(expr, constant)
        return self._identities[expr]

    def _is_proven_zero(self, expr: Expr, sample: Expr) -> bool:
        # SymPy multiplies out 9**9**9 at once, and would only waste the time.
        parts = (self.ball(part, 2048) for part in in_order([sample]) if part.op != "num")
        if not all(ball is not None and _is_moderate(ball) for ball in parts):
            return False
        seconds = min(_PROOF_SECONDS, self.deadline.remaining)
        is_zero = any(
            list(Job("derivx.numbers.zero_proofs:is_zero", expr, seconds=seconds).results())
        )
        if not is_zero:  # a proof is kept, even if loading SymPy has used up the time
            self.deadline.check()
        return is_zero

    def floor(self, constant: Expr) -> tuple[Expr, bool]:
        """The constant rounded down, and whether it is whole."""
        if (value := constant.rational) is not None:
            return number(value.numerator // value.denominator), value.denominator == 1
        for bits in (128, 2048, 16384):
            ball = self.ball(constant, bits)
            if ball is not None and ball.rad() < 0.25 and _is_moderate(ball):
                whole = number(round(to_fraction(ball.mid())))
                side = self.sign(constant - whole)
                return whole - int(side < 0), side == 0
        raise Unclear

    def exponent(self, constant: Expr) -> "Exponent":
        if constant.rational is not None:
            return constant.rational
        if not self.sign(constant):
            return 0
        ball = self.ball(constant, 320)
        if ball is None or has_waves(constant) or ball.rel_accuracy_bits() < 64:
            raise Unclear
        from derivx.numbers.exponents import Irrational  # a smooth point does not need it

        return Irrational.of(constant, float(ball), self)


def _is_moderate(ball: Any) -> bool:
    return bool(abs(ball.mid().man_exp()[1]) < RATIONAL_BITS)
