"""Evenly spaced points, each of them exact."""

import math
import re
from collections.abc import Iterator
from contextlib import suppress
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
import orjson
from flint import arb

from derivx import limits
from derivx.errors import InputError, clipped, counted
from derivx.exact.digits import DOUBLE_DIGITS
from derivx.exact.values import exact_value, to_double, too_large
from derivx.functions.target import Array
from derivx.graph.expr import Expr
from derivx.graph.walk import Failure, Unclear
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.notation.write.printer import brief
from derivx.numbers.balls import Balls, to_fraction
from derivx.numbers.constants import Constants
from derivx.problem.point import finite
from derivx.problem.values import constant
from derivx.tables.read.block import LARGEST_WHOLE, Block

_BLOCK_ROWS = 8192
# An end is known to this many bits after the point, which is finer than the smallest double.
_FRACTION_BITS = 1300
# More points than this are surely meant as a count, though the end may look like a step.
_MOST_MISTAKEN_POINTS = 10
# What a double leaves out of a smaller value underflows.
_SMALLEST_WITH_A_REST = 1e-280


class Span(NamedTuple):
    start: Expr
    end: Expr
    size: int

    @property
    def warnings(self) -> list[str]:
        """MATLAB and seq put the step in the middle, and the end last."""
        steps = self._steps_if_misread()
        step = self.end.rational
        is_fine_step = steps is not None and steps.denominator == 1 and step and 0 < step < 1
        looks_like_seq = self.size == 1 or (is_fine_step and self.size <= _MOST_MISTAKEN_POINTS)
        if self.start is self.end or not looks_like_seq:
            return []
        first, second = brief(self.start), brief(self.end)
        count = "N" if steps is None or abs(steps) > LARGEST_WHOLE else math.floor(abs(steps)) + 1
        return [
            f"the range is read as {counted(self.size, 'point')} from {first} to {second}."
            f" For steps of {second} up to {self.size}, write {first}:{self.size}:{count}."
        ]

    def _steps_if_misread(self) -> Fraction | None:
        """How many steps A:B:N would take, if B were the step and N the end."""
        start, step = self.start.rational, self.end.rational
        return Fraction(self.size - start) / step if start is not None and step else None

    def at(self, index: int) -> Expr:
        steps = max(self.size - 1, 1)
        return self.start * (steps - index) / steps + self.end * index / steps


def read_span(text: str, count: int) -> Span:
    """A:B or A:B:N."""
    parts = text.split(":")
    example = "Write A:B or A:B:N, as in 0:1:11 for eleven points."
    if len(parts) not in (2, 3):
        raise InputError(f"{clipped(text)!r} is no range", example)
    if len(parts) == 3:
        number = finite(parts[2], "the number of points")
        if number < 1 or not number.is_integer() or not re.search("[0-9]", parts[2]):
            raise InputError(f"a range cannot have {clipped(parts[2])} points", example)
        count = int(number)
    return Span(_end(parts[0]), _end(parts[1]), count)


def _end(text: str) -> Expr:
    finite(text, "the end of the range")
    typed = constant(text)
    try:
        return exact_value(typed, {}, Constants(Deadline(limits.TIMEOUT)))
    except (Failure, OutOfTime):
        raise too_large(typed) from None


def _as_fraction(end: Expr) -> Fraction:
    """The end itself, or a fraction so close to it that no point's double tells them apart."""
    if end.rational is not None:
        return end.rational
    constants = Constants(Deadline(limits.TIMEOUT))
    least_bits = _FRACTION_BITS + max(math.frexp(to_double(end))[1], 0) + 100  # 100 to spare
    with suppress(OutOfTime):
        for bits in (least_bits, 16 * least_bits):  # terms of the end may cancel
            ball = constants.ball(end, bits)
            if ball is not None and ball.rad() < arb(2) ** -_FRACTION_BITS:
                is_negligible = abs(ball) < arb(2) ** -_FRACTION_BITS
                return Fraction(0) if is_negligible else to_fraction(ball.mid())
    raise too_large(end)


class Spaced:
    """Point k is (origin + k*stride)/unit: exactly, or to far more digits than a double has."""

    def __init__(self, name: str, span: Span) -> None:
        self.name = name
        self.span = span
        start, end = _as_fraction(span.start), _as_fraction(span.end)
        step = (end - start) / max(span.size - 1, 1)
        self.unit = math.lcm(start.denominator, step.denominator)
        self.origin, self.stride = int(start * self.unit), int(step * self.unit)
        self.is_rational = span.start.rational is not None and span.end.rational is not None

    def rounded(self, digits: int) -> list[str]:
        """Each point for people: to more digits, if it takes more to show the step between two."""
        from derivx.uncertainty.rounding import context, significant

        numerators = [self.origin + self.stride * index for index in range(self.span.size)]
        steps = max(abs(numerators[0]), abs(numerators[-1])) // abs(self.stride or self.origin or 1)
        needed = math.ceil(math.log10(steps + 1)) + 2
        digits = max(min(digits, DOUBLE_DIGITS), needed)
        return [significant(context(digits).divide(n, self.unit), digits) for n in numerators]

    def chunks(self) -> Iterator[str]:
        """Each is the index of its first point."""
        return map(str, range(0, self.span.size, _BLOCK_ROWS))

    def block(self, chunk: str) -> Block:
        return _SpacedBlock(self, int(chunk))


class _SpacedBlock(Block):
    def __init__(self, points: Spaced, first: int) -> None:
        self._points = points
        self._first = first
        count = min(_BLOCK_ROWS, points.span.size - first)
        start, stride, unit = points.origin + points.stride * first, points.stride, points.unit
        # Whole numbers are divided with one rounding, so 3/10 is the double 0.3.
        if max(abs(start) + abs(stride) * count, unit) < 2**53:
            values = (start + stride * np.arange(count)) / unit
        else:
            values = np.array([(start + stride * index) / unit for index in range(count)])
        values += 0.0  # no -0.0
        super().__init__({points.name: 0}, {points.name: values}, count)
        text = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
        self.echo = text.replace(b",", b"\n") + b"\n"

    def _numerators(self, rows: Array) -> list[int]:
        origin, stride = self._points.origin, self._points.stride
        return [origin + stride * (self._first + row) for row in rows.tolist()]

    def constant(self, name: str, row: int) -> Expr:
        return self._points.span.at(self._first + row)

    def balls(self, name: str, rows: Array) -> list[Any]:
        if self._points.is_rational:
            return [arb(numerator) / self._points.unit for numerator in self._numerators(rows)]
        try:
            return [Balls({}, ()).value(self.constant(name, row)) for row in rows.tolist()]
        except Failure:  # an end needs more precision
            return [arb.nan()] * len(rows)

    def ratios(self, name: str, rows: Array) -> list[tuple[int, int]]:
        if not self._points.is_rational:
            raise Unclear
        return [(numerator, self._points.unit) for numerator in self._numerators(rows)]

    def long_doubles(self, name: str, rows: Array) -> Array:
        """The double, and what it leaves out."""
        values, unit = self.values[name][rows], self._points.unit
        doubles = map(float.as_integer_ratio, values.tolist())
        rests = [
            (numerator * bottom - top * unit) / (unit * bottom)
            for numerator, (top, bottom) in zip(self._numerators(rows), doubles, strict=True)
        ]
        has_a_rest = abs(values) > _SMALLEST_WITH_A_REST
        return np.where(has_a_rest, values.astype(np.longdouble) + rests, np.nan)

    def has_few_digits(self, name: str) -> Array:
        return np.zeros(self.count, bool)

    def is_exact(self, name: str) -> Array | bool:
        if not self._points.is_rational:
            return False
        values, unit = self.values[name], self._points.unit
        is_whole: Array = (values == np.floor(values)) & (abs(values) < LARGEST_WHOLE)
        rows = np.flatnonzero(is_whole)
        is_whole[rows] = [numerator % unit == 0 for numerator in self._numerators(rows)]
        return is_whole
