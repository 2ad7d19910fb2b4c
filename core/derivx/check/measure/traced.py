"""The slopes of Python code, proven from its trace.

Anything in the way raises Untraced, and the check then starts again from values alone.
"""

from collections.abc import Sequence
from copy import copy

import numpy as np

from derivx.check.measure.estimates import SlopeEstimate
from derivx.check.measure.estimator import Estimator
from derivx.check.measure.own_rounding import OwnRounding
from derivx.check.measure.points import BasePoint
from derivx.check.measure.proven import by_column, outside_the_one_sided
from derivx.check.setup.claim import Claim
from derivx.check.setup.function import CheckedFunction
from derivx.check.setup.setting import ProbePoint, Setting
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

# The proof of one entry takes about as long as that of so many operations.
_OPERATIONS_AN_ENTRY = 5


class TracedSlopes:
    def __init__(self, setting: Setting, function: CheckedFunction, first: ProbePoint) -> None:
        """f has a value at `first`. The trace there is held to real calls around it."""
        assert isinstance(function.target, CodeTarget)
        self.setting = setting
        self.function = function
        self.seconds = min(setting.options.timeout, PROOF_SECONDS)
        self.entries = function.outputs * setting.columns
        if self.entries > THRESHOLDS.most_traced_entries:
            raise Untraced(f"the derivative has over {THRESHOLDS.most_traced_entries:,} entries")
        self.tracer = Tracer.of_places(function.target, setting.variables, self.seconds)
        self._traced_at = first.x
        trace = self.tracer.unheld(first.x, self.tracer.point(first.x))
        _require_no_doubt(trace)
        self._trace = self._held(trace, self._calls_around(first))

    @property
    def affordable_points(self) -> int:
        work = self._trace.operations + _OPERATIONS_AN_ENTRY * self.entries
        return max(THRESHOLDS.traced_work // work, THRESHOLDS.least_points)

    def smooth_radius(self, claim: Claim, point: BasePoint) -> Array:
        """How far f keeps its shape around the point. The trace stands in for f, at no call."""
        names = [f"parameter {place}" for place in range(self.setting.size)]
        for place, name in zip(self.setting.variables, self.tracer.names, strict=True):
            names[place] = name
        stand_in = copy(self.function)
        stand_in.target = FormulaTarget(self._trace_at(point).outputs, names, {})
        estimator, trial = Estimator(self.setting, stand_in, claim), copy(point)
        trial.value = stand_in([point.x])[0]
        estimator.calibrate(trial)
        return np.asarray(estimator.calibrations[trial].smooth_radius * point.scale)

    def estimates(self, claim: Claim, point: BasePoint) -> list[SlopeEstimate] | str:
        """One for each column; or the reason why the point is skipped."""
        if self.function.mix is not None:
            raise Untraced("it has too many outputs for a product with each")
        point.claimed = point.claimed._replace(matrix=joined(point.claimed.matrix))
        trace = self._trace_at(point)
        labels = ("f",) * len(trace.outputs)
        layout = Layout(labels, tuple(self.tracer.names), self.setting.options.order)
        exact = Exact(trace.outputs, self.tracer.point(point.x), layout, timeout=self.seconds)
        if len(layout.wrt) > THRESHOLDS.few_variables and not _is_clear(exact):
            raise Untraced("a point lies on a break in several variables")
        findings = exact.findings
        if (index := worst(findings)) is not None:
            if findings[index].status != "kink":
                raise Untraced(f"its status at one point is {findings[index].status}")
            return outside_the_one_sided(self.setting, point, findings) or "on a break"
        claimed = point.claimed.matrix
        doubles = [finding.number.double for finding in findings if finding.number]
        slopes = np.reshape(doubles, claimed.shape)
        if not np.isfinite(slopes).all():
            return "beyond doubles"
        rounding = OwnRounding(claim, point, slopes, self.tracer, trace.outputs, layout)
        estimates = by_column(self.setting, point, slopes, rounding.error, claimed)
        for estimate in estimates:
            estimate.is_certain = rounding.is_known
        return estimates

    def _trace_at(self, point: BasePoint) -> Trace:
        """The last trace serves for as long as its conditions hold."""
        x, exact_point = point.x, self.tracer.point(point.x)
        if x is not self._traced_at:
            has_moved = x != self._traced_at
            has_moved[self.setting.variables] = False
            if has_moved.any() or not self.tracer.holds_around(self._trace, exact_point):
                self._trace = self.tracer.unheld(x, exact_point)
            self._traced_at = x
            self._trace = self._held(self._trace, Calls(x[None], point.value[None]))
        return self._trace

    def _held(self, trace: Trace, calls: Calls) -> Trace:
        trace = self.tracer.held(trace, calls, self.setting.options.order)
        _require_no_doubt(trace)
        return trace

    def _calls_around(self, probe: ProbePoint) -> Calls:
        """They keep within the bounds and the radius."""
        options = self.setting.options
        scale = self.tracer.scale(probe.x, options.typical_x)
        if options.radius:
            scale = np.minimum(scale, options.radius / WIDE_STEP)
        scale = self.function.bounds.inward(probe.x, WIDE_STEP * scale) / WIDE_STEP
        return real_calls(self.function, probe.x, self.function.at([probe])[0], scale)


def first_with_a_value(function: CheckedFunction, probes: Sequence[ProbePoint]) -> ProbePoint:
    for probe, value in zip(probes, function.at(probes), strict=True):
        if np.isfinite(value).all():
            return probe
    raise Untraced("it gives no finite value at the point")


def _require_no_doubt(trace: Trace) -> None:
    if trace.loop:
        raise Untraced(placed("a loop ends at a tolerance, which is allowed for", trace.loop))
    if trace.is_in_doubt:
        raise Untraced(placed("it takes other branches close to the point", trace.branch or ""))


def _is_clear(exact: Exact) -> bool:
    try:
        return all(map(exact.is_clear, exact.outputs))
    except (Failure, OutOfTime):
        return False
