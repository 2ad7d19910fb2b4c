"""Tokens, and a cursor over them."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from derivx import limits
from derivx.errors import InputError, clipped
from derivx.isolation.deadline import Deadline

# "⟨" is a group that the reader does not see, as around LaTeX's fractions. "⟦" is \left|.
CLOSERS = {"(": ")", "[": "]", "{": "}", "⌊": "⌋", "⌈": "⌉", "⟨": "⟩", "⟦": "⟧"}
CLOSING = frozenset(CLOSERS.values())
ROOTS = {"√": 2, "∛": 3, "∜": 4}
SHARES = {"%": 2, "％": 2, "‰": 3, "ppm": 6}
"""The power of ten that each divides by. ％ is our own, for a % that is known to be percent."""
PRIME = "'"
SIGN = "d/dx"
"""The kind of a sign for a derivative. Its text has names: y,x,x for d²y/dx², and ,x for d/dx."""
OPERAND_STARTS = frozenset({"number", "name", "|", SIGN, *CLOSERS, *ROOTS})
STATEMENT_ENDS = (";", "newline", "end")
TOO_DEEP = f"the formula is nested deeper than the limit of {limits.NESTING} levels"


class Token(NamedTuple):
    kind: str
    """ "number", "name", "newline", "end", "raised" (before a superscript), "share", or the
    symbol."""
    text: str
    start: int
    end: int
    is_variable: bool = False
    """Whether a name is known to be no function, as LaTeX's letters are."""
    is_call: bool = False
    """Whether a name is known to be a function, whatever else goes by that name."""
    typed: str = ""
    """How a name was spelled, if that is not its text, and may be meant to set it apart."""

    def touches(self, following: "Token") -> bool:
        return self.end == following.start


class Tokens:
    """A cursor over the tokens of a text whose brackets are known to match."""

    def __init__(self, source: str, tokens: list[Token], deadline: Deadline) -> None:
        self.source = source
        self.deadline = deadline
        self.items = [*tokens, Token("end", "", len(source), len(source) + 1)]
        self.closer = self._matched_brackets()
        """For the position of each opening bracket, that of its partner."""
        self.index = 0

    def _matched_brackets(self) -> dict[int, int]:
        closer: dict[int, int] = {}
        opened: list[int] = []
        for index, token in enumerate(self.items):
            if token.kind in CLOSERS:
                opened.append(index)
                if len(opened) > limits.NESTING:
                    raise self.too_deep(token)
            elif token.kind in CLOSING:
                if not opened:
                    raise self.error(f"{token.text} closes no bracket", "Remove it.", token)
                wanted = CLOSERS[self.items[opened[-1]].kind]
                if token.kind != wanted:
                    raise self.error("the brackets do not match", f"Write {wanted} here.", token)
                closer[opened.pop()] = index
        if opened:
            token = self.items[opened[-1]]
            raise self.error("this bracket is never closed", f"Add {CLOSERS[token.kind]}.", token)
        return closer

    # Moving and looking.

    def peek(self, ahead: int = 0) -> Token:
        try:
            return self.items[self.index + ahead]
        except IndexError:
            return self.items[-1]

    @property
    def last(self) -> Token:
        return self.items[self.index - 1]

    def take(self) -> Token:
        self.index += 1
        return self.items[self.index - 1]

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.items[self.index].kind in kinds else None

    def skip(self, *kinds: str) -> None:
        while self.peek().kind in kinds:
            self.take()

    def outermost(self, start: int, end: int) -> Iterator[int]:
        """The positions from `start` up to `end`. A bracket is there by its opener alone."""
        index = start
        while index < end:
            yield index
            index = self.closer.get(index, index) + 1

    def inside(self, opener: int) -> Iterator[int]:
        """The outermost positions inside a bracket."""
        return self.outermost(opener + 1, self.closer[opener])

    def kinds_in_bracket(self) -> set[str]:
        """Those of the outermost tokens in the bracket that opens at the cursor."""
        return {self.items[index].kind for index in self.inside(self.index)}

    def splits_a_number(self) -> bool:
        """Whether the comma at the cursor is that of 1,000 rather than of max(1,2)."""
        if self.peek().kind != "," or self.last.kind != "number":
            return False
        after = self.peek(1)
        return after.kind == "number" and re.match("0[0-9]", after.text) is not None

    # Messages.

    def between(self, first: Token, last: Token) -> str:
        """The source from one token to another."""
        return clipped(self.source[first.start : last.end])

    def since(self, first: Token) -> str:
        return self.between(first, self.last)

    def error(self, cause: str, mend: str, first: Token, last: Token | None = None) -> InputError:
        return InputError(cause, mend, self.source, (first.start, (last or first).end))

    def two_readings(self, first: Token, one: str, other: str, why: str = "") -> InputError:
        """Refuse the text from `first` to the cursor."""
        cause = f"{self.since(first)} has two common readings"
        if why:
            cause += f": {why}"
        return self.error(cause, f"Write {one} or {other}.", first, self.last)

    def too_deep(self, token: Token) -> InputError:
        return self.error(TOO_DEEP, "Name inner parts, as in u = sin(x); sin(u).", token)
