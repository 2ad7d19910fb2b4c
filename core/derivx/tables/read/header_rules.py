"""The rules that tell a header from a row. In each table, the first rule that applies decides."""

import re
from collections.abc import Callable, Collection, Iterable, Sequence
from enum import Enum, auto
from itertools import islice
from typing import NamedTuple

from derivx.tables.read.cells import BLANKS, ONE_COLUMN
from derivx.tables.read.columns import Wanted
from derivx.tables.read.dates import is_date
from derivx.tables.read.lines import TableLine
from derivx.tables.read.rules import ReadingRule
from derivx.tables.read.shape import Shape, is_one_number
from derivx.tables.read.titles import is_bracketed
from derivx.tables.read.units import is_common_unit, is_unit
from derivx.tables.read.values import is_measurement, is_missing, is_value

_STARTS_WITH_A_WORD = re.compile(r"\W*(?!(?i:n/?a|nan)\b)[^\W\d]")
_TITLE_OF_REMARKS = re.compile(r"(?i)(?:comment|remark|note|annotation|marker|event)s?")
# Campbell's loggers give these units to the time and the count, and then say how each was sampled.
_TIME_AND_COUNT = ["TS", "RN"]
_PROCESSING = re.compile("Smp|Avg|Min|Max|Tot|Std|WVc|TM[nx]|SM[Mnx]|Cov|Med|Hst|ET[sXz]*|Rso")


def is_datum(cell: str) -> bool:
    return is_value(cell) or is_date(cell)


def is_a_sample(cells: Sequence[str]) -> bool:
    """A t and a y, though the y may be missing; and no word."""
    are_blank = (not cell or is_missing(cell) or is_datum(cell) for cell in cells[1:])
    return len(cells) > 1 and is_datum(cells[0]) and all(are_blank)


class FirstLine(NamedTuple):
    """The first line of a table, but for comments."""

    line: TableLine
    cells: list[str]
    chosen: Collection[str]
    """The titles or numbers that --column gives."""
    is_said_to_be_a_row: bool
    lines_below: Iterable[TableLine]
    """A slow producer may not have sent them yet."""
    are_columns_open: bool

    def is_a_sample(self) -> bool:
        return self.are_columns_open and is_a_sample(self.cells)

    def is_number(self) -> bool:
        """The line as a whole, which 1,5 is."""
        whole = self.line.cells(ONE_COLUMN)
        return len(whole) == 1 and is_value(whole[0])

    def is_a_caption(self) -> bool:
        """Such as 45° or 5%, above a header."""
        if not is_measurement(self.line.text.strip()):
            return False
        return any(_STARTS_WITH_A_WORD.match(line.text) for line in islice(self.lines_below, 1))

    def is_error_value(self) -> bool:
        return self.line.text.startswith("#")

    def has_chosen_numbers(self) -> bool:
        numbers = {str(place) for place, cell in enumerate(self.cells, 1) if is_datum(cell)}
        return bool(self.chosen) and numbers.issuperset(self.chosen)


NO_HEADER_RULES: tuple[ReadingRule[FirstLine, bool], ...] = (
    ReadingRule("--header 0", lambda first: first.is_said_to_be_a_row, True),
    ReadingRule("a caption", FirstLine.is_a_caption, False),
    ReadingRule("one number", FirstLine.is_number, True),
    ReadingRule("a spreadsheet's error value", FirstLine.is_error_value, True),
    ReadingRule("numbers where --column points", FirstLine.has_chosen_numbers, True),
    ReadingRule("a sample of a series", FirstLine.is_a_sample, True),
)
"""Is the first line already a row? If no rule applies, it is not."""


class TrialRow(NamedTuple):
    """A line, read as a row under a line that may be the header."""

    shape: Shape
    line: TableLine
    cells: list[str]
    header_is_comment: bool
    wanted: Wanted

    def has_another_width(self) -> bool:
        return len(self.cells) != len(self.shape.titles)

    def lacks_only_remarks(self) -> bool:
        *others, last = self.shape.titles
        is_idle = len(others) not in self.shape.used.values()
        is_delimited = self.shape.delimiter not in (BLANKS, ONE_COLUMN)
        lacks_it = len(self.cells) == len(others) and _TITLE_OF_REMARKS.fullmatch(last) is not None
        return lacks_it and is_idle and is_delimited and all(self._are_numbers())

    def is_commented_out(self) -> bool:
        """In a first column of text, # may start a cell."""
        return self.line.is_comment and 0 in self.shape.used.values()

    def is_under_plain_names(self) -> bool:
        """Such a header needs no numbers to bear it out: a row without them is a bad row."""
        is_delimited = self.shape.delimiter not in (BLANKS, ONE_COLUMN)
        has_comment = self.header_is_comment or self.line.is_comment
        are_names = all(title and not is_value(title) for title in self.shape.titles)
        return is_delimited and are_names and not has_comment

    def has_all_numbers_for_a_formula(self) -> bool:
        return not self.wanted.takes_any_column and all(self._are_numbers())

    def has_no_sample(self) -> bool:
        """Where any titles would do, the row alone must show that it is one."""
        has_two = sum(map(is_datum, self.cells)) > 1 or is_a_sample(self.cells)
        return self.wanted.are_columns_open and not has_two

    def has_a_number_for_code(self) -> bool:
        return self.wanted.takes_any_column and any(self._are_numbers())

    def _are_numbers(self) -> list[bool]:
        is_number = is_one_number if self.shape.delimiter == ONE_COLUMN else is_value
        cells = (self.cells[place] for place in self.shape.used.values())
        return [is_number(cell) or (self.wanted.is_a_series and is_date(cell)) for cell in cells]


FIT_RULES: tuple[ReadingRule[TrialRow, bool], ...] = (
    ReadingRule("no cell for remarks", TrialRow.lacks_only_remarks, True),
    ReadingRule("another width", TrialRow.has_another_width, False),
    ReadingRule("commented out", TrialRow.is_commented_out, False),
    ReadingRule("no sample of a series", TrialRow.has_no_sample, False),
    ReadingRule("under plain names", TrialRow.is_under_plain_names, True),
    ReadingRule("all numbers, for a formula", TrialRow.has_all_numbers_for_a_formula, True),
    ReadingRule("any number, for code", TrialRow.has_a_number_for_code, True),
)
"""Does the row bear out the header? If no rule applies, it does not."""


class Belief(Enum):
    NO = auto()
    SURE = auto()
    GUESS = auto()
    """It draws a warning."""


class LongRow(NamedTuple):
    """A row with one cell more than the header. R and pandas give their row names no title."""

    shape: Shape
    line: TableLine
    first_cell: str

    def starts_with_a_quote(self) -> bool:
        return self.line.text.lstrip().startswith('"')

    def starts_with_data(self) -> bool:
        """A number, unless it starts a count. Beside commas, 1,5 is more likely one number."""
        starts_a_count = self.first_cell in ("0", "1") and self.shape.delimiter in (BLANKS, "\t")
        return is_value(self.first_cell) and not starts_a_count

    def is_left_of_the_titles(self) -> bool:
        extents = self.shape.extents
        return bool(extents) and extents[0][0] > len(self.first_cell)


ROW_NAME_RULES: tuple[ReadingRule[LongRow, Belief], ...] = (
    ReadingRule("in quotes", LongRow.starts_with_a_quote, Belief.SURE),
    ReadingRule("a number like any other", LongRow.starts_with_data, Belief.NO),
    ReadingRule("left of the titles", LongRow.is_left_of_the_titles, Belief.SURE),
)
"""Is the first cell the name of its row? If no rule applies, that is the guess."""


class SecondLine(NamedTuple):
    """The line under the header, or under a row of its units."""

    line: TableLine
    cells: list[str]
    cells_below: Callable[[], list[str]]
    """Those of the next row with a value, which a slow producer may not have sent yet."""
    is_under_units: bool = False

    @property
    def words(self) -> list[str]:
        return [cell for cell in self.cells if cell]

    def is_empty(self) -> bool:
        return not self.words

    def has_a_value(self) -> bool:
        return any(is_value(word) or is_missing(word) for word in self.words)

    def is_in_brackets(self) -> bool:
        return all(map(is_bracketed, self.words))

    def is_one_unknown_word(self) -> bool:
        return len(self.words) == 1 and not is_common_unit(self.words[0])

    def is_a_loggers(self) -> bool:
        if self.is_under_units:
            return all(map(_PROCESSING.fullmatch, self.words))
        return self.cells[:2] == _TIME_AND_COUNT

    def is_above_numbers(self) -> bool:
        """A dash stands for no unit, as over a column of text."""
        below = self.cells_below()
        if len(below) != len(self.cells):
            return False
        pairs = zip(self.cells, below, strict=True)
        cells = [cell for unit, cell in pairs if unit.strip("-")]
        are_values = all(is_value(cell) or is_missing(cell) or cell[:1].isdigit() for cell in cells)
        return are_values and (not cells or any(map(is_value, cells)))

    def is_of_known_units(self) -> bool:
        return len(self.words) > 1 and all(map(is_unit, self.words)) and self.is_above_numbers()

    def is_comment_above_numbers(self) -> bool:
        return self.line.is_comment and self.is_above_numbers()


UNIT_RULES: tuple[ReadingRule[SecondLine, Belief], ...] = (
    ReadingRule("empty cells", SecondLine.is_empty, Belief.NO),
    ReadingRule("a logger's own words", SecondLine.is_a_loggers, Belief.SURE),
    ReadingRule("a number or a missing value", SecondLine.has_a_value, Belief.NO),
    ReadingRule("all in brackets", SecondLine.is_in_brackets, Belief.SURE),
    ReadingRule("one word that is no common unit", SecondLine.is_one_unknown_word, Belief.NO),
    ReadingRule("a comment above numbers", SecondLine.is_comment_above_numbers, Belief.SURE),
    ReadingRule("known units above numbers", SecondLine.is_of_known_units, Belief.SURE),
    ReadingRule("words above numbers", SecondLine.is_above_numbers, Belief.GUESS),
)
"""Does the line hold the columns' units? If no rule applies, it is a row."""
