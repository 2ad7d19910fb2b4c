"""The shape of a table: its delimiter, its titles, and the column of each name."""

import re
from bisect import bisect_right
from collections.abc import Sequence
from operator import itemgetter
from typing import NamedTuple

from derivx.tables.read.cells import BLANKS, WORD, split, unquoted
from derivx.tables.read.dates import DAY, TIME
from derivx.tables.read.lines import TableLine
from derivx.tables.read.titles import PHRASE, Extent
from derivx.tables.read.values import StoredDegrees, is_measurement, is_value

_CELL_WITH_BLANKS = re.compile(rf"[^\s±]++ ?± ?\S+|\S++ \+/- \S+|(?:{DAY}) {TIME}\S*|\S+")

Order = tuple[int | None, ...]
"""For each column under a later header, its place under the first. None if it has no title."""


class Heading(NamedTuple):
    """What stands above the first row."""

    titles: Sequence[str] = ()
    """As they were typed. A table without a header has none."""
    is_comment: bool = False
    has_row_names: bool = False
    preamble: Sequence[TableLine] = ()
    units: Sequence[Sequence[str]] = ()
    """The rows of them."""
    first_row: Sequence[str] = ()
    are_numbers: Sequence[bool] = ()
    """For each cell of the first row."""
    is_passed_over: bool = False
    """Whether --column picks every column by its number, so that the titles may be any words."""

    @property
    def starts_with_a_number(self) -> bool:
        """Then a line that starts with a label is no row."""
        return any(self.are_numbers[:1])


class Axis(NamedTuple):
    """The column that a series is sampled along."""

    name: str
    place: int
    has_dates: bool
    """Then it is read as text, and is not among the columns in use."""
    date_and_time: tuple[int, int] | None = None
    """Their places, if it is one of two columns that give them apart."""


class Shape(NamedTuple):
    titles: list[str]
    used: dict[str, int]
    """The place of each name's column, from left to right."""
    delimiter: str
    start: int
    """How many lines come before the first row."""
    extents: Sequence[Extent] = ()
    """Where the columns lie, if blanks line them up."""
    is_bare: bool = False
    """Whether it is one column of numbers, with no header."""
    warnings: tuple[str, ...] = ()
    heading: Heading = Heading()
    has_optional_last_column: bool = False
    """Whether rows may end before it, as LabVIEW's do before Comment."""
    axis: Axis | None = None

    def warned(self, warning: str) -> "Shape":
        return self._replace(warnings=(*self.warnings, warning))

    def in_order(self, order: Order) -> "Shape":
        """The shape of the rows under a later header."""
        titles = ["" if place is None else self.titles[place] for place in order]
        used = {name: order.index(place) for name, place in self.used.items()}
        is_optional = self.has_optional_last_column and order[-1] == len(self.titles) - 1
        numbers = {place for place, is_number in enumerate(self.heading.are_numbers) if is_number}
        heading = Heading(are_numbers=[place in numbers for place in order])
        return Shape(
            titles, used, self.delimiter, 0, heading=heading, has_optional_last_column=is_optional
        )

    def with_units(self, place: int) -> list[str]:
        """A column's title, and what the rows of units, or a workbook's format, say of it."""
        shown = ["°" * isinstance(cell, StoredDegrees) for cell in self.heading.first_row]
        rows = [*self.heading.units, shown]
        return [
            self.titles[place],
            *(row[place] for row in rows if place < len(row) and row[place]),
        ]

    def cells(self, record: str) -> list[str]:
        """The cells of a row of text. If it does not fit, there is not one for each title."""
        cells, width = split(record, self.delimiter), len(self.titles)
        if len(cells) == width:
            return cells
        if self.delimiter != BLANKS:
            return self.fitted(cells)
        if len(cells) < width:
            return self._by_alignment(record) or cells
        return self._by_wide_gaps(record) or self._with_blanks_inside(record) or cells

    def fitted(self, cells: list[str]) -> list[str]:
        """Empty cells at the end of a row do not count, nor do empty titles at the header's end."""
        width = len(self.titles)
        needed = width - self.has_optional_last_column
        lacking = (self.titles[place] for place in range(len(cells), needed))
        if len(cells) == width or any(cells[width:]) or any(lacking):
            return cells
        return (cells + [""] * width)[:width]

    def _by_alignment(self, record: str) -> list[str] | None:
        """The cells of a row with gaps, if each of its words stands under one column alone."""
        cells = [""] * len(self.extents)
        for word in WORD.finditer(record):
            place = bisect_right(self.extents, word.start(), key=itemgetter(1))
            overlaps = [start < word.end() for start, _ in self.extents[place : place + 2]]
            if sum(overlaps) != 1 or cells[place]:
                return None
            cells[place] = unquoted(word)
        return cells

    def _by_wide_gaps(self, record: str) -> list[str] | None:
        """The cells of a row in which single spaces are part of the text, as in New York."""
        cells: list[str] = PHRASE.findall(record)
        if len(cells) != len(self.titles):
            return None
        has_numbers = all(is_one_number(cells[place]) for place in self.used.values())
        return cells if has_numbers else None

    def _with_blanks_inside(self, record: str) -> list[str] | None:
        """The cells of a row in which 10.0 ± 0.5 is one, and so is a date with its time."""
        cells: list[str] = _CELL_WITH_BLANKS.findall(record)
        return cells if len(cells) == len(self.titles) else None


def is_one_number(cell: str) -> bool:
    """Where blanks may split cells, 1 250 is two numbers."""
    return is_measurement(cell) or (is_value(cell) and " " not in cell)
