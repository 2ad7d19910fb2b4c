"""Branches, ties, and code that is not to be traced."""

import ctypes
import inspect
import math
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from scipy import optimize, special

from derivx import InputError, differentiate, limits
from derivx.functions.trace import holding
from derivx.functions.trace.record import Untraced
from derivx.functions.trace.tape import Stopped, Tape
from derivx.graph.expr import ONE


def guarded_sinc(x):
    try:
        return math.sin(x) / x
    except ZeroDivisionError:
        return 1.0


def guarded_root(x):
    try:
        return math.sqrt(x) ** 3
    except ValueError:
        return -x


def positive_only(x):
    if x < 0:
        raise ValueError("negative")
    return x * x


def huber(x):
    return x * x / 2 if abs(x) <= 1 else abs(x) - 0.5


@pytest.mark.parametrize(
    ("function", "at", "order", "status", "numbers"),
    [
        (lambda x: x * x if x < 1 else 3 * x - 2, 1, 1, "kink", (2, 3)),
        (lambda x: x * x if x < 1 else 2 * x - 1, 1, 1, "ok", (2,)),
        (lambda x: x * x if x < 1 else 3 * x - 2, 1 + 1e-9, 1, "ok", (3,)),
        (lambda x: x if x + 0.2 <= 0.3 else 2 * x - 0.1, 0.1, 1, "kink", (1, 2)),
        (lambda x: x if x > 2 else 0, 2, 1, "jump", ()),
        (lambda x: 5 if x == 2 else x, 2, 1, "jump", ()),
        (lambda x: x - int(x), 2, 1, "jump", ()),
        (lambda x: x - int(x), 0, 1, "ok", (1,)),
        (lambda x: round(x), 0.5, 1, "jump", ()),
        (lambda x: max(x, 0), 0, 1, "kink", (0, 1)),
        (lambda x: np.interp(x, [0, 0.3, 1], [0, 0.6, 2.7]), 0.3, 1, "kink", (2, 3)),
        (lambda x: sum(x if x > 0 else 0 for _ in range(30)), 0, 1, "kink", (0, 30)),
        (huber, 0, 2, "ok", (1,)),
        (huber, 1, 1, "ok", (1,)),
        (huber, 1, 2, "kink", (1, 0)),
        (lambda x: 1 if x == 0 else math.sin(x) / x, 0, 2, "ok", (-1 / 3,)),
        (guarded_sinc, 0, 2, "ok", (-1 / 3,)),
        (guarded_root, -1, 1, "ok", (-1,)),
        (lambda x: np.sin(x) / np.float64(x), 0, 1, "hole", ()),
        (positive_only, 0, 1, "edge", ()),
        (math.sqrt, 0, 1, "edge", ()),
        (np.log, -1, 1, "outside", ()),
    ],
)
def test_a_tie_gets_the_verdict(function, at, order, status, numbers):
    result = differentiate(function, at=at, order=order)
    assert (result.traced, result.status) == (True, status), result.notes
    if numbers:
        found = [result.derivative] if status == "ok" else [result.left, result.right]
        assert tuple(map(float, found)) == numbers


def test_one_side_of_a_tie():
    assert differentiate(positive_only, at=0, order=2, side="right").decimal == "2.0000000000000000"


def bisection(a, count=60):
    low, high = 0.0, 10.0
    for _ in range(count):
        middle = (low + high) / 2
        low, high = (middle, high) if middle**2 < a else (low, middle)
    return low


def newton(a, guess=1.0, tolerance=1e-13):
    while abs(guess * guess - a) > tolerance:
        guess = (guess + a / guess) / 2
    return guess


@pytest.mark.parametrize(
    ("function", "at", "order", "meant"),
    [
        (bisection, 4, 1, 0.25),
        (lambda a: bisection(a, 30), 4.1, 1, 0.5 / 4.1**0.5),
        (lambda a: a + bisection(a, 40), 4.1, 1, 1 + 0.5 / 4.1**0.5),
        (newton, 1, 1, 0.5),
        (lambda x: round(x * x, 9), 1.3, 1, 2.6),
        (lambda x: 1.0 if abs(x) < 1e-30 else math.expm1(x) / x, 0, 1, 0.5),
        (lambda x: 1 + x / 2 if abs(x) < 1e-8 else math.expm1(x) / x, 0, 2, 1 / 3),
        (lambda x: 1 / 3 if x == 0 else math.sin(x) / (3 * x), 0, 2, -1 / 9),
        (lambda x: x**3 / 3 if x < 1 else x - 2 / 3, 1, 1, 1),
    ],
)
def test_a_trace_that_is_not_what_is_meant_gives_way_to_estimates(function, at, order, meant):
    result = differentiate(function, at=at, order=order)
    assert (result.traced, result.decimal) == (False, None)
    assert result.notes[0].startswith("not traced, since ")
    assert result.derivative == differentiate(function, at=at, order=order, trace=False).derivative
    assert result.derivative == pytest.approx(meant, rel=1e-4)


@pytest.mark.parametrize("width", [1e-8, 1e-5, 1e-3])
@pytest.mark.parametrize("at", [0, 1e-9])
def test_steps_that_stay_on_a_narrow_branch_confirm_nothing(width, at):
    result = differentiate(lambda x: 1.0 if abs(x) < width else math.expm1(x) / x, at=at)
    assert not result.traced
    assert "differences do not confirm" in result.notes[0]
    assert "narrow stretch" in result.notes[1]


def test_a_loop_is_confirmed_without_a_step_beyond_0():
    def positive_newton(a):
        if a < 0:
            raise KeyboardInterrupt  # it would never end
        return newton(a)

    result = differentiate(positive_newton, at=0.5, order=2, method="exact")
    assert result.derivative == pytest.approx(-0.25 * 0.5**-1.5, rel=1e-9)


def test_a_loop_that_ends_at_a_tolerance_is_named():
    result = differentiate(newton, at=2)
    line = inspect.getsourcelines(newton)[1] + 1
    assert result.traced
    assert result.derivative == pytest.approx(0.5 / 2**0.5, rel=1e-12)
    assert f"test_limits_of_tracing.py, line {line})" in result.notes[0]
    assert "last iterate" in result.notes[0]


def swallowing(x):
    try:
        y = float(x)
    except BaseException:
        y = 1.5
    return x + 1e-20 * y


def in_a_thread(x):
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(lambda: x * x).result()


@pytest.mark.parametrize(
    ("function", "reason"),
    [
        (lambda x: x + 1e-20 * float(x), "float()"),
        (swallowing, "float()"),
        (lambda x: ctypes.c_double(x).value, "float()"),
        (lambda x: x + 1e-20 * float(f"{x:.17g}"), "ValueError"),
        (lambda x: np.float32(x), "float()"),
        (lambda x: np.array([x], np.float32)[0], "float32"),
        (lambda x: np.array([x]).astype("f4")[0], "float()"),
        (lambda x: x * np.float32(2), "float32"),
        (lambda x: abs(x * 1j), "complex"),
        (lambda x: special.struve(1, x), "struve"),
        (lambda x: special.jv(x, 1.0), "besselj"),
        (lambda x: optimize.brentq(lambda u: u**3 - x, 0, 9), "SciPy's brentq"),
        (lambda x: x if type(x) is float else 2 * x, "another value"),
        (lambda x: x if type(x) is float else 1.5, "nearby"),
        (lambda x: x + 1e-6 * random.SystemRandom().random(), "another value"),
        (lambda x: np.interp(x, [0, 1], [0, 1], period=4), "interp with these arguments"),
        (in_a_thread, "thread"),
        (lambda x: sum(x for _ in range(100_001)), "limit of 100,000 operations"),
        (lambda x: (x * np.ones((2000, 2000)))[0, 0], "limit of 100,000 operations"),
    ],
)
def test_no_derivative_is_dropped_on_the_way(function, reason):
    with pytest.raises(InputError, match="the method exact needs a trace") as refusal:
        differentiate(function, at=1.5, method="exact")
    assert reason in refusal.value.cause


def test_the_note_names_the_line_that_stopped_it():
    result = differentiate(swallowing, at=1.5)
    line = inspect.getsourcelines(swallowing)[1] + 2
    assert not result.traced
    assert result.notes[0].endswith(f"(test_limits_of_tracing.py, line {line})")
    assert result.derivative == pytest.approx(1)


def test_a_parameter_that_escapes_is_a_constant_and_leaves_no_formula():
    def function(x, a):
        return float(a) * x**2

    result = differentiate(function, at="x=3,a=2", wrt="x")
    assert (result.traced, result.derivative, result.symbolic) == (True, 12, None)
    with pytest.raises(InputError, match="branch"):
        differentiate(function, at="x=3,a=2", wrt="x", code="c")


def test_an_infinity_is_followed_only_where_the_result_does_without_it():
    assert differentiate(lambda x: 1 / (x + math.inf) + x, 1).traced
    assert "infinity" in differentiate(lambda x: min(x * math.inf, 2) + x, 1).notes[0]


def test_a_run_that_was_stopped_cannot_go_on():
    tape = Tape()
    with tape.running():
        with pytest.raises(Stopped):
            tape.stop("it must")
        with pytest.raises(Stopped):
            tape.spend(0)


def test_a_comparison_counts_as_two_operations(monkeypatch):
    monkeypatch.setattr(limits, "TRACED_OPERATIONS", 3)
    tape = Tape()
    with tape.running():
        tape.decide("<", (0, 1.0), True, (0.5, 1.0))
        with pytest.raises(Stopped):
            tape.decide("<", (0, 2.0), True, (0.5, 2.0))


def test_real_calls_move_a_zero_by_its_scale_and_a_small_number_by_its_own_size():
    x = np.array([0.0, 1e-9])
    calls = holding.real_calls(lambda points: points, x, x, np.ones(2), sides=[1])
    shares = (calls.points[-1] - x) / holding.NARROW_STEP / [1, 1e-9]
    assert ((shares > 0.49) & (shares < 1.01)).all()


def test_a_trace_with_fewer_values_than_a_real_call_is_refused():
    with pytest.raises(Untraced, match="another number of values"):
        holding.Beside([ONE], [], None, holding.Calls(np.ones((1, 1)), np.ones((1, 2))))
