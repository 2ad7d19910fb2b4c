"""Whether a Python function is answered from its trace, or from its values alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from derivx.errors import InputError
from derivx.exact.derivatives import Finding, worst
from derivx.exact.digits import Proven
from derivx.exact.starting import exact_at
from derivx.exact.values import to_double
from derivx.exact.verdict import SIDES
from derivx.functions.sources import Python
from derivx.functions.target import CodeFailure
from derivx.functions.trace.graph import decimal
from derivx.functions.trace.holding import NARROW_STEP, WIDE_STEP, real_calls
from derivx.functions.trace.record import Narrow, TooLarge, Untraced, placed
from derivx.functions.trace.source import TracedFunction
from derivx.functions.trace.tracer import PROOF_SECONDS, Trace, Tracer, only_at
from derivx.graph.expr import Expr, node, number, substitute
from derivx.isolation.deadline import time_limit
from derivx.numeric.methods import ESTIMATOR
from derivx.numeric.task import Task
from derivx.problem.binder import Problem, needs_a_point
from derivx.study.answer import PointAnswer, proven_answer
from derivx.study.plan import need_for_a_graph

# Without a point, these are tried in turn. Most domains hold one of them.
_TRIAL_VALUES = (0.7, 1.7, -0.7, 27.0, 370.0)
# Constants such as 1/3 reach the trace rounded, so pieces that are meant to meet miss by this much.
_BY_ROUNDING = 1e-13
_BESIDE = Fraction(1, 10**40)
# Differences confirm a derivative that is within so many of their own errors.
_ESTIMATED_ERRORS = 4
_HIGHEST_CONFIRMED_ORDER = 10
# Of those differences. It keeps the sign of x, since a loop may never end beyond 0.
_WIDEST_STEP = 0.1
_MAY_MISLEAD = (
    "the code changes its course close to the point, and an estimate from tiny steps may be the"
    " slope of that narrow stretch. Compare it with --method central --step 1e-3"
)


class Traced(NamedTuple):
    problem: Problem
    """Its source is traced, or else has a note that says why not."""
    answer: PointAnswer | None = None


def traced(problem: Problem) -> Traced:
    """Raises InputError if there is no trace, and the request cannot do without one."""
    source = problem.source
    assert isinstance(source, Python)
    try:
        return _everywhere(problem) if problem.free else at_its_point(problem)
    except Untraced as why:
        require_no_graph(problem, why)
        if problem.free:
            raise needs_a_point(f" It gives no formula, since {why}.") from None
        notes = [f"not traced, since {why}", *([_MAY_MISLEAD] if isinstance(why, Narrow) else [])]
        return Traced(problem._replace(source=source.untraced(*notes)))


def require_no_graph(problem: Problem, why: Untraced) -> None:
    if need := need_for_a_graph(problem):
        cause = f"{need} needs a trace, and {problem.source.text} is not traced, since {why}"
        raise InputError(cause, f"Change the code, or do without {need}, for an estimate.")


def at_its_point(problem: Problem) -> Traced:
    """Raises Untraced; or CodeFailure, if the code fails at the point."""
    trace, has_value = _trace(problem, problem.constants)
    if problem.options.code is not None:
        _require_no_branch(problem, trace)
    found = _with_trace(problem, trace)
    assert found.formula
    with time_limit(None if need_for_a_graph(problem) else PROOF_SECONDS):
        exact = exact_at(found.formula, found.constants, found.layout(), found.options)
        answer = proven_answer(exact)
    if (index := worst(answer.findings)) is not None:
        _require_a_true_verdict(found, answer.findings[index], has_value)
    elif not has_value:
        raise Untraced("it gives no finite value at the point")
    elif trace.is_in_doubt:
        _require_confirmation(found, trace, answer)
    return Traced(found, answer)


def _with_trace(problem: Problem, trace: Trace) -> Problem:
    assert isinstance(problem.source, Python)
    return problem._replace(source=TracedFunction(problem.source, trace, problem.names))


def _trace(problem: Problem, point: Mapping[str, Expr]) -> tuple[Trace, bool]:
    """Also whether a real call has a value. Parameters record too, unless that ends the trace."""
    varying = set(_varying(problem))
    parameters = [name for name in problem.names if name not in varying]
    try:
        return _trace_in(problem, point, problem.names)
    except Untraced as why:
        if isinstance(why, TooLarge) or not parameters:
            raise
    trace, has_value = _trace_in(problem, point, _varying(problem))
    return trace._replace(conditions=trace.conditions + only_at(point, parameters)), has_value


def _varying(problem: Problem) -> list[str]:
    uncertain = problem.uncertainties.names if problem.uncertainties else ()
    return list(dict.fromkeys([*problem.wrt, *uncertain]))


def _trace_in(
    problem: Problem, point: Mapping[str, Expr], names: Sequence[str]
) -> tuple[Trace, bool]:
    source, options = problem.source, problem.options
    assert isinstance(source, Python)
    doubles = {name: to_double(point[name]) for name in problem.names}
    if not all(map(math.isfinite, doubles.values())):
        raise Untraced("the point is no finite double")
    target = source.target(names, doubles, problem.style)
    inputs = {name: place for place, name in enumerate(names)}
    tracer = Tracer(target, inputs, _varying(problem), options.timeout)
    x = np.array([doubles[name] for name in names])
    value = np.array(target.at_point(x.tolist()))
    # The calls come first, so that no cache of the last result answers for the trace.
    sides = [SIDES[options.side]] if options.side else [1, -1]
    calls = real_calls(target, x, value, tracer.scale(x, options.typical_x), sides)
    try:
        trace = tracer.held(tracer.unheld(x, point), calls, _order(problem))
    finally:
        target(x[None])  # an object of a library is not copied, and may hold what the trace stored
    return trace, bool(np.isfinite(value).all())


def _order(problem: Problem) -> int:
    return max(problem.options.order, problem.options.taylor or 0)


# Without a point


def _everywhere(problem: Problem) -> Traced:
    """A trace without a branch is the same at every point."""
    failures = []
    for point in _trial_points(problem):
        try:
            trace, has_value = _trace(problem, point)
        except CodeFailure as failure:
            failures.append(failure.cause)
            continue
        _require_no_branch(problem, trace)
        if has_value:
            _require_no_vector(problem, point, len(trace.outputs))
            return Traced(_with_trace(problem, trace))
    raise Untraced(failures[0] if failures else "it has no value at the points that were tried")


def _trial_points(problem: Problem) -> Iterator[dict[str, Expr]]:
    for value in _TRIAL_VALUES:
        # Unequal, so that x - y is not 0.
        free = {name: decimal(value * 0.9**place) for place, name in enumerate(problem.free)}
        yield problem.constants | free


def _require_no_branch(problem: Problem, trace: Trace) -> None:
    if trace.conditions:
        why = placed("it branches", trace.branch) if trace.branch else "a parameter is not traced"
        mend = "Give a point with --at, and ask for numbers. A formula needs code without a branch."
        raise InputError(f"{problem.source.text} has no one formula, since {why}", mend)


def _require_no_vector(problem: Problem, point: Mapping[str, Expr], outputs: int) -> None:
    """sum(w)**2 takes a lone number too, but its formula there is not that of its gradient."""
    doubles = {name: to_double(value) for name, value in point.items()}
    style = "vector" if problem.style == "scalar" else problem.style
    for name in (name for name in problem.free if "[" not in name):
        others = {other: value for other, value in doubles.items() if other != name}
        target = problem.source.target([f"{name}[0]", f"{name}[1]"], others, style)
        value = target(np.full((1, 2), doubles[name]))[0]
        if len(value) == outputs and np.isfinite(value).all():
            raise Untraced(f"it takes a vector as {name}, whose length is not known")


# Objections to a trace


def _require_a_true_verdict(problem: Problem, failure: Finding, has_value: bool) -> None:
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


def _require_confirmation(problem: Problem, trace: Trace, answer: PointAnswer) -> None:
    """Of the derivative that is asked for, and of the last one of a Taylor polynomial."""
    assert problem.formula
    checks = [(problem, answer.proven)]
    if _order(problem) > problem.options.order:
        highest = _order(problem) if len(problem.wrt) == 1 else 2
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
