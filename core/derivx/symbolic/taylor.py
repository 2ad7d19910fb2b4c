"""The Taylor polynomial at a point.

Each coefficient is proven, as a derivative is. A closed form takes its place in the polynomial if
that is short, and has the same digits.
"""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from derivx.exact.derivatives import Exact, Finding, worst
from derivx.exact.digits import Proven
from derivx.exact.germs import AtConstant
from derivx.exact.starting import exact_at
from derivx.exact.values import exact_value
from derivx.exact.verdict import judge
from derivx.functions.sources import FormulaSource
from derivx.graph.expr import Expr, node, number, packed, variable
from derivx.graph.forward import partial
from derivx.graph.layout import Column, Layout
from derivx.graph.partials import NodeLimit, up_to_degree
from derivx.graph.walk import Failure
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.isolation.jobs import Job
from derivx.notation.write.printer import show
from derivx.numbers.constants import Constants
from derivx.problem.binder import Problem
from derivx.problem.modes import Output
from derivx.symbolic.polynomial import (
    Coefficient,
    Orders,
    factorials,
    line,
    polynomial,
    terms_up_to,
)
from derivx.symbolic.record import Taylor, Written

_CLOSED_SECONDS = 3.0  # for each stage of the closed forms, which the answer can do without
_LONGEST_CLOSED = 40  # characters: about twice as many as the digits that it replaces
_LARGEST_TIDIED = 3000  # operations; SymPy will not make more than that short


def taylor(problem: Problem, degree: int) -> Taylor:
    if problem.centre:
        from derivx.symbolic.general_taylor import general_taylor

        return general_taylor(problem, degree)
    found = _of_numbers(problem, degree)
    if found.failure and found.failure[1].status == "hole":
        return found._replace(filled=_filled(problem, degree))
    return found


def _filled(problem: Problem, degree: int) -> Sequence[Written]:
    """For one variable: the polynomials of the outputs with their limits at the point."""
    assert problem.formula
    (name, *others), point = problem.wrt, problem.constants
    constants = Constants(Deadline(problem.options.timeout))
    outputs = []
    with suppress(OutOfTime):
        for output in () if others else problem.formula.outputs:
            verdict = judge(output, point, {name: 1}, 0, None, constants)
            limit = verdict.sided[0]
            if verdict.kind == "hole" and isinstance(limit, Expr):
                output = node("==", variable(name), point[name], limit, output)
            outputs.append(output)
    if len(outputs) < len(problem.formula.outputs):
        return ()
    filled = FormulaSource(problem.formula._replace(outputs=tuple(outputs)))
    return _of_numbers(problem._replace(source=filled), degree).polynomials


def _of_numbers(problem: Problem, degree: int) -> Taylor:
    formula, wrt, options = problem.formula, problem.wrt, problem.options
    assert formula
    terms = terms_up_to(degree, len(wrt))
    columns = tuple(map(_column, terms[1:]))
    # A layout needs a derivative, even if the polynomial is only the value.
    layout = Layout(formula.labels, wrt, max(degree, 1), columns or ((0,),))
    exact = exact_at(formula, problem.constants, layout, options)
    findings = [
        _coefficient(exact, output, column) for output in exact.outputs for column in layout.columns
    ]
    empty = Taylor(variables=wrt, labels=formula.labels)
    if failure := _failure(exact, findings, degree):
        return empty._replace(failure=failure)

    centre = {name: problem.constants[name] for name in wrt}
    rows, polynomials, tangents = [], [], []
    for output, value, row in zip(exact.outputs, exact.values, layout.rows(findings), strict=True):
        numbers = [value, *(finding.number for finding in row)]
        proven = {orders: found for orders, found in zip(terms, numbers, strict=False) if found}
        shown = _as_shown(exact, output, proven, bool(options.digits))
        polynomials.append(Written.of(polynomial(shown, centre), {}))
        if degree == 1 and options.output is Output.PAGE and not exact.on_break:
            tangents.append(_tangent(exact, output, shown, bool(options.digits)))
        rows.append(list(proven.values()))
    warnings = [found.warning for row in rows for found in row if found.is_bound]
    return empty._replace(
        polynomials=polynomials,
        powers=terms,
        coefficients=rows,
        warnings=warnings[:1],
        tangents=[*filter(None, tangents)] if all(tangents) else (),
    )


def _tangent(
    exact: Exact, output: Expr, shown: dict[Orders, Coefficient], has_all_digits: bool
) -> Written | None:
    """Its intercept is proven anew, since digits may cancel in it."""
    wrt, constant = exact.layout.wrt, next(iter(shown))
    intercept = output
    for name in wrt:
        intercept = node("-", intercept, exact.point[name] * partial(output, name))
    if not (value := exact.value(intercept)):
        return None
    shown = shown | _as_shown(exact, intercept, {constant: value}, has_all_digits)
    return Written.of(line(shown, wrt), {})


def _column(orders: Orders) -> Column:
    return tuple(index for index, count in enumerate(orders) for _ in range(count))


def _coefficient(exact: Exact, output: Expr, column: Column) -> Finding:
    divisor = factorials(tuple(map(column.count, set(column))))
    found = exact.entry(node("/", output, number(divisor)), column)
    return found if found.number else exact.entry(output, column)  # in words about the output


def _failure(exact: Exact, findings: Sequence[Finding], degree: int) -> tuple[str, Finding] | None:
    """The derivative that the polynomial lacks, with its name."""
    names = exact.layout.names
    lacks_a_derivative = degree > 0 and not all(finding.number for finding in findings)
    if lacks_a_derivative or not all(exact.values):
        index = worst(findings) or 0
        unproven = Finding("undecided", reason="the value at the point is not proven")
        return names[index], unproven if findings[index].number else findings[index]
    if degree > 0 and exact.on_break and len(exact.layout.wrt) > 1:
        reason = "on a break, partial derivatives do not prove a Taylor polynomial"
        return names[0], Finding("undecided", reason=reason, is_joint=True)
    return None


def _as_shown(
    exact: Exact, output: Expr, proven: dict[Orders, Proven], has_all_digits: bool
) -> dict[Orders, Coefficient]:
    """Each coefficient as a closed form, or else as its digits."""
    seconds = min(exact.timeout, _CLOSED_SECONDS)
    degree = max(map(sum, proven))
    closed_forms = _tidied(_closed_forms(exact, output, degree, seconds), seconds)
    checker = Exact((), {}, exact.layout, exact.digits, timeout=seconds)
    shown = {}
    for orders, value in proven.items():
        closed = closed_forms.get(orders)
        if closed and _is_short(closed) and _has_digits(checker, closed, value):
            shown[orders] = Coefficient.from_closed_form(closed)
        else:
            digits = value.decimal if has_all_digits else value.short
            shown[orders] = Coefficient.from_digits(digits)
    return shown


def _is_short(closed: Expr) -> bool:
    """The size comes first, since the text of a graph with shared parts may be vast."""
    return closed.size <= _LONGEST_CLOSED and len(show(closed)) <= _LONGEST_CLOSED


def _has_digits(checker: Exact, closed: Expr, proven: Proven) -> bool:
    value = checker.value(closed)
    return value is not None and value.decimal == proven.decimal


def _closed_forms(exact: Exact, output: Expr, degree: int, seconds: float) -> dict[Orders, Expr]:
    """The coefficients as exact constants, as far as the time reaches."""
    constants = Constants(NodeLimit(seconds))
    derivatives = _on_a_break if exact.on_break else _where_smooth
    found = {}
    with suppress(Failure, OutOfTime):
        for orders, derivative in derivatives(exact, output, degree, constants):
            found[orders] = derivative / factorials(orders)
    return found


def _where_smooth(
    exact: Exact, output: Expr, degree: int, constants: Constants
) -> Iterator[tuple[Orders, Expr]]:
    system = AtConstant(constants, exact.point)
    names = exact.layout.wrt
    for orders, derivative in up_to_degree(output, names, degree, system, constants.deadline):
        # The test of a `where` still holds names.
        yield orders, system.value(derivative) if derivative.names else derivative


def _on_a_break(
    exact: Exact, output: Expr, degree: int, constants: Constants
) -> Iterator[tuple[Orders, Expr]]:
    """With several variables, only the degree 0 comes here."""
    names = exact.layout.wrt
    yield (0,) * len(names), exact_value(output, exact.point, constants)
    for order in range(1, degree + 1):
        left, right = judge(output, exact.point, {names[0]: 1}, order, exact.side, constants).sided
        derivative = left if exact.side == "left" else right
        if isinstance(derivative, Expr):
            yield (order,), derivative


def _tidied(closed_forms: dict[Orders, Expr], seconds: float) -> dict[Orders, Expr]:
    """Those that SymPy does not reach in time stay as they are."""
    untidy = {
        orders: closed
        for orders, closed in closed_forms.items()
        if closed.rational is None and closed.size < _LARGEST_TIDIED
    }
    if not untidy:
        return closed_forms
    constants = packed(list(untidy.values()))
    job = Job("derivx.symbolic.sympy_forms:tidy_constants", constants, seconds=seconds)
    return closed_forms | dict(zip(untidy, list(job.results()), strict=False))
