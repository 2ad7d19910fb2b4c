"""Blocks of answers as CSV, TSV or JSON Lines. Whole arrays are written at a time, for speed."""

import re
from collections.abc import Callable, Iterable, Sequence

import numpy as np
import orjson

from derivx.tables.compute.answers import STATUSES, Answers
from derivx.tables.read.block import Block
from derivx.tables.read.numerals import NUMBER

_JSON_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
# A copied cell is a number in JSON only if a reader's doubles hold it. So its exponent has at most
# two digits, and it is no longer than a double's text; sixteen digits alone are an identifier.
_COPIED_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]*)(?:\.[0-9]+)?(?:[eE][-+]?[0-9]{1,2})?")
_LONGEST_DOUBLE, _LONGEST_WHOLE = 24, 15
# In cells that are joined by NUL: what needs quotes, or a guard against spreadsheets.
_UNSAFE = re.compile(r'[,"\t\n]|(?:^|\0)[-=+@]')
_STATUS_WORDS = np.array([status.encode() for status in STATUSES], object)


def _dumped(numbers: np.ndarray) -> bytes:
    """Doubles in their shortest form, split by commas, with null for NaN."""
    flat = np.ascontiguousarray(numbers).ravel()
    return orjson.dumps(flat, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]


def _texts(numbers: np.ndarray, missing: str) -> list[str]:
    return _dumped(numbers).decode().replace("null", missing).split(",") if len(numbers) else []


def number_columns(answers: Answers, missing: str, quote: str = "") -> list[list[str]]:
    """The text of each number. `quote` goes around one that no double holds."""
    columns = [_texts(numbers, missing) for numbers in answers.numbers.T]
    for column, texts in answers.texts.items():
        for row, text in texts.items():
            columns[column][row] = quote + text + quote
    return columns


def status_column(answers: Answers) -> list[str]:
    return [STATUSES[code] for code in answers.statuses.tolist()]


def _with_far_cells(answers: Answers, first: int) -> bytes:
    """Like `_dumped`, for the columns from `first` on. Some cells have their own power of ten."""
    numbers, exponents = answers.numbers.copy(), np.zeros(answers.numbers.shape, int)
    for far in answers.far:
        numbers[far.rows, far.column] = far.mantissas
        exponents[far.rows, far.column] = far.exponents
    flat = exponents[:, first:].ravel()
    codes = np.frombuffer(_dumped(numbers[:, first:]) + b",", np.uint8).copy()
    codes[np.flatnonzero(codes == ord(","))[flat != 0]] = ord("^")
    template = codes.tobytes().replace(b"^", b"e%+d,")
    return template[:-1] % tuple(flat[flat != 0].tolist())


def _lines(answers: Answers, first: int, separator: bytes, missing: bytes) -> bytes:
    """A line for each row, with its numbers from column `first` on. The last has no end."""
    numbers = answers.numbers[:, first:]
    width = numbers.shape[1]
    data = _with_far_cells(answers, first) if answers.far else _dumped(numbers)
    if not np.isfinite(numbers).all():
        data = data.replace(b"null", missing)
    if shown := [column for column in answers.spelled if column >= first]:
        cells = data.split(b",")
        for column in shown:
            for row, text in answers.spelled[column].items():
                cells[row * width + column - first] = text.encode()
        data = b",".join(cells)
    codes = np.frombuffer(data, np.uint8)
    if width == 1:  # twice as quick as `replace`
        drops = (codes == ord(",")).view(np.uint8) * np.uint8(ord(",") - ord("\n"))
        return bytes((codes - drops).data)
    codes = codes.copy()
    commas = np.flatnonzero(codes == ord(","))
    if separator != b",":
        codes[commas] = ord(separator)
    codes[commas[width - 1 :: width]] = ord("\n")
    return codes.tobytes()


def _distinct(titles: Iterable[str], taken: Iterable[str] = ()) -> list[str]:
    """A title that is taken gets the next free number, as f_2 does."""
    counts, names = dict.fromkeys(taken, 1), []
    for title in titles:
        name = title
        while name in counts:
            counts[title] += 1
            name = f"{title}_{counts[title]}"
        counts[name] = 1
        names.append(name)
    return names


def output_titles(given: Sequence[str], headings: Sequence[str]) -> tuple[list[str], list[str]]:
    """The input's columns keep their titles, and a new one gives way. Also gives the warnings."""
    wanted = [*headings, "status"]
    new = _distinct(wanted, taken=given)
    warnings = [
        f"the input has a column {heading}, so a second is named {title}."
        for heading, title in zip(wanted, new, strict=True)
        if title != heading
    ]
    return [*given, *new], warnings


class QuietRows:
    """The numbers alone, from column `first` on."""

    header = ""

    def __init__(self, first: int) -> None:
        self.first = first

    def text(self, block: Block, answers: Answers) -> bytes:
        answers.numbers[answers.is_unanswered] = np.nan  # no status would warn of them
        return _lines(answers, self.first, b"\t", b"nan") + b"\n"


class DelimitedRows:
    def __init__(self, header: str, separator: str, safe: Callable[[str], str]) -> None:
        self.header = header
        self.separator = separator
        self.safe = safe

    def text(self, block: Block, answers: Answers) -> bytes:
        separator = self.separator.encode()
        lines = _lines(answers, 0, separator, b"").split(b"\n")
        if answers.is_ok.all():
            return self._template(block, separator.join([b"", b"%b", b"ok\n"])) % tuple(lines)
        pairs = np.empty((block.count, 2), object)
        pairs[:, 0], pairs[:, 1] = lines, _STATUS_WORDS[answers.statuses]
        template = self._template(block, separator.join([b"", b"%b", b"%b\n"]))
        return template % tuple(pairs.ravel().tolist())

    def _template(self, block: Block, end: bytes) -> bytes:
        """The input's rows, each followed by `end`, ready for the operator %."""
        if echo := self._echo(block):
            return echo.replace(b"%", b"%%").replace(b"\n", end)
        rows = map(self.separator.join, zip(*map(self._guarded, block.columns), strict=True))
        return b"".join(row.encode(errors="replace").replace(b"%", b"%%") + end for row in rows)

    def _echo(self, block: Block) -> bytes:
        """The input's rows, if they can be written as they were read."""
        if self.separator == ",":
            return block.echo
        if re.search(b'["\t]', block.echo):
            return b""
        return block.echo.replace(b",", self.separator.encode())

    def _guarded(self, column: list[str]) -> list[str]:
        return list(map(self.safe, column)) if _UNSAFE.search("\0".join(column)) else column


def _json_string(text: str) -> str:
    return orjson.dumps(text).decode()


def _json_copy(cell: str) -> str:
    """A cell that is only copied."""
    longest = _LONGEST_WHOLE if cell.isdigit() else _LONGEST_DOUBLE
    return cell if len(cell) <= longest and _COPIED_NUMBER.fullmatch(cell) else _json_string(cell)


def _json_input(cell: str, double: str) -> str:
    """The point as typed, if JSON can write it so."""
    if double != "null" and _JSON_NUMBER.fullmatch(cell):
        return cell
    return double if double != "null" and NUMBER.fullmatch(cell) else _json_string(cell)


class JsonRows:
    header = ""

    def __init__(self, titles: Sequence[str]) -> None:
        keys = _distinct(titles)  # an object cannot hold a key twice
        members = ",".join(_json_string(key).replace("%", "%%") + ":%s" for key in keys)
        self._template = "{" + members.removesuffix("%s") + '"%s"}\n'  # the status is a string

    def text(self, block: Block, answers: Answers) -> bytes:
        inputs = {place: block.values[name] for name, place in block.used.items()}
        columns = []
        for place, cells in enumerate(block.columns):
            if place in inputs:
                columns.append(list(map(_json_input, cells, _texts(inputs[place], "null"))))
            else:
                columns.append(list(map(_json_copy, cells)))
        columns += [*number_columns(answers, "null", quote='"'), status_column(answers)]
        return "".join(self._template % row for row in zip(*columns, strict=True)).encode()
