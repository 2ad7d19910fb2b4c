"""A formula as one fraction in lowest terms, whose terms no longer cancel in doubles.

The quotient rule gives e/(1 + e) - e*e/(1 + e)**2 for e = exp(x), which loses every digit once e
is large. As one fraction it is e/(1 + e)**2. Each part that is not arithmetic counts as a letter,
so the two forms are equal wherever the first is defined.
"""

from fractions import Fraction
from functools import lru_cache, reduce
from typing import Any

from flint import fmpq, fmpq_mpoly_ctx

from derivx.graph.expr import ARITHMETIC, ONE, Expr, bits, multiplied_out, node, number
from derivx.graph.walk import Steps, Unclear, Walker, each

Polynomial = Any
Ratio = tuple[Polynomial, Polynomial]
# Within these, FLINT takes milliseconds, so it need not run where it can be stopped.
_MOST_LETTERS, _MOST_TERMS, _HIGHEST_DEGREE, _LONGEST_NUMBER = 16, 64, 48, 256
_HIGHEST_ROOT = 5  # a higher power of a square root would be multiplied out at length


@lru_cache(maxsize=4096)
def cancelled(formula: Expr) -> Expr | None:
    """None if the fraction would be large."""
    fractions = _Fractions()
    try:
        top, bottom = map(fractions.as_a_formula, fractions.value(formula))
    except Unclear:
        return None
    return top if bottom is ONE else node("/", top, bottom)


class _Fractions(Walker[Ratio]):
    def __init__(self) -> None:
        super().__init__()
        self._ring = fmpq_mpoly_ctx.get(("a", _MOST_LETTERS), "lex")
        self._one = self._ring.constant(1)
        self._letters: list[Expr] = []
        """From the ring's last to its first, so a root outranks the letters under it."""
        self._zeros: dict[int, Polynomial] = {}
        """By the place of each square root in the ring, its square less what is under it."""

    def step(self, expr: Expr) -> Steps[Ratio]:
        if (value := expr.rational) is not None and bits(value) <= _LONGEST_NUMBER:
            return self._one * fmpq(*value.as_integer_ratio()), self._one
        if product := multiplied_out(expr):
            return (yield product)
        if expr.op in ARITHMETIC:
            return self._in_lowest_terms(*_combined(expr.op, *(yield from each(expr.args))))
        under = (yield expr.args[0]) if expr.op == "sqrt" else None
        if len(self._letters) == _MOST_LETTERS:
            raise Unclear
        self._letters.append(expr)
        letter = self._ring.gen(place := _MOST_LETTERS - len(self._letters))
        if under and under[1].is_constant():
            self._zeros[place] = letter * letter - under[0] / under[1]
        return letter, self._one

    def _in_lowest_terms(self, top: Polynomial, bottom: Polynomial) -> Ratio:
        if bottom.is_zero():
            raise Unclear
        common = top.gcd(bottom)
        top, bottom = _small(top / common), _small(bottom / common)
        for place, zero in self._zeros.items():
            if 1 < top.degrees()[place] <= _HIGHEST_ROOT and len(shorter := top % zero) < len(top):
                top = _small(shorter)
        return top, bottom

    def as_a_formula(self, polynomial: Polynomial) -> Expr:
        """In factors, since (x - 1)**2 keeps digits that x**2 - 2*x + 1 loses."""
        content, factors = polynomial.factor()
        powers = (self._sum(factor) ** int(count) for factor, count in factors)
        return reduce(Expr.__mul__, powers, _number(content))

    def _sum(self, polynomial: Polynomial) -> Expr:
        terms = []
        for counts, coefficient in polynomial.terms():
            pairs = zip(self._letters, reversed(counts), strict=False)
            powers = (letter ** int(count) for letter, count in pairs)
            terms.append(reduce(Expr.__mul__, powers, _number(coefficient)))
        return reduce(Expr.__add__, terms)


def _combined(op: str, left: Ratio, right: Ratio | None = None) -> Ratio:
    if right is None:
        return -left[0], left[1]
    (a, b), (c, d) = left, right
    if op in ("+", "-"):
        return ARITHMETIC[op](a * d, c * b), b * d
    return (a * c, b * d) if op == "*" else (a * d, b * c)


def _small(polynomial: Polynomial) -> Polynomial:
    if len(polynomial) > _MOST_TERMS or polynomial.total_degree() > _HIGHEST_DEGREE:
        raise Unclear
    if any(each.height_bits() > _LONGEST_NUMBER for each in polynomial.coeffs()):
        raise Unclear
    return polynomial


def _number(value: Any) -> Expr:
    return number(Fraction(int(value.p), int(value.q)))
