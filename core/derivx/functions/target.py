"""What the methods see of a function."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from derivx.errors import InputError
from derivx.graph.expr import Expr
from derivx.isolation.deadline import Deadline

Array = np.ndarray[Any, np.dtype[Any]]


class CodeFailure(InputError):
    """Users' code gave no value at any of the points it was asked for."""


@contextmanager
def watching_underflow() -> Iterator[list[str]]:
    flags: list[str] = []
    with np.errstate(under="call", call=lambda kind, _: flags.append(kind)):
        yield flags


class Target:
    name = "f"
    is_formula = False
    deadline: Deadline | None = None
    """Checked by a target that can be stopped part of the way."""
    failure = ""
    """Why the first point that failed gave no value."""
    shape: tuple[int, ...] | None = None
    """The shape of one value, once that is known."""

    def __call__(self, points: Array) -> Array:
        """Values (..., outputs) at points (..., variables); NaN where there is none."""
        raise NotImplementedError

    def at_point(self, x: Sequence[float]) -> list[float]:
        """The values at the point that was asked for, where code must work."""
        values = self(np.array([x]))[0]
        self.require_a_value(values)
        return list(values.tolist())

    def as_returned(self, x: Array) -> Any:
        """The result at one point, in the form that Python code gave it. None if it failed."""
        raise NotImplementedError

    def with_underflow(self, points: Array) -> tuple[Array, bool]:
        """The values, and whether anything underflowed on the way to them."""
        with watching_underflow() as flags:
            return self(points), bool(flags)

    def in_single(self) -> "Target":
        """The same function in single precision."""
        return _Rounded(self)

    def dual(self, points: Array, columns: Sequence[tuple[int, ...]]) -> Array:
        """Partial derivatives (rows, outputs, columns) at points (rows, variables), in doubles."""
        raise NotImplementedError

    def of(self, outputs: Sequence[Expr]) -> "Target":
        """For one that has a graph: other formulas, in the same variables and arithmetic."""
        raise NotImplementedError

    def resolution(self, values: Array) -> Array:
        """The unit of the last digit that is kept of each value, if it is printed."""
        return np.zeros_like(values)

    def require_a_value(self, values: Array) -> None:
        """Code that fails at some points has a domain. Code that fails at all is at fault."""
        if self.failure and np.isnan(values).all():
            raise CodeFailure(self.failure, "Mend the code, or give a point where it works.")

    def assembled(self, points: Array, found: list[Array | None]) -> Array:
        """One value for each point, all of one shape; None is a point that failed."""
        given = [value for value in found if value is not None]
        if given and self.shape is None:
            self.shape = given[0].shape
        width = math.prod(self.shape or ())
        for value in given:
            if value.size != width:
                cause = f"{self.name} gave {width} values at one point and {value.size} at another"
                raise InputError(cause, "Give the same number at every point.")
        values = np.full((len(found), width), np.nan, points.dtype)
        for row, result in zip(values, found, strict=True):
            if result is not None:
                row[:] = result.ravel()
        return values.reshape(*points.shape[:-1], width)


class _Rounded(Target):
    """Code keeps its own arithmetic, so only what goes in and comes out can be rounded."""

    def __init__(self, target: Target) -> None:
        self.target = target

    def __call__(self, points: Array) -> Array:
        narrow, wide = (np.complex64, complex) if np.iscomplexobj(points) else (np.float32, float)
        values = self.target(points.astype(narrow).astype(wide))
        return values.astype(narrow).astype(points.dtype)
