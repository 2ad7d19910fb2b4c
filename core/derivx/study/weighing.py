"""From the floating-point methods' results to the answer: which to believe, and what to warn of."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

from derivx.exact import rounding
from derivx.exact.derivatives import Exact, Finding, worst
from derivx.functions.source import Ability
from derivx.numeric.lines import Line
from derivx.numeric.methods import ESTIMATOR
from derivx.problem.options import Options
from derivx.study.answer import PointAnswer
from derivx.study.record import Estimates

if TYPE_CHECKING:
    from derivx.functions.target import Target

# Differences must be this sharp to vouch for a complex step through users' code.
_SHARP = 1e-6


def estimated(estimates: Estimates, target: Target, has_value: Callable[[], bool]) -> PointAnswer:
    best = estimates.best
    assert best is not None
    is_unsettled = best.method.has_estimate and best.estimate is None
    is_found = [math.isfinite(entry) and not is_unsettled for entry in best.derivative]
    if all(is_found):
        return PointAnswer([Finding()], is_estimated=True)
    if not has_value():
        reason = f"{target.name} has no finite value at the point"
    elif is_unsettled:
        reason = f"the values of {target.name} support no estimate; there may be a break"
    else:
        reason = target.failure or f"{best.method.name} gives no finite number"
    findings = [Finding() if ok else Finding("undecided", reason=reason) for ok in is_found]
    return PointAnswer(findings, None, False)


def _best(lines: Sequence[Line]) -> Line | None:
    """The least error; where none is measured, the most trusted method."""

    def key(line: Line) -> tuple[float, int]:
        return (math.inf, line.method.rank) if line.error is None else (line.error, 0)

    return min(lines, key=key, default=None)


def measured(
    lines: list[Line], warnings: list[str], answer: PointAnswer, exact: Callable[[], Exact]
) -> Estimates:
    """The methods on a formula, whose errors are known."""
    warnings += (
        f"{line.method.name}'s own estimate, {line.estimate:.1e}, is below its error."
        for line in lines
        if line.estimate is not None and (line.error or 0) > line.estimate
    )
    if lines and answer.proven and worst(answer.findings) is None:
        warnings += rounding.warnings(exact(), answer.proven)
    return Estimates(lines, _best(lines), warnings)


def without_a_failed_complex_step(lines: list[Line]) -> list[Line]:
    """Users' code need not take complex numbers."""
    return [
        line
        for line in lines
        if line.method.needs is not Ability.COMPLEX or any(map(math.isfinite, line.derivative))
    ]


def unmeasured(lines: list[Line], warnings: list[str], options: Options) -> Estimates:
    """The methods on users' code.

    Code may drop an imaginary part without a word, so a complex step counts only where
    differences confirm it.
    """
    step = next((line for line in lines if line.method.needs is Ability.COMPLEX), None)
    best = _best([line for line in lines if line is not step]) or lines[0]
    if not best.method.has_estimate:
        warnings.append(f"{best.method.name} has no error estimate; {ESTIMATOR.name} gives one.")
    elif step and best.estimate is not None and options.order == 1:
        gaps = [abs(a - b) for a, b in zip(step.derivative, best.derivative, strict=True)]
        is_sharp = best.estimate <= _SHARP * max(map(abs, best.derivative))
        if not all(gap <= 2 * best.estimate for gap in gaps):
            warnings.append(
                "differences do not confirm the complex step: the code may refuse"
                " or drop the imaginary part"
                + (", or the step is large." if options.steps else ".")
            )
        elif is_sharp and max(gaps) <= best.estimate:
            best = step._replace(estimate=best.estimate + max(gaps))
    return Estimates(lines, best, warnings)
