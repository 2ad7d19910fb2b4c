"""The one lowering: a graph in terms of the operations that its runner has.

In the result, a comparison has just its two sides, and picks a branch through a node `where`.
Every rational part is one number. It is defined, and smooth, just where the formula is.
"""

from collections.abc import Collection, Sequence

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import (
    COMPARISONS,
    UNDEFINED,
    E,
    Expr,
    folded,
    in_order,
    multiplied_out,
    node,
)
from derivx.graph.rules import definition
from derivx.graph.walk import Steps, Walker, each

WHERE = "where"


class Lowering(Walker[Expr]):
    """For derivx itself to run. A function stays if the catalogue has a kernel for it."""

    def __init__(self, more_kernels: Collection[str] = ()) -> None:
        super().__init__()
        self._more_kernels = more_kernels

    def step(self, expr: Expr) -> Steps[Expr]:
        if expr.rational is not None:
            return folded(expr)
        if not expr.args or expr.op == WHERE:  # a rule may be applied to lowered parts
            return expr
        if expr.op in COMPARISONS:
            return (yield from self._branches(expr))
        if expr.op == "**" and expr.args[0] is E:
            return (yield node("exp", expr.args[1]))
        args = yield from each(expr.args)
        return (yield from self._operation(expr, args))

    def _operation(self, expr: Expr, args: list[Expr]) -> Steps[Expr]:
        """`args` are lowered already."""
        op = expr.op
        if op in FUNCTIONS and not (FUNCTIONS[op].real or op in self._more_kernels):
            return (yield definition(expr))
        result = node(op, *args)
        return folded(multiplied_out(result) or result)

    def _branches(self, expr: Expr) -> Steps[Expr]:
        left, right = yield from each(expr.args[:2])
        if left.rational is not None and right.rational is not None:
            holds = COMPARISONS[expr.op](left.rational, right.rational)
            return (yield expr.args[2 if holds else 3])
        return node(WHERE, node(expr.op, left, right), *(yield from each(expr.args[2:])))


def operands(expr: Expr) -> tuple[Expr, ...]:
    """The numbers that an operation takes. Those of a `where` start with the sides of its test."""
    return (*expr.args[0].args, *expr.args[1:]) if expr.op == WHERE else expr.args


def is_leaf(expr: Expr) -> bool:
    return not expr.args or expr is UNDEFINED


def operations(roots: Sequence[Expr]) -> int:
    """Each operator, call, comparison and choice counts as one. Constants are free."""
    return sum(bool(expr.args and expr.names) for expr in in_order(roots))
