"""A user's Python function as a target: in this process, or in a host's."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple, TypeVar

import numpy as np

from derivx.errors import InputError, clipped
from derivx.functions import frameworks
from derivx.functions.host import Host
from derivx.functions.loading import described, load, signature_of
from derivx.functions.packing import Packing, is_sparse
from derivx.functions.target import Array, Target, watching_underflow

T = TypeVar("T")
Caught = tuple[type[BaseException], ...]
_IN_PROCESS: Caught = (Exception, SystemExit)


class NoValue(NamedTuple):
    reason: str


class Call(NamedTuple):
    """How a function is called."""

    name: str
    packing: Packing
    fixed: Array
    """The numbers that follow each point in the flat vector."""
    extra: tuple[Any, ...] = ()
    """The arguments that follow the point."""
    part: int | None = None
    """Which to take, if the function returns a value and a derivative."""

    def invoked(self, function: Callable[..., Any], values: Sequence[Any]) -> Any:
        """What the function returns for a value of each leaf."""
        positional, keywords = self.packing.arguments(values)
        if keywords and self.extra:
            # The extra arguments cannot follow by position, so they get the names that are left.
            rest = [name for name in signature_of(function).keywords if name not in keywords]
            more = dict(zip(rest[: len(self.extra)], self.extra, strict=True))
            return function(**keywords, **more)
        return function(*positional, *self.extra, **keywords)

    def result(self, function: Callable[..., Any], x: Array, caught: Caught) -> Any:
        """What the function returns, as NumPy's arrays in lists and dicts; or NoValue."""
        try:
            with np.errstate(over="ignore", invalid="ignore", divide="ignore"):
                result = self.invoked(function, self.packing.values(np.append(x, self.fixed)))
        except caught as error:
            return self._failed(x, f"raised {described(error)}")
        if self.part is not None:
            if not isinstance(result, tuple | list) or len(result) != 2:
                cause = f"{self.name} returned {clipped(repr(result))}, which is not a pair"
                raise InputError(cause, "Return the value, then the derivative.")
            result = result[self.part]
        try:
            return _plain(result, is_real=x.dtype.kind == "f")
        except _Outside as how:
            return self._failed(x, f"returned {how}")
        except Exception:
            cause = f"{self.name} returned {clipped(repr(result))}, which is not numbers"
            raise InputError(cause, "Return a number, a list or an array.") from None

    def replies(
        self, function: Callable[..., Any], points: Array, caught: Caught
    ) -> Iterator[Array | NoValue]:
        for x in points.reshape(-1, points.shape[-1]):
            result = self.result(function, x, caught)
            yield result if isinstance(result, NoValue) else joined(result)

    def _failed(self, x: Array, how: str) -> NoValue:
        numbers = ", ".join(map(repr, np.append(x, self.fixed)[:30].tolist()))
        return NoValue(f"{self.name} at {clipped(numbers)} {how}")


class _Outside(Exception):
    """A masked or complex result is how some code says that it is outside its domain."""


def _plain(result: Any, is_real: bool) -> Any:
    """A copy, as the function may use its buffer again."""
    if is_operator(result):
        return result.copy() if is_sparse(result) else result
    if isinstance(result, Mapping) and result:
        return {key: _plain(item, is_real) for key, item in result.items() if item is not None}
    if isinstance(result, list | tuple) and not all(isinstance(item, float) for item in result):
        return [_plain(np.nan if item is None else item, is_real) for item in result]
    return _numbers(result, is_real)


def _numbers(result: Any, is_real: bool) -> Array:
    """Doubles for a real point, and complex doubles for a complex one."""
    if hasattr(result, "harden_mask") and np.any(result.mask):
        raise _Outside("a masked value")
    given = frameworks.to_numpy(result) if frameworks.is_tensor(result) else np.array(result)
    if given.dtype.kind not in "biufcO" or result is None or not given.size:
        raise TypeError
    try:
        with np.errstate(over="raise"):
            value = given.astype(float if is_real and given.dtype.kind in "biuf" else complex)
    except (OverflowError, FloatingPointError):
        raise _Outside("a number too large for a double") from None
    if is_real and value.dtype.kind == "c" and value.imag.any():
        raise _Outside("a complex number")
    return value.real if is_real else value


def is_operator(value: Any) -> bool:
    """A sparse matrix, or a linear operator."""
    return is_sparse(value) or hasattr(value, "matvec")


def joined(result: Any) -> Array:
    """One array. Parts of unlike shapes are laid end to end."""
    if is_sparse(result):
        return np.asarray(result.toarray())
    if hasattr(result, "matvec"):  # one vector at a time, which is all that many of them take
        return np.array([np.ravel(result.matvec(unit)) for unit in np.eye(result.shape[1])]).T
    if isinstance(result, np.ndarray):
        return result
    items = [*map(joined, result.values() if isinstance(result, dict) else result)]
    is_even = len({item.shape for item in items}) == 1
    return np.array(items) if is_even else np.concatenate([item.ravel() for item in items])


class CodeTarget(Target):
    def applied(self, work: Callable[..., T], *arguments: Any) -> T:
        """work(function, call, *arguments), in the process where the function lives."""
        raise NotImplementedError


class PythonTarget(CodeTarget):
    def __init__(self, function: Callable[..., Any], call: Call) -> None:
        self.function = function
        self.call = call
        self.name = call.name

    def __call__(self, points: Array) -> Array:
        return _gathered(self, points, [*self.call.replies(self.function, points, _IN_PROCESS)])

    def as_returned(self, x: Array) -> Any:
        return _noted(self, self.call.result(self.function, x, _IN_PROCESS))

    def applied(self, work: Callable[..., T], *arguments: Any) -> T:
        return work(self.function, self.call, *arguments)


class HostedTarget(CodeTarget):
    def __init__(self, host: Host, folder: Path, call: Call) -> None:
        self.host = host
        self.folder = folder
        self.call = call
        self.name = call.name

    def __call__(self, points: Array) -> Array:
        return self.with_underflow(points)[0]

    def with_underflow(self, points: Array) -> tuple[Array, bool]:
        *replies, underflowed = self.host.run(self.name, _in_host, self.call, self.folder, points)
        return _gathered(self, points, replies), underflowed

    def as_returned(self, x: Array) -> Any:
        return _noted(self, self.host.run(self.name, _one_in_host, self.call, self.folder, x)[0])

    def applied(self, work: Callable[..., T], *arguments: Any) -> T:
        task = (work, self.call, self.folder, arguments)
        found: T = self.host.run(self.name, _applied_in_host, *task)[0]
        return found


def _noted(target: Target, result: Any) -> Any:
    """The result, or None. The target keeps the reason for the first failure."""
    if not isinstance(result, NoValue):
        return result
    target.failure = target.failure or result.reason
    return None


def _gathered(target: Target, points: Array, replies: Sequence[Array | NoValue]) -> Array:
    """A failure at a complex point is not noted: code need not take complex numbers."""
    if points.dtype.kind == "f":
        return target.assembled(points, [_noted(target, reply) for reply in replies])
    return target.assembled(points, [None if isinstance(r, NoValue) else r for r in replies])


def _in_host(call: Call, folder: Path, points: Array) -> Iterator[Array | NoValue | bool]:
    with watching_underflow() as flags:
        yield from call.replies(load(call.name, folder), points, (BaseException,))
    yield bool(flags)


def _applied_in_host(
    work: Callable[..., Any], call: Call, folder: Path, arguments: Sequence[Any]
) -> Iterator[Any]:
    yield work(load(call.name, folder), call, *arguments)


def _one_in_host(call: Call, folder: Path, x: Array) -> Iterator[Any]:
    result = call.result(load(call.name, folder), x, (BaseException,))
    if hasattr(result, "matvec"):  # an operator cannot be sent
        try:
            result = joined(result)
        except Exception as error:
            cause = f"the operator that {call.name} returned raised {described(error)}"
            raise InputError(cause, "Mend it.") from None
    yield result
