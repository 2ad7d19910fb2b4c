"""The function of one variable, and the interval, whose critical points are asked for."""

import math
import re

from derivx.errors import InputError, clipped, listed
from derivx.graph.expr import Expr
from derivx.problem.binder import Binder, Problem
from derivx.problem.values import constant

_INFINITY = re.compile(r"\s*([-+−]?)\s*(?:inf|infinity|oo|∞|\\infty)\s*", re.IGNORECASE)


def of_one_variable(binder: Binder) -> Problem:
    if binder.options.at.bare:
        cause = "beside --critical, --at gives constants"
        raise InputError(cause, "Name each, as in --at a=2. Give the interval with --range A:B.")
    names = binder.needs()
    problem = binder.over(names, names)
    if problem.formula and problem.formula.unknowns:
        raise InputError("--critical needs a formula, not an equation", "Solve it for its unknown.")
    if problem.curve or (problem.formula and problem.formula.functions):
        cause = "--critical needs a formula in its variable, not a curve or an unknown function"
        raise InputError(cause, "Write the function out.")
    if len(names) != 1:
        have = f"{listed(names)} have no value" if names else "--at gives every name a value"
        cause = f"--critical needs one variable, and {have}"
        raise InputError(cause, "Give all names but one a value, as in --at a=2.")
    if list(problem.wrt) != names and not problem.uncertainties:  # the plan refuses those
        cause = f"--critical varies {names[0]}, which has no value, and not {listed(problem.wrt)}"
        raise InputError(cause, "Give the other names values with --at, and the variable none.")
    return problem


def read_interval(text: str) -> list[Expr | float]:
    """Its two ends. An infinite one is a float."""
    parts = text.split(":")
    if len(parts) != 2:
        mend = "With --critical, write A:B with no count of points, as in 0:2pi or 0:inf."
        raise InputError(f"{clipped(text)!r} is no interval", mend)
    return [*map(_end, parts)]


def _end(text: str) -> Expr | float:
    if found := _INFINITY.fullmatch(text):
        return math.inf if found[1] in ("", "+") else -math.inf
    return constant(text, "the end of the range")
