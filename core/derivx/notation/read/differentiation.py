"""Derivatives inside a formula, in each of their spellings.

| spelling | from |
| --- | --- |
| diff(u, x), diff(u, x, 2), diff(u, x, y), diff(u, (x, 2)) | SymPy, MATLAB, Maxima |
| diff(u, x$2), D(f)(x) | Maple |
| D[u, x], D[u, {x, 2}] | Mathematica |
| D(expression(u), "x") | R |
| f'(x), y'', (u)', d/dx(u), dy/dx | books |
"""

from collections.abc import Sequence
from itertools import groupby

from derivx import limits
from derivx.errors import InputError, listed
from derivx.graph.expr import UNKNOWN, Expr, is_unknown_call, node, substitute
from derivx.graph.inner import derivative
from derivx.graph.partials import NodeLimit
from derivx.isolation.deadline import OutOfTime
from derivx.notation.read.curves import parameter_of
from derivx.notation.read.equations import differential_equation
from derivx.notation.read.grammar import Grammar
from derivx.notation.read.nesting import Rule
from derivx.notation.read.scope import Function
from derivx.notation.read.tokens import CLOSERS, PRIME, Token

_POWERS = ("^", "**", "raised")


class Derivatives:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.tokens = grammar.tokens
        self.scope = grammar.scope

    def _error(self, first: Token, cause: str, mend: str) -> InputError:
        return self.tokens.error(cause, mend, first, self.tokens.last)

    # What they all come to.

    def by(self, first: Token, body: Expr, name: str, order: int, title: str = "") -> Expr:
        """`name` is that of a variable, or of a definition such as the x of a parametric curve."""
        scope = self.scope
        if body.name in scope.unknowns:
            raise differential_equation()
        if body.name and body.name != name and name not in scope.definitions:
            cause = f"nothing says that {body.name} depends on {name}"
            raise self._error(first, cause, f"Define {body.name}, or write {body.name}({name}).")
        return self.partial(first, body, name, order, title)

    def partial(self, first: Token, body: Expr, name: str, order: int, title: str = "") -> Expr:
        """As `by`, but the body may well be another variable."""
        scope = self.scope
        limits.require_within("order", order, limits.ORDER)
        scope.has_derivatives = True
        if is_unknown_call(body) and body.args[0].name == name:
            return node(body.op + PRIME * order, *body.args)
        along = None
        if name in scope.definitions and name not in scope.parameters:
            along = scope.value(first._replace(text=name))
            name = parameter_of(name, along, scope.parameters)
        try:
            return derivative(
                body, name, order, along, title, NodeLimit(self.tokens.deadline.remaining)
            )
        except OutOfTime:
            cause = "this derivative is past the limit of size or time"
            raise self._error(first, cause, "Give its order with --order instead.") from None

    def _by_each(self, first: Token, body: Expr, names: Sequence[str]) -> Expr:
        for name, run in groupby(names):
            body = self.by(first, body, name, len(list(run)))
        return body

    def variable(self, name: Token) -> str:
        """The name that a variable to differentiate by goes by."""
        if name.text in self.scope.definitions and name.text not in self.scope.parameters:
            return name.text
        if found := name.kind == "name" and self.scope.value(name).name:
            return found
        raise self.tokens.error("a variable belongs here", "Write it as in diff(u, x, 2).", name)

    def _only_variable(self, first: Token, body: Expr) -> str:
        """For a spelling that names none."""
        self.scope.has_used_wrt |= len(body.names) > 1
        for names in (self.scope.parameters, body.names, body.names & set(self.scope.wrt)):
            if len(names) == 1:
                return min(names)
        cause = f"{self.tokens.since(first)} does not say which variable it is by"
        has = f"It has {listed(sorted(body.names))}." if body.names else "It has none."
        raise self._error(first, cause, f"{has} Write diff(..., x), or give --wrt x.")

    # diff(u, x, 2). The cursor is at the bracket.

    def call(self, name: Token) -> Rule[Expr]:
        tokens = self.tokens
        if [tokens.peek(ahead).kind for ahead in range(4)] == ["(", "name", ")", "("]:
            function = tokens.peek(1)
            if name.text == "D":
                tokens.index += 3
                return (yield from self._of_name(function, 1))
        closer = CLOSERS[tokens.take().kind]
        body = yield from self.grammar.inside_brackets()
        names: list[str] = []
        while tokens.accept(","):
            if tokens.peek().kind == "number" and not names:  # MATLAB's diff(u, 2)
                names = [self._only_variable(name, body)] * self._count()
            else:
                names += self._variable_and_count()
        self.grammar.expect(closer)
        return self._by_each(name, body, names or [self._only_variable(name, body)])

    def _variable_and_count(self) -> list[str]:
        tokens = self.tokens
        opener = tokens.accept("(", "{")
        names = [self.variable(tokens.take())]
        following = tokens.peek(1)
        is_defined_number = getattr(self.scope.definitions.get(following.text), "rational", None)
        is_count = following.kind != "name" or is_defined_number is not None
        is_count |= following.text in self.scope.counters
        if tokens.peek().kind == "," and (opener or (is_count and following.kind not in CLOSERS)):
            tokens.take()
            names *= self._count()
        if opener:
            self.grammar.expect(CLOSERS[opener.kind])
        return names

    def _count(self) -> int:
        token = self.tokens.take()
        read = {"number": self.scope.number, "name": self.scope.value}.get(token.kind)
        count = read(token).rational if read else None
        if count is None or count.denominator != 1:
            cause = "the order of a derivative must be a constant whole number"
            raise self.tokens.error(cause, "Write it as in diff(u, x, 2).", token)
        return limits.require_within("order", int(count), limits.ORDER)

    # Primes. The cursor is at the first.

    def _primes(self) -> int:
        start = self.tokens.index
        self.tokens.skip(PRIME)
        return self.tokens.index - start

    def after_name(self, name: Token) -> Rule[Expr]:
        """f'(2) and y''."""
        return (yield from self._of_name(name, self._primes()))

    def after_bracket(self, first: Token, body: Expr, is_exponent: bool) -> Expr:
        """(x sin x)'"""
        order = self._primes()
        if is_exponent:
            raise self.tokens.two_readings(first, "(a^b)'", "a^((b)')")
        return self.by(first, body, self._only_variable(first, body), order)

    def _of_name(self, name: Token, order: int) -> Rule[Expr]:
        scope = self.scope
        defined = scope.definitions.get(name.text)
        if defined is None or name.text in scope.parameters:
            return (yield from self._of_unknown_function(name, order))
        body = scope.value(name)
        if not isinstance(defined, Function):
            variable = self._only_variable(name, body)
        elif len(defined.parameters) == 1:
            (variable,) = defined.parameters
        else:
            cause = f"{name.text} has several variables, and a prime does not say which"
            call = f"{name.text}({', '.join(defined.parameters)})"
            raise self._error(name, cause, f"Write diff({call}, {defined.parameters[0]}).")
        if not self._argument_follows(name, is_function=isinstance(defined, Function)):
            return self._as_parameter(name, body, variable, order, "")
        found = self._as_parameter(name, body, variable, order, name.text)
        return substitute(found, {variable: (yield from self.grammar.bracketed())})

    def _as_parameter(self, first: Token, body: Expr, name: str, order: int, title: str) -> Expr:
        """The variable is the function's own, whatever else goes by that name."""
        scope, outer = self.scope, self.scope.parameters
        scope.parameters = (*outer, name)
        found = self.by(first, body, name, order, title)
        scope.parameters = outer
        return found

    def _argument_follows(self, name: Token, is_function: bool) -> bool:
        tokens = self.tokens
        if tokens.peek().kind != "(" and not (tokens.peek().kind == "[" and is_function):
            return False
        if is_function or tokens.kinds_in_bracket().isdisjoint(("+", "-")):
            return True
        primed = tokens.since(name)
        tokens.index = tokens.closer[tokens.index] + 1
        advice = f"define {name.text}(x) = ... for its value there"
        raise tokens.two_readings(name, f"{primed}*(...) for a product,", advice)

    def _of_unknown_function(self, name: Token, order: int) -> Rule[Expr]:
        functions = self.scope.unknown_functions
        self.scope.has_derivatives = True
        functions.require_possible(name)
        if self.tokens.peek().kind in functions.openers:
            argument = yield from self.grammar.bracketed()
        else:
            argument = functions.implied_argument(name)
        return node(f"{UNKNOWN}{functions.noted(name, argument)}{PRIME * order}", argument)

    # d/dx and dy/dx.

    def after_sign(self, token: Token) -> Rule[Expr]:
        tokens = self.tokens
        of, *names = token.text.split(",")
        if of:
            body = yield from self.grammar.named(token._replace(kind="name", text=of))
        else:
            is_bracketed = tokens.peek().kind in ("(", "[", "{")
            body = yield from self.grammar.nested(
                self.grammar.atom() if is_bracketed else self.grammar.power()
            )
            runs_on = tokens.peek().kind in ("*", "/") or self.grammar.operand_follows()
            if tokens.peek().kind in _POWERS or (runs_on and not is_bracketed):
                cause = "it is not clear how far this sign for a derivative reaches"
                raise self._error(token, cause, "Put brackets around it: (d/dx(u))*v or d/dx(u*v).")
        variables = [self.variable(token._replace(kind="name", text=name)) for name in names]
        return self._by_each(token, body, variables)
