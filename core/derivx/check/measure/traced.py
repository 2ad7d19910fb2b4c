"""The slopes of Python code, from its trace.

The chain rule in doubles serves all points of a path at once, and measures its own rounding. Where
it does not agree with the claim, or a point may lie on a break, the exact method decides. Anything
in the way raises Untraced, and the check then starts again from values alone.
"""

from collections.abc import Sequence
from copy import copy
from typing import NamedTuple

import numpy as np

from derivx.check.measure.chain_rule import InDoubles, in_doubles
from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.estimator import Estimator
from derivx.check.measure.own_rounding import own_rounding, plain_rounding
from derivx.check.measure.points import BasePoint
from derivx.check.measure.proven import by_column, outside_the_one_sided
from derivx.check.setup.claim import Claim
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.setting import ProbePoint, Setting, has_tolerance
from derivx.check.thresholds import THRESHOLDS
from derivx.exact.derivatives import Exact, worst
from derivx.functions.formula import FormulaTarget
from derivx.functions.python import CodeTarget, joined
from derivx.functions.target import Array
from derivx.functions.trace.holding import WIDE_STEP, Calls, real_calls
from derivx.functions.trace.record import Untraced, placed
from derivx.functions.trace.tracer import PROOF_SECONDS, Trace, Tracer
from derivx.graph.layout import Layout
from derivx.graph.walk import Failure
from derivx.isolation.deadline import OutOfTime
from derivx.problem.options import Options

# A proof and the claim's own trace take about so many times as long as the trace of f.
_WORK_OF_A_GAP = 4
Found = list[SlopeEstimate] | str
"""An estimate for each column; or the reason why the point is skipped."""


class _Slopes(NamedTuple):
    """At one point. Arrays have a row for each output."""

    slopes: Array
    error: Array
    is_certain: bool = True


class TracedSlopes:
    _trace: Trace

    def __init__(self, setting: Setting, function: CheckedFunction, first: ProbePoint) -> None:
        """f has a value at `first`. The trace there is held to real calls around it."""
        assert isinstance(function.target, CodeTarget)
        self.setting = setting
        self.function = function
        self.seconds = min(setting.options.timeout, PROOF_SECONDS)
        if function.outputs * setting.columns > THRESHOLDS.most_traced_entries:
            raise Untraced(f"the derivative has over {THRESHOLDS.most_traced_entries:,} entries")
        self.tracer = Tracer.of_places(function.target, setting.variables, self.seconds)
        self._work = 0
        self._trace_at(first.x)
        calls, order = self._calls_around(first), setting.options.order
        self._trace = _without_doubt(self.tracer.held(self._trace, calls, order))

    def _trace_at(self, x: Array) -> None:
        self._trace = _without_doubt(self.tracer.unheld(x, self.tracer.point(x)))
        self._traced_at = x
        self._work += self._trace.operations

    def _calls_around(self, probe: ProbePoint) -> Calls:
        """They keep within the bounds and the radius."""
        options = self.setting.options
        scale = self.tracer.scale(probe.x, options.typical_x)
        if options.radius:
            scale = np.minimum(scale, options.radius / WIDE_STEP)
        scale = self.function.bounds.inward(probe.x, WIDE_STEP * scale) / WIDE_STEP
        return real_calls(self.function, probe.x, self.function.at([probe])[0], scale)

    def calibrate(self, claim: Claim, point: BasePoint) -> Array:
        """Learn the mean slope around the point. Gives how far f keeps its shape there.

        The trace stands in for f, so that takes no call.
        """
        names = [f"parameter {place}" for place in range(self.setting.size)]
        for place, name in zip(self.setting.variables, self.tracer.names, strict=True):
            names[place] = name
        stand_in = copy(self.function)
        stand_in.target = FormulaTarget(self._trace.outputs, names, {})
        estimator, trial = Estimator(self.setting, stand_in, claim), copy(point)
        calibration = estimator.calibration_at(trial)
        point.mean_slope = trial.mean_slope
        return np.asarray(calibration.smooth_radius * point.scale)

    def at(
        self, claim: Claim, points: Sequence[BasePoint], optional: int
    ) -> dict[BasePoint, Found]:
        """Of the last `optional` points, some are left out if a long trace is dear to repeat."""
        if self.function.mix is not None:
            raise Untraced("it has too many outputs for a product with each")
        needed = points[: max(len(points) - optional, THRESHOLDS.least_points)]
        found: dict[BasePoint, _Slopes | Found] = {}
        left, is_wrong = list(points), False
        while left:
            batch = left[: THRESHOLDS.points_per_column]
            for each in in_doubles(self.tracer, self._trace, self._traced_at, batch):
                found[each.point] = self._decided(claim, each)
                is_wrong = is_wrong or _is_wrong(
                    each.point, found[each.point], self.setting.options
                )
                if is_wrong and self._is_spent:
                    return self._as_estimates(points, found)
            left = [point for point in left if point not in found]
            if left and left[0] in batch:  # it is off the path
                if self._is_spent and left[0] not in needed:
                    break
                self._trace_at(left[0].x)
        return self._as_estimates(points, found)

    @property
    def _is_spent(self) -> bool:
        return self._work > THRESHOLDS.traced_work

    def _decided(self, claim: Claim, found: InDoubles) -> _Slopes | Found:
        point, slopes, rounding, may_break = found
        point.claimed = point.claimed._replace(matrix=joined(point.claimed.matrix))
        gap = abs(point.claimed.matrix - slopes)
        negligible = THRESHOLDS.negligible_excess * point.steepest[:, None] / point.units
        agrees = gap <= plain_rounding(claim, point, slopes) + np.minimum(rounding, negligible)
        if agrees.all() and not may_break:
            return _Slopes(slopes, gap)
        columns = np.arange(slopes.shape[1])
        if self.setting.options.order == 1 and not may_break:
            # Where doubles keep their digits, the exact method would add nothing.
            is_sharp = rounding <= THRESHOLDS.negligible_excess * abs(slopes)
            columns = np.flatnonzero(~(agrees | (is_sharp & np.isfinite(slopes))).all(axis=0))
        if len(columns):
            proven = self._proven(point, columns)
            if not isinstance(proven, np.ndarray):
                return proven
            slopes[:, columns] = proven
        self._work += _WORK_OF_A_GAP * self._trace.operations
        error, is_certain = own_rounding(claim, point, slopes, rounding, self._trace, self.seconds)
        return _Slopes(slopes, error, is_certain)

    def _proven(self, point: BasePoint, columns: Array) -> Array | Found:
        names, outputs = self.tracer.names, self._trace.outputs
        is_whole = len(columns) == self.setting.columns
        wrt = names if is_whole else [names[column] for column in columns]
        layout = Layout(("f",) * len(outputs), tuple(wrt), point.order)
        exact = Exact(outputs, self.tracer.point(point.x), layout, timeout=self.seconds)
        if not (is_whole and len(names) <= THRESHOLDS.few_variables) and not _is_clear(exact):
            raise Untraced("a point lies on a break in several variables")
        findings = exact.findings
        if (index := worst(findings)) is not None:
            if findings[index].status != "kink":
                raise Untraced(f"its status at one point is {findings[index].status}")
            return outside_the_one_sided(self.setting, point, findings) or "on a break"
        doubles = [finding.number.double for finding in findings if finding.number]
        return (
            np.reshape(doubles, (len(outputs), -1))
            if np.isfinite(doubles).all()
            else "beyond doubles"
        )

    def _as_estimates(
        self, points: Sequence[BasePoint], found: dict[BasePoint, _Slopes | Found]
    ) -> dict[BasePoint, Found]:
        """Every column has been compared. Of very many, only those that agree least are kept."""
        shortfall = np.zeros(self.setting.columns)
        for point, each in found.items():
            if isinstance(each, _Slopes):
                gap = np.nan_to_num(abs(point.claimed.matrix - each.slopes), nan=np.inf)
                relative = np.nan_to_num(gap / np.fmax(gap, abs(each.slopes))) + (gap > each.error)
                shortfall = np.maximum(shortfall, relative.max(axis=0))
        columns = np.sort(np.argsort(-shortfall)[: THRESHOLDS.sampled_columns]).tolist()
        estimates: dict[BasePoint, Found] = {}
        for point in (point for point in points if point in found):
            each = found[point]
            if isinstance(each, _Slopes):
                arrays = each.slopes, each.error, point.claimed.matrix
                estimates[point] = made = by_column(self.setting, point, *arrays, columns)
                for estimate in made:
                    estimate.is_certain = each.is_certain
            else:
                estimates[point] = each
        return estimates


def first_with_a_value(function: CheckedFunction, probes: Sequence[ProbePoint]) -> ProbePoint:
    for probe, value in zip(probes, function.at(probes), strict=True):
        if np.isfinite(value).all():
            return probe
    raise Untraced("it gives no finite value at the point")


def _is_wrong(point: BasePoint, found: _Slopes | Found, options: Options) -> bool:
    if not isinstance(found, _Slopes) or not found.is_certain:
        return False
    gap = abs(point.claimed.matrix - found.slopes)
    return bool((gap > found.error).any()) and not has_tolerance(options)


def _without_doubt(trace: Trace) -> Trace:
    if trace.loop:
        raise Untraced(placed("a loop ends at a tolerance, which is allowed for", trace.loop))
    if trace.is_in_doubt:
        raise Untraced(placed("it takes other branches close to the point", trace.branch or ""))
    return trace


def _is_clear(exact: Exact) -> bool:
    try:
        return all(map(exact.is_clear, exact.outputs))
    except (Failure, OutOfTime):
        return False
