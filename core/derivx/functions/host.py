"""The process in which Python code that is named on the command line runs.

Whatever the code does there, it cannot end or stall the command. Both sides of a check share one
host, so they see each other's state, and no other check's.
"""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from derivx.errors import InputError
from derivx.isolation.deadline import Deadline, OutOfTime

if TYPE_CHECKING:
    from derivx.isolation.worker import Worker

# Starting Python and loading NumPy is not counted as the code's time, but must end too.
_START_SECONDS = 20.0
# At the end, the time for the code to close its files.
_GRACE_SECONDS = 2.0


class Host:
    def __init__(self, timeout: float) -> None:
        self.timeout = timeout
        self._worker: Worker | None = None

    def __enter__(self) -> "Host":
        return self

    def __exit__(self, *_: object) -> None:
        if self._worker:
            self._worker.close(patience=_GRACE_SECONDS)

    def run(self, name: str, function: Callable[..., Any], *arguments: object) -> list[Any]:
        """What the function yields. Each item may take the timeout. `name` is for messages."""
        from derivx.isolation.worker import Died, Worker

        try:
            if self._worker is None:
                self._worker = Worker(shows_errors=True)
                self._worker.submit(_prepare)
                list(self._worker.results(lambda: Deadline(self.timeout + _START_SECONDS)))
            self._worker.submit(function, *arguments)
            return list(self._worker.results(lambda: Deadline(self.timeout)))
        except OutOfTime:
            self._give_up()
            cause = f"{name} timed out after {self.timeout:g} s"
            raise InputError(cause, "--timeout gives it longer.") from None
        except Died as how:
            self._give_up()
            raise InputError(
                f"{name} ended its process {how}", "Make it return or raise."
            ) from None

    def _give_up(self) -> None:
        """A later call gets a new process."""
        if self._worker:
            self._worker.close()
        self._worker = None


def _prepare() -> None:
    import warnings

    import numpy  # noqa: F401 - so that loading it is not charged to the code

    # The code is called outside its domain, and with complex numbers.
    warnings.simplefilter("ignore")
