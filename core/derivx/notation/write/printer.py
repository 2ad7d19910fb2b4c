"""The one printer, and its plain style: text that reads back as the same function."""

import math
from collections import Counter, deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import count
from typing import NamedTuple

from derivx.errors import clipped
from derivx.graph.expr import (
    COMPARISONS,
    UNKNOWN,
    Differentiation,
    Expr,
    asked_in,
    bits,
    in_order,
    node,
    number,
    substitute,
    variable,
)
from derivx.graph.formula import Formula

SUM, PRODUCT, SIGN, POWER, ATOM = range(5)
BINDING = {"+": SUM, "-": SUM, "*": PRODUCT, "/": PRODUCT, "neg": SIGN, "**": POWER}
DIFF = "diff"
# Text, or an operand with the least binding that it needs to go without brackets.
Piece = str | tuple[Expr, int]
# A part that is used twice and is longer than this gets a name, so the text cannot explode.
_LONGEST_REPEAT = 150


def whole_number(value: int) -> str:
    """All its digits. `str` refuses more than 4,300."""
    return str(Decimal(value))


@lru_cache(maxsize=256)  # a number of many digits takes long, and is asked for again and again
def decimal(value: Fraction) -> str | None:
    """A positive number in decimal notation, if that ends."""
    if not value:
        return "0"
    # It ends if the denominator is 2**twos * 5**fives.
    twos = (value.denominator & -value.denominator).bit_length() - 1
    odd = value.denominator >> twos
    fives = round(math.log(odd, 5))
    if odd != 5**fives:
        return None
    places = max(twos, fives)
    whole = whole_number(value.numerator * 2 ** (places - twos) * 5 ** (places - fives))
    digits = whole.rstrip("0")
    exact = Decimal(f"{digits}e{len(whole) - len(digits) - places}")
    has_few_zeros = exact.adjusted() >= -4 and exact.adjusted() - len(digits) < 8
    return format(exact, "f") if has_few_zeros else format(exact, "e").replace("+", "")


def spelled(expr: Expr) -> Expr:
    """A number that has no literal, as the operations that make it."""
    value = expr.rational
    if expr.op != "num" or value is None or (value.denominator == 1 and value >= 0):
        return expr
    if value < 0:
        return node("neg", number(-value))
    if decimal(value) is None:
        return node("/", number(value.numerator), number(value.denominator))
    return expr


def as_called(expr: Expr) -> Expr:
    """A derivative as a call that exists only to be written: diff(u, x) or f'(2)."""
    if not (asked := asked_in(expr)):
        return expr
    values = asked.values(expr.args[3].args[1]) or {}
    moved = {name for name, value in values.items() if value.name != name}
    if asked.title and values and moved <= {asked.variable}:
        argument = values.get(asked.variable) or variable(asked.variable)
        return node(UNKNOWN + asked.title + "'" * asked.order, argument)
    if moved:  # no spelling says where it is taken, so it is worked out
        return expr.args[2]
    return node(DIFF, asked.body, asked.by, *[number(asked.order)] * (asked.order > 1))


def with_calls(expr: Expr) -> Expr:
    """With every derivative in it as such a call."""

    def built(op: str, *args: Expr) -> Expr:
        part = as_called(node(op, *args))
        return node(DIFF, *map(with_calls, part.args)) if part.op == DIFF else part

    return substitute(expr, {}, built)


def text_pieces(expr: Expr, names: frozenset[str]) -> list[Piece]:
    op, args = expr.op, expr.args
    if op == "num":
        return [str(decimal(expr.rational or Fraction()))]
    if not args:
        return [expr.name or (f"math.{op}" if op in names else op)]
    if op == "neg":
        return ["-", (args[0], PRODUCT if args[0].op in ("*", "/") else POWER)]
    if op == "**":
        return [(args[0], ATOM), "**", (args[1], ATOM)]
    if op in BINDING:
        binding = BINDING[op]
        right = POWER if binding == PRODUCT or args[1].op == "neg" else PRODUCT
        return [(args[0], binding), f" {op} " if binding == SUM else op, (args[1], right)]
    if op in COMPARISONS:
        return ["where(", (args[0], SUM), f" {op} ", *with_commas(args[1:]), ")"]
    return [f"{op.removeprefix(UNKNOWN)}(", *with_commas(args), ")"]


def with_commas(arguments: Sequence[Expr]) -> list[Piece]:
    pieces: list[Piece] = []
    for argument in arguments:
        pieces += [(argument, SUM), ", "]
    return pieces[:-1]


def _binding(expr: Expr) -> int:
    return BINDING.get(expr.op, ATOM)


class Style(NamedTuple):
    """How a notation writes formulas."""

    pieces: Callable[[Expr, frozenset[str]], list[Piece]]
    """One node, given the names of the formula's variables."""
    name: Callable[[str], str] = str
    brackets: tuple[str, str] = ("(", ")")
    separator: str = "; "
    rewritten: Callable[[Expr], Expr] = spelled
    """An equal node that is written in the place of one."""
    binding: Callable[[Expr], int] = _binding


TEXT = Style(text_pieces)


def _emit(root: Expr, names: frozenset[str], style: Style) -> Iterator[str]:
    """Pieces of text, from a stack: a long sum is deeper than Python's recursion allows."""
    opener, closer = style.brackets
    stack: list[Piece] = [(root, SUM)]
    while stack:
        piece = stack.pop()
        if isinstance(piece, str):
            yield piece
        else:
            expr = style.rewritten(as_called(piece[0]))
            inner = style.pieces(expr, names)
            if style.binding(expr) < piece[1]:
                inner = [opener, *inner, closer]
            stack.extend(reversed(inner))


def show(expr: Expr, style: Style = TEXT) -> str:
    """An expression that is small enough to write out."""
    return "".join(_emit(expr, expr.names, style))


def brief(expr: Expr, width: int = 60) -> str:
    """The start of any expression, for a message."""
    text = ""
    for piece in _emit(expr, expr.names, TEXT):
        text += piece
        if len(text) > width:
            break
    return clipped(text, width)


def breadth_first(root: Expr) -> Iterator[Expr]:
    """Every node under the root, once, for a search that may end early."""
    queue, seen = deque([root]), {root}
    while queue:
        expr = queue.popleft()
        yield expr
        fresh = set(expr.args) - seen
        seen |= fresh
        queue += fresh


def _own_length(expr: Expr) -> int:
    """In nodes. A long name or number counts as one for every ten characters."""
    is_long_number = expr.op == "num" and expr.rational and bits(expr.rational) > _LONGEST_REPEAT
    return 1 + len(show(expr) if is_long_number else expr.name) // 10


def _naming(roots: Sequence[Expr], wanted: Mapping[Expr, str], taken: set[str]) -> dict[Expr, str]:
    """The parts to define first: those with a name that is `wanted`, and long repeated ones."""
    nodes = in_order(roots)
    uses = Counter(arg for expr in nodes for arg in expr.args)
    as_output = Counter(roots)
    named: dict[Expr, str] = {}
    length: dict[Expr, int] = {}
    spare = (name for number in count(1) if (name := f"u{number}") not in taken)
    for expr in nodes:
        length[expr] = _own_length(expr) + sum(1 if a in named else length[a] for a in expr.args)
        is_repeated = uses[expr] > 1 or as_output[expr] > 1
        is_inner_part = expr.args and uses[expr]
        if is_inner_part and expr in wanted and wanted[expr] not in taken:
            named[expr] = wanted[expr]
        elif is_repeated and length[expr] > _LONGEST_REPEAT:
            named[expr] = next(spare)
        else:
            continue
        taken.add(named[expr])
    return named


class _Writer:
    """Writes the roots, or their operands, with names in place of the parts that get one."""

    def __init__(
        self, roots: Sequence[Expr], wanted: Mapping[Expr, str], taken: set[str], style: Style
    ) -> None:
        self.style = style
        self.named = _naming(roots, wanted, {*taken, "e", "pi"})
        self._names = frozenset(self.named.values()).union(*(root.names for root in roots))
        self._shortened: dict[Expr, Expr] = {}
        if self.named:
            # One node over them all, so that the parts they share are rebuilt once.
            operands = [arg for part in (*self.named, *roots) for arg in part.args]
            variables = {part: variable(name) for part, name in self.named.items()}
            rebuilt = substitute(node("all", *operands), variables).args
            self._shortened = dict(zip(operands, rebuilt, strict=True))

    def in_full(self, expr: Expr) -> str:
        """A root or a named part, even if it has a name."""
        if self.named and expr.args:
            expr = node(expr.op, *(self._shortened[arg] for arg in expr.args))
        return self._text(expr)

    def operand(self, expr: Expr) -> str:
        return self._text(self._shortened.get(expr, expr))

    def definitions(self) -> list[str]:
        return [self.statement(name, self.in_full(part)) for part, name in self.named.items()]

    def statement(self, name: str, text: str) -> str:
        return f"{self.style.name(name)} = {text}" if name else text

    def _text(self, expr: Expr) -> str:
        return "".join(_emit(expr, self._names, self.style))


def show_program(
    roots: Sequence[Expr],
    titles: Iterable[str] = (),
    definitions: Mapping[Expr, str] | None = None,
    style: Style = TEXT,
) -> str:
    """Definitions, then outputs: named ones as statements, else as one formula or a list."""
    titles = list(titles)
    taken = set(titles).union(*(root.names for root in roots))
    writer = _Writer(roots, definitions or {}, taken, style)
    by_name = {root for root, uses in Counter(roots).items() if uses > 1 and root in writer.named}
    outputs = [
        style.name(writer.named[root]) if root in by_name else writer.in_full(root)
        for root in roots
    ]
    if any(titles):
        outputs = list(map(writer.statement, titles, outputs))
    elif len(outputs) > 1:
        outputs = [f"[{', '.join(outputs)}]"]
    return style.separator.join([*writer.definitions(), *outputs])


def show_formula(formula: Formula, style: Style = TEXT) -> str:
    """A formula as it was read."""
    while formula.as_typed:
        formula = formula.as_typed
    if formula.has_derivatives:
        return _with_derivatives(formula, style)
    if not formula.unknowns:
        return show_program(formula.outputs, formula.titles, formula.definitions, style)
    writer = _Writer(formula.equations, formula.definitions, set(formula.names), style)
    equations = [" = ".join(map(writer.operand, each.args)) for each in formula.equations]
    return style.separator.join([*writer.definitions(), *equations])


def _with_derivatives(formula: Formula, style: Style) -> str:
    """The f of each f'(x) is defined first."""
    parts = in_order(formula.expressions)
    primed = {p.title: p for p in parts if isinstance(p, Differentiation) and p.title}
    functions = [
        f"{style.name(title)}({style.name(asked.variable)}) = {show(asked.body, style)}"
        for title, asked in primed.items()
    ]
    plain = formula._replace(
        outputs=tuple(map(with_calls, formula.outputs)),
        equations=tuple(map(with_calls, formula.equations)),
        definitions={with_calls(part): name for part, name in formula.definitions.items()},
        has_derivatives=False,
    )
    return style.separator.join([*functions, show_formula(plain, style)])
