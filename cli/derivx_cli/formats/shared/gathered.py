"""A table of points for people. Its columns must line up, so it is written once it is whole."""

from collections.abc import Iterable, Sequence

from derivx.errors import InputError
from derivx.tables.compute.answers import Answers
from derivx.tables.read.block import Block
from derivx_cli.formats.shared.document import Cell, Document, PageTable
from derivx_cli.formats.shared.rows import number_columns, status_column

MOST_ROWS = 10_000


def _on_one_line(text: str) -> str:
    return " ".join(text.splitlines())


def require_few_rows(count: int) -> None:
    if count > MOST_ROWS:
        cause = f"a table for people takes at most {MOST_ROWS:,} rows"
        raise InputError(cause, "Use csv, tsv or json for more.")


class Gathered:
    def __init__(self) -> None:
        self._rows: list[list[Cell]] = []

    def cells(self, block: Block, answers: Answers) -> list[list[Cell]]:
        """The rows of one block."""
        require_few_rows(len(self._rows) + block.count)
        columns = [*block.columns, *number_columns(answers, missing=""), status_column(answers)]
        return [[Cell(_on_one_line(text)) for text in row] for row in zip(*columns, strict=True)]

    def add(self, rows: Iterable[list[Cell]]) -> None:
        self._rows += rows

    def document(self, titles: Sequence[str], points: Sequence[str] = ()) -> Document:
        """`points`, if there are any, take the place of the first column."""
        for row, point in zip(self._rows, points, strict=False):
            row[0] = Cell(point)
        return [PageTable("", list(map(_on_one_line, titles)), self._rows)]
