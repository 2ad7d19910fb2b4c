"""A table of samples, read whole, and its answers block by block."""

from collections.abc import Callable, Iterator, Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from derivx import limits
from derivx.functions.target import Array
from derivx.problem.doubts import refuse_if_strict
from derivx.problem.options import Options
from derivx.samples.derivative import differentiated
from derivx.samples.record import SAMPLE_STATUSES, SampledDerivative, Samples
from derivx.samples.rounding import Digits, digits_written, rounding_errors
from derivx.samples.times import from_a_near_origin
from derivx.tables.compute.answers import STATUSES, Answers, with_counts
from derivx.tables.read.block import Block
from derivx.tables.read.tally import Fault
from derivx.tables.sampled.clock import Clock
from derivx.tables.sampled.quantity import Quantity
from derivx.tables.sampled.request import opened

_CELLS_FOR_DIGITS = 50  # of each block
_AS_STATUS = np.array([STATUSES.index(status) for status in SAMPLE_STATUSES], np.int8)
_BAD_INPUT = STATUSES.index("bad-input")


class Differentiated(NamedTuple):
    samples: Samples
    found: SampledDerivative


class SampledTable:
    """Call `read`, then `differentiate`, then `answers`."""

    def __init__(self, text: str, options: Options) -> None:
        self._table, self.problem, self.order, self.early_warnings = opened(text, options)
        refuse_if_strict(options, self.early_warnings)
        shape = self._table.shape
        assert shape.axis and self.problem.formula
        self.axis = shape.axis
        self.titles = list(shape.titles)
        outputs = range(len(self.problem.formula.outputs))
        self._quantities = [Quantity(self.problem, output, shape) for output in outputs]
        self.headings = [each for q in self._quantities for each in q.headings(self.order)]
        self._clock = Clock(self.axis.name)
        self._blocks: list[Block] = []
        self._times: list[Array] = []
        self._is_bad: list[Array] = []
        self.count = self.bad = 0
        self.origin = ""
        """What was subtracted from the axis, if anything."""
        self.outputs: list[Differentiated] = []
        self.warnings: list[str] = []

    def read(self) -> Iterator[list[str]]:
        """For each block in turn, what is wrong with its bad rows."""
        for block in self._table.blocks():
            if self.count + block.count > limits.SAMPLES:
                raise limits.too_many_samples()
            above = self._table.lines_above - block.tally.lines
            faults = block.faults
            if block.count:
                faults = self._take(block) | faults
                self._is_bad.append(np.isin(np.arange(block.count), list(faults)))
            self.count += block.count
            self.bad += len(faults)
            yield [faults[row].message(above) for row in sorted(faults)]

    def _take(self, block: Block) -> dict[int, Fault]:
        """Gives the faults of its dates."""
        self._blocks.append(block)
        for quantity in self._quantities:
            quantity.take(block)
        if not self.axis.has_dates:
            self._times.append(block.values[self.axis.name])
            return {}
        columns = map(block.column, self.axis.date_and_time or [self.axis.place])
        cells = [" ".join(parts) if all(parts) else "" for parts in zip(*columns, strict=True)]
        seconds, faults = self._clock.seconds(cells)
        self._times.append(seconds)
        return {row: Fault(block.lines[row], cause) for row, cause in faults.items()}

    def differentiate(self, progress: Callable[[int], None]) -> None:
        """`progress` is told how many rows are done, over all the outputs."""
        t, of_times = self._axis_values()
        columns = {name for quantity in self._quantities for name in quantity.columns}
        roundings = {name: self._rounding(name) for name in columns - {self.axis.name}}
        self.warnings = [*self._table.warnings_about_rows, *of_times]
        for quantity in self._quantities:
            samples, done = quantity.samples(t, roundings), len(self.outputs) * self.count
            found = differentiated(samples, self.order, lambda rows: progress(done + rows))  # noqa: B023
            self.outputs.append(Differentiated(samples, found))
            self.warnings += with_counts(quantity.warnings, quantity.warnings.keys())
            self.warnings += found.warnings
        refuse_if_strict(self.problem.options, self.warnings)

    def _axis_values(self) -> tuple[Array, list[str]]:
        t = np.where(np.concatenate(self._is_bad), np.nan, np.concatenate(self._times))
        if self.axis.has_dates:
            self.origin = self._clock.origin
            return self._clock.finished(t)
        t, self.origin = from_a_near_origin(t, lambda rows: self._texts(self.axis.name, rows))
        return t, []

    def _texts(self, name: str, rows: Array) -> Iterator[str]:
        for block, own in self._with_their_rows():
            chosen = rows[slice(*np.searchsorted(rows, [own.start, own.stop]))]
            yield from block.texts(name, chosen - own.start)

    def _with_their_rows(self) -> Iterator[tuple[Block, slice]]:
        start = 0
        for block in self._blocks:
            yield block, slice(start, start + block.count)
            start += block.count

    def _rounding(self, name: str) -> Array:
        written = Digits()
        for block in self._blocks:
            written |= digits_written(block.texts(name, range(min(block.count, _CELLS_FOR_DIGITS))))
        values = np.concatenate([block.values[name] for block in self._blocks])
        return rounding_errors(values, written)

    @property
    def unanswered(self) -> int:
        """The good rows that lack a derivative."""
        lack_one = np.any([np.isnan(each.found.derivative) for each in self.outputs], axis=0)
        return int(np.count_nonzero(lack_one)) - self.bad

    def answers(self) -> Iterator[tuple[Block, Answers]]:
        """For each output: the smoothed value, the derivative and its uncertainty."""
        statuses = self._statuses()
        columns: Sequence[Array] = [
            column
            for _, found in self.outputs
            for column in (found.value, found.derivative, found.uncertainty)
        ]
        for kept, rows in self._with_their_rows():
            block = copy(kept)  # so that the cells which a writer splits off are not kept
            answers = Answers(block, len(columns))
            answers.numbers = np.stack([column[rows] for column in columns], axis=1)
            answers.statuses = statuses[rows]
            yield block, answers

    def _statuses(self) -> Array:
        """Of several outputs, the first that has something to say."""
        statuses = np.where(np.concatenate(self._is_bad), _BAD_INPUT, 0).astype(np.int8)
        for quantity, (_, found) in zip(self._quantities, self.outputs, strict=True):
            for more in (quantity.statuses, _AS_STATUS[found.codes]):
                statuses = np.where(statuses, statuses, more)
        return statuses
