"""What all working is made of."""

from collections.abc import Sequence
from typing import NamedTuple

from derivx.errors import clipped

MOST_ROWS, MOST_ENTRIES = 200, 4


class Math(NamedTuple):
    """A formula, in the user's spelling and as LaTeX."""

    text: str
    latex: str


class Equation(NamedTuple):
    """One line of a chain. A page leaves out a left side that repeats the one above it."""

    left: Math
    right: Math
    is_rounded: bool = False

    @property
    def text(self) -> str:
        return f"{self.left.text} {'≈' if self.is_rounded else '='} {self.right.text}"


class Section(NamedTuple):
    title: str
    header: Sequence[str] = ()
    rows: Sequence[Sequence[str | Math | Equation]] = ()
    notes: Sequence[str] = ()
    chosen: tuple[int, int] | None = None
    """The row and the column of a cell that is the answer."""

    @property
    def texts(self) -> list[list[str]]:
        return [[c if isinstance(c, str) else c.text for c in row] for row in self.rows]


def left_out(title: str, what: str) -> Section:
    return Section(clipped(title), notes=[f"The working is left out: {what}."])


def number(value: object) -> str:
    """As Python prints a double, and with only its own digits for a single."""
    text = str(value) if getattr(value, "itemsize", 8) < 8 else repr(float(value))  # type: ignore[arg-type]
    return "0.0" if text == "-0.0" else repr(float(text))
