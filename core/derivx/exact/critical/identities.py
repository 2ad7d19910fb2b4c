"""Constants whose zeros are mostly proven without SymPy, which takes long to load."""

from collections.abc import Callable
from typing import Any

from derivx.exact.critical.factors import X, is_multiple
from derivx.graph.expr import ARITHMETIC, Enclosed, Expr, in_order, number, substitute
from derivx.isolation.deadline import Deadline
from derivx.numbers.constants import Constants

Tidy = Callable[[Expr], Expr]
"""An equal formula, in which special values such as sin(pi/6) are worked out."""

_CHECK_BITS = 2048  # a ball this tight must agree with each proof, as with SymPy's


def roots_in(expr: Expr) -> list[Expr]:
    return [part for part in in_order([expr]) if isinstance(part, Enclosed)]


def whole_in(ball: Any) -> int | None:
    """The whole number in a narrow ball. FLINT's own search ends the process on exp(-1e300)."""
    if ball is None or not (abs(ball) < 2**50 and ball.rad() < 0.25):
        return None
    whole = round(float(ball))
    return whole if ball.contains(whole) else None


class Identities(Constants):
    def __init__(self, deadline: Deadline, tidy: Tidy) -> None:
        super().__init__(deadline)
        self.equations: dict[Expr, list[Expr]] = {}
        """For each root without a closed form, formulas in x that are 0 there."""
        self._tidy = tidy
        self._tidied: dict[Expr, Expr] = {}
        self._plain_zeros: dict[Expr, bool] = {}
        self._arguments: dict[float, Expr] = {}

    def tidied(self, constant: Expr) -> Expr:
        if constant not in self._tidied:
            form = constant if roots_in(constant) else self._tidy(constant)
            balls = [self.ball(each, _CHECK_BITS) for each in (constant, form)]
            agree = all(ball is not None for ball in balls) and balls[0].overlaps(balls[1])
            self._tidied[constant] = form if agree else constant
        return self._tidied[constant]

    def is_plainly_zero(self, constant: Expr) -> bool:
        """False says nothing. It is for facts that are not worth SymPy's time."""
        if constant.rational is not None:
            return not constant.rational
        balls = (self.ball(constant, bits) for bits in (128, _CHECK_BITS))
        may_be = all(ball is not None and ball.contains(0) for ball in balls)
        return may_be and self._is_zero_by_algebra(constant)

    def _is_zero_by_algebra(self, expr: Expr) -> bool:
        if expr not in self._plain_zeros:
            roots = roots_in(expr)
            known = ((root, zero) for root in roots for zero in self.equations.get(root, ()))
            zeros = [substitute(zero, {X: root}) for root, zero in known]
            is_zero = not roots and self._tidy(expr).rational == 0
            self._plain_zeros[expr] = is_zero or is_multiple(expr, zeros)
        return self._plain_zeros[expr]

    def _is_proven_zero(self, expr: Expr, sample: Expr) -> bool:
        if self._is_zero_by_algebra(expr):
            return True
        return not roots_in(expr) and super()._is_proven_zero(expr, sample)

    def build(self, op: str, *args: Expr) -> Expr:
        if op in ARITHMETIC:
            return super().build(op, *args)
        plain = (self._as_before(self._whole_if_so(arg)) for arg in args)
        return self._whole_if_so(super().build(op, *plain))

    def _as_before(self, argument: Expr) -> Expr:
        """Where cos(x) is x, exp(cos(x)) and exp(x) thus become one node."""
        ball = self.ball(argument, 128) if not argument.names and roots_in(argument) else None
        if ball is None:
            return argument
        earlier = self._arguments.setdefault(float(ball), argument)
        return earlier if self.is_plainly_zero(argument - earlier) else argument

    def _whole_if_so(self, constant: Expr) -> Expr:
        if constant.rational is not None or constant.names:
            return constant
        whole = whole_in(self.ball(constant, 128))
        is_whole = whole is not None and self.is_plainly_zero(constant - whole)
        return number(whole or 0) if is_whole else constant

    def at(self, expr: Expr, x: Expr) -> Expr:
        """A formula at a point that is clear of its breaks."""
        return substitute(expr, {X: x}, self.build)
