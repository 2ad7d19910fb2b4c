"""What the command leaves unloaded at its start is whole once it is used."""

import os
import subprocess
import sys

import pytest

from derivx.catalogue import FUNCTIONS


def python(code, *arguments):
    command = [sys.executable, "-c", code, *arguments]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout.split()


DEFERRED = """
import sys
from derivx_cli.deferred import defer_imports
defer_imports()
import lzma
from flint import arb, ctx
print("_lzma" in sys.modules, "flint.types.fmpq_mpoly" in sys.modules)
from flint import fmpq_mpoly_ctx
import flint
print(flint.arb is arb and flint.ctx is ctx, lzma.decompress(lzma.compress(b"whole")).decode())
print(hasattr(lzma, "nothing"))
"""


@pytest.mark.skipif(os.name == "nt", reason="python-flint is loaded whole on Windows")
def test_a_deferred_module_runs_on_first_use():
    assert python(DEFERRED) == ["False", "False", "True", "whole", "False"]


PARTS = """
import sys
from derivx import libraries
libraries.may_load_a_part = sys.argv[1] == "command"
libraries.library_function("scipy.special.ndtr")
print("scipy.special" in sys.modules)
found = {name: getattr(libraries._compiled_part(), name, None) for name in sys.argv[2:]}
from scipy import special
def values(function):
    return function.__name__, function(*[0.25] * function.nin), function.types
print(all(values(f) == values(getattr(special, name)) for name, f in found.items() if f))
"""


@pytest.mark.parametrize(("caller", "is_whole"), [("command", "False"), ("library", "True")])
def test_the_compiled_part_of_scipy_has_the_packages_own_functions(caller, is_whole):
    dotted = (str(entry.real) for entry in FUNCTIONS.values())
    names = [name.rpartition(".")[2] for name in dotted if name.startswith("scipy.special.")]
    assert python(PARTS, caller, *names) == [is_whole, "True"]
