"""What the formats for people share: lists of facts, and grids."""

from collections.abc import Sequence
from typing import NamedTuple


class Fact(NamedTuple):
    label: str
    text: str
    latex: str = ""
    """The text as mathematics, if it is a formula."""
    is_answer: bool = False
    latex_label: str = ""


class Cell(NamedTuple):
    text: str
    wrong: str = ""
    """The rest of a number, from its first wrong digit."""
    is_best: bool = False
    is_answer: bool = False
    latex: str = ""


class PageTable(NamedTuple):
    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[Cell]]
    legend: str = ""
    """How to read the marks, with {wrong} for the words that say how wrong digits look."""
    holds_the_entries: bool = False
    """Whether its cells, after the first of each row, are the entries of the derivative."""


class Step(NamedTuple):
    """A line of the working."""

    left: str
    """Empty if it goes on from the line above."""
    right: str
    """From its sign on."""
    latex: str
    rule: str


class Steps(NamedTuple):
    steps: Sequence[Step]


Part = list[Fact] | PageTable | Steps | str
"""Text alone is a heading for the facts that follow."""
Document = Sequence[Part]


def column_groups(widths: Sequence[int], most: int, gap: int = 2) -> list[list[int]]:
    """The columns in tables that fit a width. Each table starts with the first column."""
    groups = [[0]]
    for index in range(1, len(widths)):
        used = sum(widths[i] + gap for i in groups[-1])
        if len(groups[-1]) > 1 and used + widths[index] > most:
            groups.append([0])
        groups[-1].append(index)
    return groups
