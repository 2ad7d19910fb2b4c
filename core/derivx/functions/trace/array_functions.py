"""The functions of NumPy and SciPy that do not work on objects, or would branch needlessly.

Each takes the arguments of the function that it stands for. One that it lacks ends the trace.
"""

import sys
from functools import partial
from typing import Any

import numpy as np

from derivx.functions.trace.arrays import (
    as_array,
    by_function,
    implements,
    lifted,
    objects,
    require_doubles,
    require_room_for,
    values,
)
from derivx.functions.trace.number import Kernel, as_recording, computed
from derivx.functions.trace.tape import running, spend, stop
from derivx.notation.read.names import SHORTHANDS

# What a call of a kernel that is written in Python costs, in operations.
_PYTHON_KERNEL = 10


def exactly(given: Any) -> Any:
    """An array whose constants record too, so that our arithmetic on them rounds nothing."""
    tape = running.get()
    assert tape
    require_room_for(given)
    return as_array(_each(partial(as_recording, tape=tape), given))


def _each(function: Kernel, *given: Any) -> Any:
    return lifted(np.frompyfunc(function, len(given), 1)(*map(objects, given)))


def by_rule(meaning: str, kernel: Kernel, *given: Any) -> Any:
    """A function that works number by number, and is no ufunc."""

    def real(*numbers: float) -> Any:
        value = np.asarray(kernel(*numbers))[()]
        return value if value.imag else value.real

    def of_numbers(*numbers: Any) -> Any:
        spend(_PYTHON_KERNEL)
        return computed(meaning, real, *numbers)

    return _each(of_numbers, *given)


# Making arrays


@implements("numpy.array")
def _array(given: Any, dtype: Any = None, *, copy: Any = True, ndmin: int = 0, **_: Any) -> Any:
    if dtype is not None and np.dtype(dtype).kind in "iub":
        return objects(given).astype(dtype)
    require_doubles(dtype)
    return np.array(
        _without_wrapping(given), object, copy=True if copy is True else None, ndmin=ndmin
    )


def _without_wrapping(given: Any) -> Any:
    """In an array of objects, NumPy would keep an array of no dimensions as an element."""
    if isinstance(given, list | tuple):
        return [*map(_without_wrapping, given)]
    return given[()] if isinstance(given, np.ndarray) and not given.ndim else given


@implements("numpy.asarray", "numpy.asanyarray", "numpy.ascontiguousarray")
@implements("numpy.asarray_chkfinite")
def _asarray(given: Any, dtype: Any = None, **_: Any) -> Any:
    return _array(given, dtype, copy=False)


def _of_the_shape(function: Kernel, given: Any, *args: Any, **options: Any) -> Any:
    return function(values(given), *args, **options)


for _name in ("zeros_like", "ones_like", "empty_like", "isrealobj", "iscomplexobj", "isreal"):
    implements(f"numpy.{_name}")(partial(_of_the_shape, getattr(np, _name)))


@implements("numpy.full_like")
def _full_like(given: Any, fill_value: Any, dtype: Any = None) -> Any:
    return by_function(np.full, [objects(given).shape, fill_value], {"dtype": dtype or float})


@implements("numpy.isscalar")
def _isscalar(given: Any) -> bool:
    return isinstance(given, float)


@implements("numpy.linspace")
def _linspace(start: Any, end: Any, num: int = 50, endpoint: bool = True) -> Any:
    parts = max(num - 1 if endpoint else num, 1)
    return start + np.multiply.outer(np.arange(num), end - start) / parts


@implements("numpy.real", "numpy.real_if_close")
def _real(given: Any) -> Any:
    return objects(given)[()]


@implements("numpy.nan_to_num")
def _nan_to_num(given: Any, *_: Any, **__: Any) -> Any:
    if not np.isfinite(as_array(given)).all():
        stop("it replaces a number that is infinite or NaN")
    return objects(given).copy()[()]


# Reductions


def _reduced(ufunc: np.ufunc, given: Any, axis: Any = None, **options: Any) -> Any:
    return ufunc.reduce(exactly(given), axis, **options)


implements("numpy.sum")(partial(_reduced, np.add))
implements("numpy.max", "numpy.amax")(partial(_reduced, np.maximum))
implements("numpy.min", "numpy.amin")(partial(_reduced, np.minimum))


def _count(given: Any, axis: Any) -> int:
    return int(np.sum(np.ones(objects(given).shape, int), axis).max(initial=0))


@implements("numpy.mean")
def _mean(given: Any, axis: Any = None, dtype: Any = None, *, keepdims: bool = False) -> Any:
    return _reduced(np.add, given, axis, dtype=dtype, keepdims=keepdims) / _count(given, axis)


@implements("numpy.var")
def _var(given: Any, axis: Any = None, *, ddof: int = 0, keepdims: bool = False) -> Any:
    squares = (as_array(given) - _mean(given, axis, keepdims=True)) ** 2
    return _reduced(np.add, squares, axis, keepdims=keepdims) / (_count(given, axis) - ddof)


@implements("numpy.std")
def _std(*args: Any, **options: Any) -> Any:
    return np.sqrt(_var(*args, **options))


@implements("numpy.dot")
def _dot(left: Any, right: Any) -> Any:
    require_room_for(left, right)
    return np.dot(objects(left), objects(right))


@implements("scipy.logsumexp")
def _logsumexp(given: Any, axis: Any = None, b: Any = None, keepdims: bool = False) -> Any:
    total = _reduced(np.logaddexp, given, axis, keepdims=True)
    if b is not None:
        total = total + np.log(_reduced(np.add, b * np.exp(given - total), axis, keepdims=True))
    return total if keepdims else objects(total).squeeze(axis)[()]


@implements("scipy.log_softmax")
def _log_softmax(given: Any, axis: Any = None) -> Any:
    return as_array(given) - _logsumexp(given, axis, keepdims=True)


@implements("scipy.softmax")
def _softmax(given: Any, axis: Any = None) -> Any:
    return np.exp(_log_softmax(given, axis))


# Number by number


@implements("numpy.clip")
def _clip(given: Any, a_min: Any = None, a_max: Any = None, **ends: Any) -> Any:
    low, high = ends.pop("min", a_min), ends.pop("max", a_max)
    result = np.maximum(as_array(given), -np.inf if low is None else low)
    return np.minimum(result, np.inf if high is None else high, **ends)


@implements("numpy.round", "numpy.around")
def _round(given: Any, decimals: int = 0) -> Any:
    return _each(lambda x: np.float64(round(x, decimals)), given)


@implements("numpy.isclose")
def _isclose(a: Any, b: Any, rtol: float = 1e-5, atol: float = 1e-8, **_: Any) -> Any:
    return abs(as_array(a) - as_array(b)) <= atol + rtol * abs(as_array(b))


@implements("numpy.allclose")
def _allclose(*args: Any, **options: Any) -> bool:
    return bool(np.all(_isclose(*args, **options)))


@implements("numpy.sinc")
def _sinc(given: Any) -> Any:
    return by_rule("sinc(pi*u)", np.sinc, given)


@implements("numpy.interp")
def _interp(x: Any, xp: Any, fp: Any, left: Any = None, right: Any = None) -> Any:
    nodes, heights, guide = objects(xp), objects(fp), values(xp)

    def at(x: Any) -> Any:
        # Only the two comparisons that decide are conditions. They move `above` if they are forced.
        above = int(np.searchsorted(guide, values(x), "right"))
        while above > 0 and x < nodes[above - 1]:
            above -= 1
        while above < len(nodes) and x >= nodes[above]:
            above += 1
        if above == 0:
            return heights[0] if left is None else left
        if above == len(nodes):
            return heights[-1] if right is None or x == nodes[-1] else right
        (x0, x1), (y0, y1) = (exactly(part[above - 1 : above + 1]) for part in (nodes, heights))
        return y0 + (x - x0) * ((y1 - y0) / (x1 - x0))

    return _each(at, x)


def _special(name: str, meaning: str, *given: Any) -> Any:
    return by_rule(meaning, getattr(sys.modules["scipy.special"], name), *given)


@implements("scipy.polygamma")
def _polygamma(n: Any, x: Any) -> Any:
    return _special("polygamma", "polygamma", n, x)


@implements("scipy.spherical_jn")
def _spherical_jn(n: Any, z: Any) -> Any:
    return _special("spherical_jn", "sphericalj", n, z)


@implements("scipy.zeta")
def _zeta(x: Any, q: Any = None) -> Any:
    return _special("zeta", "zeta", x) if q is None else _special("zeta", "hurwitzzeta", x, q)


@implements("scipy.lambertw")
def _lambertw(z: Any, k: int = 0, tol: float = 0) -> Any:
    if k != 0:
        stop("derivx follows only the main branch of lambertw")
    return _special("lambertw", "lambertw", z)


@implements("scipy.factorial")
def _factorial(n: Any) -> Any:
    return _special("factorial", SHORTHANDS["factorial"], n)
