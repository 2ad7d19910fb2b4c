"""The quick way to read a block: whole arrays at a time, with no Python for each cell.

It takes only blocks in which nothing needs a decision. Those give just what the general way would.
"""

import re
import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import orjson

from derivx import limits
from derivx.functions.target import Array
from derivx.problem.uncertainties import COLUMN
from derivx.tables.read.block import Block, PlainCells
from derivx.tables.read.cells import BLANKS, ONE_COLUMN
from derivx.tables.read.numerals import COMMA, POINT, MarkUse, Numerals
from derivx.tables.read.shape import Shape

_FIGURES = b"0123456789.eE+-"
_COMMA, _LINE_END, _QUOTE, _PLUS = b',\n"+'
# A cell that starts or ends so is stripped, is a comment, or is guarded against spreadsheets.
_ODD_STARTS, _ODD_ENDS = b" \t#%`=+-@", b" \t"
_LIKE_1_250 = rb"[1-9][0-9]{0,2}\.[0-9]{3}(?![0-9])"
_ASSUMED_POINT = re.compile(rb"(?<![0-9.])" + _LIKE_1_250)
_PROVEN_POINT = re.compile(rb"(?<![0-9.])(?!" + _LIKE_1_250 + rb")[0-9]*\.")
_POINTS_BETWEEN_GROUPS = re.compile(rb"\.[0-9]{3}\.[0-9]{3}")


class _Doubles(NamedTuple):
    values: Array
    """(rows, columns)."""
    cells: PlainCells


class _Numbers(NamedTuple):
    echo: bytes
    """The rows as CSV."""
    places: list[int]
    values: Array
    """(rows, places)."""
    cells: PlainCells


def quick_block(chunk: str, shape: Shape, numerals: Numerals) -> Block | None:
    """None if the chunk needs the general way."""
    if not chunk.endswith("\n"):
        return None
    data = chunk.encode()
    if COMMA in numerals.shown:
        found = _with_decimal_commas(data, shape) if POINT not in numerals.shown else None
    else:
        found = _with_decimal_points(data, shape)
    if found is None:
        return None
    places = {name: found.places.index(place) for name, place in shape.used.items()}
    values = {name: np.ascontiguousarray(found.values[:, at]) for name, at in places.items()}
    if any((values[name] < 0).any() for name in values if name.startswith(COLUMN)):
        return None
    block = Block(shape.used, values, len(found.values), found.echo, found.cells, places)
    if not numerals.shown and b"." in found.cells.text:
        if len(found.places) > len(places):
            return None  # only the columns in use tell the decimal mark
        block.tally.mark_uses = _uses_of_points(found.cells.text, numerals)
    return block


def column_of_doubles(cells: Sequence[str]) -> Array | None:
    """None unless every cell is a plain number."""
    found = _doubles(("\n".join(cells) + "\n").encode(errors="replace"), 1)
    return found.values[:, 0] if found and len(found.values) == len(cells) else None


def _uses_of_points(text: bytes, numerals: Numerals) -> dict[MarkUse, int]:
    patterns = {MarkUse(POINT, is_assumed=True): _ASSUMED_POINT}
    if numerals.has_commas:
        patterns[MarkUse(POINT, is_assumed=False)] = _PROVEN_POINT
    return {
        use: text.count(b"\n", 0, first.start())
        for use, pattern in patterns.items()
        if (first := pattern.search(text))
    }


def _with_decimal_commas(data: bytes, shape: Shape) -> _Numbers | None:
    if shape.delimiter == "," or b"." in data:
        return None
    data = data.replace(b",", b".")
    if shape.delimiter != ONE_COLUMN:
        data = data.replace(shape.delimiter.encode(), b",")
    return _only_numbers(data, len(shape.titles))


def _with_decimal_points(data: bytes, shape: Shape) -> _Numbers | None:
    rows = _as_csv(data, shape.delimiter)
    if not rows:
        return None
    width, used = len(shape.titles), list(shape.used.values())
    if found := _only_numbers(rows, width):
        return found
    if len(used) == width:
        return None
    proves_commas = shape.delimiter != "," and _POINTS_BETWEEN_GROUPS.search(rows)
    return None if proves_commas else _among_text(rows, width, used)


def _as_csv(data: bytes, delimiter: str) -> bytes | None:
    if delimiter == ",":
        return data
    if b"," in data or b'"' in data:
        return None
    if delimiter == BLANKS:
        if b"\t" in data or not data.isascii():  # other blanks split cells too
            return None
        while b"  " in data:
            data = data.replace(b"    ", b" ").replace(b"  ", b" ")
        data = data.replace(b"\n ", b"\n").replace(b" \n", b"\n").removeprefix(b" ")
    return data if delimiter == ONE_COLUMN else data.replace(delimiter.encode(), b",")


def _only_numbers(data: bytes, width: int) -> _Numbers | None:
    first_line = data[: data.index(b"\n") + 1]
    if _doubles(first_line, width) is None:  # which spares a pass over a table with text
        return None
    found = _doubles(data, width)
    return found and _Numbers(data, list(range(width)), *found)


def _doubles(data: bytes, width: int) -> _Doubles | None:
    """Rows of plain numbers split by commas; else None."""
    codes = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(codes <= _COMMA)  # of the figures, only + comes before it
    if _PLUS in data:
        ends = ends[codes[ends] != _PLUS]
    of_one_row = b"," * (width - 1) + b"\n"
    if codes[ends].tobytes() != of_one_row * (len(ends) // width):
        return None
    if max(ends[0], (ends[1:] - ends[:-1]).max(initial=0)) >= limits.NUMBER_CHARACTERS:
        return None
    if codes.max() > ord("e"):  # as in true, which JSON would take
        return None
    as_json = bytearray(b"[" + data)
    np.frombuffer(as_json, np.uint8)[1:][ends[width - 1 :: width]] = _COMMA
    as_json[-1:] = b"]"
    pack = struct.Struct(f"{len(ends)}d").pack  # the quickest way from a list to an array
    try:
        doubles = pack(*orjson.loads(as_json))
    except (orjson.JSONDecodeError, struct.error):  # JSON has no .5, +1 or 007
        if data.translate(None, _FIGURES + b",\n"):
            return None
        try:
            doubles = pack(*map(float, bytes(as_json)[1:-1].split(b",")))
        except ValueError:
            return None
    return _Doubles(np.frombuffer(doubles).reshape(-1, width), PlainCells(data, ends))


class _Cells(NamedTuple):
    """Where the cells of CSV lie among its bytes."""

    ends: Array
    """(rows, columns): the comma or line end after each."""
    needless_quotes: Array
    """Those around cells that hold no comma."""

    def starts(self, place: int) -> Array:
        before = self.ends[:, place - 1] if place else np.append(-1, self.ends[:-1, -1])
        return before + 1


def _cells(codes: Array, width: int) -> _Cells | None:
    """None unless every line has `width` cells, and quotes only at both ends of a cell."""
    marks = np.flatnonzero((codes == _COMMA) | (codes == _LINE_END) | (codes == _QUOTE))
    kinds = codes[marks]
    is_quote = kinds == _QUOTE
    among_marks = np.flatnonzero(is_quote)
    if len(among_marks) % 2:
        return None
    pairs = among_marks.reshape(-1, 2)
    is_end = ~(np.logical_xor.accumulate(is_quote) | is_quote) if len(pairs) else slice(None)
    ends, of_one_row = marks[is_end], b"," * (width - 1) + b"\n"
    if kinds[is_end].tobytes() != of_one_row * np.count_nonzero(kinds == _LINE_END):
        return None
    quotes = marks[pairs]
    beside = codes[quotes + np.array([-1, 1])]  # before the first byte comes the last, a line end
    if ((beside != _COMMA) & (beside != _LINE_END)).any():
        return None
    return _Cells(ends.reshape(-1, width), quotes[pairs[:, 1] - pairs[:, 0] == 1].ravel())


def _among_text(data: bytes, width: int, used: list[int]) -> _Numbers | None:
    """The columns in use must be numbers. So must any other that has a cell with odd ends."""
    if b"\0" in data or (not data.isascii() and "−".encode() in data):
        return None
    codes = np.frombuffer(data, np.uint8)
    if (cells := _cells(codes, width)) is None:
        return None
    places = [at for at in range(width) if at in used or _has_odd_ends(codes, cells, at)]
    if (found := _doubles(_only_columns(codes, cells, places), len(places))) is None:
        return None
    echo = np.delete(codes, cells.needless_quotes).tobytes() if len(cells.needless_quotes) else data
    return _Numbers(echo, places, *found)


def _has_odd_ends(codes: Array, cells: _Cells, place: int) -> bool:
    starts = cells.starts(place)
    firsts = codes[starts + (codes[starts] == _QUOTE)].tobytes()
    lasts = codes[cells.ends[:, place] - 1].tobytes()
    return any(code in firsts for code in _ODD_STARTS) or any(code in lasts for code in _ODD_ENDS)


def _only_columns(codes: Array, cells: _Cells, places: list[int]) -> bytes:
    """Neighbouring columns are kept or dropped together, which is quicker than cell by cell."""
    count, width = cells.ends.shape
    lasts = [at for at in range(width) if (at in places) != (at + 1 in places) or at == width - 1]
    lengths = np.diff(cells.ends[:, lasts].ravel(), prepend=-1)
    is_kept = np.tile([at in places for at in lasts], count)
    kept: Array = codes[np.repeat(is_kept, lengths)]
    kept_ends = np.cumsum(lengths[is_kept]) - 1
    kept[kept_ends.reshape(count, -1)[:, -1]] = _LINE_END
    return kept.tobytes()
