"""What a block of rows comes to."""

from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple, Protocol

import numpy as np

from derivx.errors import counted
from derivx.functions.target import Array
from derivx.tables.read.block import Block

STATUSES = (
    "ok",
    "bad-input",
    "outside",
    "undecided",
    "kink",
    "vertical",
    "jump",
    "pole",
    "hole",
    "edge",
    "undefined",
    "oscillating",
    "missing",
    "outlier",
)


def with_counts(warnings: Counter[str], texts: Iterable[str]) -> list[str]:
    """Some of the warnings of `Answers`, each with its count of rows."""
    return [text.format(counted(warnings[text], "row")) for text in texts]


class Far(NamedTuple):
    """Some cells of a column, each a double times a power of ten."""

    column: int
    rows: Array
    mantissas: Array
    exponents: Array


class Answers:
    def __init__(self, block: Block, width: int) -> None:
        self.numbers = np.full((block.count, width), np.nan)
        """(rows, the outputs and then the derivative's entries); NaN is an empty cell."""
        self.spelled: dict[int, dict[int, str]] = {}
        """By column and row, some cells whose value no double holds."""
        self.far: list[Far] = []
        """The other such cells. They come many at a time, and are not text until they must be."""
        self.statuses = np.zeros(block.count, np.int8)
        """Each row's place in STATUSES."""
        self.is_unanswered = np.zeros(block.count, bool)
        self.warnings: Counter[str] = Counter()
        """Sentences that hold {} for a count of rows."""
        self.mark(list(block.faults), "bad-input", is_answered=True)

    @property
    def texts(self) -> dict[int, dict[int, str]]:
        """By column and row, all the cells whose value no double holds."""
        while self.far:
            column, rows, mantissas, exponents = self.far.pop()
            texts = map("{!r}e{:+d}".format, mantissas.tolist(), exponents.tolist())
            self.spelled.setdefault(column, {}).update(zip(rows.tolist(), texts, strict=True))
        return self.spelled

    @property
    def is_ok(self) -> Array:
        return np.asarray(self.statuses == STATUSES.index("ok"))

    def mark(self, rows: Array | list[int], status: str, is_answered: bool) -> None:
        self.statuses[rows] = STATUSES.index(status)
        self.is_unanswered[rows] = not is_answered

    def warn(self, warning: str, applies: Array) -> None:
        """`applies` says for each row whether it counts."""
        self.warnings[warning] += int(np.count_nonzero(applies))

    def write(self, column: int, rows: list[int], texts: list[str]) -> None:
        self.numbers[rows, column] = np.nan
        self.spelled.setdefault(column, {}).update(zip(rows, texts, strict=True))

    def write_far(self, column: int, rows: Array, mantissas: Array, exponents: Array) -> None:
        """Numbers beyond doubles. A mantissa may lie a rounding outside 1 to 10."""
        size = abs(mantissas)
        mantissas = np.where((size < 1) | (size >= 10), np.sign(mantissas), mantissas)
        self.numbers[rows, column] = np.nan
        self.far.append(
            Far(column, rows, mantissas.astype(float), exponents.astype(int) + (size >= 10))
        )

    def take(self, found: "Answers", rows: Array) -> None:
        """The answers of some rows, in place of any numbers that they have."""
        self.numbers[rows] = found.numbers
        self.statuses[rows] = found.statuses
        self.is_unanswered[rows] = found.is_unanswered
        self.warnings += found.warnings
        for column, texts in found.texts.items():
            self.write(column, rows[list(texts)].tolist(), list(texts.values()))

    def drop_first(self, columns: int) -> None:
        self.numbers = np.ascontiguousarray(self.numbers[:, columns:])
        self.spelled = {at - columns: texts for at, texts in self.texts.items() if at >= columns}

    def clear(self, row: int) -> None:
        self.numbers[row] = np.nan
        for texts in self.texts.values():
            texts.pop(row, None)


class RowsOfAFormula(Protocol):
    @property
    def headings(self) -> list[str]: ...

    def __call__(self, block: Block) -> Answers: ...
