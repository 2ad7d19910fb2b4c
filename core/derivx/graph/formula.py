"""A whole formula: its outputs, and what its text called things."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple

from derivx.graph.expr import Expr


class Formula(NamedTuple):
    outputs: tuple[Expr, ...]
    titles: tuple[str, ...]
    """The name that the text gives each output, or ""."""
    names: tuple[str, ...]
    """The variables: those of a signature, then the rest in order of appearance."""
    signature: tuple[str, ...] = ()
    definitions: Mapping[Expr, str] = {}
    intermediates: frozenset[str] = frozenset()
    """The defined names that a later statement uses."""
    symbols: Mapping[str, Any] = {}
    """SymPy's own symbol for each name, if the formula came from SymPy."""

    first_index: int = 0
    """The index of the first entry of a vector."""
    asked: tuple[str, ...] = ()
    """The variables of a leading sign such as d/dx, one for each differentiation."""
    notation: str | None = None
    note: str = ""
    """The meanings that the notation decided."""
    warnings: tuple[str, ...] = ()
    source: str = ""
    """The text as typed, whose spelling the display follows."""

    equations: tuple[Expr, ...] = ()
    """As read: the outputs that are equalities. With unknowns: each left side less its right."""
    unknowns: tuple[str, ...] = ()
    """The names that the equations define. The outputs are then Newton's steps toward them."""

    conditions: tuple[Expr, ...] = ()
    """Of traced code that branches: the outputs hold only where each of these is 1."""

    @property
    def labels(self) -> tuple[str, ...]:
        """A name for each output: its title, or else f, or f1, f2 and so on."""
        if len(self.titles) == 1:
            return (self.titles[0] or "f",)
        plain = [f"f{number}" for number in range(1, len(self.titles) + 1)]
        spare = (f"{name}_" if name in self.titles else name for name in plain)
        return tuple(title or name for title, name in zip(self.titles, spare, strict=True))

    @property
    def natural_order(self) -> list[str]:
        """The names where no point orders them: as in a signature, else by the alphabet."""
        return list(self.names) if self.signature else sorted(self.names, key=_alphabetical)


def _alphabetical(name: str) -> str:
    """A key by which x2 comes before x10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(9), name)
