"""What a call stands for: the formula's own function, the notation's, or the catalogue's."""

import re
from collections.abc import Collection
from functools import partial
from typing import Any

from derivx.catalogue import FUNCTIONS
from derivx.errors import InputError, clipped, counted
from derivx.graph.expr import Expr, choose, node, substitute, variable
from derivx.graph.rules import template
from derivx.notation.greek import GREEK
from derivx.notation.read import names
from derivx.notation.read.builders import RULE_LETTERS, by_rule
from derivx.notation.read.languages.spreadsheet import SPREADSHEET
from derivx.notation.read.notation import ANY, Calls, Doubt, Meaning, Refused, Trap
from derivx.notation.read.remarks import Meant
from derivx.notation.read.scope import Function, Scope
from derivx.notation.read.tokens import Token
from derivx.notation.write.printer import brief

_CELL = "[A-Z]{1,2}[0-9]+"
_BASED_LOG = r"log_([0-9]+|[^\W\d])|log([3-9]|1[1-9]|[2-9][0-9])"  # log2 and log10 are entries
# Functions that call each other twice double at each definition. This bounds their memory.
_MOST_EXPANDED = 150_000


def _base_of_logarithm(text: str) -> str:
    """The 3 of log_3 and of log3, or else nothing."""
    found = re.fullmatch(_BASED_LOG, text) if text.startswith("log") else None
    return (found[1] or found[2]) if found else ""


class Functions:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.tokens = scope.tokens
        self._expanded = 0

    # What a name is.

    def _tables(self, name: Token) -> list[Calls]:
        """Where to look it up, in order. The catalogue comes after these."""
        module, _ = names.split_module(name.text)
        if not module:
            return [self.scope.notation.calls, names.CALLS]
        if any(key == name.text.lower() for key, _ in self.scope.notation.calls):
            return [self.scope.notation.calls]  # a spreadsheet's NORM.DIST is not of SciPy's norm
        if module in ("std", "Math"):  # these are parts of their languages
            return [names.MODULES[module], self.scope.notation.calls, names.CALLS]
        return [names.MODULES[module], names.CALLS]

    def _listed_counts(self, name: Token) -> list[int]:
        """The numbers of arguments with which the tables list it."""
        keys = names.keys_for(name.text)
        return [count for table in self._tables(name) for key, count in table if key in keys]

    def is_always_function(self, name: Token) -> bool:
        """Whether it is a function even without brackets."""
        if isinstance(self.scope.definitions.get(name.text), Function):
            return name.text not in self.scope.parameters
        if name.kind not in ("name", "if") or name.is_variable:
            return False
        if name.text.startswith("log_") and _base_of_logarithm(name.text):
            return not self.scope.has_value(name)
        return names.is_always_function(name.text)

    def is_known(self, name: Token) -> bool:
        """Whether it is a function where it is plainly called."""
        if name.is_variable:
            return False
        text = name.text
        return bool(
            names.function_named(text) or _base_of_logarithm(text) or self._listed_counts(name)
        )

    def takes_lists(self, name: Token) -> bool:
        keys = names.keys_for(name.text)
        return any(callable(names.meaning_in(table, keys, ANY)) for table in self._tables(name))

    # What a call is.

    def call(self, name: Token, arguments: list[Any]) -> Expr:
        if isinstance(defined := self.scope.definitions.get(name.text), Function):
            return self._expanded_call(name, defined, arguments)
        if base := _base_of_logarithm(name.text):
            return self._logarithm(name, name._replace(text=base), arguments)
        if self.scope.notation.name in ("plain", "textbook"):
            self._warn_of_coefficient(name)
            self._check_spreadsheet_meaning(name, len(arguments))
        return self._from_tables(name, arguments) or self._from_catalogue(name, arguments)

    def _expanded_call(self, name: Token, function: Function, arguments: list[Expr]) -> Expr:
        self._require_count(name, arguments, function.parameters)
        self.scope.used.add(name.text)

        def counted_node(op: str, *args: Expr) -> Expr:
            self.tokens.deadline.check()
            self._expanded += 1
            if self._expanded > _MOST_EXPANDED:
                cause = f"the defined functions expand past the limit of {_MOST_EXPANDED:,} steps"
                raise self.tokens.error(cause, "Nest fewer calls of them.", name)
            return self._checked_node(name, op, *args)

        values = dict(zip(function.parameters, arguments, strict=True))
        return substitute(function.body, values, counted_node)

    def _logarithm(self, name: Token, base: Token, arguments: list[Expr]) -> Expr:
        self._require_count(name, arguments, "u")
        value = self.scope.number(base) if base.text.isdecimal() else self.scope.value(base)
        return by_rule("log(u)/log(v)", [*arguments, value])

    def _from_tables(self, name: Token, arguments: list[Any]) -> Expr | None:
        keys = names.keys_for(name.text)
        for table in self._tables(name):
            if meaning := names.meaning_in(table, keys, len(arguments)):
                result = self._by_meaning(name, meaning, arguments)
                if table is self.scope.notation.calls:
                    self._note_meaning(name, meaning, len(arguments))
                return result
        return None

    def _by_meaning(self, name: Token, meaning: Meaning, arguments: list[Any]) -> Expr:
        if isinstance(meaning, Refused):
            raise self.tokens.error(f"{name.text} {meaning.cause}", meaning.mend, name)
        if isinstance(meaning, Trap):
            if not self.scope.is_asked:
                raise self.tokens.two_readings(name, *meaning.readings)
            meaning = meaning.rule
        if isinstance(meaning, Doubt):
            if not meaning.is_clear(arguments):
                text = self.tokens.since(name)
                self.scope.remarks.warn(Meant.LANGUAGE, text, meaning.reading, meaning.advice)
            meaning = meaning.rule
        if isinstance(meaning, str):
            if any(isinstance(item, list) for item in arguments):
                raise self._misfit(name)
            return by_rule(meaning, arguments, partial(self._checked_node, name))
        if arguments and (result := meaning(arguments)):
            return result
        raise self._misfit(name)

    def _from_catalogue(self, name: Token, arguments: list[Expr]) -> Expr:
        function = names.function_named(name.text)
        if function is None:  # the tables have it, but not with so many arguments
            raise self._wrong_count(name, arguments, RULE_LETTERS[: self._listed_counts(name)[0]])
        if rule := names.SHORTHANDS.get(function):
            self._require_count(name, arguments, sorted(template(rule).names))
            return by_rule(rule, arguments)
        if function == "log" and len(arguments) == 2:
            why = "tools order the base and the argument differently"
            one, other = "log(a)/log(b) for base b,", "log(b)/log(a) for base a"
            raise self.tokens.two_readings(name, one, other, why)
        self._require_count(name, arguments, FUNCTIONS[function].parameters)
        if function == "where":
            self.scope.require_condition(arguments[0], name)
            return choose(*arguments)
        return self._checked_node(name, function, *arguments)

    # Notes and warnings.

    def _note_meaning(self, name: Token, meaning: Meaning, count: int) -> None:
        """Say what a call means, where the name alone would not tell."""
        rule = meaning.rule if isinstance(meaning, Trap | Doubt) else meaning
        usual = names.plain_call(names.function_named(name.text) or "", count)
        if isinstance(rule, str) and rule != usual:
            letters = "abcd"[:count]
            written = brief(by_rule(rule, [variable(letter) for letter in letters]))
            self.scope.remarks.decided(f"{name.text}({', '.join(letters)})", written)

    def _warn_of_coefficient(self, name: Token) -> None:
        """Asin(x) may be A*sin(x), and so may asin(x) if a has a value."""
        letter, function = name.text[0], name.text[1:]
        may_be_coefficient = letter == "A" or (letter == "a" and "a" in self.scope.given)
        is_seldom_product = name.text == "atan"
        if may_be_coefficient and function in names.INVERTED_CIRCULAR and not is_seldom_product:
            advice = f"For a product, write {letter}*{function}(...)."
            self.scope.remarks.warn(Meant.PRODUCT, name.text, f"the inverse of {function}", advice)

    def _check_spreadsheet_meaning(self, name: Token, count: int) -> None:
        """A name in capitals beside cells may come from a spreadsheet, though no = shows that."""
        text = name.text
        if not text.isupper() or not any(re.fullmatch(_CELL, n) for n in self.scope.uncalled):
            return
        meaning = names.meaning_in(SPREADSHEET.calls, names.keys_for(text), count)
        if isinstance(meaning, Trap):
            raise self.tokens.two_readings(name, *meaning.readings)
        if isinstance(meaning, str) and count == 2 and names.is_always_function(text):
            reading = "in C and Python, with its arguments in their order"
            advice = "A spreadsheet takes them the other way round: for that, start with =."
            self.scope.remarks.warn(Meant.LANGUAGE, text, reading, advice)

    def warn_if_it_needs_brackets(self, name: Token) -> None:
        """A variable before an operand may be meant as a function, as in tg x."""
        is_word = len(name.text) > 1 and name.text not in GREEK.values()
        if is_word and (self.is_known(name) or name.text in names.OTHER_SPELLINGS):
            advice = "A function of that name needs brackets."
            self.scope.remarks.warn(Meant.FUNCTION, name.text, "a variable", advice)

    # Errors.

    def _error(self, name: Token, cause: str, mend: str) -> InputError:
        """For the whole call, which ends at the cursor."""
        return self.tokens.error(cause, mend, name, self.tokens.last)

    def _misfit(self, name: Token) -> InputError:
        mend = "Check them, and write decimals with a point."
        return self._error(name, f"{name.text} is not read with these arguments", mend)

    def _checked_node(self, name: Token, op: str, *args: Expr) -> Expr:
        """A node of the call of `name`. The order of a function may have to be a whole number."""
        if op in FUNCTIONS and FUNCTIONS[op].whole:
            try:
                FUNCTIONS[op].require_order([arg.rational for arg in args])
            except InputError as error:
                raise self._error(name, error.cause, error.mend) from None
        return node(op, *args)

    def _require_count(self, name: Token, found: list[Expr], wanted: Collection[str]) -> None:
        if len(found) != len(wanted):
            raise self._wrong_count(name, found, wanted)

    def _wrong_count(self, name: Token, found: list[Expr], wanted: Collection[str]) -> InputError:
        cause = f"{name.text} takes {counted(len(wanted), 'argument')}, not {len(found)}"
        mend = f"derivx has only {name.text}({', '.join(wanted)}). Write decimals with a point."
        if len(found) == 1 and name.text in GREEK.values():
            mend += f" For a product, write {name.text}*(...)."
        return self._error(name, cause, mend)

    def unknown(self, name: Token) -> InputError:
        """A product is suggested only for what looks like a variable."""
        text = clipped(name.text)
        word = text.rpartition(".")[2]
        if word in ("D", "diff", "Diff"):
            hint = "For a derivative, write diff(u, x). "
        elif meant := names.misspelled(word):
            hint = f"Did you mean {meant}? "
        elif len(word) == 1 or word in GREEK.values():
            hint = f"Define it first, as in {word}(u) = ...; for a product, write {word}*(...). "
        else:
            hint = ""
        mend = f"{hint}'derivx functions' lists the functions."
        return self.tokens.error(f"unknown function {text}", mend, name)
