"""Formulas as LaTeX: as a mathematician writes them, with no package, and safe to read back."""

import re
from collections.abc import Callable, Collection, Mapping
from fractions import Fraction
from weakref import WeakKeyDictionary

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import COMPARISONS, ONE, UNKNOWN, E, Expr, is_unknown_call, node
from derivx.notation.write.latex_names import distinct_names, latex_name, upright
from derivx.notation.write.printer import (
    ATOM,
    BINDING,
    DIFF,
    POWER,
    PRODUCT,
    SIGN,
    SUM,
    Piece,
    Style,
    breadth_first,
    decimal,
    spelled,
    with_commas,
)
from derivx.notation.write.shorthands import SHORTHANDS

Naming = Callable[[Expr], Expr]
"""Gives a shorthand in place of what it was read as, and any other node as it is."""

_SIGNS = {"<=": r"\le", ">=": r"\ge", "==": "=", "!=": r"\ne"}
# The operators that LaTeX has without a package, among those that may be needed here.
_COMMANDS = frozenset(
    {"sin", "cos", "tan", "cot", "sec", "csc", "sinh", "cosh", "tanh", "coth"}
    | {"arcsin", "arccos", "arctan"}
)


def _operator_name(word: str) -> str:
    return f"\\{word}" if word in _COMMANDS else upright(word)


def _inverse_operators() -> dict[str, str]:
    """arcsin for an arc, and arsinh for an area, as ISO 80000-2 has them."""
    found = {}
    for entry in FUNCTIONS.values():
        if entry.inverts and (trig := FUNCTIONS[entry.inverts].trig):
            prefix = "ar" if trig.is_hyperbolic else "arc"
            found[entry.name] = _operator_name(prefix + entry.inverts)
    return found


_TRIGONOMETRIC = {name: _operator_name(name) for name, entry in FUNCTIONS.items() if entry.trig}
INVERSES = _inverse_operators()
# Functions that need no brackets around a short argument.
OPERATORS = {
    **_TRIGONOMETRIC,
    **INVERSES,
    **{"log": r"\ln", "log2": r"\log_{2}", "log10": r"\log_{10}"},
}
_FENCES = {
    "abs": (r"\left|", r"\right|"),
    "floor": (r"\left\lfloor ", r"\right\rfloor"),
    "ceil": (r"\left\lceil ", r"\right\rceil"),
    "sqrt": (r"\sqrt{", "}"),
    "cbrt": (r"\sqrt[3]{", "}"),
}
# Functions that go by a letter, unless a variable does. An order becomes the subscript.
_LETTERS = {
    **{"gamma": r"\Gamma", "zeta": r"\zeta", "digamma": r"\psi", "normcdf": r"\Phi"},
    **{f"bessel{kind.lower()}": kind for kind in "JYIK"},
}
_WORDS = {"min": r"\min", "max": r"\max", "sign": upright("sgn")}


def _rewritten(expr: Expr) -> Expr:
    """With e**u for exp(u), and a leading minus in front of the whole product or fraction."""
    expr = spelled(expr)
    if expr.op == "exp":
        return node("**", E, *expr.args)
    if expr.op not in ("*", "/") or not _starts_with_minus(expr):
        return expr
    chain, first = [], expr
    while first.op != "neg":
        chain.append(first)
        first = spelled(first.args[0])
    positive = first.args[0]
    for link in reversed(chain):
        positive = node(link.op, positive, link.args[1])
    return node("neg", positive)


# Each link of a/b/c/... asks, and without this each would walk down the whole chain.
_has_minus: WeakKeyDictionary[Expr, bool] = WeakKeyDictionary()


def _starts_with_minus(product: Expr) -> bool:
    chain, first = [], product
    while first.op in ("*", "/") and first not in _has_minus:
        chain.append(first)
        first = spelled(first.args[0])
    answer = _has_minus.get(first, first.op == "neg")
    _has_minus.update(dict.fromkeys(chain, answer))
    return answer


def _binding(expr: Expr) -> int:
    if expr.op == "num":
        return PRODUCT if "e" in _digits(expr) else ATOM
    if expr.op == "neg":
        return SUM
    is_an_operator = expr.op in OPERATORS or _is_shorthand(expr)
    if is_an_operator or expr.op in ("/", "sqrt", "cbrt", "nthroot", DIFF):
        return POWER
    return SUM if expr.op in COMPARISONS else BINDING.get(expr.op, ATOM)


def _is_shorthand(expr: Expr) -> bool:
    """Whether it is a call such as arcsec(u) or log_3(u), which exists only to be written."""
    return expr.op.startswith(tuple(shorthand.name for shorthand in SHORTHANDS))


def _digits(number: Expr) -> str:
    return str(decimal(number.rational or Fraction()))


def _is_letter(expr: Expr) -> bool:
    is_word = re.search(r"\\(?:mathrm|mbox)", latex_name(expr.name))
    return expr.op == "pi" or bool(expr.name and not is_word)


def _is_short(argument: Expr) -> bool:
    """Whether it is like the x, 2x, 2 or |x| that follow sin or ln without brackets."""
    if argument.op == "*":
        count, letter = argument.args
        return _is_plain_number(count) and bool(letter.name) and _is_letter(letter)
    return _is_letter(argument) or _is_plain_number(argument)


def _is_plain_number(expr: Expr) -> bool:
    return expr.op == "num" and spelled(expr) is expr and _binding(expr) == ATOM


def _operator_in(factor: Expr) -> Expr | None:
    """The call that a factor such as sin(x) or sin(x)**2 begins with."""
    if factor.op != "**":
        return factor if factor.op in OPERATORS else None
    base, exponent = factor.args
    is_count = _is_plain_number(exponent) and _digits(exponent).isdigit()
    return base if base.op in _TRIGONOMETRIC and is_count else None


def _factors(product: Expr) -> list[Expr]:
    found, stack = [], [product]
    while stack:
        expr = stack.pop()
        if expr.op == "*":
            stack += reversed(expr.args)
        else:
            found.append(_rewritten(expr))
    return found


def _gap(left: Expr, right: Expr) -> str:
    """What stands between two factors: a dot only where they would run together."""
    first = spelled(right.args[0]) if right.op == "**" else right
    is_bracketed = _binding(first) < (ATOM if right.op == "**" else SIGN)
    is_word = bool(left.name) and not _is_letter(left)
    are_fractions = right.op == "/" and left.op in ("num", "/")
    are_bars = left.op == right.op == "abs"
    if first.op == "num" or left is ONE or (is_word and is_bracketed) or are_fractions or are_bars:
        return r" \cdot "
    if _is_plain_number(left) and _is_letter(first):
        return ""
    return r" \, " if is_word or _begins_with_a_word(first) else " "


def _begins_with_a_word(expr: Expr) -> bool:
    """TeX sets no space before an upright name, as it does before its own operators."""
    if expr.op in OPERATORS:
        return OPERATORS[expr.op].startswith(r"\mathrm")
    if expr.name:
        return not _is_letter(expr)
    if _is_shorthand(expr):
        return not expr.op.startswith("log_")
    return expr.op in FUNCTIONS and expr.op not in (*_FENCES, "nthroot")


class _Latex:
    def __init__(self, spellings: Mapping[str, str], named: Naming, names: frozenset[str]) -> None:
        self._spellings = spellings
        self._named = named
        self._names = names

    def pieces(self, expr: Expr) -> list[Piece]:
        op, args = expr.op, expr.args
        if not args:
            return [self._leaf(expr)]
        if op in ("+", "-"):
            return [(args[0], SUM), f" {op} ", (args[1], PRODUCT)]
        if op == "neg":
            return ["-", (args[0], PRODUCT)]
        if op == "*":
            return self._product([*map(self._named, _factors(expr))])
        if op == "/":
            # The empty group keeps a variable d from being read as a differential.
            opener = r"\frac{{}" if "d" in args[0].names & args[1].names else r"\frac{"
            return [opener, (args[0], SUM), "}{", (args[1], SUM), "}"]
        if _operator_in(expr):
            return self._operator(expr, may_be_bare=True)
        if op == "**":
            return [(args[0], ATOM), "^{", *_exponent(args[1]), "}"]
        return _cases(expr) if op in COMPARISONS else self._call(expr)

    def _leaf(self, expr: Expr) -> str:
        if expr.op == "num":
            mantissa, _, exponent = _digits(expr).partition("e")
            if not exponent:
                return mantissa
            power = f"10^{{{exponent}}}"
            return power if mantissa == "1" else rf"{mantissa} \times {power}"
        if expr.op == "e":
            return upright("e") if "e" in self._names else "e"
        return r"\pi"

    def _product(self, factors: list[Expr]) -> list[Piece]:
        pieces: list[Piece] = []
        for factor, following in zip(factors, [*factors[1:], None], strict=True):
            if _operator_in(factor):  # sin x cos x is clear, but sin x y is not
                pieces += self._operator(factor, not following or bool(_operator_in(following)))
            else:
                pieces.append((factor, PRODUCT))
            pieces.append(_gap(factor, following) if following else "")
        return pieces

    def _operator(self, factor: Expr, may_be_bare: bool) -> list[Piece]:
        call = _operator_in(factor) or factor
        name, (argument,) = self._spellings[call.op], call.args
        head = name if call is factor else f"{name}^{{{_digits(factor.args[1])}}}"
        if may_be_bare and argument.op == "abs":
            return [head, (argument, SUM)]
        if may_be_bare and _is_short(argument):
            return [head, r"\," if name.startswith(r"\mathrm") else " ", (argument, SUM)]
        return [head, r"\left(", (argument, SUM), r"\right)"]

    def _call(self, expr: Expr) -> list[Piece]:
        op, args = expr.op, list(expr.args)
        if op in _FENCES:
            return [_FENCES[op][0], (args[0], SUM), _FENCES[op][1]]
        if op == DIFF:
            return _leibniz(*args)
        if is_unknown_call(expr):
            stem, prime, primes = op.removeprefix(UNKNOWN).partition("'")
            return [latex_name(stem) + prime + primes, r"\left(", (args[0], SUM), r"\right)"]
        if op == "nthroot" and _is_plain_number(args[1]):
            return [f"\\sqrt[{_digits(args[1])}]{{", (args[0], SUM), "}"]
        head = self._spellings.get(op) or upright(op)
        if op.startswith("log_"):
            base = op.removeprefix("log_")
            head = rf"\log_{{{base if base.isdecimal() else latex_name(base)}}}"
        letter = _LETTERS.get(op)
        is_free = letter and not any(letter in latex_name(name) for name in self._names)
        if letter and is_free and all(map(_is_plain_number, args[:-1])):
            head = f"{letter}_{{{_digits(args.pop(0))}}}" if args[1:] else letter
        return [head, r"\left(", *with_commas(args), r"\right)"]


def _leibniz(body: Expr, by: Expr, order: Expr | None = None) -> list[Piece]:
    d = "d" if len(body.names) < 2 else r"\partial"
    power = f"^{{{_digits(order)}}}" if order else ""
    sign: list[Piece] = [rf"\frac{{{d}{power}}}{{{d} ", (by, ATOM), power, "}"]
    return [*sign, r"\left(", (body, SUM), r"\right)"]


def _exponent(expr: Expr) -> list[Piece]:
    """A short fraction goes on one line, as in x^{3/2} or e^{-x^2/2}."""
    expr = _rewritten(expr)
    sign, size = ("-", spelled(expr.args[0])) if expr.op == "neg" else ("", expr)
    if size.op == "/" and (_is_plain_number(size.args[1]) or _is_letter(size.args[1])):
        top, bottom = size.args
        if all(part.op in ("num", "var", "pi", "*", "**") for part in breadth_first(top)):
            return [sign, (top, PRODUCT), "/", (bottom, ATOM)]
    return [(expr, SUM)]


def _cases(expr: Expr) -> list[Piece]:
    """One row for each test of a chain."""
    pieces: list[Piece] = [r"\left\{\begin{array}{ll}"]
    while expr.op in COMPARISONS:
        left, right, chosen, otherwise = expr.args
        sign = f" {_SIGNS.get(expr.op, expr.op)} "
        pieces += [(chosen, SUM), " & ", (left, SUM), sign, (right, SUM), r" \\ "]
        expr = otherwise
    return [*pieces, (expr, SUM), r" & \mathrm{otherwise}\end{array}\right."]


def latex_style(
    spellings: Mapping[str, str], names: Collection[str] = (), named: Naming = lambda expr: expr
) -> Style:
    """`spellings` has other LaTeX for some functions. `names` are kept apart from each other."""
    name = distinct_names(names)
    heads = {**OPERATORS, **_WORDS, **spellings}

    def pieces(expr: Expr, used: frozenset[str]) -> list[Piece]:
        return [name(expr.name)] if expr.name else _Latex(heads, named, used).pieces(expr)

    def rewritten(expr: Expr) -> Expr:
        return _rewritten(named(expr))

    return Style(pieces, name, (r"\left(", r"\right)"), r";\quad ", rewritten, _binding)


LATEX = latex_style({})
