"""Between one flat vector of numbers and the arguments that a Python function takes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from derivx.errors import InputError, clipped, did_you_mean, listed
from derivx.functions import frameworks
from derivx.functions.source import Signature, position, stem
from derivx.functions.target import Array

Keys = tuple[Any, ...]


@dataclass(frozen=True, eq=False)
class Leaf:
    """A number or an array among the arguments."""

    name: str
    indexes: Array
    """Where its numbers lie in the flat vector, in its own shape."""
    path: Keys = ()
    """The keys that lead to it in the point, and so in a gradient of the same form."""
    tensor: Any = None
    """The user's own, if it came from PyTorch or JAX."""

    def value(self, flat: Array) -> Any:
        values = flat[self.indexes]
        if self.tensor is not None:
            return frameworks.like(values, self.tensor)
        return values if self.indexes.ndim else values.item()

    def part(self, name: str) -> Array | None:
        """The indexes of W[1] or W[1,2], if this is W. All of them, for W or what holds W."""
        if _is_within(self.name, name):
            return self.indexes.ravel()
        if not re.fullmatch(re.escape(self.name) + r"(\[\d+(,\d+)*\])+", name):
            return None
        place = tuple(map(int, re.findall(r"\d+", name.removeprefix(self.name))))
        try:
            return np.ravel(self.indexes[place])
        except IndexError:
            return None


class Packing(NamedTuple):
    point: Any
    """A leaf, or tuples, lists and dicts of leaves and of constants."""
    leaves: Sequence[Leaf]
    is_spread: bool = False
    """Whether the point's items are the arguments. Otherwise it is the first argument, whole."""
    constants: Sequence[str] = ()
    """The names of the numbers and arrays that are no leaves."""
    sparse: Mapping[str, Keys] = {}
    """Those of them that are sparse matrices, each with its path."""

    def arguments(self, values: Sequence[Any]) -> tuple[tuple[Any, ...], dict[str, Any]]:
        """Those by position and those by name, from a value for each leaf."""
        point = _filled(self.point, dict(zip(self.leaves, values, strict=True)))
        if not self.is_spread:
            return (point,), {}
        return ((), point) if isinstance(point, dict) else (tuple(point), {})

    def values(self, flat: Array) -> list[Any]:
        return [leaf.value(flat) for leaf in self.leaves]

    def name(self, index: int) -> str:
        """W[1,2]."""
        leaf = next(leaf for leaf in self.leaves if (leaf.indexes == index).any())
        return indexed(leaf.name, np.argwhere(leaf.indexes == index)[0])

    def select(self, name: str) -> Array:
        """The indexes of all the numbers that a name stands for."""
        each = (leaf.part(name.replace(" ", "")) for leaf in self.leaves)
        found = [part for part in each if part is not None]
        if not found:
            known = [leaf.name for leaf in self.leaves]
            mend = f"{did_you_mean(name, known)}Its names are: {listed(known)}."
            raise InputError(f"{clipped(name)} is not a variable of the point", mend)
        return np.concatenate(found)


def indexed(name: str, place: Sequence[int] | Array) -> str:
    return f"{name}[{','.join(map(str, place))}]" if len(place) else name


def _is_within(name: str, whole: str) -> bool:
    return name == whole or name.startswith((f"{whole}.", f"{whole}["))


def _filled(tree: Any, values: Mapping[Leaf, Any]) -> Any:
    if isinstance(tree, Leaf):
        return values[tree]
    return _rebuilt(tree, [_filled(item, values) for _, item in _items(tree)])


def is_sparse(value: Any) -> bool:
    return hasattr(value, "toarray")


def sparse_variable(name: str) -> InputError:
    cause = f"{name} is a sparse matrix, which cannot be a variable"
    return InputError(cause, "Make it dense with .toarray().")


def _is_mapping(tree: Any) -> bool:
    return isinstance(tree, Mapping) and not is_sparse(tree)  # SciPy's dok_array is a dict


def _items(tree: Any) -> list[tuple[Any, Any]]:
    if _is_mapping(tree):
        return list(tree.items())
    return list(enumerate(tree)) if isinstance(tree, list | tuple) else []


def _rebuilt(tree: Any, items: list[Any]) -> Any:
    if _is_mapping(tree):
        return dict(zip(tree, items, strict=True))
    if isinstance(tree, list | tuple):
        make = getattr(tree, "_make", type(tree))  # a named tuple has its own way
        return make(items)
    return tree


def parts(tree: Any) -> Iterator[Any]:
    """All that some tuples, lists and dicts hold, in order."""
    if _is_mapping(tree) or isinstance(tree, list | tuple):
        for _, item in _items(tree):
            yield from parts(item)
    else:
        yield tree


def from_names(names: Sequence[str], style: str, flat: Sequence[str]) -> Packing:
    """For a typed point. `style` is "scalar", "vector" or "named"; `flat` orders the numbers."""
    index = {name: place for place, name in enumerate(flat)}
    names = sorted(names, key=position)
    if style != "named":
        indexes = [index[name] for name in names]
        leaf = Leaf("x", np.array(indexes if style == "vector" else indexes[0]))
        return Packing(leaf, [leaf])
    entries: dict[str, list[int]] = {}
    for name in names:
        entries.setdefault(stem(name), []).append(index[name])
    leaves = {}
    for name, indexes in entries.items():
        is_number = name in index  # or else an array, of name[0], name[1] and so on
        leaves[name] = Leaf(name, np.array(index[name] if is_number else indexes), (name,))
    return Packing(leaves, [*leaves.values()], is_spread=True)


def from_memory(point: Any, signature: Signature, wrt: Sequence[str]) -> tuple[Packing, Array]:
    """The packing and the flat vector of a point that is given as Python's objects."""
    parameters = list(signature.keywords)
    is_spread = _is_spread(point, signature)
    gatherer = _Gatherer(point, wrt)
    if isinstance(point, Mapping):
        named = {str(key): item for key, item in point.items()} if is_spread else point
        tree = gatherer.tree(named, "", ())
    elif is_spread:
        names = [*parameters, *(f"arg{index}" for index in range(len(parameters), len(point)))]
        tree = tuple(gatherer.tree(item, names[key], (key,)) for key, item in _items(point))
    else:
        tree = gatherer.tree(point, _name_of_the_whole(point, parameters, wrt), ())
    if gatherer.sparse and not gatherer.flat:
        raise sparse_variable(next(iter(gatherer.sparse)))
    if not gatherer.flat:
        raise InputError("the point has no variable", "Give finite, real numbers.")
    packing = Packing(tree, gatherer.leaves, is_spread, gatherer.constants, gatherer.sparse)
    return packing, np.concatenate(gatherer.flat)


def _name_of_the_whole(point: Any, parameters: Sequence[str], wrt: Sequence[str]) -> str:
    """A plain number or vector is x, unless `wrt` calls it as the function does."""
    if not parameters:
        return "x"
    is_plain = _is_numbers(point) and not frameworks.is_tensor(point) and np.ndim(point) < 2
    is_asked_by_name = parameters[0] in map(stem, wrt)
    return "x" if is_plain and not is_asked_by_name else parameters[0]


def _is_spread(point: Any, signature: Signature) -> bool:
    """Whether the items of the point are the function's arguments, or the point is its first."""
    parameters, needed = list(signature.keywords), len(signature.needed)
    if isinstance(point, Mapping):
        return needed != 1 or parameters[0] in map(str, point)
    if isinstance(point, tuple) and any(map(_is_array, parts(point))):
        has_room = not parameters or len(point) <= len(parameters)
        return has_room or needed > 1
    return isinstance(point, tuple | list) and 1 < needed <= len(point)


def _is_array(value: Any) -> bool:
    return isinstance(value, np.ndarray) or frameworks.is_tensor(value)


def _is_numbers(value: Any) -> bool:
    """A number or an array, or lists of numbers that make one."""
    if not isinstance(value, list | tuple):
        return isinstance(value, int | float) or hasattr(value, "__array__")
    is_nested = any(isinstance(item, list | tuple | Mapping) for item in value)
    if isinstance(value, tuple) and is_nested:  # a tuple holds things side by side, and no rows
        return False
    if any(map(_is_array, parts(value))):
        return False
    try:
        return np.array(value).dtype.kind in "iuf"
    except ValueError:  # ragged
        return False


def _as_array(value: Any) -> Array:
    return frameworks.to_numpy(value) if frameworks.is_tensor(value) else np.asarray(value)


class _Gatherer:
    """Finds the variables of a point. The rest of it reaches the function as it was given."""

    def __init__(self, point: Any, wrt: Sequence[str]) -> None:
        self.wrt = wrt
        self.leaves: list[Leaf] = []
        self.flat: list[Array] = []
        self.constants: list[str] = []
        self.sparse: dict[str, Keys] = {}
        arrays = [part for part in parts(point) if _is_array(part)]
        self.has_floats = any(_as_array(array).dtype.kind == "f" for array in arrays)
        self.has_torch = any(map(frameworks.is_torch, arrays))
        self.marks_variables = any(getattr(array, "requires_grad", False) for array in arrays)

    def tree(self, value: Any, name: str, path: Keys) -> Any:
        if is_sparse(value):
            if self._is_asked_for(name):
                raise sparse_variable(name)
            self.constants.append(name)
            self.sparse[name] = path
            return value
        if not _is_numbers(value):
            items = [
                self.tree(item, _below(name, key), (*path, key)) for key, item in _items(value)
            ]
            return _rebuilt(value, items)
        array = _as_array(value)
        if array.dtype.kind == "c":
            raise InputError(f"{name} is complex", "derivx takes real functions only.")
        if not self._is_variable(value, array, name, path):
            self.constants.append(name)
            return np.array(value) if isinstance(value, list) else value
        if not np.isfinite(array).all():
            raise InputError(
                f"{name} is not finite", "Give finite numbers, or leave it out of wrt."
            )
        start = sum(map(len, self.flat))
        indexes = np.arange(start, start + array.size).reshape(array.shape)
        is_tensor = frameworks.is_tensor(value) and array.dtype.kind == "f"
        leaf = Leaf(name, indexes, path, value if is_tensor else None)
        self.leaves.append(leaf)
        self.flat.append(array.ravel().astype(float))
        return leaf

    def _is_asked_for(self, name: str) -> bool:
        return any(_is_within(name, asked) or _is_within(asked, name) for asked in self.wrt)

    def _is_variable(self, value: Any, array: Array, name: str, path: Keys) -> bool:
        if array.dtype.kind not in "iuf" or not array.size:
            return False
        if self._is_asked_for(name):
            return True
        if path and np.isinf(array).any():  # a mask
            return False
        if self.has_torch and not frameworks.is_torch(value):
            return False
        if self.marks_variables:
            return bool(value.requires_grad)
        if array.dtype.kind == "f" or not path:
            return True
        return not self.wrt and not self._is_label(value, path)

    def _is_label(self, value: Any, path: Keys) -> bool:
        """Whole numbers beside arrays of floats are labels or counts, unless a key names one."""
        return self.has_floats and (_is_array(value) or isinstance(path[-1], int))


def _below(name: str, key: Any) -> str:
    if isinstance(key, int):
        return f"{name or 'x'}[{key}]"
    return f"{name}.{key}" if name else str(key)
