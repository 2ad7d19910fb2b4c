"""Closed forms that a zero may have. They are only guesses, until one is proven."""

from collections.abc import Callable, Iterator
from fractions import Fraction
from typing import Any, NamedTuple

from flint import arb

from derivx.exact.critical.factors import X
from derivx.exact.critical.identities import Identities
from derivx.graph.expr import ARITHMETIC, ONE, PI, ZERO, Expr, in_order, node, number
from derivx.graph.forward import partial
from derivx.numbers.balls import from_fraction

_LARGEST_DENOMINATOR = 10**6
_LARGEST = 2**40


class Shape(NamedTuple):
    """A kind of closed form for a positive number u, with a fraction q in it."""

    fraction: Callable[[Any], Any]
    """From u to q."""
    formula: Callable[[Expr], Expr]
    """From q to u."""


def _root(degree: int, power_of_pi: int) -> Shape:
    def formula(q: Expr) -> Expr:
        radicand = q * PI if power_of_pi > 0 else q / PI if power_of_pi else q
        return node("sqrt", radicand) if degree == 2 else radicand ** (ONE / degree)

    return Shape(lambda u: u**degree / arb.pi() ** power_of_pi, formula)


def _logarithm(share: int) -> Shape:
    return Shape(lambda u: (u * share).exp(), lambda q: node("log", q) / share)


_SHAPES = (
    *(_root(degree, power_of_pi) for degree in (1, 2, 3) for power_of_pi in (0, 1, -1)),
    Shape(lambda u: u.log(), lambda q: node("exp", q)),
    *map(_logarithm, (1, 2, 3)),
    *(_root(degree, 0) for degree in (4, 5, 6)),
    Shape(lambda u: u.sinh(), lambda q: node("asinh", q)),
)
_INVERSES = {"sin": "asin", "tan": "atan", "cos": "acos"}


def guesses(formula: Expr, root: Any, constants: Identities) -> Iterator[Expr]:
    """For the zero of a formula that the ball `root` holds. The caller sets the precision."""
    if root.contains(0):
        yield ZERO
        return
    yield from _by_school_formulas(formula, constants)
    calls = (part for part in in_order([formula]) if part.op not in ARITHMETIC)
    arguments = dict.fromkeys([X, *(arg for call in calls for arg in call.args)])
    for argument in arguments:
        if _degree(argument) != 1:
            continue
        offset, slope = constants.at(argument, ZERO), constants.at(partial(argument, X.name), ZERO)
        balls = [constants.ball(constant, 256) for constant in (offset, slope)]
        if all(ball is not None for ball in balls):
            yield from ((form - offset) / slope for form in _forms(balls[0] + balls[1] * root))


def _degree(root: Expr) -> float:
    """As a polynomial in x, at most; infinite if it is none."""
    degrees: dict[Expr, float] = {}
    for expr in in_order([root]):
        args = [degrees[arg] for arg in expr.args]
        exponent = expr.args[1].rational if expr.op == "**" else None
        if not any(args):
            degrees[expr] = len(expr.names)
        elif expr.op in ("+", "-", "neg") or (expr.op == "/" and not args[1]):
            degrees[expr] = max(args)
        elif expr.op == "*" or exponent == 2:
            degrees[expr] = args[0] + args[1 if expr.op == "*" else 0]
        else:
            degrees[expr] = float("inf")
    return degrees[root]


def _by_school_formulas(formula: Expr, constants: Identities) -> Iterator[Expr]:
    degree = _degree(formula)
    if degree > 2:
        return
    c, b, twice_a = (constants.at(partial(formula, X.name, k), ZERO) for k in range(3))
    if degree == 1:
        yield -c / b
    else:
        root = node("sqrt", b * b - twice_a * c * 2)
        yield from ((side - b) / twice_a for side in (root, -root))


def _forms(value: Any) -> Iterator[Expr]:
    if value.contains(0):
        yield ZERO
        return
    for shape in _SHAPES:
        if (fraction := _as_a_fraction(shape.fraction(abs(value)))) is not None:
            yield shape.formula(fraction) * (1 if value > 0 else -1)
    if not abs(value) < _LARGEST:
        return
    turns = round(float(value / arb.pi()))
    angle = value - arb.pi() * turns
    for shape in (_root(1, 0), _root(2, 0)):
        for function, inverse in _INVERSES.items():
            if fraction := _as_a_fraction(shape.fraction(abs(getattr(angle, function)()))):
                acute = node(inverse, shape.formula(fraction))
                yield PI * turns + acute * (1 if angle > 0 else -1)


def _as_a_fraction(ball: Any) -> Expr | None:
    if not abs(ball) < _LARGEST:
        return None
    if abs(ball) < 1 / _LARGEST:
        return ZERO if ball.contains(0) else None
    # A fraction this simple is far nearer to the nearest double than any other is.
    near = Fraction(float(ball)).limit_denominator(_LARGEST_DENOMINATOR)
    return number(near) if ball.overlaps(from_fraction(near)) else None
