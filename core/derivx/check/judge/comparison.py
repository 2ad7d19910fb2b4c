"""The slopes beside the claim, at every point and entry: the table in which slips are sought."""

import numpy as np

from derivx.check.judge.entries import EntryIndex, EntryNames
from derivx.check.judge.worst import WrongOutputs
from derivx.check.measure.estimates import Measurements, SlopeEstimate
from derivx.check.thresholds import THRESHOLDS
from derivx.functions.target import Array


class ComparisonTable:
    """Arrays have a row for each point, and the entries of the Jacobian side by side, row by row.

    Numbers are in the user's units, and NaN where nothing was estimated.
    """

    def __init__(self, found: Measurements, wrong: WrongOutputs, names: EntryNames) -> None:
        self.names = names
        self.setting = names.setting
        self.outputs = names.function.outputs
        self.entry_count = self.outputs * self.setting.columns
        """Of the whole derivative. The table may have fewer."""
        self._columns = _columns_to_show(found, wrong, self.outputs)
        shape = (len(found.points), self.outputs * len(self._columns))
        self.slope = np.full(shape, np.nan)
        self.claimed = np.full(shape, np.nan)
        self.allowed = np.full(shape, np.nan)
        """The error and the tolerance together."""
        self.is_wrong = np.zeros(shape, bool)
        self.is_off = np.zeros(shape, bool)
        """Wrong; or clearly off, by too little to be called so."""
        self.is_right = np.zeros(shape, bool)
        rows = {point: row for row, point in enumerate(found.points)}
        for position, column in enumerate(self._columns):
            of_each_output = slice(position, None, len(self._columns))
            for estimate in found.by_column[column]:
                self._fill((rows[estimate.point], of_each_output), estimate, wrong)
        self.wrong_entries = np.flatnonzero(self.is_wrong.any(axis=0))
        self.off_entries = np.flatnonzero(self.is_off.any(axis=0))
        self.places = self.setting.variables[: THRESHOLDS.most_searched_for_slips]
        self.x = np.array([point.x[self.places] for point in found.points])
        """The values of the variables at `places`."""

    def _fill(self, cells: tuple[int, slice], estimate: SlopeEstimate, wrong: WrongOutputs) -> None:
        unit = estimate.direction.unit
        self.slope[cells] = estimate.slope / unit
        self.claimed[cells] = estimate.claimed / unit
        self.allowed[cells] = (estimate.error + estimate.tolerance) / unit
        self.is_wrong[cells] = wrong.get(estimate, False)
        self.is_off[cells] = self.is_wrong[cells] | estimate.has_clear_gap
        # An estimate that cannot tell the claim from 0 does not show it to be right.
        is_seen = (estimate.claimed == 0) | (abs(estimate.claimed) > estimate.error)
        self.is_right[cells] = estimate.is_precise & is_seen & ~self.is_off[cells]

    @property
    def is_complete(self) -> bool:
        return bool(self.slope.shape[1] == self.entry_count)

    def name(self, entry: int) -> str:
        return self.names.of(self._index(entry))

    def in_wrong_entries(self) -> str:
        """Such as " in df/dx"; nothing, if all entries are wrong."""
        if len(self.wrong_entries) == self.entry_count:
            return ""
        return f" in {self.listed(self.wrong_entries)}"

    def listed(self, entries: Array) -> str:
        indexes = [self._index(entry) for entry in entries.tolist()]
        return self.names.listed(indexes, THRESHOLDS.names_in_a_list)

    def _index(self, entry: int) -> EntryIndex:
        output, position = divmod(entry, len(self._columns))
        return EntryIndex(self._columns[position], output)

    def is_explained_by(self, model: Array, allowed: Array) -> Array:
        """For each cell: whether the claim is `model` there, or is not wrong at all."""
        matches = abs(self.claimed - model) <= allowed + THRESHOLDS.slip_slack * abs(model)
        return np.asarray(matches | ~self.is_wrong)


def _columns_to_show(found: Measurements, wrong: WrongOutputs, outputs: int) -> list[int]:
    """Those that were estimated; or, if they are very many, some that are wrong."""
    columns = sorted(found.columns())
    if len(columns) * outputs <= THRESHOLDS.most_table_entries:
        return columns
    wrong_columns = {estimate.column for estimate in wrong}
    columns = [column for column in columns if column in wrong_columns]
    return columns[: THRESHOLDS.columns_of_a_large_table]
