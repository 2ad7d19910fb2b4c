"""The error that the rounding of a column has left in it, read from its digits."""

import re
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array

_MOST_DIGITS = 14  # beyond them, a double does not show whether it was rounded
_ALL = 400
"""More digits or decimals than any double has."""
_NUMERAL = re.compile(r"[-+]?0*(?P<whole>\d*)\.(?P<fraction>\d\d+)(?:[eE](?P<power>[-+]?\d{1,3}))?")
_FEWEST_STAIRS = 6


class Digits(NamedTuple):
    """The most that any cell of a column has. One of the two is what the column was rounded to."""

    decimals: int = -_ALL
    significant: int = 0

    def __or__(self, other: "Digits") -> "Digits":
        return Digits(*map(max, self, other))


def digits_written(cells: Iterable[str]) -> Digits:
    """Zeros at the end count, as in 2.50. A lone one, as in 2.0, only says that it is a float."""
    digits = Digits()
    for found in filter(None, map(_NUMERAL.fullmatch, cells)):
        significant = len((found["whole"] + found["fraction"]).lstrip("0"))
        digits |= Digits(len(found["fraction"]) - int(found["power"] or 0), significant)
    return digits


def digits_needed(values: Array) -> Digits:
    """To write each of them."""
    if len(values) > 1000 and digits_needed(values[:1000]).decimals == _ALL:
        return Digits(_ALL, _ALL)
    sizes = abs(values[np.isfinite(values) & (abs(values) > 1e-300)])
    if not len(sizes):
        return Digits()
    powers = np.floor(np.log10(sizes))
    leads, digits = sizes / 10**powers, Digits()
    for significant in range(1, _MOST_DIGITS + 1):
        scaled = leads * 10.0 ** (significant - 1)
        is_written = abs(scaled - np.rint(scaled)) < 1e-15 * scaled
        if is_written.any():
            own = powers[is_written]
            digits |= Digits(significant - 1 - int(own.min()), significant)
            spans_decades = own.min() < own.max()
            leads, powers = leads[~is_written], powers[~is_written]
        if not len(leads):  # beside 0.999, the cell 1.000 does not have just three digits
            return digits if spans_decades else digits._replace(significant=_ALL)
    return Digits(_ALL, _ALL)


@np.errstate(all="ignore")
def rounding_errors(values: Array, written: Digits = Digits()) -> Array:  # noqa: B008
    """The standard deviation of each value's."""
    digits, sizes = digits_needed(values) | written, np.nan_to_num(abs(values), posinf=0)
    largest = sizes.max(initial=0)
    if not largest and digits == Digits():
        return np.zeros(len(values))
    places = np.maximum(np.floor(np.log10(sizes)) + 1 - digits.significant, -digits.decimals)
    steps = 10.0**places
    if largest:  # the 0 and 1 of a switch are not rounded measurements
        steps = np.minimum(steps, largest / 100)
    steps = np.maximum(steps, _step_of_the_instrument(values[np.isfinite(values)]))
    steps = np.maximum(steps, 2 * np.spacing(sizes))
    singles = sizes.astype(np.float32)
    if digits.decimals == _ALL and (singles == sizes).all():
        steps = np.maximum(steps, np.spacing(singles))
    return np.asarray(steps / np.sqrt(12))


def _step_of_the_instrument(values: Array) -> float:
    """Such as a sensor's 0.0625 degrees. It shows where values stay, or move by that one step."""
    moves = abs(np.diff(values))
    changes = moves[moves > 0]
    if len(changes) < _FEWEST_STAIRS or len(changes) > 0.9 * len(moves):
        return 0
    # Written with few decimals, equal steps differ a little.
    single = changes[changes < 1.5 * changes.min()]
    step = float(single.mean())
    few = changes[changes < 4.5 * step] / step
    is_on_a_grid = abs(few - np.rint(few)).max() < 0.25
    has_many_levels = np.ptp(values) > 1.5 * step
    return step if len(single) >= _FEWEST_STAIRS and is_on_a_grid and has_many_levels else 0


def with_stairs(y: Array, rounding: Array) -> Array:
    """Where y stays within one step for many rows, their errors run alike. So each counts more."""
    step = rounding * np.sqrt(12) * 1.25
    low, high, factors = y, y, np.ones(len(y))
    width = 1
    while 2 * width <= len(y):
        low, high = np.minimum(low[width:], low[:-width]), np.maximum(high[width:], high[:-width])
        width *= 2
        is_flat = high - low <= step[: len(low)]
        if not is_flat.any():
            break
        starts = np.concatenate([np.zeros(width), np.cumsum(is_flat)])
        starts = np.pad(starts, (0, width - 1), "edge")
        factors[starts[width:] > starts[:-width]] = max(width / 4, 1)
    return np.asarray(rounding * np.sqrt(factors))
