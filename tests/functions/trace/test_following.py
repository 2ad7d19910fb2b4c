"""What a trace follows, held to mpmath."""

import copy
import math
from fractions import Fraction

import mpmath as mp
import numpy as np
import pytest
from followed import OF_A_NUMBER, OF_AN_ARRAY, A, meaning
from scipy import linalg, special, stats

from derivx import differentiate
from derivx.functions.trace.rules import MEANINGS

NAMES = {"math": math, "np": np, "special": special, "stats": stats, "linalg": linalg}
NAMES |= {"copy": copy, "Fraction": Fraction, "A": np.array(A)}


def assert_proven(function, reference, order=1):
    result = differentiate(function, at=0.7, order=order)
    assert result.traced, result.notes
    result = differentiate(function, at=0.7, order=order, digits=30)
    with mp.workdps(50):
        expected = mp.diff(reference, mp.mpf("0.7"), order)
        assert abs(mp.mpf(result.decimal) - expected) <= 1e-28 * max(abs(expected), 1)


@pytest.mark.parametrize("code", OF_A_NUMBER)
def test_code_on_numbers(code):
    assert_proven(eval(f"lambda x: {code}", dict(NAMES)), meaning(OF_A_NUMBER[code]))


@pytest.mark.parametrize("code", OF_AN_ARRAY)
def test_code_on_arrays(code):
    function = eval(f"lambda x: (lambda v: {code})(np.array([x, 2*x, x*x]))", dict(NAMES))
    assert_proven(function, meaning(OF_AN_ARRAY[code]))


def library_functions():
    for library in (math, np, special):
        for name in MEANINGS:
            function = getattr(library, name, None)
            if isinstance(function, np.ufunc) or (library is math and function):
                yield pytest.param(function, id=f"{library.__name__}.{name}")


def arguments_for(function):
    """Every argument that may vary does, within the domain of nearly all functions."""
    name = function.__name__
    if name in ("jv", "yv", "yn", "kv", "kn", "iv", "ive", "kve", "expn", "gammainc", "gammaincc"):
        return lambda x: (2, x)
    count = getattr(function, "nin", 3 if name == "fma" else 2 if _takes_two(function) else 1)
    if name.startswith("hyp") and name != "hypot":
        return lambda x: (*(0.5, 1.25, 2.75)[: count - 1], x)
    if name.endswith(("acosh", "arccosh")):
        return lambda x: (x + 1,)
    return lambda x: (x, 0.4 * x * x, x + 1)[:count]


def _takes_two(function):
    return function.__name__ in ("atan2", "hypot", "pow", "fmod", "copysign", "remainder")


@pytest.mark.parametrize("function", list(library_functions()))
def test_each_rule_means_what_the_library_computes(function):
    """The reference is a difference of the library's own values."""
    arguments = arguments_for(function)

    def code(x):
        return function(*arguments(x))

    result = differentiate(code, at=0.7)
    assert result.traced == (function is not math.remainder), result.notes
    h = 1e-5
    difference = (np.array(code(0.7 + h)) - code(0.7 - h)) / (2 * h)
    assert np.ravel(result.derivative) == pytest.approx(np.ravel(difference), rel=1e-7, abs=1e-9)


def filled(x):
    out = np.zeros((2, 2))
    out[0] = x
    out[1, 1] += x * x
    row = out[0]
    row *= x
    np.fill_diagonal(work := np.eye(2), x)
    np.add.at(work, (0, [1, 1]), x)
    np.exp(out, out=out, where=np.eye(2) == 0)
    return out.sum() + work.sum()


def test_arrays_are_filled_and_changed_in_place():
    assert_proven(filled, lambda x: 2 * x * x + mp.exp(x * x) + 1 + 4 * x)


def test_a_loop_has_every_order():
    def logistic_map(x):
        for _ in range(12):
            x = 3.5 * x * (1 - x)
        return x

    assert_proven(logistic_map, logistic_map, order=4)


def test_a_long_sum_with_signs():
    def alternating(x):
        total = 0
        for k in range(1, 300):
            total = total + x**k / k if k % 3 else total - x**k / k
        return total

    assert_proven(alternating, alternating)
