"""From a table or a range of points to its answers, block by block."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from derivx.errors import InputError
from derivx.functions.source import Source
from derivx.problem.binder import Binder, Problem
from derivx.problem.doubts import refuse_if_strict
from derivx.problem.modes import Output as Shown
from derivx.problem.options import Options
from derivx.study.plan import Plan, is_to_be_traced, need_for_a_graph
from derivx.tables.compute.answers import Answers, with_counts
from derivx.tables.compute.exact_rows import ABOUT_THE_INPUT
from derivx.tables.compute.formula_rows import FormulaRows
from derivx.tables.compute.sizes import differing_units
from derivx.tables.points import bound_points
from derivx.tables.read.block import Block
from derivx.tables.read.columns import nothing_to_fill
from derivx.tables.read.reader import Table, contradiction
from derivx.tables.read.spaced import Spaced
from derivx.tables.read.tally import Fault, Tally
from derivx.tables.workers import Chunk, in_order

if TYPE_CHECKING:
    from derivx.tables.compute.code_rows import CodeRows
    from derivx.tables.compute.rounded_rows import RoundedRows
    from derivx.tables.compute.traced_rows import TracedRows
    from derivx.tables.compute.uncertain_rows import UncertainRows

Output = TypeVar("Output")
Writer = Callable[[Block, Answers], Output]
Outputs = Iterator[tuple[Output, list[str]]]
"""The output of each block in turn, and what is wrong with its bad rows."""


class _Report(NamedTuple):
    """What a worker tells of a block, beside its output."""

    tally: Tally
    faults: list[Fault]
    unanswered: int
    warnings: Counter[str]


_Work = Callable[[Chunk], tuple[Output, _Report]]


def _rows(
    problem: Problem, points: Table | Spaced, quiet: bool
) -> "FormulaRows | UncertainRows | RoundedRows | CodeRows | TracedRows":
    if problem.formula:
        return _of_a_formula(points, quiet, problem)
    if not is_to_be_traced(problem):
        from derivx.tables.compute.code_rows import CodeRows

        return CodeRows(problem, quiet)
    from derivx.tables.compute.traced_rows import TracedRows

    return TracedRows(problem, quiet, partial(_of_a_formula, points, quiet))


def _of_a_formula(
    points: Table | Spaced, quiet: bool, problem: Problem
) -> "FormulaRows | UncertainRows | RoundedRows":
    # A column of estimates gives the error of the numbers as they are.
    has_estimates = problem.source.is_code and not need_for_a_graph(problem)
    if problem.options.output is not Shown.PAGE or has_estimates:
        return _unrounded(points, quiet, problem)
    from derivx.tables.compute.rounded_rows import RoundedRows

    return RoundedRows(problem, partial(_unrounded, points, quiet))


def _unrounded(
    points: Table | Spaced, quiet: bool, problem: Problem
) -> "FormulaRows | UncertainRows":
    if problem.uncertainties:
        from derivx.tables.compute.uncertain_rows import UncertainRows

        return UncertainRows(problem, points.shape if isinstance(points, Table) else None, quiet)
    return FormulaRows(problem, quiet)


class Pipeline:
    def __init__(self, source: Source, options: Options, quiet: bool) -> None:
        if len(options.steps) > 1:
            raise InputError("a table of points takes one step", "Give one, as in --step 1e-6.")
        binder = Binder(source, options)
        carries_uncertainties = not source.is_code or (binder.may_trace and options.uncertainty)
        unasked = "without --uncertainty, " if binder.may_trace else ""
        bound = bound_points(binder, "" if carries_uncertainties else f"{unasked}your own code")
        self.problem, points, self.titles, warnings = bound
        self._table = points if isinstance(points, Table) else None
        self.span = None if isinstance(points, Table) else points
        self._points = points if isinstance(points, Table) else Spaced(self.titles[0], points)
        if not self.problem.free:
            raise nothing_to_fill()
        if self._table and self.problem.uncertainties:
            warnings += differing_units(self.problem, self._table.shape)
        self.early_warnings = [*Plan(self.problem).warnings, *self.problem.warnings, *warnings]
        refuse_if_strict(options, self.early_warnings)
        self._quiet = quiet
        self.rows = _rows(self.problem, self._points, quiet)
        self.count = self.bad = self.unanswered = 0
        self._warnings: Counter[str] = Counter()

    def __getstate__(self) -> dict[str, Any]:
        """For a worker that is not forked. It sets up its own rows."""
        return {
            "problem": self.problem,
            "titles": self.titles,
            "_points": self._points,
            "_quiet": self._quiet,
        }

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state)
        self.rows = _rows(self.problem, self._points, self._quiet)

    def run(self, writer: Writer[bytes]) -> Outputs[bytes]:
        """Shared among workers, if the table is large. So the writer must survive pickling."""
        if self.problem.source.is_code:  # code may keep state
            return self.run_in_one_process(writer)
        work, chunks = partial(self._answer, writer), self._points.chunks()
        return self._tallied(in_order(work, chunks, self.problem.options.jobs), work)

    def run_in_one_process(self, writer: Writer[Output]) -> Outputs[Output]:
        work = partial(self._answer, writer)
        chunks: Iterator[Chunk] = filter(None, self._points.chunks())
        if hasattr(self.rows, "after_a_trial"):
            chunks = self.rows.after_a_trial(chunks, self._points.block)
        if self._table:  # so that users' code is called once for a row, and with the right cells
            chunks = map(self._table.in_its_section, chunks)
        return self._tallied(((chunk, *work(chunk)) for chunk in chunks), work)

    def _answer(self, writer: Writer[Output], chunk: Chunk) -> tuple[Output, _Report]:
        block = self._points.block(chunk)
        answers = self.rows(block)
        faults, unanswered = list(block.faults.values()), int(answers.is_unanswered.sum())
        return writer(block, answers), _Report(block.tally, faults, unanswered, answers.warnings)

    def _tallied(
        self, results: Iterable[tuple[Chunk, Output, _Report]], work: _Work[Output]
    ) -> Outputs[Output]:
        for chunk, output, report in results:
            if self._table:
                yield from self._taken_in(self._table, chunk, output, report, work)
            else:
                yield output, self._count(report, 0)
        of_guesses = with_counts(self._warnings, filter(self._warnings.get, ABOUT_THE_INPUT))
        refuse_if_strict(self.problem.options, [*of_guesses, *self._warnings_about_the_input])

    def _taken_in(
        self, table: Table, chunk: Chunk, output: Output, report: _Report, work: _Work[Output]
    ) -> Outputs[Output]:
        """If the run must end at a row, the output ends there too, wherever its block does."""
        if (in_its_section := table.in_its_section(chunk)) != chunk:
            chunk = in_its_section
            output, report = work(chunk)
        options = self.problem.options
        clash = table.contradicted_at(report.tally.mark_uses)
        doubt = report.tally.doubts.first_line if options.strict else None
        if ends := [line for line in (clash, doubt) if line is not None]:
            output, above = work(table.above(chunk, min(ends)))
            yield output, self._count(above, table.lines_above)
            if min(ends) == doubt:
                refuse_if_strict(options, [report.tally.doubts.first_warning(table.lines_above)])
            raise contradiction(table.lines_above + min(ends))
        yield output, self._count(report, table.lines_above)
        table.take_in(report.tally)

    def _count(self, report: _Report, lines_above: int) -> list[str]:
        """Gives the messages about bad rows."""
        self.count += report.tally.rows
        self.bad += len(report.faults)
        self.unanswered += report.unanswered
        self._warnings += report.warnings
        return [fault.message(lines_above) for fault in report.faults]

    @property
    def _warnings_about_the_input(self) -> list[str]:
        about_rows = self._table.warnings_about_rows if self._table else []
        return about_rows if self.count else [*about_rows, "the table has no rows."]

    def rounded_points(self) -> list[str]:
        """Those of a range, for people. A table's own cells stay as they were typed."""
        from derivx.tables.compute.rounded_rows import USUAL_DIGITS

        digits = self.problem.options.digits or USUAL_DIGITS
        return self._points.rounded(digits) if isinstance(self._points, Spaced) else []

    @property
    def notes(self) -> list[str]:
        """What came of tracing."""
        return list(getattr(self.rows, "notes", ()))

    @property
    def warnings(self) -> list[str]:
        return with_counts(self._warnings, sorted(self._warnings)) + self._warnings_about_the_input
