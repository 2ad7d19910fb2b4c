"""The trace of a Python function at a point: a graph that is held to real calls."""

from collections.abc import Callable, Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from derivx.errors import InputError
from derivx.functions.python import CodeTarget
from derivx.functions.target import Array
from derivx.functions.trace.holding import Beside, Calls, real_calls, tolerance_loop
from derivx.functions.trace.paths import Outcomes, Paths
from derivx.functions.trace.record import Recording, Untraced
from derivx.functions.trace.run import recording
from derivx.graph.expr import Expr
from derivx.isolation.deadline import OutOfTime


class Trace(NamedTuple):
    outputs: tuple[Expr, ...]
    conditions: tuple[Expr, ...]
    """Each is 1 around the point. The outputs hold for as long as all of them are."""
    operations: int
    branch: str | None
    """The place of the first comparison, if there is one."""
    loop: str | None
    """The place of a loop that ends at a tolerance."""
    is_in_doubt: bool
    """Whether differences must confirm its derivative, which may not be the one that is meant."""


class Tracer:
    """Its methods raise Untraced, with the reason."""

    def __init__(
        self, target: CodeTarget, names: Sequence[str], moving: Collection[str], seconds: float
    ) -> None:
        """`names` are those of the numbers that the target takes."""
        self.target = target
        self.names = names
        self.moving = frozenset(moving)
        self.seconds = seconds

    def calls_around(
        self,
        x: Array,
        value: Array,
        typical_x: float,
        sides: Sequence[int] = (1, -1),
        function: Callable[[Array], Array] | None = None,
    ) -> Calls:
        """What a trace is held to. `function` makes the calls, if the target is not to."""
        moves = np.array([name in self.moving for name in self.names])
        scale = np.where(x == 0, typical_x, abs(x)) * moves
        return real_calls(function or self.target, x, value, scale, sides)

    def unheld(self, x: Array, point: Mapping[str, Expr]) -> Trace:
        """`x` is the point in doubles."""
        outcomes = Outcomes(point, self.moving, self.seconds)
        try:
            paths = Paths(partial(self._recording, x), self.names, outcomes)
        except OutOfTime:
            raise Untraced("its comparisons are not proven within the timeout") from None
        first = paths.recordings[0]
        branch = first.conditions[0].place if first.conditions else None
        operations = len(first.steps) - len(self.names)
        loop = tolerance_loop(first.conditions)
        is_in_doubt = loop is not None or paths.may_be_narrow
        return Trace(paths.outputs, paths.conditions, operations, branch, loop, is_in_doubt)

    def _recording(self, x: Array, forced: Sequence[bool]) -> Recording:
        try:
            found = self.target.applied(recording, x, forced)
        except InputError as error:  # its process has hung or ended
            raise Untraced(f"with recording numbers, {error.cause}") from None
        if isinstance(found, Untraced):
            raise found
        return found

    def held(self, trace: Trace, calls: Calls, order: int) -> Trace:
        """`calls` may also be at the point alone."""
        beside = Beside(trace.outputs, trace.conditions, self.names, calls)
        beside.require_agreement()
        has_sides = trace.branch is not None and len(calls.points) > 1
        is_in_doubt = trace.is_in_doubt or (has_sides and beside.is_in_doubt(order))
        return trace._replace(is_in_doubt=is_in_doubt)
