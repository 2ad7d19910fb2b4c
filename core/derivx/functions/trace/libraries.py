"""Which code is users', and which belongs to a library that a trace does not enter."""

import dis
import os
import sys
from functools import lru_cache
from types import CodeType, FrameType

_ENDS_A_HANDLER = dis.opmap["POP_EXCEPT"]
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
    folder, name = os.path.split(path)
    if name == "__init__.py":
        name = f"{os.path.basename(folder)}/{name}"
    return f"{name}, line {line}"


def catches_errors(code: CodeType) -> bool:
    return _ENDS_A_HANDLER in code.co_code[::2]
