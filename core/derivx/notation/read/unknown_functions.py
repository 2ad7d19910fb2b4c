"""Letters that stand for functions which the text does not define: f(x), r(t) and r'."""

import re
from collections.abc import Collection, Mapping, Sequence
from itertools import pairwise
from typing import Protocol

from derivx.errors import InputError, listed
from derivx.graph.expr import Expr, variable
from derivx.notation.greek import GREEK
from derivx.notation.read.equations import differential_equation
from derivx.notation.read.remarks import Meant, Remarks
from derivx.notation.read.tokens import PRIME, Token, Tokens

_LETTER = rf"(?:[^\W\d_]|{'|'.join(GREEK.values())})(?:_\w+|[0-9])?"
_OPERATORS = frozenset({"d", "D", "O", "Δ", "Delta"})  # of change, and of an order of growth
_BUILT_IN = {"mathematica": "CEIKN"}


class Names(Protocol):
    """What is asked of the scope."""

    tokens: Tokens
    remarks: Remarks
    given: set[str]
    wrt: tuple[str, ...]
    appearance: dict[str, None]

    @property
    def unknowns(self) -> Collection[str]: ...

    @property
    def definitions(self) -> Mapping[str, object]: ...


class UnknownFunctions:
    def __init__(self, scope: Names) -> None:
        self.scope = scope
        self.tokens = tokens = scope.tokens
        self.notation = scope.remarks.choice.notation
        self.openers = ("[",) if self.notation.juxtaposes else ("(",)
        self.with_rates = {name.rstrip(PRIME) for name in scope.given if name.endswith(PRIME)}
        primed = {name.text for name, after in pairwise(tokens.items) if after.kind == PRIME}
        self._declared = self.with_rates | primed
        self.calls: dict[str, list[tuple[Token, Expr]]] = {}
        """For each function: where it was typed, and with which argument."""

    def is_possible(self, name: Token) -> bool:
        text, notation = name.text, self.notation
        is_taken = text in _OPERATORS or text in _BUILT_IN.get(notation.name, "")
        is_letter = re.fullmatch(_LETTER, text) and not is_taken
        if text in self.scope.definitions or f"{text}[0]" in self.scope.definitions:
            return False
        return text in self.with_rates or bool(is_letter and notation.has_primes)

    def is_declared(self, name: Token) -> bool:
        """Whether a prime, in the text or in --at, shows it to be a function."""
        is_free = name.text not in self.scope.unknowns
        return name.text in self._declared and is_free and self.is_possible(name)

    def require_possible(self, name: Token) -> None:
        """For a name with a prime."""
        if name.text in self.scope.unknowns:
            raise differential_equation()
        if f"{name.text}[0]" in self.scope.definitions:
            cause, mend = (
                f"{name.text} is a list",
                "Give the list alone: each entry is differentiated.",
            )
            raise self.tokens.error(cause, mend, name, self.tokens.last)
        if not self.is_possible(name):
            mend = f"Write the prime after the whole call, as in ({name.text}(x))'."
            cause = f"{name.text} is no function that the formula defines"
            raise self.tokens.error(cause, mend, name, self.tokens.last)

    def implied_argument(self, name: Token) -> Expr:
        """Of a function that is typed without one: that of its other calls, or else the time."""
        items = self.tokens.items
        shown = {
            inside.text
            for letter, opener, inside, closer in zip(*(items[i:] for i in range(4)), strict=False)
            if (opener.kind, inside.kind, closer.kind) == ("(", "name", ")")
            and (letter.text == name.text or letter.text in self.with_rates)
        }
        present = {token.text for token in items} - self.with_rates - set(self.scope.unknowns)
        if not shown and name.text in self.with_rates:
            may_be_of_x = "x" in present and "t" not in present
            shown = set(self.scope.wrt or ([] if may_be_of_x else ["t"]))
        if len(shown) != 1:
            cause = f"nothing says what {name.text} is a function of"
            of = "(t)" if name.text == "x" else "(x)"
            mend = (
                f"Define it, or write {name.text}{of} and {name.text}'{of}. Leave out any quotes."
            )
            raise self.tokens.error(cause, mend, name, self.tokens.last)
        self.scope.appearance[argument := shown.pop()] = None
        self.scope.remarks.decided(name.text, f"{name.text}({argument})")
        return variable(argument)

    def noted(self, name: Token, argument: Expr) -> str:
        """Its name, once this call is on record."""
        self.calls.setdefault(name.text, []).append((name, argument))
        return name.text

    def _warn_if_a_factor(self, name: Token, calls: Sequence[tuple[Token, Expr]]) -> None:
        """The g of m g(h - y) may well be one."""
        place = next(at for at, token in enumerate(self.tokens.items) if token.start == name.start)
        follows_a_factor = self.tokens.items[place - 1].kind in ("name", "number", "*")
        has_sums = all(argument.op in ("+", "-") for _, argument in calls)
        if follows_a_factor and has_sums and name.text not in (*self._declared, "f"):
            advice = f"For a product, write {name.text}*(...); for a function, call it f."
            self.scope.remarks.warn(Meant.PRODUCT, name.text, "an unknown function", advice)

    def review(self, variables: Collection[str]) -> None:
        """Refuse a letter that the whole text shows to be something else."""
        for letter, calls in self.calls.items():
            where = calls[0][0]
            if letter in self.scope.definitions:
                cause = f"{letter} is used before its definition"
                raise self.tokens.error(cause, "Put the definition first.", where)
            if letter in variables or not any(argument.names for _, argument in calls):
                mend = f"Define it first, as in {letter}(u) = ...;"
                mend += f" for a product, write {letter}*(...)."
                raise self.tokens.error(f"unknown function {letter}", mend, where)
            self._warn_if_a_factor(where, calls)
        if idle := sorted(self.with_rates - self.calls.keys()):
            cause = f"a rate is given for {listed(idle)}, which is no unknown function"
            raise InputError(cause, "Give rates only for the functions that are not solved for.")
