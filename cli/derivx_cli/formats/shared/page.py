"""A study as a page for people."""

import re
from collections.abc import Collection, Iterator, Sequence

from derivx.errors import listed
from derivx.exact.derivatives import Finding
from derivx.notation.write.printer import show_formula
from derivx.notation.write.spelling import latex_of, style_of
from derivx.study.answer import BudgetAnswer, PointAnswer, SymbolicAnswer
from derivx.study.study import Study
from derivx.symbolic.record import Taylor
from derivx_cli.formats.shared import methods
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable, Part
from derivx_cli.formats.shared.formula_facts import formula_fact, latex_label
from derivx_cli.formats.shared.methods import MOST_ENTRIES

# Beyond this, a page for people would be buried. JSON and CSV hold everything.
_LONGEST_FORMULA = 1500
_LONGEST_CLOSED_FORM = 200


def page(study: Study) -> Document:
    """It ends with the answer or the verdict, which a small terminal then still shows."""
    match answer := study.answer:
        case SymbolicAnswer():
            return _symbolic_page(study, answer)
        case BudgetAnswer():
            return _budget_page(study, answer)
        case Taylor():
            return _taylor_page(study, answer)
        case PointAnswer():
            return _point_page(study, answer)


def _symbolic_page(study: Study, answer: SymbolicAnswer) -> Document:
    head = _function(study, may_be_cut=False)
    pairs = zip(study.layout.names, answer.entries, strict=True)
    facts = [formula_fact(study, label, entry, is_answer=True) for label, entry in pairs]
    facts += _notes(answer.notes)
    for label, formula in zip(study.layout.outputs, answer.propagation, strict=False):
        fact = formula_fact(study, f"u_{label}", formula, is_answer=True)
        assert study.formula
        facts.append(fact._replace(latex_label=f"u_{{{latex_of(study.formula).name(label)}}}"))
    return [head, *methods.working(study), facts] if study.working else [head + facts]


def _budget_page(study: Study, answer: BudgetAnswer) -> Document:
    from derivx_cli.formats.shared.budgets import for_people

    in_the_budget = {line.name for line in answer.budgets[0].inputs}
    return [
        [*_function(study), *_point(study, left_out=in_the_budget)],
        *_methods(study, has_sweep=True),
        *for_people(answer.budgets, answer.has_correlations),
    ]


def _taylor_page(study: Study, answer: Taylor) -> Document:
    head = [*_function(study), *_point(study), *_values(study)]
    polynomials = [
        formula_fact(study, f"{label}, to degree {study.options.taylor}", found, is_answer=True)
        for label, found in zip(study.layout.outputs, answer.polynomials, strict=False)
    ]
    return [head, *_coefficients(study, answer), [*_verdict(study), *polynomials]]


def _point_page(study: Study, answer: PointAnswer) -> Document:
    head = [*_function(study), *_point(study), *_values(study)]
    if (unknowns := _unknowns(study)) and study.shown_lines:
        what = f"{listed(unknowns)}, as Newton's method finds it in doubles at each point they try"
        head.append(Fact("methods", f"differentiate {what}"))
    head += methods.stencils(study)
    # The working takes the place of the sweep, unless steps for one were given.
    middle = _methods(study, has_sweep=not study.options.explain or bool(study.options.steps))
    # The symbolic form is read last, so that it is worked out beside the rest.
    symbolic = [*_symbolic(study), *_notes(study.symbolic.notes)]
    ending = [*_verdict(study)]
    if study.layout.is_scalar and answer.is_found:
        ending.append(_scalar(study, answer))
    if not study.layout.is_scalar and (study.formula or answer.is_found):
        parts = (head, *middle, symbolic, _entries(study, answer), ending)
        return [part for part in parts if part]
    return [head, *middle, symbolic + ending] if middle else [head + symbolic + ending]


def _function(study: Study, may_be_cut: bool = True) -> list[Fact]:
    source, formula = study.problem.source, study.formula
    if source.is_code or not formula:
        of_trace = [Fact("traced", source.summary)] if source.summary else []
        return [Fact("function", source.text), *of_trace, *_notes(source.notes)]
    label, text = "formula", show_formula(formula, style_of(formula))
    if may_be_cut and len(text) > _LONGEST_FORMULA:
        fact = Fact(label, f"{text[:200].rpartition(' ')[0]} ... ({len(text):,} characters)")
    else:
        fact = Fact(label, text, show_formula(formula, latex_of(formula)))
    return [fact, Fact("read as", formula.note)] if formula.note else [fact]


def _unknowns(study: Study) -> Sequence[str]:
    return study.formula.unknowns if study.formula else ()


def _point(study: Study, left_out: Collection[str] = ()) -> list[Fact]:
    texts = [
        f"{name} near {value.text}" if name in _unknowns(study) else f"{name} = {value.reading}"
        for name, value in study.problem.point.items()
        if name not in left_out
    ]
    return [Fact("at", listed(texts, MOST_ENTRIES))] if texts else []


def _values(study: Study) -> Iterator[Fact]:
    aside = "  (the proven root)" if _unknowns(study) else ""
    # Where there is a derivative there is a value, although time may run out before its proof.
    missing = "undecided" if study.formula and study.status == "ok" else "no value"
    for label, value in zip(study.layout.outputs, study.values, strict=True):
        yield Fact(label, value.text + aside if value else missing)


def _methods(study: Study, has_sweep: bool) -> list[Part]:
    sweep = [*methods.sweep(study)] if has_sweep else []
    return [*sweep, *methods.working(study), *methods.each_entry(study), *methods.methods(study)]


def _notes(notes: Sequence[str]) -> list[Fact]:
    return [Fact("note", note) for note in notes]


def _symbolic(study: Study) -> Iterator[Fact]:
    layout, found = study.layout, study.symbolic
    length = sum(len(entry.text) for entry in found.entries)
    if len(layout.names) > MOST_ENTRIES or length > 2 * _LONGEST_FORMULA:
        if found.entries:
            yield Fact("symbolic", "too long to show here; leave out --at to see it")
        return
    if study.has_symbolic and not found.entries:
        yield Fact("symbolic", "left out: too large or too slow")
    for name, entry in zip(layout.names, found.entries, strict=False):
        yield formula_fact(study, "symbolic" if layout.is_scalar else name, entry)
    closed = found.closed[0] if found.closed and layout.is_scalar else None
    if closed and _adds_to_the_number(closed.text):
        yield formula_fact(study, "closed form", closed)


def _adds_to_the_number(closed_form: str) -> bool:
    is_a_number = re.fullmatch(r"[-0-9.e]+", closed_form)
    return not is_a_number and len(closed_form) <= _LONGEST_CLOSED_FORM


def _coefficients(study: Study, answer: Taylor) -> Iterator[PageTable]:
    rows = [
        [*(Cell(str(power)) for power in powers), *(Cell(study.written(c)) for c in coefficients)]
        for powers, *coefficients in zip(answer.powers, *answer.coefficients, strict=True)
    ]
    if 0 < len(rows) <= MOST_ENTRIES:
        header = [*(f"power of {name}" for name in study.layout.wrt), *study.layout.outputs]
        yield PageTable("Taylor coefficients (proven)", header, rows)


def _verdict(study: Study) -> Iterator[Fact]:
    if study.failure and study.message:
        entry = study.failure[1]
        yield from (Fact(n, v) for n, v in (("left", entry.left), ("right", entry.right)) if v)
        yield from (Fact("status", entry.status, is_answer=True), Fact("reason", study.message))


def _scalar(study: Study, answer: PointAnswer) -> Fact:
    """The proven number, whatever the methods; for users' code, the best estimate."""
    (name,), side = study.layout.names, study.options.side
    aside = f" from the {side}" if side else ""
    if answer.proven:
        text = f"{study.written(answer.proven[0])}  (proven{aside})"
        label = latex_label(study.layout, name, study.formula)
        return Fact(name, text, is_answer=True, latex_label=label)
    best = study.best_finite
    method = best.method.name + (aside if best.method.keeps_to_a_side else "")
    error = "" if best.estimate is None else f" +/- {best.estimate:.1e}"
    return Fact(name, f"{best.derivative[0]!r}{error}  ({method})", is_answer=True)


def _entries(study: Study, answer: PointAnswer) -> PageTable:
    layout = study.layout
    if study.formula:
        source, cells = "proven", [_finding(study, entry) for entry in answer.findings]
    else:
        source = study.best_finite.method.name
        cells = [Cell(methods.double(v), is_answer=True) for v in study.best_finite.derivative]
    title = f"{layout.kind[0].upper()}{layout.kind[1:]} ({source})"
    if layout.chosen:
        header, labels, rows = ["entry", "value"], layout.names, [[cell] for cell in cells]
    elif layout.kind == "gradient":
        header, labels = ["variable", f"d{layout.outputs[0]}"], list(layout.wrt)
        rows = [[cell] for cell in cells]
    else:
        header, labels, rows = ["", *layout.wrt], layout.row_names, layout.rows(cells)
    return PageTable(title, header, [[Cell(n), *row] for n, row in zip(labels, rows, strict=True)])


def _finding(study: Study, entry: Finding) -> Cell:
    return Cell(study.written(entry.number), is_answer=True) if entry.number else Cell(entry.status)
