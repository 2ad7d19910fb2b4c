"""A Jacobian or a Hessian as matrices in LaTeX, in place of its list or its table."""

import re
from collections.abc import Iterator, Sequence
from itertools import groupby

from derivx.notation.write.latex_names import latex_name
from derivx.notation.write.spelling import latex_of
from derivx.study.study import Study
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable, Part, column_groups

# What a page of an article holds: in digits across, and in rows of fractions.
_WIDEST, _MOST_ROWS = 72, 20
_MOST_NAMES = 4  # in a label


def with_matrices(document: Document, study: Study) -> Iterator[Part]:
    is_a_matrix = study.layout.kind in ("Jacobian", "Hessian")
    for part in document:
        if is_a_matrix and isinstance(part, list):
            yield list(_of_formulas(part, study))
        elif is_a_matrix and isinstance(part, PageTable) and part.holds_the_entries:
            cells = [_number(cell) for row in part.rows for cell in row[1:]]
            matrices = _matrices(cells, study, row_gap="")
            yield from (part.title, matrices) if matrices else [part]
        else:
            yield part


def _number(cell: Cell) -> str:
    if not cell.is_answer:
        return rf"\mbox{{{cell.text}}}"
    digits, _, exponent = cell.text.partition("e")
    if not exponent:
        return digits
    # "0e-600" is a bound, which a product with 0 would not be.
    bound = r"0 \pm " if digits == "0" else rf"{digits} \times "
    return f"{bound}10^{{{int(exponent)}}}"


def _of_formulas(facts: Sequence[Fact], study: Study) -> Iterator[Fact]:
    names = set(study.layout.names)
    for are_entries, group in groupby(facts, lambda fact: fact.label in names and bool(fact.latex)):
        run = list(group)
        yield from (are_entries and _with_definitions(run, study)) or run


def _with_definitions(entries: Sequence[Fact], study: Study) -> list[Fact]:
    """The parts that the entries name follow the matrix. No two may share a name."""
    assert study.formula
    pieces = [entry.latex.split(latex_of(study.formula).separator) for entry in entries]
    definitions = list(dict.fromkeys(piece for each in pieces for piece in each[1:]))
    if len({piece.partition(" = ")[0] for piece in definitions}) < len(definitions):
        return []
    cells = [rf"\displaystyle {each[0]}" for each in pieces]
    matrices = _matrices(cells, study, row_gap="[2ex]")
    return matrices and [*matrices, *(Fact("where", "", piece) for piece in definitions)]


def _width(latex: str) -> int:
    """Roughly, in digits."""
    text = re.sub(r"\\(left|right|displaystyle|mathrm|mathit|mbox|,)|[ ^_]", "", latex)
    text = re.sub(r"\\\{\\begin\{array\}\{ll\}|\\end\{array\}|otherwise", "", text)
    text = re.sub(r"\\(?!frac)[a-zA-Z]+|[-+]", "###", text)
    count = 1
    while count:  # from the innermost braces out
        text = re.sub(r"\\frac\{([^{}]*)\}\{([^{}]*)\}", lambda m: max(m.groups(), key=len), text)
        text, count = re.subn(r"(?<!\\frac)(?<!\})\{([^{}]*)\}", r"\1", text)
    return len(text)


def _matrices(cells: Sequence[str], study: Study, row_gap: str) -> list[Fact]:
    """Columns that do not fit go into a further matrix. There is none if not even one fits."""
    layout = study.layout
    name = latex_of(study.formula).name if study.formula else latex_name
    outputs, wrt = [*map(name, layout.outputs)], [*map(name, layout.wrt)]
    rows = layout.rows(cells)
    blocks = {rf"\partial {_listed(outputs)}": rows}
    if layout.is_hessian:
        size = len(wrt)
        blocks = {rf"\partial^{{2}} {f}": rows[i * size :][:size] for i, f in enumerate(outputs)}
    first = rf"\partial {_listed(wrt)}\," if layout.is_hessian else ""
    found = []
    for above, block in blocks.items():
        widths = [max(map(_width, column)) for column in zip(*block, strict=True)]
        if max(widths) > _WIDEST or len(block) > _MOST_ROWS:
            return []
        for group in column_groups([0, *widths], _WIDEST):
            columns = [index - 1 for index in group[1:]]
            below = rf"{first}\partial {_listed([wrt[index] for index in columns])}"
            matrix = _array([[row[index] for index in columns] for row in block], row_gap)
            found.append(Fact(layout.kind, "", matrix, latex_label=rf"\frac{{{above}}}{{{below}}}"))
    return found


def _listed(names: Sequence[str]) -> str:
    if len(names) > _MOST_NAMES:
        names = [names[0], r"\ldots", names[-1]]
    return f"({', '.join(names)})" if len(names) > 1 else names[0]


def _array(rows: Sequence[Sequence[str]], row_gap: str) -> str:
    """Not a bmatrix, which needs a package."""
    body = f" \\\\{row_gap}\n".join(" & ".join(row) for row in rows)
    opening = r"\left[\begin{array}{" + "c" * len(rows[0]) + "}"
    return "\n".join([opening, body, r"\end{array}\right]"])
