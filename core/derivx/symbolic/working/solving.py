"""The lines that solve a differentiated equation for the derivative of its unknown."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from derivx.graph.expr import ONE, ZERO, Expr, in_order, node, simplified, substitute, variable
from derivx.graph.forward import partial
from derivx.symbolic.algebra.polynomials import expanded
from derivx.symbolic.algebra.reading import Algebra
from derivx.symbolic.algebra.sums import (
    NO_FORM,
    UNIT,
    Sum,
    bases,
    collected,
    each_term,
    has_divisor,
    rational,
    scaled,
)
from derivx.symbolic.differentiator import prime
from derivx.symbolic.textbook import decimals_in
from derivx.symbolic.working.expanding import added
from derivx.symbolic.working.lines import SIMPLIFY, Line, rate_variables


def solved(sides: Sequence[Expr], unknown: str, answer: Expr) -> list[Line]:
    """The `sides` hold the unknown's prime, and are linear in it."""
    primed = prime(variable(unknown))
    with suppress(*NO_FORM):
        return list(_Solver(sides, unknown).lines(answer))
    return [Line([f"solve for {unknown}'"], primed, answer)]


class _Solver:
    def __init__(self, sides: Sequence[Expr], unknown: str) -> None:
        ((self._primed, self._rate),) = rate_variables([unknown]).items()
        self._sides = [substitute(side, {self._primed: self._rate}) for side in sides]
        self._algebra = Algebra(decimals_in(sides))

    def lines(self, answer: Expr) -> Iterator[Line]:
        algebra, name = self._algebra, self._rate.name
        left, right = (self._opened(algebra.read(side)) for side in self._sides)
        if any(self._brackets(algebra.read(side)) for side in self._sides):
            yield Line(["multiply out"], self._written(left), self._written(right))
        difference = collected([left, scaled(right, -1)])
        with_rate = {key: value for key, value in difference.items() if self._rate in dict(key)}
        if not with_rate:
            raise ZeroDivisionError
        rest = collected([with_rate, scaled(difference, -1)])
        if max(with_rate.values()) < 0:
            with_rate, rest = scaled(with_rate, -1), scaled(rest, -1)
        factor = algebra.write(collected(map(self._without_rate, each_term(with_rate))))
        others = algebra.write(rest)
        yield Line([f"collect the {name} terms"], self._written(with_rate), others)
        if len(with_rate) > 1:
            yield Line([f"factor out {name}"], node("*", factor, self._primed), others)
        if has_divisor(with_rate) or has_divisor(rest):  # a fraction of fractions helps nobody
            yield Line(["divide and simplify"], self._primed, answer)
        elif factor is not ONE:
            yield Line(["divide"], self._primed, node("/", others, factor))
        yield Line([SIMPLIFY], self._primed, answer)

    def _brackets(self, terms: Sum) -> list[Expr]:
        """Those that hold the derivative."""
        return [base for base in bases(terms) if base.args and self._rate.name in base.names]

    def _opened(self, terms: Sum) -> Sum:
        return collected(map(self._opened_term, each_term(terms)))

    def _opened_term(self, term: Sum) -> Sum:
        algebra = self._algebra
        if not (brackets := self._brackets(term)):
            return term
        (bracket,) = brackets
        outside = algebra.times(term, algebra.atom(bracket, -UNIT))
        inside = algebra.sums.get(bracket)
        if inside is None:  # it stands in a branch
            slope = algebra.read(partial(bracket, self._rate.name))
            rest = algebra.read(substitute(bracket, {self._rate: ZERO}, simplified))
            inside = algebra.add(rest, algebra.times(slope, algebra.atom(self._rate)))
        return self._opened(collected(algebra.times(outside, part) for part in each_term(inside)))

    def _without_rate(self, term: Sum) -> Sum:
        return self._algebra.times(term, self._algebra.atom(self._rate, -UNIT))

    def _written(self, terms: Sum) -> Expr:
        """With the derivative last in each term."""
        written = []
        for term in each_term(terms):
            if self._rate not in bases(term):
                written.append(self._algebra.write(term))
                continue
            factor = self._algebra.write(self._without_rate(term))
            is_unit = factor.rational in (1, -1)
            written.append(factor * self._primed if is_unit else node("*", factor, self._primed))
        return added(written)


def by_the_equation(form: Expr, equation: Expr) -> Expr | None:
    """With the number that the equation gives one of its sums: 25 for x**2 + y**2."""
    algebra = Algebra(decimals_in([equation]))
    with suppress(*NO_FORM):
        terms = expanded(algebra, algebra.read(equation))
        varying = [powers for powers in terms if powers]
        for part in in_order([form]):
            if part.op not in ("+", "-") or len(varying) < 2:
                continue
            inner = expanded(algebra, algebra.read(part))
            first = varying[0]
            if first in inner:
                rest = collected([inner, scaled(terms, -inner[first] / terms[first])])
                if rational(rest) is not None:
                    shorter = substitute(form, {part: algebra.write(rest)})
                    return algebra.write(algebra.read(shorter))
    return None
