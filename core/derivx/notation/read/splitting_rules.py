"""Whether a name is run together from several, as xlnx and the ax of ax^2 + bx are.

Each table is read from the top, and the first rule that applies decides. A rule's name says what
it applies to. A name that no rule applies to stays whole.
"""

import re
from collections.abc import Callable
from enum import Enum, auto
from typing import NamedTuple

from derivx.notation.greek import GREEK
from derivx.notation.read import names
from derivx.notation.read.pieces import Name
from derivx.notation.read.tokens import OPERAND_STARTS


class Action(Enum):
    KEEP = auto()
    SPLIT = auto()
    WARN = auto()
    """Keep it whole, and name the other reading."""
    REFUSE = auto()


class NameRule(NamedTuple):
    name: str
    action: Action
    applies: Callable[[Name], object]


KEEP, SPLIT, WARN, REFUSE = Action.KEEP, Action.SPLIT, Action.WARN, Action.REFUSE

_USUAL_VARIABLES = frozenset({"x", "y", "z", "t", "θ", "theta", "pi"})
_ANGLES = frozenset({"u", "v", "a", "b", "A", "B", "C", "α", "β", "φ", "alpha", "beta", "phi"})
_KEYWORDS = frozenset({"def", "return", "const", "let", "var", "for", "in", "then", "lambda"})
# Words and abbreviations that would pass for products of letters, or for calls.
_WORDS = frozenset(
    {"age", "alt", "amp", "arg", "avg", "eff", "end", "eps", "err", "est", "ext", "idx", "inc"}
    | {"int", "old", "opt", "out", "rms", "std", "tmp", "dry", "src", "dst", "cnt", "qty", "pct"}
    | {"mu", "nu", "xi", "id", "in", "Re", "Pr", "Nu", "Ra", "Ma", "pH"}
    | {"pin", "pig", "pie", "pid", "tangy"}
)
_WORDS_AS_LIKELY_AS_CALLS = ("cost", "sect", "cosy", "expt")
# With a number after them, these name a value. Others number things: exp1 may be an experiment.
_VALUE_PREFIXES = ("ln", "sqrt", *names.INVERTED_CIRCULAR)
_MOST_LETTERS = 4


# Any name.


def _is_called_function(name: Name) -> bool:
    if name.neighbour(1) not in ("(", "["):
        return False
    word = name.text.lower()
    is_listed = any(key == word for key, _ in names.CALLS) or word in ("sum", "prod", "product")
    is_listed = is_listed or word in names.OF_DERIVATIVES
    return bool(is_listed or names.function_named(word) or re.fullmatch("log[0-9]+", name.text))


ANY_NAME = (
    NameRule("declared", KEEP, lambda name: name.text in name.context.declared),
    NameRule("a keyword", KEEP, lambda name: name.text in _KEYWORDS),
    NameRule("a constant", KEEP, lambda name: name.text in names.CONSTANTS),
    NameRule("no real number", KEEP, lambda name: name.text.lower() in names.NOT_REAL),
    NameRule("a function", KEEP, lambda name: names.is_always_function(name.text)),
    NameRule("a function that is called", KEEP, _is_called_function),
    NameRule("not made of pieces", KEEP, lambda name: "".join(name.pieces) != name.text),
)


# One piece. A chart's trend line loses its superscripts when it is copied: 0.25x2.


def _is_one_of_a_series(name: Name) -> bool:
    return not name.context.anchored.isdisjoint({f"{name.text[0]}0", f"{name.text[0]}1"})


ONE_PIECE = (
    NameRule("unlike a power", KEEP, lambda name: not re.fullmatch("[a-z][2-9]", name.text)),
    NameRule("like a power, beside a star", KEEP, lambda name: name.context.has_stars),
    NameRule("one of a numbered series", KEEP, _is_one_of_a_series),
    NameRule("like a power, after a number", WARN, lambda name: name.neighbour(-1) == "number"),
    NameRule(
        "like a power of a variable", WARN, lambda name: name.text[0] in name.context.anchored
    ),
)


# A function and a number, with no bracket after them: ln2.

FUNCTION_AND_NUMBER = (
    NameRule("a value in a textbook", SPLIT, lambda name: name.context.is_textbook),
    NameRule("a numbered name", KEEP, lambda name: name.first not in _VALUE_PREFIXES),
    NameRule("a value among stars", WARN, lambda name: name.context.writes_every_star),
    NameRule("a value", SPLIT, lambda name: True),
)


# Other names with a function among their pieces.


def _is_shaped_like_calls(name: Name) -> bool:
    """Coefficients, then functions with short arguments. The last one's may follow the name."""
    # No word ends in x or in a Greek letter, so any number may come before: mgLsintheta.
    is_no_word = name.last in ("x", *GREEK, *GREEK.values())
    coefficients = "l*" if is_no_word else "l{0,2}"
    calls = "(?:f+(?:nl{0,2}|l{1,2}))*"
    open_calls = "f*" if _argument_follows(name) else ""
    return re.fullmatch(coefficients + calls + open_calls, name.shape) is not None


def _argument_follows(name: Name) -> bool:
    """At once, or after an exponent as in xsin^2 x."""
    if not name.is_raised:
        return name.neighbour(1) in OPERAND_STARTS
    kinds = " ".join(name.neighbour(offset) for offset in range(2, 10))
    exponent, argument = r"(?:- )?(?:name|number)|\([^)]*\)", "name|number|[(|√]"
    return re.match(f"(?:{exponent}) (?:{argument})", kinds) is not None


def _has_lost_power(name: Name) -> bool:
    return name.shape.endswith("fn") and name.neighbour(1) == "("


def _may_be_inverse(name: Name) -> bool:
    """acosx may be a*cos(x) or acos(x). In a textbook it is the first."""
    if name.first != "a":
        return False
    tail = "".join(name.pieces[name.shape.index("f") - 1 :])
    is_like_inverse = re.fullmatch(f"a(?:{'|'.join(names.INVERTED_CIRCULAR)})h?[^h].*", tail)
    return bool(is_like_inverse) and not (name.context.is_textbook and tail.isalpha())


def _has_only_likely_letters(name: Name) -> bool:
    """Each is a usual variable, is anchored, or comes twice as in plogp."""
    letters = name.letters
    return all(_is_likely_variable(name, letter) or letters.count(letter) > 1 for letter in letters)


def _is_likely_variable(name: Name, letter: str) -> bool:
    return letter in _USUAL_VARIABLES or letter in name.context.anchored


def _ends_in_likely_argument(name: Name) -> bool:
    is_likely = name.last in _ANGLES or _is_likely_variable(name, name.last)
    return is_likely and not name.context.writes_every_star and name.text not in _WORDS


WITH_A_FUNCTION = (
    NameRule("not shaped like calls", KEEP, lambda name: not _is_shaped_like_calls(name)),
    NameRule("a factor or a lost power", REFUSE, _has_lost_power),
    NameRule("a factor or a base", REFUSE, lambda name: re.match(r"log(?:2|10)\D", name.text)),
    NameRule("a coefficient or an inverse", REFUSE, _may_be_inverse),
    NameRule("a call in a textbook", SPLIT, lambda name: name.context.is_textbook),
    NameRule("a call or a word", REFUSE, lambda name: name.text in _WORDS_AS_LIKELY_AS_CALLS),
    NameRule("a call with likely letters", SPLIT, _has_only_likely_letters),
    NameRule("a call of x or theta", SPLIT, lambda name: name.last in ("x", "θ", "theta")),
    NameRule("a call whose argument follows", SPLIT, lambda name: name.shape.endswith("f")),
    NameRule("a call with a number", SPLIT, lambda name: "n" in name.shape),
    NameRule("a call with a likely argument", SPLIT, _ends_in_likely_argument),
    NameRule("a call of an unlikely letter", REFUSE, lambda name: name.shape == "fl"),
    NameRule("a possible call", WARN, lambda name: name.context.omits_signs),
)


# Names with no function among their pieces.


def _ends_in_power_of_e(name: Name) -> bool:
    """xe^x does. The Re of Re^2 is more likely one name, unless R is anchored."""
    if name.last != "e" or not name.is_raised:
        return False
    kinds = " ".join(name.neighbour(offset) for offset in range(2, 8))
    is_number = re.match(r"(?:[-({] )*number(?! name| \*(?!\*))", kinds)
    return not is_number or name.first in name.context.anchored


def _is_letter_and_power_of_e_among_stars(name: Name) -> bool:
    """As in Ae^(-E/(R*T)). The rate of rate^n is a word."""
    is_short = len(name.pieces) == 2 and name.text not in _WORDS and name.neighbour(2) != "name"
    return name.context.writes_every_star and is_short and _ends_in_power_of_e(name)


def _is_all_anchored(name: Name) -> bool:
    pieces = name.pieces[:-1] if _ends_in_power_of_e(name) else name.pieces
    return all(piece in name.context.anchored or piece == "pi" for piece in pieces)


def _can_be_spoken(name: Name) -> bool:
    """Whether it has three pieces or more, with a vowel after the first letter."""
    later = [piece for piece in name.pieces if piece != "pi"][1:]
    if _ends_in_power_of_e(name):
        later = later[:-1]
    return len(name.pieces) > 2 and not set(later).isdisjoint("aeiou")


def _holds_missing_variable(name: Name) -> bool:
    """A name that --wrt or --at declares has to be somewhere in the text."""
    context = name.context
    missing = [p for p in name.pieces if p in context.declared and p not in context.present]
    return bool(missing) and not context.has_stars


def _is_component(name: Name) -> bool:
    """dx is a name of its own, and so is vx beside vy."""
    siblings = {name.text[:-1] + axis for axis in "xyz"} - {name.text}
    return name.first == "d" or not siblings.isdisjoint(name.context.present)


def _is_coefficient_and_variable(name: Name) -> bool:
    context = name.context
    if name.last not in _USUAL_VARIABLES or _is_component(name):
        return False
    if name.last in context.anchored:
        return True
    others = (other for other in context.present if other != name.text)
    return name.last == "x" and (context.omits_signs or any(o.endswith("x") for o in others))


def _is_likely_product(name: Name) -> bool:
    is_of_coordinates = set(name.pieces) <= {"x", "y", "z"}
    if is_of_coordinates or name.first == "pi":
        return True
    return _ends_in_power_of_e(name) or _is_coefficient_and_variable(name)


def _is_likely_product_outside_code(name: Name) -> bool:
    return _is_likely_product(name) and not name.context.looks_like_code


def _is_unconfirmed_component(name: Name) -> bool:
    return _is_component(name) and name.last not in name.context.anchored


LETTERS = (
    NameRule("letters in a textbook", SPLIT, lambda name: name.context.is_textbook),
    NameRule("a power of e among stars", WARN, _is_letter_and_power_of_e_among_stars),
    NameRule("letters among stars", KEEP, lambda name: name.context.writes_every_star),
    NameRule("a repeated letter", KEEP, lambda name: len(set(name.pieces)) < len(name.pieces)),
    NameRule("too many letters", KEEP, lambda name: len(name.pieces) > _MOST_LETTERS),
    NameRule("anchored letters", SPLIT, _is_all_anchored),
    NameRule("a known word", KEEP, lambda name: name.text in _WORDS),
    NameRule("like a word", KEEP, _can_be_spoken),
    NameRule("a difference", KEEP, lambda name: name.text[0] in "Δδ"),
    NameRule("holds a missing variable", SPLIT, _holds_missing_variable),
    NameRule("a likely product", SPLIT, _is_likely_product_outside_code),
    NameRule("a component", KEEP, _is_unconfirmed_component),
    NameRule("a likely product in code", WARN, _is_likely_product),
    NameRule("ends in a variable", WARN, lambda name: _is_likely_variable(name, name.last)),
    NameRule("beside other products", WARN, lambda name: name.context.omits_signs),
    NameRule("small letters with a power", WARN, lambda n: n.text.islower() and n.is_raised),
)

NO_RULE = NameRule("any other name", KEEP, lambda name: True)


def table_for(name: Name) -> tuple[NameRule, ...]:
    if len(name.pieces) < 2:
        return ONE_PIECE
    if name.shape == "fn" and name.neighbour(1) != "(":
        return FUNCTION_AND_NUMBER
    return WITH_A_FUNCTION if "f" in name.shape else LETTERS


def rule_for(name: Name) -> NameRule:
    return next(rule for rule in (*ANY_NAME, *table_for(name), NO_RULE) if rule.applies(name))
