"""The lowering for source code, in terms of what one language has.

People read this code, so constants are worked out and tests that change nothing are dropped. 0/0
is the only constant without a value.
"""

import math
import sys
from collections.abc import Callable
from fractions import Fraction

from derivx import limits
from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Recipe
from derivx.code.language import Language
from derivx.code.lowering import WHERE, Lowering
from derivx.errors import InputError
from derivx.exact.values import to_double
from derivx.graph.expr import (
    ARITHMETIC,
    COMPARISONS,
    ONE,
    UNDEFINED,
    ZERO,
    Expr,
    folded,
    in_order,
    node,
    number,
    substitute,
)
from derivx.graph.rules import applied
from derivx.graph.walk import Failure, Steps, each
from derivx.isolation.deadline import Deadline
from derivx.notation.write.printer import brief
from derivx.numbers.constants import Constants

_OWN = "own_"
_PLAIN: dict[str, Callable[..., float]] = {
    **ARITHMETIC,
    "sqrt": math.sqrt,
    "log": math.log,
    "pi": lambda: math.pi,
}
_SHORT, _LARGEST_FLAG = 12, 64  # nodes


class Lacking(Failure):
    """The language has no form for the call in `args[0]`."""


class ForLanguage(Lowering):
    def __init__(self, language: Language) -> None:
        super().__init__()
        self.language = language

    def step(self, expr: Expr) -> Steps[Expr]:
        if not expr.names or expr.rational is not None:
            return _constant(expr)
        return (yield from super().step(expr))

    def _operation(self, expr: Expr, args: list[Expr]) -> Steps[Expr]:
        op = expr.op
        if UNDEFINED in args or (op == "/" and args[1] is ZERO):
            return UNDEFINED
        if not any(arg.names for arg in args):  # a constant test has dropped the variables
            return _constant(node(op.removeprefix(_OWN), *args))
        if (op, args[-1]) in (("**", ONE), ("+", ZERO)) or (op, args[0]) == ("+", ZERO):
            return args[1] if args[0] is ZERO else args[0]
        if op == "**" and not _is_whole(args[1]) and "pow" in self.language.recipes:
            return (yield node("pow", *expr.args))
        if op == "**" or op in ARITHMETIC or op.startswith(_OWN):
            return node(op.removeprefix(_OWN), *args)
        if op in self.language.functions and op not in self.language.recipes:
            return node(op, *args)
        return (yield from self._by_recipe(expr))

    def _by_recipe(self, call: Expr) -> Steps[Expr]:
        recipe = self.language.recipes.get(call.op) or _own_recipe(call.op)
        rule = recipe(call.args[0].rational) if callable(recipe) else recipe
        if rule is None:
            raise Lacking(call)
        try:
            return (yield applied(rule, call))
        except Lacking:
            raise Lacking(call) from None

    def _branches(self, expr: Expr) -> Steps[Expr]:
        op, (left, right, chosen, otherwise) = expr.op, expr.args
        sides = yield from each((left, right))
        if not any(side.names for side in sides):
            gap = node("-", *sides) if left.names or right.names else node("-", left, right)
            size = to_double(gap) if gap.rational is None else gap.rational
            if size != size:
                return UNDEFINED
            return (yield chosen if COMPARISONS[op](size, 0) else otherwise)
        if sides[0] is sides[1]:  # compilers warn of x < x
            return (yield chosen if COMPARISONS[op](0, 0) else otherwise)
        yes: Expr = yield chosen
        no: Expr = yield otherwise
        if (limit := sides[1].rational) is not None and _is_flag(sides[0]):
            return _replaced(sides[0], lambda flag: yes if COMPARISONS[op](flag, limit) else no)
        return _where(node(op, *sides), yes, no)


def _own_recipe(op: str) -> Recipe | None:
    """Recipes also call trunc and fmod, which the catalogue does not have."""
    return FUNCTIONS[op].recipe_or_definition if op in FUNCTIONS else None


def _where(test: Expr, yes: Expr, no: Expr) -> Expr:
    yes = yes.args[1] if yes.op == WHERE and yes.args[0] is test else yes
    no = no.args[2] if no.op == WHERE and no.args[0] is test else no
    return yes if yes is no else node(WHERE, test, yes, no)


def _is_flag(expr: Expr) -> bool:
    """Whether it is a short choice among numbers, as the guards of reverse mode are."""
    waiting = [expr]
    for part in waiting:
        if len(waiting) > _LARGEST_FLAG or (part.op != WHERE and part.rational is None):
            return False
        waiting += part.args[1:]
    return True


def _replaced(flag: Expr, outcome: Callable[[Fraction], Expr]) -> Expr:
    """The same choice among other things. It keeps the tests in sight of the schedule."""
    if flag.rational is not None:
        return outcome(flag.rational)
    test, yes, no = flag.args
    return _where(test, _replaced(yes, outcome), _replaced(no, outcome))


def _is_whole(expr: Expr) -> bool:
    return expr.rational is not None and expr.rational.denominator == 1


def _constant(expr: Expr) -> Expr:
    """As it was written, like 2*pi, if doubles compute that well. Otherwise its nearest double."""
    if expr.rational is not None:
        return _in_range(expr, expr.rational)
    double = to_double(expr)
    if math.isnan(double):
        return UNDEFINED
    if not double and _is_clear_of_zero(expr):
        raise _out_of_range(expr, "small")
    if expr.size <= _SHORT and math.isclose(_as_written(expr), double, rel_tol=3e-16):
        rationals = (part for part in in_order([expr]) if part.rational is not None)
        return substitute(expr, {part: folded(part) for part in rationals})
    return _in_range(expr, double)


def _as_written(constant: Expr) -> float:
    """In doubles. NaN unless it has only plain operations and parts of a moderate size."""
    found: dict[Expr, float] = {}
    for part in in_order([constant]):
        try:
            args = [found[arg] for arg in part.args]
            found[part] = _PLAIN[part.op](*args) if part.rational is None else float(part.rational)
        except (KeyError, ArithmeticError, ValueError):
            return math.nan
        if not 1e-100 < abs(found[part]) < 1e100:
            return math.nan
    return found[constant]


def _in_range(constant: Expr, value: Fraction | float) -> Expr:
    magnitude = -value if value < 0 else value
    if value and not sys.float_info.min <= magnitude <= sys.float_info.max:
        raise _out_of_range(constant, "large" if magnitude > 1 else "small")
    return number(Fraction(value))


def _is_clear_of_zero(constant: Expr) -> bool:
    ball = Constants(Deadline(limits.TIMEOUT)).ball(constant, 128)
    return ball is not None and not ball.contains(0)


def _out_of_range(constant: Expr, size: str) -> InputError:
    cause = f"the code needs the constant {brief(constant, 30)}, too {size} for a double"
    return InputError(cause, "Change the units, so that it lies between 1e-307 and 1e308.")
