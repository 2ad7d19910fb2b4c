"""One output of a formula, as a column of samples with their errors."""

from collections import Counter
from collections.abc import Mapping

import numpy as np

from derivx.errors import InputError
from derivx.functions.sources import FormulaSource
from derivx.functions.target import Array
from derivx.graph.layout import Layout
from derivx.problem.binder import Problem
from derivx.problem.uncertainties import COLUMN
from derivx.samples.record import Samples
from derivx.tables.compute.answers import STATUSES
from derivx.tables.compute.formula_rows import FormulaRows
from derivx.tables.compute.uncertain_rows import UncertainRows
from derivx.tables.read.block import Block
from derivx.tables.read.shape import Shape
from derivx.tables.read.some_rows import SomeRows


class Quantity:
    """It is given the blocks in order. The gradient carries the columns' errors to its values."""

    def __init__(self, problem: Problem, output: int, shape: Shape) -> None:
        assert problem.formula and shape.axis
        formula, self._axis = problem.formula, shape.axis.name
        expr, title = formula.outputs[output], formula.titles[output]
        is_a_column = expr.name in shape.used and not title
        self.name = expr.name if is_a_column else formula.labels[output]
        self.columns = [name for name in shape.used if name in expr.names]
        """Those that it is computed from."""
        own = formula._replace(outputs=(expr,), titles=(title,))
        problem = problem._replace(source=FormulaSource(own), wrt=tuple(self.columns))
        self._needed = list(self.columns)
        self._rows: FormulaRows | UncertainRows
        if (given := problem.uncertainties) and (given := given.of_inputs(self.columns)).sizes:
            self._rows = UncertainRows(problem._replace(uncertainties=given), shape, quiet=False)
            sizes = {size.name for size in given.sizes.values() if size.name.startswith(COLUMN)}
            self._needed += sizes.intersection(shape.used)
        else:
            self._rows = FormulaRows(problem, quiet=False)
        self._numbers: list[Array] = []
        self._statuses: list[Array] = []
        self.warnings: Counter[str] = Counter()

    def headings(self, order: int) -> list[str]:
        (derivative,) = Layout((self.name,), (self._axis,), order).headings
        return [f"{self.name}_smooth", derivative, f"u_{derivative}"]

    def take(self, block: Block) -> None:
        is_whole = np.all([~np.isnan(block.values[name]) for name in self._needed], axis=0)
        is_whole[list(block.faults)] = False
        numbers = np.full((block.count, len(self._rows.headings)), np.nan)
        statuses = np.zeros(block.count, np.int8)
        if len(rows := np.flatnonzero(is_whole)):
            answers = self._rows(block if len(rows) == block.count else SomeRows(block, rows))
            numbers[rows] = answers.numbers
            # A value beyond the range of doubles has no number either.
            why_not = np.where(answers.is_ok, STATUSES.index("outside"), answers.statuses)
            statuses[rows] = np.where(np.isfinite(answers.numbers[:, 0]), 0, why_not)
            self.warnings += answers.warnings
        self._numbers.append(numbers)
        self._statuses.append(statuses)

    @property
    def statuses(self) -> Array:
        """For each row, why the formula has no value there; or else that of `ok`."""
        return np.concatenate(self._statuses)

    @np.errstate(all="ignore")
    def samples(self, t: Array, roundings: Mapping[str, Array]) -> Samples:
        """`roundings` has each column but the axis."""
        y, *others = np.concatenate(self._numbers).T
        if not np.isfinite(y).any() and self.statuses.any():
            cause = f"{self.name} has no value within the range of doubles, in any row"
            raise InputError(cause, "Check the formula's domain, and the units of its columns.")
        rounding = abs(y) * 2.0**-54
        for name, slopes in zip(self.columns, others, strict=False):
            if name in roundings:
                rounding = np.hypot(rounding, np.nan_to_num(slopes * roundings[name], posinf=0))
        known = others[-1] if isinstance(self._rows, UncertainRows) else None
        t = np.where(self.statuses, np.nan, t)
        return Samples(t, y.copy(), rounding, known, self._axis, self.name)
