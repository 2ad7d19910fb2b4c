"""What a formula does at every distance t from a place, up to a given reach.

Balls fail where a formula breaks or is 0, and germs do not say how far they hold. So each node is
written as a scale times a ball, and that holds for all 0 < t <= reach. With L for log(1/t):

    sin(x)*log(x)  =  t * L * [-1, -0.99]      at x = t, up to 0.1

A ball without 0 proves that there is no zero. Products multiply, and in a sum the smaller scale
joins the ball. Where that cancels, a smooth node takes its first Taylor term that is not 0, and
any other is its limit plus the integral of its derivative.
"""

from collections.abc import Mapping
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from derivx.catalogue import FUNCTIONS
from derivx.exact.critical.factors import X, cancelled
from derivx.exact.critical.identities import Identities
from derivx.exact.critical.intervals import call_over, identity_near_breaks
from derivx.exact.critical.places import Place, balls_at, sign_of
from derivx.exact.critical.sides import limit
from derivx.graph.expr import ARITHMETIC, COMPARISONS, ZERO, Expr, in_order, node, number
from derivx.graph.forward import Formulas, derivatives, partial
from derivx.graph.rules import definition
from derivx.graph.walk import Failure, Steps, Unclear, Walker, each
from derivx.numbers.balls import from_fraction, whole_power
from derivx.numbers.precision import precision
from derivx.numbers.series import along

FARTHEST_REACH = Fraction(1, 16)  # L is above e here, so log(L)/L falls with t
_HIGHEST_ORDER = 32
_MOST_REWRITES = 12
_NONE = Fraction()


class Form(NamedTuple):
    """ball * t**power * L**logs * exp(the sum of each rate times its formula)"""

    ball: Any
    power: Fraction = _NONE
    logs: Fraction = _NONE
    rates: Mapping[Expr, Fraction] = {}

    def times(self, other: "Form") -> "Form":
        keys = {**self.rates, **other.rates}
        sums = {key: self.rates.get(key, 0) + other.rates.get(key, _NONE) for key in keys}
        rates = {key: rate for key, rate in sums.items() if rate}
        return Form(self.ball * other.ball, self.power + other.power, self.logs + other.logs, rates)

    def raised(self, exponent: Fraction) -> "Form":
        count = from_fraction(exponent)
        is_whole = exponent.denominator == 1
        ball = whole_power(self.ball, count, self.ball < 0) if is_whole else self.ball**count
        rates = {key: rate * exponent for key, rate in self.rates.items()}
        return Form(ball, self.power * exponent, self.logs * exponent, rates)

    @property
    def scale(self) -> "Form":
        return self._replace(ball=arb(1))

    @property
    def exponent(self) -> Expr:
        return sum((key * number(rate) for key, rate in self.rates.items()), ZERO)


def order_of_zero(expr: Expr, x: Expr, constants: Identities) -> int:
    """The lowest derivative that is not 0, at a point where the formula is smooth."""
    for order in range(_HIGHEST_ORDER):
        ball = arb("nan")
        with precision(128, order + 1), suppress(Unclear):
            ball = along(balls_at(x, constants.deadline), expr, {X.name: 1}, order)
        if sign_of(ball):
            return order
        if not ball.is_zero():
            formula = derivatives(expr, X.name, order, Formulas(), constants.deadline)[order]
            if constants.sign(constants.at(formula, x)):
                return order
    raise Unclear


class Beside(Walker[Form]):
    """For a formula that is smooth within the reach, but perhaps not at the point itself."""

    def __init__(
        self, x: Expr, side: int, reach: Fraction, constants: Identities, bits: int
    ) -> None:
        """The caller sets the precision to `bits`."""
        super().__init__(constants.deadline)
        self.x, self.side, self.constants, self.bits = x, side, constants, bits
        if (centre := constants.ball(x, bits)) is None:
            raise Unclear
        self._box = balls_at(centre.union(centre + side * from_fraction(reach)), constants.deadline)
        self._least_log = -from_fraction(reach).log()
        self._log_share = arb(0).union(self._least_log.log() / self._least_log)  # log(L)/L
        self._rewrites = 0
        self._own_parts: set[Expr] = set()

    def has_a_sign(self, formula: Expr) -> bool:
        self._own_parts = set(in_order([formula]))
        return bool(sign_of(self.value(formula).ball))

    def step(self, expr: Expr) -> Steps[Form]:
        with suppress(Failure):
            return self._smooth(expr)
        rough = None
        with suppress(Unclear):
            found = yield from self._by_parts(expr)
            rough = found if found.ball.is_finite() else None
        if rough and not rough.ball.contains(0):
            return rough
        self.known[expr] = rough or Unclear()  # its derivative may hold the node itself
        if rough or expr in self._own_parts:  # else it is a part of an identity, and may break
            with suppress(Failure):
                return (yield from self._by_integral(expr))
        if rough is None:
            raise Unclear
        return rough

    def _smooth(self, expr: Expr) -> Form:
        ball = self._box.value(expr)
        if not expr.names or not ball.contains(0):
            return Form(ball)
        order = order_of_zero(expr, self.x, self.constants)
        with precision(self.bits, order + 1):
            derivative = along(self._box, expr, {X.name: self.side}, order)
        return Form(derivative / arb.fac_ui(order), Fraction(order))

    def _by_integral(self, expr: Expr) -> Steps[Form]:
        """By Cauchy's mean value theorem, against t**a * L**b."""
        if expr.op in ("*", "/", "neg", "**"):  # these cancel nothing
            raise Unclear
        self._count_a_rewrite()
        start = limit(expr, Place(self.x), self.side, self.constants)
        if isinstance(start, float):
            raise Unclear
        slope = yield cancelled(partial(expr, X.name))
        if slope.rates:
            slope = Form(self._range(slope))
        power = slope.power + 1
        growth = from_fraction(power) - from_fraction(slope.logs) * self._range(_PER_LOG)
        if not (power > 0 and growth > 0):
            raise Unclear
        change = Form(slope.ball * self.side / growth, power, slope.logs)
        return self._sum((yield start), change) if self.constants.sign(start) else change

    def _by_parts(self, expr: Expr) -> Steps[Form]:
        op = expr.op
        if not expr.names:
            raise Unclear
        if op in COMPARISONS:
            return (yield from self._branch(expr))
        args: list[Form] = yield from each(expr.args)
        if op == "neg":
            return args[0].times(Form(arb(-1)))
        if op in ("+", "-"):
            return self._sum(args[0], args[1].times(Form(arb(1 if op == "+" else -1))))
        if op in ARITHMETIC:
            return args[0].times(args[1] if op == "*" else args[1].raised(Fraction(-1)))
        if op != "**":
            return (yield from self._call(expr, args))
        base, exponent = expr.args
        if exponent.rational is None:
            return (yield node("exp", exponent * node("log", base)))
        return args[0].raised(exponent.rational)

    def _branch(self, where: Expr) -> Steps[Form]:
        if not (side := sign_of((yield node("-", *where.args[:2])).ball)):
            raise Unclear
        return (yield where.args[2 if COMPARISONS[where.op](side, 0) else 3])

    def _call(self, expr: Expr, args: list[Form]) -> Steps[Form]:
        entry = FUNCTIONS[expr.op]
        with suppress(Failure):
            ball = call_over(expr, [*map(self._range, args)], self.deadline)
            if not entry.definitions or not ball.contains(0):
                return Form(ball)
        if expr.op == "exp":
            return Form(arb(1), rates={expr.args[0]: Fraction(1)})
        if expr.op == "log":
            return self._log(args[0])
        if entry.is_periodic:
            return Form(arb(0, 1))
        if entry.definitions:
            return (yield definition(expr))
        self._range(args[-1])  # the identity is for a break, and not for infinity
        if (identity := identity_near_breaks(expr)) is None:
            raise Unclear
        self._count_a_rewrite()
        return (yield identity)

    def _count_a_rewrite(self) -> None:
        """An identity or an integral may lead to another, without end."""
        self._rewrites += 1
        if self._rewrites > _MOST_REWRITES:
            raise Unclear

    def _log(self, form: Form) -> Form:
        total = Form(form.ball.log())
        if form.power or form.logs:
            share = from_fraction(form.logs) * self._log_share - from_fraction(form.power)
            total = self._sum(Form(share, logs=Fraction(1)), total)
        return self._sum(self.value(form.exponent), total) if form.rates else total

    def _sum(self, one: Form, other: Form) -> Form:
        for large, small in ((one, other), (other, one)):
            with suppress(Unclear):
                rest = self._range(small.times(large.scale.raised(Fraction(-1))))
                return large._replace(ball=large.ball + rest)
        raise Unclear

    def _range(self, form: Form) -> Any:
        """A ball that holds all its values. Raises Unclear if they may have no bound."""
        if form.rates:
            return self._range_with_exponent(form)
        if not form.power and not form.logs:
            return form.ball
        if not form.power and form.logs < 0:
            return form.ball * arb(0).union(self._least_log ** from_fraction(form.logs))
        # The scale is exp(rate*L).
        rate = from_fraction(form.logs) * self._log_share - from_fraction(form.power)
        return form.ball * _fading(rate, self._least_log)

    def _range_with_exponent(self, form: Form) -> Any:
        exponent = self.value(form.exponent)
        with suppress(Unclear):
            return self._range(form._replace(rates={})) * self._range(exponent).exp()
        # The scale is exp(rate*s), where s is that of the exponent, and is at least about L.
        inverse = exponent.scale.raised(Fraction(-1))
        log_share = self._range(inverse.times(Form(arb(1), logs=Fraction(1))))
        powers = from_fraction(form.logs) * self._log_share - from_fraction(form.power)
        rate = exponent.ball + powers * log_share
        return form.ball * _fading(rate, 1 / self._range(inverse).upper())


_PER_LOG = Form(arb(1), logs=Fraction(-1))


def _fading(rate: Any, least: Any) -> Any:
    """The values of exp(rate*s), for all s from `least` up."""
    if not rate < 0:
        raise Unclear
    return arb(0).union((rate.upper() * least).exp())
