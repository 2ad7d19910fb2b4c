"""Reverse mode: a whole gradient from one sweep, from the output back to the variables.

The adjoint of a node is the derivative of the output with respect to that node. It is the sum, over
the node's users, of their adjoint times their slope in it.

A branch of a `where` that is not taken may be undefined, and 0 times undefined is not 0. So where
the system cannot tell the branch, as for formulas, each node also gets a guard: a formula that is 1
where the output uses the node, and 0 elsewhere. A term is cut off by its guard when it flows into a
node that is used more widely.
"""

from collections.abc import Collection, Iterator
from fractions import Fraction
from functools import reduce
from typing import Any

from derivx.graph.expr import COMPARISONS, ONE, ZERO, Expr, node, number
from derivx.graph.forward import Coefficients
from derivx.graph.rules import has_slopes, inputs, slopes
from derivx.isolation.deadline import Deadline

_SUMS = ("+", "-")
_HALF, _TWO = number(Fraction(1, 2)), number(2)


def gradient(
    root: Expr, names: Collection[str], system: Coefficients, deadline: Deadline | None = None
) -> dict[str, Any]:
    """The derivative in each of the names. One that is zero by structure is left out."""
    inflow: dict[Expr, list[tuple[Expr, Any]]] = {root: [(ONE, system.value(ONE))]}
    found = {}
    names = frozenset(names)
    for expr, moving in reversed(_inputs_first(root, names, system).items()):
        if deadline:
            deadline.check()
        terms = inflow.pop(expr)
        guard, adjoint = terms[0]
        if expr.name or len(terms) > 1:
            guard = ONE if expr.name else reduce(_either, [guard for guard, _ in terms])
            adjoint = _total(terms, guard, system)
        if expr.name:
            found[expr.name] = adjoint
        for target, condition, term in _outflow(expr, moving, adjoint, system):
            own_guard = guard if condition is ONE else _both(guard, condition)
            inflow.setdefault(target, []).append((own_guard, term))
    return found


def _inputs_first(
    root: Expr, names: Collection[str], system: Coefficients
) -> dict[Expr, list[Expr]]:
    """The nodes that move, each after the inputs through which it moves, and with those."""
    done: dict[Expr, list[Expr]] = {}
    stack: list[tuple[Expr, list[Expr] | None]] = [(root, None)]
    while stack:
        expr, moving = stack.pop()
        if moving is not None:
            done[expr] = moving
        elif expr not in done:
            taken = system.branch(expr) if expr.op in COMPARISONS else None
            items = (taken,) if taken else expr.args[:1] if _is_a_square(expr) else inputs(expr)
            # A sum inside a sum is cheaper to enter than to ask for its names.
            sums = _SUMS if expr.op in _SUMS else ()
            moving = [item for item in items if item.op in sums or not item.names.isdisjoint(names)]
            stack.append((expr, moving))
            stack += [(item, None) for item in moving]
    return done


def _outflow(
    expr: Expr, moving: list[Expr], adjoint: Any, system: Coefficients
) -> Iterator[tuple[Expr, Expr, Any]]:
    """For each input that moves: the input, the condition on which it counts, and its term."""
    op = expr.op
    if op in ("*", "/", "-"):
        for item, term in _of_operands(expr, moving, adjoint, system):
            yield item, ONE, term
    elif has_slopes(expr):
        for argument, slope in _slopes(expr, moving, system):
            yield argument, ONE, adjoint * slope
    elif op in COMPARISONS and not system.branch(expr):
        for branch, outcomes in zip(expr.args[2:], ((ONE, ZERO), (ZERO, ONE)), strict=True):
            if branch in moving:
                yield branch, node(op, *expr.args[:2], *outcomes), adjoint
    else:  # a sum, a negation, a definition, or the branch that is taken
        for item in moving:
            yield item, ONE, -adjoint if op == "neg" else adjoint


def _slopes(expr: Expr, moving: list[Expr], system: Coefficients) -> list[tuple[Expr, Any]]:
    if _is_a_square(expr):
        return [(base, system.value(_TWO) * system.value(base)) for base in moving]
    return [(item, system.value(slope)) for item, slope in slopes(expr) if item in moving]


def _is_a_square(expr: Expr) -> bool:
    """Long formulas are mostly sums of these, so their slopes are spared a formula each."""
    return expr.op == "**" and expr.args[1] is _TWO


def _of_operands(
    expr: Expr, moving: list[Expr], adjoint: Any, system: Coefficients
) -> Iterator[tuple[Expr, Any]]:
    """The terms that a product, a quotient or a difference passes on."""
    op, value, (left, right) = expr.op, system.value, expr.args
    share = adjoint / value(right) if op == "/" else adjoint
    if left in moving:
        yield left, share * value(right) if op == "*" else share
    if right not in moving:
        return
    if op == "*":
        yield right, share * value(left)
    else:
        yield right, -(share * value(expr)) if op == "/" else -share


def _total(terms: list[tuple[Expr, Any]], guard: Expr, system: Coefficients) -> Any:
    total = None
    for own_guard, term in terms:
        if own_guard is not guard:
            term = _guarded(own_guard, term, system)
        total = term if total is None else total + term
    return total


def _guarded(guard: Expr, term: Any, system: Coefficients) -> Any:
    zero = system.value(ZERO)
    if guard.args[2:] == (ONE, ZERO):
        return system.select(guard, term, zero)
    if guard.args[2:] == (ZERO, ONE):
        return system.select(guard, zero, term)
    return system.select(_if(guard, ONE, ZERO), term, zero)


def _if(guard: Expr, chosen: Expr, otherwise: Expr) -> Expr:
    # Against 1/2, since a comparison of equal values would count as a break.
    return node(">", guard, _HALF, chosen, otherwise)


def _both(first: Expr, second: Expr) -> Expr:
    return second if first is ONE else _if(first, second, ZERO)


def _either(first: Expr, second: Expr) -> Expr:
    if first is second:
        return first
    return ONE if ONE in (first, second) else _if(first, ONE, second)
