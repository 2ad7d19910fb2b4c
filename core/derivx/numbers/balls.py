"""Balls: a midpoint and a radius that is proven to hold the true value.

A node that gets a ball is smooth around the point. One that may lie on a break is `Unclear`.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import Any

from flint import arb, fmpq

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import ARITHMETIC, COMPARISONS, Enclosed, Expr
from derivx.graph.rules import applied, ball_extras, definition
from derivx.graph.walk import Steps, Unclear, Undefined, Walker, each
from derivx.isolation.deadline import Deadline
from derivx.numbers.kernels import kernel_of

_LONGEST_PRODUCT = 1 << 16
_LONGEST_SHIFT = 1 << 22  # as a fraction, exp(-1e10) would take gigabytes


class TooLarge(Unclear):
    """The ball of the node `args[0]` is infinite."""


def from_fraction(value: Fraction | int) -> Any:
    top, bottom = value.as_integer_ratio()
    return arb(top) if bottom == 1 else arb(fmpq(top, bottom))


def to_fraction(exact: Any) -> Fraction:
    mantissa, exponent = exact.man_exp()
    if abs(exponent) > _LONGEST_SHIFT:
        raise Unclear
    return int(mantissa) * Fraction(2) ** int(exponent)


def whole_power(base: Any, exponent: Any, negative_base: bool) -> Any:
    """A ball or a series to a whole power, by products: ** fails on a ball around zero."""
    if abs(exponent) > _LONGEST_PRODUCT:
        if not negative_base:
            return base**exponent
        return (-base) ** exponent * (1 if (exponent / 2).is_integer() else -1)
    return by_products(base, int(exponent.unique_fmpz()))


def small_count(power: Expr) -> int:
    """Its exponent, if that is a plain count of factors; else 0."""
    exponent = power.args[1].rational
    top, bottom = (0, 1) if exponent is None else exponent.as_integer_ratio()
    return top if bottom == 1 and 0 < top <= _LONGEST_PRODUCT else 0


def by_products(base: Any, count: int) -> Any:
    result = base if count else arb(1)
    for bit in bin(abs(count))[3:]:
        result = result * result * base if bit == "1" else result * result
    return result if count >= 0 else 1 / result


def _named_constant(leaf: Expr) -> Any:
    if isinstance(leaf, Enclosed):
        return leaf.ball()
    return arb.pi() if leaf.op == "pi" else arb.const_e()


class Balls(Walker[Any]):
    """`point` gives each name a ball or a constant; the names in `moving` vary around it."""

    def __init__(
        self, point: Mapping[str, Any], moving: Collection[str], deadline: Deadline | None = None
    ) -> None:
        super().__init__(deadline)
        self.point = point
        self.moving = frozenset(moving)

    def step(self, expr: Expr) -> Steps[Any]:
        op = expr.op
        if expr.rational is not None:
            return from_fraction(expr.rational)
        if expr.name:
            given = self.point[expr.name]
            return (yield given) if isinstance(given, Expr) else given
        if not expr.args:
            return _named_constant(expr)
        if op in COMPARISONS:
            yield from each(expr.args[:2])
            return (yield self.branch(expr))
        args = yield from each(expr.args)
        if op == "/" and args[1].contains(0):
            raise Unclear
        if op in ARITHMETIC:
            return ARITHMETIC[op](*args)
        result = self._power(expr, *args) if op == "**" else (yield from self._call(expr, args))
        if not result.is_finite():
            raise TooLarge(expr)
        return result

    def is_fixed(self, expr: Expr) -> bool:
        """Whether a node that has been evaluated is known exactly, and does not vary."""
        return expr.names.isdisjoint(self.moving) and self.value(expr).is_exact()

    def is_whole(self, expr: Expr) -> bool:
        return self.is_fixed(expr) and self.value(expr).is_integer()

    def branch(self, where: Expr) -> Expr:
        left: Any
        right: Any
        left, right = (side.rational for side in where.args[:2])
        if left is None or right is None:
            left, right = map(self.value, where.args[:2])
            if left.overlaps(right) and not all(map(self.is_fixed, where.args[:2])):
                raise Unclear
        return where.args[2 if COMPARISONS[where.op](left, right) else 3]

    def select(self, where: Expr, chosen: Any, otherwise: Any) -> Any:
        return chosen if self.branch(where) is where.args[2] else otherwise

    def _power(self, expr: Expr, base: Any, exponent: Any) -> Any:
        if count := small_count(expr):
            return by_products(base, count)
        if self.is_whole(expr.args[1]):
            if base.contains(0) and not 0 <= exponent <= _LONGEST_PRODUCT:
                raise Unclear
            return whole_power(base, exponent, base < 0)
        if base > 0:
            return (base.log() * exponent).exp() if expr.args[0].op == "e" else base**exponent
        raise Undefined(expr) if base < 0 and not exponent.contains_integer() else Unclear

    def _call(self, expr: Expr, args: list[Any]) -> Steps[Any]:
        entry = FUNCTIONS[expr.op]
        if entry.is_staircase and args[0].contains_integer() and not self.is_fixed(expr.args[0]):
            raise Unclear
        if entry.guard or entry.breaks:
            border = yield applied(entry.guard or entry.breaks, expr)
            if entry.guard and border < 0:
                raise Undefined(expr)
            if border.contains(0):
                raise Unclear
        if entry.ball:
            extras = yield from each(ball_extras(expr))
            return kernel_of(entry, self.deadline)(*args, *extras)
        for rule in entry.definitions[1:]:
            try:
                return (yield applied(rule, expr))
            except Unclear:
                continue
        return (yield definition(expr))
