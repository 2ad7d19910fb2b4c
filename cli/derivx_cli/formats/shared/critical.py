"""Critical points: as a page for people, as rows, and as the remarks that go with -q."""

from collections.abc import Iterator, Sequence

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
from derivx.notation.write.printer import show
from derivx.notation.write.spelling import latex_of, style_of
from derivx.study.study import Study
from derivx_cli.formats.shared.document import Cell, Document, Fact, PageTable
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


def critical_page(study: Study, found: Critical) -> Document:
    return _Page(study, found).document()


def critical_rows(study: Study, found: Critical) -> Iterator[Sequence[str]]:
    yield _COLUMNS
    for x, value, kind, also, _ in found.points:
        decimals = (figure.proven.decimal if figure else "" for figure in (x, value))
        forms = (show(figure.closed) if figure and figure.closed else "" for figure in (x, value))
        yield [*decimals, kind, also, *forms]


def critical_notes(study: Study, found: Critical) -> list[str]:
    """What a list of points alone would hide."""
    page = _Page(study, found)
    flat = [span for span in found.spans if span.behaviour in _FLAT]
    of_flats = [f"{page.derivative} is also 0 on all of {page.spans(flat)}"] if flat else []
    is_nowhere = not found.points and all(span.behaviour == OUTSIDE for span in found.spans)
    return [*found.notes, *of_flats, *(["the range is outside the domain"] if is_nowhere else [])]


class _Page:
    def __init__(self, study: Study, found: Critical) -> None:
        assert study.formula
        self.study = study
        self.found = found
        self.style, self.latex = style_of(study.formula), latex_of(study.formula)
        self.name, self.variable = study.layout.outputs[0], study.layout.wrt[0]
        self.order = study.layout.order
        self.derivative = self._derivative(self.order)

    def _derivative(self, order: int) -> str:
        return self.name + ("'" * order if order < 4 else f"^({order})")

    def document(self) -> Document:
        study, found = self.study, self.found
        ends = [self.short(end) for end in (found.start, found.end)]
        head = [*function_facts(study), *point_facts(study), *self._symbolic()]
        head.append(
            Fact("range", "the whole line" if ends == ["-inf", "inf"] else " to ".join(ends))
        )
        head += note_facts(found.notes)
        table = [self._table()] if found.points else []
        return [head, *table, [*self._stretches(), *self._extremes(), *self._ending()]]

    def _symbolic(self) -> Iterator[Fact]:
        for label, entry in zip(self.study.layout.names, self.study.symbolic.entries, strict=False):
            if len(entry.text) <= LONGEST_FORMULA:
                yield formula_fact(self.study, label, entry)

    def digits(self, figure: Figure) -> str:
        return self.study.written(figure.proven)

    def short(self, figure: Figure) -> str:
        return show(figure.closed, self.style) if figure.closed else self.digits(figure)

    def spans(self, spans: Sequence[Span]) -> str:
        return ", ".join(f"({self.short(span.start)}, {self.short(span.end)})" for span in spans)

    def _table(self) -> PageTable:
        """A point's closed forms get a row below its digits, so that the table fits 80 columns."""
        rows = []
        for point in self.found.points:
            value = self.digits(point.value) if point.value else "no value"
            x = Cell(self.digits(point.x), is_answer=True)
            rows.append([x, Cell(value), Cell(self._kind(point))])
            closed = [self._closed(figure) for figure in (point.x, point.value)]
            if any(cell.text for cell in closed):
                rows.append([*closed, Cell("")])
        title = _TITLES.get(self.order, f"Where {self.derivative} is 0 or missing")
        return PageTable(f"{title} (proven)", [self.variable, self.name, "kind"], rows)

    def _closed(self, figure: Figure | None) -> Cell:
        if not (figure and figure.closed):
            return Cell("")
        text, latex = (show(figure.closed, style) for style in (self.style, self.latex))
        return Cell(f"= {text}", latex=f"= {latex}")

    def _kind(self, point: Point) -> str:
        kind = "no inflection" if (point.kind, self.order) == ("neither", 2) else point.kind
        if point.order > 1:
            kind += f" in {self._derivative(point.order - 1)}"
        return f"{kind}, {point.also}" if point.also else kind

    def _stretches(self) -> Iterator[Fact]:
        for behaviour, label in _LABELS.items():
            if spans := [span for span in self.found.spans if span.behaviour == behaviour]:
                yield Fact(label, self.spans(spans))

    def _extremes(self) -> Iterator[Fact]:
        found = self.found
        has_values = any(span.behaviour != OUTSIDE for span in found.spans)
        if self.order > 1 or not found.is_complete or not has_values:
            return
        for label, extreme in (("largest", found.largest), ("smallest", found.smallest)):
            yield Fact(label, self._extreme(extreme) if extreme else "not proven")
        if found.bound is None or found.bound.decimal == "inf":
            text = "unbounded" if found.bound else "no bound is proven"
        else:
            text = f"at most {found.bound.decimal}"
            text += "" if found.bound.is_lipschitz else " between the breaks, and not across them"
        yield Fact(f"|{self.derivative}|", text)

    def _extreme(self, extreme: Extreme) -> str:
        value, comma = extreme.value, ", " if extreme.is_tie_proven else " or "
        nearing = f"as {self.variable} nears {comma.join(map(self.short, extreme.approached))}"
        if value.proven.decimal.endswith("inf"):
            return f"none: {self.name} is unbounded {nearing}"
        text = self.digits(value) + (f" = {self.short(value)}" if value.closed else "")
        if extreme.taken:
            ways = [*map(self._part, extreme.taken), *([nearing] if extreme.approached else [])]
            text += f", {comma.join(ways)}"
        else:
            text = f"none: {self.name} only approaches {text}, {nearing}"
        return text + ("" if extreme.is_tie_proven else "; a tie to 70 more digits at least")

    def _part(self, part: Part) -> str:
        if part.start is part.end:
            return f"at {self.short(part.start)}"
        opener, closer = "[" if part.has_start else "(", "]" if part.has_end else ")"
        return f"on {opener}{self.short(part.start)}, {self.short(part.end)}{closer}"

    def _ending(self) -> Iterator[Fact]:
        if message := self.study.message:
            yield from (Fact("status", UNDECIDED, is_answer=True), Fact("reason", message))
            return
        count, spans = len(self.found.points), self.found.spans
        besides = " outside the flat stretches" if any(s.behaviour in _FLAT for s in spans) else ""
        text = f"{self.derivative} is 0 or missing at {counted(count, 'point')}{besides}"
        if not count:
            text = f"{self.derivative} is nowhere 0{besides}"
        yield Fact("proven", text + (", and no others" if count else ""), is_answer=True)
