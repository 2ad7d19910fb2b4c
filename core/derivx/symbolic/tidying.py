"""The best form of a derivative that passes two checks.

Balls must find it equal to the untidied derivative, and it must add no divisor but its holes.
"""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

from derivx.graph.expr import Expr, in_order
from derivx.isolation.jobs import off_the_clock
from derivx.notation.write.printer import show_program
from derivx.notation.write.shorthands import SHORTHANDS, call_of
from derivx.symbolic.algebra.facts import trig_of
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import NO_FORM, is_whole
from derivx.symbolic.divisors import Divisors
from derivx.symbolic.sameness import is_same, samples
from derivx.symbolic.textbook import Textbook, decimals_in

_MOST_NODES = 4000  # a larger derivative is none that people read
_LARGEST_WRITTEN_OUT = 60  # operations; the definitions of a longer formula are there to stay
# Loading SymPy takes about a second. A shorter form does not need it, and a longer one is too slow.
_SIZES_FOR_SYMPY = range(45, 400)
# A form without the user's names, or from SymPy, is seldom the one that a student gets. It must be
# this many times shorter.
_GAIN = 2


class Tidied(NamedTuple):
    form: Expr
    holes: Sequence[Expr] = ()
    """What the form divides by, although the untidied derivative does not."""


class Tidier:
    def __init__(self, roots: Sequence[Expr], definitions: Mapping[Expr, str]) -> None:
        """`roots` are the formulas as they were typed."""
        self._roots = roots
        self._definitions = definitions
        self._books: dict[tuple[bool, bool], Textbook] = {}
        self._divisors = Divisors()

    def derivative(self, untidied: Expr, source: Expr, names: Sequence[str]) -> Tidied:
        """`untidied` is the derivative of `source` in `names`."""
        if _is_whole_number(untidied) or len(in_order([untidied])) > _MOST_NODES:
            return Tidied(untidied)
        named = (
            self._first_sound(untidied, source, names)
            or self._first_sound(untidied, untidied, ())
            or Tidied(untidied)
        )
        if not self._may_be_written_out(source):
            return named
        # Parts of two definitions may cancel, which shows only when they are written out.
        plain = self._first_sound(untidied, source, names, keeps_names=False) or Tidied(untidied)
        return plain if _GAIN * self._length(plain.form) < self._length(named.form) else named

    def as_it_stands(self, expr: Expr) -> Expr:
        """A form of a formula that is not to be differentiated. It has no holes."""
        return self.derivative(expr, expr, ()).form

    def by_sympy(self, untidied: Expr, form: Expr) -> Expr | None:
        """A much shorter form, by identities that the algebra lacks."""
        # SymPy would write out the definitions, and turn decimals into fractions.
        if self._definitions or decimals_in(self._roots) or not _needs_identities(form):
            return None
        with off_the_clock():
            from derivx.symbolic.sympy_forms import simplified_forms

        for other in simplified_forms(form):
            if _GAIN * other.size < form.size and self._is_sound(untidied, other):
                return other
        return None

    def _may_be_written_out(self, source: Expr) -> bool:
        """Whether it has definitions or shorthands that a much shorter form may do without."""
        if self._definitions:
            return source.size < _LARGEST_WRITTEN_OUT
        return any(call_of(part, SHORTHANDS) for part in in_order([source]) if part.names)

    def _first_sound(
        self, untidied: Expr, source: Expr, names: Sequence[str], keeps_names: bool = True
    ) -> Tidied | None:
        book = self._book(keeps_names, allows_holes=bool(names))
        with suppress(*NO_FORM):
            for form in book.derivative(source, names):
                holes = [hole for hole in book.holes if hole.names <= form.names]
                if holes and not self._divisors.adds_a_divisor(untidied, form):
                    holes = []  # they cancelled, or belong to another entry
                if self._is_sound(untidied, form, holes):
                    return Tidied(form, holes)
        return None

    def _is_sound(self, untidied: Expr, form: Expr, holes: Sequence[Expr] = ()) -> bool:
        if form is untidied:
            return True
        if not is_same(untidied, form, samples(untidied, form), holes):
            return False
        return not self._divisors.adds_a_divisor(untidied, form, holes)

    def _book(self, keeps_names: bool, allows_holes: bool) -> Textbook:
        """The entries of a derivative share it, so they order their factors alike."""
        key = keeps_names, allows_holes
        if key not in self._books:
            definitions = self._definitions if keeps_names else {}
            shorthands = SHORTHANDS if keeps_names else ()
            self._books[key] = Textbook(self._roots, definitions, allows_holes, shorthands)
        return self._books[key]

    def _length(self, form: Expr) -> int:
        """Of its text, without the definitions before it."""
        *_, last_statement = show_program([form], (), self._definitions).split(";")
        return len(last_statement)


def _is_whole_number(expr: Expr) -> bool:
    return expr.op == "num" and expr.rational is not None and is_whole(expr.rational)


def _needs_identities(form: Expr) -> bool:
    """Whether it is long, and has parts that the algebra cannot relate."""
    if form.size not in _SIZES_FOR_SYMPY:
        return False
    parts = in_order([form])
    return any(map(_is_root_of_long_constant, parts)) or _has_multiple_angles(parts)


def _is_root_of_long_constant(expr: Expr) -> bool:
    """As sqrt(2 + sqrt(3)) is."""
    return expr.op == "sqrt" and not expr.names and expr.args[0].op in ("+", "-", "/")


def _has_multiple_angles(parts: list[Expr]) -> bool:
    """Whether two angles differ only in their coefficients, as x and 2*x do."""
    angles = {part.args[0] for part in parts if trig_of(part) and part.names}
    algebra = Algebra()
    without_coefficients = {frozenset(algebra.read(angle).keys()) for angle in angles}
    return len(without_coefficients) < len(angles)
