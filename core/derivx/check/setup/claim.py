"""The claim at a probe: from a formula, from code, or from vector-Jacobian products."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from derivx.check.setup.draws import random_signs, random_weights
from derivx.check.setup.forms import ClaimForms
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.precision import Precision
from derivx.check.setup.products import Product, automatic_product, given_product
from derivx.check.setup.setting import DERIVATIVE, ProbePoint, Setting
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import InputError
from derivx.exact.digits import Proven
from derivx.functions.python import is_operator
from derivx.functions.sources import Python
from derivx.functions.target import Array, Target
from derivx.graph.formula import Formula


class ClaimValue(NamedTuple):
    matrix: Any
    """An array; or, if it is large, a sparse matrix or a linear operator."""
    proven: Sequence[Proven | None] = ()
    """For a formula, its entries row by row. None is one that is undefined."""

    def along(self, columns: Array, weights: Array) -> tuple[Array, Array]:
        """For each output: a weighted sum of columns, and the largest of its terms."""
        if hasattr(self.matrix, "matvec"):
            vector = np.zeros(self.matrix.shape[1])
            vector[columns] = weights
            total = np.ravel(self.matrix.matvec(vector))
            return total, abs(total)
        if isinstance(self.matrix, np.ndarray):
            terms = self.matrix[:, columns] * weights
            return terms.sum(axis=1), abs(terms).max(axis=1)
        terms = self.matrix[:, columns].multiply(weights)
        return np.ravel(terms.sum(axis=1)), abs(terms).max(axis=1).toarray().ravel()

    @property
    def column_sizes(self) -> Array:
        """The largest entry of each column, or NaN if one has no value. 0 if it is not known."""
        if hasattr(self.matrix, "matvec"):
            return np.zeros(self.matrix.shape[1])
        largest = abs(self.matrix).max(axis=0)
        return np.asarray(largest.toarray().ravel() if is_operator(largest) else largest)

    @property
    def is_defined(self) -> bool:
        if self.proven:
            return all(self.proven)
        return bool(np.isfinite(self.column_sizes).all())


class Claim:
    def __init__(self, setting: Setting, function: CheckedFunction, is_product: bool) -> None:
        """Made once f has given a value. `is_product` says that the claim is a vjp."""
        self.setting = setting
        self.function = function
        self.precision = Precision()
        self.why_untraced = ""
        """Once a trace of it has failed, no other is tried."""
        self.target = setting.target(setting.claim, DERIVATIVE) if setting.claim else Target()
        self.is_product = is_product or setting.claim is None
        self._forms = ClaimForms(setting, () if self.is_product else function.shape)
        self._random = np.random.default_rng(abs(setting.options.seed))
        if self.is_product:
            self._prepare_products()

    def _prepare_products(self) -> None:
        """Each row of the Jacobian costs a product, so a few mixes stand for many outputs."""
        options = self.setting.options
        if options.order > 1:
            cause = "a vector-Jacobian product or an automatic gradient has order 1"
            raise InputError(cause, "Check the gradient's own derivative instead.")
        most_rows = THRESHOLDS.output_mixes if options.fast else THRESHOLDS.most_product_rows
        if self.function.outputs > most_rows:
            shape = (THRESHOLDS.output_mixes, self.function.outputs)
            self.function.mix_outputs(random_weights(self._random, shape))

    def at(self, probes: Sequence[ProbePoint]) -> list[ClaimValue | None]:
        """None where a formula's value is undecided."""
        source = self.setting.claim
        if source is None or isinstance(source, Python):
            return [ClaimValue(self._from_python(probe)) for probe in probes]
        if source.formula:
            return [self._from_formula(source.formula, probe) for probe in probes]
        rows = self.target(np.array([probe.x for probe in probes]))
        has_answered = bool(self.target.shape)
        return [ClaimValue(self._matrix(row if has_answered else None)) for row in rows]

    def prepare(self, probe: ProbePoint) -> None:
        """Call f first, since a backward pass uses what the forward pass stored."""
        if self.setting.claim and not self.setting.options.with_derivative:
            self.function.repeat([probe])

    def require_a_value(self, values: Sequence[ClaimValue | None]) -> None:
        self.target.require_a_value(np.array([value.column_sizes for value in values if value]))

    def rounding(self, values: Array) -> Array:
        """How far right code may be off, by its precision or the digits that it prints."""
        computed = THRESHOLDS.code_roundings * self.precision.rounding(abs(values))
        return np.asarray(np.nan_to_num(computed + self.target.resolution(values), posinf=0))

    def _matrix(self, result: Any) -> Any:
        matrix = self._forms.matrix(result)
        if isinstance(matrix, np.ndarray):
            self.precision.see(matrix)
        elif not hasattr(matrix, "matvec"):
            self.precision.see(matrix.data)
        return matrix

    def _from_formula(self, formula: Formula, probe: ProbePoint) -> ClaimValue | None:
        with self.setting.clock.running():
            exact = self.setting.exact(formula, probe)
            values = exact.values
        if exact.unsettled:
            return None
        indexes = self._forms.from_array(np.arange(len(values)))
        doubles = np.array([value.double if value else np.nan for value in values])
        return ClaimValue(doubles[indexes], [values[index] for index in indexes.ravel()])

    def _from_python(self, probe: ProbePoint) -> Any:
        setting, x = self.setting, probe.x
        self.prepare(probe)
        if not self.is_product:
            return self._matrix(self.target.as_returned(x))
        if setting.claim:
            product = given_product(setting, x, self.function.shape, self._note_failure)
        else:
            product = automatic_product(setting, x, self._note_failure)
        if self.function.mix is not None:
            return self._rows(product, self.function.mix)
        rows = self._rows(product, np.eye(self.function.outputs))
        return rows + self._nonlinear_part(product, rows)

    def _rows(self, product: Product, weights: Array) -> Array:
        return np.concatenate([self._matrix(product(row)) for row in weights])

    def _nonlinear_part(self, product: Product, rows: Array) -> Array:
        """A backward pass may be right for a lone weight of 1, and wrong for signs or sums.

        What it then adds is spread over the rows, where the check finds it.
        """
        sizes = self._random.uniform(*THRESHOLDS.trial_weights, len(rows))
        weights = sizes * random_signs(self._random, len(rows))
        weights[0] = -sizes[0]  # at least one is negative
        added = self._matrix(product(weights))[0] - weights @ rows
        largest_sum = (abs(weights) @ abs(rows)).max()
        rounding = THRESHOLDS.product_roundings * self.precision.epsilon * largest_sum
        added = np.where(abs(added) <= rounding, 0, added)
        return np.asarray(np.outer(weights, added) / (weights @ weights))

    def _note_failure(self, cause: str) -> None:
        self.target.failure = self.target.failure or cause
