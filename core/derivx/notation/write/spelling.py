"""Styles that follow the spelling in which a formula was typed."""

import re
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.graph.expr import COMPARISONS, E, Expr, in_order, node
from derivx.graph.formula import Formula
from derivx.notation.write.latex_names import upright
from derivx.notation.write.latex_printer import INVERSES, latex_style
from derivx.notation.write.printer import (
    ATOM,
    SUM,
    TEXT,
    Piece,
    Style,
    breadth_first,
    spelled,
    text_pieces,
)
from derivx.notation.write.shorthands import Shorthand, call_of, typed_in

# The aliases that textbooks use. Most others come from program code, and are not kept.
_TEXTBOOK_ALIAS = "ln|ar[cst][a-z]+|cosec|sgn"
_RAISED = "[⁰¹²³⁴⁵⁶⁷⁸⁹⁻ⁿˣ^]"
_INVERSE = r"(?:sin|cos|tan)\s*(?:⁻¹|\^[({\s]*-\s*1)"
_NOTATIONS_OF_BOOKS = ("plain", "textbook", "latex")
# What a book has and code lacks, besides raised powers.
_SIGNS_OF_A_BOOK = (
    r"(?<![\w.])[0-9.]+(?![0-9._]|[ed][-+]?[0-9]) *(?!(?:if|else|and|or|for)\b)[^\W\d_]",  # 2x
    r"(?:(?<![\w.])(?:[0-9.]+|[xt])|\)) *\(",  # 2(x + 1), (a)(b)
    r"(?:\b(?:[a-z]|sin|cos|tan|sec|csc|cot)h? +|\) *)(?:[a-z]|sin|cos|tan)\b",  # sin x, x y
    r"log[_₀-₉]|[√∛∜·×]|arc(?:sec|csc)",
)


class _Spelling(NamedTuple):
    functions: Mapping[str, str]
    has_caret: bool
    has_bars: bool


def style_of(formula: Formula, must_read_back: bool = True) -> Style:
    """Text with the user's `ln`, `arcsin`, `log_3`, `sigmoid`, `^`, `|x|` and `e^x`."""
    source = _without_comments(formula)
    parts = in_order(formula.expressions)
    ops = {part.op for part in parts}
    taken = _taken(formula)
    has_powers_of_e = any(part.op == "**" and part.args[0] is E for part in parts)
    # Beside a comparison, a bar may mean "or".
    has_bars = "|" in source and "abs" in ops and ops.isdisjoint((*COMPARISONS, "min", "max"))
    typed = _textbook_aliases(source) | _safer_aliases(source)
    functions = {op: word for op, word in typed.items() if word not in taken}
    is_handwritten = has_bars or "log" in functions or _looks_handwritten(formula)
    has_caret = "**" not in source and (is_handwritten or bool(re.search(_RAISED, source)))
    is_from_a_book = has_caret and (has_powers_of_e or formula.notation in _NOTATIONS_OF_BOOKS)
    if is_from_a_book and "ln" not in taken and not _has_word("log", source):
        functions["log"] = "ln"
    is_e_raised = has_powers_of_e and "exp" not in ops and "e" not in taken
    written = _with_powers_of_e if is_e_raised else spelled
    named = _naming(formula, must_read_back)
    return TEXT._replace(
        pieces=partial(_pieces, _Spelling(functions, has_caret, has_bars)),
        rewritten=lambda expr: written(named(expr)),
    )


def latex_of(formula: Formula, must_read_back: bool = True) -> Style:
    """LaTeX with `\\log` for those who typed it. Everyone else gets `\\ln`."""
    source = _without_comments(formula)
    typed = _safer_aliases(source)
    spellings = {op: upright(word) for op, word in typed.items() if word not in formula.names}
    if _has_word("log", source) and not _has_word("ln", source):
        spellings["log"] = r"\log"
    names = {*_taken(formula), *formula.labels}
    return latex_style(spellings, names, _naming(formula, must_read_back))


def shorthands_of(formula: Formula) -> list[Shorthand]:
    """Those that were typed."""
    return typed_in(_without_comments(formula))


def _taken(formula: Formula) -> set[str]:
    return {*formula.names, *formula.definitions.values()}


def _naming(formula: Formula, must_read_back: bool) -> Callable[[Expr], Expr]:
    shorthands = [each for each in shorthands_of(formula) if each.reads_back or not must_read_back]
    return partial(_by_name, shorthands, _taken(formula))


def _by_name(shorthands: Collection[Shorthand], taken: Collection[str], expr: Expr) -> Expr:
    call = call_of(expr, shorthands)
    return node(call.name, call.arguments["u"]) if call and call.name not in taken else expr


def _looks_handwritten(formula: Formula) -> bool:
    if formula.notation != "plain":
        return formula.notation in _NOTATIONS_OF_BOOKS
    return any(re.search(sign, _without_comments(formula)) for sign in _SIGNS_OF_A_BOOK)


def _without_comments(formula: Formula) -> str:
    return re.sub("#.*", "", formula.source)


def _has_word(word: str, source: str) -> bool:
    """Also where a letter follows, as in lnx; but log10 and log_2 are other functions."""
    if word not in source.lower():  # this spares compiling a pattern for each alias
        return False
    return re.search(rf"{word}(?![0-9_₀-₉ₐ-ₜ]|[a-z]{{2}}|h)", source, re.IGNORECASE) is not None


def _textbook_aliases(source: str) -> dict[str, str]:
    found = {
        entry.name: alias
        for entry in FUNCTIONS.values()
        for alias in entry.aliases
        if _has_word(alias, source) and re.fullmatch(_TEXTBOOK_ALIAS, alias)
    }
    if re.search(_INVERSE, source):
        return {name: f"arc{FUNCTIONS[name].inverts}" for name in INVERSES} | found
    return found


def _safer_aliases(source: str) -> dict[str, str]:
    """sigmoid is always a function, while its entry's own name may be a variable."""
    return {
        entry.name: alias
        for entry in FUNCTIONS.values()
        for alias in entry.aliases
        if entry.also_variable and _has_word(alias, source)
    }


def _with_powers_of_e(expr: Expr) -> Expr:
    return node("**", E, *expr.args) if expr.op == "exp" else spelled(expr)


def _pieces(spelling: _Spelling, expr: Expr, names: frozenset[str]) -> list[Piece]:
    args = expr.args
    if expr.op == "**" and spelling.has_caret:
        return [(args[0], ATOM), "^", (args[1], ATOM)]
    if expr.op == "abs" and spelling.has_bars and not _holds_bars(args[0]):
        return ["|", (args[0], SUM), "|"]
    pieces = text_pieces(expr, names)
    if expr.op in spelling.functions:
        pieces[0] = f"{spelling.functions[expr.op]}("
    return pieces


def _holds_bars(expr: Expr) -> bool:
    return any(part.op == "abs" for part in breadth_first(expr))
