"""The job that works out a symbolic derivative, in ever better drafts.

It may be ended at any time, so what matters most comes first: the untidied entries, their tidied
forms, their closed forms at the point, the notes, and last what SymPy can do.
"""

from collections.abc import Iterator
from contextlib import suppress
from itertools import product
from typing import NamedTuple

from derivx.graph.expr import Expr, Packed, in_order, packed, unpacked
from derivx.graph.inner import with_names_of_rates
from derivx.graph.layout import Column
from derivx.isolation.deadline import Deadline
from derivx.notation.write.printer import with_calls
from derivx.symbolic.algebra.sums import NO_FORM
from derivx.symbolic.cases import Cases
from derivx.symbolic.closed_forms import closed_form
from derivx.symbolic.derivation import Draft, Request, untidied
from derivx.symbolic.inner_forms import InnerForms
from derivx.symbolic.notes import hole_note, notes
from derivx.symbolic.textbook import decimals_in
from derivx.symbolic.tidying import Tidied, Tidier
from derivx.symbolic.unknown_calls import has_unknown_calls

_MOST_NODES = 40_000  # the text of more would pass the limit on a formula's characters
_LARGEST_EVALUATED = 2000  # operations, in a form that gets a closed form and notes


def drafts(request: Request) -> Iterator[Packed | Draft]:
    """The untidied entries, if they are not too large. Every later item is a Draft of one."""
    drafting = _Drafting(request)
    entries = drafting.untidied_entries()
    if len(in_order(entries)) <= _MOST_NODES:
        yield packed(entries)
        yield from drafting.improvements(entries)


def tidied_forms(formulas: Packed, typed: Packed) -> Iterator[Expr]:
    """Of formulas that are not to be differentiated. Decimals stay where they were `typed`."""
    roots = unpacked(formulas)
    yield from map(Tidier(unpacked(typed), {}).as_it_stands, roots)


class _Origin(NamedTuple):
    """What an entry is the derivative of."""

    title: str
    root: Expr
    column: Column


class _Drafting:
    def __init__(self, request: Request) -> None:
        formulas, count = unpacked(request.formulas), len(request.defined)
        self._typed = [*map(with_calls, formulas[count:])]
        definitions = dict(zip(formulas[:count], request.defined, strict=True))
        self._request = request
        self._tidier = Tidier(self._typed, definitions)
        self._roots = [*map(InnerForms(self._tidier).within, formulas[count:])]
        self._cases = Cases([*request.layout.wrt, *request.unknowns])
        self._has_calls = any(map(has_unknown_calls, self._roots))
        self._by_cases = {r: r if self._has_calls else self._cases.split(r) for r in self._roots}
        self._deadline = Deadline(request.seconds)

    def untidied_entries(self) -> list[Expr]:
        request = self._request
        roots = [self._by_cases[root] for root in self._roots]
        return untidied(roots, request.unknowns, request.layout, request.seconds)

    def improvements(self, entries: list[Expr]) -> Iterator[Draft]:
        origins = self._origins(entries)
        latest: dict[Expr, Draft] = {}
        for entry, origin in origins.items():
            form, holes = self._tidied(entry, origin)
            holes = [*holes, *(hole for hole in self._cases.unsplit if hole.names <= form.names)]
            # Time may run out before the proper notes, and a hole must not go unmentioned.
            latest[entry] = Draft(entry, form, holes, notes=[hole_note(hole) for hole in holes])
            yield latest[entry]
        for stage in (self._with_closed_form, self._with_notes, self._by_sympy):
            for entry, origin in origins.items():
                with suppress(*NO_FORM):
                    if better := stage(latest[entry], origin):
                        latest[entry] = better
                        yield better

    def _origins(self, entries: list[Expr]) -> dict[Expr, _Origin]:
        """Equal entries, as in a Hessian, are worked on once."""
        layout = self._request.layout
        places = product(self._roots, layout.columns)
        origins: dict[Expr, _Origin] = {}
        for entry, title, (root, column) in zip(entries, layout.names, places, strict=True):
            origins.setdefault(entry, _Origin(title, root, column))
        return origins

    def _tidied(self, entry: Expr, origin: _Origin) -> Tidied:
        if self._request.unknowns:  # no formula has this derivative: it solves the equations
            return Tidied(self._tidier.as_it_stands(entry))
        names = self._request.layout.variables(origin.column)
        return self._tidier.derivative(entry, self._by_cases[origin.root], names)

    def _with_closed_form(self, draft: Draft, _: _Origin) -> Draft | None:
        point = self._request.point
        form = draft.untidied if draft.holes else draft.form  # the point may lie in a hole
        if not point or form.size > _LARGEST_EVALUATED:
            return None
        untidied, form = (with_names_of_rates(each) for each in (draft.untidied, form))
        closed = closed_form(untidied, form, point, decimals_in(self._typed), self._deadline)
        return draft._replace(closed=closed)

    def _with_notes(self, draft: Draft, origin: _Origin) -> Draft | None:
        is_plain = origin.column and not (self._request.unknowns or self._has_calls)
        if not is_plain or draft.form.size > _LARGEST_EVALUATED:
            return None
        title, root, column = origin
        found = notes(title, root, self._request.layout, column, draft.form, draft.holes)
        return draft._replace(notes=found) if found else None

    def _by_sympy(self, draft: Draft, _: _Origin) -> Draft | None:
        """Not beside a number, which must not wait; nor for a form that notes speak of."""
        if self._request.point or draft.notes or self._has_calls:
            return None
        form = self._tidier.by_sympy(draft.untidied, draft.form)
        return draft._replace(form=form) if form else None
