"""A document for the terminal, drawn with rich."""

import sys
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any

from rich.cells import cell_len
from rich.console import Console
from rich.segment import Segment, Segments
from rich.style import Style
from rich.text import Text

from derivx.study.study import Study
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable, Steps, column_groups
from derivx_cli.formats.shared.listing import listing
from derivx_cli.formats.shared.page import page
from derivx_cli.formats.shared.working import laid_out
from derivx_cli.streams import printable

if TYPE_CHECKING:
    from derivx.check.suite import CheckResult

_GAP = 2
_ANSWER, _BOLD, _LABEL, _WRONG = map(Style.parse, ("bold green", "bold", "cyan", "red"))


def written(document: Document) -> str:
    # On Windows, rich takes any pipe for an old console, and would draw for that.
    plain: dict[str, Any] = {"markup": False, "highlight": False, "legacy_windows": False}
    console = Console(file=sys.stdout, emoji=False, **plain)
    console.width = console.width if sys.stdout.isatty() else max(console.width, 80)
    if console.no_color:
        console = Console(color_system=None, width=console.width, **plain)
    with console.capture() as captured:
        for index, part in enumerate(document):
            if index and not isinstance(document[index - 1], str):
                console.print()
            if isinstance(part, str):
                console.print(Text(printable(part), _BOLD))
            elif isinstance(part, PageTable):
                _grid(console, part)
            elif isinstance(part, Steps):
                _steps(console, part)
            else:
                _facts(console, part)
    text = captured.get().replace("±", "+/-") if console.options.ascii_only else captured.get()
    return "".join(f"{line.rstrip()}\n" for line in text.splitlines())


def _break_in(text: str, width: int) -> int:
    """Before "=", at a space, or after an operator; never inside a number. 0 if there is none.

    The first two count only if they do not leave a very short line.
    """
    if (equals := text.rfind(" = ", width // 4, width + len(" = "))) >= 0:
        return equals
    if (space := text.rfind(" ", width // 3, width + 1)) >= 0:
        return space
    cut = max(text.rfind(sign, 0, width) for sign in "*/(, ") + 1
    splits_a_power = text[cut - 1 : cut + 1] == "**"
    return cut + 1 if splits_a_power else cut


def _folded(text: str, width: int) -> Iterator[str]:
    while len(text) > width and (cut := _break_in(text, width)):
        yield text[:cut].rstrip()
        text = text[cut:].lstrip()
    yield text


def _facts(console: Console, facts: list[Fact]) -> None:
    indent = max(cell_len(fact.label) + _GAP if fact.label else 0 for fact in facts)
    for fact in facts:
        label = Text(printable(fact.label), _BOLD if fact.is_answer else _LABEL)
        label.pad_right(indent - label.cell_len)
        lines = _folded(printable(fact.text), max(console.width - indent - 1, 20))
        text = Text(f"\n{' ' * indent}".join(lines), _ANSWER if fact.is_answer else "")
        console.print(Text.assemble(label, text), soft_wrap=True)


def _steps(console: Console, steps: Steps) -> None:
    for formula, rule in laid_out(steps, max(console.width - 1, 20)):
        text = formula.replace("≈", "~") if console.options.ascii_only else formula
        console.print(Text.assemble(printable(text), (printable(rule), _LABEL)), soft_wrap=True)


def _pieces(cell: Cell, is_ascii: bool) -> list[Segment]:
    style = _ANSWER if cell.is_answer else _BOLD if cell.is_best else None
    text = cell.text.replace("±", "+/-") if is_ascii else cell.text  # before it is measured
    pieces = [Segment(printable(text), style)]
    if cell.wrong:
        pieces.append(Segment(f"|{cell.wrong}", _WRONG))
    if cell.is_best:
        pieces.append(Segment(" *", _BOLD))
    return pieces


def _grid(console: Console, grid: PageTable) -> None:
    """Columns that do not fit go into a further table, so that no number is cut."""
    is_ascii = console.options.ascii_only
    columns = [
        [[Segment(printable(name), _LABEL)], *(_pieces(cell, is_ascii) for cell in cells)]
        for name, *cells in zip(grid.header, *grid.rows, strict=True)
    ]
    widths = [max(map(Segment.get_line_length, column)) for column in columns]
    groups = column_groups(widths, console.width, _GAP)
    if grid.title:
        console.print(Text(printable(grid.title), _BOLD))
    for group in groups:
        if group is not groups[0]:
            console.print()
        if sum(widths[index] + _GAP for index in group) - _GAP <= console.width:
            rule = "-" if is_ascii else "─"
            rows = list(zip(*(columns[i] for i in group), strict=True))
            if group is not groups[0]:  # the rest of a triangle
                rows = [row for row in rows if any(map(Segment.get_line_length, row[1:]))]
            table = _table(rows, [widths[i] for i in group], rule)
            console.print(Segments(table), crop=False)
        else:  # very long numbers: one to a line
            labels = (f"{row[0].text} {grid.header[group[-1]]}".strip() for row in grid.rows)
            texts = ("".join(piece.text for piece in cell) for cell in columns[group[-1]][1:])
            _facts(console, list(map(Fact, labels, texts)))
    if grid.legend:
        console.print(Text(printable(grid.legend.replace("{wrong}", "after |")), "dim"))


def _table(
    rows: list[tuple[list[Segment], ...]], widths: list[int], rule: str
) -> Iterator[Segment]:
    """Laid out here, since rich's own tables take minutes over a large Hessian."""
    for number, row in enumerate(rows):
        for cell, width in zip(row, widths, strict=True):
            yield from cell
            yield Segment(" " * (width + _GAP - Segment.get_line_length(cell)))
        yield Segment("\n" if number else f"\n{rule * (sum(widths) + _GAP * len(widths[1:]))}\n")


def derivative(study: Study) -> str:
    return written(page(study))


def functions() -> str:
    return written(listing())


def checks(results: Iterable["CheckResult"], is_suite: bool) -> Iterator[str]:
    from derivx_cli.formats.shared import outcomes

    seen = []
    for result in results:
        seen.append(result)
        yield outcomes.text(result, named=is_suite)
    if is_suite:
        yield outcomes.summary(seen)
