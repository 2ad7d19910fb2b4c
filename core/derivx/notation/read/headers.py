"""What stands before the body of a statement: a keyword, a name, and parameters.

header     = [keyword] [name [parameters] "=" | "def" name parameters ":"] [anonymous]
anonymous  = "lambda" names ":" | "@" parameters | (name | parameters) "=>"
parameters = "(" names ")" | "[" names "]"
"""

from derivx.notation.read.parser import Parser
from derivx.notation.read.tokens import CLOSERS, STATEMENT_ENDS, Token

_DECLARATIONS = ("const", "let", "var")
Parameters = tuple[str, ...]


class Headers:
    """Each method reads its part at the cursor. If there is none, the cursor stays."""

    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        self.tokens = parser.tokens
        self.scope = parser.scope

    def skip_keyword(self) -> None:
        tokens = self.tokens
        word, following = tokens.peek(), tokens.peek(1)
        if word.text in self.scope.given or following.start <= word.end:
            return
        is_assignment = following.kind == "name" and tokens.peek(2).kind == "="
        if word.text == "return" or (word.text in _DECLARATIONS and is_assignment):
            tokens.take()

    def left_side(self) -> tuple[str, Parameters]:
        """The name and the parameters of `y =`, `f(x) =` or `def f(x):`."""
        tokens = self.tokens
        start = tokens.index
        if tokens.last.kind == "=":  # a spreadsheet's formula has no left side
            return "", ()
        is_python = tokens.peek().text == "def" and tokens.peek(1).kind == "name"
        if is_python:
            tokens.take()
        if name := tokens.accept("name"):
            parameters = self._parameters()
            is_assigned = "." not in name.text and tokens.accept(":" if is_python else "=")
            if is_assigned and (is_python or not self._starts_equation(name, parameters)):
                return name.text, parameters
        tokens.index = start
        return "", ()

    def _starts_equation(self, name: Token, parameters: Parameters) -> bool:
        """`sin(y) = x` is an equation, but `sinc(x) = sin(x)/x` is a definition."""
        is_function = self.parser.is_function
        if f"{name.text}'" in self.scope.given:  # V = ... relates the rate of V to others
            return True
        if not parameters or not is_function(name) or name.text in self.scope.unknowns:
            return False
        rest = self.tokens.items[self.tokens.index :]
        end = next(index for index, token in enumerate(rest) if token.kind in STATEMENT_ENDS)
        is_used_later = any(token.text == name.text for token in rest[end:])
        if is_used_later or name.text in self.scope.definitions:
            return not set(parameters).isdisjoint(self.scope.unknowns)
        if self.scope.unknowns:
            return True
        left = set(parameters)
        right = {t.text for t in rest[:end] if t.kind == "name" and not is_function(t)}
        relates_x_and_y = {"x", "y"} <= left | right and not right <= left
        return relates_x_and_y or right.isdisjoint(left)

    def anonymous(self) -> Parameters:
        """The parameters of a function that has no name."""
        tokens = self.tokens
        start = tokens.index
        if tokens.accept("@"):
            parameters, is_complete = self._parameters(), True
        elif tokens.peek().text == "lambda" and tokens.peek(1).kind == "name":
            tokens.take()
            parameters, is_complete = self._names(), bool(tokens.accept(":"))
        else:
            parameters, is_complete = self._parameters() or self._names(), bool(tokens.accept("=>"))
        if parameters and is_complete:
            return parameters
        tokens.index = start
        return ()

    def _parameters(self) -> Parameters:
        tokens = self.tokens
        start = tokens.index
        if opener := tokens.accept("(", "["):
            names = self._names()
            if opener.kind == "[":  # Mathematica writes f[x_]
                names = tuple(name.rstrip("_") for name in names)
            if tokens.accept(CLOSERS[opener.kind]):
                return names
        tokens.index = start
        return ()

    def _names(self) -> Parameters:
        names = []
        while name := self.tokens.accept("name"):
            names.append(name.text)
            if not self.tokens.accept(","):
                break
        return tuple(dict.fromkeys(names))
