"""What --samples is asked: the table, opened, and a formula whose names are its columns."""

from dataclasses import replace
from typing import NamedTuple

from derivx.errors import InputError, listed
from derivx.functions.sources import FormulaSource, FormulaText
from derivx.graph.expr import variable
from derivx.graph.formula import Formula
from derivx.problem.binder import Binder, Problem
from derivx.problem.options import Options
from derivx.problem.uncertainties import COLUMN
from derivx.samples.derivative import require_order
from derivx.study.plan import Plan
from derivx.tables.compute.sizes import differing_units
from derivx.tables.points import require_named_constants, unconverted_units
from derivx.tables.rates import column_as_a_function, rate_in
from derivx.tables.read.reader import Table
from derivx.tables.read.shape import Shape
from derivx.tables.sampled.columns import WantedSeries


class Request(NamedTuple):
    table: Table
    problem: Problem
    """The formula's values and gradient at each row, as --points would give them."""
    order: int
    warnings: list[str]


def opened(text: str, options: Options) -> Request:
    """`text` is the formula, or nothing."""
    require_named_constants(options)
    text, options = _without_a_rate(text, options)
    order = options.order
    as_points = {"points": options.samples, "samples": None, "plot": False, "plot_file": None}
    options = replace(options, **as_points, order=1)  # type: ignore[arg-type]
    binder = Binder(FormulaText(text), options)
    table = Table(WantedSeries(binder, has_formula=bool(text)))
    shape = table.shape
    assert shape.axis
    columns = [name for name in shape.used if not name.startswith(COLUMN)]
    formula = binder.formula([*shape.titles, *columns]) if text else _of_columns(columns, shape)
    assert formula
    if formula.asked:
        order = _agreed(order, len(formula.asked), options.has_order)
    require_order(order)
    _require_plain(formula, text, shape)

    problem, warnings = _bound(formula._replace(asked=()), options, binder, shape)
    warnings += [*Plan(problem).warnings, *problem.warnings, *table.warnings]
    warnings += unconverted_units(problem, table)
    if problem.uncertainties:
        warnings += differing_units(problem, shape)
    return Request(table, problem, order, warnings)


def _without_a_rate(text: str, options: Options) -> tuple[str, Options]:
    """dx/dt is x, with --wrt t."""
    rate = rate_in(text, options.wrt)
    if not rate or rate.y in options.at.named:
        return text, options
    order = _agreed(options.order, rate.order, options.has_order) if rate.order else options.order
    wrt = tuple(dict.fromkeys(filter(None, [rate.t, *options.wrt])))
    return rate.y, replace(options, wrt=wrt, order=order)


def _agreed(given: int, written: int, has_order: bool) -> int:
    if has_order and given != written:
        cause = "the sign for a derivative does not agree with --order"
        raise InputError(cause, "Keep one of them.")
    return written


def _of_columns(columns: list[str], shape: Shape) -> Formula:
    assert shape.axis
    names = tuple(name for name in columns if name != shape.axis.name)
    return Formula(tuple(map(variable, names)), ("",) * len(names), names)


def _require_plain(formula: Formula, text: str, shape: Shape) -> None:
    assert shape.axis
    axis = shape.axis.name
    if formula.unknowns or formula.functions or formula.has_derivatives:
        cause = "--samples takes a plain formula, with no equation, derivative or unknown function"
        raise InputError(cause, f"Write it in the columns, as in: derivx 'x^2' --wrt {axis} ...")
    if formula.warnings and (call := column_as_a_function(text, [*shape.used, axis])):
        cause = f"{call.y}({call.t}) would be read as a product"
        raise InputError(cause, f"For the column, write {call.y} alone; else {call.y}*{call.t}.")
    if shape.axis.has_dates and axis in formula.names:
        cause = f"{axis} holds dates, which have no zero, so the formula cannot use it"
        raise InputError(cause, "Add a column of seconds, or leave it out.")
    for label, output in zip(formula.labels, formula.outputs, strict=True):
        if output.names.isdisjoint(shape.used):
            raise InputError(f"{label} depends on no column", f"Use one of {listed(shape.titles)}.")


def _bound(
    formula: Formula, options: Options, first: Binder, shape: Shape
) -> tuple[Problem, list[str]]:
    """The uncertainties that stay are those of measured columns. Also gives the warnings."""
    assert shape.axis
    axis = shape.axis.name
    columns = [name for name in shape.used if name in formula.names]
    measured = [name for name in columns if name != axis]
    # A lone column needs no name, and y is the name of any such.
    is_lone = len(measured) == 1 and "y" not in formula.names and axis != "y"
    given = [(measured[0] if is_lone and n == "y" else n, u) for n, u in options.uncertainty]
    warnings = []
    if axis in first.measured or axis in dict(given):
        warnings.append(
            f"the uncertainty of {axis} is left out: its errors count as noise in the values."
            " Give the times alone."
        )
    given = [(name, size) for name, size in given if name != axis]
    options = replace(options, wrt=(), uncertainty=tuple(given))
    binder = Binder(FormulaSource(formula), options)
    binder.measured = [name for name in first.measured if name in measured]
    problem = binder.over(columns, [*shape.titles, *columns])
    for name in set(problem.uncertainties.names if problem.uncertainties else ()) - {*columns}:
        cause = f"the error of the constant {name} is the same in every row, so it is no noise"
        raise InputError(cause, "Give its value alone, and add its share to the result's error.")
    return problem, warnings
