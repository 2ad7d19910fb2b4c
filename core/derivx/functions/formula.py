"""A formula as a target: doubles, complex doubles and dual numbers."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np

from derivx.functions.target import Array, Target
from derivx.graph.expr import Expr, in_order
from derivx.graph.partials import Partials
from derivx.numbers.complexes import Complexes
from derivx.numbers.doubles import Doubles

# Every node keeps its array until the walk ends, so points go through in batches of this size.
_MOST_NUMBERS = 1 << 22


class FormulaTarget(Target):
    is_formula = True
    _reals, _complexes = Doubles, Complexes

    def __init__(
        self, outputs: Sequence[Expr], wrt: Sequence[str], parameters: Mapping[str, Any]
    ) -> None:
        """A parameter is one double, or an array along the last axis of the points."""
        self.outputs = outputs
        self.wrt = wrt
        self.parameters: dict[str, Any] = {
            name: np.float64(value) for name, value in parameters.items()
        }
        self.shape = (len(outputs),)
        self._nodes = len(in_order(outputs))

    def in_single(self) -> Target:
        from derivx.numbers.singles import ComplexSingles, Singles

        single = copy(self)
        single._reals, single._complexes = Singles, ComplexSingles
        return single

    def of(self, outputs: Sequence[Expr]) -> "FormulaTarget":
        other = copy(self)
        other.outputs, other.shape = outputs, (len(outputs),)
        return other

    def _named(self, points: Array) -> dict[str, Any]:
        return {**self.parameters, **dict(zip(self.wrt, np.moveaxis(points, -1, 0), strict=True))}

    def _batch_size(self, points: Array) -> int:
        """Along the first axis. The last axis of points stays whole, to match the parameters."""
        if points.ndim <= 2:
            return len(points)
        numbers_each: int = self._nodes * points[0, ..., 0].size
        return max(1, _MOST_NUMBERS // numbers_each)

    def __call__(self, points: Array) -> Array:
        values = np.empty((*points.shape[:-1], len(self.outputs)), points.dtype)
        system = self._complexes if np.iscomplexobj(points) else self._reals
        size = self._batch_size(points)
        for start in range(0, len(points), size):
            batch = slice(start, start + size)
            walker = system(self._named(points[batch]), self.deadline)
            for index, output in enumerate(self.outputs):
                values[batch, ..., index] = walker.value(output)
        return values

    def dual(self, points: Array, columns: Sequence[tuple[int, ...]]) -> Array:
        result = np.empty((len(points), len(self.outputs), len(columns)))
        partials = Partials(self._reals(self._named(points), self.deadline), deadline=self.deadline)
        for index, output in enumerate(self.outputs):
            for position, column in enumerate(columns):
                result[:, index, position] = partials(output, [self.wrt[i] for i in sorted(column)])
        return result
