"""Some rows of points: doubles for speed, with the exact values behind them."""

from collections.abc import Mapping, Sequence
from decimal import Decimal, InvalidOperation
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np
from flint import arb

from derivx.functions.target import Array
from derivx.graph.expr import Expr, literal
from derivx.graph.walk import Unclear
from derivx.lazy import lazy
from derivx.tables.read.cells import split
from derivx.tables.read.tally import Fault, Tally

# No two decimals of so few characters have the same double, well inside the range of doubles.
_FEW_CHARACTERS = 15
_WELL_INSIDE = 1e-300, 1e300
_LONGEST_RATIO = 5000  # in digits; past this, fractions are slower than balls
LARGEST_WHOLE = 1e15
"""Doubles hold every whole number up to here, and fractions between them."""
_POWERS_OF_TEN = np.array([float(10**count) for count in range(23)])  # doubles hold these exactly
# Negated, so that they rise: the sizes below which each further power leaves fifteen digits.
_FIFTEEN_DIGITS_BELOW = -LARGEST_WHOLE / _POWERS_OF_TEN[1:]


def _value(text: str) -> Expr:
    size = literal(text.lstrip("+-"))
    return -size if text.startswith("-") else size


@lru_cache(maxsize=4096)
def _is_double(text: str) -> bool:
    return _value(text).rational == float(text)


class PlainCells(NamedTuple):
    """Rows of numbers in plain notation, as CSV."""

    text: bytes
    ends: Array
    """The position of the comma or the line end after each cell."""


class Block:
    def __init__(
        self,
        used: Mapping[str, int],
        values: dict[str, Array],
        count: int,
        echo: bytes = b"",
        numbers: PlainCells | None = None,
        places: Mapping[str, int] | None = None,
    ) -> None:
        """`echo` is the rows as CSV. In `numbers`, each name's cell is at its place."""
        self.used = used
        self.values = values
        self.count = count
        self.echo = echo
        self._numbers = numbers
        self._places = places or used
        self.faults: dict[int, Fault] = {}
        """By row."""
        self.lines: Sequence[int] = range(count)
        """Each row's place among the lines of its chunk."""
        self.tally = Tally(lines=count, rows=count)
        self.uncertainties: dict[str, Array] = {}
        """Those that the cells of a name carry."""
        self.wholes: dict[str, Array] = {}
        """Where a name's cell is a percentage, the number that stands for 100%; elsewhere NaN."""
        self.plain_columns: dict[str, list[str]] = {}
        """Each name's values in plain notation, if there are no `numbers`."""
        self._has_few_digits: dict[str, Array] = {}

    @staticmethod
    def of_columns(
        used: Mapping[str, int], values: dict[str, Array], columns: list[list[str]]
    ) -> "Block":
        block = Block(used, values, len(columns[0]))
        block.columns = columns
        block.plain_columns = {name: columns[place] for name, place in used.items()}
        return block

    @property
    def good_rows(self) -> list[int]:
        return [row for row in range(self.count) if row not in self.faults]

    @lazy
    def columns(self) -> list[list[str]]:
        """Every cell, as it is written to the output."""
        return self._split()

    def column(self, place: int) -> list[str]:
        """One of `columns`, without keeping them all."""
        return (self._split() if self.echo else self.columns)[place]

    def _split(self) -> list[list[str]]:
        text = self.echo[:-1].decode()
        if '"' in text:
            rows = (split(line, ",") for line in text.split("\n"))
            return [list(column) for column in zip(*rows, strict=True)]
        cells = text.replace("\n", ",").split(",")
        width = len(cells) // self.count
        return [cells[place::width] for place in range(width)]

    @lazy
    def _text(self) -> str:
        return self._numbers.text.decode() if self._numbers else ""

    def _bounds(self, name: str, rows: Sequence[int] | Array) -> tuple[Array, Array]:
        """Where some cells of `numbers` start and end."""
        assert self._numbers
        ends = self._numbers.ends
        cells = np.asarray(rows, int) * (len(ends) // self.count) + self._places[name]
        return np.where(cells, ends[cells - 1] + 1, 0), ends[cells]

    def texts(self, name: str, rows: Sequence[int] | Array) -> list[str]:
        """Some values as they were typed, in plain notation."""
        if not self._numbers:
            column = self.plain_columns[name]
            return [column[row] for row in rows]
        starts, ends = self._bounds(name, rows)
        text = self._text
        return [text[start:end] for start, end in zip(starts.tolist(), ends.tolist(), strict=True)]

    def point(self, row: int) -> dict[str, Expr]:
        return {name: self.constant(name, row) for name in self.values}

    def constant(self, name: str, row: int) -> Expr:
        return _value(self.texts(name, [row])[0])

    def balls(self, name: str, rows: Array) -> list[Any]:
        return list(map(arb, self.texts(name, rows)))

    def ratios(self, name: str, rows: Array) -> list[tuple[int, int]]:
        """Each value as a fraction. Raises Unclear if one is far beyond the range of doubles."""
        try:
            decimals = list(map(Decimal, self.texts(name, rows)))
        except InvalidOperation:  # an exponent of more than 18 digits
            raise Unclear from None
        if any(abs(value.adjusted()) > _LONGEST_RATIO for value in decimals):
            raise Unclear
        return [value.as_integer_ratio() for value in decimals]

    def long_doubles(self, name: str, rows: Array) -> Array:
        """Each within one rounding of what was typed."""
        doubles = self.values[name][rows]
        # A short decimal is known from its double, which is far quicker than reading it again.
        powers = _POWERS_OF_TEN[np.searchsorted(_FIFTEEN_DIGITS_BELOW, -abs(doubles))]
        wholes = np.rint(doubles * powers)
        is_short = (self._lengths(name, rows) <= _FEW_CHARACTERS) & (wholes / powers == doubles)
        is_other = ~(is_short & (wholes != 0) & (abs(wholes) <= LARGEST_WHOLE))
        values: Array = wholes.astype(np.longdouble) / powers
        if is_other.any():
            texts = " ".join(self.texts(name, rows[is_other]))
            values[is_other] = np.fromstring(texts, np.longdouble, sep=" ")
        return values

    def has_few_digits(self, name: str) -> Array:
        """Where the double tells what was typed: equal doubles are then equal values."""
        if name not in self._has_few_digits:
            size, lengths = abs(self.values[name]), self._lengths(name, np.arange(self.count))
            is_inside = (size > _WELL_INSIDE[0]) & (size < _WELL_INSIDE[1])
            is_zero = size == 0
            if not self._numbers or b"e" in self._numbers.text or b"E" in self._numbers.text:
                is_zero &= lengths < len("1e-324")  # the shortest that underflows
            self._has_few_digits[name] = (lengths <= _FEW_CHARACTERS) & (is_inside | is_zero)
        return self._has_few_digits[name]

    def _lengths(self, name: str, rows: Array) -> Array:
        if not self._numbers:
            return np.fromiter(map(len, self.texts(name, rows.tolist())), int, len(rows))
        starts, ends = self._bounds(name, rows)
        return ends - starts

    def is_exact(self, name: str) -> Array | bool:
        """Where the double is known to equal what was typed: at whole numbers. False if nowhere."""
        values = self.values[name]
        is_whole: Array = values == np.floor(values)
        if not is_whole.any():
            return False
        is_whole &= abs(values) < LARGEST_WHOLE
        is_whole[list(self.faults)] = False
        doubtful = np.flatnonzero(is_whole & ~self.has_few_digits(name))
        is_whole[doubtful] = list(map(_is_double, self.texts(name, doubtful)))
        return is_whole
