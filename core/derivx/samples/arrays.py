"""Samples as a Python caller gives them."""

from datetime import date, timedelta
from decimal import Decimal
from typing import Any

import numpy as np

from derivx.errors import InputError, clipped
from derivx.functions.target import Array
from derivx.samples.record import Samples
from derivx.samples.rounding import rounding_errors
from derivx.samples.times import SECOND, from_a_near_origin, ticks


def samples_of(y: Any, t: Any, uncertainty: Any) -> Samples:
    values = _numbers(y, "y")
    if values.ndim != 1:
        cause = f"y has the shape {values.shape}, and must have one dimension"
        raise InputError(cause, "Differentiate its columns one by one.")
    try:
        times = _times(t, len(values))
    except InputError:
        raise
    except (TypeError, ValueError) as error:
        cause = f"t holds neither numbers nor ISO dates: {clipped(str(error))}"
        raise InputError(cause, "Give one step, or a number or a date for each y.") from None
    known = None if uncertainty is None else _numbers(uncertainty, "uncertainty")
    for name, array in (("t", times), ("uncertainty", known)):
        if array is not None and array.shape not in ((), values.shape):
            cause = f"{name} has the shape {array.shape}, and y has {len(values):,} values"
            raise InputError(cause, "Give one number, or one for each value of y.")
    if known is not None:
        if (known < 0).any():
            raise InputError("an uncertainty cannot be negative", "Give standard deviations.")
        known = np.broadcast_to(known, values.shape)
    return Samples(times, values, rounding_errors(values), known)


def _numbers(given: Any, name: str) -> Array:
    """NaN for None, and for what a mask hides."""
    try:
        array = np.asarray(given)
        if array.dtype.kind in "cmM":
            raise TypeError(f"they are of the type {array.dtype}")
        if array.dtype.kind == "O" and hasattr(given, "to_numpy"):  # pandas has its own NA
            array = given.to_numpy(float, na_value=np.nan)
        numbers = array.astype(float)
    except (TypeError, ValueError, OverflowError) as error:
        cause = f"{name} does not hold real numbers: {clipped(str(error))}"
        raise InputError(cause, "Give an array or a list, with NaN for a missing value.") from None
    return np.where(np.ma.getmask(given), np.nan, numbers) if np.ma.isMA(given) else numbers


def _times(given: Any, count: int) -> Array:
    array = np.asarray(given, object if isinstance(given, timedelta) else None)
    if array.ndim == 0:
        step = float(_in_seconds(array) if _is_duration(array) else _numbers(given, "t"))
        if not (step and np.isfinite(step)):
            raise InputError(f"the step of t cannot be {step}", "Give a number that is not 0.")
        return step * np.arange(count)
    if array.ndim > 1 or not array.size:
        return np.zeros(array.shape)  # refused for its shape
    if _is_duration(array):
        return _in_seconds(array)
    if array.dtype.kind == "M":
        fine = array if np.can_cast("M8[s]", array.dtype) else array.astype("M8[s]")
        return _in_seconds(fine - fine[np.argmin(np.isnat(fine))])
    if isinstance(array[0], date | str):
        return _of_dates(array)
    numbers = _numbers(given, "t")
    return from_a_near_origin(numbers, lambda rows: map(_in_decimal, array[rows].tolist()))[0]


def _in_decimal(number: Any) -> str:
    """A float means the decimal that Python prints for it."""
    return str(number if isinstance(number, int | Decimal) else float(number))


def _is_duration(array: Array) -> bool:
    return array.dtype.kind == "m" or isinstance(array.flat[0], timedelta)


def _in_seconds(durations: Array) -> Array:
    if durations.dtype.kind == "O":
        durations = durations.astype("m8[us]")
    return np.asarray(durations / np.timedelta64(1, "s"))


def _of_dates(dates: Array) -> Array:
    found = [None if str(each) in ("NaT", "None") else ticks(str(each)) for each in dates]
    origin = min((each for each in found if each is not None), default=0)
    return np.array([np.nan if each is None else (each - origin) / SECOND for each in found])
