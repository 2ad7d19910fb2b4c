"""What the pages of several kinds of answer say alike."""

from collections.abc import Collection, Iterator, Sequence

from derivx.errors import listed
from derivx.notation.write.printer import show_formula
from derivx.notation.write.spelling import latex_of, style_of
from derivx.study.study import Study
from derivx_cli.formats.shared import methods
from derivx_cli.formats.shared.closed_form import helps
from derivx_cli.formats.shared.document import Fact, Part
from derivx_cli.formats.shared.formula_facts import formula_fact
from derivx_cli.formats.shared.methods import MOST_ENTRIES
from derivx_cli.formats.shared.working import working

# Beyond this, a page for people would be buried. JSON and CSV hold everything.
LONGEST_FORMULA = 1500


def function_facts(study: Study, may_be_cut: bool = True) -> list[Fact]:
    source, formula = study.problem.source, study.formula
    if source.is_code or not formula:
        of_trace = [Fact("traced", source.summary)] if source.summary else []
        return [Fact("function", source.text), *of_trace, *note_facts(source.notes)]
    label, text = "formula", show_formula(formula, style_of(formula))
    if may_be_cut and len(text) > LONGEST_FORMULA:
        fact = Fact(label, f"{text[:200].rpartition(' ')[0]} ... ({len(text):,} characters)")
    else:
        fact = Fact(label, text, show_formula(formula, latex_of(formula)))
    return [fact, Fact("read as", formula.note)] if formula.note else [fact]


def unknowns_of(study: Study) -> Sequence[str]:
    return study.formula.unknowns if study.formula else ()


def point_facts(study: Study, left_out: Collection[str] = ()) -> list[Fact]:
    texts = [
        f"{name} near {value.text}" if name in unknowns_of(study) else f"{name} = {value.reading}"
        for name, value in study.problem.given.items()
        if name not in left_out
    ]
    return [Fact("at", listed(texts, MOST_ENTRIES))] if texts else []


def value_facts(study: Study) -> Iterator[Fact]:
    aside = "  (the proven root)" if unknowns_of(study) else ""
    # Where there is a derivative there is a value, although time may run out before its proof.
    missing = "undecided" if study.formula and study.status == "ok" else "no value"
    for label, value in zip(study.layout.outputs, study.values, strict=True):
        yield Fact(label, value.text + aside if value else missing)


def method_parts(study: Study, has_sweep: bool) -> list[Part]:
    sweep = [*methods.sweep(study)] if has_sweep and _wants_a_sweep(study) else []
    return [*sweep, *working(study), *methods.each_entry(study), *methods.methods(study)]


def _wants_a_sweep(study: Study) -> bool:
    """With several variables the entries fill the page, so it takes an option to ask for one."""
    is_asked = study.asked or any(map(study.options.is_given, ("step", "step_ratio", "precision")))
    return bool(is_asked) or study.layout.is_scalar or len(study.layout.wrt) == 1


def note_facts(notes: Sequence[str]) -> list[Fact]:
    return [Fact("note", note) for note in notes]


def closed_form_facts(study: Study) -> Iterator[Fact]:
    closed = study.symbolic.closed[0] if study.symbolic.closed and study.layout.is_scalar else None
    if closed and helps(closed, (value.text for value in study.problem.point.values())):
        yield formula_fact(study, "closed form", closed)


def verdict_facts(study: Study) -> Iterator[Fact]:
    if study.failure and study.message:
        entry = study.failure[1]
        yield from (Fact(n, v) for n, v in (("left", entry.left), ("right", entry.right)) if v)
        yield from (Fact("status", entry.status, is_answer=True), Fact("reason", study.message))
