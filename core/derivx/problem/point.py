"""Points as users give them: constant formulas, with or without names."""

import math
import re
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from derivx.errors import InputError, clipped
from derivx.exact.values import to_double
from derivx.functions.source import position, stem
from derivx.functions.sources import is_sympy
from derivx.notation.read.languages.references import SHEET, sheet_prefix
from derivx.notation.read.names import NOT_REAL
from derivx.notation.read.reading import parse
from derivx.notation.read.scanner import plain
from derivx.problem.values import Coordinate, as_text, constant, is_a_plain_number, read_value

_NAME = re.compile(r"[^\W\d][\w$]*(?:\[[0-9]+\]|'+)?")
_PRIMES = str.maketrans({"’": "'", "′": "'", "″": "''", "‴": "'''"})


class Point(NamedTuple):
    """A point as it was given, before its values are matched to names."""

    named: dict[str, Coordinate]
    bare: list[Coordinate]
    is_vector: bool = False
    lists: frozenset[str] = frozenset()
    """The names that were given a list of values, as in x=[1, 2]."""

    def counted_from_one(self) -> "Point":
        """The same point, for a formula whose vectors start at x[1]."""
        named = {
            f"{stem(name)}[{position(name) + 1}]" if stem(name) in self.lists else name: value
            for name, value in self.named.items()
        }
        return self._replace(named=named, lists=frozenset())

    @property
    def values(self) -> list[Coordinate]:
        return [*self.named.values(), *self.bare]

    @property
    def has_names(self) -> bool:
        """Whether a value holds one, as the centre of a Taylor polynomial may."""
        return any(given.value.names for given in self.values)

    @property
    def is_empty(self) -> bool:
        return not (self.named or self.bare)


def normal_name(text: str) -> str:
    """A name as formulas spell it: x[1] for x(1), and Rates_B2 for Rates!$B$2."""
    name = plain(text).strip().translate(_PRIMES)
    name = re.sub(SHEET, sheet_prefix, name) if "!" in name or name.startswith("$") else name
    name = name.replace("$", "").removeprefix("\\")
    name = re.sub(r"\A(\w+)\(([0-9]+)\)\Z", r"\1[\2]", name) if "(" in name else name
    return "pi" if name == "π" else name


def split_commas(text: str) -> list[str]:
    """Split at the commas that are outside brackets."""
    parts, depth, start = [], 0, 0
    for mark in re.finditer(r"[(\[{,}\])]", text):
        if mark[0] in "([{":
            depth += 1
        elif mark[0] in ")]}":
            depth -= 1
        elif not depth:
            parts.append(text[start : mark.start()].strip())
            start = mark.end()
    return [*parts, text[start:].strip()]


def _as_text(at: Any) -> str:
    """A point from Python, in the notation of the command line."""
    if isinstance(at, Mapping):
        return ",".join(f"{name}={_as_text(value)}" for name, value in at.items())
    if hasattr(at, "tolist"):
        at = at.tolist()
    if not is_several(at):
        return as_text(at)
    items = [_as_text(item) for item in at]
    return ",".join(items) if any("=" in item for item in items) else f"[{','.join(items)}]"


def _vector(text: str) -> list[Coordinate] | None:
    if not (text.startswith("[") and text.endswith("]")):
        return None
    return [read_value(item) for item in split_commas(text[1:-1].rstrip(", "))]


def _require_commas(text: str) -> None:
    is_a_pair = "," in text and re.fullmatch(r"\([^()]*,[^()]*\)", text)
    if is_a_pair or (text.count("=") > 1 and re.search(r"=[^,=]*[\s;]\w+\s*=", text)):
        mend = "Write x=1,y=2 or [1, 2], and decimals with a point."
        raise InputError(f"{clipped(text)} is not how a point is written", mend)


def read_point(at: Any) -> Point:
    """`at` is text such as "pi/4", "x=1,y=2" or "[1, 2]"; or a number, mapping or sequence."""
    if isinstance(at, Mapping):
        return _from_mapping(at)
    if is_sympy(at):
        if isinstance(at, Iterable):
            return Point({}, [read_value(value) for value in at], is_vector=True)
        return Point({}, [read_value(at)])
    text = _as_text(at).strip()
    if is_a_plain_number(text):
        return Point({}, [read_value(text)])
    if text.startswith("@"):
        return read_point(read_array(text).ravel())
    if text.endswith(".npy"):
        raise InputError(f"{clipped(text)} is a file's name", f"Write @{clipped(text)} to read it.")
    if (vector := _vector(text)) is not None:
        return Point({}, vector, is_vector=True)
    return _from_parts(text)


def read_centre(at: Any) -> Point:
    """A point in which a value may have names too, as in x=a."""
    try:
        return read_point(at)
    except InputError:
        point = Point({}, [])
        for part in split_commas(_as_text(at)):
            left, _, text = (each.strip() for each in part.rpartition("="))
            found = _with_names(text)
            if found is None or (not _NAME.fullmatch(normal_name(left)) if left else point.bare):
                raise
            if left:
                _assign(point, normal_name(left), found)
            else:
                point.bare.append(found)
        if not point.has_names:
            raise
        return point


def _with_names(text: str) -> Coordinate | None:
    with suppress(InputError):
        return read_value(text)
    with suppress(InputError):
        formula = parse(text)
        is_plain = not (formula.warnings or formula.functions or formula.equations)
        if is_plain and len(formula.outputs) == 1:
            return Coordinate(text, formula.outputs[0])
    return None


def _from_parts(text: str) -> Point:
    """From values with commas between them, of which one may have no name."""
    _require_commas(text)
    point = Point({}, [])
    for index, part in enumerate(split_commas(text)):
        left, equals, right = part.partition("=")
        name = normal_name(left)
        if equals and re.fullmatch(r"d\w+/d\w+|\w+'+\(.*\)", name):
            mend = "Give a function's value and its rate by its letter alone, as in r=2,r'=0.5."
            raise InputError(f"{clipped(name)} is no name", mend)
        if not (equals and _NAME.fullmatch(name)):
            if point.bare or (index and part.isdigit()):
                mend = "Name each, as in x=1,y=2; write decimals with a point, as in 1.5; for"
                mend += " several points use --points or --range."
                raise InputError(f"the point {clipped(text)} has a value without a name", mend)
            _refuse_a_lone_name(name)
            point.bare.append(read_value(part, "a value of the point"))
        elif (vector := _vector(right.strip())) is not None:
            for place, value in enumerate(vector):
                _assign(point, f"{name}[{place}]", value)
            point = point._replace(lists=point.lists | {name})
        else:
            _assign(point, name, read_value(right, f"the value of {name}"))
    return point


def _refuse_a_lone_name(name: str) -> None:
    if name.lower() in NOT_REAL:
        raise InputError(f"the point {name} is not a real number", "Give a finite one.")
    declared = [] if name in ("e", "pi") else [name]
    if _NAME.fullmatch(name) and parse(name, declared).names:
        raise InputError(f"{clipped(name)} has no value", f"Write {clipped(name)}=1, say.")


def read_array(at: str, folder: Path = Path()) -> Any:
    """The array in @FILE.npy."""
    import numpy as np

    path, mend = folder / at.removeprefix("@"), "Save the point with numpy.save."
    try:
        with path.open("rb") as file:
            array = np.lib.format.read_array(file, allow_pickle=False)
    except (OSError, ValueError) as error:
        why = getattr(error, "strerror", "it is no .npy file of numbers")
        mend = "Check the path." if isinstance(error, OSError) else mend
        raise InputError(f"{path} cannot be read: {why}", mend) from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{path} holds no real numbers", mend)
    return array


def _from_mapping(at: Mapping[Any, Any]) -> Point:
    """Its keys are names or SymPy symbols."""
    point = Point({}, [])
    for key, value in at.items():
        name = normal_name(key) if isinstance(key, str) else str(key)
        if isinstance(value, Iterable) or hasattr(value, "shape"):
            given = read_point(value)
        else:
            given = Point({}, [read_value(value, f"the value of {name}")])
        if given.named or not given.bare:
            raise InputError(f"the value of {name} is not a constant", "Give a number.")
        for index, coordinate in enumerate(given.bare):
            _assign(point, f"{name}[{index}]" if given.is_vector else name, coordinate)
        point = point._replace(lists=point.lists | {name}) if given.is_vector else point
    return point


def _assign(point: Point, name: str, value: Coordinate) -> None:
    if name in point.named:
        raise InputError(f"{clipped(name)} is given twice", "Keep one of its values.")
    point.named[name] = value


def is_several(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str)


def items_of(value: Any) -> list[Any]:
    """Those of a list; anything else is one item."""
    return list(value) if is_several(value) else [value]


def words(value: Any) -> tuple[str, ...]:
    """The items of a list, of text with commas, or of a list of such texts."""
    return tuple(word for item in items_of(value) for word in split_commas(str(item)))


def finite(text: Any, purpose: str) -> float:
    value = to_double(constant(text, purpose))
    if not math.isfinite(value):
        raise InputError(f"{purpose} {clipped(str(text))} is no finite double", "Give one that is.")
    return value


def positive(text: Any, purpose: str) -> float:
    if (value := finite(text, purpose)) <= 0:
        raise InputError(f"{purpose} must be positive, not {value:g}", "Give one such as 1e-6.")
    return value
