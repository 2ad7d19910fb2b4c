"""Doubles that measure their own rounding: each result is also computed with random last digits.

A bound on the rounding grows out of all proportion in a long recurrence. This estimate does not.
"""

from collections.abc import Mapping, Sequence
from itertools import cycle
from typing import Any

import numpy as np

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import Expr
from derivx.graph.walk import Steps
from derivx.numbers.doubles import EPSILON, Doubles

_COPIES = 3
_FACTORS = 1009
# Code may round in another order, or use a poorer kernel. All copies of a result fall short of
# their usual spread by this factor in fewer than one case in a million.
MARGIN = 200
_SMALLEST = 1e-300  # below it, doubles lose digits to underflow


class Jittered(Doubles):
    """The first axis of a value holds the plain result and then the copies; the second, points."""

    def __init__(self, values: Mapping[str, Any]) -> None:
        """Each name has an array, with a number for each point."""
        super().__init__(values)
        self._shape = (1 + _COPIES, len(next(iter(values.values()))))
        # A few units of the last place, since less would often be rounded away.
        factors = 1 + 2 * EPSILON * np.random.default_rng(0).normal(size=(_FACTORS, 1 + _COPIES, 1))
        factors[:, 0] = 1
        self._factors = cycle(factors)

    def step(self, expr: Expr) -> Steps[Any]:
        value = yield from super().step(expr)
        if expr.rational is not None and expr.rational.denominator == 1:
            return value
        moved = value * next(self._factors)
        # An exponent or a count must stay whole.
        return np.where(value % 1 == 0, value, moved) if expr.name else moved

    def call(self, expr: Expr, args: list[Any]) -> Any:
        """An order, as of a Bessel function, stays the one number that it is."""
        count = FUNCTIONS[expr.op].order_count
        return super().call(expr, [*(np.ravel(order)[0] for order in args[:count]), *args[count:]])

    def with_rounding(self, results: Sequence[Any]) -> tuple[Any, Any]:
        """The plain results, and how far code may be from each; both as (points, results)."""
        copies = np.empty((*self._shape, len(results)))
        for place, result in enumerate(results):
            copies[..., place] = result
        plain = copies[0]
        spread = np.fmax.reduce(abs(copies - plain), axis=0)
        rounding = MARGIN * np.fmax(spread, EPSILON * abs(plain)) + _SMALLEST
        return plain, rounding
