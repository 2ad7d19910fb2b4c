"""A derivative inside a formula, as ordinary operations that every number system can run:

    where(the body is smooth here, the chain rule's formula, 0/0)

So off the breaks of its body it is a plain formula, and on them it has no number. The 0 above the
bar is a `Differentiation`, from which the exact method finds out what holds there. The 0 below it
is a product with the value of each of the body's names, so `substitute` reaches those as it does
any others. That is how f'(2) differs from f'(x).
"""

from collections.abc import Iterable, Sequence
from functools import reduce
from math import comb

from derivx.graph.borders import Kind, borders, own_border
from derivx.graph.expr import (
    COMPARISONS,
    ONE,
    UNKNOWN,
    ZERO,
    Differentiation,
    Expr,
    asked_in,
    choose,
    differentiation,
    in_order,
    is_unknown_call,
    node,
    simplified,
    substitute,
    variable,
)
from derivx.graph.formula import Formula
from derivx.graph.forward import Formulas, derivatives
from derivx.graph.rules import breaks_as_defined, definition
from derivx.isolation.deadline import Deadline


def derivative(
    body: Expr,
    name: str,
    order: int,
    by: Expr | None = None,
    title: str = "",
    deadline: Deadline | None = None,
) -> Expr:
    """By the variable `name`; or else by the formula `by`, along the curve that `name` traces."""
    if not order:
        return body
    jet = derivatives(worked_out(body), name, order, Formulas(), deadline)
    condition = _smooth(body, name)
    if by is None:
        slope = jet[order]
    else:
        speeds = derivatives(worked_out(by), name, order, Formulas(), deadline)[1:]
        condition = _all([condition, _smooth(by, name), _is_nonzero(speeds[0])])
        for _ in range(order):
            jet = _quotient(jet[1:], speeds, deadline)
        slope = jet[0]
    asked = differentiation(body, by or variable(name), name, order, title)
    zero = reduce(lambda product, each: node("*", product, variable(each)), asked.inputs, ZERO)
    return choose(condition, slope, node("/", asked, zero))


def _quotient(top: Sequence[Expr], bottom: Sequence[Expr], deadline: Deadline | None) -> list[Expr]:
    """Of two jets, by Leibniz's rule."""
    found: list[Expr] = []
    for k, rest in enumerate(top):
        if deadline:
            deadline.check()
        for j in range(1, k + 1):
            rest = rest - bottom[j] * found[k - j] * comb(k, j)
        found.append(rest / bottom[0])
    return found


def inner_derivatives(roots: Iterable[Expr]) -> list[Differentiation]:
    """Also those within the body of another. The inner ones come first."""
    found: dict[Differentiation, None] = {}
    for part in in_order(roots):
        if isinstance(part, Differentiation) and part not in found:
            found |= dict.fromkeys([*inner_derivatives([part.body, part.by]), part])
    return list(found)


def all_worked_out(formula: Formula) -> Formula:
    if not formula.has_derivatives:
        return formula
    return formula._replace(
        outputs=tuple(map(worked_out, formula.outputs)),
        equations=tuple(map(worked_out, formula.equations)),
        definitions={worked_out(part): name for part, name in formula.definitions.items()},
        has_derivatives=False,
    )


def worked_out(expr: Expr) -> Expr:
    """With the chain rule's formula for each derivative. It holds where their bodies are smooth."""

    def built(op: str, *args: Expr) -> Expr:
        part = node(op, *args)
        return args[2] if asked_in(part) else part

    return substitute(expr, {}, built)


def with_names_of_rates(expr: Expr) -> Expr:
    """r' for r'(t), as a point has it."""
    calls = filter(is_unknown_call, in_order([expr]))
    return substitute(expr, {call: variable(call.op.removeprefix(UNKNOWN)) for call in calls})


# Conditions. Each is a formula that is 1 or 0.


def _smooth(body: Expr, name: str) -> Expr:
    """That the body has a value, and lies on none of the breaks that the variable can cross."""
    known: dict[Expr, Expr] = {}

    def search(root: Expr) -> Expr:
        for expr in in_order([root], without=known):
            if name not in expr.names:
                known[expr] = ONE
            elif expr.op in COMPARISONS:
                known[expr] = _of_branches(expr, name, [known[arg] for arg in expr.args])
            else:
                known[expr] = _all([*(known[arg] for arg in expr.args), of_operation(expr)])
        return known[root]

    def of_operation(expr: Expr) -> Expr:
        if expr.op == "**" and name in expr.args[1].names:  # its slope has the base's logarithm
            return simplified(">", expr.args[0], ZERO, ONE, ZERO)
        if border := own_border(expr):
            return _is_nonzero(border.zero)
        return search(definition(expr)) if breaks_as_defined(expr) else ONE

    has_gaps = any(border.kind is not Kind.SEAM for border in borders([body]))
    has_value = node("<", node("*", ZERO, body), ONE, ONE, ZERO)
    return _all([search(body), has_value if has_gaps else ONE])


def _of_branches(where: Expr, name: str, of_args: Sequence[Expr]) -> Expr:
    """Only the branch that is taken must be smooth."""
    left, right = where.args[:2]
    is_off_the_seam = (
        node("!=", left, right, ONE, ZERO) if name in left.names | right.names else ONE
    )
    taken = simplified(where.op, left, right, *of_args[2:])
    return _all([*of_args[:2], is_off_the_seam, taken])


def _is_nonzero(expr: Expr) -> Expr:
    return simplified("!=", expr, ZERO, ONE, ZERO)


def _all(conditions: Iterable[Expr]) -> Expr:
    """Each is evaluated only where those before it hold."""
    *others, result = [each for each in dict.fromkeys(conditions) if each is not ONE] or [ONE]
    for condition in reversed(others):
        result = choose(condition, result, ZERO)
    return result
