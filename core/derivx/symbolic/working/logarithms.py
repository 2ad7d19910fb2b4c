"""The laws of logarithms, which a book applies before it differentiates."""

from collections.abc import Callable, Collection, Iterator
from contextlib import suppress
from fractions import Fraction
from typing import NamedTuple

from derivx.graph.expr import Expr, node, number
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import HALF, NO_FORM, UNIT, is_whole
from derivx.symbolic.working.expanding import added

_LARGEST = 60  # operations; it bounds the recursion


class _Factor(NamedTuple):
    base: Expr
    exponent: Fraction
    is_positive: bool
    """Whether it must be, for the logarithm to have a value."""


def as_logarithms(
    expr: Expr, varies: Callable[[Expr], bool], named: Collection[Expr]
) -> Expr | None:
    """log(x + 1) - log(x)/2 for log((x + 1)/sqrt(x)). What may be negative gets bars."""
    if expr.op != "log" or expr.size > _LARGEST:
        return None

    def is_kept(part: Expr) -> bool:
        return part in named or not varies(part)

    factors = list(_factors(_Factor(expr.args[0], UNIT, is_positive=True), is_kept))
    varying = [factor for factor in factors if varies(factor.base)]
    is_simple = len(varying) == 1 and abs(varying[0].exponent) == 1
    if is_simple or any(factor.base.rational == 0 for factor in factors):
        return None
    return added([_logarithm(factor) for factor in factors if factor.base.rational != 1])


def _factors(factor: _Factor, is_kept: Callable[[Expr], bool]) -> Iterator[_Factor]:
    expr, exponent, is_positive = factor
    power = HALF if expr.op == "sqrt" else expr.args[1].rational if expr.op == "**" else None
    if is_kept(expr):
        yield factor
    elif expr.op in ("*", "/"):
        first, second = expr.args
        signed = exponent if expr.op == "*" else -exponent
        yield from _factors(_Factor(first, exponent, is_positive and _has_no_sign(second)), is_kept)
        yield from _factors(_Factor(second, signed, is_positive and _has_no_sign(first)), is_kept)
    elif power:
        keeps_sign = not is_whole(power) or (is_positive and power % 2 == 1)
        yield from _factors(_Factor(expr.args[0], exponent * power, keeps_sign), is_kept)
    else:
        yield factor


def _has_no_sign(expr: Expr) -> bool:
    """Whether it is plainly never below 0."""
    algebra = Algebra()
    with suppress(*NO_FORM):
        powers, value = algebra.as_term(algebra.read(expr) or {(): -UNIT})
        return value > 0 and not any(algebra.may_be_negative(*factor) for factor in powers)
    return False


def _logarithm(factor: _Factor) -> Expr:
    base, exponent, is_positive = factor
    term = node("log", base if is_positive or _has_no_sign(base) else node("abs", base))
    if abs(exponent) != 1:
        term = node("*", number(abs(exponent)), term)
    return term if exponent > 0 else node("neg", term)
