"""The ticks of an axis: each value with its label."""

import math

from derivx_cli.pictures.chart import Ends

Ticks = dict[float, str]


def round_numbers(ends: Ends, most: int) -> Ticks:
    """Multiples of 1, 2 or 5 times a power of ten, which cut the axis in at most `most` parts."""
    low, high = ends
    length = high - low
    power = 10.0 ** math.floor(math.log10(length / most))
    spacings = (power * factor for factor in (1, 2, 5, 10))
    spacing = next(spacing for spacing in spacings if length / spacing <= most)
    digits_that_differ = math.ceil(math.log10(max(-low, high) / spacing)) + 1
    digits = max(4, digits_that_differ)  # with fewer, 2000 is written 2e+03
    counts = range(math.ceil(low / spacing), math.floor(high / spacing) + 1)
    return {count * spacing: f"{count * spacing:.{digits}g}" for count in counts}


def decades(ends: Ends, most: int, zero: float | None = None) -> Ticks:
    """At most `most` powers of ten, from the largest down, and 0 if it has a height."""
    low, high = sorted(map(round, ends))
    stride = math.ceil((high - low + 1) / most)
    if zero is not None:
        low += stride // 2 + 2  # keeps clear of the label 0
    ticks: Ticks = {power: f"1e{power}" for power in range(high, low - 1, -stride)}
    return ticks if zero is None else ticks | {zero: "0"}
