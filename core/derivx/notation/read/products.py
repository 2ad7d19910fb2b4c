"""Which things multiply when they stand side by side.

Each factor has a shape, by how it looks to its neighbour. `PRODUCTS` lists the pairs of shapes
that people write as products. Any other pair is refused, or is kept with a warning.
"""

import re
from enum import Enum, auto
from typing import NamedTuple

from derivx.graph.expr import COMPARISONS
from derivx.notation.greek import GREEK
from derivx.notation.read.remarks import Meant
from derivx.notation.read.scope import Scope
from derivx.notation.read.tokens import CLOSERS, Token


class Shape(Enum):
    NUMBER = auto()
    CONSTANT = auto()
    """pi or e."""
    LETTER = auto()
    """x, x_1 or alpha, with any power; or a longer name that is declared."""
    WORD = auto()
    """A longer name. It may be a word of a sentence, a unit, or the dx of an integral."""
    UNKNOWN = auto()
    """A letter that nothing shows to be a variable, so that it may be a function."""
    CHANGE = auto()
    """The Δ of Δx."""
    ANGLE = auto()
    """30°"""
    BASE = auto()
    """log(2)"""
    ARGUMENT = auto()
    """One name in brackets: (x)."""
    BRACKETED_NUMBER = auto()
    INDEX = auto()
    """[2], or {2} outside LaTeX."""
    CONDITION = auto()
    """(x > 0)"""
    BRACES = auto()
    """{x + 1}, outside LaTeX."""
    BRACKETS = auto()
    """Any other: (x + 1)."""
    OTHER = auto()
    """A call, a root, a fraction, bars, or a power of a number: what cannot be mistaken."""


_S = Shape
_NAMES = {_S.CONSTANT, _S.LETTER, _S.UNKNOWN, _S.CHANGE}
_PLAIN = {*_NAMES, _S.BASE, _S.OTHER}
_SUMS = {_S.BRACKETS, _S.BRACES}
_ANY = {*_PLAIN, *_SUMS, _S.ARGUMENT, _S.BRACKETED_NUMBER}
PRODUCTS: dict[Shape, set[Shape]] = {
    _S.NUMBER: _ANY | {_S.WORD},  # 2x, 2(x + 1), 2(3), 2rate
    _S.CONSTANT: _ANY,  # pi r, pi(r)^2
    _S.LETTER: _PLAIN | _SUMS,  # x y, x sin x, x(x + 1)
    _S.WORD: {_S.BRACKETS},  # rate(1 - rate)
    _S.UNKNOWN: _PLAIN,
    _S.CHANGE: {_S.OTHER},
    _S.ANGLE: {_S.OTHER, _S.BRACKETS},  # 30° sin x
    _S.BASE: _PLAIN,  # log(2) x
    _S.ARGUMENT: _ANY,  # (a)(b)
    _S.BRACKETED_NUMBER: _ANY,
    _S.INDEX: _ANY - {_S.BRACES},
    _S.CONDITION: _ANY | {_S.CONDITION},  # (x > 0)x
    _S.BRACES: _ANY,
    _S.BRACKETS: _ANY,  # (x + 1)x, (x + 1)(2)
    _S.OTHER: _ANY,  # sin(x) x
}
"""For the shape of a factor, those that may follow it."""


class OtherMeaning(NamedTuple):
    """What a pair that is no listed product may mean. The first that fits is named."""

    left: set[Shape]
    right: set[Shape]
    kind: Meant
    advice: str
    is_refused: bool = False


_ALL = set(Shape)
_CALLED = {_S.ARGUMENT, _S.BRACKETED_NUMBER, *_SUMS}
OTHER_MEANINGS = (
    OtherMeaning(
        {_S.WORD}, {_S.INDEX, _S.BRACES}, Meant.FUNCTION, "LaTeX needs its backslashes.", True
    ),
    OtherMeaning(_ALL, {_S.INDEX}, Meant.VARIABLE, "An entry has one index, as in x[2].", True),
    OtherMeaning(
        _ALL, {_S.CONDITION}, Meant.OUTPUT, "If it only says where the formula holds, omit it."
    ),
    OtherMeaning(_ALL, {_S.NUMBER}, Meant.POWER, "A power needs ^, and a subscript _."),
    OtherMeaning(
        {_S.CHANGE}, _ALL, Meant.VARIABLE, "For one name, write Δx or \\mathrm{\\Delta x}."
    ),
    OtherMeaning({_S.ANGLE}, _ALL, Meant.FORMULA, "° makes an angle; leave out any other unit."),
    OtherMeaning({_S.BASE}, _CALLED, Meant.FUNCTION, "For a base, write it as in log_2(x)."),
    OtherMeaning(
        {_S.LETTER, _S.WORD, _S.UNKNOWN},
        _CALLED,
        Meant.FUNCTION,
        "If it is a function, define it first: {0}(u) = ...; or give its rate {0}', or --of {0}."
        " If it is a value, write {0} alone.",
    ),
    OtherMeaning(
        {_S.WORD}, _ALL, Meant.FUNCTION, "A function needs brackets; leave out other words."
    ),
    OtherMeaning(_ALL, _ALL, Meant.FORMULA, "Leave out words and units."),
)

_LETTER = rf"[Δδ]?(?:[^\W\d_]|{'|'.join(GREEK.values())}|hbar|ell)(?:_\w+|[0-9]*)(?:\[[0-9]+\])?"
# By custom, these letters stand for coefficients, as in a(x - h)^2, and those for functions.
_COEFFICIENTS = frozenset("abckmnr")
_FUNCTION_LETTERS = frozenset("fgh")
_CHANGES = ("Δ", "Delta")
_POWERS = ("^", "**", "raised")


class Factor:
    """The tokens from `start` up to `end`, without any leading signs."""

    def __init__(self, scope: Scope, start: int, end: int) -> None:
        self.scope = scope
        self.tokens = tokens = scope.tokens
        while tokens.items[start].kind in ("+", "-"):
            start += 1
        self.start = start
        self.parts = [tokens.items[index] for index in tokens.outermost(start, end)]
        self.first, self.last = self.parts[0], tokens.items[end - 1]
        self.is_raised = len(self.parts) > 1 and self.parts[1].kind in _POWERS

    @property
    def text(self) -> str:
        return self.tokens.between(self.first, self.last)

    @property
    def shape(self) -> Shape:
        kinds = [part.kind for part in self.parts]
        if kinds == ["number", "°"]:
            return Shape.ANGLE
        if len(kinds) > 1 and not self.is_raised:
            return Shape.BASE if self._is_logarithm_of_a_number() else Shape.OTHER
        if kinds[0] == "name":
            return self._shape_of_name()
        if kinds[0] == "number":
            return Shape.OTHER if self.is_raised else Shape.NUMBER
        return self._shape_of_bracket() if kinds[0] in ("(", "[", "{") else Shape.OTHER

    @property
    def lone_token(self) -> Token | None:
        """The factor's one token, or the one in its brackets."""
        if len(self.parts) > 1 and not self.is_raised:
            return None
        if self.first.kind not in CLOSERS:
            return self.first
        inside = self.tokens.items[self.start + 1 : self.tokens.closer[self.start]]
        return inside[0] if len(inside) == 1 else None

    @property
    def starts_with_one(self) -> bool:
        first, sign = self.tokens.items[self.start + 1 : self.start + 3]
        return first.text == "1" and sign.kind in ("+", "-")

    def _is_logarithm_of_a_number(self) -> bool:
        texts = [token.text for token in self.tokens.items[self.start : self.start + 4]]
        return (
            texts[0] == "log"
            and len(self.parts) == 2
            and re.fullmatch(r"log\([0-9]+\)", "".join(texts)) is not None
        )

    def _shape_of_name(self) -> Shape:
        scope, name = self.scope, self.first
        if self.is_raised and name.start in scope.calls:  # sin^2(x)
            return Shape.OTHER
        if scope.is_constant(name) or name.text in scope.notation.constants:
            return Shape.CONSTANT
        if scope.has_value(name):
            return Shape.LETTER
        if name.text in _CHANGES and not self.is_raised:
            return Shape.CHANGE
        if self.is_word(name):
            return Shape.WORD
        if self.is_raised and name.text in _FUNCTION_LETTERS:  # f^-1(x)
            return Shape.UNKNOWN
        is_variable = scope.is_variable(name) or name.text in _COEFFICIENTS
        return Shape.LETTER if is_variable else Shape.UNKNOWN

    def is_word(self, name: Token) -> bool:
        scope = self.scope
        is_known = len(name.text) == 1 or scope.has_value(name) or scope.is_constant(name)
        return not (is_known or scope.notation.juxtaposes or re.fullmatch(_LETTER, name.text))

    def _shape_of_bracket(self) -> Shape:
        opener, lone = self.first.kind, self.lone_token
        inside = {self.tokens.items[index].kind for index in self.tokens.inside(self.start)}
        if not inside.isdisjoint(COMPARISONS) and inside.isdisjoint(("if", "?")):
            return Shape.CONDITION
        if lone is None:
            return Shape.BRACES if opener == "{" else Shape.BRACKETS
        if lone.kind == "name":
            return Shape.BRACES if opener == "{" else Shape.ARGUMENT
        if opener != "(":
            return Shape.INDEX
        is_exponential = self.is_raised and not self.last.text.isdigit()  # P(1.05)^t
        return Shape.OTHER if is_exponential else Shape.BRACKETED_NUMBER


class Pair:
    """Two factors with no sign between them."""

    def __init__(self, scope: Scope, left: int, right: int) -> None:
        """They start at these positions, and end at the cursor."""
        self.scope = scope
        self.tokens = scope.tokens
        self.left = Factor(scope, left, right)
        self.right = Factor(scope, right, scope.tokens.index)

    def check(self) -> None:
        left, right = self.left.shape, self._right_shape()
        if right not in PRODUCTS[left]:
            self._doubt(next(d for d in OTHER_MEANINGS if left in d.left and right in d.right))
            return
        for rule in (self._language, self._line_break, self._uncertainty, self._unit, self._idle):
            if doubt := rule():
                self._doubt(OtherMeaning(_ALL, _ALL, *doubt))
                return

    def _right_shape(self) -> Shape:
        """As the left factor sees it."""
        shape, lone = self.right.shape, self.right.lone_token
        if shape is Shape.NUMBER and not self._may_have_slipped():
            return Shape.OTHER
        if shape is Shape.BRACKETS and self.right.is_raised and self.right.starts_with_one:
            return Shape.OTHER  # P(1 + r)^t
        if shape is Shape.ARGUMENT and lone and lone.text == self.left.first.text:  # x(x)
            return Shape.BRACKETS
        return shape

    def _may_have_slipped(self) -> bool:
        """Whether the number on the right may be a power or a subscript: x2 and (x + 1)2."""
        if self.scope.notation.juxtaposes or self.left.is_raised:
            return False
        is_coefficient = self.tokens.peek().kind in ("name", "(", "⟨")  # cos(x^2) 2x
        is_after_bracket = self.left.last.kind == ")" and not is_coefficient
        return self.right.first.text.isdigit() and (
            self.left.last.kind == "name" or is_after_bracket
        )

    # Doubts about a listed shape. Each gives the kind and the advice.

    def _language(self) -> tuple[Meant, str] | None:
        notation = self.scope.notation
        has_products = notation.is_handwritten or notation.juxtaposes
        if has_products or self.scope.remarks.choice.is_borrowed:
            return None
        return Meant.LANGUAGE, f"There are none without a sign in {notation.title}."

    def _line_break(self) -> tuple[Meant, str] | None:
        gap = self.tokens.source[self.left.last.end : self.right.first.start]
        if "\n" not in gap or self.scope.notation.name in ("latex", "mathematica"):
            return None
        return Meant.OUTPUT, "Between two outputs, write a comma."

    def _uncertainty(self) -> tuple[Meant, str] | None:
        """9.81(2), and 0.(3)."""
        if (self.left.shape, self.right.shape) != (Shape.NUMBER, Shape.BRACKETED_NUMBER):
            return None
        from derivx.notation.read.measurements import measurement

        number, lone = self.left.first.text, self.right.lone_token
        assert lone is not None
        if self.right.is_raised or not (number[-1] == "." or measurement(f"{number}({lone.text})")):
            return None
        return Meant.UNCERTAINTY, "For an uncertainty, use a name and give its value with --at."

    def _unit(self) -> tuple[Meant, str] | None:
        """5 kg, 2nd and (int)x."""
        lone = self.left.lone_token
        is_cast = self.left.shape is Shape.ARGUMENT and lone and self.left.is_word(lone)
        is_apart = not self.left.last.touches(self.right.first)
        if is_cast or (self.right.shape is Shape.WORD and is_apart):
            return Meant.FORMULA, "Leave out words and units."
        return None

    def _idle(self) -> tuple[Meant, str] | None:
        """Nobody multiplies by a bare 0 or 1: x(1) is an entry, and 0b11 is binary."""
        for factor, other in ((self.left, self.right), (self.right, self.left)):
            lone = factor.lone_token
            is_idle = lone and lone.text in ("0", "1") and not factor.is_raised
            if lone and is_idle and other.first.text != "pi":
                return Meant.VARIABLE, f"A factor {lone.text} is seldom meant."
        return None

    def _doubt(self, doubt: OtherMeaning) -> None:
        left, right = self.left, self.right
        text = self.tokens.between(left.first, right.last)
        is_latex = self.scope.notation.name == "latex"
        product = "\\cdot between them" if is_latex else f"{left.text}*{right.text}"
        advice = doubt.advice.replace("{0}", left.first.text)
        advice += f" For a product, write {product}."
        if doubt.is_refused:
            raise self.tokens.error(f"{text} is no product", advice, left.first, right.last)
        self.scope.remarks.warn(doubt.kind, text, "a product", advice)
