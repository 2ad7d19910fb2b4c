"""The main command over a table or a range of points."""

import sys
from collections.abc import Iterator
from typing import Any

from derivx.lazy import lazy
from derivx.tables.compute.answers import Answers
from derivx.tables.pipeline import Output, Outputs, Pipeline
from derivx.tables.read.block import Block
from derivx_cli import streams
from derivx_cli.formats import CSV, TERMINAL, Format
from derivx_cli.formats.shared.document import Document
from derivx_cli.formats.shared.gathered import Gathered
from derivx_cli.formats.shared.rows import QuietRows, output_titles
from derivx_cli.pictures.request import Pictures
from derivx_cli.progress import Progress
from derivx_cli.streams import Exit


def over_rows(pipeline: Pipeline, form: Format | None, quiet: bool, pictures: Pictures) -> int:
    streams.remark(pipeline.problem.notes)
    streams.warn(pipeline.early_warnings)
    only_picture = pictures.in_terminal and not form and not quiet
    pictures.of_range(pipeline, beside_data=not only_picture)
    if only_picture:
        return Exit.DONE
    # Freeing one large buffer makes glibc keep freed memory, so blocks stop faulting it back in.
    bytes(1 << 24)
    form = form or CSV
    # Rows that scroll by on the same terminal are their own progress.
    with Progress("rows", on_a_terminal=not sys.stdout.isatty(), in_a_log=False) as progress:
        if quiet or form.is_data:
            _stream(pipeline, form, quiet, progress)
        else:
            _gather(pipeline, form, progress)
    streams.remark(pipeline.notes)
    streams.warn(_warnings(pipeline, quiet))
    return exit_code(pipeline.bad, pipeline.unanswered)


def exit_code(bad: int, unanswered: int) -> int:
    """From the counts of such rows."""
    if bad:
        return Exit.BAD_INPUT
    return Exit.NO_ANSWER if unanswered else Exit.DONE


def _titles(pipeline: Pipeline) -> tuple[list[str], list[str]]:
    """Those of users' code are known only once it has worked on a row."""
    return output_titles(pipeline.titles, pipeline.rows.headings)


class _RowsAsText:
    def __init__(self, pipeline: Pipeline, form: Format, quiet: bool) -> None:
        self._pipeline = pipeline
        self._form = form
        self._quiet = quiet

    def __reduce__(self) -> tuple[object, ...]:
        """A worker makes its own writer."""
        return _RowsAsText, (self._pipeline, self._form, self._quiet)

    @lazy
    def writer(self) -> Any:
        pipeline = self._pipeline
        if not self._quiet:
            return self._form.writer.rows(_titles(pipeline)[0])
        # The answer may be the values themselves, or each with its uncertainty.
        has_values = pipeline.problem.uncertainties or not pipeline.problem.options.order
        return QuietRows(first=0 if has_values else len(pipeline.rows.layout.outputs))

    def __call__(self, block: Block, answers: Answers) -> bytes:
        return self.writer.text(block, answers) if block.count else b""


def _stream(pipeline: Pipeline, form: Format, quiet: bool, progress: Progress) -> None:
    """Each block is written as soon as it is answered."""
    text = _RowsAsText(pipeline, form, quiet)
    outputs = _reported(pipeline.run(text), pipeline, progress)
    first = next(outputs, b"")
    streams.write_data(text.writer.header.encode() + first)
    for output in outputs:
        streams.write_data(output)


def _gather(pipeline: Pipeline, form: Format, progress: Progress) -> None:
    gathered = Gathered()
    for rows in _reported(pipeline.run_in_one_process(gathered.cells), pipeline, progress):
        gathered.add(rows)
    write_whole(gathered.document(_titles(pipeline)[0], pipeline.rounded_points()), form)


def write_whole(document: Document, form: Format) -> None:
    streams.write(form.writer.written(document), None if form is TERMINAL else "utf-8")


def _reported(outputs: Outputs[Output], pipeline: Pipeline, progress: Progress) -> Iterator[Output]:
    """After each block's output has been used, its bad rows are reported."""
    for output, faults in outputs:
        yield output
        report_faults(faults, progress)
        progress(pipeline.count)


def report_faults(faults: list[str], progress: Progress) -> None:
    if faults:
        progress.clear()
        streams.note("\n".join(f"error: {fault}" for fault in faults))


def _warnings(pipeline: Pipeline, quiet: bool) -> list[str]:
    warnings = [] if quiet else _titles(pipeline)[1]
    wanted = "derivative" if pipeline.problem.options.order else "value"
    unanswered = about_the_unanswered(pipeline.unanswered, pipeline.count, quiet, wanted)
    return [*warnings, *pipeline.warnings, *unanswered]


def about_the_unanswered(
    rows: int, count: int, quiet: bool, wanted: str = "derivative"
) -> list[str]:
    hint = "without -q, the status column says why" if quiet else "see the status column"
    return [f"no {wanted} in {rows:,} of {count:,} rows; {hint}."] if rows else []
