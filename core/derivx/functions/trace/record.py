"""What a run leaves behind, as plain data."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

Operand = int | float | Fraction
"""An int is the index of an earlier step. The others are constants."""
Step = tuple[Any, ...]
"""An operation of the graph, or a rule in u, v, w and z; and then its operands."""
INPUT, CONSTANT = "input", "constant"


class Untraced(Exception):
    """Why there is no trace, as the end of a sentence."""


class TooLarge(Untraced):
    """Another try would take as long, and end the same."""


class Narrow(Untraced):
    """The code changes its course so close to the point that estimates may be misled too."""


class Condition(NamedTuple):
    comparison: str
    left: Operand
    right: Operand
    outcome: bool
    values: tuple[float, float]
    """Of the two sides, in doubles."""
    place: str
    """The line of code, as in "m.py, line 3"."""


class Recording(NamedTuple):
    steps: Sequence[Step]
    """It starts with one step for each input."""
    conditions: Sequence[Condition]
    outputs: Sequence[Operand] | None
    """None if the code raised an error of its own: it has no value on this path."""
    error: str
    watched: Mapping[int, str]
    """Steps, with their places, after which the code may go another way if they are not finite."""
    lookup: str | None
    """The place where a number is a key. At other values the code may find what it missed here."""
    has_singles: bool
    """Whether it met constants in float32, whose own arithmetic rounds more."""


def placed(text: str, place: str) -> str:
    return f"{text} ({place})" if place else text
