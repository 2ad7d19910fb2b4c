"""The smallest parts of an expression, and the way down into those that hold another.

atom = number | name | call | bracketed | "|" sum "|" | [superscript] ("√" | "∛" | "∜") atom
"""

from derivx import limits
from derivx.errors import InputError, clipped
from derivx.graph.expr import Expr, node, number
from derivx.notation.read.nesting import Rule
from derivx.notation.read.scope import Scope
from derivx.notation.read.tokens import CLOSERS, ROOTS, SIGN, Token

_BRACKET_FUNCTIONS = {"⌊": "floor", "⌈": "ceil", "⟦": "abs"}
_INDEXED_ROOT = ["raised", "(", "number", ")", "√"]  # the tokens of ³√
_AMBIGUOUS_SIGNS = {
    "%": "Write mod(a, b), or a/100 for a percentage.",
    "//": "Write floor(a/b), or # for a comment.",
}


class Atoms:
    def __init__(self, scope: Scope) -> None:
        self.scope = scope
        self.tokens = scope.tokens
        self.notation = scope.notation
        self.open_calls = 0
        self.open_operators = 0
        """Those such as div, in whose argument a list is a vector."""
        self.open_bars = 0
        self._depth = 0

    # The rules that `grammar` and `parser` give.

    def expression(self) -> Rule[Expr]:
        raise NotImplementedError

    def sum(self) -> Rule[Expr]:
        raise NotImplementedError

    def signed(self) -> Rule[Expr]:
        raise NotImplementedError

    def power(self) -> Rule[Expr]:
        raise NotImplementedError

    def named(self, name: Token) -> Rule[Expr]:
        raise NotImplementedError

    def after_sign(self, sign: Token) -> Rule[Expr]:
        raise NotImplementedError

    def vector(self) -> Rule[Expr]:
        raise NotImplementedError

    # Atoms.

    def atom(self) -> Rule[Expr]:
        tokens = self.tokens
        tokens.deadline.check()
        token = tokens.peek()
        if token.kind == "number":
            return self.scope.number(tokens.take())
        if token.kind in ("name", "if"):
            return (yield from self.named(tokens.take()))
        if token.kind == SIGN:
            return (yield from self.after_sign(tokens.take()))
        if self.open_operators and token.kind in CLOSERS and "," in tokens.kinds_in_bracket():
            return (yield from self.vector())
        if token.kind in CLOSERS:
            value = yield from self.bracketed()
            function = _BRACKET_FUNCTIONS.get(token.kind)
            return node(function, value) if function else value
        if token.kind == "|":
            return (yield from self._between_bars())
        if tokens.accept(*ROOTS):
            return (yield from self._root(token, ROOTS[token.kind]))
        if index := self._accept_indexed_root():
            return (yield from self._root(token, index))
        raise self.unexpected("A number, a name or a bracket belongs here.")

    def _between_bars(self) -> Rule[Expr]:
        bar = self.tokens.take()
        self.open_bars += 1
        value = yield from self.nested(self.sum())
        self.open_bars -= 1
        if not self.tokens.accept("|"):
            raise self.tokens.error("this bar is never closed", "Add |, or use abs(...).", bar)
        return node("abs", value)

    def _accept_indexed_root(self) -> int:
        """The 3 of ³√ at the cursor, or else 0."""
        ahead = [self.tokens.peek(count) for count in range(len(_INDEXED_ROOT))]
        is_root = [token.kind for token in ahead] == _INDEXED_ROOT
        digits = ahead[2].text[:4]
        if not (is_root and digits.isdecimal() and int(digits)):
            return 0
        self.tokens.index += len(ahead)
        return int(digits)

    def _root(self, sign: Token, index: int) -> Rule[Expr]:
        tokens = self.tokens
        first = tokens.peek()
        value = yield from self.nested(self.atom())
        radicand = tokens.since(first)
        name = {2: "sqrt", 3: "cbrt"}.get(index, "nthroot")
        if rest := (yield self._rest_under_root()):
            inside, outside = f"{name}({radicand}{rest})", f"{name}({radicand}){rest}"
            raise tokens.two_readings(sign, inside, outside)
        return node(name, value, number(index)) if name == "nthroot" else node(name, value)

    def _rest_under_root(self) -> Rule[str]:
        """The text that the bar of a root may have covered too: the ^2 of √x^2, the x of √2x."""
        tokens = self.tokens
        last, following = tokens.last, tokens.peek()
        if last.kind not in ("number", "name"):
            return ""
        if tokens.accept("raised", "^", "**"):
            exponent = tokens.peek()
            yield from self.signed()
            is_raised = following.kind == "raised"
            return tokens.since(following) if is_raised else f"**{tokens.since(exponent)}"
        if last.touches(following) and following.kind in ("name", "("):
            yield from self.power()
            return f"*{tokens.since(following)}"
        return ""

    # Going down a level.

    def bracketed(self) -> Rule[Expr]:
        closer = CLOSERS[self.tokens.take().kind]
        value = yield from self.inside_brackets()
        self.expect(closer)
        return value

    def inside_brackets(self) -> Rule[Expr]:
        """`Tokens` has counted these levels. A bar in here closes none that is outside."""
        outer_bars, self.open_bars = self.open_bars, 0
        value: Expr = yield self.expression()
        self.open_bars = outer_bars
        return value

    @property
    def is_at_the_deepest(self) -> bool:
        return self._depth >= limits.NESTING

    def nested(self, rule: Rule[Expr]) -> Rule[Expr]:
        """A level that has no bracket."""
        if self.is_at_the_deepest:
            raise self.tokens.too_deep(self.tokens.last)
        self._depth += 1
        value: Expr = yield rule
        self._depth -= 1
        return value

    # Errors.

    def expect(self, kind: str) -> None:
        if not self.tokens.accept(kind):
            raise self.unexpected(f"Write an operator such as * here, or {kind}.")

    def unexpected(self, mend: str) -> InputError:
        """For the token at the cursor. `mend` serves if that suggests nothing better."""
        tokens = self.tokens
        before, token, after = tokens.last, tokens.peek(), tokens.peek(1)
        if token.kind == "," and before.kind == after.kind == "number" and token.touches(after):
            tokens.index += 2
            whole, decimal = before.text + after.text, f"{before.text}.{after.text}"
            return tokens.two_readings(before, whole, decimal, "thousands or a decimal comma")
        cause = f"{clipped(token.text) or tokens.between(token, token)} is out of place"
        if token.kind in _AMBIGUOUS_SIGNS:
            cause, mend = f"{token.kind} has two common readings", _AMBIGUOUS_SIGNS[token.kind]
        elif token.kind == "=" and self.open_calls:
            cause, mend = "arguments cannot be named", "Give them in order, or compare with ==."
        elif token.kind == "=":
            cause = "this = is out of place"
            mend = "Write y = x**2, or x**2 + y**2 = 1; compare with == inside where(...)."
        elif token.kind in ("end", "newline"):
            cause = "the formula ends too soon"
        elif token.kind == ",":
            mend = "Put several outputs in square brackets, as in [x*y, x + y]."
        return tokens.error(cause, mend, token)
