"""The values of options, as users write them. Each reader refuses a value that is not valid."""

import math
from collections.abc import Callable, Iterable, Mapping
from numbers import Real
from typing import Any

from derivx import limits
from derivx.errors import InputError, clipped
from derivx.notation.read.detection import notation_named
from derivx.problem.point import (
    finite,
    items_of,
    normal_name,
    positive,
    words,
)
from derivx.problem.spacing import AUTO


def read_names(value: Any) -> tuple[str, ...]:
    """A SymPy symbol keeps its name, however odd."""
    return tuple(
        name
        for item in items_of(value)
        for name in (map(normal_name, words(item)) if isinstance(item, str) else [str(item)])
        if name
    )


def read_partials(given: Any) -> tuple[tuple[str, ...], ...]:
    """From "x,y,y", from ["x", "y", "y"], or from a list of either."""
    items = list(given) if isinstance(given, list | tuple) else [given]
    is_one = not any(isinstance(item, list | tuple) or "," in str(item) for item in items)
    found = tuple(dict.fromkeys(map(read_names, [items] if is_one else items)))
    if not all(found) or any(name.isdigit() for names in found for name in names):
        mend = "Give a name for each differentiation, as in --partial x,y,y."
        raise InputError("a partial derivative needs names", mend)
    return found


def from_zero(name: str) -> Callable[[Any], int]:
    return lambda value: limits.require_within(name, value, limits.ORDER, least=0)


def one_of(what: str, *choices: str) -> Callable[[Any], str]:
    def read(word: Any) -> str:
        if word not in choices:
            raise InputError(
                f"there is no {what} {clipped(str(word))}", f"Write {' or '.join(choices)}."
            )
        return str(word)

    return read


def up_to(limit: int, name: str) -> Callable[[Any], int]:
    return lambda value: limits.require_within(name, value, limit)


def read_notation(name: Any) -> str:
    notation_named(str(name))
    return str(name)


def read_timeout(seconds: Any) -> float:
    if not (isinstance(seconds, Real) and 0 < float(seconds) < math.inf):
        raise InputError(f"a timeout of {seconds!r} s cannot be kept", "Give a positive number.")
    return float(seconds)


def read_noise(given: Any) -> float | str:
    if given == AUTO:
        return AUTO
    if (eta := positive(given, "the noise")) >= 1:
        raise InputError(f"a relative noise of {eta:g} leaves no digit", "Give one below 1.")
    return eta


def read_tolerance(name: str) -> Callable[[Any], float]:
    def read(value: Any) -> float:
        if not (isinstance(value, Real) and 0 <= float(value) < math.inf):
            raise InputError(f"{name} cannot be {value}", "Give 0 or a positive number.")
        return float(value)

    return read


def read_columns(given: Any) -> tuple[tuple[str, str], ...]:
    """Each name with the title of its column."""
    if isinstance(given, Mapping):
        given = [f"{name}={title}" for name, title in given.items()]
    found: dict[str, str] = {}
    for item in [given] if isinstance(given, str) else given:
        name, _, title = str(item).partition("=")
        if not name.strip() or not title.strip() or normal_name(name) in found:
            mend = "Give each name once, as in --column 'v=Channel 1 (V)' or --column v=2."
            raise InputError(f"{clipped(str(item))!r} does not give a name its column", mend)
        found[normal_name(name)] = title.strip()
    return tuple(found.items())


def read_header(line: Any) -> int:
    if not isinstance(line, int) or line < 0:
        raise InputError(f"there is no line {line!r}", "Count from 1; give 0 for no header.")
    return line


def read_switch(value: Any) -> bool:
    if value not in (True, False):
        raise InputError(f"{clipped(repr(value))} is neither true nor false", "Give one of them.")
    return bool(value)


def read_arguments(given: Any) -> tuple[Any, ...]:
    """A tuple or a list of them, or else just one, as in SciPy."""
    return tuple(given) if isinstance(given, tuple | list) else (given,)


def read_radius(given: Any) -> float:
    return read_tolerance("the radius")(finite(given, "the radius"))


def read_span(given: Any) -> str:
    if isinstance(given, str):
        return given
    if not isinstance(given, Iterable):
        raise InputError(f"{clipped(repr(given))} is no range", "Give both ends, as in (0, 1).")
    return ":".join(map(str, given))
