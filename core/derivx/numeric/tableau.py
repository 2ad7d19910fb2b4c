"""Neville's tableau of differences on a ladder of steps, and the choice of its best cell.

Arrays have a row for each rung, from fine to wide, then the outputs, then the columns. The choice
climbs from the finest rung, where only noise is wrong, and ends at the first rung that contradicts
those below: there the step has outgrown the function's scale, or crossed a pole, a jump or an edge.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from derivx.functions.target import Array
from derivx.numeric.grids import Grid
from derivx.numeric.stencil import Quotients

Cell = TypeVar("Cell", float, Array)

RATIO = 3.0
_DEPTH = 6
_SAFETY = 2.0
# A rung has converged if extrapolation changes it by this share of what f varies over the step.
_CONVERGED = 1e-3
# An estimate needs this many rungs that agree, up to a step of this many ulps of x. On finer steps
# any function looks like noise, and so agrees with itself.
_LEAST_RUNGS, _LEAST_ULPS = 3, 30_000


class Tableau(NamedTuple):
    """The part of the tableau that led to one answer, from wide steps to fine ones."""

    steps: tuple[float, ...]
    rows: tuple[tuple[float, ...], ...]
    """rows[i][0] is the difference at steps[i]; rows[i][j] extrapolates from rows i - j to i."""
    chosen: tuple[int, int]
    """The i and j of the answer."""
    side: int
    """0 for central differences, 1 for forward ones, -1 for backward ones."""
    ratio: float = RATIO
    """Of each step to the next."""

    @property
    def divisor(self) -> str:
        """That of extrapolation k. A central difference has only even powers of h."""
        if self.ratio == RATIO:
            return f"{RATIO:g}^({'' if self.side else 2}k) - 1"
        return f"{self.ratio if self.side else self.ratio * self.ratio:g}^k - 1"


class ChosenCells(NamedTuple):
    """A cell for each output and column."""

    value: Array
    estimate: Array
    """NaN where the values of f support none."""
    rung: Array
    """The widest rung that the cell uses."""
    depth: Array
    """How many finer rungs it uses."""
    top: Array
    """The widest rung that agrees with those below."""


class _Rungs(NamedTuple):
    """For each rung, the best extrapolation from it and finer ones."""

    value: Array
    error: Array
    depth: Array
    converged: Array


def choose(quotients: Quotients, noise: Array, grid: Grid, ulps: Array) -> ChosenCells:
    """`noise` bounds the error in a value of f. `ulps` is each step in ulps of x."""
    rungs = _extrapolate(quotients, noise, grid)
    accepted = _climb(rungs, ulps)
    least_error = np.where(accepted, rungs.error, np.inf).min(axis=0)
    rung = _last(accepted & (rungs.error == least_error))
    value = np.where(accepted.any(axis=0), pick(rungs.value, rung), np.nan)
    error = pick(rungs.error, rung)
    is_trusted = (accepted.sum(axis=0) >= _LEAST_RUNGS) & (accepted & (ulps >= _LEAST_ULPS)).any(0)
    # Where most steps show no change at all and the rest no digit, the answer is 0.
    is_zero = rungs.value == 0
    is_flat = (is_zero.mean(axis=0) > 0.5) & (abs(value) <= error)
    rung = np.where(is_flat, _last(is_zero & accepted), rung)
    value, error = np.where(is_flat, 0.0, value), np.where(is_flat, error + abs(value), error)
    estimate = np.where(is_trusted, error, np.nan)
    return ChosenCells(value, estimate, rung, pick(rungs.depth, rung), _last(accepted))


def excerpt(differences: Array, steps: Array, grid: Grid, choice: ChosenCells) -> Tableau | None:
    """For the first output and column: from the widest rung that agrees to one below the cell."""
    if np.isnan(choice.value[0, 0]):
        return None
    rung, depth, top = (int(part[0, 0]) for part in (choice.rung, choice.depth, choice.top))
    shown = slice(max(rung - depth - 1, 0), top + 1)
    rows: list[tuple[float, ...]] = []
    row: list[float] = []
    for difference in differences[shown, 0, 0][::-1].tolist():
        row = next_row(difference, row, grid)
        rows.append(tuple(row))
    chosen = top - rung + depth, depth
    return Tableau(tuple(steps[shown][::-1].tolist()), tuple(rows), chosen, grid.side)


def next_row(
    difference: Cell, above: Sequence[Cell], grid: Grid, ratio: float = RATIO
) -> list[Cell]:
    """A difference, and its extrapolations with the row of the next wider step."""
    row = [difference]
    for wider in above[:_DEPTH]:
        row.append(row[-1] + (row[-1] - wider) * _factor(grid, len(row), ratio))
    return row


def pick(stack: Array, index: Array) -> Array:
    """One entry along the first axis, for each output and column."""
    picked: Array = np.take_along_axis(stack, index[None], 0)[0]
    return picked


def _last(mask: Array) -> Array:
    index: Array = len(mask) - 1 - mask[::-1].argmax(axis=0)
    return index


def _factor(grid: Grid, depth: int, ratio: float = RATIO) -> float:
    return 1 / (math.prod([ratio] * (grid.accuracy * depth)) - 1)  # a power would raise on overflow


def _extrapolate(quotients: Quotients, noise: Array, grid: Grid) -> _Rungs:
    cells, noise = quotients.value, noise * quotients.gain
    variation = quotients.spread * quotients.gain
    value, error = np.full_like(cells, np.nan), np.full_like(cells, np.inf)
    depths, converged = np.zeros_like(cells, int), np.zeros_like(cells, bool)
    for depth in range(1, _DEPTH + 1):
        factor = _factor(grid, depth)
        finer, wider = cells[:-1], cells[1:]
        cells = finer + (finer - wider) * factor
        noise = noise[:-1] * (1 + factor) + noise[1:] * factor
        change = abs(cells - wider)
        estimate = _SAFETY * change + noise + math.ulp(0)
        better = estimate < error[depth:]
        value[depth:][better], error[depth:][better] = cells[better], estimate[better]
        depths[depth:][better] = depth
        converged[depth:] |= change <= _CONVERGED * variation[depth:]
        if depth < 3:  # deeper cells carry the noise of much finer rungs, which hides any change
            converged[depth:] |= change <= 10 * noise
    return _Rungs(value, error, depths, converged)


def _climb(rungs: _Rungs, ulps: Array) -> Array:
    """Which rungs are accepted: the first usable one, and all that agree with it in a row."""
    accepted = np.zeros_like(rungs.converged)
    shape = accepted.shape[1:]
    low, high = np.full(shape, -np.inf), np.full(shape, np.inf)
    started, climbing = np.zeros(shape, bool), np.ones(shape, bool)
    for index, (value, error, _, converged) in enumerate(zip(*rungs, strict=True)):
        # x**3 at 0 looks alike at every step, and converges only once the tableau is deep enough.
        is_shallow = ~converged & (ulps[index] > _LEAST_ULPS) & (index < _DEPTH)
        waiting = ~started & (is_shallow | np.isinf(error))
        agrees = converged & (value + error >= low) & (value - error <= high)
        accepted[index] = takes = climbing & ~waiting & (agrees | ~started)
        climbing &= waiting | agrees
        started |= takes
        low = np.where(takes, np.maximum(low, value - error), low)
        high = np.where(takes, np.minimum(high, value + error), high)
    return accepted
