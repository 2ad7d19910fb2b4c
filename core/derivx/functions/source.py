"""Where a function comes from, before it meets a point."""

import re
from collections.abc import Collection, Mapping, Sequence
from enum import Enum
from typing import TYPE_CHECKING, NamedTuple

from derivx.errors import InputError
from derivx.graph.formula import Formula

if TYPE_CHECKING:
    from derivx.functions.target import Target

_INDEXED = re.compile(r"\w+\[([0-9]{1,9})\]")
_NOT_A_NUMBER = re.compile(r"[^-+.\d]")


class Ability(Enum):
    """What a method may need of a function. The value says who has it."""

    VALUES = "a function"
    COMPLEX = "a formula or a Python function"
    GRAPH = "a formula, or a Python function that is traced"
    TRACE = "a Python function that is yet to be traced"


class Signature(NamedTuple):
    """What a function says about its arguments."""

    keywords: Mapping[str, bool] = {}
    """The names that it takes, and whether each needs a value."""
    only_by_name: bool = False

    @property
    def needed(self) -> list[str]:
        return [name for name, is_needed in self.keywords.items() if is_needed]

    def without(self, extra: int) -> "Signature":
        """What is left for the point, when `extra` arguments follow it."""
        if not extra:
            return self
        kept = self.needed[: max(len(self.needed) - extra, 1)]
        return self._replace(keywords=dict.fromkeys(kept, True))

    def required(self, given: Collection[str] = ()) -> list[str]:
        """The parameters that need a value, if the names in `given` are parameters too."""
        return self.needed if set(given) <= set(self.keywords) else []

    def takes(self, columns: Sequence[str], wrt: Sequence[str]) -> list[str]:
        """The names to look for among the columns of a table, in the order of the signature."""
        names = [name for name in columns if _NOT_A_NUMBER.match(name)]
        indexed = sorted(filter(_INDEXED.fullmatch, names), key=position)
        folded = {name.lower() for name in names}
        needs_several = len(self.needed) > 1
        asked: list[str] = []
        for keyword, is_needed in self.keywords.items():
            if entries := [name for name in indexed if stem(name) == keyword]:
                asked += entries
            elif keyword.lower() in folded or (is_needed and needs_several):
                asked.append(keyword)
            elif is_needed:  # the one argument, whatever the table calls it
                return indexed or list(wrt) or names
        return list(dict.fromkeys([*(asked or names), *wrt]))

    def style(self, names: Sequence[str]) -> str:
        """How to pass names that did not come from --at: "scalar", "vector" or "named"."""
        stems = set(map(stem, names))
        later_parameters = set(list(self.keywords)[1:])
        skips_the_first = stems <= later_parameters and not self.needed
        if self.only_by_name or skips_the_first or len(stems) > 1:
            return "named"
        return "vector" if "[" in names[0] else "scalar"


class Context(NamedTuple):
    """What the options say, as far as that bears on how a text is read."""

    declared: frozenset[str]
    """The names that have values."""
    notation: str
    of: tuple[str, ...]
    wrt: tuple[str, ...]
    timeout: float


class Source:
    """A formula, a Python function or a program. Ask it what it can do, not what it is."""

    abilities = frozenset({Ability.VALUES})
    is_code = True
    """Whether its values come from users' code, which has the timeout for each call."""
    summary = ""
    """Of traced code: what ran, and what is proven of it."""
    notes: Sequence[str] = ()
    """Why it is not traced, or what to know of its trace."""
    text = ""
    typed = ""
    """The text of a formula that is not read yet."""
    formula: Formula | None = None
    """The graph, once a source that has one has been read."""

    def read(self, context: Context, other: "Source | None") -> "Source":
        """The source, in the light of the options, and of a check's other side."""
        if context.of:
            raise InputError("--of needs an equation, given as a formula", "Leave it out for code.")
        return self

    @property
    def signature(self) -> Signature:
        return Signature()

    def labels(self, outputs: int) -> tuple[str, ...]:
        return tuple(f"f{index + 1}" for index in range(outputs)) if outputs > 1 else ("f",)

    def target(self, wrt: Sequence[str], fixed: Mapping[str, float], style: str) -> "Target":
        """The function of `wrt`, with its other names at the values in `fixed`."""
        raise NotImplementedError


def position(name: str) -> int:
    """The 2 of x[2]."""
    return int(found[1]) if (found := _INDEXED.fullmatch(name)) else 0


def stem(name: str) -> str:
    """The x of x[2]."""
    return name.partition("[")[0]
