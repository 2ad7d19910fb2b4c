"""From the two sides and the options of a check to its setting."""

from collections.abc import Mapping
from copy import copy
from dataclasses import replace
from pathlib import Path
from typing import Any

from derivx.check.setup.memory import MemorySetting
from derivx.check.setup.setting import Setting
from derivx.check.setup.typed import TypedSetting
from derivx.check.thresholds import THRESHOLDS
from derivx.errors import InputError
from derivx.functions.packing import is_sparse, parts, sparse_variable
from derivx.functions.source import Ability, Source
from derivx.functions.sources import Python, is_sympy
from derivx.problem.conflicts import idle_options, refuse_conflicts
from derivx.problem.modes import Mode
from derivx.problem.options import Options
from derivx.problem.point import read_array


def setting_of(function: Source, claim: Source | None, given: Mapping[str, Any]) -> Setting:
    """`given` holds the options as users write them."""
    setting = _bound(function, claim, given)
    options = setting.options
    setting.idle_options = list(idle_options(options, _modes(function, claim, options)))
    # No error is measured between two formulas, and --atol alone would leave large slopes none.
    if options.rtol is None and (setting.has_two_formulas or options.atol is not None):
        setting.options = replace(options, rtol=10.0**-THRESHOLDS.most_digits)
    return setting


def _bound(function: Source, claim: Source | None, given: Mapping[str, Any]) -> Setting:
    options = Options.read({**given, "at": None})
    function, claim = _sides(function, claim, options)
    at = given.get("at")
    if isinstance(at, str) and at.strip().startswith("@"):
        at = read_array(at.strip(), given.get("folder", Path()))
    is_one_point = options.range is None and options.points is None and _is_in_memory(at)
    if is_sparse(at):
        raise sparse_variable("the point")
    is_plain = options.order and not options.of  # the binder refuses the others
    if (
        is_one_point
        and is_plain
        and isinstance(function, Python)
        and isinstance(claim, Python | None)
    ):
        return MemorySetting(function, claim, at, options)
    if any(map(is_sparse, parts(at))):
        raise sparse_variable("a part of the point")
    if claim is None:
        mend = "Give the derivative; or, for PyTorch's or JAX's own, give the point as tensors."
        raise InputError("the check has no claim", mend)
    return TypedSetting(function, claim, Options.read({**given, "at": at}))


def _sides(
    function: Source, claim: Source | None, options: Options
) -> tuple[Source, Source | None]:
    """The function and the claim, as --args and --with-derivative make them."""
    refuse_conflicts(options, _modes(function, claim, options))
    function = _with_args(function, options.args)
    if options.with_derivative:
        return function, function
    return function, claim and _with_args(claim, options.args)


def _modes(function: Source, claim: Source | None, options: Options) -> set[Mode]:
    holds = {
        Mode.CHECK: True,
        Mode.DERIVATIVE: True,
        Mode.TABLE: options.points is not None,
        Mode.TEXT: bool(function.typed or (claim and claim.typed)),
        Mode.CHECK_OF_CODE: Ability.GRAPH not in function.abilities,
        Mode.PYTHON: isinstance(function, Python) or isinstance(claim, Python),
        Mode.LONE_PYTHON: isinstance(function, Python) and claim is None,
    }
    return {mode for mode, is_on in holds.items() if is_on}


def _with_args(source: Source, args: tuple[Any, ...]) -> Source:
    if isinstance(source, Python) and args:
        source = copy(source)
        source.extra = args
    return source


def _is_in_memory(at: Any) -> bool:
    """Not so if it has no array, and some of its numbers are text or exact, as "pi/4" is."""
    values = list(parts(at))
    if not values or is_sympy(at):
        return False
    has_arrays = any(getattr(value, "ndim", 0) for value in values)
    is_plain = all(isinstance(value, int | float) or hasattr(value, "dtype") for value in values)
    return has_arrays or is_plain
