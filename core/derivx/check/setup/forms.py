"""The forms in which code gives a claim, each turned into a matrix.

The matrix has a row for each output and a column for each partial derivative. Where f maps an array
to one of the same shape, a claim of that shape is *elementwise*: it is the diagonal of the matrix.
"""

from collections.abc import Sequence
from functools import reduce
from operator import getitem
from typing import Any

import numpy as np

from derivx.check.setup.setting import Setting
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import InputError, counted, listed
from derivx.functions.packing import Keys, Leaf, sparse_variable
from derivx.functions.python import is_operator, joined
from derivx.functions.sources import Python
from derivx.functions.target import Array

Shape = tuple[int, ...]

_ELEMENTWISE = "the claim is read as elementwise: the diagonal of a Jacobian that is 0 elsewhere"


class ClaimForms:
    def __init__(self, setting: Setting, shape: Shape) -> None:
        """`shape` is that of the result whose derivative is claimed."""
        self.setting = setting
        self.order = setting.options.order
        self.shape = shape
        self.outputs = int(np.prod(shape))
        self.leaves = _leaves_with_variables(setting)

    def matrix(self, result: Any) -> Any:
        """A large sparse matrix or operator stays as it is. None is a call that failed."""
        shape = (self.outputs, self.setting.columns)
        if result is None:
            return np.full(shape, np.nan)
        if is_operator(result) and np.prod(result.shape) > THRESHOLDS.most_dense_entries:
            if result.shape != shape:
                raise self._wrong_shape(result.shape)
            return result if hasattr(result, "matvec") else result.tocsc()
        if self._may_be_like_the_point(result):
            blocks = self._blocks(result)
            if blocks and all(map(self._fits, blocks, self.leaves)):
                return self._from_blocks(blocks)
            if blocks and self._are_elementwise(blocks):
                return self._from_diagonals(blocks)
            if not _may_be_rows(result):
                raise self._wrong_form()
        array = joined(result)
        if len(self.leaves) == 1 and self._are_elementwise([array]):
            return self._from_diagonals([array])
        return self.from_array(array)

    def from_array(self, array: Array) -> Array:
        """The array may have columns for the parameters too."""
        variables = self.setting.variables
        if self._has_columns_for(array, len(variables)):
            return array.reshape(self.outputs, -1)
        if not self._has_columns_for(array, self.setting.size):
            raise self._wrong_shape(_squeezed(array.shape))
        whole = array.reshape(self.outputs, *[self.setting.size] * self.order)
        of_variables = whole[np.ix_(np.arange(self.outputs), *[variables] * self.order)]
        return np.reshape(of_variables, (self.outputs, -1))

    def _has_columns_for(self, array: Array, numbers: int) -> bool:
        if array.size != self.outputs * numbers**self.order:
            return False
        shape = _squeezed(array.shape)
        return len(shape) < 2 or shape in self._shapes(numbers)

    def _shapes(self, numbers: int) -> list[Shape]:
        """Those that a claim for so many numbers may have, the most natural first."""
        of_point = [leaf.indexes.shape for leaf in self.leaves if leaf.indexes.size == numbers]
        return [
            _squeezed(of_outputs + of_inputs * self.order)
            for of_inputs in (*of_point, (numbers,))
            for of_outputs in (self.shape, (self.outputs,))
        ]

    def _may_be_like_the_point(self, result: Any) -> bool:
        """A dict by the point's names, or a list with an item for each of its arrays."""
        if self.order > 1:
            return False
        if isinstance(result, list):
            return any(leaf.indexes.ndim and leaf.path for leaf in self.leaves)
        return isinstance(result, dict)

    def _blocks(self, result: Any) -> list[Array]:
        """The part of the claim for each leaf; none, if one is missing."""
        if isinstance(result, list) and len(result) == len(self.leaves):
            return [joined(item) for item in result]
        for name, path in self.setting.packing.sparse.items():
            is_claimed = np.ndim(_part(result, path)) > 0
            if is_claimed and not self.setting.options.wrt:
                raise sparse_variable(name)
        blocks = [_part(result, leaf.path) for leaf in self.leaves]
        return [] if any(block is None for block in blocks) else blocks

    def _fits(self, block: Array, leaf: Leaf) -> bool:
        if block.size != self.outputs * leaf.indexes.size:
            return False
        of_leaf = _squeezed(leaf.indexes.shape)
        of_block = _squeezed(block.shape)
        is_flat = self.outputs == 1 and len(of_block) < 2
        ends_alike = of_block[len(of_block) - len(of_leaf) :] == of_leaf
        return is_flat or ends_alike

    def _from_blocks(self, blocks: Sequence[Array]) -> Array:
        whole = np.empty((self.outputs, self.setting.size))
        for block, leaf in zip(blocks, self.leaves, strict=True):
            whole[:, leaf.indexes.ravel()] = block.reshape(self.outputs, -1)
        return whole[:, self.setting.variables]

    def _are_elementwise(self, blocks: Sequence[Array]) -> bool:
        """Each is a diagonal or a whole block, and they could not be the whole derivative."""
        if sum(block.size for block in blocks) == self.outputs * self.setting.columns:
            return False
        pairs = zip(blocks, self.leaves, strict=True)
        return all(self._is_diagonal(*pair) or self._fits(*pair) for pair in pairs) and any(
            map(self._is_diagonal, blocks, self.leaves)
        )

    def _is_diagonal(self, block: Array, leaf: Leaf) -> bool:
        # A program prints its values on one line, whatever their shape.
        shapes = (_squeezed(leaf.indexes.shape), (leaf.indexes.size,))
        is_alike = _squeezed(self.shape) in shapes and _squeezed(block.shape) in shapes
        return self.outputs > 1 and is_alike

    def _from_diagonals(self, blocks: Sequence[Array]) -> Any:
        from scipy import sparse

        if self.order > 1:
            mend = "Check it as the derivative of the elementwise derivative of one order less."
            raise InputError("an elementwise claim must have order 1", mend)
        self.setting.note(_ELEMENTWISE)
        parts = [
            sparse.diags(block.ravel())
            if self._is_diagonal(block, leaf)
            else sparse.csc_matrix(block.reshape(self.outputs, -1))
            for block, leaf in zip(blocks, self.leaves, strict=True)
        ]
        places = np.concatenate([leaf.indexes.ravel() for leaf in self.leaves])
        column_of_place = np.zeros(self.setting.size, int)
        column_of_place[places] = np.arange(len(places))
        matrix = sparse.hstack(parts, format="csc")[:, column_of_place[self.setting.variables]]
        is_large = np.prod(matrix.shape) > THRESHOLDS.most_dense_entries
        return matrix if is_large else matrix.toarray()

    def _wrong_form(self) -> InputError:
        wanted = listed(f"{leaf.name} {leaf.indexes.shape or ''}".strip() for leaf in self.leaves)
        cause = "the claim does not have the form of the point"
        return InputError(cause, f"Give {wanted}.{self._about_sparse_parts()}")

    def _about_sparse_parts(self) -> str:
        """The claim may have a part for one, as if it were a variable."""
        if not self.setting.packing.sparse:
            return ""
        return f" {sparse_variable(next(iter(self.setting.packing.sparse)))}"

    def _wrong_shape(self, shape: Shape) -> InputError:
        wanted = self._shapes(len(self.setting.variables))[0]
        kind = self.setting.kind(self.outputs)
        cause = f"the claim has {_described(shape)}, and the {kind} has {_described(wanted)}"
        if shape != wanted[::-1]:
            return InputError(cause, self._entries_to_give() + self._about_sparse_parts())
        rule = ": a row belongs to an output, a column to a variable" if self.outputs > 1 else ""
        return InputError(cause, f"It looks transposed{rule}.")

    def _entries_to_give(self) -> str:
        setting = self.setting
        output = setting.output_name(0, self.shape)
        shown = min(setting.columns, THRESHOLDS.items_in_a_sentence)
        names = listed(setting.entry_name(output, column) for column in range(shown))
        if shown < self.outputs * setting.columns:
            names += " and so on"
        mend = f"Give {names}; --wrt and --order pick other entries."
        if isinstance(setting.function, Python) and self.outputs == 1 + setting.columns:
            mend += " If f returns its value and its gradient, give --with-derivative."
        return mend


def _leaves_with_variables(setting: Setting) -> list[Leaf]:
    """The arrays and numbers of the point that hold variables, in the order of --wrt."""
    position = np.full(setting.size, np.inf)
    position[setting.variables] = np.arange(len(setting.variables))
    first = {leaf: position[leaf.indexes].min() for leaf in setting.packing.leaves}
    leaves = [leaf for leaf in first if np.isfinite(first[leaf])]
    return sorted(leaves, key=lambda leaf: first[leaf])


def _part(result: Any, path: Keys) -> Any:
    """As an array; or None, if it is missing."""
    try:
        return joined(reduce(getitem, path, result))
    except (LookupError, TypeError):
        return None


def _may_be_rows(result: Any) -> bool:
    return isinstance(result, list) and all(np.ndim(joined(item)) <= 1 for item in result)


def _squeezed(shape: Sequence[int]) -> Shape:
    return tuple(size for size in shape if size > 1)


def _described(shape: Shape) -> str:
    return f"the shape {shape}" if len(shape) > 1 else counted(int(np.prod(shape)), "value")
