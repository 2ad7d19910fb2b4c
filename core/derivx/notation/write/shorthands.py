"""Functions of a textbook that are read as formulas in other functions, and are found again here.

So arcsec(u), which the graph holds as acos(1/u), keeps its name and its rule for people.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from derivx.graph.expr import Expr
from derivx.graph.rules import template

_TO_THE_MINUS_ONE = r"\}?\s*(?:⁻¹|\^[({\s]*[-−]\s*1)"


class Shorthand(NamedTuple):
    name: str
    pattern: str
    """What it is read as: a rule in the argument u, and in the base v of a logarithm."""
    slope: str
    """Its derivative in u, as a book's table has it."""
    typed_as: str
    """A regular expression that finds it in a text."""
    reads_back: bool = True
    """False if the plain notation refuses the name, since tools define it differently."""


def _inverse(of: str, pattern: str, slope: str, reads_back: bool = True) -> Shorthand:
    word = of.replace("csc", "(?:csc|cosec)")
    typed_as = f"a(?:rc?)?{word}(?!h)|{word}{_TO_THE_MINUS_ONE}"
    return Shorthand(f"arc{of}", pattern, slope, typed_as, reads_back)


SHORTHANDS = (
    _inverse("sec", "acos(1/u)", "1/(abs(u)*sqrt(u**2 - 1))"),
    _inverse("csc", "asin(1/u)", "-1/(abs(u)*sqrt(u**2 - 1))"),
    _inverse("cot", "pi/2 - atan(u)", "-1/(1 + u**2)", reads_back=False),
    _inverse("cot", "pi/2 if u == 0 else atan(1/u)", "-1/(1 + u**2)", reads_back=False),
    _inverse("sech", "acosh(1/u)", "-1/(u*sqrt(1 - u**2))"),
    _inverse("csch", "asinh(1/u)", "-1/(abs(u)*sqrt(1 + u**2))"),
    _inverse("coth", "atanh(1/u)", "1/(1 - u**2)"),
    Shorthand("log_", "log(u)/log(v)", "1/(u*log(v))", r"log(?:[_₀-₉ₐ-ₜ]|(?!2\b|10\b)[0-9]+\b)"),
)


class Call(NamedTuple):
    """One use of a shorthand."""

    shorthand: Shorthand
    arguments: dict[str, Expr]

    @property
    def name(self) -> str:
        """With the base, as in log_3."""
        base = self.arguments.get("v")
        return self.shorthand.name + (str(base.name or base.rational) if base else "")


def typed_in(source: str) -> list[Shorthand]:
    if not any(word in source.lower() for word in ("sec", "csc", "cot", "log")):
        return []  # this spares compiling the patterns
    return [each for each in SHORTHANDS if re.search(each.typed_as, source, re.IGNORECASE)]


def call_of(expr: Expr, shorthands: Collection[Shorthand]) -> Call | None:
    """The one of these that the expression spells out."""
    for shorthand in shorthands:
        found: dict[str, Expr] = {}
        if _matches(template(shorthand.pattern), expr, found) and _is_subscript(found.get("v")):
            return Call(shorthand, found)
    return None


def _matches(pattern: Expr, expr: Expr, found: dict[str, Expr]) -> bool:
    """`found` gets the part that each letter of the pattern stands for."""
    if pattern.name:
        return found.setdefault(pattern.name, expr) is expr
    if not pattern.names or pattern.op != expr.op:
        return pattern is expr
    pairs = zip(pattern.args, expr.args, strict=True)
    return all(_matches(part, other, found) for part, other in pairs)


def _is_subscript(base: Expr | None) -> bool:
    """Whether a base, if there is one, can be read after log_."""
    if base is None or len(base.name) == 1:
        return True
    value = base.rational if base.op == "num" else None
    return value is not None and value.denominator == 1 and 1 < value < 10**6
