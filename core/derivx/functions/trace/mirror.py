"""A copy of users' code and of all that it can reach, in which a traced run takes place.

The copy sees stand-ins for the functions of math and NumPy, and whatever it stores is thrown away
with it. So nothing is patched, and the program and its other threads see no difference.

A function is copied with its closure and its defaults, and gets globals that copy each name when
it is first read. Classes, their instances and containers are copied whole. What belongs to a
library is shared.
"""

import builtins
import functools
import threading
import types
from abc import ABCMeta
from collections import OrderedDict, defaultdict, deque
from collections.abc import Callable, Iterable
from contextlib import suppress
from copy import copy
from typing import Any

import numpy as np

from derivx.functions.trace.arrays import lifted
from derivx.functions.trace.libraries import WITH_STAND_INS, is_library, package_of
from derivx.functions.trace.number import RecordingNumber
from derivx.functions.trace.stand_ins import stand_in
from derivx.functions.trace.tape import spend

_ATOMS = frozenset({type(None), bool, int, float, complex, str, bytes, range, np.float64})
_PLAIN_HOLDERS = (dict, OrderedDict, defaultdict, list, deque, set, types.SimpleNamespace)
_CACHED = type(functools.cache(id))
# The interpreter reads these from the globals directly, so they must be there from the start.
_OF_A_MODULE = ("__name__", "__package__", "__spec__", "__file__")
# The new class has its own. A copy must not release what the original holds, nor announce itself.
_NOT_COPIED = frozenset(
    {"__dict__", "__weakref__", "__slots__", "__abstractmethods__", "_abc_impl"}
    | {"__del__", "__init_subclass__"}
)
_IN_C = (types.WrapperDescriptorType, types.MethodDescriptorType)
_CELLS_A_NUMBER = 10  # a table is copied that much faster than a list
_HEAP_TYPE = 1 << 9


class Mirror:
    def __init__(self) -> None:
        self._copies: dict[int, tuple[Any, Any]] = {}
        """By identity: the original, which is kept so that its id stays its own, and the copy."""
        self._globals: dict[int, _Globals] = {}
        own = {"min": stand_in(min), "max": stand_in(max), "__import__": self._import}
        self.builtins = vars(builtins) | own

    def __call__(self, given: Any) -> Any:
        if type(given) in _ATOMS:
            return given
        if id(given) not in self._copies:
            spend(1)
            self._keep(given, self._copied(given))
        return self._copies[id(given)][1]

    def _keep(self, given: Any, found: Any) -> Any:
        """Before its parts are copied, since they may lead back to it."""
        return self._copies.setdefault(id(given), (given, found))[1]

    def _all(self, items: Iterable[Any]) -> list[Any]:
        items = list(items)
        spend(numbers=len(items))
        return items if _ATOMS.issuperset(map(type, items)) else [*map(self, items)]

    def _copied(self, given: Any) -> Any:
        kind = type(given)
        if copier := _COPIERS.get(kind):
            return copier(self, given)
        if issubclass(kind, type):
            return self._class(given) if _is_users_class(given) else stand_in(given)
        if issubclass(kind, types.ModuleType):
            return self._module(given)
        if kind in _PLAIN_HOLDERS:
            return self._filled(given, copy(given))
        if package_of(kind.__module__) == "pandas" and hasattr(kind, "iloc"):  # a table or a column
            spend(numbers=given.size // _CELLS_A_NUMBER)
            return given.copy()
        return self._instance(given) if _is_users_class(kind) else stand_in(given)

    # Code

    def _import(self, *args: Any, **options: Any) -> Any:
        return self(__import__(*args, **options))

    def _module(self, module: types.ModuleType) -> Any:
        name = module.__name__
        if is_library(name) and package_of(name) not in WITH_STAND_INS:
            return module
        return _Module(module, self.globals_for(vars(module)))

    def globals_for(self, original: dict[str, Any]) -> "_Globals":
        if id(original) not in self._globals:
            self._globals[id(original)] = _Globals(original, self)
        return self._globals[id(original)]

    def _function(self, function: Any) -> Any:
        names = function.__globals__
        if not is_library(names.get("__name__")):
            names = self.globals_for(names)
        elif not _wraps_users_code(function):
            return stand_in(function)
        cells = function.__closure__ or ()
        new_cells = [cell for cell in cells if id(cell) not in self._copies]
        closure = tuple(self._keep(cell, types.CellType()) for cell in cells)
        found = self._keep(
            function, types.FunctionType(function.__code__, names, None, None, closure)
        )
        for cell in new_cells:
            with suppress(ValueError):  # it is empty
                self(cell).cell_contents = self(cell.cell_contents)
        found.__defaults__ = self(function.__defaults__)
        found.__kwdefaults__ = self(function.__kwdefaults__)
        return self._with_attributes(function, found)

    def _cached(self, function: Any) -> Any:
        """The cache still answers for plain arguments, whose results may be slow to make."""

        known: dict[tuple[Any, ...], Any] = {}

        def called(*args: Any, **options: Any) -> Any:
            given = [*args, *options.values()]
            if _ATOMS.issuperset(map(type, given)):
                return self(function(*args, **options))
            key = (*options, *map(_as_a_key, given))
            if key not in known:
                known[key] = self(function.__wrapped__)(*args, **options)
            return known[key]

        return called

    def _method(self, method: Any) -> Any:
        function, owner = self(method.__func__), self(method.__self__)
        is_shared = owner is method.__self__ and function is method.__func__
        return method if is_shared else types.MethodType(function, owner)

    def _builtin(self, function: Any) -> Any:
        """It may be a method of something that is copied, such as the append of a list."""
        owner = function.__self__
        if type(owner) in _PLAIN_HOLDERS or type(owner) in _COPIERS:
            return getattr(self(owner), function.__name__)
        return stand_in(function)

    def _class(self, original: type) -> Any:
        bases = tuple(map(self, original.__bases__))
        if id(original) in self._copies:  # a base refers to it
            return self(original)
        kept = ("__module__", "__slots__", "__orig_bases__")
        start = {name: vars(original)[name] for name in kept if name in vars(original)}
        try:
            found = self._keep(original, type(original)(original.__name__, bases, start))
        except Exception:  # a base from a library asks more of its subclasses
            return original
        for name, value in list(vars(original).items()):
            if name not in _NOT_COPIED and not isinstance(value, types.MemberDescriptorType):
                setattr(found, name, self(value))
        return found

    # Data

    def _instance(self, given: Any) -> Any:
        kind = self(type(given))
        # A __del__ that is left comes from a library, and would run for the copy too.
        if kind is type(given) or hasattr(kind, "__del__"):
            return given
        base = next((b for b in (*_PLAIN_HOLDERS, tuple) if isinstance(given, b)), object)
        try:
            found = tuple.__new__(kind, self._all(given)) if base is tuple else base.__new__(kind)
        except TypeError:  # it has parts in C
            return given
        return self._filled(given, found)

    def _filled(self, given: Any, found: Any) -> Any:
        """`found`, with a copy of all that `given` holds. None of users' methods is run."""
        if self._keep(given, found) is not found:  # it was copied meanwhile, as its class holds it
            return self(given)
        if isinstance(given, dict):
            base: Any = OrderedDict if isinstance(given, OrderedDict) else dict
            pairs = zip(self._all(base.keys(given)), self._all(base.values(given)), strict=True)
            base.clear(found)
            for key, value in pairs:
                base.__setitem__(found, key, value)
        for holder, fill in ((list, list.extend), (deque, deque.extend), (set, set.update)):
            if isinstance(given, holder):
                base = holder
                base.clear(found)
                fill(found, self._all(base.__iter__(given)))
        return self._with_attributes(given, found)

    def _with_attributes(self, given: Any, found: Any) -> Any:
        if type(given).__dictoffset__:
            vars(found).update(zip(vars(given), self._all(vars(given).values()), strict=True))
        for kind in type(given).__mro__:
            for name, slot in vars(kind).items() if "__slots__" in vars(kind) else ():
                if isinstance(slot, types.MemberDescriptorType):
                    with suppress(AttributeError):  # it is not set
                        object.__setattr__(found, name, self(slot.__get__(given)))
        return found

    def _tuple(self, given: Any) -> Any:
        return type(given)(self._all(given))

    def _vectorized(self, given: Any) -> Any:
        function = np.vectorize(self(given.pyfunc), "O", excluded=given.excluded)
        return lambda *args, **options: lifted(function(*args, **options))[()]


class _Globals(dict[str, Any]):
    def __init__(self, original: dict[str, Any], mirror: Mirror) -> None:
        super().__init__({name: original[name] for name in _OF_A_MODULE if name in original})
        self["__builtins__"] = mirror.builtins
        self.original = original
        self.mirror = mirror

    def __missing__(self, name: str) -> Any:
        return self.setdefault(name, self.mirror(self.original[name]))

    def __contains__(self, name: object) -> bool:
        return super().__contains__(name) or name in self.original


class _Module:
    def __init__(self, module: types.ModuleType, names: _Globals) -> None:
        object.__setattr__(self, "_parts", (module, names))

    def __getattribute__(self, name: str) -> Any:
        module, names = object.__getattribute__(self, "_parts")
        if name == "__dict__":
            return names
        return names[name] if name in names else names.mirror(getattr(module, name))

    def __setattr__(self, name: str, value: Any) -> None:
        vars(self)[name] = value


def _as_a_key(given: Any) -> Any:
    return (RecordingNumber, given.index) if type(given) is RecordingNumber else given


def _wraps_users_code(function: Any) -> bool:
    """As the result of a library's decorator does."""
    inner = getattr(function, "__wrapped__", None)
    return inner is not None and not is_library(getattr(inner, "__module__", "builtins"))


def _is_users_class(kind: type) -> bool:
    """One that is written in Python. Errors are shared, so that they are caught as before."""
    is_plain = type(kind) in (type, ABCMeta) and kind.__flags__ & _HEAP_TYPE
    # Code that was given to exec has no module, and so its classes seem to be builtins.
    is_own = kind.__module__ == "builtins" or not is_library(kind.__module__)
    if not (is_plain and is_own) or issubclass(kind, BaseException):
        return False
    return not any(
        type(value) in _IN_C and value.__objclass__ is kind for value in vars(kind).values()
    )


def _cached_property(mirror: Mirror, given: Any) -> Any:
    found = type(given)(mirror(given.func))
    found.attrname = given.attrname
    return found


_COPIERS: dict[type, Callable[[Mirror, Any], Any]] = {
    types.FunctionType: Mirror._function,
    types.MethodType: Mirror._method,
    types.BuiltinFunctionType: Mirror._builtin,
    _CACHED: Mirror._cached,
    tuple: Mirror._tuple,
    frozenset: Mirror._tuple,
    # A run that is stopped would leave the program's own lock held.
    type(threading.Lock()): lambda *_: threading.Lock(),
    type(threading.RLock()): lambda *_: threading.RLock(),
    np.vectorize: Mirror._vectorized,
    np.ndarray: lambda mirror, array: lifted(array.copy() if array.dtype.hasobject else array),
    staticmethod: lambda mirror, given: staticmethod(mirror(given.__func__)),
    classmethod: lambda mirror, given: classmethod(mirror(given.__func__)),
    property: lambda mirror, given: property(*map(mirror, (given.fget, given.fset, given.fdel))),
    functools.cached_property: _cached_property,  # noqa: TID251 - users' own
    functools.partial: lambda mirror, given: functools.partial(
        mirror(given.func), *mirror(given.args), **mirror(given.keywords)
    ),
}
