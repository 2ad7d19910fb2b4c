"""Some formulas as one straight-line program, which also bounds their errors.

This is the quickest way through a table. Its bounds hold only while no double overflows or
underflows, so one that does becomes NaN, and its row is left to later stages. The processor's flags
tell when to look for such rows in arithmetic. Libraries do not always raise them, so the result of
a function is always looked at.
"""

from collections.abc import Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Kernel
from derivx.code.error_bounds import LARGEST_GUARD, ROUNDING, ErrorBounds
from derivx.code.lowering import WHERE, Lowering
from derivx.code.straight_line import WITH_CORNERS, StraightLine, kernel_of
from derivx.functions.target import Array
from derivx.graph.expr import Expr, in_order
from derivx.graph.walk import Unclear
from derivx.isolation.deadline import OutOfTime, until
from derivx.numbers.bounds import DOUBLE, SMALLEST_NORMAL, least
from derivx.tables.compute.inputs import Inputs

_FLAGS: dict[str, Any] = {"all": "raise", "invalid": "ignore"}
_SQUARES = 1.01  # what the bounds have left out
_MOST_NODES = 20_000  # such a program takes about two seconds to build
_EXACT = ("neg", WHERE, *WITH_CORNERS)


class Checked(NamedTuple):
    is_smooth: Array
    """The rows in which every formula is proven smooth, and each value has nine right digits."""
    values: Array
    """(formulas, rows)."""
    errors: Array
    """Relative. They hold only in those rows."""


class CheckedProgram:
    def __init__(self, wanted: Sequence[Expr], others: Sequence[Expr], inputs: Inputs) -> None:
        """`others` must only be smooth. `inputs` are those of any block."""
        lowering = Lowering()
        bounds = ErrorBounds(lowering)
        lowering.deadline = bounds.deadline = inputs.deadline
        values, unwanted = (list(map(lowering.value, each)) for each in (wanted, others))
        errors = list(map(bounds.relative, values))
        for value in unwanted:
            bounds.absolute(value)  # which guards it
        roots = [*values, *errors, bounds.guard, *unwanted]
        names = {name for root in roots for name in root.names}
        self._count = len(wanted)
        self._columns = sorted(names - inputs.constants.keys())
        fixed = {name: inputs.normal_doubles(name) for name in names & inputs.constants.keys()}
        with np.errstate(**_FLAGS), until(inputs.deadline):
            self._program = StraightLine(roots, self._columns, fixed, _watched)

    def __call__(self, inputs: Inputs) -> Checked:
        """May raise OutOfTime."""
        columns = [inputs.normal_doubles(name) for name in self._columns]
        with np.errstate(**_FLAGS), until(inputs.deadline):
            results = self._program.over_arrays(columns, inputs.block.count, inputs.deadline)
        values, errors, (guard, *others) = np.split(results, [self._count, 2 * self._count])
        is_sound = guard < LARGEST_GUARD
        for value in (*values, *others):
            size = abs(value)
            if not size.min() >= SMALLEST_NORMAL:  # a sum is subnormal without a flag
                is_sound &= (size >= SMALLEST_NORMAL) | (size == 0)
        for error in errors:
            is_sound &= error < LARGEST_GUARD
        errors *= _SQUARES * ROUNDING
        return Checked(is_sound, values, errors)


def program_if_any(
    wanted: Sequence[Expr], others: Sequence[Expr], inputs: Inputs
) -> CheckedProgram | None:
    """None where no rule bounds an error, and where building the program takes too long."""
    if len(in_order([*wanted, *others])) > _MOST_NODES:
        return None
    try:
        return CheckedProgram(wanted, others, inputs)
    except (Unclear, OutOfTime):
        return None


def _watched(expr: Expr) -> Kernel:
    kernel, entry = kernel_of(expr), FUNCTIONS.get(expr.op)
    if expr.op in _EXACT or (entry and entry.is_staircase):
        return kernel
    if entry or expr.op == "**":
        vanishing = entry.order_count if entry and entry.may_vanish_at_zero else None
        return partial(_function, kernel, vanishing)
    return partial(_arithmetic, kernel, expr.op in ("+", "-"))


def _arithmetic(kernel: Kernel, is_sum: bool, left: Any, right: Any, out: Array) -> None:
    try:
        kernel(left, right, out=out)
    except FloatingPointError:  # it is raised once every row is done
        _spoil(out, 0 if is_sum else SMALLEST_NORMAL, (left == 0) | (right == 0))


def _function(kernel: Kernel, vanishing: int | None, *args: Any, out: Array) -> None:
    """Where the argument at `vanishing` is 0, a result of 0 is no underflow."""
    with np.errstate(all="ignore"):
        kernel(*args, out=out)
    size = abs(out)
    if not DOUBLE.faint <= least(size) <= size.flat[size.argmax()] < np.inf:
        _spoil(out, DOUBLE.faint, vanishing is not None and args[vanishing] == 0)


def _spoil(out: Array, smallest: float, may_be_zero: Any) -> None:
    size = abs(out)
    is_kept = ((size >= smallest) & (size < np.inf)) | (may_be_zero & (size == 0))
    out[~is_kept] = np.nan
