"""A sum as one fraction in lowest terms."""

from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations

from derivx.graph.expr import Expr, node
from derivx.symbolic.algebra.facts import trig_of
from derivx.symbolic.algebra.polynomials import (
    by_degree,
    common_factor,
    expanded,
    factored,
    radicand,
)
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import HALF, UNIT, Sum, bases, constant, has_divisor, is_whole
from derivx.symbolic.algebra.trigonometry import by_pythagoras, in_sines

_MOST_PAIRED = 8  # brackets; the pairs grow as their square


class Factoring:
    def __init__(self, algebra: Algebra, pythagoras: bool = False, sines: bool = False) -> None:
        """`pythagoras` allows that identity, and `sines` turns tan and its kin into quotients."""
        self._algebra = algebra
        self._pythagoras = pythagoras
        self._sines = sines
        self._factored: dict[Expr, Sum] = {}
        """What each bracket holds, as a product."""

    def product(self, terms: Sum) -> Sum:
        """One term, whose brackets cannot be factored further."""
        algebra = self._algebra
        parts = [
            algebra.times(constant(value), *(self._power(*factor) for factor in powers))
            for powers, value in terms.items()
        ]
        shared, rest = common_factor(algebra, algebra.add(*parts))
        factors = [shared]
        for _ in range(2):  # multiplying out may bring new denominators from under roots
            shared, rest = common_factor(algebra, expanded(algebra, rest))
            factors.append(shared)
        if self._pythagoras:
            shared, rest = common_factor(algebra, by_pythagoras(algebra, rest))
            factors.append(shared)
        return algebra.times(*factors, factored(algebra, rest))

    def _power(self, base: Expr, exponent: Fraction) -> Sum:
        algebra = self._algebra
        if self._sines and trig_of(base) and is_whole(exponent):
            return algebra.power(in_sines(algebra, base), exponent)
        if base not in algebra.sums or exponent.denominator > 2:
            return algebra.atom(base, exponent)
        if base not in self._factored:
            self._factored[base] = self.product(algebra.sums[base])
        product = self._factored[base]
        if is_whole(exponent) or not product:
            return algebra.power(product, exponent)
        return self._square_root(product, exponent)

    def _square_root(self, product: Sum, exponent: Fraction) -> Sum:
        """With squares taken out: sqrt(1 - 1/x**2) is sqrt(x**2 - 1)/abs(x)."""
        algebra = self._algebra
        powers, value = algebra.as_term(product)
        roots = [algebra.root_of_number(abs(value), HALF)]
        for factor, count in powers:
            is_positive_divisor = count < 0 and algebra.is_positive(factor)
            if count % 2 == 0 or is_positive_divisor:
                roots.append(algebra.power(algebra.read(node("abs", factor)), count / 2))
        outside = algebra.times(*roots)
        inside = algebra.times(product, algebra.power(outside, -2))
        if has_divisor(inside):
            inside = self.regrouped(inside)
        else:
            inside = by_degree(expanded(algebra, inside))
        return algebra.times(algebra.power(outside, 2 * exponent), algebra.power(inside, exponent))

    def regrouped(self, product: Sum) -> Sum:
        """A product, with factors joined wherever that is shorter, as in x**2 - 1."""
        while product:
            best = min([product, *self._with_roots(product)], key=self._size)
            if best is product:
                best = min([product, *self._with_brackets_joined(product)], key=self._size)
            if best is product:
                break
            product = best
        return product

    def _size(self, terms: Sum) -> int:
        return self._algebra.write(terms).size

    def _with_roots(self, product: Sum) -> Iterator[Sum]:
        """With a root in place of its radicand's factors: u/sqrt(u) is sqrt(u)."""
        algebra = self._algebra
        powers, _ = algebra.as_term(product)
        for base, exponent in powers:
            inner = radicand(algebra, base)
            if inner is None or (inner.degree == 1 and is_whole(exponent)):  # it is no root
                continue
            if not (factors := self.product(inner.terms)):
                continue
            for count in (1, -1, 2, -2):
                divided = algebra.times(product, algebra.power(factors, -count))
                rest, value = algebra.as_term(divided)
                exponents = dict(rest)
                exponents[base] = exponents.get(base, Fraction()) + count * inner.degree
                # The root of a quotient is long enough without a power.
                if has_divisor(inner.terms) and abs(exponents[base]) > abs(exponent):
                    continue
                remaining = [factor for factor, power in exponents.items() if power]
                if len(remaining) <= len(bases(product)):
                    yield algebra.term(value, exponents)

    def _with_brackets_joined(self, product: Sum) -> Iterator[Sum]:
        """With the brackets of one exponent multiplied out: all of them, or a pair."""
        algebra = self._algebra
        powers, value = algebra.as_term(product)
        by_exponent: dict[Fraction, list[Expr]] = {}
        for base, exponent in powers:
            alike = by_exponent.setdefault(exponent, [])
            if base not in algebra.sums:
                continue
            is_plain_root = exponent.denominator == 2 and not has_divisor(algebra.sums[base])
            if is_whole(exponent) or is_plain_root:
                alike.append(base)
        for exponent, alike in by_exponent.items():
            if len(alike) < 2:
                continue
            for group in (alike, *map(list, combinations(alike[:_MOST_PAIRED], 2))):
                joined = self._joined(group)
                if not is_whole(exponent):  # a root cannot give up a sign
                    joined = by_degree(expanded(algebra, joined))
                rest = {base: count for base, count in powers if base not in group}
                yield algebra.times(algebra.term(value, rest), algebra.power(joined, exponent))

    def _joined(self, brackets: list[Expr]) -> Sum:
        algebra = self._algebra
        terms = expanded(algebra, algebra.term(UNIT, dict.fromkeys(brackets, UNIT)))
        if self._pythagoras:
            terms = by_pythagoras(algebra, terms)
        return algebra.times(*common_factor(algebra, by_degree(terms)))
