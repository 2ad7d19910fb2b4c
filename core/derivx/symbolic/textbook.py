"""The forms of a derivative that a student might write down. The caller checks each."""

from collections.abc import Mapping, Sequence
from fractions import Fraction

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import Expr, in_order, node, substitute, variable
from derivx.graph.rules import applied
from derivx.notation.write.printer import decimal
from derivx.notation.write.shorthands import Shorthand
from derivx.symbolic.algebra.derivatives import TermDerivatives
from derivx.symbolic.algebra.forms import forms
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import is_whole
from derivx.symbolic.differentiator import Differentiator


def decimals_in(roots: Sequence[Expr]) -> list[Fraction]:
    """The numbers that were typed with a decimal point."""
    sizes = [abs(expr.rational) for expr in in_order(roots) if expr.op == "num" and expr.rational]
    return [size for size in sizes if not is_whole(size) and decimal(size)]


class Textbook:
    """Each of `definitions` and `shorthands` is kept whole, as its name is on paper."""

    def __init__(
        self,
        roots: Sequence[Expr],
        definitions: Mapping[Expr, str],
        allows_holes: bool,
        shorthands: Sequence[Shorthand] = (),
    ) -> None:
        self._algebra = Algebra(decimals_in(roots), allows_holes, shorthands)
        self._shorthands = shorthands
        # A name may be defined twice, so each definition gets a variable of its own.
        self._stand_ins = {
            expr: variable(f"{name} {index}")
            for index, (expr, name) in enumerate(definitions.items())
        }
        self._meanings = {stand_in.name: expr for expr, stand_in in self._stand_ins.items()}
        self._bodies = {
            name: node(expr.op, *(substitute(arg, self._stand_ins) for arg in expr.args))
            for name, expr in self._meanings.items()
        }
        self._derivatives: dict[str, TermDerivatives] = {}

    @property
    def holes(self) -> list[Expr]:
        """What the forms divide by, although the formula does not."""
        return [substitute(hole, self._meanings) for hole in self._algebra.holes]

    def derivative(self, expr: Expr, names: Sequence[str]) -> list[Expr]:
        """Its forms, best first. With no names, the forms of `expr` itself."""
        algebra = self._algebra
        expr = substitute(expr, self._stand_ins)
        terms = algebra.read(expr)
        found = [terms] if names else forms(algebra, terms, is_quotient=True)
        for name in names:
            slope = self._derivatives_in(name).of(found[0])
            found = forms(algebra, slope, _is_quotient(expr, names))
        written = dict.fromkeys(map(algebra.write, found))
        return [substitute(form, self._meanings) for form in written]

    def _derivatives_in(self, name: str) -> TermDerivatives:
        if name not in self._derivatives:
            dependents = [key for key, expr in self._meanings.items() if name in expr.names]
            differentiator = Differentiator(name, dependents, shorthands=self._shorthands)
            self._derivatives[name] = TermDerivatives(self._algebra, differentiator, self._bodies)
        return self._derivatives[name]


def _is_quotient(expr: Expr, names: Sequence[str]) -> bool:
    """Whether a student would start with the quotient rule."""
    while expr.op == "neg":
        expr = expr.args[0]
    if expr.op in FUNCTIONS and (rule := FUNCTIONS[expr.op].textbook_form):
        expr = applied(rule, expr)
    return expr.op == "/" and all(not arg.names.isdisjoint(names) for arg in expr.args)
