"""A formula as a sum of terms, each a rational number times powers of bases.

A base is a name, a call, a bracketed sum, a whole number under a root, or an exponential. The
exponentials exp(2*x) and x**(2*n) are the squares of the bases e**x and x**n, so they multiply as
any powers do.
"""

from collections.abc import Iterable
from fractions import Fraction

from derivx.graph.expr import Expr

Powers = tuple[tuple[Expr, Fraction], ...]
"""Bases, each with its exponent."""
Sum = dict[Powers, Fraction]
"""The coefficient of each term. Zero has no terms."""

UNIT, HALF = Fraction(1), Fraction(1, 2)


class FormTooLong(Exception):
    """A form would take too many terms or digits."""


# Each means that the algebra has no form to offer.
NO_FORM = (FormTooLong, ZeroDivisionError, RecursionError)


def constant(value: Fraction | int) -> Sum:
    return {(): Fraction(value)} if value else {}


def scaled(terms: Sum, factor: Fraction | int) -> Sum:
    """Times a number other than 0."""
    return {powers: value * factor for powers, value in terms.items()}


def collected(parts: Iterable[Sum]) -> Sum:
    total: Sum = {}
    for part in parts:
        for powers, value in part.items():
            total[powers] = total.get(powers, 0) + value
    return {powers: value for powers, value in total.items() if value}


def each_term(terms: Sum) -> list[Sum]:
    return [{powers: value} for powers, value in terms.items()]


def rational(terms: Sum) -> Fraction | None:
    return terms.get((), Fraction()) if terms.keys() <= {()} else None


def bases(terms: Sum) -> list[Expr]:
    return list(dict.fromkeys(base for powers in terms for base, _ in powers))


def has_divisor(terms: Sum) -> bool:
    return any(exponent < 0 for powers in terms for _, exponent in powers)


def lone_base(powers: Powers) -> Expr | None:
    """The base of a term that has only one, to the power 1."""
    return powers[0][0] if len(powers) == 1 and powers[0][1] == 1 else None


def is_whole(value: Fraction) -> bool:
    return value.denominator == 1
