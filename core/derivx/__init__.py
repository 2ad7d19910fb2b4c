"""Derivatives that are proven, come with their error, or are refused with the reason."""

from importlib import import_module
from typing import TYPE_CHECKING

from derivx.errors import InputError

if TYPE_CHECKING:
    from derivx.api import (
        assert_derivative,
        check_derivative,
        differentiate,
        differentiate_samples,
        lambdify,
    )

__version__ = "0.2.0"
__all__ = [
    "InputError",
    "assert_derivative",
    "check_derivative",
    "differentiate",
    "differentiate_samples",
    "lambdify",
]


def __getattr__(name: str) -> object:
    """Load the numerical libraries on first use, so that `derivx --help` is quick."""
    if name not in __all__:
        raise AttributeError(f"module 'derivx' has no attribute {name!r}")
    return getattr(import_module("derivx.api"), name)
