"""Standard output and standard error, and the exit codes."""

import re
import sys
from contextlib import suppress
from enum import IntEnum

from derivx.errors import InputError, clipped
from derivx.isolation import system

_CONTROL = "[\0-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]"
_CONTEXT = 72  # characters shown of a long line: with its indent and dots, they fill 80 columns


class Exit(IntEnum):
    DONE = 0
    WRONG = 1
    BAD_INPUT = 2
    NO_ANSWER = 3
    FAULT = 70  # EX_SOFTWARE of sysexits.h
    CLOSED_PIPE = 141


class ClosedPipe(BaseException):
    """The reader has left, as `head` does."""


def printable(text: str) -> str:
    """Users' text without the characters that a terminal would obey, or XML refuse."""
    return re.sub(_CONTROL, "\ufffd", text)


def write(text: str, encoding: str | None = None) -> None:
    """A result, flushed at once."""
    _write(text.encode(encoding or sys.stdout.encoding, "backslashreplace"))


def write_data(rows: bytes) -> None:
    """Rows in UTF-8. They hold users' text unchanged, except on a terminal, which would obey it."""
    _write(printable(rows.decode(errors="replace")).encode() if sys.stdout.isatty() else rows)


def _write(output: bytes) -> None:
    try:
        data = memoryview(output)
        while data:  # an unbuffered stream may take only a part
            data = data[sys.stdout.buffer.write(data) :]
        sys.stdout.flush()
    except (OSError, AttributeError) as error:
        if isinstance(error, OSError) and system.is_closed_pipe(error):
            raise ClosedPipe from None
        raise unwritable(error) from None


def unwritable(error: Exception) -> InputError:
    cause = f"the output cannot be written: {getattr(error, 'strerror', 'it is closed')}"
    return InputError(cause, "What was written is incomplete. Free some space.")


def note(text: str) -> None:
    note_as_it_is(printable(text))


def note_as_it_is(text: str) -> None:
    """For text with colours. What it holds of users' text must be printable already."""
    with suppress(OSError, AttributeError):
        sys.stderr.write(text + "\n")
        sys.stderr.flush()


def remark(notes: list[str]) -> None:
    for text in notes:
        note(wrapped(f"note: {text.removesuffix('.')}."))


def warn(warnings: list[str]) -> None:
    for warning in dict.fromkeys(warnings):
        note(wrapped(f"warning: {warning}"))


def wrapped(text: str, indent: str = "  ") -> str:
    """Lines that fit the terminal. A log gets each message on one line."""
    if not (sys.stderr and sys.stderr.isatty()):
        return text
    import shutil
    import textwrap

    width = shutil.get_terminal_size().columns
    return textwrap.fill(
        text, width, subsequent_indent=indent, break_long_words=False, break_on_hyphens=False
    )


def complain(error: InputError) -> None:
    lines = [wrapped(f"error: {error.cause}")]
    if error.span:
        lines += _pointed(error.source, *error.span)
    if error.mend:
        lines.append(wrapped(error.mend, ""))
    note("\n".join(lines))


def report_fault(error: BaseException) -> None:
    """One line, whatever the width of the terminal, so that it can be copied."""
    from derivx import __version__
    from derivx.isolation.faults import place_of

    said = clipped(" ".join(str(error).split()), 100)
    what = f"{type(error).__name__} ({said})" if said else type(error).__name__
    note(
        f"error: this is a fault in derivx {__version__}, not in your input: {what} at"
        f" {place_of(error)}. Please send the command and this line to derivx's issue tracker."
    )


def _pointed(source: str, start: int, end: int) -> list[str]:
    """The part of the line around a fault, and carets under it."""
    line_start = source.rfind("\n", 0, start) + 1
    line = source[line_start:].partition("\n")[0].replace("\t", " ")
    start, end = start - line_start, end - line_start
    first = max(0, start - _CONTEXT // 2) if len(line) > _CONTEXT else 0
    last = first + _CONTEXT
    before = ("..." if first else "") + line[first:start]
    after = line[start:last] + ("..." if len(line) > last else "")
    carets = "^" * max(1, _width(line[start : min(end, last)]))
    lines = [f"  {before}{after}", f"  {' ' * _width(before)}{carets}"]
    if "\n" in source:
        number = source.count("\n", 0, line_start) + 1
        lines.insert(0, f"  line {number}:")
    return lines


def _width(text: str) -> int:
    """In a terminal's columns."""
    from unicodedata import combining, east_asian_width

    spacing = (character for character in text if not combining(character))
    return sum(2 if east_asian_width(character) in "WF" else 1 for character in spacing)
