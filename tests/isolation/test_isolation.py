"""The library leaves its host alone, and nothing can stall or crash the command."""

import multiprocessing
import os
import signal
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import derivx
from conftest import spawn
from processes import needs_posix

STUCK = ("log10(10**x+1)-log10(1+10**(-x))", "--at", "0.123456789", "-n", "2", "-q")


def job(power):
    derivx.assert_derivative(lambda x: x**power, lambda x: power * x ** (power - 1), at=1.5)
    deep = derivx.differentiate("sin(" * 99 + "x" + ")" * 99, at=0).derivative
    zero = derivx.differentiate("sin(x)**2 + cos(x)**2", at=0.3).decimal
    return deep, zero, derivx.differentiate(f"x**{power}").symbolic


def test_threads_get_right_answers_and_share_nothing_with_the_host(monkeypatch):
    stdout = sys.stdout
    with monkeypatch.context() as patch, ThreadPoolExecutor(4) as pool:
        for module, name in ((os, "fork"), (os, "dup2"), (sys, "setrecursionlimit")):
            patch.delattr(module, name, raising=False)
        found = list(pool.map(job, range(3, 11)))
    assert found == [(1, "0", f"{power}*x**{power - 1}") for power in range(3, 11)]
    assert sys.stdout is stdout


@needs_posix
@pytest.mark.filterwarnings("ignore::DeprecationWarning")
def test_a_host_may_fork_after_using_the_library():
    job(3)
    with multiprocessing.get_context("fork").Pool(1) as pool:
        assert pool.apply_async(job, [4]).get(60) == job(4) == (1, "0", "4*x**3")


@needs_posix
def test_works_with_sigchld_ignored():
    ran = spawn(
        "x*sin(x)", "--at", "1", preexec_fn=lambda: signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    )
    assert (ran.code, ran.err) == (0, "")
    assert "sin(x) + x*cos(x)" in ran.out


@pytest.mark.parametrize(
    "arguments", [STUCK, ("hypot(x-1,1e-320**x)", "--at", "3.141592653589793", "-n", "2", "-q")]
)
def test_sympy_can_neither_outlast_the_timeout_nor_crash_the_command(arguments):
    ran = spawn(*arguments, "--timeout", "2")
    assert ran.code in (0, 3)
    assert "Traceback" not in ran.err


@pytest.mark.parametrize(
    ("source", "words"),
    [
        ("import os\ndef f(x): os._exit(0)", "ended its process with status 0"),
        ("import os\nos._exit(0)", "ended its process with status 0"),
        ("import time\ntime.sleep(60)", "timed out"),
        ("def f(x): return 9**9**9", "timed out"),
        (
            "def f(x):\n while True:\n  try:\n   while True: pass\n  except BaseException: pass",
            "timed out",
        ),
        pytest.param(
            "import os, time\ndef f(x):\n time.sleep(60) if not os.fork() else os._exit(1)",
            "status 1",
            marks=needs_posix,
        ),
        ("def f(x): raise KeyboardInterrupt", "raised KeyboardInterrupt"),
        ("import numpy\ndef f(x): return numpy.ma.log(-x)", "masked"),
        ("def f(x): return 1j*x", "complex number"),
        ("def f(x): return 10**400", "too large for a double"),
    ],
)
def test_code_that_misbehaves_gets_a_clear_error(tmp_path, source, words):
    (tmp_path / "m.py").write_text(source)
    ran = spawn("--python", "m.py:f", "--at", "1", "--timeout", "1", cwd=tmp_path)
    assert (ran.code, ran.out) == (2, "")
    assert words in ran.err


@pytest.mark.parametrize(
    "source",
    [
        "import threading, time\nthreading.Thread(target=time.sleep, args=[999]).start()",
        pytest.param("import os\nos.fork()", marks=needs_posix),
        "import os\nos.write(1, b'from C'); print('from Python')",
    ],
    ids=["thread", "fork", "prints"],
)
def test_code_that_leaves_things_behind_is_answered_once(tmp_path, source):
    (tmp_path / "m.py").write_text(f"{source}\ndef f(x): return x*x")
    assert spawn("--python", "m.py:f", "--at", "3", "-q", cwd=tmp_path) == (0, "6\n", "")
