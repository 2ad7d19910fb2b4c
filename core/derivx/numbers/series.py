"""Taylor series with ball coefficients: any order at about the cost of one evaluation."""

from collections.abc import Mapping
from typing import Any

from flint import arb, arb_series

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import ARITHMETIC, COMPARISONS, Expr, node, substitute, variable
from derivx.graph.forward import derivatives
from derivx.graph.rules import applied
from derivx.graph.walk import Failure, Steps, Unclear, Walker, each
from derivx.numbers.balls import Balls, by_products, small_count, whole_power

_DISTANCE = "(distance)"  # no formula can hold this name


def along(balls: Balls, root: Expr, direction: Mapping[str, int], order: int) -> Any:
    """A directional derivative. The caller sets the precision, and a cap of order + 1 terms."""
    value = balls.value(root)  # proves that the point is clear of breaks
    if not order:
        return value
    try:
        series = _Series(balls, direction, order).value(root)
    except (ValueError, ZeroDivisionError):  # a divisor's ball is too wide
        raise Unclear from None
    return series[order] * arb.fac_ui(order) if isinstance(series, arb_series) else arb(0)


class _Series(Walker[Any]):
    """A node that is constant along the direction stays a ball."""

    def __init__(self, balls: Balls, direction: Mapping[str, int], order: int) -> None:
        super().__init__(balls.deadline)
        self.balls = balls
        self.direction = direction
        self.order = order

    def step(self, expr: Expr) -> Steps[Any]:
        op, balls = expr.op, self.balls
        is_staircase = op in FUNCTIONS and FUNCTIONS[op].is_staircase
        if expr.names.isdisjoint(self.direction) or is_staircase or expr.rational is not None:
            return balls.value(expr)
        if expr.name:
            return arb_series([balls.value(expr), self.direction[expr.name]], prec=self.order + 1)
        if op in COMPARISONS:
            return (yield balls.branch(expr))
        args = yield from each(expr.args)
        if arb_series not in map(type, args):
            return balls.value(expr)
        if op in ARITHMETIC:
            return ARITHMETIC[op](*args)
        if op == "**":
            if count := small_count(expr):
                return by_products(args[0], count)
            if balls.is_whole(expr.args[1]):
                return whole_power(args[0], args[1], balls.value(expr.args[0]) < 0)
            return (args[0].log() * args[1]).exp()
        return (yield from self._call(expr, args))

    def _call(self, expr: Expr, args: list[Any]) -> Steps[Any]:
        entry, balls = FUNCTIONS[expr.op], self.balls
        is_in_reach = not abs(balls.value(expr.args[0])) > entry.series_reach
        if is_in_reach and isinstance(entry.ball, str) and hasattr(arb_series, entry.ball):
            return getattr(args[0], entry.ball)()
        for rule in entry.definitions:
            try:
                balls.value(applied(rule, expr))
            except Failure:
                continue
            return (yield applied(rule, expr))
        return self._from_slopes(expr, args)

    def _from_slopes(self, call: Expr, args: list[Any]) -> Any:
        """The function's Taylor series in the argument that varies, composed with that one's."""
        letters = FUNCTIONS[call.op].parameters
        varying = {
            letter: arg
            for letter, arg in zip(letters, args, strict=True)
            if isinstance(arg, arb_series) and arg.length() > 1  # not constant, as x - x is
        }
        if not varying:
            return self.balls.value(call)
        if len(varying) > 1:
            return self._along_the_line(call)
        ((name, inner),) = varying.items()
        typed = dict(zip(letters, call.args, strict=True))
        point = {letter: self.balls.value(arg) for letter, arg in typed.items()}
        named = [variable(letter) if arg.names else arg for letter, arg in typed.items()]
        outer = self._taylor(node(call.op, *named), name, Balls(point, name, self.deadline))
        return outer(arb_series([0, *inner.coeffs()[1:]], prec=self.order + 1))

    def _along_the_line(self, call: Expr) -> Any:
        """By the chain rule, for a call in which several arguments vary."""
        distance = variable(_DISTANCE)
        line = {name: variable(name) + distance * part for name, part in self.direction.items()}
        system = Balls({**self.balls.point, _DISTANCE: arb(0)}, [_DISTANCE], self.deadline)
        return self._taylor(substitute(call, line), _DISTANCE, system)

    def _taylor(self, expr: Expr, name: str, system: Balls) -> Any:
        found = derivatives(expr, name, self.order, system, self.deadline)
        taylor = [value / arb.fac_ui(degree) for degree, value in enumerate(found)]
        return arb_series(taylor, prec=self.order + 1)
