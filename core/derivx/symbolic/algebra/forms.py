"""The ways to write a sum, best first.

The form that the rules give is the one that a student has on paper. Another must be shorter by a
margin to displace it, and the less it resembles that form, the wider the margin.
"""

from collections.abc import Callable, Iterator
from contextlib import suppress
from math import gcd, isqrt
from typing import NamedTuple

from derivx.graph.expr import COMPARISONS, Expr, in_order, node
from derivx.symbolic.algebra.factoring import Factoring
from derivx.symbolic.algebra.facts import COSINE, SINE, trig_kind, trig_of
from derivx.symbolic.algebra.polynomials import (
    by_degree,
    common_factor,
    content,
    expanded,
    is_polynomial,
)
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import (
    UNIT,
    FormTooLong,
    Sum,
    bases,
    constant,
    has_divisor,
    is_whole,
)
from derivx.symbolic.algebra.trigonometry import with_quotients

# The margins. They are set so that the exercises in the tests come out as in a book.
_PLAIN = 1.0
_REARRANGED = 1.25
_BY_PYTHAGORAS = 1.3
_IN_SINES = 1.5
_UNWANTED = 1.75
_SHARE_FOR_QUOTIENTS = 1 / 4  # of a margin: a book goes on to tidy what the quotient rule gives

_LARGEST_REARRANGED = 1500  # operations


class _Form(NamedTuple):
    terms: Sum
    margin: float
    """What its size is multiplied by."""


def forms(algebra: Algebra, terms: Sum, is_quotient: bool = False) -> list[Sum]:
    """With `is_quotient` one fraction is preferred, as the quotient rule gives."""

    def cost(form: _Form) -> float:
        margin = _margin_for_quotient(form) if is_quotient else form.margin
        if _can_be_cancelled(algebra, form.terms) or _has_a_fraction_to_clear(algebra, form.terms):
            margin *= _UNWANTED
        return margin * _size(algebra.write(form.terms))

    candidates = _candidates(algebra, _with_tidy_branches(algebra, terms))
    return [form.terms for form in sorted(candidates, key=cost)]


def _margin_for_quotient(form: _Form) -> float:
    if len(form.terms) > 1 and has_divisor(form.terms):
        return _UNWANTED
    if form.margin < _IN_SINES:
        return _PLAIN + (form.margin - _PLAIN) * _SHARE_FOR_QUOTIENTS
    return form.margin


def _can_be_cancelled(algebra: Algebra, terms: Sum) -> bool:
    """Whether it is a fraction with a whole factor above and below, as (6*x + 3)/(9*y) has."""
    if len(terms) != 1 or algebra.decimals:
        return False
    ((powers, value),) = terms.items()
    sides = {UNIT: value.numerator, -UNIT: value.denominator}
    for base, exponent in powers:
        if exponent in sides and base in algebra.sums:
            sides[exponent] *= content(algebra.sums[base]).numerator
    return gcd(*sides.values()) > 1


def _has_a_fraction_to_clear(algebra: Algebra, terms: Sum) -> bool:
    """As sqrt(x**2/4 - 1) has, which is sqrt(x**2 - 4)/2."""
    rooted = [base for powers in terms for base, exponent in powers if exponent.denominator == 2]
    below = (content(algebra.sums[base]).denominator for base in rooted if base in algebra.sums)
    return not algebra.decimals and any(1 < whole == isqrt(whole) ** 2 for whole in below)


def _size(root: Expr) -> int:
    """Its operations and operands. A leading minus costs a reader nothing."""
    sizes: dict[Expr, int] = {}
    for expr in in_order([root]):
        inner = sum(sizes[arg] for arg in expr.args)
        sizes[expr] = inner if expr.op == "neg" else inner + 1
    return sizes[root]


def _candidates(algebra: Algebra, terms: Sum) -> Iterator[_Form]:
    """Of two that cost the same, the earlier wins."""
    written = algebra.write(terms)
    if written.size <= _LARGEST_REARRANGED and (opened := _as_polynomial(algebra, terms)):
        yield from _candidates(algebra, opened)
        yield _Form(terms, _UNWANTED)
        return
    yield _Form(terms, _PLAIN)
    if is_polynomial(terms) or written.size > _LARGEST_REARRANGED:
        # A book leaves 1 - 1/x**2, but puts fractions in x and y over one denominator.
        is_wanted = has_divisor(terms) and len(written.names) > 1
        margin = _REARRANGED if is_wanted else _UNWANTED
        yield _Form(algebra.times(*common_factor(algebra, terms)), margin)
        return
    yield _Form(with_quotients(algebra, terms), _PLAIN)
    reduced = _with_reduced_brackets(algebra, terms)
    yield _Form(reduced, _PLAIN)

    shared, rest = common_factor(algebra, reduced, with_divisors=False)
    # A book takes out a shared exponential, root or bracket, but seldom an x or a sin(x).
    is_long = any(base.args and not trig_of(base) for base in bases(shared))
    margin = _PLAIN if is_long else _REARRANGED
    yield _Form(algebra.times(shared, rest), margin)

    algebra.reset_products()
    with suppress(FormTooLong):
        opened = _multiplied_out(algebra, terms)
        yield _Form(opened, _PLAIN if is_polynomial(opened) else _REARRANGED)
        more, rest = common_factor(algebra, _multiplied_out(algebra, rest), with_divisors=False)
        yield _Form(algebra.times(shared, more, rest), margin)

    yield _Form(algebra.times(*common_factor(algebra, reduced)), _REARRANGED)
    yield from _as_one_fraction(algebra, terms, written)

    algebra.reset_products()
    with suppress(FormTooLong):  # over the denominator as it stands, as in 4/(e**x + e**-x)**2
        shared, rest = common_factor(algebra, terms)
        if len(opened := _multiplied_out(algebra, rest)) == 1:
            yield _Form(algebra.times(shared, opened), _REARRANGED)


def _as_polynomial(algebra: Algebra, terms: Sum) -> Sum | None:
    """A book multiplies out what the product rule makes of polynomials in one variable."""
    brackets = [factor for powers in terms for factor in powers if not factor[0].name]
    is_plain = all(n == 1 and is_polynomial(algebra.sums.get(b, terms)) for b, n in brackets)
    names = frozenset[str]().union(*(base.names for base in bases(terms)))
    if brackets and len(terms) > 1 and len(names) == 1 and is_plain:
        algebra.reset_products()
        with suppress(FormTooLong):
            return _multiplied_out(algebra, terms)
    return None


def _multiplied_out(algebra: Algebra, terms: Sum) -> Sum:
    return by_degree(expanded(algebra, terms))


def _as_one_fraction(algebra: Algebra, terms: Sum, written: Expr) -> Iterator[_Form]:
    kinds = {trig_kind(part) for part in in_order([written]) if trig_of(part)}
    with_secants = not kinds <= {SINE, COSINE}
    factorings = [(Factoring(algebra), _REARRANGED)]
    if kinds:
        factorings.append((Factoring(algebra, pythagoras=True), _BY_PYTHAGORAS))
    if with_secants:
        factorings.append((Factoring(algebra, pythagoras=True, sines=True), _IN_SINES))
    for factoring, margin in factorings:
        algebra.reset_products()
        with suppress(FormTooLong, ZeroDivisionError):
            product = factoring.regrouped(factoring.product(terms))
            yield _Form(with_quotients(algebra, product, with_secants), margin)
            opened = _multiplied_out(algebra, product)
            yield _Form(with_quotients(algebra, opened, with_secants), margin)


def _with_reduced_brackets(algebra: Algebra, terms: Sum) -> Sum:
    """With what the terms of a bracket share taken out, if that leaves no new denominator."""

    def reduced(base: Expr) -> Sum | None:
        if base not in algebra.sums:
            return None
        shared, rest = common_factor(algebra, algebra.sums[base])
        return None if has_divisor(shared) else algebra.times(shared, rest)

    return _with_bases_replaced(algebra, terms, reduced)


def _with_tidy_branches(algebra: Algebra, terms: Sum) -> Sum:
    def tidy(branch: Expr) -> Expr:
        return algebra.write(forms(algebra, algebra.read(branch))[0])

    def with_tidy_branches(base: Expr) -> Sum | None:
        if base.op not in COMPARISONS:
            return None
        left, right, chosen, otherwise = base.args
        return algebra.read(node(base.op, left, right, tidy(chosen), tidy(otherwise)))

    if not any(base.op in COMPARISONS for base in bases(terms)):
        return terms
    return _with_bases_replaced(algebra, terms, with_tidy_branches)


def _with_bases_replaced(
    algebra: Algebra, terms: Sum, replacement: Callable[[Expr], Sum | None]
) -> Sum:
    """A base stays if it is under a root, or has no replacement."""
    parts = []
    for powers, value in terms.items():
        factors = [constant(value)]
        for base, exponent in powers:
            new = replacement(base) if is_whole(exponent) else None
            if new is None:
                factors.append(algebra.atom(base, exponent))
            else:
                factors.append(algebra.power(new, exponent))
        parts.append(algebra.times(*factors))
    return algebra.add(*parts)
