"""A whole formula: its outputs, and what its text called things."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

from derivx.graph.expr import Expr


class Label(NamedTuple):
    """The name of a derivative, such as f''(x) or dy/dx."""

    of: str
    order: int
    variables: tuple[str, ...] = ()
    """One for each differentiation, or none if it does not say."""
    at: str = ""
    """The 2 of f'(2)."""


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

    has_derivatives: bool = False
    """Whether the text says what to differentiate, as diff(u, x) and f'(x) do."""
    is_differentiated_further: bool = False
    """Whether the usual order is 1 all the same, as it is for SymPy's Derivative."""
    uses_wrt: bool = False
    """Whether it has an operator, such as grad, that takes its variables from --wrt."""
    functions: tuple[str, ...] = ()
    """The names of its unknown functions."""
    as_typed: "Formula | None" = None
    """What people are shown, where the outputs were made from it."""
    stands_in: bool = False
    """Whether polynomials stand in for its unknown functions. They do so at one point only."""
    label: Label | None = None
    """The f'(x) of a text that starts with f'(x) =, as a claim may."""

    conditions: tuple[Expr, ...] = ()
    """Of traced code that branches: the outputs hold only where each of these is 1."""

    @property
    def expressions(self) -> tuple[Expr, ...]:
        """What the text itself says: its equations if it has some, and else its outputs."""
        return self.equations or self.outputs

    @property
    def labels(self) -> tuple[str, ...]:
        """A name for each output: its title, or else f, or f1, f2 and so on. f'(2) is a value."""
        if len(self.titles) == 1:
            is_taken = self.has_derivatives and "f" in (*self.intermediates, *self.functions)
            return (self.titles[0] or ("value" if is_taken else "f"),)
        plain = [f"f{number}" for number in range(1, len(self.titles) + 1)]
        spare = (f"{name}_" if name in self.titles else name for name in plain)
        return tuple(title or name for title, name in zip(self.titles, spare, strict=True))

    def coordinate_among(self, wrt: Sequence[str]) -> tuple[str, Expr] | None:
        """The first of these names that it defines, with the definition: the x of x = t^2."""
        defined = {name: value for value, name in self.definitions.items()}
        defined |= zip(self.titles, self.outputs, strict=True)
        names = (name for name in wrt if name in defined and name not in self.names)
        return None if self.unknowns else next(((name, defined[name]) for name in names), None)

    @property
    def symbolic(self) -> "Formula":
        """With any unknown functions as they were typed."""
        return self.as_typed if self.stands_in and self.as_typed else self

    @property
    def natural_order(self) -> list[str]:
        """The names where no point orders them: as in a signature, else by the alphabet."""
        return list(self.names) if self.signature else in_default_order(self.names)


def in_default_order(names: Iterable[str]) -> list[str]:
    return sorted(names, key=_alphabetical)


def _alphabetical(name: str) -> str:
    """A key by which x2 comes before x10."""
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(9), name)
