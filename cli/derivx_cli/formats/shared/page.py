"""A study as a page for people."""

from collections.abc import Iterator, Sequence

from derivx.notation.write.spelling import latex_of
from derivx.study.answer import BudgetAnswer, CriticalAnswer, PointAnswer, SymbolicAnswer
from derivx.study.study import Study
from derivx.symbolic.record import Taylor, Written
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable
from derivx_cli.formats.shared.facts import (
    function_facts,
    method_parts,
    note_facts,
    point_facts,
    value_facts,
    verdict_facts,
)
from derivx_cli.formats.shared.formula_facts import formula_fact
from derivx_cli.formats.shared.methods import MOST_ENTRIES
from derivx_cli.formats.shared.point_page import point_page
from derivx_cli.formats.shared.value_page import value_page
from derivx_cli.formats.shared.working import working


def page(study: Study) -> Document:
    """It ends with the answer or the verdict, which a small terminal then still shows."""
    match answer := study.answer:
        case SymbolicAnswer():
            return _symbolic_page(study, answer)
        case BudgetAnswer():
            return _budget_page(study, answer)
        case CriticalAnswer():
            from derivx_cli.formats.shared.critical import critical_page

            return critical_page(study, answer)
        case Taylor():
            return _taylor_page(study, answer)
        case PointAnswer() if not study.layout.order:
            return value_page(study, answer)
        case PointAnswer():
            return point_page(study, answer)


def _symbolic_page(study: Study, answer: SymbolicAnswer) -> Document:
    head = function_facts(study, may_be_cut=False)
    pairs = zip(study.layout.names, answer.entries, strict=True)
    facts = [formula_fact(study, label, entry, is_answer=True) for label, entry in pairs]
    facts += note_facts(answer.notes)
    for label, formula in zip(study.layout.outputs, answer.propagation, strict=False):
        fact = formula_fact(study, f"u_{label}", formula, is_answer=True)
        assert study.formula
        facts.append(fact._replace(latex_label=f"u_{{{latex_of(study.formula).name(label)}}}"))
    return [head, *working(study), facts] if study.working else [head + facts]


def _budget_page(study: Study, answer: BudgetAnswer) -> Document:
    from derivx_cli.formats.shared.budgets import for_people

    in_the_budget = {line.name for line in answer.budgets[0].inputs}
    return [
        [*function_facts(study), *point_facts(study, left_out=in_the_budget)],
        *method_parts(study, has_sweep=True),
        *for_people(answer.budgets, answer.has_correlations),
    ]


def _taylor_page(study: Study, answer: Taylor) -> Document:
    head = [*function_facts(study), *point_facts(study)]
    head += value_facts(study) if study.problem.point else ()

    def facts(kind: str, polynomials: Sequence[Written]) -> list[Fact]:
        degree = study.options.taylor
        return [
            formula_fact(study, f"{label}{kind}, to degree {degree}", found, is_answer=True)
            for label, found in zip(answer.labels, polynomials, strict=False)
        ]

    ending = [*verdict_facts(study), *note_facts(answer.notes), *facts("", answer.polynomials)]
    ending += [*facts(" filled", answer.filled), *_tangents(study, answer)]
    return [head, *_coefficients(study, answer), ending]


def _tangents(study: Study, answer: Taylor) -> Iterator[Fact]:
    """y = 9*x - 16. An output without a name takes the next letter, if that is free."""
    assert study.formula
    kind, letter = ("line", "y") if len(answer.variables) == 1 else ("plane", "z")
    for label, found in zip(answer.labels, answer.tangents, strict=False):
        is_free = label == "f" and letter not in {*study.formula.names, *found.expr.names}
        name = letter if is_free else label
        fact = formula_fact(study, f"tangent {kind}", found, is_answer=True)
        latex = f"{latex_of(study.formula).name(name)} = {fact.latex}"
        yield fact._replace(text=f"{name} = {fact.text}", latex=latex)


def _coefficients(study: Study, answer: Taylor) -> Iterator[PageTable]:
    if answer.formulas:  # the polynomial shows them all
        return
    rows = [
        [*(Cell(str(power)) for power in powers), *(Cell(study.written(c)) for c in coefficients)]
        for powers, *coefficients in zip(answer.powers, *answer.coefficients, strict=True)
    ]
    if 0 < len(rows) <= MOST_ENTRIES:
        header = [*(f"power of {name}" for name in study.layout.wrt), *study.layout.outputs]
        yield PageTable("Taylor coefficients (proven)", header, rows)
