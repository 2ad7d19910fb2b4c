"""The lines that a book puts between the last rule and the tidied result."""

from collections.abc import Sequence
from contextlib import suppress
from fractions import Fraction
from functools import reduce

from derivx.graph.expr import ZERO, Expr, node
from derivx.notation.write.shorthands import SHORTHANDS
from derivx.symbolic.algebra.polynomials import expanded
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import NO_FORM, collected, each_term, scaled
from derivx.symbolic.algebra.trigonometry import by_pythagoras

_MOST_TERMS, _LARGEST = 12, 100  # the second counts operations
_LEAST_SAVED = 3  # operations; a factor of 1 has two


def multiplied_out(expr: Expr, decimals: Sequence[Fraction]) -> Expr | None:
    """A sum of two products, or such a numerator, with like terms that are not yet collected."""
    if expr.op == "/":
        numerator = multiplied_out(expr.args[0], decimals)
        return numerator and node("/", numerator, expr.args[1])
    if expr.op not in ("+", "-") or expr.size > _LARGEST:
        return None
    algebra = Algebra(decimals, shorthands=SHORTHANDS)
    with suppress(*NO_FORM):
        products = [algebra.read(arg) for arg in expr.args]
        factors = (factor for terms in products for powers in terms for factor in powers)
        exponents = {exponent for base, exponent in factors if base in algebra.sums}
        first, second = (expanded(algebra, terms) for terms in products)
        terms = [*each_term(first), *each_term(scaled(second, 1 if expr.op == "+" else -1))]
        is_short = exponents == {1} and len(terms) <= _MOST_TERMS
        if is_short and len(by_pythagoras(algebra, collected(terms))) < len(terms):
            return added([*map(algebra.write, terms)])
    return None


def term_by_term(expr: Expr, decimals: Sequence[Fraction]) -> Expr | None:
    """A sum with each term tidied, if that does more than drop a factor of 1."""
    if expr.op not in ("+", "-") or expr.size > _LARGEST:
        return None
    algebra = Algebra(decimals, shorthands=SHORTHANDS)
    with suppress(*NO_FORM):
        terms = each_term(algebra.read(expr))
        total = added([*map(algebra.write, terms)])
        if len(terms) > 1 and total.size + _LEAST_SAVED <= expr.size:
            return total
    return None


def added(terms: Sequence[Expr]) -> Expr:
    return reduce(lambda total, term: node("+", total, term), terms) if terms else ZERO
