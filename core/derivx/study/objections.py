"""Reasons to set aside a trace that is true of the code. Each raises Untraced."""

from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np

from derivx.exact.derivatives import Finding
from derivx.exact.digits import Proven
from derivx.exact.starting import exact_at
from derivx.exact.values import to_double
from derivx.functions.trace.holding import NARROW_STEP, WIDE_STEP
from derivx.functions.trace.record import Narrow, Untraced, placed
from derivx.functions.trace.tracer import Trace
from derivx.graph.expr import node, number, substitute
from derivx.numeric.methods import ESTIMATOR
from derivx.numeric.task import Task
from derivx.problem.binder import Problem
from derivx.study.answer import PointAnswer, proven_answer

# Constants such as 1/3 reach the trace rounded, so pieces that are meant to meet miss by this much.
_BY_ROUNDING = 1e-13
_BESIDE = Fraction(1, 10**40)
# Differences confirm a derivative that is within so many of their own errors.
_ESTIMATED_ERRORS = 4
_HIGHEST_CONFIRMED_ORDER = 10
# Of those differences. It keeps the sign of x, since a loop may never end beyond 0.
_WIDEST_STEP = 0.1


def highest_order(problem: Problem) -> int:
    return max(problem.options.order, problem.options.taylor or 0)


def require_a_true_verdict(problem: Problem, failure: Finding, has_value: bool) -> None:
    if failure.status == "undecided" and not failure.is_joint:
        raise Untraced(f"the exact method does not settle it: {failure.reason}")
    if failure.status == "outside" and has_value:
        raise Untraced("it has a value only by rounding")
    if failure.status == "kink":
        is_slight = _are_alike([float(side or "nan") for side in (failure.left, failure.right)])
    else:
        is_slight = failure.status in ("jump", "hole") and _is_nearly_continuous(problem)
    if is_slight:
        raise Untraced("its pieces meet at the point only to within rounding")


def _are_alike(values: Sequence[float]) -> bool:
    return bool(np.ptp(values) <= _BY_ROUNDING * np.max(np.abs(values)))


def _is_nearly_continuous(problem: Problem) -> bool:
    assert problem.formula
    points = [
        problem.constants
        | {
            name: node("+", problem.constants[name], number(side * _BESIDE / place))
            for place, name in enumerate(problem.wrt, 1)
        }
        for side in (-1, 0, 1)
    ]
    for output in problem.formula.outputs:
        # Beside 1, since pieces that are meant to meet at 0 have no size there to go by.
        values = [to_double(substitute(output, point)) for point in points]
        if not (_are_alike(values) or _are_alike([1 + value for value in values])):
            return False
    return True


def require_confirmation(problem: Problem, trace: Trace, answer: PointAnswer) -> None:
    """Of the derivative that is asked for, and of the last one of a Taylor polynomial."""
    assert problem.formula
    checks = [(problem, answer.proven)]
    if highest_order(problem) > problem.options.order:
        highest = highest_order(problem) if len(problem.wrt) == 1 else 2
        last = problem._replace(options=replace(problem.options, order=highest))
        exact = exact_at(problem.formula, last.constants, last.layout(), last.options)
        checks.append((last, proven_answer(exact).proven))
    if not all(proven and _is_confirmed(each, trace, proven) for each, proven in checks):
        cause = "differences do not confirm the slope of the branches that ran"
        raise Narrow(placed(cause, trace.loop or trace.branch or ""))


def _is_confirmed(problem: Problem, trace: Trace, proven: Sequence[Proven]) -> bool:
    if problem.options.order > _HIGHEST_CONFIRMED_ORDER:
        return False
    doubles = {name: to_double(value) for name, value in problem.constants.items()}
    target = problem.source.target(problem.wrt, doubles, problem.style)
    x = np.array([[doubles[name] for name in problem.wrt]])
    scale = np.maximum(abs(x), problem.options.typical_x)
    if trace.loop:
        scale = np.where(x == 0, scale, abs(x))
    # A given step is that of every variable, so several are left to pick their own.
    widest = [float(_WIDEST_STEP * size) for size in scale.flat if scale.size == 1]
    steps = tuple((step, step) for step in widest)
    options = replace(problem.options, precision="double", method=(ESTIMATOR.name,), step=steps)
    slopes = np.array([entry.double for entry in proven])
    with np.errstate(all="ignore"):
        found = Task(ESTIMATOR, target, x, problem.layout(), options).run()
        assert found.estimate is not None
        allowed = _ESTIMATED_ERRORS * found.estimate.max() + _BY_ROUNDING * abs(slopes)
        if not (abs(found.derivative.ravel() - slopes) <= allowed).all():
            return False
    # The estimate may come from steps so fine that they stay on the branches that ran.
    assert found.step is not None
    return bool((found.step >= (NARROW_STEP if trace.loop else WIDE_STEP) * scale).all())
