"""The chain rule over a trace, in doubles that measure their rounding, for many points at once."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from derivx.check.measure.points import BasePoint
from derivx.functions.target import Array
from derivx.functions.trace.holding import Beside, Calls
from derivx.functions.trace.record import Untraced
from derivx.functions.trace.tracer import Trace, Tracer
from derivx.graph.borders import Kind, borders
from derivx.graph.layout import Layout
from derivx.graph.partials import NodeLimit, Partials
from derivx.isolation.deadline import OutOfTime
from derivx.numbers.jittered import Jittered


class InDoubles(NamedTuple):
    """Arrays have a row for each output."""

    point: BasePoint
    slopes: Array
    rounding: Array
    """How far code that takes the same steps may be from the slopes."""
    may_break: bool
    """Whether the point may lie on a corner or a step. A pole shows in the slopes themselves."""


def in_doubles(
    tracer: Tracer, trace: Trace, traced_at: Array, points: Sequence[BasePoint]
) -> Iterator[InDoubles]:
    """For those of the points that take the path of the trace."""
    calls = Calls(np.array([each.x for each in points]), np.array([each.value for each in points]))
    system = Jittered(tracer.columns(calls.points))
    beside = Beside(trace.outputs, trace.conditions, system, calls)
    has_moved = calls.points != traced_at
    is_there = ~has_moved.any(axis=1)
    has_moved[:, tracer.places] = False  # what is left are parameters, which the trace holds fixed
    is_served = is_there | (beside.is_on_the_path & ~has_moved.any(axis=1))
    if not beside.agrees[is_served].all():
        raise Untraced("a real call gives another value than the trace")
    if not is_served.any():
        return

    layout = Layout(("f",) * len(trace.outputs), tuple(tracer.names), points[0].order)
    try:
        entries = Partials(system, layout.wrt, NodeLimit(tracer.seconds)).entries(
            trace.outputs, layout
        )
    except OutOfTime:
        raise Untraced("its derivative is past the limit of size or time") from None
    shape = (len(points), len(trace.outputs), -1)
    slopes, rounding = (np.reshape(part, shape) for part in system.with_rounding(entries))
    zeros = [border.zero for border in borders(trace.outputs) if border.kind is not Kind.GAP]
    distances, doubt = system.with_rounding([*map(system.value, zeros)])
    may_break = (abs(distances) <= doubt).any(axis=1).tolist()
    for row in np.flatnonzero(is_served).tolist():
        yield InDoubles(
            points[row], slopes[row], np.nan_to_num(rounding[row], posinf=0), may_break[row]
        )
