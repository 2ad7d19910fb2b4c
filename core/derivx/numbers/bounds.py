"""A number with a bound on its rounding error, and the arithmetic of such numbers.

Arrays are changed in place only where they were just made, since nodes share their arrays.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np


class FloatFormat(NamedTuple):
    """What the rules need to know of a floating-point type."""

    epsilon: Any
    rounding: Any
    faint: Any
    """Below this, a result or its error may have lost digits to underflow."""
    underflow: Any
    """What a faint result is charged."""
    wide: Any
    """An argument's error above this has a square that counts, so the slope alone is no bound."""
    is_long: bool


@cache
def format_of(kind: Any) -> FloatFormat:
    info = np.finfo(kind)
    epsilon, tiny = info.eps, info.smallest_normal
    # Library functions flush to 0 somewhat early, so the charge is well above the smallest number.
    faint, underflow = 128 * tiny / epsilon, 512 * tiny
    return FloatFormat(
        epsilon, epsilon / 2, faint, underflow, np.sqrt(epsilon) / 2, info.nmant > 52
    )


DOUBLE = format_of(np.float64)
SMALLEST_NORMAL, LARGEST = np.finfo(float).tiny, np.finfo(float).max


class Bound(NamedTuple):
    value: Any
    size: Any
    error: Any
    outside: Any = False

    @property
    def is_nonzero(self) -> Any:
        return self.size > 4 * self.error

    @property
    def is_negative(self) -> Any:
        return self.value < -4 * self.error

    @property
    def is_zero(self) -> Any:
        return self.size + self.error == 0


def is_within(tolerance: float, bound: Bound) -> Any:
    """Where the number is finite, and its error is at most this share of it."""
    return (bound.error <= tolerance * bound.size) & (bound.size < np.inf)


def is_normal(size: Any) -> Any:
    """Where a double of this size is finite and has all its digits."""
    return (size >= SMALLEST_NORMAL) & (size <= LARGEST)


def least(numbers: Any) -> Any:
    """The smallest, or a NaN if there is one. NumPy's argmin is quicker than its min."""
    return numbers.flat[numbers.argmin()] if numbers.ndim else numbers


def size_of(value: Any) -> Any:
    """A positive array is its own size, which spares a pass and an array in all that follows."""
    return value if value.size and least(value) > 0 else abs(value)


def _size(value: Any, left: Bound, right: Bound) -> Any:
    """Of a sum, a product or a quotient."""
    return value if left.size is left.value and right.size is right.value else abs(value)


def rounded(value: Any, exact: Any = False) -> Bound:
    """A number that was rounded to its own type, except where `exact` holds."""
    value = np.asarray(value, np.result_type(value, 0.0))[()]
    form = format_of(value.dtype)
    size = size_of(value)
    error = form.rounding * size
    error += form.underflow
    return Bound(value, size, error if exact is False else np.where(exact, 0.0, error)[()])


def with_underflow(form: FloatFormat, error: Any, size: Any, *factors: Bound) -> Any:
    """Charge the faint results, but for those that a factor of exactly 0 explains."""
    if not size.size or least(size) >= form.faint:
        return error
    faint = size < form.faint
    for factor in factors:
        faint = faint & ~factor.is_zero
    return error + faint * form.underflow


def arithmetic(form: FloatFormat, op: str, left: Bound, right: Bound | None = None) -> Bound:
    if right is None:
        return Bound(-left.value, left.size, left.error)
    if op == "*":
        result = _product(form, left, right)
    elif op == "/":
        result = _quotient(form, left, right)
    else:
        result = _sum(form, op, left, right)
    # In doubles, which take many more rows, the test would cost more than it saves.
    if form.is_long and _has_a_zero(left.error) and _has_a_zero(right.error):
        exact = (left.error == 0) & (right.error == 0) & _is_exact(form, op, left, right, result)
        return Bound(result.value, result.size, np.where(exact, 0, result.error)[()])
    return result


def _has_a_zero(error: Any) -> bool:
    return bool(np.count_nonzero(error) < error.size)


def _is_nothing(error: Any) -> bool:
    return not error.ndim and not error


def _sum(form: FloatFormat, op: str, left: Bound, right: Bound) -> Bound:
    value = left.value + right.value if op == "+" else left.value - right.value
    size = _size(value, left, right) if op == "+" else abs(value)
    error = form.rounding * size
    for term in (left, right):
        if not _is_nothing(term.error):
            error += term.error
    return Bound(value, size, error)


def _product(form: FloatFormat, left: Bound, right: Bound) -> Bound:
    value = left.value * right.value
    if left is right:
        error = left.size + left.size
        error += left.error
        error *= left.error
        error += form.rounding * value
        return Bound(value, value, with_underflow(form, error, value, left))
    if not left.value.ndim:
        left, right = right, left
    size = _size(value, left, right)
    error = (right.size + right.error) * left.error
    if right.value.ndim:
        error += left.size * right.error
        error += form.rounding * size
    else:  # the constant's own error and the rounding are both in step with the other factor
        error += left.size * (right.error + form.rounding * right.size)
    return Bound(value, size, with_underflow(form, error, size, left, right))


def _quotient(form: FloatFormat, left: Bound, right: Bound) -> Bound:
    value = left.value / right.value
    size = _size(value, left, right)
    divisor = right.error * -2
    divisor += right.size
    if divisor.size and not least(divisor) > 0:
        divisor = np.maximum(divisor, 0)
    # Relative first, since the product of a size and an error may underflow.
    error = right.error / divisor
    error += form.rounding
    error *= size
    if not _is_nothing(left.error):
        error += left.error / divisor
    return Bound(value, size, with_underflow(form, error, size, left))


def _is_exact(form: FloatFormat, op: str, left: Bound, right: Bound, result: Bound) -> Any:
    a, b, value = left.value, right.value, result.value
    if op in "+-":
        # Taking the larger term from a rounded sum is exact (Dekker), so it shows any rounding.
        b = b if op == "+" else -b
        return (value - a == b) & (value - b == a)
    limit = 2 / form.epsilon  # every whole number below this is held exactly
    if op == "*":
        return _is_whole(a) & _is_whole(b) & (result.size < limit)
    return _is_whole(value) & _is_whole(b) & (value * b == a) & (left.size < limit)


def _is_whole(value: Any) -> Any:
    return value == np.rint(value)
