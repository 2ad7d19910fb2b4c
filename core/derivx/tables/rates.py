"""Text that takes one column as a function of another: dx/dt, x'(t) or x(t).

That is a job for --samples, which reads such text, and to which --points refers it.
"""

import re
from collections.abc import Collection
from typing import NamedTuple

from derivx.catalogue import FUNCTIONS
from derivx.errors import InputError
from derivx.notation.read.scanner import plain
from derivx.problem.binder import Binder, Problem
from derivx.problem.point import normal_name
from derivx.tables.read.shape import Shape
from derivx.tables.read.titles import columns_for

_NAME = r"[^\W\d]\w*"
_Y, _T = rf"(?P<y>{_NAME})", rf"(?P<t>{_NAME})"
_FORMS = tuple(
    re.compile(form)
    for form in (
        rf"d{_Y}/d{_T}",
        rf"d\^?(?P<order>[2-9]){_Y}/d{_T}\^?(?P=order)",
        rf"d\^?{_Y}\((?P<t>{_NAME})\)/d(?P=t)",
        rf"{_Y}(?P<primes>'*)\({_T}\)",
        rf"{_Y}(?P<primes>'+)",
        rf"diff\({_Y}(?:\({_NAME}\))?,{_T}(?:,(?P<order>[1-9]))?\)",
    )
)
_LIKE_A_VARIABLE = re.compile(r"\w\w?|[A-Z]\w*|time")
_LATEX_FRACTION = re.compile(r"\\[dt]?frac\{([^{}]*)\}\{([^{}]*)\}")
_CALL = re.compile(rf"(?<!\w){_Y}\(\s*{_T}\s*\)")


class Rate(NamedTuple):
    y: str
    t: str
    """Nothing if the text does not say."""
    order: int
    """0 for x(t) itself."""


def rate_in(text: str, wrt: Collection[str]) -> Rate | None:
    """If it is the whole of the text. But distance/duration is a ratio of two columns."""
    spelled = _LATEX_FRACTION.sub(r"\1/\2", "".join(text.split()).replace("²", "^2"))
    spelled = plain(spelled).replace("″", "''").replace("′", "'").replace("’", "'")
    for found in filter(None, (form.fullmatch(spelled) for form in _FORMS)):
        parts = found.groupdict()
        order = len(parts["primes"]) if "primes" in parts else int(parts.get("order") or 1)
        y, t = normal_name(parts["y"]), normal_name(parts.get("t") or "")
        is_a_variable = t in wrt if wrt else _LIKE_A_VARIABLE.fullmatch(t)
        if y.lower() not in FUNCTIONS and (is_a_variable or "/" not in spelled):
            return Rate(y, t, order)
    return None


def column_as_a_function(text: str, columns: Collection[str]) -> Rate | None:
    """The first x(t) in which both are columns. The reader takes it for a product."""
    calls = (Rate(found["y"], found["t"], 0) for found in _CALL.finditer(text))
    return next((call for call in calls if {call.y, call.t} <= set(columns)), None)


def _advice(y: str, t: str) -> str:
    command = f"derivx {y} --wrt {t} --samples FILE"
    return f"For the derivative of measured data along the column {t}, use --samples: {command}"


def pointing_to_samples(error: InputError, binder: Binder, shape: Shape | None) -> InputError:
    """The error of a run with --points, and advice if it asks for the rate of a column."""
    if rate := rate_in(binder.source.typed, binder.options.wrt):
        advice = _advice(rate.y, rate.t or "t")
    elif shape and (idle := _idle_columns(binder, shape)):
        typed = binder.source.typed
        advice = _advice(typed if typed in shape.used else "FORMULA", idle[0])
    else:
        return error
    return InputError(error.cause, f"{error.mend} {advice}".strip(), error.source, error.span)


def _idle_columns(binder: Binder, shape: Shape) -> list[str]:
    """Those to differentiate by that the formula does not use."""
    formula = binder.formula(shape.titles)
    names = [*binder.options.wrt, *formula.asked] if formula else []
    places = columns_for(shape.titles, names, {})
    return [name for name in names if places[name] and name not in shape.used]


def about_a_column_as_a_function(text: str, problem: Problem) -> list[str]:
    """A warning for --points."""
    has_doubts = problem.formula and problem.formula.warnings
    if not (has_doubts and (call := column_as_a_function(text, problem.free))):
        return []
    return [f"--points takes each row alone. {_advice(call.y, call.t)}"]
