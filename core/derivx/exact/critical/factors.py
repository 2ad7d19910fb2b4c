"""A formula as a quotient of polynomials in its *atoms*: x, and the parts that are no arithmetic.

FLINT's exact polynomials then cancel what balls cannot, and turn a multiple zero into a simple one:

    4*x**3*exp(-x) - x**4*exp(-x)    is 0 just where one of x and x - 4 is

All of this holds only where the formula is clear of its breaks, so that no divisor is 0.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import lru_cache
from math import floor, prod
from typing import Any, NamedTuple

from flint import fmpq, fmpq_mpoly_ctx, fmpq_poly

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import (
    ARITHMETIC,
    COMPARISONS,
    ONE,
    ZERO,
    E,
    Expr,
    in_order,
    node,
    number,
    variable,
)
from derivx.graph.rules import definition, template

X = variable("x")
# Within these sizes FLINT returns at once, so no deadline is needed.
_MOST_ATOMS, _MOST_TERMS, _HIGHEST_DEGREE, _MOST_BITS = 60, 500, 400, 20_000
_HIGHEST_ROOT = 12


class _TooLong(Exception):
    pass


class Factor(NamedTuple):
    formula: Expr
    polynomial: Any = None
    """As FLINT's irreducible polynomial, if it is one in x with rational coefficients."""


def _fraction(value: Any) -> Fraction:
    return Fraction(int(value.p), int(value.q))


def _in_simpler_terms(expr: Expr, is_thorough: bool) -> Expr | None:
    """A thorough one goes as far as germs do, so that their coefficients have the same atoms."""
    if expr is E:
        return node("exp", ONE)
    if expr.op == "**" and expr.args[1].rational is None:
        base, exponent = expr.args
        if base is node("exp", ONE):
            return node("exp", exponent)
        return node("exp", exponent * node("log", base)) if is_thorough else None
    entry = FUNCTIONS.get(expr.op)
    if not entry or not entry.definitions:
        return None
    has_branches = any(
        part.op in COMPARISONS for part in in_order([template(entry.definitions[0])])
    )
    shows_more = is_thorough or not entry.ball or entry.root or (entry.trig and entry.breaks)
    return definition(expr) if shows_more and not has_branches else None


def _spelled_out(root: Expr, is_thorough: bool) -> Expr:
    done: dict[Expr, Expr] = {}
    for expr in in_order([root]):
        rebuilt = node(expr.op, *(done[arg] for arg in expr.args)) if expr.args else expr
        simpler = _in_simpler_terms(rebuilt, is_thorough)
        done[expr] = _spelled_out(simpler, is_thorough) if simpler else rebuilt
    return done[root]


class _Ring:
    """The quotients of some formulas. Raises _TooLong, as do its methods."""

    def __init__(self, roots: Sequence[Expr], is_thorough: bool = False) -> None:
        spelled = [_spelled_out(root, is_thorough) for root in roots]
        parts = in_order(spelled)
        count = 1 + sum(map(_may_be_an_atom, parts))
        if count > _MOST_ATOMS:
            raise _TooLong
        self._context = fmpq_mpoly_ctx.get(("a", count), "lex")
        self._one = self._context.constant(1)
        # The last generator is x, and outer atoms come first, so that division removes those.
        self._unused = list(self._context.gens())
        self._atoms: list[Expr] = []
        self._generators: dict[tuple[str, ...], Any] = {}
        self._quotients: dict[Expr, tuple[Any, Any]] = {}
        self.relations: list[Any] = []
        """Polynomials that are 0 for all x, such as sqrt(x)**2 - x."""
        self._atom(X, "x")
        for part in parts:
            self._quotients[part] = self._quotient(part)
        self.numerators, self.denominators = zip(*map(self._quotients.get, spelled), strict=True)

    def _atom(self, expr: Expr, *key: object) -> Any:
        text = tuple(map(str, key))
        if text not in self._generators:
            self._generators[text] = self._unused.pop()
            self._atoms.append(expr)
        return self._generators[text]

    def _quotient(self, expr: Expr) -> tuple[Any, Any]:
        if expr.rational is not None:
            return self._one * fmpq(*expr.rational.as_integer_ratio()), self._one
        args = [self._quotients[arg] for arg in expr.args]
        if not args:
            return self._atom(expr, expr.name or id(expr)), self._one
        if expr.op == "**":
            return self._power(expr, *args)
        if expr.op not in ARITHMETIC:
            return self._call(expr, args), self._one
        (a, b), (c, d) = args[0], args[-1]
        if expr.op == "neg":
            return -a, b
        if expr.op in "+-":
            return _lowest(ARITHMETIC[expr.op](_times(a, d), _times(c, b)), _times(b, d))
        c, d = (c, d) if expr.op == "*" else (d, c)
        return _lowest(_times(a, c), _times(b, d))

    def _call(self, expr: Expr, args: list[tuple[Any, Any]]) -> Any:
        trig = FUNCTIONS[expr.op].trig if expr.op in FUNCTIONS else None
        top, bottom = args[0]
        if trig and not top.is_zero() and top.leading_coefficient() < 0:  # sin(-u) is -sin(u)
            mirrored = self._call(node(expr.op, -expr.args[0]), [(-top, bottom)])
            return -mirrored if trig.sine % 2 else mirrored
        is_new = (expr.op, str(args)) not in self._generators
        atom = self._atom(expr, expr.op, args)
        if is_new and trig and trig.square:
            name, offset, sign = trig.square
            if (other := self._generators.get((name, str(args)))) is not None:
                self.relations.append(atom**2 - offset - sign * other**2)
        return atom

    def _power(
        self, expr: Expr, base: tuple[Any, Any], exponent: tuple[Any, Any]
    ) -> tuple[Any, Any]:
        """The whole part of the exponent is split off, so x**pi and x**(pi - 1) share an atom."""
        offset = (exponent[0] // exponent[1])(*[0] * self._context.nvars())
        whole = floor(_fraction(offset))
        top, bottom = (_raised(part, abs(whole)) for part in (base if whole >= 0 else base[::-1]))
        rest = expr.args[1] - whole
        if rest.rational == 0:
            return _lowest(top, bottom)
        if rest.rational is None or rest.rational.denominator > _HIGHEST_ROOT:
            key = exponent[0] - whole * exponent[1], exponent[1]
            return _lowest(top * self._atom(node("**", expr.args[0], rest), base, key), bottom)
        count, degree = rest.rational.as_integer_ratio()
        root = self._atom(node("**", expr.args[0], ONE / degree), base, degree)
        if (relation := root**degree * base[1] - base[0]) not in self.relations:
            self.relations.append(relation)
        return _lowest(top * root**count, bottom)

    def reduced(self, polynomial: Any) -> Any:
        for relation in reversed(self.relations):
            polynomial = _checked(polynomial % relation)
        return polynomial

    def factors(self, polynomial: Any) -> Iterator[Any]:
        """The irreducible ones, each once. That of 0 is 0."""
        if (rest := self.reduced(polynomial)).is_zero():
            yield rest
            return
        for factor, _ in polynomial.factor()[1]:
            shorter = self.reduced(factor)
            yield from self.factors(shorter) if len(shorter) < len(factor) else [factor]

    def written(self, polynomial: Any) -> Factor:
        """The polynomials in x are kept as products, which balls evaluate without cancellation."""
        groups: dict[tuple[int, ...], dict[int, Any]] = defaultdict(dict)
        for (*powers, degree), coefficient in polynomial.terms():
            groups[tuple(map(int, reversed(powers)))][int(degree)] = coefficient
        total, in_x = ZERO, None
        for key, terms in groups.items():
            in_x = fmpq_poly([terms.get(degree, 0) for degree in range(max(terms) + 1)])
            atoms = (atom**power for atom, power in zip(self._atoms[1:], key, strict=False))
            total += prod(atoms, start=_as_a_product(in_x))
        return Factor(total, None if any(map(any, groups)) else in_x)


def _may_be_an_atom(expr: Expr) -> bool:
    exponent = expr.args[1].rational if expr.op == "**" else None
    is_product = exponent is not None and exponent.denominator == 1
    return expr.rational is None and expr.op not in ARITHMETIC and not is_product


def _height(polynomial: Any) -> int:
    return max((int(value.height_bits()) for value in polynomial.coeffs()), default=0)


def _checked(polynomial: Any) -> Any:
    is_long = len(polynomial) > _MOST_TERMS or polynomial.total_degree() > _HIGHEST_DEGREE
    if is_long or _height(polynomial) > _MOST_BITS:
        raise _TooLong
    return polynomial


def _times(one: Any, other: Any) -> Any:
    return one if other.is_one() else _checked(one * other)


def _raised(base: Any, count: int) -> Any:
    result = base**0
    for bit in bin(count)[2:]:
        result = _times(result, result)
        result = _times(result, base) if bit == "1" else result
    return result


def _lowest(top: Any, bottom: Any) -> tuple[Any, Any]:
    if bottom.is_zero():  # in a branch that is not taken
        raise _TooLong
    common = top.gcd(bottom) * bottom.leading_coefficient()
    return top / common, bottom / common


def _as_a_product(polynomial: Any) -> Expr:
    scale, parts = polynomial.factor()
    product = number(_fraction(scale))
    for part, count in parts:
        product *= _as_a_sum([*map(_fraction, part.coeffs())]) ** int(count)
    return product


def _as_a_sum(coefficients: Sequence[Fraction]) -> Expr:
    if len(coefficients) == 3:  # with the square completed, x occurs once
        c, b, a = coefficients
        return (X + number(b / a / 2)) ** 2 * number(a) + number(c - b * b / a / 4)
    return sum((X**k * number(c) for k, c in enumerate(coefficients)), ZERO)


def _operands(root: Expr) -> Iterator[Expr]:
    """What a product is made of, less its divisors and the parts that are never 0."""
    stack, seen = [root], set()
    while stack:
        if (expr := stack.pop()) in seen:
            continue
        seen.add(expr)
        if not expr.names:
            yield expr
        elif expr.op in ("*", "neg"):
            stack += expr.args
        elif expr.op == "/":
            stack.append(expr.args[0])
        elif expr.op == "**":
            exponent = expr.args[1].rational
            if exponent is not None and exponent > 0 and exponent.denominator == 1:
                stack.append(expr.args[0])
        elif expr.op not in ("exp", "sqrt"):
            yield expr


@lru_cache(maxsize=256)
def factors(expr: Expr) -> list[Factor]:
    """Formulas whose zeros, taken together, are those of `expr`. Polynomials come first."""
    found: dict[Expr, Factor] = {}
    for operand in _operands(expr):
        parts = [Factor(operand)]
        if operand.names:
            with suppress(_TooLong):
                ring = _Ring([operand])
                parts = [*map(ring.written, ring.factors(ring.numerators[0]))]
        found |= {part.formula: part for part in parts if any(_operands(part.formula))}
    return sorted(found.values(), key=lambda factor: factor.polynomial is None)


def cancelled(expr: Expr) -> Expr:
    """The same formula as one fraction in its lowest terms, unless that is too long."""
    with suppress(_TooLong):
        ring = _Ring([expr])
        parts = map(ring.reduced, (ring.numerators[0], ring.denominators[0]))
        top, bottom = map(ring.written, _lowest(*parts))
        return top.formula / bottom.formula
    return expr


def is_multiple(expr: Expr, zeros: Sequence[Expr]) -> bool:
    """Whether a formula is 0 by algebra, given that the formulas `zeros` are."""
    with suppress(_TooLong):
        ring = _Ring([expr, *zeros], is_thorough=True)
        numerator, *known = ring.numerators
        rests = [numerator, *(numerator % zero for zero in known if not zero.is_zero())]
        return any(ring.reduced(rest).is_zero() for rest in rests)
    return False


def cofactors(expr: Expr) -> Iterator[Expr]:
    """Formulas whose product with `expr` is 0 for all x, as sqrt(x**2) + x for sqrt(x**2) - x."""
    with suppress(_TooLong):
        ring = _Ring([expr])
        for relation in ring.relations:
            quotient, rest = divmod(relation, ring.numerators[0])
            if rest.is_zero():
                yield ring.written(quotient).formula
