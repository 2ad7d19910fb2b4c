"""One run of a function on recording numbers."""

import traceback
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from derivx.errors import clipped
from derivx.functions.python import Call
from derivx.functions.target import Array
from derivx.functions.trace.arrays import as_array, objects
from derivx.functions.trace.libraries import is_users, line_of
from derivx.functions.trace.mirror import Mirror
from derivx.functions.trace.number import REALS, RecordingNumber, operand
from derivx.functions.trace.record import INPUT, Operand, Recording, Untraced, placed
from derivx.functions.trace.tape import Stopped, Tape

# These come from our own numbers, where code needs more of them than they offer.
_OF_THE_TRACE = (TypeError, AttributeError, NameError, RecursionError, MemoryError, SystemExit)


def recording(
    function: Callable[..., Any], call: Call, x: Array, places: Array, forced: Sequence[bool]
) -> Recording | Untraced:
    """The numbers of x at `places` record. The first comparisons get the `forced` outcomes."""
    if any(leaf.tensor is not None for leaf in call.packing.leaves):
        return Untraced("the point is a tensor")
    tape = Tape(forced)
    outputs, error = None, ""
    try:
        with tape.running(), np.errstate(all="ignore"):
            outputs = [
                _output(item, tape) for item in _numbers(_result(function, call, x, places, tape))
            ]
    except Stopped:
        pass
    except (Exception, SystemExit) as raised:
        error = _described(raised)
        if isinstance(raised, _OF_THE_TRACE):
            return tape.failure or Untraced(error)
    return tape.failure or Recording(
        tape.steps, tape.conditions, outputs, error, tape.watched, tape.lookup, tape.has_singles
    )


def _result(function: Callable[..., Any], call: Call, x: Array, places: Array, tape: Tape) -> Any:
    tape.require_room(len(x))
    flat = np.fromiter([*x, *call.fixed], object)
    for place in places.tolist():
        flat[place] = RecordingNumber(flat[place], tape.add((INPUT,)), tape)
    mirror = Mirror()
    packing = call.packing._replace(point=mirror(call.packing.point))
    call = call._replace(packing=packing, extra=mirror(call.extra))
    result = call.invoked(mirror(function), packing.values(as_array(flat)))
    return result if call.part is None else result[call.part]


def _numbers(result: Any) -> Iterator[Any]:
    """In the order in which those of a real call are laid out."""
    if isinstance(result, Mapping):
        result = [item for item in result.values() if item is not None]
    if isinstance(result, np.ndarray):
        result = list(objects(result).flat)
    if isinstance(result, list | tuple):
        for item in result:
            yield from _numbers(item)
    else:
        yield result


def _output(number: Any, tape: Tape) -> Operand:
    if not isinstance(number, REALS):
        tape.stop(f"it returns a {type(number).__name__}")
    return operand(number, tape)


def _described(error: BaseException) -> str:
    frames = traceback.walk_tb(error.__traceback__)
    places = [line_of(frame.f_code.co_filename, line) for frame, line in frames if is_users(frame)]
    text = clipped(str(error).partition("\n")[0], 200).rstrip(".")
    what = f"with recording numbers it raises {type(error).__name__}{': ' * bool(text)}{text}"
    return placed(what, places[-1] if places else "")
