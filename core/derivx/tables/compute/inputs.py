"""Some rows of a block, with the constants, in each number system that takes whole arrays."""

from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

import numpy as np
from flint import fmpq

from derivx.exact.blueprint import FROZEN
from derivx.exact.values import to_double
from derivx.functions.target import Array
from derivx.graph.expr import Expr
from derivx.graph.walk import Failure
from derivx.isolation.deadline import Deadline
from derivx.numbers.ball_arrays import BallArrays
from derivx.numbers.balls import Balls
from derivx.numbers.bounded import Bound, Bounded, rounded
from derivx.numbers.bounds import is_normal
from derivx.numbers.precision import precision
from derivx.numbers.rationals import Rationals
from derivx.numbers.scaled import Scaled
from derivx.tables.read.block import Block

HAS_LONG_DOUBLES = np.finfo(np.longdouble).nmant > np.finfo(np.float64).nmant
# The widest long double, IEEE's quadruple, has 113 bits: 40 digits, or 133 bits, are enough for it.
_LONG_DIGITS, _LONG_BITS = 40, 133


class _OnDemand(dict[str, Bound]):
    def __init__(self, find: Callable[[str], Bound]) -> None:
        self.find = find

    def __missing__(self, name: str) -> Bound:
        return self.setdefault(name, self.find(name.removeprefix(FROZEN)))


@lru_cache(maxsize=4096)
def _as_double(constant: Expr) -> Bound:
    double = to_double(constant)
    return rounded(np.float64(double), constant.rational == double)


@lru_cache(maxsize=4096)
def _as_long_double(constant: Expr) -> Bound:
    """NaN if the constant lies on a break, or if its terms cancel."""
    digits = "nan"
    with precision(2 * _LONG_BITS), suppress(Failure):
        ball = Balls({}, ()).value(constant)
        if ball.rel_accuracy_bits() >= _LONG_BITS:
            digits = ball.mid().str(_LONG_DIGITS, radius=False)
    value = np.fromstring(digits, np.longdouble, sep=" ")[0]
    return rounded(value, constant.rational == to_double(constant))


class Inputs:
    """The systems that it gives raise OutOfTime once the timeout has passed since `start_clock`."""

    def __init__(self, block: Block, constants: Mapping[str, Expr], timeout: float) -> None:
        self.block = block
        self.constants = constants
        self._timeout = timeout
        self._is_exact = cache(block.is_exact)
        self.start_clock()

    def start_clock(self) -> None:
        self.deadline = Deadline(self._timeout)

    def point(self, row: int) -> dict[str, Expr]:
        return {**self.constants, **self.block.point(row)}

    def normal_doubles(self, name: str) -> Any:
        """A whole column or a constant, with NaN where its double is not within one rounding."""
        if name in self.constants:
            bound = _as_double(self.constants[name])
            return bound.value if is_normal(bound.size) or bound.is_zero else np.nan
        values = self.block.values[name]
        size = abs(values)
        if is_normal(size.min()) and is_normal(size.max()):
            return values
        return np.where(is_normal(size) | self._is_exact(name), values, np.nan)

    def doubles(self, rows: Array, moving: Collection[str]) -> Bounded:
        """`moving` are the names in which a formula must be smooth."""

        def column(name: str) -> Bound:
            if name in self.constants:
                return _as_double(self.constants[name])
            return rounded(self.block.values[name][rows], self._is_exact_in(name, rows))

        system = Bounded(_OnDemand(column), moving, np.float64)
        system.deadline = self.deadline
        return system

    def long_doubles(self, rows: Array, moving: Collection[str]) -> Bounded:
        def column(name: str) -> Bound:
            if name in self.constants:
                return _as_long_double(self.constants[name])
            is_exact = self._is_exact_in(name, rows)
            is_rounded = ~np.broadcast_to(is_exact, len(rows))
            values = self.block.values[name][rows].astype(np.longdouble)
            values[is_rounded] = self.block.long_doubles(name, rows[is_rounded])
            return rounded(values, is_exact)

        system = Bounded(_OnDemand(column), moving, np.longdouble)
        system.deadline = self.deadline
        return system

    def scaled(self, rows: Array, moving: Collection[str]) -> Scaled:
        doubles = self.doubles(rows, moving)
        return Scaled(doubles, self.long_doubles(rows, moving) if HAS_LONG_DOUBLES else doubles)

    def balls(self, rows: Array) -> BallArrays:
        def column(name: str) -> Any:
            name = name.removeprefix(FROZEN)
            if name in self.constants:
                return system.value(self.constants[name])
            return self.block.balls(name, rows)

        system = BallArrays(column)
        system.deadline = self.deadline
        return system

    def rationals(self, rows: Array) -> Rationals:
        def column(name: str) -> Any:
            name = name.removeprefix(FROZEN)
            if name in self.constants:
                return system.value(self.constants[name])
            if np.all(self._is_exact_in(name, rows)):  # whole numbers, which need no parsing
                wholes = self.block.values[name][rows].astype(np.int64).tolist()
                return np.array(list(map(fmpq, wholes)), object)
            return np.array([fmpq(*ratio) for ratio in self.block.ratios(name, rows)], object)

        system = Rationals(column, self.deadline)
        return system

    def _is_exact_in(self, name: str, rows: Array) -> Array | bool:
        is_exact = self._is_exact(name)
        return is_exact if isinstance(is_exact, bool) else is_exact[rows]
