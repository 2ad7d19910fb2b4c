"""A formula's limit and its sign on one side of a place, from germs.

These hold for all small enough distances, and do not say how small. `beside` finds that out.
"""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import TypeVar

from derivx.exact.critical.factors import X
from derivx.exact.critical.identities import Identities
from derivx.exact.critical.places import PRECISIONS, Place, balls_at, seen_from
from derivx.exact.germs import Germs
from derivx.graph.expr import Expr
from derivx.graph.walk import Unclear
from derivx.numbers.expansion import Expansion, Expansions
from derivx.numbers.precision import precision
from derivx.numbers.waves import has_waves

T = TypeVar("T")
Limit = Expr | float
"""An exact constant, or an infinity."""

_DEPTHS = (2, 6, 16)


def is_clear(expr: Expr, x: Expr, constants: Identities) -> bool:
    """Whether balls prove the formula smooth around the point. Raises Undefined outside."""
    for bits in PRECISIONS[:2]:
        with precision(bits), suppress(Unclear):
            balls_at(x, constants.deadline).value(expr)
            return True
    return False


def limit(expr: Expr, place: Place, side: int, constants: Identities) -> Limit:
    """Raises Undefined if the formula has no values on that side, and Unclear if none is found."""
    if not place.infinite and is_clear(expr, place.value, constants):
        return constants.at(expr, place.value)

    def read(series: Expansions, germ: Expansion) -> Limit:
        parts = series.split(germ)
        if isinstance(parts, int):
            return parts * math.inf
        if has_waves(parts[0]):
            raise Unclear
        return parts[0]

    return _from_germ(read, *seen_from(expr, place, side), constants)


def sign_beside(expr: Expr, place: Place, side: int, constants: Identities) -> int:
    return _from_germ(Expansions.sign, *seen_from(expr, place, side), constants)


def _from_germ(
    read: Callable[[Expansions, Expansion], T], expr: Expr, x: Expr, side: int, known: Identities
) -> T:
    for depth in _DEPTHS:
        series = Expansions(known, depth)
        germs = Germs({X.name: x}, {X.name: side}, series)
        with suppress(Unclear):
            return read(series, germs.value(expr))
        if germs.waves:  # more terms do not calm it
            break
    raise Unclear
