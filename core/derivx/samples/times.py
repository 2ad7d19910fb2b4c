"""The t of a series, with all of its digits."""

import re
from collections.abc import Callable, Iterable
from datetime import UTC, datetime
from decimal import Context, Decimal

import numpy as np

from derivx.functions.target import Array
from derivx.samples.series import Series

_FAR = 100  # an origin that is this many spans away takes two digits from every step
_WIDE = Context(prec=60)
_EPOCHS = datetime(1970, 1, 1), datetime(1970, 1, 1, tzinfo=UTC)
SECOND = 10**18
"""In the units of `ticks`."""
_DURATION = re.compile(
    r"(?:([0-9]+) days?,? )?([0-9]+):([0-5][0-9])(?::([0-5][0-9]))?(?:[.,][0-9]+)?"
)
_FRACTION = re.compile(r"[.,]([0-9]+)")


def from_a_near_origin(t: Array, texts: Callable[[Array], Iterable[str]]) -> tuple[Array, str]:
    """Such as seconds since 1970: as doubles, they have lost the last digits of their steps.

    So the origin is subtracted in decimal. `texts` gives some rows as they were written. The
    origin is returned too, or nothing if t stays as it is.
    """
    rows = np.flatnonzero(np.isfinite(t))
    if not len(rows) or abs(t[rows]).min() / _FAR <= t[rows].max() / 2 - t[rows].min() / 2:
        return t, ""
    decimals = list(map(Decimal, texts(rows)))
    origin, shifted = min(decimals), np.full(len(t), np.nan)
    shifted[rows] = [float(_WIDE.subtract(each, origin)) for each in decimals]
    return shifted, str(origin)


def ticks(text: str) -> int:
    """Of a date since 1970, or of a time since midnight. Raises ValueError if it is neither."""
    fraction = ("." in text or "," in text) and _FRACTION.search(text)
    part = int(fraction[1][:18].ljust(18, "0")) if fraction else 0
    if text[4:5] != "-" and (duration := _DURATION.fullmatch(text)):
        days, hours, minutes, seconds = (int(each or 0) for each in duration.groups())
        return (((24 * days + hours) * 60 + minutes) * 60 + seconds) * SECOND + part
    try:
        moment = datetime.fromisoformat(text)
    except ValueError:
        moment = datetime.fromisoformat(_as_iso(text))
    since = moment - _EPOCHS[moment.tzinfo is not None]
    return (since.days * 86400 + since.seconds) * SECOND + part


def _as_iso(text: str) -> str:
    text = re.sub(r"(?<=[T ])(?=[0-9]:)", "0", text.replace("/", "-").replace("UTC", "Z"))
    return f"{text}-01" if len(text) == len("2024-03") else re.sub(r" (?=[-+Z])", "", text)


def on_an_even_grid(series: Series) -> Series | None:
    """If t only strays from one, as 0.033, 0.067 and 0.1 do, and y is far smoother on that grid."""
    count = len(series)
    if count < 20:
        return None
    places = np.arange(count) - (count - 1) / 2
    offsets = series.t - series.t[count // 2]
    step = offsets @ places / (places @ places)
    grid = series.t[count // 2] + offsets.mean() + step * places
    strays = abs(series.t - grid).max() / step
    if not 1e-9 < strays < 0.75:
        return None
    even = series.with_entries(grid, *series.entries[1:])
    # What is rough either way, such as an outlier, tells nothing.
    shared = np.minimum(series.roughness, even.roughness)
    as_given, on_the_grid = (np.sum((each.roughness - shared) ** 2) for each in (series, even))
    usual = np.sum(np.minimum(shared, 5 * np.median(shared) + series.least) ** 2)
    return even if as_given > max(10 * on_the_grid, 0.3 * usual) else None
