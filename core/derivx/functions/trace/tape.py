"""The record of one run, while it is being written."""

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from types import FrameType
from typing import NoReturn

from derivx import limits
from derivx.functions.trace.libraries import catches_errors, is_users, line_of
from derivx.functions.trace.record import Condition, Operand, Step, TooLarge, Untraced, placed

_TOO_LARGE = f"it passes the limit of {limits.TRACED_OPERATIONS:,} operations"
# Copying so many numbers takes about as long as recording one operation.
_NUMBERS_AN_OPERATION = 50
_START = f"{__package__}.run"  # the module that calls the code

running: ContextVar["Tape | None"] = ContextVar("running", default=None)
"""Each thread has its own."""


class Stopped(BaseException):
    """Ends a run that cannot be traced. It is no Exception, since code often catches those."""


class Tape:
    def __init__(self, forced: Sequence[bool] = ()) -> None:
        """`forced` are the outcomes that the first comparisons are to have."""
        self.steps: list[Step] = []
        self.conditions: list[Condition] = []
        self.forced = forced
        self.failure: Untraced | None = None
        """Why the run was stopped. It stays, even if the code catches `Stopped` and goes on."""
        self.is_over = False
        self.watched: dict[int, str] = {}
        self.lookup: str | None = None
        self.has_singles = False
        self._outcomes: dict[tuple[object, ...], bool] = {}
        self._allowance: float = limits.TRACED_OPERATIONS

    @contextmanager
    def running(self) -> Iterator[None]:
        token = running.set(self)
        try:
            yield
        finally:
            running.reset(token)
            self.is_over = True

    def add(self, step: Step) -> int:
        self.spend(1)
        self.steps.append(step)
        return len(self.steps) - 1

    def decide(
        self, comparison: str, operands: Sequence[Operand], outcome: bool, values: Sequence[float]
    ) -> bool:
        """Record a comparison. Gives the outcome that the code is to see."""
        self.spend(2)
        left, right = operands
        key = (comparison, left, right, type(left), type(right))  # step 1 is not the constant 1.0
        if key not in self._outcomes:
            if len(self.conditions) < len(self.forced):
                outcome = self.forced[len(self.conditions)]
            sides = float(values[0]), float(values[1])
            self.conditions.append(Condition(comparison, left, right, outcome, sides, _place()))
            self._outcomes[key] = outcome
        return self._outcomes[key]

    def watch(self, index: int) -> None:
        if index not in self.watched:
            self.watched[index] = _place()

    def look_up(self) -> None:
        self.lookup = self.lookup or _place()

    def spend(self, operations: float) -> None:
        self._allowance -= operations
        if self._allowance < 0:
            self.stop(_TOO_LARGE, TooLarge)
        if running.get() is not self:
            self.stop("it computes in another thread")

    def require_room(self, operations: float) -> None:
        """Before work on whole arrays, whose operations are counted only as they are done."""
        if operations > self._allowance:
            self.stop(_TOO_LARGE, TooLarge)

    def stop(self, reason: str, kind: type[Untraced] = Untraced) -> NoReturn:
        self.failure = self.failure or kind(placed(reason, _place()))
        self._allowance = -1
        raise Stopped


def spend(operations: float = 0, numbers: int = 0) -> None:
    """Count work that records nothing, so that it cannot go on for long either."""
    if tape := running.get():
        tape.spend(operations + numbers / _NUMBERS_AN_OPERATION)


def stop(reason: str) -> NoReturn:
    if tape := running.get():
        tape.stop(reason)
    raise TypeError(reason)


def _users_frames() -> Iterator[FrameType]:
    """Those of the traced code, the innermost first."""
    frame: FrameType | None = sys._getframe(1)
    while frame and frame.f_globals.get("__name__") != _START:
        if is_users(frame):
            yield frame
        frame = frame.f_back


def _place() -> str:
    """The line of users' code that is running."""
    frame = next(_users_frames(), None)
    return line_of(frame.f_code.co_filename, frame.f_lineno) if frame else ""


def is_in_a_try() -> bool:
    """Whether the code might catch an error of the operation that is running."""
    return any(catches_errors(frame.f_code) for frame in _users_frames())
