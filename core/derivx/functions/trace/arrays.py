"""Arrays of recording numbers, and the way of every call into NumPy or SciPy.

Such an array holds Python objects, which NumPy can already index, rearrange, add and multiply. A
call that has no recording number among its arguments runs on plain doubles, and its result is
*lifted* to such an array, since the code may go on to store a recording number in it.
"""

import inspect
import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, partial
from types import FunctionType, MethodType
from typing import Any

import numpy as np

from derivx.functions.target import Array
from derivx.functions.trace import number
from derivx.functions.trace.libraries import is_users, package_of
from derivx.functions.trace.number import Kernel, RecordingNumber, computed, value_of
from derivx.functions.trace.rules import ABOUT_FINITENESS, COMPARED, MEANINGS
from derivx.functions.trace.tape import running, spend, stop

# A larger array stays plain: it is data, since a trace has no room to fill it.
_LARGEST_LIFTED = 50_000
# What NumPy's own work on one call costs, in operations.
_CALL = 15
_ITEMS_AN_OPERATION = 10  # of a list that is searched
_PRODUCTS = ("matmul", "vecdot", "matvec", "vecmat")
_LOGICAL = ("logical_and", "logical_or", "logical_xor", "logical_not")
_FLOAT = np.dtype(float)
_signature = cache(inspect.signature)
_CALLBACKS = (FunctionType, MethodType, partial)

IMPLEMENTATIONS: dict[tuple[str, str], Kernel] = {}
"""For functions that do not work on objects, by their package and name."""


def implements(*names: str) -> Callable[[Kernel], Kernel]:
    """Each name is as in "numpy.norm": the package and the function, without what lies between."""

    def register(function: Kernel) -> Kernel:
        for name in names:
            package, _, own = name.partition(".")
            IMPLEMENTATIONS[package, own] = function
        return function

    return register


def _by_numpy(name: str) -> Kernel:
    """A method that does what NumPy's function of that name does."""
    return lambda *args, **options: by_function(getattr(np, name), args, options)


class RecordingArray(np.ndarray[Any, Any]):
    @property
    def dtype(self) -> np.dtype[Any]:
        """Users' code sees what it would in a real call. A library must know the truth."""
        return _FLOAT if is_users(sys._getframe(1)) else np.dtype(object)

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        return by_ufunc(ufunc, method, inputs, options)

    def __array_function__(self, function: Kernel, _: Any, args: Any, options: Any) -> Any:
        return by_function(function, args, options)

    def astype(self, dtype: Any, *_: Any, **__: Any) -> Any:
        if np.dtype(dtype) == _FLOAT:
            return self.copy()
        # To whole numbers on conditions. To anything else, a number escapes.
        return lifted(objects(self).astype(dtype))

    mean, var, std, round, dot = map(_by_numpy, ("mean", "var", "std", "round", "dot"))

    def __repr__(self) -> str:
        return str(objects(self))

    __str__ = __repr__


def objects(given: Any) -> Array:
    """An array of objects that NumPy treats as any other. It shares a recording array's memory."""
    _notice_singles(given)
    return np.asarray(given, object)


def _notice_singles(given: Any) -> None:
    if type(given) is np.ndarray and given.dtype == np.float32 and (tape := running.get()):
        tape.has_singles = True


def as_array(given: Any) -> Any:
    return objects(given).view(RecordingArray)


def values(given: Any) -> Array:
    """In doubles. Only for what does not enter the result, such as the choice of a pivot."""
    array = objects(given)
    return np.reshape([*map(value_of, array.flat)], array.shape).astype(float)


def _leaves(tree: Any) -> Iterator[Any]:
    if isinstance(tree, list | tuple | dict):
        spend(len(tree) / _ITEMS_AN_OPERATION)
        for item in tree.values() if isinstance(tree, dict) else tree:
            yield from _leaves(item)
    else:
        yield tree


def _mapped(change: Kernel, tree: Any) -> Any:
    if type(tree) is dict:
        return {key: _mapped(change, item) for key, item in tree.items()}
    if isinstance(tree, list | tuple):
        items = [_mapped(change, item) for item in tree]
        is_same = all(new is old for new, old in zip(items, tree, strict=True))
        return tree if is_same else getattr(tree, "_make", type(tree))(items)
    return change(tree)


def _holds_objects(given: Any) -> bool:
    kind = type(given)
    return kind is RecordingArray or (kind is np.ndarray and given.dtype.kind == "O")


def is_recording(tree: Any) -> bool:
    """Whether some arguments hold a recording number."""
    for leaf in _leaves(tree):
        if RecordingNumber in map(type, leaf.flat if _holds_objects(leaf) else [leaf]):
            return True
    return False


def lifted(given: Any) -> Any:
    """A result of NumPy, as the code is to get it."""
    if type(given) is not np.ndarray:
        return given
    _notice_singles(given)
    if given.dtype.kind == "O":
        is_numbers = all(isinstance(item, number.REALS) for item in given.flat)
        return given.view(RecordingArray) if is_numbers else given
    if given.dtype != _FLOAT or given.size > _LARGEST_LIFTED or not running.get():
        return given
    spend(numbers=2 * given.size)
    return np.fromiter(given.flat, object, given.size).reshape(given.shape).view(RecordingArray)


def _lowered(given: Any) -> Any:
    if type(given) is not RecordingArray:
        return given
    spend(numbers=2 * given.size)
    return objects(given).astype(float)


def _as_objects(given: Any) -> Any:
    """Without the types that would bring a call back here."""
    return objects(given) if type(given) in (RecordingArray, RecordingNumber) else given


def require_doubles(dtype: Any) -> None:
    if dtype is not None and np.dtype(dtype) not in (_FLOAT, np.dtype(object)):
        stop(f"it converts numbers to {np.dtype(dtype)}")


# Functions


def by_function(function: Kernel, args: Sequence[Any], options: Mapping[str, Any]) -> Any:
    spend(_CALL)
    given = (tuple(args), dict(options))
    package = package_of(getattr(function, "__module__", ""))
    name = getattr(function, "__name__", "")
    if package == "scipy" and any(isinstance(leaf, _CALLBACKS) for leaf in _leaves(given)):
        stop(f"it calls SciPy's {name}")  # at once, since some solvers print what they cannot take
    if not is_recording(given) and "out" not in options:
        plain_args, plain_options = plain = _mapped(_lowered, given)
        result = function(*plain_args, **plain_options)
        if plain is given or not _is_tied_to(result, plain):
            return _mapped(partial(_lifted_unless_in, plain), result)
    if own := IMPLEMENTATIONS.get((package, name)):
        try:
            _signature(own).bind(*args, **options)
        except TypeError:
            stop(f"derivx does not follow {name} with these arguments")
        return _mapped(lifted, own(*args, **options))
    plain_args, plain_options = _mapped(_as_objects, given)
    if plain_options.get("dtype") is not None:
        require_doubles(plain_options["dtype"])
        plain_options["dtype"] = object
    return _mapped(lifted, function(*plain_args, **plain_options))


def _is_tied_to(result: Any, arguments: Any) -> bool:
    """Whether the call works in place or gives a view, which a copy in doubles cannot stand for."""
    arrays = [leaf for leaf in _leaves(arguments) if isinstance(leaf, np.ndarray)]
    results = [leaf for leaf in _leaves(result) if isinstance(leaf, np.ndarray)]
    shares = any(np.may_share_memory(one, other) for one in results for other in arrays)
    return shares or result is None


def _lifted_unless_in(arguments: Any, result: Any) -> Any:
    is_a_view = isinstance(result, np.ndarray) and _is_tied_to(result, arguments)
    return result if is_a_view else lifted(result)


# Ufuncs


def by_ufunc(ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: dict[str, Any]) -> Any:
    is_call = method == "__call__"
    if is_call and not options and all(isinstance(item, number.REALS) for item in inputs):
        spend(1)
        return (
            _of_numbers(ufunc)(*inputs) if number.tape_of(inputs) else ufunc(*map(value_of, inputs))
        )
    spend(_CALL)
    out = options.pop("out", None)
    where = options.pop("where", True) if is_call else True
    if method == "at":
        return _elementwise(ufunc).at(objects(inputs[0]), inputs[1], *map(objects, inputs[2:]))
    if is_recording([inputs, options]):
        result = _on_objects(ufunc, method, inputs, options)
    else:
        result = _mapped(lifted, getattr(ufunc, method)(*_mapped(_lowered, inputs), **options))
    if out is None:
        return result
    for target, part in zip(out, result if len(out) > 1 else [result], strict=True):
        if where is True:
            target[...] = part
        else:
            mask = np.broadcast_to(where, target.shape)
            target[mask] = np.broadcast_to(objects(part), target.shape)[mask]
    return out if len(out) > 1 else out[0]


def _on_objects(
    ufunc: np.ufunc, method: str, inputs: Sequence[Any], options: dict[str, Any]
) -> Any:
    name = ufunc.__name__
    if name in _LOGICAL:
        return getattr(ufunc, method)(*(objects(item).astype(bool) for item in inputs), **options)
    require_doubles(options.pop("dtype", None))
    require_room_for(*inputs)
    each = ufunc if name in _PRODUCTS else _elementwise(ufunc)
    if "where" in options and ufunc.identity is not None:
        options.setdefault("initial", float(ufunc.identity))
    indexes = inputs[1:] if method == "reduceat" else ()
    arrays = map(objects, inputs[: len(inputs) - len(indexes)])
    result = getattr(each, method)(*arrays, *indexes, **options)
    if name in COMPARED or name in (*ABOUT_FINITENESS, "signbit"):
        return np.asarray(result, bool)[()]
    return _mapped(lifted, result)


def require_room_for(*inputs: Any) -> None:
    """Give up before a large array is turned into objects."""
    if tape := running.get():
        tape.require_room(max(np.size(_as_objects(item)) for item in inputs))


@cache
def _elementwise(ufunc: np.ufunc) -> Any:
    return np.frompyfunc(_of_numbers(ufunc), ufunc.nin, ufunc.nout, identity=ufunc.identity)


@cache
def _of_numbers(ufunc: np.ufunc) -> Kernel:
    """The ufunc for single numbers, of which some may be recording."""
    name = ufunc.__name__
    if name in COMPARED:
        return lambda left, right: np.bool_(number.compared(COMPARED[name], left, right))
    if name in ABOUT_FINITENESS:
        return partial(number.finiteness, ufunc)
    if name == "signbit":
        return lambda x: np.bool_(x < 0)
    if name == "rint":
        return lambda x: np.float64(round(x))
    if name == "clip":  # in two steps, since either end may be infinite
        return lambda x, low, high: np.minimum(np.maximum(x, low), high)
    if name not in MEANINGS:
        return lambda *_: stop(f"derivx does not follow {name}")
    if isinstance(meaning := MEANINGS[name], str):
        return partial(computed, meaning, ufunc)
    return lambda *numbers: tuple(
        computed(rule, partial(_one_result, ufunc, place), *numbers)
        for place, rule in enumerate(meaning)
    )


def _one_result(ufunc: np.ufunc, place: int, *numbers: float) -> Any:
    return ufunc(*numbers)[place]


RecordingNumber.by_ufunc = by_ufunc
RecordingNumber.by_function = by_function
RecordingNumber.as_array = as_array
