"""The floating-point methods side by side: their errors, the sweep over h, and the theory."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import TypeVar

import numpy as np

from derivx.exact.digits import DOUBLE_DIGITS, Proven, if_finite
from derivx.functions.target import Array, Target
from derivx.graph.layout import Layout
from derivx.isolation.deadline import Deadline, OutOfTime
from derivx.lazy import lazy
from derivx.numeric.grids import CENTRAL, amplification
from derivx.numeric.lines import Line, Trend
from derivx.numeric.methods import ESTIMATOR, Method
from derivx.numeric.observed_order import observed_order
from derivx.numeric.prediction import predict
from derivx.numeric.task import MethodRun, Task
from derivx.problem.options import Options

T = TypeVar("T")
# The most that a method may take when nobody asked for it by name.
_UNASKED_SECONDS = 2.0
# An error of this many times the rounding is truncation to within 5%.
_ABOVE_ROUNDING = 20


def right_digits(value: float, exact: Proven) -> int:
    """4.999 counts as the start of 5, which may be written 4.999..."""
    if not math.isfinite(value) or not exact.fits_double or value * exact.double < 0:
        return 0
    if not value or not exact.double:
        return DOUBLE_DIGITS if value == exact.double else 0
    shown, true = abs(Decimal(repr(value))), abs(Decimal(exact.short))
    for count in range(DOUBLE_DIGITS):
        unit = Decimal(1).scaleb(shown.adjusted() - count)
        leading_digits = shown // unit * unit
        if not 0 <= true - leading_digits <= unit:
            return count
    return DOUBLE_DIGITS


class Comparison:
    def __init__(
        self,
        target: Target,
        x: Sequence[float],
        layout: Layout,
        options: Options,
        exact: Sequence[Proven] | None,
    ) -> None:
        self.target = target
        self.x = np.array([x])
        self.layout = layout
        self.options = options
        self.exact = exact
        self.steps = options.sweep

    def each(
        self, methods: Sequence[Method], work: Callable[[Method], T], what: str
    ) -> tuple[list[T], list[str]]:
        """The work for each method that is done in time, and a warning for each that is not."""
        seconds = self.options.timeout
        is_asked = self.options.method or self.options.stencil
        seconds = seconds if is_asked else min(seconds, _UNASKED_SECONDS)
        found, warnings = [], []
        for method in methods:
            deadline = Deadline(seconds)
            allowed = float(f"{deadline.remaining:.2g}")  # less, if other work has taken the time
            self.target.deadline = deadline  # users' code has a timeout for each call instead
            try:
                with np.errstate(all="ignore"):
                    found.append(work(method))
            except OutOfTime:
                left_out = what.format(method.name)
                warnings.append(f"{left_out} is left out: it takes longer than {allowed:g} s.")
        return found, warnings

    def task(self, method: Method, h: Array | None = None) -> Task:
        return Task(method, self.target, self.x, self.layout, self.options, h)

    def _lines(self, method: Method, h: Sequence[float] = ()) -> list[Line]:
        each_variable = np.repeat(np.array(h)[:, None], self.x.shape[1], axis=1) if h else None
        found = self.task(method, each_variable).run()
        return [self._line(method, found, row) for row in range(len(found.derivative))]

    def _line(self, method: Method, found: MethodRun, row: int) -> Line:
        flat = found.derivative[row].ravel()
        errors = error = digits = None
        if self.exact:
            doubles, residues = np.array([(entry.double, entry.residue) for entry in self.exact]).T
            gaps = abs(flat - doubles - residues)
            errors, error = gaps.tolist(), if_finite(float(gaps.max()))
            digits = right_digits(flat.item(), self.exact[0]) if len(flat) == 1 else None
        step, value = (None if a is None else a[row].tolist() for a in (found.step, found.value))
        estimate = None if found.estimate is None else if_finite(float(found.estimate[row].max()))
        return Line(
            method=method,
            derivative=flat.tolist(),
            step=step,
            evaluations=found.evaluations,
            errors=errors,
            error=error,
            estimate=estimate,
            value=value,
            right_digits=digits,
            warnings=found.warnings,
            tableau=found.tableau,
        )

    def line(self, method: Method) -> Line:
        """The method at its own step; of several given steps, at the best one."""
        given = self.options.steps if method.has_step else ()
        lines = [line for h in given for line in self._lines(method, [h])] or self._lines(method)
        return self._best(lines) or lines[0]

    def trend(self, method: Method) -> Trend:
        lines = self._lines(method, self.steps)
        best = self._best(lines)
        if best is None or not self.exact:
            return Trend(lines, best)
        trend = Trend(lines, best, self._observed_order(method, lines, best))
        if method.grid is None or not self.target.is_formula or self.layout.chosen:
            return trend
        bounds, step, error = predict(self.task(method), method.grid, self.steps)
        return trend._replace(predicted_step=step, predicted_error=error, bound=bounds)

    def _observed_order(self, method: Method, lines: list[Line], best: Line) -> float | None:
        """The slope of log error against log h, where the error is far above rounding."""
        assert self.exact and best.step and best.error is not None
        degree = self.layout.order - (0 if method.grid else 1)  # the complex step spares one
        size = max(abs(entry.double) for entry in self.exact)
        floor = self.options.epsilon * size
        noise = self.options.epsilon * abs(self.target(self.x)).max() if method.grid else floor
        noise *= amplification(method.grid or CENTRAL, degree)
        steps, best_step = np.abs(self.steps), abs(best.step[0])
        has_turned = best_step > 1.001 * steps.min()  # only then is the best error one of rounding
        points = {}
        for h, line in zip(steps, lines, strict=True):
            seen = best.error * (best_step / h) ** degree if has_turned else 0
            rounding = max(seen, noise / h**degree, floor)
            is_wide = h > best_step or not has_turned
            if line.error and is_wide and line.error > _ABOVE_ROUNDING * rounding:
                points[float(h)] = line.error
        return observed_order(points, (method.grid or CENTRAL).accuracy, size)

    def _best(self, lines: Sequence[Line]) -> Line | None:
        """By the error. Code has none to measure, so its given steps are held to an estimate."""
        errors = [line.error for line in lines]
        has_a_choice = len(lines) > 1 and len(self.options.steps) > 1
        if has_a_choice and not (self.target.is_formula or self.exact):
            errors = [
                if_finite(float(abs(line.derivative - self._yardstick).max())) for line in lines
            ]
        measured = [(error, row) for row, error in enumerate(errors) if error is not None]
        return lines[min(measured)[1]] if measured else None

    @lazy
    def _yardstick(self) -> Array:
        options = replace(self.options, method=(), precision="double")
        return Task(ESTIMATOR, self.target, self.x, self.layout, options).run().derivative.ravel()
