"""From a recording to a graph."""

import math
from collections import Counter
from collections.abc import Sequence
from fractions import Fraction
from functools import lru_cache

from derivx.catalogue import FUNCTIONS
from derivx.errors import InputError
from derivx.functions.trace.record import CONSTANT, INPUT, Operand, Recording, Step, Untraced
from derivx.graph.expr import (
    ARITHMETIC,
    COMPARISONS,
    ONE,
    UNDEFINED,
    ZERO,
    Expr,
    folded,
    node,
    number,
    simplified,
    substitute,
    variable,
)
from derivx.graph.rules import template
from derivx.notation.read.builders import RULE_LETTERS

# A longer sum is built as a balanced tree. Each node holds the set of its variables, so a chain
# over n of them would take memory like n*n.
_LONGEST_CHAIN = 64
_MOST_NAMES_IN_NODES = 3_000_000  # about 200 MB
_LARGE_SQUARE = number(10**300)  # a number with a smaller one is clear of overflow


@lru_cache(maxsize=4096, typed=True)
def decimal(value: float | Fraction) -> Expr:
    """A float means the decimal that Python prints for it."""
    if isinstance(value, Fraction):
        return number(value)
    return number(Fraction(repr(float(value)))) if math.isfinite(value) else UNDEFINED


class PathGraph:
    """Only the steps that an output or a condition needs are built."""

    def __init__(self, recording: Recording, names: Sequence[str]) -> None:
        self._steps = steps = recording.steps
        self._built = {index: variable(name) for index, name in enumerate(names)}
        roots = [*(recording.outputs or ()), *recording.watched]
        roots += (side for found in recording.conditions for side in (found.left, found.right))
        self._uses = _uses(steps, roots)
        self._inner_sums = {
            step[1] for index in self._uses if self._continues_a_sum(step := steps[index])
        }
        names_held = 0
        for index in sorted(self._uses.keys() - self._inner_sums):
            if steps[index][0] != INPUT:
                self._built[index] = expr = self._of_step(steps[index])
                is_shared = any(expr.names is arg.names for arg in expr.args)
                names_held += 0 if is_shared else len(expr.names)
            if names_held > _MOST_NAMES_IN_NODES:
                raise Untraced("too many of its operations depend on very many variables")
        self.outputs = None if recording.outputs is None else [*map(self._of, recording.outputs)]
        self.are_finite = [
            node("<", node("*", part, part), _LARGE_SQUARE, ONE, ZERO)
            for part in map(self._of, recording.watched)
            if part.names
        ]
        self.comparisons = [
            node(found.comparison, self._of(found.left), self._of(found.right), ONE, ZERO)
            for found in recording.conditions
        ]

    def _of(self, operand: Operand) -> Expr:
        return self._built[operand] if type(operand) is int else decimal(operand)

    def _continues_a_sum(self, step: Step) -> bool:
        """Whether it adds a term to a sum that nothing else uses."""
        if step[0] not in ("+", "-") or type(step[1]) is not int:
            return False
        return self._steps[step[1]][0] in ("+", "-") and self._uses[step[1]] == 1

    def _of_step(self, step: Step) -> Expr:
        meaning = step[0]
        if meaning in ("+", "-"):
            return self._sum(step)
        args = [*map(self._of, step[1:])]
        if meaning == CONSTANT:
            return args[0]
        if meaning in ARITHMETIC or meaning == "**" or meaning in FUNCTIONS:
            return _checked(meaning, *args)
        return substitute(template(meaning), dict(zip(RULE_LETTERS, args, strict=False)), _checked)

    def _sum(self, step: Step) -> Expr:
        terms = [(step[0], self._of(step[2]))]
        while type(step[1]) is int and step[1] in self._inner_sums:
            step = self._steps[step[1]]
            terms.append((step[0], self._of(step[2])))
        terms.append(("+", self._of(step[1])))
        if terms[-1][1] is ZERO and terms[-2][0] == "+":  # as Python's sum starts
            terms.pop()
        return _total(terms[::-1])


def _uses(steps: Sequence[Step], roots: Sequence[Operand]) -> Counter[int]:
    """How often each step is used by the roots, and by the steps that they need."""
    uses = Counter(root for root in roots if type(root) is int)
    for index in reversed(range(len(steps))):
        if index in uses:
            for operand in steps[index][1:]:
                if type(operand) is int:
                    uses[operand] += 1
    return uses


def _total(terms: Sequence[tuple[str, Expr]]) -> Expr:
    """Each term has its sign."""
    if len(terms) > _LONGEST_CHAIN:
        half = len(terms) // 2
        return node("+", _total(terms[:half]), _total(terms[half:]))
    (sign, total), *rest = terms
    total = total if sign == "+" else node("neg", total)
    for sign, term in rest:
        total = folded(node(sign, total, term))
    return total


def _checked(op: str, *args: Expr) -> Expr:
    entry = FUNCTIONS.get(op)
    if entry and entry.order_count:
        if any(parameter.names for parameter in args[: entry.order_count]):
            raise Untraced(f"derivx has no derivative of {entry.signature} but in u")
        try:
            entry.require_order([arg.rational for arg in args])
        except InputError as error:
            raise Untraced(error.cause) from None
    return simplified(op, *args) if op in COMPARISONS else folded(node(op, *args))
