"""Deadlines that the work itself checks, and the time limit that all parts of one call share."""

import os
import time
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from contextvars import ContextVar

# A part that starts when the time is spent still gets this share of it, so quick parts are kept.
_LATE_SHARE = 0.1

# When the time limit of the current call ends, and its length in seconds.
_limit: ContextVar[tuple[float, float] | None] = ContextVar("time limit", default=None)

if hasattr(os, "register_at_fork"):  # a worker outlives the call that started it
    os.register_at_fork(after_in_child=lambda: _limit.set(None))


class OutOfTime(BaseException):
    """Not an Exception, so that a library's `except Exception` cannot swallow it."""


class Deadline:
    def __init__(self, seconds: float) -> None:
        """It comes sooner if the `time_limit` around it does."""
        now = time.monotonic()
        self._end = now + seconds
        if limit := _limit.get():
            end, length = limit
            self._end = min(self._end, max(end, now + _LATE_SHARE * length))

    @property
    def remaining(self) -> float:
        return self._end - time.monotonic()

    def check(self) -> None:
        if time.monotonic() >= self._end:
            raise OutOfTime


@contextmanager
def time_limit(seconds: float | None) -> Iterator[None]:
    """Let every deadline that this thread sets within the block share some seconds, if given."""
    limit = None if seconds is None else (time.monotonic() + seconds, seconds)
    before = _limit.set(limit)
    try:
        yield
    finally:
        _limit.reset(before)


def until(deadline: Deadline | None) -> AbstractContextManager[None]:
    """Pass a deadline on to work that is not handed it, as the time limit of the block."""
    return time_limit(deadline.remaining) if deadline else nullcontext()


def length_of_time_limit() -> float:
    limit = _limit.get()
    return limit[1] if limit else float("inf")
