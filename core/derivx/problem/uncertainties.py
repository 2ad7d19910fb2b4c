"""The uncertainties of the inputs, and their correlations, as users give them."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from derivx.errors import InputError, clipped, did_you_mean, listed
from derivx.exact.values import to_double
from derivx.functions.source import stem
from derivx.graph.expr import ONE, ZERO, Expr, node, simplified, substitute, variable
from derivx.notation.read.scope import WHOLE
from derivx.problem.point import is_several, items_of, normal_name, split_commas, words
from derivx.problem.values import Coordinate, Size, constant, is_in_degrees, read_size

COLUMN = "±"
"""Before a column's title, it makes the name of that column of uncertainties."""

Given = tuple[tuple[str, str], ...]
Correlations = tuple[tuple[str, str, str], ...]


class Uncertainties(NamedTuple):
    sizes: Mapping[str, Expr]
    """Each input's standard uncertainty: a constant, or a formula in that input or in one name."""
    correlations: Mapping[tuple[str, str], Expr]
    warnings: tuple[str, ...] = ()

    @property
    def names(self) -> tuple[str, ...]:
        return tuple(self.sizes)

    def without_zeros(self) -> "Uncertainties":
        """An input that is given as 2±0 is exact, so it needs no derivative. One input stays."""
        names = [name for name, size in self.sizes.items() if size.rational != 0]
        return self.of_inputs(names) if names else self

    def of_inputs(self, names: Sequence[str]) -> "Uncertainties":
        wanted = set(names)
        sizes = {name: size for name, size in self.sizes.items() if name in wanted}
        pairs = {pair: r for pair, r in self.correlations.items() if wanted >= set(pair)}
        return self._replace(sizes=sizes, correlations=pairs)

    def matrix(self) -> list[list[float]]:
        """Of the correlations, which must be numbers."""
        known = {frozenset(pair): to_double(value) for pair, value in self.correlations.items()}
        return [
            [known.get(frozenset((a, b)), float(a == b)) for b in self.sizes] for a in self.sizes
        ]


def read_uncertainties(given: Any) -> Given:
    """Each name with the text of its uncertainty, which is "" for a name alone."""
    if isinstance(given, Mapping):
        pairs = [(str(name), _as_text(size)) for name, size in given.items()]
    else:
        pairs = [word.partition("=")[::2] for word in words(given)]
    found = []
    for name, size in ((normal_name(name), size.strip()) for name, size in pairs):
        if size.startswith("[") and size.endswith("]"):  # one for each entry of a vector
            found += [(f"{name}[{i}]", each) for i, each in enumerate(split_commas(size[1:-1]))]
        else:
            found.append((name, size))
    return tuple(found)


def _as_text(size: Any) -> str:
    return f"[{','.join(map(str, size))}]" if is_several(size) else str(size)


def read_correlations(given: Any) -> Correlations:
    if isinstance(given, Mapping):
        given = [f"{','.join(map(str, items_of(pair)))}={value}" for pair, value in given.items()]
    found = []
    for item in items_of(given):
        parts = split_commas(str(item))
        if len(parts) % 2 or any("=" in word for word in parts[::2]):
            mend = "Give two names and a number from -1 to 1, as in --correlation a,b=0.5."
            raise InputError(f"{clipped(str(item))} is no correlation", mend)
        for first, rest in zip(parts[::2], parts[1::2], strict=True):
            second, _, value = rest.partition("=")
            found.append((normal_name(first), normal_name(second), value.strip()))
    return tuple(found)


def columns_of(given: Given) -> dict[str, str]:
    """Beside a table: the name of each column of uncertainties, with its title."""
    return {COLUMN + text: text for _, text in given if text and read_size(text) is None}


def bind(
    given: Given,
    correlations: Correlations,
    point: Mapping[str, Coordinate],
    names: Sequence[str],
    has_table: bool,
    has_values: bool,
) -> Uncertainties | None:
    """`names` are the inputs. Without values, an uncertainty or a correlation may be a symbol."""
    texts: dict[str, Size | str] = {n: v.uncertainty for n, v in point.items() if v.uncertainty}
    for name, text in given:
        if not text and len(names) == 1 and read_size(name):  # a lone input needs no name
            name, text = names[0], name
        for entry in _entries(name, names):
            if entry in texts:
                raise InputError(f"the uncertainty of {entry} is given twice", "Keep one of them.")
            texts[entry] = read_size(text) or text
    for name in texts.keys() - set(names):
        raise InputError(f"{name} is found from the equation", "Its uncertainty is the result.")
    if not texts and not correlations:
        return None
    symbols = _Symbols(names, [text for text in texts.values() if isinstance(text, str)])
    sizes = {
        name: _of_number(name, size)
        if isinstance(size := texts[name], Size)
        else _of_name(name, size, symbols, has_table, has_values)
        for name in names
        if name in texts
    }
    warnings = tuple(_in_other_units(point, texts))
    found = Uncertainties(sizes, _correlations(correlations, sizes, symbols, has_values), warnings)
    if found.correlations and not any(value.names for value in found.correlations.values()):
        _require_possible(found)
    return found


def _entries(name: str, names: Sequence[str]) -> list[str]:
    """A name, or the entries of a whole array."""
    if not (found := [name] if name in names else [own for own in names if stem(own) == name]):
        mend = f"{did_you_mean(name, names)}Its inputs are: {listed(names)}."
        raise InputError(
            f"{clipped(name) or 'a name that is empty'} is no input of the formula", mend
        )
    return found


def _of_number(name: str, size: Size) -> Expr:
    if not 0 <= to_double(substitute(size.formula, {WHOLE: ONE})) < float("inf"):
        cause = f"the uncertainty of {name} cannot be {clipped(size.text)}"
        raise InputError(cause, "A standard uncertainty is finite, and is 0 or more.")
    build = simplified if size.formula.names else node
    return substitute(size.formula, {WHOLE: node("abs", variable(name))}, build)


def _of_name(name: str, text: str, symbols: "_Symbols", has_table: bool, has_values: bool) -> Expr:
    """The text is the title of a column, a symbol, or nothing."""
    if has_table and text:
        return variable(COLUMN + text)
    symbol = text or symbols.new("u", name)
    if has_values or not symbol.isidentifier():
        cause = f"the uncertainty of {name}, {clipped(text)!r}, is no number"
        mend = f"Write {name}=0.1 or {name}=2%, with no unit; beside --points, a column's title."
        raise InputError(cause if text else f"{name} has no uncertainty", mend)
    if symbol in symbols.inputs:
        cause = f"{symbol} is a name of the formula, so it cannot stand for an uncertainty"
        raise InputError(cause, f"Pick another symbol, as in --uncertainty {name}=sigma.")
    return variable(symbol)


def _in_other_units(
    point: Mapping[str, Coordinate], sizes: Mapping[str, Size | str]
) -> Iterator[str]:
    """A warning for each uncertainty that may be meant in the unit of its value, or the reverse."""
    for name in filter(point.__contains__, sizes):
        value, size = point[name], sizes[name]
        if not isinstance(size, Size) or size.formula is ZERO:
            continue
        if size.formula.names and value.text.endswith("%"):
            yield (
                f"the uncertainty of {name} is read as a share of its value. For percentage"
                " points, write it as in (5±0.5)%; else write the value without %."
            )
        elif size.formula.names:
            continue
        elif is_in_degrees(value.text) and not is_in_degrees(size.text):
            yield (
                f"the uncertainty of {name} is read in radians, though its value is in degrees."
                f" For degrees, write {name}={clipped(size.text)}°; else give both in radians."
            )
        elif is_in_degrees(size.text) and value.value.rational and abs(value.value.rational) >= 2:
            yield (
                f"the value of {name} is read in radians, though its uncertainty is in degrees."
                f" For degrees, write {name}={clipped(value.text)}°; else give both in radians."
            )


class _Symbols:
    """Names for uncertainties and correlations. No two things get the same one."""

    def __init__(self, inputs: Sequence[str], chosen: Sequence[str]) -> None:
        self.inputs = inputs
        self._taken = set(chosen)
        self._stems = Counter(map(_stem, inputs))

    def new(self, letter: str, *names: str) -> str:
        """u_x1 for x_1, unless there is an x1 too."""
        stems = (_stem(n) if self._stems[_stem(n)] == 1 else re.sub(r"\W", "_", n) for n in names)
        symbol = f"{letter}_{''.join(stems)}"
        while symbol in self._taken or symbol in self.inputs:
            symbol += "_"
        self._taken.add(symbol)
        return symbol


def _stem(name: str) -> str:
    return re.sub(r"\W|_", "", name)


def _correlations(
    given: Correlations, sizes: Mapping[str, Expr], symbols: _Symbols, has_values: bool
) -> dict[tuple[str, str], Expr]:
    found: dict[tuple[str, str], Expr] = {}
    for first, second, text in given:
        for name in (first, second):
            if name not in sizes:
                mend = f"{did_you_mean(name, sizes)}Give it one, as in --at {clipped(name)}=5±0.1."
                raise InputError(f"{clipped(name)} has a correlation, but no uncertainty", mend)
        what = f"the correlation of {first} and {second}"
        if first == second or {(first, second), (second, first)} & found.keys():
            raise InputError(f"{what} is known already", "Give each pair of two inputs once.")
        if not (text or has_values):
            found[first, second] = variable(symbols.new("r", first, second))
            continue
        found[first, second] = value = constant(text, what)
        if not abs(to_double(value)) <= 1:
            raise InputError(f"{what} cannot be {clipped(text)}", "Give a number from -1 to 1.")
    return found


def _require_possible(found: Uncertainties) -> None:
    import numpy as np

    if np.linalg.eigvalsh(found.matrix())[0] < -1e-13 * len(found.sizes):
        cause = "no inputs can have these correlations: their matrix is not positive semidefinite"
        raise InputError(
            cause, "Check their signs. A pair that is not given has a correlation of 0."
        )
