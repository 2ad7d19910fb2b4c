"""Markdown. Users' text stays text."""

import re
from collections.abc import Iterator

from derivx.study.study import Study
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable, Part, Steps
from derivx_cli.formats.shared.listing import listing
from derivx_cli.formats.shared.page import page
from derivx_cli.formats.shared.working import laid_out
from derivx_cli.streams import printable

_WIDTH = 80  # of a block of code, which does not wrap


def _text(text: str) -> str:
    return re.sub(r"([\\`*_\[\]<>|&~$])", r"\\\1", printable(text))


def _cell(cell: Cell) -> str:
    text = _text(cell.text)
    if cell.is_answer:
        text = f"**{text}**"
    if cell.wrong:
        text += f"~~{cell.wrong}~~"
    if cell.is_best:
        text += r" \*"
    return text


def _table(table: PageTable) -> Iterator[str]:
    if table.title:
        yield f"**{_text(table.title)}**\n"
    yield f"| {' | '.join(map(_text, table.header))} |"
    yield "|" + " --- |" * len(table.header)
    yield from (f"| {' | '.join(map(_cell, row))} |" for row in table.rows)
    if table.legend:
        yield "\n" + _text(table.legend.replace("{wrong}", "struck out"))


def _item(fact: Fact) -> str:
    text = f"`{fact.text}`" if fact.latex else _cell(Cell(fact.text, is_answer=fact.is_answer))
    return f"- {_text(fact.label)}: {text}" if fact.label else f"- {text}"


def _block(part: Part) -> str:
    if isinstance(part, str):
        return f"**{_text(part)}**"
    if isinstance(part, Steps):
        lines = (printable(formula + rule) for formula, rule in laid_out(part, _WIDTH))
        return "\n".join(["```text", *lines, "```"])
    return "\n".join(_table(part) if isinstance(part, PageTable) else map(_item, part))


def written(document: Document) -> str:
    return "\n\n".join(map(_block, document)) + "\n"


def derivative(study: Study) -> str:
    return written(page(study))


def functions() -> str:
    return written(listing())
