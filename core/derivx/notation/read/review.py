"""A last look at a whole reading, for signs that it is not what was meant. Most draw a warning."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from derivx.errors import InputError, clipped, listed
from derivx.graph.expr import E, Expr, in_order, variable
from derivx.graph.formula import Formula
from derivx.notation.read.names import TRIGONOMETRIC
from derivx.notation.read.remarks import Meant
from derivx.notation.read.scope import Scope
from derivx.notation.read.tokens import Token

_IMAGINARY_UNITS = frozenset("ijI")
_COORDINATES = frozenset({"x", "y", "z", "t", "θ", "theta"})


def review(formula: Formula, scope: Scope) -> None:
    used = frozenset[str]().union(*(output.names for output in formula.outputs))
    undeclared = used - scope.given - set(formula.signature)
    _names_without_effect(formula, scope, used)
    _spellings_of_one_name(scope)
    _definitions_like_outputs(formula, scope)
    _definitions_after_their_use(formula, scope)
    source = scope.tokens.source
    is_typeset = not source.isascii() or scope.notation.name == "latex"
    if scope.notation.is_handwritten and (is_typeset or (" " in source and "*" not in source)):
        _signs_of_a_page(formula, scope)
    if scope.has_plain_e and used:
        _plain_e(formula.outputs, scope, used)
    if "E" in undeclared:
        _capital_e(formula.outputs, scope)
    if units := undeclared & _IMAGINARY_UNITS:
        _imaginary_units(formula.outputs, scope, units)


# Names that are lost.


def _names_without_effect(formula: Formula, scope: Scope, used: frozenset[str]) -> None:
    """A function may well be constant, or ignore one of its variables, as long as no other name
    takes its place. That is how f(x) = X^2 and d/dx t^2 differ from f(x) = 5."""
    variables = {*formula.signature, *formula.asked}
    lost = [name for name in scope.spellings if name not in used]
    is_along_a_column = bool(formula.asked) and {*used, *variables} <= scope.given
    if used and used.isdisjoint(variables) and not is_along_a_column:
        lost += sorted(variables)
    if lost:
        advice = "Check its spelling and its place, or leave it out."
        scope.remarks.add(Meant.VARIABLE, f"{listed(lost)} has no effect on the formula. {advice}")


def _spellings_of_one_name(scope: Scope) -> None:
    for name, spellings in scope.spellings.items():
        if len(spellings) > 1:
            text = f"{' and '.join(list(spellings)[:2])} are read as the one name {name}."
            scope.remarks.add(Meant.VARIABLE, f"{text} Spell it one way, or use two names.")


def _definitions_like_outputs(formula: Formula, scope: Scope) -> None:
    """In f1 = ...; f2 = -f1, the first is likely an output too."""
    titles = [title for title in formula.titles if title]
    families = set(map(_family, titles)) - {""}
    left_out = [
        name
        for name in scope.definitions
        if name in formula.intermediates and name not in titles and _family(name) in families
    ]
    if left_out:
        every = ", ".join(name for name in scope.definitions if name in (*left_out, *titles))
        text = f"the outputs leave out {listed(left_out)}, which a later statement uses."
        advice = f"To name them yourself, end with a list such as [{clipped(every)}]."
        scope.remarks.add(Meant.OUTPUT, f"{text} {advice}")


def _definitions_after_their_use(formula: Formula, scope: Scope) -> None:
    """In y = u^3; u = 2x, the first u is a variable. Equations may well be so."""
    outputs = list(zip(formula.titles, formula.outputs, strict=True))
    if scope.unknowns or any(title in value.names for title, value in outputs):
        return
    late = [
        name
        for name, defined in scope.definitions.items()
        if name in scope.spellings and name not in getattr(defined, "names", ())  # x = x - mu
    ]
    if not late:
        return
    cause, mend = f"{listed(late)} is used before its definition", "Put the definition first."
    if scope.has_derivatives:  # the chain rule would miss it
        raise InputError(cause, mend)
    scope.remarks.add(Meant.OUTPUT, f"{cause}, and is read there as a variable. {mend}")


# Names of one family differ in their number, their axis, or what they are the rate of.
_MEMBERS = (r"[0-9]+", r"(?<=.)[xyz]$", r"(?<=^d)\w+?(?=_?dt$)", r"^\w+?(?=_?dot$)", r"(?<=^d)\w$")


def _family(name: str) -> str:
    """The name with a * in place of what tells it from its like; or nothing."""
    return next((re.sub(part, "*", name) for part in _MEMBERS if re.search(part, name)), "")


# Signs that mean something else on a page.


def _signs_of_a_page(formula: Formula, scope: Scope) -> None:
    from derivx.notation.read.typography import warn_of_lookalikes

    source = scope.tokens.source
    for text in scope.orders:
        source = source.replace(text, "f")
    warn_of_lookalikes(source, scope.remarks)
    items = scope.tokens.items
    if marked := [a for a, b in pairwise(items) if (a.kind, b.kind) == ("name", "°")]:
        _degrees_of_no_angle(formula.outputs, scope, marked)
    names = " ".join(token.text for token in items if token.kind == "name")
    if "log" in names.split() and re.search(r"\b(?:ln|p ?(?:H|OH|K_?\w?)|dB)\b", names):
        advice = "Beside ln or pH it often has the base 10: write log10 or ln."
        scope.remarks.warn(Meant.FUNCTION, "log", "the natural logarithm", advice)


def _degrees_of_no_angle(outputs: Sequence[Expr], scope: Scope, marked: Sequence[Token]) -> None:
    """The ° of ΔG° is part of its name."""
    calls = (part for part in in_order(outputs) if part.op in TRIGONOMETRIC)
    angles = frozenset[str]().union(*(call.names for call in calls))
    for name in marked:
        if name.text in scope.spellings and name.text not in angles:
            advice = f"For that, write {name.text}*pi/180; if ° is part of the name, leave it out."
            scope.remarks.warn(Meant.VARIABLE, f"{name.text}°", "an angle in degrees", advice)


# Letters that may or may not be constants.


def _plain_e(outputs: Sequence[Expr], scope: Scope, used: frozenset[str]) -> None:
    """Euler's number is raised to powers. A factor e may be a charge or an eccentricity."""
    parts = in_order(outputs)
    is_exercise = used <= _COORDINATES
    in_powers = any(part.op == "**" and E in part.args and part.names for part in parts)
    is_factor = any(part.op in ("*", "/") and E in map(_unsigned, part.args) for part in parts)
    is_squared = any(part.op == "**" and part.args[0] is E and not part.names for part in parts)
    if (is_factor and not (is_exercise and in_powers)) or (is_squared and not is_exercise):
        advice = "For that, write exp(1); for a variable, give it a value or name it in --wrt."
        scope.remarks.warn(Meant.VARIABLE, "e", "Euler's number", advice)


def _unsigned(expr: Expr) -> Expr:
    return expr.args[0] if expr.op == "neg" else expr


def _capital_e(outputs: Sequence[Expr], scope: Scope) -> None:
    for part in in_order(outputs):
        if part.op == "**" and part.args[0].name == "E" and part.args[1].names:
            scope.remarks.warn(Meant.CONSTANT, "E", "a variable", "Euler's number is e.")


def _imaginary_units(outputs: Sequence[Expr], scope: Scope, units: frozenset[str]) -> None:
    """Any of them in an exponent; and i or j as a factor in a sum, or beside a frequency."""
    found: set[str] = set()
    for part in in_order(outputs):
        is_power_of_e = part.op == "**" and part.args[0] in (E, variable("E"))
        if part.op == "exp" or is_power_of_e:
            found |= part.args[-1].names
        elif part.op in ("+", "-", "abs"):
            found.update(name for term in part.args if term.args for name in _factors(term))
        elif part.op == "*" and not part.names.isdisjoint(("w", "ω", "omega")):
            found.update(_factors(part))
    for name in sorted(found & units):
        advice = "The imaginary unit cannot be used; for a variable, name it in --wrt or --at."
        scope.remarks.warn(Meant.CONSTANT, name, "a real variable", advice)


def _factors(term: Expr) -> Iterable[str]:
    """The small letters among them: a capital I is most often a current."""
    stack = [term]
    while stack:
        part = stack.pop()
        if part.op in ("*", "/", "neg") and not part.names.isdisjoint("ij"):
            stack += part.args
        elif part.name in ("i", "j"):
            yield part.name
