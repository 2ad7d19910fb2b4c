"""The rules of a calculus course. The tidied derivative and its working both come from these.

A step applies one rule to one part of a formula. Its right side holds the derivatives of smaller
parts as primes, as in (u*v)' = u'*v + u*v'. The working shows the steps, and the algebra carries
them out. A function's own derivative comes from the catalogue.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import (
    COMPARISONS,
    ONE,
    ZERO,
    E,
    Expr,
    in_order,
    is_unknown_call,
    node,
    simplified,
    substitute,
)
from derivx.graph.rules import definition, has_slopes, slopes, template
from derivx.notation.write.shorthands import Shorthand, call_of

PRIME = "prime"
"""The operation of a node that stands for the derivative of its argument."""

LINEAR = ("sum rule", "difference rule", "constant multiple rule")
LOGARITHMIC = "logarithmic differentiation"
OF_A_FUNCTION = "derivative of "
"""Names of rules, and the start of one, that the working treats in ways of their own."""

Table = Callable[[Expr], list[Expr]]
"""A table of derivatives: that of a call in each of its arguments that may vary."""


def prime(expr: Expr) -> Expr:
    return node(PRIME, expr)


def catalogue_table(call: Expr) -> list[Expr]:
    entry = FUNCTIONS[call.op]
    arguments = dict(zip(entry.parameters, call.args, strict=True))
    rules = entry.textbook_slopes or entry.slopes
    return [substitute(template(rule), arguments, simplified) for rule in rules]


class RuleStep(NamedTuple):
    """The derivative of `part` is `right_side`, by the rule of this name."""

    rule: str
    part: Expr
    right_side: Expr

    @property
    def needed(self) -> list[Expr]:
        """The smaller parts whose derivatives the right side holds."""
        primed = [expr.args[0] for expr in in_order([self.right_side]) if expr.op == PRIME]
        return [part for part in primed if part is not self.part]


class Differentiator:
    def __init__(
        self,
        name: str,
        dependents: Collection[str] = (),
        named: Collection[Expr] = (),
        table: Table = catalogue_table,
        shorthands: Collection[Shorthand] = (),
        rewritings: Mapping[str, Callable[[Expr], Expr | None]] = {},
    ) -> None:
        """The variables in `dependents` are functions of `name`.

        A sum that is `named` gets a step of its own, also as the start of a longer sum. The
        `shorthands` have their own rules. The `rewritings`, by their names, may each give an equal
        formula to differentiate in the place of a part.
        """
        self.name = name
        self._varying = frozenset([name, *dependents])
        self._named = named
        self._table = table
        self._rewritings = rewritings
        self._shorthands = shorthands

    def varies(self, expr: Expr) -> bool:
        return not self._varying.isdisjoint(expr.names)

    def steps(self, root: Expr, done: Collection[Expr] = ()) -> Iterator[RuleStep]:
        """A step for the root, after one for each part that it needs and that is not `done`."""
        seen = set(done)
        stack = [self.step(root)]
        while stack:
            step = stack.pop()
            if step.part in seen:
                continue
            if waiting := [part for part in step.needed if part not in seen]:
                stack += [step, *map(self.step, reversed(waiting))]
            else:
                seen.add(step.part)
                yield step

    def step(self, part: Expr) -> RuleStep:
        rule, right_side = self._rule(part)
        return RuleStep(rule, part, right_side)

    def _rule(self, expr: Expr) -> tuple[str, Expr]:
        if not self.varies(expr):
            return "constant rule", ZERO
        if expr.name:
            return "the variable itself", ONE if expr.name == self.name else prime(expr)
        return self._of_shorthand(expr) or self._of_operation(expr)

    def _of_shorthand(self, expr: Expr) -> tuple[str, Expr] | None:
        call = call_of(expr, self._shorthands)
        if not call or self.varies(call.arguments.get("v", ONE)):
            return None
        slope = substitute(template(call.shorthand.slope), call.arguments)
        return self._chained(f"{OF_A_FUNCTION}{call.name}", [(slope, call.arguments["u"])])

    def _of_operation(self, expr: Expr) -> tuple[str, Expr]:
        for rule, rewrite in self._rewritings.items():
            if other := rewrite(expr):
                return rule, prime(other)
        if expr.op in COMPARISONS:
            left, right, chosen, otherwise = expr.args
            return "each branch", node(expr.op, left, right, prime(chosen), prime(otherwise))
        if expr.op in FUNCTIONS:
            return self._of_call(expr)
        if is_unknown_call(expr):
            return self._chained("unknown function", [pair[::-1] for pair in slopes(expr)])
        if expr.op in ("+", "-"):
            total = self._term_by_term(expr)
            is_of_two = total.op == "-" and total.args[0].op == PRIME
            return "difference rule" if is_of_two else "sum rule", total
        if expr.op == "neg":
            return "constant multiple rule", node("neg", prime(expr.args[0]))
        if expr.op == "**":
            return self._of_power(expr)
        return self._of_product_or_quotient(expr)

    def _term_by_term(self, total: Expr) -> Expr:
        first, last = total.args
        later = [(total.op, last)]
        while first.op in ("+", "-") and not self._is_kept_whole(first):
            later.append((first.op, first.args[1]))
            first = first.args[0]
        result = prime(first)
        for sign, term in reversed(later):
            result = node(sign, result, prime(term))
        return result

    def _is_kept_whole(self, total: Expr) -> bool:
        return total in self._named or call_of(total, self._shorthands) is not None

    def _of_product_or_quotient(self, expr: Expr) -> tuple[str, Expr]:
        u, v = expr.args
        if not self.varies(v):
            return "constant multiple rule", node(expr.op, prime(u), v)
        first, second = node("*", prime(u), v), node("*", u, prime(v))
        if expr.op == "*" and not self.varies(u):
            return "constant multiple rule", second
        if expr.op == "*":
            return "product rule", node("+", first, second)
        if not self.varies(u):
            return "reciprocal rule", node("neg", node("/", prime(v) if u is ONE else second, v**2))
        return "quotient rule", node("/", node("-", first, second), v**2)

    def _of_power(self, power: Expr) -> tuple[str, Expr]:
        u, v = power.args
        if not self.varies(v):
            return self._chained("power rule", [(v * u ** (v - 1), u)])
        if u.rational == 0:  # it is 0 wherever it is smooth, and has no logarithm
            return "exponential rule", ZERO
        if not self.varies(u):
            slope = power if u is E else power * node("log", u)
            return self._chained("exponential rule", [(slope, v)])
        # The power times the derivative of its logarithm, v*log(u).
        through_exponent = node("*", prime(v), node("log", u))
        through_base = node("/", node("*", v, prime(u)), u)
        right_side = node("*", power, node("+", through_exponent, through_base))
        return LOGARITHMIC, right_side

    def _of_call(self, call: Expr) -> tuple[str, Expr]:
        if not has_slopes(call):
            return f"definition of {call.op}", prime(definition(call))
        if call.op == "log" and call.args[0].op == "abs":  # a book's table has ln|u|
            (inner,) = call.args[0].args
            return self._chained(f"{OF_A_FUNCTION}log", [(node("/", ONE, inner), inner)])
        arguments = call.args[FUNCTIONS[call.op].order_count :]
        slopes = list(zip(self._table(call), arguments, strict=True))
        rule = "exponential rule" if call.op == "exp" else f"{OF_A_FUNCTION}{call.op}"
        return self._chained(rule, slopes)

    def _chained(self, rule: str, slopes: list[tuple[Expr, Expr]]) -> tuple[str, Expr]:
        """The chain rule: the sum of each slope times the derivative of its argument."""
        total, inner = ZERO, []
        for slope, argument in slopes:
            if slope is not ZERO and self.varies(argument):
                term = slope if argument.name == self.name else node("*", slope, prime(argument))
                total = term if total is ZERO else node("+", total, term)
                inner.append(argument)
        is_chain = any(argument.name != self.name for argument in inner)
        return f"{rule}, chain rule" if is_chain else rule, total
