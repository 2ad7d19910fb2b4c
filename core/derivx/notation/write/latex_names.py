"""The names of variables in LaTeX, in a form that pdflatex compiles with no package."""

import re
import unicodedata
from collections import Counter
from collections.abc import Callable, Collection

from derivx.graph.layout import Layout
from derivx.notation.greek import GREEK

_COMMANDS = frozenset({*GREEK.values(), "ell", "hbar", "varphi", "varepsilon", "vartheta"})
_SUBSCRIPTED = re.compile(r"([^\W\d_]+)(?:_([^\W_]+)|\[([0-9]+)\]|([0-9]+))")


def latex_name(name: str) -> str:
    parts = _SUBSCRIPTED.fullmatch(name)
    return f"{_word(parts[1])}_{{{_word(parts[parts.lastindex or 0])}}}" if parts else _word(name)


def distinct_names(names: Collection[str]) -> Callable[[str], str]:
    """Like `latex_name`. But where v_0 and v0 would look the same, v0 is set as it is spelled."""
    owners: dict[str, str] = {}
    for name in sorted(names, key=lambda name: ("_" not in name, name.isascii(), name)):
        owners.setdefault(latex_name(name), name)

    def written(name: str) -> str:
        usual = latex_name(name)
        return usual if owners.get(usual, name) == name else upright(name)

    return written


def _word(text: str) -> str:
    text = GREEK.get(text, text)
    if text in _COMMANDS:
        return f"\\{text}"
    is_plain = text.isdigit() or (len(text) == 1 and text.isalpha())
    return text if is_plain and text.isascii() else upright(text)


def upright(text: str) -> str:
    if not text.isascii() and all(_is_latin(letter) for letter in text):
        return "\\mbox{" + text.replace("_", "\\_") + "}"  # accents exist only in text
    return "\\mathrm{" + "".join(map(_letter, text)) + "}"


def _is_latin(letter: str) -> bool:
    return letter <= "ÿ" and unicodedata.normalize("NFD", letter)[0].isascii()


def _letter(letter: str) -> str:
    """One that pdflatex lacks goes by its code point."""
    if letter in GREEK:
        return f"\\{GREEK[letter]} "
    return letter.replace("_", "\\_") if letter.isascii() else f"U{ord(letter):04X}"


def entry_label(layout: Layout, label: str, name: Callable[[str], str]) -> str:
    """The LaTeX of one of the layout's names, such as df/dx. `name` writes a variable."""
    output, index = divmod(layout.names.index(label), len(layout.columns))
    column, d = layout.columns[index], "d" if len(layout.wrt) == 1 else r"\partial "

    if not column:
        return name(layout.outputs[output])

    def power(count: int) -> str:
        return f"^{{{count}}}" if count > 1 else ""

    below = (f"{d}{name(layout.wrt[i])}{power(n)}" for i, n in Counter(column).items())
    above = f"{d}{power(len(column))}{name(layout.outputs[output])}"
    return "\\frac{" + above + "}{" + r"\,".join(below) + "}"
