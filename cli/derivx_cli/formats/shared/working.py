"""The working on a page for people. A chain of equations has one = to a line, as in a book."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from derivx.study.study import Study
from derivx.symbolic.working.section import Equation, Math, Section
from derivx_cli.formats.shared.document import Cell, Fact, PageTable, Part, Step, Steps

_GAP, _INDENT = 3, 2
_Block = tuple[list[str], str]
"""The lines of a step, and its rule."""


def working(study: Study) -> Iterator[Part]:
    for section in study.working:
        steps = [*_steps(section)]
        if steps:
            yield from (section.title, Steps(steps))
        elif section.rows:
            yield PageTable(section.title, section.header, _cells(section), " ".join(section.notes))
        else:
            yield from (section.title, [Fact("", note) for note in section.notes])


def _steps(section: Section) -> Iterator[Step]:
    above = None
    for rule, equation, *_ in section.rows:
        if isinstance(equation, Equation):
            left = Math("", "") if equation.left == above else equation.left
            above = equation.left
            sign, latex_sign = ("≈", r"\approx") if equation.is_rounded else ("=", "=")
            latex = f"{left.latex or '{}'} {latex_sign} {equation.right.latex}"
            yield Step(left.text, f"{sign} {equation.right.text}", latex, str(rule))


def _cells(section: Section) -> list[list[Cell]]:
    rows = [[*map(_cell, row)] for row in section.rows]
    if section.chosen:
        row, column = section.chosen
        rows[row][column] = rows[row][column]._replace(is_best=True)
    return rows


def _cell(content: str | Math | Equation) -> Cell:
    if isinstance(content, str):
        return Cell(content)
    return Cell(content.text, latex=content.latex if isinstance(content, Math) else "")


class TextLine(NamedTuple):
    """A formula that is padded up to its rule. Either may be empty."""

    formula: str
    rule: str


def laid_out(steps: Steps, width: int) -> Iterator[TextLine]:
    """The rules stand in a column on the right; below their line, where there is no room."""
    blocks = [block for chain in _chains(steps.steps) for block in _shorter(chain, width)]
    column = _column(blocks, width)
    for lines, rule in blocks:
        *earlier, last = lines
        yield from (TextLine(line, "") for line in earlier)
        start = max(0, min(max(column, len(last) + _GAP), width - len(rule)))
        if len(last) + _GAP <= start:
            yield TextLine(last.ljust(start), rule)
        else:
            yield TextLine(last, "")
            below = " " * min(start, column)
            yield from (TextLine(below, part) for part in _folded(rule, width, 0))


def _column(blocks: Sequence[_Block], width: int) -> int:
    """Where the rules start, so that as many as can be stand beside their lines."""
    room = [range(len(lines[-1]) + _GAP, width - len(rule) + 1) for lines, rule in blocks]
    starts = sorted(each.start for each in room if each)
    return max(starts, key=lambda start: sum(start in each for each in room), default=width)


def _chains(steps: Sequence[Step]) -> list[list[Step]]:
    chains: list[list[Step]] = []
    for step in steps:
        if step.left:
            chains.append([])
        chains[-1].append(step)
    return chains


def _shorter(chain: list[Step], width: int) -> list[_Block]:
    """With its left side before the first sign, or on a line above if that takes fewer lines."""

    def height(blocks: list[_Block]) -> int:
        return sum(
            len(lines) + (len(lines[-1]) + _GAP + len(rule) > width) for lines, rule in blocks
        )

    above = [*_blocks(chain, width, is_beside=False)]
    if len(chain[0].left) > width // 2 and len(chain[0].left + chain[0].right) >= width:
        return above
    return min([*_blocks(chain, width, is_beside=True)], above, key=height)


def _blocks(chain: list[Step], width: int, is_beside: bool) -> Iterator[_Block]:
    """The signs of a chain stand below each other."""
    indent = len(chain[0].left) + 1
    for step in chain:
        if is_beside:
            lines = _folded(f"{step.left:{indent}}{step.right}", width, indent + _INDENT)
        else:
            lines = _folded(step.left, width, _INDENT * 2) if step.left else []
            lines += _folded(" " * _INDENT + step.right, width, _INDENT * 2)
        yield lines, step.rule


def _folded(text: str, width: int, indent: int) -> list[str]:
    """Cut before a sign that lies in as few brackets as can be. A number is never cut."""
    lines, depth = [], 0
    while len(text) > width and (cuts := [*_cuts(text[: width + 1], depth, indent)]):
        _, cut, depth = max(cuts)
        lines.append(text[:cut].rstrip())
        text = " " * indent + text[cut:].lstrip()
    return [*lines, text]


def _cuts(text: str, depth: int, indent: int) -> Iterator[tuple[tuple[bool, int, bool], int, int]]:
    """Each place to cut at, with how good it is and the number of brackets around it."""
    for at, character in enumerate(text):
        is_in_a_sum = character == " " and text[at - 1] not in "+-=≈ "
        is_in_a_product = character in "*/" and "**" not in text[at - 1 : at + 2]
        if at > indent and (is_in_a_sum or (is_in_a_product and at + 1 < len(text))):
            yield (at > (len(text) + indent) // 3, -depth, is_in_a_sum), at, depth
        depth += (character == "(") - (character == ")")
