"""A cursor over LaTeX. A lexeme is a command, such as \\frac, or else one character."""

import re
from collections.abc import Mapping

from derivx.errors import InputError
from derivx.notation.greek import GREEK
from derivx.notation.read.latex import words
from derivx.notation.read.remarks import Meant, Remarks
from derivx.notation.read.scanner import plain
from derivx.notation.read.tokens import Token

_LEXEME = re.compile(r"\\(?:begin|end)\s*\{[A-Za-z*]+\}|\\[A-Za-z]+|\\.|[<>!:=]=|.", re.DOTALL)
_SPACE = re.compile(
    rf"(?:\s|[~$]|%.*|\\[\[\](),;:!> ]|\\(?:{words.IGNORED})(?![A-Za-z])|{words.FRAMES})+"
)
# The full stop or comma of the sentence that the formula stood in.
_LAST_MARK = r"[.,](?=(?:\s|[$}]|\\[\],;)]|\\end\{(?:eq|al)\w*\*?\})*\Z)(?<!right\.)"
_BRACED_TEXT = r"\s*\*?\{((?:[^{}]|\{[^{}]*\})*)\}"
_GREEK_LETTERS = {word: letter for letter, word in GREEK.items()}


class Cursor:
    def __init__(
        self, source: str, text: str, remarks: Remarks, signs: Mapping[int, Token]
    ) -> None:
        """`text` is the source with any leading sign blanked out. `signs` are the other ones."""
        self.signs = signs
        self.source = source
        self.text = re.sub(_LAST_MARK, " ", re.sub(r"\\(?:\\|[A-Za-z]+)", _unaliased, plain(text)))
        self.remarks = remarks
        self.position = 0
        self.start = 0
        """Where the thing that was read last began."""

    def peek(self) -> str:
        """The next lexeme, or nothing at the end. The cursor moves past any space before it."""
        self._skip_space()
        found = _LEXEME.match(self.text, self.position)
        return found[0] if found else ""

    def _skip_space(self) -> None:
        if not (space := _SPACE.match(self.text, self.position)):
            return
        self.position = space.end()
        follows_digit = self.text[space.start() - 1 : space.start()].isdigit()
        if follows_digit and (comment := re.search(r"(?<!\\)%[^\n]*", space[0])):
            advice = "For a percentage, divide by 100."
            self.remarks.warn(Meant.FORMULA, comment[0][:30], "a comment", advice)

    def take(self) -> str:
        lexeme = self.peek()
        self.start = self.position
        self.position += len(lexeme)
        return lexeme

    def accept(self, *lexemes: str) -> bool:
        is_there = self.peek() in lexemes
        if is_there:
            self.take()
        return is_there

    def match(self, pattern: str) -> re.Match[str] | None:
        return re.compile(pattern).match(self.text, self.position)

    def skip(self, pattern: str) -> re.Match[str] | None:
        """Like `match`, and it moves past what matched."""
        if found := self.match(pattern):
            self.position = found.end()
        return found

    def take_text(self) -> str:
        """What the braces at the cursor hold, as plain text; without braces, one lexeme."""
        if not (found := self.skip(_BRACED_TEXT)):
            return self.take()
        text = re.sub(r"\\([A-Za-z]+) ?", lambda m: _GREEK_LETTERS.get(m[1], m[0]), found[1])
        return text.replace("\\_", "_").strip()

    def error(self, cause: str, mend: str) -> InputError:
        """For the thing that was read last."""
        end = max(self.position, self.start + 1)
        return InputError(cause, mend, self.source, (self.start, end))

    def tokens(self, *parts: str | list[Token], start: int | None = None) -> list[Token]:
        """The parts in a row. A string becomes a token that points to what was read last."""
        start = self.start if start is None else start
        made: list[Token] = []
        for part in parts:
            if isinstance(part, list):
                made += part
            else:
                made.append(Token(_kind_of(part), part, start, self.position))
        return made


def _unaliased(command: re.Match[str]) -> str:
    """Spaces keep the length, so that errors still point to the right characters."""
    return words.ALIASES.get(command[0][1:], command[0]).rjust(len(command[0]))


def _kind_of(text: str) -> str:
    if text[0].isdecimal():
        return "number"
    if text == "\n":
        return "newline"
    if text == "％":
        return "share"
    return "name" if text[0].isalpha() and text not in ("and", "or") else text
