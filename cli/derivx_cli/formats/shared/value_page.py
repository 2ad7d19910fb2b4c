"""The page of a formula's own value at a point: at order 0, or along a curve."""

from derivx.study.answer import PointAnswer
from derivx.study.study import Study
from derivx_cli.formats.shared.document import Document, Fact
from derivx_cli.formats.shared.facts import (
    LONGEST_FORMULA,
    closed_form_facts,
    function_facts,
    point_facts,
    verdict_facts,
)
from derivx_cli.formats.shared.formula_facts import formula_fact, label_in_latex
from derivx_cli.formats.shared.working import working


def value_page(study: Study, answer: PointAnswer) -> Document:
    head = [*function_facts(study), *point_facts(study)]
    ending = [*_worked_out(study), *closed_form_facts(study), *verdict_facts(study)]
    for name, entry in zip(study.layout.names, answer.findings, strict=True):
        if entry.number:
            text, label = f"{study.written(entry.number)}  (proven)", label_in_latex(study, name)
            ending.append(Fact(name, text, is_answer=True, latex_label=label))
    return [head, *working(study), ending] if study.working else [head + ending]


def _worked_out(study: Study) -> list[Fact]:
    layout, found = study.layout, study.symbolic
    assert study.formula
    facts = []
    if study.formula.has_derivatives and study.formula.names:
        pairs = zip(layout.names, found.entries, strict=False)
        for name, entry in pairs:
            label = "symbolic" if layout.is_scalar else f"{name}, symbolic"
            facts.append(formula_fact(study, label, entry))
    return facts if sum(len(fact.text) for fact in facts) <= 2 * LONGEST_FORMULA else []
