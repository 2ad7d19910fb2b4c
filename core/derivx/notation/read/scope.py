"""What the names and numbers in a formula stand for."""

import re
from collections.abc import Collection
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from derivx import limits
from derivx.errors import clipped
from derivx.graph.expr import ONE, Expr, literal, variable
from derivx.graph.rules import template
from derivx.lazy import lazy
from derivx.notation.greek import GREEK
from derivx.notation.read import names
from derivx.notation.read.builders import is_condition
from derivx.notation.read.notation import IMAGINARY, Refused
from derivx.notation.read.remarks import Meant, Remarks
from derivx.notation.read.tokens import PRIME, Token, Tokens
from derivx.notation.write.printer import show, whole_number

if TYPE_CHECKING:
    from derivx.notation.read.unknown_functions import UnknownFunctions

WHOLE = "whole "
"""A name that no text can hold. Where it is declared, 2% is that share of it."""


class Function(NamedTuple):
    """A function that the formula defines."""

    parameters: tuple[str, ...]
    body: Expr


class Scope:
    def __init__(
        self,
        tokens: Tokens,
        given: Collection[str],
        remarks: Remarks,
        unknowns: Collection[str],
        wrt: tuple[str, ...] = (),
    ) -> None:
        self.tokens = tokens
        self.given = set(given)
        self.remarks = remarks
        self.notation = remarks.choice.notation
        self.is_asked = remarks.choice.is_asked
        self.definitions: dict[str, Expr | Function] = {}
        self.parameters: tuple[str, ...] = ()
        self.counters: dict[str, Expr] = {}
        """The index of each sum that is being written out."""
        self.counts_from_one = bool(self.notation.first_index)
        self.used: set[str] = set()
        """The definitions that the current statement has used."""
        self.ever_used: set[str] = set()
        self.appearance: dict[str, None] = {}
        """The variables, in the order in which they were met."""
        self.spellings: dict[str, dict[str, None]] = {}
        """For each variable that is no parameter, the ways in which it was typed."""
        self.calls: set[int] = set()
        """Where in the text the name of each call starts."""
        self.unknowns = unknowns
        """The names that equations define."""
        self.wrt = wrt
        self.has_used_wrt = False
        self.signatures: list[tuple[str, ...]] = []
        """The parameters of each function that has been defined."""
        self.has_derivatives = False
        self.orders: list[str] = []
        """The texts such as f^{(4)} that were read as derivatives."""
        kinds = {token.kind for token in tokens.items}
        self.has_primes = PRIME in kinds or any(name.endswith(PRIME) for name in given)
        """In the text, or in the names that have values."""
        self.has_plain_e = False
        """Whether Euler's number was typed as the letter that a variable could have."""
        self._spellings = {name.lower(): name for name in sorted(given)}

    @lazy
    def uncalled(self) -> set[str]:
        """The names that stand somewhere with no bracket after them."""
        return {
            name.text
            for name, following in pairwise(self.tokens.items)
            if name.kind == "name" and following.kind not in ("(", "[", PRIME)
        }

    @lazy
    def unknown_functions(self) -> "UnknownFunctions":
        from derivx.notation.read.unknown_functions import UnknownFunctions  # most have none

        return UnknownFunctions(self)

    @property
    def has_met_a_call(self) -> bool:
        """One that may be of an unknown function."""
        return "unknown_functions" in vars(self)

    def differs_from_language(self, first: Token, reading: str, other: str, why: str) -> None:
        """Text that means one thing to its likely author, and the `other` in its language."""
        if self.is_asked:
            raise self.tokens.two_readings(first, reading, other, why)
        advice = f"But {why}: for that, write {other}."
        self.remarks.warn(Meant.LANGUAGE, self.tokens.since(first), reading, advice)

    # Numbers.

    def number(self, token: Token) -> Expr:
        """The value of the number that has just been taken."""
        if not token.text.isdigit():
            self._check_exponent(token)
        following = self.tokens.peek()
        if following.kind == "name":
            self._check_name_after(token, following)
        return literal(token.text)

    def _check_exponent(self, token: Token) -> None:
        """The letter in 2d+1 or 3e-2x may be a factor."""
        letter = re.search("[dD](?=[-+])", token.text)
        if letter and (letter[0] in self.given or letter[0] in self.uncalled):
            left, right = token.text.split(letter[0])
            raise self.tokens.two_readings(token, f"{left}e{right}", f"{left}*{letter[0]}{right}")
        if not (parts := re.fullmatch(r"([0-9.]+)([eE])([-+]?[0-9]+)", token.text)):
            return
        mantissa, e, exponent = parts.groups()
        following = self.tokens.peek()
        if self.notation.juxtaposes:
            number, product = f"{mantissa}*10^{exponent}", f"{mantissa} {e} {exponent}"
            why = f"{self.notation.title} has no such exponent"
            self.differs_from_language(token, number, product, why)
        elif e == "e" and following.kind == "name" and token.touches(following):
            advice = f"For a power of e, write {mantissa}*e^({exponent}*{following.text})."
            self.remarks.warn(Meant.POWER, token.text, "one number", advice)

    def _check_name_after(self, number: Token, name: Token) -> None:
        if name.text in ("i", "j", "J") and number.touches(name) and not self.has_value(name):
            self._check_imaginary(number, name)
        is_raised = self.tokens.peek(1).kind in ("^", "raised")
        if name.text == "x10" and is_raised and "x10" not in self.given:  # 6.02x10^23
            raise self.tokens.error("x is no sign for a product", "Write * or ×.", number, name)

    def _check_imaginary(self, number: Token, unit: Token) -> None:
        """2j is imaginary in Python and MATLAB, and 1j is in any text, unless j stands alone."""
        items = self.tokens.items
        before_uses = {a.kind for a, b in pairwise(items) if b.text == unit.text}
        if items[0].text == unit.text or before_uses != {"number"}:
            return
        text = self.tokens.between(number, unit)
        if literal(number.text) is ONE or self.notation.name in ("python", "matlab"):
            raise self.tokens.error(f"{text} is an imaginary number", IMAGINARY.mend, number, unit)
        advice = "An imaginary number cannot be given."
        self.remarks.warn(Meant.CONSTANT, text, f"{number.text}*{unit.text}", advice)

    # Names.

    def has_value(self, name: Token) -> bool:
        text = name.text
        if self.notation.splits_names:
            text = self._spelling(text)
        is_bound = isinstance(self.definitions.get(text), Expr) or text in self.counters
        return is_bound or text in self.given or text in self.parameters

    def is_variable(self, name: Token) -> bool:
        """Whether something shows the name to be a variable, even where a bracket follows it."""
        return self.has_value(name) or name.text in self.uncalled

    def is_constant(self, name: Token) -> bool:
        return self._constant_rule(name.text) in ("pi", "e") and not self.has_value(name)

    def require_condition(self, value: Expr, first: Token) -> None:
        if not is_condition(value):
            mend = "Compare two values, as in where(x > 0, a, b)."
            raise self.tokens.error("this is not a condition", mend, first, self.tokens.last)

    def value(self, name: Token) -> Expr:
        """A name that is no call."""
        text, typed = self._spelling(name.text), name.typed or name.text
        if text != name.text:
            name = name._replace(text=text)
        if text in self.counters:
            return self.counters[text]
        if text in self.definitions and text not in self.parameters:
            self.used.add(text)
            self.ever_used.add(text)
            defined = self.definitions[text]
            return defined.body if isinstance(defined, Function) else defined
        if not self.has_value(name):
            if (constant := self._constant(name)) is not None:
                return constant
            self._require_variable(name)
        self.appearance[text] = None
        if text not in self.parameters:
            is_own_spelling = not (self.notation.ignores_case or self.counters)
            self.spellings.setdefault(text, {})[typed if is_own_spelling else text] = None
        if len(self.appearance) > 2 * limits.VARIABLES:  # early; some may not reach an output
            raise limits.too_many_variables()
        return variable(text)

    def _spelling(self, text: str) -> str:
        """The one name that a variable goes by."""
        stem, _, subscript = text.partition("_")
        if counter := self.counters.get(subscript):  # the x_k of a sum
            text = f"{stem}_{whole_number(int(counter.rational or 0))}"
        if text in self.given or text in self.definitions or text in self.parameters:
            return text
        if self.notation.splits_names:
            return next((name for name in _typed_forms(text) if name in self.given), text)
        if self.notation.ignores_case:
            return self._first_spelling(text)
        return text

    def _first_spelling(self, text: str) -> str:
        """Of those that differ only in letter case."""
        self._spellings |= {name.lower(): name for name in (*self.definitions, *self.parameters)}
        first = self._spellings.setdefault(text.lower(), text)
        if first != text:
            self.remarks.decided(text, first)
        return first

    def _constant_rule(self, text: str) -> str | Refused | None:
        module, word = names.split_module(text)
        if module:
            return names.MODULE_CONSTANTS.get(word.lower())
        key = text.upper() if self.notation.ignores_case else text
        return self.notation.constants.get(key, names.CONSTANTS.get(text))

    def _constant(self, name: Token) -> Expr | None:
        if (rule := self._constant_rule(name.text)) is None:
            return None
        text = self.tokens.between(name, name)
        self.has_plain_e |= name.text == "e" and rule == "e"
        if isinstance(rule, Refused):
            mend = f"{rule.mend} For a variable of that name, give it a value with --at."
            raise self.tokens.error(f"{text} {rule.cause} in {self.notation.title}", mend, name)
        if rule == "" and not self.is_asked:  # e, in a language where it is a plain name
            rule = names.CONSTANTS[name.text]
            if not self.remarks.choice.is_borrowed:
                advice = f"In {self.notation.title} it is a variable: for that, give it a value."
                self.remarks.warn(Meant.VARIABLE, text, "Euler's number", advice)
        elif name.text in self.notation.constants and rule not in ("0", "1"):
            self.remarks.decided(text, show(template(rule)) if rule else "a variable")
        return template(rule) if rule else None

    def _require_variable(self, name: Token) -> None:
        text = clipped(name.text)
        settle = f"For a variable of that name, give it a value: --at {text}=1."
        is_function = names.is_always_function(text) and not name.is_variable
        if "." in name.text:
            cause, mend = f"{text} is not a known name", "Names hold letters, digits and _."
        elif is_function and text.lower() not in names.ALSO_VARIABLES:
            cause, mend = f"{text} needs an argument", f"Write {text}(x). {settle}"
        elif text.lower() in names.NOT_REAL:
            cause, mend = f"{text} is not a real number", f"Use a finite value. {settle}"
        else:
            return
        raise self.tokens.error(cause, mend, name)


def _typed_forms(text: str) -> list[str]:
    """How a typeset name may be typed in an option: x_{1} as x1 or x[1], and \\alpha as α."""
    stem, bar, subscript = text.partition("_")
    stems = [stem, *(letter for letter, word in GREEK.items() if word == stem)]
    ends = [f"_{subscript}", subscript, f"[{subscript}]"] if bar else [""]
    return [stem + end for stem in stems for end in ends]
