"""One check, from its request to its verdict."""

from collections.abc import Mapping, Sequence
from copy import copy
from typing import Any

import numpy as np

from derivx.check.judge.evidence import ColumnJudge
from derivx.check.judge.report import CheckReport, out_of_time, without_points
from derivx.check.measure.estimates import Measurements, SlopeEstimate
from derivx.check.measure.estimator import Estimator
from derivx.check.measure.points import BasePoint, base_point
from derivx.check.measure.proven import proven_estimates
from derivx.check.measure.search import EstimateSearch
from derivx.check.outcome import Outcome
from derivx.check.setup.claim import Claim
from derivx.check.setup.function import CheckedFunction, OnProgress
from derivx.check.setup.probes import Probes
from derivx.check.setup.request import setting_of
from derivx.check.setup.setting import ProbePoint, Setting
from derivx.functions.source import Source
from derivx.functions.sources import PythonFunction
from derivx.functions.target import Array
from derivx.functions.trace.record import Untraced
from derivx.isolation.deadline import OutOfTime
from derivx.lazy import lazy
from derivx.problem.binder import may_trace
from derivx.problem.doubts import refuse_if_strict


def check(
    function: Source,
    claim: Source | None,
    given: Mapping[str, Any],
    is_product: bool = False,
    progress: OnProgress = lambda calls: None,
) -> Outcome:
    """`given` holds the options as users write them. `is_product` says that the claim is a vjp."""
    with np.errstate(all="ignore"):
        try:
            setting = setting_of(function, claim, given)
            refuse_if_strict(setting.options, setting.warnings)
            outcome = _by_the_best_way(setting, is_product, progress)
        except OutOfTime:
            return out_of_time()
    if setting.options.strict and outcome.verdict == "passed" and outcome.warnings:
        message = "the check would pass with a warning, which --strict does not allow."
        return outcome._replace(verdict="inconclusive", message=message)
    return outcome


def _by_the_best_way(setting: Setting, is_product: bool, progress: OnProgress) -> Outcome:
    """Against a trace, if the function has one."""
    if may_trace(setting.function, setting.options) and setting.options.noise is None:
        traced = copy(setting)
        traced.is_traced = True
        try:
            return _Checker(traced, is_product, progress).run()
        except Untraced as why:
            setting.note(f"not traced, since {why}")
    return _Checker(setting, is_product, progress).run()


class _Checker:
    def __init__(self, setting: Setting, is_product: bool, progress: OnProgress) -> None:
        self.setting = setting
        self.is_product = is_product
        self.progress = progress
        self.function = CheckedFunction(setting, progress)
        self.probes = Probes(setting, self.function)
        self.found = Measurements()

    # These wait until f has given a value, since the claim's shape follows from it.

    @lazy
    def claim(self) -> Claim:
        return Claim(self.setting, self.function, self.is_product)

    @lazy
    def estimator(self) -> Estimator:
        return Estimator(self.setting, self.function, self.claim)

    @lazy
    def judge(self) -> ColumnJudge:
        return ColumnJudge(self.claim, self.found)

    def run(self) -> Outcome:
        setting = self.setting
        setting.kind(outputs=1)  # refuses an order that is too high for several variables
        probes = self.probes.first()
        must_work = [setting.given] if setting.given else probes
        self.function.target.require_a_value(self.function.at(must_work))
        if setting.function.formula:
            self._measure_formula(probes)
        elif setting.is_traced:
            self._measure_trace(probes)
        else:
            self._measure_code(probes)
        if self.found.points:
            outcome = CheckReport(self.judge).outcome()
        else:
            outcome = without_points(setting, self.function.outputs, self.found)
            outcome = outcome._replace(warnings=tuple(setting.warnings))
        if setting.given and isinstance(setting.function, PythonFunction):
            self.function([setting.given.x])  # leaves the code's state as at the given point
        return outcome

    def _measure_formula(self, probes: list[ProbePoint]) -> None:
        if self.probes.go_around:
            probes = probes + self.probes.around(probes[0])
        for point in self._points_at(self.setting.on_the_curve(probes), is_last=True):
            try:
                estimates = proven_estimates(self.setting, self.claim, point)
            except OutOfTime:
                if any(map(self.judge.is_wrong, self.found.columns())):
                    return  # the other points could not make it right
                raise
            self._add(point, estimates)

    def _measure_trace(self, probes: list[ProbePoint]) -> None:
        from derivx.check.measure.traced import TracedSlopes, first_with_a_value

        slopes = TracedSlopes(
            self.setting, self.function, first_with_a_value(self.function, probes)
        )
        points = self._points_at(probes, is_last=not self.probes.go_around)
        radius = slopes.calibrate(self.claim, points[0]) if points else np.inf
        nearby = []
        if self.probes.go_around:
            around = self.probes.around(probes[0], radius)
            nearby = self._points_at(around, is_last=True, earlier=points)
        if points := points + nearby:
            for point, estimates in slopes.at(self.claim, points, optional=len(nearby)).items():
                self._add(point, estimates)

    def _add(self, point: BasePoint, estimates: list[SlopeEstimate] | str) -> None:
        """Text is the reason why the point is skipped."""
        if isinstance(estimates, str):
            self.found.skipped[point.probe] = estimates
        else:
            self.found.points.append(point)
            for estimate in estimates:
                self.found.add(estimate)
        self.progress(self.function.calls)

    def _measure_code(self, probes: list[ProbePoint]) -> None:
        smooth_radius = self._add_and_calibrate(probes, is_last=not self.probes.go_around)
        if self.probes.go_around:
            # Calibrated anew, as the given point is often special: a minimum, a kink or 0.
            self._add_and_calibrate(self.probes.around(probes[0], smooth_radius), is_last=True)
        if self.found.points:
            EstimateSearch(self.estimator, self.found, self.judge).run()

    def _add_and_calibrate(self, probes: Sequence[ProbePoint], is_last: bool) -> Array | float:
        """Returns how far f keeps its shape around the first point, in each variable."""
        points = self._points_at(probes, is_last, self.found.points)
        if not points:
            return np.inf
        self.found.points += points
        first = points[0]
        self.found.add(self.estimator.calibrate(first))
        return self.estimator.calibrations[first].smooth_radius * first.scale

    def _points_at(
        self, probes: Sequence[ProbePoint], is_last: bool, earlier: Sequence[BasePoint] = ()
    ) -> list[BasePoint]:
        """One for each probe at which both sides can be had. The other probes are skipped.

        After the last probes, a claim that has failed everywhere is bad input.
        """
        probes = self._inside(probes)
        if not probes:
            return []
        claims = self.claim.at(probes)
        if is_last:
            self.claim.require_a_value([*claims, *(point.claimed for point in earlier)])
        points = []
        for probe, value, claimed in zip(probes, self.function.at(probes), claims, strict=True):
            if claimed is None:
                self.found.skipped[probe] = "undecided"
                continue
            if not claimed.is_defined:
                self.found.without_claim.add(probe)
            points.append(base_point(self.setting, probe, value, claimed))
        return points

    def _inside(self, probes: Sequence[ProbePoint]) -> list[ProbePoint]:
        """Those within the bounds and the domain. The other probes are skipped."""
        inside = []
        for probe, value in zip(probes, self.function.at(probes), strict=True):
            # A formula may have a value where its doubles overflow. The exact method will tell.
            may_have_value = bool(self.setting.function.formula) or np.isfinite(value).all()
            if not (may_have_value and self.function.bounds.contain(probe.x)):
                self.found.skipped[probe] = "outside"
            elif not (self.setting.has_two_formulas or np.isfinite(probe.x).all()):
                self.found.skipped[probe] = "beyond doubles"
            else:
                inside.append(probe)
        return inside
