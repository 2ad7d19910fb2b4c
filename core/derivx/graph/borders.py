"""Where a formula is not smooth.

Each part that can break has a *border*: a formula that is 0 on the break. The catalogue gives the
borders of its functions, so a new function needs no mention here.
"""

from collections.abc import Iterable
from enum import Enum, auto
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import COMPARISONS, PI, Expr, in_order, node
from derivx.graph.rules import applied, breaks_as_defined, definition


class Kind(Enum):
    SEAM = auto()
    """The part has a value there, and goes on by another rule: a corner or a step."""
    ROOT = auto()
    """The part has a value there, but perhaps no slope and nothing beyond, as sqrt(x) at 0."""
    POWER = auto()
    """The base of a power such as x**n. Whether that has a value depends on the exponent."""
    GAP = auto()
    """The part may have no value there: a pole, or the edge of a domain."""


class Border(NamedTuple):
    part: Expr
    zero: Expr
    """A formula that is 0 where the part breaks."""
    kind: Kind


def own_border(expr: Expr) -> Border | None:
    """That of one operation. The borders of its arguments and its definition are left out."""
    if expr.op in COMPARISONS:
        return Border(expr, node("-", *expr.args[:2]), Kind.SEAM)
    if expr.op == "/":
        return Border(expr, expr.args[1], Kind.GAP)
    if expr.op == "**":
        return _of_power(expr)
    entry = FUNCTIONS.get(expr.op)
    if entry is None:
        return None
    if entry.is_staircase:
        return Border(expr, node("sin", PI * expr.args[0]), Kind.SEAM)
    if rule := entry.guard or entry.breaks:
        return Border(expr, applied(rule, expr), Kind.ROOT if entry.root else Kind.GAP)
    return None


def _of_power(power: Expr) -> Border | None:
    base, exponent = power.args[0], power.args[1].rational
    if exponent is None:
        return Border(power, base, Kind.POWER)
    if exponent < 0:
        return Border(power, base, Kind.GAP)
    return None if exponent.denominator == 1 else Border(power, base, Kind.ROOT)


def borders(roots: Iterable[Expr]) -> list[Border]:
    """Every border in some formulas, the innermost first. Some may never be reached."""
    found: dict[Border, None] = {}
    seen: set[Expr] = set()

    def search(roots: Iterable[Expr]) -> None:
        for expr in in_order(roots, without=seen):
            seen.add(expr)
            if border := own_border(expr):
                found[border] = None
            elif breaks_as_defined(expr):
                search([definition(expr)])

    search(roots)
    return list(found)
