"""SymPy's objects as graphs. No text is passed, so nothing is evaluated as code."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from fractions import Fraction
from functools import partial, reduce
from itertools import islice
from typing import Any, NamedTuple

import sympy
from mpmath import libmp

from derivx import limits
from derivx.catalogue import FUNCTIONS
from derivx.errors import InputError, clipped
from derivx.graph.expr import (
    ONE,
    PI,
    UNDEFINED,
    ZERO,
    E,
    Expr,
    choose,
    in_order,
    literal,
    node,
    number,
    substitute,
    variable,
)
from derivx.graph.formula import Formula
from derivx.graph.inner import derivative, inner_derivatives
from derivx.isolation.deadline import Deadline
from derivx.notation.read import sympy_names
from derivx.notation.read.builders import by_rule

_CONSTANTS = {sympy.pi: PI, sympy.E: E, sympy.nan: UNDEFINED}
_SEVERAL = (list, tuple, sympy.Tuple, sympy.MatrixBase, sympy.NDimArray)
# SymPy sorts and prints an expression as a tree, with each shared part written out, and it cannot
# be interrupted. Up to these sizes that takes a fraction of a second.
_MOST_SORTED_TERMS = 100
_LARGEST_TREE = 2000


def formula_from(given: Any, deadline: Deadline | None = None) -> Formula:
    """A SymPy expression, a Lambda, or a list or matrix of expressions."""
    signature: tuple[str, ...] = ()
    if isinstance(given, sympy.Lambda):
        signature, given = tuple(map(str, given.variables)), given.expr
    parts = sympy.flatten(given) if isinstance(given, _SEVERAL) else [given]
    if not parts:
        raise InputError("the list of formulas is empty", "Give at least one.")
    reader = _SympyReader(deadline)
    outputs = tuple(map(reader.whole, parts))
    equations = [v for part, v in zip(parts, outputs, strict=True) if isinstance(part, sympy.Eq)]
    used = frozenset[str]().union(*(output.names for output in outputs))
    names = tuple(dict.fromkeys([*signature, *(name for name in reader.symbols if name in used)]))
    if len(names) > limits.VARIABLES:
        raise limits.too_many_variables()
    titles = ("",) * len(outputs)
    return Formula(
        outputs,
        titles,
        names,
        signature,
        symbols=reader.symbols,
        equations=tuple(equations),
        has_derivatives=bool(inner_derivatives(outputs)),
        is_differentiated_further=True,
    )


def from_sympy(value: Any) -> Expr:
    """Raises InputError for what a formula cannot say, such as an imaginary number."""
    return _SympyReader(None).whole(value)


class _Body(NamedTuple):
    """What a Sum, a Product or a Subs puts values into."""

    expr: Expr
    symbols: dict[str, Any]
    terms: int


class _SympyReader:
    """It never builds a SymPy expression, since that would evaluate what was left unevaluated."""

    def __init__(self, deadline: Deadline | None) -> None:
        self.deadline = deadline
        self.symbols: dict[str, Any] = {}
        self.terms = 0
        """How many terms of sums and products have been written out."""
        self._known: dict[Any, Expr] = {}

    def whole(self, value: Any) -> Expr:
        if isinstance(value, int | float | Fraction):
            value = sympy.sympify(value, strict=True)
        try:
            result = self._read(value)
        except RecursionError:
            cause = "the SymPy expression is nested too deeply"
            raise InputError(cause, "Give it as text, with names for its inner parts.") from None
        for call in in_order([result]):  # only now has each index of a sum its value
            if call.op in FUNCTIONS:
                FUNCTIONS[call.op].require_order([arg.rational for arg in call.args])
        return result

    def _read(self, value: Any) -> Expr:
        if not isinstance(value, sympy.Basic):
            raise InputError(f"{clipped(repr(value))} is not a formula", "Give an expression.")
        if value not in self._known:
            if self.deadline:
                self.deadline.check()
            self._known[value] = self._converted(value)
        return self._known[value]

    def _converted(self, value: Any) -> Expr:
        if value in _CONSTANTS:
            return _CONSTANTS[value]
        converters = (
            (sympy.Rational, _rational),
            (sympy.Float, _shortest_decimal),
            ((sympy.Symbol, sympy.Indexed), self._variable),
            (sympy.Add, self._sum),
            ((sympy.Mul, sympy.Pow), self._product),
            (sympy.Piecewise, self._piecewise),
            (sympy.Rel, self._comparison),
            (sympy.Derivative, self._derivative),
            ((sympy.Sum, sympy.Product), self._over_ranges),
            (sympy.Subs, self._substitution),
            (sympy.hyper, self._hypergeometric),
        )
        for kinds, convert in converters:
            if isinstance(value, kinds):
                return convert(value)
        return self._call(value)

    def _variable(self, value: Any) -> Expr:
        name = str(value)
        if not name:
            raise InputError("a SymPy symbol has no name", "Give it one.")
        if self.symbols.setdefault(name, value) != value:
            cause = f"two different SymPy symbols are both named {name}"
            raise InputError(cause, "Use one symbol, with one set of assumptions.")
        return variable(name)

    # Arithmetic, in the order in which SymPy prints it.

    def _sum(self, value: Any) -> Expr:
        """With a positive term first, and the negative ones subtracted."""
        terms = [self._read(term) for term in _in_printed_order(value)]
        first = next((index for index, term in enumerate(terms) if not _negated(term)), 0)
        total = terms.pop(first)
        for term in terms:
            size = _negated(term)
            total = node("-", total, size) if size else node("+", total, term)
        return total

    def _product(self, value: Any) -> Expr:
        """As one fraction, with its number in front."""
        scale = Fraction(1)
        above: list[Expr] = []
        below: list[Expr] = []
        for factor in _in_printed_order(value):
            if factor.is_Rational:
                scale *= Fraction(factor.p, factor.q)
            elif not factor.is_Pow:
                above.append(self._read(factor))
            elif factor.exp.is_Rational and factor.exp < 0:
                below.append(self._power(factor.base, -factor.exp))
            else:
                above.append(self._power(factor.base, factor.exp))
        top, bottom = _times(abs(scale.numerator), above), _times(scale.denominator, below)
        result = top if bottom is ONE else node("/", top, bottom)
        return node("neg", result) if scale < 0 else result

    def _power(self, base: Any, exponent: Any) -> Expr:
        if exponent is sympy.S.One:
            return self._read(base)
        if exponent is sympy.S.Half:
            return node("sqrt", self._read(base))
        if exponent.is_Rational and exponent.q > 1:
            return node("**", self._read(base), node("/", number(exponent.p), number(exponent.q)))
        return node("**", self._read(base), self._read(exponent))

    # Functions.

    def _call(self, value: Any) -> Expr:
        key = sympy_names.key_of(value)
        if key == ("im", 1) and value.args[0].is_Symbol:  # as in real_root
            return ZERO
        if key in sympy_names.RULES:
            return by_rule(sympy_names.RULES[key], self._arguments(value))
        if key and key[0] in sympy_names.FOLDS and value.args:
            return reduce(sympy_names.FOLDS[key[0]], self._arguments(value))
        if op := sympy_names.ENTRIES.get(key) if key else sympy_names.hidden_operation(value):
            return node(op, *self._arguments(value))
        raise _refusal(value)

    def _arguments(self, value: Any) -> list[Expr]:
        return [self._read(arg) for arg in value.args]

    def _comparison(self, value: Any) -> Expr:
        return node(value.rel_op, *self._arguments(value), ONE, ZERO)

    def _piecewise(self, value: Any) -> Expr:
        result = UNDEFINED
        for piece, test in reversed([pair.args for pair in value.args]):
            chosen = self._read(piece)
            result = chosen if test is sympy.true else choose(self._read(test), chosen, result)
        return result

    def _hypergeometric(self, value: Any) -> Expr:
        op = f"hyp{len(value.ap)}f{len(value.bq)}"
        arguments = [self._read(arg) for arg in (*value.ap, *value.bq, value.argument)]
        if op in sympy_names.CANCELLED:
            return by_rule(sympy_names.CANCELLED[op], arguments)
        if op not in FUNCTIONS:
            raise _refusal(value)
        return node(op, *arguments)

    def _derivative(self, value: Any) -> Expr:
        result = self._read(value.expr)
        for symbol, order in value.variable_count:
            if not (symbol.is_Symbol or symbol.is_Indexed) or not order.is_Integer:
                mend = "Differentiate by a symbol, a whole number of times."
                raise InputError(f"{_brief(value)} is not read", mend)
            if order != 0:
                count = limits.require_within("order", int(order), limits.ORDER)
                result = derivative(result, str(symbol), count, deadline=self.deadline)
        return result

    # Expressions that bind a symbol.

    def _body(self, value: Any) -> _Body:
        """By a reader of its own, since a bound symbol is not a variable of the formula."""
        reader = _SympyReader(self.deadline)
        return _Body(reader._read(value), reader.symbols, reader.terms)

    def _instance(self, body: _Body, values: Mapping[Any, Any]) -> Expr:
        """The values go into each symbol, since a[k] is another variable for each k."""
        if self.deadline:
            self.deadline.check()
        named = {name: self._read(symbol.xreplace(values)) for name, symbol in body.symbols.items()}
        return substitute(body.expr, named)

    def _substitution(self, value: Any) -> Expr:
        values = dict(zip(value.variables, value.point, strict=True))
        return self._instance(self._body(value.expr), values)

    def _over_ranges(self, value: Any) -> Expr:
        return self._written_out(value, self._body(value.function), value.limits, {})

    def _written_out(
        self, value: Any, body: _Body, ranges: Sequence[Any], indices: Mapping[Any, Any]
    ) -> Expr:
        """A Sum or a Product over `ranges`, of which the last is the outermost."""
        if not ranges:
            self._count(max(body.terms, 1))
            return self._instance(body, indices)
        *inner, (index, *bounds) = ranges
        first, last = (bound.xreplace(indices) for bound in bounds)
        if not (first.is_Integer and last.is_Integer):
            cause = f"the bounds of {_brief(value)} are not constant whole numbers"
            raise InputError(cause, "Give them values, or try .doit().")
        op, inverse, empty = ("+", "-", ZERO) if isinstance(value, sympy.Sum) else ("*", "/", ONE)
        # SymPy takes a range that runs backwards as the inverse of the range between its ends.
        is_backward = last.p < first.p
        steps = range(last.p + 1, first.p) if is_backward else range(first.p, last.p + 1)
        if not steps:
            self._count(1)
            return empty
        terms = [
            self._written_out(value, body, inner, {**indices, index: sympy.Integer(step)})
            for step in steps
        ]
        total = reduce(partial(node, op), terms)
        return node(inverse, empty, total) if is_backward else total

    def _count(self, terms: int) -> None:
        self.terms += terms
        if self.terms > limits.TERMS:
            cause = f"the sums and products pass the limit of {limits.TERMS:,} terms"
            raise InputError(cause, "Use fewer terms, or a closed form.")


def _in_printed_order(value: Any) -> Sequence[Any]:
    """The terms of a sum or the factors of a product. The order is only for looks."""
    is_long_sum = value.is_Add and len(value.args) > _MOST_SORTED_TERMS
    if not is_long_sum and _is_light(value):
        with suppress(TypeError, AttributeError):  # SymPy cannot sort a NaN, or a tuple in a sum
            return list(value.as_ordered_terms() if value.is_Add else value.as_ordered_factors())
    return [value] if value.is_Pow else list(value.args)


def _is_light(value: Any) -> bool:
    """Whether SymPy can be trusted to sort or print it quickly."""
    parts = list(islice(sympy.preorder_traversal(value), _LARGEST_TREE + 1))
    return len(parts) <= _LARGEST_TREE and not any(map(_is_tower_of_numbers, parts))


def _is_tower_of_numbers(value: Any) -> bool:
    """To sort a sum, SymPy evaluates its constants. With 9**9**9**9 that never ends."""
    top = value
    for _ in range(3):
        if not isinstance(top, sympy.Pow | sympy.exp):
            return False
        top = top.exp
    return bool(value.is_number)


def _rational(value: Any) -> Expr:
    return number(Fraction(value.p, value.q))


def _shortest_decimal(value: Any) -> Expr:
    """The one that rounds to a Float, so that 0.1 is one tenth, as it is in text."""
    bits = value._prec
    for digits in range(max(libmp.prec_to_dps(bits), 1), libmp.repr_dps(bits) + 1):
        text = libmp.to_str(value._mpf_, digits)
        if libmp.from_str(text, bits, "n") == value._mpf_:
            break
    return -literal(text[1:]) if text.startswith("-") else literal(text)


def _times(whole: int, factors: list[Expr]) -> Expr:
    if whole != 1 or not factors:
        factors = [number(whole), *factors]
    return reduce(partial(node, "*"), factors)


def _negated(expr: Expr) -> Expr | None:
    """The u of -u."""
    if expr.op == "num" and expr.rational is not None and expr.rational < 0:
        return number(-expr.rational)
    return expr.args[0] if expr.op == "neg" else None


def _brief(value: Any) -> str:
    if _is_light(value):
        with suppress(Exception):  # SymPy cannot print all that it builds unevaluated
            return clipped(str(value))
    return f"{type(value).__name__}(...)"


def _refusal(value: Any) -> InputError:
    if value is sympy.I:
        return InputError("the imaginary unit I is not real", "derivx takes real functions only.")
    if value in (sympy.oo, -sympy.oo, sympy.zoo):
        return InputError(f"{value} is not a real number", "Use a finite value.")
    cause = f"derivx has no function for SymPy's {_brief(value)}"
    return InputError(cause, "Try .doit() or .rewrite(). 'derivx functions' lists the functions.")
