"""Which line breaks end a statement, and which only continue it."""

from operator import attrgetter

from derivx.isolation.deadline import Deadline
from derivx.notation.read.tokens import CLOSERS, CLOSING, Token

_NEVER_LAST = ("+", "-", "*", "/", "**", "^", "=")
_NEVER_FIRST = ("+", "*", "/")


def with_lines_joined(source: str, tokens: list[Token], deadline: Deadline) -> list[Token]:
    """The tokens without the line breaks inside brackets, or next to an operator."""
    if "newline" not in map(attrgetter("kind"), tokens):
        return tokens
    kept: list[Token] = []
    breaks: list[Token] = []  # those since the last token that was kept
    depth = 0
    for token in tokens:
        if token.kind == "newline":
            is_unfinished = depth > 0 or (kept and kept[-1].kind in _NEVER_LAST)
            if not is_unfinished:
                breaks.append(token)
            continue
        if breaks:
            deadline.check()
            if not _continues(source, kept[-1] if kept else token, breaks[-1], token):
                kept += breaks
            breaks = []
        kept.append(token)
        if token.kind in CLOSERS:
            depth += 1
        elif token.kind in CLOSING:
            depth -= 1
    return kept + breaks


def _continues(source: str, above: Token, line_break: Token, first: Token) -> bool:
    """Whether the line that starts with `first` goes on with the one that ends in `above`."""
    if first.kind != "-":
        return first.kind in _NEVER_FIRST
    margin = source[: above.start].rpartition("\n")[2]
    indent_above = len(margin) - len(margin.lstrip())
    if first.start - line_break.end > indent_above:
        return True
    line_above = source[: above.end].rpartition("\n")[2]
    return indent_above > 0 and line_above.lstrip().startswith(("+", "-"))
