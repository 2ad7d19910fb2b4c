"""The derivative as a formula for people to read, and its closed form at the point.

The catalogue's rules give the derivative, and another process tidies it.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from derivx import limits
from derivx.graph.expr import Expr, Packed, packed, unpacked, variable
from derivx.graph.formula import Formula
from derivx.graph.forward import Formulas
from derivx.graph.implicit import total_derivatives
from derivx.graph.layout import Layout
from derivx.graph.partials import NodeLimit, Partials
from derivx.isolation.jobs import Job
from derivx.symbolic.record import Symbolic, Written

# How long people will wait for a tidy form. The timeout, if shorter, holds instead.
_SECONDS_BESIDE_A_NUMBER, _SECONDS_ALONE = 2.0, 6.0
_LEFT_OUT = "the symbolic derivative is left out: it is too large or too slow."


class Request(NamedTuple):
    """What the job is given."""

    formulas: Packed
    """The value of each name in `defined`, and then the outputs or the equations."""
    defined: Sequence[str]
    unknowns: Sequence[str]
    layout: Layout
    point: Mapping[str, Expr]
    seconds: float


class Draft(NamedTuple):
    """All that the job has found so far for one entry of the derivative."""

    untidied: Expr
    form: Expr
    holes: Sequence[Expr] = ()
    """What the form divides by, although the untidied derivative does not."""
    closed: Expr | None = None
    notes: Sequence[str] = ()


class Derivation:
    """It starts at once, so that no number waits for it."""

    def __init__(
        self, formula: Formula, layout: Layout, point: Mapping[str, Expr], timeout: float
    ) -> None:
        formula = formula.symbolic
        seconds = min(timeout, _SECONDS_BESIDE_A_NUMBER if point else _SECONDS_ALONE)
        self._definitions = {
            expr: name
            for expr, name in formula.definitions.items()
            if expr.args and name in formula.intermediates and name not in formula.names
            if not formula.has_derivatives  # y'' + y is to be in terms of x
        }
        formulas = packed([*self._definitions, *formula.expressions])
        defined = list(self._definitions.values())
        request = Request(formulas, defined, formula.unknowns, layout, point, seconds)
        self._job = Job("derivx.symbolic.drafting:drafts", request, seconds=seconds)

    def cancel(self) -> None:
        self._job.cancel()

    def result(self) -> Symbolic:
        results = list(self._job.results())
        if not results:
            return Symbolic(warnings=[_LEFT_OUT])
        entries = unpacked(results[0])
        latest = {entry: Draft(entry, entry) for entry in entries}
        for draft in results[1:]:
            latest[draft.untidied] = draft
        written = {entry: Written.of(latest[entry].form, self._definitions) for entry in latest}
        if any(len(form.text) > limits.FORMULA_CHARACTERS for form in written.values()):
            return Symbolic(warnings=[_LEFT_OUT])
        closed = [latest[entry].closed for entry in entries]
        notes = dict.fromkeys(note for draft in latest.values() for note in draft.notes)
        return Symbolic(
            [written[entry] for entry in entries],
            [Written.of(expr, {}) if expr else None for expr in closed],
            notes=list(notes),
        )


def untidied(
    roots: Sequence[Expr], unknowns: Sequence[str], layout: Layout, seconds: float
) -> list[Expr]:
    """The entries of the derivative. May raise OutOfTime.

    `roots` are the outputs, or the equations of the unknowns.
    """
    budget = NodeLimit(seconds)
    if not unknowns:
        return Partials(Formulas(), layout.wrt, budget).entries(roots, layout)
    derivative = total_derivatives(roots, unknowns, budget)
    return [
        derivative(variable(unknown), layout.variables(column))
        for unknown in unknowns
        for column in layout.columns
    ]
