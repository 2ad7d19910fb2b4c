"""The working of the symbolic derivative, section by section."""

from collections.abc import Generator, Iterator, Sequence
from itertools import islice, product

from derivx.graph.expr import Differentiation, Expr, in_order, node, variable
from derivx.graph.formula import Formula
from derivx.graph.layout import Column, Layout
from derivx.isolation.deadline import Deadline
from derivx.isolation.jobs import Job
from derivx.notation.write.latex_names import entry_label
from derivx.notation.write.printer import with_calls
from derivx.notation.write.spelling import latex_of
from derivx.problem.curves import Curve
from derivx.symbolic.cases import Cases
from derivx.symbolic.inner_forms import InnerForms
from derivx.symbolic.tidying import Tidier
from derivx.symbolic.unknown_calls import has_unknown_calls
from derivx.symbolic.working.entries import Entries, Names
from derivx.symbolic.working.lines import Line
from derivx.symbolic.working.section import MOST_ROWS, Math, Section, left_out
from derivx.symbolic.working.showing import Showing
from derivx.symbolic.working.substitution import Point, Substitution

# Past these, nobody would read the working. The last two count operations.
_MOST_ENTRIES, _HIGHEST_ORDER = 12, 6
_LARGEST_FORMULA, _LARGEST_LINE = 1500, 6000
_HEADER = ("rule", "working")


def by_rules(
    formula: Formula,
    layout: Layout,
    timeout: float,
    point: Point | None = None,
    curve: Curve | None = None,
) -> Iterator[Section]:
    """The algebra cannot be interrupted, so a job does the work."""
    if len(layout.names) > _MOST_ENTRIES or layout.order > _HIGHEST_ORDER:
        yield left_out("The rules", "there are too many entries, or the order is too high")
        return
    job = Job(
        f"{__name__}:sections", _for_a_job(formula), layout, point, timeout, curve, seconds=timeout
    )
    found = list(job.results())
    yield from (section for section in found if section is not None)
    if None not in found:
        note = f"The working is cut short: it passed the timeout of {timeout:g} s."
        yield Section("The rules", notes=[note])


def _for_a_job(formula: Formula) -> Formula:
    """With the definitions that the answer keeps, and without what would be slow to send."""
    formula = formula.symbolic
    shown = {
        expr: name
        for expr, name in formula.definitions.items()
        if name in formula.intermediates and name not in formula.names
        if expr.args and expr.size <= _LARGEST_FORMULA and not formula.has_derivatives
    }
    return formula._replace(definitions=shown, symbols={}, as_typed=None)


def sections(
    formula: Formula,
    layout: Layout,
    point: Point | None,
    timeout: float,
    curve: Curve | None = None,
) -> Iterator[Section | None]:
    """The job. A last None says that it was not ended early."""
    showing, deadline = Showing(formula), Deadline(timeout)
    if curve and curve.order <= _HIGHEST_ORDER:
        formula = yield from _along_a_curve(formula, curve, showing, deadline)
    elif formula.has_derivatives:
        formula = yield from _inner_derivatives(formula, showing, deadline)
    roots, changes = _split_into_cases(formula, layout)
    if changes:
        yield Section("The cases", _HEADER, showing.rows(changes))
    entries = Entries(formula, roots, deadline)
    outputs = range(len(layout.outputs))
    for index, column in product(outputs, _with_lower_orders(layout.columns)):
        names = tuple(layout.variables(column))
        is_of_equations = bool(formula.unknowns) and len(names) == 1
        if entries.sources(index, names) and not (is_of_equations and index):
            entry = Layout((layout.outputs[index],), layout.wrt, len(column), (column,)).names[0]
            what = "both sides" if is_of_equations else entry
            yield _section(what, entries, index, names, showing)
    if point and (len(entries.results) > len(outputs) or not layout.order):
        places = product(outputs, layout.columns)
        forms = [entries.results.get((i, tuple(layout.variables(c)))) for i, c in places]
        name = latex_of(formula).name
        labels = [Math(label, entry_label(layout, label, name)) for label in layout.names]
        yield Substitution(formula, point, deadline).section(labels, forms)
    yield None


def _along_a_curve(
    formula: Formula, curve: Curve, showing: Showing, deadline: Deadline
) -> Generator[Section, None, Formula]:
    """Each order is the rate of the one before, over that of x. Returns the last as a formula."""
    tidier = Tidier([*map(with_calls, (curve.along, *curve.outputs.values()))], {})
    forms, names = InnerForms(tidier), (curve.parameter,)

    def rate(label: str, body: Expr) -> Generator[Section, None, Expr]:
        alone = formula._replace(outputs=(body,), titles=("",))
        if (entries := Entries(alone, [body], deadline)).sources(0, names):
            yield _section(f"the rate of {label}", entries, 0, names, showing)
        return forms.slope(body, curve.parameter, 1)

    speed = yield from rate(curve.name, forms.within(curve.along))
    results = []
    for index, (label, output) in enumerate(curve.outputs.items()):
        slope = forms.within(output)
        for order in range(1, curve.order + 1):
            quotient = node("/", (yield from rate(label, slope)), speed)
            label, slope = curve.layout(order).names[index], tidier.as_it_stands(quotient)
            lines = [Line([f"divide by the rate of {curve.name}"], variable(label), quotient)]
            lines.append(Line(["simplify"], variable(label), slope))
            yield Section("Along the curve", _HEADER, showing.rows(lines))
        results.append(slope)
    return formula._replace(outputs=tuple(results))


def _inner_derivatives(
    formula: Formula, showing: Showing, deadline: Deadline
) -> Generator[Section, None, Formula]:
    """The working of each derivative in the formula. Returns the formula with their results."""
    typed = formula.expressions
    within = InnerForms(Tidier([*map(with_calls, typed)], {})).within
    inner = [part for part in in_order(typed) if isinstance(part, Differentiation)]
    for asked in inner[:_MOST_ENTRIES]:
        # Along a curve, the rules give the rates of both coordinates.
        bodies = (asked.body, asked.by) if asked.is_along_a_curve else (asked.body,)
        orders = range(1 if asked.is_along_a_curve else min(asked.order, _HIGHEST_ORDER))
        for body in map(within, bodies):
            alone = formula._replace(outputs=(body,), titles=("",), equations=(), unknowns=())
            entries = Entries(alone, [body], deadline)
            for names in ((asked.variable,) * (order + 1) for order in orders):
                if entries.sources(0, names):
                    yield _section("a derivative inside", entries, 0, names, showing)
    results = tuple(map(within, typed))
    pairs = zip(typed, results, strict=True)
    rule = "divide the rates" if any(asked.is_along_a_curve for asked in inner) else "from above"
    lines = [Line([rule], with_calls(old), new) for old, new in pairs]
    if all(line.right.size <= _LARGEST_LINE for line in lines) and (rows := showing.rows(lines)):
        yield Section("The formula, worked out", _HEADER, rows)
    if formula.unknowns:
        return formula._replace(equations=results)
    return formula._replace(outputs=results, equations=())


def _split_into_cases(formula: Formula, layout: Layout) -> tuple[list[Expr], list[Line]]:
    """The outputs or the equations to apply the rules to, and a line for each changed part."""
    cases = Cases([*layout.wrt, *formula.unknowns])
    changes = []

    def split(old: Expr) -> Expr:
        is_split = old.size <= _LARGEST_FORMULA and not has_unknown_calls(old)
        new = cases.split(old) if is_split else old
        if new is not old and new.size <= _LARGEST_FORMULA:
            changes.append(Line(["by cases"], old, new))
        return new

    if formula.unknowns:
        return [node("-", *map(split, each.args)) for each in formula.equations], changes
    return [*map(split, formula.outputs)], changes


def _with_lower_orders(columns: Sequence[Column]) -> list[Column]:
    """Each partial derivative once, after those that lead to it."""
    found = [
        tuple(sorted(column))[:order] for column in columns for order in range(1, len(column) + 1)
    ]
    return list(dict.fromkeys(found))


def _section(what: str, entries: Entries, index: int, names: Names, showing: Showing) -> Section:
    title = f"The rules for {what}, where ' is d/d{names[-1]}"
    if max(source.size for source in entries.sources(index, names)) > _LARGEST_FORMULA:
        return left_out(title, "the formula is too large")
    lines = list(islice(entries.lines(index, names), MOST_ROWS + 1))
    if len(lines) > MOST_ROWS or max(line.right.size for line in lines) > _LARGEST_LINE:
        return left_out(title, "it is too long")
    return Section(title, _HEADER, showing.rows(lines))
