"""Unknown functions, for the parts of the symbolic work that need numbers."""

from fractions import Fraction
from zlib import crc32

from derivx.graph.expr import (
    UNKNOWN,
    Expr,
    in_order,
    is_unknown_call,
    node,
    number,
    substitute,
)


def has_unknown_calls(expr: Expr) -> bool:
    return any(map(is_unknown_call, in_order([expr])))


def with_samples(expr: Expr) -> Expr:
    """With some smooth function of both signs for each. f and f' get ones that are unrelated."""

    def built(op: str, *args: Expr) -> Expr:
        if not op.startswith(UNKNOWN):
            return node(op, *args)
        shift = number(Fraction(crc32(op.encode()), 10**9))
        return node("+", node("sin", node("+", args[0], shift)), shift / 10)

    return substitute(expr, {}, built) if has_unknown_calls(expr) else expr
