"""Richardson extrapolation, with an error estimate from values of f alone.

The walk goes down a ladder of steps, each a third of the last, from about the size of x. Each
stage is one batch of points.

1. Probe: read the noise of f from a few points within the tenth step of the ladder.
2. Take differences at the first ten steps. The same points give central, forward and backward
   ones. Each kind is extrapolated in its own tableau, and the cell with the least error is chosen.
   Also take every fourth of the finer steps, as spot checks.
3. Stop if that has settled: the three kinds agree, no spot check contradicts them, and finer steps
   would add only noise. Otherwise add five steps, and ask again.
4. If it still has not, or the probe found f rough, then a break, a fast wave or heavy noise is
   near. Survey the noise at every scale, and take the ladder down to the spacing of doubles.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from derivx.functions.target import Array, Target
from derivx.graph.layout import Column
from derivx.numeric.grids import BACKWARD, CENTRAL, FORWARD, Grid
from derivx.numeric.noise import error_in_values, is_coarse, probe, survey
from derivx.numeric.stencil import Quotients, Stencils
from derivx.numeric.steps import ladder, representable
from derivx.numeric.tableau import RATIO, ChosenCells, Tableau, choose, excerpt, pick
from derivx.numeric.task import MethodRun, Task
from derivx.numeric.textbook_tableau import on_a_ratio

_TOP = 0.618  # not round, so that the steps keep out of step with periods such as 1 and 1/2
_ROUNDS = (10, 15)
_SPOT_CHECK_EVERY = 4
_FINEST_ULPS = 8
# A relative error that finer steps are not worth lowering.
_GOOD_ENOUGH = 1e-13
# Noise of this share of the range of f leaves nothing to differentiate.
_DROWNED = 0.02
_GRIDS = {None: (CENTRAL, FORWARD, BACKWARD), "left": (BACKWARD,), "right": (FORWARD,)}


class Extrapolation(NamedTuple):
    """Arrays of shape (outputs, columns)."""

    value: Array
    estimate: Array
    """NaN where the values of f support none."""


class Richardson(NamedTuple):
    best: Extrapolation
    step: Array
    """For each variable, the widest step behind the answer; of several answers, the least."""
    evaluations: int
    sides_differ: bool
    one_sided: bool
    tableau: Tableau | None
    """For the first output and column, unless that has no value."""


def run(task: Task) -> MethodRun:
    options, columns = task.options, task.layout.columns
    # Unless it is named, it is the yardstick for the other methods, and the steps are theirs.
    is_named = task.method.name in map(str.lower, options.method)
    steps = options.steps if is_named else ()
    found = richardson(
        task.target,
        task.x[0],
        columns,
        options.typical_x,
        options.given_noise,
        options.side,
        first_step=max(map(abs, steps), default=None),
    )
    warnings = []
    if found.sides_differ:
        warnings.append("richardson has no error estimate: the two sides of the point disagree.")
    elif np.isnan(found.best.estimate).any():
        warnings.append("richardson has no error estimate: the differences settle at no step.")
    if found.one_sided:
        warnings.append("richardson is one-sided: f has values on one side of the point only.")
    value, estimate = found.best
    own = MethodRun(
        value[None],
        found.step[None],
        found.evaluations,
        estimate[None],
        warnings=tuple(warnings),
        tableau=found.tableau,
    )
    if not (is_named and options.is_given("step_ratio") and found.tableau):
        return own
    side = found.tableau.side if options.side or found.one_sided else 0
    grid = next(grid for grid in _GRIDS[None] if grid.side == side)
    return on_a_ratio(task, grid, steps, own)


def richardson(
    target: Target,
    x: Array,
    columns: Sequence[Column],
    typical: float = 1.0,
    noise: float | None = None,
    side: str | None = None,
    first_step: float | None = None,
) -> Richardson:
    """At one point `x`. The noise of f is measured unless its relative size is given.

    `first_step` is the widest step, for every variable.
    """
    scale, top = np.maximum(abs(x), typical), _TOP
    if first_step is not None:
        scale, top = np.full(len(x), abs(first_step)), 1.0
    steps = representable(abs(x), ladder(x, scale, top, RATIO)[:, None] * scale)
    near = probe(target, x, scale, noise, side)
    walk = _Walk(target, x, steps, columns, noise, side, near.value)
    level, spent = near.level, near.evaluations
    if near.is_smooth:
        for count in _ROUNDS:
            found, is_settled = walk.descend(count, level, spent)
            if is_settled:
                return found
    if noise is None:
        level, surveyed = survey(target, x, scale, side)
        spent += surveyed
    return walk.descend(len(steps), level, spent)[0]


class _Differences(NamedTuple):
    """One grid's differences on the rungs taken so far, from fine to wide."""

    grid: Grid
    quotients: Quotients
    noise: Array
    """A bound on the error of f on each stencil."""
    rungs: Array
    """The place of each row in the ladder."""
    ulps: Array
    """Each step, in ulps of x."""


class _Walk:
    """The values of f on the ladder so far, and what follows from them."""

    def __init__(
        self,
        target: Target,
        x: Array,
        steps: Array,
        columns: Sequence[Column],
        noise: float | None,
        side: str | None,
        centre: Array,
    ) -> None:
        """`steps` is the whole ladder, from fine to wide, and `centre` is f at `x`."""
        self.target = target
        self.steps = steps
        self.noise = noise
        self.grids = _GRIDS[side]
        self.stencils = Stencils(target, x[None], steps[:0], self.grids, columns, centre)
        self.taken = np.empty(0, int)  # the rung behind each row of the stencils
        longest = max(map(len, columns))
        variables = np.array([(column * longest)[:longest] for column in columns])
        self.first_variable = columns[0][0]
        # For each rung and column: the step in ulps of x, and x in steps.
        self.ulps = (steps / np.spacing(abs(x)))[:, variables].min(axis=-1)[:, None]
        self.reach = (abs(x) / steps)[:, variables].max(axis=-1)[:, None]

    def descend(self, count: int, level: Array, spent: int) -> tuple[Richardson, bool]:
        """The answer from the `count` widest steps, and whether it has settled.

        `level` is the measured noise, and `spent` the calls of f that it took.
        """
        self._take(count)
        differences = self._differences(level)
        choices = [self._choose(on_grid, count, level) for on_grid in differences]
        each = ChosenCells(*map(np.array, zip(*choices, strict=True)))
        winner = _least_error(each)
        best = ChosenCells(*(pick(part, winner) for part in each))
        differ = _sides_differ(each, best)
        has_value = ~np.isnan(best.value)
        steps, shown = self.steps[-count:], differences[winner[0, 0]]
        tableau = excerpt(
            shown.quotients.value[-count:], steps[:, self.first_variable], shown.grid, best
        )
        found = Richardson(
            Extrapolation(best.value, np.where(differ, np.nan, best.estimate)),
            steps[best.rung[has_value].min()] if has_value.any() else np.nan * steps[0],
            spent + (len(self.stencils.points) - 1) * len(self.taken),
            sides_differ=bool(differ.any()),
            one_sided=bool((np.isnan(each.value[0]) & has_value).any()),
            tableau=tableau,
        )
        uses_finest = best.rung == best.depth
        may_improve = uses_finest & (best.estimate > _GOOD_ENOUGH * abs(best.value))
        if np.isnan(each.estimate).any() or differ.any() or may_improve.any():
            return found, False
        return found, all(_passes_spot_checks(d, count, best) for d in differences)

    def _take(self, count: int) -> None:
        """Evaluate f on the `count` widest rungs and on the spot checks, where not yet done."""
        rungs = np.arange(len(self.steps))
        below_first_round = rungs[-_ROUNDS[0]] - rungs
        is_usable = (self.ulps >= _FINEST_ULPS).any(axis=(1, 2))
        is_spot_check = is_usable & (below_first_round % _SPOT_CHECK_EVERY == 0)
        new = np.setdiff1d(np.union1d(rungs[-count:], rungs[is_spot_check]), self.taken)
        self.stencils.extend(self.steps[new])
        self.taken = np.concatenate([self.taken, new])

    def _differences(self, level: Array) -> list[_Differences]:
        order = self.taken.argsort()
        rungs = self.taken[order]
        ulps, reach = self.ulps[rungs], self.reach[rungs]
        coarse = is_coarse(self.stencils.values)
        found = []
        for grid in self.grids:
            quotients = self.stencils.quotients(grid).rows(order)
            noise = error_in_values(self.target, quotients, reach, self.noise, level, coarse)
            usable = np.where(ulps >= _FINEST_ULPS, quotients.value, np.nan)
            found.append(_Differences(grid, quotients._replace(value=usable), noise, rungs, ulps))
        return found

    def _choose(self, differences: _Differences, count: int, level: Array) -> ChosenCells:
        """The best cell of the tableau on the `count` widest rungs."""
        grid, quotients, noise, _, ulps = differences
        widest = slice(-count, None)
        choice = choose(quotients.rows(widest), noise[widest], grid, ulps[widest])
        is_drowned = level[:, None] > _DROWNED * np.fmax.reduce(quotients.spread, axis=0)
        is_drowned &= (abs(choice.value) < choice.estimate) & (choice.value != 0)
        return choice._replace(estimate=np.where(is_drowned, np.nan, choice.estimate))


def _passes_spot_checks(differences: _Differences, count: int, best: ChosenCells) -> bool:
    """Whether the differences below the `count` widest rungs agree with the answer."""
    grid, quotients, noise, rungs, ulps = differences
    gaps = quotients.value - best.value

    def truncation_predicted_by(row: int) -> Array:
        shrinkage = RATIO ** (grid.accuracy * (rungs - rungs[row]))
        predicted: Array = gaps[row] * shrinkage[:, None, None]
        return predicted

    finest = len(rungs) - count  # of the tableau
    truncation = truncation_predicted_by(finest)
    truncation_error = abs(truncation - truncation_predicted_by(finest + 1))
    allowed = best.estimate + truncation_error + noise * quotients.gain
    agrees = abs(gaps - truncation) <= allowed
    is_unusable = ulps < _FINEST_ULPS
    return bool((agrees | is_unusable)[:finest].all())


def _least_error(each: ChosenCells) -> Array:
    """The grid with the least estimate; failing that, the first with a value."""
    unestimated = np.where(np.isnan(each.value), np.inf, np.finfo(float).max)
    winner: Array = np.where(np.isnan(each.estimate), unestimated, each.estimate).argmin(axis=0)
    return winner


def _sides_differ(each: ChosenCells, best: ChosenCells) -> Array:
    kink = (abs(each.value - best.value) > 2 * (each.estimate + best.estimate)).any(axis=0)
    # One side that has values but never settles is a jump or an infinite slope.
    jump = (np.isnan(each.estimate) & ~np.isnan(each.value))[1:].any(axis=0)
    differ: Array = kink | (jump & ~np.isnan(best.estimate))
    return differ
