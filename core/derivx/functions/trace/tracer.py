"""The trace of a Python function at a point: a graph that is held to real calls."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from derivx.errors import InputError
from derivx.functions.python import CodeTarget
from derivx.functions.target import Array
from derivx.functions.trace.graph import decimal
from derivx.functions.trace.holding import Beside, Calls, tolerance_loop
from derivx.functions.trace.paths import Outcomes, Paths
from derivx.functions.trace.record import Recording, Untraced
from derivx.functions.trace.run import recording
from derivx.graph.expr import ONE, ZERO, Expr, node, variable
from derivx.isolation.deadline import OutOfTime
from derivx.numbers.jittered import Jittered

PROOF_SECONDS = 10.0
"""Where estimates would do, a proof may take no longer."""


class Trace(NamedTuple):
    outputs: tuple[Expr, ...]
    conditions: tuple[Expr, ...]
    """Away from the point, the outputs hold where each of these is 1."""
    operations: int
    branch: str | None
    """The place of the first branch, if there is one."""
    loop: str | None
    """The place of a loop that ends at a tolerance."""
    has_singles: bool
    is_in_doubt: bool
    """Whether differences must confirm its derivative, which may not be the one that is meant."""


def only_at(point: Mapping[str, Expr], names: Sequence[str]) -> tuple[Expr, ...]:
    """The conditions of a trace that says nothing about other values of these names."""
    return tuple(node("==", variable(name), point[name], ONE, ZERO) for name in names)


class Tracer:
    """Its methods raise Untraced, with the reason. Each `x` is a whole point of the target."""

    def __init__(
        self, target: CodeTarget, inputs: Mapping[str, int], moving: Collection[str], seconds: float
    ) -> None:
        """`inputs` names the places of a point that are to record. The rest are constants."""
        self.target = target
        self.names = list(inputs)
        self.places = np.array(list(inputs.values()))
        self.moving = frozenset(moving)
        self.seconds = seconds

    @staticmethod
    def of_places(target: CodeTarget, places: Array, seconds: float) -> "Tracer":
        """For variables whose names are never shown."""
        inputs = {f"x[{place}]": place for place in places.tolist()}
        return Tracer(target, inputs, inputs, seconds)

    def point(self, x: Array) -> dict[str, Expr]:
        return dict(zip(self.names, map(decimal, x[self.places].tolist()), strict=True))

    def columns(self, points: Array) -> dict[str, Array]:
        return dict(zip(self.names, points[:, self.places].T, strict=True))

    def scale(self, x: Array, typical_x: float) -> Array:
        """The size of each number that moves, and 0 for the others."""
        moves = np.zeros(len(x))
        moves[self.places] = [name in self.moving for name in self.names]
        return np.asarray(np.maximum(abs(x), typical_x) * moves)

    def unheld(self, x: Array, point: Mapping[str, Expr]) -> Trace:
        """`point` has the exact values of the inputs."""
        outcomes = Outcomes(point, self.moving, self.seconds)
        try:
            paths = Paths(partial(self._recording, x), self.names, outcomes)
        except OutOfTime:
            raise Untraced("its comparisons are not proven within the timeout") from None
        first = paths.recordings[0]
        places = [condition.place for condition in first.conditions[:1]]
        places += first.watched.values()
        conditions = paths.conditions
        if first.lookup is not None:
            places.append(first.lookup)
            conditions += only_at(point, self.names)
        branch = places[0] if places else None
        operations = len(first.steps) - len(self.names)
        loop = tolerance_loop(first.conditions)
        is_in_doubt = loop is not None or paths.may_be_narrow
        return Trace(
            paths.outputs, conditions, operations, branch, loop, first.has_singles, is_in_doubt
        )

    def _recording(self, x: Array, forced: Sequence[bool]) -> Recording:
        try:
            found = self.target.applied(recording, x, self.places, forced)
        except InputError as error:  # its process has hung or ended
            raise Untraced(f"with recording numbers, {error.cause}") from None
        if isinstance(found, Untraced):
            raise found
        return found

    def held(self, trace: Trace, calls: Calls, order: int) -> Trace:
        """`calls` may also be at the point alone."""
        beside = Beside(
            trace.outputs, trace.conditions, Jittered(self.columns(calls.points)), calls
        )
        beside.require_agreement()
        has_sides = trace.branch is not None and len(calls.points) > 1
        is_in_doubt = trace.is_in_doubt or (has_sides and beside.is_in_doubt(order))
        return trace._replace(is_in_doubt=is_in_doubt)
