"""Names in an expression: variables, entries of vectors, and functions with their arguments.

call = function [exponent] (arguments | power {power})
"""

import re
from typing import Any

from derivx.graph.expr import Expr, node
from derivx.notation.read import names, sums
from derivx.notation.read.calculus import Calculus
from derivx.notation.read.calls import Functions
from derivx.notation.read.entries import Entries
from derivx.notation.read.nesting import Rule
from derivx.notation.read.remarks import Meant
from derivx.notation.read.scope import Function, Scope
from derivx.notation.read.tokens import CLOSERS, CLOSING, PRIME, Token

_LETTER = r"[^\W\d](?:_?0)?"
_FUNCTION_LETTERS = "fghFGHN"


class Parser(Calculus):
    def __init__(self, scope: Scope) -> None:
        super().__init__(scope)
        self.functions = Functions(scope)
        self._sums = sums.Sums(self)
        self._entries = Entries(self)

    def is_function(self, name: Token) -> bool:
        return self.functions.is_always_function(name)

    def check_product(self, left: int, right: int) -> None:
        from derivx.notation.read.products import Pair  # most formulas have none

        Pair(self.scope, left, right).check()

    def named(self, name: Token) -> Rule[Expr]:
        """What a name stands for, with any arguments that follow it."""
        following = self.tokens.peek().kind
        if following == PRIME:
            return (yield from self.primes.of_name(name, self.primes.count()))
        if following in ("^", "raised") and (order := self.accept_bracketed_order(name)):
            return (yield from self.primes.of_name(name, order))
        if self.is_declared_function(name):
            return (yield from self.unknown_call(name))
        if following in ("(", "["):
            return (yield from self._before_bracket(name))
        if self.is_function(name):
            return (yield from self._call(name))
        if following == "name" and self.notation.juxtaposes and not self.scope.has_value(name):
            self.functions.warn_if_it_needs_brackets(name)
        return self.scope.value(name)

    # A name before a bracket.

    def _before_bracket(self, name: Token) -> Rule[Expr]:
        tokens, scope = self.tokens, self.scope
        if tokens.peek(1).kind == ")" and scope.is_constant(name):  # PI()
            tokens.index += 2
            return scope.value(name)
        if self._entries.has_named_subscript():
            return scope.value(self._entries.with_subscript(name))
        if operator := self.derivative_named(name):
            return (yield from self.derivative_call(name, operator))
        is_known = self.functions.is_known(name)
        parts = sums.parts_of(name, tokens)
        if parts and not (is_known and self.functions.takes_lists(name)):
            return (yield from self._sums.written_out(name, parts))
        if name.is_call or self.is_function(name) or (is_known and self._is_plainly_called(name)):
            return (yield from self._call(name))
        if name.text in scope.unknowns and self._skips_dependence(name):
            return scope.value(name)
        if self._entries.has_index(name):
            return scope.value((yield from self._entries.entry(name)))
        if self._is_factor(name, tokens.index):
            return scope.value(name)
        if self._is_unknown_function(name, tokens.index):
            return (yield from self.unknown_call(name))
        raise self.functions.unknown(name)

    def _is_plainly_called(self, name: Token) -> bool:
        has_several_arguments = self.tokens.kinds_in_bracket() & {",", ";"}
        return bool(has_several_arguments) or not self.scope.is_variable(name)

    def _skips_dependence(self, unknown: Token) -> bool:
        """The (x) of y(x) only says what the unknown depends on."""
        tokens = self.tokens
        end = tokens.closer[tokens.index]
        inside = tokens.items[tokens.index + 1 : end]
        shape = " ".join(token.kind for token in inside)
        arguments = inside[::2]
        if not re.fullmatch("name( , name)*", shape) or any(
            name.text == unknown.text or self.scope.is_constant(name) for name in arguments
        ):
            return False
        for name in arguments:
            self.scope.value(name)
        tokens.index = end + 1
        self.scope.remarks.decided(tokens.since(unknown), unknown.text)
        return True

    def _is_unknown_function(self, name: Token, opener: int) -> bool:
        """Whether a letter before a bracket is one, though no prime says so."""
        tokens, functions = self.tokens, self.scope.unknown_functions
        inside = [tokens.items[index].kind for index in tokens.inside(opener)]
        has_one_argument = inside and "," not in inside and ";" not in inside
        is_called = tokens.items[opener].kind in functions.openers and has_one_argument
        return bool(is_called) and functions.is_possible(name) and not self._is_factor(name, opener)

    def _is_factor(self, name: Token, opener: int) -> bool:
        """Whether a name that is no function can multiply the bracket that opens after it."""
        scope, tokens = self.scope, self.tokens
        is_constant = scope.is_constant(name) or name.text in self.notation.constants
        inside = [tokens.items[index].kind for index in tokens.inside(opener)]
        holds_a_sum = "+" in inside or "-" in inside
        gap = tokens.source[name.end : tokens.items[opener].start]
        is_sized = gap in ("\\left", "{\\left") and not holds_a_sum  # as in f\left(x\right)
        is_set_apart = name.is_variable and gap and not is_sized
        if scope.is_variable(name) or is_constant or is_set_apart:
            return True
        if name.text in _FUNCTION_LETTERS or (inside, tokens.items[opener].kind) == (["name"], "("):
            return False
        is_letter = self.notation.is_handwritten and re.fullmatch(_LETTER, name.text)
        return name.is_variable or bool(is_letter and holds_a_sum)

    # Calls.

    def _call(self, name: Token) -> Rule[Expr]:
        """A function with its arguments; or, if none follow, the variable of that name."""
        tokens, scope = self.tokens, self.scope
        start = tokens.index
        if name.text == "log" and tokens.items[start - 2].text in ("10", "20"):
            advice = "For decibels, write log10."
            scope.remarks.warn(Meant.FUNCTION, "log", "the natural logarithm", advice)
        exponent = yield from self._exponent_of_function()
        has_value = scope.has_value(name)
        if tokens.peek().kind in ("(", "[", "{") and not (exponent and has_value):
            opener = tokens.index
            arguments = yield from self._arguments(self.functions.takes_lists(name))
            if exponent is None and tokens.peek().kind in ("^", "raised"):
                from derivx.notation.read.call_powers import check_power_after_call

                check_power_after_call(scope, name, opener)
        elif self.operand_follows() and not (has_value or self._starts_a_product(name)):
            arguments = [(yield from self.nested(self._bare_argument(name)))]
        else:
            tokens.index = start
            return scope.value(name)
        scope.calls.add(name.start)
        if exponent is None:
            return self.functions.call(name, arguments)
        if exponent.rational == -1:
            return self.functions.call(self._inverse(name), arguments)
        return node("**", self.functions.call(name, arguments), exponent)

    def _starts_a_product(self, name: Token) -> bool:
        """Beside primes, the f of f g' is a factor, as in the product rule."""
        pair = (self.scope.definitions.get(token.text) for token in (name, self.tokens.peek()))
        return self.scope.has_primes and all(isinstance(each, Function) for each in pair)

    def _exponent_of_function(self) -> Rule[Expr | None]:
        """The 2 of sin^2(x)."""
        tokens = self.tokens
        if not tokens.accept("^", "**", "raised"):
            return None
        minus = tokens.accept("-")
        if tokens.peek().kind == "name" and not self.is_function(tokens.peek()):
            exponent = self.scope.value(tokens.take())
        elif tokens.peek().kind in ("number", "(", "{", "⟨"):
            exponent = yield from self.atom()
        else:
            return None
        return node("neg", exponent) if minus else exponent

    def _inverse(self, name: Token) -> Token:
        """What the name stands for with the exponent -1."""
        if name.text.lower() not in names.TRIGONOMETRIC:
            inverse, reciprocal = "the inverse function by its name,", f"1/{name.text}(x)"
            raise self.tokens.two_readings(name, inverse, reciprocal)
        return name._replace(text=f"arc{name.text.lower()}")

    def _arguments(self, takes_lists: bool) -> Rule[list[Any]]:
        tokens = self.tokens
        if {",", ";"} <= tokens.kinds_in_bracket():
            mend = "Split the arguments by one of them, and write decimals with a point."
            raise tokens.error("these arguments are split by both , and ;", mend, tokens.peek())
        closer = CLOSERS[tokens.take().kind]
        arguments: list[Any] = []
        self.open_calls += 1
        has_more = tokens.peek().kind != closer
        while has_more:
            if takes_lists and self._list_follows():
                arguments.append((yield self._arguments(takes_lists)))
            else:
                arguments.append((yield from self.inside_brackets()))
            if tokens.splits_a_number():
                raise self.unexpected("")
            has_more = bool(tokens.accept(",", ";"))
        self.expect(closer)
        self.open_calls -= 1
        return arguments

    def _list_follows(self) -> bool:
        """Whether the next argument is a list, rather than a product such as [a + b]*c."""
        tokens = self.tokens
        if tokens.peek().kind not in ("[", "{"):
            return False
        after = tokens.items[tokens.closer[tokens.index] + 1]
        return after.kind in (",", ";") or after.kind in CLOSING

    # An argument without brackets.

    def _bare_argument(self, name: Token) -> Rule[Expr]:
        """The 2x of sin 2x cos x."""
        tokens = self.tokens
        first, last_factor = tokens.peek(), tokens.index
        value = yield from self.power()
        after_one_factor = tokens.index
        while self._extends_argument(name, first, value):
            factor = tokens.index
            value = node("*", value, (yield from self.power()))
            self.check_product(last_factor, factor)
            last_factor = factor
        inner = tokens.since(first)
        if tokens.index > after_one_factor and names.function_named(name.text) == "sqrt":
            advice = "For the root of the first factor alone, use brackets."
            self.scope.remarks.warn(Meant.GROUPING, tokens.since(name), f"sqrt({inner})", advice)
        if self._has_clear_end(value):
            return value
        sign, following = tokens.take(), tokens.peek()
        yield from self.signed()
        rest = sign.kind + tokens.since(following)
        inside, outside = f"{name.text}({inner}{rest})", f"{name.text}({inner}){rest}"
        raise tokens.two_readings(name, inside, outside)

    def _has_clear_end(self, argument: Expr) -> bool:
        """sin x / x and sin x / cos x can mean only one thing; sin x/2 and sin 2*x cannot."""
        sign, following = self.tokens.peek().kind, self.tokens.peek(1)
        if sign not in ("*", "/") or self.is_function(following):
            return True
        if not argument.names:
            return False
        return sign == "*" or following.text in argument.names or following.kind == "("

    def _extends_argument(self, name: Token, first: Token, argument: Expr) -> bool:
        """Whether the factor at the cursor belongs to the argument that starts at `first`."""
        kind = self.tokens.peek().kind
        if kind == "name":
            return self._name_extends(name, argument)
        return kind in ("(", "[", "⟨", "√") and self._bracket_extends(name, first, argument)

    def _name_extends(self, name: Token, argument: Expr) -> bool:
        tokens = self.tokens
        following, after = tokens.peek(), tokens.peek(1).kind
        if self.is_function(following) or after == PRIME:
            return False
        if after == "(" and self._is_called(following, tokens.index + 1):
            return False
        if argument.names and self.scope.is_constant(following) and after in ("^", "raised"):
            return False  # sin x e^x
        gap = tokens.source[tokens.last.end : following.start]
        is_after_a_value = gap and name.text in ("ln", "log") and tokens.last.kind == "number"
        if "\\" in gap if argument.names else is_after_a_value:  # sin x\,y and ln 2 x
            reading, advice = f"part of the argument of {name.text}", "If it is not, use brackets."
            self.scope.remarks.warn(Meant.GROUPING, following.text, reading, advice)
        return True

    def _is_called(self, name: Token, opener: int) -> bool:
        is_known = self.functions.is_known(name) or self.derivative_named(name)
        is_unknown = self.is_declared_function(name) or self._is_unknown_function(name, opener)
        return bool(is_known or is_unknown)

    def _bracket_extends(self, name: Token, first: Token, argument: Expr) -> bool:
        tokens = self.tokens
        if not argument.names and name.text.lower() in names.TRIGONOMETRIC:  # cos 2(x - pi/4)
            return True
        end = tokens.closer.get(tokens.index, tokens.index + 1)  # a root has no closer
        inner, rest = tokens.since(first), tokens.between(tokens.peek(), tokens.items[end])
        inside, outside = f"{name.text}({inner}*{rest})", f"{name.text}({inner})*{rest}"
        if not argument.names:
            tokens.index = end + 1
            raise tokens.two_readings(name, inside, outside)
        if not any(map(self.is_function, tokens.items[tokens.index : end])):
            advice = f"For the whole product, write {inside}."
            self.scope.remarks.warn(Meant.GROUPING, f"{name.text} {inner}{rest}", outside, advice)
        return False
