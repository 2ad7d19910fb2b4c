"""The rows of a formula, each with the combined uncertainty of its outputs."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from derivx.exact.values import to_double
from derivx.functions.target import Array
from derivx.graph.expr import Expr
from derivx.isolation.deadline import Deadline, OutOfTime, time_limit
from derivx.numbers.bounds import SMALLEST_NORMAL
from derivx.numbers.doubles import Doubles
from derivx.problem.binder import Problem
from derivx.tables.compute.answers import Answers
from derivx.tables.compute.formula_rows import FormulaRows
from derivx.tables.compute.sizes import ColumnSizes
from derivx.tables.read.block import Block
from derivx.tables.read.shape import Shape
from derivx.uncertainty.nearby import Nearby, factor_of
from derivx.uncertainty.second_order import MATTERS, added_variance, outputs_of
from derivx.uncertainty.straying import length, strays

_BATCH = 8192  # rows; so few that the arrays of the checks stay in the cache
_CURVED = "second-order terms change the uncertainty by more than 5% in {}."
_STRAYS = "the result strays from its tangent by more than its uncertainty in {}."
_NEAR = "a break or the edge of the domain lies within three standard uncertainties in {}."
_BEYOND = "no uncertainty in {}, where it or the gradient is beyond the range of doubles."
_UNCHECKED = "the second-order terms take too long, so the uncertainty is not checked in {}."


class UncertainRows:
    def __init__(self, problem: Problem, shape: Shape | None, quiet: bool) -> None:
        assert problem.formula and problem.uncertainties
        self.formula = problem.formula
        self._sizes = ColumnSizes(problem.uncertainties, shape)
        self.given = self._sizes.uncertainties
        self.layout = problem.layout()
        self.timeout = problem.options.timeout
        self.constants = {name: to_double(value) for name, value in problem.constants.items()}
        self.factor = factor_of(self.given.matrix())
        shown_wrt = () if quiet else problem.wrt
        wrt = tuple(dict.fromkeys([*shown_wrt, *self.given.names]))
        self._rows = FormulaRows(problem._replace(wrt=wrt), quiet=False)

        # The places of the columns: those rows have values and entries, and uncertainties follow.
        count = len(self.layout.outputs)
        values = np.arange(count)
        entries = count + np.arange(count * len(wrt)).reshape(count, len(wrt))
        uncertainties = count + entries.size + np.arange(count)
        self._sensitivities = entries[:, [wrt.index(name) for name in self.given.names]]
        if quiet:  # each value with its uncertainty
            self._shown = np.stack([values, uncertainties], axis=1).ravel()
        else:
            shown_entries = entries[:, : len(shown_wrt)].ravel()
            self._shown = np.concatenate([values, shown_entries, uncertainties])

        self._outputs = outputs_of(self.formula)
        self._added_variances = self._second_order_terms()

    def _second_order_terms(self) -> list[Expr] | None:
        deadline = Deadline(self.timeout)
        try:
            return [added_variance(output, self.given, deadline) for output in self._outputs]
        except OutOfTime:
            return None

    @property
    def headings(self) -> list[str]:
        outputs = self.layout.outputs
        return [*outputs, *self.layout.headings, *(f"u_{label}" for label in outputs)]

    def __call__(self, block: Block) -> Answers:
        answers = self._rows(block)
        combined = np.empty((block.count, len(self.layout.outputs)))
        with np.errstate(all="ignore"):
            columns = block.values | self._sizes.of(block, self.constants)
            for start in range(0, block.count, _BATCH):
                rows = slice(start, start + _BATCH)
                combined[rows] = self._combined(columns, answers, rows).T
        answers.warn(_BEYOND, answers.is_ok & ~np.isfinite(combined).all(axis=1))
        answers.numbers = np.hstack([answers.numbers, combined])[:, self._shown]
        places = enumerate(self._shown.tolist())
        answers.spelled = {new: answers.texts[old] for new, old in places if old in answers.texts}
        return answers

    def _combined(self, columns: Mapping[str, Array], answers: Answers, rows: slice) -> Array:
        """(outputs, rows). Where first order is not enough, the answers get a warning."""
        numbers = answers.numbers[rows]
        count = len(numbers)
        # A constant stays one number here, so that what depends on it alone is computed once.
        inputs: dict[str, Any] = {name: np.float64(value) for name, value in self.constants.items()}
        inputs |= {name: column[rows] for name, column in columns.items()}
        inputs |= dict(zip(self.formula.unknowns, numbers.T, strict=False))
        system = Doubles(inputs)
        values = {name: np.full(count, value) for name, value in inputs.items()}
        sizes = {
            name: np.broadcast_to(system.value(size), count)
            for name, size in self.given.sizes.items()
        }
        sensitivities, size_rows = numbers.T[self._sensitivities], np.array([*sizes.values()])
        terms = sensitivities * size_rows
        combined = length(self.factor.T @ terms if self.given.correlations else terms)
        if (is_faint := combined < SMALLEST_NORMAL).any():
            has_underflowed = (
                (abs(terms) < SMALLEST_NORMAL) & (sensitivities != 0) & (size_rows != 0)
            )
            combined[is_faint & has_underflowed.any(axis=1)] = np.nan

        is_found = np.isfinite(combined).all(axis=0)
        try:
            with time_limit(self.timeout):
                is_curved = self._is_curved(system, combined)
                answers.warn(_CURVED, is_found & is_curved)
                has_strayed = self._has_strayed(values, sizes, terms)
                answers.warn(_STRAYS, is_found & ~is_curved & has_strayed)
                answers.warn(_NEAR, is_found & self._is_near_a_break(values, sizes))
        except OutOfTime:
            answers.warnings[_UNCHECKED] += count
        else:
            answers.warnings[_UNCHECKED] += count if self._added_variances is None else 0
        return combined

    def _is_curved(self, system: Doubles, combined: Array) -> Array:
        """Where second-order terms matter. Nowhere, if they could not be built in time."""
        if self._added_variances is None:
            return np.zeros(combined.shape[1], bool)
        system.deadline = Deadline(self.timeout)
        variances = list(map(system.value, self._added_variances))
        is_curved = np.zeros(combined.shape[1], bool)
        for uncertainty, added in zip(combined, variances, strict=True):
            change = abs(np.sqrt(1 + added / uncertainty / uncertainty) - 1)
            is_curved |= (added != 0) & ~(change <= MATTERS)  # NaN matters too
        return is_curved

    def _has_strayed(
        self, values: Mapping[str, Array], sizes: Mapping[str, Array], terms: Array
    ) -> Array:
        by_output = [
            strays(output, values, sizes, self.factor, its_terms)
            for output, its_terms in zip(self._outputs, terms, strict=True)
        ]
        return np.asarray(np.any(by_output, axis=0))

    def _is_near_a_break(self, values: Mapping[str, Array], sizes: Mapping[str, Array]) -> Array:
        nearby = Nearby(values, sizes, self.factor)
        by_output = map(nearby.value, [*self._outputs, *self.formula.conditions])
        return np.asarray(np.any(np.broadcast_arrays(*by_output), axis=0))
