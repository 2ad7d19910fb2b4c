"""A lowered graph in doubles, operation by operation as the code runs it.

NumPy's and SciPy's functions stand in for those of every language.
"""

from collections.abc import Mapping, Sequence
from functools import cache
from importlib import import_module
from typing import Any

import numpy as np

from derivx.catalogue.entry import Kernel
from derivx.code.languages.python import PYTHON
from derivx.code.lowering import WHERE
from derivx.code.straight_line import UFUNCS, StraightLine, into_a_buffer
from derivx.graph.expr import COMPARISONS, Expr, node, variable
from derivx.numbers.doubles import Doubles


def in_doubles(roots: Sequence[Expr], arguments: Mapping[str, Sequence[float]]) -> Any:
    """A row for each point, and a column for each root."""
    columns = [np.array(column, float) for column in arguments.values()]
    with np.errstate(all="ignore"):
        program = StraightLine(roots, list(arguments), kernel_of=_as_the_code_has_it)
        return program.over_arrays(columns, len(columns[0])).T


def _as_the_code_has_it(expr: Expr) -> Kernel:
    if expr.op == WHERE:  # a test of NaN picks a branch, like any other
        test = COMPARISONS[expr.args[0].op]
        return into_a_buffer(lambda left, right, yes, no: np.where(test(left, right), yes, no))
    return UFUNCS.get(expr.op) or into_a_buffer(_function(expr.op, len(expr.args)))


@cache
def _function(op: str, count: int) -> Any:
    """From the spelling in derivx's own table, which holds no text of the user's."""
    names = "abcd"[:count]
    if op not in PYTHON.functions:  # as MATLAB's sec
        by_the_catalogue = node(op, *map(variable, names))
        return lambda *args: Doubles(dict(zip(names, args, strict=True))).value(by_the_catalogue)
    call = PYTHON.functions[op].format(*names, all=", ".join(names))
    special = import_module("scipy.special") if "special." in call else None
    return eval(f"lambda {', '.join(names)}: {call}", {"np": np, "special": special})
