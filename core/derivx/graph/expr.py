"""A formula as a graph of operations.

Equal expressions are one object, so a part that is used twice is computed once. `node` builds
exactly what it is told, as a typed formula needs. The arithmetic operators simplify as they go,
and serve to build derivatives and constants.
"""

from __future__ import annotations

import math
import operator
import re
from collections.abc import Callable, Container, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import Any
from weakref import WeakValueDictionary

ARITHMETIC: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "neg": operator.neg,
}
# A node with one of these operations is where(args[0] OP args[1], args[2], args[3]).
COMPARISONS: dict[str, Callable[[Any, Any], Any]] = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "==": operator.eq,
    "!=": operator.ne,
}
UNKNOWN = "?"
"""Before the name of an unknown function, with its primes, it makes an operation: ?f or ?f'."""
# Fractions longer than this stay unevaluated: 9**9**9 must not be multiplied out.
RATIONAL_BITS = 20_000
_NUMBER = r"([0-9._]*?)(?:(?:[eEdD]|\*\^)([-+]?[0-9]+))?(?:_(?:[a-z]\w*|4|8))?"
_SHORT_NUMBER = 600  # a host may limit int() to 640 digits
_LONGEST_EXPONENT = 4000
_LONGEST_PRODUCT = 16
_LARGEST_SIZE, _MANY_NAMES = 10**9, 32

_existing: WeakValueDictionary[tuple[object, ...], Expr] = WeakValueDictionary()


class Expr:
    """`op` is "num", "var", "pi", "e", "**", arithmetic, a comparison or a function's name."""

    __slots__ = ("__weakref__", "args", "name", "names", "op", "rational", "size")

    def __init__(
        self, op: str, args: tuple[Expr, ...], rational: Fraction | None, name: str = ""
    ) -> None:
        self.op = op
        self.args = args
        self.name = name
        self.rational = rational
        names = args[0].names if args else frozenset([name] if name else [])
        size = 1
        for arg in args:
            if arg.names is not names and not arg.names <= names:
                names = arg.names if names <= arg.names else names | arg.names
            size += arg.size
        self.names: frozenset[str] = names
        self.size: int = min(size, _LARGEST_SIZE)  # operations, with shared parts written out

    def __reduce__(self) -> tuple[Any, ...]:
        """As a flat list, since pickle recurses and a long sum is deep."""
        return _unpacked_one, (packed([self]),)

    def __neg__(self) -> Expr:
        factor, rest = _split(self)
        return _scaled(-factor, rest)

    def __add__(self, other: Expr | int) -> Expr:
        return _add(self, _lifted(other))

    def __sub__(self, other: Expr | int) -> Expr:
        return _add(self, -_lifted(other))

    def __mul__(self, other: Expr | int) -> Expr:
        (p, a), (q, b) = _split(self), _split(_lifted(other))
        factor = p if q is _UNIT else q if p is _UNIT else p * q
        return _scaled(factor, b if a is ONE else a if b is ONE else node("*", a, b))

    def __truediv__(self, other: Expr | int) -> Expr:
        (p, a), (q, b) = _split(self), _split(_lifted(other))
        if not q:
            return node("/", self, ZERO)
        if p and a is ONE and b is not ONE:  # 1e200/x/x stays in range, where 1/x/x may not
            return _scaled(p / q / abs(p / q), node("/", number(abs(p / q)), b))
        return _scaled(p / q, a if b is ONE else ONE if a is b else node("/", a, b))

    def __pow__(self, other: Expr | int) -> Expr:
        exponent = _lifted(other)
        if exponent.rational == 0 or self.rational == 1:
            return ONE
        return self if exponent.rational == 1 else folded(node("**", self, exponent))


class _LongSum(Expr):
    """A sum or a difference in many names. It finds those only when it is asked.

    A set for each partial sum would take time and memory in the square of their number.
    """

    __slots__ = ("_count", "_names")

    def __init__(self, op: str, args: tuple[Expr, ...]) -> None:
        left, right = self.args = args
        self.op, self.name, self.rational = op, "", None
        self.size = min(1 + left.size + right.size, _LARGEST_SIZE)
        self._count: int = left._count + 1 if type(left) is _LongSum else 1
        self._names = frozenset[str]()
        if self._count % _MANY_NAMES == 0:  # so that no search is long
            _ = self.names

    @property
    def names(self) -> frozenset[str]:  # type: ignore[override]
        if not self._names:
            start, of_terms = self.args[0], [self.args[1].names]
            while type(start) is _LongSum and not start._names:
                start, term = start.args
                of_terms.append(term.names)
            self._names = start.names.union(*of_terms)
        return self._names


def _new(op: str, args: tuple[Expr, ...]) -> Expr:
    if op in ("+", "-") and (left := args[0]).rational is None:
        is_long = type(left) is _LongSum or len(left.names) > _MANY_NAMES
        if is_long and type(args[1]) is not _LongSum:
            return _LongSum(op, args)
    return Expr(op, args, _rational(op, args))


class Enclosed(Expr):
    """A constant that no formula gives, such as a root. `ball()` holds it, at any precision."""

    __slots__ = ("ball",)

    def __init__(self, ball: Callable[[], Any]) -> None:
        super().__init__("enclosed", (), None)
        self.ball = ball


class Differentiation(Expr):
    """The number 0, as the mark of a derivative inside a formula. `graph/inner.py` explains it."""

    __slots__ = ("body", "by", "order", "title", "variable")

    def __init__(self, body: Expr, by: Expr, variable: str, order: int, title: str) -> None:
        """`by` is the variable itself, or a formula in it. `title` is the f of f'(x), or ""."""
        super().__init__("num", (), Fraction())
        self.body = body
        self.by = by
        self.variable = variable
        self.order = order
        self.title = title

    @property
    def is_along_a_curve(self) -> bool:
        return self.by.name != self.variable

    @property
    def inputs(self) -> list[str]:
        return sorted(self.body.names | (self.by.names if self.is_along_a_curve else set()))

    def values(self, zero: Expr) -> dict[str, Expr] | None:
        """What stands for each of its inputs, from the product below its bar; if that is whole."""
        found = {}
        for name in reversed(self.inputs):
            if zero.op != "*":
                return None
            zero, found[name] = zero.args
        return found


def differentiation(body: Expr, by: Expr, name: str, order: int, title: str) -> Differentiation:
    key = ("differentiation", id(body), id(by), name, order, title)
    found = _existing.setdefault(key, Differentiation(body, by, name, order, title))
    assert isinstance(found, Differentiation)
    return found


def asked_in(expr: Expr) -> Differentiation | None:
    """What the node stands for, if it is a derivative."""
    if expr.op not in COMPARISONS or expr.args[3].op != "/":
        return None
    mark = expr.args[3].args[0]
    return mark if isinstance(mark, Differentiation) else None


def is_unknown_call(expr: Expr) -> bool:
    return expr.op[0] == UNKNOWN


def number(value: Fraction | int) -> Expr:
    key = (value.numerator, value.denominator)
    found = _existing.get(key)
    if found is None:
        rational = value if type(value) is Fraction else Fraction(value)
        found = _existing.setdefault(key, Expr("num", (), rational))
    return found


@lru_cache(maxsize=256)
def literal(text: str) -> Expr:
    """A number without a sign, exactly."""
    if len(text) < _SHORT_NUMBER and text.replace(".", "", 1).isdecimal():
        whole, _, fraction = text.partition(".")
        return number(Fraction(int(whole + fraction), 10 ** len(fraction)))
    parts = re.fullmatch(_NUMBER, text)
    assert parts is not None
    mantissa = Fraction(Decimal(parts[1].replace("_", "")))
    exponent = int(Decimal(parts[2] or 0))
    if abs(exponent) <= _LONGEST_EXPONENT or not mantissa:
        return number(mantissa and mantissa * Fraction(10) ** exponent)
    return node("*", number(mantissa), node("**", number(10), number(exponent)))


def variable(name: str) -> Expr:
    key = ("var", name)
    return _existing.get(key) or _existing.setdefault(key, Expr("var", (), None, name))


def node(op: str, *args: Expr) -> Expr:
    key = (op, *map(id, args))
    found = _existing.get(key)
    if found is None:
        found = _existing.setdefault(key, _new(op, args))
    return found


def live_nodes() -> int:
    return len(_existing)


def folded(expr: Expr) -> Expr:
    """The expression, as a plain number if it is rational."""
    return expr if expr.rational is None else number(expr.rational)


def bits(value: Fraction) -> int:
    return max(value.numerator.bit_length(), value.denominator.bit_length())


def _rational(op: str, args: tuple[Expr, ...]) -> Fraction | None:
    if op in COMPARISONS:
        left, right = args[0].rational, args[1].rational
        if left is None or right is None:
            return None
        return args[2 if COMPARISONS[op](left, right) else 3].rational
    values = []
    for arg in args:
        if arg.rational is None:
            return None
        values.append(arg.rational)
    if sum(map(bits, values)) > RATIONAL_BITS:
        return None
    if op in ARITHMETIC and (op != "/" or values[1]):
        result: Fraction = ARITHMETIC[op](*values)
        return result
    if op == "floor":
        return Fraction(math.floor(values[0]))
    if op == "**" and values[1].denominator == 1 and (values[0] or values[1] >= 0):
        small = bits(values[0]) * abs(values[1]) <= RATIONAL_BITS
        return values[0] ** int(values[1]) if small else None
    return None


ZERO, ONE = number(0), number(1)
PI, E = node("pi"), node("e")
UNDEFINED = node("/", ZERO, ZERO)
_UNIT = Fraction(1)


def _lifted(value: Expr | int) -> Expr:
    return value if isinstance(value, Expr) else number(value)


def _split(expr: Expr) -> tuple[Fraction, Expr]:
    """A rational factor and the rest."""
    if expr.rational is not None and bits(expr.rational) <= RATIONAL_BITS:
        return expr.rational, ONE
    if expr.op == "neg":
        return -_UNIT, expr.args[0]
    if expr.op == "*" and (factor := expr.args[0].rational) and bits(factor) <= RATIONAL_BITS:
        return factor, expr.args[1]
    return _UNIT, expr


def _scaled(factor: Fraction, rest: Expr) -> Expr:
    if rest is ONE or not factor:
        return number(factor)
    if factor.denominator == 1 and factor.numerator in (1, -1):
        return rest if factor.numerator > 0 else node("neg", rest)
    return node("*", number(factor), rest)


def _add(left: Expr, right: Expr) -> Expr:
    (p, a), (q, b) = _split(left), _split(right)
    if not p or not q:
        return folded(left if p else right)
    if a is b:
        return _scaled(p + q, a)
    if b is ONE and left.op in "+-" and (offset := left.args[1].rational) is not None:
        # Gathering offsets makes the orders (n + 1) - 1 and n of a Bessel function one node.
        return _add(left.args[0], number(q + offset if left.op == "+" else q - offset))
    # The sign is kept outside, so that a sum and its mirror image share a node and cancel.
    total = node("+" if (p > 0) == (q > 0) else "-", _scaled(abs(p), a), _scaled(abs(q), b))
    return total if p > 0 else node("neg", total)


def simplified(op: str, *args: Expr) -> Expr:
    """Like `node`, but simplifying as the operators do."""
    if op in ARITHMETIC:
        result: Expr = ARITHMETIC[op](*args)
        return result
    if op in COMPARISONS and args[2] is args[3]:
        return args[2]
    if op in COMPARISONS and args[0].rational is not None and args[1].rational is not None:
        return folded(args[2 if COMPARISONS[op](args[0].rational, args[1].rational) else 3])
    return args[0] ** args[1] if op == "**" else folded(node(op, *args))


def multiplied_out(power: Expr) -> Expr | None:
    """A small whole power as products, which are much faster than pow; None for anything else."""
    count = power.args[1].rational if power.op == "**" else None
    if not count or count.denominator != 1 or abs(count) > _LONGEST_PRODUCT:
        return None
    product = _product(power.args[0], abs(int(count)))
    return product if count > 0 else node("/", ONE, product)


def _product(base: Expr, count: int) -> Expr:
    if count == 1:
        return base
    return node("*", _product(base, count - count // 2), _product(base, count // 2))


def choose(condition: Expr, chosen: Expr, otherwise: Expr) -> Expr:
    """where(condition, chosen, otherwise), for a condition that is 1 or 0."""
    if condition.op in COMPARISONS and condition.args[2:] == (ONE, ZERO):
        return node(condition.op, *condition.args[:2], chosen, otherwise)
    return node("!=", condition, ZERO, chosen, otherwise)


def in_order(roots: Iterable[Expr], without: Container[Expr] = ()) -> list[Expr]:
    """Every node under the roots, once, each after its arguments. It stops at those `without`."""
    done: dict[Expr, None] = {}
    stack: list[Any] = list(roots)[::-1]
    while stack:
        expr = stack.pop()
        if expr is None:  # the node below it has its arguments now
            done[stack.pop()] = None
        elif expr not in done and expr not in without:
            stack += (expr, None, *expr.args[::-1])
    return list(done)


def substitute(
    root: Expr,
    values: Mapping[str, Expr] | Mapping[Expr, Expr],
    build: Callable[..., Expr] = node,
) -> Expr:
    """The formula with values in place of some variables, by name, or of some whole parts.

    `build` makes every other operation anew from its rebuilt arguments.
    """
    given: Mapping[Any, Expr] = values
    rebuilt: dict[Expr, Expr] = {}
    for expr in in_order([root]):
        if found := given.get(expr.name) or given.get(expr):
            rebuilt[expr] = found
        elif expr.args:
            rebuilt[expr] = build(expr.op, *(rebuilt[arg] for arg in expr.args))
        else:
            rebuilt[expr] = expr
    return rebuilt[root]


Packed = tuple[list[tuple[Any, ...]], list[int]]
_LEAVES: dict[str, Callable[..., Expr]] = {
    "num": number,
    "var": variable,
    "enclosed": Enclosed,
    "differentiation": differentiation,
}


def packed(roots: Sequence[Expr]) -> Packed:
    """Formulas as plain data for another process. What they share stays shared."""
    position = {expr: index for index, expr in enumerate(in_order(roots))}

    def step(expr: Expr) -> tuple[Any, ...]:
        if isinstance(expr, Enclosed):
            return expr.op, expr.ball
        if isinstance(expr, Differentiation):
            return "differentiation", expr.body, expr.by, expr.variable, expr.order, expr.title
        if expr.op in _LEAVES:
            return expr.op, expr.name or expr.rational
        return expr.op, *(position[arg] for arg in expr.args)

    return list(map(step, position)), [position[root] for root in roots]


def unpacked(data: Packed) -> list[Expr]:
    steps, roots = data
    nodes: list[Expr] = []
    for op, *rest in steps:
        nodes.append(_LEAVES[op](*rest) if op in _LEAVES else node(op, *(nodes[i] for i in rest)))
    return [nodes[index] for index in roots]


def _unpacked_one(data: Packed) -> Expr:
    return unpacked(data)[0]
