"""Modules that are imported at every start, and seldom used. Their code runs on first use.

This changes `sys.modules`, so only the command does it, and not when it runs users' Python code.
"""

import os
import sys
from importlib import import_module
from importlib.machinery import PathFinder
from types import ModuleType
from typing import Any

# typer, pathlib, shutil and inspect import these.
_UNUSED = ("ast", "bz2", "ipaddress", "linecache", "lzma", "subprocess", "textwrap", "tokenize")
# What balls need of python-flint, each with its own module. The other half is mostly polynomials.
_OF_FLINT = {name: f"flint.types.{name}" for name in ("acb", "arb", "arb_series", "fmpq", "fmpz")}
_OF_FLINT["ctx"] = "flint.pyflint"


def defer_imports() -> None:
    for name in _UNUSED:
        _defer(name, {})
    if os.name != "nt":  # there, a package's own code may have to find its DLLs first
        _defer("flint", _OF_FLINT)


def _defer(name: str, parts: dict[str, str]) -> None:
    """`parts` are names that can be had from modules inside it, without running its own code."""
    spec = None if name in sys.modules else PathFinder.find_spec(name)
    if not (spec and spec.loader):
        return
    module, loader = ModuleType(name), spec.loader

    def missing(attribute: str) -> Any:
        if attribute in parts:
            return getattr(import_module(parts[attribute]), attribute)
        del module.__getattr__
        loader.exec_module(module)
        return getattr(module, attribute)

    vars(module).update(__spec__=spec, __file__=spec.origin, __package__=spec.parent)
    if spec.submodule_search_locations:
        module.__path__ = spec.submodule_search_locations
    vars(module)["__getattr__"] = missing
    sys.modules[name] = module
