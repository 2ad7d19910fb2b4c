"""Richardson's tableau as a textbook has it: on steps that fall by a ratio of the user's choice.

A few wide steps cannot tell how good their extrapolation is. So it is held against a reference
that has an estimate: its own is twice the distance between the two, plus that of the reference.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array
from derivx.numeric.grids import Grid
from derivx.numeric.stencil import Stencils
from derivx.numeric.steps import representable
from derivx.numeric.tableau import Tableau, next_row
from derivx.numeric.task import MethodRun, Task

_FEWEST_ROWS, _MOST_ROWS = 3, 60
# Rounding has taken over at steps this many times finer than the widest one behind the reference.
_FINEST = 3.0**8
_SAFETY = 2  # so that the estimate covers the error even when it is printed to two digits


class _Row(NamedTuple):
    h: Array
    """For each variable."""
    cells: list[Array]
    """Each of shape (outputs, columns). The last is the row's answer."""


def on_a_ratio(task: Task, grid: Grid, given: Sequence[float], reference: MethodRun) -> MethodRun:
    """The reference itself, if f has no values at any of the steps."""
    rows, calls = _rows(task, grid, [abs(step) for step in given], reference)
    reference = reference._replace(evaluations=reference.evaluations + calls)
    assert reference.estimate is not None
    if not rows:
        return reference
    answers = np.array([row.cells[-1] for row in rows])
    gaps = np.nan_to_num(abs(answers - reference.derivative), nan=np.inf)
    best = np.fmax(gaps, reference.estimate).argmin(axis=0)  # the first that is as good as it
    found, last = np.take_along_axis(answers, best[None], 0), int(best.max())
    return reference._replace(
        derivative=found,
        step=rows[last + 1 - len(rows[last].cells)].h[None],
        estimate=_SAFETY * abs(found - reference.derivative) + reference.estimate,
        tableau=_shown(rows, task, int(best[0, 0]), grid),
    )


def _rows(
    task: Task, grid: Grid, sizes: Sequence[float], reference: MethodRun
) -> tuple[list[_Row], int]:
    """From the widest given step: to the finest, or of one step, until the reference is matched.

    Also gives the calls of f.
    """
    assert reference.step is not None and reference.estimate is not None
    value, step, ratio = reference.derivative[0], reference.step[0], task.options.step_ratio
    h = np.full_like(step, max(sizes)) if sizes else 2 ** np.floor(np.log2(step))
    span = math.log(max(sizes)) - math.log(min(sizes)) if sizes else 0
    count = 1 + int(span / math.log(ratio) + 1e-9)
    rows: list[_Row] = []
    calls = 0
    for _ in range(_MOST_ROWS):
        taken = representable(abs(task.x[0]), h)
        stencils = Stencils(task.target, task.x, taken[None], [grid], task.layout.columns)
        calls += len(stencils.points)
        difference = stencils.quotients(grid).value[0]
        h = h / ratio
        if (np.isfinite(value) & ~np.isfinite(difference)).any():  # the step leaves the domain
            rows = []
            continue
        rows.append(_Row(taken, next_row(difference, rows[-1].cells if rows else [], grid, ratio)))
        is_matched = (abs(rows[-1].cells[-1] - value) <= reference.estimate).all()
        is_done = len(rows) >= _FEWEST_ROWS and (is_matched or (h < step / _FINEST).all())
        is_last = len(rows) == count if count > 1 else is_done
        if is_last:
            break
    return rows, calls


def _shown(rows: Sequence[_Row], task: Task, best: int, grid: Grid) -> Tableau:
    """For the first output and column."""
    steps = tuple(row.h[task.layout.columns[0][0]].item() for row in rows)
    cells = tuple(tuple(cell[0, 0].item() for cell in row.cells) for row in rows)
    return Tableau(steps, cells, (best, len(cells[best]) - 1), grid.side, task.options.step_ratio)
