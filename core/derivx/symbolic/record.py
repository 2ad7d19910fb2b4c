"""What the symbolic work finds."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from derivx.exact.derivatives import Finding
from derivx.exact.digits import Proven
from derivx.graph.expr import Expr
from derivx.notation.write.printer import TEXT, Style, show_program


class Written(NamedTuple):
    """A formula for people to read."""

    expr: Expr
    text: str
    definitions: Mapping[Expr, str] = {}
    """The parts of `expr` that go by the user's names."""

    @staticmethod
    def of(expr: Expr, definitions: Mapping[Expr, str]) -> "Written":
        return Written(expr, show_program([expr], (), definitions), definitions)

    def in_style(self, style: Style) -> str:
        return (
            self.text if style is TEXT else show_program([self.expr], (), self.definitions, style)
        )


class Symbolic(NamedTuple):
    entries: Sequence[Written] = ()
    """Empty if they cost too much."""
    closed: Sequence[Written | None] = ()
    """Each entry at the point."""
    warnings: Sequence[str] = ()
    notes: Sequence[str] = ()
    """Sentences on where an entry fails although the derivative exists."""


class Taylor(NamedTuple):
    polynomials: Sequence[Written] = ()
    """One for each output."""
    powers: Sequence[tuple[int, ...]] = ()
    """For each term, the power of each variable."""
    coefficients: Sequence[Sequence[Proven]] = ()
    """For each output, one for each term."""
    failure: tuple[str, Finding] | None = None
    """The derivative that it lacks, with its name."""
    warnings: Sequence[str] = ()
    variables: Sequence[str] = ()
    labels: Sequence[str] = ()
    """Those of the outputs."""
    formulas: Sequence[Sequence[Written]] = ()
    """In place of `coefficients`, where those hold parameters."""
    filled: Sequence[Written] = ()
    """At a hole: the polynomials of the outputs, once those are filled with their limits."""
    notes: Sequence[str] = ()
    tangents: Sequence[Written] = ()
    """At degree 1: each polynomial multiplied out, as 9*x - 16."""

    @property
    def texts(self) -> list[list[str]]:
        """For each output, its coefficients in full."""
        if self.formulas:
            return [[formula.text for formula in row] for row in self.formulas]
        return [[number.decimal for number in row] for row in self.coefficients]
