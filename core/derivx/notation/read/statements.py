"""A whole formula: its definitions and its outputs.

formula    = ["="] statement {(";" | new line) statement}
statement  = header (list | item)
item       = expression ["=" expression]
list       = "[" (list | item) {"," (list | item)} "]"
"""

from typing import NamedTuple

from derivx import limits
from derivx.errors import InputError, clipped
from derivx.graph.expr import COMPARISONS, ONE, ZERO, Expr, node
from derivx.graph.formula import Formula
from derivx.notation.read.builders import is_condition
from derivx.notation.read.equations import is_equality
from derivx.notation.read.headers import Headers, Parameters
from derivx.notation.read.nesting import Rule, run
from derivx.notation.read.parser import Parser
from derivx.notation.read.remarks import Meant
from derivx.notation.read.review import review
from derivx.notation.read.scope import Function, Scope
from derivx.notation.read.tokens import CLOSERS, STATEMENT_ENDS, Token

_ARRAYS = ("np.array", "numpy.array", "jnp.array", "Matrix", "sp.Matrix", "sympy.Matrix")
_AFTER_A_LIST = (*STATEMENT_ENDS, ",", "]", "}", ")")


class _Statement(NamedTuple):
    title: str
    values: list[Expr]
    parameters: Parameters

    @property
    def titles(self) -> list[str]:
        """One for each value: those of f = [a, b] are f1 and f2."""
        count = len(self.values)
        if self.title and count > 1:
            return [f"{self.title}{number}" for number in range(1, count + 1)]
        return [self.title] * count


class Statements:
    def __init__(self, scope: Scope, asked: tuple[str, ...]) -> None:
        """`asked` are the variables of a leading sign for a derivative."""
        self.asked = asked
        self.scope = scope
        self.tokens = scope.tokens
        self.parser = Parser(scope)
        self.headers = Headers(self.parser)
        self.outputs: dict[str | int, _Statement] = {}
        """The statements that no later one uses: by the name they define, or else by position."""
        self.equations: set[Expr] = set()
        self.definitions: dict[Expr, str] = {}
        self.intermediates: set[str] = set()

    def formula(self) -> Formula:
        tokens = self.tokens
        tokens.skip(";", "newline")
        if not self.scope.notation.defines_names:
            tokens.skip(";", "newline", "=")
        while tokens.peek().kind != "end":
            self._statement()
            if tokens.peek().kind not in STATEMENT_ENDS:
                raise self.parser.unexpected("Write an operator such as * here, or remove it.")
            tokens.skip(";", "newline")
            if tokens.last.kind == "newline" and tokens.peek().kind == "-":
                text = "a line that starts with a minus"
                advice = "To go on with the line above, indent it."
                self.scope.remarks.warn(Meant.GROUPING, text, "a new output", advice)
        if not self.outputs:
            raise InputError("the formula is empty", "Give one, as in: derivx 'sin(x)/x' --at 1")
        self._warn_of_data()
        return self._assembled(list(self.outputs.values()))

    # One statement.

    def _statement(self) -> None:
        tokens, scope = self.tokens, self.scope
        self.headers.skip_keyword()
        first = tokens.peek()
        title, parameters = self.headers.left_side()
        scope.parameters = parameters = parameters or self.headers.anonymous()
        is_python = tokens.last.kind == ":" and tokens.items[tokens.index - 2].kind == ")"
        if title and is_python:
            self._assignments_before_return()
        start = tokens.index
        values = run(self._list_or_item())
        scope.parameters = ()
        if title and self.equations.intersection(values):
            raise tokens.error("this has two signs =", "Write each equation with one.", first)
        if not title and is_condition(values[0]) and tokens.items[start].kind not in CLOSERS:
            self._take_bare_comparison(values[0], start)
        self._demote_used_definitions()
        is_definition = title and title not in scope.unknowns
        if is_definition:
            self._define(first, title, values, parameters)
        self.outputs[title if is_definition else start] = _Statement(title, values, parameters)

    def _assignments_before_return(self) -> None:
        """The body of a Python function."""
        tokens = self.tokens
        tokens.skip("newline", ";")
        while tokens.peek().kind == "name" and tokens.peek(1).kind == "=":
            name = tokens.take()
            tokens.take()
            if name.text in self.scope.parameters:
                raise tokens.error("this assigns to a parameter", "Use a new name.", name)
            self._define(name, name.text, [run(self.parser.expression())], ())
            tokens.skip("newline", ";")
        if tokens.peek().text == "return":
            tokens.take()

    def _take_bare_comparison(self, value: Expr, start: int) -> None:
        """One == makes an equation, and any other comparison is refused."""
        tokens = self.tokens
        kinds = [tokens.items[index].kind for index in tokens.outermost(start, tokens.index)]
        if "if" in kinds or "?" in kinds:
            return
        signs = [kind for kind in kinds if kind in COMPARISONS]
        if signs == ["=="] and is_equality(value):
            self.equations.add(value)
        elif signs:
            cause = "this is a comparison, and derivx needs a formula"
            raise InputError(cause, "Use it as in where(x > 0, a, b), or define a name with one =.")

    def _demote_used_definitions(self) -> None:
        """A definition stops being an output once a statement uses it."""
        for name in self.scope.used:
            self.outputs.pop(name, None)
        self.intermediates |= self.scope.used
        self.scope.used.clear()

    def _define(self, first: Token, title: str, values: list[Expr], parameters: Parameters) -> None:
        if title in self.outputs:
            mend = "Give one of them another name."
            raise self.tokens.error(f"{clipped(title)} is defined twice", mend, first)
        self.scope.signatures.append(parameters)
        if len(values) > 1:
            for index, value in enumerate(values):
                self.scope.definitions[f"{title}[{index}]"] = value
        elif parameters:
            self.scope.definitions[title] = Function(parameters, values[0])
        else:
            self.scope.definitions[title] = values[0]
            self.definitions.setdefault(values[0], title)

    # Lists.

    def _list_or_item(self) -> Rule[list[Expr]]:
        """The values of a list, with inner lists flattened; or one value."""
        tokens = self.tokens
        if tokens.peek().text in _ARRAYS and tokens.peek(1).kind == "(":
            tokens.index += 2
            values: list[Expr] = yield self._list_or_item()
            self.parser.expect(")")
            return values
        if tokens.peek().kind in ("[", "{"):
            end = tokens.closer[tokens.index]
            if tokens.items[end + 1].kind in _AFTER_A_LIST:
                return (yield from self._list(end))
        value = yield from self.parser.expression()
        if tokens.accept("="):
            value = node("==", value, (yield from self.parser.expression()), ONE, ZERO)
            self.equations.add(value)
        return self.parser.vectors.components(value) if self.scope.has_derivatives else [value]

    def _list(self, end: int) -> Rule[list[Expr]]:
        tokens = self.tokens
        start, opener = tokens.index, tokens.take()
        values: list[Expr] = yield self._list_or_item()
        while tokens.peek().kind in (",", ";"):
            if tokens.splits_a_number():
                raise self.parser.unexpected("")
            tokens.take()
            if tokens.index < end:
                values += yield self._list_or_item()
        self.parser.expect(CLOSERS[opener.kind])
        if len(values) > 1 or not self.asked:  # d/dt [t e^t] holds one formula
            self._check_gaps(start)
        self._check_conditions(opener, values)
        return values

    def _check_gaps(self, start: int) -> None:
        """In a list without commas, a space may stand for one, as it does in MATLAB."""
        tokens, opener = self.tokens, self.tokens.items[start]
        _, *after_first = tokens.inside(start)
        kinds = {tokens.items[index].kind for index in after_first}
        gaps = {tokens.items[index].kind for index in filter(self._may_start_entry, after_first)}
        if not gaps or "," in kinds:
            return
        if gaps - {"+", "-"} or ";" in kinds:
            raise tokens.two_readings(opener, "a comma between outputs,", "* for a product")
        advice = "For two, write a comma; for one, put a space after the sign too."
        self.scope.remarks.warn(Meant.OUTPUT, tokens.since(opener), "one output", advice)

    def _check_conditions(self, opener: Token, values: list[Expr]) -> None:
        """A list of values and conditions is likelier to be cases."""
        are_conditions = {is_condition(v) and v not in self.equations for v in values}
        if len(are_conditions) > 1:
            advice = "For cases, write {x^2, x < 1; 2*x, x >= 1}; for an output, 1*(x < 1)."
            self.scope.remarks.warn(Meant.OUTPUT, "a condition in a list", "an output", advice)

    def _may_start_entry(self, index: int) -> bool:
        """Whether a space splits the list before this position, as in MATLAB's [x y] or [x -y]."""
        before, token, after = self.tokens.items[index - 1 : index + 2]
        if before.end >= token.start or self.parser.is_function(before):
            return False
        if token.kind in ("+", "-"):
            return token.touches(after) and before.kind in ("name", "number", ")")
        return before.kind in ("name", "number", ")") and token.kind in ("name", "(")

    # The whole.

    def _warn_of_data(self) -> None:
        """Lines of numbers are points that came without --points."""
        lines = [s for s in self.outputs.values() if not s.title and len(s.values) == 1]
        has_numbers = any(s.values[0].rational is not None for s in lines)
        if len(self.outputs) > 1 and has_numbers and not self.scope.has_derivatives:
            advice = "For points, give a formula and --points -; for outputs, a list as in [a, b]."
            self.scope.remarks.warn(Meant.OUTPUT, "a number on its own", "a formula", advice)

    def _assembled(self, statements: list[_Statement]) -> Formula:
        scope = self.scope
        outputs = tuple(value for statement in statements for value in statement.values)
        used = frozenset[str]().union(*(output.names for output in outputs))
        parameters = dict.fromkeys(name for each in statements for name in each.parameters)
        signature = tuple(entry for name in parameters for entry in _entries(name, used))
        appearing = [name for name in (*scope.appearance, *sorted(used)) if name in used]
        names = tuple(dict.fromkeys([*signature, *appearing]))
        if len(names) > limits.VARIABLES:
            raise limits.too_many_variables()
        if scope.notation.round_index:
            _require_always_indexed(used)
        formula = Formula(
            outputs,
            tuple(title for statement in statements for title in statement.titles),
            names,
            signature,
            self.definitions,
            frozenset(self.intermediates),
            first_index=1 if scope.counts_from_one else 0,
            equations=tuple(output for output in outputs if output in self.equations),
            asked=self.asked,
            has_derivatives=scope.has_derivatives,
            uses_wrt=scope.has_used_wrt,
            functions=self._unknown_functions(used),
        )
        review(formula, scope)
        return formula

    def _unknown_functions(self, variables: frozenset[str]) -> tuple[str, ...]:
        if not (self.scope.has_primes or self.scope.has_met_a_call):
            return ()
        self.scope.unknown_functions.review(variables)
        return tuple(self.scope.unknown_functions.calls)


def _require_always_indexed(names: frozenset[str]) -> None:
    vectors = {name.partition("[")[0] for name in names if "[" in name}
    if both := vectors & names:
        cause = f"{min(both)} is used both as a number and as a vector"
        raise InputError(cause, "Index it everywhere.")


def _entries(parameter: str, used: frozenset[str]) -> list[str]:
    """The entries of a parameter that is a vector, by their index; else the parameter itself."""
    entries = [name for name in used if name.startswith(f"{parameter}[")]
    if parameter in used or not entries:
        return [parameter]
    return sorted(entries, key=lambda name: (len(name), name))
