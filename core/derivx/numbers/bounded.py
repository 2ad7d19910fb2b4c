"""Doubles or long doubles with a running bound on their rounding error, over NumPy arrays.

An error that is NaN or infinite marks a row that the type cannot vouch for: it lies on a break,
overflows or leaves the domain. `outside` marks the rows that are proven to leave it.

A test over a whole array only ever skips work that would change no row.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Entry, in_rows
from derivx.graph.expr import COMPARISONS, Expr, multiplied_out
from derivx.graph.rules import applied, definition, slopes
from derivx.graph.walk import Steps, Walker, each
from derivx.isolation.deadline import until
from derivx.numbers.bounds import (
    DOUBLE,
    Bound,
    arithmetic,
    format_of,
    least,
    rounded,
    size_of,
    with_underflow,
)
from derivx.numbers.doubles import Doubles, nearest, over_doubles
from derivx.numbers.long_doubles import LongDoubles, nearest_long, over_long_doubles

__all__ = ["Bound", "Bounded", "rounded"]

# The C library's long-double functions are less polished than its doubles: measured against Arb.
LONG_ULPS_FACTOR = 2
# Up to this argument, a function without breaks bends too slowly to spoil a correction of half an
# ulp by more than _BEND of itself.
_GENTLE, _BEND = 1e3, 2.0**-10


@lru_cache(maxsize=4096)
def _constant(rational: Fraction, is_long: bool) -> Bound:
    value = nearest_long(rational) if is_long else np.float64(nearest(rational))
    return rounded(value, np.isfinite(value) and Fraction(*value.as_integer_ratio()) == rational)


def _as_kind(bound: Bound, kind: Any) -> Bound:
    value, size, error = (np.asarray(part, kind)[()] for part in bound[:3])
    return Bound(value, value if bound.size is bound.value else size, error, bound.outside)


def _either(*masks: Any) -> Any:
    result: Any = False
    for mask in masks:
        if mask is not False:
            result = mask if result is False else result | mask
    return result


class Bounded(Walker[Bound]):
    def __init__(
        self, inputs: Mapping[str, Bound], moving: Collection[str], kind: Any = np.float64
    ) -> None:
        super().__init__()
        self.inputs, self.kind = inputs, kind
        self.moving = frozenset(moving)
        self.form = format_of(kind)
        self.plain = LongDoubles({}) if self.form.is_long else Doubles({})
        self._libm_epsilon = self.form.epsilon * (LONG_ULPS_FACTOR if self.form.is_long else 1)

    def step(self, expr: Expr) -> Steps[Bound]:
        op = expr.op
        if expr.name:
            given = _as_kind(self.inputs[expr.name], self.kind)  # inputs may come on demand
            self.plain.known[expr] = given.value
            return given
        if expr.rational is not None:
            return _constant(expr.rational, self.form.is_long)
        if not expr.args:
            return rounded(self.plain.value(expr))
        if product := multiplied_out(expr):
            result = yield product
        elif op in FUNCTIONS and not FUNCTIONS[op].real:
            result = yield definition(expr)
        else:
            args = yield from each(expr.args)
            result = yield from self._combined(expr, args)
        self.plain.known[expr] = result.value
        return result

    def _combined(self, expr: Expr, args: list[Bound]) -> Steps[Bound]:
        if expr.op in COMPARISONS:
            return self._where(expr, *args)
        if expr.op in FUNCTIONS:
            result = yield from self._call(expr, args)
        elif expr.op == "**":
            result = self._power(expr, *args)
        else:
            result = arithmetic(self.form, expr.op, *args)
        outside = _either(result.outside, *[arg.outside for arg in args])
        return result if outside is False else Bound(*result[:3], outside)

    def _is_fixed(self, *nodes: Expr) -> bool:
        return all(expr.names.isdisjoint(self.moving) for expr in nodes)

    def _where(self, expr: Expr, left: Bound, right: Bound, yes: Bound, no: Bound) -> Bound:
        doubt = left.error + right.error
        clear = abs(left.value - right.value) > 2 * doubt
        if self._is_fixed(*expr.args[:2]):
            clear = clear | (doubt == 0)
        holds = COMPARISONS[expr.op](left.value, right.value)
        value = np.where(holds, yes.value, no.value)[()]
        error = np.where(clear, np.where(holds, yes.error, no.error), np.nan)[()]
        inner = clear & np.where(holds, yes.outside, no.outside)
        return Bound(value, abs(value), error, _either(left.outside, right.outside, inner))

    def _power(self, expr: Expr, base: Bound, exponent: Bound) -> Bound:
        value = np.power(base.value, exponent.value)
        size = abs(value)
        if expr.args[1].rational == 0:
            return Bound(value, size, 0 * base.error)
        relative = base.error / base.size
        spread = exponent.size * relative + abs(np.log(base.size)) * exponent.error
        error = with_underflow(self.form, size * (1.01 * spread + self._libm_epsilon), size)
        whole = self._is_fixed(expr.args[1]) & (exponent.error == 0)
        sound = (relative + spread < 1e-3) & ((base.value > 0) | whole)
        error = np.where(sound, error, np.nan)
        gap = abs(exponent.value - np.rint(exponent.value))
        if np.any(smooth := whole & (gap == 0) & (exponent.value > 0)):
            error = np.where(smooth & base.is_zero, 0, error)
        return Bound(value, size, error[()], base.is_negative & (gap > 2 * exponent.error))

    def _call(self, expr: Expr, args: list[Bound]) -> Steps[Bound]:
        entry = FUNCTIONS[expr.op]
        with until(self.deadline):  # some functions come from balls, row by row
            result = self._within_the_domain(expr, args)
        if not (entry.guard or entry.breaks):
            return result
        border = yield applied(entry.guard or entry.breaks, expr)
        # Most blocks lie wholly inside, which one comparison shows.
        if (inside := border.value > 4 * border.error).all():
            return result
        error = np.where(inside if entry.guard else border.is_nonzero, result.error, np.nan)[()]
        return Bound(result.value, result.size, error, border.is_negative if entry.guard else False)

    def _within_the_domain(self, expr: Expr, args: list[Bound]) -> Bound:
        entry, value = FUNCTIONS[expr.op], self.plain.value(expr)
        if entry.is_staircase:
            (inner,) = args
            clear = abs(inner.value - np.rint(inner.value)) > 2 * inner.error
            clear = clear | (self._is_fixed(expr) & (inner.error == 0))
            return Bound(value, abs(value), np.where(clear, 0, value.dtype.type("nan"))[()])
        if isinstance(self.plain, LongDoubles) and not entry.keeps_width:
            return self._narrowed(expr, args, value, self.plain.kernel_errors[expr])
        return self._direct(expr, args, value)

    def _direct(self, expr: Expr, args: list[Bound], value: Any) -> Bound:
        """A call whose kernel works in the type itself."""
        entry, form = FUNCTIONS[expr.op], self.form
        size = size_of(value)
        error = _ulps(entry, args) * self._libm_epsilon * size
        error = with_underflow(form, error, size, *_vanishing(entry, args))
        for position, (_, slope) in enumerate(slopes(expr), entry.order_count):
            inner = args[position]
            doubt = inner.error
            if entry.argument_ulps:
                doubt = doubt + entry.argument_ulps * form.epsilon * inner.size
            error += self._steepness(slope, expr, size) * doubt
            error = self._with_bend(entry, args, position, value, error, form.wide)
        return Bound(value, size, self._with_orders(entry, args, value, error, False))

    def _steepness(self, slope: Expr, call: Expr, size: Any) -> Any:
        while slope.op == "neg":
            (slope,) = slope.args
        known = self.known.get(slope)
        if isinstance(known, Bound):
            return known.size
        return size if slope is call else abs(self.plain.value(slope))

    def _narrowed(self, expr: Expr, args: list[Bound], value: Any, own_error: Any) -> Bound:
        """A call in long doubles. Rows without `own_error` were taken at the nearest doubles."""
        entry, narrow = FUNCTIONS[expr.op], np.isnan(own_error)
        size, zeros = abs(value), _vanishing(entry, args)
        allowed = with_underflow(DOUBLE, _ulps(entry, args) * DOUBLE.epsilon * size, size, *zeros)
        error = np.where(narrow, allowed, with_underflow(self.form, own_error, size, *zeros))
        corrected = value
        for position, (_, rule) in enumerate(slopes(expr), entry.order_count):
            inner, slope = args[position], self.plain.value(rule)
            lost = np.where(narrow, inner.value - np.float64(inner.value), 0)
            corrected = corrected + np.where(lost == 0, 0, slope * lost)
            is_gentle = (inner.size < _GENTLE) & (not (entry.guard or entry.breaks))
            doubt = inner.error + abs(lost) * np.where(is_gentle, _BEND, 1)
            doubt = doubt + narrow * (entry.argument_ulps * DOUBLE.epsilon) * inner.size
            error = error + abs(slope) * doubt
            wide = np.where(narrow, DOUBLE.wide, self.form.wide)
            error = self._with_bend(entry, args, position, value, error, wide)
            # An argument that is too small for doubles has lost more than a rounding.
            error = np.where(abs(lost) <= DOUBLE.epsilon * inner.size, error, np.nan)
        error = self._with_orders(entry, args, value, error, narrow)
        return Bound(corrected, abs(corrected), error[()])

    def _change(self, entry: Entry, args: list[Bound], position: int, by: Any, value: Any) -> Any:
        moved = [arg.value for arg in args]
        moved[position] = moved[position] + by
        if self.form.is_long:
            return abs(over_long_doubles(entry, *moved).value - value)
        return abs(over_doubles(entry, *moved) - value)

    def _with_bend(
        self, entry: Entry, args: list[Bound], position: int, value: Any, error: Any, limit: Any
    ) -> Any:
        """Where an argument's error is too wide for the slope, try the function at both ends."""
        inner = args[position]
        if not inner.error.size:
            return error
        worst = inner.error.flat[inner.error.argmax()]
        if not limit.ndim and worst <= limit * min(least(inner.size), 1):
            return error
        wide = inner.error > limit * np.minimum(inner.size, 1)
        if not wide.any():
            return error
        rows = np.broadcast_to(wide, np.shape(error))
        few = [Bound(*(in_rows(part, rows) for part in arg[:3])) for arg in args]
        error = np.array(error)
        for shift in (2, -2):
            reach = shift * few[position].error
            error[rows] += self._change(entry, few, position, reach, in_rows(value, rows))
        return error[()]

    def _with_orders(
        self, entry: Entry, args: list[Bound], value: Any, error: Any, narrow: Any
    ) -> Any:
        """No rule gives the slope in a parameter, and it may be steep, so each is moved."""
        for position, order in enumerate(args[: entry.order_count]):
            doubt = order.error
            if np.any(narrow):
                is_rounded = narrow & ((doubt != 0) | (order.value != np.float64(order.value)))
                doubt = doubt + is_rounded * DOUBLE.rounding * order.size
            if np.any(doubt):
                change = self._change(entry, args, position, 2 * doubt, value)
                error = error + np.where(doubt == 0, 0, change)
                error = np.where(doubt <= 4 * DOUBLE.epsilon * order.size, error, np.nan)[()]
        return error


def _ulps(entry: Entry, args: list[Bound]) -> Any:
    if not entry.fractional_ulps:
        return entry.ulps
    order = args[0].value
    return np.where(order == np.rint(order), entry.ulps, entry.fractional_ulps)[()]


def _vanishing(entry: Entry, args: list[Bound]) -> list[Bound]:
    """The argument whose being exactly 0 shows that a result of 0 is no underflow."""
    return [args[entry.order_count]] if entry.may_vanish_at_zero else []
