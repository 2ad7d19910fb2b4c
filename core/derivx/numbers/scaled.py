"""Bounded doubles, each with its own power of two, for the tails of exponentials.

exp(-250000) is beyond every floating-point type, but as 1.18 * 2**-360674 it is an ordinary number.
As with `Bounded`, an error that is NaN or infinite marks a row that is not vouched for.
"""

from collections.abc import Callable
from functools import cache, lru_cache
from typing import Any, NamedTuple

import numpy as np

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Entry
from derivx.graph.expr import (
    ARITHMETIC,
    COMPARISONS,
    ONE,
    E,
    Expr,
    in_order,
    multiplied_out,
    node,
    variable,
)
from derivx.graph.rules import applied, definition, template
from derivx.graph.walk import Steps, Walker, each
from derivx.libraries import library_function
from derivx.numbers.bounded import Bounded
from derivx.numbers.bounds import DOUBLE, Bound, arithmetic, is_within, rounded, with_underflow

LARGEST_POWER = 1 << 26
"""Up to twice this, a whole number times the leading part of a logarithm below is exact."""
_LOG_OF_2 = float.fromhex("0x1.62e42f8p-1"), 1.2996506893889889e-08
_LOG10_OF_2 = float.fromhex("0x1.344135p-2"), 5.801722962879576e-10
# A call that doubles give as well as this leaves room for several more under a bound of 1e-12.
_GOOD_ENOUGH = 1e-13
_BEYOND_DOUBLES = 2200  # a shift by so many places leaves no double in range
_NEGLIGIBLE = 2.0**-60
_MODERATE = 1e100
_NO_POWER = np.float64(0)


class Wide(NamedTuple):
    """mantissa * 2**power. The mantissa may have any size, and the power is a whole double."""

    mantissa: Bound
    power: Any = _NO_POWER

    def at_power(self, power: Any) -> Bound:
        """The mantissa that goes with another power."""
        shift = self.power - power
        value, error = as_double(self.mantissa.value, shift), as_double(self.mantissa.error, shift)
        size = abs(value)
        error = np.where(size < np.inf, with_underflow(DOUBLE, error, size, self.mantissa), np.nan)
        return Bound(value, size, error[()])


_UNKNOWN, _ONE, _TWO = Wide(rounded(np.nan)), Wide(rounded(1.0, True)), rounded(2.0, True)


@lru_cache(maxsize=4096)
def has_a_tail(formula: Expr) -> bool:
    """Whether some part of it is an exponential."""
    return any(map(_is_exponential, in_order([formula])))


def _is_exponential(expr: Expr) -> bool:
    if expr.op == "**":
        return expr.rational is None and not multiplied_out(expr)
    return expr.op in FUNCTIONS and _is_made_of_exp(expr.op)


@cache
def _is_made_of_exp(name: str) -> bool:
    parts = in_order(map(template, FUNCTIONS[name].definitions[:1]))
    calls = {part.op for part in parts if part.op in FUNCTIONS} - {name}
    return name == "exp" or bool(FUNCTIONS[name].tail) or any(map(_is_made_of_exp, calls))


class Scaled(Walker[Wide]):
    def __init__(self, doubles: Bounded, widest: Bounded) -> None:
        """Both have the same rows. Exponents come from `widest`, since their errors count whole."""
        super().__init__(doubles.deadline)
        self._doubles = doubles
        self._widest = widest
        self._has_a_tail: dict[Expr, bool] = {}

    def _is_plain(self, formula: Expr) -> bool:
        for expr in in_order([formula], without=self._has_a_tail):
            below = any(self._has_a_tail[arg] for arg in expr.args)
            self._has_a_tail[expr] = below or _is_exponential(expr)
        return formula.rational is not None or not self._has_a_tail[formula]

    def step(self, expr: Expr) -> Steps[Wide]:
        if self._is_plain(expr):
            return Wide(self._doubles.value(expr))
        if expr.op in ARITHMETIC:
            return _arithmetic(expr.op, *(yield from each(expr.args)))
        if product := multiplied_out(expr):
            return (yield product)
        if expr.op in FUNCTIONS and not FUNCTIONS[expr.op].real:
            return (yield definition(expr))
        plain = self._doubles.value(expr)
        is_good = is_within(_GOOD_ENOUGH, plain)
        if is_good.all():
            return Wide(plain)
        return _either(is_good, Wide(plain), (yield from self._beyond_doubles(expr)))

    def _beyond_doubles(self, expr: Expr) -> Steps[Wide]:
        op, args = expr.op, expr.args
        if op == "**":
            base, exponent = args
            log = node("log", base)
            return (yield node("exp", exponent if base is E else node("*", exponent, log)))
        if op in COMPARISONS:
            gap, yes, no = yield from each((node("-", *args[:2]), *args[2:]))
            taken = _either(COMPARISONS[op](gap.mantissa.value, 0), yes, no)
            return _either(gap.mantissa.is_nonzero, taken, _UNKNOWN)
        return (yield from self._function(expr))

    def _function(self, expr: Expr) -> Steps[Wide]:
        op, args = expr.op, expr.args
        if op == "exp":
            return _exp(self._widest.value(args[0]))
        if op == "log" and args[0].op == "+" and ONE in args[0].args:
            left, right = args[0].args
            return (yield node("log1p", right if left is ONE else left))
        if op in _OF_WIDE_NUMBERS:
            return _OF_WIDE_NUMBERS[op]((yield args[0]))
        if tail := FUNCTIONS[op].tail:
            factor = _factor(FUNCTIONS[op], (yield args[0]).at_power(0))
            return _arithmetic("*", (yield node("exp", applied(tail.exponent, expr))), factor)
        if _is_made_of_exp(op):
            return (yield definition(expr))
        return Wide(_call(op, *[arg.at_power(0) for arg in (yield from each(args))]))


def _either(holds: Any, yes: Wide, no: Wide) -> Wide:
    if not np.any(holds):
        return no
    pairs = zip(yes.mantissa[:3], no.mantissa[:3], strict=True)
    mantissa = Bound(*(np.where(holds, *pair)[()] for pair in pairs))
    return Wide(mantissa, np.where(holds, yes.power, no.power)[()])


def _call(name: str, *args: Bound) -> Bound:
    named = {str(place): arg for place, arg in enumerate(args)}
    return Bounded(named, named).value(node(name, *map(variable, named)))


def _arithmetic(op: str, left: Wide, right: Wide | None = None) -> Wide:
    if right is None:
        return Wide(arithmetic(DOUBLE, op, left.mantissa), left.power)
    if op in ("*", "/"):
        left, right = _moderate(left), _moderate(right)
        power = left.power + right.power if op == "*" else left.power - right.power
        return Wide(arithmetic(DOUBLE, op, left.mantissa, right.mantissa), power)
    power = np.maximum(_leading_power(left), _leading_power(right))
    return Wide(arithmetic(DOUBLE, op, left.at_power(power), right.at_power(power)), power)


def _moderate(number: Wide) -> Wide:
    """The same number, with a mantissa whose product with another stays in range."""
    size = number.mantissa.size
    if not ((size < 1 / _MODERATE) | (size > _MODERATE)).any():
        return number
    power = np.where(size == 0, number.power, _leading_power(number))[()]
    return Wide(number.at_power(power), power)


def _leading_power(number: Wide) -> Any:
    """That of its first digit. An exact 0 has none, and must not set the scale of a sum."""
    reach = number.mantissa.size + number.mantissa.error
    return np.where(reach == 0, -4.0 * LARGEST_POWER, number.power + np.frexp(reach)[1])[()]


def _exp(exponent: Bound) -> Wide:
    """exp(u) = exp(u - k*log(2)) * 2**k. The difference is taken in the type of u."""
    size = np.float64(exponent.size)
    power = np.where(size < LARGEST_POWER, np.rint(np.float64(exponent.value) / np.log(2)), 0)[()]
    leading, rest = (power * part for part in _LOG_OF_2)
    value = np.exp(np.float64(exponent.value - leading - rest))
    error = np.float64(exponent.error) + 4 * DOUBLE.epsilon  # for the roundings of parts below 2
    is_sound = (size < LARGEST_POWER) & (error < DOUBLE.wide)
    error = np.where(is_sound, value * (1.01 * error + DOUBLE.epsilon), np.nan)[()]
    return Wide(Bound(value, value, error), power)


def _factor(entry: Entry, argument: Bound) -> Wide:
    """The one that goes with the exponential of the entry's tail."""
    assert entry.tail
    value = library_function(entry.tail.factor)(argument.value)
    share = argument.error / argument.size
    is_sound = (argument.value > 0) & (share < DOUBLE.wide) & (value > DOUBLE.faint)
    error = np.where(is_sound, value * (1.01 * share + entry.ulps * DOUBLE.epsilon), np.nan)
    return Wide(Bound(value, value, error[()]))


def _log(number: Wide) -> Wide:
    power = _leading_power(number)
    of_the_power = arithmetic(DOUBLE, "*", rounded(power, exact=True), _call("log", _TWO))
    return Wide(arithmetic(DOUBLE, "+", _call("log", number.at_power(power)), of_the_power))


def _log1p(number: Wide) -> Wide:
    plain, (value, size, error, _) = number.at_power(0), number.mantissa
    itself = Wide(Bound(value, size, error + _NEGLIGIBLE * (size + error)), number.power)
    of_the_sum = _log(_arithmetic("+", _ONE, number))
    not_tiny = _either(plain.size < 1, Wide(_call("log1p", plain)), of_the_sum)
    return _either(plain.size + plain.error < _NEGLIGIBLE, itself, not_tiny)


def _sqrt(number: Wide) -> Wide:
    half = np.floor(number.power / 2)
    return Wide(_call("sqrt", number.at_power(2 * half)), half)


_OF_WIDE_NUMBERS: dict[str, Callable[[Wide], Wide]] = {"log": _log, "log1p": _log1p, "sqrt": _sqrt}


def as_double(value: Any, power: Any) -> Any:
    """value * 2**power, which may be infinite or 0."""
    return np.ldexp(value, np.clip(power, -_BEYOND_DOUBLES, _BEYOND_DOUBLES).astype(np.intc))


def in_decimal(value: Any, power: Any) -> tuple[Any, Any]:
    """value * 2**power as a mantissa from 1 to 10 and a power of ten, to within 3e-15."""
    fraction, more = np.frexp(value)
    leading, rest = ((power + more) * part for part in _LOG10_OF_2)
    whole = np.floor(leading)
    rest += leading - whole
    carry = np.floor(rest + np.log10(abs(fraction)))
    return fraction * 10 ** (rest - carry), whole + carry
