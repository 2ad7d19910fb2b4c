"""A picture as data, which a terminal or a file can show."""

import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

Ends = tuple[float, float]

_LARGEST = 1e305  # leaves room for margins and ticks below the largest double
_NARROWEST = 1e-13  # of an axis, relative to its ends: a few hundred doubles


class Series(NamedTuple):
    name: str
    x: Sequence[float]
    y: Sequence[float]
    kind: Literal["line", "marked", "guide", "secant", "point", "dots", "crosses", "band"] = "line"
    """A marked line has a mark at each point. A guide is a prediction or a tangent.

    A band is given by its outline: along its bottom, and back along its top.
    """
    style: int = 0
    """A count that tells series of one kind apart."""
    method: str = ""
    """The method that it shows, which has the same colour and mark in every picture."""


class Chart(NamedTuple):
    title: str
    x_label: str
    y_label: str
    x_ends: Ends
    y_ends: Ends
    series: Sequence[Series]
    in_decades: bool = False
    """Whether the numbers are logarithms to base 10."""
    zero: float | None = None
    """The height that stands for an error of exactly 0."""

    @property
    def has_one_curve(self) -> bool:
        return [series.kind for series in self.series].count("line") == 1

    def drawable(self) -> "Chart":
        """With ends that can be subtracted and divided, and no number beyond the largest end."""
        series = [_in_range(each) for each in self.series]
        return self._replace(x_ends=_apart(self.x_ends), y_ends=_apart(self.y_ends), series=series)


def _in_range(series: Series) -> Series:
    """A point with either number too large becomes a gap."""
    points = [
        (float(x), float(y)) if abs(x) <= _LARGEST and abs(y) <= _LARGEST else (math.nan, math.nan)
        for x, y in zip(series.x, series.y, strict=True)
    ]
    return series._replace(x=[x for x, _ in points], y=[y for _, y in points])


def _apart(ends: Ends) -> Ends:
    if any(map(math.isnan, ends)):
        return -1, 1
    first, last = (max(-_LARGEST, min(float(end), _LARGEST)) for end in ends)
    least = max(_NARROWEST * max(abs(first), abs(last)), 1 / _LARGEST)
    if abs(last - first) < least:
        return first - least, last + least
    return first, last
