"""Derivatives inside a formula, in each of their spellings.

| spelling | from |
| --- | --- |
| diff(u, x), diff(u, x, 2), diff(u, x, y), diff(u, (x, 2)) | SymPy, MATLAB, Maxima |
| diff(u, x$2) | Maple |
| D[u, x], D[u, {x, 2}] | Mathematica |
| D(expression(u), "x") | R |

`primes` has those of books.
"""

from collections.abc import Sequence
from itertools import groupby

from derivx import limits
from derivx.errors import InputError, listed
from derivx.graph.expr import Expr, is_unknown_call, node
from derivx.graph.inner import derivative
from derivx.graph.partials import NodeLimit
from derivx.isolation.deadline import OutOfTime
from derivx.notation.read.curves import parameter_of, require_one_meaning
from derivx.notation.read.equations import differential_equation
from derivx.notation.read.grammar import Grammar
from derivx.notation.read.nesting import Rule
from derivx.notation.read.remarks import Meant
from derivx.notation.read.tokens import CLOSERS, PRIME, Token

_LIKE_ORDERS = ("k", "m", "n", "N")


class Derivatives:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.tokens = grammar.tokens
        self.scope = grammar.scope

    def error(self, first: Token, cause: str, mend: str) -> InputError:
        return self.tokens.error(cause, mend, first, self.tokens.last)

    # What they all come to.

    def by(self, first: Token, body: Expr, name: str, order: int, title: str = "") -> Expr:
        """`name` is that of a variable, or of a definition such as the x of a parametric curve."""
        scope = self.scope
        if body.name in scope.unknowns:
            raise differential_equation()
        if body.name and body.name != name and name not in scope.definitions:
            cause = f"nothing says that {body.name} depends on {name}"
            raise self.error(first, cause, f"Define {body.name}, or write {body.name}({name}).")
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
            is_used = name in scope.ever_used
            along = scope.value(first._replace(text=name))
            if is_used:
                require_one_meaning(name, along, body)
            else:  # a second derivative by it is as clear as the first
                scope.ever_used.remove(name)
            name = parameter_of(name, along, scope.parameters)
        try:
            return derivative(
                body, name, order, along, title, NodeLimit(self.tokens.deadline.remaining)
            )
        except OutOfTime:
            cause = "this derivative is past the limit of size or time"
            raise self.error(first, cause, "Give its order with --order instead.") from None

    def by_each(self, first: Token, body: Expr, names: Sequence[str]) -> Expr:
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

    def only_variable(self, first: Token, body: Expr) -> str:
        """For a spelling that names none."""
        self.scope.has_used_wrt |= len(body.names) > 1
        for names in (self.scope.parameters, body.names, body.names & set(self.scope.wrt)):
            if len(names) == 1:
                return min(names)
        cause = f"{self.tokens.since(first)} does not say which variable it is by"
        has = f"It has {listed(sorted(body.names))}." if body.names else "It has none."
        raise self.error(first, cause, f"{has} Write diff(..., x), or give --wrt x.")

    # diff(u, x, 2). The cursor is at the bracket.

    def call(self, name: Token) -> Rule[Expr]:
        tokens = self.tokens
        closer = CLOSERS[tokens.take().kind]
        body = yield from self.grammar.inside_brackets()
        names: list[str] = []
        while tokens.accept(","):
            if tokens.peek().kind == "number" and not names:  # MATLAB's diff(u, 2)
                names = [self.only_variable(name, body)] * self._count()
            else:
                names += self._variable_and_count()
        self.grammar.expect(closer)
        return self.by_each(name, body, names or [self.only_variable(name, body)])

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
        elif tokens.peek().kind == "," and following.text in _LIKE_ORDERS:
            name, reading = following.text, "a variable to differentiate by"
            advice = f"An order must be a number. For the variable, write diff(diff(...), {name})."
            self.scope.remarks.warn(Meant.CONSTANT, name, reading, advice)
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
