"""Where the grammar meets derivatives and unknown functions.

Most formulas have none, so the code that reads them is loaded only when one is met.
"""

import re
from typing import TYPE_CHECKING

from derivx.graph.expr import UNKNOWN, Expr, node
from derivx.lazy import lazy
from derivx.notation.read import names
from derivx.notation.read.grammar import Grammar
from derivx.notation.read.nesting import Rule
from derivx.notation.read.scope import Function
from derivx.notation.read.tokens import Token

if TYPE_CHECKING:
    from derivx.notation.read.differentiation import Derivatives
    from derivx.notation.read.primes import Primes
    from derivx.notation.read.vectors import Vectors


class Calculus(Grammar):
    @lazy
    def derivatives(self) -> "Derivatives":
        from derivx.notation.read.differentiation import Derivatives

        return Derivatives(self)

    @lazy
    def primes(self) -> "Primes":
        from derivx.notation.read.primes import Primes

        return Primes(self.derivatives)

    @lazy
    def vectors(self) -> "Vectors":
        from derivx.notation.read.vectors import Vectors

        return Vectors(self.derivatives)

    def after_sign(self, sign: Token) -> Rule[Expr]:
        return self.primes.of_sign(sign)

    def with_primes(self, start: int, value: Expr) -> Rule[Expr]:
        return self.primes.of_bracket(start, value)

    def vector(self) -> Rule[Expr]:
        return self.vectors.listed()

    def accept_bracketed_order(self, name: Token) -> int:
        """The 4 of f^(4)(x) and of y⁽⁴⁾ at the cursor, or else 0."""
        tokens, scope = self.tokens, self.scope
        if tokens.peek(1).kind not in ("(", "⟨") or not self.notation.has_primes:
            return 0
        end = tokens.closer[tokens.index + 1] + 1
        inside = tokens.items[tokens.index + 2 : end - 1]
        is_doubled = [token.kind for token in inside] == ["(", "number", ")"]
        digits = inside[1].text if is_doubled else "".join(token.text for token in inside)
        is_bracketed = is_doubled or (tokens.peek().kind, tokens.peek(1).kind) == ("^", "(")
        defined = scope.definitions.get(name.text)
        if defined is None:
            is_function = name.text in ("f", "g", "h") and not scope.has_value(name)
        else:
            is_function = isinstance(defined, Function)
        is_called = is_function and is_bracketed and tokens.items[end].kind == "("
        if not (
            re.fullmatch("[1-9][0-9]{0,3}", digits) and (is_called or (is_doubled and defined))
        ):
            return 0
        tokens.index = end
        scope.orders.append(tokens.since(name))
        scope.uncalled.discard(name.text)
        scope.remarks.decided(tokens.since(name), f"derivative {digits} of {name.text}")
        return int(digits)

    def derivative_call(self, name: Token, operator: str) -> Rule[Expr]:
        tokens = self.tokens
        if operator != "diff":
            return self.vectors.call(name, operator)
        if name.text == "D" and [tokens.peek(n).kind for n in range(4)] == ["(", "name", ")", "("]:
            tokens.index += 3  # Maple's D(f)(x)
            return self.primes.of_name(tokens.items[tokens.index - 2], 1)
        return self.derivatives.call(name)

    def derivative_named(self, name: Token) -> str:
        """A name that the user declares or defines stays theirs."""
        operator = names.derivative_named(name.text, self.notation)
        is_theirs = self.scope.is_variable(name) or name.text in self.scope.definitions
        return "" if is_theirs or name.is_variable else operator

    def is_declared_function(self, name: Token) -> bool:
        scope = self.scope
        is_bound = name.text in scope.parameters or name.text in scope.counters
        return scope.has_primes and not is_bound and scope.unknown_functions.is_declared(name)

    def unknown_call(self, name: Token) -> Rule[Expr]:
        functions = self.scope.unknown_functions
        if self.tokens.peek().kind in functions.openers:
            argument = yield from self.bracketed()
        else:
            argument = functions.implied_argument(name)
        return node(UNKNOWN + functions.noted(name, argument), argument)
