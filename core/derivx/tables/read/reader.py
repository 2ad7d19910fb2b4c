"""A table of points: cut into chunks of whole rows, each of which is then read on its own."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from typing import Any, NamedTuple, Protocol

from derivx import limits
from derivx.errors import InputError, listed
from derivx.problem.uncertainties import COLUMN
from derivx.tables.read.block import Block
from derivx.tables.read.cells import delimiter_named
from derivx.tables.read.columns import Wanted
from derivx.tables.read.decoding import contents_of, text_blocks
from derivx.tables.read.first_header import FirstHeader
from derivx.tables.read.header import HeaderSearch
from derivx.tables.read.lines import TableLine, Top
from derivx.tables.read.numerals import OTHER_MARK, MarkUse, Numerals
from derivx.tables.read.quick import quick_block
from derivx.tables.read.rows import Measured, Row, block_of, is_total
from derivx.tables.read.sections import SectionReader
from derivx.tables.read.shape import Shape
from derivx.tables.read.tally import After, Doubts, Section, Tally
from derivx.tables.read.text_file import TextFile
from derivx.tables.read.values import is_measurement, numerals_in, value_of

# The decimal mark is judged from this many lines, or from those that a slow producer has sent.
SAMPLE_LINES = 1000
_TOTAL = "the last row looks like a total or a summary, but is read as a point like the others."

Lines = Any
"""Some whole rows, as the file holds them: lines of text, or a sheet's rows of cells."""


class Chunk(NamedTuple):
    lines: Lines
    section: Section
    """The one that it is taken to start in."""


class TableFile(Top, Protocol):
    """A text file or a sheet."""

    def sample(self, shape: Shape, line_count: int) -> Lines:
        """So many lines from the first row on, or as many as a slow producer has sent."""

    def chunks(self, shape: Shape) -> Iterator[Lines]:
        """All the rows. An empty chunk says that the next may keep us waiting."""

    def lines(self, chunk: Lines, shape: Shape) -> tuple[Iterator[TableLine], int]:
        """Those that are not empty, and how many there are in all."""

    def row(self, line: TableLine, shape: Shape) -> Row | None:
        """None for a comment, or a row with nothing in it."""

    def first_lines(self, chunk: Lines, count: int) -> Lines: ...


def _opened(wanted: Wanted) -> tuple[TableFile, Shape]:
    options = wanted.binder.options
    delimiter = None if options.delimiter is None else delimiter_named(options.delimiter)
    contents = contents_of(str(options.points), options.folder)
    if not contents.is_archive:
        file = TextFile(text_blocks(contents), delimiter)
        shape = HeaderSearch(wanted, file).shape()
        idle = "--sheet has no effect here. It is for a workbook."
        return file, shape if options.sheet is None else shape.warned(idle)
    from derivx.tables.read.sheet_choice import chosen_sheet  # openpyxl is slow to load
    from derivx.tables.read.workbook import Workbook

    sheet, shape = chosen_sheet(Workbook(contents.name, b"".join(contents.chunks)), wanted)
    idle = "--delimiter has no effect here. It is for a table of text."
    return sheet, shape if delimiter is None else shape.warned(idle)


class Table:
    """Any process may read a chunk. The one that opened the table takes in each, in order."""

    def __init__(self, wanted: Wanted, lacks_uncertainties: str = "") -> None:
        """`lacks_uncertainties` names the job, if it is one that cannot carry them."""
        self._numerals = Numerals(wanted.binder.options.decimal)
        self.file, self.shape = _opened(wanted)
        self._first = FirstHeader(self.shape)
        self.warnings = list(self.shape.warnings)
        """Those that the top of the table draws."""
        self._section = Section()
        sample, _ = self._rows(Chunk(self.file.sample(self.shape, SAMPLE_LINES), Section()))
        self._learn_the_decimal_mark(sample)
        rows = [row.cells for row in sample if not row.fault]
        names = [name for name in self.shape.used if self._is_measured(name, rows)]
        self._measured = Measured(names, not lacks_uncertainties, wanted.is_a_series)
        if not lacks_uncertainties:
            wanted.binder.measured = names
        elif names:
            self.warnings.append(
                f"{lacks_uncertainties} carries no uncertainty, so those in the cells of"
                f" {listed(names)} are left out. Write the values alone."
            )
        self.lines_above = self.shape.start
        """How many lie above the next chunk to be taken in."""
        self._doubts = Doubts()
        self._ends_with_a_total = False
        self._row_count = self._filled_cells = 0
        # The first line of each use. What the first rows show is assumed for all the others.
        self._mark_uses = {MarkUse(mark, is_assumed=True): 0 for mark in self._numerals.shown}

    def _rows(self, chunk: Chunk) -> tuple[list[Row], Tally]:
        reader = SectionReader(self._first, chunk.section, self.file.row)
        return reader.read(*self.file.lines(chunk.lines, self.shape))

    def _learn_the_decimal_mark(self, sample: list[Row]) -> None:
        shape, places = self.shape, set(self.shape.used.values())
        rows = [row.cells for row in sample if not (row.fault or row.is_short)]
        cells_in_use = (cells[place] for cells in rows for place in shape.used.values())
        used = (numeral for cell in cells_in_use for numeral in numerals_in(cell))
        others = (
            cell for cells in rows for at, cell in enumerate(cells) if cell and at not in places
        )
        self._numerals.learn(used, others, shape.delimiter, shape.is_bare)

    def _is_measured(self, name: str, rows: list[list[str]]) -> bool:
        if name.startswith(COLUMN):
            return False
        for cell in filter(is_measurement, (cells[self.shape.used[name]] for cells in rows)):
            with suppress(ValueError):
                if value_of(cell, self._numerals).uncertainty is not None:
                    return True
        return False

    def chunks(self) -> Iterator[Chunk | None]:
        """None says that the next may keep us waiting."""
        for lines in self.file.chunks(self.shape):
            yield Chunk(lines, self._section.among_rows) if lines else None

    def in_its_section(self, chunk: Chunk) -> Chunk:
        """For the next chunk to be taken in."""
        return chunk._replace(section=self._section)

    def above(self, chunk: Chunk, line: int) -> Chunk:
        return chunk._replace(lines=self.file.first_lines(chunk.lines, line))

    def block(self, chunk: Chunk) -> Block:
        lines, is_quick = chunk.lines, self._may_be_quick(chunk)
        if is_quick and (block := quick_block(lines, self.shape, self._numerals)):
            last_line = lines[lines.rfind("\n", 0, -1) + 1 :]
            block.tally.ends_with_a_total = is_total(last_line)
            return block
        return block_of(*self._rows(chunk), self.shape, self._numerals, self._measured)

    def _may_be_quick(self, chunk: Chunk) -> bool:
        if not isinstance(chunk.lines, str) or chunk.section != Section() or self._measured.names:
            return False
        return not self._first.may_lurk_in(chunk.lines)

    def blocks(self, takes_bad_rows: bool = True) -> Iterator[Block]:
        """In order, each of them taken in."""
        for chunk in filter(None, self.chunks()):
            block = self.block(self.in_its_section(chunk))
            if not (takes_bad_rows or block.tally.ending):
                for fault in block.faults.values():
                    raise InputError(fault.message(self.lines_above), "Mend or remove that row.")
            if (line := self.contradicted_at(block.tally.mark_uses)) is not None:
                raise contradiction(self.lines_above + line)
            self.take_in(block.tally)
            yield block

    def __iter__(self) -> Iterator[Block]:
        """The blocks in order. A row that cannot be read raises."""
        return self.blocks(takes_bad_rows=False)

    def take_in(self, tally: Tally) -> None:
        """Move on past the next block. Raises if the table cannot be read beyond it."""
        if tally.ending:
            mend = "No row below it is read. Put each table in a file of its own."
            mend += " If the line is no header, but a remark or a row that failed, remove it."
            raise InputError(tally.ending.message(self.lines_above), mend)
        self._doubts.add(tally.doubts, self.lines_above)
        self.lines_above += tally.lines
        self._section = tally.section
        self._row_count += tally.rows
        self._filled_cells += tally.filled_cells
        if tally.rows:
            self._ends_with_a_total = tally.ends_with_a_total
        if self.lines_above - self._row_count > limits.SKIPPED_LINES.beside(self._row_count):
            raise limits.too_many_skipped_lines()
        cell_count = self._row_count * len(self.shape.titles) - self._filled_cells
        if self._filled_cells > limits.FILLED_CELLS.beside(cell_count):
            raise limits.too_many_filled_cells()

    @property
    def warnings_about_rows(self) -> list[str]:
        """Those that have been taken in."""
        warnings = self._doubts.warnings
        if self._section.after is After.PREAMBLE:
            warnings.append("the last lines repeat the preamble, and are skipped. Remove them.")
        if self._ends_with_a_total:
            warnings.append(_TOTAL)
        return warnings

    def contradicted_at(self, mark_uses: Mapping[MarkUse, int]) -> int | None:
        """At which line of the next block is a mark both assumed and disproved?"""
        first_lines = self._mark_uses
        for use, line in mark_uses.items():
            first_lines.setdefault(use, self.lines_above + line)
        clashes = []
        for mark, other in OTHER_MARK.items():
            assumed, disproved = MarkUse(mark, is_assumed=True), MarkUse(other, is_assumed=False)
            if assumed in first_lines and disproved in first_lines:
                clashes.append(max(first_lines[assumed], first_lines[disproved]))
        return min(clashes) - self.lines_above if clashes else None


def contradiction(lines_above: int) -> InputError:
    line = lines_above + 1
    cause = f"line {line} contradicts the decimal mark that the rows above it were read with"
    return InputError(cause, "The rows written so far may be wrong. Give --decimal point or comma.")
