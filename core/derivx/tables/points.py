"""The points of --points or --range, bound to the function's names."""

from typing import NamedTuple

from derivx.errors import InputError, listed
from derivx.isolation.deadline import time_limit
from derivx.problem.binder import Binder, Problem
from derivx.problem.options import Options
from derivx.tables.angles import unconverted_degrees
from derivx.tables.rates import about_a_column_as_a_function, pointing_to_samples
from derivx.tables.read.columns import Wanted
from derivx.tables.read.reader import Table
from derivx.tables.read.spaced import Span, read_span
from derivx.tables.shares import unconverted_percentages

_RANGE_POINTS = 101


class Points(NamedTuple):
    problem: Problem
    source: Table | Span
    titles: list[str]
    """Of all the columns. A range has one."""
    warnings: list[str]


def bound_points(binder: Binder, lacks_uncertainties: str = "") -> Points:
    """`lacks_uncertainties` names the job, if it is one that cannot carry them."""
    options = binder.options
    require_named_constants(options)
    if options.range is not None:
        return _of_a_range(binder, options.range)
    table = None
    try:
        table = Table(Wanted(binder), lacks_uncertainties)
        titles, names = list(table.shape.titles), list(table.shape.used)
        problem = binder.over(names, [*titles, *names])
    except InputError as error:
        raise pointing_to_samples(error, binder, table.shape if table else None) from None
    warnings = table.warnings + unconverted_units(problem, table)
    warnings += about_a_column_as_a_function(binder.source.typed, problem)
    return Points(problem, table, titles, warnings)


def require_named_constants(options: Options) -> None:
    if options.at.bare:
        raise InputError("beside a table, --at gives constants", "Name each, as in --at r=0.05.")


def unconverted_units(problem: Problem, table: Table) -> list[str]:
    """Warnings of columns whose unit the formula seems to overlook."""
    checks = (unconverted_degrees, unconverted_percentages)
    return [warning for check in checks for warning in check(problem, table.shape)]


def _of_a_range(binder: Binder, text: str) -> Points:
    with time_limit(binder.options.timeout):
        span = read_span(text, _RANGE_POINTS)
    names = binder.needs()
    if len(names) != 1:
        cause = f"a range fills one name, and {listed(names) or 'none'} lack a value"
        raise InputError(cause, "Give all but one a value with --at.")
    return Points(binder.over(names, names), span, names, span.warnings)
