"""The entries of a derivative, and their names."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.setting import Setting
from derivx.errors import listed
from derivx.functions.target import Array


class EntryIndex(NamedTuple):
    column: int | None
    """None for sums of columns."""
    output: int


def entries_where(truths: Mapping[int | None, Array]) -> list[EntryIndex]:
    """`truths` has, for each column, a truth value for each output."""
    return [
        EntryIndex(column, int(output))
        for column, of_outputs in truths.items()
        for output in np.flatnonzero(of_outputs)
    ]


class EntryNames:
    def __init__(self, setting: Setting, function: CheckedFunction) -> None:
        self.setting = setting
        self.function = function

    def of(self, entry: EntryIndex) -> str:
        if entry.column is None:
            return "the slope along a random direction"
        if self.function.mix is None:
            output = self.setting.output_name(entry.output, self.function.shape)
        else:
            output = "f[...]"
        return self.setting.entry_name(output, entry.column)

    def listed(self, entries: Sequence[EntryIndex], most: int) -> str:
        """The first few. Mixes of outputs share a name, which is given once."""
        names = dict.fromkeys(map(self.of, entries[:most]))
        return listed(names, most, len(entries))
