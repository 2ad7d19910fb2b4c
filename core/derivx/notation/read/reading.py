"""From text to a formula: pick the notation, scan, split names, parse."""

from collections.abc import Collection

from derivx import limits
from derivx.catalogue import FUNCTIONS
from derivx.errors import InputError
from derivx.graph.formula import Formula
from derivx.isolation.deadline import Deadline
from derivx.isolation.jobs import Job
from derivx.notation.read.detection import chosen
from derivx.notation.read.languages.latex import LATEX
from derivx.notation.read.languages.matlab import MATLAB
from derivx.notation.read.languages.plain import PLAIN
from derivx.notation.read.languages.spreadsheet import SPREADSHEET, prepared
from derivx.notation.read.languages.sympy import SYMPY
from derivx.notation.read.lines import with_lines_joined
from derivx.notation.read.notation import Choice
from derivx.notation.read.remarks import Remarks
from derivx.notation.read.scanner import Scanner
from derivx.notation.read.scope import WHOLE, Scope
from derivx.notation.read.signs import Signs, check_reach_of_sign, signs_in
from derivx.notation.read.statements import Statements
from derivx.notation.read.tokens import SHARES, Token, Tokens
from derivx.notation.timing import reading_time


def parse(
    text: str,
    declared: Collection[str] = (),
    notation: str = "auto",
    other: str = "",
    unknowns: Collection[str] = (),
    timeout: float = limits.TIMEOUT,
    wrt: tuple[str, ...] = (),
) -> Formula:
    """`declared` are the names that have values, which settles some readings.

    `other` is the text of the other side of a check, and `unknowns` are the names of --of.
    """
    if len(text) > limits.FORMULA_CHARACTERS:
        raise InputError(
            f"the formula is longer than the limit of {limits.FORMULA_CHARACTERS:,} characters",
            "Name repeated parts once, as in u = x**2 + 1; sqrt(u)/u.",
        )
    with reading_time(timeout) as deadline:
        remarks = Remarks(chosen(text, declared, notation, other, deadline))
        signs = signs_in(text, declared)
        asked = signs.leading.variables if signs.leading else ()
        declared = {*declared, *asked}
        if remarks.notation is SYMPY:
            formula = _by_sympy(signs.rest, declared, remarks, deadline)
        else:
            scanned = _scanned(text, signs, declared, remarks, deadline)
            tokens = Tokens(text, with_lines_joined(text, scanned, deadline), deadline)
            if signs.leading:
                check_reach_of_sign(tokens, remarks)
            formula = Statements(Scope(tokens, declared, remarks, unknowns, wrt), asked).formula()
    return formula._replace(
        notation=remarks.notation.name,
        note=remarks.note,
        warnings=(*formula.warnings, *remarks.warnings),
        source=text,
        asked=asked,
        label=signs.label,
    )


def _by_sympy(text: str, declared: set[str], remarks: Remarks, deadline: Deadline) -> Formula:
    if not remarks.choice.is_asked:
        remarks.decided("the text", "read by SymPy's own parser")
    work = "derivx.notation.read.sympy_text:read"
    formula: Formula = Job(work, text, declared, seconds=deadline.remaining).result()
    return formula


def _scanned(
    source: str, signs: Signs, declared: Collection[str], remarks: Remarks, deadline: Deadline
) -> list[Token]:
    text = signs.rest
    if remarks.notation is LATEX:
        from derivx.notation.read.latex.cursor import Cursor
        from derivx.notation.read.latex.structures import LatexScanner

        return LatexScanner(Cursor(source, text, remarks, signs.inner), declared, deadline).tokens()
    if remarks.notation is SPREADSHEET:
        text = prepared(text, remarks)
    tokens = Scanner(source, text, remarks, deadline, signs.inner).tokens()
    if remarks.notation is MATLAB:
        from derivx.notation.read.matrices import with_entries_split

        tokens = with_entries_split(tokens, remarks, deadline)
    if WHOLE in declared:
        tokens = [t._replace(kind="share") if t.text in SHARES else t for t in tokens]
    if "{" in text and remarks.notation.is_handwritten:
        from derivx.notation.read.cases import with_cases_as_calls

        tokens = with_cases_as_calls(source, tokens, deadline)
    names = {token.text for token in tokens if token.kind == "name"}.difference(declared)
    if _may_split_names(remarks.choice) and any(map(_may_be_run_together, names)):
        from derivx.notation.read.splitting import with_names_split

        return with_names_split(source, tokens, declared, remarks, deadline)
    return tokens


def _may_split_names(choice: Choice) -> bool:
    shows_no_notation = choice.notation is PLAIN or choice.is_borrowed
    return choice.notation.splits_names or (shows_no_notation and not choice.is_asked)


def _may_be_run_together(name: str) -> bool:
    """A quick test, which spares most formulas the loading of the rules."""
    return len(name) > 1 and name not in FUNCTIONS and name != "pi"
