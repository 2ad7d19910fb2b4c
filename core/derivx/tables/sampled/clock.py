"""A column of dates or times, in seconds since the first of them."""

import re

import numpy as np

from derivx.errors import clipped
from derivx.functions.target import Array
from derivx.samples.times import SECOND, ticks
from derivx.tables.read.dates import TIME, is_date
from derivx.tables.read.values import is_missing

_DAY = 86400
_TIME_OF_DAY = re.compile(TIME)
_PLAIN_DATE = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d{1,6})?)?Z?)?")
_DIGITS_AS_ZEROS = str.maketrans("123456789", "0" * 9)


class Clock:
    """It is given the cells in order, block by block."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._start = 0
        self.origin = ""
        """The first cell."""
        self._kind = ""

    def seconds(self, cells: list[str]) -> tuple[Array, dict[int, str]]:
        """NaN where there are none; and, by row, why a cell cannot be read."""
        if (alike := self._of_alike_cells(cells)) is not None:
            return alike, {}
        seconds, faults = [np.nan] * len(cells), {}
        for row, cell in enumerate(cells):
            try:
                seconds[row] = self._read(cell)
            except ValueError as cause:
                if cell and cell != "NaT" and not is_missing(cell):
                    faults[row] = f"column {self._name}: {clipped(cell, 40)!r} {cause}"
        return np.array(seconds), faults

    def _of_alike_cells(self, cells: list[str]) -> Array | None:
        """NumPy reads the commonest form ten times as fast. It gives just what `_read` would."""
        text = "\n".join(cells)
        forms = text.translate(_DIGITS_AS_ZEROS).split("\n")
        if not _PLAIN_DATE.fullmatch(cells[0]) or forms != forms[:1] * len(cells):
            return None
        try:
            self._read(cells[0])
            moments = np.array(text.replace("Z", "").split("\n"), "datetime64[us]").astype(np.int64)
        except ValueError:
            return None
        start, rest = divmod(self._start, SECOND // 10**6)
        return None if rest else np.asarray((moments - start) / 10**6)

    def _read(self, cell: str) -> float:
        try:
            moment = ticks(cell if is_date(cell) else "")
        except ValueError:
            raise ValueError("is no date like 2024-03-31T14:05:00") from None
        kind = _kind_of(cell)
        if not self.origin:
            self.origin, self._start, self._kind = cell, moment, kind
        if kind != self._kind:
            raise ValueError(f"is {kind}, and the first is {self._kind}")
        return (moment - self._start) / SECOND

    def finished(self, seconds: Array) -> tuple[Array, list[str]]:
        """All rows, with the days that times without a date leave out; and the warnings."""
        if not _TIME_OF_DAY.fullmatch(self.origin):
            return seconds, []
        warnings = []
        if self.origin.count(":") == 1:
            mend = "For minutes and seconds, write 0: in front."
            warnings.append(f"{self.origin} is read as hours and minutes. {mend}")
        rows = np.isfinite(seconds)
        steps = np.diff(seconds[rows], prepend=0)
        if (days := -np.cumsum(np.rint(steps / _DAY) * (abs(steps) < _DAY))).any():
            seconds[rows] += _DAY * days
            warnings.append(f"{self._name} is taken to pass midnight. To be sure, add the dates.")
        return seconds, warnings


def _kind_of(cell: str) -> str:
    """Cells of two kinds cannot be compared."""
    if cell[4:5] not in ("-", "/"):
        return "a time without a date"
    has_a_zone = cell[-1] in "ZC" or "+" in cell or "-" in cell[10:]
    return "a date with a time zone" if has_a_zone else "a date without a time zone"
