"""The value and the derivative as one lowered graph, or the reason why there is none."""

from collections.abc import Sequence
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.code.for_language import ForLanguage, Lacking
from derivx.code.language import Language
from derivx.code.languages import LANGUAGES
from derivx.code.lowering import is_leaf, operations
from derivx.errors import InputError, listed
from derivx.graph.expr import Expr, in_order
from derivx.graph.formula import Formula
from derivx.graph.inner import all_worked_out
from derivx.graph.layout import Layout
from derivx.graph.partials import by_each_mode
from derivx.graph.rules import template
from derivx.isolation.deadline import OutOfTime
from derivx.notation.write.printer import brief
from derivx.problem.binder import Problem

_MOST_ENTRIES = 100_000


class Program(NamedTuple):
    formula: Formula
    layout: Layout
    arguments: list[str]
    values: list[Expr]
    entries: list[Expr]
    definitions: dict[Expr, str]
    """The parts that the user named."""

    @property
    def roots(self) -> list[Expr]:
        return [*self.values, *self.entries]


def program_of(problem: Problem, language: Language) -> Program:
    formula, layout = _formula(problem), problem.layout()
    too_large = InputError(
        f"the code for this {layout.kind} is past the limit of size or time",
        "Ask for a lower order, for fewer entries with --wrt or --partial, or a longer --timeout.",
    )
    if len(formula.outputs) * len(layout.columns) > _MOST_ENTRIES:
        raise too_large
    try:
        choices = list(by_each_mode(formula.outputs, layout, problem.options.timeout))
    except OutOfTime:
        raise too_large from None
    lowering = ForLanguage(language)
    try:
        values = list(map(lowering.value, formula.outputs))
        lowered = [list(map(lowering.value, entries)) for entries in choices]
    except Lacking as lack:
        raise _refusal(lack.args[0], language, formula.outputs, choices[0]) from None
    entries = min(lowered, key=lambda entries: operations([*values, *entries]))
    definitions = {
        found: name
        for part, name in formula.definitions.items()
        if isinstance(found := lowering.known.get(part), Expr) and not is_leaf(found)
    }
    others = tuple({*problem.names, *formula.names} - set(layout.wrt))
    parameters = Formula((), (), tuple(sorted(others))).natural_order
    parameters.sort(key=lambda name: name[0].lower())
    return Program(formula, layout, [*layout.wrt, *parameters], values, entries, definitions)


def require_formula(is_formula: bool) -> None:
    if not is_formula:
        cause = "--code needs a formula, or a Python function that is traced"
        raise InputError(cause, "Give one, as in: derivx 'x*sin(x)' --code c")


def _formula(problem: Problem) -> Formula:
    require_formula(problem.formula is not None)
    assert problem.formula
    if problem.formula.unknowns:
        mend = "Write it as F = 0 and ask for the code of F: at a root, dy/dx is -(dF/dx)/(dF/dy)."
        raise InputError("an equation has no formula for its root, so it has no code", mend)
    return all_worked_out(problem.formula)


def _refusal(
    call: Expr, language: Language, outputs: Sequence[Expr], entries: Sequence[Expr]
) -> InputError:
    has_some = call.op in language.functions or callable(FUNCTIONS[call.op].recipe)
    cause = f"{language.title} has no {brief(call) if has_some else call.op}"
    if call not in (parts := in_order(outputs)):
        users = {part.op for part in parts if call.op in _needed_by_slopes(part.op)}
        cause += f", which the derivative of {listed(sorted(users)) or 'this formula'} needs"
    able = [name for name, other in LANGUAGES.items() if _can_write(other, [*outputs, *entries])]
    if able:
        return InputError(cause, f"These languages have all that is needed: {listed(able)}.")
    return InputError(cause, "No other language has all that is needed. Get numbers with --points.")


def _needed_by_slopes(op: str) -> set[str]:
    """The operations in the derivatives of a function, of any order."""
    found: set[str] = set()
    waiting = [op]
    while waiting:
        entry = FUNCTIONS.get(waiting.pop())
        new = {part.op for part in in_order(map(template, entry.slopes if entry else ()))} - found
        found |= new
        waiting += new
    return found


def _can_write(language: Language, roots: Sequence[Expr]) -> bool:
    lowering = ForLanguage(language)
    try:
        return all(map(lowering.value, roots))
    except Lacking:
        return False
