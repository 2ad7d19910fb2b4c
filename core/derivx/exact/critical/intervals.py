"""A formula's values over a wide box, by their two ends.

A ball that holds exp(x) for all x from 100 to 200 also holds 0, and an interval does not.
"""

from typing import Any

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import ARITHMETIC, Expr, node, variable
from derivx.graph.rules import applied, definition
from derivx.graph.walk import Steps, Unclear, Walker, each
from derivx.isolation.deadline import Deadline
from derivx.numbers.balls import Balls, TooLarge, from_fraction, whole_power

Ends = tuple[Any, Any]


def call_over(call: Expr, balls: list[Any], deadline: Deadline | None) -> Any:
    """A function over a ball for each argument that varies. Its constants stay exact."""
    point = {str(place): ball for place, ball in enumerate(balls)}
    args = (
        variable(name) if arg.names else arg for name, arg in zip(point, call.args, strict=True)
    )
    named, system = node(call.op, *args), Balls(point, point, deadline)
    try:
        return system.value(named)
    except TooLarge:  # below 0, FLINT's digamma fails on all but the narrowest balls
        if rule := identity_near_breaks(named):
            return system.value(rule)
        raise


def identity_near_breaks(call: Expr) -> Expr | None:
    """An equal formula that shows where it breaks, as the reflection formula does for gamma."""
    near = FUNCTIONS[call.op].near
    return applied(near.formula, call) if near and near.error == "0" else None


def _hull(*balls: Any) -> Ends:
    if not all(ball.is_finite() for ball in balls):
        raise Unclear
    return min(ball.lower() for ball in balls), max(ball.upper() for ball in balls)


class Intervals(Walker[Ends]):
    """For a formula that is smooth on the box. The caller sets the precision."""

    def __init__(self, low: Any, high: Any, deadline: Deadline) -> None:
        super().__init__(deadline)
        self._box = _hull(low, high)
        self._constants = Balls({}, (), deadline)

    def step(self, expr: Expr) -> Steps[Ends]:
        op = expr.op
        if not expr.names:
            return _hull(self._constants.value(expr))
        if expr.name:
            return self._box
        args = yield from each(expr.args)
        if op == "neg":
            return _hull(*(-end for end in args[0]))
        if op == "/" and not (args[1][0] > 0 or args[1][1] < 0):
            raise Unclear
        if op in ARITHMETIC:
            return _hull(*(ARITHMETIC[op](a, b) for a in args[0] for b in args[1]))
        if op == "**":
            return self._power(expr, *args)
        return (yield from self._call(expr, args))

    def _power(self, expr: Expr, base: Ends, exponent: Ends) -> Ends:
        count = expr.args[1].rational
        if count is None or count.denominator != 1:
            return _hull(*((a.log() * b).exp() for a in base for b in exponent))
        holds_zero = not (base[0] > 0 or base[1] < 0)
        if holds_zero and count < 0:
            raise Unclear
        powers = [whole_power(end, from_fraction(count), end < 0) for end in base]
        return _hull(*powers, *([from_fraction(0)] if holds_zero else []))

    def _call(self, expr: Expr, args: list[Ends]) -> Steps[Ends]:
        if expr.op in ("exp", "log"):  # the other functions that grow fast are made of these
            return _hull(*(getattr(end, expr.op)() for end in args[0]))
        entry = FUNCTIONS.get(expr.op)
        if entry and entry.definitions and (entry.analytic or not entry.ball):
            return (yield definition(expr))
        return _hull(call_over(expr, [low.union(high) for low, high in args], self.deadline))
