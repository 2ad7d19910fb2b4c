"""Rows by the exact method, one by one, from their text."""

import math
from collections.abc import Sequence
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from derivx.exact.derivatives import worst
from derivx.exact.digits import Proven
from derivx.exact.starting import exact_at
from derivx.exact.values import to_double
from derivx.graph.expr import Expr
from derivx.isolation.deadline import Deadline, OutOfTime, time_limit
from derivx.notation.write.printer import brief
from derivx.problem.binder import Problem
from derivx.tables.compute.answers import Answers
from derivx.tables.compute.breaks import ON_A_BREAK
from derivx.tables.read.block import Block

_NOT_PROVEN_ZERO = (
    "a value such as 0e-600 in {} is smaller than 1e-600, but is not proven to be zero."
)
_NO_ROOT = "no root was found near the guess in {}."
_FAR_ROOT = "the root is far from the guess in {}."
_OFF_THE_CURVE = "the point is not on the curve in {}, so the root is used. For a guess, give --of."
ABOUT_THE_INPUT = (_FAR_ROOT, _OFF_THE_CURVE)


class _ExactRow(NamedTuple):
    status: str
    values: Sequence[Proven | None]
    entries: Sequence[Proven | None]
    warnings: Sequence[str] = ()


class ExactRows:
    def __init__(self, problem: Problem, with_values: bool, with_entries: bool) -> None:
        """`with_entries` is whether the derivative is written; it then takes the last columns."""
        assert problem.formula
        self.formula = problem.formula
        self.constants = problem.constants
        self.layout = problem.layout()
        self.options = problem.options
        self.with_values = with_values
        self.with_entries = with_entries
        self._row_at = lru_cache(maxsize=1024)(self._timed_row_at)  # real data repeats its points

    def answer(self, block: Block, row: int, answers: Answers) -> list[float]:
        """Fill in one row, and give the values of the outputs."""
        found = self._row_at(*block.point(row).items())
        is_answered = all(found.entries)
        answers.mark([row], found.status, is_answered)
        answers.warnings.update(found.warnings)
        answers.clear(row)
        cells = dict(enumerate(found.values))
        if is_answered and self.with_entries:
            cells.update(enumerate(found.entries, answers.numbers.shape[1] - len(found.entries)))
        numbers = {column: number for column, number in cells.items() if number}
        for column, number in numbers.items():
            if self.options.digits or not number.fits_double:
                answers.write(column, [row], [number.decimal])
            else:
                answers.numbers[row, column] = number.double
        if any(number.is_bound for number in numbers.values()):
            answers.warnings[_NOT_PROVEN_ZERO] += 1
        return [value.double if value else math.nan for value in found.values]

    def _timed_row_at(self, *columns: tuple[str, Expr]) -> _ExactRow:
        """The search for a root and the proof share one timeout."""
        with time_limit(self.options.timeout):
            return self._found_at({**self.constants, **dict(columns)})

    def _found_at(self, point: dict[str, Expr]) -> _ExactRow:
        no_values = [None] * len(self.formula.outputs)
        warnings = []
        if self.formula.unknowns:
            if (roots := self._roots(point)) is None:
                return _ExactRow("undecided", no_values, [None], [_NO_ROOT])
            warnings += self._about_the_guesses(point, roots)
            point = point | roots
        exact = exact_at(self.formula, point, self.layout, self.options)
        failure = worst(exact.findings)
        status = "ok" if failure is None else exact.findings[failure].status
        if exact.on_break and status == "ok" and self.layout.is_joint:
            warnings.append(ON_A_BREAK)
        values = exact.values if self.with_values else no_values
        return _ExactRow(status, values, [entry.number for entry in exact.findings], warnings)

    def _about_the_guesses(self, point: dict[str, Expr], roots: dict[str, Expr]) -> list[str]:
        """One value of --at for all rows is plainly a guess. A column may be meant as points."""
        from derivx.problem.guesses import is_far, is_off_the_curve

        pairs = {y: (to_double(point[y]), to_double(root)) for y, root in roots.items()}
        if any(is_far(*pair) for pair in pairs.values()):
            return [_FAR_ROOT]
        from_columns = () if self.options.of else pairs.keys() - self.constants.keys()
        is_off = any(is_off_the_curve(brief(point[y]), *pairs[y]) for y in from_columns)
        return [_OFF_THE_CURVE] if is_off else []

    def _roots(self, point: dict[str, Expr]) -> dict[str, Expr] | None:
        from derivx.exact.roots import root_near  # only equations need it

        equations, unknowns = self.formula.equations, self.formula.unknowns
        with suppress(OutOfTime):
            if roots := root_near(equations, unknowns, point, Deadline(self.options.timeout)):
                return dict(zip(unknowns, roots, strict=True))
        return None
