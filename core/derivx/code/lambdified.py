"""A formula as a function of real or complex numbers or arrays."""

import inspect
import keyword
import math
from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import Any, Self

import numpy as np

from derivx.code.lowering import Lowering
from derivx.code.over_numbers import over_numbers
from derivx.code.straight_line import WITH_CORNERS, StraightLine
from derivx.errors import InputError, counted, listed
from derivx.graph.expr import Expr, Packed, packed, unpacked
from derivx.graph.layout import Layout
from derivx.lazy import lazy

_NUMBERS = frozenset({float, int, np.float64})


class Lambdified(partial[Any]):
    """Its numbers are plain doubles, with no proof, and with no test of the domain.

    With several entries, the result has their axes first, then those of the arguments.
    """

    # A call goes straight to the generated function, since a `__call__` would double its time.
    def __new__(cls, entries: Packed, names: Sequence[str], shape: tuple[int, ...]) -> Self:
        function = _Function(entries, tuple(names), shape)
        return super().__new__(cls, function.of_numbers)

    def __init__(self, entries: Packed, names: Sequence[str], shape: tuple[int, ...]) -> None:
        self._parts = entries, names, shape
        self.variables = tuple(names)
        if all(name.isidentifier() and not keyword.iskeyword(name) for name in names):
            kind = inspect.Parameter.POSITIONAL_OR_KEYWORD
            self.__signature__ = inspect.Signature([inspect.Parameter(n, kind) for n in names])

    def __reduce__(self) -> tuple[Any, ...]:
        return Lambdified, self._parts

    def __repr__(self) -> str:
        return f"<derivx function of {listed(self.variables)}>"


class _Function:
    def __init__(self, entries: Packed, names: tuple[str, ...], shape: tuple[int, ...]) -> None:
        self._entries = entries
        self._names = names
        self._shape = shape
        self._real = self._program(WITH_CORNERS)
        self.of_numbers = over_numbers(self._real, shape, self._of_arrays, self._of_anything)

    def _program(self, more_kernels: Collection[str]) -> StraightLine:
        roots = list(map(Lowering(more_kernels).value, unpacked(self._entries)))
        with np.errstate(all="ignore"):
            return StraightLine(roots, self._names)

    @lazy
    def _of_complexes(self) -> Callable[..., list[Any]]:
        from derivx.code.over_complexes import over_complexes  # SymPy is slow to load

        return over_complexes(self._program(()))

    def _of_anything(self, /, *values: Any, **named: Any) -> Any:
        if named or len(values) != len(self._names):
            rest = self._names[len(values) :]
            if len(values) > len(self._names) or set(named) != set(rest):
                cause = f"the function takes {counted(len(self._names), 'value')}"
                raise InputError(cause, f"Give {listed(self._names)}.")
            values = (*values, *(named[name] for name in rest))
        if _NUMBERS.issuperset(map(type, values)):
            return self.of_numbers(*map(float, values))
        return self._of_arrays(values)

    def _of_arrays(self, values: Sequence[Any]) -> Any:
        arrays = list(map(np.asarray, values))
        arrays = [np.asarray(each, complex if each.dtype.kind == "c" else float) for each in arrays]
        shapes = {array.shape for array in arrays}
        size = shapes.pop() if len(shapes) == 1 else np.broadcast_shapes(*shapes)
        with np.errstate(all="ignore"):
            if any(array.dtype.kind == "c" for array in arrays):
                entries = [np.broadcast_to(entry, size) for entry in self._of_complexes(*arrays)]
                results = np.array(entries, complex)
            else:
                columns = [_as_a_column(array, size) for array in arrays]
                results = self._real.over_arrays(columns, math.prod(size))
        return results.reshape(self._shape + size)[()]


def _as_a_column(array: Any, size: tuple[int, ...]) -> Any:
    if not array.ndim:
        return array
    return (array if array.shape == size else np.broadcast_to(array, size)).reshape(-1)


def lambdified(entries: Sequence[Expr], names: Sequence[str], layout: Layout | None) -> Lambdified:
    """Without a layout, the entries are the outputs of f itself."""
    nested: Any = (
        layout.shaped(layout.names) if layout else entries[0] if len(entries) == 1 else entries
    )
    return Lambdified(packed(entries), names, np.shape(nested))
