"""Which code is users', and which belongs to a library that a trace does not enter."""

import os
import sys
from functools import lru_cache
from types import FrameType

WITH_STAND_INS = frozenset({"math", "numpy", "scipy"})
# These are mostly written in C, or hold state that cannot be copied.
_LIBRARIES = frozenset(
    {"derivx", "flint", "jax", "jaxlib", "matplotlib", "mpmath", "numba", "pandas", "polars"}
    | {"sympy", "tensorflow", "torch", *WITH_STAND_INS, *sys.stdlib_module_names}
)


def package_of(module_name: object) -> str:
    return str(module_name).partition(".")[0]


@lru_cache(maxsize=4096)
def is_library(module_name: object) -> bool:
    return package_of(module_name) in _LIBRARIES


def is_users(frame: FrameType) -> bool:
    return not is_library(frame.f_globals.get("__name__"))


@lru_cache(maxsize=4096)
def line_of(path: str, line: int) -> str:
    return f"{os.path.basename(path)}, line {line}"
