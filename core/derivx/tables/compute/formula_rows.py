"""A derivative of a formula for each row of a block: right, or flagged."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from derivx.exact.values import to_double
from derivx.functions.target import Array
from derivx.graph.expr import Expr
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.numeric.methods import EXACT, Method, asked, most_trusted
from derivx.problem.binder import Problem
from derivx.problem.spacing import AUTO
from derivx.symbolic.derivation import untidied
from derivx.tables.compute.answers import Answers
from derivx.tables.compute.exact_rows import ExactRows
from derivx.tables.compute.inputs import Inputs
from derivx.tables.compute.stages import Stages
from derivx.tables.read.block import Block

# Past this order, the exact method is quicker than formulas with error bounds.
_HIGHEST_ORDER = 20


def _methods(problem: Problem, quiet: bool) -> Sequence[Method]:
    """Those that the options ask for. Without any, the stages find the derivative."""
    methods = asked(problem.options, problem.source.abilities)
    if methods:
        return [most_trusted(methods)] if quiet else methods
    return [EXACT] if problem.options.digits else []


class FormulaRows:
    def __init__(self, problem: Problem, quiet: bool) -> None:
        assert problem.formula
        self.formula = problem.formula
        self.constants = problem.constants
        self.layout = problem.layout()
        self.options = problem.options
        self.methods = _methods(problem, quiet)
        with_values = bool((self.layout.order and not quiet) or self.formula.unknowns)
        slopes = self._slopes()
        outputs, side = self.formula.outputs, self.options.side
        self._stages = Stages(outputs, slopes, self.layout, side, with_values)
        shows_exact = EXACT in self.methods or not self.methods
        self._exact = ExactRows(problem, with_values, with_entries=shows_exact)
        self._is_all_exact = bool(self.formula.unknowns) or (shows_exact and not slopes)

    def _slopes(self) -> list[Expr]:
        """The formulas of the derivative's entries, if the stages are to find them."""
        if self.methods or self.formula.unknowns or self.layout.order > _HIGHEST_ORDER:
            return []
        try:
            return untidied(self.formula.outputs, (), self.layout, self.options.timeout)
        except OutOfTime:
            return []

    @property
    def headings(self) -> list[str]:
        entries = self.layout.headings
        if len(self.methods) > 1:
            entries = [f"{entry}_{method.name}" for method in self.methods for entry in entries]
        return [*self.layout.outputs, *entries] if self.layout.order else entries

    def __call__(self, block: Block) -> Answers:
        entry_count = len(self.layout.names) * max(len(self.methods), 1)
        answers = Answers(block, len(self.formula.outputs) + entry_count)
        if block.count:
            with np.errstate(all="ignore"):
                roots = self._prove(block, answers)
                self._run_the_methods(block, roots, answers)
            answers.numbers[list(block.faults)] = np.nan
        if not self.layout.order:  # the entries are the values, which stand once
            answers.drop_first(len(self.formula.outputs))
        return answers

    def _prove(self, block: Block, answers: Answers) -> dict[str, Array]:
        """Fill in the statuses and the proven numbers. Gives the roots, if there are unknowns."""
        if self._is_all_exact:
            rows = block.good_rows
        else:
            inputs = Inputs(block, self.constants, self.options.timeout)
            rows = self._stages.settle(inputs, answers).tolist()
        roots = {name: np.full(block.count, np.nan) for name in self.formula.unknowns}
        for row in rows:
            values = self._exact.answer(block, row, answers)
            for place, name in enumerate(roots):
                roots[name][row] = values[place]
        return roots

    def _run_the_methods(self, block: Block, roots: dict[str, Array], answers: Answers) -> None:
        """A floating-point method writes its own numbers, whatever the status."""
        width = len(self.layout.names)
        for index, method in enumerate(self.methods):
            if method is EXACT:
                continue
            columns = {name: to_double(value) for name, value in self.constants.items()}
            found = self._by_method(method, columns | block.values | roots, block.count)
            first = len(self.formula.outputs) + index * width
            answers.numbers[:, first : first + width] = found
            is_lost = answers.is_ok & ~np.isfinite(found).all(axis=1)
            answers.warn(f"{method.name} gives no number in {{}}.", is_lost)

    def _by_method(self, method: Method, given: Mapping[str, Array | float], count: int) -> Array:
        """(rows, entries). A batch of rows that outlasts the timeout gets no numbers."""
        from derivx.functions.formula import FormulaTarget  # most tables name no method
        from derivx.numeric.task import Task

        layout, options = self.layout, self.options
        columns = {name: np.broadcast_to(values, count) for name, values in given.items()}
        points = np.stack([columns[name] for name in layout.wrt], axis=1)
        takes_one_row = method.has_estimate or AUTO in (options.noise, options.step)
        size = max(1, self._stages.batch_size // (layout.order + len(layout.wrt)))
        size = 1 if takes_one_row else size
        found = np.full((count, len(layout.names)), np.nan)
        target = FormulaTarget(self.formula.outputs, layout.wrt, {})
        for start in range(0, count, size):
            rows = slice(start, start + size)
            x = points[rows]
            if takes_one_row and not np.isfinite(x).all():
                continue
            target.parameters = {name: values[rows] for name, values in columns.items()}
            target.deadline = Deadline(options.timeout)
            step = np.full_like(x, options.steps[0]) if options.steps and method.has_step else None
            with suppress(OutOfTime):
                derivative = Task(method, target, x, layout, options, step).run().derivative
                found[rows] = derivative.reshape(len(x), -1)
        return found
