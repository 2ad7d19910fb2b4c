"""Sums, products and powers of terms, in their normal form. No product is multiplied out here."""

from collections.abc import Iterable, Mapping
from fractions import Fraction
from math import floor, inf

from flint import fmpz

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import PI, RATIONAL_BITS, E, Expr, bits, node, number
from derivx.symbolic.algebra.sums import (
    UNIT,
    FormTooLong,
    Powers,
    Sum,
    collected,
    constant,
    is_whole,
    lone_base,
    rational,
    scaled,
)
from derivx.symbolic.algebra.writing import Writer

_LONGEST_FACTORED_BITS = 64  # FLINT finds the primes of such a number at once
_HIGHEST_SPLIT_ROOT = 4  # sqrt(8) is 2*sqrt(2), but no book takes 8**(1/5) apart
_MOST_PRODUCTS = 3000  # a form that takes more to multiply out is none that people read


class Terms(Writer):
    def __init__(self, decimals: Iterable[Fraction] = ()) -> None:
        super().__init__(decimals)
        self._brackets: dict[frozenset[tuple[Powers, Fraction]], Expr] = {}
        self._first_uses: dict[Expr, int] = {}
        """The bases, numbered in the order in which they became factors."""
        self._products = 0

    def count_products(self, count: int) -> None:
        """Raises FormTooLong once there are too many since `reset_products`."""
        self._products += count
        if self._products > _MOST_PRODUCTS:
            raise FormTooLong

    def reset_products(self) -> None:
        self._products = 0

    def read(self, expr: Expr) -> Sum:
        """The terms of a formula. The normal form needs those inside abs(u) and sign(u)."""
        raise NotImplementedError

    def atom(self, base: Expr, exponent: Fraction = UNIT) -> Sum:
        return self.term(UNIT, {base: exponent})

    def bracket(self, terms: Sum) -> Expr:
        """The base that stands for a sum. Its terms keep the order in which they first came."""
        key = frozenset(terms.items())
        if key not in self._brackets:
            base = self._brackets[key] = self.write(terms)
            is_base_already = terms == {((base, UNIT),): UNIT} or base.op == "num"
            if not is_base_already:
                self.sums.setdefault(base, terms)
        return self._brackets[key]

    def add(self, *parts: Sum) -> Sum:
        """In a sum of several terms, a number times a bracket is multiplied out."""
        total = collected(parts)
        if len(total) < 2:
            return total
        return collected(self._opened(powers, value) for powers, value in total.items())

    def _opened(self, powers: Powers, value: Fraction) -> Sum:
        base = lone_base(powers)
        return scaled(self.sums[base], value) if base in self.sums else {powers: value}

    def times(self, *factors: Sum) -> Sum:
        if not all(factors):
            return {}
        value = UNIT
        exponents: dict[Expr, Fraction] = {}
        for factor in factors:
            powers, coefficient = self.as_term(factor)
            value *= coefficient
            for base, exponent in powers:
                exponents[base] = exponents.get(base, 0) + exponent
        return self.term(value, exponents)

    def as_term(self, terms: Sum) -> tuple[Powers, Fraction]:
        """Several terms go in a bracket. Of 1 - x and x - 1, the first to be a factor serves."""
        if len(terms) == 1:
            return next(iter(terms.items()))
        opposite = scaled(terms, -1)
        use, opposite_use = self._first_use(terms), self._first_use(opposite)
        is_all_negative = max(terms.values()) < 0
        if opposite_use < use or (opposite_use == use and is_all_negative):
            return ((self.bracket(opposite), UNIT),), -UNIT
        return ((self.bracket(terms), UNIT),), UNIT

    def _first_use(self, terms: Sum) -> float:
        base = self._brackets.get(frozenset(terms.items()))
        return self._first_uses.get(base, inf) if base else inf

    def power(self, terms: Sum, exponent: Fraction | int) -> Sum:
        exponent = Fraction(exponent)
        if not terms:
            if exponent < 0:
                raise ZeroDivisionError
            return {} if exponent else constant(1)
        if not is_whole(exponent):
            return self._root(terms, exponent)
        powers, value = self.as_term(terms)
        return self.term(_whole_power(value, int(exponent)), _raised(powers, exponent))

    def _root(self, terms: Sum, exponent: Fraction) -> Sum:
        """A root is shared among factors only where none can be negative: sqrt(x**2) is not x."""
        if len(terms) > 1:
            return self.atom(self.bracket(terms), exponent)
        powers, value = self.as_term(terms)
        if not powers and value > 0:
            return self.root_of_number(value, exponent)
        if factors := self._positive_factors(powers, value):
            roots = (self.atom(base, count * exponent) for base, count in factors)
            return self.times(self.root_of_number(abs(value), exponent), *roots)
        if value != 1:
            return self.atom(self.bracket(terms), exponent)
        if len(powers) == 1:
            ((base, count),) = powers
            if count % 2 != 0:
                return self.atom(base, count * exponent)
            if exponent.denominator == 2:
                return self.power(self.read(node("abs", base)), count * exponent)
        if all(self.is_positive(base) for base, _ in powers):
            return self.term(UNIT, _raised(powers, exponent))
        return self.atom(self.bracket(terms), exponent)

    def _positive_factors(self, powers: Powers, value: Fraction) -> Powers:
        """A quotient under a root, as factors of which none is negative where the root has a value.

        So it is if only one can be negative at all, or two that cannot both be: 1 - x and 1 + x.
        """
        sides = {count > 0 for base, count in powers if base.names}
        positive = tuple(pair for pair in powers if self.is_positive(pair[0]))
        others = [pair for pair in powers if pair not in positive]
        if len(sides) < 2 or len(others) not in (1, 2) or any(n % 2 != 1 for _, n in others):
            return ()
        contents = [self.sums.get(base) or self.atom(base) for base, _ in others]
        if value < 0:
            contents[0] = scaled(contents[0], -1)
        if len(contents) == 2:
            sign = _shared_sign(*contents)
            if not sign:
                return ()
            contents = [scaled(terms, sign) for terms in contents]
        brackets = map(self.bracket, contents)
        return (*positive, *zip(brackets, (count for _, count in others), strict=True))

    def root_of_number(self, value: Fraction, exponent: Fraction) -> Sum:
        """Of a positive number, as powers of its primes where a book would take it apart."""
        if bits(value) > _LONGEST_FACTORED_BITS:
            return self.atom(number(value), exponent)
        primes = _primes(value.numerator, exponent) | _primes(value.denominator, -exponent)
        is_exact = all(map(is_whole, primes.values()))
        is_decimal = bool(self.decimals) and not is_whole(value)
        if is_exact or (exponent.denominator <= _HIGHEST_SPLIT_ROOT and not is_decimal):
            return self.term(UNIT, primes)
        return self.atom(number(value), exponent)

    def term(self, value: Fraction, exponents: Mapping[Expr, Fraction]) -> Sum:
        """One term, in its normal form."""
        kept: dict[Expr, Fraction] = {}
        others: list[Sum] = []
        for base, exponent in exponents.items():
            self._first_uses.setdefault(base, len(self._first_uses))
            if base.op == "num" and base.rational:  # 2**(3/2) is 2*sqrt(2)
                value *= _whole_power(base.rational, floor(exponent))
                exponent %= 1
            if not exponent:
                continue
            if is_whole(exponent) and len(self.sums.get(base, ())) == 1:  # sqrt(2*x)**2 is 2*x
                others.append(self.power(self.sums[base], exponent))
            elif base.op == "abs" and exponent % 2 == 0:
                others.append(self.power(self.read(base.args[0]), exponent))
            else:
                kept[base] = exponent
        others += self._take_out_sign(kept)
        powers = tuple(sorted(kept.items(), key=lambda pair: self._first_uses[pair[0]]))
        return self.times({powers: value}, *others) if others else {powers: value}

    def _take_out_sign(self, exponents: dict[Expr, Fraction]) -> list[Sum]:
        """Removes a sign(u) beside an odd power of abs(u), or beside u.

        The factors that it returns make up for what was removed.
        """
        signs = [base for base, count in exponents.items() if base.op == "sign" and count == 1]
        for sign in signs:
            size, inner = node("abs", *sign.args), self.read(sign.args[0])
            if exponents.get(size, 0) % 2 == 1:
                del exponents[sign]
                return [self.power(inner, exponents.pop(size))]
            if inner and self._is_factor(inner, exponents):
                del exponents[sign]
                return [self.atom(size), self.power(inner, -1)]
        return []

    def _is_factor(self, terms: Sum, exponents: dict[Expr, Fraction]) -> bool:
        """Whether dividing a term by it would leave no new divisor."""
        powers, _ = self.as_term(terms)
        return bool(powers) and all(
            0 < count <= exponents.get(base, 0) and base not in self.exponentials
            for base, count in powers
        )

    def is_positive(self, base: Expr) -> bool:
        """Whether it is plainly above 0 wherever it has a value."""
        if base in self.exponentials:
            raised, _ = self.exponentials[base]
            return self.is_positive(raised)
        if base in self.sums:
            return self._is_positive_sum(self.sums[base])
        if base.op in FUNCTIONS:
            return FUNCTIONS[base.op].is_positive
        return base in (PI, E) or (base.rational or 0) > 0

    def _is_positive_sum(self, terms: Sum) -> bool:
        """No term can be negative, and one cannot be 0."""
        factors = [factor for powers in terms for factor in powers]
        if min(terms.values()) < 0 or any(self.may_be_negative(*factor) for factor in factors):
            return False
        return any(all(self.is_positive(base) for base, _ in powers) for powers in terms)

    def may_be_negative(self, base: Expr, exponent: Fraction) -> bool:
        return exponent % 2 == 1 and base.op != "abs" and not self.is_positive(base)


def _shared_sign(first: Sum, second: Sum) -> int:
    """That of two sums whose signs are the same, if a mean of them is a number. Else 0."""
    varying = next((powers for powers in second if powers), ())
    weight = -first.get(varying, Fraction()) / second[varying]
    total = rational(collected([first, scaled(second, weight)])) if weight > 0 else None
    return (total > 0) - (total < 0) if total else 0


def _raised(powers: Powers, exponent: Fraction) -> dict[Expr, Fraction]:
    return {base: count * exponent for base, count in powers}


def _whole_power(value: Fraction, exponent: int) -> Fraction:
    if abs(value) != 1 and bits(value) * abs(exponent) > RATIONAL_BITS:
        raise FormTooLong
    return value**exponent


def _primes(whole: int, exponent: Fraction) -> dict[Expr, Fraction]:
    """The exponent of each prime in a power of a whole number."""
    return {number(int(prime)): int(count) * exponent for prime, count in fmpz(whole).factor()}
