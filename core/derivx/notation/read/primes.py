"""The spellings of a book: f'(2), y'', f⁽⁴⁾(x), (u)', d/dx(u) and dy/dx."""

from derivx.graph.expr import UNKNOWN, Expr, node, substitute
from derivx.notation.read.differentiation import Derivatives
from derivx.notation.read.nesting import Rule
from derivx.notation.read.scope import Function
from derivx.notation.read.tokens import PRIME, Token

_POWERS = ("^", "**", "raised")


class Primes:
    def __init__(self, derivatives: Derivatives) -> None:
        self.derivatives = derivatives
        self.grammar = derivatives.grammar
        self.tokens = derivatives.tokens
        self.scope = derivatives.scope

    def count(self) -> int:
        """Of the primes at the cursor, which moves past them."""
        start = self.tokens.index
        self.tokens.skip(PRIME)
        return self.tokens.index - start

    def _is_function(self, name: Token) -> bool:
        return isinstance(self.scope.definitions.get(name.text), Function)

    def of_name(self, name: Token, order: int) -> Rule[Expr]:
        """The cursor is past its primes."""
        scope, derivatives = self.scope, self.derivatives
        defined = scope.definitions.get(name.text)
        if defined is None or name.text in scope.parameters:
            return (yield from self._of_unknown_function(name, order))
        body = scope.value(name)
        if not isinstance(defined, Function):
            variable = derivatives.only_variable(name, body)
        elif len(defined.parameters) == 1:
            (variable,) = defined.parameters
        else:
            cause = f"{name.text} has several variables, and a prime does not say which"
            call = f"{name.text}({', '.join(defined.parameters)})"
            raise derivatives.error(name, cause, f"Write diff({call}, {defined.parameters[0]}).")
        is_function = isinstance(defined, Function)
        is_called = self._is_called(name, is_function)
        # The variable is the function's own, whatever else goes by that name.
        outer, scope.parameters = scope.parameters, (*scope.parameters, variable)
        found = derivatives.by(name, body, variable, order, name.text if is_called else "")
        scope.parameters = outer
        return (yield from self._at_the_argument(found, variable)) if is_called else found

    def _of_unknown_function(self, name: Token, order: int) -> Rule[Expr]:
        functions = self.scope.unknown_functions
        self.scope.has_derivatives = True
        functions.require_possible(name)
        if self.tokens.peek().kind in functions.openers:
            argument = yield from self.grammar.bracketed()
        else:
            argument = functions.implied_argument(name)
        return node(f"{UNKNOWN}{functions.noted(name, argument)}{PRIME * order}", argument)

    def of_bracket(self, start: int, body: Expr) -> Rule[Expr]:
        """(x sin x)', and (f*g)'(2). The operand starts at `start`, and ends at the cursor."""
        tokens = self.tokens
        first, inside = tokens.items[start], tokens.items[start : tokens.index + 1]
        bare = [
            [token.text for token in inside[place + 1 : place + 5]]
            for place, token in enumerate(inside)
            if self._is_function(token) and inside[place + 1].kind not in ("(", PRIME)
        ]
        order = self.count()
        if start and tokens.items[start - 1].kind in _POWERS:
            raise tokens.two_readings(first, "(a^b)'", "a^((b)')")
        if any({"-", "1"} <= set(after) and after[0] in ("^", "") for after in bare):
            mend = "For an inverse, give the equation x = f(y) with --of y; else write 1/f."
            raise self.derivatives.error(first, "the power -1 has two common readings", mend)
        variable = self.derivatives.only_variable(first, body)
        found = self.derivatives.by(first, body, variable, order)
        is_called = self._is_called(first, bool(bare))
        return (yield from self._at_the_argument(found, variable)) if is_called else found

    def of_sign(self, sign: Token) -> Rule[Expr]:
        """d/dx and dy/dx."""
        tokens, grammar, derivatives = self.tokens, self.grammar, self.derivatives
        of, *names = sign.text.split(",")
        if of:
            name = sign._replace(kind="name", text=of)
            is_defined = of in self.scope.definitions
            body = self.scope.value(name) if is_defined else (yield from grammar.named(name))
        else:
            is_bracketed = tokens.peek().kind in ("(", "[", "{")
            body = yield from grammar.nested(grammar.atom() if is_bracketed else grammar.power())
            runs_on = tokens.peek().kind in ("*", "/") or grammar.operand_follows()
            if tokens.peek().kind in _POWERS or (runs_on and not is_bracketed):
                cause = "it is not clear how far this sign for a derivative reaches"
                mend = "Put brackets around it: (d/dx(u))*v or d/dx(u*v)."
                raise derivatives.error(sign, cause, mend)
        variables = [derivatives.variable(sign._replace(kind="name", text=n)) for n in names]
        found = derivatives.by_each(sign, body, variables)
        if of and self._is_called(sign, is_function=False):
            if body.names != {variables[0]}:
                raise self._product_or_value(sign)
            return (yield from self._at_the_argument(found, variables[0]))
        return found

    # A bracket after a derivative may be its argument, or a factor.

    def _is_called(self, first: Token, is_function: bool) -> bool:
        tokens, scope = self.tokens, self.scope
        if tokens.peek().kind != "(" and not (tokens.peek().kind == "[" and is_function):
            return False
        inside = tokens.items[tokens.index + 1 : tokens.closer[tokens.index]]
        is_constant = all(token.kind != "name" or scope.is_constant(token) for token in inside)
        if is_function or (first.kind != "(" and (is_constant or len(inside) == 1)):
            return True
        raise self._product_or_value(first)

    def _product_or_value(self, first: Token) -> Exception:
        tokens = self.tokens
        typed = tokens.since(first)
        tokens.index = tokens.closer[tokens.index] + 1
        value = "f(x) = ...; f'(...) for a value"
        return tokens.two_readings(first, f"{typed}*(...) for a product,", value)

    def _at_the_argument(self, derivative: Expr, variable: str) -> Rule[Expr]:
        self.scope.spellings.pop(variable, None)  # it has had its effect
        return substitute(derivative, {variable: (yield from self.grammar.bracketed())})
