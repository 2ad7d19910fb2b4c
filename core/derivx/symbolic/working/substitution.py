"""The end of the working at a point: its values go into the derivative."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from derivx.graph.expr import Enclosed, Expr, in_order, substitute
from derivx.graph.formula import Formula
from derivx.graph.inner import with_names_of_rates
from derivx.isolation.deadline import Deadline
from derivx.symbolic.algebra.sums import NO_FORM
from derivx.symbolic.closed_forms import closed_form
from derivx.symbolic.sameness import is_same
from derivx.symbolic.textbook import decimals_in
from derivx.symbolic.working.lines import SIMPLIFY
from derivx.symbolic.working.section import Equation, Math, Section
from derivx.symbolic.working.showing import Row, Showing

_LARGEST_SUBSTITUTED = 400  # operations


class Point(NamedTuple):
    values: Mapping[str, Expr]
    in_decimals: bool
    """Whether one was typed with a decimal point."""
    digits: Sequence[str]
    """The proven value of each entry; or none, unless the function is smooth at the point."""


class Substitution:
    def __init__(self, formula: Formula, point: Point, deadline: Deadline) -> None:
        self._point = point
        self._deadline = deadline
        # A root that no formula gives keeps its name.
        self._writable = {
            name: value
            for name, value in point.values.items()
            if not any(isinstance(part, Enclosed) for part in in_order([value]))
        }
        typed = [*self._writable.values()] if point.in_decimals else []
        self._decimals = decimals_in([*formula.expressions, *typed])
        self._showing = Showing(formula._replace(definitions={}), typed)

    def section(self, labels: Sequence[Math], forms: Sequence[Expr | None]) -> Section:
        """`forms` has each entry of the derivative, or None if its working was left out."""
        title, values = "At the point", self._point.values
        forms = [form and with_names_of_rates(form) for form in forms]
        known = [form for form in forms if form]
        if not (self._point.digits and all(is_same(form, form, [values]) for form in known)):
            return Section(
                title, notes=["The rules do not settle this point, so no value is put in."]
            )
        rows = [
            row
            for label, form, digits in zip(labels, forms, self._point.digits, strict=True)
            if form
            for row in self._rows(label, form, digits)
        ]
        return Section(title, ("rule", "working"), list(dict.fromkeys(rows)))

    def _rows(self, label: Math, form: Expr, digits: str) -> Iterator[Row]:
        shown: list[Math] = []
        exact = None
        for rule, exact in self._steps(form):
            if (math := self._showing.math(exact)) not in shown:
                shown.append(math)
                yield rule, Equation(label, math)
        if all(math.text != digits for math in shown):
            is_exact = bool(exact and exact.rational is not None and _is(exact.rational, digits))
            yield "evaluate", Equation(label, _number(digits), is_rounded=not is_exact)

    def _steps(self, form: Expr) -> Iterator[tuple[str, Expr]]:
        if form.size > _LARGEST_SUBSTITUTED:
            return
        given = {name: value for name, value in self._writable.items() if name in form.names}
        pairs = (f"{name} = {self._showing.math(value).text}" for name, value in given.items())
        yield f"substitute {', '.join(pairs)}" if given else "as above", substitute(form, given)
        with suppress(*NO_FORM):
            if closed := closed_form(
                form, form, self._point.values, self._decimals, self._deadline
            ):
                yield SIMPLIFY, closed


def _is(value: Fraction, digits: str) -> bool:
    return (
        len(digits) < 1000 and abs(Decimal(digits).adjusted()) < 1000 and value == Fraction(digits)
    )


def _number(digits: str) -> Math:
    mantissa, _, exponent = digits.partition("e")
    return Math(digits, rf"{mantissa} \times 10^{{{int(exponent)}}}" if exponent else digits)
