"""Some good rows of a block, as a block of their own, to compute on."""

from typing import Any

from derivx.functions.target import Array
from derivx.graph.expr import Expr
from derivx.tables.read.block import Block


class SomeRows(Block):
    def __init__(self, block: Block, rows: Array) -> None:
        def picked(columns: dict[str, Array]) -> dict[str, Array]:
            return {name: column[rows] for name, column in columns.items()}

        super().__init__(block.used, picked(block.values), len(rows))
        self.uncertainties, self.wholes = picked(block.uncertainties), picked(block.wholes)
        self._block = block
        self._rows = rows

    def constant(self, name: str, row: int) -> Expr:
        return self._block.constant(name, int(self._rows[row]))

    def balls(self, name: str, rows: Array) -> list[Any]:
        return self._block.balls(name, self._rows[rows])

    def ratios(self, name: str, rows: Array) -> list[tuple[int, int]]:
        return self._block.ratios(name, self._rows[rows])

    def long_doubles(self, name: str, rows: Array) -> Array:
        return self._block.long_doubles(name, self._rows[rows])

    def has_few_digits(self, name: str) -> Array:
        return self._block.has_few_digits(name)[self._rows]

    def is_exact(self, name: str) -> Array | bool:
        is_exact = self._block.is_exact(name)
        return is_exact if isinstance(is_exact, bool) else is_exact[self._rows]
