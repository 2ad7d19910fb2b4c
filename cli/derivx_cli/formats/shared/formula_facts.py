"""Formulas on a page for people: in the user's own spelling, and in LaTeX."""

from derivx.graph.formula import Formula
from derivx.graph.layout import Layout
from derivx.notation.write.latex_names import entry_label, latex_name
from derivx.notation.write.printer import Style
from derivx.notation.write.spelling import latex_of, style_of
from derivx.study.study import Study
from derivx.symbolic.record import Written
from derivx_cli.formats.shared.document import Fact


def formula_fact(study: Study, label: str, written: Written, is_answer: bool = False) -> Fact:
    assert study.formula
    styles = style_of(study.formula), latex_of(study.formula)
    texts = _last_first(written, styles[0]), _last_first(written, styles[1])
    return Fact(label, *texts, is_answer, label_in_latex(study, label))


def label_in_latex(study: Study, label: str) -> str:
    curve = study.problem.curve
    return latex_label(curve.layout() if curve else study.layout, label, study.formula)


def _last_first(written: Written, style: Style) -> str:
    """The formula, then the parts that it names. The user's own are on the page already."""
    *definitions, last = written.in_style(style).split(style.separator)
    known = tuple(f"{style.name(name)} = " for name in written.definitions.values())
    return style.separator.join([last, *(d for d in definitions if not d.startswith(known))])


def latex_label(layout: Layout, label: str, formula: Formula | None = None) -> str:
    """The LaTeX of a label that names an entry, such as df/dx."""
    if label not in layout.names or not layout.order:
        return ""
    return entry_label(layout, label, latex_of(formula).name if formula else latex_name)
