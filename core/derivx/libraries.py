"""The functions of NumPy and SciPy, each loaded when it is first used."""

import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib import import_module
from typing import Any

_SPECIAL, _COMPILED = "scipy.special", "scipy.special._special_ufuncs"

may_load_a_part = False
"""Of SciPy. Only the command allows it, since it owns its process."""


def library_function(dotted_name: str) -> Callable[..., Any]:
    module, _, name = dotted_name.rpartition(".")
    may_be_spared = may_load_a_part and module == _SPECIAL and module not in sys.modules
    spared = getattr(_compiled_part(), name, None) if may_be_spared else None
    found: Callable[..., Any] = spared or getattr(import_module(module), name)
    return found


@cache
def _compiled_part() -> Any:
    """The library that holds most functions of scipy.special; None if this SciPy has none.

    The package gives out the same functions, but takes ten times as long to load, since it also
    loads all of NumPy's tools.
    """
    from importlib.machinery import PathFinder
    from importlib.util import module_from_spec

    folders = [f"{folder}/special" for folder in import_module("scipy").__path__]
    with suppress(ImportError):
        if (spec := PathFinder.find_spec(_COMPILED, folders)) and spec.loader:
            module = module_from_spec(spec)
            spec.loader.exec_module(module)
            sys.modules.pop(_COMPILED, None)  # the package, if it is loaded later, finds it anew
            return module
    return None
