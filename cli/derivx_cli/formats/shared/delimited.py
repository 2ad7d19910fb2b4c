"""CSV and TSV that a spreadsheet opens without running any of it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import TYPE_CHECKING

from derivx.graph.layout import Layout
from derivx.numeric.lines import Line
from derivx.numeric.methods import EXACT
from derivx.study.answer import BudgetAnswer, CriticalAnswer, PointAnswer, SymbolicAnswer
from derivx.study.study import Study
from derivx.symbolic.record import Taylor
from derivx.tables.read.numerals import NUMBER
from derivx_cli.formats.shared import listing

if TYPE_CHECKING:
    from derivx_cli.formats.shared.rows import DelimitedRows

_COLUMNS = (
    "method",
    "step",
    "derivative",
    "error",
    "estimate",
    "evaluations",
    "entry",
    "status",
    "part",
)


def _number(value: float | None) -> str:
    return repr(value) if value is not None and math.isfinite(value) else ""


def _line_rows(study: Study, line: Line, part: str) -> Iterator[list[str]]:
    columns = study.layout.columns
    for index, (name, value) in enumerate(zip(study.layout.names, line.derivative, strict=True)):
        step = line.step[columns[index % len(columns)][-1]] if line.step else None
        error = line.errors[index] if line.errors else None
        numbers = map(_number, (step, value, error, line.estimate, line.evaluations))
        yield [line.method.name, *numbers, name, study.status, part]


def _working_rows(study: Study) -> Iterator[Sequence[str]]:
    """All sections in one table, with a row for each cell. The derivative comes last."""
    yield ("section", "row", "column", "value")
    for section in study.working:
        for label, *cells in section.texts:
            pairs = zip(section.header[1:], cells, strict=True)
            yield from ((section.title, label, column, cell) for column, cell in pairs if cell)
        yield from ((section.title, "", "note", note) for note in section.notes)
    for name, text in zip(study.layout.names, _entry_texts(study), strict=True):
        yield "answer", name, "value", text


def _entry_texts(study: Study) -> list[str]:
    if isinstance(study.answer, SymbolicAnswer):
        return [entry.text for entry in study.answer.entries]
    if study.at_point.proven:
        return [entry.decimal for entry in study.at_point.proven]
    if study.at_point.is_found:
        return [*map(repr, study.best_finite.derivative)]
    return [""] * len(study.layout.names)


def _answer_rows(study: Study) -> Iterable[Sequence[str]]:
    match answer := study.answer:
        case SymbolicAnswer():
            return _symbolic_rows(study.layout, answer)
        case Taylor():
            return _taylor_rows(answer)
        case CriticalAnswer():
            from derivx_cli.formats.shared.critical import critical_rows

            return critical_rows(answer.found)
        case BudgetAnswer():
            from derivx_cli.formats.shared.budgets import as_rows

            return as_rows(answer.budgets, study.options.digits)
        case PointAnswer():
            return _method_rows(study, answer)


def _symbolic_rows(layout: Layout, answer: SymbolicAnswer) -> Iterator[Sequence[str]]:
    yield "entry", "symbolic"
    for name, entry in zip(layout.names, answer.entries, strict=True):
        yield name, entry.text
    for label, formula in zip(layout.outputs, answer.propagation, strict=False):
        yield f"u_{label}", formula.text


def _taylor_rows(answer: Taylor) -> Iterator[Sequence[str]]:
    yield [*(f"power_{name}" for name in answer.variables), *answer.labels]
    for powers, *coefficients in zip(answer.powers, *answer.texts, strict=True):
        yield [*map(str, powers), *coefficients]


def _method_rows(study: Study, answer: PointAnswer) -> Iterator[Sequence[str]]:
    """A row for each method and entry; then the same for each step of the sweep."""
    yield _COLUMNS
    for line in study.estimates.lines:
        yield from _line_rows(study, line, "methods")
    if EXACT in study.methods:
        passes = str(study.layout.passes)
        for name, entry in zip(study.layout.names, answer.findings, strict=True):
            value, error = (entry.number.decimal, "0.0") if entry.number else ("", "")
            yield EXACT.name, "", value, error, "", passes, name, entry.status, "methods"
    for trend in study.sweep.trends.values():
        for line in trend.lines:
            yield from _line_rows(study, line, "sweep")


class Delimited:
    def __init__(self, separator: str) -> None:
        self.separator = separator

    def _safe(self, cell: str) -> str:
        would_run = cell.startswith(("=", "+", "-", "@", "\t", "\r")) and not NUMBER.fullmatch(cell)
        if would_run:
            cell = f"'{cell}"
        if self.separator in cell or '"' in cell or "\n" in cell:
            cell = '"' + cell.replace('"', '""') + '"'
        return cell

    def _lines(self, rows: Iterable[Sequence[str]]) -> str:
        return "".join(self.separator.join(map(self._safe, row)) + "\n" for row in rows)

    def derivative(self, study: Study) -> str:
        return self._lines(_working_rows(study) if study.working else _answer_rows(study))

    def rows(self, titles: Sequence[str]) -> "DelimitedRows":
        from derivx_cli.formats.shared.rows import DelimitedRows

        return DelimitedRows(self._lines([titles]), self.separator, self._safe)

    def functions(self) -> str:
        return self._lines([listing.HEADER, *listing.ROWS])
