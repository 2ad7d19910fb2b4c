"""LaTeX. Users' text stays text."""

import re
from collections.abc import Iterator, Sequence

from derivx.notation.write.latex_names import latex_name
from derivx.notation.write.spelling import latex_of
from derivx.study.study import Study
from derivx_cli.formats.shared.document import (
    Cell,
    Document,
    Fact,
    PageTable,
    Part,
    Step,
    Steps,
    column_groups,
)
from derivx_cli.formats.shared.listing import listing
from derivx_cli.formats.shared.matrices import with_matrices
from derivx_cli.formats.shared.page import page
from derivx_cli.streams import printable

style = latex_of
_PAGE_WIDTH = 76  # characters, in an article
_PAGE_ROWS = 41  # a tabular does not break across pages
_SKIP = "\n\n\\medskip\n"
_LATEX_WORDS = {
    **{"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"},
    **{"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"},
    **{sign: f"\\{sign}" for sign in "&%$#_{}"},
    "*": "{*}",
    "±": r"$\pm$",
    "--": "-{}-",
}


def _text(text: str) -> str:
    def spelled(found: re.Match[str]) -> str:
        if found[0] in _LATEX_WORDS:
            return _LATEX_WORDS[found[0]]
        # pdflatex has no Greek letters in text.
        return found[0] if found[0].isascii() else f"${latex_name(found[0])}$"

    text = re.sub("--|.", spelled, printable(text))
    # The exponent of (1.5 ± 0.2)e-7 becomes a power of ten.
    return re.sub(r"(?<=\$\\pm\$ )([\d.]+\))e(-?\d+)", r"\1$\\times 10^{\2}$", text)


def _cell(cell: Cell) -> str:
    text = f"${cell.latex}$" if cell.latex else _text(cell.text)
    if cell.is_answer:
        text = rf"\textbf{{{text}}}"
    if cell.wrong:
        text += rf"\textit{{{cell.wrong}}}"
    if cell.is_best:
        text += r"$^\ast$"
    return text


def _heading(text: str) -> str:
    return rf"\noindent\textbf{{{_text(text)}}}"


def _tabular(rows: Sequence[Sequence[Cell]]) -> str:
    header, *body = (" & ".join(map(_cell, row)) + r" \\" for row in rows)
    opening = r"\noindent\begin{tabular}{" + "l" * len(rows[0]) + "}"
    return "\n".join([opening, rf"{header} \hline", *body, r"\end{tabular}"])


def _tabulars(table: PageTable) -> Iterator[str]:
    """Columns and rows that do not fit the page go into a further table."""
    rows = [[*map(Cell, table.header)], *table.rows]
    columns = zip(*rows, strict=True)
    widths = [max(len(cell.text + cell.wrong) for cell in column) for column in columns]
    for number, group in enumerate(column_groups(widths, _PAGE_WIDTH)):
        header, *body = ([row[index] for index in group] for row in rows)
        if number:  # the rest of a triangle has empty rows
            body = [row for row in body if any(cell.text or cell.wrong for cell in row[1:])]
        for start in range(0, len(body) or 1, _PAGE_ROWS):
            yield _tabular([header, *body[start : start + _PAGE_ROWS]])


def _table(table: PageTable) -> str:
    paragraphs = [_heading(table.title)] if table.title else []
    paragraphs.append(_SKIP.join(_tabulars(table)))
    if table.legend:
        paragraphs.append(r"\noindent " + _text(table.legend.replace("{wrong}", "in italics")))
    return "\n\n".join(paragraphs)


def _item(fact: Fact) -> str:
    label = rf"$\displaystyle {fact.latex_label} =$" if fact.latex_label else _text(fact.label)
    if fact.latex:
        text = rf"$\displaystyle {fact.latex}$"
    else:
        text = _cell(Cell(fact.text, is_answer=fact.is_answer))
    return rf"\item[{{{label}}}] {text}"


def _step(step: Step) -> str:
    """A paragraph, so that TeX can break it. The rule goes to the right margin."""
    formula = ("" if step.left else r"\hspace*{2em}") + rf"$\displaystyle {step.latex}$"
    rule = rf"\hfill\penalty0\hspace*{{\fill}}\quad\mbox{{{_text(step.rule)}}}"
    return rf"\noindent\hangindent=4em {formula}{rule}\par\smallskip"


def _block(part: Part) -> str:
    if isinstance(part, str):
        return _heading(part)
    if isinstance(part, PageTable):
        return _table(part)
    if isinstance(part, Steps):
        return "\n".join(map(_step, part.steps))
    return "\n".join([r"\begin{description}\raggedright", *map(_item, part), r"\end{description}"])


def written(document: Document) -> str:
    """A fragment that needs no package."""
    return _SKIP.join(map(_block, document)) + "\n"


def derivative(study: Study) -> str:
    return written([*with_matrices(page(study), study)])


def functions() -> str:
    return written(listing())
