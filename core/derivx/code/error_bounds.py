"""Formulas that bound the rounding errors of a lowered graph, so that one program computes both.

Errors count in roundings, of 2**-53 each. A product adds the relative errors of its factors, and a
sum the absolute ones of its terms. Where a relative error is the same in every row, it is added up
here, and costs the program nothing.

These rules drop the squares of errors. They hold only where `guard` is small: it is the largest of
all the errors whose squares were dropped, and is infinite or NaN on a break. They also take for
granted that every double is finite, and is 0 or normal: whoever runs them must see to that.
"""

from fractions import Fraction
from functools import reduce
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Entry
from derivx.code.lowering import WHERE, Lowering
from derivx.graph.expr import ONE, ZERO, Expr, folded, node, number
from derivx.graph.rules import applied
from derivx.graph.walk import Steps, Unclear, Walker, each
from derivx.numbers.doubles import nearest

ROUNDING = 2.0**-53
LARGEST_GUARD = 1e-9 / ROUNDING
"""Up to here, the dropped squares of a million operations add under 1% to an error."""
_IN_AN_ULP = 2  # roundings
_SMALLEST, _LARGEST = Fraction(2) ** -1022, Fraction(2) ** 1023


class Error(NamedTuple):
    """At most (constant + relative)*|value| + absolute."""

    constant: float
    relative: Expr = ZERO
    absolute: Expr = ZERO


def _plus(*terms: Expr) -> Expr:
    terms = tuple(term for term in terms if term is not ZERO)
    return reduce(lambda total, term: folded(node("+", total, term)), terms) if terms else ZERO


def _times(left: Expr, right: Expr) -> Expr:
    if ZERO in (left, right):
        return ZERO
    return right if left is ONE else left if right is ONE else folded(node("*", left, right))


class ErrorBounds(Walker[Error]):
    """Each name is taken to be within one rounding. Raises Unclear where it has no rule."""

    def __init__(self, lowering: Lowering) -> None:
        super().__init__()
        self._lowering = lowering
        self._guards: dict[Expr, None] = {}
        self._never_negative: set[Expr] = set()

    @property
    def guard(self) -> Expr:
        """For all that has been asked so far."""
        constant = max((each.rational or 0 for each in self._guards), default=0)
        varying = (each for each in self._guards if each.rational is None)
        return reduce(lambda most, each: node("max", most, each), varying, number(constant))

    def relative(self, expr: Expr) -> Expr:
        """The whole error, as a share of the value. It holds where it is small itself."""
        return _plus(self._varying(expr), number(Fraction(self.value(expr).constant)))

    def absolute(self, expr: Expr) -> Expr:
        constant, relative, absolute = self.value(expr)
        self._guards[relative] = self._guards[number(Fraction(constant))] = None
        share = _plus(relative, number(Fraction(constant)))
        return _plus(_times(share, self._size(expr)), absolute)

    def _varying(self, expr: Expr) -> Expr:
        """The relative error, but for its constant."""
        _, relative, absolute = self.value(expr)
        return relative if absolute is ZERO else _plus(relative, self._share(absolute, expr))

    def _share(self, error: Expr, expr: Expr) -> Expr:
        return node("/", error, self._size(expr))

    def _size(self, expr: Expr) -> Expr:
        while expr.op == "neg":
            (expr,) = expr.args
        if expr.rational is not None:
            return number(abs(expr.rational))
        return expr if expr in self._never_negative else node("abs", expr)

    def _keep_from_zero(self, expr: Expr) -> None:
        self._guards[self._share(self.absolute(expr), expr)] = None

    def _keep_positive(self, expr: Expr) -> None:
        self._guards[node("/", self.absolute(expr), node("max", expr, ZERO))] = None

    def step(self, expr: Expr) -> Steps[Error]:
        if not expr.args:
            return self._of_a_leaf(expr)
        if expr.op == WHERE:
            return (yield from self._of_a_choice(expr))
        errors = yield from each(expr.args)
        if expr.op in FUNCTIONS:
            error = yield from self._of_a_call(expr, FUNCTIONS[expr.op])
        elif expr.op == "**":
            error = self._of_a_power(expr)
        else:
            error = self._of_arithmetic(expr, errors)
        if error.constant > LARGEST_GUARD:
            raise Unclear
        return error

    def _of_a_leaf(self, leaf: Expr) -> Error:
        value = leaf.rational
        if not leaf.name and (value is None or value >= 0):  # pi and e too
            self._never_negative.add(leaf)
        if value and not _SMALLEST <= abs(value) <= _LARGEST:
            raise Unclear
        return Error(0 if value is not None and nearest(value) == value else 1)

    def _of_arithmetic(self, expr: Expr, errors: list[Error]) -> Error:
        if expr.op == "neg":
            return errors[0]
        (left, right), (first, second) = expr.args, errors
        has_one_sign = expr.op != "-" and self._never_negative.issuperset(expr.args)
        if has_one_sign or (expr.op == "*" and left is right):
            self._never_negative.add(expr)
        if expr.op in ("*", "/"):
            return self._of_a_product(expr)
        if not has_one_sign:
            return Error(1, absolute=_plus(self.absolute(left), self.absolute(right)))
        return Error(  # neither term is larger than their sum
            max(first.constant, second.constant) + 1,
            _plus(first.relative, second.relative),
            _plus(first.absolute, second.absolute),
        )

    def _of_a_product(self, expr: Expr) -> Error:
        """Or of a quotient. One factor keeps its absolute error, so it may cancel to 0."""
        kept, other = expr.args
        if expr.op == "*":
            other, kept = sorted(expr.args, key=self._chance_to_cancel)
        constant, relative, absolute = self.value(kept)
        if absolute is not ZERO:
            absolute = node(expr.op, absolute, self._size(other))
        constant += self.value(other).constant + 1
        return Error(constant, _plus(relative, self._varying(other)), absolute)

    def _chance_to_cancel(self, expr: Expr) -> int:
        """A rank: a longer formula has more terms that may."""
        is_safe = self.value(expr).absolute is ZERO or expr in self._never_negative
        return 0 if is_safe else expr.size

    def _of_a_choice(self, expr: Expr) -> Steps[Error]:
        test, yes, no = expr.args
        left, right = test.args
        gap = left if right is ZERO else node("-", left, right)
        _, if_so, if_not = yield from each((gap, yes, no))
        self._keep_from_zero(gap)
        shares = self._varying(yes), self._varying(no)
        relative = shares[0] if shares[0] is shares[1] else node(WHERE, test, *shares)
        return Error(max(if_so.constant, if_not.constant), relative)

    def _of_a_power(self, expr: Expr) -> Error:
        base, exponent = expr.args
        is_whole = exponent.rational is not None and exponent.rational.denominator == 1
        if is_whole and not self.value(exponent).constant:
            self._keep_from_zero(base)
        else:
            self._keep_positive(base)
        by_the_base = _times(self._size(exponent), self.relative(base))
        by_the_exponent = _times(self._size(node("log", base)), self.absolute(exponent))
        return Error(_IN_AN_ULP, _plus(by_the_base, by_the_exponent))

    def _of_a_call(self, call: Expr, entry: Entry) -> Steps[Error]:
        if entry.is_staircase:
            above = node("-", call.args[0], call)
            self.known[call] = Error(0)
            for gap in (above, node("-", ONE, above)):
                yield gap
                self._keep_from_zero(gap)
            return Error(0)
        if rule := entry.guard or entry.breaks:
            yield (border := self._lowered(rule, call))
            (self._keep_positive if entry.guard else self._keep_from_zero)(border)
        own = _IN_AN_ULP * self._ulps(call, entry)
        slopes = [self._lowered(rule, call) for rule in entry.slopes]
        shifts = [self._shift(arg, entry) for arg in call.args[entry.order_count :]]
        if slopes == [call]:  # the exponential
            self._never_negative.add(call)
            return Error(own, shifts[0])
        for argument in call.args:  # beside 0, a slope may change as quickly as its argument does
            self._guards[self._varying(argument)] = None
        return Error(own, absolute=_plus(*map(_times, map(self._size, slopes), shifts)))

    def _lowered(self, rule: str, call: Expr) -> Expr:
        return self._lowering.value(applied(rule, call))

    def _ulps(self, call: Expr, entry: Entry) -> float:
        """No rule gives the slope in an order, so each must be exact."""
        orders = [order.rational for order in call.args[: entry.order_count]]
        if any(order is None or nearest(order) != order for order in orders):
            raise Unclear
        is_fractional = any(order and order.denominator > 1 for order in orders)
        return entry.fractional_ulps if is_fractional and entry.fractional_ulps else entry.ulps

    def _shift(self, argument: Expr, entry: Entry) -> Expr:
        """How far off a function takes its argument. The slope must hold over that distance."""
        error = self.absolute(argument)
        self._guards[error] = None
        more = number(Fraction(_IN_AN_ULP * entry.argument_ulps))
        return _plus(error, _times(more, self._size(argument)))
