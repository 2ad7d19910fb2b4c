"""A straight-line program as a Python function of floats, which is written as --code would be.

Its source holds only numbered names, numbers and the catalogue's names: no text of the user's.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from derivx.catalogue import FUNCTIONS
from derivx.catalogue.entry import Entry, Kernel
from derivx.code.expressions import Expressions
from derivx.code.language import calls
from derivx.code.languages.python import PYTHON
from derivx.code.lowering import WHERE
from derivx.code.schedule import Step, schedule
from derivx.code.straight_line import StraightLine
from derivx.graph.expr import COMPARISONS
from derivx.numbers.doubles import over_doubles

# Unlike Python's own, this min and this max keep a NaN.
_PLAIN: dict[str, Any] = {
    "inf": math.inf,
    "nan": math.nan,
    "array": np.array,
    "double": np.float64,
    "pow": math.pow,
    "abs": abs,
    "floor": lambda u: float(math.floor(u)),
    "sign": lambda u: 1.0 if u > 0 else -1.0 if u < 0 else u * 0,
    "min": lambda u, v: u if u <= v or u != u else v,
    "max": lambda u, v: u if u >= v or u != u else v,
}


# Where NumPy gives an infinity or a NaN, Python may raise.
_FRAME = """\
def function({defaults}*more, **named):
    if {are_floats}not (more or named):
        try:
            {body}
        except (ArithmeticError, ValueError):
            return of_arrays([{arguments}])
    return in_general(*[each for each in [{arguments}] if each is not missing], *more, **named)
"""


def over_numbers(
    program: StraightLine, shape: tuple[int, ...], of_arrays: Kernel, in_general: Kernel
) -> Callable[..., Any]:
    """The function gives the roots in that shape, if it is given a float for each input.

    It passes any other call on to `in_general`. Floats that Python will not compute with go to
    `of_arrays`, as a list.
    """
    called = {expr.op for expr in program.operations} & FUNCTIONS.keys() - {WHERE}
    namespace = {name: _PLAIN.get(name) or _of_floats(FUNCTIONS[name]) for name in called} | _PLAIN
    namespace |= {"of_arrays": of_arrays, "in_general": in_general, "missing": object()}
    arguments = [f"v{index}" for index in range(len(program.inputs))]
    source = _FRAME.format(
        defaults="".join(f"{name}=missing, " for name in arguments) + "/, " * bool(arguments),
        are_floats="".join(f"type({name}) is float and " for name in arguments),
        body="\n            ".join(_body(program, arguments, called, shape)),
        arguments=", ".join(arguments),
    )
    exec(source, namespace)
    function: Callable[..., Any] = namespace["function"]
    return function


def _body(
    program: StraightLine, arguments: list[str], called: set[str], shape: tuple[int, ...]
) -> list[str]:
    steps = [step for step in schedule(program.roots, ()) if step.expr not in program.constants]
    names = {expr: f"({float(value)!r})" for expr, value in program.constants.items()}
    names |= zip(program.inputs, arguments, strict=True)
    names |= {step.expr: f"t{index}" for index, step in enumerate(steps)}
    spellings = calls(" ".join(called)) | {"**": "pow({all})"}
    logic = {"and": "and", "or": "or", "not": "not "}
    language = replace(PYTHON, functions=spellings, operators=logic, whole_arguments={})
    text = Expressions(language, names)
    lines = [f"{text.use(step.expr)} = nan" for step in steps if step.guard]
    for step in steps:
        lines += _statement(step, text)
    entries = ", ".join(map(text.use, program.roots))
    if not shape:
        return [*lines, f"return double({entries})"]
    reshaped = f".reshape({shape})" if len(shape) > 1 else ""
    return [*lines, f"return array(({entries},), float){reshaped}"]


def _statement(step: Step, text: Expressions) -> list[str]:
    expr, name = step.expr, text.use(step.expr)
    if expr.op == WHERE:
        lines = ["{0} = {2} if {1} else {3}".format(name, *map(text.use, expr.args))]
    elif expr.op in COMPARISONS:
        left, right = map(text.use, expr.args)
        lines = [
            f"left, right = {left}, {right}",
            "if left != left or right != right: raise ValueError",  # a NaN takes no branch
            f"{name} = left {expr.op} right",
        ]
    else:
        lines = [f"{name} = {text.spelled_out(expr)}"]
    return [f"if {text.guard(step)}:", *(f"    {line}" for line in lines)] if step.guard else lines


def _of_floats(entry: Entry) -> Kernel:
    if hasattr(math, entry.name):
        found: Kernel = getattr(math, entry.name)
        return found
    if (ufunc := entry.ufunc) and not entry.keeps_width:  # SciPy's, which never warn
        return lambda *args: float(ufunc(*args))
    return partial(_quietly, entry)


def _quietly(entry: Entry, *args: float) -> float:
    with np.errstate(all="ignore"):
        return float(over_doubles(entry, *map(np.float64, args)))
