"""Signs for derivatives: the d/dx that starts a formula, those inside it, and a claim's dy/dx =."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple
from unicodedata import normalize

from derivx import limits
from derivx.errors import InputError
from derivx.graph.formula import Label
from derivx.notation.greek import GREEK
from derivx.notation.read.remarks import Meant, Remarks
from derivx.notation.read.scanner import plain
from derivx.notation.read.tokens import OPERAND_STARTS, SIGN, Token, Tokens

_D = r"(?:d|∂|\\partial|\\(?:mathrm|text|operatorname)\s*\{d\}|\{\\rm d\})"
_ORDER = r"(?:\^\s*\{?\s*([0-9]+)\s*\}?|([⁰¹²³⁴⁵⁶⁷⁸⁹]+))?"
_GREEK = "|".join(GREEK.values())
_NAME = rf"(\\?(?:{_GREEK})|[^\W\d_⁰¹²³⁴⁵⁶⁷⁸⁹](?:_?[0-9]|_\{{\w+\}})?)"
_GAP = r"(?:\s|\\[,; ])*"
_BELOW = rf"{_D}{_GAP}{_NAME}{_ORDER}"
_START = r"\s*(?:\$\$?|\\\[|\\\()?\s*(?:\\(?:displaystyle|dsp?|DS)\b\s*)?"
_OPERAND = r"\s*[^\s*/^)$]"
_OF = rf"{_GAP}(?P<of>{_NAME})(?:\(\s*\\?\w+(?:,\s*\\?\w+)*\s*\))?"
_SUBJECT = r"\s*[^\s*/^)\]$+,;=-]"
_EQUALS = r"\s*&?=(?!=)"
_LEFT, _RIGHT = r"\s*(?:\\left)?[(\[]\s*", r"\s*(?:\\right)?[)\]]"
_PRIMED = (
    rf"(?P<of>{_NAME})(?:(?P<primes>['’′″‴⁗]+|\^\s*\{{?(?:\s*\\prime)+\}}?)"
    r"|(?P<count>⁽[¹²³⁴⁵⁶⁷⁸⁹]⁾|\^\{\([0-9]+\)\}|\^\([0-9]+\)(?=\()))"
    rf"(?:{_LEFT}(?:(?P<variable>{_NAME})_?|(?P<at>[^()=]+?)){_RIGHT})?"
)


def _spellings(of: str = "") -> list[str]:
    """\\frac{d}{dx}, {d \\over dx}, (d/dx), d/(dx) and d/dx; with `of`, the same for dy/dx.

    Each starts with the two groups of _ORDER.
    """
    above = f"{_D}{_ORDER}{of}"
    return [
        rf"\\[dt]?frac\s*\{{\s*{above}\s*\}}\s*\{{(?P<below>(?:{_GAP}{_BELOW})+)\s*\}}",
        rf"\{{\s*{above}\s*\\over(?P<below>(?:{_GAP}{_BELOW})+)\s*\}}",
        *([] if of else [rf"\(\s*{above}\s*/(?P<below>(?:\s*{_BELOW})+)\s*\)"]),
        rf"{above}\s*/\s*\((?P<below>(?:\s*{_BELOW})+)\s*\)",
        rf"{above}\s*/\s*(?P<below>{_BELOW}(?:\s*{_BELOW}(?!\w*/))*)(?![^\W\d])",
    ]


# The packages' \diff{}{x}, \dv[2]{x}, \ddx and their like. The groups: the order, the variable.
_COMMAND = (
    r"\\(?:diffp?|p?dv|p?deriv(?:ative)?|[op]d)\s*(?:\[([0-9]+)\])?\s*"
    r"(?:\{\s*\}\s*|(?=\{[^{}]*\}(?!\s*\{)))"
    rf"\{{\s*{_NAME}\s*\}}|\\dd([xyt])\b"
)


class Sign(NamedTuple):
    variables: tuple[str, ...]
    """A name for each differentiation."""
    start: int
    end: int

    def blanked_in(self, text: str) -> str:
        """Spaces take its place, so that errors still point to the right characters."""
        return text[: self.start] + " " * (self.end - self.start) + text[self.end :]


class Signs(NamedTuple):
    """Those of one text."""

    leading: Sign | None = None
    """It applies to the whole formula."""
    inner: Mapping[int, Token] = {}
    """By where they start."""
    label: Label | None = None
    rest: str = ""
    """The text, with the leading sign or the label blanked out."""


def signs_in(source: str, declared: Collection[str]) -> Signs:
    text = plain(source)
    # This spares most formulas the compiling of the long patterns.
    has_letter = any(letter in text for letter in "d∂\\") and "d" not in declared
    may_have_sign = has_letter and re.search(r"∂|d[^/]{0,12}/[\s(]*d|\\", text)
    label = None
    if "=" in text and (may_have_sign or re.search(r"['’′″‴⁗⁽\\]|\^[({]", text[:20])):
        label, end = _label(text, source, declared)
        source, text = (" " * end + each[end:] for each in (source, text))
    if not may_have_sign:
        return Signs(label=label, rest=source)
    operators = _operators(text, source, declared)
    start = _past_the_opening(text)
    leading = None if operators.keys() - {start} else _leading(text, source, start)
    inner = {**({} if leading else operators), **_quotients(text, source, declared)}
    return Signs(leading, inner, label, leading.blanked_in(source) if leading else source)


def _past_the_opening(text: str) -> int:
    opening = re.match(_START, text)
    assert opening is not None
    return opening.end()


def _leading(text: str, source: str, start: int) -> Sign | None:
    found = re.compile(_COMMAND).match(text, start)
    if found and re.match(_OPERAND, text[found.end() :]):
        order = limits.require_within("order", _order(found[1]), limits.ORDER)
        return Sign((_name(found[2] or found[3]),) * order, *found.span())
    for spelling in _spellings():
        found = re.compile(spelling).match(text, start)
        if found and re.match(_OPERAND, text[found.end() :]):
            return _sign(found, source)
    return None


def _found(spellings: Sequence[str], text: str) -> Iterator[re.Match[str]]:
    """Outside comments, and apart from each other and from any name before them."""
    text = re.sub("#.*", lambda comment: " " * len(comment[0]), text)
    for spelling in spellings:
        for found in re.finditer(rf"(?:(?<![\w.])|(?=[\\∂{{])){spelling}", text):
            text = text[: found.start()] + " " * len(found[0]) + text[found.end() :]
            yield found


def _token(found: re.Match[str], source: str, of: str) -> Token:
    return Token(SIGN, ",".join([of, *_sign(found, source).variables]), *found.span())


def _operators(text: str, source: str, declared: Collection[str]) -> dict[int, Token]:
    """Each d/dx."""
    return {
        found.start(): _token(found, source, "")
        for found in _found(_spellings(), text)
        if re.match(_SUBJECT, text[found.end() :]) and found["below"] not in declared
    }


def _quotients(text: str, source: str, declared: Collection[str]) -> dict[int, Token]:
    """Each dy/dx whose y is a function. Any other may be a quotient of two variables."""

    def is_defined(name: str) -> bool:
        left_side = rf"(?:^|[;$]|\\\\)\s*\\?{re.escape(name)}\s*(?:\([^()]*\)\s*)?[:&]?=(?!=)"
        return bool(re.search(left_side, text, re.M))

    signs = {}
    for found in _found(_spellings(_OF), text):
        of = _name(found["of"])
        is_function = is_defined(of) or f"{of}'" in declared
        if is_function and not (f"d{of}" in declared or is_defined(f"d{of}")):
            signs[found.start()] = _token(found, source, of)
    return signs


def _label(text: str, source: str, declared: Collection[str]) -> tuple[Label | None, int]:
    """The f'(x) = or dy/dx = that the text starts with, and where that ends."""
    start = _past_the_opening(text)
    if found := re.compile(_PRIMED + _EQUALS).match(text, start):
        marks = normalize("NFKC", found["primes"] or found["count"])
        order = (
            _order(marks.strip("^{()}")) if found["count"] else marks.count("prime") or len(marks)
        )
        variable, at = _name(found["variable"] or ""), found["at"] or ""
        if variable in ("π", "e") and variable not in declared:
            variable, at = "", variable
        return Label(
            _name(found["of"]), order, (variable,) * order if variable else (), at
        ), found.end()
    subject = rf"\s*[(\[]?{_OF}\s*[)\]]?"  # of d/dx f(x) =
    for spelling in (*_spellings(_OF), *(each + subject for each in _spellings())):
        found = re.compile(spelling + _EQUALS).match(text, start)
        if found and not {"d", f"d{_name(found['of'])}"}.intersection(declared):
            variables = _sign(found, source).variables
            return Label(_name(found["of"]), len(variables), variables), found.end()
    return None, 0


def _sign(found: re.Match[str], source: str) -> Sign:
    order = limits.require_within("order", _order(found[1] or found[2]), limits.ORDER)
    below = [
        (_name(name), _order(after_caret or raised))
        for name, after_caret, raised in re.findall(_BELOW, found["below"])
    ]
    if order != sum(count for _, count in below):
        cause = "the orders above and below this bar differ"
        raise InputError(cause, "Write it as in d^2/dx^2.", source, found.span())
    return Sign(tuple(name for name, count in below for _ in range(count)), *found.span())


def _name(typed: str) -> str:
    return re.sub(r"[\\{}]", "", typed)


def _order(digits: str | None) -> int:
    """They may be superscripts. Nine of them are already far past the limit."""
    return int(normalize("NFKC", digits or "1")[:9])


def check_reach_of_sign(tokens: Tokens, remarks: Remarks) -> None:
    """In d/dx (f) + g and in d/dx (f) * g, the sign may or may not reach g."""
    end = tokens.closer.get(0)
    if not end or tokens.items[0].kind not in ("(", "[", "{"):
        return
    first, following = tokens.items[0], tokens.items[end + 1]
    if following.kind in ("+", "-"):
        cause = "the sign for a derivative has two common readings: for the bracket, or for all"
        raise tokens.error(cause, "Put brackets around all of it.", first, following)
    operand = tokens.items[end + 2] if following.kind == "/" else following
    are_like_factors = first.kind == operand.kind == "("  # (x + 1)(x - 2) and (x + 1)/(x - 2)
    if following.kind in ("*", "/", *OPERAND_STARTS) and not are_like_factors:
        advice = "If it is for the first bracket alone, give only that; else put all in brackets."
        remarks.warn(Meant.GROUPING, "the sign for a derivative", "one for the whole text", advice)
