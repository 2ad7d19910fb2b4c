"""The page of a derivative at a point."""

from collections.abc import Iterator

from derivx.errors import listed
from derivx.exact.derivatives import Finding
from derivx.study.answer import PointAnswer
from derivx.study.study import Study
from derivx_cli.formats.shared import methods
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable
from derivx_cli.formats.shared.facts import (
    LONGEST_FORMULA,
    closed_form_facts,
    function_facts,
    method_parts,
    note_facts,
    point_facts,
    unknowns_of,
    value_facts,
    verdict_facts,
)
from derivx_cli.formats.shared.formula_facts import formula_fact, latex_label
from derivx_cli.formats.shared.methods import MOST_ENTRIES


def point_page(study: Study, answer: PointAnswer) -> Document:
    head = [*function_facts(study), *point_facts(study), *value_facts(study)]
    if (unknowns := unknowns_of(study)) and study.shown_lines:
        what = f"{listed(unknowns)}, as Newton's method finds it in doubles at each point they try"
        head.append(Fact("methods", f"differentiate {what}"))
    head += methods.stencils(study)
    # The working takes the place of the sweep, unless steps for one were given.
    middle = method_parts(study, has_sweep=not study.options.explain or bool(study.options.steps))
    # The symbolic form is read last, so that it is worked out beside the rest.
    symbolic = [*_symbolic(study), *note_facts(study.symbolic.notes)]
    ending = [*verdict_facts(study)]
    if study.layout.is_scalar and answer.is_found:
        ending.append(_scalar(study, answer))
    if not study.layout.is_scalar and (study.formula or answer.is_found):
        parts = (head, *middle, symbolic, _entries(study, answer), ending)
        return [part for part in parts if part]
    return [head, *middle, symbolic + ending] if middle else [head + symbolic + ending]


def _symbolic(study: Study) -> Iterator[Fact]:
    layout, found = study.layout, study.symbolic
    length = sum(len(entry.text) for entry in found.entries)
    if len(layout.names) > MOST_ENTRIES or length > 2 * LONGEST_FORMULA:
        if found.entries:
            yield Fact("symbolic", "too long to show here; leave out --at to see it")
        return
    if study.has_symbolic and not found.entries:
        yield Fact("symbolic", "left out: too large or too slow")
    for name, entry in zip(layout.names, found.entries, strict=False):
        yield formula_fact(study, "symbolic" if layout.is_scalar else name, entry)
    yield from closed_form_facts(study)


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
    rows = [[Cell(label), *row] for label, row in zip(labels, rows, strict=True)]
    return PageTable(title, header, rows, holds_the_entries=True)


def _finding(study: Study, entry: Finding) -> Cell:
    return Cell(study.written(entry.number), is_answer=True) if entry.number else Cell(entry.status)
