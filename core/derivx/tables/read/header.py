"""The search for a table's header.

A line is the header once it has a column for every name, and a row below it fits it.
"""

import re
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

from derivx import limits
from derivx.errors import InputError, clipped, counted
from derivx.tables.read import header_rules as rules
from derivx.tables.read.cells import (
    BLANKS,
    ONE_COLUMN,
    WORD,
    OpenQuoteError,
    is_directive,
    starts_a_zone_of_no_rows,
)
from derivx.tables.read.columns import Wanted
from derivx.tables.read.header_rules import Belief
from derivx.tables.read.lines import TableLine, Top
from derivx.tables.read.numerals import StoredNumber
from derivx.tables.read.rules import decide
from derivx.tables.read.shape import Heading, Shape
from derivx.tables.read.titles import Extent, readings, units_in
from derivx.tables.read.units import is_common_unit
from derivx.tables.read.values import UnsavedFormula, is_measurement, is_value

# These end the search in a stream that has no header. The manual states them.
LONGEST_PREAMBLE, MOST_MISFITS = 10_000, 1000
PREAMBLE_CHARACTERS = 2 << 20
MOST_ROWS_OF_UNITS = 5
# Code gets the columns that have a number in one of this many rows.
_TRIAL_ROWS = 50
_SETTLING_ROWS = 1000
_STARTS_LIKE_A_ROW = re.compile(r"\W*[0-9]")


class _Candidate(NamedTuple):
    """The last line that has a column for every name."""

    shapes: Sequence[Shape] = ()
    """The ways to read it, the likeliest first."""
    is_comment: bool = False
    line_count: int = 0
    """How many of the lines that were searched lie above it."""


class HeaderSearch:
    def __init__(self, wanted: Wanted, top: Top) -> None:
        self.top = top
        self.wanted = wanted
        self.header_line = wanted.binder.options.header
        """What --header says: a line's number, or 0 for none."""
        self.has_decimal_mark = wanted.binder.options.decimal is not None
        self._searched: list[TableLine] = []

    def shape(self) -> Shape:
        shape = self._found()
        return self.wanted.settled(shape, self._first_rows(shape))

    def _first_rows(self, shape: Shape) -> Iterator[list[str]]:
        lines = (line for line in self._filled_lines(shape.start) if not line.is_comment)
        for line in islice(lines, _SETTLING_ROWS):
            with suppress(OpenQuoteError):
                if len(cells := _as_a_row(line, shape)) == len(shape.titles):
                    yield cells

    def _found(self) -> Shape:
        candidate = _Candidate()
        passed: list[TableLine] = []  # without the comments
        for line in self._lines():
            if fitting := self._fitting(candidate, line):
                preamble = self._searched[: candidate.line_count]
                by_number = all(self.wanted.chosen.get(name, "").isdigit() for name in fitting.used)
                heading = fitting.heading._replace(preamble=preamble, is_passed_over=by_number)
                return self._finished(fitting._replace(heading=heading), line)
            if not self.header_line:
                if not passed and (headless := self._headless(line)):
                    return headless
                candidate = self._likelier(candidate, line)
            elif not passed:
                candidate = _Candidate(list(self._as_headers(line)))
            if self.header_line or not line.is_comment:
                passed.append(line)
            self._searched.append(line)
        if not passed:
            return self._of_an_empty_table()
        if candidate.shapes and not (candidate.is_comment or self.wanted.are_columns_open):
            return self._without_a_good_row(candidate.shapes)
        titles = self._likeliest_titles(passed)
        raise self.wanted.missing(titles, self.wanted.names(titles))

    def _lines(self) -> Iterator[TableLine]:
        """The lines to search, as far as the limits allow."""
        header_line = self.header_line or 0
        misfits = size = 0
        for line in self._filled_lines(max(header_line - 1, 0)):
            is_long = len(line.text) > limits.COLUMNS
            if is_long and len(self._likeliest_cells(line)) > limits.COLUMNS:
                cause = f"line {line.start + 1} passes the limit of {limits.COLUMNS:,} columns"
                raise InputError(cause, "Keep only the columns that you need.")
            yield line
            size += len(line.text)
            if _STARTS_LIKE_A_ROW.match(line.text):
                misfits += 1
            is_far_down = line.end > header_line + LONGEST_PREAMBLE or size > PREAMBLE_CHARACTERS
            if misfits > MOST_MISFITS or is_far_down:
                return

    def _filled_lines(self, start: int) -> Iterator[TableLine]:
        for line in self.top.filled_lines(start):
            if not line.is_comment and starts_a_zone_of_no_rows(line.text):
                cause = f"line {line.start + 1} starts a zone whose lines are not all points"
                raise InputError(cause, "Export it as an ordered zone with DATAPACKING=POINT.")
            if not is_directive(line.text) or line.end > start + LONGEST_PREAMBLE:
                yield line

    def _delimiters_in(self, line: TableLine) -> list[str]:
        """Blanks alone may also be part of one title."""
        found = [delimiter for delimiter in self.top.delimiters if len(line.cells(delimiter)) > 1]
        return [*found, ONE_COLUMN] if found in ([], [BLANKS]) else found

    def _likeliest_cells(self, line: TableLine) -> list[str]:
        return line.cells(self._delimiters_in(line)[0])

    def _likelier(self, candidate: _Candidate, line: TableLine) -> _Candidate:
        """A later line takes the place of an earlier one, but a comment only that of a comment."""
        if line.is_comment and candidate.shapes and not candidate.is_comment:
            return candidate
        if any(_holds_units(line, shape) for shape in candidate.shapes):
            return candidate
        if self.wanted.are_columns_open and any(_is_a_bad_row(line, s) for s in candidate.shapes):
            return candidate
        shapes = list(self._as_headers(line))
        return _Candidate(shapes, line.is_comment, len(self._searched)) if shapes else candidate

    def _as_headers(self, line: TableLine) -> Iterator[Shape]:
        """Each reading of the line that has a column for every name."""
        delimiters = self._delimiters_in(line)
        if "," in delimiters and BLANKS in self.top.delimiters:  # a list may head such columns
            delimiters = list(dict.fromkeys([*delimiters, BLANKS]))
        for delimiter in delimiters:
            for titles, extents in readings(line, delimiter):
                is_a_row = self.wanted.are_columns_open and rules.is_a_sample(titles)
                if (is_a_row or all(map(is_value, titles))) and not self.header_line:
                    continue
                with suppress(InputError):  # the formula cannot be read with these names
                    used = self.wanted.places(titles, self.wanted.names(titles))
                    if used is not None:
                        heading = Heading(titles, line.is_comment)
                        aligned = _if_aligned(extents)
                        yield Shape(titles, used, delimiter, line.end, aligned, heading=heading)

    def _fitting(self, candidate: _Candidate, line: TableLine) -> Shape | None:
        for shape in _in_order_of_trial(candidate.shapes, line):
            try:
                cells = _as_a_row(line, shape)
            except OpenQuoteError:
                continue
            row = rules.TrialRow(shape, line, cells, candidate.is_comment, self.wanted)
            if decide(rules.FIT_RULES, row, otherwise=False):
                return shape._replace(has_optional_last_column=len(cells) < len(shape.titles))
        return None

    def _headless(self, line: TableLine) -> Shape | None:
        """The shape of a table whose first line is already a row."""
        if line.is_comment:
            return None
        delimiter = self._delimiters_in(line)[0]
        chosen = self.wanted.chosen.values()
        below = self._filled_lines(line.end)
        is_open = self.wanted.are_columns_open
        cells = line.cells(delimiter)
        first = rules.FirstLine(line, cells, chosen, self.header_line == 0, below, is_open)
        if not decide(rules.NO_HEADER_RULES, first, otherwise=False):
            return None
        return self._numbered(first, delimiter) if chosen or is_open else self._bare(first)

    def _numbered(self, first: rules.FirstLine, delimiter: str) -> Shape:
        """Columns without titles, among which --column picks."""
        names = self.wanted.names()
        titles = [f"column{number}" for number in range(1, len(first.cells) + 1)]
        used = self.wanted.places(titles, names)
        if used is None:
            raise self.wanted.missing(titles, names)
        for name, place in used.items():
            titles[place] = name
        return self.wanted.checked(Shape(titles, used, delimiter, first.line.start))

    def _bare(self, first: rules.FirstLine) -> Shape:
        """One column of numbers, for the one name."""
        names, line = self.wanted.names(), first.line
        is_one_cell = len(first.cells) == 1 or first.is_number() or first.is_error_value()
        is_typed = isinstance(first.cells[0], StoredNumber | UnsavedFormula)
        is_in_doubt = not (self.has_decimal_mark or is_typed)
        has_blanks = " " in line.text.strip() and not is_measurement(line.text.strip())
        if len(names) != 1 or not is_one_cell or (is_in_doubt and has_blanks):
            cause = "the table has no header to say which column is which"
            example = names[0] if names else "x"
            raise InputError(cause, f"Add a line that names them, or give --column {example}=1.")
        if is_in_doubt and "," in line.text:
            cause = (
                f"{clipped(line.text)} on line {line.start + 1} may be two columns or one number"
            )
            raise InputError(cause, "Add a header, or give --decimal point or --decimal comma.")
        return Shape(names, {names[0]: 0}, ONE_COLUMN, line.start, is_bare=True)

    def _finished(self, shape: Shape, fitting: TableLine) -> Shape:
        shape = self._below_any_units(_widened(shape, fitting))
        if self.wanted.takes_any_column:
            lines = islice(self.top.lines_at_hand(shape.start), _TRIAL_ROWS)
            shape = self.wanted.without_text(shape, (line.cells(shape.delimiter) for line in lines))
        return self.wanted.checked(shape)

    def _below_any_units(self, shape: Shape) -> Shape:
        """The shape that starts at the first row."""
        units: list[list[str]] = []
        for line in self._filled_lines(shape.start):
            cells = units_in(line, shape.delimiter)
            below = partial(self._first_values, line.end, shape)
            second = rules.SecondLine(line, cells, below, is_under_units=bool(units))
            belief = decide(rules.UNIT_RULES, second, Belief.NO)
            if belief is Belief.NO or len(units) == MOST_ROWS_OF_UNITS:
                heading = shape.heading._replace(
                    units=units, first_row=cells, are_numbers=[*map(is_value, cells)]
                )
                return shape._replace(start=line.start, heading=heading)
            if belief is Belief.GUESS:
                doubt = f"line {line.start + 1} is read as units, and is no row."
                shape = shape.warned(f"{doubt} To say so yourself, put each unit in brackets.")
            units.append([""] * shape.heading.has_row_names + cells)
        return shape._replace(start=self.top.line_count)

    def _first_values(self, start: int, shape: Shape) -> list[str]:
        """The cells of the first row that has a value, unless it lies below any rows of units."""
        lines = (line for line in self._filled_lines(start) if not line.is_comment)
        for line in islice(lines, MOST_ROWS_OF_UNITS):
            if any(map(is_value, cells := line.cells(shape.delimiter))):
                return cells
        return []

    def _of_an_empty_table(self) -> Shape:
        if self.header_line:
            raise InputError(f"the table has no line {self.header_line}", "Check --header.")
        names = self.wanted.names()
        used = {name: place for place, name in enumerate(names)}
        return Shape(names, used, ",", self.top.line_count)

    def _without_a_good_row(self, shapes: Sequence[Shape]) -> Shape:
        """The header still stands if the table has no rows, or a bad one of the right width."""
        lines = self.top.lines_at_hand(shapes[0].start)
        filled = (line for line in lines if not (line.is_blank or line.is_comment))
        rows = list(islice(filled, LONGEST_PREAMBLE))
        for shape in shapes:
            if not rows or any(_has_the_width(row, shape) for row in rows):
                return self.wanted.checked(shape)
        shape, row = shapes[0], rows[0]
        titles = counted(len(shape.titles), "title")
        cells = counted(len(row.cells(shape.delimiter)), "cell")
        raise InputError(
            f"no row fits the header on line {shape.start}: it has {titles},"
            f" and line {row.start + 1} has {cells}",
            "Give each column one title. If a comma is a decimal mark, quote the numbers"
            " and give --decimal. --header and --delimiter may help.",
        )

    def _likeliest_titles(self, lines: Sequence[TableLine]) -> list[str]:
        """For an error: the last line of words that is as wide as the first line with a number."""
        if self.header_line:
            return self._likeliest_cells(lines[0])
        rows = list(map(self._likeliest_cells, lines))
        wordy = [cells for cells in rows if not any(map(is_value, cells))]
        first_row = next((cells for cells in rows if any(map(is_value, cells))), [])
        as_wide = [cells for cells in wordy if len(cells) == len(first_row)]
        return as_wide[-1] if as_wide else (wordy or rows)[0]


def _as_a_row(line: TableLine, shape: Shape) -> list[str]:
    return shape.cells(line.text) if line.stored is None else shape.fitted(line.stored)


def _has_the_width(line: TableLine, shape: Shape) -> bool:
    return len(line.cells(shape.delimiter)) == len(shape.titles)


def _is_a_bad_row(line: TableLine, shape: Shape) -> bool:
    """Where any titles would do, 0,oops must not take the place of t,y."""
    has_a_datum = any(map(rules.is_datum, line.cells(shape.delimiter)))
    are_words = not any(map(rules.is_datum, shape.titles))
    return has_a_datum and are_words and _has_the_width(line, shape)


def _holds_units(line: TableLine, shape: Shape) -> bool:
    """Under the titles t s F, the s of s m N is no title."""
    cells = units_in(line, shape.delimiter)
    is_right_below = line.start == shape.start and len(cells) == len(shape.titles) > 1
    return is_right_below and all(map(is_common_unit, cells))


def _in_order_of_trial(shapes: Sequence[Shape], line: TableLine) -> Iterator[Shape]:
    """Those as wide as the line, then the others, then each with a column of row names."""
    yield from sorted(shapes, key=lambda shape: not _has_the_width(line, shape))
    for shape in shapes:
        cells = line.cells(shape.delimiter)
        if len(cells) != len(shape.titles) + 1:
            continue
        belief = decide(rules.ROW_NAME_RULES, rules.LongRow(shape, line, cells[0]), Belief.GUESS)
        used = {name: place + 1 for name, place in shape.used.items()}
        titles = ["", *shape.titles]
        heading = shape.heading._replace(titles=titles, has_row_names=True)
        named = Shape(titles, used, shape.delimiter, shape.start, heading=heading)
        if belief is Belief.SURE:
            yield named
        elif belief is Belief.GUESS:
            warning = "the header is one title short; the first column is read as row names."
            yield named.warned(warning)


def _if_aligned(extents: Sequence[Extent]) -> Sequence[Extent]:
    """Titles with single blanks between them say nothing of where the columns lie."""
    has_wide_gap = any(start - end > 1 for (_, end), (start, _) in pairwise(extents))
    return extents if has_wide_gap else ()


def _widened(shape: Shape, row: TableLine) -> Shape:
    """Aligned columns reach as far as a full row's cells do, unless they would overlap."""
    words = list(WORD.finditer(row.text))
    if len(words) != len(shape.extents):
        return shape
    pairs = zip(shape.extents, words, strict=True)
    extents = [(min(start, word.start()), max(end, word.end())) for (start, end), word in pairs]
    are_apart = all(end <= start for (_, end), (start, _) in pairwise(extents))
    return shape._replace(extents=extents if are_apart else ())
