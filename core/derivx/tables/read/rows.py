"""Rows of cells, and the block of points that they make."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from derivx import limits
from derivx.errors import clipped, counted
from derivx.functions.target import Array
from derivx.problem.uncertainties import COLUMN
from derivx.tables.read import quick
from derivx.tables.read.block import Block
from derivx.tables.read.cells import BLANKS
from derivx.tables.read.numerals import COMMA, NUMBER, POINT, MarkUse, Numerals, StoredNumber
from derivx.tables.read.shape import Shape
from derivx.tables.read.tally import Fault, Tally
from derivx.tables.read.values import (
    CellValue,
    is_missing,
    numerals_in,
    value_of,
)

_CELLS_IN_A_CHUNK = 2_000_000  # short rows under a wide header would else fill the memory
_START_OF_A_REMARK = re.compile(r"[#%]+(?:\s|\Z|\w+:)")
_SUMMARIES = r"sum|mean|average|avg|median|sd|st\.? ?dev|std|sem|min|max|count|(?-i:n)"
_TOTAL = re.compile(rf'(?i)[\s,;"]*(?:(?:\w+ )?(?:sub-?)?totals?|{_SUMMARIES})\.?:?[\s,;"]')
_SHORT = (
    "too few cells in {rows}: the last ones are taken to be the missing ones."
    " Fill up each such row with empty cells, starting with line {line}."
)
_HIDDEN = (
    "the sheet hides {rows}, from line {line} on, but all rows are read. Show them or delete them."
)
_TAKEN_AS_EXACT = (
    "in {rows}, from line {line} on, a value has no uncertainty, unlike others in its column."
    " It is taken as exact; to say so yourself, write it as in 5±0."
)
_NOT_CARRIED = "the uncertainty in the cell on line {line} is left out. Write the value alone."
_SCALE_IN_DOUBT = (
    "in {rows}, from line {line} on, a power of ten is read as that of the uncertainty alone."
    " Write it as in (6.67±0.02)e-11, or as in 6.67e0±0.02e-11."
)


class Row(NamedTuple):
    line: int
    """Its place among the lines of its chunk."""
    cells: list[str]
    """One for each title."""
    fault: str | None = None
    is_short: bool = False
    """Whether its last cells are taken to be the missing ones."""
    is_hidden: bool = False
    filled: int = 0
    """How many empty cells were added to it."""


class Measured(NamedTuple):
    names: Sequence[str]
    """Those whose first cells have uncertainties."""
    are_carried: bool
    """Whether the job has a use for uncertainties."""
    may_be_missing: bool
    """Whether a row that lacks a value is good all the same, with NaN in its place."""


def lines_in_a_chunk(shape: Shape) -> int:
    """The most that one may have."""
    return max(_CELLS_IN_A_CHUNK // max(len(shape.titles), 1), 1)


def is_total(text: str) -> bool:
    return _TOTAL.match(text) is not None


def uneven_row(line: int, cells: list[str], shape: Shape) -> Row:
    """A row with more or fewer cells than the header has titles."""
    width = len(shape.titles)
    fault = f"it has {counted(len(cells), 'cell')}, and the header {width}"
    if len(cells) > width:
        rest = (shape.delimiter or COMMA).join(cells[width - 1 :])
        return Row(line, [*cells[: width - 1], rest], fault)
    lacking = width - len(cells)
    cells = cells + [""] * lacking
    if shape.delimiter == BLANKS:  # nothing shows which cell is missing
        return Row(line, cells, fault, filled=lacking)
    return Row(line, cells, is_short=True, filled=lacking)


def is_remark(cells: Sequence[str], shape: Shape) -> bool:
    """For a line that starts like a comment. In a first column of text, # may start a cell."""
    if 0 in shape.used.values() or len(cells) != len(shape.titles):
        return True
    return shape.heading.starts_with_a_number and _START_OF_A_REMARK.match(cells[0]) is not None


def block_of(
    rows: Sequence[Row], tally: Tally, shape: Shape, numerals: Numerals, measured: Measured
) -> Block:
    """It completes the tally."""
    reading = _Reading(rows, len(shape.titles), numerals, measured.may_be_missing)
    values = {name: reading.numbers(name, place) for name, place in shape.used.items()}
    for name, numbers in values.items():
        if name.startswith(COLUMN):
            for row in np.flatnonzero(numbers < 0).tolist():
                reading.refuse(row, name, "an uncertainty cannot be negative")
    for place in set(range(len(shape.titles))).difference(shape.used.values()):
        reading.pass_on(place, shape.delimiter)

    block = Block.of_columns(shape.used, values, reading.columns)
    for name, place in shape.used.items():
        reading.add_notations(block, name, place, measured)
    block.faults = {
        row: Fault(rows[row].line, cause) for row, cause in sorted(reading.faults.items())
    }
    block.lines, block.tally = [row.line for row in rows], tally
    reading.complete(tally)
    return block


class _Reading:
    """Rows, column by column. Numerals are put in plain notation as they are read."""

    def __init__(
        self, rows: Sequence[Row], width: int, numerals: Numerals, may_be_missing: bool
    ) -> None:
        self._may_be_missing = may_be_missing
        self.rows = rows
        self.numerals = numerals
        columns = zip(*(row.cells for row in rows), strict=True) if rows else [()] * width
        self.columns = [list(column) for column in columns]
        self.faults = {at: row.fault for at, row in enumerate(rows) if row.fault}
        self._mark_uses: list[tuple[int, MarkUse]] = []
        self._doubts = [(at, _SHORT) for at, row in enumerate(rows) if row.is_short]
        self._notations: dict[str, dict[int, CellValue]] = {}
        """By name and row, the cells that say more than a number. They stay as they were typed."""

    def complete(self, tally: Tally) -> None:
        """A bad row tells nothing, and draws no warning."""
        rows = self.rows
        for at, use in sorted(self._mark_uses):
            if at not in self.faults:
                tally.mark_uses.setdefault(use, rows[at].line)
        hidden = [(at, _HIDDEN) for at, row in enumerate(rows) if row.is_hidden]
        for at, warning in {*self._doubts, *hidden}:
            if at not in self.faults:
                tally.doubts.note(warning, rows[at].line)
        tally.filled_cells = sum(row.filled for row in rows)
        tally.ends_with_a_total = bool(rows) and is_total(",".join(rows[-1].cells).rstrip(","))

    def refuse(self, row: int, name: str, cause: str) -> None:
        self.faults.setdefault(row, f"column {name.removeprefix(COLUMN)}: {cause}")

    def numbers(self, name: str, place: int) -> Array:
        column = self.columns[place]
        notations = self._notations[name] = {}
        kinds = set(map(type, column))
        has_points = self.numerals.shown == {POINT} and kinds <= {str, StoredNumber}
        needs_no_decision = has_points or kinds == {StoredNumber}
        if needs_no_decision and (doubles := quick.column_of_doubles(column)) is not None:
            return doubles
        values = np.full(len(column), np.nan)
        for row, cell in enumerate(column):
            if has_points and _is_plain(cell):
                values[row] = float(cell)
                continue
            try:
                value = self._read(row, cell, is_an_uncertainty=name.startswith(COLUMN))
            except ValueError as error:
                if not (self._may_be_missing and (not cell or is_missing(cell))):
                    self.refuse(row, name, str(error).removesuffix("."))
                continue
            values[row] = float(value.number)
            if value.is_numeral:
                column[row] = value.number
            else:
                notations[row] = value
        return values

    def _read(self, row: int, cell: str, is_an_uncertainty: bool) -> CellValue:
        if is_an_uncertainty and cell.startswith("±"):
            cell = cell[1:].lstrip()
        is_plain = not self.numerals.shown and type(cell) is str and _is_plain(cell)
        value = CellValue(cell) if is_plain else value_of(cell, self.numerals)
        for numeral in [cell] if value.is_numeral else numerals_in(cell):
            if use := self.numerals.mark_use(numeral, is_used=True):
                self._mark_uses.append((row, use))
        return value

    def add_notations(self, block: Block, name: str, place: int, measured: Measured) -> None:
        """Give the block what a name's cells say beside their numbers."""
        notations, is_measured = self._notations[name], name in measured.names
        if not (notations or is_measured):
            return
        plain = block.plain_columns[name] = list(self.columns[place])
        sizes, wholes = np.full((2, block.count), np.nan)
        for row, value in notations.items():
            plain[row], wholes[row], sizes[row] = value.number, value.whole, value.uncertainty
            if value.is_in_doubt:
                self._doubts.append((row, _SCALE_IN_DOUBT))
        block.wholes[name] = wholes
        has_one = ~np.isnan(sizes)
        if is_measured and measured.are_carried:
            block.uncertainties[name] = np.where(has_one, sizes, 0)
            lacks_one = ~has_one & ~np.isnan(block.values[name])
            self._doubts += [(row, _TAKEN_AS_EXACT) for row in np.flatnonzero(lacks_one).tolist()]
        elif not is_measured:
            for row in np.flatnonzero(has_one).tolist():
                self._set_aside(row, name, self.columns[place][row], measured)

    def _set_aside(self, row: int, name: str, cell: str, measured: Measured) -> None:
        """An uncertainty that the output has no column for."""
        cause = f"{clipped(cell, 40)} has an uncertainty"
        if name.startswith(COLUMN):
            self.refuse(row, name, f"{cause}, but is itself one; write one number")
        elif measured.are_carried:
            mend = "give one to a cell in the first rows too, as in 5±0"
            self.refuse(row, name, f"{cause}, and the first rows have none; {mend}")
        else:
            self._doubts.append((row, _NOT_CARRIED))

    def pass_on(self, place: int, delimiter: str) -> None:
        """A column that is only copied to the output. It may still tell the decimal mark."""
        column = self.columns[place]
        if not any(mark in "".join(column) for mark in ",−."):
            return
        if delimiter != ",":
            for row, cell in enumerate(column):
                may_prove_commas = COMMA in cell or cell.count(POINT) > 1
                if may_prove_commas and (use := self.numerals.mark_use(cell, is_used=False)):
                    self._mark_uses.append((row, use))
        self.columns[place] = list(map(self.numerals.passed_on, column))


def _is_plain(cell: str) -> bool:
    return len(cell) <= limits.NUMBER_CHARACTERS and NUMBER.fullmatch(cell) is not None
