"""The stages that each row goes through, only as far as it must.

1. One straight-line program in doubles, which bounds its own errors. Most rows end here.
2. Doubles with a bound on each node, which also know exact zeros, underflow and the domain.
3. For a row that may lie on a break: the blueprint of another row on that break.
4. For a tail: the formula as one fraction, over doubles that have their own power of two.
5. For an entry that may be zero: a proof that it cancels.
6. Long doubles, which have more digits and more range.
7. Balls, at rising precision.

A row that the program misses only narrowly goes straight to long doubles. Which stage answers a row
depends on that row alone, so the output is the same however a table is cut into blocks.

The rows that are left go to the exact method, one by one. A stage takes its rows in batches, and
gives up a batch that outlasts the timeout.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from derivx.functions.target import Array
from derivx.graph.expr import Expr, in_order
from derivx.graph.layout import Layout
from derivx.graph.walk import Walker
from derivx.isolation.deadline import OutOfTime
from derivx.numbers.bounded import Bounded
from derivx.numbers.bounds import is_within
from derivx.numbers.precision import precision
from derivx.numbers.scaled import has_a_tail
from derivx.tables.compute.answers import Answers
from derivx.tables.compute.breaks import Breaks
from derivx.tables.compute.checked_program import CheckedProgram, program_if_any
from derivx.tables.compute.inputs import HAS_LONG_DOUBLES, Inputs
from derivx.tables.compute.storing import TOLERANCE, store_balls, store_long, store_wide
from derivx.tables.compute.zeros import Zeros

# Every node keeps three arrays, so rows go through in batches of this many numbers.
_MOST_NUMBERS = 1 << 20
# The room that a number takes, in doubles.
_LONG_DOUBLE_SIZE, _BALL_SIZE = 2, 16
# Enough for ordinary cancellation; for that across the range of doubles; and for its cube.
_FIRST_BITS, _MORE_BITS = 192, (1280, 4096)
_Store = Callable[[Answers, int, Array, Array, Any], Array]
_is_finite_ball = np.frompyfunc(lambda ball: ball.is_finite(), 1, 1)


class Stages:
    def __init__(
        self,
        outputs: Sequence[Expr],
        slopes: Sequence[Expr],
        layout: Layout,
        side: str | None,
        with_values: bool,
    ) -> None:
        """Without `slopes`, it finds only the statuses and the values."""
        self.outputs = outputs
        self.formulas = [*outputs, *slopes]
        """One for each column of the answers."""
        self.columns = range(0 if with_values else len(outputs), len(self.formulas))
        """Those that are wanted."""
        self.wrt = layout.wrt
        self.batch_size = max(1, _MOST_NUMBERS // len(in_order(self.formulas)))
        has_blueprints = slopes and not layout.chosen
        self.breaks = Breaks(outputs, layout, side, with_values) if has_blueprints else None
        self.zeros = Zeros()
        self._programs: list[CheckedProgram | None] = []

    def program(self, inputs: Inputs) -> CheckedProgram | None:
        """It is built for the first block."""
        if not self._programs:
            first = self.columns.start
            wanted, others = self.formulas[first:], self.formulas[:first]
            self._programs.append(program_if_any(wanted, others, inputs))
        return self._programs[0]

    def settle(self, inputs: Inputs, answers: Answers) -> Array:
        """Fill in what whole arrays can settle, and give the rows that are left."""
        block = _Settling(self, inputs, answers)
        with suppress(OutOfTime):
            block.by_the_program()
        if not (block.is_done | block.is_near).all():
            block.in_doubles()
            block.by_blueprints()
            block.in_a_tail()
            block.by_proofs_of_zero()
        if HAS_LONG_DOUBLES:
            block.in_long_doubles()
        if block.is_done.all():
            return np.empty(0, int)
        with suppress(OutOfTime):  # more precision would only take longer
            block.in_balls(_FIRST_BITS, ~block.is_done)
            block.by_blueprints()  # balls have cleared the rows that lie only near a break
            for bits in _MORE_BITS:
                block.in_balls(bits, ~block.is_done & block.is_smooth)
        return np.flatnonzero(~block.is_done)


class _Settling:
    """One block on its way through the stages."""

    def __init__(self, stages: Stages, inputs: Inputs, answers: Answers) -> None:
        self.stages = stages
        self.inputs = inputs
        self.answers = answers
        count = inputs.block.count
        self.is_done = np.zeros(count, bool)
        self.is_done[list(inputs.block.faults)] = True
        self.is_smooth = np.zeros(count, bool)
        """Where the outputs are proven to be."""
        self.is_right = np.zeros((len(stages.formulas), count), bool)
        """By column and row. A column that is not wanted counts as right."""
        self.is_right[: stages.columns.start] = True
        self.is_near = np.zeros(count, bool)
        """Where a few more digits are all that is needed."""
        self.may_be_zero = np.zeros_like(self.is_right)

    def _batches(self, is_wanted: Array, number_size: int = 1) -> Iterator[Array]:
        """Each has the timeout to itself."""
        rows, size = np.flatnonzero(is_wanted), max(1, self.stages.batch_size // number_size)
        for start in range(0, len(rows), size):
            self.inputs.start_clock()
            yield rows[start : start + size]

    def _finish(self, rows: Array | slice) -> None:
        self.is_done[rows] |= self.is_smooth[rows] & self.is_right[:, rows].all(axis=0)

    def _is_open(self, column: int, rows: Array) -> Any:
        return self.is_smooth[rows] & ~self.is_right[column, rows]

    def _fill(
        self, column: int, rows: Array, formula: Expr, system: Walker[Any], store: _Store
    ) -> None:
        if (is_open := self._is_open(column, rows)).any():
            filled = store(self.answers, column, rows, is_open, system.value(formula))
            self.is_right[column, filled] = True

    def by_the_program(self) -> None:
        self.inputs.start_clock()
        if program := self.stages.program(self.inputs):
            self.is_smooth, values, errors = program(self.inputs)
            wanted = slice(self.stages.columns.start, self.stages.columns.stop)
            np.add(values.T, 0.0, out=self.answers.numbers[:, wanted])  # no -0.0
            self.is_right[wanted] = self.is_smooth & (errors <= TOLERANCE)
            self.is_near = self.is_smooth & HAS_LONG_DOUBLES
            self._finish(slice(None))

    def in_doubles(self) -> None:
        for rows in self._batches(~self.is_done & ~self.is_near):
            with suppress(OutOfTime):
                self._in_doubles(rows)

    def _in_doubles(self, rows: Array) -> None:
        system = self.inputs.doubles(rows, self.stages.wrt)
        for column in self.stages.columns:
            bound = system.value(self.stages.formulas[column])
            self.answers.numbers[rows, column] = bound.value + 0.0  # no -0.0
            self.is_right[column, rows] = is_within(TOLERANCE, bound)
            self.may_be_zero[column, rows] = bound.size <= bound.error
        self._judge_outputs(system, rows)
        self._finish(rows)

    def _judge_outputs(self, system: Bounded, rows: Array) -> None:
        """Find where they are smooth, and drop the rows that lie outside their domain."""
        if self.is_smooth[rows].all():
            return
        is_smooth, is_outside = np.ones(len(rows), bool), np.zeros(len(rows), bool)
        for bound in map(system.value, self.stages.outputs):
            is_smooth &= bound.error < np.inf
            is_outside |= bound.outside
        self.is_smooth[rows] |= is_smooth
        if is_outside.any():
            outside = rows[is_outside]
            self.answers.mark(outside, "outside", is_answered=False)
            self.answers.numbers[outside] = np.nan
            self.is_smooth[outside] = False
            self.is_done[outside] = True

    def by_blueprints(self) -> None:
        rows = np.flatnonzero(~self.is_done & ~self.is_smooth)
        if self.stages.breaks and len(rows):
            self.inputs.start_clock()
            left = self.stages.breaks.answer(self.inputs, rows, self.answers)
            self.is_done[np.setdiff1d(rows, left, assume_unique=True)] = True

    def in_a_tail(self) -> None:
        may_be_smooth = self.is_smooth | any(map(has_a_tail, self.stages.outputs))
        for rows in self._batches(~self.is_done & ~self.is_near & may_be_smooth, _LONG_DOUBLE_SIZE):
            with suppress(OutOfTime):
                self._in_a_tail(rows)

    def _in_a_tail(self, rows: Array) -> None:
        system = self.inputs.scaled(rows, self.stages.wrt)
        if not self.is_smooth[rows].all():
            is_smooth = np.ones(len(rows), bool)
            for output in self.stages.outputs:
                is_smooth &= system.value(output).mantissa.error < np.inf
            self.is_smooth[rows] |= is_smooth
        for column in self.stages.columns:
            if self._is_open(column, rows).any():
                for formula in _forms_for_a_tail(self.stages.formulas[column]):
                    self._fill(column, rows, formula, system, store_wide)
        self._finish(rows)

    def by_proofs_of_zero(self) -> None:
        is_open = self.may_be_zero & ~self.is_right & (self.is_smooth & ~self.is_done)
        for column in np.flatnonzero(is_open.any(axis=1)).tolist():
            formula = self.stages.formulas[column]
            for rows in self._batches(is_open[column]):
                zeros = self.stages.zeros.among(formula, self.inputs, rows, self.stages.wrt)
                self.answers.numbers[zeros, column] = 0
                self.is_right[column, zeros] = True
        self._finish(slice(None))

    def in_long_doubles(self) -> None:
        for rows in self._batches(~self.is_done, _LONG_DOUBLE_SIZE):
            with suppress(OutOfTime):
                self._in_long_doubles(rows)

    def _in_long_doubles(self, rows: Array) -> None:
        system = self.inputs.long_doubles(rows, self.stages.wrt)
        self._judge_outputs(system, rows)
        for column in self.stages.columns:
            self._fill(column, rows, self.stages.formulas[column], system, store_long)
        self._finish(rows)

    def in_balls(self, bits: int, is_wanted: Array) -> None:
        for rows in self._batches(is_wanted, _BALL_SIZE):
            with precision(bits):
                self._in_balls(rows)

    def _in_balls(self, rows: Array) -> None:
        system = self.inputs.balls(rows)
        if not self.is_smooth[rows].all():
            is_finite = np.ones(len(rows), bool)
            for output in self.stages.outputs:
                is_finite &= _is_finite_ball(system.value(output)).astype(bool)
            self.is_smooth[rows] |= is_finite
        for column in self.stages.columns:
            self._fill(column, rows, self.stages.formulas[column], system, store_balls)
        self._finish(rows)


def _forms_for_a_tail(formula: Expr) -> Iterator[Expr]:
    """Those that plain doubles have not tried in vain."""
    from derivx.tables.compute.cancelling import cancelled  # FLINT's polynomials are slow to load

    if (fraction := cancelled(formula)) and fraction is not formula:
        yield fraction
    if has_a_tail(formula):
        yield formula
