"""Whether two formulas have the same values, by balls."""

import random
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from typing import Any

from derivx.graph.borders import Kind, borders
from derivx.graph.expr import ONE, PI, ZERO, Expr, in_order, node, number
from derivx.graph.walk import Failure
from derivx.numbers.balls import Balls
from derivx.numbers.precision import precision
from derivx.symbolic.unknown_calls import with_samples

_BITS = 192  # a form that is wrong in the 50th digit fails
_USUAL_ZEROS = (ZERO, ONE, -ONE, PI / 2, PI)  # of divisors
_SIZES = (1, 3, 30, 1000, Fraction(1, 10), 2, 10)
_SIGNS = ((1,), (-1,), (1, -1), (1, -1))  # all positive, all negative, and twice mixed
_PRIME = 1009  # a fraction with this denominator lies on no border that people write
_MOST_THRESHOLDS = 8  # each costs four points
# x**n has a value below 0 only if n is whole, so one point has these for n and x.
_WHOLE, _NEGATIVE = number(2), number(Fraction(-5, 7))


def samples(expr: Expr, form: Expr) -> Iterator[dict[str, Expr]]:
    """Points where a new divisor would vanish, in each branch, and of several sizes and signs."""
    names = sorted(expr.names | form.names)
    for value in _USUAL_ZEROS:
        yield dict.fromkeys(names, value)
    for beside in _beside_thresholds(expr):
        yield dict.fromkeys(names, number(beside))
    if exponents := _in_exponents(expr):
        yield {name: _WHOLE if name in exponents else _NEGATIVE for name in names}
    draw = random.Random(0)
    for size in _SIZES:
        for signs in _SIGNS:
            yield {name: number(draw.choice(signs) * size * _fraction(draw)) for name in names}


def _beside_thresholds(expr: Expr) -> Iterator[Fraction]:
    """On both sides of the numbers in its tests, which no usual size may reach: x > 5000."""
    seams = [border.zero for border in borders([expr]) if border.kind is Kind.SEAM]
    thresholds = [part.rational for part in in_order(seams) if part.op == "num" and part.rational]
    for threshold in thresholds[:_MOST_THRESHOLDS]:
        for step in (-1, 1):
            beside = threshold * Fraction(_PRIME + step, _PRIME)
            yield from (beside, -beside)


def _fraction(draw: random.Random) -> Fraction:
    """From about 0.05 to 1."""
    return Fraction(draw.randint(50, _PRIME - 1), _PRIME)


def _in_exponents(root: Expr) -> set[str]:
    return {name for expr in in_order([root]) if expr.op == "**" for name in expr.args[1].names}


def is_same(
    expr: Expr, form: Expr, points: Iterable[Mapping[str, Expr]], holes: Sequence[Expr] = ()
) -> bool:
    """Whether `form` has the value of `expr` at each of the points where that has one.

    There must be such a point. Those where one of `holes` is zero are left out.
    """
    expr, form = with_samples(expr), with_samples(form)
    exponents = _in_exponents(expr)
    reciprocals = [node("/", ONE, with_samples(hole)) for hole in holes]
    is_compared = False
    with precision(_BITS):
        for point in points:
            whole = {name for name in exponents if point[name] is _WHOLE}
            balls = Balls(point, moving=point.keys() - whole)
            if any(_ball(balls, needed) is None for needed in (expr, *reciprocals)):
                continue
            found = _ball(balls, form)
            if found is None or not found.overlaps(balls.value(expr)):
                return False
            is_compared = True
    return is_compared


def _ball(balls: Balls, expr: Expr) -> Any:
    try:
        return balls.value(expr)
    except Failure:
        return None
