"""A lowered graph as a straight-line program, and its run over arrays.

Each step is one call of a NumPy kernel, which writes into a buffer. A buffer is used again once its
last reader is done, and the rows go through in blocks, so the buffers stay in the processor's
cache. Callers choose what NumPy does about floating-point errors.
"""

import math
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Kernel
from derivx.code.lowering import WHERE, operands
from derivx.functions.target import Array
from derivx.graph.expr import COMPARISONS, Expr, in_order, variable
from derivx.isolation.deadline import Deadline
from derivx.numbers.doubles import nearest, over_doubles, picked

UFUNCS: dict[str, Kernel] = {
    "+": np.add,
    "-": np.subtract,
    "*": np.multiply,
    "/": np.divide,
    "neg": np.negative,
    "**": np.power,
}
WITH_CORNERS: dict[str, Kernel] = {
    "abs": np.abs,
    "sign": np.sign,
    "min": np.minimum,
    "max": np.maximum,
}
"""Far quicker than their definitions, for a caller that need not see their tests."""

_BLOCK_ROWS, _FEWEST_ROWS = 8192, 256
_MOST_NUMBERS = 1 << 20  # in the buffers together


def kernel_of(expr: Expr) -> Kernel:
    """What computes an operation. It takes the operands, and writes the result into `out`."""
    if found := UFUNCS.get(expr.op) or WITH_CORNERS.get(expr.op):
        return found
    if expr.op == WHERE:
        return into_a_buffer(partial(picked, expr.args[0].op))
    entry = FUNCTIONS[expr.op]
    if entry.ufunc:
        return entry.ufunc
    return into_a_buffer(partial(over_doubles, entry))


def into_a_buffer(function: Kernel) -> Kernel:
    return lambda *args, out: np.copyto(out, function(*(arg[()] for arg in args)))


class _Step(NamedTuple):
    kernel: Kernel
    operands: Callable[[list[Array]], Sequence[Array]]
    """Picks them from the list of constants, inputs, results and buffers."""
    result: int
    """A place in that list."""


class StraightLine:
    def __init__(
        self,
        roots: Sequence[Expr],
        names: Sequence[str],
        fixed: Mapping[str, Any] | None = None,
        kernel_of: Callable[[Expr], Kernel] = kernel_of,
    ) -> None:
        """`names` are the inputs. `fixed` has a double for each other name."""
        self.roots = roots
        self.inputs = list(map(variable, names))
        self.constants = {variable(name): np.float64(at) for name, at in (fixed or {}).items()}
        """The parts that no input moves, which are computed here, once."""
        self.operations: list[Expr] = []
        """The others, each after its operands."""
        inputs = set(self.inputs)
        for expr in in_order(roots, without=inputs | self.constants.keys()):
            if expr.op in COMPARISONS:  # its `where` makes the test
                continue
            if all(operand in self.constants for operand in operands(expr)):
                self.constants[expr] = self._constant(expr, kernel_of)
            else:
                self.operations.append(expr)
        self._place = {expr: at for at, expr in enumerate([*self.constants, *self.inputs])}
        self._buffer_count = self._give_places()
        self._steps = [self._step(expr, kernel_of(expr)) for expr in self.operations]
        self._copies = [
            (own, self._place[root])
            for own, root in enumerate(roots, len(self.constants) + len(self.inputs))
            if self._place[root] != own  # a constant, an input, or an earlier root again
        ]
        self._constants = list(map(np.array, self.constants.values()))  # quicker than scalars

    def _step(self, expr: Expr, kernel: Kernel) -> _Step:
        first, *others = (self._place[operand] for operand in operands(expr))
        picker = itemgetter(first, *others) if others else itemgetter(slice(first, first + 1))
        return _Step(kernel, picker, self._place[expr])

    def _constant(self, expr: Expr, kernel_of: Callable[[Expr], Kernel]) -> np.float64:
        if expr.rational is not None:
            return np.float64(nearest(expr.rational))
        if not expr.args:
            return np.float64(getattr(math, expr.op))
        result = np.empty(())
        kernel_of(expr)(*(self.constants[operand] for operand in operands(expr)), out=result)
        return np.float64(result)

    def _give_places(self) -> int:
        """A root is computed straight into its result. Gives the number of buffers."""
        first_result = len(self._place)
        for index, root in enumerate(self.roots):
            self._place.setdefault(root, first_result + index)
        first_buffer = first_result + len(self.roots)
        last_reader = {each: expr for expr in self.operations for each in operands(expr)}
        free: list[int] = []
        count = 0
        for expr in self.operations:
            if expr not in self._place:
                self._place[expr] = free.pop() if free else first_buffer + count
                count = max(count, self._place[expr] - first_buffer + 1)
            for operand in dict.fromkeys(operands(expr)):
                if last_reader[operand] is expr and self._place[operand] >= first_buffer:
                    free.append(self._place[operand])
        return count

    def over_arrays(
        self, columns: Sequence[Array], count: int, deadline: Deadline | None = None
    ) -> Array:
        """(roots, rows), from a column of doubles for each input. One may be a single double."""
        results = np.empty((len(self.roots), count))
        size = min(max(_MOST_NUMBERS // (self._buffer_count or 1), _FEWEST_ROWS), _BLOCK_ROWS)
        buffers = np.empty((self._buffer_count, min(size, count)))
        for start in range(0, count, size):
            rows = slice(start, start + size)
            arrays: list[Any] = [
                *self._constants,
                *(column[rows] if column.ndim else column for column in columns),
                *results[:, rows],
                *buffers[:, : count - start],
            ]
            for kernel, operands_in, result in self._steps:
                kernel(*operands_in(arrays), out=arrays[result])
                if deadline:
                    deadline.check()
            for own, place in self._copies:
                arrays[own][...] = arrays[place]
        return results
