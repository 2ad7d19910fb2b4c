"""The main command over sampled data."""

import math
from decimal import Decimal

import numpy as np

from derivx.errors import InputError
from derivx.problem.modes import Output
from derivx.problem.options import Options
from derivx.tables.compute.answers import Answers
from derivx.tables.sampled.table import Differentiated, SampledTable
from derivx.uncertainty.rounding import significant, to_the_place_of
from derivx_cli import streams
from derivx_cli.commands.stream import about_the_unanswered, exit_code, report_faults, write_whole
from derivx_cli.formats import Format
from derivx_cli.formats.shared.gathered import Gathered, require_few_rows
from derivx_cli.formats.shared.rows import QuietRows, output_titles
from derivx_cli.pictures.request import Pictures
from derivx_cli.progress import Progress


def of_samples(kind: str, text: str, options: Options, form: Format) -> int:
    """`text` is the formula, or nothing."""
    if kind != "formula":
        mend = "Give a formula of the columns, or add your code's results as a column."
        raise InputError(f"--{kind} does not go with --samples", mend)
    pictures = Pictures.asked(options.plot, options.plot_file)
    quiet = options.output is Output.ALONE
    only_picture = pictures.in_terminal and not options.format and not quiet
    table = SampledTable(text, options)
    streams.remark(table.problem.notes)
    streams.warn(table.early_warnings)
    with Progress("rows read") as progress:
        for faults in table.read():
            report_faults(faults, progress)
            progress(table.count)
    if not (quiet or form.is_data):
        require_few_rows(table.count)
    with Progress(f"of {table.count * len(table.headings) // 3:,} samples done") as progress:
        table.differentiate(progress)

    pictures.of_samples(table, beside_data=not only_picture)
    titles, renamed = output_titles(table.titles, table.headings)
    if quiet:
        _write_alone(table)
    elif not only_picture:
        (_write_as_data if form.is_data else _write_for_people)(table, titles, form)
        streams.warn(renamed)
    for output in table.outputs:
        streams.remark([*output.found.notes, _summary(output, table.axis.has_dates)])
    unanswered = table.unanswered
    streams.warn([*table.warnings, *about_the_unanswered(unanswered, table.count, quiet)])
    return exit_code(table.bad, unanswered)


def _write_alone(table: SampledTable) -> None:
    """Each derivative with its uncertainty."""
    for block, answers in table.answers():
        answers.numbers = np.delete(answers.numbers, np.s_[::3], axis=1)
        streams.write_data(QuietRows(first=0).text(block, answers))


def _write_as_data(table: SampledTable, titles: list[str], form: Format) -> None:
    writer = form.writer.rows(titles)
    streams.write_data(writer.header.encode())
    for block, answers in table.answers():
        streams.write_data(writer.text(block, answers))


def _write_for_people(table: SampledTable, titles: list[str], form: Format) -> None:
    gathered = Gathered()
    for block, answers in table.answers():
        for place, output in enumerate(table.outputs):
            _round(answers, 3 * place, output.found.noise)
        gathered.add(gathered.cells(block, answers))
    write_whole(gathered.document(titles), form)


def _round(answers: Answers, first: int, noise: float) -> None:
    """One output's three columns, each as far as its error goes."""
    for row, (value, derivative, error) in enumerate(
        answers.numbers[:, first : first + 3].tolist()
    ):
        pairs = (value, noise), (derivative, error), (error, error)
        for column, (number, size) in enumerate(pairs, first):
            if math.isfinite(number) and math.isfinite(size):
                answers.texts.setdefault(column, {})[row] = to_the_place_of(number, size)


def _summary(output: Differentiated, has_dates: bool) -> str:
    samples, found = output
    noise, finest, usual = (
        significant(Decimal(number), 2)
        for number in (found.noise, found.resolution, found.usual_resolution)
    )
    kind = f", correlated by {found.correlation:g}" if found.correlation else ""
    unit = "s" if has_dates else f"in {samples.t_name}"
    mostly = f" ({usual} for most rows)" if found.usual_resolution > 3 * found.resolution else ""
    sentences = [
        f"{samples.y_name} has noise of {noise}{kind}",
        f"The finest detail resolved has a period of {finest} {unit}{mostly}",
        f"The derivative counts {samples.t_name} in seconds" if has_dates else "",
        found.marks and f"The status marks {found.marks}",
    ]
    return ". ".join(filter(None, sentences))
