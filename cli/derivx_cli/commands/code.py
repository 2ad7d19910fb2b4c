"""The main command with --code."""

from derivx.code.emit import emit
from derivx.code.languages import language_named
from derivx.code.program import require_formula
from derivx.functions.source import Source
from derivx.problem.binder import Binder, Problem, time_limit_for
from derivx.problem.options import Options
from derivx.study.plan import Plan
from derivx_cli import streams


def as_code(source: Source, options: Options) -> int:
    """A point, a range or a table changes nothing in the code. It says where to check it."""
    language_named(options.code or "")
    binder = Binder(source, options)
    require_formula(binder.may_trace or not source.is_code)
    if options.range is None and options.points is None:
        with time_limit_for(source, options):
            problem = _with_a_graph(binder.at_a_point())
            warnings = Plan(problem).warnings
            emitted = emit(problem)
    else:
        from derivx_cli.commands.code_points import points_to_check

        problem, rows, of_points = points_to_check(binder)
        problem = _with_a_graph(problem)
        warnings = [*Plan(problem).warnings, *of_points]
        emitted = emit(problem, [row | problem.constants for row in rows])
    streams.write(emitted.text)
    streams.remark(problem.notes)
    streams.warn([*problem.warnings, *warnings, *emitted.warnings])
    return streams.Exit.DONE


def _with_a_graph(problem: Problem) -> Problem:
    if problem.formula:
        return problem
    from derivx.study.tracing import traced

    return traced(problem).problem
