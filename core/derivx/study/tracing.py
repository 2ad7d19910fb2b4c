"""Whether a Python function is answered from its trace, or from its values alone."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from derivx.errors import InputError
from derivx.exact.derivatives import worst
from derivx.exact.starting import exact_at
from derivx.exact.values import to_double
from derivx.exact.verdict import SIDES
from derivx.functions.sources import Python
from derivx.functions.target import CodeFailure
from derivx.functions.trace.graph import decimal
from derivx.functions.trace.holding import real_calls
from derivx.functions.trace.record import Narrow, TooLarge, Untraced, placed
from derivx.functions.trace.source import TracedFunction
from derivx.functions.trace.tracer import PROOF_SECONDS, Trace, Tracer, only_at
from derivx.graph.expr import Expr
from derivx.isolation.deadline import time_limit
from derivx.problem.binder import Problem, needs_a_point
from derivx.study.answer import PointAnswer, proven_answer
from derivx.study.objections import highest_order, require_a_true_verdict, require_confirmation
from derivx.study.plan import need_for_a_graph

# Without a point, these are tried in turn. Most domains hold one of them.
_TRIAL_VALUES = (0.7, 1.7, -0.7, 27.0, 370.0)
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
        require_a_true_verdict(found, answer.findings[index], has_value)
    elif not has_value:
        raise Untraced("it gives no finite value at the point")
    elif trace.is_in_doubt:
        require_confirmation(found, trace, answer)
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
        trace = tracer.held(tracer.unheld(x, point), calls, highest_order(problem))
    finally:
        target(x[None])  # an object of a library is not copied, and may hold what the trace stored
    return trace, bool(np.isfinite(value).all())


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
