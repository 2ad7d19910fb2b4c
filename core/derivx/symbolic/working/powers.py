"""Products, quotients and roots that a book writes as one power before it differentiates."""

from collections.abc import Callable, Collection
from fractions import Fraction
from typing import NamedTuple

from derivx.graph.expr import ONE, Expr, node, number

_LARGEST = 30  # operations; it bounds the recursion


class _Power(NamedTuple):
    coefficient: Expr
    base: Expr | None
    """None for a constant."""
    exponent: Fraction


def as_powers(expr: Expr, varies: Callable[[Expr], bool], named: Collection[Expr]) -> Expr | None:
    """3*x**-2 for 3/x**2, and x - x**-1 for (x**2 - 1)/x. The `named` parts are kept whole."""
    if expr.size > _LARGEST or not _needs_rewriting(expr, varies):
        return None
    named = [part for part in named if part is not expr]
    if expr.op == "/" and expr.args[0].op in ("+", "-") and varies(expr.args[0]):
        return _term_by_term(expr.args[0], expr.args[1], varies, named)
    power = _split(expr, varies, named)
    if not (power and power.base and power.exponent) or power.base is expr:
        return None
    if power.base.args and (power.exponent == -1 or varies(expr.args[0])):
        return None  # the rules for reciprocals, products and quotients are the usual ones here
    return _written(power)


def _term_by_term(
    above: Expr, below: Expr, varies: Callable[[Expr], bool], named: Collection[Expr]
) -> Expr | None:
    """None unless each term, once divided, is a power of a name."""
    if above.op in ("+", "-") and above not in named:
        first, last = (_term_by_term(term, below, varies, named) for term in above.args)
        return first and last and node(above.op, first, last)
    power = _split(node("/", above, below), varies, named)
    return _written(power) if power and power.base and power.base.name else None


def _written(power: _Power) -> Expr:
    if not (power.base and power.exponent):
        return power.coefficient
    raised = power.base ** number(power.exponent)
    return raised if power.coefficient is ONE else node("*", power.coefficient, raised)


def _needs_rewriting(expr: Expr, varies: Callable[[Expr], bool]) -> bool:
    if expr.op == "sqrt":
        return expr.args[0].op == "**"
    if expr.op == "*":
        return all(map(varies, expr.args))
    return expr.op == "/" and varies(expr.args[1])


def _split(expr: Expr, varies: Callable[[Expr], bool], named: Collection[Expr]) -> _Power | None:
    """None if it has two bases."""
    if not varies(expr):
        return _Power(expr, None, Fraction())
    whole = _Power(ONE, expr, Fraction(1))
    if expr in named or expr.op not in ("*", "/", "neg", "sqrt", "**"):
        return whole
    first = _split(expr.args[0], varies, named)
    if expr.op == "neg":
        return first and first._replace(coefficient=-first.coefficient)
    if expr.op in ("*", "/"):
        second = _split(expr.args[1], varies, named)
        return first and second and _joined(expr.op, first, second)
    exponent = Fraction(1, 2) if expr.op == "sqrt" else expr.args[1].rational
    if exponent is None:
        return whole
    # A root of an even power is none of the base: sqrt(x**2) is not x.
    if first and first.coefficient is ONE and first.exponent % 2 != 0:
        return first._replace(exponent=first.exponent * exponent)
    return _Power(ONE, expr.args[0], exponent)


def _joined(op: str, first: _Power, second: _Power) -> _Power | None:
    if first.base and second.base and first.base is not second.base:
        return None
    coefficient = first.coefficient
    if op == "*" and coefficient is ONE:
        coefficient = second.coefficient
    elif second.coefficient is not ONE:
        coefficient = node(op, coefficient, second.coefficient)
    exponent = first.exponent + (second.exponent if op == "*" else -second.exponent)
    return _Power(coefficient, first.base or second.base, exponent)
