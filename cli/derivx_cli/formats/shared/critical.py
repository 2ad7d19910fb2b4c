"""Critical points: as a page for people, as rows, and as the remarks that go with -q."""

from collections.abc import Iterable, Iterator, Sequence

from derivx.errors import counted
from derivx.exact.critical.record import (
    OUTSIDE,
    UNDECIDED,
    Critical,
    Extreme,
    Figure,
    Part,
    Point,
    Span,
)
from derivx.graph.expr import Expr, variable
from derivx.notation.write.printer import decimal, show
from derivx.notation.write.spelling import latex_of, style_of
from derivx.study.answer import CriticalAnswer
from derivx.study.study import Study
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable
from derivx_cli.formats.shared.document import Part as PagePart
from derivx_cli.formats.shared.facts import (
    LONGEST_FORMULA,
    function_facts,
    note_facts,
    point_facts,
)
from derivx_cli.formats.shared.formula_facts import formula_fact

_LABELS = {
    "rising": "rises on",
    "falling": "falls on",
    "constant": "constant on",
    "convex": "concave up on",
    "concave": "concave down on",
    "linear": "straight on",
    "positive": "positive on",
    "negative": "negative on",
    "zero": "zero on",
    OUTSIDE: "no values on",
    UNDECIDED: "undecided on",
}
_FLAT = ("constant", "linear", "zero")
_TITLES = {1: "Critical points", 2: "Candidates for inflection"}
_COLUMNS = ("x", "f", "kind", "also", "x_closed_form", "f_closed_form")
_WIDEST_CELLS = 76  # with the gaps between them, a row has 80 columns

Words = list[str | Expr]
"""Text that needs no escape in LaTeX, and formulas."""


def critical_page(study: Study, answer: CriticalAnswer) -> Document:
    return _Page(study, answer.found).document(answer.notes)


def critical_rows(found: Critical) -> Iterator[Sequence[str]]:
    yield _COLUMNS
    for x, value, kind, also, _ in found.points:
        decimals = (figure.proven.decimal if figure else "" for figure in (x, value))
        forms = (show(figure.closed) if figure and figure.closed else "" for figure in (x, value))
        yield [*decimals, kind, also, *forms]


def critical_notes(study: Study, answer: CriticalAnswer) -> list[str]:
    """What a list of points alone would hide."""
    found, notes = answer.found, [*answer.notes]
    page = _Page(study, found)
    if flat := [span for span in found.spans if span.behaviour in _FLAT]:
        notes.append(page.fact("", [f"{page.derivative} is also 0 on ", *page.spans(flat)]).text)
    return notes if _has_values(found) else [*notes, page.nowhere]


def _has_values(found: Critical) -> bool:
    return bool(found.points) or any(span.behaviour != OUTSIDE for span in found.spans)


def _form(figure: Figure | None) -> Expr | None:
    """Its closed form, unless that is a plain number, as its digits are."""
    closed = figure.closed if figure else None
    is_plain = closed and closed.rational is not None and decimal(abs(closed.rational))
    return None if is_plain else closed


def _is_mathematics(word: str | Expr) -> bool:
    return word.op != "var" if isinstance(word, Expr) else word in ("inf", "-inf")


def _joined(separator: str, items: Iterable[Words]) -> Words:
    return [word for item in items for word in (separator, *item)][1:]


class _Page:
    def __init__(self, study: Study, found: Critical) -> None:
        assert study.formula
        self.study = study
        self.found = found
        self.style, self.latex = style_of(study.formula), latex_of(study.formula)
        self.name, self.variable = study.layout.outputs[0], study.layout.wrt[0]
        self.order = study.layout.order
        self.derivative = self._derivative(self.order)
        self.nowhere = f"{self.name} has no values in the range"

    def _derivative(self, order: int) -> str:
        return self.name + ("'" * order if order < 4 else f"^({order})")

    def document(self, notes: Sequence[str]) -> Document:
        study, found = self.study, self.found
        ends = [self._short(found.start), " to ", self._short(found.end)]
        head = [*function_facts(study), *point_facts(study), *self._symbolic()]
        head.append(
            self.fact("range", ["the whole line"] if ends[::2] == ["-inf", "inf"] else ends)
        )
        head += note_facts(notes)
        return [head, *self._points(), [*self._stretches(), *self._extremes(), *self._ending()]]

    def fact(self, label: str, words: Words) -> Fact:
        text = "".join(word if isinstance(word, str) else show(word, self.style) for word in words)
        if not any(map(_is_mathematics, words)):
            return Fact(label, text)
        return Fact(label, text, "".join(map(self._in_latex, words)))

    def _in_latex(self, word: str | Expr) -> str:
        if isinstance(word, Expr):
            return show(word, self.latex)
        if word.endswith("inf"):
            return word.replace("inf", r"\infty ")
        if any(map(str.isalpha, word)):
            return rf"\mbox{{{word}}}"
        return word.replace(", ", r",\ \allowbreak ")

    def _symbolic(self) -> Iterator[Fact]:
        for label, entry in zip(self.study.layout.names, self.study.symbolic.entries, strict=False):
            if len(entry.text) <= LONGEST_FORMULA:
                yield formula_fact(self.study, label, entry)

    def _digits(self, figure: Figure | None) -> str:
        return self.study.written(figure.proven) if figure else "no value"

    def _short(self, figure: Figure) -> str | Expr:
        return _form(figure) or (show(figure.closed) if figure.closed else self._digits(figure))

    def _in_full(self, figure: Figure | None) -> Words:
        form = _form(figure)
        return [self._digits(figure), " = ", form] if form else [self._digits(figure)]

    def spans(self, spans: Sequence[Span]) -> Words:
        return _joined(", ", (self._part(Part(*span[:2], False, False)) for span in spans))

    def _part(self, part: Part) -> Words:
        if part.start is part.end:
            return [self._short(part.start)]
        opener, closer = "[" if part.has_start else "(", "]" if part.has_end else ")"
        return [opener, self._short(part.start), ", ", self._short(part.end), closer]

    def _points(self) -> Iterator[PagePart]:
        """Closed forms get a row below their digits. With many digits, each point gets a list."""
        rows = []
        for point in self.found.points:
            x = Cell(self._digits(point.x), is_answer=True)
            rows.append([x, Cell(self._digits(point.value)), Cell(self._kind(point))])
            if _form(point.x) or _form(point.value):
                rows.append([*map(self._closed, (point.x, point.value)), Cell("")])
        title = _TITLES.get(self.order, f"Where {self.derivative} is 0 or missing") + " (proven)"
        width = sum(max(len(cell.text) for cell in column) for column in zip(*rows, strict=True))
        if 0 < width <= _WIDEST_CELLS:
            yield PageTable(title, [self.variable, self.name, "kind"], rows)
        elif rows:
            yield title
            for point in self.found.points:
                place = self.fact(self.variable, self._in_full(point.x))
                value = self.fact(self.name, self._in_full(point.value))
                yield [place._replace(is_answer=True), value, Fact("kind", self._kind(point))]

    def _closed(self, figure: Figure | None) -> Cell:
        if (form := _form(figure)) is None:
            return Cell("")
        return Cell(f"= {show(form, self.style)}", latex=f"= {show(form, self.latex)}")

    def _kind(self, point: Point) -> str:
        kind = "no inflection" if (point.kind, self.order) == ("neither", 2) else point.kind
        if point.order > 1:
            kind += f" in {self._derivative(point.order - 1)}"
        return f"{kind}, {point.also}" if point.also else kind

    def _stretches(self) -> Iterator[Fact]:
        for behaviour, label in _LABELS.items():
            if spans := [span for span in self.found.spans if span.behaviour == behaviour]:
                yield self.fact(label, self.spans(spans))

    def _extremes(self) -> Iterator[Fact]:
        found = self.found
        if self.order > 1 or not found.is_complete or not _has_values(found):
            return
        for label, extreme in (("largest", found.largest), ("smallest", found.smallest)):
            yield self.fact(label, self._extreme(extreme) if extreme else ["not proven"])
        if found.bound is None or found.bound.decimal == "inf":
            text = "unbounded" if found.bound else "no bound is proven"
        else:
            text = f"at most {found.bound.decimal}"
            text += "" if found.bound.is_lipschitz else " between the breaks, and not across them"
        yield Fact(f"|{self.derivative}|", text)

    def _extreme(self, extreme: Extreme) -> Words:
        comma = ", " if extreme.is_tie_proven else " or "
        places = _joined(comma, ([self._short(place)] for place in extreme.approached))
        nearing: Words = ["as ", variable(self.variable), " nears ", *places]
        if extreme.value.proven.decimal.endswith("inf"):
            return ["none: unbounded ", *nearing]
        ways: list[Words] = [
            ["at " if part.start is part.end else "on ", *self._part(part)]
            for part in extreme.taken
        ]
        return [
            "" if ways else "none: it only approaches ",
            *self._in_full(extreme.value),
            ", ",
            *_joined(comma, [*ways, nearing] if places else ways),
            "" if extreme.is_tie_proven else "; these tie to at least 70 more digits",
        ]

    def _ending(self) -> Iterator[Fact]:
        if message := self.study.message:
            yield from (Fact("status", UNDECIDED, is_answer=True), Fact("reason", message))
            return
        found = self.found
        places = [counted(len(found.points), "point")] if found.points else []
        if count := sum(span.behaviour in _FLAT for span in found.spans):
            places.append(counted(count, "whole interval"))
        text = f"{self.derivative} is 0 or missing at {' and '.join(places)}, and nowhere else"
        if not places:
            text = f"{self.derivative} exists and is not 0, wherever {self.name} has a value"
        yield Fact("proven", text if _has_values(found) else self.nowhere, is_answer=True)
