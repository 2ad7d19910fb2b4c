"""Text to tokens. Spellings that differ only in looks become one token here."""

import re
import unicodedata
from collections.abc import Mapping
from functools import cache
from typing import Any

from derivx import limits
from derivx.errors import InputError, clipped
from derivx.isolation.deadline import Deadline
from derivx.notation.read.names import is_always_function
from derivx.notation.read.remarks import Meant, Remarks
from derivx.notation.read.tokens import PRIME, Token

FILE_COMMENT = r"#.*|(?<![^\r\n])(?:%|//|!).*"
"""The comments of a formula file, where no notation is asked for."""

_RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁽⁾ᐟᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᴬᴮᴰᴱᴳᴴᴵᴶᴷᴸᴹᴺᴼᴾᴿᵀᵁⱽᵂᵅᵝᵞᵟᶿᵠ"
_LOWERED = tuple("₀₁₂₃₄₅₆₇₈₉")
# A character makes at most five tokens, as ½ does. Only ranges of cells can make more.
_MOST_TOKENS = 5 * limits.FORMULA_CHARACTERS
_COMMENT_STARTS = "#%!/("
_LONE_SYMBOLS = "()+^,"  # no longer token starts with one of these
_BETWEEN_CHECKS = 32  # characters between two looks at the clock
_FRACTIONS = "½⅓⅔¼¾⅕⅖⅗⅘⅙⅚⅛⅜⅝⅞"
_LOOK_ALIKES = {
    **dict.fromkeys("−–‐‑‒—", "-"),
    **dict.fromkeys("×·⋅∙∗•\u2062", "*"),
    **dict.fromkeys("÷∕⁄", "/"),
    **dict.fromkeys("\u200b\u200e\u200f\u2060\u2061\ufeff", " "),
    **dict.fromkeys("\u2028\u2029\x85", "\n"),
    "∣": "|",
    "ˆ": "^",
    "ᴇ": "E",  # a calculator's 1.5ᴇ-3
    **dict.fromkeys("º˚", "°"),
}
_SPELLINGS = {
    **{".*": "*", "./": "/", ".^": "^", ":=": "=", "->": "=>", "↦": "=>", "===": "=="},
    **{"≤": "<=", "≥": ">=", "≠": "!=", "~=": "!=", "<>": "!=", "/=": "!=", "!==": "!="},
    **{"&&": "and", "&": "and", "％": "share", "‰": "share"},
}
_WORDS = frozenset({"if", "else", "and", "or"})

_WORD = rf"(?!\d)[^\Wπ{_RAISED}{_FRACTIONS}]+"  # slow to compile, so it stands once below
_DIGITS = r"[0-9]+(?:_[0-9]{3}(?![0-9]))*"
_TOKEN = rf"""(?P<space>[^\S\r\n]+ | (?:\\|\.\.\.|&)[^\S\r\n]*(?:\r\n|[\r\n]))
    | (?P<newline>\r\n|[\r\n])
    | (?P<hex>0[xX][0-9a-fA-F]{{2,}}\b)
    | (?P<number>(?:{_DIGITS}(?:\.(?!\.|\^)[0-9]*)?|\.[0-9]+)(?:(?:[eEdD]|\*\^)[-+]?[0-9]+)?
        (?:_(?:dp|wp|sp|real64|8|4)\b)?)
    | (?P<cell>\$[A-Z]{{1,3}}\$?[0-9]+ | [A-Z]{{1,3}}\$[0-9]+)
    | (?P<name>π | (?:{_WORD}(?:(?:\.|::)(?=[^\W\d]))?)++)
    | (?P<raised>[{_RAISED}]+)
    | (?P<fraction>[{_FRACTIONS}])
    | (?P<symbol>[=!]==|\*\*|\.[*/^.]|[<>=!~:/]=|<>|[-=]>|&&|//|[-+*/^%％‰<>=!?:;,|&@()\[\]{{}}
        ≤≥≠↦√∛∜°⌊⌋⌈⌉])"""
_INDEX = r"\[\s*([0-9]{1,9})\s*\]|\[\[\s*([0-9]{1,9})\s*\]\]"
# A comment that starts like this may well be a piece of the formula.
_MATHEMATICS = r"(?:#|%|//|!) ?(?:[0-9.]+\s*(?:[-+*/^)]|$)|\(|[^\W\d](?:[-+*/^]|\s*$)|N\b)"
_PRIMES = {"'": 1, "’": 1, "′": 1, "″": 2, "‴": 3, "⁗": 4}
_TAKE_PRIMES = ("name", ")", "]", PRIME)
_NO_PRIME = "Leave out any quotes. A prime follows a name or a bracket; or write diff(u, x)."
_MENDS = {
    "\\": "For LaTeX, give --notation latex.",
    **dict.fromkeys(_PRIMES, _NO_PRIME),
    "#": "This notation has no such comments.",
    "∑": "Write sum(x^k, k, 1, 10).",
    "∂": "Write ∂/∂x(u), or diff(u, x).",
    "∇": "Write grad(u), div([u, v]), curl([u, v, w]) or laplacian(u).",
    "±": "Give both formulas as a list; or give an uncertainty with --at, as in x=5±0.1.",
}


@cache
def _token_pattern(is_for_ascii: bool) -> re.Pattern[str]:
    """Wide characters are slow to compile. For text without any, a narrow one stands for them."""
    pattern = _TOKEN
    if is_for_ascii:
        pattern = "".join(char if char.isascii() else "\x80" for char in pattern)
    return re.compile(pattern, re.VERBOSE)


@cache
def _compiled(pattern: str, flags: int = 0) -> re.Pattern[str]:
    """Far quicker than the cache of `re` itself."""
    return re.compile(pattern, flags)


def plain(text: str) -> str:
    """The text with each look-alike character replaced by a plain one, in the same position."""
    if text.isascii():
        return text

    def replacement(char: str) -> str:
        folded = unicodedata.normalize("NFKC", char)
        folded = char if len(folded) > 1 or char in _RAISED or char in _LOOK_ALIKES else folded
        return _LOOK_ALIKES.get(folded, folded)

    return "".join(map(replacement, text))


class Comments:
    """The notation's own comments, and those of a formula file."""

    def __init__(self, text: str, remarks: Remarks) -> None:
        self.text = text
        self.remarks = remarks
        self.notation, self.is_asked, _ = remarks.choice

    def end_of(self, start: int) -> int | None:
        """Where the comment that starts here ends, if one does."""
        if own := self._match(self.notation.comments, start):
            if start > 0 and not own[0].startswith("#"):
                self._warn_if_mathematics(own[0])
            return own.end()
        may_be_file = not self.is_asked or self.notation.name == "plain"
        found = self._match(FILE_COMMENT, start) if may_be_file else None
        if not found or self._match(self.notation.no_comment, start):
            return None
        if found[0].startswith("#") and not self._is_remark(found):
            return None
        self._warn_if_mathematics(found[0])
        return found.end()

    def _match(self, pattern: str, start: int) -> re.Match[str] | None:
        return _compiled(pattern, re.M).match(self.text, start) if pattern else None

    def _is_remark(self, found: re.Match[str]) -> bool:
        """Where # has a meaning of its own, a comment starts its line or has words after it."""
        notation = self.notation
        is_respelled = any(re.match(pattern, "#1") for pattern, _ in notation.respellings)
        is_prose = re.match(r"#+ +[^\W\d]", found[0]) and not found[0].rstrip().endswith("&")
        if is_prose or (notation.comments and not is_respelled):
            return True
        starts_line = not self.text[: found.start()].rpartition("\n")[2].strip()
        has_slots = notation.no_comment and re.search(notation.no_comment, self.text, re.M)
        return starts_line and not has_slots

    def _warn_if_mathematics(self, comment: str) -> None:
        if not self.is_asked and re.match(_MATHEMATICS, comment):
            advice = "If it is part of the formula, give --notation."
            self.remarks.warn(Meant.FORMULA, clipped(comment.strip(), 30), "a comment", advice)


class Scanner:
    def __init__(
        self,
        source: str,
        text: str,
        remarks: Remarks,
        deadline: Deadline,
        signs: Mapping[int, Token] = {},
    ) -> None:
        """`text` is as long as the source, which errors point into.

        `signs` are those for derivatives, by where they start.
        """
        self.signs = signs
        self.source = source
        self.text = re.sub("\r(?!\n)", "\n", plain(text))
        self.remarks = remarks
        self.deadline = deadline
        self.notation = remarks.choice.notation
        self._comments = Comments(self.text, remarks)
        self._pattern = _token_pattern(self.text.isascii())
        self._respelled_at = self.notation.respelled_at

    def tokens(self) -> list[Token]:
        text, position = self.text, 0
        tokens: list[Token] = []
        while position < len(text):
            self.deadline.check()
            end = min(position + _BETWEEN_CHECKS, len(text))
            while position < end:
                position = position + 1 if text[position] == " " else self._step(position, tokens)
        return tokens

    def _step(self, start: int, tokens: list[Token]) -> int:
        """Add the tokens that start here, if any, and say where they end."""
        text = self.text
        if (symbol := text[start]) in _COMMENT_STARTS and (end := self._comments.end_of(start)):
            return end
        if start in self.signs:
            tokens.append(self.signs[start])
            return tokens[-1].end
        if not self._respelled_at or symbol in self._respelled_at:
            for old, new in self.notation.respellings:
                if found := _compiled(old).match(text, start):
                    return self._add_respelled(found, new, tokens)
        if symbol in _LONE_SYMBOLS:
            tokens.append(Token(symbol, symbol, start, start + 1))
            return start + 1
        match = self._pattern.match(text, start)
        if match and match.lastgroup != "hex":
            return self._add(match, tokens)
        if self._is_prime(start, tokens):
            tokens += [Token(PRIME, PRIME, start, start + 1)] * _PRIMES[self.text[start]]
            return start + 1
        wrong = match[0] if match else self.source[start]
        mend = _MENDS.get(wrong, "Use decimal numbers, names, + - * / ** and brackets.")
        span = (start, start + len(wrong))
        raise InputError(f"{wrong!r} is not part of a formula", mend, self.source, span)

    def _add_respelled(self, found: re.Match[str], new: Any, tokens: list[Token]) -> int:
        text = new(found) if callable(new) else found.expand(new)
        if not text and found[0].isalpha():
            self.remarks.decided(f"the {found[0]} after a number", "its type")
        tokens += (Token(*part, *found.span()) for part in self._parts(text))
        if len(tokens) > _MOST_TOKENS:
            cause = f"written out, the formula passes the limit of {_MOST_TOKENS:,} symbols"
            raise InputError(cause, "Use fewer or smaller ranges of cells.")
        self.deadline.check()
        return found.end()

    def _is_prime(self, start: int, tokens: list[Token]) -> bool:
        is_attached = tokens and tokens[-1].end == start and tokens[-1].kind in _TAKE_PRIMES
        return self.text[start] in _PRIMES and bool(is_attached) and self.notation.has_primes

    def _parts(self, text: str) -> list[tuple[str, str]]:
        """The kind and the text of each token in a text of our own making."""
        tokens: list[Token] = []
        for match in _token_pattern(text.isascii()).finditer(text):
            self._add(match, tokens)
        return [(token.kind, token.text) for token in tokens]

    def _add(self, match: re.Match[str], tokens: list[Token]) -> int:
        """Add the tokens of a match, and say where they end."""
        kind, word = match.lastgroup, match[0]
        start, end = match.span()
        if kind == "symbol":
            tokens.append(Token(_SPELLINGS.get(word, word), word, start, end))
        elif kind in ("name", "cell"):
            tokens.append(self._name(match))
            return tokens[-1].end
        elif kind == "raised":
            tokens += self._raised(word, start, end)
        elif kind == "fraction":
            _add_fraction(word, start, end, tokens)
        elif kind != "space":
            tokens.append(Token(str(kind), word, start, end))
        return end

    def _name(self, match: re.Match[str]) -> Token:
        """With its index, if that is a plain number: x[2] is one name."""
        word = match[0]
        start, end = match.span()
        index = match.string.startswith("[", end) and _compiled(_INDEX).match(match.string, end)
        if index and not self._is_called_with_squares(word):
            word, end = f"{word}[{int(index[1] or index[2])}]", index.end()
        elif word.startswith("log") and self.source.startswith(_LOWERED, start + 3):
            word = f"log_{word[3:]}"
        name = "pi" if word == "π" else word.replace("$", "").replace("::", ".")
        typed = self.source[start:end] if match.string is self.text else ""
        is_folded = word == match[0] and not typed.isascii()  # as 𝐱, x₁ and ϕ are
        kind = word if word in _WORDS else "name"
        return Token(kind, name, start, end, typed=typed if is_folded else "")

    def _raised(self, run: str, start: int, end: int) -> list[Token]:
        if self.source.startswith("⁄", end):
            cause = "this fraction has two common readings: an exponent, or a power and a divisor"
            raise InputError(cause, "Write it as in x^(2/3).", self.source, (start, end + 1))
        parts = [("raised", ""), ("(", "("), *self._superscript(run), (")", ")")]
        return [Token(*part, start, end) for part in parts]

    def _is_called_with_squares(self, word: str) -> bool:
        is_built_in = self.notation.juxtaposes and len(word) > 2 and word[0].isupper()
        return is_always_function(word) or is_built_in

    def _superscript(self, run: str) -> list[tuple[str, str]]:
        """Each letter is a variable, and digits after a letter or a bracket are its power."""
        text = plain(unicodedata.normalize("NFKC", run.replace("ᐟ", "/")))
        text = re.sub(r"(?<=[^\W\d]|\))([0-9]+)", r"^(\1)", text)
        return self._parts(re.sub(r"([^\W\d])", r" \1 ", text))


def _add_fraction(sign: str, start: int, end: int, tokens: list[Token]) -> None:
    """½ is (1/2), and 1½ is (1 + 1/2)."""
    top, bottom = unicodedata.normalize("NFKC", sign).split("⁄")
    parts = [("number", top), ("/", "/"), ("number", bottom)]
    if tokens and tokens[-1].kind == "number":
        whole = tokens.pop()
        start = whole.start
        parts = [("number", whole.text), ("+", "+"), *parts]
    tokens += (Token(*part, start, end) for part in [("(", "("), *parts, (")", ")")])
