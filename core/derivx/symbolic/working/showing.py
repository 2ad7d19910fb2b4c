"""Lines of the working as rows for people: in the user's spelling, with primes and named rules."""

from collections.abc import Iterable, Sequence

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import Expr, node, number, substitute, variable
from derivx.graph.formula import Formula
from derivx.notation.write.printer import ATOM, SUM, Piece, Style, show, spelled
from derivx.notation.write.spelling import latex_of, style_of
from derivx.symbolic.differentiator import OF_A_FUNCTION, PRIME
from derivx.symbolic.textbook import decimals_in
from derivx.symbolic.working.lines import SIMPLIFY, Line
from derivx.symbolic.working.section import Equation, Math

Row = tuple[str, Equation]


class Showing:
    def __init__(self, formula: Formula, point: Iterable[Expr] = ()) -> None:
        styles = style_of(formula, must_read_back=False), latex_of(formula, must_read_back=False)
        self._text, self._latex = map(_with_primes, styles)
        self._names = {part: variable(name) for part, name in formula.definitions.items()}
        self._has_decimals = bool(decimals_in([*formula.expressions, *point]))

    def rows(self, lines: Iterable[Line]) -> list[Row]:
        """Without the lines that would only say again what stands above them."""
        rows: list[Row] = []
        for line in lines:
            equation = Equation(self.math(line.left), self.math(line.right))
            is_repeated = bool(rows) and _bare(rows[-1][1].text) == _bare(equation.text)
            if is_repeated and SIMPLIFY in line.rules:
                rows[-1] = rows[-1][0], equation
            elif not is_repeated and equation.left != equation.right:
                rows.append((self._label(line.rules), equation))
        return rows

    def math(self, expr: Expr) -> Math:
        expr = _neat(substitute(expr, self._names), self._has_decimals)
        return Math(show(expr, self._text), show(expr, self._latex))

    def _label(self, rules: Sequence[str]) -> str:
        """Each rule once, and the functions together."""
        functions = [
            self._spelled(rule.removeprefix(OF_A_FUNCTION))
            for rule in dict.fromkeys(rules)
            if rule.startswith(OF_A_FUNCTION)
        ]
        together = f"derivative{'s' * (len(functions) > 1)} of {' and '.join(functions)}"
        names = (together if rule.startswith(OF_A_FUNCTION) else rule for rule in rules)
        return ", ".join(dict.fromkeys(names))

    def _spelled(self, function: str) -> str:
        if function not in FUNCTIONS or FUNCTIONS[function].parameters != "u":
            return function
        name, bracket, _ = show(node(function, variable("u")), self._text).partition("(")
        return name if bracket else function


def _bare(text: str) -> list[str]:
    """What is left of a line without its brackets."""
    return [character for character in text if character not in "()"]


def _neat(root: Expr, has_decimals: bool) -> Expr:
    """The same formula, with the signs, fractions and brackets that a hand would write."""

    def built(op: str, *args: Expr) -> Expr:
        args = tuple(map(as_written, args))
        first, last = args[0], args[-1]
        if op in ("+", "-") and (size := _without_minus(last)):
            return node("-", first, size) if op == "+" else node(op, first, node("neg", size))
        if op == "+" and last.op in ("+", "-"):
            return _appended(first, last, ("+", "-"), "+")
        if op == "*" and last.op == "*" and _leftmost(last).rational is None:
            return _appended(first, last, ("*",), "*")
        return node(op, *args)

    def as_written(expr: Expr) -> Expr:
        value = expr.rational
        if expr.op != "num" or value is None or has_decimals or value.denominator == 1:
            return spelled(expr)
        size = node("/", number(abs(value.numerator)), number(value.denominator))
        return size if value > 0 else node("neg", size)

    return as_written(substitute(root, {}, built))


def _leftmost(product: Expr) -> Expr:
    while product.op in ("*", "/"):
        product = product.args[0]
    return product


def _without_minus(term: Expr) -> Expr | None:
    """For a term that starts with a minus."""
    links = []
    while term.op in ("*", "/"):
        links.append(term)
        term = term.args[0]
    if term.op != "neg":
        return None
    size = term.args[0]
    for link in reversed(links):
        size = node(link.op, size, link.args[1])
    return size


def _appended(first: Expr, chain: Expr, ops: Sequence[str], op: str) -> Expr:
    """a*b*c for a and b*c, and likewise for sums."""
    links = []
    while chain.op in ops:
        links.append(chain)
        chain = chain.args[0]
    size = _without_minus(chain) if op == "+" else None
    result = node("-", first, size) if size else node(op, first, chain)
    for link in reversed(links):
        result = node(link.op, result, link.args[1])
    return result


def _with_primes(style: Style) -> Style:
    def pieces(expr: Expr, names: frozenset[str]) -> list[Piece]:
        if expr.op != PRIME:
            return style.pieces(expr, names)
        (part,) = expr.args
        if part.name or part.op == PRIME:
            return [(part, ATOM), "'"]
        opener, closer = style.brackets
        return [opener, (part, SUM), f"{closer}'"]

    return style._replace(pieces=pieces)
