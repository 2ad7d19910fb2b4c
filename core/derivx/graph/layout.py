"""The entries of a derivative: which there are, what they are called and how they nest."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import product
from typing import Any

from derivx import limits
from derivx.errors import InputError
from derivx.lazy import lazy

Column = tuple[int, ...]
"""The variables of one partial derivative, by index: (0, 1) is d2/dx dy."""


@dataclass(frozen=True, repr=False)
class Layout:
    """Entries are kept flat: output by output, and within each, column by column."""

    outputs: tuple[str, ...]
    wrt: tuple[str, ...]
    order: int
    """The highest, if `chosen` has several. At 0, the entries are the outputs themselves."""
    chosen: tuple[Column, ...] = ()
    """The only partial derivatives that are wanted."""

    def __post_init__(self) -> None:
        limits.require_within("order", self.order, limits.ORDER, least=0)
        if self.order > 2 and len(self.wrt) > 1 and not self.chosen:
            cause = f"order {self.order} needs one variable, and there are {len(self.wrt)}"
            first, second = self.wrt[:2]
            mixed = f"a mixed one with --partial {first},{second},{second}"
            raise InputError(cause, f"Pick one with --wrt {first}, or {mixed}.")

    @lazy
    def columns(self) -> list[Column]:
        return list(self.chosen or product(range(len(self.wrt)), repeat=self.order))

    def variables(self, column: Column) -> list[str]:
        """A name for each differentiation. Their order changes no derivative that exists."""
        return [self.wrt[index] for index in sorted(column)]

    @property
    def passes(self) -> int:
        """The runs over the formula that automatic differentiation needs."""
        count = len(self.wrt)
        return count * (count + 1) // 2 if self.is_hessian else self._width

    @property
    def _width(self) -> int:
        """How many entries a row has."""
        return len(self.chosen or self.wrt) if self.order else 1

    @property
    def is_scalar(self) -> bool:
        return len(self.outputs) == self._width == 1

    @property
    def is_hessian(self) -> bool:
        return self.order == 2 and len(self.wrt) > 1 and not self.chosen

    @property
    def kind(self) -> str:
        if not self.order:
            return "value"
        if self.chosen:
            return "partial derivative" + "s" * (not self.is_scalar)
        if self.is_hessian:
            return "Hessian"
        if self.is_scalar or self.order > 1:
            return "derivative" if self.order == 1 else f"derivative of order {self.order}"
        return "gradient" if len(self.outputs) == 1 else "Jacobian"

    @property
    def is_joint(self) -> bool:
        """Whether the entries together make a claim, as a gradient does, that none makes alone."""
        return self._width > 1 and not self.chosen

    def _name(self, output: str, column: Column, bar: str, glue: str) -> str:
        if not column:  # the output may be a derivative itself, as dy/dx along a curve is
            return output.replace("/", bar)
        count = str(len(column)) if len(column) > 1 else ""
        names = [f"d{self.wrt[index]}" for index in column]
        below = names[0] + count if len(set(column)) == 1 else glue.join(names)
        return f"d{count}{output}{bar}{below}"

    @lazy
    def names(self) -> list[str]:
        """df/dx, d2f/dx2, d2f/dxdy."""
        return [self._name(f, column, "/", "") for f in self.outputs for column in self.columns]

    @property
    def headings(self) -> list[str]:
        """df_dx, d2f_dx2, d2f_dx_dy."""
        return [self._name(f, column, "_", "_") for f in self.outputs for column in self.columns]

    @property
    def row_names(self) -> list[str]:
        if not self.is_hessian:
            return list(self.outputs)
        several = len(self.outputs) > 1
        return [f"{f}: {name}" if several else name for f in self.outputs for name in self.wrt]

    def rows(self, flat: Sequence[Any]) -> list[list[Any]]:
        return _pieces(flat, self._width)

    def shaped(self, flat: Sequence[Any]) -> Any:
        """One entry, a list, a list of rows, or one matrix for each output."""
        if self.is_scalar:
            return flat[0]
        if not self.order:
            return list(flat)
        blocks = self.rows(flat)
        if self.is_hessian:
            blocks = _pieces(blocks, len(self.wrt))
        return blocks[0] if len(self.outputs) == 1 else blocks


def _pieces(items: Sequence[Any], length: int) -> list[list[Any]]:
    return [list(items[start : start + length]) for start in range(0, len(items), length)]
