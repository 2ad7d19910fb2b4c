"""Rows that lie on the same break share one analysis.

Their numbers are the nearest doubles, as the exact method's are. So it makes no difference to the
output which row was analysed, or whether a row found a blueprint at all.
"""

from collections import deque
from collections.abc import Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import numpy as np

from derivx.exact.blueprint import FROZEN, Blueprint, blueprint_at
from derivx.functions.target import Array
from derivx.graph.expr import Expr
from derivx.graph.layout import Layout
from derivx.graph.walk import Unclear
from derivx.isolation.deadline import OutOfTime
from derivx.numbers.precision import precision
from derivx.tables.compute.answers import Answers
from derivx.tables.compute.inputs import HAS_LONG_DOUBLES, Inputs

ON_A_BREAK = "{} with the status ok on a break, where partial derivatives prove no gradient."
# A blueprint costs about as much as a few rows by the exact method.
_FEWEST_ROWS, _MOST_MISSES = 4, 4
_MOST_BLUEPRINTS = 64  # every block tries each one that is kept
_BALL_BITS = 192
# Nearer the ends of the range of doubles, the exact method decides whether a double holds a value.
_SMALLEST, _LARGEST = 1e-307, 1e308


class _Analysis(NamedTuple):
    blueprint: Blueprint
    sample: dict[str, float]
    """The values of the row that was analysed, where their doubles tell what was typed."""


class Breaks:
    def __init__(
        self, outputs: Sequence[Expr], layout: Layout, side: str | None, with_values: bool
    ) -> None:
        self.outputs = outputs
        self.layout = layout
        self.side = side
        self.with_values = with_values
        self._kept: deque[_Analysis] = deque(maxlen=_MOST_BLUEPRINTS)

    def answer(self, inputs: Inputs, rows: Array, answers: Answers) -> Array:
        """Gives the rows that are left over."""
        with suppress(OutOfTime):
            for analysis in self._kept:
                rows = self._apply(analysis, inputs, rows, answers)
            # Samples whose blueprint served no other row. The next sample lies past them.
            misses = 0
            while len(rows) - misses >= _FEWEST_ROWS and misses < _MOST_MISSES:
                count = len(rows)
                if analysis_here := self._analysed(inputs, int(rows[misses])):
                    rows = self._apply(analysis_here, inputs, rows, answers)
                if analysis_here and count - len(rows) > 1:
                    self._kept.append(analysis_here)
                else:
                    misses += 1
        return rows

    def _analysed(self, inputs: Inputs, row: int) -> _Analysis | None:
        block, seconds = inputs.block, inputs.deadline.remaining
        blueprint = blueprint_at(self.outputs, inputs.point(row), self.layout, self.side, seconds)
        if blueprint is None:
            return None
        told = [name for name in block.values if block.has_few_digits(name)[row]]
        return _Analysis(blueprint, {name: block.values[name][row] for name in told})

    def _apply(self, analysis: _Analysis, inputs: Inputs, rows: Array, answers: Answers) -> Array:
        """Gives the rows that are left over."""
        alike = _alike(analysis, inputs, rows)
        if not len(alike):
            return rows
        blueprint = analysis.blueprint
        numbers = np.full((len(alike), answers.numbers.shape[1]), np.nan)
        is_settled = np.ones(len(alike), bool)
        for column, formula in self._wanted(blueprint).items():
            numbers[:, column] = _nearest(formula, inputs, alike)
            is_settled &= ~np.isnan(numbers[:, column])
        settled = alike[is_settled]
        answers.numbers[settled] = numbers[is_settled]
        answers.mark(settled, blueprint.status, is_answered=all(blueprint.entries))
        if blueprint.status == "ok" and self.layout.is_joint:
            answers.warnings[ON_A_BREAK] += len(settled)
        return np.setdiff1d(rows, settled, assume_unique=True)

    def _wanted(self, blueprint: Blueprint) -> dict[int, Expr]:
        """The formula for each column. A derivative is given whole or not at all."""
        formulas = dict(enumerate(blueprint.values)) if self.with_values else {}
        if all(blueprint.entries):
            formulas.update(enumerate(blueprint.entries, len(self.outputs)))
        return {column: formula for column, formula in formulas.items() if formula is not None}


def _alike(analysis: _Analysis, inputs: Inputs, rows: Array) -> Array:
    """The rows that are proven to meet the conditions of a blueprint."""
    signs, smooth = analysis.blueprint.signs, analysis.blueprint.smooth
    for formula in sorted(signs, key=lambda formula: abs(signs[formula])):  # zeros rule out most
        if len(rows):
            rows = rows[_has_sign(formula, signs[formula], analysis.sample, inputs, rows)]
    if not len(rows):
        return rows
    system = inputs.doubles(rows, {name for formula in smooth for name in formula.names})
    is_smooth = np.ones(len(rows), bool)
    for formula in smooth:
        is_smooth &= system.value(formula).error < np.inf
    return rows[is_smooth]


def _has_sign(
    formula: Expr, sign: int, sample: dict[str, float], inputs: Inputs, rows: Array
) -> Array:
    """Where doubles prove it; else where the row equals the sample; else where fractions do."""
    bound = inputs.doubles(rows, ()).value(formula)
    is_open = ~np.broadcast_to(bound.is_nonzero | (bound.error == 0), len(rows))
    holds: Array = ~is_open & (np.sign(bound.value) == sign)
    if is_open.any():
        is_same = _equals_the_sample(formula, sample, inputs, rows)
        holds |= is_same
        is_open &= ~is_same
    if is_open.any():
        with suppress(Unclear):
            values = inputs.rationals(rows[is_open]).value(formula)
            holds[is_open] = values * sign > 0 if sign else values == 0
    return holds


def _equals_the_sample(
    formula: Expr, sample: dict[str, float], inputs: Inputs, rows: Array
) -> Array:
    """In each column that the formula reads."""
    block = inputs.block
    names = {name.removeprefix(FROZEN) for name in formula.names} - inputs.constants.keys()
    is_same = np.ones(len(rows), bool)
    for name in names:
        is_same &= block.values[name][rows] == sample.get(name, np.nan)
        is_same &= block.has_few_digits(name)[rows]
    return is_same


def _nearest(formula: Expr, inputs: Inputs, rows: Array) -> Array:
    """The nearest double in each row; NaN where that is not settled, or is out of range."""
    system = inputs.long_doubles(rows, ()) if HAS_LONG_DOUBLES else inputs.doubles(rows, ())
    bound = system.value(formula)
    low = np.float64(bound.value - 2 * bound.error)
    high = np.float64(bound.value + 2 * bound.error)
    nearest = np.full(len(rows), np.where(low == high, low, np.nan))
    is_zero = np.full(len(rows), bound.is_zero)
    if (is_open := np.isnan(nearest)).any():
        try:
            fractions = inputs.rationals(rows[is_open]).value(formula)
            nearest[is_open] = [int(value.p) / int(value.q) for value in fractions]
            is_zero[is_open] = fractions == 0
        except (Unclear, OverflowError):
            with precision(_BALL_BITS):
                balls = inputs.balls(rows[is_open]).value(formula)
                nearest[is_open] = list(map(_nearest_to_a_ball, balls))
    is_in_range = (abs(nearest) > _SMALLEST) & (abs(nearest) < _LARGEST)
    return np.where(is_zero, 0.0, np.where(is_in_range, nearest, np.nan))


def _nearest_to_a_ball(ball: Any) -> float:
    low, high = float(ball.lower()), float(ball.upper())
    return low if low == high else np.nan
