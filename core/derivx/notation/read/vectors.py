"""grad, div, curl and laplacian, in Cartesian coordinates.

A vector stands in an expression as a placeholder. Once the expression has been read, it must be
linear in its placeholders, as -k*grad(u) is. It is then written out for each component.
"""

from collections.abc import Sequence
from functools import reduce

from derivx.errors import counted, listed
from derivx.graph.expr import Expr, in_order, node, substitute, variable
from derivx.graph.formula import in_default_order
from derivx.notation.read.differentiation import Derivatives
from derivx.notation.read.nesting import Rule
from derivx.notation.read.remarks import Meant
from derivx.notation.read.tokens import CLOSERS, Token

_AXES = ("x", "y", "z")
_NO_AXES = frozenset({"t", "θ", "theta", "φ", "phi", "r", "ρ", "rho"})


class Vectors:
    def __init__(self, derivatives: Derivatives) -> None:
        self.derivatives = derivatives
        self.grammar = derivatives.grammar
        self.tokens = derivatives.tokens
        self.scope = derivatives.scope
        self._error = derivatives.error
        self._vectors: dict[str, tuple[Token, list[Expr]]] = {}
        """By the name of its placeholder: where each was typed, and its components."""

    def call(self, name: Token, operator: str) -> Rule[Expr]:
        """The cursor is at the bracket."""
        tokens = self.tokens
        closer = CLOSERS[tokens.take().kind]
        parts = yield from self._argument()
        given = self._listed_axes(name) if tokens.accept(",") else []
        self.grammar.expect(closer)
        takes_a_vector = operator in ("div", "curl")
        if operator != "laplacian" and takes_a_vector != (len(parts) > 1):
            wanted = "a list such as [x*y, x + y]" if takes_a_vector else "one formula"
            raise self._error(name, f"{name.text} takes {wanted}", "Give it one.")
        axes = given or self._axes(name, parts, len(parts) if takes_a_vector else None)
        if takes_a_vector and len(axes) != len(parts):
            cause = f"this has {counted(len(parts), 'component')} for the variables {listed(axes)}"
            raise self._error(name, cause, "Name one for each with --wrt, as in --wrt x,y,z.")
        found = self._applied(name, operator, parts, axes)
        return found[0] if len(found) == 1 else self._placeholder(name, found)

    def _applied(
        self, name: Token, operator: str, parts: Sequence[Expr], axes: Sequence[str]
    ) -> list[Expr]:
        def slope(part: Expr, axis: str, order: int = 1) -> Expr:
            return self.derivatives.partial(name, part, axis, order)

        def turn(first: int, second: int) -> Expr:
            return node("-", slope(parts[second], axes[first]), slope(parts[first], axes[second]))

        match operator, len(parts):
            case "grad", _:
                return [slope(parts[0], axis) for axis in axes]
            case "laplacian", _:
                return [_sum([slope(part, axis, 2) for axis in axes]) for part in parts]
            case "div", _:
                return [_sum(list(map(slope, parts, axes)))]
            case "curl", 2:
                return [turn(0, 1)]
            case "curl", 3:
                return [turn(1, 2), turn(2, 0), turn(0, 1)]
        raise self._error(name, "a curl needs two or three components", "Give so many.")

    # Arguments.

    def _argument(self) -> Rule[list[Expr]]:
        """The name of a list, or an expression that may hold vectors."""
        tokens, scope = self.tokens, self.scope
        first = tokens.peek()
        if tokens.peek(1).kind in (",", ")", "]") and f"{first.text}[0]" in scope.definitions:
            scope.used.add(tokens.take().text)
            entries = [name for name in scope.definitions if name.startswith(f"{first.text}[")]
            return [scope.value(first._replace(text=name)) for name in entries]
        self.grammar.open_operators += 1
        value = yield from self.grammar.inside_brackets()
        self.grammar.open_operators -= 1
        return self.components(value)

    def listed(self) -> Rule[Expr]:
        """The list at the cursor."""
        opener = self.tokens.take()
        parts = [(yield from self.grammar.inside_brackets())]
        while self.tokens.accept(","):
            parts.append((yield from self.grammar.inside_brackets()))
        self.grammar.expect(CLOSERS[opener.kind])
        return self._placeholder(opener._replace(text="this"), parts)

    def _placeholder(self, where: Token, parts: list[Expr]) -> Expr:
        if any(not part.names.isdisjoint(self._vectors) for part in parts):
            raise self._error(where, "a list within a list is no vector", "Give plain entries.")
        name = f"(vector {len(self._vectors)})"  # no text can hold this name
        self._vectors[name] = where, parts
        return variable(name)

    def _listed_axes(self, name: Token) -> list[str]:
        """The {x, y} of Mathematica's Grad[u, {x, y}]."""
        tokens = self.tokens
        if not (opener := tokens.accept("[", "{", "(")):
            mend = f"Write {name.text}(..., [x, y]), or leave them out."
            raise tokens.error("a list of variables belongs here", mend, tokens.peek())
        axes = [self.derivatives.variable(tokens.take())]
        while tokens.accept(",") or tokens.peek().kind == "name":
            axes.append(self.derivatives.variable(tokens.take()))
        self.grammar.expect(CLOSERS[opener.kind])
        return axes

    def _axes(self, name: Token, parts: Sequence[Expr], count: int | None) -> Sequence[str]:
        """Those of --wrt; else those of a signature; else all the names, by the alphabet."""
        scope = self.scope
        scope.has_used_wrt = True
        if scope.wrt:
            return scope.wrt
        names = frozenset[str]().union(*(part.names for part in parts))
        signatures = [scope.parameters, *reversed(scope.signatures)]
        axes = next((list(s) for s in signatures if s and names <= set(s)), in_default_order(names))
        if count and len(axes) < count and names <= set(_AXES[:count]):
            axes = list(_AXES[:count])  # as for [y, -x, 0]
        if not axes:
            raise self._error(name, f"this {name.text} has no variables", "Name them with --wrt.")
        is_mixed = not names.isdisjoint(_AXES) and not names <= set(_AXES[: count or 3])
        if is_mixed or not names.isdisjoint(_NO_AXES):
            reading = f"Cartesian, over {listed(axes)}"
            scope.remarks.warn(Meant.VARIABLE, name.text, reading, "Name its variables with --wrt.")
        else:
            scope.remarks.decided(name.text, f"over {listed(axes)}")
        return axes

    # Vectors in an expression.

    def components(self, expr: Expr) -> list[Expr]:
        """Just the expression, unless it holds a vector."""
        used = {name: self._vectors[name] for name in expr.names & self._vectors.keys()}
        if not used:
            return [expr]
        where, first = min(used.values(), key=lambda vector: vector[0].start)
        are_alike = all(len(parts) == len(first) for _, parts in used.values())
        if not (are_alike and self._is_linear(expr)):
            cause = f"{where.text} gives a list, which can only be added or scaled"
            raise self.tokens.error(cause, "For one of its entries, write diff(u, x).", where)
        return [
            substitute(expr, {name: parts[index] for name, (_, parts) in used.items()})
            for index in range(len(first))
        ]

    def _is_linear(self, root: Expr) -> bool:
        allowed = {"neg": [[True]], "*": [[True, False], [False, True]], "/": [[True, False]]}
        allowed |= {"+": [[True, True]], "-": [[True, True]]}
        for expr in in_order([root]):
            are_vectors = [not arg.names.isdisjoint(self._vectors) for arg in expr.args]
            if any(are_vectors) and are_vectors not in allowed.get(expr.op, ()):
                return False
        return True


def _sum(terms: Sequence[Expr]) -> Expr:
    return reduce(lambda total, term: node("+", total, term), terms)
