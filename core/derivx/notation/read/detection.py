"""Which notation a text is in."""

import re
from collections.abc import Collection

from derivx.catalogue import FUNCTIONS
from derivx.errors import InputError, clipped, did_you_mean
from derivx.isolation.deadline import Deadline
from derivx.notation.read.languages import NAMES, NOTATIONS
from derivx.notation.read.names import CALLS, function_named, is_always_function
from derivx.notation.read.notation import Choice, Notation
from derivx.notation.read.scanner import FILE_COMMENT, plain

# A comment that starts with a word. Its # or % is no slot of Mathematica's, nor Maxima's %pi.
_PROSE = r"(?m)^[^\S\n]*(?:#+|%+ |//|!) *[^\W\d]{2}.*|# +[^\W\d]{2}.*"
_PLAIN_SIGNS = r"(?:[-+*/^();a-z0-9 ]++|[._](?=[0-9])|\[[0-9]+\]|(?<=[a-z0-9] )=)*+"


def notation_named(name: str) -> Notation | None:
    """None for auto."""
    if name.lower() not in NAMES:
        mend = f"{did_you_mean(name, NAMES)}The notations are: {', '.join(NAMES)}."
        raise InputError(f"there is no notation {clipped(name)!r}", mend)
    return next((notation for notation in NOTATIONS if notation.name == name.lower()), None)


def shown_by(source: str, declared: Collection[str], deadline: Deadline) -> Notation | None:
    """The notation of which the text has some evidence."""
    text = plain(source)
    if _is_bare(text):
        return None
    without_prose = re.sub(_PROSE, "", text)
    for notation in NOTATIONS:
        if notation.no_comment and re.search(notation.no_comment, without_prose, re.M):
            return notation
    text = re.sub(FILE_COMMENT, "", text)
    for notation in NOTATIONS:
        if not notation.evidence:
            continue
        for match in re.finditer(notation.evidence, text, re.M):
            deadline.check()
            if _counts(match, notation, declared):
                return notation
    return None


def _is_bare(text: str) -> bool:
    """Whether it is too plain to be evidence. That saves compiling every pattern for sin(x)/2."""
    words = set(re.findall("[a-z][a-z0-9]*", text)) - FUNCTIONS.keys() - {"pi"}
    are_letters = all(len(word.rstrip("0123456789")) == 1 and word[0] not in "df" for word in words)
    return are_letters and re.fullmatch(_PLAIN_SIGNS, text) is not None


def _counts(match: re.Match[str], notation: Notation, declared: Collection[str]) -> bool:
    """A match is no evidence if its `name` is a variable, or its `function` is none."""
    groups = match.groupdict()
    if name := groups.get("name"):
        stands_alone = re.search(rf"(?<![\w.]){name}\b(?!\()", match.string)
        return name not in declared and not stands_alone
    if name := groups.get("function"):
        known = {key.lower() for key, _ in (*CALLS, *notation.calls)} | {"sum", "product"}
        has_index = re.compile(r"[0-9]+\]").match(match.string, match.end())
        is_entry = has_index and not is_always_function(name)  # Beta[0]
        return (bool(function_named(name)) or name.lower() in known) and not is_entry
    return True


def chosen(
    source: str, declared: Collection[str], asked: str, other: str, deadline: Deadline
) -> Choice:
    """`other` is the text of the other side of a check, which may lend its notation."""
    if notation := notation_named(asked):
        return Choice(notation, is_asked=True)
    if notation := shown_by(source, declared, deadline):
        return Choice(notation)
    if other and (notation := shown_by(other, declared, deadline)) and notation.is_lent:
        return Choice(notation, is_borrowed=True)
    return Choice(NOTATIONS[0])
