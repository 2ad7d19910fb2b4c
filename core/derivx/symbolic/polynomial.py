"""A Taylor polynomial, written as a book does: x - x**3/6, with no factor 1 and no term 0."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import combinations_with_replacement
from math import comb, factorial, prod
from typing import NamedTuple

from derivx import limits
from derivx.errors import InputError
from derivx.graph.expr import ONE, ZERO, Expr, literal, node, number, variable
from derivx.notation.write.printer import show

Orders = tuple[int, ...]
"""Of a term: the power of each variable."""

_DECIMAL_MARGIN = 2  # characters that a decimal must save: 1/8 stays, and 12347/100000 does not


def terms_up_to(degree: int, variables: int) -> list[Orders]:
    """From the constant one on."""
    if (count := comb(variables + degree, degree)) > limits.TAYLOR_TERMS:
        cause = f"a polynomial of {count:,} terms passes the limit of {limits.TAYLOR_TERMS:,}"
        raise InputError(cause, "Lower the degree, or pick fewer variables with --wrt.")
    return [
        tuple(map(column.count, range(variables)))
        for order in range(degree + 1)
        for column in combinations_with_replacement(range(variables), order)
    ]


def factorials(orders: Orders) -> int:
    return prod(map(factorial, orders))


class Coefficient(NamedTuple):
    """The powers of a term stand between its numerator and its denominator."""

    numerator: Expr
    denominator: Expr = ONE
    is_negative: bool = False

    @staticmethod
    def from_digits(text: str) -> "Coefficient":
        return Coefficient(literal(text.removeprefix("-")), is_negative=text.startswith("-"))

    @staticmethod
    def from_closed_form(closed: Expr) -> "Coefficient":
        if closed.op == "neg":
            inner = Coefficient.from_closed_form(closed.args[0])
            return inner._replace(is_negative=not inner.is_negative)
        if closed.op == "/":
            inner = Coefficient.from_closed_form(closed.args[0])
            return inner._replace(denominator=inner.denominator * closed.args[1])
        return Coefficient(closed) if closed.rational is None else _of_number(closed.rational)


def _of_number(value: Fraction) -> Coefficient:
    size = number(abs(value))
    numerator, denominator = number(abs(value.numerator)), number(value.denominator)
    if len(show(size)) + _DECIMAL_MARGIN < len(show(node("/", numerator, denominator))):
        return Coefficient(size, is_negative=value < 0)
    return Coefficient(numerator, denominator, is_negative=value < 0)


def polynomial(coefficients: Mapping[Orders, Coefficient], centre: Mapping[str, Expr]) -> Expr:
    distances = [_distance(name, value) for name, value in centre.items()]
    total = None
    for orders, coefficient in coefficients.items():
        if coefficient.numerator.rational == 0:
            continue
        powers = [base**order for base, order in zip(distances, orders, strict=True) if order]
        term = _term(coefficient, powers)
        if total is None:
            total = node("neg", term) if coefficient.is_negative else term
        else:
            total = node("-" if coefficient.is_negative else "+", total, term)
    return total or ZERO


def line(coefficients: Mapping[Orders, Coefficient], names: Sequence[str]) -> Expr:
    """A line or a plane, from its intercept and its slopes: 9*x - 16."""
    intercept, *slopes = coefficients.items()
    return polynomial(dict([*slopes, intercept]), dict.fromkeys(names, ZERO))


def _term(coefficient: Coefficient, powers: list[Expr]) -> Expr:
    """Without its sign."""
    term = coefficient.numerator
    for power in powers:
        term = power if term is ONE else node("*", term, power)
    return term if coefficient.denominator is ONE else node("/", term, coefficient.denominator)


def _distance(name: str, centre: Expr) -> Expr:
    if centre.rational == 0:
        return variable(name)
    if centre.op == "neg":
        return node("+", variable(name), centre.args[0])
    return node("-", variable(name), centre)
