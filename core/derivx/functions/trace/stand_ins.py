"""What the traced code gets in place of the functions of math, NumPy, SciPy and the builtins."""

import math
import sys
from collections.abc import Iterable
from functools import partial, reduce
from typing import Any

import numpy as np

# Loading these two registers their functions.
from derivx.functions.trace import array_functions, linear_algebra  # noqa: F401
from derivx.functions.trace.arrays import RecordingArray, by_function, by_ufunc, is_recording
from derivx.functions.trace.libraries import WITH_STAND_INS, package_of
from derivx.functions.trace.number import REALS, Kernel, computed, finiteness
from derivx.functions.trace.rules import ABOUT_FINITENESS, MEANINGS
from derivx.notation.read.names import NORMAL_CDF, NORMAL_PDF, NORMAL_QUANTILE


def stand_in(given: Any) -> Any:
    """For something of a library: what takes its place, or else itself."""
    if isinstance(given, np.ufunc):
        return _Ufunc(given)
    if given is np.float64:
        return _Float64
    if given is min or given is max:
        return partial(_extreme, given)
    if given is getattr(sys.modules.get("scipy.stats"), "norm", NotImplemented):
        return _Normal(given)
    package = package_of(getattr(given, "__module__", ""))
    is_function = callable(given) and hasattr(given, "__name__") and not isinstance(given, type)
    if package not in WITH_STAND_INS or not is_function:
        return given
    return _of_math(given) if package == "math" else _Function(given)


class _Function:
    """NumPy does not look for recording numbers in lists, and makes arrays that cannot hold any."""

    def __init__(self, function: Any) -> None:
        self._function = function

    def __call__(self, *args: Any, **options: Any) -> Any:
        return by_function(self._function, args, options)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._function, name)


class _Ufunc(_Function):
    def __call__(self, *args: Any, **options: Any) -> Any:
        ufunc = self._function
        if len(args) > ufunc.nin:
            options["out"] = args[ufunc.nin :]
        if "out" in options and not isinstance(options["out"], tuple):
            options["out"] = None if options["out"] is None else (options["out"],)
        return by_ufunc(ufunc, "__call__", args[: ufunc.nin], options)


class _LikeFloat64(type):
    def __instancecheck__(cls, instance: Any) -> bool:
        return isinstance(instance, np.float64)


class _Float64(np.float64, metaclass=_LikeFloat64):
    """It is a type too, as in dtype=np.float64."""

    def __new__(cls, given: Any = 0.0) -> Any:
        return by_function(np.asarray, [given, float], {})[()]


def _extreme(builtin: Kernel, *args: Any, **options: Any) -> Any:
    """min or max of numbers is an operation of the graph, and no branch."""
    items = list(args[0]) if len(args) == 1 else args
    if options or not all(isinstance(item, REALS) for item in items) or not is_recording(items):
        return builtin(items, **options)
    return reduce(partial(computed, builtin.__name__, builtin), items)


# math


def _of_math(function: Kernel) -> Kernel:
    name = function.__name__
    if name in ABOUT_FINITENESS:
        own: Kernel = partial(finiteness, function)
    elif name in _MATH:
        own = _MATH[name]
    # The first three give an int by the number's own methods, and NumPy's remainder is another.
    elif name in MEANINGS and name not in ("floor", "ceil", "trunc", "remainder"):
        own = partial(computed, str(MEANINGS[name]), function)
    else:
        return function

    def called(*args: Any, **options: Any) -> Any:
        items = [*map(_as_a_number if name not in _OF_SEQUENCES else list, args)]
        return own(*items, **options) if is_recording(items) else function(*items, **options)

    return partial(called)  # unlike a function, it does not become a method in a class


def _as_a_number(given: Any) -> Any:
    return given.item() if type(given) is RecordingArray else given


def _log(x: Any, base: Any = None) -> Any:
    if base is None:
        return computed("log", math.log, x)
    return computed("log(u)/log(v)", math.log, x, base)


def _hypot(*sides: Any) -> Any:
    if len(sides) == 2:
        return computed("hypot", math.hypot, *sides)
    return computed("sqrt", math.sqrt, _total(side**2 for side in array_functions.exactly(sides)))


def _total(terms: Iterable[Any]) -> Any:
    return reduce(lambda total, term: total + term, terms)


def _isclose(a: Any, b: Any, *, rel_tol: float = 1e-9, abs_tol: float = 0.0) -> bool:
    return bool(abs(a - b) <= _extreme(max, rel_tol * _extreme(max, abs(a), abs(b)), abs_tol))


_OF_SEQUENCES = ("fsum", "dist", "sumprod")
_MATH: dict[str, Kernel] = {
    "log": _log,
    "hypot": _hypot,
    "isclose": _isclose,
    "fsum": lambda terms: _total(array_functions.exactly(terms)),
    "dist": lambda p, q: _hypot(*(a - b for a, b in zip(p, q, strict=True))),
    "sumprod": lambda p, q: _total(a * b for a, b in zip(p, q, strict=True)),
    "ldexp": lambda x, exponent: x * 2.0**exponent,
    "modf": lambda x: (x - int(x), float(int(x))),
}


# scipy.stats.norm


class _Normal(_Function):
    """The one distribution that the catalogue has."""

    _RULES = {  # noqa: RUF012 - never changed
        "cdf": NORMAL_CDF,
        "sf": "normcdf((v - u)/w)",
        "pdf": NORMAL_PDF,
        "logcdf": f"log({NORMAL_CDF})",
        "logpdf": "-((u - v)/w)**2/2 - log(w) - log(2*pi)/2",
        "ppf": NORMAL_QUANTILE,
    }

    def __init__(self, distribution: Any, *frozen: Any) -> None:
        super().__init__(distribution)
        self._frozen = frozen

    def __call__(self, loc: Any = 0, scale: Any = 1) -> "_Normal":
        return _Normal(self._function, loc, scale)

    def __getattr__(self, name: str) -> Any:
        method = getattr(self._function, name)
        if name not in self._RULES:
            return getattr(self._function(*self._frozen), name) if self._frozen else method
        usual_loc, usual_scale = self._frozen or (0, 1)

        def called(x: Any, loc: Any = usual_loc, scale: Any = usual_scale) -> Any:
            if not is_recording([x, loc, scale]):
                return by_function(method, [x, loc, scale], {})
            return array_functions.by_rule(self._RULES[name], method, x, loc, scale)

        return called
