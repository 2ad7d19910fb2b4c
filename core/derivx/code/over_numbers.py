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

# Unlike Python's own min and max, these keep a NaN.
_PLAIN: dict[str, Any] = {
    "inf": math.inf,
    "nan": math.nan,
    "pow": math.pow,
    "abs": abs,
    "sign": lambda u: 1.0 if u > 0 else -1.0 if u < 0 else u * 0,
    "min": lambda u, v: u if u <= v or u != u else v,
    "max": lambda u, v: u if u >= v or u != u else v,
}


def over_numbers(program: StraightLine) -> Callable[..., tuple[float, ...]]:
    """The function gives a float for each root.

    Where NumPy would give an infinity or a NaN, it may raise ArithmeticError or ValueError.
    """
    called = {expr.op for expr in program.operations} & FUNCTIONS.keys() - {WHERE}
    namespace = {name: _PLAIN.get(name) or _of_floats(FUNCTIONS[name]) for name in called} | _PLAIN
    exec(_source(program, called), namespace)
    function: Callable[..., tuple[float, ...]] = namespace["function"]
    return function


def _source(program: StraightLine, called: set[str]) -> str:
    steps = [step for step in schedule(program.roots, ()) if step.expr not in program.constants]
    names = {expr: f"({float(value)!r})" for expr, value in program.constants.items()}
    names |= {expr: f"v{index}" for index, expr in enumerate(program.inputs)}
    names |= {step.expr: f"t{index}" for index, step in enumerate(steps)}
    spellings = calls(" ".join(called)) | {"**": "pow({all})"}
    logic = {"and": "and", "or": "or", "not": "not "}
    language = replace(PYTHON, functions=spellings, operators=logic, whole_arguments={})
    text = Expressions(language, names)
    lines = [f"{text.use(step.expr)} = nan" for step in steps if step.guard]
    for step in steps:
        lines += _statement(step, text)
    lines.append(f"return {', '.join(map(text.use, program.roots))},")
    return "\n    ".join([f"def function({', '.join(map(text.use, program.inputs))}):", *lines])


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
