"""A graph that is proven to be what the code does all around a point.

Balls prove that each comparison of a run keeps its outcome around the point. At a tie they cannot,
so the code is run again with the other outcome forced on it, and both results join in a `where`.
The exact method then gives the verdict, as for any formula.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from math import isclose, isnan
from typing import NamedTuple

from derivx import limits
from derivx.functions.trace.graph import PathGraph
from derivx.functions.trace.record import Condition, Narrow, Recording, Untraced, placed
from derivx.graph.expr import COMPARISONS, ONE, UNDEFINED, ZERO, Expr, node, substitute
from derivx.graph.walk import Failure
from derivx.isolation.deadline import Deadline
from derivx.numbers.balls import Balls
from derivx.numbers.precision import precision

# Each tie may double the runs. This allows for four that are independent.
_MOST_RUNS = 20
_BITS = (128, 512, 2048)
_ALL_SIGNS = frozenset({-1, 0, 1})
Outputs = Sequence[Expr] | None
"""None where the code raises an error."""
Signs = Mapping[tuple[Expr, ...], frozenset[int]]
"""For two sides that are tied: the signs of their difference that the path still allows."""


class Path(NamedTuple):
    recording: Recording
    graph: PathGraph


class Outcomes:
    """What comparisons come to around a point."""

    def __init__(self, point: Mapping[str, Expr], moving: Collection[str], seconds: float) -> None:
        self._point = point
        self._moving = frozenset(moving)
        deadline = Deadline(seconds)
        self._balls = {bits: Balls(point, moving, deadline) for bits in _BITS}

    def __call__(self, comparison: Expr) -> bool | None:
        """None at a tie."""
        for bits, balls in self._balls.items():
            with precision(bits), suppress(Failure):
                return bool(balls.value(comparison) == 1)
        if comparison.names.isdisjoint(self._moving):
            exactly = substitute(comparison, self._point).rational
            return None if exactly is None else exactly == 1
        return None


class Paths:
    def __init__(
        self, run: Callable[[Sequence[bool]], Recording], names: Sequence[str], outcomes: Outcomes
    ) -> None:
        """`run` is given the outcomes to force. `names` are those of its inputs."""
        self._run = run
        self._names = names
        self._outcomes = outcomes
        self.recordings: list[Recording] = []
        self.may_be_narrow = False
        """Whether a tie is one only for a break within it, as abs(x) < 1e-8 is at 0."""
        self._conditions: dict[Expr, None] = {}
        first = self._path([], None)
        outputs = self._joined(first, 0, {})
        if outputs is None:
            raise Untraced(first.recording.error or "in exact arithmetic it raises an error")
        self.outputs = tuple(outputs)

    @property
    def conditions(self) -> tuple[Expr, ...]:
        """Away from the point, the outputs hold where each of these is 1."""
        return tuple(self._conditions)

    def _path(self, forced: Sequence[bool], cause: Condition | None) -> Path:
        steps = sum(len(recording.steps) for recording in self.recordings)
        if cause and (len(self.recordings) == _MOST_RUNS or steps > limits.TRACED_OPERATIONS):
            raise Narrow(placed("too many of its comparisons turn on the last digit", cause.place))
        self.recordings.append(recording := self._run(forced))
        if len(recording.conditions) < len(forced):
            raise Untraced("it takes another course each time")
        return Path(recording, PathGraph(recording, self._names))

    def _joined(self, path: Path, start: int, signs: Signs) -> Outputs:
        """What the code gives around the point, if its comparisons before `start` go as here."""
        for index in range(start, len(path.graph.comparisons)):
            comparison, seen = path.graph.comparisons[index], path.recording.conditions[index]
            outcome = self._outcomes(comparison)
            if outcome is None:
                self.may_be_narrow |= not isclose(*seen.values) and not isnan(sum(seen.values))
                return self._at_a_tie(path, index, signs)
            if comparison.names:
                kept = comparison.args[2:] if outcome else (ZERO, ONE)
                self._conditions[node(comparison.op, *comparison.args[:2], *kept)] = None
            if outcome != seen.outcome:  # rounding took the code the other way
                return self._joined(self._with_outcome(path, index, outcome), index + 1, signs)
        self._conditions |= dict.fromkeys(path.graph.are_finite)
        return path.graph.outputs

    def _with_outcome(self, path: Path, index: int, outcome: bool) -> Path:
        conditions = path.recording.conditions
        if conditions[index].outcome == outcome:
            return path
        earlier = [condition.outcome for condition in conditions[:index]]
        return self._path([*earlier, outcome], conditions[index])

    def _at_a_tie(self, path: Path, index: int, signs: Signs) -> Outputs:
        comparison = path.graph.comparisons[index]
        sides, holds = comparison.args[:2], COMPARISONS[comparison.op]
        branches = []
        for outcome in (True, False):
            possible = signs.get(sides, _ALL_SIGNS)
            if left := frozenset(sign for sign in possible if holds(sign, 0) == outcome):
                branch = self._with_outcome(path, index, outcome)
                branches.append(self._joined(branch, index + 1, {**signs, sides: left}))
        widths = {len(branch) for branch in branches if branch is not None}
        if len(branches) == 1 or not widths:
            return branches[0]
        if len(widths) > 1:
            raise Untraced("it gives more values on one side of the point than on the other")
        yes, no = (branch or [UNDEFINED] * min(widths) for branch in branches)
        pairs = zip(yes, no, strict=True)
        return [a if a is b else node(comparison.op, *sides, a, b) for a, b in pairs]
