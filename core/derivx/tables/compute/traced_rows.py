"""A derivative of a Python function for each row: one trace serves all rows that take its path."""

from collections import deque
from collections.abc import Callable, Iterator
from itertools import chain, takewhile
from typing import NamedTuple

import numpy as np

from derivx.exact.values import to_double
from derivx.functions.sources import Python
from derivx.functions.target import Array, CodeFailure
from derivx.functions.trace.record import TooLarge, Untraced
from derivx.graph.expr import Expr
from derivx.graph.layout import Layout
from derivx.isolation.deadline import OutOfTime
from derivx.problem.binder import Problem
from derivx.study.plan import need_for_a_graph
from derivx.study.tracing import at_its_point, require_no_graph
from derivx.tables.compute.answers import STATUSES, Answers, RowsOfAFormula
from derivx.tables.compute.code_rows import CodeRows, at_a_row, at_most_one_method, uneven_rows
from derivx.tables.compute.inputs import Inputs
from derivx.tables.compute.storing import TOLERANCE
from derivx.tables.read.block import Block
from derivx.tables.read.some_rows import SomeRows
from derivx.tables.workers import Chunk

# Each path that is kept costs a test of its conditions in every block.
_MOST_PATHS = 256
# Tracing ends once so many more rows have refused a trace than have given one.
_MOST_FAILURES = 8


class _Path(NamedTuple):
    conditions: list[Expr]
    rows: RowsOfAFormula


class TracedRows:
    """A row without a trace gets an estimate, unless the request needs a graph."""

    def __init__(
        self, problem: Problem, quiet: bool, rows_of: Callable[[Problem], RowsOfAFormula]
    ) -> None:
        assert isinstance(problem.source, Python)
        self.problem = problem
        self.layout = problem.layout()
        self.notes: dict[str, None] = {}
        self._rows_of = rows_of
        self._paths: deque[_Path] = deque(maxlen=_MOST_PATHS)
        """The one that was used last comes last. The next rows are likely to take it too."""
        self._failures = 0
        self._first_failure: Untraced | None = None
        constants = {name: to_double(value) for name, value in problem.constants.items()}
        self._code = problem.source.target(problem.free, constants, problem.style)
        plain = problem._replace(source=problem.source.untraced())
        self._estimates = None if need_for_a_graph(problem) else CodeRows(plain, quiet)
        self._quiet = quiet
        self._has_shape = False
        self.headings = [*self.layout.outputs, *self.layout.headings]
        """Known once a row has been answered, since that shows the number of outputs."""

    def after_a_trial(
        self, chunks: Iterator[Chunk], read: Callable[[Chunk], Block]
    ) -> Iterator[Chunk]:
        """The chunks, once the code has worked on some row. Only then is its shape known."""
        held, has_rows = [], False
        for chunk in chunks:
            held.append(chunk)
            block = read(chunk)
            has_rows = has_rows or bool(block.good_rows)
            rows = takewhile(lambda _: self._goes_on, block.good_rows)
            if any(self._new_path(block, row) for row in rows):
                return chain(held, chunks)
            if self._estimates or not self._goes_on:
                break
        if not self._estimates:
            if has_rows:
                require_no_graph(
                    self.problem, self._first_failure or Untraced("it fails at every row")
                )
            return iter(held)
        chunks = self._estimates.after_a_trial(chain(held, chunks), read)
        self._set_shape(self._estimates.layout, self._estimates.headings)
        return chunks

    @property
    def _goes_on(self) -> bool:
        return self._failures < _MOST_FAILURES

    def _set_shape(self, layout: Layout, headings: list[str]) -> None:
        self.layout, self.headings, self._has_shape = layout, headings, True
        if self._estimates:
            self._estimates.layout = layout
            self.headings = self._estimates.headings

    @property
    def _width(self) -> int:
        is_in_pairs = self._quiet and self.problem.uncertainties  # each value with its uncertainty
        return 2 * len(self.layout.outputs) if is_in_pairs else len(self.headings)

    def __call__(self, block: Block) -> Answers:
        answers = Answers(block, self._width)
        is_open = np.all([np.isfinite(column) for column in block.values.values()], axis=0)
        is_open[list(block.faults)] = False
        is_left = np.ones(block.count, bool)
        is_left[list(block.faults)] = False
        inputs = Inputs(block, self.problem.constants, self.problem.options.timeout)

        def answer(path: _Path, first: int | None = None) -> None:
            rows = np.flatnonzero(is_open & is_left)
            rows = rows[self._take_the_path(path, inputs, rows) | (rows == first)]
            if len(rows):
                is_left[self._answered(path, block, rows, answers)] = False
                self._paths.remove(path)
                self._paths.append(path)

        with np.errstate(all="ignore"):
            for path in list(reversed(self._paths)):
                if is_left.any():
                    answer(path)
            for row in np.flatnonzero(is_open & is_left).tolist():
                if not self._goes_on:
                    break
                if is_left[row] and (new := self._new_path(block, row)):
                    answer(new, first=row)
                is_open[row] = False
        self._without_a_trace(block, np.flatnonzero(is_left), answers)
        return answers

    def _new_path(self, block: Block, row: int) -> _Path | None:
        try:
            traced = at_its_point(at_a_row(self.problem, block, row)).problem
        except CodeFailure:
            return None
        except Untraced as why:
            self._failures += _MOST_FAILURES if isinstance(why, TooLarge) else 1
            if not self._first_failure:
                self._first_failure = why
                self.notes[f"some rows are not traced, since {why}"] = None
            return None
        self._failures = max(self._failures - 1, 0)
        self.notes |= dict.fromkeys(traced.source.notes)
        assert traced.formula
        # One that no column enters holds in every row.
        varying = [c for c in traced.formula.conditions if not c.names.isdisjoint(block.values)]
        path = _Path(varying, self._rows_for(traced))
        self._paths.append(path)
        return path

    def _rows_for(self, traced: Problem) -> RowsOfAFormula:
        problem = traced._replace(point=self.problem.point)
        at_most_one_method(problem)
        rows, layout = self._rows_of(problem), problem.layout()
        if not self._has_shape:
            self._set_shape(layout, rows.headings)
        elif layout != self.layout:
            raise uneven_rows(problem)
        return rows

    def _take_the_path(self, path: _Path, inputs: Inputs, rows: Array) -> Array:
        """For each row, whether the conditions are proven to hold around it."""
        holds = np.ones(len(rows), bool)
        if not (path.conditions and len(rows)):
            return holds
        inputs.start_clock()
        system = inputs.doubles(rows, self.problem.wrt)
        try:
            for condition in path.conditions:
                found = system.value(condition)
                holds &= (found.value == 1) & (found.error == 0)
                if not holds.any():
                    break
        except OutOfTime:
            holds[:] = False
        return holds

    def _answered(self, path: _Path, block: Block, rows: Array, answers: Answers) -> Array:
        """Fill in the rows. Gives all but those that are outside only by the trace.

        Code may drop a NaN, as max(x, log(x)) does, where the graph has no value.
        """
        found = path.rows(block if len(rows) == block.count else SomeRows(block, rows))
        if self._estimates and not self._quiet:
            entries = found.numbers[:, len(self.layout.outputs) :]
            bound = TOLERANCE * np.fmax.reduce(abs(entries), axis=1, keepdims=True)
            found.numbers = np.hstack([found.numbers, bound])
        answers.take(found, rows)
        is_final = found.statuses != STATUSES.index("outside")
        if len(outside := rows[~is_final]):
            points = np.stack([block.values[name][outside] for name in self.problem.free], axis=1)
            is_final[~is_final] = ~np.isfinite(self._code(points)).all(axis=1)
            if self._code.failure:  # an error of the code is no verdict, as at a single point
                answers.mark(outside, "undecided", is_answered=False)
        return np.asarray(rows[is_final])

    def _without_a_trace(self, block: Block, rows: Array, answers: Answers) -> None:
        if not len(rows):
            return
        some = SomeRows(block, rows)
        if self._estimates:
            found = self._estimates(some)
        else:
            found = Answers(some, self._width)
            found.mark(some.good_rows, "undecided", is_answered=False)
        answers.take(found, rows)
