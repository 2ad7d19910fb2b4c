"""Multiplying out and factoring, with each base taken as an unknown of its own."""

from fractions import Fraction
from math import gcd, lcm
from typing import Any, NamedTuple

from flint import fmpq_mpoly_ctx

from derivx.graph.expr import Expr
from derivx.graph.rules import applied
from derivx.symbolic.algebra.facts import root_of
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import (
    UNIT,
    FormTooLong,
    Powers,
    Sum,
    bases,
    collected,
    constant,
    scaled,
)

_HIGHEST_DEGREE = 60  # past it, no form is one that people would read


class Radicand(NamedTuple):
    """A base to the power `degree` is `terms`. A bracket has the degree 1."""

    terms: Sum
    degree: int


def radicand(algebra: Algebra, base: Expr) -> Radicand | None:
    """That of a bracket or a root."""
    if base in algebra.sums:
        return Radicand(algebra.sums[base], 1)
    root = root_of(base)
    if root is None:
        return None
    degree = applied(root.degree, base).rational
    if degree is None or degree <= 1:
        return None
    return Radicand(algebra.read(applied(root.radicand, base)), int(degree))


def expanded(algebra: Algebra, terms: Sum) -> Sum:
    """With every bracket of a numerator multiplied out."""
    return collected(_expanded_term(algebra, powers, value) for powers, value in terms.items())


def _expanded_term(algebra: Algebra, powers: Powers, value: Fraction) -> Sum:
    for base, exponent in powers:
        inner = radicand(algebra, base)
        if inner is None or exponent < inner.degree:
            continue
        if exponent > _HIGHEST_DEGREE:
            raise FormTooLong
        count, left_over = divmod(exponent, inner.degree)
        product = algebra.term(value, {**dict(powers), base: left_over})
        factor = expanded(algebra, inner.terms)
        for _ in range(count):
            product = _multiplied(algebra, product, factor)
        return expanded(algebra, product)
    return {powers: value}


def _multiplied(algebra: Algebra, left: Sum, right: Sum) -> Sum:
    algebra.count_products(len(left) * len(right))
    return collected(
        algebra.times({one: left[one]}, {other: right[other]}) for one in left for other in right
    )


def is_polynomial(terms: Sum) -> bool:
    """Whether it is made of powers of variables alone."""
    return all(base.name for base in bases(terms))


def by_degree(terms: Sum) -> Sum:
    """With the highest powers of the variables first."""

    def degree(powers: Powers) -> Fraction:
        return sum((exponent for base, exponent in powers if base.name), Fraction())

    return {powers: terms[powers] for powers in sorted(terms, key=degree, reverse=True)}


def common_factor(algebra: Algebra, terms: Sum, with_divisors: bool = True) -> tuple[Sum, Sum]:
    """What all terms share, and what is left of them.

    `with_divisors` also takes out what only some of them divide by.
    """
    if len(terms) < 2:
        return terms, constant(1)
    rows = [dict(powers) for powers in terms]
    lowest = {
        base: min(row.get(base, Fraction()) for row in rows)
        for base in bases(terms)
        if with_divisors or all(base in row for row in rows)
    }
    number = UNIT if algebra.decimals else content(terms)
    parts = []
    for row, value in zip(rows, terms.values(), strict=True):
        lowered = {base: row.get(base, 0) - exponent for base, exponent in lowest.items()}
        parts.append(algebra.term(value / number, row | lowered))
    rest = algebra.add(*parts)
    return algebra.term(number, lowest), by_degree(rest) if is_polynomial(rest) else rest


def content(terms: Sum) -> Fraction:
    """The largest number that leaves every coefficient whole."""
    numerators = [value.numerator for value in terms.values()]
    denominators = [value.denominator for value in terms.values()]
    return Fraction(gcd(*numerators), lcm(*denominators))


def factored(algebra: Algebra, terms: Sum) -> Sum:
    """A sum without negative powers, as one product of its irreducible factors."""
    ring = _Ring(terms)
    # Factoring would turn decimals into fractions.
    if len(terms) < 2 or algebra.decimals or not ring.holds(terms):
        return algebra.times(by_degree(terms))
    number = content(terms)
    primitive = scaled(terms, 1 / number)
    sign, factors = ring.polynomial(primitive).factor()
    is_irreducible = len(factors) == 1 and factors[0][1] == 1
    if is_irreducible:  # its terms keep their order
        return scaled(algebra.times(by_degree(primitive)), number)
    powers = [
        algebra.power(by_degree(ring.terms(algebra, factor)), int(count))
        for factor, count in factors
    ]
    return algebra.times(constant(number * int(sign)), *powers)


class _Ring:
    """FLINT's polynomials in the bases of a sum. Beside sqrt(x), x is an unknown's square."""

    def __init__(self, terms: Sum) -> None:
        self._roots: dict[Expr, int] = {}
        """For each base, which of its roots is the unknown."""
        for powers in terms:
            for base, exponent in powers:
                self._roots[base] = lcm(self._roots.get(base, 1), exponent.denominator)

    def _degrees(self, powers: Powers) -> tuple[int, ...]:
        exponents = dict(powers)
        return tuple(int(exponents.get(base, 0) * root) for base, root in self._roots.items())

    def holds(self, terms: Sum) -> bool:
        degrees = (degree for powers in terms for degree in self._degrees(powers))
        return all(0 <= degree <= _HIGHEST_DEGREE for degree in degrees)

    def polynomial(self, terms: Sum) -> Any:
        """Of terms with whole coefficients.

        It is one over the rationals, since `fmpz_mpoly.factor` overflows on x**2 - 10**20.
        """
        context = fmpq_mpoly_ctx.get(("x", len(self._roots)), "lex")
        return context.from_dict({self._degrees(key): int(value) for key, value in terms.items()})

    def terms(self, algebra: Algebra, polynomial: Any) -> Sum:
        parts = []
        for degrees, value in polynomial.terms():
            pairs = zip(self._roots.items(), degrees, strict=True)
            exponents = {base: Fraction(int(degree), root) for (base, root), degree in pairs}
            parts.append(algebra.term(Fraction(int(value)), exponents))
        return collected(parts)
