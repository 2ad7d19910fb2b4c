"""Bounded numbers of each kind, as the cells of a column. Each function gives the rows it filled.

Only those within the tolerance are stored. A value beyond doubles keeps its own power of ten.
"""

from typing import Any

import numpy as np
from flint import arb

from derivx.exact.digits import DOUBLE_DIGITS, from_ball
from derivx.functions.target import Array
from derivx.numbers.bounds import LARGEST, SMALLEST_NORMAL, Bound, is_normal, is_within
from derivx.numbers.scaled import LARGEST_POWER, Wide, as_double, in_decimal
from derivx.tables.compute.answers import Answers

TOLERANCE = 1e-12
# A long double or a scaled one is rounded once more, to the number that is written.
_ROUNDED_TOLERANCE = 0.99 * TOLERANCE
# A ball with this many right bits is within a rounding of its nearest double.
_ENOUGH_BITS = 56
_LARGEST_EXPONENT = 10**18


def store_wide(answers: Answers, column: int, rows: Array, is_open: Array, found: Wide) -> Array:
    is_new: Array = is_open & is_within(_ROUNDED_TOLERANCE, found.mantissa)
    is_new &= (abs(found.power) < LARGEST_POWER) | found.mantissa.is_zero
    parts = (found.mantissa.value, found.power)
    values, powers = (np.broadcast_to(part, len(rows))[is_new] for part in parts)
    rows, doubles = rows[is_new], as_double(values, powers)
    answers.numbers[rows, column] = doubles + 0.0  # no -0.0
    if (far := (values != 0) & ~is_normal(abs(doubles))).any():
        answers.write_far(column, rows[far], *in_decimal(values[far], powers[far]))
    return rows


def store_long(answers: Answers, column: int, rows: Array, is_open: Array, found: Bound) -> Array:
    is_new: Array = is_open & is_within(_ROUNDED_TOLERANCE, found)
    rows, values = rows[is_new], np.broadcast_to(found.value, len(rows))[is_new]
    answers.numbers[rows, column] = values + 0.0
    if (far := (values != 0) & ~is_normal(abs(values))).any():
        answers.write_far(column, rows[far], *_long_in_decimal(values[far]))
    return rows


def store_balls(answers: Answers, column: int, rows: Array, is_open: Array, found: Array) -> Array:
    filled, far = [], []
    balls = np.broadcast_to(found, len(rows))[is_open]
    for row, ball in zip(rows[is_open].tolist(), balls, strict=True):
        if not (ball.is_zero() or ball.rel_accuracy_bits() >= _ENOUGH_BITS):
            continue
        if ball.is_zero() or SMALLEST_NORMAL < abs(float(ball)) < LARGEST:
            answers.numbers[row, column] = float(ball)
        elif in_two_parts := _ball_in_decimal(ball):
            far.append((row, *in_two_parts))
        elif proven := from_ball(ball, DOUBLE_DIGITS):
            answers.write(column, [row], [proven.decimal])
        else:
            continue
        filled.append(row)
    if far:
        answers.write_far(column, *map(np.array, zip(*far, strict=True)))
    return np.array(filled, int)


def _ball_in_decimal(ball: Any) -> tuple[float, int] | None:
    """As a mantissa and a power of ten, if an array can hold that. Proven digits take longer."""
    exponent = (abs(ball.mid()).log() / arb.const_log10()).mid().floor()
    if not abs(exponent) < _LARGEST_EXPONENT:
        return None
    whole = int(exponent.unique_fmpz())
    return float(ball.mid() / arb(10) ** whole), whole


def _long_in_decimal(values: Array) -> tuple[Array, Array]:
    """As mantissas and powers of ten."""
    exponents = np.floor(np.log10(abs(values))).astype(int)
    distinct, places = np.unique(exponents, return_inverse=True)
    powers = np.fromstring(" ".join(f"1e{n}" for n in distinct.tolist()), np.longdouble, sep=" ")
    return (values / powers[places]).astype(float), exponents
